/* Algebraic simplification: peephole identities, and strength reduction by powers of two. The
   rewrites also canonicalise, so that equal values look alike: a constant stands on the right, and
   is added, never subtracted. */
#include "lowering/optimise/scalar/rewrite.h"

static struct value *with_constant(struct optimiser *opt, struct value *value, unsigned op,
                                   struct value *left, uint64_t bits)
{
  return become(value, op, left, dvt_opt_constant(opt, left->type, bits));
}

static bool is_not_negative(const struct value *value)
{
  return dvt_opt_possible_bits(value) <= mask_of(value->type) / 2;
}

static bool is_integer_comparison(const struct value *value)
{
  return is_comparison(value) && !dvt_type_is_float(value->args[0]->type);
}

/* If VALUE is OP of ONE and something else, the other. */
static struct value *other_operand(const struct value *value, unsigned op, const struct value *one)
{
  if (value->op != op)
    return NULL;
  return value->args[0] == one ? value->args[1] : value->args[1] == one ? value->args[0] : NULL;
}

static struct value *rewrite_shift(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0];
  const unsigned width = dvt_type_bits(value->type);
  const uint64_t count = value->args[1]->bits, all = mask_of(value->type);
  if (count >= width)
    return with_constant(opt, value, value->op, left, count % width);
  if (count == 0)
    return left;
  if (value->op == DVT_OP_LSHR && dvt_opt_possible_bits(left) >> count == 0)
    return dvt_opt_constant(opt, value->type, 0);
  if (is_by_constant(left, value->op) && left->args[1]->bits < width) {
    const uint64_t total = count + left->args[1]->bits;
    if (total >= width && value->op != DVT_OP_ASHR)
      return dvt_opt_constant(opt, value->type, 0);
    return with_constant(opt, value, value->op, left->args[0], total < width ? total : width - 1);
  }
  if (value->op == DVT_OP_SHL && count < 31 &&
      (left->op == DVT_OP_LSHR || left->op == DVT_OP_ASHR) && left->args[1] == value->args[1])
    return with_constant(opt, value, DVT_OP_AND, left->args[0], all << count);
  return NULL;
}

static struct value *rewrite_division(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  const bool quotient = value->op == DVT_OP_SDIV || value->op == DVT_OP_UDIV;
  if (right->bits == 1)
    return quotient ? left : dvt_opt_constant(opt, value->type, 0);
  if (value->op == DVT_OP_SDIV || value->op == DVT_OP_SREM)
    return signed_value(right) > 0 && is_not_negative(left)
               ? become(value, quotient ? DVT_OP_UDIV : DVT_OP_UREM, left, right)
               : NULL;
  if (!is_power_of_two(right->bits))
    return NULL;
  return quotient ? with_constant(opt, value, DVT_OP_LSHR, left, __builtin_ctzll(right->bits))
                  : with_constant(opt, value, DVT_OP_AND, left, right->bits - 1);
}

static struct value *rewrite_by_constant(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  const uint64_t bits = right->bits, all = mask_of(value->type);
  const bool repeats = is_by_constant(left, value->op);
  const uint64_t inner = repeats ? left->args[1]->bits : 0;
  switch (value->op) {
  case DVT_OP_SUB:
    return with_constant(opt, value, DVT_OP_ADD, left, -bits);
  case DVT_OP_ADD:
    if (repeats && may_bypass(left, value))
      return with_constant(opt, value, DVT_OP_ADD, left->args[0], inner + bits);
    return bits == 0 ? left : NULL;
  case DVT_OP_MUL:
    if (bits == 0)
      return right;
    if (bits == all)
      return become(value, DVT_OP_NEG, left, NULL);
    if (repeats)
      return with_constant(opt, value, DVT_OP_MUL, left->args[0], inner * bits);
    return is_power_of_two(bits)
               ? with_constant(opt, value, DVT_OP_SHL, left, __builtin_ctzll(bits))
               : NULL;
  case DVT_OP_AND: {
    const uint64_t possible = dvt_opt_possible_bits(left);
    if ((possible & bits) == 0)
      return dvt_opt_constant(opt, value->type, 0);
    if ((possible & ~bits) == 0)
      return left;
    return repeats ? with_constant(opt, value, DVT_OP_AND, left->args[0], inner & bits) : NULL;
  }
  case DVT_OP_OR:
    if (repeats)
      return with_constant(opt, value, DVT_OP_OR, left->args[0], inner | bits);
    return bits == 0 ? left : bits == all ? right : NULL;
  case DVT_OP_XOR:
    if (repeats)
      return with_constant(opt, value, DVT_OP_XOR, left->args[0], inner ^ bits);
    if (bits == 1 && is_integer_comparison(left) && !dvt_opt_is_gc_sensitive(opt, left))
      return become(value, dvt_opt_negated(left->op), left->args[0], left->args[1]);
    return bits == 0 ? left : bits == all ? become(value, DVT_OP_NOT, left, NULL) : NULL;
  case DVT_OP_SHL:
  case DVT_OP_LSHR:
  case DVT_OP_ASHR:
    return rewrite_shift(opt, value);
  default:
    return rewrite_division(opt, value);
  }
}

static struct value *rewrite_subtraction(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1], *other;
  if (left == right)
    return dvt_opt_constant(opt, value->type, 0);
  if (is_constant(left) && left->bits == 0)
    return become(value, DVT_OP_NEG, right, NULL);
  if (right->op == DVT_OP_NEG)
    return become(value, DVT_OP_ADD, left, right->args[0]);
  if (right->op == DVT_OP_SUB && right->args[0] == left)
    return right->args[1];
  if ((other = other_operand(right, DVT_OP_ADD, left)))
    return become(value, DVT_OP_NEG, other, NULL);
  return other_operand(left, DVT_OP_ADD, right);
}

/* For a commutative operation; it is tried both ways round. */
static struct value *rewrite_pair(struct optimiser *opt, struct value *value, struct value *left,
                                  struct value *right)
{
  switch (value->op) {
  case DVT_OP_ADD:
    if (right->op == DVT_OP_NEG)
      return become(value, DVT_OP_SUB, left, right->args[0]);
    return left->op == DVT_OP_SUB && left->args[1] == right ? left->args[0] : NULL;
  case DVT_OP_XOR:
    return left == right ? dvt_opt_constant(opt, value->type, 0)
                         : other_operand(left, DVT_OP_XOR, right);
  case DVT_OP_AND:
  case DVT_OP_OR:
    if (left == right || other_operand(left, value->op, right))
      return left;
    return other_operand(left, value->op == DVT_OP_OR ? DVT_OP_AND : DVT_OP_OR, right) ? right
                                                                                       : NULL;
  default:
    return NULL;
  }
}

static struct value *rewrite_min_or_max(const struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  const unsigned order = dvt_opt_choosing_comparison(value->op);
  const enum verdict verdict = dvt_opt_decide(value->block, order, left, right);
  if (verdict != VERDICT_UNKNOWN)
    return verdict == VERDICT_TRUE ? left : right;
  if (dvt_opt_decide(value->block, dvt_opt_mirrored(order), left, right) == VERDICT_TRUE)
    return right;
  return other_operand(left, value->op, right) ? left : NULL;
}

/* A rotation by a constant is to the left, and by less than the width. */
static struct value *rewrite_rotation(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0];
  const uint64_t counted = dvt_type_bits(value->type) - 1, count = value->args[1]->bits;
  if (value->op == DVT_OP_ROTR || count > counted)
    return with_constant(opt, value, DVT_OP_ROTL, left,
                         (value->op == DVT_OP_ROTR ? -count : count) & counted);
  if (is_by_constant(left, DVT_OP_ROTL))
    return with_constant(opt, value, DVT_OP_ROTL, left->args[0], count + left->args[1]->bits);
  return count == 0 ? left : NULL;
}

static struct value *rewrite_high_product(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  if (!is_constant(right))
    return NULL;
  if (right->bits == 0 || (right->bits == 1 && value->op == DVT_OP_UMULH))
    return dvt_opt_constant(opt, value->type, 0);
  if (value->op == DVT_OP_UMULH && is_power_of_two(right->bits))
    return with_constant(opt, value, DVT_OP_LSHR, left,
                         dvt_type_bits(value->type) - __builtin_ctzll(right->bits));
  return NULL;
}

static struct value *rewrite_unary(struct value *value)
{
  struct value *inner = value->args[0];
  switch (value->op) {
  case DVT_OP_NEG:
  case DVT_OP_NOT:
  case DVT_OP_BSWAP:
    if (value->op == DVT_OP_BSWAP && value->type->kind == DVT_I8)
      return inner;
    return inner->op == value->op ? inner->args[0] : NULL;
  case DVT_OP_FABS:
    return inner->op == DVT_OP_FABS || inner->op == DVT_OP_NEG || inner->op == DVT_OP_COPYSIGN
               ? become(value, DVT_OP_FABS, inner->args[0], NULL)
               : NULL;
  case DVT_OP_FLOOR:
  case DVT_OP_CEIL: /* of a whole number */
    return inner->op == DVT_OP_FLOOR || inner->op == DVT_OP_CEIL || inner->op == DVT_OP_SITOF ||
                   inner->op == DVT_OP_UITOF
               ? inner
               : NULL;
  default:
    return NULL;
  }
}

static struct value *rewrite_integers(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  const bool rotates = value->op == DVT_OP_ROTL || value->op == DVT_OP_ROTR;
  if (is_min_or_max(value->op))
    return rewrite_min_or_max(value);
  if (value->op == DVT_OP_SMULH || value->op == DVT_OP_UMULH)
    return rewrite_high_product(opt, value);
  if (is_constant(right))
    return rotates ? rewrite_rotation(opt, value) : rewrite_by_constant(opt, value);
  if (value->op == DVT_OP_SUB)
    return rewrite_subtraction(opt, value);
  if (rotates || (value->op >= DVT_OP_SHL && value->op <= DVT_OP_ASHR)) {
    const uint64_t counted = dvt_type_bits(value->type) - 1;
    if (is_by_constant(right, DVT_OP_AND) && (right->args[1]->bits & counted) == counted)
      return become(value, value->op, left, right->args[0]);
    return is_constant(left) && left->bits == 0 ? left : NULL;
  }
  struct value *better = rewrite_pair(opt, value, left, right);
  if (!better)
    better = rewrite_pair(opt, value, right, left);
  return better ? better : dvt_opt_match_idiom(opt, value);
}

/* To divide by a power of two is to multiply by another, which is exact if that one is normal. */
static struct value *rewrite_floats(struct optimiser *opt, struct value *value)
{
  if (!is_by_constant(value, DVT_OP_DIV))
    return NULL;
  const unsigned fraction = value->type->kind == DVT_F32 ? 23 : 52;
  const uint64_t bits = value->args[1]->bits, bias = value->type->kind == DVT_F32 ? 127 : 1023;
  const uint64_t exponent = (bits >> fraction) & (2 * bias + 1);
  if (bits & (((uint64_t)1 << fraction) - 1) || exponent == 0 || exponent >= 2 * bias)
    return NULL;
  return with_constant(opt, value, DVT_OP_MUL, value->args[0],
                       bits ^ ((exponent ^ (2 * bias - exponent)) << fraction));
}

static struct value *rewrite_comparison(struct optimiser *opt, struct value *value)
{
  struct value *left = value->args[0], *right = value->args[1];
  if ((value->op != DVT_OP_EQ && value->op != DVT_OP_NE) || !is_constant(right) ||
      !dvt_type_is_integer(left->type))
    return NULL;
  if (left->op == DVT_OP_ZEXT && is_comparison(left->args[0]) && right->bits <= 1)
    return with_constant(opt, value, value->op, left->args[0], right->bits);
  if (is_comparison(left) && right->bits <= 1) {
    if ((value->op == DVT_OP_EQ) == (right->bits == 1))
      return left;
    if (is_integer_comparison(left) && !dvt_opt_is_gc_sensitive(opt, left))
      return become(value, dvt_opt_negated(left->op), left->args[0], left->args[1]);
  }
  if (right->bits != 0)
    return NULL;
  if (is_by_constant(left, DVT_OP_SREM) && is_power_of_two(left->args[1]->bits)) {
    struct value *low = dvt_opt_constant(opt, left->type, left->args[1]->bits - 1);
    return become(value, value->op,
                  dvt_opt_insert(opt, value, DVT_OP_AND, left->type, left->args[0], low), right);
  }
  return NULL;
}

static struct value *rewrite_conversion(struct optimiser *opt, struct value *value)
{
  struct value *inner = value->args[0];
  if (value->op == DVT_OP_SEXT && is_not_negative(inner))
    return become(value, DVT_OP_ZEXT, inner, NULL);
  if (value->op == DVT_OP_UITOF && is_not_negative(inner))
    return become(value, DVT_OP_SITOF, inner, NULL);
  if (inner->op < DVT_OP_SEXT || inner->op > DVT_OP_INTTOPTR || dvt_opt_is_gc_sensitive(opt, inner))
    return NULL;
  struct value *source = inner->args[0];
  const bool widened = inner->op == DVT_OP_SEXT || inner->op == DVT_OP_ZEXT;
  switch (value->op) {
  case DVT_OP_SEXT:
  case DVT_OP_ZEXT:
    if (inner->op == DVT_OP_TRUNC && source->type == value->type &&
        dvt_opt_possible_bits(source) <= mask_of(inner->type) >> (value->op == DVT_OP_SEXT))
      return source;
    return inner->op == value->op ? become(value, value->op, source, NULL) : NULL;
  case DVT_OP_TRUNC:
    if (!widened && inner->op != DVT_OP_TRUNC)
      return NULL;
    if (source->type == value->type)
      return source;
    return become(value, source->type->kind > value->type->kind ? DVT_OP_TRUNC : inner->op, source,
                  NULL);
  case DVT_OP_BITCAST:
    return inner->op == DVT_OP_BITCAST ? source : NULL;
  case DVT_OP_INTTOPTR:
    return inner->op == DVT_OP_PTRTOINT && inner->type->kind >= opt->word->kind ? source : NULL;
  case DVT_OP_PTRTOINT:
    return inner->op == DVT_OP_INTTOPTR && source->type == value->type &&
                   source->type->kind <= opt->word->kind
               ? source
               : NULL;
  default:
    return NULL;
  }
}

static struct value *rewrite_select(struct optimiser *opt, struct value *value)
{
  struct value *condition = value->args[0], *yes = value->args[1], *otherwise = value->args[2];
  const enum verdict verdict = dvt_opt_truth(opt, value->block, condition);
  if (verdict != VERDICT_UNKNOWN)
    return verdict == VERDICT_TRUE ? yes : otherwise;
  if (yes == otherwise)
    return yes;
  if (!is_comparison(condition) || !dvt_type_is_integer(value->type) || !is_constant(yes) ||
      !is_constant(otherwise) || yes->bits != 1 || otherwise->bits != 0)
    return NULL;
  if (value->type == condition->type)
    return condition;
  return become(value, value->type->kind == DVT_I64 ? DVT_OP_ZEXT : DVT_OP_TRUNC, condition, NULL);
}

struct value *dvt_opt_rewrite(struct optimiser *opt, struct value *value)
{
  switch (value->op) {
  case DVT_OP_SELECT:
    return rewrite_select(opt, value);
  case DVT_OP_INDEX:
    return dvt_opt_rewrite_index(opt, value);
  case DVT_OP_MAKE:
  case DVT_OP_EXTRACT:
  case DVT_OP_INSERT:
    return dvt_opt_rewrite_struct(opt, value);
  default:
    break;
  }
  struct value *left = value->args[0], *right = value->args[value->arg_count - 1];
  if (is_constant(left) && is_constant(right))
    return dvt_opt_fold(opt, value);
  if (dvt_op_is_conversion(value->op))
    return rewrite_conversion(opt, value);
  if (value->arg_count == 1)
    return rewrite_unary(value);
  if (is_constant(left) && is_comparison(value))
    return become(value, dvt_opt_mirrored(value->op), right, left);
  if (is_comparison(value))
    return rewrite_comparison(opt, value);
  if (dvt_type_is_float(value->type))
    return rewrite_floats(opt, value);
  if (is_constant(left) && dvt_opt_is_commutative(value->op))
    return become(value, value->op, right, left);
  return rewrite_integers(opt, value);
}

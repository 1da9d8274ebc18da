/* Identities, and strength reduction by powers of two. They also bring values to one form, so that
   equal ones look alike: a constant stands on the right, is added and never subtracted, and as an
   index it counts bytes. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

/* Every target can add so much to an address in two instructions, and most in one. */
enum { LARGEST_OFFSET = 1 << 24 };

static bool is_min_or_max(unsigned op)
{
  return op >= DVT_OP_SMIN && op <= DVT_OP_UMAX;
}

bool dvt_opt_is_associative(unsigned op)
{
  return op == DVT_OP_ADD || op == DVT_OP_MUL || op == DVT_OP_AND || op == DVT_OP_OR ||
         op == DVT_OP_XOR || is_min_or_max(op);
}

bool dvt_opt_is_commutative(unsigned op)
{
  return dvt_opt_is_associative(op) || op == DVT_OP_EQ || op == DVT_OP_NE || op == DVT_OP_SMULH ||
         op == DVT_OP_UMULH || op == DVT_OP_SADD_OVERFLOW || op == DVT_OP_SMUL_OVERFLOW ||
         op == DVT_OP_UADD_OVERFLOW || op == DVT_OP_UMUL_OVERFLOW;
}

uint64_t dvt_opt_identity(unsigned op, const struct dvt_type *type)
{
  switch (op) {
  case DVT_OP_AND:
  case DVT_OP_UMIN:
    return mask_of(type);
  case DVT_OP_SMIN:
    return mask_of(type) / 2;
  case DVT_OP_SMAX:
    return mask_of(type) / 2 + 1;
  default:
    return op == DVT_OP_MUL;
  }
}

unsigned dvt_opt_order_chosen(unsigned op)
{
  return DVT_OP_SLE + 2 * (op - DVT_OP_SMIN);
}

/* The orderings come in fours: less, less or equal, greater, greater or equal. */
unsigned dvt_opt_mirrored(unsigned op)
{
  return op < DVT_OP_SLT ? op : DVT_OP_SLT + ((op - DVT_OP_SLT) ^ 2);
}

unsigned dvt_opt_negated(unsigned op)
{
  if (op < DVT_OP_SLT)
    return op == DVT_OP_EQ ? DVT_OP_NE : DVT_OP_EQ;
  return DVT_OP_SLT + ((op - DVT_OP_SLT) ^ 3);
}

/* VALUE must have room for the arguments. RIGHT may be NULL. */
static struct value *become(struct value *value, unsigned op, struct value *left,
                            struct value *right)
{
  value->op = op;
  value->arg_count = right ? 2 : 1;
  value->args[0] = left;
  if (right)
    value->args[1] = right;
  return value;
}

static struct value *with_constant(struct optimiser *opt, struct value *value, unsigned op,
                                   struct value *left, uint64_t bits)
{
  return become(value, op, left, dvt_opt_constant(opt, left->type, bits));
}

/* Whether VALUE is OP of something and a constant. */
static bool is_by_constant(const struct value *value, unsigned op)
{
  return value->op == op && is_constant(value->args[1]);
}

/* Whether USER may go behind STEP, a constant added to something, and use that. From another block
   it would keep a loop's old counter alive beside the new one. */
static bool may_bypass(const struct value *step, const struct value *user)
{
  const struct value *base = step->args[0];
  return step->block == user->block || step->uses == 1 || base->op != OP_PARAM ||
         base->block->index == 0;
}

static bool is_power_of_two(uint64_t bits)
{
  return bits != 0 && (bits & (bits - 1)) == 0;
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
    if (bits == 1 && is_integer_comparison(left) && !dvt_opt_is_tied(opt, left))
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
  const unsigned order = dvt_opt_order_chosen(value->op);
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
    if (is_integer_comparison(left) && !dvt_opt_is_tied(opt, left))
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
  if (inner->op < DVT_OP_SEXT || inner->op > DVT_OP_INTTOPTR || dvt_opt_is_tied(opt, inner))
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

static struct value *insert_index(struct optimiser *opt, struct value *anchor, struct value *base,
                                  struct value *count, const struct dvt_type *element)
{
  struct value *index = dvt_opt_insert(opt, anchor, DVT_OP_INDEX, base->type, base, count);
  index->element = element;
  return index;
}

/* If COUNT is a field of bits, (x >> a) & mask, returns that times 2^SCALE for no more work. */
static struct value *scale_field(struct optimiser *opt, struct value *anchor, struct value *count,
                                 unsigned scale)
{
  const struct value *field = count->op == DVT_OP_ZEXT ? count->args[0] : count;
  if (!is_by_constant(field, DVT_OP_AND) || !is_by_constant(field->args[0], DVT_OP_LSHR) ||
      field->uses > 1 || count->uses > 1)
    return NULL;
  const struct value *shifted = field->args[0];
  const uint64_t mask = field->args[1]->bits, shift = shifted->args[1]->bits;
  if (shift < scale || shift >= dvt_type_bits(field->type) ||
      mask > mask_of(field->type) >> 1 >> scale)
    return NULL;
  struct value *moved =
      dvt_opt_insert_by(opt, anchor, DVT_OP_LSHR, shifted->args[0], shift - scale);
  return dvt_opt_resize(
      opt, anchor, dvt_opt_insert_by(opt, anchor, DVT_OP_AND, moved, mask << scale), count->type);
}

/* A constant that is added to the count comes out, to end as the offset of a load or a store. */
static struct value *rewrite_variable_index(struct optimiser *opt, struct value *value)
{
  struct value *base = value->args[0], *count = value->args[1];
  const struct dvt_type *byte = &dvt_scalar_types[DVT_I8];
  const uint32_t stride = value->element->size[opt->model];
  if (stride == 0)
    return base;
  if (dvt_opt_integer_type(stride))
    value->element = dvt_opt_integer_type(stride);
  if (is_by_constant(count, DVT_OP_ADD) && count->type == opt->word && count->uses == 1)
    return become(value, DVT_OP_INDEX,
                  insert_index(opt, value, base, count->args[0], value->element), count->args[1]);
  struct value *bytes = stride > 8 && is_power_of_two(stride)
                            ? scale_field(opt, value, count, __builtin_ctz(stride))
                            : NULL;
  if (!bytes)
    return NULL;
  value->element = byte;
  return become(value, DVT_OP_INDEX, base, bytes);
}

static struct value *rewrite_index(struct optimiser *opt, struct value *value)
{
  struct value *base = value->args[0], *count = value->args[1];
  const struct dvt_type *byte = &dvt_scalar_types[DVT_I8];
  if (!is_constant(count))
    return rewrite_variable_index(opt, value);
  uint64_t bytes = (uint64_t)signed_value(count) * value->element->size[opt->model];
  if (is_by_constant(base, DVT_OP_INDEX) && may_bypass(base, value)) {
    bytes += (uint64_t)signed_value(base->args[1]) * base->element->size[opt->model];
    base = base->args[0];
  } else if (value->element == byte && count->type == opt->word) {
    return bytes == 0 ? base : NULL;
  }
  value->element = byte;
  return become(value, DVT_OP_INDEX, base, dvt_opt_constant(opt, opt->word, bytes));
}

bool dvt_opt_absorb_offset(struct value *access)
{
  struct value **address = &access->args[access->arg_count - 1];
  if (!is_by_constant(*address, DVT_OP_INDEX) || (*address)->element->kind != DVT_I8)
    return false;
  const int64_t bytes = signed_value((*address)->args[1]);
  if (bytes < -LARGEST_OFFSET || bytes > LARGEST_OFFSET || access->offset < -LARGEST_OFFSET ||
      access->offset > LARGEST_OFFSET)
    return false;
  *address = (*address)->args[0];
  access->offset += bytes;
  return true;
}

/* A constant index joins the offset, unless that would keep its base alive from afar. And what is
   stored need not be cast first. */
static struct value *rewrite_access(struct value *value)
{
  const struct value *address = value->args[value->arg_count - 1];
  if (value->op == DVT_OP_STORE && value->args[0]->op == DVT_OP_BITCAST)
    value->args[0] = value->args[0]->args[0];
  if (address->op == DVT_OP_INDEX &&
      (address->block == value->block || address->uses <= 1 || address->args[0]->op == OP_GLOBAL ||
       address->args[0]->op == DVT_OP_ALLOCA))
    dvt_opt_absorb_offset(value);
  return NULL;
}

/* A struct that is taken apart and put together again is itself. */
static struct value *rewrite_make(const struct value *value)
{
  if (value->arg_count == 0 || value->args[0]->op != DVT_OP_EXTRACT)
    return NULL;
  struct value *whole = value->args[0]->args[0];
  for (uint32_t i = 0; i < value->arg_count; i++) {
    const struct value *field = value->args[i];
    if (field->op != DVT_OP_EXTRACT || field->field != i || field->args[0] != whole)
      return NULL;
  }
  return whole->type == value->type ? whole : NULL;
}

static struct value *rewrite_extract(struct optimiser *opt, struct value *value)
{
  struct value *whole = value->args[0];
  if (is_constant(whole))
    return dvt_opt_constant(opt, value->type, 0);
  if (whole->op == DVT_OP_MAKE)
    return whole->args[value->field];
  if (whole->op == DVT_OP_INSERT)
    return whole->field == value->field ? whole->args[1]
                                        : become(value, DVT_OP_EXTRACT, whole->args[0], NULL);
  if (whole->op != DVT_OP_SELECT || whole->args[1]->op != DVT_OP_MAKE ||
      whole->args[2]->op != DVT_OP_MAKE)
    return NULL;
  struct value *choice = dvt_opt_value(opt->arena, DVT_OP_SELECT, value->type, 3, value);
  choice->name = value->name;
  choice->args[0] = whole->args[0];
  choice->args[1] = whole->args[1]->args[value->field];
  choice->args[2] = whole->args[2]->args[value->field];
  dvt_opt_insert_before(value, choice);
  return choice;
}

/* A small struct is made anew, so that only `make` and `extract` need to be understood. */
static struct value *rewrite_insert(struct optimiser *opt, struct value *value)
{
  struct value *whole = value->args[0];
  const struct dvt_type *type = value->type;
  if (!dvt_opt_is_small_struct(type))
    return whole->op == DVT_OP_INSERT && whole->field == value->field
               ? become(value, DVT_OP_INSERT, whole->args[0], value->args[1])
               : NULL;
  struct value *made = dvt_opt_value(opt->arena, DVT_OP_MAKE, type, type->count, value);
  made->name = value->name;
  for (uint32_t i = 0; i < type->count; i++)
    if (i == value->field)
      made->args[i] = value->args[1];
    else
      made->args[i] =
          whole->op == DVT_OP_MAKE ? whole->args[i] : dvt_opt_extract(opt, value, whole, i);
  dvt_opt_insert_before(value, made);
  return made;
}

struct value *dvt_opt_rewrite(struct optimiser *opt, struct value *value)
{
  switch (value->op) {
  case DVT_OP_SELECT:
    return rewrite_select(opt, value);
  case DVT_OP_INDEX:
    return rewrite_index(opt, value);
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    return rewrite_access(value);
  case DVT_OP_MAKE:
    return rewrite_make(value);
  case DVT_OP_EXTRACT:
    return rewrite_extract(opt, value);
  case DVT_OP_INSERT:
    return rewrite_insert(opt, value);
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

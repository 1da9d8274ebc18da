/* Constant folding. Whatever is undefined, or differs between targets as the bits of a NaN do, is
   left for run time. No result depends on the host: all the arithmetic is on 64-bit integers. */
#include "lowering/optimise/scalar/simplify.h"
#include "lowering/optimise/scalar/soft_float.h"

bool dvt_opt_compare(unsigned op, const struct dvt_type *type, uint64_t left, uint64_t right)
{
  if (op >= DVT_OP_SLT && op <= DVT_OP_SGE) {
    const uint64_t sign = (uint64_t)1 << (dvt_type_bits(type) - 1);
    left ^= sign;
    right ^= sign;
    op += DVT_OP_ULT - DVT_OP_SLT;
  }
  switch (op) {
  case DVT_OP_EQ:
    return left == right;
  case DVT_OP_NE:
    return left != right;
  case DVT_OP_ULT:
    return left < right;
  case DVT_OP_ULE:
    return left <= right;
  case DVT_OP_UGT:
    return left > right;
  default:
    return left >= right;
  }
}

static bool fold_division(const struct value *value, uint64_t *result)
{
  const struct value *left = value->args[0], *right = value->args[1];
  if (right->bits == 0)
    return false;
  if (value->op == DVT_OP_UDIV || value->op == DVT_OP_UREM) {
    *result = value->op == DVT_OP_UDIV ? left->bits / right->bits : left->bits % right->bits;
    return true;
  }
  if (signed_value(right) == -1 && left->bits == mask_of(value->type) / 2 + 1)
    return false;
  *result = value->op == DVT_OP_SDIV ? signed_value(left) / signed_value(right)
                                     : signed_value(left) % signed_value(right);
  return true;
}

/* The upper half of the product of two integers of TYPE. */
static uint64_t high_product(const struct dvt_type *type, bool is_signed, uint64_t left,
                             uint64_t right)
{
  const unsigned width = dvt_type_bits(type);
  uint64_t high = width == 64 ? dvt_multiply_high(left, right) : left * right >> width;
  if (is_signed)
    high -= (left >> (width - 1) ? right : 0) + (right >> (width - 1) ? left : 0);
  return high & mask_of(type);
}

bool dvt_opt_overflows(unsigned op, const struct dvt_type *type, uint64_t left, uint64_t right)
{
  const uint64_t all = mask_of(type), sign = all / 2 + 1;
  switch (op) {
  case DVT_OP_SADD_OVERFLOW:
    return ~(left ^ right) & (left ^ (left + right)) & sign;
  case DVT_OP_SSUB_OVERFLOW:
    return (left ^ right) & (left ^ (left - right)) & sign;
  case DVT_OP_SMUL_OVERFLOW:
    return high_product(type, true, left, right) != (left * right & sign ? all : 0);
  case DVT_OP_UADD_OVERFLOW:
    return left > all - right;
  case DVT_OP_USUB_OVERFLOW:
    return left < right;
  default:
    return high_product(type, false, left, right) != 0;
  }
}

static uint64_t fold_integers(const struct value *value)
{
  const struct value *first = value->args[0];
  const uint64_t left = first->bits, right = value->args[value->arg_count - 1]->bits;
  const unsigned width = dvt_type_bits(first->type);
  const unsigned shift = right & (width - 1), unshift = -right & (width - 1);
  switch (value->op) {
  case DVT_OP_ADD:
    return left + right;
  case DVT_OP_SUB:
    return left - right;
  case DVT_OP_MUL:
    return left * right;
  case DVT_OP_AND:
    return left & right;
  case DVT_OP_OR:
    return left | right;
  case DVT_OP_XOR:
    return left ^ right;
  case DVT_OP_SHL:
    return left << shift;
  case DVT_OP_LSHR:
    return left >> shift;
  case DVT_OP_ASHR:
    return signed_value(first) >> shift;
  case DVT_OP_NEG:
    return -left;
  case DVT_OP_NOT:
    return ~left;
  case DVT_OP_CLZ:
    return left ? __builtin_clzll(left) - (64 - width) : width;
  case DVT_OP_CTZ:
    return left ? (unsigned)__builtin_ctzll(left) : width;
  case DVT_OP_POPCOUNT:
    return __builtin_popcountll(left);
  case DVT_OP_BSWAP:
    return __builtin_bswap64(left) >> (64 - width);
  case DVT_OP_ROTL:
    return left << shift | left >> unshift;
  case DVT_OP_ROTR:
    return left >> shift | left << unshift;
  case DVT_OP_SMIN:
  case DVT_OP_SMAX:
  case DVT_OP_UMIN:
  case DVT_OP_UMAX:
    return dvt_opt_compare(dvt_opt_choosing_comparison(value->op), first->type, left, right)
               ? left
               : right;
  case DVT_OP_SMULH:
  case DVT_OP_UMULH:
    return high_product(first->type, value->op == DVT_OP_SMULH, left, right);
  default:
    return dvt_opt_compare(value->op, first->type, left, right);
  }
}

static struct soft_float unpack(const struct value *constant)
{
  return dvt_soft_unpack(constant->type, constant->bits);
}

static struct value *float_constant(struct optimiser *opt, const struct dvt_type *type,
                                    struct soft_float number)
{
  return number.kind == SOFT_NAN ? NULL : dvt_opt_constant(opt, type, dvt_soft_pack(type, number));
}

static struct value *float_to_integer(struct optimiser *opt, const struct value *value)
{
  const struct soft_float number = unpack(value->args[0]);
  const uint64_t all = mask_of(value->type);
  const uint64_t most = value->op == DVT_OP_FTOSI ? all / 2 + number.negative
                        : number.negative         ? 0
                                                  : all;
  uint64_t magnitude;
  if (!dvt_soft_truncate(number, &magnitude) || magnitude > most)
    return NULL;
  return dvt_opt_constant(opt, value->type, number.negative ? -magnitude : magnitude);
}

/* An integer that is ordered as CONSTANT is, which is no NaN. Both zeros give 0. */
static int64_t rank_of(const struct value *constant)
{
  const int64_t magnitude = (int64_t)(constant->bits & mask_of(constant->type) / 2);
  return unpack(constant).negative ? -magnitude : magnitude;
}

static bool compare_floats(const struct value *value)
{
  if (unpack(value->args[0]).kind == SOFT_NAN || unpack(value->args[1]).kind == SOFT_NAN)
    return value->op == DVT_OP_NE;
  const unsigned op = value->op < DVT_OP_LT ? value->op : value->op - DVT_OP_LT + DVT_OP_SLT;
  return dvt_opt_compare(op, &dvt_scalar_types[DVT_I64], rank_of(value->args[0]),
                         rank_of(value->args[1]));
}

static struct soft_float with_sign(struct soft_float number, bool negative)
{
  number.negative = negative;
  return number;
}

static struct soft_float float_result(const struct value *value)
{
  const struct soft_float left = unpack(value->args[0]);
  const struct soft_float right = unpack(value->args[value->arg_count - 1]);
  if (left.kind == SOFT_NAN || right.kind == SOFT_NAN)
    return (struct soft_float){.kind = SOFT_NAN};
  switch (value->op) {
  case DVT_OP_ADD:
    return dvt_soft_add(left, right);
  case DVT_OP_SUB:
    return dvt_soft_add(left, with_sign(right, !right.negative));
  case DVT_OP_MUL:
    return dvt_soft_multiply(left, right);
  case DVT_OP_DIV:
    return dvt_soft_divide(left, right);
  case DVT_OP_SQRT:
    return dvt_soft_sqrt(left);
  case DVT_OP_FLOOR:
  case DVT_OP_CEIL:
    return dvt_soft_round(left, value->op == DVT_OP_FLOOR);
  case DVT_OP_NEG:
    return with_sign(left, !left.negative);
  case DVT_OP_FABS:
    return with_sign(left, false);
  case DVT_OP_COPYSIGN:
    return with_sign(left, right.negative);
  default: /* fconv */
    return left;
  }
}

static struct value *integer_to_float(struct optimiser *opt, const struct value *value)
{
  const struct value *source = value->args[0];
  const bool negative = value->op == DVT_OP_SITOF && signed_value(source) < 0;
  const uint64_t magnitude = negative ? -(uint64_t)signed_value(source) : source->bits;
  return float_constant(opt, value->type, dvt_soft_from_integer(negative, magnitude));
}

struct value *dvt_opt_fold(struct optimiser *opt, const struct value *value)
{
  const struct value *first = value->args[0];
  switch (value->op) {
  case DVT_OP_SEXT:
    return dvt_opt_constant(opt, value->type, signed_value(first));
  case DVT_OP_ZEXT:
  case DVT_OP_TRUNC:
  case DVT_OP_PTRTOINT:
    return dvt_opt_constant(opt, value->type, first->bits);
  case DVT_OP_BITCAST: {
    struct value *cast = dvt_opt_constant(opt, value->type, first->bits);
    return dvt_type_is_float(cast->type) && unpack(cast).kind == SOFT_NAN ? NULL : cast;
  }
  case DVT_OP_INTTOPTR:
    return first->bits == 0 ? dvt_opt_constant(opt, value->type, 0) : NULL;
  case DVT_OP_SITOF:
  case DVT_OP_UITOF:
    return integer_to_float(opt, value);
  case DVT_OP_FTOSI:
  case DVT_OP_FTOUI:
    return float_to_integer(opt, value);
  default:
    break;
  }
  if (dvt_type_is_float(first->type))
    return is_comparison(value) ? dvt_opt_constant(opt, value->type, compare_floats(value))
                                : float_constant(opt, value->type, float_result(value));
  if (!is_division(value))
    return dvt_opt_constant(opt, value->type, fold_integers(value));
  uint64_t quotient;
  return fold_division(value, &quotient) ? dvt_opt_constant(opt, value->type, quotient) : NULL;
}

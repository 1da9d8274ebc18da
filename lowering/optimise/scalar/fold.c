/* Operations on constants. Whatever is undefined, or differs between targets as the bits of a NaN
   do, is left for run time. */
#include "lowering/optimise/scalar/simplify.h"

#include <float.h>
#include <math.h>
#include <string.h>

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

static uint64_t fold_integers(const struct value *value)
{
  const struct value *first = value->args[0];
  const uint64_t left = first->bits, right = value->args[value->arg_count - 1]->bits;
  const unsigned shift = right & (dvt_type_bits(first->type) - 1);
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
  default:
    return dvt_opt_compare(value->op, first->type, left, right);
  }
}

static double float_value(const struct value *constant)
{
  if (constant->type->kind == DVT_F32) {
    const uint32_t bits = constant->bits;
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
  }
  double number;
  memcpy(&number, &constant->bits, sizeof number);
  return number;
}

/* A double has over twice the digits of a float, so one operation that is rounded first to the one
   and then to the other comes out as if it were rounded once. */
static struct value *float_constant(struct optimiser *opt, const struct dvt_type *type,
                                    double number)
{
  if (isnan(number))
    return NULL;
  if (type->kind == DVT_F32) {
    const float narrow = (float)number;
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    return dvt_opt_constant(opt, type, bits);
  }
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  return dvt_opt_constant(opt, type, bits);
}

static struct value *truncate_float(struct optimiser *opt, const struct value *value, double number)
{
  const double half = (double)((uint64_t)1 << (dvt_type_bits(value->type) - 1));
  if (value->op == DVT_OP_FTOSI && number >= -half && number < half)
    return dvt_opt_constant(opt, value->type, (int64_t)number);
  if (value->op == DVT_OP_FTOUI && number > -1 && number < 2 * half)
    return dvt_opt_constant(opt, value->type, (uint64_t)number);
  return NULL;
}

static struct value *fold_floats(struct optimiser *opt, const struct value *value)
{
  const double left = float_value(value->args[0]);
  const double right = float_value(value->args[value->arg_count - 1]);
  switch (value->op) {
  case DVT_OP_ADD:
    return float_constant(opt, value->type, left + right);
  case DVT_OP_SUB:
    return float_constant(opt, value->type, left - right);
  case DVT_OP_MUL:
    return float_constant(opt, value->type, left * right);
  case DVT_OP_DIV:
    return right == 0 ? NULL : float_constant(opt, value->type, left / right);
  case DVT_OP_NEG:
    return float_constant(opt, value->type, -left);
  case DVT_OP_FCONV:
    return float_constant(opt, value->type, left);
  case DVT_OP_EQ:
    return dvt_opt_constant(opt, value->type, left == right);
  case DVT_OP_NE:
    return dvt_opt_constant(opt, value->type, left != right);
  case DVT_OP_LT:
    return dvt_opt_constant(opt, value->type, left < right);
  case DVT_OP_LE:
    return dvt_opt_constant(opt, value->type, left <= right);
  case DVT_OP_GT:
    return dvt_opt_constant(opt, value->type, left > right);
  case DVT_OP_GE:
    return dvt_opt_constant(opt, value->type, left >= right);
  default:
    return truncate_float(opt, value, left);
  }
}

/* An integer must go straight to a float: by way of a double it could be rounded twice. */
static struct value *integer_to_float(struct optimiser *opt, const struct value *value)
{
  const struct value *source = value->args[0];
  const bool is_signed = value->op == DVT_OP_SITOF;
  if (value->type->kind == DVT_F32)
    return float_constant(opt, value->type,
                          is_signed ? (float)signed_value(source) : (float)source->bits);
  return float_constant(opt, value->type,
                        is_signed ? (double)signed_value(source) : (double)source->bits);
}

struct value *dvt_opt_fold(struct optimiser *opt, const struct value *value)
{
  const bool host_rounds_exactly = FLT_EVAL_METHOD == 0;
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
    /* The text form could not spell a NaN's payload. */
    return dvt_type_is_float(cast->type) && isnan(float_value(cast)) ? NULL : cast;
  }
  case DVT_OP_INTTOPTR:
    return first->bits == 0 ? dvt_opt_constant(opt, value->type, 0) : NULL;
  case DVT_OP_SITOF:
  case DVT_OP_UITOF:
    return host_rounds_exactly ? integer_to_float(opt, value) : NULL;
  default:
    break;
  }
  if (dvt_type_is_float(first->type))
    return host_rounds_exactly ? fold_floats(opt, value) : NULL;
  if (!is_division(value))
    return dvt_opt_constant(opt, value->type, fold_integers(value));
  uint64_t quotient;
  return fold_division(value, &quotient) ? dvt_opt_constant(opt, value->type, quotient) : NULL;
}

/* What each operation on scalars means. */
#include "testsuite/oracle/interpreter/machine.h"

#include <math.h>

static uint64_t single_bits(float value)
{
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/* A double has more than twice the digits of a float, so an operation done in doubles and then
   rounded to a float gives what the operation on floats would. */
static uint64_t rounded(const struct dvt_type *type, double value)
{
  if (type->kind == DVT_F32)
    return single_bits((float)value);
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static uint64_t truncate_float(struct machine *machine, double value, unsigned bytes,
                               bool is_signed)
{
  double half = (double)((uint64_t)1 << (8 * bytes - 1));
  double whole = trunc(value);
  if (!(is_signed ? whole >= -half && whole < half : whole >= 0 && whole < 2 * half))
    fault(machine, "%g is out of the range of the integer", value);
  return is_signed ? (uint64_t)(int64_t)whole : (uint64_t)whole;
}

static uint64_t on_floats(struct machine *machine, enum dvt_op operation,
                          const struct dvt_type *result, const struct dvt_type *type, uint64_t bits,
                          double right)
{
  double left = as_double(type, bits);
  switch (operation) {
  case DVT_OP_ADD:
    return rounded(result, left + right);
  case DVT_OP_SUB:
    return rounded(result, left - right);
  case DVT_OP_MUL:
    return rounded(result, left * right);
  case DVT_OP_DIV:
    return rounded(result, left / right);
  case DVT_OP_NEG:
    return bits ^ (uint64_t)1 << (8 * size_of(machine, type) - 1);
  case DVT_OP_EQ:
    return left == right;
  case DVT_OP_NE:
    return left != right;
  case DVT_OP_LT:
    return left < right;
  case DVT_OP_LE:
    return left <= right;
  case DVT_OP_GT:
    return left > right;
  case DVT_OP_GE:
    return left >= right;
  case DVT_OP_FCONV:
    return rounded(result, left);
  case DVT_OP_FTOSI:
  case DVT_OP_FTOUI:
    return truncate_float(machine, left, size_of(machine, result), operation == DVT_OP_FTOSI);
  case DVT_OP_BITCAST:
    if (isnan(left) && machine->options.hide_nan_bits)
      fault(machine, "the bits of a NaN differ between targets");
    return bits;
  default:
    fault(machine, "this is no operation on floats");
  }
}

static uint64_t divide(struct machine *machine, enum dvt_op operation, unsigned bytes,
                       uint64_t left, uint64_t right)
{
  if (right == 0)
    fault(machine, "division by zero");
  if (operation == DVT_OP_UDIV || operation == DVT_OP_UREM)
    return operation == DVT_OP_UDIV ? left / right : left % right;
  int64_t dividend = sign_extend(left, bytes);
  int64_t divisor = sign_extend(right, bytes);
  if (divisor == -1 && left == (uint64_t)1 << (8 * bytes - 1))
    fault(machine, "the division overflows");
  return (uint64_t)(operation == DVT_OP_SDIV ? dividend / divisor : dividend % divisor);
}

static uint64_t on_integers(struct machine *machine, enum dvt_op operation,
                            const struct dvt_type *result, unsigned bytes, uint64_t left,
                            uint64_t right)
{
  int64_t signed_left = sign_extend(left, bytes);
  int64_t signed_right = sign_extend(right, bytes);
  unsigned count = right & (8 * bytes - 1);
  switch (operation) {
  case DVT_OP_ADD:
    return left + right;
  case DVT_OP_SUB:
    return left - right;
  case DVT_OP_MUL:
    return left * right;
  case DVT_OP_SDIV:
  case DVT_OP_UDIV:
  case DVT_OP_SREM:
  case DVT_OP_UREM:
    return divide(machine, operation, bytes, left, right);
  case DVT_OP_AND:
    return left & right;
  case DVT_OP_OR:
    return left | right;
  case DVT_OP_XOR:
    return left ^ right;
  case DVT_OP_SHL:
    return left << count;
  case DVT_OP_LSHR:
    return left >> count;
  case DVT_OP_ASHR:
    return signed_left < 0 ? ~(~(uint64_t)signed_left >> count) : left >> count;
  case DVT_OP_NEG:
    return -left;
  case DVT_OP_NOT:
    return ~left;
  case DVT_OP_EQ:
    return left == right;
  case DVT_OP_NE:
    return left != right;
  case DVT_OP_SLT:
    return signed_left < signed_right;
  case DVT_OP_SLE:
    return signed_left <= signed_right;
  case DVT_OP_SGT:
    return signed_left > signed_right;
  case DVT_OP_SGE:
    return signed_left >= signed_right;
  case DVT_OP_ULT:
    return left < right;
  case DVT_OP_ULE:
    return left <= right;
  case DVT_OP_UGT:
    return left > right;
  case DVT_OP_UGE:
    return left >= right;
  case DVT_OP_SEXT:
    return (uint64_t)signed_left;
  case DVT_OP_ZEXT:
  case DVT_OP_TRUNC:
  case DVT_OP_BITCAST:
  case DVT_OP_PTRTOINT:
  case DVT_OP_INTTOPTR:
    return left;
  case DVT_OP_SITOF: /* going through a double would round twice */
    return result->kind == DVT_F32 ? single_bits((float)signed_left)
                                   : rounded(result, (double)signed_left);
  case DVT_OP_UITOF:
    return result->kind == DVT_F32 ? single_bits((float)left) : rounded(result, (double)left);
  default:
    fault(machine, "this is no operation on integers");
  }
}

uint64_t evaluate(struct machine *machine, enum dvt_op operation, const struct dvt_type *result,
                  const struct dvt_type *type, uint64_t left, uint64_t right)
{
  uint64_t bits =
      dvt_type_is_float(type)
          ? on_floats(machine, operation, result, type, left, as_double(type, right))
          : on_integers(machine, operation, result, size_of(machine, type), left, right);
  return bits & UINT64_MAX >> (64 - 8 * size_of(machine, result));
}

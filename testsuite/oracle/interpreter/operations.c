/* What each operation on scalars means. The definitions are the plainest, a bit at a time if need
   be, so that they share no trick with the compiler. */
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
                          uint64_t right_bits)
{
  const double left = as_double(type, bits), right = as_double(type, right_bits);
  const uint64_t sign = (uint64_t)1 << (8 * size_of(machine, type) - 1);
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
    return bits ^ sign;
  case DVT_OP_SQRT:
    return rounded(result, sqrt(left));
  case DVT_OP_FLOOR:
    return rounded(result, floor(left));
  case DVT_OP_CEIL:
    return rounded(result, ceil(left));
  case DVT_OP_FABS:
    return bits & ~sign;
  case DVT_OP_COPYSIGN:
    if (isnan(right) && machine->options.hide_nan_bits)
      fault(machine, "the sign of a NaN differs between targets");
    return (bits & ~sign) | (right_bits & sign);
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

/* A two's-complement number of 192 bits, in which no sum or product of two integers overflows. */
enum { DIGITS = 24 };
struct exact {
  uint8_t digits[DIGITS]; /* in base 256, the least first */
};

static struct exact exact_from(uint64_t bits, unsigned bytes, bool is_signed)
{
  const bool is_negative = is_signed && sign_extend(bits, bytes) < 0;
  struct exact number;
  for (unsigned i = 0; i < DIGITS; i++)
    number.digits[i] = i < bytes ? (uint8_t)(bits >> 8 * i) : is_negative ? 0xff : 0;
  return number;
}

static uint64_t exact_digits(const struct exact *number, unsigned first, unsigned count)
{
  uint64_t bits = 0;
  for (unsigned i = 0; i < count; i++)
    bits |= (uint64_t)number->digits[first + i] << 8 * i;
  return bits;
}

/* LEFT + RIGHT, LEFT - RIGHT or LEFT * RIGHT, as at school. */
static struct exact exact_result(enum dvt_op operation, bool is_signed, unsigned bytes,
                                 uint64_t left, uint64_t right)
{
  const struct exact first = exact_from(left, bytes, is_signed);
  const struct exact second = exact_from(right, bytes, is_signed);
  struct exact result;
  uint32_t carry = operation == DVT_OP_SUB;
  for (unsigned i = 0; i < DIGITS; i++, carry >>= 8) {
    if (operation == DVT_OP_MUL)
      for (unsigned j = 0; j <= i; j++)
        carry += (uint32_t)first.digits[j] * second.digits[i - j];
    else
      carry +=
          first.digits[i] + (operation == DVT_OP_SUB ? 0xffU - second.digits[i] : second.digits[i]);
    result.digits[i] = (uint8_t)carry;
  }
  return result;
}

struct checked evaluate_checked(enum dvt_op operation, unsigned bytes, uint64_t left,
                                uint64_t right)
{
  static const enum dvt_op unchecked[] = {DVT_OP_ADD, DVT_OP_SUB, DVT_OP_MUL};
  const bool is_signed = operation <= DVT_OP_SMUL_OVERFLOW;
  const struct exact result = exact_result(unchecked[(operation - DVT_OP_SADD_OVERFLOW) % 3],
                                           is_signed, bytes, left, right);
  const uint64_t wrapped = exact_digits(&result, 0, bytes);
  const struct exact again = exact_from(wrapped, bytes, is_signed);
  return (struct checked){wrapped, memcmp(result.digits, again.digits, DIGITS) != 0};
}

static uint64_t high_product(bool is_signed, unsigned bytes, uint64_t left, uint64_t right)
{
  const struct exact product = exact_result(DVT_OP_MUL, is_signed, bytes, left, right);
  return exact_digits(&product, bytes, bytes);
}

/* The operations that count or rearrange the WIDTH bits of VALUE. */
static uint64_t on_bits(enum dvt_op operation, unsigned width, uint64_t value, unsigned count)
{
  uint64_t result = operation == DVT_OP_CLZ || operation == DVT_OP_CTZ ? width : 0;
  for (unsigned i = 0; i < width; i++) {
    if (!(value >> i & 1))
      continue;
    if (operation == DVT_OP_CLZ)
      result = width - 1 - i;
    else if (operation == DVT_OP_CTZ)
      return i;
    else if (operation == DVT_OP_POPCOUNT)
      result++;
    else if (operation == DVT_OP_BSWAP)
      result |= (uint64_t)1 << (width - 8 - i / 8 * 8 + i % 8);
    else
      result |= (uint64_t)1 << (i + (operation == DVT_OP_ROTL ? count : width - count)) % width;
  }
  return result;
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
  case DVT_OP_CLZ:
  case DVT_OP_CTZ:
  case DVT_OP_POPCOUNT:
  case DVT_OP_BSWAP:
  case DVT_OP_ROTL:
  case DVT_OP_ROTR:
    return on_bits(operation, 8 * bytes, left, count);
  case DVT_OP_SMIN:
    return signed_left < signed_right ? left : right;
  case DVT_OP_SMAX:
    return signed_left > signed_right ? left : right;
  case DVT_OP_UMIN:
    return left < right ? left : right;
  case DVT_OP_UMAX:
    return left > right ? left : right;
  case DVT_OP_SMULH:
  case DVT_OP_UMULH:
    return high_product(operation == DVT_OP_SMULH, bytes, left, right);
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
  uint64_t bits = dvt_type_is_float(type) ? on_floats(machine, operation, result, type, left, right)
                                          : on_integers(machine, operation, result,
                                                        size_of(machine, type), left, right);
  return bits & UINT64_MAX >> (64 - 8 * size_of(machine, result));
}

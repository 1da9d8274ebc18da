/* Multiplying by a constant with shifts, and dividing by one with a multiplication, after
   Granlund and Montgomery's "Division by Invariant Integers using Multiplication". */
#include "lowering/asm/lower/arithmetic/integer.h"

static bool is_power_of_two(uint64_t value)
{
  return value && !(value & (value - 1));
}

static int floor_log2(uint64_t value)
{
  return 63 - __builtin_clzll(value);
}

static int bits_of(struct lir_operand operand)
{
  return lir_size(operand.type) * 8;
}

static uint64_t as_unsigned(struct lir_operand like, uint64_t value)
{
  return like.type == LIR_I32 ? (uint32_t)value : value;
}

struct lir_operand dvt_lower_multiply(struct lir_builder *builder, struct lir_operand left,
                                      struct lir_operand right)
{
  const struct lir_operand value = left.kind == LIR_CONSTANT ? right : left;
  const struct lir_operand constant = left.kind == LIR_CONSTANT ? left : right;
  if (constant.kind != LIR_CONSTANT)
    return dvt_build_binary(builder, LIR_MUL, left, right);
  const uint64_t factor = as_unsigned(value, (uint64_t)constant.constant);
  if (value.kind == LIR_CONSTANT || factor == 0)
    return lir_constant(value.type, (int64_t)(factor * (uint64_t)value.constant));

  /* Two quick instructions beat a multiplication; three do not. */
  const int zeros = __builtin_ctzll(factor);
  const uint64_t odd = factor >> zeros;
  struct lir_operand product = value;
  if (is_power_of_two(odd - 1) && (!zeros || odd <= 9))
    product = dvt_build_binary(
        builder, LIR_ADD, dvt_build_with_constant(builder, LIR_SHL, value, floor_log2(odd)), value);
  else if (!zeros && odd > 1 && is_power_of_two(as_unsigned(value, odd + 1)))
    product = dvt_build_binary(
        builder, LIR_SUB, dvt_build_with_constant(builder, LIR_SHL, value, floor_log2(odd + 1)),
        value);
  else if (odd > 1)
    return dvt_build_binary(builder, LIR_MUL, value, constant);
  return dvt_build_with_constant(builder, LIR_SHL, product, zeros);
}

/* The low 64 bits of 2^POWER / DIVISOR, which is above 1. */
static uint64_t divide_power(int power, uint64_t divisor, uint64_t *remainder)
{
  uint64_t quotient = 0;
  *remainder = 1;
  while (power--) {
    const bool fits = *remainder >= divisor - *remainder;
    *remainder = *remainder * 2 - (fits ? divisor : 0);
    quotient = quotient * 2 + fits;
  }
  return quotient;
}

static struct lir_operand high_product(struct lir_builder *builder, struct lir_operand value,
                                       uint64_t magic, bool is_signed)
{
  const struct lir_pair factor = lir_single(lir_constant(value.type, (int64_t)magic));
  return dvt_integer_high_product(builder, lir_single(value), factor, is_signed).low;
}

static struct lir_operand unsigned_quotient(struct lir_builder *builder,
                                            struct lir_operand dividend, uint64_t divisor)
{
  const int shift = floor_log2(divisor), bits = bits_of(dividend);
  if (is_power_of_two(divisor))
    return dvt_build_with_constant(builder, LIR_LSHR, dividend, shift);
  uint64_t remainder;
  const uint64_t magic = divide_power(bits + shift, divisor, &remainder) + 1;
  if (divisor - remainder < (uint64_t)1 << shift)
    return dvt_build_with_constant(builder, LIR_LSHR, high_product(builder, dividend, magic, false),
                                   shift);

  /* The multiplier needs one bit more than a word has. That bit is added without overflow. */
  const struct lir_operand high = high_product(
      builder, dividend, divide_power(bits + shift + 1, divisor, &remainder) + 1, false);
  const struct lir_operand half = dvt_build_with_constant(
      builder, LIR_LSHR, dvt_build_binary(builder, LIR_SUB, dividend, high), 1);
  return dvt_build_with_constant(builder, LIR_LSHR, dvt_build_binary(builder, LIR_ADD, half, high),
                                 shift);
}

static struct lir_operand signed_quotient(struct lir_builder *builder, struct lir_operand dividend,
                                          uint64_t magnitude)
{
  const int shift = floor_log2(magnitude), bits = bits_of(dividend);
  if (magnitude == 1)
    return dividend;
  const struct lir_operand sign = dvt_build_with_constant(builder, LIR_ASHR, dividend, bits - 1);
  if (is_power_of_two(magnitude)) {
    const struct lir_operand bias = dvt_build_with_constant(builder, LIR_LSHR, sign, bits - shift);
    return dvt_build_with_constant(builder, LIR_ASHR,
                                   dvt_build_binary(builder, LIR_ADD, bias, dividend), shift);
  }
  uint64_t remainder;
  const uint64_t magic = divide_power(bits + shift, magnitude, &remainder) + 1;
  const struct lir_operand high =
      dvt_build_binary(builder, LIR_ADD, high_product(builder, dividend, magic, true), dividend);
  return dvt_build_binary(builder, LIR_SUB, dvt_build_with_constant(builder, LIR_ASHR, high, shift),
                          sign);
}

struct lir_operand dvt_lower_divide_by_constant(struct lir_builder *builder, enum lir_op op,
                                                struct lir_operand dividend, int64_t divisor)
{
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM, negates = is_signed && divisor < 0;
  const uint64_t magnitude =
      as_unsigned(dividend, negates ? 0 - (uint64_t)divisor : (uint64_t)divisor);
  dividend = dvt_build_in_register(builder, dividend);
  if (op == LIR_UREM && is_power_of_two(magnitude))
    return dvt_build_with_constant(builder, LIR_AND, dividend, (int64_t)(magnitude - 1));
  const struct lir_operand quotient = is_signed ? signed_quotient(builder, dividend, magnitude)
                                                : unsigned_quotient(builder, dividend, magnitude);
  if (op == LIR_SREM || op == LIR_UREM)
    return dvt_build_binary(
        builder, LIR_SUB, dividend,
        dvt_lower_multiply(builder, quotient, lir_constant(dividend.type, (int64_t)magnitude)));
  return negates ? dvt_build_unary(builder, LIR_NEG, quotient.type, quotient) : quotient;
}

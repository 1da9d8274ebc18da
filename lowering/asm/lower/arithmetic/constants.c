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

static struct lir_pair with_constant(struct lir_builder *builder, enum lir_op op,
                                     struct lir_pair left, uint64_t right)
{
  return dvt_integer_binary(builder, op, left, lir_integer_like(left, right));
}

/* VALUE * MAGIC / 2^(its width + SHIFT), rounded down. MAGIC is unsigned, and as wide as VALUE. */
static struct lir_pair scale(struct lir_builder *builder, struct lir_pair value, uint64_t magic,
                             int shift, bool is_signed)
{
  const enum lir_op down = is_signed ? LIR_ASHR : LIR_LSHR;
  const int bits = lir_bits_of(value);
  if (bits < builder->machine->word * 8) {
    const struct lir_operand product = dvt_build_with_constant(
        builder, LIR_MUL, dvt_build_resize(builder, LIR_I64, value.low, 4, is_signed),
        (uint32_t)magic);
    return lir_single(dvt_build_resize(
        builder, LIR_I32, dvt_build_with_constant(builder, down, product, bits + shift), 4, false));
  }
  struct lir_pair high =
      dvt_integer_high_product(builder, value, lir_integer_like(value, magic), is_signed);
  /* A signed multiplication takes a MAGIC with its top bit set for 2^bits less than it is. */
  if (is_signed && magic >> (bits - 1) & 1)
    high = dvt_integer_binary(builder, LIR_ADD, high, value);
  return with_constant(builder, down, high, (uint64_t)shift);
}

static struct lir_pair unsigned_quotient(struct lir_builder *builder, struct lir_pair dividend,
                                         uint64_t divisor)
{
  const int shift = floor_log2(divisor), bits = lir_bits_of(dividend);
  if (is_power_of_two(divisor))
    return with_constant(builder, LIR_LSHR, dividend, (uint64_t)shift);
  uint64_t remainder;
  const uint64_t magic = divide_power(bits + shift, divisor, &remainder) + 1;
  if (divisor - remainder < (uint64_t)1 << shift)
    return scale(builder, dividend, magic, shift, false);

  /* The multiplier needs one bit more than a word has. That bit is added without overflow. */
  const struct lir_pair high =
      scale(builder, dividend, divide_power(bits + shift + 1, divisor, &remainder) + 1, 0, false);
  const struct lir_pair half =
      with_constant(builder, LIR_LSHR, dvt_integer_binary(builder, LIR_SUB, dividend, high), 1);
  return with_constant(builder, LIR_LSHR, dvt_integer_binary(builder, LIR_ADD, half, high),
                       (uint64_t)shift);
}

static struct lir_pair signed_quotient(struct lir_builder *builder, struct lir_pair dividend,
                                       uint64_t magnitude)
{
  int shift = floor_log2(magnitude);
  const int bits = lir_bits_of(dividend);
  if (magnitude == 1)
    return dividend;
  if (is_power_of_two(magnitude)) {
    /* A negative dividend is raised by the divisor less one, so that the shift rounds it up. */
    const struct lir_pair sign =
        shift == 1 ? dividend : with_constant(builder, LIR_ASHR, dividend, (uint64_t)bits - 1);
    const struct lir_pair bias = with_constant(builder, LIR_LSHR, sign, (uint64_t)(bits - shift));
    return with_constant(builder, LIR_ASHR, dvt_integer_binary(builder, LIR_ADD, bias, dividend),
                         (uint64_t)shift);
  }
  /* A multiplier of one bit fewer saves an addition, if it is near enough. */
  uint64_t remainder;
  uint64_t magic = divide_power(bits + shift - 1, magnitude, &remainder) + 1;
  if (magnitude - remainder < (uint64_t)1 << shift)
    shift--;
  else
    magic = divide_power(bits + shift, magnitude, &remainder) + 1;
  const struct lir_pair rounded_down = scale(builder, dividend, magic, shift, true);
  return dvt_integer_binary(builder, LIR_SUB, rounded_down,
                            with_constant(builder, LIR_ASHR, dividend, (uint64_t)bits - 1));
}

struct lir_pair dvt_integer_divide_by_constant(struct lir_builder *builder, enum lir_op op,
                                               struct lir_pair dividend, int64_t divisor)
{
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM, negates = is_signed && divisor < 0;
  uint64_t magnitude = negates ? 0 - (uint64_t)divisor : (uint64_t)divisor;
  if (lir_bits_of(dividend) == 32)
    magnitude = (uint32_t)magnitude;
  if (op == LIR_UREM && is_power_of_two(magnitude))
    return with_constant(builder, LIR_AND, dividend, magnitude - 1);
  const struct lir_pair quotient = is_signed ? signed_quotient(builder, dividend, magnitude)
                                             : unsigned_quotient(builder, dividend, magnitude);
  if (op == LIR_SREM || op == LIR_UREM)
    return dvt_integer_binary(builder, LIR_SUB, dividend,
                              with_constant(builder, LIR_MUL, quotient, magnitude));
  return negates ? dvt_integer_binary(builder, LIR_SUB, lir_integer_like(quotient, 0), quotient)
                 : quotient;
}

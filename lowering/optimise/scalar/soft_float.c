/* Soft float: the IEEE 754 operations that constant folding needs. An operand has at most 53 of its
   64 bits in use, which leaves room below for the guard bits and the sticky bit. */
#include "lowering/optimise/scalar/soft_float.h"

static const struct soft_float not_a_number = {.kind = SOFT_NAN};

static int fraction_bits(const struct dvt_type *type)
{
  return type->kind == DVT_F32 ? 23 : 52;
}

static int exponent_bias(const struct dvt_type *type)
{
  return type->kind == DVT_F32 ? 127 : 1023;
}

static struct soft_float special(enum soft_class kind, bool negative)
{
  return (struct soft_float){.kind = kind, .negative = negative};
}

static struct soft_float normalised(bool negative, int exponent, uint64_t significand)
{
  if (significand == 0)
    return special(SOFT_ZERO, negative);
  const int shift = __builtin_clzll(significand);
  return (struct soft_float){SOFT_FINITE, negative, exponent - shift, significand << shift};
}

/* BITS >> COUNT, with the lowest bit set if any that was set is lost. */
static uint64_t shift_sticky(uint64_t bits, int count)
{
  if (count >= 64)
    return bits != 0;
  return bits >> count | ((bits & (((uint64_t)1 << count) - 1)) != 0);
}

struct soft_float dvt_soft_unpack(const struct dvt_type *type, uint64_t bits)
{
  const int width = fraction_bits(type), bias = exponent_bias(type);
  const uint64_t implicit = (uint64_t)1 << width, fraction = bits & (implicit - 1);
  const int biased = (int)(bits >> width) & (2 * bias + 1);
  const bool negative = bits >> (type->kind == DVT_F32 ? 31 : 63);
  if (biased == 2 * bias + 1)
    return special(fraction ? SOFT_NAN : SOFT_INFINITE, negative);
  if (biased == 0)
    return normalised(negative, 1 - bias - width, fraction);
  return normalised(negative, biased - bias - width, implicit | fraction);
}

uint64_t dvt_soft_pack(const struct dvt_type *type, struct soft_float number)
{
  const int width = fraction_bits(type), bias = exponent_bias(type);
  const uint64_t sign = (uint64_t)number.negative << (type->kind == DVT_F32 ? 31 : 63);
  const int biased = number.exponent + 63 + bias;
  if (number.kind == SOFT_ZERO)
    return sign;
  if (number.kind == SOFT_INFINITE || biased > 2 * bias)
    return sign | (uint64_t)(2 * bias + 1) << width;
  /* Keep two bits more than fit: a half, and whether there is anything below that. */
  const int subnormal_shift = biased < 1 ? 1 - biased : 0;
  const uint64_t wide = shift_sticky(number.significand, 61 - width + subnormal_shift);
  const uint64_t rounded = (wide + 1 + (wide >> 2 & 1)) >> 2;
  /* The implicit bit adds one to the exponent, and so does a carry out of the rounding. */
  return sign | (((uint64_t)(biased + subnormal_shift - 1) << width) + rounded);
}

struct soft_float dvt_soft_from_integer(bool negative, uint64_t magnitude)
{
  return normalised(negative, 0, magnitude);
}

bool dvt_soft_truncate(struct soft_float number, uint64_t *magnitude)
{
  if (number.kind > SOFT_FINITE || number.exponent > 0)
    return false;
  *magnitude = number.exponent <= -64 ? 0 : number.significand >> -number.exponent;
  return true;
}

static bool is_smaller(struct soft_float left, struct soft_float right)
{
  if (left.kind != right.kind)
    return left.kind < right.kind;
  return left.exponent != right.exponent ? left.exponent < right.exponent
                                         : left.significand < right.significand;
}

struct soft_float dvt_soft_add(struct soft_float left, struct soft_float right)
{
  const bool opposed = left.negative != right.negative, exchange = is_smaller(left, right);
  const struct soft_float large = exchange ? right : left, small = exchange ? left : right;
  if (opposed && !is_smaller(small, large))
    return large.kind == SOFT_INFINITE ? not_a_number : special(SOFT_ZERO, false);
  if (large.kind != SOFT_FINITE || small.kind != SOFT_FINITE)
    return large;
  const uint64_t first = large.significand >> 1;
  const uint64_t second = shift_sticky(small.significand, large.exponent - small.exponent + 1);
  return normalised(large.negative, large.exponent + 1, opposed ? first - second : first + second);
}

uint64_t dvt_multiply_high(uint64_t left, uint64_t right)
{
  const uint64_t left_low = (uint32_t)left, right_low = (uint32_t)right;
  const uint64_t first = (left >> 32) * right_low + (left_low * right_low >> 32);
  const uint64_t second = left_low * (right >> 32) + (uint32_t)first;
  return (left >> 32) * (right >> 32) + (first >> 32) + (second >> 32);
}

struct soft_float dvt_soft_multiply(struct soft_float left, struct soft_float right)
{
  const bool negative = left.negative != right.negative;
  const bool has_zero = left.kind == SOFT_ZERO || right.kind == SOFT_ZERO;
  if (left.kind == SOFT_INFINITE || right.kind == SOFT_INFINITE)
    return has_zero ? not_a_number : special(SOFT_INFINITE, negative);
  const bool inexact = left.significand * right.significand != 0;
  return normalised(negative, left.exponent + right.exponent + 64,
                    dvt_multiply_high(left.significand, right.significand) | inexact);
}

struct soft_float dvt_soft_divide(struct soft_float left, struct soft_float right)
{
  const bool negative = left.negative != right.negative;
  if (left.kind == right.kind && left.kind != SOFT_FINITE)
    return not_a_number;
  if (left.kind != right.kind)
    return special(left.kind < right.kind ? SOFT_ZERO : SOFT_INFINITE, negative);
  const uint64_t divisor = right.significand >> 1;
  uint64_t remainder = left.significand >> 1, quotient = 0;
  for (int i = 0; i < 64; i++) {
    const bool fits = remainder >= divisor;
    quotient = quotient << 1 | fits;
    remainder = (fits ? remainder - divisor : remainder) << 1;
  }
  return normalised(negative, left.exponent - right.exponent - 63, quotient | (remainder != 0));
}

/* Digit by digit: each two bits of the operand, and of the zeros after it, give one of the root. */
struct soft_float dvt_soft_sqrt(struct soft_float number)
{
  enum { DIGITS = 60 };
  if (number.kind != SOFT_ZERO && number.negative)
    return not_a_number;
  if (number.kind != SOFT_FINITE)
    return number;
  const int odd = number.exponent % 2 != 0;
  uint64_t rest = number.significand >> odd, root = 0, remainder = 0;
  for (int i = 0; i < DIGITS; i++, rest <<= 2) {
    const uint64_t trial = root << 2 | 1;
    remainder = remainder << 2 | rest >> 62;
    root = root << 1 | (remainder >= trial);
    remainder -= remainder >= trial ? trial : 0;
  }
  return normalised(false, (number.exponent + odd) / 2 + 32 - DIGITS, root | (remainder != 0));
}

struct soft_float dvt_soft_round(struct soft_float number, bool downwards)
{
  if (number.kind != SOFT_FINITE || number.exponent >= 0)
    return number;
  const bool below_one = number.exponent <= -64;
  const uint64_t whole = below_one ? 0 : number.significand >> -number.exponent;
  const bool has_fraction = below_one || whole << -number.exponent != number.significand;
  return normalised(number.negative, 0, whole + (has_fraction && number.negative == downwards));
}

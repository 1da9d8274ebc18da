/* Numbers as text and as bits. Neither may depend on the caller's locale or floating-point modes.
   The C library converts between floats and text, in the default environment. All other rounding
   is done with integer arithmetic. */
#include "ir/literal.h"

#include "ir/text/lexer.h"
#include "ir/type.h"
#include "support/environment.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { F32_FRACTION_BITS = 23, F64_FRACTION_BITS = 52 };
enum { F32_LEAST_EXPONENT = -149, F64_LEAST_EXPONENT = -1074 }; /* of the smallest subnormal */
static const uint32_t f32_infinity = 0x7f800000;
static const uint64_t f64_infinity = 0x7ff0000000000000;

static void apply_sign(struct dvt_literal *literal)
{
  literal->as_f32 |= (uint32_t)literal->negative << 31;
  literal->as_f64 |= (uint64_t)literal->negative << 63;
}

/* The encoding of SIGNIFICAND * 2^EXPONENT as an f32 or an f64, rounded to nearest, ties to even.
 */
static uint64_t round_to_float(uint64_t significand, int exponent, bool is_narrow)
{
  if (!significand)
    return 0;
  const int fraction_bits = is_narrow ? F32_FRACTION_BITS : F64_FRACTION_BITS;
  const int least_exponent = is_narrow ? F32_LEAST_EXPONENT : F64_LEAST_EXPONENT;
  const uint64_t infinity = is_narrow ? f32_infinity : f64_infinity;
  int dropped = 63 - __builtin_clzll(significand) - fraction_bits;
  if (exponent + dropped < least_exponent)
    dropped = least_exponent - exponent; /* a subnormal */
  if (dropped >= 64)
    return 0;
  uint64_t kept = dropped > 0 ? significand >> dropped : significand << -dropped;
  if (dropped > 0) {
    const uint64_t rest = significand << (64 - dropped), half = (uint64_t)1 << 63;
    kept += rest > half || (rest == half && (kept & 1));
  }
  /* KEPT's leading bit, and any carry out of it, add to the exponent's field. */
  const uint64_t bits = ((uint64_t)(exponent + dropped - least_exponent) << fraction_bits) + kept;
  return bits < infinity ? bits : infinity;
}

/* The f64 that equals an f32 which is no NaN. */
static uint64_t widen(uint32_t bits)
{
  const uint64_t sign = (uint64_t)(bits >> 31) << 63;
  const uint32_t leading_bit = 1U << F32_FRACTION_BITS, fraction = bits & (leading_bit - 1);
  const int biased = (int)((bits & f32_infinity) >> F32_FRACTION_BITS);
  if ((bits & f32_infinity) == f32_infinity)
    return sign | f64_infinity;
  return sign |
         (biased ? round_to_float(leading_bit | fraction, biased - 1 + F32_LEAST_EXPONENT, false)
                 : round_to_float(fraction, F32_LEAST_EXPONENT, false));
}

static void set_floats_from_magnitude(struct dvt_literal *literal)
{
  literal->as_f32 = (uint32_t)round_to_float(literal->magnitude, 0, true);
  literal->as_f64 = round_to_float(literal->magnitude, 0, false);
}

struct dvt_literal dvt_literal_from_int(int64_t value)
{
  struct dvt_literal literal = {.is_integer = true,
                                .negative = value < 0,
                                .magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value};
  set_floats_from_magnitude(&literal);
  apply_sign(&literal);
  return literal;
}

struct dvt_literal dvt_literal_from_double(double value)
{
  struct dvt_literal literal = {0};
  memcpy(&literal.as_f64, &value, sizeof value);
  literal.negative = literal.as_f64 >> 63;
  const uint64_t leading_bit = (uint64_t)1 << F64_FRACTION_BITS;
  const uint64_t fraction = literal.as_f64 & (leading_bit - 1);
  const int biased = (int)((literal.as_f64 & f64_infinity) >> F64_FRACTION_BITS);
  if ((literal.as_f64 & f64_infinity) == f64_infinity) {
    /* A NaN becomes quiet, and keeps the top of its payload. */
    const uint64_t payload = fraction ? fraction | leading_bit / 2 : 0;
    literal.as_f32 = f32_infinity | (uint32_t)(payload >> (F64_FRACTION_BITS - F32_FRACTION_BITS));
  } else if (biased) {
    literal.as_f32 =
        (uint32_t)round_to_float(leading_bit | fraction, biased - 1 + F64_LEAST_EXPONENT, true);
    literal.beyond_f32 = literal.as_f32 == f32_infinity;
  }
  apply_sign(&literal);
  return literal;
}

static bool is_hexadecimal(const char *text)
{
  return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

static bool read_integer(const char *text, const char *end, struct dvt_literal *literal)
{
  const int base = is_hexadecimal(text) ? 16 : 10;
  text += base == 16 ? 2 : 0;
  if (text >= end)
    return false;
  uint64_t value = 0;
  bool overflowed = false;
  for (; text < end; text++) {
    const int digit = dvt_hex_digit(*text);
    if (digit < 0 || digit >= base)
      return false;
    overflowed |= __builtin_mul_overflow(value, base, &value);
    overflowed |= __builtin_add_overflow(value, digit, &value);
  }
  literal->magnitude = value;
  literal->beyond_64_bits = overflowed;
  return true;
}

static bool read_finite_float(const char *text, const char *end, struct dvt_literal *literal)
{
  if (!dvt_is_digit(text[*text == '.']))
    return false;
  char *stop;
  struct dvt_environment callers;
  dvt_environment_enter(&callers);
  const float narrow = strtof(text, NULL);
  const double wide = strtod(text, &stop);
  memcpy(&literal->as_f32, &narrow, sizeof narrow);
  memcpy(&literal->as_f64, &wide, sizeof wide);
  dvt_environment_leave(&callers);
  const bool has_suffix = stop + 1 == end && (*stop == 'f' || *stop == 'F');
  if (has_suffix)
    literal->as_f64 = widen(literal->as_f32);
  literal->beyond_f32 = literal->as_f32 == f32_infinity;
  literal->beyond_f64 = literal->as_f64 == f64_infinity;
  return has_suffix || stop == end;
}

/* inf, nan, or nan.0x123, which gives the bits of the fraction. */
static bool read_named_float(const char *text, const char *end, struct dvt_literal *literal)
{
  const bool is_nan = strncmp(text, "nan", 3) == 0;
  if (!is_nan && strncmp(text, "inf", 3) != 0)
    return false;
  literal->as_f32 = f32_infinity;
  literal->as_f64 = f64_infinity;
  if (end - text == 3) {
    literal->as_f32 |= (uint32_t)is_nan << (F32_FRACTION_BITS - 1);
    literal->as_f64 |= (uint64_t)is_nan << (F64_FRACTION_BITS - 1);
    return true;
  }
  if (!is_nan || text[3] != '.' || !read_integer(text + 4, end, literal) ||
      literal->beyond_64_bits || !literal->magnitude)
    return false;
  literal->beyond_f32 = literal->magnitude >> F32_FRACTION_BITS;
  literal->beyond_f64 = literal->magnitude >> F64_FRACTION_BITS;
  literal->as_f32 |= (uint32_t)literal->magnitude;
  literal->as_f64 |= literal->magnitude;
  return true;
}

bool dvt_literal_read(const char *text, size_t length, struct dvt_literal *literal)
{
  const char *end = text + length;
  *literal =
      (struct dvt_literal){.negative = *text == '-', .text = text, .length = (uint32_t)length};
  text += *text == '-' || *text == '+';
  literal->is_integer = read_integer(text, end, literal);
  if (literal->is_integer && !literal->beyond_64_bits)
    set_floats_from_magnitude(literal);
  else if (!read_named_float(text, end, literal) && !read_finite_float(text, end, literal))
    return false;
  apply_sign(literal);
  return true;
}

static void print_finite_float(struct dvt_text *text, bool is_narrow, uint64_t bits)
{
  const uint64_t wide_bits = is_narrow ? widen((uint32_t)bits) : bits;
  double value;
  memcpy(&value, &wide_bits, sizeof value);
  char digits[40];
  struct dvt_environment callers;
  dvt_environment_enter(&callers);
  for (int precision = is_narrow ? 6 : 15; precision <= 17; precision++) {
    (void)snprintf(digits, sizeof digits, "%.*g", precision, value);
    if ((is_narrow ? strtof(digits, NULL) : strtod(digits, NULL)) == value)
      break;
  }
  dvt_environment_leave(&callers);
  dvt_text_add(text, digits);
  if (!strpbrk(digits, ".e"))
    dvt_text_add(text, ".0");
}

static void print_float(struct dvt_text *text, const struct dvt_type *type, uint64_t bits)
{
  const bool is_narrow = type->kind == DVT_F32;
  const uint64_t infinity = is_narrow ? f32_infinity : f64_infinity;
  if ((bits & infinity) != infinity) {
    print_finite_float(text, is_narrow, bits);
    return;
  }
  const uint64_t quiet = (uint64_t)1 << ((is_narrow ? F32_FRACTION_BITS : F64_FRACTION_BITS) - 1);
  const uint64_t fraction = bits & (2 * quiet - 1);
  dvt_text_add(text, dvt_type_sign_extend(type, bits) < 0 ? "-" : "");
  dvt_text_add(text, fraction ? "nan" : "inf");
  if (fraction && fraction != quiet)
    dvt_text_printf(text, ".0x%" PRIx64, fraction);
}

void dvt_literal_print(struct dvt_text *text, const struct dvt_type *type, uint64_t bits)
{
  if (dvt_type_is_float(type))
    print_float(text, type, bits);
  else
    dvt_text_add_int(text, dvt_type_sign_extend(type, bits));
}

static const char *spell(dvt_context *ctx, const struct dvt_literal *literal)
{
  enum { LONGEST = 60 };
  struct dvt_text text = {.arena = ctx->arena};
  if (literal->text) {
    dvt_text_add_bytes(&text, literal->text, literal->length < LONGEST ? literal->length : LONGEST);
    dvt_text_add(&text, literal->length > LONGEST ? "..." : "");
  } else if (literal->is_integer) {
    dvt_text_printf(&text, "%s%" PRIu64, literal->negative ? "-" : "", literal->magnitude);
  } else {
    print_float(&text, &dvt_scalar_types[DVT_F64], literal->as_f64);
  }
  return text.bytes;
}

void dvt_literal_report_malformed(dvt_context *ctx, dvt_location where,
                                  const struct dvt_literal *literal)
{
  dvt_error(ctx, where, "'%s' is not a number; write one like -42, 0x2a, 1.5e3, inf or nan",
            spell(ctx, literal));
}

static bool encode_integer(dvt_context *ctx, dvt_location where, const struct dvt_literal *literal,
                           const struct dvt_type *type, uint64_t *bits)
{
  const uint64_t mask = UINT64_MAX >> (64 - dvt_type_bits(type));
  if (!literal->is_integer) {
    dvt_error(ctx, where, "%s is a float, but %s is needed here; write an integer",
              spell(ctx, literal), type->name);
    return false;
  }
  if (literal->beyond_64_bits || literal->magnitude > (literal->negative ? mask / 2 + 1 : mask)) {
    dvt_error(ctx, where, "%s does not fit %s; use a value from -%" PRIu64 " to %" PRIu64,
              spell(ctx, literal), type->name, mask / 2 + 1, mask);
    return false;
  }
  *bits = (literal->negative ? 0 - literal->magnitude : literal->magnitude) & mask;
  return true;
}

bool dvt_literal_encode(dvt_context *ctx, dvt_location where, const struct dvt_literal *literal,
                        const struct dvt_type *type, uint64_t *bits)
{
  if (dvt_type_is_integer(type))
    return encode_integer(ctx, where, literal, type, bits);
  if (dvt_type_is_float(type)) {
    *bits = type->kind == DVT_F32 ? literal->as_f32 : literal->as_f64;
    if (!(type->kind == DVT_F32 ? literal->beyond_f32 : literal->beyond_f64))
      return true;
    dvt_error(ctx, where, "%s does not fit %s; use a smaller value, or inf", spell(ctx, literal),
              type->name);
  } else if (type->kind == DVT_PTR) {
    *bits = 0;
    if (literal->is_integer && !literal->magnitude && !literal->beyond_64_bits)
      return true;
    dvt_error(ctx, where, "%s is not a ptr: the only ptr literal is 0; convert it with inttoptr",
              spell(ctx, literal));
  } else {
    dvt_error(ctx, where, "%s is a number, but a struct is needed here; build one with make",
              spell(ctx, literal));
  }
  return false;
}

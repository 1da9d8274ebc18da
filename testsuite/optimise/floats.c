/* Soft float against the host's own arithmetic, on edge values and random ones. */
#include "lowering/optimise/scalar/soft_float.h"
#include "testsuite/lib/unit.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { TRIALS = 100000 };

static uint64_t state = 1;

static uint64_t random_bits(void)
{
  state = state * 6364136223846793005 + 1442695040888963407;
  const uint64_t mixed = (state ^ state >> 31) * 0x9e3779b97f4a7c15;
  return mixed ^ mixed >> 29;
}

/* Never a NaN. The exponents gather at both ends and in the middle, and the fractions have runs of
   zeros and ones, so that results tie, cancel, overflow and are subnormal. */
static uint64_t random_float(bool wide)
{
  const unsigned width = wide ? 52 : 23;
  const uint64_t top = wide ? 2047 : 255, near = random_bits() % 4, far = random_bits() % 70;
  const uint64_t exponents[] = {near,          top - near,         top / 2 + near,
                                top / 2 + far, top / 2 - far,      top / 4 - far / 3,
                                far,           random_bits() % top};
  const uint64_t exponent = exponents[random_bits() % DVT_LENGTH(exponents)];
  uint64_t fraction = random_bits();
  const uint64_t style = random_bits();
  fraction = style & 1 ? fraction << (style >> 8) % 64 : fraction >> (style >> 8) % 64;
  fraction = (style & 2 ? ~fraction : fraction) & (((uint64_t)1 << width) - 1);
  if (exponent == top || (style & 0x70) == 0)
    fraction = 0;
  return (style >> 2 & 1) << (wide ? 63 : 31) | exponent << width | fraction;
}

static double decode(bool wide, uint64_t bits)
{
  const uint32_t low = (uint32_t)bits;
  float narrow;
  double number;
  memcpy(&narrow, &low, sizeof narrow);
  memcpy(&number, &bits, sizeof number);
  return wide ? number : narrow;
}

/* A double has over twice a float's digits, so rounding to one and then the other is harmless. */
static bool agrees(bool wide, struct soft_float found, double expected)
{
  if (found.kind == SOFT_NAN || isnan(expected))
    return found.kind == SOFT_NAN && isnan(expected);
  const double number = decode(wide, dvt_soft_pack(&dvt_scalar_types[DVT_F32 + wide], found));
  expected = wide ? expected : (float)expected;
  return number == expected && !signbit(number) == !signbit(expected);
}

static bool converts(bool wide, struct soft_float soft, double host)
{
  uint64_t magnitude = 0, integer = random_bits();
  integer >>= random_bits() % 64;
  const bool fits = dvt_soft_truncate(soft, &magnitude);
  return fits == (fabs(host) < 0x1p64) && (!fits || magnitude == (uint64_t)fabs(host)) &&
         agrees(!wide, soft, host) &&
         agrees(wide, dvt_soft_from_integer(false, integer),
                wide ? (double)integer : (float)integer);
}

static void check_type(bool wide)
{
  const struct dvt_type *type = &dvt_scalar_types[DVT_F32 + wide];
  static const char *const names[] = {"add", "mul", "div", "sqrt", "floor", "ceil", "conversion"};
  unsigned wrong[DVT_LENGTH(names)] = {0};
  for (unsigned i = 0; i < TRIALS; i++) {
    const uint64_t first = random_float(wide), second = random_float(wide);
    const struct soft_float left = dvt_soft_unpack(type, first);
    const struct soft_float right = dvt_soft_unpack(type, second);
    const double x = decode(wide, first), y = decode(wide, second);
    if (!wide || FLT_EVAL_METHOD == 0) { /* an x87 rounds a double twice */
      wrong[0] += !agrees(wide, dvt_soft_add(left, right), x + y);
      wrong[1] += !agrees(wide, dvt_soft_multiply(left, right), x * y);
      wrong[2] += !agrees(wide, dvt_soft_divide(left, right), x / y);
      wrong[3] += !agrees(wide, dvt_soft_sqrt(left), sqrt(x));
    }
    wrong[4] += !agrees(wide, dvt_soft_round(left, true), floor(x));
    wrong[5] += !agrees(wide, dvt_soft_round(left, false), ceil(x));
    wrong[6] += !converts(wide, left, x);
  }
  for (size_t i = wide && FLT_EVAL_METHOD != 0 ? 4 : 0; i < DVT_LENGTH(names); i++)
    CHECK(wrong[i] == 0, "soft %s of %s is the host's", names[i], type->name);
}

int main(void)
{
  check_type(false);
  check_type(true);
  return unit_status();
}

/* What only C has: nested functions, and functions with no prototype. */
/* { dg-do run } */
/* { dg-options "-std=gnu17" } */
#include "../check.h"

static long siblings(long step)
{
  auto long narrow(long n, long sum);
  long wide(long n, WIDE_PARAMETERS)
  {
    TAIL return narrow(n - 1, WIDE_SUM + step);
  }
  long narrow(long n, long sum)
  {
    if (n == 0)
      return sum;
    TAIL return wide(n, WIDE_ARGUMENTS(sum));
  }
  return narrow(STEPS, 0) + 1;
}

/* clang-format off */
static int old_two();
static int old_one(n, small, real) int n; char small; float real;
{
  if (n == 0)
    return small + real;
  if (n % 2)
    TAIL return old_one(n - 1, small, real);
  TAIL return old_two(n - 1, 1., 2., 3., 4., 5., 6., 7., 8., real, small);
}
static int old_two(n, a, b, c, d, e, f, g, h, real, small)
  int n; double a, b, c, d, e, f, g, h; float real; char small;
{
  TAIL return old_one(n + (int)(a + b + c + d + e + f + g + h) - 36, small, real);
}
/* clang-format on */

int main(void)
{
  CHECK(siblings(2) == 2 * STEPS + 1);
  CHECK(old_one(STEPS, 3, 4.0) == 7);
  return 0;
}

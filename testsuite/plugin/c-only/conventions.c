/* Functions that have a convention, an instruction set or a linkage of their own. */
/* { dg-do run } */
#include "../check.h"

#if defined __x86_64__
#define ONE __attribute__((ms_abi))
#define OTHER __attribute__((target("sse4.2")))
#elif defined __i386__
#define ONE __attribute__((stdcall))
#define OTHER __attribute__((regparm(3)))
#elif defined __arm__
#define ONE __attribute__((target("arm"), pcs("aapcs")))
#define OTHER __attribute__((target("thumb")))
#elif defined __mips__
#define ONE __attribute__((mips16))
#define OTHER __attribute__((nomips16))
#else
#define ONE __attribute__((optimize("O1")))
#define OTHER __attribute__((noinline, noclone))
#endif

OTHER static double wide(long n, double sum, WIDE_PARAMETERS);
static __typeof__(wide) *volatile to_wide = wide;

ONE static double narrow(long n, double sum)
{
  if (n == 0)
    return sum;
  if (n % 2)
    TAIL return wide(n, sum, WIDE_ARGUMENTS(1));
  TAIL return to_wide(n, sum, WIDE_ARGUMENTS(1));
}
OTHER static double wide(long n, double sum, WIDE_PARAMETERS)
{
  TAIL return narrow(n - 1, sum + WIDE_SUM);
}

__attribute__((weak)) long weak(long n);
static long aliased(WIDE_PARAMETERS)
{
  TAIL return weak(WIDE_SUM - 1);
}
long alias(WIDE_PARAMETERS) __attribute__((alias("aliased")));
long weak(long n)
{
  if (n == 0)
    return 3;
  TAIL return alias(WIDE_ARGUMENTS(n));
}

/* GCC would drop a call to either, if it saw that the result is not stored. */
__attribute__((const)) static long constant(long n);
__attribute__((pure)) static long pure(WIDE_PARAMETERS)
{
  TAIL return constant(WIDE_SUM - 1);
}
static long constant(long n)
{
  if (n == 0)
    return 4;
  TAIL return pure(WIDE_ARGUMENTS(n));
}

int main(void)
{
  CHECK(narrow(STEPS, 0) == STEPS);
  CHECK(weak(STEPS) == 3 && constant(STEPS) == 4);
  return 0;
}

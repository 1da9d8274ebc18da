/* Functions with tail calls, where the optimisers meet them at ordinary calls. */
/* { dg-do run } */
#include "../check.h"

struct big {
  long words[8];
};

static long wide(long n, WIDE_PARAMETERS);
static long (*volatile to_wide)(long, WIDE_PARAMETERS) = wide;

static inline long narrow(long n)
{
  if (n == 0)
    return 7;
  if (n % 2)
    TAIL return wide(n, WIDE_ARGUMENTS(1));
  TAIL return to_wide(n, WIDE_ARGUMENTS(1));
}

static long wide(long n, WIDE_PARAMETERS)
{
  TAIL return narrow(n - WIDE_SUM);
}

static struct big other(long n);
__attribute__((always_inline)) static inline struct big forced(long n)
{
  if (n == 0) {
    const struct big seven = {{7}};
    return seven;
  }
  TAIL return other(n - 1);
}

static struct big other(long n)
{
  TAIL return forced(n);
}

/* Too large to inline, so its calls must go back to the function that jumps. */
__attribute__((noinline)) static long sum_of(volatile char *bytes)
{
  return bytes[0];
}

enum { OVER_HALF_THE_STACK = 140000 };

__attribute__((noinline)) static long second_half(long n)
{
  volatile char bytes[OVER_HALF_THE_STACK];
  bytes[0] = (char)n;
  return sum_of(bytes);
}

long first_half(long n)
{
  volatile char bytes[OVER_HALF_THE_STACK];
  bytes[0] = (char)n;
  TAIL return second_half(sum_of(bytes));
}

/* GCC would make a loop of the recursion, and add the ones after the tail call. */
static long (*volatile to_narrow)(long) = narrow;

long counts_to_jump(long n)
{
  if (n == 0)
    TAIL return to_narrow(STEPS);
  return 1 + counts_to_jump(n - 1);
}

static long bounced(long n);
static long (*volatile to_bounced)(long) = bounced;

static long starts_chain(long n, WIDE_PARAMETERS)
{
  TAIL return to_bounced(n + WIDE_SUM);
}
static long (*volatile to_starts_chain)(long, WIDE_PARAMETERS) = starts_chain;

static long bounced(long n)
{
  if (n == 0)
    TAIL return to_wide(1, WIDE_ARGUMENTS(1));
  if (n < 0)
    TAIL return to_starts_chain(-n, WIDE_ARGUMENTS(0));
  return 2 * bounced(n - 1);
}

int main(void)
{
  volatile long steps = STEPS, five = 5;
  CHECK(narrow(steps) + narrow(steps + 1) + narrow(0) == 21);
  CHECK(forced(steps).words[0] + forced(0).words[0] == 14);
  CHECK(first_half(five) == 5);
  CHECK(counts_to_jump(five) == 12);
  CHECK(to_bounced(-five) == 7 * 32);
  return 0;
}

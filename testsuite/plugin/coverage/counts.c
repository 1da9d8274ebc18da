/* A call of each form. A line's comment says how many times it runs. */
/* clang-format off */
#include "../check.h"

struct big { long words[8]; };
static volatile long one = 1;
static long wide(long n, WIDE_PARAMETERS);
static long (*volatile to_wide)(long, WIDE_PARAMETERS) = wide;

__attribute__((noinline)) long loop(long n) /* 40001 */
{
  if (n == 0) /* 40001 */
    return one; /* 1 */
  TAIL return loop(n - one); /* 40000 */
}

long padded(long n) /* 40001 */
{
  if (n == 0) /* 40001 */
    return 2 * one; /* 1 */
  if (n % 4) /* 40000 */
    TAIL return wide(n, WIDE_ARGUMENTS(1)); /* 30000 */
  TAIL return to_wide(n, WIDE_ARGUMENTS(1)); /* 10000 */
}

static long wide(long n, WIDE_PARAMETERS) /* 40000 */
{
  TAIL return padded(n - WIDE_SUM); /* 40000 */
}

struct big pong(long n);
struct big ping(long n) /* 40001 */
{
  if (n == 0) /* 40001 */
    return (struct big){{4}}; /* 1 */
  TAIL return pong(n - 1); /* 40000 */
}

struct big pong(long n) /* 40000 */
{
  TAIL return ping(n); /* 40000 */
}

/* The commonest target of this call is an ordinary function, and small. */
static long leaf(long n)
{
  return n + 1; /* 40000 */
}
static long (*volatile to_leaf)(long) = leaf;

long calls_leaf(long n)
{
  TAIL return to_leaf(n); /* 40000 */
}
static long (*volatile to_calls_leaf)(long) = calls_leaf;

int main(void)
{
  volatile long steps = 40000;
  long sum = 0;
  for (long i = 0; i < 40000; i++)
    sum = i % 2 ? calls_leaf(sum) : to_calls_leaf(sum);
  return sum + loop(steps) + padded(steps) + ping(steps).words[0] != 40007; /* 1 */
}

/* Each form of call, and the kinds of argument and result that decide between them. */
/* { dg-do run } */
#include "../check.h"
#include <stdarg.h>
#include <string.h>

static long swap_loop(long n, long x, long y, signed char small)
{
  const long *address = &y;
  if (n == 0)
    return x * 100 + *address * 10 + small;
  TAIL return swap_loop(n - 1, y, x, -small);
}

static long narrow(long n, long sum);
static long wide(long n, WIDE_PARAMETERS)
{
  TAIL return narrow(n - 1, WIDE_SUM + 1);
}
static long narrow(long n, long sum)
{
  if (n == 0)
    return sum;
  TAIL return wide(n, WIDE_ARGUMENTS(sum));
}

/* The chain comes back through the entry of a padded function. */
long entry(long n, long sum);
static long (*volatile to_entry)(long, long) = entry;
static long behind_entry(long n, WIDE_PARAMETERS)
{
  TAIL return to_entry(n - 1, WIDE_SUM + 1);
}
long entry(long n, long sum)
{
  if (n == 0)
    return sum;
  TAIL return behind_entry(n, WIDE_ARGUMENTS(sum));
}

static int visits;
static void void_wide(long n, WIDE_PARAMETERS);
static void (*volatile to_void_wide)(long, WIDE_PARAMETERS) = void_wide;
static void void_narrow(long n)
{
  if (n > 0)
    TAIL return to_void_wide(n, WIDE_ARGUMENTS(1));
}
static void void_wide(long n, WIDE_PARAMETERS)
{
  visits += WIDE_SUM;
  TAIL return void_narrow(n - 1);
}

/* Arguments that are larger than a new record, swapped, with a result in memory. */
struct block {
  long words[70];
};
struct odd {
  char bytes[13];
};
static struct block small_step(long n, struct odd odd);
static struct block large_step(long n, struct block x, struct odd odd, struct block y)
{
  if (n % 3)
    TAIL return large_step(n - 1, y, odd, x);
  CHECK(x.words[69] + y.words[69] == 3 && x.words[0] == y.words[0]);
  TAIL return small_step(n - 1, odd);
}
static struct block small_step(long n, struct odd odd)
{
  struct block x = {{n}}, y = {{n}};
  x.words[69] = 1, y.words[69] = 2, x.words[1] = odd.bytes[12];
  if (n <= 0)
    return x;
  TAIL return large_step(n, x, odd, y);
}

static int blocks_two(struct block x, struct odd odd, struct block y, int n);
static int blocks_one(int n, struct block x, struct block y, struct odd odd)
{
  if (n == 0)
    return x.words[69] * 100 + y.words[0] * 10 + odd.bytes[12];
  TAIL return blocks_two(y, odd, x, n - 1);
}
static int blocks_two(struct block x, struct odd odd, struct block y, int n)
{
  TAIL return blocks_one(n, x, y, odd);
}

typedef int vector __attribute__((vector_size(32)));
#define ROUND_TRIP(name, type)                                                                     \
  static type name(long n, type x);                                                                \
  static type name##_wide(long n, WIDE_PARAMETERS, type x)                                         \
  {                                                                                                \
    TAIL return name(n - 1 + WIDE_SUM, x);                                                         \
  }                                                                                                \
  static type name(long n, type x)                                                                 \
  {                                                                                                \
    static __typeof__(name##_wide) *volatile pointer = name##_wide;                                \
    if (n == 0)                                                                                    \
      return x;                                                                                    \
    if (n % 2)                                                                                     \
      TAIL return name##_wide(n, WIDE_ARGUMENTS(0), x);                                            \
    TAIL return pointer(n, WIDE_ARGUMENTS(0), x);                                                  \
  }
struct mixed {
  double real;
  int whole;
};
ROUND_TRIP(chars, signed char)
ROUND_TRIP(extended, long double)
ROUND_TRIP(complexes, _Complex double)
ROUND_TRIP(vectors, vector)
ROUND_TRIP(mixeds, struct mixed)

static double fixed(int n, double sum);
static double variadic(int n, int count, ...)
{
  va_list list;
  va_start(list, count);
  double sum = 0;
  while (count--)
    sum += va_arg(list, double);
  va_end(list);
  TAIL return fixed(n - 1, sum);
}
static double fixed(int n, double sum)
{
  if (n == 0)
    return sum;
  if (n % 2)
    TAIL return variadic(n, 2, sum, 1.0f);
  TAIL return variadic(n, 11, sum, 1., 1., 1., 1., 1., -1., -1., -1., -1., 0.);
}

static char text[16];
static int to_library(int value)
{
  TAIL return snprintf(text, sizeof text, "%d%d%d%d%d%d%d", 1, 2, 3, 4, 5, 6, value);
}
static void *to_builtin(void *to, const void *from)
{
  TAIL return memcpy(to, from, strlen((const char *)from) + 1);
}
__attribute__((const)) static int square(int x)
{
  return x * x;
}
static int to_const(int x)
{
  if (x < 0) {
    visits = 1;
    TAIL return square(x);
  }
  visits = 1;
  TAIL return square(x);
}
static void to_noreturn(int status)
{
  TAIL return exit(status);
}

int main(void)
{
  CHECK(swap_loop(STEPS + 1, 1, 2, -3) == 213);
  CHECK(narrow(STEPS, 0) == STEPS);
  CHECK(to_entry(STEPS, 0) == STEPS);
  void_narrow(STEPS);
  CHECK(visits == STEPS);

  struct odd odd = {"twelve bytes"};
  odd.bytes[12] = 7;
  struct block x = small_step(STEPS / 10, odd), y = {{4}};
  CHECK(x.words[1] == 7 && x.words[69] == 1);
  CHECK(blocks_one(STEPS / 10 + 1, y, x, odd) == 147);

  CHECK(chars(STEPS, -5) == -5);
  CHECK(extended(STEPS, 1.5L) == 1.5L);
  _Complex double z = 1;
  __imag__ z = 2;
  CHECK(complexes(STEPS, z) == z);
  const vector v = {1, 2, 3, 4, 5, 6, 7, 8};
  CHECK(vectors(STEPS, v)[7] == 8);
  struct mixed m = {0.5, 3};
  m = mixeds(STEPS, m);
  CHECK(m.real == 0.5 && m.whole == 3);
  CHECK(fixed(STEPS, 0) == STEPS);

  CHECK(to_library(7) == 7 && !strcmp(text, "1234567"));
  CHECK(to_builtin(text, "copied") == text && !strcmp(text, "copied"));
  CHECK(to_const(-3) == 9 && visits == 1);
  to_noreturn(0);
  return 1;
}

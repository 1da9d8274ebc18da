/* preserve_none: arguments arrive, and callers lose nothing, whatever the frame. */
/* { dg-do run } */
#include "../check.h"
#include <setjmp.h>
#include <stdarg.h>

#if !__has_attribute(preserve_none)
#error __has_attribute
#endif

#define NONE __attribute__((preserve_none))
#define APART __attribute__((noipa))

static volatile long one = 1;
static volatile double half = 0.5;

APART static long same(long n)
{
  return n;
}

/* Holds enough values across calls to use every register that C preserves. */
#define CROWD(call)                                                                                \
  ({                                                                                               \
    const long p = one, q = one, r = one, s = one, t = one, u = one, v = one, w = one, x = one;    \
    const double y = half, z = half;                                                               \
    const long result = call;                                                                      \
    CHECK(p + 2 * q + 3 * r + 4 * s + 5 * t + 6 * u + 7 * v + 8 * w + 9 * x == 45);                \
    CHECK(y + 3 * z == 2);                                                                         \
    result;                                                                                        \
  })

typedef NONE long handler(long n, WIDE_PARAMETERS);
static handler rotate;
static handler *volatile next = rotate;

NONE static long rotate(long n, WIDE_PARAMETERS)
{
  if (n == 0)
    return CROWD(same(WIDE_SUM + 100 * k));
  TAIL return next(same(n - 1), k, a, b, c, d, e, f, g, h, i, j);
}

/* From C to preserve_none and back. */
NONE static long to_c(long n, double x);
APART static long from_c(long n, double x)
{
  if (n == 0)
    return (long)x;
  TAIL return to_c(n - 1, x + half);
}
NONE static long to_c(long n, double x)
{
  TAIL return from_c(CROWD(same(n)), x);
}

APART static long touch(volatile char *bytes)
{
  return (long)bytes % 64;
}

/* x86-64 needs a register for such a frame. */
APART NONE static long realigned(long n, long a, long b, long c, long d)
{
  volatile char aligned[64] __attribute__((aligned(64))), sized[n % 8 + 1];
  sized[0] = aligned[0] = 0;
  const long zero = touch(aligned) + sized[0];
  touch(sized);
  if (n == 0)
    return a + 10 * b + 100 * c + 1000 * d + zero;
  static NONE long (*volatile again)(long, long, long, long, long) = realigned;
  TAIL return again(n - 1, b, c, d, a + zero);
}

struct pair {
  long first, second;
};
struct big {
  long words[8];
};

APART NONE static struct big mixed(signed char a, struct pair b, float c, __int128 d, struct big e,
                                   _Bool f, long double g, const char *h, short i, long j)
{
  e.words[0] = CROWD(same(a + b.first + b.second + (long)c + (long)(d >> 64) + (long)d +
                          e.words[7] + f + (long)g + *h + i + j));
  return e;
}

APART NONE static long variadic(int count, ...)
{
  va_list list;
  va_start(list, count);
  long sum = 0;
  while (count--)
    sum += va_arg(list, long);
  va_end(list);
  return CROWD(same(sum));
}

static jmp_buf resume;
APART NONE static long leaves(long n)
{
  longjmp(resume, (int)CROWD(same(n)));
}

int main(void)
{
  CHECK(CROWD(rotate(11 * STEPS, WIDE_ARGUMENTS(3))) == 3 - 4500);
  CHECK(CROWD(next(1, WIDE_ARGUMENTS(3))) == 3 + 900);
  CHECK(CROWD(from_c(STEPS, 0)) == STEPS / 2);
  CHECK(CROWD(realigned(STEPS, 1, 2, 3, 4)) == 4321);
  const struct pair pair = {2, 4};
  const struct big big = {{0, 0, 0, 0, 0, 0, 0, 64}};
  CHECK(CROWD(mixed(-1, pair, 8, (__int128)16 << 64 | 32, big, 1, 128, "\2", 256, 512).words[0]) ==
        1024);
  CHECK(CROWD(variadic(9, 1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L)) == 45);
  if (setjmp(resume) != 5)
    leaves(5);
  return 0;
}

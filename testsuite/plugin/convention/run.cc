// preserve_none in C++: thunks, exceptions, and overloading on the type.
// { dg-do run }
#include "../check.h"

#define NONE [[clang::preserve_none]]

struct First {
  virtual ~First() = default;
};
struct Second {
  NONE virtual long narrow(long n, char step) = 0;
};
static Second *volatile second;

struct Both : First, Second {
  long answer = 7;
  NONE long narrow(long n, char step) override
  {
    if (n == 0 && step == 2)
      throw answer;
    if (n == 0)
      return answer;
    TAIL return wide(n, step, WIDE_ARGUMENTS(0), WIDE_ARGUMENTS(0));
  }
  NONE long wide(long n, char step, WIDE_PARAMETERS, long, long, long, long, long, long, long, long,
                 long, long, long last)
  {
    TAIL return second->narrow(n - step + WIDE_SUM + last + 45, step);
  }
};

static int kind(long (*)(long))
{
  return 1;
}
static int kind(__attribute__((preserve_none)) long (*)(long))
{
  return 2;
}
static long plain(long n)
{
  return n;
}
NONE static long none(long n)
{
  return n;
}

static volatile long one = 1;

// A C function's registers must be as they were, when the callee throws too.
__attribute__((noinline)) static long catches()
{
  const long a = one, b = one, c = one, d = one;
  try {
    return second->narrow(STEPS, 2);
  } catch (long thrown) {
    return thrown + a + 2 * b + 3 * c + 4 * d;
  }
}

int main()
{
  Both both;
  second = &both;
  const long a = one, b = one, c = one, d = one, e = one;
  CHECK(second->narrow(STEPS, 1) == 7);
  CHECK(catches() == 17);
  CHECK(a + 2 * b + 3 * c + 4 * d + 5 * e == 15);
  CHECK(kind(plain) == 1 && kind(none) == 2);
}

// Members, virtual functions, templates, lambdas, classes as results, and exceptions.
// { dg-do run }
#include "../check.h"

struct Counter {
  long sum = 0;
  long narrow(long n)
  {
    if (n == 0)
      return sum;
    if (n % 2) [[gnu::musttail]]
      return wide(n, WIDE_ARGUMENTS(1));
    [[clang::musttail]] return (this->*member)(n, WIDE_ARGUMENTS(1));
  }
  long wide(long n, WIDE_PARAMETERS)
  {
    sum += WIDE_SUM;
    [[using gnu: musttail]] return narrow(n - 1);
  }
  long (Counter::*volatile member)(long, WIDE_PARAMETERS) = &Counter::wide;
};

struct Ping {
  virtual long ping(long n, long sum) = 0;
};
struct Pong {
  virtual long pong(long n, WIDE_PARAMETERS) = 0;
};
static Ping *volatile pinger;
static Pong *volatile ponger;
// One of the two is reached through a thunk that adjusts `this`.
struct Both : Ping, Pong {
  long step = 2;
  long ping(long n, long sum) override
  {
    if (n == 0)
      return sum;
    [[likely, gnu::musttail]] return ponger->pong(n, WIDE_ARGUMENTS(sum));
  }
  long pong(long n, WIDE_PARAMETERS) override
  {
    TAIL return pinger->ping(n - 1, WIDE_SUM + step);
  }
};

template <typename Result, typename... Rest> Result grow(long n, Result sum, Rest... rest)
{
  if (n == 0)
    return sum;
  if constexpr (sizeof...(rest) < 12)
    TAIL return grow<Result>(n - 1, sum + 1, n, rest...);
  else
    TAIL return grow<Result>(n - 1, sum + 1);
}

template <typename Result> Result nothing_or_something(long n);
template <typename Result> Result other_half(long n)
{
  TAIL return nothing_or_something<Result>(n);
}
template <typename Result> Result nothing_or_something(long n)
{
  if (n == 0)
    return Result();
  TAIL return other_half<Result>(n - 1);
}

static long (*volatile narrow_lambda)(long, long);
static long (*volatile wide_lambda)(long, WIDE_PARAMETERS);

constexpr long constant_sum(long n, long sum)
{
  if (n == 0)
    return sum;
  TAIL return constant_sum(n - 1, sum + 1);
}
static_assert(constant_sum(10, 0) == 10);
static long folded()
{
  TAIL return constant_sum(3, 4);
}

// Must be built once, where the first caller wants it.
struct Pinned {
  static inline int alive;
  const Pinned *self = this;
  long value;
  explicit Pinned(long value) : value(value)
  {
    alive++;
  }
  Pinned(const Pinned &) = delete;
  ~Pinned()
  {
    alive--;
  }
};
static Pinned pinned_two(long n, long value);
static Pinned pinned_one(long n, long value)
{
  if (n == 0)
    return Pinned(value);
  if (n % 2)
    TAIL return pinned_one(n - 1, value + 1);
  TAIL return pinned_two(n - 1, value + 1);
}
static Pinned pinned_two(long n, long value)
{
  {
    const Pinned finished(n);
  }
  TAIL return pinned_one(n, value);
}

struct Empty {
};
struct Pair {
  long first, second;
  Pair(long first = 1, long second = 2) : first(first), second(second)
  {
  }
};
static long &reference_two(Empty, long &place, long n);
static long &reference_one(long n, long &place) noexcept
{
  return n ? ++place : place;
}
static long &reference_two(Empty tag, long &place, long n)
{
  if (n > 1)
    TAIL return reference_two(tag, place, n - 1);
  TAIL return reference_one(n, place);
}
static long &from_noexcept(long &place) noexcept
{
  TAIL return reference_one(1, place);
}

static long throwing(long n, long sum, bool catches);
static long throwing_wide(long n, bool catches, WIDE_PARAMETERS)
{
  if (!catches && n == 1)
    throw WIDE_SUM;
  TAIL return throwing(n - 1, WIDE_SUM, catches);
}
static long (*volatile to_throwing_wide)(long, bool, WIDE_PARAMETERS) = throwing_wide;
static long throwing(long n, long sum, bool catches)
{
  if (n == 0)
    return sum;
  try {
    sum += catches && n % 1000 == 0 ? throwing(3, -2, false) + 100 : 1;
  } catch (long thrown) {
    sum += thrown;
  }
  TAIL return to_throwing_wide(n, catches, WIDE_ARGUMENTS(sum));
}

int main()
{
  static Counter counter;
  CHECK(counter.narrow(STEPS) == STEPS);
  Both both;
  pinger = &both, ponger = &both;
  CHECK(pinger->ping(STEPS, 0) == 2 * STEPS);

  CHECK(grow<long>(STEPS, 0) == STEPS && grow<double>(STEPS, 0.5) == long{STEPS} + 0.5);
  nothing_or_something<void>(STEPS);
  nothing_or_something<Empty>(STEPS);
  CHECK(nothing_or_something<Pair>(STEPS).second == 2);

  narrow_lambda = [](long n, long sum) -> long {
    if (n == 0)
      return sum;
    TAIL return wide_lambda(n, WIDE_ARGUMENTS(sum));
  };
  wide_lambda = [](auto n, WIDE_PARAMETERS) { TAIL return narrow_lambda(n - 1, WIDE_SUM + 1); };
  CHECK(narrow_lambda(STEPS, 0) == STEPS);
  const auto capturing = [limit = long{STEPS}](const auto &self, long n) -> long {
    if (n == limit)
      return n;
    TAIL return self(self, n + 1);
  };
  CHECK(capturing(capturing, 0) == STEPS);

  volatile long steps = STEPS;
  CHECK(constant_sum(steps, 0) == STEPS && folded() == 7);
  {
    const Pinned pinned = pinned_one(STEPS, 0);
    CHECK(pinned.self == &pinned && pinned.value == STEPS && Pinned::alive == 1);
  }
  long place = 0;
  CHECK(&reference_two({}, place, STEPS) == &place && from_noexcept(place) == 2);
  CHECK(throwing(STEPS, 0, true) == STEPS);
}

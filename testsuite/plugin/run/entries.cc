// Chains through the functions that GCC makes, callees defined within their caller, and the mark
// among other attributes.
// { dg-do run }
// { dg-options "-Wno-attributes" }
#include "../check.h"

struct Big {
  long words[8];
};

static long (*volatile narrow_lambda)(long) noexcept;
static long (*volatile wide_lambda)(long, WIDE_PARAMETERS) noexcept;
static Big (*volatile big_lambda)(Big) noexcept;
static void (*volatile void_lambda)(long) noexcept;

static void lambdas()
{
  narrow_lambda = [](long n) noexcept -> long {
    if (n == 0)
      return 7;
    TAIL return wide_lambda(n, WIDE_ARGUMENTS(1));
  };
  wide_lambda = [](auto n, WIDE_PARAMETERS) noexcept { TAIL return narrow_lambda(n - WIDE_SUM); };
  big_lambda = [](Big big) noexcept -> Big {
    if (big.words[7]++ == STEPS)
      return big;
    TAIL return big_lambda(big);
  };
  void_lambda = [](long n) noexcept {
    if (n)
      TAIL return void_lambda(n - 1);
  };
  CHECK(narrow_lambda(STEPS) == 7);
  CHECK(big_lambda({}).words[7] == STEPS + 1);
  void_lambda(STEPS);
}

// No marked call can call this lambda, so its entry may keep a frame.
struct Owner {
  long value;
  ~Owner()
  {
  }
};
static long (*volatile takes_owner)(Owner) = [](Owner owner) -> long {
  TAIL return narrow_lambda(owner.value);
};

struct First {
  virtual ~First() = default;
};
struct Second {
  virtual Big big(long n) = 0;
  virtual long small(long n, char step) = 0;
};
struct Shared {
  virtual long shared(long n) = 0;
  long padding = 0;
};
static Second *volatile second;
static Shared *volatile base;

struct Derived : First, Second, virtual Shared {
  long answer = 7;
  Big big(long n) override
  {
    if (n == 0)
      return {{answer}};
    TAIL return second->big(n - 1);
  }
  long small(long n, char step) override
  {
    if (n == 0)
      return answer;
    TAIL return base->shared(n - step);
  }
  long shared(long n) override
  {
    TAIL return second->small(n, 1);
  }
};

static long calls_its_own(long n)
{
  struct Local {
    static long member(long m)
    {
      TAIL return calls_its_own(m - 1);
    }
  };
  const auto lambda = [](long m) -> long { TAIL return calls_its_own(m - 1); };
  if (n == 0)
    return 7;
  if (n % 3 == 0)
    TAIL return Local::member(n);
  if (n % 3 == 1)
    TAIL return lambda(n);
  TAIL return [](long m, WIDE_PARAMETERS) -> long {
    TAIL return calls_its_own(m - WIDE_SUM);
  }(n, WIDE_ARGUMENTS(1));
}

#define OTHER __attribute__((nomerge))
// clang-format off
static long first(long n);
static long link1(long n) { [[using gnu: musttail, hot]] return first(n); }
static long link2(long n) { [[using gnu: hot, musttail, other(1, (2))]] return link1(n); }
static long link3(long n) { [[using clang: musttail, musttail]] return link2(n); }
static long link4(long n) { [[likely]] [[using gnu: musttail]] [[using clang: musttail]] return link3(n); }
static long link5(long n) { [[gnu::musttail]] [[likely]] return link4(n); }
static long link6(long n) { [[clang::musttail, unlikely, some::thing("]]")]] return link5(n); }
static long link7(long n) { OTHER TAIL OTHER return link6(n); }
static long first(long n) { if (n == 0) return 7; TAIL [[likely]] return link7(n - 1); }
// clang-format on

int main()
{
  lambdas();
  CHECK(takes_owner({STEPS}) == 7);
  Derived object;
  second = &object, base = &object;
  CHECK(second->big(STEPS).words[0] == 7 && second->small(STEPS, 1) == 7);
  CHECK(calls_its_own(STEPS) == 7);
  CHECK(first(STEPS) == 7);
}

/* Prints the processor time of a call in each form. `make bench-plugin` runs it. */
#include "check.h"
#include <time.h>

enum { CALLS = 40000000, ROUNDS = 5 };

/* Keeps the optimiser from working out a chain's result. */
#define OPAQUE(value) __asm__("" : "+r"(value))

/* A cycle of two functions: NAME, and one that takes PARAMETERS and is reached through CALLEE. */
#define CYCLE(name, parameters, total, callee, arguments)                                          \
  static long name(long n, long sum);                                                              \
  static long name##_back(long n, parameters)                                                      \
  {                                                                                                \
    TAIL return name(n - 1, total);                                                                \
  }                                                                                                \
  __attribute__((unused)) static __typeof__(name##_back) *volatile name##_pointer = name##_back;   \
  static long name(long n, long sum)                                                               \
  {                                                                                                \
    if (n == 0)                                                                                    \
      return sum;                                                                                  \
    TAIL return name##_##callee(n - 1, arguments);                                                 \
  }

CYCLE(direct, long sum, sum + 2, back, sum)
CYCLE(indirect, long sum, sum + 2, pointer, sum)
CYCLE(padded, WIDE_PARAMETERS, WIDE_SUM + 2, back, WIDE_ARGUMENTS(sum))
CYCLE(growing, WIDE_PARAMETERS, WIDE_SUM + 2, pointer, WIDE_ARGUMENTS(sum))

static long loop(long n, long sum)
{
  OPAQUE(sum);
  if (n == 0)
    return sum;
  TAIL return loop(n - 1, sum + 1);
}

struct six {
  long words[6];
};
static struct six in_memory(long n, long sum);
static struct six in_memory_back(long n, long sum)
{
  TAIL return in_memory(n - 1, sum + 2);
}
static struct six in_memory(long n, long sum)
{
  if (n == 0)
    return (struct six){{sum}};
  TAIL return in_memory_back(n - 1, sum);
}
static long memory_result(long n, long sum)
{
  return in_memory(n, sum).words[0];
}

static long short_chains(long n, long sum)
{
  for (; n; n -= 2)
    sum = growing(2, sum);
  return sum;
}

static void measure(const char *name, long (*chain)(long, long))
{
  clock_t best = 0;
  for (int round = 0; round < ROUNDS; round++) {
    const clock_t start = clock();
    CHECK(chain(CALLS, 0) == CALLS);
    const clock_t time = clock() - start;
    best = round == 0 || time < best ? time : best;
  }
  printf("%-52s %5.2f ns a call\n", name, 1e9 * (double)best / CLOCKS_PER_SEC / CALLS);
}

int main(void)
{
  measure("loop", loop);
  measure("sibling jumps", direct);
  measure("sibling jumps, one through a pointer", indirect);
  measure("padded clones, 2 and 12 words", padded);
  measure("trampoline to 12 words, sibling jump back to 2", growing);
  measure("the same, in a new chain every two calls", short_chains);
  measure("trampoline both ways, for a six-word result", memory_result);
  return 0;
}

/* Callers whose frames are unusual, or that the optimisers would like to change. */
/* { dg-do run } */
#include "../check.h"
#include <alloca.h>

static long dispatch(long n, long sum);
static long wide(long n, WIDE_PARAMETERS)
{
  TAIL return dispatch(n, WIDE_SUM);
}
static long (*volatile to_wide)(long, WIDE_PARAMETERS) = wide;

static void (*volatile fill)(long *);
static void store_one(long *place)
{
  *place = 1;
}

/* Leaves by a jump, a padded jump or the trampoline. */
#define LEAVE(amount)                                                                              \
  if (n % 3 == 0)                                                                                  \
    TAIL return dispatch(n, sum + (amount));                                                       \
  if (n % 3 == 1)                                                                                  \
    TAIL return wide(n, WIDE_ARGUMENTS(sum + (amount)));                                           \
  TAIL return to_wide(n, WIDE_ARGUMENTS(sum + (amount)))

static long with_array(long n, long sum)
{
  long array[8];
  fill(&array[3]);
  LEAVE(array[3]);
}

static long with_variable_array(long n, long sum)
{
  long array[n % 7 + 1];
  fill(array);
  LEAVE(array[0]);
}

static long with_alloca(long n, long sum)
{
  long *block = (long *)alloca(n % 64 + sizeof(long));
  fill(block);
  LEAVE(*block);
}

static long over_aligned(long n, long sum)
{
  __attribute__((aligned(2048))) long aligned[2];
  long array[n % 3 + 1];
  fill(aligned);
  fill(array);
  CHECK((unsigned long)aligned % 2048 == 0);
  LEAVE(aligned[0] * array[0]);
}

/* A function with a table of labels cannot be cloned. */
static long with_labels(long n, long sum)
{
  static void *const labels[] = {&&even, &&odd};
  goto *labels[n % 2];
odd:
  sum++;
  LEAVE(0);
even:
  LEAVE(1);
}

__attribute__((always_inline)) static inline long inlined(long n, long sum)
{
  LEAVE(1);
}

extern inline __attribute__((gnu_inline, always_inline)) long only_inline(long n, long sum,
                                                                          long (*next)(long, long))
{
  TAIL return next(n, sum + 1);
}

extern inline __attribute__((gnu_inline, always_inline)) long leaf(long sum)
{
  return sum;
}

static long unused_parameters(long n, long sum, long constant, WIDE_PARAMETERS)
{
  (void)a, (void)b, (void)c, (void)d, (void)e, (void)f, (void)g, (void)h, (void)i, (void)j, (void)k;
  TAIL return to_wide(n, WIDE_ARGUMENTS(sum + constant));
}

static long dispatch(long n, long sum)
{
  if (n-- <= 0)
    TAIL return leaf(sum);
  switch (n % 8) {
  case 0:
    TAIL return with_array(n, sum);
  case 1:
    TAIL return with_variable_array(n, sum);
  case 2:
    TAIL return with_alloca(n, sum);
  case 3:
    TAIL return over_aligned(n, sum);
  case 4:
    TAIL return with_labels(n, sum);
  case 5:
    TAIL return inlined(n, sum);
  case 6:
    TAIL return only_inline(n, sum, dispatch);
  default:
    TAIL return unused_parameters(n, sum, 1, WIDE_ARGUMENTS(0));
  }
}

/* Dispatch helpers, which are inlined where they are jumped to and nowhere else. */
typedef long handler(const char *code, long sum);
static handler add, repeat;
static handler *const handlers[] = {add, repeat};

__attribute__((always_inline)) static inline long next(const char *code, long sum)
{
  if (sum >= STEPS)
    return sum;
  TAIL return handlers[(int)*code](code + 1, sum);
}
static inline long next_after(const char *code, long sum, long amount)
{
  TAIL return next(code, sum + amount);
}
static long add(const char *code, long sum)
{
  TAIL return next_after(code, sum, 1);
}
static long repeat(const char *code, long sum)
{
  TAIL return next(code - 3, sum);
}

static long alloca_loop(long n)
{
  fill((long *)alloca(n % 64 + sizeof(long)));
  if (n == 0)
    return 5;
  TAIL return alloca_loop(n - 1);
}

int main(void)
{
  fill = store_one;
  CHECK(dispatch(4 * STEPS, 0) == 4 * STEPS);
  /* The caller has more to do, so these must not leave its frame. */
  CHECK(inlined(5, 0) + inlined(3, 0) + only_inline(2, 0, dispatch) == 13);
  CHECK(next("\0\0\1", 0) + next_after("\0\0\1", 0, 2) == 2 * STEPS);
  CHECK(alloca_loop(STEPS) == 5);
  return 0;
}

/* Trampoline chains that are nested, interrupted, abandoned and run side by side. */
/* { dg-do run } */
/* { dg-options "-pthread" } */
#include "../check.h"
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>

typedef long visitor(long n);

static long wide(long n, visitor *visit, WIDE_PARAMETERS);
static long (*volatile to_wide)(long, visitor *, WIDE_PARAMETERS) = wide;

/* Adds up visit(n) down to visit(1), with a trampoline call and a jump for each. */
static long narrow(long n, visitor *visit, long sum)
{
  if (n == 0)
    return sum;
  TAIL return to_wide(n, visit, WIDE_ARGUMENTS(sum + visit(n)));
}
static long wide(long n, visitor *visit, WIDE_PARAMETERS)
{
  TAIL return narrow(n - 1, visit, WIDE_SUM);
}

static long one(long n)
{
  return n > 0;
}

static long nested(long n)
{
  return narrow(n % 3 + 1, one, 0) - n % 3;
}

static jmp_buf landing;
static long escape(long n)
{
  if (n == 2)
    longjmp(landing, 1);
  return 1;
}
static long abandon_a_chain(long n)
{
  if (n % 16 || setjmp(landing))
    return 1;
  return narrow(4, escape, 1000);
}

static volatile sig_atomic_t handled, mistakes;
static void handle(int number)
{
  mistakes += narrow(5, one, number) != number + 5;
  handled++;
}

static void *work(void *start)
{
  return (void *)narrow(STEPS, one, (long)start);
}

static void check_signals(void)
{
  struct itimerval often = {{0, 500}, {0, 500}}, never = {{0, 0}, {0, 0}};
  signal(SIGALRM, handle);
  setitimer(ITIMER_REAL, &often, NULL);
  while (handled < 40)
    CHECK(narrow(STEPS / 10, one, 0) == STEPS / 10);
  setitimer(ITIMER_REAL, &never, NULL);
  CHECK(!mistakes);
}

static void check_threads(void)
{
  enum { THREADS = 4 };
  pthread_t threads[THREADS];
  for (long i = 0; i < THREADS; i++)
    CHECK(!pthread_create(&threads[i], NULL, work, (void *)i));
  for (long i = 0; i < THREADS; i++) {
    void *result;
    CHECK(!pthread_join(threads[i], &result) && (long)result == STEPS + i);
  }
}

int main(void)
{
  CHECK(narrow(STEPS, nested, 0) == STEPS);
  CHECK(narrow(STEPS, abandon_a_chain, 0) == STEPS);
  check_signals();
  check_threads();
  return 0;
}

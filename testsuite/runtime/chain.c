/* Drives the ring of growing tail calls in chain_*.dvt through all that C may do to a stack:
   threads, signals, longjmp, coroutines, calls back in, and unwinding. */
#include "testsuite/lib/unit.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <sys/time.h>
#include <ucontext.h>

/* One word of stack a round would overflow within ROUNDS. */
enum { ROUNDS = 70000, FEW_ROUNDS = 2000, STACK_BYTES = 256 << 10, THREADS = 4, TICKS = 60 };

typedef uint64_t hook(uint64_t left, uint64_t value);
uint64_t spin(uint64_t rounds, hook *pause, uint64_t value);

static uint64_t plain(uint64_t left, uint64_t value)
{
  return value + left;
}

static uint64_t model(uint64_t rounds, uint64_t value)
{
  for (uint64_t left = rounds; left--;) {
    if (left % 256 == 0)
      value = plain(left, value);
    const uint64_t low = (uint32_t)value, wide = (uint64_t)(int32_t)value, byte = (uint8_t)left;
    const uint64_t words[] = {wide, byte, low, left, 4, value, 6, wide, byte, 9, low, left, 12};
    const uint64_t reals[] = {wide, 1, wide, 3, 4, wide, 6, 7, wide, 9};
    uint64_t sum = 0;
    for (int i = 0; i < 13; i++)
      value = value * 31 + words[i];
    for (int i = 0; i < 10; i++)
      sum = sum * 2 + reals[i];
    value += sum;
  }
  return value ^ rounds;
}

static bool agrees(uint64_t rounds, hook *pause, uint64_t value)
{
  return spin(rounds, pause, value) == model(rounds, value);
}

/* The stack. */

static uintptr_t lowest = UINTPTR_MAX, highest;

static uint64_t measure(uint64_t left, uint64_t value)
{
  const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (left < ROUNDS - 1024) {
    lowest = here < lowest ? here : lowest;
    highest = here > highest ? here : highest;
  }
  return plain(left, value);
}

/* So many values live across a call fill the callee-saved registers of both classes. */
static bool keeps_registers(void)
{
  static volatile long words[8] = {1, 2, 3, 4, 5, 6, 7, 8};
  static volatile double reals[4] = {0.5, 1.5, 2.5, 3.5};
  const long a = words[0], b = words[1], c = words[2], d = words[3], e = words[4], f = words[5],
             g = words[6], h = words[7];
  const double p = reals[0], q = reals[1], r = reals[2], s = reals[3];
  spin(FEW_ROUNDS, plain, 5);
  return a == 1 && b == 2 && c == 3 && d == 4 && e == 5 && f == 6 && g == 7 && h == 8 && p == 0.5 &&
         q == 1.5 && r == 2.5 && s == 3.5;
}

static uint64_t reenter(uint64_t left, uint64_t value)
{
  return plain(left, value) + !agrees(left / 4, reenter, value);
}

/* Signals. */

static volatile sig_atomic_t ticks, handler_was_wrong;

static void tick(int number)
{
  volatile char dirt[512];
  for (unsigned i = 0; i < sizeof dirt; i++)
    dirt[i] = (char)0xa5;
  handler_was_wrong |= !agrees(3, plain, (uint64_t)number);
  ticks++;
}

static bool survives_timer(int flags)
{
  const uint64_t expected = model(FEW_ROUNDS, 7);
  bool right = true;
  ticks = 0;
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = flags}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
  while (ticks < TICKS)
    right &= spin(FEW_ROUNDS, plain, 7) == expected;
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
  return right && !handler_was_wrong;
}

static bool survives_timer_on_other_stack(void)
{
  static char stack[STACK_BYTES];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  return survives_timer(SA_ONSTACK);
}

/* longjmp. */

static jmp_buf way_out;

static uint64_t escape(uint64_t left, uint64_t value)
{
  if (left == 0)
    longjmp(way_out, 1);
  return value;
}

static bool survives_longjmp(void)
{
  static int escapes;
  if (setjmp(way_out))
    escapes++;
  if (escapes < 200)
    spin(260, escape, 1);
  return escapes == 200 && agrees(FEW_ROUNDS, plain, 2);
}

/* Coroutines: two chains take turns, each stopped in the middle of its ring. */

static ucontext_t scheduler, coroutines[2];
static int running, finished, correct;

static uint64_t give_way(uint64_t left, uint64_t value)
{
  swapcontext(&coroutines[running], &scheduler);
  return plain(left, value);
}

static void coroutine(void)
{
  const bool right = agrees(FEW_ROUNDS, give_way, (uint64_t)running + 10);
  correct += right;
  finished++;
  setcontext(&scheduler);
}

static bool survives_coroutines(void)
{
  static _Alignas(16) char stacks[2][STACK_BYTES];
  for (running = 0; running < 2; running++) {
    getcontext(&coroutines[running]);
    coroutines[running].uc_stack = (stack_t){.ss_sp = stacks[running], .ss_size = STACK_BYTES};
    makecontext(&coroutines[running], coroutine, 0);
  }
  for (running = 0; finished < 2; running = !running)
    swapcontext(&scheduler, &coroutines[running]);
  return correct == 2;
}

/* Threads. */

struct worker {
  pthread_t thread;
  uint64_t seed;
  bool succeeded;
};

static void *work(void *opaque)
{
  struct worker *worker = opaque;
  worker->succeeded = agrees(ROUNDS / 8, plain, worker->seed);
  return NULL;
}

static uint64_t leave_thread(uint64_t left, uint64_t value)
{
  if (left == 0)
    pthread_exit(NULL);
  return value;
}

static void note_success(struct worker **worker)
{
  (*worker)->succeeded = true;
}

/* The cleanup runs only if the unwinder finds its way through the generated code. */
static void *work_and_unwind(void *opaque)
{
  struct worker *worker __attribute__((cleanup(note_success))) = opaque;
  spin(FEW_ROUNDS, leave_thread, worker->seed);
  return worker;
}

static bool threads_succeed(void *(*body)(void *))
{
  struct worker workers[THREADS];
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, STACK_BYTES);
  for (int i = 0; i < THREADS; i++) {
    workers[i] = (struct worker){.seed = (uint64_t)i};
    if (pthread_create(&workers[i].thread, &small, body, &workers[i]) != 0)
      return false;
  }
  bool all = true;
  for (int i = 0; i < THREADS; i++) {
    void *result;
    all &= pthread_join(workers[i].thread, &result) == 0 && !result && workers[i].succeeded;
  }
  return all;
}

int main(void)
{
  /* First, so that a signal may come while the loader binds a symbol lazily. */
  CHECK(survives_timer(0), "a timer's handler makes such calls too");
  CHECK(agrees(ROUNDS, measure, 1), "the answer is right");
  CHECK(lowest == highest, "the stack does not move");
  CHECK(keeps_registers(), "C's registers are kept");
  CHECK(agrees(FEW_ROUNDS, reenter, 3), "C calls back in");
  CHECK(survives_timer_on_other_stack(), "a handler on its own stack");
  CHECK(survives_longjmp(), "longjmp");
  CHECK(survives_coroutines(), "coroutines");
  CHECK(threads_succeed(work), "threads");
  CHECK(threads_succeed(work_and_unwind), "unwinding");
  return unit_status();
}

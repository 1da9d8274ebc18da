/* Interrupts Dovetail code, and sees that it does not notice and can be unwound.

     interrupt step     at every instruction, by the x86 trap flag
     interrupt timer    wherever a timer's signal happens to land

   The handler runs on a stack of its own, so that it can overwrite exactly what any handler might:
   all below the interrupted stack pointer and the red zone. */
#define _GNU_SOURCE 1
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

/* PRESERVED is the DWARF numbers of C's callee-saved integer registers. */
#if defined __x86_64__
#define SP gregs[REG_RSP]
#define PC gregs[REG_RIP]
#define RED_ZONE 128
#define PRESERVED 3, 6, 12, 13, 14, 15
#elif defined __i386__
#define SP gregs[REG_ESP]
#define PC gregs[REG_EIP]
#define PRESERVED 3, 5, 6, 7
#elif defined __aarch64__
#define SP sp
#define PC pc
#define PRESERVED 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29
#elif defined __riscv
#define SP __gregs[REG_SP]
#define PC __gregs[REG_PC]
#define PRESERVED 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27
#elif defined __mips__
#define SP gregs[29]
#define PC pc
#define PRESERVED 16, 17, 18, 19, 20, 21, 22, 23, 30
#elif defined __alpha__
#define SP sc_regs[30]
#define PC sc_pc
#define PRESERVED 9, 10, 11, 12, 13, 14, 15
#else /* ARM's tables hold only at calls: exceptions.exp unwinds from those. */
#define SP arm_sp
#define PC arm_pc
#endif
#ifndef RED_ZONE
#define RED_ZONE 0
#endif

struct workload {
  const char *name;
  /* Sets RUNNING, does its work until ROUNDS_LEFT is not positive, and clears RUNNING. Returns the
     number of wrong results. */
  int32_t (*run)(void);
  intptr_t may_be_dirtied;
};

extern const struct workload workloads[];
volatile int32_t running, rounds_left;

enum { DIRTIED = 1024, TIMER_SIGNALS = 150 };

/* What an unwinder finds in the frame of ENTER's caller. */
struct view {
  bool found, reached_main;
  uintptr_t stack_pointer, registers[16];
};

static const struct workload *current;
static uintptr_t after_enter, in_main, first_wrong;
static struct view expected;
static volatile long signals;
static bool steps;

#ifdef PRESERVED
static _Unwind_Reason_Code visit(struct _Unwind_Context *context, void *data)
{
  static const int preserved[] = {PRESERVED};
  struct view *view = data;
  if (_Unwind_GetIP(context) == after_enter) {
    view->found = true;
    view->stack_pointer = _Unwind_GetCFA(context);
    for (size_t i = 0; i < sizeof preserved / sizeof *preserved; i++)
      view->registers[i] = _Unwind_GetGR(context, preserved[i]);
  }
  view->reached_main = _Unwind_GetIP(context) == in_main;
  return view->reached_main ? _URC_END_OF_STACK : _URC_NO_REASON;
}
#endif

static bool unwinds(void)
{
#ifdef PRESERVED
  struct view view = {0};
  _Unwind_Backtrace(visit, &view);
  if (!expected.found)
    expected = view;
  return view.found && view.reached_main && view.stack_pointer == expected.stack_pointer &&
         memcmp(view.registers, expected.registers, sizeof view.registers) == 0;
#else
  return true;
#endif
}

/* The timer is set anew each time, so that the program gets on however slow the handler is. */
static void set_timer(long microseconds)
{
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = microseconds}, NULL);
}

static uintptr_t latest;

static void interrupt(int number, siginfo_t *info, void *data)
{
  const ucontext_t *context = data;
  (void)number, (void)info;
  if (running || steps) {
    latest = (uintptr_t)context->uc_mcontext.PC;
    if (!unwinds() && !first_wrong)
      first_wrong = latest;
    if (current->may_be_dirtied)
      memset((char *)(uintptr_t)context->uc_mcontext.SP - RED_ZONE - DIRTIED, 0xa5, DIRTIED);
    if (++signals >= TIMER_SIGNALS && !steps)
      rounds_left = 0;
  }
  if (!steps)
    set_timer(40 + signals % 23);
}

#ifdef REG_EFL
static void toggle_trap_flag(int number, siginfo_t *info, void *data)
{
  ucontext_t *context = data;
  (void)number, (void)info;
  context->uc_mcontext.gregs[REG_EFL] ^= 0x100;
}
#endif

static void crash(int number, siginfo_t *info, void *data)
{
  (void)info, (void)data;
  printf("FAIL: %s: signal %d, after an interruption at %#lx\n", current->name, number,
         (unsigned long)latest);
  exit(1);
}

#ifdef __i386__
/* Not even C can be unwound through the signal return in qemu 10's vDSO. This one has no unwind
   table, so libgcc knows it by its instructions. */
void return_from_signal(void);
__asm__(".pushsection .text\n nop\nreturn_from_signal: movl $173, %eax\n int $0x80\n.popsection");

static void handle(int number, void (*handler)(int, siginfo_t *, void *))
{
  enum { HAS_RESTORER = 0x4000000, MASK_BYTES = 8 };
  const uintptr_t action[5] = {(uintptr_t)handler, SA_SIGINFO | SA_ONSTACK | HAS_RESTORER,
                               (uintptr_t)return_from_signal};
  syscall(SYS_rt_sigaction, number, action, NULL, MASK_BYTES);
}
#else
static void handle(int number, void (*handler)(int, siginfo_t *, void *))
{
  sigaction(number,
            &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK},
            NULL);
}
#endif

__attribute__((noipa)) static int32_t enter(void)
{
  after_enter = (uintptr_t)__builtin_return_address(0);
  expected.found = false;
  if (!unwinds())
    return -1;
  steps ? (void)raise(SIGUSR1) : set_timer(1);
  const int32_t wrong = current->run();
  steps ? (void)raise(SIGUSR1) : set_timer(0);
  return wrong;
}

__attribute__((noipa)) static void run_all(void)
{
  in_main = (uintptr_t)__builtin_return_address(0);
  for (current = workloads; current->name; current++) {
    signals = 0;
    first_wrong = 0;
    rounds_left = steps ? 1 : INT32_MAX;
    const int32_t wrong = enter();
    if (wrong || first_wrong || signals < TIMER_SIGNALS)
      printf("FAIL: %s: %d wrong results, %ld signals, first wrong unwinding at %#lx\n",
             current->name, (int)wrong, signals, (unsigned long)first_wrong);
    else
      printf("PASS: %s\n%ld signals\n", current->name, signals);
  }
}

int main(int argc, char **argv)
{
  static char stack[1 << 17];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  steps = argc > 1 && strcmp(argv[1], "step") == 0;
  handle(steps ? SIGTRAP : SIGALRM, interrupt);
  handle(SIGSEGV, crash);
  handle(SIGILL, crash);
#ifdef REG_EFL
  handle(SIGUSR1, toggle_trap_flag);
#endif
  run_all();
  return 0;
}

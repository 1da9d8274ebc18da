/* Runs each of a module's functions out of stack, from many starting points. Each must meet the one
   guard page, and write nothing beyond it. */
#define _GNU_SOURCE 1
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

struct entry {
  const char *name;
  void (*run)(void);
};

extern const struct entry entries[];

enum { BEYOND = 1 << 16, STACK = 1 << 15, STEP = 496 };

static sigjmp_buf escape;

static void overflow(int number)
{
  siglongjmp(escape, number);
}

__attribute__((noinline)) static void run(const struct entry *entry, char *stack, size_t size)
{
  static ucontext_t outer, inner;
  if (sigsetjmp(escape, true))
    return;
  getcontext(&inner);
  inner.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size};
  inner.uc_link = &outer;
  makecontext(&inner, entry->run, 0);
  swapcontext(&outer, &inner);
}

int main(void)
{
  static char handler_stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = overflow, .sa_flags = SA_ONSTACK}, NULL);
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  for (const struct entry *entry = entries; entry->name; entry++) {
    char *beyond = mmap(NULL, BEYOND + page + STACK, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (beyond == MAP_FAILED || mprotect(beyond + BEYOND, page, PROT_NONE))
      return 1;
    for (size_t size = STEP; size < STACK / 2; size += STEP)
      run(entry, beyond + BEYOND + page, size);
    bool is_clean = true;
    for (size_t i = 0; i < BEYOND; i++)
      is_clean &= !beyond[i];
    printf("%s: %s\n", is_clean ? "PASS" : "FAIL", entry->name);
  }
  return 0;
}

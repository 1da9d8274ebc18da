/* Measures how much memory a process keeps for each compilation: first with libgccjit alone, then
   through the back end. doc/internals/libgccjit.md has the figures.

   usage: growth CYCLES */
#include "dovetail/compile.h"
#include "dovetail/ir.h"
#include "testsuite/gccjit/support.h"

#include <string.h>
#include <sys/resource.h>

enum { WARM_UP = 30 };

static bool compile_bare(void)
{
  struct bench bench = {.jit = gcc_jit_context_acquire()};
  gcc_jit_context_set_int_option(bench.jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, 2);
  bench.word = basic(&bench, GCC_JIT_TYPE_UINT64_T);
  gcc_jit_rvalue *argument;
  gcc_jit_block *block = plain(&bench, GCC_JIT_FUNCTION_EXPORTED, "f", &argument);
  gcc_jit_block_end_with_return(block, NULL, plus(&bench, argument, 1));
  gcc_jit_context_compile_to_file(bench.jit, GCC_JIT_OUTPUT_KIND_ASSEMBLER, "/dev/null");
  bool compiled = !gcc_jit_context_get_first_error(bench.jit);
  gcc_jit_context_release(bench.jit);
  return compiled;
}

static bool compile_module(void)
{
  static const char text[] = "export func @f(i64 %n) -> i64 {\n  i64 %n = add %n, 1\n  ret %n\n}\n";
  dvt_context *ctx = dvt_context_new();
  dvt_options *options = dvt_options_new(ctx);
  dvt_options_set_backend(options, DVT_BACKEND_GCCJIT);
  bool compiled = dvt_module_compile(dvt_module_parse(ctx, "f", text, strlen(text)), options);
  dvt_context_release(ctx);
  return compiled;
}

static long peak_kib(void)
{
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

static bool measure(const char *name, bool (*compile)(void), long cycles)
{
  long before = 0;
  for (long i = -WARM_UP; i < cycles; i++) {
    if (i == 0)
      before = peak_kib();
    if (!compile())
      return false;
  }
  printf("%s: %ld KiB after warming up, then %.1f KiB a compilation\n", name, before,
         (double)(peak_kib() - before) / (double)cycles);
  return true;
}

int main(int argc, char **argv)
{
  long cycles = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
  if (cycles < 1) {
    fprintf(stderr, "usage: %s CYCLES\n", argv[0]);
    return 2;
  }
  return !measure("libgccjit alone", compile_bare, cycles) ||
         !measure("the back end", compile_module, cycles);
}

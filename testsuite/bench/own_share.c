/* How much of a libgccjit compile is ours. The link wraps libgccjit's one entry to the compiler, so
   that it can be timed; everything else counts as ours, libgccjit's recording of our calls too. */
#include "testsuite/bench/bench.h"

#include "config.h"

#if HAVE_GCCJIT

#include "dovetail/compile.h"
#include "dovetail/ir.h"
#include "testsuite/bench/sources.h"

#include <libgccjit.h>
#include <math.h>
#include <time.h>

enum { LINES = 6000 };

static clock_t time_in_gcc; /* global, since the wrapper is handed nothing of ours */

void __real_gcc_jit_context_compile_to_file(gcc_jit_context *jit, enum gcc_jit_output_kind kind,
                                            const char *path);
void __wrap_gcc_jit_context_compile_to_file(gcc_jit_context *jit, enum gcc_jit_output_kind kind,
                                            const char *path);
void __wrap_gcc_jit_context_compile_to_file(gcc_jit_context *jit, enum gcc_jit_output_kind kind,
                                            const char *path)
{
  clock_t start = clock();
  __real_gcc_jit_context_compile_to_file(jit, kind, path);
  time_in_gcc += clock() - start;
}

static void measure_module(struct bench *bench, const char *name,
                           void (*write)(struct dvt_text *text, unsigned lines))
{
  if (!is_selected(bench, name))
    return;
  struct dvt_text text = {.arena = bench->arena};
  write(&text, LINES);
  double own = INFINITY;
  double gcc = INFINITY;
  bool compiled = true;
  for (unsigned round = 0; round < bench->runs; round++) {
    time_in_gcc = 0;
    clock_t start = clock();
    dvt_context *ctx = dvt_context_new();
    dvt_options *options = dvt_options_new(ctx);
    dvt_options_set_backend(options, DVT_BACKEND_GCCJIT);
    compiled &=
        dvt_module_compile(dvt_module_parse(ctx, name, text.bytes, text.length), options) != NULL;
    dvt_context_print_errors(ctx, stderr, false);
    dvt_context_release(ctx);
    own = fmin(own, (double)(clock() - start - time_in_gcc) / CLOCKS_PER_SEC);
    gcc = fmin(gcc, (double)time_in_gcc / CLOCKS_PER_SEC);
  }
  bench->failed |= !compiled;
  printf("| %s | %u |", name, count_lines(&text));
  print_cell(compiled, 3, own);
  print_cell(compiled, 3, gcc);
  print_cell(compiled, 1, 100 * own / (own + gcc));
  printf("\n");
}

void measure_own_share(struct bench *bench)
{
  static const char *const columns[] = {"module", "lines", "Dovetail, s", "GCC, s", "our share, %"};
  print_heading(columns, DVT_LENGTH(columns));
  measure_module(bench, "functions", write_many_functions);
  measure_module(bench, "group", write_huge_group);
  measure_module(bench, "random", write_random_programs);
}

#else

void measure_own_share(struct bench *bench)
{
  (void)bench;
  fputs("bench: this build has no libgccjit\n", stderr);
}

#endif

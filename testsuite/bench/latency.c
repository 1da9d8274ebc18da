/* The wall time from a small function's text to the end of its first call, beside what plain
   libgccjit takes for the same function. Each trial is the first compilation of a new process. */
#include "testsuite/bench/bench.h"

#include "config.h"
#include "dovetail/compile.h"

#include <math.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef HAVE_GCCJIT
#include <libgccjit.h>
#endif

enum { TRIALS_A_RUN = 10 };

/* What each entrant compiles: atoi(text) + 1. */
typedef int (*successor)(const char *text);

static successor through_dovetail(dvt_backend backend)
{
  static const char text[] = "extern func @atoi(ptr) -> i32 cc \"c\"\n"
                             "export func @successor(ptr %text) -> i32 cc \"c\" {\n"
                             "  i32 %n = call @atoi(%text)\n"
                             "  i32 %n = add %n, 1\n"
                             "  ret %n\n"
                             "}\n";
  dvt_context *ctx = dvt_context_new();
  dvt_options *options = dvt_options_new(ctx);
  dvt_options_set_backend(options, backend);
  dvt_code *code = dvt_module_compile(dvt_module_parse(ctx, "small", text, strlen(text)), options);
  return (successor)dvt_image_function(dvt_code_load(code), "successor");
}

static successor through_asm(void)
{
  return through_dovetail(DVT_BACKEND_ASM);
}

static successor through_gccjit(void)
{
  return through_dovetail(DVT_BACKEND_GCCJIT);
}

static successor through_plain_libgccjit(void)
{
#ifdef HAVE_GCCJIT
  gcc_jit_context *jit = gcc_jit_context_acquire();
  gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, 2);
  gcc_jit_type *integer = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_INT);
  gcc_jit_type *string = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_CONST_CHAR_PTR);
  gcc_jit_param *digits = gcc_jit_context_new_param(jit, NULL, string, "digits");
  gcc_jit_param *text = gcc_jit_context_new_param(jit, NULL, string, "text");
  gcc_jit_function *callee = gcc_jit_context_new_function(jit, NULL, GCC_JIT_FUNCTION_IMPORTED,
                                                          integer, "atoi", 1, &digits, 0);
  gcc_jit_function *function = gcc_jit_context_new_function(jit, NULL, GCC_JIT_FUNCTION_EXPORTED,
                                                            integer, "successor", 1, &text, 0);
  gcc_jit_rvalue *argument = gcc_jit_param_as_rvalue(text);
  gcc_jit_rvalue *number = gcc_jit_context_new_call(jit, NULL, callee, 1, &argument);
  gcc_jit_block_end_with_return(gcc_jit_function_new_block(function, NULL), NULL,
                                gcc_jit_context_new_binary_op(jit, NULL, GCC_JIT_BINARY_OP_PLUS,
                                                              integer, number,
                                                              gcc_jit_context_one(jit, integer)));
  gcc_jit_result *result = gcc_jit_context_compile(jit);
  return result ? (successor)gcc_jit_result_get_code(result, "successor") : NULL;
#else
  return NULL;
#endif
}

static double milliseconds(void)
{
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Infinite if the trial fails. */
static double trial(successor (*compile)(void))
{
  int ends[2];
  double taken = INFINITY;
  if (pipe(ends) != 0)
    return taken;
  const pid_t child = fork();
  if (child == 0) {
    const double start = milliseconds();
    const successor function = compile();
    if (function && function("41") == 42)
      taken = milliseconds() - start;
    _exit(write(ends[1], &taken, sizeof taken) < 0);
  }
  close(ends[1]);
  if (read(ends[0], &taken, sizeof taken) != sizeof taken)
    taken = INFINITY;
  close(ends[0]);
  if (child > 0)
    waitpid(child, NULL, 0);
  return taken;
}

void measure_latency(struct bench *bench)
{
  static const char *const columns[] = {"from text to the first call", "ms", "/ plain libgccjit"};
  struct {
    const char *name;
    successor (*compile)(void);
    bool is_expected;
    double least;
  } rows[] = {{"plain libgccjit", through_plain_libgccjit, false, INFINITY},
              {"gccjit", through_gccjit, dvt_backend_is_available(DVT_BACKEND_GCCJIT), INFINITY},
              {"asm", through_asm, true, INFINITY}};
  for (unsigned round = 0; round < bench->runs * TRIALS_A_RUN; round++)
    for (size_t i = 0; i < DVT_LENGTH(rows); i++)
      rows[i].least = fmin(rows[i].least, trial(rows[i].compile));
  print_heading(columns, DVT_LENGTH(columns));
  for (size_t i = 0; i < DVT_LENGTH(rows); i++) {
    bench->failed |= rows[i].is_expected && !isfinite(rows[i].least);
    printf("| %s |", rows[i].name);
    print_cell(isfinite(rows[i].least), 1, rows[i].least);
    print_cell(isfinite(rows[i].least + rows[0].least), 2, rows[i].least / rows[0].least);
    printf("\n");
  }
}

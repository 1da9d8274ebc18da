/* What a growing tail call costs between functions with the C ABI: through the layer, and through
   the plugin if this file is compiled with it. narrow passes twelve arguments to wide, which passes
   two back; both go through pointers. It prints the least CPU time of a lap, over many short runs.
   doc/internals/layer.md has the command. */
#include <dovetail/gccjit.h>
#include <stdlib.h>
#include <time.h>

enum { WIDE = 12, LAPS = 300000, RUNS = 200, SUM_OF_LAP = (WIDE - 2) * (WIDE - 1) / 2 };

typedef long narrow_code(long laps, long sum);

#ifdef WITH_PLUGIN
static narrow_code narrow;
static narrow_code *volatile to_narrow = narrow;

static long wide(long laps, long sum, long a, long b, long c, long d, long e, long f, long g,
                 long h, long i, long j)
{
  __attribute__((musttail)) return to_narrow(laps, sum + a + b + c + d + e + f + g + h + i + j);
}

static __typeof__(wide) *volatile to_wide = wide;

static long narrow(long laps, long sum)
{
  if (laps == 0)
    return sum;
  __attribute__((musttail)) return to_wide(laps - 1, sum, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
}
#endif

struct function {
  dvt_gccjit_signature *signature;
  dvt_gccjit_function *made;
  gcc_jit_rvalue *pointer, *params[WIDE];
};

static struct function declare(dvt_gccjit *layer, gcc_jit_context *jit, size_t arity,
                               const char *name, const char *pointer_name)
{
  gcc_jit_type *types[WIDE];
  for (size_t i = 0; i < WIDE; i++)
    types[i] = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_LONG);
  struct function function = {.signature =
                                  dvt_gccjit_signature_new_c(layer, NULL, types[0], arity, types)};
  function.made = dvt_gccjit_function_new(layer, NULL, GCC_JIT_FUNCTION_EXPORTED,
                                          function.signature, name, NULL);
  gcc_jit_lvalue *pointer = gcc_jit_context_new_global(
      jit, NULL, GCC_JIT_GLOBAL_EXPORTED, dvt_gccjit_signature_pointer_type(function.signature),
      pointer_name);
  gcc_jit_global_set_initializer_rvalue(pointer, dvt_gccjit_function_address(function.made));
  function.pointer = gcc_jit_lvalue_as_rvalue(pointer);
  for (size_t i = 0; i < arity; i++)
    function.params[i] = gcc_jit_lvalue_as_rvalue(dvt_gccjit_function_param(function.made, i));
  return function;
}

static void define_pair(dvt_gccjit *layer, gcc_jit_context *jit)
{
  gcc_jit_type *type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_LONG);
  struct function first = declare(layer, jit, 2, "narrow", "to_narrow");
  struct function second = declare(layer, jit, WIDE, "wide", "to_wide");
  gcc_jit_rvalue *arguments[WIDE] = {second.params[0], second.params[1]};
  for (size_t i = 2; i < WIDE; i++)
    arguments[1] = gcc_jit_context_new_binary_op(jit, NULL, GCC_JIT_BINARY_OP_PLUS, type,
                                                 arguments[1], second.params[i]);
  dvt_gccjit_tail_call_pointer(layer, dvt_gccjit_function_block(second.made), NULL, first.signature,
                               first.pointer, 2, arguments);

  gcc_jit_block *done = gcc_jit_function_new_block(dvt_gccjit_function_body(first.made), NULL);
  gcc_jit_block *more = gcc_jit_function_new_block(dvt_gccjit_function_body(first.made), NULL);
  gcc_jit_rvalue *is_done = gcc_jit_context_new_comparison(
      jit, NULL, GCC_JIT_COMPARISON_EQ, first.params[0], gcc_jit_context_zero(jit, type));
  gcc_jit_block_end_with_conditional(dvt_gccjit_function_block(first.made), NULL, is_done, done,
                                     more);
  dvt_gccjit_return(layer, done, NULL, first.params[1]);
  arguments[0] = gcc_jit_context_new_binary_op(jit, NULL, GCC_JIT_BINARY_OP_MINUS, type,
                                               first.params[0], gcc_jit_context_one(jit, type));
  arguments[1] = first.params[1];
  for (int i = 2; i < WIDE; i++)
    arguments[i] = gcc_jit_context_new_rvalue_from_int(jit, type, i - 1);
  dvt_gccjit_tail_call_pointer(layer, more, NULL, second.signature, second.pointer, WIDE,
                               arguments);
}

static double nanoseconds(void)
{
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static void report(const char *name, narrow_code *code)
{
  double least = 0;
  for (int run = 0; run < RUNS; run++) {
    double start = nanoseconds();
    if (code(LAPS, 0) != (long)LAPS * SUM_OF_LAP)
      abort();
    double lap = (nanoseconds() - start) / LAPS;
    least = run == 0 || lap < least ? lap : least;
  }
  printf("%s: %.2f ns a lap\n", name, least);
}

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  gcc_jit_context *jit = gcc_jit_context_acquire();
  gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, 2);
  define_pair(dvt_gccjit_new(ctx, jit), jit);
  dvt_context_print_errors(ctx, stderr, false);
  gcc_jit_result *result = gcc_jit_context_compile(jit);
  gcc_jit_context_release(jit);
  dvt_context_release(ctx);
  if (!result)
    return 1;
  report("layer", (narrow_code *)gcc_jit_result_get_code(result, "narrow"));
#ifdef WITH_PLUGIN
  report("plugin", narrow);
#endif
  gcc_jit_result_release(result);
  return 0;
}

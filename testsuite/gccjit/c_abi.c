/* Functions that keep the C ABI, and tail calls to plain C, as this program's own C sees them. */
#include "testsuite/gccjit/support.h"

#include <stdarg.h>
#include <string.h>

enum { LAPS = 300000, WIDE = 12 };

static struct bench open_c_bench(int level)
{
  struct bench bench = open_bench(level);
  bench.keeps_c_abi = true;
  return bench;
}

static dvt_gccjit_function *exported(const struct bench *bench,
                                     const dvt_gccjit_signature *signature, const char *name)
{
  return dvt_gccjit_function_new(bench->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, signature, name,
                                 NULL);
}

static gcc_jit_result *compile(const struct bench *bench)
{
  dvt_context_print_errors(bench->ctx, stderr, false);
  gcc_jit_result *result = gcc_jit_context_compile(bench->jit);
  if (!result)
    exit(1);
  return result;
}

/* The form of a call from FROM words to TO words. */
static dvt_gccjit_form form_of(const struct bench *bench, size_t from, size_t to)
{
  dvt_gccjit_function *caller = internal(bench, words(bench, from), "caller");
  dvt_gccjit_function *callee = internal(bench, words(bench, to), "callee");
  dvt_gccjit_return(bench->layer, dvt_gccjit_function_block(callee), NULL, param(callee, to - 1));
  gcc_jit_rvalue *arguments[2 * WIDE];
  for (size_t i = 0; i < to; i++)
    arguments[i] = param(caller, (to - i) % from);
  gcc_jit_block *block = dvt_gccjit_function_block(caller);
  dvt_gccjit_tail_call(bench->layer, block, NULL, callee, to, arguments);
  return dvt_gccjit_tail_call_form(bench->layer, block);
}

static void test_forms(int level)
{
  struct bench bench = open_c_bench(level);
  dvt_gccjit_function *loop = internal(&bench, words(&bench, 0), "loop");
  gcc_jit_block *block = dvt_gccjit_function_block(loop);
  bool is_right = dvt_gccjit_tail_call_form(bench.layer, block) == DVT_GCCJIT_FORM_NONE;
  dvt_gccjit_tail_call(bench.layer, block, NULL, loop, 0, NULL);
  is_right &= dvt_gccjit_tail_call_form(bench.layer, block) == DVT_GCCJIT_FORM_JUMP;
  is_right &= form_of(&bench, 1, 2) == DVT_GCCJIT_FORM_SIBLING;
  is_right &= form_of(&bench, WIDE, WIDE) == DVT_GCCJIT_FORM_SIBLING;
  is_right &= form_of(&bench, WIDE, WIDE - 1) == DVT_GCCJIT_FORM_SIBLING;
  is_right &= form_of(&bench, WIDE, WIDE + 1) == DVT_GCCJIT_FORM_TRAMPOLINE;
  is_right &= form_of(&bench, 1, WIDE) == DVT_GCCJIT_FORM_TRAMPOLINE;
  bench.keeps_c_abi = false;
  is_right &= form_of(&bench, 1, 2 * (size_t)WIDE) == DVT_GCCJIT_FORM_SIBLING;
  gcc_jit_result_release(compile(&bench));
  CHECK(is_right, "each call has the cheapest certain form, and compiles at -O%d", level);
  close_bench(&bench);
}

/* NAME(k, n, sum, padding...) returns sum if n is 0, and else tail-calls k(n - 1, sum + 1). */
static dvt_gccjit_function *define_wide(const struct bench *bench, const char *name)
{
  dvt_gccjit_function *wide = exported(bench, words(bench, WIDE), name);
  gcc_jit_block *block = dvt_gccjit_function_block(wide);
  dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(wide, 1)), NULL,
                    param(wide, WIDE - 1));
  gcc_jit_rvalue *arguments[] = {plus(bench, param(wide, 1), -1),
                                 plus(bench, param(wide, WIDE - 1), 1)};
  dvt_gccjit_tail_call_pointer(bench->layer, block, NULL, words(bench, 2),
                               as_pointer(bench, param(wide, 0)), 2, arguments);
  return wide;
}

/* run(n) goes n times round WIDE and a narrow function, which it calls by libgccjit's own means. */
static void define_narrow(const struct bench *bench, dvt_gccjit_function *wide)
{
  dvt_gccjit_function *narrow = internal(bench, words(bench, 2), "narrow");
  gcc_jit_rvalue *arguments[WIDE] = {as_word(bench, dvt_gccjit_function_address(narrow)),
                                     param(narrow, 0)};
  for (size_t i = 2; i < WIDE; i++)
    arguments[i] = param(narrow, 1);
  dvt_gccjit_tail_call(bench->layer, dvt_gccjit_function_block(narrow), NULL, wide, WIDE,
                       arguments);
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  arguments[1] = word(bench, 0);
  gcc_jit_rvalue *call = gcc_jit_context_new_call_through_ptr(
      bench->jit, NULL, dvt_gccjit_function_address(narrow), 2, arguments);
  gcc_jit_block_end_with_return(block, NULL, plus(bench, call, 1));
}

static void test_compilations(const char *name)
{
  struct bench first = open_c_bench(0);
  CHECK(strcmp(dvt_gccjit_function_symbol(define_wide(&first, name)), name) == 0,
        "%s has its plain symbol", name);
  gcc_jit_result *result = compile(&first);
  gcc_jit_context_compile_to_file(first.jit, GCC_JIT_OUTPUT_KIND_DYNAMIC_LIBRARY, "./libwide.so");
  close_bench(&first);

  struct bench second = open_c_bench(2);
  define_narrow(&second, dvt_gccjit_function_from_result(second.layer, NULL, words(&second, WIDE),
                                                         result, name));
  CHECK(compile_and_run(&second, LAPS) == LAPS + 1, "a chain through %s of an earlier compilation",
        name);
  close_bench(&second);
  gcc_jit_result_release(result);

  struct bench third = open_c_bench(1);
  gcc_jit_context_add_driver_option(third.jit, "-Wl,--no-as-needed,./libwide.so");
  define_narrow(&third, dvt_gccjit_function_new(third.layer, NULL, GCC_JIT_FUNCTION_IMPORTED,
                                                words(&third, WIDE), name, NULL));
  CHECK(compile_and_run(&third, LAPS) == LAPS + 1, "a chain through %s of a shared library", name);
  close_bench(&third);
  remove("libwide.so");
}

static double weigh(double scale, int a, int b, int c, int d, int e, int f, int g, int h,
                    signed char i)
{
  return scale * (a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i);
}

/* The sum of COUNT pairs of an int and a double. */
static double add_pairs(int count, ...)
{
  va_list arguments;
  va_start(arguments, count);
  double sum = 0;
  while (count-- > 0) {
    sum += va_arg(arguments, int);
    sum += va_arg(arguments, double);
  }
  va_end(arguments);
  return sum;
}

/* Defines NAME(n), for C to call, and returns its first block. */
static gcc_jit_block *open_primitive(const struct bench *bench, const char *name,
                                     gcc_jit_rvalue **n)
{
  gcc_jit_type *integer = basic(bench, GCC_JIT_TYPE_INT);
  dvt_gccjit_function *function =
      internal(bench, signature_of(bench, basic(bench, GCC_JIT_TYPE_DOUBLE), 1, &integer), name);
  dvt_gccjit_entry_new(bench->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, function, name);
  *n = param(function, 0);
  return dvt_gccjit_function_block(function);
}

static void call_weigh(const struct bench *bench)
{
  gcc_jit_type *real = basic(bench, GCC_JIT_TYPE_DOUBLE), *types[10] = {real};
  gcc_jit_rvalue *n,
      *arguments[LENGTH(types)] = {gcc_jit_context_new_rvalue_from_double(bench->jit, real, 0.5)};
  gcc_jit_block *block = open_primitive(bench, "weighed", &n);
  for (size_t i = 1; i < LENGTH(types); i++) {
    types[i] = basic(bench, i == LENGTH(types) - 1 ? GCC_JIT_TYPE_SIGNED_CHAR : GCC_JIT_TYPE_INT);
    arguments[i] = cast(bench, n, types[i]);
  }
  dvt_gccjit_tail_call_pointer(
      bench->layer, block, NULL,
      dvt_gccjit_signature_new_c(bench->layer, NULL, real, LENGTH(types), types),
      gcc_jit_context_new_rvalue_from_ptr(bench->jit, bench->layer->address_type, (void *)weigh),
      LENGTH(arguments), arguments);
}

/* The pairs are a short and a float, which the call must promote. */
static void call_add_pairs(const struct bench *bench, const char *name, int count)
{
  gcc_jit_type *integer = basic(bench, GCC_JIT_TYPE_INT);
  gcc_jit_rvalue *n,
      *arguments[2 * WIDE + 1] = {gcc_jit_context_new_rvalue_from_int(bench->jit, integer, count)};
  gcc_jit_block *block = open_primitive(bench, name, &n);
  for (int i = 1; i <= 2 * count; i++)
    arguments[i] = cast(bench, n, basic(bench, i % 2 ? GCC_JIT_TYPE_SHORT : GCC_JIT_TYPE_FLOAT));
  gcc_jit_type *type = gcc_jit_context_new_function_ptr_type(
      bench->jit, NULL, basic(bench, GCC_JIT_TYPE_DOUBLE), 1, &integer, true);
  dvt_gccjit_tail_call_c_pointer(
      bench->layer, block, NULL,
      gcc_jit_context_new_rvalue_from_ptr(bench->jit, type, (void *)add_pairs),
      2 * (size_t)count + 1, arguments);
}

/* GCC would inline the first callee, and finds that the second never returns. */
static void call_plain_functions(const struct bench *bench)
{
  gcc_jit_rvalue *n;
  gcc_jit_block *twice = plain(bench, GCC_JIT_FUNCTION_INTERNAL, "twice", &n);
  gcc_jit_block_end_with_return(twice, NULL, apply(bench, n, GCC_JIT_BINARY_OP_PLUS, n));
  gcc_jit_block *spin = plain(bench, GCC_JIT_FUNCTION_INTERNAL, "spin", &n);
  gcc_jit_block_end_with_jump(spin, NULL, spin);
  dvt_gccjit_function *choose = internal(bench, words(bench, 1), "choose");
  gcc_jit_block *block = dvt_gccjit_function_block(choose);
  n = param(choose, 0);
  dvt_gccjit_tail_call_c(bench->layer, if_zero(bench, &block, n), NULL,
                         gcc_jit_block_get_function(spin), 1, &n);
  dvt_gccjit_tail_call_c(bench->layer, block, NULL, gcc_jit_block_get_function(twice), 1, &n);
  dvt_gccjit_entry_new(bench->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, choose, "run");
}

static void test_calls_to_c(int level, bool keeps_c_abi)
{
  struct bench bench = open_bench(level);
  bench.keeps_c_abi = keeps_c_abi;
  call_weigh(&bench);
  call_add_pairs(&bench, "few_pairs", 1);
  call_add_pairs(&bench, "many_pairs", WIDE);
  call_plain_functions(&bench);
  gcc_jit_result *result = compile(&bench);
  typedef double primitive(int);
  CHECK(((primitive *)gcc_jit_result_get_code(result, "weighed"))(-2) == -45 &&
            ((primitive *)gcc_jit_result_get_code(result, "few_pairs"))(-3) == -6 &&
            ((primitive *)gcc_jit_result_get_code(result, "many_pairs"))(-3) == -6 * WIDE &&
            run_result(result, 21) == 42,
        "tail calls to plain C at -O%d, from %s", level,
        keeps_c_abi ? "the C ABI" : "the layer's convention");
  gcc_jit_result_release(result);
  close_bench(&bench);
}

/* libgccjit for x86-64 would pass both in memory. */
struct small {
  int a : 3, b : 13, c : 16;
};

struct mixed {
  float x, y;
  int a : 8, b : 8;
  float z;
};

/* NAME(value) hands its struct on by a tail call, to a function that returns it. */
static void define_echo(const struct bench *bench, const char *name, size_t count,
                        const int *widths)
{
  gcc_jit_field *fields[5];
  for (size_t i = 0; i < count; i++)
    fields[i] =
        widths[i]
            ? gcc_jit_context_new_bitfield(bench->jit, NULL, basic(bench, GCC_JIT_TYPE_INT),
                                           widths[i], "bits")
            : gcc_jit_context_new_field(bench->jit, NULL, basic(bench, GCC_JIT_TYPE_FLOAT), "real");
  gcc_jit_type *type = gcc_jit_struct_as_type(
      gcc_jit_context_new_struct_type(bench->jit, NULL, name, (int)count, fields));
  dvt_gccjit_signature *signature = signature_of(bench, type, 1, &type);
  dvt_gccjit_function *first = exported(bench, signature, name),
                      *second = internal(bench, signature, "second");
  dvt_gccjit_return(bench->layer, dvt_gccjit_function_block(second), NULL, param(second, 0));
  dvt_gccjit_tail_call(bench->layer, dvt_gccjit_function_block(first), NULL, second, 1,
                       (gcc_jit_rvalue *[]){param(first, 0)});
  if (!bench->keeps_c_abi)
    dvt_gccjit_entry_new(bench->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, first, name);
}

static void test_bit_fields(int level, bool keeps_c_abi)
{
  struct bench bench = open_bench(level);
  bench.keeps_c_abi = keeps_c_abi;
  define_echo(&bench, "small", 3, (const int[]){3, 13, 16});
  define_echo(&bench, "mixed", 5, (const int[]){0, 0, 8, 8, 0});
  gcc_jit_result *result = compile(&bench);
  struct small small = ((struct small(*)(struct small))gcc_jit_result_get_code(result, "small"))(
      (struct small){1, -2, 3});
  struct mixed mixed = ((struct mixed(*)(struct mixed))gcc_jit_result_get_code(result, "mixed"))(
      (struct mixed){1, 2, 3, -4, 5});
  CHECK(small.a == 1 && small.b == -2 && small.c == 3 && mixed.x == 1 && mixed.y == 2 &&
            mixed.a == 3 && mixed.b == -4 && mixed.z == 5,
        "bit-fields pass to and from C at -O%d, in %s", level,
        keeps_c_abi ? "the C ABI" : "the layer's convention");
  gcc_jit_result_release(result);
  close_bench(&bench);
}

int main(void)
{
  for (int level = 0; level < LEVELS; level++) {
    test_forms(level);
    test_calls_to_c(level, level % 2);
    test_calls_to_c(level, !(level % 2));
    test_bit_fields(level, level % 2);
    test_bit_fields(level, !(level % 2));
  }
  test_compilations("wide");
  test_compilations("_ZN4wide$LT$T$GT$..call");
  return unit_status();
}

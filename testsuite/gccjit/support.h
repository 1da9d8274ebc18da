/* What the layer's tests share: a pair of contexts, short forms of libgccjit's calls, and a way to
   run generated code in a stack that a few thousand lost tail calls would overflow. */
#ifndef DVT_TESTSUITE_GCCJIT_SUPPORT_H
#define DVT_TESTSUITE_GCCJIT_SUPPORT_H

#include "dovetail/gccjit.h"
#include "lowering/gccjit/layer/layer.h"
#include "testsuite/lib/unit.h"

#include <pthread.h>
#include <stdlib.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum { LEVELS = 4, SMALL_STACK = 128 << 10 };

struct bench {
  dvt_context *ctx;
  gcc_jit_context *jit;
  dvt_gccjit *layer;
  gcc_jit_type *word;
  bool keeps_c_abi; /* in the signatures that signature_of and words make */
};

static inline struct bench open_bench(int level)
{
  struct bench bench = {.ctx = dvt_context_new(), .jit = gcc_jit_context_acquire()};
  gcc_jit_context_set_int_option(bench.jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, level);
  bench.layer = dvt_gccjit_new(bench.ctx, bench.jit);
  bench.word = gcc_jit_context_get_type(bench.jit, GCC_JIT_TYPE_UINT64_T);
  return bench;
}

static inline void close_bench(struct bench *bench)
{
  gcc_jit_context_release(bench->jit);
  dvt_context_release(bench->ctx);
}

static inline struct bench open_child(const struct bench *parent)
{
  struct bench child = *parent;
  child.jit = gcc_jit_context_new_child_context(parent->jit);
  child.layer = dvt_gccjit_new_child(parent->layer, child.jit);
  return child;
}

static inline void close_child(struct bench *child)
{
  dvt_gccjit_release(child->layer);
  gcc_jit_context_release(child->jit);
}

static inline gcc_jit_type *basic(const struct bench *bench, enum gcc_jit_types type)
{
  return gcc_jit_context_get_type(bench->jit, type);
}

static inline gcc_jit_rvalue *word(const struct bench *bench, uint64_t value)
{
  return dvt_gccjit_word(bench->layer, value);
}

static inline gcc_jit_rvalue *get(gcc_jit_lvalue *lvalue)
{
  return gcc_jit_lvalue_as_rvalue(lvalue);
}

static inline gcc_jit_rvalue *param(dvt_gccjit_function *function, size_t index)
{
  return get(dvt_gccjit_function_param(function, index));
}

static inline gcc_jit_rvalue *cast(const struct bench *bench, gcc_jit_rvalue *value,
                                   gcc_jit_type *type)
{
  return gcc_jit_context_new_cast(bench->jit, NULL, value, type);
}

/* A cast of a value that fits a long. On armhf, libgccjit converts between floats and wider
   integers rightly only in the first compilation of a process. */
static inline gcc_jit_rvalue *small_cast(const struct bench *bench, gcc_jit_rvalue *value,
                                         gcc_jit_type *type)
{
  return cast(bench, cast(bench, value, basic(bench, GCC_JIT_TYPE_LONG)), type);
}

static inline gcc_jit_rvalue *as_word(const struct bench *bench, gcc_jit_rvalue *pointer)
{
  return cast(bench, dvt_gccjit_bitcast(bench->layer, pointer, bench->layer->uintptr_type),
              bench->word);
}

static inline gcc_jit_rvalue *as_pointer(const struct bench *bench, gcc_jit_rvalue *value)
{
  return dvt_gccjit_bitcast(bench->layer, cast(bench, value, bench->layer->uintptr_type),
                            bench->layer->address_type);
}

static inline gcc_jit_rvalue *apply(const struct bench *bench, gcc_jit_rvalue *left,
                                    enum gcc_jit_binary_op op, gcc_jit_rvalue *right)
{
  return gcc_jit_context_new_binary_op(bench->jit, NULL, op, bench->word, left, right);
}

static inline gcc_jit_rvalue *plus(const struct bench *bench, gcc_jit_rvalue *left, int64_t right)
{
  return apply(bench, left, GCC_JIT_BINARY_OP_PLUS, word(bench, (uint64_t)right));
}

static inline gcc_jit_lvalue *new_local(gcc_jit_block *block, gcc_jit_type *type)
{
  return gcc_jit_function_new_local(gcc_jit_block_get_function(block), NULL, type, "local");
}

/* Returns a new block for when VALUE is zero, and makes *BLOCK a new one for when it is not. */
static inline gcc_jit_block *if_zero(const struct bench *bench, gcc_jit_block **block,
                                     gcc_jit_rvalue *value)
{
  gcc_jit_function *function = gcc_jit_block_get_function(*block);
  gcc_jit_block *zero = gcc_jit_function_new_block(function, NULL);
  gcc_jit_block *other = gcc_jit_function_new_block(function, NULL);
  gcc_jit_block_end_with_conditional(*block, NULL,
                                     gcc_jit_context_new_comparison(bench->jit, NULL,
                                                                    GCC_JIT_COMPARISON_EQ, value,
                                                                    word(bench, 0)),
                                     zero, other);
  *block = other;
  return zero;
}

static inline dvt_gccjit_signature *signature_of(const struct bench *bench, gcc_jit_type *result,
                                                 size_t count, gcc_jit_type *const *types)
{
  return bench->keeps_c_abi ? dvt_gccjit_signature_new_c(bench->layer, NULL, result, count, types)
                            : dvt_gccjit_signature_new(bench->layer, NULL, result, count, types);
}

/* The signature of COUNT words that returns a word. */
static inline dvt_gccjit_signature *words(const struct bench *bench, size_t count)
{
  gcc_jit_type **types = calloc(count + 1, sizeof *types);
  for (size_t i = 0; i < count; i++)
    types[i] = bench->word;
  dvt_gccjit_signature *signature = signature_of(bench, bench->word, count, types);
  free(types);
  return signature;
}

static inline dvt_gccjit_function *internal(const struct bench *bench,
                                            const dvt_gccjit_signature *signature, const char *name)
{
  return dvt_gccjit_function_new(bench->layer, NULL, GCC_JIT_FUNCTION_INTERNAL, signature, name,
                                 NULL);
}

/* The first block of a plain function from a word to a word. */
static inline gcc_jit_block *plain(const struct bench *bench, enum gcc_jit_function_kind kind,
                                   const char *name, gcc_jit_rvalue **argument)
{
  gcc_jit_param *only = gcc_jit_context_new_param(bench->jit, NULL, bench->word, "n");
  *argument = gcc_jit_param_as_rvalue(only);
  return gcc_jit_function_new_block(
      gcc_jit_context_new_function(bench->jit, NULL, kind, bench->word, name, 1, &only, false),
      NULL);
}

struct errand {
  uint64_t (*code)(uint64_t);
  uint64_t value;
};

static inline void *do_errand(void *argument)
{
  struct errand *errand = argument;
  errand->value = errand->code(errand->value);
  return NULL;
}

/* Calls RESULT's function "run". All ones if there is none. */
static inline uint64_t run_result(gcc_jit_result *result, uint64_t argument)
{
  struct errand errand = {NULL, argument};
  if (result)
    errand.code = (uint64_t(*)(uint64_t))gcc_jit_result_get_code(result, "run");
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SMALL_STACK);
  pthread_t thread;
  if (!errand.code || pthread_create(&thread, &attributes, do_errand, &errand) != 0)
    errand.value = UINT64_MAX;
  else
    pthread_join(thread, NULL);
  pthread_attr_destroy(&attributes);
  return errand.value;
}

static inline uint64_t compile_and_run(const struct bench *bench, uint64_t argument)
{
  dvt_context_print_errors(bench->ctx, stderr, false);
  gcc_jit_result *result = gcc_jit_context_compile(bench->jit);
  uint64_t value = run_result(result, argument);
  if (result)
    gcc_jit_result_release(result);
  return value;
}

#endif

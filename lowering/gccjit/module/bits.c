/* The integer operations that C has no operator for: bit counts, rotations, minimum and maximum,
   high products and overflow checks. Each is one of GCC's built-in functions, or the idiom in which
   GCC recognises the machine's instruction. */
#include "lowering/gccjit/module/body.h"

/* Calls the built-in function STEM, in its form for `int` or for `long long`, with VALUE. */
static gcc_jit_rvalue *count(const struct dvt_gccjit_body *body, const char *stem, uint32_t width,
                             gcc_jit_rvalue *value)
{
  return dvt_gccjit_builtin(
      body,
      dvt_arena_printf(body->site.layer->scratch, "__builtin_%s%s", stem, width == 64 ? "ll" : ""),
      1, &value);
}

/* GCC's counts are undefined for zero. It drops the test where the machine's are not. */
static void count_zeros(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const uint32_t width = dvt_type_bits(instruction->args[0].type);
  gcc_jit_rvalue *value = dvt_gccjit_number(body, instruction->args, false);
  gcc_jit_rvalue *zeros = count(body, dvt_op_name(instruction->op), width, value);
  if (instruction->op == DVT_OP_CLZ && width < 32)
    zeros = dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MINUS, zeros,
                              dvt_gccjit_like(body, zeros, 32 - width));
  gcc_jit_lvalue *result = dvt_gccjit_temporary(&body->site, gcc_jit_rvalue_get_type(zeros));
  dvt_gccjit_select(
      body, result,
      dvt_gccjit_compare(body, GCC_JIT_COMPARISON_NE, value, dvt_gccjit_like(body, value, 0)),
      zeros, dvt_gccjit_like(body, zeros, width));
  dvt_gccjit_define(body, instruction->dests[0], dvt_gccjit_read(result));
}

static gcc_jit_rvalue *swap_bytes(const struct dvt_gccjit_body *body, uint32_t width,
                                  gcc_jit_rvalue *value)
{
  if (width == 8)
    return value;
  return dvt_gccjit_builtin(
      body, dvt_arena_printf(body->site.layer->scratch, "__builtin_bswap%u", width), 1, &value);
}

/* (a << (n & m)) | (a >> (-n & m)), or its mirror image. */
static gcc_jit_rvalue *rotate(struct dvt_gccjit_body *body,
                              const struct dvt_instruction *instruction)
{
  const bool is_left = instruction->op == DVT_OP_ROTL;
  gcc_jit_rvalue *value = dvt_gccjit_number(body, &instruction->args[0], false);
  gcc_jit_rvalue *ahead =
      dvt_gccjit_cast(body->site.layer, dvt_gccjit_number(body, &instruction->args[1], false),
                      dvt_gccjit_unsigned(body, DVT_I32));
  gcc_jit_rvalue *back =
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MINUS, dvt_gccjit_like(body, ahead, 0), ahead);
  gcc_jit_rvalue *mask = dvt_gccjit_like(body, ahead, dvt_type_bits(instruction->args[0].type) - 1);
  gcc_jit_rvalue *parts[2];
  for (int left = 0; left < 2; left++) {
    gcc_jit_rvalue *distance = dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_AND,
                                                 left == is_left ? ahead : back, mask);
    parts[left] = dvt_gccjit_binary(
        body, left ? GCC_JIT_BINARY_OP_LSHIFT : GCC_JIT_BINARY_OP_RSHIFT, value,
        dvt_gccjit_cast(body->site.layer, distance, gcc_jit_rvalue_get_type(value)));
  }
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_OR, parts[0], parts[1]);
}

static void extremum(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  const bool is_signed = op == DVT_OP_SMIN || op == DVT_OP_SMAX;
  const bool is_least = op == DVT_OP_SMIN || op == DVT_OP_UMIN;
  gcc_jit_rvalue *left = dvt_gccjit_number(body, &instruction->args[0], is_signed);
  gcc_jit_rvalue *right = dvt_gccjit_number(body, &instruction->args[1], is_signed);
  gcc_jit_lvalue *result = dvt_gccjit_temporary(&body->site, gcc_jit_rvalue_get_type(left));
  dvt_gccjit_select(body, result,
                    dvt_gccjit_compare(body,
                                       is_least ? GCC_JIT_COMPARISON_LT : GCC_JIT_COMPARISON_GT,
                                       left, right),
                    left, right);
  dvt_gccjit_define(body, instruction->dests[0], dvt_gccjit_read(result));
}

static gcc_jit_rvalue *shift_down(const struct dvt_gccjit_body *body, gcc_jit_rvalue *value,
                                  uint32_t distance)
{
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_RSHIFT, value,
                           dvt_gccjit_like(body, value, distance));
}

static gcc_jit_rvalue *low_half(const struct dvt_gccjit_body *body, gcc_jit_rvalue *value)
{
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_AND, value,
                           dvt_gccjit_like(body, value, UINT32_MAX));
}

static gcc_jit_rvalue *multiply_add(const struct dvt_gccjit_body *body, gcc_jit_rvalue *left,
                                    gcc_jit_rvalue *right, gcc_jit_rvalue *addend)
{
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS,
                           dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MULT, left, right), addend);
}

/* Long multiplication in 32-bit digits, for a host with no 128-bit type. The upper digits have the
   operands' signedness, and no partial sum overflows. */
static gcc_jit_rvalue *high_product_by_halves(const struct dvt_gccjit_body *body, gcc_jit_rvalue *a,
                                              gcc_jit_rvalue *b)
{
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_rvalue *a0 = low_half(body, a), *a1 = shift_down(body, a, 32);
  gcc_jit_rvalue *b0 = low_half(body, b), *b1 = shift_down(body, b, 32);
  gcc_jit_rvalue *lowest =
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MULT, dvt_gccjit_cast(layer, a0, layer->word_type),
                        dvt_gccjit_cast(layer, b0, layer->word_type));
  gcc_jit_rvalue *first = multiply_add(
      body, a1, b0,
      dvt_gccjit_cast(layer, shift_down(body, lowest, 32), gcc_jit_rvalue_get_type(a)));
  gcc_jit_rvalue *second = multiply_add(body, a0, b1, low_half(body, first));
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS,
                           multiply_add(body, a1, b1, shift_down(body, first, 32)),
                           shift_down(body, second, 32));
}

static gcc_jit_rvalue *high_product(struct dvt_gccjit_body *body,
                                    const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  const bool is_signed = instruction->op == DVT_OP_SMULH;
  const uint32_t width = dvt_type_bits(instruction->args[0].type);
  gcc_jit_rvalue *left = dvt_gccjit_number(body, &instruction->args[0], is_signed);
  gcc_jit_rvalue *right = dvt_gccjit_number(body, &instruction->args[1], is_signed);
  if (width == 64 && DVT_GCCJIT_MODEL != DVT_MODEL_LP64)
    return high_product_by_halves(body, left, right);
  const enum gcc_jit_types types[2][2] = {{GCC_JIT_TYPE_UINT64_T, GCC_JIT_TYPE_INT64_T},
                                          {GCC_JIT_TYPE_UINT128_T, GCC_JIT_TYPE_INT128_T}};
  gcc_jit_type *wide = gcc_jit_context_get_type(layer->jit, types[width == 64][is_signed]);
  return shift_down(body,
                    dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MULT,
                                      dvt_gccjit_cast(layer, left, wide),
                                      dvt_gccjit_cast(layer, right, wide)),
                    width);
}

void dvt_gccjit_lower_bits(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const struct dvt_local *dest = instruction->dests[0];
  const uint32_t width = dvt_type_bits(dest->type);
  switch (instruction->op) {
  case DVT_OP_CLZ:
  case DVT_OP_CTZ:
    count_zeros(body, instruction);
    break;
  case DVT_OP_POPCOUNT:
    dvt_gccjit_define(
        body, dest,
        count(body, "popcount", width, dvt_gccjit_number(body, instruction->args, false)));
    break;
  case DVT_OP_BSWAP:
    dvt_gccjit_define(body, dest,
                      swap_bytes(body, width, dvt_gccjit_number(body, instruction->args, false)));
    break;
  case DVT_OP_ROTL:
  case DVT_OP_ROTR:
    dvt_gccjit_define(body, dest, rotate(body, instruction));
    break;
  case DVT_OP_SMULH:
  case DVT_OP_UMULH:
    dvt_gccjit_define(body, dest, high_product(body, instruction));
    break;
  default:
    extremum(body, instruction);
  }
}

/* libgccjit has the checks only for `int` and wider. A narrower operation is exact in an `int`, and
   has overflowed if narrowing changes its result. */
void dvt_gccjit_lower_overflow(struct dvt_gccjit_body *body,
                               const struct dvt_instruction *instruction)
{
  static const char *const stems[] = {"sadd", "ssub", "smul", "uadd", "usub", "umul"};
  static const enum gcc_jit_binary_op ops[] = {GCC_JIT_BINARY_OP_PLUS, GCC_JIT_BINARY_OP_MINUS,
                                               GCC_JIT_BINARY_OP_MULT};
  static const enum gcc_jit_types types[2][2] = {
      {GCC_JIT_TYPE_UNSIGNED_INT, GCC_JIT_TYPE_INT},
      {GCC_JIT_TYPE_UNSIGNED_LONG_LONG, GCC_JIT_TYPE_LONG_LONG}};
  const dvt_gccjit *layer = body->site.layer;
  const size_t which = instruction->op - DVT_OP_SADD_OVERFLOW;
  const bool is_signed = instruction->op < DVT_OP_UADD_OVERFLOW;
  const uint32_t width = dvt_type_bits(instruction->args[0].type);
  gcc_jit_type *wide = gcc_jit_context_get_type(layer->jit, types[width == 64][is_signed]);
  gcc_jit_lvalue *result = dvt_gccjit_temporary(&body->site, wide);
  gcc_jit_lvalue *overflows =
      dvt_gccjit_temporary(&body->site, gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_BOOL));
  gcc_jit_rvalue *left = dvt_gccjit_number(body, &instruction->args[0], is_signed);
  gcc_jit_rvalue *right = dvt_gccjit_number(body, &instruction->args[1], is_signed);
  if (width >= 32) {
    const char *name = dvt_arena_printf(layer->scratch, "__builtin_%s%s_overflow", stems[which],
                                        width == 64 ? "ll" : "");
    gcc_jit_rvalue *arguments[] = {left, right, gcc_jit_lvalue_get_address(result, NULL)};
    dvt_gccjit_set(&body->site, overflows, dvt_gccjit_builtin(body, name, 3, arguments));
  } else {
    dvt_gccjit_set(&body->site, result,
                   dvt_gccjit_binary(body, ops[which % DVT_LENGTH(ops)],
                                     dvt_gccjit_cast(layer, left, wide),
                                     dvt_gccjit_cast(layer, right, wide)));
    gcc_jit_rvalue *narrowed =
        dvt_gccjit_cast(layer, dvt_gccjit_read(result), gcc_jit_rvalue_get_type(left));
    dvt_gccjit_set(&body->site, overflows,
                   dvt_gccjit_compare(body, GCC_JIT_COMPARISON_NE, dvt_gccjit_read(result),
                                      dvt_gccjit_cast(layer, narrowed, wide)));
  }
  dvt_gccjit_define(body, instruction->dests[0], dvt_gccjit_read(result));
  dvt_gccjit_define(body, instruction->dests[1], dvt_gccjit_read(overflows));
}

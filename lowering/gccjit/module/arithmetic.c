/* Arithmetic, comparisons and conversions: the operations that C has too. */
#include "lowering/gccjit/module/body.h"

static gcc_jit_rvalue *arithmetic(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  static const enum gcc_jit_binary_op ops[] = {
      [DVT_OP_ADD] = GCC_JIT_BINARY_OP_PLUS,        [DVT_OP_SUB] = GCC_JIT_BINARY_OP_MINUS,
      [DVT_OP_MUL] = GCC_JIT_BINARY_OP_MULT,        [DVT_OP_DIV] = GCC_JIT_BINARY_OP_DIVIDE,
      [DVT_OP_SDIV] = GCC_JIT_BINARY_OP_DIVIDE,     [DVT_OP_UDIV] = GCC_JIT_BINARY_OP_DIVIDE,
      [DVT_OP_SREM] = GCC_JIT_BINARY_OP_MODULO,     [DVT_OP_UREM] = GCC_JIT_BINARY_OP_MODULO,
      [DVT_OP_AND] = GCC_JIT_BINARY_OP_BITWISE_AND, [DVT_OP_OR] = GCC_JIT_BINARY_OP_BITWISE_OR,
      [DVT_OP_XOR] = GCC_JIT_BINARY_OP_BITWISE_XOR, [DVT_OP_SHL] = GCC_JIT_BINARY_OP_LSHIFT,
      [DVT_OP_LSHR] = GCC_JIT_BINARY_OP_RSHIFT,     [DVT_OP_ASHR] = GCC_JIT_BINARY_OP_RSHIFT};
  const dvt_gccjit *layer = body->site.layer;
  enum dvt_op op = instruction->op;
  bool is_signed = op == DVT_OP_SDIV || op == DVT_OP_SREM || op == DVT_OP_ASHR;
  gcc_jit_rvalue *left = dvt_gccjit_number(body, &instruction->args[0], is_signed);
  gcc_jit_type *type = gcc_jit_rvalue_get_type(left);
  if (op == DVT_OP_NEG || op == DVT_OP_NOT)
    return gcc_jit_context_new_unary_op(
        layer->jit, NULL,
        op == DVT_OP_NEG ? GCC_JIT_UNARY_OP_MINUS : GCC_JIT_UNARY_OP_BITWISE_NEGATE, type, left);
  gcc_jit_rvalue *right =
      dvt_gccjit_cast(layer, dvt_gccjit_number(body, &instruction->args[1], false), type);
  if (op >= DVT_OP_SHL)
    right = dvt_gccjit_binary(
        body, GCC_JIT_BINARY_OP_BITWISE_AND, right,
        dvt_gccjit_like(body, right, dvt_type_bits(instruction->args[0].type) - 1));
  return dvt_gccjit_binary(body, ops[op], left, right);
}

static gcc_jit_rvalue *comparison(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  static const enum gcc_jit_comparison orders[] = {GCC_JIT_COMPARISON_LT, GCC_JIT_COMPARISON_LE,
                                                   GCC_JIT_COMPARISON_GT, GCC_JIT_COMPARISON_GE};
  enum dvt_op op = instruction->op;
  bool is_signed = op >= DVT_OP_SLT && op <= DVT_OP_SGE;
  enum gcc_jit_comparison order = op == DVT_OP_EQ ? GCC_JIT_COMPARISON_EQ
                                  : op == DVT_OP_NE
                                      ? GCC_JIT_COMPARISON_NE
                                      : orders[(op - DVT_OP_SLT) % DVT_LENGTH(orders)];
  gcc_jit_rvalue *left = dvt_gccjit_number(body, &instruction->args[0], is_signed);
  gcc_jit_rvalue *right = dvt_gccjit_number(body, &instruction->args[1], is_signed);
  return dvt_gccjit_compare(body, order, left, right);
}

/* The cast to the destination's type finishes the conversion. */
static gcc_jit_rvalue *conversion(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  enum dvt_op op = instruction->op;
  const struct dvt_type *to = instruction->dests[0]->type;
  gcc_jit_rvalue *value =
      dvt_gccjit_number(body, &instruction->args[0], op == DVT_OP_SEXT || op == DVT_OP_SITOF);
  if (op == DVT_OP_FTOSI)
    return dvt_gccjit_cast(layer, value, dvt_gccjit_signed_type(body->lowering, to));
  if (op == DVT_OP_FTOUI)
    return dvt_gccjit_cast(layer, value, dvt_gccjit_unsigned(body, to->kind));
  if (op == DVT_OP_INTTOPTR)
    value = dvt_gccjit_cast(layer, value, body->site.layer->uintptr_type);
  if (op == DVT_OP_INTTOPTR || op == DVT_OP_BITCAST)
    return dvt_gccjit_bitcast(layer, value, body->lowering->scalars[to->kind]);
  return value;
}

void dvt_gccjit_lower_arithmetic(struct dvt_gccjit_body *body,
                                 const struct dvt_instruction *instruction)
{
  dvt_gccjit_define(body, instruction->dests[0],
                    dvt_op_is_comparison(instruction->op)   ? comparison(body, instruction)
                    : dvt_op_is_conversion(instruction->op) ? conversion(body, instruction)
                                                            : arithmetic(body, instruction));
}

/* Lowering one function's instructions: what the files that do so share. Everything needs a guard.

   Each instruction becomes one libgccjit statement, or a few. Arithmetic is done on unsigned types,
   which wrap, with casts where the sign matters. An rvalue made here has no side effects, so it may
   be used twice. */
#ifndef DVT_LOWERING_GCCJIT_MODULE_BODY_H
#define DVT_LOWERING_GCCJIT_MODULE_BODY_H

#include "lowering/gccjit/module/lower.h"

/* operand.c */

gcc_jit_rvalue *dvt_gccjit_operand(struct dvt_gccjit_body *body, const struct dvt_operand *operand);
/* An operand to compute with: an integer has the signedness asked for, and a pointer is its bits.
 */
gcc_jit_rvalue *dvt_gccjit_number(struct dvt_gccjit_body *body, const struct dvt_operand *operand,
                                  bool is_signed);
/* A constant of a scalar TYPE, from its encoding. */
gcc_jit_rvalue *dvt_gccjit_constant(const struct dvt_gccjit_body *body, const struct dvt_type *type,
                                    uint64_t bits);
/* An integer constant of the same type as MODEL. */
gcc_jit_rvalue *dvt_gccjit_like(const struct dvt_gccjit_body *body, gcc_jit_rvalue *model,
                                uint64_t bits);
/* POINTER, with no way for GCC to tell where it points. */
gcc_jit_rvalue *dvt_gccjit_hide(struct dvt_gccjit_body *body, gcc_jit_rvalue *pointer);
/* Calls GCC's built-in function NAME, casting each argument to its parameter's type. */
gcc_jit_rvalue *dvt_gccjit_builtin(const struct dvt_gccjit_body *body, const char *name, int count,
                                   gcc_jit_rvalue **arguments);
/* Casts VALUE to the type of LOCAL, and assigns it. */
void dvt_gccjit_define(struct dvt_gccjit_body *body, const struct dvt_local *local,
                       gcc_jit_rvalue *value);
/* TO = CONDITION ? IF_TRUE : IF_FALSE, with casts. The body goes on in a new block. */
void dvt_gccjit_select(struct dvt_gccjit_body *body, gcc_jit_lvalue *to, gcc_jit_rvalue *condition,
                       gcc_jit_rvalue *if_true, gcc_jit_rvalue *if_false);

static inline gcc_jit_type *dvt_gccjit_unsigned(const struct dvt_gccjit_body *body,
                                                enum dvt_type_kind kind)
{
  return body->lowering->scalars[kind];
}

static inline gcc_jit_lvalue *dvt_gccjit_destination(const struct dvt_gccjit_body *body,
                                                     const struct dvt_instruction *instruction)
{
  return body->locals[instruction->dests[0]->index];
}

static inline gcc_jit_rvalue *dvt_gccjit_binary(const struct dvt_gccjit_body *body,
                                                enum gcc_jit_binary_op op, gcc_jit_rvalue *left,
                                                gcc_jit_rvalue *right)
{
  return gcc_jit_context_new_binary_op(body->site.layer->jit, NULL, op,
                                       gcc_jit_rvalue_get_type(left), left, right);
}

static inline gcc_jit_rvalue *dvt_gccjit_compare(const struct dvt_gccjit_body *body,
                                                 enum gcc_jit_comparison op, gcc_jit_rvalue *left,
                                                 gcc_jit_rvalue *right)
{
  return gcc_jit_context_new_comparison(body->site.layer->jit, NULL, op, left, right);
}

/* arithmetic.c: the core's arithmetic, comparisons and conversions */
void dvt_gccjit_lower_arithmetic(struct dvt_gccjit_body *body,
                                 const struct dvt_instruction *instruction);

/* bits.c: `clz` to `umulh`, and the overflow checks */
void dvt_gccjit_lower_bits(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction);
void dvt_gccjit_lower_overflow(struct dvt_gccjit_body *body,
                               const struct dvt_instruction *instruction);

/* floats.c: `sqrt` to `copysign` */
void dvt_gccjit_lower_float(struct dvt_gccjit_body *body,
                            const struct dvt_instruction *instruction);

/* memory.c: addresses, loads, stores, block operations, and the fields of structs */
void dvt_gccjit_lower_memory(struct dvt_gccjit_body *body,
                             const struct dvt_instruction *instruction);
gcc_jit_lvalue *dvt_gccjit_field(struct dvt_gccjit_body *body, gcc_jit_lvalue *whole,
                                 const struct dvt_field *field);

/* transfer.c */
void dvt_gccjit_lower_call(struct dvt_gccjit_body *body, const struct dvt_instruction *call);
void dvt_gccjit_lower_tail(struct dvt_gccjit_body *body, const struct dvt_instruction *tail);
void dvt_gccjit_lower_return(struct dvt_gccjit_body *body, const struct dvt_instruction *ret);

#endif

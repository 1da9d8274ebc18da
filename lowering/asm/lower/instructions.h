/* How each kind of IR instruction is lowered: a file for each group here. */
#ifndef DVT_LOWERING_ASM_LOWER_INSTRUCTIONS_H
#define DVT_LOWERING_ASM_LOWER_INSTRUCTIONS_H

#include "lowering/asm/lower/object.h"

/* movement.c: copy, select, index, alloca, make, extract and insert */
void dvt_lower_movement(struct lir_builder *builder, const struct dvt_instruction *instruction);
/* A copy and the jump after it, as one. Returns false if the copy must be lowered by itself. */
bool dvt_lower_copy_and_jump(struct lir_builder *builder, const struct dvt_instruction *copy,
                             struct lir_block *to);

/* memory.c */
void dvt_lower_load(struct lir_builder *builder, const struct dvt_instruction *load);
void dvt_lower_store(struct lir_builder *builder, const struct dvt_instruction *store);
/* memcpy, memmove and memset */
void dvt_lower_block_operation(struct lir_builder *builder,
                               const struct dvt_instruction *instruction);

/* arithmetic/bits.c: clz, ctz, popcount, bswap and the rotations */
void dvt_lower_bits(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* arithmetic/overflow.c. The first is for smulh and umulh. */
void dvt_lower_upper_half(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_lower_overflow_check(struct lir_builder *builder,
                              const struct dvt_instruction *instruction);

/* arithmetic/floats.c: sqrt, fabs, floor, ceil and copysign */
void dvt_lower_float_function(struct lir_builder *builder,
                              const struct dvt_instruction *instruction);

/* arithmetic/integer.c */
void dvt_lower_min_or_max(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_lower_arithmetic(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_lower_comparison(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* arithmetic/constants.c: a product, by shifts if one factor is a constant that suits them */
struct lir_operand dvt_lower_multiply(struct lir_builder *builder, struct lir_operand left,
                                      struct lir_operand right);

/* arithmetic/wide.c: an i64 as two words. OP is no division. */
struct lir_pair {
  struct lir_operand low, high;
};

struct lir_pair dvt_lower_wide(struct lir_builder *builder, enum lir_op op, struct lir_pair left,
                               struct lir_pair right);
struct lir_operand dvt_lower_wide_comparison(struct lir_builder *builder,
                                             enum lir_condition condition, struct lir_pair left,
                                             struct lir_pair right);
void dvt_lower_set_pair(struct lir_builder *builder, const struct lir_object *to,
                        struct lir_pair from);

static inline struct lir_pair lir_pair_of(const struct lir_object *object)
{
  return (struct lir_pair){object->held[0], object->held[1]};
}

/* arithmetic/conversion.c */
void dvt_lower_conversion(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* switch.c */
void dvt_lower_switch(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* cut.c: continuation, receive and cut */
void dvt_lower_cutting(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* variadic.c: vacount and vaarg */
void dvt_lower_extra(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* call.c */
void dvt_lower_call(struct lir_builder *builder, const struct dvt_instruction *instruction);
/* TO = NAME(ARGUMENTS), for a function of libgcc or the C library. TO may be NULL. */
void dvt_lower_helper_call(struct lir_builder *builder, const char *name,
                           const struct lir_object *to, const struct lir_object *arguments,
                           uint32_t count);
/* Whether a call to the C library's NAME would reach a definition of the program's own. */
bool dvt_lower_name_is_taken(const struct lir_builder *builder, const char *name);

/* variables.c. The first decides whether locals live in the frame for a debugger. If so, the
   others run on entry, and before and after each instruction. */
void dvt_variables_begin(struct lir_builder *builder);
void dvt_variables_enter(struct lir_builder *builder);
void dvt_variables_load(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_variables_store(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* exit.c */
void dvt_lower_tail(struct lir_builder *builder, const struct dvt_instruction *instruction);
/* Makes a jump of a call that comes just before its block's terminator, if that is sound and the
   function then only returns. Returns whether it has dealt with the call and the terminator. */
bool dvt_lower_sibling_call(struct lir_builder *builder, const struct dvt_instruction *call);
void dvt_lower_return(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* entry.c. The first plans the tail calls, before any block is lowered. The second fills the
   first block, once the others show what they need. */
void dvt_lower_prepare(struct lir_builder *builder);
void dvt_lower_entry(struct lir_builder *builder);

/* The base of an address that is OFFSET bytes from POINTER. */
static inline struct lir_operand lir_base_of(struct lir_builder *builder,
                                             const struct dvt_operand *pointer, int64_t offset)
{
  return lir_offset(dvt_build_in_register(builder, lir_operand_of(builder, pointer)), offset);
}

/* A signed integer, as wide as a pointer. */
static inline struct lir_operand lir_index_of(struct lir_builder *builder,
                                              const struct dvt_operand *operand)
{
  const struct lir_object index = dvt_object_of(builder, operand);
  return dvt_build_resize(builder, builder->word, index.held[0], index.parts[0].size, true);
}

#endif

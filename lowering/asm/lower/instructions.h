/* How each kind of IR instruction is lowered: a file for each group here. */
#ifndef DVT_LOWERING_ASM_LOWER_INSTRUCTIONS_H
#define DVT_LOWERING_ASM_LOWER_INSTRUCTIONS_H

#include "lowering/asm/lower/object.h"

/* movement.c: copy, select, index, load, store, alloca, make and extract */
void dvt_lower_movement(struct lir_builder *builder, const struct dvt_instruction *instruction);
/* A copy and the jump after it, as one. Returns false if the copy must be lowered by itself. */
bool dvt_lower_copy_and_jump(struct lir_builder *builder, const struct dvt_instruction *copy,
                             struct lir_block *to);

/* arithmetic.c */
void dvt_lower_arithmetic(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_lower_comparison(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* constants.c: cheaper ways to multiply and divide. OP is one of the four divisions. */
struct lir_operand dvt_lower_multiply(struct lir_builder *builder, struct lir_operand left,
                                      struct lir_operand right);
struct lir_operand dvt_lower_divide_by_constant(struct lir_builder *builder, enum lir_op op,
                                                struct lir_operand dividend, int64_t divisor);

/* wide.c: an i64 as two words. OP is no division. */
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

/* conversion.c */
void dvt_lower_conversion(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* switch.c */
void dvt_lower_switch(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* cut.c: continuation, receive and cut */
void dvt_lower_cutting(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* variadic.c: vacount and vaarg */
void dvt_lower_extra(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* call.c */
void dvt_lower_call(struct lir_builder *builder, const struct dvt_instruction *instruction);
/* TO = NAME(LEFT, RIGHT), for one of libgcc's functions. */
void dvt_lower_helper_call(struct lir_builder *builder, const char *name,
                           const struct lir_object *to, const struct lir_object *left,
                           const struct lir_object *right);

/* exit.c */
void dvt_lower_tail(struct lir_builder *builder, const struct dvt_instruction *instruction);
void dvt_lower_return(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* entry.c. The first plans the tail calls, before any block is lowered. The second fills the
   first block, once the others show what they need. */
void dvt_lower_prepare(struct lir_builder *builder);
void dvt_lower_entry(struct lir_builder *builder);

/* A signed integer, as wide as a pointer. */
static inline struct lir_operand lir_index_of(struct lir_builder *builder,
                                              const struct dvt_operand *operand)
{
  const struct lir_object index = dvt_object_of(builder, operand);
  return dvt_build_resize(builder, builder->word, index.held[0], index.parts[0].size, true);
}

#endif

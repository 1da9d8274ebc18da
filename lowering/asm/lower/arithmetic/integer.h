/* Integers of one word or two, behind one set of operations, so that an expansion is written once
   for every machine. */
#ifndef DVT_LOWERING_ASM_LOWER_ARITHMETIC_INTEGER_H
#define DVT_LOWERING_ASM_LOWER_ARITHMETIC_INTEGER_H

#include "lowering/asm/lower/instructions.h"

/* The integer in OBJECT. A narrow one is extended to 32 bits. */
struct lir_pair dvt_integer_of(struct lir_builder *builder, const struct lir_object *object,
                               bool is_signed);
/* The same, for one of an instruction's arguments. */
struct lir_pair dvt_integer_argument(struct lir_builder *builder,
                                     const struct dvt_instruction *instruction, uint32_t index,
                                     bool is_signed);
/* OP is no division. A shift of one word needs a count below the width. */
struct lir_pair dvt_integer_binary(struct lir_builder *builder, enum lir_op op,
                                   struct lir_pair left, struct lir_pair right);
/* The upper half of the product. */
struct lir_pair dvt_integer_high_product(struct lir_builder *builder, struct lir_pair left,
                                         struct lir_pair right, bool is_signed);
/* OP is one of the four divisions, and DIVISOR is not zero. */
struct lir_pair dvt_integer_divide_by_constant(struct lir_builder *builder, enum lir_op op,
                                               struct lir_pair dividend, int64_t divisor);
/* Returns 1 or 0. */
struct lir_operand dvt_integer_compare(struct lir_builder *builder, enum lir_condition condition,
                                       struct lir_pair left, struct lir_pair right);
/* Nothing may read FROM afterwards. */
void dvt_integer_set(struct lir_builder *builder, const struct lir_object *to,
                     struct lir_pair from);

static inline struct lir_pair lir_single(struct lir_operand word)
{
  return (struct lir_pair){word, lir_none()};
}

static inline bool lir_is_pair(struct lir_pair integer)
{
  return integer.high.kind != LIR_NONE;
}

static inline int lir_bits_of(struct lir_pair integer)
{
  return lir_is_pair(integer) ? 64 : lir_size(integer.low.type) * 8;
}

/* CONSTANT, as wide as LIKE. */
static inline struct lir_pair lir_integer_like(struct lir_pair like, uint64_t constant)
{
  return (struct lir_pair){lir_constant(like.low.type, (int64_t)constant),
                           lir_is_pair(like) ? lir_constant(LIR_I32, (int64_t)(constant >> 32))
                                             : lir_none()};
}

#endif

/* Objects: how lowering holds a value of the IR. A scalar or a small struct is a list of parts,
   each of which fits a register. A large struct is in a frame slot. */
#ifndef DVT_LOWERING_ASM_LOWER_OBJECT_H
#define DVT_LOWERING_ASM_LOWER_OBJECT_H

#include "lowering/asm/lower/builder.h"

/* Gives each of the function's locals its values or its slot. */
void dvt_objects_begin(struct lir_builder *builder);
/* Clears the locals in memory that may be read before they are set. */
void dvt_objects_clear_unset(struct lir_builder *builder);

/* Makes a root of each pointer in the TYPE at ADDRESS, and returns whether it has any. */
bool dvt_object_pin_pointers(struct lir_builder *builder, const struct dvt_type *type,
                             struct lir_operand address);

/* Describes TYPE, and holds nothing. It has no PARTS if it must be in memory. */
struct lir_object dvt_object_shape(struct lir_builder *builder, const struct dvt_type *type);
struct lir_object dvt_object_new(struct lir_builder *builder, const struct dvt_type *type);
/* A scalar of one part. */
struct lir_object dvt_object_holding(struct lir_builder *builder, enum dvt_type_kind kind,
                                     struct lir_operand operand);
struct lir_object dvt_object_of(struct lir_builder *builder, const struct dvt_operand *operand);

void dvt_object_copy(struct lir_builder *builder, const struct lir_object *to,
                     const struct lir_object *from);
void dvt_object_load(struct lir_builder *builder, const struct lir_object *to,
                     struct lir_operand base);
void dvt_object_store(struct lir_builder *builder, const struct lir_object *from,
                      struct lir_operand base);

/* The one part of a scalar that has only one. */
static inline struct lir_operand lir_operand_of(struct lir_builder *builder,
                                                const struct dvt_operand *operand)
{
  return operand->kind == DVT_OPERAND_LOCAL ? builder->locals[operand->local->index].held[0]
                                            : dvt_object_of(builder, operand).held[0];
}

static inline const struct lir_object *lir_dest(const struct lir_builder *builder,
                                                const struct dvt_instruction *instruction,
                                                uint32_t index)
{
  return &builder->locals[instruction->dests[index]->index];
}

/* An integer of one part, extended to fill the part. */
struct lir_operand dvt_object_extended(struct lir_builder *builder, const struct lir_object *object,
                                       bool is_signed);
/* A word that is zero if and only if the integer OPERAND is. */
struct lir_operand dvt_object_truth(struct lir_builder *builder, const struct dvt_operand *operand);

#endif

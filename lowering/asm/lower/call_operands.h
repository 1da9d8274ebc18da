/* Moves objects to the registers and stack places that a convention gives them, and back. */
#ifndef DVT_LOWERING_ASM_LOWER_CALL_OPERANDS_H
#define DVT_LOWERING_ASM_LOWER_CALL_OPERANDS_H

#include "lowering/asm/lower/call_abi.h"
#include "lowering/asm/lower/object.h"

/* What goes to one register or stack place: one of the object's parts if a part fits the place, and
   otherwise a range of the object's bytes. */
struct lir_argument_part {
  const dvt_register *reg; /* or NULL, and then AT is from the overflow block's origin */
  int64_t at;
  int32_t part; /* or -1 for the SIZE bytes at OFFSET */
  uint32_t offset, size, width;
  enum dvt_extension extension;
  struct lir_operand arrived; /* for a register that is received */
};

struct lir_argument_parts {
  struct lir_argument_part *items;
  uint32_t count;
};

struct lir_argument_parts dvt_argument_parts_of(struct lir_builder *builder,
                                                const struct lir_object *object,
                                                const dvt_placement *placement);

/* Whether an argument part on the stack is a cell: a place that a shuffle can write in one move. */
static inline bool lir_is_cell(const struct lir_argument_part *argument_part)
{
  return argument_part->part >= 0 && argument_part->width >= 4 && argument_part->at % 4 == 0;
}

/* The operands of a transfer, as they are collected. Start one with zeros and its convention. */
struct lir_call_operands {
  const struct dvt_convention *convention;
  DVT_VECTOR(struct lir_operand) operands;
  DVT_VECTOR(struct lir_operand) places;
  DVT_VECTOR(const char *) carries;
  uint32_t def_count;
  lir_registers high_halves;  /* the float registers whose upper halves are used */
  struct lir_operand *halves; /* by register: what goes to the upper half, or the whole arrival */
};

/* An overflow block: the arguments or results that are in memory. The shuffle moves its cells only
   if IN_SHUFFLE, and ORIGIN is then a slot's address. */
struct lir_overflow {
  struct lir_operand origin;
  bool in_shuffle;
};

void dvt_call_operands_add(struct lir_builder *builder, struct lir_call_operands *call_operands,
                           struct lir_operand operand, struct lir_operand place,
                           const char *carries);
void dvt_call_operands_send(struct lir_builder *builder, struct lir_call_operands *call_operands,
                            const struct lir_object *object, const dvt_placement *placement,
                            struct lir_overflow overflow);

/* A parameter or a call's result, as it is received. Expect all of them before sending anything or
   building the instruction, and collect each afterwards. */
struct lir_arrival {
  const struct lir_object *object;
  const struct lir_object *reference; /* the pointer to OBJECT, if it is passed by reference */
  struct lir_argument_parts argument_parts;
  struct lir_overflow overflow;
};

void dvt_call_operands_expect(struct lir_builder *builder, struct lir_call_operands *call_operands,
                              struct lir_arrival *arrivals, const dvt_placement *placements,
                              uint32_t count);
void dvt_call_operands_collect(struct lir_builder *builder,
                               const struct lir_call_operands *call_operands,
                               const struct lir_arrival *arrival);

/* Adds the instruction, and returns its transfer. */
struct lir_transfer *dvt_call_operands_build(struct lir_builder *builder,
                                             struct lir_call_operands *call_operands,
                                             enum lir_op op);

#endif

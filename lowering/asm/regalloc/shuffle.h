/* From a parallel move between registers and slots to instructions, by way of the resolver. */
#ifndef DVT_LOWERING_ASM_REGALLOC_SHUFFLE_H
#define DVT_LOWERING_ASM_REGALLOC_SHUFFLE_H

#include "lowering/asm/lir.h"

/* Any two places are the same or apart. What is moved has the type of TO. */
struct lir_move {
  struct lir_operand to, from;
  const char *carries;
  bool is_return_address;
};

struct lir_shuffle {
  struct lir_move *moves;
  uint32_t count;
  lir_registers free; /* they hold nothing but what the moves read and write */
  /* For a tail call's arguments: the user's strategy applies, and the outcome is noted. */
  struct lir_transfer *tail;
  const dvt_location *where;
};

/* Appends one move to BLOCK. If FROM is an address, TO is a register. */
struct lir_instruction *dvt_shuffle_add_move(struct lir_function *function, struct lir_block *block,
                                             struct lir_operand to, struct lir_operand from);

/* Appends moves to BLOCK, none of them from memory to memory. It works in function->step. */
void dvt_shuffle_emit(struct lir_function *function, struct lir_block *block,
                      const struct lir_shuffle *shuffle);

#endif

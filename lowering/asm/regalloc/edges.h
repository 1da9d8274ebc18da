/* Where values are when a block starts, and the moves on its edges that put them there. */
#ifndef DVT_LOWERING_ASM_REGALLOC_EDGES_H
#define DVT_LOWERING_ASM_REGALLOC_EDGES_H

#include "lowering/asm/regalloc/state.h"

/* Where one of a block's live-in values is, at the end of a predecessor or at the block's start. */
struct lir_edge_value {
  int8_t reg;
  bool stored;     /* its own slot holds it */
  bool is_dead;    /* at the start: nothing reads it after all */
  uint32_t copied; /* on an edge: the operand of the jump's parallel copy that sets it, or 0 */
};

/* An edge whose source has been allocated. */
struct lir_open_edge {
  struct lir_open_edge *next; /* to the same block */
  struct lir_block *from;
  uint32_t index; /* among FROM's successors */
  float frequency;
  lir_registers shunned;
  const struct lir_operand *operands; /* of a jump's parallel copy */
  struct lir_edge_value values[];
};

struct lir_block_start {
  struct lir_open_edge *edges;   /* that wait for VALUES to be chosen */
  struct lir_edge_value *values; /* NULL until the walk has come to the block */
};

struct lir_edges {
  struct lir_block_start *starts; /* by block */
  uint32_t *copied;               /* scratch, by value */
  struct lir_move *moves;         /* scratch, for one edge */
  uint32_t most_moves;
};

/* Notes the state on each edge out of the current block, whose terminator has been added. JUMP is
   that terminator with its parallel copy, or NULL if it is no jump. The next use of each value that
   is live on an edge becomes LIR_DEAD. */
void dvt_edges_leave(struct lir_edges *edges, struct lir_register_state *state,
                     const struct lir_instruction *jump);

/* The most frequent of the edges into BLOCK that have been noted, or NULL. */
const struct lir_open_edge *dvt_edges_likeliest(const struct lir_edges *edges,
                                                const struct lir_block *block);

/* Chooses where the current block's live-in values start, puts them there in STATE, and adds the
   moves to the edges noted so far. Each value's next use must be known. FIRST_CALL is the block's
   first call, if it has one, and is at CALL_POSITION. */
void dvt_edges_enter(struct lir_edges *edges, struct lir_register_state *state,
                     const struct lir_transfer *first_call, uint32_t call_position);

#endif

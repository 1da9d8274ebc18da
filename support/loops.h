/* The loop nesting forest of a control-flow graph. */
#ifndef DVT_SUPPORT_LOOPS_H
#define DVT_SUPPORT_LOOPS_H

#include "support/graph.h"

/* The arrays are by block. */
struct dvt_loops {
  const bool *is_header;
  /* The header of the innermost loop around the block, not counting a loop that the block heads
     itself; 0 if there is none. A header comes before the blocks of its loop. */
  const uint32_t *enclosing;
  /* Not 0 for a header whose loop is irreducible: an edge enters it at another block. */
  const uint32_t *has_side_entry;
};

/* PREDECESSORS has an edge from each block to each of its predecessors. Block 0 is the entry, and
   heads no loop; only an edge that closes a cycle leads to an earlier block.

   A loop is a header that a later block jumps to, and the later blocks that lead back to it.
   If DOMINATED_END is not NULL, block B dominates the blocks from B up to DOMINATED_END[B], and
   only natural loops are found. Otherwise an irreducible cycle counts as a loop too. */
struct dvt_loops dvt_find_loops(struct dvt_arena *arena, const struct dvt_graph *predecessors,
                                const uint32_t *dominated_end);

#endif

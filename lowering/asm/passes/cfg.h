/* The passes that work on the shape of a function's control-flow graph. */
#ifndef DVT_LOWERING_ASM_PASSES_CFG_H
#define DVT_LOWERING_ASM_PASSES_CFG_H

#include "lowering/asm/lir.h"
#include "support/graph.h"

/* Drops the blocks that cannot run, puts the rest in reverse postorder, and lists their
   predecessors. */
void dvt_cfg_sort(struct lir_function *function);

/* The predecessors of a sorted function's blocks, as a graph in the temporary arena. */
struct dvt_graph dvt_cfg_predecessors(const struct lir_function *function);

enum { LIR_DEEPEST_LOOP = 8 };

/* Finds the loops of a sorted function, and moves the blocks of each together, after its header.
   That sets each block's loop_depth and loop_end, which hold until the blocks are sorted again. */
void dvt_cfg_gather_loops(struct lir_function *function);

/* Gathers the loops, and estimates how often each block and edge runs. */
void dvt_estimate_frequencies(struct lir_function *function);

/* Computes the GOT pointer in the blocks that read it, if they run less often than the entry. */
void dvt_sink_got(struct lir_function *function);

/* Moves the making of constants out of the gathered loops. */
void dvt_hoist_constants(struct lir_function *function);

/* Puts allocated blocks in the order in which they are written, with likely edges falling
   through. */
void dvt_place_blocks(struct lir_function *function);

enum { LIR_MOST_DUPLICATED = 4 };

/* Replaces jumps between placed blocks with copies of their targets, where those are short. */
void dvt_duplicate_tails(struct lir_function *function);

/* Has a tail call jump through memory, where it would load its callee just before. */
void dvt_fold_callees(struct lir_function *function);

#endif

/* The dominator tree of any graph: of a function's blocks, or of the tail calls between functions.
 */
#ifndef DVT_SUPPORT_DOMINATORS_H
#define DVT_SUPPORT_DOMINATORS_H

#include "support/graph.h"

struct dvt_dominator_tree {
  /* The COUNT nodes that node 0 reaches. Each is followed by all that it dominates, and only an
     edge that closes a cycle leads to an earlier one. */
  uint32_t count;
  uint32_t *nodes;
  /* By position in NODES: that of the immediate dominator, and how many nodes are dominated. */
  uint32_t *parent, *extent;
};

struct dvt_dominator_tree dvt_dominators(struct dvt_arena *arena, const struct dvt_graph *graph);

#endif

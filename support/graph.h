/* A directed graph of numbered nodes: functions, and the tail calls between them. It knows
   nothing of the IR, so the GCC plugin uses it too. Every function here needs a guard, takes time
   linear in the graph, and does not recurse. */
#ifndef DVT_SUPPORT_GRAPH_H
#define DVT_SUPPORT_GRAPH_H

#include "support/arena.h"

struct dvt_edge {
  uint32_t from, to;
};

struct dvt_graph {
  uint32_t node_count;
  /* The successors of node N are targets[first[N]] up to targets[first[N + 1]]. */
  const uint32_t *first, *targets;
};

struct dvt_graph dvt_graph_make(struct dvt_arena *arena, uint32_t node_count,
                                const struct dvt_edge *edges, size_t edge_count);

/* Numbers each node's strongly connected component, so that no edge leads to a higher number,
   and returns how many there are. */
uint32_t dvt_graph_components(struct dvt_arena *arena, const struct dvt_graph *graph,
                              uint32_t *component);

/* Raises each node's NEED to the largest of any node that it can reach. */
void dvt_graph_propagate_max(struct dvt_arena *arena, const struct dvt_graph *graph,
                             uint64_t *need);

#endif

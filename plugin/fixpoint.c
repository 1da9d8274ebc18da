/* Runs the library's propagation of maxima over a graph, for padding.cc.

   The graph code reports a failed allocation by longjmp, which is kept among C frames here. */
#include "plugin/fixpoint.h"

#include "support/context.h"
#include "support/graph.h"

static void solve(dvt_context *ctx, uint32_t node_count, uint64_t *need, size_t edge_count,
                  const uint32_t *from, const uint32_t *to)
{
  struct dvt_arena *arena = dvt_arena_new(ctx);
  struct dvt_edge *edges = DVT_ARRAY(arena, struct dvt_edge, edge_count);
  for (size_t i = 0; i < edge_count; i++)
    edges[i] = (struct dvt_edge){from[i], to[i]};
  const struct dvt_graph graph = dvt_graph_make(arena, node_count, edges, edge_count);
  dvt_graph_propagate_max(arena, &graph, need);
}

bool dvt_plugin_fixpoint(uint32_t node_count, uint64_t *need, size_t edge_count,
                         const uint32_t *from, const uint32_t *to)
{
  dvt_context *const ctx = dvt_context_new();
  if (!ctx)
    return false;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing)) {
    dvt_context_release(ctx);
    return false;
  }
  solve(ctx, node_count, need, edge_count, from, to);
  dvt_guard_end(&guard);
  dvt_context_release(ctx);
  return true;
}

/* Graphs in compressed rows, and Tarjan's strongly connected components with an explicit stack. */
#include "support/graph.h"

struct dvt_graph dvt_graph_make(struct dvt_arena *arena, uint32_t node_count,
                                const struct dvt_edge *edges, size_t edge_count)
{
  uint32_t *first = DVT_ARRAY(arena, uint32_t, (size_t)node_count + 2);
  uint32_t *targets = DVT_ARRAY(arena, uint32_t, edge_count);
  for (size_t i = 0; i < edge_count; i++)
    first[edges[i].from + 2]++;
  for (uint32_t node = 0; node < node_count; node++)
    first[node + 2] += first[node + 1];
  for (size_t i = 0; i < edge_count; i++)
    targets[first[edges[i].from + 1]++] = edges[i].to;
  return (struct dvt_graph){node_count, first, targets};
}

/* Tarjan's algorithm, with the path kept in an array. */
uint32_t dvt_graph_components(struct dvt_arena *arena, const struct dvt_graph *graph,
                              uint32_t *component)
{
  const uint32_t nodes = graph->node_count, finished = UINT32_MAX;
  uint32_t *order = DVT_ARRAY(arena, uint32_t, nodes); /* 0 until visited */
  uint32_t *low = DVT_ARRAY(arena, uint32_t, nodes);
  uint32_t *next_edge = DVT_ARRAY(arena, uint32_t, nodes);
  uint32_t *path = DVT_ARRAY(arena, uint32_t, nodes);
  uint32_t *open = DVT_ARRAY(arena, uint32_t, nodes);
  uint32_t visited = 0, components = 0, depth = 0, open_count = 0;

  for (uint32_t root = 0; root < nodes; root++) {
    if (!order[root])
      path[depth++] = root;
    while (depth) {
      const uint32_t node = path[depth - 1];
      if (!order[node]) {
        order[node] = low[node] = ++visited;
        next_edge[node] = graph->first[node];
        open[open_count++] = node;
      }
      if (next_edge[node] < graph->first[node + 1]) {
        const uint32_t target = graph->targets[next_edge[node]];
        if (!order[target]) {
          path[depth++] = target;
          continue;
        }
        if (low[target] < low[node])
          low[node] = low[target];
        next_edge[node]++;
        continue;
      }
      depth--;
      if (low[node] != order[node])
        continue;
      uint32_t member;
      do {
        member = open[--open_count];
        component[member] = components;
        low[member] = finished;
      } while (member != node);
      components++;
    }
  }
  return components;
}

void dvt_graph_propagate_max(struct dvt_arena *arena, const struct dvt_graph *graph, uint64_t *need)
{
  const uint32_t nodes = graph->node_count;
  uint32_t *component = DVT_ARRAY(arena, uint32_t, nodes);
  const uint32_t count = dvt_graph_components(arena, graph, component);

  struct dvt_edge *membership = DVT_ARRAY(arena, struct dvt_edge, nodes);
  for (uint32_t node = 0; node < nodes; node++)
    membership[node] = (struct dvt_edge){component[node], node};
  const struct dvt_graph members = dvt_graph_make(arena, count, membership, nodes);

  /* A component's callees are numbered before it, so their needs are final. */
  for (uint32_t c = 0; c < count; c++) {
    uint64_t most = 0;
    for (uint32_t m = members.first[c]; m < members.first[c + 1]; m++) {
      const uint32_t node = members.targets[m];
      most = need[node] > most ? need[node] : most;
      for (uint32_t e = graph->first[node]; e < graph->first[node + 1]; e++)
        most = need[graph->targets[e]] > most ? need[graph->targets[e]] : most;
    }
    for (uint32_t m = members.first[c]; m < members.first[c + 1]; m++)
      need[members.targets[m]] = most;
  }
}

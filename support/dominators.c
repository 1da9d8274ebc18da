/* Lengauer and Tarjan's algorithm with path compression, which unlike the iterative ones is close
   to linear on every graph. Inside, a node goes by the time at which the search first met it,
   counted from 1 so that 0 can mean none. */
#include "support/dominators.h"

struct vertex {
  uint32_t node, next_edge;
  uint32_t parent; /* in the search */
  uint32_t first_arrival;
  uint32_t semi, dominator; /* `semi` starts as the parent */
  uint32_t ancestor, best;  /* in the forest of those done, and the least `semi` on the way there */
  uint32_t bucket, next_in_bucket;
  uint32_t extent, position, next_position;
};

struct arrival {
  uint32_t from, next;
};

struct search {
  struct vertex *vertices;
  struct arrival *arrivals; /* lists of incoming edges, but for those from the parent */
  uint32_t *finished;       /* in postorder */
  uint32_t *path;
  uint32_t count;
};

/* Takes each node's edges from last to first, so that the first comes first in reverse postorder.
 */
static void explore(struct dvt_arena *arena, struct search *search, const struct dvt_graph *graph)
{
  uint32_t *met = DVT_ARRAY(arena, uint32_t, graph->node_count);
  uint32_t finished = 0, arrivals = 0;
  search->vertices[1].next_edge = graph->first[1];
  met[0] = search->count = 1;
  for (uint32_t current = 1; current;) {
    struct vertex *vertex = &search->vertices[current];
    if (vertex->next_edge == graph->first[vertex->node]) {
      search->finished[finished++] = current;
      current = vertex->parent;
      continue;
    }
    const uint32_t node = graph->targets[--vertex->next_edge], from = current;
    if (!met[node]) {
      current = met[node] = ++search->count;
      search->vertices[current] = (struct vertex){.node = node,
                                                  .next_edge = graph->first[node + 1],
                                                  .parent = from,
                                                  .semi = from,
                                                  .best = current};
      continue;
    }
    struct vertex *target = &search->vertices[met[node]];
    search->arrivals[++arrivals] = (struct arrival){from, target->first_arrival};
    target->first_arrival = arrivals;
  }
}

static uint32_t evaluate(const struct search *search, uint32_t start)
{
  struct vertex *vertices = search->vertices;
  uint32_t depth = 0;
  for (uint32_t i = start; vertices[vertices[i].ancestor].ancestor; i = vertices[i].ancestor)
    search->path[depth++] = i;
  while (depth > 0) {
    struct vertex *vertex = &vertices[search->path[--depth]];
    const struct vertex *ancestor = &vertices[vertex->ancestor];
    if (vertices[ancestor->best].semi < vertices[vertex->best].semi)
      vertex->best = ancestor->best;
    vertex->ancestor = ancestor->ancestor;
  }
  return vertices[start].best;
}

static void find_dominators(const struct search *search)
{
  struct vertex *vertices = search->vertices;
  for (uint32_t i = search->count; i > 1; i--) {
    struct vertex *vertex = &vertices[i], *parent = &vertices[vertex->parent];
    for (uint32_t j = vertex->first_arrival; j; j = search->arrivals[j].next) {
      const uint32_t from = search->arrivals[j].from;
      const uint32_t semi = from <= i ? from : vertices[evaluate(search, from)].semi;
      if (semi < vertex->semi)
        vertex->semi = semi;
    }
    if (vertex->semi == vertex->parent)
      vertex->dominator = vertex->parent;
    else {
      vertex->next_in_bucket = vertices[vertex->semi].bucket;
      vertices[vertex->semi].bucket = i;
    }
    vertex->ancestor = vertex->parent;
    for (uint32_t j = parent->bucket; j; j = vertices[j].next_in_bucket) {
      const uint32_t best = evaluate(search, j);
      vertices[j].dominator = vertices[best].semi < vertices[j].semi ? best : vertex->parent;
    }
    parent->bucket = 0;
  }
  for (uint32_t i = 2; i <= search->count; i++)
    if (vertices[i].dominator != vertices[i].semi)
      vertices[i].dominator = vertices[vertices[i].dominator].dominator;
}

struct dvt_dominator_tree dvt_dominators(struct dvt_arena *arena, const struct dvt_graph *graph)
{
  const uint32_t room = graph->node_count;
  struct search search = {.vertices = DVT_ARRAY(arena, struct vertex, room + 1),
                          .arrivals = DVT_ARRAY(arena, struct arrival, graph->first[room] + 1),
                          .finished = DVT_ARRAY(arena, uint32_t, room),
                          .path = DVT_ARRAY(arena, uint32_t, room)};
  explore(arena, &search, graph);
  find_dominators(&search);

  struct vertex *vertices = search.vertices;
  for (uint32_t i = search.count; i > 0; i--)
    vertices[vertices[i].dominator].extent += ++vertices[i].extent;

  /* Reverse postorder meets a dominator first, and its children in the order that we want. */
  struct dvt_dominator_tree tree = {.count = search.count,
                                    .nodes = DVT_ARRAY(arena, uint32_t, search.count),
                                    .parent = DVT_ARRAY(arena, uint32_t, search.count),
                                    .extent = DVT_ARRAY(arena, uint32_t, search.count)};
  for (uint32_t i = search.count; i-- > 0;) {
    struct vertex *vertex = &vertices[search.finished[i]], *above = &vertices[vertex->dominator];
    vertex->position = above->next_position;
    vertex->next_position = vertex->position + 1;
    above->next_position += vertex->extent;
    tree.nodes[vertex->position] = vertex->node;
    tree.parent[vertex->position] = above->position;
    tree.extent[vertex->position] = vertex->extent;
  }
  return tree;
}

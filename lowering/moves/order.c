/* The resolver's first pass: putting moves in sequence.

   A move blocks every move that would overwrite some of its source. Making the moves that nothing
   blocks, for as long as there are any, leaves only cycles and what waits for them. If each move
   that is left blocks just one other, they are simple cycles, and each is broken by reading one
   source from elsewhere: from a copy that is already made, or else from the scratch.

   A move that blocks several is in a tangle: places overlap in part. The moves of a tangle are cut
   into equal pieces that line up, and the pass starts again. A register that cannot be cut may
   still block several moves; its source is saved before any cycle is broken. */
#include "lowering/moves/moves.h"

#include "support/context.h"
#include "support/sort.h"

#include <inttypes.h>

enum node_state { WAITING, MADE, CONSTANT, IN_PLACE };

struct node {
  dvt_move move;
  enum node_state state;
  uint32_t blockers;       /* how many moves have yet to read its destination */
  uint32_t first, blocked; /* the moves that it blocks: a stretch of the graph's destinations */
};

/* A place, in a form that sorts, and the move that has it. */
struct key {
  uint64_t words[2]; /* the less significant first */
  uint32_t node;
};

struct graph {
  struct dvt_arena *arena;
  struct node *nodes;
  uint32_t count, waiting;
  const struct key *destinations; /* sorted */
  uint32_t *ready, ready_begin, ready_end;
  DVT_VECTOR(dvt_move) steps;
  uint32_t scratch_values, scratch_top;
  dvt_move_plan plan;
};

/* Sorting */

static struct key key_of(const dvt_place *place, uint32_t node)
{
  const uint64_t offset = (uint64_t)place->offset ^ (UINT64_C(1) << 63);
  return (struct key){{offset, (uint64_t)place->kind << 32 | place->space}, node};
}

static bool key_precedes(const struct key *one, const struct key *other)
{
  if (one->words[1] != other->words[1])
    return one->words[1] < other->words[1];
  return one->words[0] < other->words[0];
}

static uint32_t quarter_of(const struct key *key, unsigned quarter)
{
  return (uint32_t)(key->words[quarter / 2] >> quarter % 2 * 32);
}

/* Sorts by each 32 bits of the keys in turn, skipping those in which all keys agree. */
static const struct key *sort_keys(struct dvt_arena *arena, const struct key *keys, uint32_t count)
{
  if (count < 2)
    return keys;
  uint64_t *order = DVT_ARRAY(arena, uint64_t, count);
  struct key differing = {{0, 0}, 0};
  for (uint32_t i = 0; i < count; i++) {
    order[i] = i;
    for (unsigned word = 0; word < 2; word++)
      differing.words[word] |= keys[i].words[word] ^ keys[0].words[word];
  }
  for (unsigned quarter = 0; quarter < 4; quarter++) {
    if (!quarter_of(&differing, quarter))
      continue;
    for (uint32_t i = 0; i < count; i++) {
      const uint32_t index = (uint32_t)order[i];
      order[i] = (uint64_t)quarter_of(&keys[index], quarter) << 32 | index;
    }
    dvt_sort_keys(arena, order, count);
  }
  struct key *sorted = DVT_ARRAY(arena, struct key, count);
  for (uint32_t i = 0; i < count; i++)
    sorted[i] = keys[(uint32_t)order[i]];
  return sorted;
}

/* The graph */

static struct node *blocked_node(const struct graph *graph, const struct node *node, uint32_t i)
{
  return &graph->nodes[graph->destinations[node->first + i].node];
}

static uint32_t index_of(const struct graph *graph, const struct node *node)
{
  return (uint32_t)(node - graph->nodes);
}

static enum node_state first_state(const dvt_move *move)
{
  if (dvt_place_is_constant(&move->from))
    return CONSTANT;
  const bool same = move->to.kind == move->from.kind && move->to.space == move->from.space &&
                    move->to.offset == move->from.offset;
  return same ? IN_PLACE : WAITING;
}

static bool destinations_are_apart(const struct graph *graph)
{
  for (uint32_t i = 1; i < graph->count; i++) {
    const dvt_move *lower = &graph->nodes[graph->destinations[i - 1].node].move;
    const dvt_move *upper = &graph->nodes[graph->destinations[i].node].move;
    if (dvt_places_meet(&lower->to, &upper->to)) {
      dvt_error(dvt_arena_context(graph->arena), DVT_NOWHERE,
                "the moves tagged %" PRIu32 " and %" PRIu32 " both write byte %" PRId64
                " of %s space %" PRIu32 "; give each its own destination",
                lower->tag, upper->tag, upper->to.offset,
                upper->to.kind == DVT_PLACE_REGISTER ? "register" : "memory", upper->to.space);
      return false;
    }
  }
  return true;
}

/* Walks the sorted sources and destinations side by side. */
static void find_blocking(struct graph *graph, const struct key *sources)
{
  uint32_t first = 0;
  for (uint32_t i = 0; i < graph->waiting; i++) {
    struct node *node = &graph->nodes[sources[i].node];
    const dvt_place *source = &node->move.from;
    while (first < graph->count && key_precedes(&graph->destinations[first], &sources[i]) &&
           !dvt_places_meet(&graph->nodes[graph->destinations[first].node].move.to, source))
      first++;
    node->first = first;
    for (; first + node->blocked < graph->count; node->blocked++) {
      struct node *writer = blocked_node(graph, node, node->blocked);
      if (!dvt_places_meet(&writer->move.to, source))
        break;
      writer->blockers++;
      graph->plan.overwrites_source |= writer->state != IN_PLACE;
    }
  }
}

static bool build_graph(struct graph *graph, struct dvt_arena *arena, const dvt_move *moves,
                        uint32_t count)
{
  *graph = (struct graph){.arena = arena, .nodes = DVT_ARRAY(arena, struct node, count)};
  struct key *destinations = DVT_ARRAY(arena, struct key, count);
  struct key *sources = DVT_ARRAY(arena, struct key, count);
  for (const dvt_move *move = moves; move < moves + count; move++) {
    if (move->to.size == 0)
      continue;
    const uint32_t index = graph->count++;
    graph->nodes[index].move = *move;
    graph->nodes[index].state = first_state(move);
    destinations[index] = key_of(&move->to, index);
    if (graph->nodes[index].state == WAITING)
      sources[graph->waiting++] = key_of(&move->from, index);
  }
  graph->destinations = sort_keys(arena, destinations, graph->count);
  if (!destinations_are_apart(graph))
    return false;
  find_blocking(graph, sort_keys(arena, sources, graph->waiting));

  graph->steps.capacity = count + count / 2 + 1;
  graph->steps.items = DVT_ARRAY(arena, dvt_move, graph->steps.capacity);
  graph->ready = DVT_ARRAY(arena, uint32_t, count);
  for (uint32_t i = 0; i < graph->count; i++)
    if (graph->nodes[i].state == WAITING && graph->nodes[i].blockers == 0)
      graph->ready[graph->ready_end++] = i;
  return true;
}

/* NODE no longer needs the source that it was given. */
static void release_source(struct graph *graph, const struct node *node)
{
  for (uint32_t i = 0; i < node->blocked; i++) {
    struct node *writer = blocked_node(graph, node, i);
    if (--writer->blockers == 0 && writer->state == WAITING)
      graph->ready[graph->ready_end++] = index_of(graph, writer);
  }
}

static void make_ready_moves(struct graph *graph)
{
  while (graph->ready_begin < graph->ready_end) {
    struct node *node = &graph->nodes[graph->ready[graph->ready_begin++]];
    DVT_PUSH(graph->arena, graph->steps, node->move);
    node->state = MADE;
    graph->waiting--;
    release_source(graph, node);
    if (node->move.from.kind == DVT_PLACE_SCRATCH && --graph->scratch_values == 0)
      graph->scratch_top = 0;
  }
}

/* Whether NODE waits, and blocks itself or more than one other that does. */
static bool is_tangled(const struct graph *graph, const struct node *node)
{
  if (node->state != WAITING)
    return false;
  uint32_t others = 0;
  for (uint32_t i = 0; i < node->blocked; i++) {
    const struct node *writer = blocked_node(graph, node, i);
    if (writer == node || (writer->state == WAITING && ++others > 1))
      return true;
  }
  return false;
}

static bool has_tangle(const struct graph *graph)
{
  for (uint32_t i = 0; graph->waiting > 0 && i < graph->count; i++)
    if (is_tangled(graph, &graph->nodes[i]))
      return true;
  return false;
}

/* Cutting */

/* Waiting moves that are connected by blocking. Only a root's other members count. */
struct group {
  uint32_t parent;
  bool tangled;
  uint64_t shifts; /* the OR of the distances between places that meet */
};

static struct group *root_of(struct group *groups, uint32_t index)
{
  while (groups[index].parent != index)
    index = groups[index].parent = groups[groups[index].parent].parent;
  return &groups[index];
}

static struct group *find_groups(const struct graph *graph)
{
  struct group *groups = DVT_ARRAY(graph->arena, struct group, graph->count);
  for (uint32_t i = 0; i < graph->count; i++)
    groups[i] = (struct group){.parent = i, .tangled = is_tangled(graph, &graph->nodes[i])};
  for (uint32_t i = 0; i < graph->count; i++) {
    const struct node *node = &graph->nodes[i];
    for (uint32_t j = 0; node->state == WAITING && j < node->blocked; j++) {
      const struct node *writer = blocked_node(graph, node, j);
      if (writer->state != WAITING)
        continue;
      struct group *root = root_of(groups, i);
      struct group *joined = root_of(groups, index_of(graph, writer));
      root->shifts |= joined->shifts | (uint64_t)(writer->move.to.offset - node->move.from.offset);
      root->tangled |= joined->tangled;
      joined->parent = root->parent;
    }
  }
  return groups;
}

/* The smallest pieces into which PLACE can be cut. */
static uint32_t grain_of(const dvt_place *place)
{
  if (place->kind == DVT_PLACE_MEMORY)
    return 1;
  return place->grain && place->size % place->grain == 0 ? place->grain : place->size;
}

static bool is_memory_to_memory(const dvt_move *move)
{
  return move->to.kind == DVT_PLACE_MEMORY && move->from.kind == DVT_PLACE_MEMORY;
}

/* Places that are cut at a divisor of every shift meet only where their pieces start together. */
static uint32_t piece_size(const dvt_move *move, const struct group *group)
{
  uint64_t size = group->tangled ? dvt_lowest_bit(group->shifts) : move->to.size;
  if (size < grain_of(&move->to))
    size = grain_of(&move->to);
  if (size < grain_of(&move->from))
    size = grain_of(&move->from);
  return size < move->to.size ? (uint32_t)size : move->to.size;
}

static void cut_tangles(struct graph *graph)
{
  struct group *groups = find_groups(graph);
  DVT_VECTOR(dvt_move) pieces = {0};
  for (uint32_t i = 0; i < graph->count; i++) {
    const dvt_move *move = &graph->nodes[i].move;
    const uint32_t size = piece_size(move, root_of(groups, i));
    for (uint32_t done = 0, next; done < move->to.size; done += next) {
      next = move->to.size - done < size ? move->to.size - done : size;
      dvt_move piece = dvt_move_part(move, done, next);
      if (next < move->to.size && is_memory_to_memory(move))
        piece.to.register_class = piece.from.register_class = 0;
      DVT_PUSH(graph->arena, pieces, piece);
    }
  }
  build_graph(graph, graph->arena, pieces.items, pieces.count);
}

/* Breaking cycles */

static void read_from(struct graph *graph, struct node *node, dvt_place source)
{
  release_source(graph, node);
  node->blocked = 0;
  node->move.from = source;
  graph->plan.cycles++;
  make_ready_moves(graph);
}

static void read_from_scratch(struct graph *graph, struct node *node)
{
  dvt_move save = node->move;
  const bool loads = save.from.kind == DVT_PLACE_MEMORY && save.to.kind == DVT_PLACE_REGISTER;
  const uint32_t offset = dvt_round_up(graph->scratch_top, dvt_slot_alignment(save.from.size));
  save.to = (dvt_place){.kind = DVT_PLACE_SCRATCH,
                        .offset = offset,
                        .size = save.from.size,
                        .register_class = (loads ? save.to : save.from).register_class};
  DVT_PUSH(graph->arena, graph->steps, save);
  graph->scratch_values++;
  graph->scratch_top = offset + save.to.size;
  if (graph->plan.scratch_size < graph->scratch_top)
    graph->plan.scratch_size = graph->scratch_top;
  read_from(graph, node, save.to);
}

/* If MADE has put a copy of WANTING's source where WANTING could read it, returns that place, and
   otherwise one of no size. A register of a third class is no use: a machine may have no move
   between two classes. */
static dvt_place copy_made_by(const dvt_move *made, const dvt_move *wanting)
{
  const dvt_place none = {0};
  const int64_t skip = wanting->from.offset - made->from.offset;
  const uint32_t size = wanting->from.size;
  if (skip < 0 || skip + size > made->from.size)
    return none;
  const uint32_t grains[] = {grain_of(&made->from), grain_of(&made->to)};
  for (size_t i = 0; i < DVT_LENGTH(grains); i++)
    if (skip % grains[i] != 0 || size % grains[i] != 0)
      return none;
  dvt_place copy = dvt_place_part(made->to, (uint32_t)skip, size);
  if (copy.kind == DVT_PLACE_MEMORY)
    copy.register_class = wanting->from.register_class;
  const bool reachable = copy.register_class == wanting->from.register_class ||
                         copy.register_class == wanting->to.register_class;
  return reachable ? copy : none;
}

/* What is known of a move that is in a simple cycle. */
struct cycle_edge {
  struct node *reader; /* the one move that blocks it */
  dvt_place copy;      /* of its source */
};

static const struct cycle_edge *find_cycle_edges(const struct graph *graph)
{
  struct cycle_edge *edges = DVT_ARRAY(graph->arena, struct cycle_edge, graph->count);
  struct node *const end = graph->nodes + graph->count;
  for (struct node *node = graph->nodes; node < end; node++)
    for (uint32_t i = 0; node->state == WAITING && i < node->blocked; i++)
      if (blocked_node(graph, node, i)->state == WAITING)
        edges[index_of(graph, blocked_node(graph, node, i))].reader = node;
  for (const struct node *node = graph->nodes; node < end; node++)
    for (uint32_t i = 0; node->state == MADE && i < node->blocked; i++) {
      const struct node *reader = edges[index_of(graph, blocked_node(graph, node, i))].reader;
      if (!reader)
        continue;
      const dvt_place copy = copy_made_by(&node->move, &reader->move);
      dvt_place *best = &edges[index_of(graph, reader)].copy;
      if (copy.size && (!best->size || best->kind == DVT_PLACE_MEMORY))
        *best = copy;
    }
  return edges;
}

/* How good a place NODE is to break its cycle. A move within memory needs a register anyway. */
static int merit(const struct node *node, const struct cycle_edge *cycle_edge)
{
  if (cycle_edge->copy.size)
    return cycle_edge->copy.kind == DVT_PLACE_REGISTER ? 3 : 2;
  return is_memory_to_memory(&node->move);
}

static void break_cycles(struct graph *graph)
{
  for (uint32_t i = 0; i < graph->count; i++)
    if (is_tangled(graph, &graph->nodes[i]))
      read_from_scratch(graph, &graph->nodes[i]);

  const struct cycle_edge *edges = find_cycle_edges(graph);
  for (uint32_t start = 0; start < graph->count; start++) {
    if (graph->nodes[start].state != WAITING)
      continue;
    uint32_t best = start;
    for (uint32_t i = start; (i = index_of(graph, edges[i].reader)) != start;)
      if (merit(&graph->nodes[i], &edges[i]) > merit(&graph->nodes[best], &edges[best]))
        best = i;
    if (edges[best].copy.size)
      read_from(graph, &graph->nodes[best], edges[best].copy);
    else
      read_from_scratch(graph, &graph->nodes[best]);
  }
}

/* Constants come last, so that until then their registers are free to be temporaries. */
static void put_constants(struct graph *graph, enum dvt_place_kind destination)
{
  for (uint32_t i = 0; i < graph->count; i++)
    if (graph->nodes[i].state == CONSTANT && graph->nodes[i].move.to.kind == destination)
      DVT_PUSH(graph->arena, graph->steps, graph->nodes[i].move);
}

bool dvt_shuffle_order(struct dvt_shuffle *shuffle, struct dvt_arena *arena, const dvt_move *moves,
                       uint32_t count)
{
  *shuffle = (struct dvt_shuffle){.arena = arena, .moves = moves, .move_count = count};
  if (count == 0) {
    shuffle->plan.steps = DVT_ARRAY(arena, dvt_move, 0);
    return true;
  }
  struct graph graph;
  if (!build_graph(&graph, arena, moves, count))
    return false;
  make_ready_moves(&graph);
  if (has_tangle(&graph)) {
    cut_tangles(&graph);
    make_ready_moves(&graph);
  }
  if (graph.waiting > 0)
    break_cycles(&graph);
  put_constants(&graph, DVT_PLACE_MEMORY);
  put_constants(&graph, DVT_PLACE_REGISTER);
  shuffle->plan = graph.plan;
  shuffle->plan.steps = graph.steps.items;
  shuffle->plan.step_count = graph.steps.count;
  return true;
}

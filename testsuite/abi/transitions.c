/* Finding the automaton's states, and walks that take all its transitions.

   Two types that go from one state to the same places and the same next state take the same
   transition, and one of them is enough there. So that no type is slighted, each must also be
   passed once in every manner that it ever is: in registers of each class, split, or in memory. */
#include "testsuite/abi/signatures.h"

#include "lowering/convention/automaton/stage.h"

#include <string.h>

enum { MAX_ARGUMENTS = 40 };

/* What the next argument is. A variadic function here has one fixed parameter. */
enum mode { PLAIN, FIXED, EXTRA, MODE_COUNT };

struct manner {
  uint64_t code;
  bool covered;
};

struct edge {
  struct state *to; /* NULL if the type cannot stand here */
  dvt_placement placement;
  bool *transition_covered, *manner_covered;
  bool covered; /* on the first of the edges that are one transition */
};

struct state {
  struct dvt_run run;
  dvt_automaton_state identity;
  enum mode mode;
  const struct state *parent; /* on a shortest walk from a start */
  uint32_t type;              /* which leads here from the parent */
  bool after_result_address;  /* that walk's start is */
  struct edge *edges;         /* by type */
};

struct results {
  DVT_VECTOR(struct result) list;
  uint32_t used;
};

struct graph {
  struct suite *suite;
  DVT_VECTOR(struct state *) states; /* breadth first */
  DVT_VECTOR(struct manner *) * manners[MODE_COUNT];
  struct results results[2][2]; /* by whether the call is variadic, and the result in memory */
  uint32_t turn;
};

static dvt_placement allocate(struct dvt_run *run, const dvt_request *request)
{
  dvt_placement placement;
  if (!dvt_run_allocate(run, request, &placement)) {
    dvt_context *ctx = dvt_arena_context(run->arena);
    dvt_error(ctx, DVT_NOWHERE, "the C convention refuses a value: %s", run->refusal);
    dvt_guard_escape(ctx);
  }
  return placement;
}

static dvt_request request_for(const struct suite *suite, struct dvt_formal formal, enum mode mode)
{
  if (mode == EXTRA && formal.type->kind == DVT_F32)
    formal.type = &dvt_scalar_types[DVT_F64];
  const unsigned flags = (formal.is_signed ? DVT_REQUEST_SIGNED : 0) |
                         (mode != PLAIN ? DVT_REQUEST_VARIADIC : 0) |
                         (mode == EXTRA ? DVT_REQUEST_EXTRA : 0);
  return dvt_request_of_type(suite->arena, formal.type, suite->model, flags);
}

/* The graph */

static struct state *intern(struct graph *graph, struct state state)
{
  state.identity = dvt_run_state(&state.run);
  for (uint32_t i = 0; i < graph->states.count; i++) {
    struct state *known = graph->states.items[i];
    if (known->mode == state.mode &&
        !memcmp(&known->identity, &state.identity, sizeof state.identity))
      return known;
  }
  struct state *kept = dvt_arena_copy(graph->suite->arena, &state, 1, sizeof state);
  DVT_PUSH(graph->suite->arena, graph->states, kept);
  return kept;
}

static struct state *start_state(struct graph *graph, enum mode mode, bool after_result_address)
{
  const struct suite *suite = graph->suite;
  struct state state = {.mode = mode, .after_result_address = after_result_address};
  dvt_run_start(&state.run, suite->convention->arguments, suite->arena);
  if (after_result_address) {
    dvt_request request = request_for(suite, suite->types.items[DVT_PTR], mode);
    request.hint = DVT_HINT_RESULT_ADDRESS;
    allocate(&state.run, &request);
  }
  return intern(graph, state);
}

static bool same_transition(const struct edge *one, const struct edge *other)
{
  if (one->to != other->to || one->placement.by_reference != other->placement.by_reference ||
      one->placement.piece_count != other->placement.piece_count)
    return false;
  for (uint32_t i = 0; i < one->placement.piece_count; i++)
    if (one->placement.pieces[i].reg != other->placement.pieces[i].reg)
      return false;
  return true;
}

static bool *manner_of(struct graph *graph, enum mode mode, uint32_t type,
                       const dvt_placement *placement)
{
  uint64_t code = placement->by_reference;
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_register *reg = placement->pieces[i].reg;
    code = 4 * code + (reg ? 1 + reg->register_class : 3);
  }
  for (uint32_t i = 0; i < graph->manners[mode][type].count; i++)
    if (graph->manners[mode][type].items[i]->code == code)
      return &graph->manners[mode][type].items[i]->covered;
  struct manner *manner = DVT_NEW(graph->suite->arena, struct manner);
  manner->code = code;
  DVT_PUSH(graph->suite->arena, graph->manners[mode][type], manner);
  return &manner->covered;
}

static void add_edges(struct graph *graph, struct state *state)
{
  struct suite *suite = graph->suite;
  /* Unless the automaton can tell, a variadic call takes no transition of its own. */
  const bool is_distinct = state->mode == PLAIN || suite->convention->arguments->reads_flags;
  suite->state_count += is_distinct;
  state->edges = DVT_ARRAY(suite->arena, struct edge, suite->types.count);
  for (uint32_t type = 0; type < suite->types.count; type++) {
    if (state->mode == EXTRA && suite->types.items[type].is_signed)
      continue;
    struct state next = {.run = state->run,
                         .mode = state->mode == PLAIN ? PLAIN : EXTRA,
                         .parent = state,
                         .type = type,
                         .after_result_address = state->after_result_address};
    const dvt_request request = request_for(suite, suite->types.items[type], state->mode);
    struct edge *edge = &state->edges[type], *first = state->edges;
    edge->placement = allocate(&next.run, &request);
    edge->to = intern(graph, next);
    edge->covered = !is_distinct;
    while (!same_transition(first, edge))
      first++;
    suite->transition_count += is_distinct && first == edge;
    edge->transition_covered = &first->covered;
    edge->manner_covered = manner_of(graph, state->mode, type, &edge->placement);
  }
}

/* Results */

static bool can_return_fields(const struct dvt_type *type)
{
  for (uint32_t i = 0; i < type->count; i++)
    if (type->fields[i].type->kind == DVT_ARRAY_OF)
      return false;
  return type->count > 1;
}

static void sort_results(struct graph *graph, bool variadic)
{
  const struct suite *suite = graph->suite;
  DVT_PUSH(suite->arena, graph->results[variadic][false].list, (struct result){.is_void = true});
  for (uint32_t type = 0; type < suite->types.count; type++) {
    const struct dvt_formal formal = suite->types.items[type];
    const dvt_request request = request_for(suite, formal, variadic ? FIXED : PLAIN);
    struct dvt_run run;
    dvt_run_start(&run, suite->convention->results, suite->arena);
    allocate(&run, &request);
    struct results *results = &graph->results[variadic][run.progress.block_size > 0];
    DVT_PUSH(suite->arena, results->list, (struct result){.type = type});
    if (formal.type->kind == DVT_STRUCT && can_return_fields(formal.type))
      DVT_PUSH(suite->arena, results->list, (struct result){.type = type, .as_fields = true});
  }
}

/* Walks */

/* Takes the edge for TYPE, and returns where it leads. */
static const struct state *take(struct graph *graph, struct signature *signature,
                                const struct state *state, uint32_t type)
{
  const struct edge *edge = &state->edges[type];
  *edge->transition_covered = *edge->manner_covered = true;
  DVT_PUSH(graph->suite->arena, signature->arguments, type);
  return edge->to;
}

static void walk_to(struct graph *graph, struct signature *signature, const struct state *state)
{
  if (!state->parent)
    return;
  walk_to(graph, signature, state->parent);
  take(graph, signature, state->parent, state->type);
}

/* Finds a type whose edge still has something to cover: for choice, one that uses up least. */
static bool find_wanted(struct graph *graph, const struct state *state, uint32_t *found)
{
  const uint32_t count = graph->suite->types.count;
  uint64_t least = UINT64_MAX;
  graph->turn++;
  for (uint32_t i = 0; i < count; i++) {
    const uint32_t type = (i + graph->turn) % count;
    const struct edge *edge = &state->edges[type];
    if (!edge->to || (*edge->transition_covered && *edge->manner_covered))
      continue;
    uint64_t registers = 0;
    for (uint32_t piece = 0; piece < edge->placement.piece_count; piece++)
      registers += edge->placement.pieces[piece].reg != NULL;
    if (registers < least) {
      least = registers;
      *found = type;
    }
  }
  return least != UINT64_MAX;
}

/* Finds a covered edge to a state that has a wanted one. */
static bool find_bridge(struct graph *graph, const struct state *state, uint32_t *found)
{
  uint32_t beyond;
  for (*found = 0; *found < graph->suite->types.count; ++*found)
    if (state->edges[*found].to && find_wanted(graph, state->edges[*found].to, &beyond))
      return true;
  return false;
}

static void add_signature(struct graph *graph, const struct state *state, bool result_in_memory)
{
  const bool variadic = state->mode != PLAIN;
  struct results *results = &graph->results[variadic][result_in_memory];
  struct signature signature = {.result =
                                    results->list.items[results->used++ % results->list.count],
                                .fixed_count = variadic};
  walk_to(graph, &signature, state);
  uint32_t type;
  while (signature.arguments.count < MAX_ARGUMENTS &&
         (find_wanted(graph, state, &type) || find_bridge(graph, state, &type)))
    state = take(graph, &signature, state, type);
  /* A result is worth seeing next to an argument of each class. */
  if (signature.arguments.count == 0)
    take(graph, &signature, take(graph, &signature, state, DVT_F64), DVT_I32);
  DVT_PUSH(graph->suite->arena, graph->suite->signatures, signature);
}

void derive_signatures(struct suite *suite)
{
  struct graph graph = {.suite = suite};
  for (enum mode mode = PLAIN; mode < MODE_COUNT; mode++)
    graph.manners[mode] =
        dvt_arena_alloc(suite->arena, suite->types.count, sizeof *graph.manners[mode]);
  const struct state *starts[2][2];
  for (unsigned variadic = 0; variadic < 2; variadic++) {
    sort_results(&graph, variadic);
    for (unsigned in_memory = 0; in_memory < 2; in_memory++)
      starts[variadic][in_memory] = start_state(&graph, variadic ? FIXED : PLAIN, in_memory);
  }
  for (uint32_t i = 0; i < graph.states.count; i++)
    add_edges(&graph, graph.states.items[i]);

  for (uint32_t i = 0, type; i < graph.states.count; i++)
    while (find_wanted(&graph, graph.states.items[i], &type))
      add_signature(&graph, graph.states.items[i], graph.states.items[i]->after_result_address);
  for (unsigned variadic = 0; variadic < 2; variadic++)
    for (unsigned in_memory = 0; in_memory < 2; in_memory++)
      for (const struct results *results = &graph.results[variadic][in_memory];
           results->used < results->list.count;)
        add_signature(&graph, starts[variadic][in_memory], in_memory);
}

/* Checking a convention's automata by a breadth-first search of all their states.

   From each state, a sample of every kind of value is presented. Each must get a place. To find
   two values in one register, a state also keeps the registers that some path to it has taken,
   and is visited again whenever that set grows. The overflow block needs no such check, since it
   never gives a byte twice. */
#include "lowering/convention/automaton/stage.h"
#include "lowering/convention/check.h"
#include "lowering/convention/hash.h"
#include "lowering/target.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_STATES = 1 << 14, MAX_TRANSITIONS = 1 << 22, BUCKETS = 1 << 12, SET_WORDS = 4 };

struct sample {
  dvt_request request;
  const char *name;
};

/* A bit for each of the program's registers. */
struct register_set {
  uint64_t words[SET_WORDS];
};

struct state {
  struct dvt_progress progress;
  struct register_set spoilt; /* registers that are taken, or overlap one that is */
  uint32_t depth;             /* how many values it takes to get here */
  bool queued;
  struct state *same_bucket, *next_queued;
};

struct explorer {
  const struct dvt_convention *convention;
  struct dvt_arena *arena, *pieces;
  DVT_VECTOR(struct sample) samples;

  const struct dvt_stage_program *program;
  const char *role;
  struct register_set *overlaps; /* for each register */
  struct state **buckets, *first_queued, *last_queued;
  uint32_t state_count, transition_count;
};

/* Samples */

/* The struct of FIRST, and then REPEATS of SECOND. */
static void add_struct(struct explorer *explorer, enum dvt_type_kind first,
                       enum dvt_type_kind second, uint32_t repeats)
{
  struct dvt_arena *arena = explorer->arena;
  struct dvt_formal *formals = DVT_ARRAY(arena, struct dvt_formal, repeats + 1);
  for (uint32_t i = 0; i <= repeats; i++)
    formals[i].type = &dvt_scalar_types[i == 0 ? first : second];
  const char *head = dvt_scalar_types[first].name, *tail = dvt_scalar_types[second].name;
  const struct sample sample = {
      dvt_request_of_formals(arena, formals, repeats + 1, explorer->convention->target->model, 0,
                             DVT_ARRAY(arena, uint32_t, repeats + 1)),
      repeats == 0   ? dvt_arena_printf(arena, "{%s}", head)
      : repeats == 1 ? dvt_arena_printf(arena, "{%s, %s}", head, tail)
                     : dvt_arena_printf(arena, "{%s, [%" PRIu32 "] %s}", head, repeats, tail)};
  DVT_PUSH(arena, explorer->samples, sample);
}

static void make_samples(struct explorer *explorer)
{
  static const enum dvt_type_kind kinds[] = {DVT_I8, DVT_I32, DVT_I64, DVT_F32, DVT_F64};
  static const uint32_t repeats[] = {2, 3, 4, 8, 16, 200};
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++) {
    const struct dvt_type *type = &dvt_scalar_types[kind];
    const struct sample sample = {
        dvt_request_of_type(explorer->arena, type, explorer->convention->target->model, 0),
        type->name};
    DVT_PUSH(explorer->arena, explorer->samples, sample);
  }
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++)
    add_struct(explorer, kind, kind, 0);
  for (size_t i = 0; i < DVT_LENGTH(kinds); i++) {
    add_struct(explorer, DVT_PTR, kinds[i], 1);
    for (size_t j = 0; j < DVT_LENGTH(kinds); j++)
      add_struct(explorer, kinds[i], kinds[j], 1);
    for (size_t j = 0; j < DVT_LENGTH(repeats); j++)
      add_struct(explorer, kinds[i], kinds[i], repeats[j]);
  }
}

/* States */

static void enqueue(struct explorer *explorer, struct state *state)
{
  if (state->queued)
    return;
  state->queued = true;
  state->next_queued = NULL;
  if (explorer->first_queued)
    explorer->last_queued->next_queued = state;
  else
    explorer->first_queued = state;
  explorer->last_queued = state;
}

/* Returns whether SET grew. */
static bool unite(struct register_set *set, const struct register_set *more)
{
  uint64_t added = 0;
  for (size_t i = 0; i < SET_WORDS; i++) {
    added |= more->words[i] & ~set->words[i];
    set->words[i] |= more->words[i];
  }
  return added != 0;
}

/* Queues the state REACHED. States are compared by their counters, and by whether the overflow
   block is empty: its size cannot change which registers a later value gets. */
static void reach(struct explorer *explorer, const struct state *reached)
{
  const struct dvt_progress *progress = &reached->progress;
  uint64_t hash = DVT_HASH_START;
  for (uint32_t i = 0; i < explorer->program->counter_count; i++)
    dvt_hash_number(&hash, progress->counters[i]);
  struct state **bucket = &explorer->buckets[(hash ^ hash >> 32) % BUCKETS];
  for (struct state *state = *bucket; state; state = state->same_bucket)
    if (!state->progress.block_size == !progress->block_size &&
        memcmp(state->progress.counters, progress->counters, sizeof progress->counters) == 0) {
      if (unite(&state->spoilt, &reached->spoilt))
        enqueue(explorer, state);
      return;
    }
  struct state *state = dvt_arena_copy(explorer->arena, reached, 1, sizeof *state);
  state->same_bucket = *bucket;
  *bucket = state;
  explorer->state_count++;
  enqueue(explorer, state);
}

/* Transitions */

static bool take_registers(const struct explorer *explorer, const dvt_placement *placement,
                           const struct sample *sample, struct register_set *spoilt)
{
  const struct dvt_register_list *all = &explorer->program->registers;
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_register *reg = placement->pieces[i].reg;
    if (!reg)
      continue;
    uint32_t index = 0;
    while (all->items[index] != reg)
      index++;
    if (spoilt->words[index / 64] >> index % 64 & 1)
      return dvt_convention_fault(explorer->convention,
                                  "puts two values in one place: %s can be given to %s of type %s "
                                  "when it is already in use; list it once, under one counter",
                                  reg->name, explorer->role, sample->name);
    unite(spoilt, &explorer->overlaps[index]);
  }
  return true;
}

static bool uses_registers(const dvt_placement *placement)
{
  for (uint32_t i = 0; i < placement->piece_count; i++)
    if (placement->pieces[i].reg)
      return true;
  return false;
}

static bool present(struct explorer *explorer, const struct state *from,
                    const struct sample *sample, unsigned flags)
{
  const struct dvt_convention *convention = explorer->convention;
  if (++explorer->transition_count > MAX_TRANSITIONS || explorer->state_count > MAX_STATES)
    return dvt_convention_fault(convention, "has too many states to check; use fewer counters");
  struct dvt_run run;
  dvt_run_start(&run, explorer->program, explorer->pieces);
  run.progress = from->progress;
  dvt_request request = sample->request;
  request.flags = flags;
  dvt_placement placement;
  if (!dvt_run_allocate(&run, &request, &placement))
    return dvt_convention_fault(
        convention, "has no place for %s of type %s%s%s: %s", explorer->role, sample->name,
        flags ? " in a variadic call" : "",
        from->depth ? dvt_arena_printf(explorer->arena, " after %" PRIu32 " more", from->depth)
                    : "",
        run.refusal);
  struct state reached = {run.progress, from->spoilt, .depth = from->depth + 1};
  if (!take_registers(explorer, &placement, sample, &reached.spoilt))
    return false;
  if (!explorer->program->for_results || !convention->results_as_struct)
    reach(explorer, &reached);
  else if (convention->returns_result_address && run.progress.block_size > 0 &&
           uses_registers(&placement))
    return dvt_convention_fault(convention,
                                "returns the address of its results, but also part of a %s in "
                                "registers; make that all_or_nothing",
                                sample->name);
  return true;
}

static void find_overlaps(struct explorer *explorer)
{
  const struct dvt_register_list *all = &explorer->program->registers;
  explorer->overlaps = DVT_ARRAY(explorer->arena, struct register_set, all->count);
  for (uint32_t i = 0; i < all->count; i++)
    for (uint32_t j = 0; j < all->count; j++)
      if (dvt_registers_overlap(all->items[i], all->items[j]))
        explorer->overlaps[i].words[j / 64] |= UINT64_C(1) << j % 64;
}

/* Explores the lists of values whose requests have FLAGS. */
static bool explore(struct explorer *explorer, unsigned flags)
{
  explorer->buckets = DVT_ARRAY(explorer->arena, struct state *, BUCKETS);
  explorer->state_count = 0;
  const struct state start = {.progress.block_align = 1};
  reach(explorer, &start);
  const bool for_arguments = !explorer->program->for_results;
  if (for_arguments) {
    struct sample hidden = {explorer->samples.items[DVT_PTR].request, "result_address"};
    hidden.request.hint = DVT_HINT_RESULT_ADDRESS;
    if (!present(explorer, &start, &hidden, flags))
      return false;
  }
  while (explorer->first_queued) {
    struct state *state = explorer->first_queued;
    explorer->first_queued = state->next_queued;
    state->queued = false;
    dvt_arena_reset(explorer->pieces);
    for (uint32_t i = 0; i < explorer->samples.count; i++) {
      const struct sample *sample = &explorer->samples.items[i];
      if (!present(explorer, state, sample, flags) ||
          (flags && for_arguments && !present(explorer, state, sample, flags | DVT_REQUEST_EXTRA)))
        return false;
    }
  }
  return true;
}

static bool explore_program(struct explorer *explorer, const struct dvt_stage_program *program)
{
  explorer->program = program;
  explorer->role = program->for_results ? "a result" : "an argument";
  find_overlaps(explorer);
  const bool variadic_differs =
      program->reads_flags && explorer->convention->variadic != DVT_VARIADIC_NONE;
  return explore(explorer, 0) && (!variadic_differs || explore(explorer, DVT_REQUEST_VARIADIC));
}

bool dvt_convention_explore(struct dvt_arena *arena, const struct dvt_convention *convention)
{
  struct explorer explorer = {
      .convention = convention, .arena = arena, .pieces = dvt_arena_new(convention->ctx)};
  make_samples(&explorer);
  const bool sound = explore_program(&explorer, convention->arguments) &&
                     explore_program(&explorer, convention->results);
  dvt_arena_free(explorer.pieces);
  return sound;
}

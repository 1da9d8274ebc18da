/* Resolution, as in second-chance binpacking. A block with one predecessor starts as that ended. A
   loop's header starts with every value in its assigned location, because its back edges have not
   been seen yet. Where forward edges meet, each value starts wherever costs least: in its assigned
   register, where the likeliest edge has it, or in memory. Each edge then gets a shuffle. */
#include "lowering/asm/regalloc/edges.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/rewrite.h"
#include "lowering/asm/regalloc/shuffle.h"

/* Costs, where a load or a store is 1. */
static const float move_cost = 0.5F;

static struct lir_operand value_operand(const struct lir_register_state *state, uint32_t value)
{
  return (struct lir_operand){LIR_VALUE, state->function->values.items[value].type, value, 0};
}

static struct lir_operand source_on(struct lir_register_state *state,
                                    const struct lir_open_edge *edge, struct lir_edge_value from,
                                    uint32_t value)
{
  const struct lir_operand source =
      from.copied ? edge->operands[from.copied] : value_operand(state, value);
  if (from.reg != LIR_NO_REGISTER)
    return lir_register(source.type, from.reg);
  return source.kind == LIR_VALUE ? dvt_state_in_memory(state, source) : source;
}

static void add_move(struct lir_shuffle *shuffle, struct lir_move move)
{
  /* A narrower value may come from a narrower slot. */
  if (move.from.kind == LIR_SLOT)
    move.to.type = move.from.type;
  shuffle->moves[shuffle->count++] = move;
}

/* The moves that take EDGE's values to where NEXT starts with them. */
static struct lir_shuffle find_moves(struct lir_edges *edges, struct lir_register_state *state,
                                     const struct lir_open_edge *edge, const struct lir_block *next,
                                     const struct lir_edge_value *wanted)
{
  struct lir_function *function = state->function;
  const struct lir_instruction *last = lir_last(edge->from);
  if (2 * next->live_in.count > edges->most_moves) {
    edges->most_moves = 3 * next->live_in.count;
    edges->moves = DVT_ARRAY(function->temporary, struct lir_move, edges->most_moves);
  }
  struct lir_shuffle shuffle = {.moves = edges->moves,
                                .free = lir_spare_registers(state, edge->shunned),
                                .tail = last->op == LIR_JUMP ? last->transfer : NULL,
                                .where = last->where};
  for (uint32_t i = 0; i < next->live_in.count; i++) {
    const uint32_t value = next->live_in.items[i];
    const struct lir_edge_value from = edge->values[i], to = wanted[i];
    const char *carries = from.copied && shuffle.tail ? shuffle.tail->carries[from.copied] : NULL;
    if (to.is_dead)
      continue;
    if (to.reg == from.reg && to.stored <= from.stored && !carries) {
      shuffle.free &= ~lir_bit(to.reg);
      continue;
    }
    const struct lir_operand itself = value_operand(state, value);
    if (to.reg != LIR_NO_REGISTER && (to.reg != from.reg || carries)) {
      add_move(&shuffle, (struct lir_move){lir_register(itself.type, to.reg),
                                           source_on(state, edge, from, value), carries, false});
      carries = NULL;
    } else
      shuffle.free &= ~lir_bit(to.reg);
    if (to.stored && (!from.stored || carries)) {
      const struct lir_operand slot = dvt_state_in_memory(state, itself);
      const struct lir_operand source = from.stored ? slot : source_on(state, edge, from, value);
      if (carries || !lir_same(slot, source))
        add_move(&shuffle, (struct lir_move){slot, source, carries, false});
    }
  }
  return shuffle;
}

/* The moves go before a jump, or else in a block of their own. */
static void resolve(struct lir_edges *edges, struct lir_register_state *state,
                    const struct lir_open_edge *edge, const struct lir_edge_value *wanted)
{
  struct lir_function *function = state->function;
  struct lir_block *block = edge->from;
  const struct lir_shuffle shuffle =
      find_moves(edges, state, edge, block->successors.items[edge->index].to, wanted);
  struct lir_instruction jump = {.op = LIR_JUMP, .where = shuffle.where};
  if (!shuffle.count)
    return;
  if (lir_last(block)->op == LIR_JUMP)
    jump = block->code.items[--block->code.count];
  else
    block = dvt_lir_split_edge(function, block, edge->index);
  dvt_shuffle_emit(function, block, &shuffle);
  dvt_arena_reset(function->step);
  DVT_PUSH(function->arena, block->code, jump);
}

static struct lir_open_edge *note_edge(const struct lir_edges *edges,
                                       const struct lir_register_state *state, uint32_t index,
                                       const struct lir_instruction *jump)
{
  const struct lir_edge *out = &state->block->successors.items[index];
  const uint32_t count = out->to->live_in.count;
  struct lir_open_edge *edge =
      dvt_arena_alloc(state->function->temporary, 1, sizeof *edge + count * sizeof *edge->values);
  /* Moves on an edge out of a branch bring a jump with them. */
  *edge = (struct lir_open_edge){.from = state->block,
                                 .index = index,
                                 .frequency = jump ? out->frequency : out->frequency * 1.5F,
                                 .shunned = state->shunned,
                                 .operands = jump ? jump->operands : NULL};
  struct lir_edge_value *noted = edge->values;
  LIR_EACH_LIVE_IN (value, out->to) {
    struct lir_location *at = &state->at[*value];
    at->next_use = LIR_DEAD;
    noted->reg = at->reg;
    noted->stored = at->stored;
    if (jump && (noted->copied = edges->copied[*value])) {
      const struct lir_operand source = jump->operands[noted->copied];
      noted->reg =
          (int8_t)(source.kind == LIR_VALUE ? state->at[source.number].reg : LIR_NO_REGISTER);
      noted->stored &= source.kind == LIR_VALUE && source.number == *value;
    }
    noted++;
  }
  return edge;
}

void dvt_edges_leave(struct lir_edges *edges, struct lir_register_state *state,
                     const struct lir_instruction *jump)
{
  for (uint32_t i = 0; jump && i < jump->def_count; i++)
    edges->copied[jump->operands[i].number] = jump->def_count + i;
  for (uint32_t i = 0; i < state->block->successors.count; i++) {
    struct lir_block_start *start = &edges->starts[state->block->successors.items[i].to->index];
    struct lir_open_edge *edge = note_edge(edges, state, i, jump);
    if (start->values)
      resolve(edges, state, edge, start->values);
    else {
      edge->next = start->edges;
      start->edges = edge;
    }
  }
  for (uint32_t i = 0; jump && i < jump->def_count; i++)
    edges->copied[jump->operands[i].number] = 0;
}

const struct lir_open_edge *dvt_edges_likeliest(const struct lir_edges *edges,
                                                const struct lir_block *block)
{
  const struct lir_open_edge *likeliest = edges->starts[block->index].edges;
  for (const struct lir_open_edge *edge = likeliest; edge; edge = edge->next)
    if (edge->frequency >= likeliest->frequency)
      likeliest = edge;
  return likeliest;
}

/* A block where forward edges meet. */
struct join {
  const struct lir_register_state *state;
  const struct lir_open_edge *edges, *likeliest;
  float frequency; /* of all the edges */
  const struct lir_transfer *first_call;
  uint32_t call_position;
};

/* How the edges into a join have one value, as shares of its frequency. */
struct census {
  float in_assigned, in_likeliest; /* its assigned register; and that of the likeliest edge */
  float in_register, stored;
  bool always_stored;
};

static struct census take_census(const struct join *join, uint32_t index, int assigned)
{
  struct census census = {.always_stored = true};
  for (const struct lir_open_edge *edge = join->edges; edge; edge = edge->next) {
    const struct lir_edge_value found = edge->values[index];
    const float share = edge->frequency / join->frequency;
    census.always_stored &= found.stored;
    census.stored += found.stored ? share : 0;
    if (found.reg == LIR_NO_REGISTER)
      continue;
    census.in_register += share;
    census.in_assigned += found.reg == assigned ? share : 0;
    census.in_likeliest += found.reg == join->likeliest->values[index].reg ? share : 0;
  }
  return census;
}

/* The cost of starting with VALUE in REG or, if that is none, in memory: the moves on the edges,
   and a guess at those that are left for later. IN_PLACE is the share of edges that have it so. */
static float cost_of(const struct join *join, uint32_t value, const struct census *census, int reg,
                     float in_place)
{
  const struct lir_register_state *state = join->state;
  const struct lir_interval *interval = &state->intervals->of[value];
  const uint32_t next_use = state->at[value].next_use;
  const bool is_assigned = interval->assigned != LIR_NO_REGISTER;
  const float reload = next_use != LIR_LIVE_OUT ? 1 : is_assigned ? 0.7F : 0.3F;
  if (reg == LIR_NO_REGISTER)
    return 1 - census->stored + reload;

  float cost = 1 - census->in_register + (census->in_register - in_place) * move_cost;
  const lir_registers clobbers =
      join->first_call && next_use > join->call_position ? join->first_call->clobbers : 0;
  const float store = census->always_stored ? 0 : 1;
  if (clobbers & lir_bit(reg))
    cost += lir_bit(interval->assigned) & ~clobbers ? move_cost : store + reload;
  else if (reg != interval->assigned)
    cost += is_assigned ? 0.3F : 0.1F + store * (next_use == LIR_LIVE_OUT ? 0.8F : 0.4F);
  /* The first use of a preserved register on a path brings the whole prologue. */
  return state->shunned & lir_bit(reg) ? cost + 2 : cost;
}

static struct lir_edge_value choose_at_join(const struct join *join, uint32_t index, uint32_t value)
{
  const int assigned = join->state->intervals->of[value].assigned;
  const int likeliest = join->likeliest->values[index].reg;
  if (assigned == LIR_NO_REGISTER && likeliest == LIR_NO_REGISTER)
    return (struct lir_edge_value){.reg = LIR_NO_REGISTER, .stored = true};
  const struct census census = take_census(join, index, assigned);
  int best = LIR_NO_REGISTER;
  float least = cost_of(join, value, &census, LIR_NO_REGISTER, 0) - 0.01F;
  const int candidates[] = {assigned, likeliest};
  for (unsigned i = 0; i < DVT_LENGTH(candidates); i++) {
    if (candidates[i] == LIR_NO_REGISTER)
      continue;
    const float cost =
        cost_of(join, value, &census, candidates[i], i ? census.in_likeliest : census.in_assigned);
    if (cost < least) {
      least = cost;
      best = candidates[i];
    }
  }
  return (struct lir_edge_value){.reg = (int8_t)best,
                                 .stored = best == LIR_NO_REGISTER || census.always_stored};
}

/* No two live values are assigned one register, so those that chose their own get it. */
static void settle_conflicts(const struct lir_register_state *state, struct lir_edge_value *values)
{
  const struct lir_function *function = state->function;
  const struct lir_block *block = state->block;
  lir_registers taken = 0;
  uint32_t losers[LIR_MAX_REGISTERS], loser_count = 0;
  for (int own = 1; own >= 0; own--)
    for (uint32_t i = 0; i < block->live_in.count; i++) {
      const int reg = values[i].reg;
      if (reg == LIR_NO_REGISTER ||
          (reg == state->intervals->of[block->live_in.items[i]].assigned) != own)
        continue;
      if (taken & lir_bit(reg) && loser_count < DVT_LENGTH(losers))
        losers[loser_count++] = i;
      else if (taken & lir_bit(reg))
        values[i] = (struct lir_edge_value){.reg = LIR_NO_REGISTER, .stored = true};
      taken |= lir_bit(reg);
    }
  for (uint32_t i = 0; i < loser_count; i++) {
    const uint32_t value = block->live_in.items[losers[i]];
    const lir_registers assigned = lir_bit(state->intervals->of[value].assigned) & ~taken;
    const lir_registers spare = lir_spare_registers(state, state->shunned) & ~taken &
                                lir_class(function->machine, function->values.items[value].type);
    struct lir_edge_value *loser = &values[losers[i]];
    loser->reg = (int8_t)lir_first(assigned ? assigned : loser->stored ? 0 : spare);
    loser->stored |= loser->reg == LIR_NO_REGISTER;
    taken |= lir_bit(loser->reg);
  }
}

/* A value that the loop does not change is stored before it, if it must be stored at all. */
static struct lir_edge_value choose_at_header(const struct join *join, uint32_t index,
                                              uint32_t value)
{
  const struct lir_interval *interval = &join->state->intervals->of[value];
  const bool is_stored = join->likeliest && take_census(join, index, 0).always_stored;
  return (struct lir_edge_value){.reg = interval->assigned,
                                 .stored =
                                     interval->assigned == LIR_NO_REGISTER ||
                                     (!interval->changes && (is_stored || interval->is_saved))};
}

void dvt_edges_enter(struct lir_edges *edges, struct lir_register_state *state,
                     const struct lir_transfer *first_call, uint32_t call_position)
{
  const struct lir_function *function = state->function;
  struct lir_block *block = state->block;
  struct lir_block_start *start = &edges->starts[block->index];
  struct join join = {state, start->edges, dvt_edges_likeliest(edges, block),
                      0,     first_call,   call_position};
  uint32_t count = 0;
  for (const struct lir_open_edge *edge = start->edges; edge; edge = edge->next, count++)
    join.frequency += edge->frequency;
  const bool is_header = count < block->predecessors.count;
  const bool inherits = !is_header && count == 1 && lir_last(start->edges->from)->op != LIR_JUMP;
  state->shunned = join.likeliest ? join.likeliest->shunned : function->preserved;
  if (first_call || block->loop_depth)
    state->shunned = 0;

  start->values = inherits
                      ? start->edges->values
                      : DVT_ARRAY(function->temporary, struct lir_edge_value, block->live_in.count);
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    const uint32_t value = block->live_in.items[i];
    if (state->at[value].next_use == LIR_DEAD)
      start->values[i] = (struct lir_edge_value){.reg = LIR_NO_REGISTER, .is_dead = true};
    else if (inherits)
      continue;
    else if (is_header)
      start->values[i] = choose_at_header(&join, i, value);
    else if (count == 1 && start->edges->values[i].reg != LIR_NO_REGISTER)
      start->values[i] = start->edges->values[i];
    else
      start->values[i] = choose_at_join(&join, i, value);
  }
  if (!is_header && !inherits)
    settle_conflicts(state, start->values);
  for (const struct lir_open_edge *edge = start->edges; edge && !inherits; edge = edge->next)
    resolve(edges, state, edge, start->values);

  for (uint32_t i = 0; i < block->live_in.count; i++) {
    const uint32_t value = block->live_in.items[i];
    const struct lir_edge_value at = start->values[i];
    if (at.is_dead)
      continue;
    dvt_state_put(state, value, at.reg, at.stored);
    block->holds_frame = block->holds_frame || (function->preserved & lir_bit(at.reg)) ||
                         (at.stored && !state->constants[value] &&
                          function->values.items[value].inbound.kind == LIR_NONE);
  }
}

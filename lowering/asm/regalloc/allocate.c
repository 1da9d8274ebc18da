/* The allocator's walk over blocks and edges. A block with one way in starts as its predecessor
   ended. Any other starts with every value in its assigned location, and each edge to it has a
   shuffle. */
#include "lowering/asm/regalloc/allocate.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/rewrite.h"
#include "lowering/asm/regalloc/shuffle.h"

struct arrival {
  int8_t reg;
  bool stored;
};

struct inheritance {
  struct arrival *arrivals; /* for each live-in value; NULL if each is in its assigned location */
  bool past_frame;
};

struct walk {
  struct lir_register_state state;
  struct inheritance *inherited; /* by block */
  uint32_t *copied_from;         /* by value: the operand of this jump that it is set to, or 0 */
  uint32_t *next_uses;           /* for every operand in the block */
};

/* Leaves each live-in value's first use in its location. Returns whether the block calls. */
static bool find_next_uses(struct walk *walk, const struct lir_block *block, uint32_t operands)
{
  struct lir_location *at = walk->state.at;
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    const struct lir_block *next = block->successors.items[edge].to;
    for (uint32_t i = 0; i < next->live_in.count; i++)
      at[next->live_in.items[i]].next_use = LIR_LIVE_OUT;
  }
  bool calls = false;
  for (uint32_t i = block->code.count; i--;) {
    const struct lir_instruction *instruction = &block->code.items[i];
    const struct lir_operand *items = instruction->operands;
    uint32_t *next_uses = &walk->next_uses[operands -= instruction->operand_count];
    calls |= instruction->op == LIR_CALL;
    for (uint32_t j = 0; j < instruction->operand_count; j++) {
      next_uses[j] = items[j].kind == LIR_VALUE ? at[items[j].number].next_use : LIR_DEAD;
      if (j < instruction->def_count)
        at[items[j].number].next_use = LIR_DEAD;
    }
    for (uint32_t j = instruction->def_count; j < instruction->operand_count; j++)
      if (items[j].kind == LIR_VALUE)
        at[items[j].number].next_use = walk->state.position + i * LIR_POSITIONS + LIR_AT_CLOBBER;
  }
  return calls;
}

static void enter(struct walk *walk, struct lir_block *block, bool calls)
{
  struct lir_register_state *state = &walk->state;
  const struct lir_function *function = state->function;
  const struct inheritance *inherited = &walk->inherited[block->index];
  state->shunned = calls || block->loop_depth || inherited->past_frame ? 0 : function->preserved;
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    const uint32_t value = block->live_in.items[i];
    const struct lir_interval *interval = &state->intervals->of[value];
    const struct arrival as_assigned = {
        interval->assigned, interval->always_stored || interval->assigned == LIR_NO_REGISTER};
    const struct arrival arrival = inherited->arrivals ? inherited->arrivals[i] : as_assigned;
    if (state->at[value].next_use == LIR_DEAD)
      continue;
    dvt_state_put(state, value, arrival.reg, arrival.stored);
    block->holds_frame |=
        (function->preserved & lir_bit(arrival.reg)) ||
        (arrival.stored && function->values.items[value].inbound.kind == LIR_NONE);
  }
}

static void bequeath(struct walk *walk, const struct lir_block *next)
{
  const struct lir_register_state *state = &walk->state;
  struct arrival *arrivals = DVT_ARRAY(state->function->arena, struct arrival, next->live_in.count);
  for (uint32_t i = 0; i < next->live_in.count; i++) {
    const struct lir_location *at = &state->at[next->live_in.items[i]];
    arrivals[i] = (struct arrival){at->reg, at->stored};
  }
  walk->inherited[next->index] = (struct inheritance){arrivals, !state->shunned};
}

/* The shuffle that brings NEXT's values to their assigned locations, after JUMP's parallel copy if
 * there is one. */
static struct lir_shuffle resolution(struct walk *walk, const struct lir_block *next,
                                     const struct lir_instruction *jump)
{
  struct lir_register_state *state = &walk->state;
  struct lir_function *function = state->function;
  struct lir_shuffle shuffle = {.free = lir_spare_registers(state),
                                .tail = jump ? jump->transfer : NULL,
                                .where = state->where};
  for (uint32_t i = 0; i < next->live_in.count; i++) {
    const uint32_t value = next->live_in.items[i], copied = jump ? walk->copied_from[value] : 0;
    const enum lir_type type = function->values.items[value].type;
    const struct lir_operand itself = {LIR_VALUE, type, value, 0};
    const struct lir_operand source = copied ? jump->operands[copied] : itself;
    const int assigned = state->intervals->of[value].assigned;
    struct lir_move move = {assigned == LIR_NO_REGISTER ? dvt_state_slot(state, value)
                                                        : lir_register(type, assigned),
                            dvt_state_locate(state, source),
                            copied && shuffle.tail ? shuffle.tail->carries[copied] : NULL, false};
    if (assigned == LIR_NO_REGISTER && lir_same(source, itself) && state->at[value].stored)
      move.from = move.to;
    if (lir_same(move.to, move.from) && !move.carries) {
      shuffle.free &= ~lir_bit(assigned);
      continue;
    }
    /* A narrower value may come from a narrower slot. */
    if (move.from.kind == LIR_SLOT)
      move.to.type = move.from.type;
    if (!shuffle.moves)
      shuffle.moves = DVT_ARRAY(function->arena, struct lir_move, next->live_in.count - i);
    shuffle.moves[shuffle.count++] = move;
  }
  return shuffle;
}

static void leave_by_jump(struct walk *walk, struct lir_instruction jump)
{
  struct lir_register_state *state = &walk->state;
  const struct lir_block *next = state->block->successors.items[0].to;
  if (!jump.def_count && next->predecessors.count == 1)
    bequeath(walk, next);
  else {
    for (uint32_t i = 0; i < jump.def_count; i++)
      walk->copied_from[jump.operands[i].number] = jump.def_count + i;
    struct lir_shuffle shuffle = resolution(walk, next, &jump);
    dvt_shuffle_emit(state->function, state->block, &shuffle);
    for (uint32_t i = 0; i < jump.operand_count; i++)
      if (jump.operands[i].kind == LIR_VALUE) {
        walk->copied_from[jump.operands[i].number] = 0;
        state->at[jump.operands[i].number].next_use = LIR_DEAD;
      }
  }
  jump.def_count = jump.operand_count = 0;
  DVT_PUSH(state->function->arena, state->block->code, jump);
}

static void leave_by_edge(struct walk *walk, struct lir_block *block, uint32_t edge)
{
  struct lir_function *function = walk->state.function;
  const struct lir_block *next = block->successors.items[edge].to;
  if (next->predecessors.count == 1) {
    bequeath(walk, next);
    return;
  }
  struct lir_shuffle shuffle = resolution(walk, next, NULL);
  if (!shuffle.count)
    return;
  struct lir_block *between = dvt_lir_split_edge(function, block, edge);
  dvt_shuffle_emit(function, between, &shuffle);
  dvt_lir_add(function, between, LIR_JUMP, 0, NULL, 0)->where = shuffle.where;
}

/* Between blocks no value is held, and every next use is LIR_DEAD. */
static void leave(struct walk *walk, struct lir_block *block, bool by_jump)
{
  struct lir_register_state *state = &walk->state;
  const uint32_t count = block->successors.count;
  const struct lir_edge *edges =
      dvt_arena_copy(state->function->arena, block->successors.items, count, sizeof *edges);
  for (uint32_t edge = 0; edge < count && !by_jump; edge++)
    leave_by_edge(walk, block, edge);
  for (uint32_t edge = 0; edge < count; edge++)
    for (uint32_t i = 0; i < edges[edge].to->live_in.count; i++)
      state->at[edges[edge].to->live_in.items[i]].next_use = LIR_DEAD;
  while (state->held)
    dvt_state_release(state, state->holder[lir_first(state->held)]);
}

static void walk_block(struct walk *walk, struct lir_block *block)
{
  struct lir_register_state *state = &walk->state;
  struct dvt_arena *arena = state->function->arena;
  const struct lir_instruction *code = block->code.items;
  const uint32_t count = block->code.count;
  uint32_t operands = 0;
  for (uint32_t i = 0; i < count; i++)
    operands += code[i].operand_count;
  walk->next_uses = DVT_ARRAY(arena, uint32_t, operands);
  enter(walk, block, find_next_uses(walk, block, operands));

  state->block = block;
  state->end_position = state->position + (count - 1) * LIR_POSITIONS;
  state->ends_in_tail = code[count - 1].op == LIR_TAIL;
  block->code.count = 0;
  block->code.capacity = count + count / 4 + 2;
  block->code.items = DVT_ARRAY(arena, struct lir_instruction, block->code.capacity);
  const uint32_t *next_uses = walk->next_uses;
  for (uint32_t i = 0; i < count; i++) {
    state->where = code[i].where;
    if (code[i].op == LIR_JUMP)
      leave_by_jump(walk, code[i]);
    else if (lir_is_transfer(code[i].op))
      dvt_rewrite_transfer(state, code[i], next_uses);
    else
      dvt_rewrite_operands(state, code[i], next_uses);
    next_uses += code[i].operand_count;
    state->position += LIR_POSITIONS;
  }
  leave(walk, block, code[count - 1].op == LIR_JUMP);
}

void dvt_allocate_registers(struct lir_function *function)
{
  struct lir_intervals intervals;
  dvt_intervals_build(&intervals, function);
  dvt_intervals_coalesce(&intervals);
  dvt_intervals_assign(&intervals);

  struct dvt_arena *arena = function->arena;
  const uint32_t values = function->values.count, blocks = function->blocks.count;
  struct walk walk = {.state = {.function = function,
                                .intervals = &intervals,
                                .used = intervals.assigned_registers,
                                .at = DVT_ARRAY(arena, struct lir_location, values)},
                      .inherited = DVT_ARRAY(arena, struct inheritance, blocks),
                      .copied_from = DVT_ARRAY(arena, uint32_t, values)};
  for (uint32_t i = 0; i < values; i++)
    walk.state.at[i].reg = LIR_NO_REGISTER;
  for (uint32_t i = 0; i < blocks; i++)
    walk_block(&walk, function->blocks.items[i]);
}

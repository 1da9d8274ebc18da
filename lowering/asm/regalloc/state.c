/* The register state during the walk: choosing a register, spilling by furthest next use as Belady
   does, and sharing spill slots among intervals that do not overlap. */
#include "lowering/asm/regalloc/state.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/shuffle.h"
#include "support/sort.h"

static const struct lir_value *value_of(const struct lir_register_state *state, uint32_t value)
{
  return &state->function->values.items[value];
}

void dvt_state_list_pointer(struct lir_register_state *state, uint32_t value)
{
  if (!state->at[value].listed && value_of(state, value)->is_pointer && !state->constants[value]) {
    state->at[value].listed = true;
    DVT_PUSH(state->function->temporary, state->pointers, value);
  }
}

/* Replaces the heap's first key, or adds one. */
static void put_key(struct lir_spill_slots *slots, struct dvt_arena *arena, uint64_t key, bool adds)
{
  if (adds)
    DVT_PUSH(arena, slots->keys, key);
  uint64_t *keys = slots->keys.items;
  uint32_t at = adds ? slots->keys.count - 1 : 0;
  for (; at && keys[(at - 1) / 2] > key; at = (at - 1) / 2)
    keys[at] = keys[(at - 1) / 2];
  for (uint32_t child; (child = 2 * at + 1) < slots->keys.count; at = child) {
    child += child + 1 < slots->keys.count && keys[child + 1] < keys[child];
    if (keys[child] >= key)
      break;
    keys[at] = keys[child];
  }
  keys[at] = key;
}

/* Values share a slot if one's live interval ends before the other's starts. */
static uint32_t take_slot(struct lir_register_state *state, uint32_t value)
{
  const struct lir_range *ranges = state->whole->ranges.items;
  const struct lir_range *first = &ranges[state->whole->of[value].ranges], *last = first;
  while (last->next)
    last = &ranges[last->next];
  const uint32_t size = lir_size(value_of(state, value)->type);
  struct lir_spill_slots *slots = &state->slots[size / 8];
  const bool is_new = !slots->keys.count || slots->keys.items[0] >> 32 > first->start;
  const uint32_t slot = is_new
                            ? dvt_lir_new_slot(state->function, LIR_AREA_SPILLS, size, size).number
                            : (uint32_t)slots->keys.items[0];
  put_key(slots, state->function->temporary, (uint64_t)last->end << 32 | slot, is_new);
  return slot;
}

struct lir_operand dvt_state_in_memory(struct lir_register_state *state, struct lir_operand operand)
{
  const struct lir_operand *constant = state->constants[operand.number];
  if (constant)
    return constant->kind == LIR_CONSTANT ? lir_constant(operand.type, constant->constant)
                                          : *constant;
  const struct lir_value *described = value_of(state, operand.number);
  if (described->inbound.kind != LIR_NONE)
    return lir_as(operand.type, described->inbound);
  struct lir_location *at = &state->at[operand.number];
  if (!at->slot)
    at->slot = take_slot(state, operand.number);
  return (struct lir_operand){LIR_SLOT, operand.type, at->slot, 0};
}

struct lir_operand dvt_state_locate(struct lir_register_state *state, struct lir_operand operand)
{
  if (operand.kind != LIR_VALUE)
    return operand;
  if (state->at[operand.number].reg == LIR_NO_REGISTER)
    return dvt_state_in_memory(state, operand);
  operand.kind = LIR_REGISTER;
  operand.number = (uint32_t)state->at[operand.number].reg;
  return operand;
}

static lir_registers narrow(lir_registers choices, lir_registers better)
{
  return choices & better ? choices & better : choices;
}

int dvt_state_choose(const struct lir_register_state *state, uint32_t value, lir_registers allowed)
{
  const struct lir_intervals *intervals = state->intervals;
  const struct lir_interval *interval = &intervals->of[value];
  lir_registers free = narrow(allowed & ~state->held, ~state->shunned);
  if (free & lir_bit(interval->assigned))
    return interval->assigned;
  if (free & lir_bit(interval->hint))
    return interval->hint;

  /* Best is one that costs no save, and that nothing else wants before the value is used. */
  const uint32_t next_use = state->at[value].next_use;
  const uint32_t until = next_use == LIR_LIVE_OUT || next_use < state->position + LIR_POSITIONS
                             ? state->position + LIR_POSITIONS
                             : next_use;
  free = narrow(free, ~state->function->preserved | state->used);
  free = narrow(free, ~dvt_occupancy_union(&intervals->busy,
                                           state->position + LIR_AT_WRITE - state->region_start,
                                           until - state->region_start));
  return lir_first(free);
}

static void move(struct lir_register_state *state, struct lir_operand to, struct lir_operand from)
{
  dvt_shuffle_add_move(state->function, state->block, to, from)->where = state->where;
}

static void move_to_register(struct lir_register_state *state, uint32_t value, int reg)
{
  const enum lir_type type = value_of(state, value)->type;
  move(state, lir_register(type, reg),
       dvt_state_locate(state, (struct lir_operand){LIR_VALUE, type, value, 0}));
  dvt_state_put(state, value, reg, state->at[value].stored);
}

/* Whether VALUE's register is only a cache of its slot, which this block has no more use for. */
static bool is_idle(const struct lir_register_state *state, uint32_t value)
{
  return state->at[value].stored && state->at[value].next_use == LIR_LIVE_OUT &&
         state->intervals->of[value].assigned == LIR_NO_REGISTER;
}

void dvt_state_reclaim(struct lir_register_state *state, lir_registers set)
{
  if (set & state->held && is_idle(state, state->holder[lir_first(set)]))
    dvt_state_release(state, state->holder[lir_first(set)]);
}

void dvt_state_vacate(struct lir_register_state *state, int reg, lir_registers locked)
{
  const uint32_t value = state->holder[reg];
  const enum lir_type type = value_of(state, value)->type;
  const lir_registers others =
      state->function->allocatable & lir_class(state->function->machine, type) & ~locked;
  if (others & ~state->held && !is_idle(state, value) && !state->constants[value]) {
    move_to_register(state, value, dvt_state_choose(state, value, others));
    return;
  }
  if (!state->at[value].stored)
    move(state, dvt_state_in_memory(state, (struct lir_operand){LIR_VALUE, type, value, 0}),
         lir_register(type, reg));
  dvt_state_put(state, value, LIR_NO_REGISTER, true);
}

int dvt_state_evict(struct lir_register_state *state, lir_registers allowed, lir_registers locked)
{
  int victim = LIR_NO_REGISTER;
  uint64_t best = 0;
  for (; allowed; allowed &= allowed - 1) {
    const uint32_t value = state->holder[lir_first(allowed)];
    const struct lir_location *at = &state->at[value];
    const struct lir_interval *interval = &state->intervals->of[value];
    /* Between equals: one that belongs in memory, one that is there already, the lightest. */
    const uint64_t score =
        (uint64_t)at->next_use << 32 | (uint64_t)(interval->assigned == LIR_NO_REGISTER) << 31 |
        (uint64_t)at->stored << 30 |
        dvt_heaviest_first(interval->weight > 0 ? interval->weight : 0, 0) >> 34 | 1;
    if (score > best) {
      best = score;
      victim = lir_first(allowed);
    }
  }
  dvt_state_vacate(state, victim, locked);
  return victim;
}

int dvt_state_secure(struct lir_register_state *state, int reg, lir_registers allowed,
                     lir_registers locked)
{
  if (reg == LIR_NO_REGISTER)
    return dvt_state_evict(state, allowed, locked);
  if (!(lir_bit(reg) & state->function->preserved & (state->shunned | ~state->used)))
    return reg;
  /* A value with no more use in this block was going to memory anyway, if it lives there or is a
     parameter that a tail call passes on. */
  for (lir_registers rest = allowed & state->held; rest; rest &= rest - 1) {
    const uint32_t value = state->holder[lir_first(rest)];
    if ((state->intervals->of[value].assigned == LIR_NO_REGISTER || state->ends_in_tail) &&
        state->at[value].next_use >= state->end_position &&
        (state->at[value].stored || value_of(state, value)->inbound.kind != LIR_NONE)) {
      dvt_state_vacate(state, lir_first(rest), ~(lir_registers)0);
      return lir_first(rest);
    }
  }
  return reg;
}

void dvt_state_fetch(struct lir_register_state *state, uint32_t value, lir_registers allowed,
                     lir_registers locked)
{
  const int chosen = dvt_state_choose(state, value, allowed & ~locked);
  move_to_register(state, value, dvt_state_secure(state, chosen, allowed & ~locked, locked));
}

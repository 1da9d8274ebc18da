#include "lowering/asm/regalloc/state.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"

static const struct lir_value *value_of(const struct lir_holdings *holdings, uint32_t value)
{
  return &holdings->function->values.items[value];
}

void dvt_holdings_release(struct lir_holdings *holdings, uint32_t value)
{
  holdings->held &= ~lir_bit(holdings->at[value].reg);
  holdings->at[value].reg = LIR_NO_REGISTER;
}

void dvt_holdings_put(struct lir_holdings *holdings, uint32_t value, int reg, bool stored)
{
  struct lir_whereabouts *at = &holdings->at[value];
  dvt_holdings_release(holdings, value);
  at->reg = (int8_t)reg;
  at->stored = stored;
  if (reg != LIR_NO_REGISTER) {
    holdings->holder[reg] = value;
    holdings->held |= lir_bit(reg);
    holdings->used |= lir_bit(reg);
    if (holdings->shunned & lir_bit(reg))
      holdings->shunned = 0;
  }
  if (holdings->function->unit->settings->frame_tables && !at->listed &&
      value_of(holdings, value)->is_pointer) {
    at->listed = true;
    DVT_PUSH(holdings->function->arena, holdings->pointers, value);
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

/* Values share a slot if one's life is over before the other's starts. */
static uint32_t take_slot(struct lir_holdings *holdings, uint32_t value)
{
  const struct lir_range *ranges = holdings->lives->ranges.items;
  const struct lir_range *first = &ranges[holdings->lives->of[value].ranges], *last = first;
  while (last->next)
    last = &ranges[last->next];
  const uint32_t size = lir_size(value_of(holdings, value)->type);
  struct lir_spill_slots *slots = &holdings->slots[size / 8];
  const bool is_new = !slots->keys.count || slots->keys.items[0] >> 32 > first->start;
  const uint32_t slot =
      is_new ? dvt_lir_new_slot(holdings->function, LIR_AREA_SPILLS, size, size).number
             : (uint32_t)slots->keys.items[0];
  put_key(slots, holdings->function->arena, (uint64_t)last->end << 32 | slot, is_new);
  return slot;
}

struct lir_operand dvt_holdings_slot(struct lir_holdings *holdings, uint32_t value)
{
  const struct lir_value *described = value_of(holdings, value);
  if (described->inbound.kind != LIR_NONE)
    return described->inbound;
  struct lir_whereabouts *at = &holdings->at[value];
  if (!at->slot)
    at->slot = take_slot(holdings, value);
  return (struct lir_operand){LIR_SLOT, described->type, at->slot, 0};
}

struct lir_operand dvt_holdings_locate(struct lir_holdings *holdings, struct lir_operand operand)
{
  if (operand.kind != LIR_VALUE)
    return operand;
  if (holdings->at[operand.number].reg == LIR_NO_REGISTER)
    return lir_as(operand.type, dvt_holdings_slot(holdings, operand.number));
  operand.kind = LIR_REGISTER;
  operand.number = (uint32_t)holdings->at[operand.number].reg;
  return operand;
}

static lir_registers narrow(lir_registers choices, lir_registers better)
{
  return choices & better ? choices & better : choices;
}

int dvt_holdings_choose(const struct lir_holdings *holdings, uint32_t value, lir_registers allowed)
{
  const struct lir_lives *lives = holdings->lives;
  const struct lir_life *life = &lives->of[value];
  lir_registers free = narrow(allowed & ~holdings->held, ~holdings->shunned);
  if (free & lir_bit(life->home))
    return life->home;
  if (free & lir_bit(life->hint))
    return life->hint;

  /* Best is one that costs no save, and that nothing else wants before the value is used. */
  const uint32_t next_use = holdings->at[value].next_use;
  const uint32_t until = next_use == LIR_LIVE_OUT || next_use < holdings->position + LIR_POSITIONS
                             ? holdings->position + LIR_POSITIONS
                             : next_use;
  free = narrow(free, ~holdings->function->preserved | holdings->used);
  free = narrow(free, ~dvt_occupancy_union(&lives->busy, holdings->position + LIR_AT_WRITE, until));
  return lir_first(free);
}

static void move(struct lir_holdings *holdings, struct lir_operand to, struct lir_operand from)
{
  dvt_lir_add(holdings->function, holdings->block, LIR_MOVE, 1, LIR_OPERANDS(to, from))->where =
      holdings->where;
}

static void move_to_register(struct lir_holdings *holdings, uint32_t value, int reg)
{
  const enum lir_type type = value_of(holdings, value)->type;
  move(holdings, lir_register(type, reg),
       dvt_holdings_locate(holdings, (struct lir_operand){LIR_VALUE, type, value, 0}));
  dvt_holdings_put(holdings, value, reg, holdings->at[value].stored);
}

void dvt_holdings_vacate(struct lir_holdings *holdings, int reg, lir_registers locked)
{
  const uint32_t value = holdings->holder[reg];
  const enum lir_type type = value_of(holdings, value)->type;
  const lir_registers others =
      holdings->function->allocatable & lir_class(holdings->function->machine, type) & ~locked;
  if (others & ~holdings->held) {
    move_to_register(holdings, value, dvt_holdings_choose(holdings, value, others));
    return;
  }
  if (!holdings->at[value].stored)
    move(holdings, dvt_holdings_slot(holdings, value), lir_register(type, reg));
  dvt_holdings_put(holdings, value, LIR_NO_REGISTER, true);
}

int dvt_holdings_evict(struct lir_holdings *holdings, lir_registers allowed, lir_registers locked)
{
  int victim = LIR_NO_REGISTER;
  uint64_t best = 0;
  for (; allowed; allowed &= allowed - 1) {
    const uint32_t value = holdings->holder[lir_first(allowed)];
    const struct lir_whereabouts *at = &holdings->at[value];
    /* Between equals: one that belongs in memory, then one that is there already. */
    const uint64_t score = (uint64_t)at->next_use << 3 |
                           (holdings->lives->of[value].home == LIR_NO_REGISTER) << 2 |
                           at->stored << 1 | 1;
    if (score > best) {
      best = score;
      victim = lir_first(allowed);
    }
  }
  dvt_holdings_vacate(holdings, victim, locked);
  return victim;
}

int dvt_holdings_secure(struct lir_holdings *holdings, int reg, lir_registers allowed,
                        lir_registers locked)
{
  if (reg == LIR_NO_REGISTER)
    return dvt_holdings_evict(holdings, allowed, locked);
  if (!(lir_bit(reg) & holdings->function->preserved & (holdings->shunned | ~holdings->used)))
    return reg;
  /* A value with no more use in this block was going to memory anyway, if it lives there or is a
     parameter that a tail call passes on. */
  for (lir_registers rest = allowed & holdings->held; rest; rest &= rest - 1) {
    const uint32_t value = holdings->holder[lir_first(rest)];
    if ((holdings->lives->of[value].home == LIR_NO_REGISTER || holdings->ends_in_tail) &&
        holdings->at[value].next_use >= holdings->end_position &&
        (holdings->at[value].stored || value_of(holdings, value)->inbound.kind != LIR_NONE)) {
      dvt_holdings_vacate(holdings, lir_first(rest), ~(lir_registers)0);
      return lir_first(rest);
    }
  }
  return reg;
}

void dvt_holdings_fetch(struct lir_holdings *holdings, uint32_t value, lir_registers allowed,
                        lir_registers locked)
{
  const int chosen = dvt_holdings_choose(holdings, value, allowed & ~locked);
  move_to_register(holdings, value,
                   dvt_holdings_secure(holdings, chosen, allowed & ~locked, locked));
}

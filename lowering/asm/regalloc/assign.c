/* Assigning registers to whole live intervals. Where more values are live than there are registers,
   those with the least use for their length are left in memory. The rest choose in order of weight,
   each the cheapest register that is free for its whole live interval. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/intervals.h"
#include "support/sort.h"

#define EACH_RANGE(range, intervals, interval)                                                     \
  for (const struct lir_range *range = (intervals)->ranges.items + (interval)->ranges;             \
       (range) != (intervals)->ranges.items; (range) = (intervals)->ranges.items + (range)->next)

static lir_registers met_by(const struct lir_intervals *intervals,
                            const struct lir_interval *interval,
                            const struct lir_occupancy *occupancy)
{
  lir_registers found = 0;
  EACH_RANGE (range, intervals, interval)
    found |= dvt_occupancy_union(occupancy, range->start, range->end);
  return found;
}

static void occupy(const struct lir_intervals *intervals, const struct lir_interval *interval,
                   struct lir_occupancy *occupancy, int number)
{
  EACH_RANGE (range, intervals, interval)
    dvt_occupancy_mark(occupancy, range->start, range->end, lir_bit(number));
}

static bool ever_exceeds(const struct lir_intervals *intervals, const uint64_t *keys,
                         uint32_t count, int limit)
{
  int32_t *change =
      DVT_ARRAY(intervals->function->arena, int32_t, (size_t)intervals->positions + 1);
  for (uint32_t i = 0; i < count; i++)
    EACH_RANGE (range, intervals, &intervals->of[(uint32_t)keys[i]]) {
      change[range->start]++;
      change[range->end]--;
    }
  int32_t live = 0;
  for (uint32_t position = 0; position < intervals->positions; position++)
    if ((live += change[position]) > limit)
      return true;
  return false;
}

/* Keeps those of the values in KEYS that fit in LIMIT registers, and returns how many. */
static uint32_t relieve_pressure(const struct lir_intervals *intervals, uint64_t *keys,
                                 uint32_t count, int limit)
{
  struct dvt_arena *arena = intervals->function->arena;
  if (count <= (uint32_t)limit || !ever_exceeds(intervals, keys, count, limit))
    return count;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    uint32_t length = 0;
    EACH_RANGE (range, intervals, interval)
      length += range->end - range->start;
    keys[i] = dvt_heaviest_first(interval->weight / (float)length, (uint32_t)keys[i]);
  }
  dvt_sort_keys(arena, keys, count);

  uint8_t *pressure = DVT_ARRAY(arena, uint8_t, intervals->positions);
  struct lir_occupancy full;
  dvt_occupancy_start(&full, arena, intervals->positions);
  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    if (met_by(intervals, interval, &full))
      continue;
    keys[kept++] = keys[i];
    EACH_RANGE (range, intervals, interval)
      for (uint32_t position = range->start; position < range->end; position++)
        if (++pressure[position] == limit)
          dvt_occupancy_mark(&full, position, position + 1, 1);
  }
  return kept;
}

/* Of the FREE registers, those that cost least; none, if memory costs less. */
static lir_registers cheapest(const struct lir_intervals *intervals,
                              const struct lir_interval *interval, lir_registers free)
{
  const lir_registers preserved = intervals->function->preserved;
  const lir_registers clobbered =
      interval->calls > 0 ? met_by(intervals, interval, &intervals->call_clobbers) : 0;
  const lir_registers safe = free & ~clobbered;
  if (safe & ~preserved)
    return safe & ~preserved;
  if (safe & intervals->assigned_registers)
    return safe & intervals->assigned_registers;

  /* One more preserved register is saved and restored once; a clobbered one, at each call. */
  const float to_save = 2, around_calls = interval->calls * (interval->always_stored ? 1.0F : 2.0F);
  const bool can_step_aside = free & clobbered;
  if (safe && to_save < interval->weight && !(can_step_aside && around_calls <= to_save))
    return safe;
  if (can_step_aside && around_calls <= interval->weight)
    return free & clobbered & ~preserved ? free & clobbered & ~preserved : free & clobbered;
  return 0;
}

static int choose(const struct lir_intervals *intervals, const struct lir_interval *interval,
                  lir_registers free, const struct lir_occupancy *wanted)
{
  const lir_registers choices = cheapest(intervals, interval, free);
  if (choices & lir_bit(interval->hint))
    return interval->hint;
  if (interval->partner) {
    const struct lir_interval *partner = &intervals->of[interval->partner - 1];
    if (choices & lir_bit(partner->assigned))
      return partner->assigned;
  }
  const lir_registers unwanted = choices & ~met_by(intervals, interval, wanted);
  return lir_first(unwanted ? unwanted : choices);
}

static void house_class(struct lir_intervals *intervals, uint64_t *keys, uint32_t count,
                        lir_registers registers)
{
  count = relieve_pressure(intervals, keys, count, __builtin_popcountll(registers));
  if (!count)
    return;
  struct lir_occupancy wanted;
  dvt_occupancy_start(&wanted, intervals->function->arena, intervals->positions);
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    if (interval->hint != LIR_NO_REGISTER)
      occupy(intervals, interval, &wanted, interval->hint);
    keys[i] = dvt_heaviest_first(interval->weight, (uint32_t)keys[i]);
  }
  dvt_sort_keys(intervals->function->arena, keys, count);

  /* A value that stays in one block chooses last: it does well enough with no register assigned. */
  for (int spans = 1; spans >= 0; spans--)
    for (uint32_t i = 0; i < count; i++) {
      struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
      if (interval->spans_blocks != spans)
        continue;
      interval->assigned = (int8_t)choose(
          intervals, interval, registers & ~met_by(intervals, interval, &intervals->busy), &wanted);
      if (interval->assigned != LIR_NO_REGISTER)
        occupy(intervals, interval, &intervals->busy, interval->assigned);
      intervals->assigned_registers |= lir_bit(interval->assigned);
    }
}

void dvt_intervals_assign(struct lir_intervals *intervals)
{
  const struct lir_function *function = intervals->function;
  uint64_t *keys = DVT_ARRAY(function->arena, uint64_t, function->values.count);
  for (int floats = 0; floats < 2; floats++) {
    uint32_t count = 0;
    for (uint32_t value = 0; value < function->values.count; value++)
      if (intervals->of[value].ranges && lir_is_float(function->values.items[value].type) == floats)
        keys[count++] = value;
    house_class(intervals, keys, count,
                function->allocatable & lir_class(function->machine, floats ? LIR_F64 : LIR_I32));
  }
}

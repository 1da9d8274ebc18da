/* Priority-based assignment of registers to the live intervals of one region.

   Where more values are live than there are registers, those with the least spill weight for their
   length are left in memory. The rest choose in order of weight, each the cheapest register that is
   free throughout its interval. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/intervals.h"
#include "support/sort.h"

#define EACH_RANGE(range, intervals, interval)                                                     \
  for (const struct lir_range *range = (intervals)->ranges.items + (interval)->ranges;             \
       (range) != (intervals)->ranges.items; (range) = (intervals)->ranges.items + (range)->next)

/* Those of the CANDIDATES that OCCUPANCY has anywhere in INTERVAL. */
static lir_registers met_by(const struct lir_intervals *intervals,
                            const struct lir_interval *interval,
                            const struct lir_occupancy *occupancy, lir_registers candidates)
{
  candidates &= occupancy->anywhere;
  lir_registers unmet = candidates;
  EACH_RANGE (range, intervals, interval) {
    if (!unmet)
      break;
    unmet &= ~dvt_occupancy_union(occupancy, range->start, range->end);
  }
  return candidates & ~unmet;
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
  int32_t *change = DVT_ARRAY(intervals->function->step, int32_t, (size_t)intervals->positions + 1);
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

/* How many values have been given room at each position. */
struct pressure {
  const struct lir_intervals *intervals;
  uint32_t *block_at; /* by instruction, counting the region's first block as 0 */
  uint8_t *count;
  struct lir_occupancy marks;
};

enum { FULL = 1, OVERFULL = 2 };

static float frequency_of(const struct lir_intervals *intervals, uint32_t block)
{
  return intervals->function->blocks.items[intervals->first_block + block]->frequency;
}

/* Adds up the frequency of each position of INTERVAL; or if CROWDED, of each block in which it
   meets a full position. */
static float measure(const struct pressure *pressure, const struct lir_interval *interval,
                     bool crowded)
{
  const struct lir_intervals *intervals = pressure->intervals;
  float sum = 0;
  EACH_RANGE (range, intervals, interval) {
    uint32_t block = pressure->block_at[range->start / LIR_POSITIONS];
    for (uint32_t start = range->start, end; start < range->end; start = end, block++) {
      end = intervals->block_starts[block + 1];
      end = end < range->end ? end : range->end;
      if (!crowded)
        sum += frequency_of(intervals, block) * (float)(end - start);
      else if (dvt_occupancy_union(&pressure->marks, start, end))
        sum += frequency_of(intervals, block);
    }
  }
  return sum;
}

static void add_pressure(struct pressure *pressure, uint32_t start, uint32_t end, int limit)
{
  uint8_t *count = pressure->count;
  for (uint32_t position = start; position < end; position++)
    if (++count[position] == limit || count[position] == 2 * limit)
      dvt_occupancy_mark(&pressure->marks, position, position + 1,
                         count[position] == limit ? FULL : OVERFULL);
}

/* The loads and stores that it takes to give up a register once, and then have it back. */
static float cost_of_saving(const struct lir_interval *interval)
{
  return interval->changes ? 2.0F : 1.0F;
}

/* Keeps those of the values in KEYS that fit in LIMIT registers, and returns how many. A value that
   does not fit in a few rare blocks is kept too, since the walk can spill it just there. */
static uint32_t relieve_pressure(const struct lir_intervals *intervals, uint64_t *keys,
                                 uint32_t count, int limit)
{
  struct dvt_arena *arena = intervals->function->step;
  if (count <= (uint32_t)limit || !ever_exceeds(intervals, keys, count, limit))
    return count;
  struct pressure pressure = {intervals,
                              DVT_ARRAY(arena, uint32_t, intervals->positions / LIR_POSITIONS),
                              DVT_ARRAY(arena, uint8_t, intervals->positions),
                              {.height = 0}};
  dvt_occupancy_start(&pressure.marks, arena, intervals->positions);
  for (uint32_t at = 0, block = 0; at < intervals->positions; at += LIR_POSITIONS)
    pressure.block_at[at / LIR_POSITIONS] = block += at == intervals->block_starts[block + 1];
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    keys[i] = dvt_heaviest_first(interval->weight / measure(&pressure, interval, false),
                                 (uint32_t)keys[i]);
  }
  dvt_sort_keys(arena, keys, count);

  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    const lir_registers met = met_by(intervals, interval, &pressure.marks, FULL | OVERFULL);
    if (met & OVERFULL ||
        (met &&
         (!interval->spans_blocks ||
          measure(&pressure, interval, true) * (cost_of_saving(interval) + 1) >= interval->weight)))
      continue;
    keys[kept++] = keys[i];
    EACH_RANGE (range, intervals, interval)
      add_pressure(&pressure, range->start, range->end, limit);
  }
  return kept;
}

static float cost_around_calls(const struct lir_interval *interval)
{
  return interval->calls * cost_of_saving(interval);
}

/* Of the FREE registers, those that cost least; none, if memory costs less. The calls made during
   the interval change the registers in CLOBBERED. */
static lir_registers cheapest(const struct lir_intervals *intervals,
                              const struct lir_interval *interval, lir_registers free,
                              lir_registers clobbered)
{
  const lir_registers preserved = intervals->function->preserved;
  const lir_registers safe = free & ~clobbered;
  if (safe & (~preserved | intervals->assigned_registers))
    return safe & (~preserved | intervals->assigned_registers);

  /* One more preserved register is saved and restored once; a clobbered one, at each call. */
  const float to_save = 2, around_calls = cost_around_calls(interval);
  const bool can_save_around = free & clobbered;
  if (safe && to_save < interval->weight && !(can_save_around && around_calls <= to_save))
    return safe;
  return around_calls <= interval->weight ? free & clobbered : 0;
}

static lir_registers narrow(lir_registers choices, lir_registers better)
{
  return choices & better ? choices & better : choices;
}

/* The register in which the interval would save the most moves, or none. */
static int favourite(const struct lir_intervals *intervals, const struct lir_interval *interval)
{
  return interval->incoming == LIR_NO_REGISTER ||
                 (interval->hint != LIR_NO_REGISTER && interval->hint_weight > intervals->entries)
             ? interval->hint
             : interval->incoming;
}

static int choose(const struct lir_intervals *intervals, const struct lir_interval *interval,
                  lir_registers choices, const struct lir_occupancy *wanted)
{
  const lir_registers preserved = intervals->function->preserved;
  const int first = favourite(intervals, interval);
  if (choices & lir_bit(first))
    return first;
  if (choices & lir_bit(interval->incoming))
    return interval->incoming;
  if (!intervals->outer)
    choices = narrow(choices, ~preserved);
  const int partner =
      interval->partner ? intervals->of[interval->partner - 1].assigned : LIR_NO_REGISTER;
  if (choices & lir_bit(partner))
    return partner;
  if (choices & (choices - 1))
    choices = narrow(choices, ~met_by(intervals, interval, wanted, choices));
  return lir_first(narrow(choices, ~preserved));
}

/* The values take turns three times. Those that are live across calls compete for the registers
   that calls preserve, by what they stand to gain. A value that stays in one block chooses last,
   since it does well enough with no register assigned. */
enum round { ACROSS_CALLS, ACROSS_BLOCKS, WITHIN_A_BLOCK };

static void assign_in_turn(struct lir_intervals *intervals, const uint64_t *keys, uint32_t count,
                           enum round round, lir_registers registers,
                           const struct lir_occupancy *wanted)
{
  for (uint32_t i = 0; i < count; i++) {
    struct lir_interval *interval = &intervals->of[(uint32_t)keys[i]];
    if (interval->assigned != LIR_NO_REGISTER ||
        (round != ACROSS_CALLS && interval->spans_blocks != (round == ACROSS_BLOCKS)))
      continue;
    const lir_registers free =
        registers & ~met_by(intervals, interval, &intervals->busy, registers);
    const lir_registers clobbered =
        interval->calls > 0 ? met_by(intervals, interval, &intervals->call_clobbers, free) : 0;
    const lir_registers choices = cheapest(intervals, interval, free, clobbered);
    if (!choices || (round == ACROSS_CALLS && choices & clobbered))
      continue;
    interval->assigned = (int8_t)choose(intervals, interval, choices, wanted);
    interval->is_saved = choices & clobbered;
    occupy(intervals, interval, &intervals->busy, interval->assigned);
    intervals->assigned_registers |= lir_bit(interval->assigned);
  }
}

static void assign_class(struct lir_intervals *intervals, uint64_t *keys, uint32_t count,
                         lir_registers registers)
{
  count = relieve_pressure(intervals, keys, count, __builtin_popcountll(registers));
  if (!count)
    return;
  struct lir_occupancy wanted;
  dvt_occupancy_start(&wanted, intervals->function->step, intervals->positions);
  DVT_VECTOR(uint64_t) across_calls = {0};
  for (uint32_t i = 0; i < count; i++) {
    const uint32_t value = (uint32_t)keys[i];
    const struct lir_interval *interval = &intervals->of[value];
    const float around_calls = cost_around_calls(interval);
    if (favourite(intervals, interval) != LIR_NO_REGISTER)
      occupy(intervals, interval, &wanted, favourite(intervals, interval));
    keys[i] = dvt_heaviest_first(interval->weight, value);
    if (interval->calls > 0)
      DVT_PUSH(intervals->function->step, across_calls,
               around_calls < interval->weight ? dvt_heaviest_first(around_calls, value) : keys[i]);
  }
  dvt_sort_keys(intervals->function->step, across_calls.items, across_calls.count);
  dvt_sort_keys(intervals->function->step, keys, count);
  assign_in_turn(intervals, across_calls.items, across_calls.count, ACROSS_CALLS, registers,
                 &wanted);
  assign_in_turn(intervals, keys, count, ACROSS_BLOCKS, registers, &wanted);
  assign_in_turn(intervals, keys, count, WITHIN_A_BLOCK, registers, &wanted);
}

void dvt_intervals_assign(struct lir_intervals *intervals)
{
  const struct lir_function *function = intervals->function;
  uint64_t *keys = DVT_ARRAY(intervals->function->step, uint64_t, intervals->values.count);
  for (int floats = 0; floats < 2; floats++) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < intervals->values.count; i++) {
      const uint32_t value = intervals->values.items[i];
      if (intervals->of[value].ranges && intervals->of[value].weight > 0 &&
          lir_is_float(function->values.items[value].type) == floats)
        keys[count++] = value;
    }
    assign_class(intervals, keys, count,
                 function->allocatable & lir_class(function->machine, floats ? LIR_F64 : LIR_I32));
  }
  dvt_arena_reset(function->step);
}

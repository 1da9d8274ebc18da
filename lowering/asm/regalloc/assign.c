/* Choosing homes. Where more values are live than there are registers, those with the least use
   for their length are left in memory. The rest choose in order of weight, each the cheapest
   register that is free for its whole life. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/intervals.h"
#include "support/sort.h"

#define EACH_RANGE(range, lives, life)                                                             \
  for (const struct lir_range *range = (lives)->ranges.items + (life)->ranges;                     \
       (range) != (lives)->ranges.items; (range) = (lives)->ranges.items + (range)->next)

static lir_registers met_by(const struct lir_lives *lives, const struct lir_life *life,
                            const struct lir_occupancy *occupancy)
{
  lir_registers found = 0;
  EACH_RANGE (range, lives, life)
    found |= dvt_occupancy_union(occupancy, range->start, range->end);
  return found;
}

static void occupy(const struct lir_lives *lives, const struct lir_life *life,
                   struct lir_occupancy *occupancy, int number)
{
  EACH_RANGE (range, lives, life)
    dvt_occupancy_mark(occupancy, range->start, range->end, lir_bit(number));
}

static bool ever_exceeds(const struct lir_lives *lives, const uint64_t *keys, uint32_t count,
                         int limit)
{
  int32_t *change = DVT_ARRAY(lives->function->arena, int32_t, (size_t)lives->positions + 1);
  for (uint32_t i = 0; i < count; i++)
    EACH_RANGE (range, lives, &lives->of[(uint32_t)keys[i]]) {
      change[range->start]++;
      change[range->end]--;
    }
  int32_t live = 0;
  for (uint32_t position = 0; position < lives->positions; position++)
    if ((live += change[position]) > limit)
      return true;
  return false;
}

/* Keeps those of the values in KEYS that fit in LIMIT registers, and returns how many. */
static uint32_t relieve_pressure(const struct lir_lives *lives, uint64_t *keys, uint32_t count,
                                 int limit)
{
  struct dvt_arena *arena = lives->function->arena;
  if (count <= (uint32_t)limit || !ever_exceeds(lives, keys, count, limit))
    return count;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_life *life = &lives->of[(uint32_t)keys[i]];
    uint32_t length = 0;
    EACH_RANGE (range, lives, life)
      length += range->end - range->start;
    keys[i] = lir_heaviest_first(life->weight / (float)length, (uint32_t)keys[i]);
  }
  dvt_sort_keys(arena, keys, count);

  uint8_t *pressure = DVT_ARRAY(arena, uint8_t, lives->positions);
  struct lir_occupancy full;
  dvt_occupancy_start(&full, arena, lives->positions);
  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_life *life = &lives->of[(uint32_t)keys[i]];
    if (met_by(lives, life, &full))
      continue;
    keys[kept++] = keys[i];
    EACH_RANGE (range, lives, life)
      for (uint32_t position = range->start; position < range->end; position++)
        if (++pressure[position] == limit)
          dvt_occupancy_mark(&full, position, position + 1, 1);
  }
  return kept;
}

/* Of the FREE registers, those that cost least; none, if memory costs less. */
static lir_registers cheapest(const struct lir_lives *lives, const struct lir_life *life,
                              lir_registers free)
{
  const lir_registers preserved = lives->function->preserved;
  const lir_registers clobbered = life->calls > 0 ? met_by(lives, life, &lives->call_clobbers) : 0;
  const lir_registers safe = free & ~clobbered;
  if (safe & ~preserved)
    return safe & ~preserved;
  if (safe & lives->homes)
    return safe & lives->homes;

  /* One more preserved register is saved and restored once; a clobbered one, at each call. */
  const float to_save = 2, around_calls = life->calls * (life->always_stored ? 1.0F : 2.0F);
  const bool can_step_aside = free & clobbered;
  if (safe && to_save < life->weight && !(can_step_aside && around_calls <= to_save))
    return safe;
  if (can_step_aside && around_calls <= life->weight)
    return free & clobbered & ~preserved ? free & clobbered & ~preserved : free & clobbered;
  return 0;
}

static int choose(const struct lir_lives *lives, const struct lir_life *life, lir_registers free,
                  const struct lir_occupancy *wanted)
{
  const lir_registers choices = cheapest(lives, life, free);
  if (choices & lir_bit(life->hint))
    return life->hint;
  if (life->partner) {
    const struct lir_life *partner = &lives->of[life->partner - 1];
    if (choices & lir_bit(partner->home))
      return partner->home;
  }
  const lir_registers unwanted = choices & ~met_by(lives, life, wanted);
  return lir_first(unwanted ? unwanted : choices);
}

static void house_class(struct lir_lives *lives, uint64_t *keys, uint32_t count,
                        lir_registers registers)
{
  count = relieve_pressure(lives, keys, count, __builtin_popcountll(registers));
  if (!count)
    return;
  struct lir_occupancy wanted;
  dvt_occupancy_start(&wanted, lives->function->arena, lives->positions);
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_life *life = &lives->of[(uint32_t)keys[i]];
    if (life->hint != LIR_NO_REGISTER)
      occupy(lives, life, &wanted, life->hint);
    keys[i] = lir_heaviest_first(life->weight, (uint32_t)keys[i]);
  }
  dvt_sort_keys(lives->function->arena, keys, count);

  /* A value that stays in one block chooses last: it does well enough with no home. */
  for (int spans = 1; spans >= 0; spans--)
    for (uint32_t i = 0; i < count; i++) {
      struct lir_life *life = &lives->of[(uint32_t)keys[i]];
      if (life->spans_blocks != spans)
        continue;
      life->home =
          (int8_t)choose(lives, life, registers & ~met_by(lives, life, &lives->busy), &wanted);
      if (life->home != LIR_NO_REGISTER)
        occupy(lives, life, &lives->busy, life->home);
      lives->homes |= lir_bit(life->home);
    }
}

void dvt_lives_choose_homes(struct lir_lives *lives)
{
  const struct lir_function *function = lives->function;
  uint64_t *keys = DVT_ARRAY(function->arena, uint64_t, function->values.count);
  for (int floats = 0; floats < 2; floats++) {
    uint32_t count = 0;
    for (uint32_t value = 0; value < function->values.count; value++)
      if (lives->of[value].ranges && lir_is_float(function->values.items[value].type) == floats)
        keys[count++] = value;
    house_class(lives, keys, count,
                function->allocatable & lir_class(function->machine, floats ? LIR_F64 : LIR_I32));
  }
}

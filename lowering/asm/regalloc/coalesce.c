/* Coalescing: values that a copy or a two-address instruction joins become one, the most frequent
   first, if they are never live together. A second round merges copies whose values are live
   together but equal all the while, which is Chaitin's test of interference. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/intervals.h"
#include "lowering/asm/unit.h"
#include "support/sets.h"
#include "support/sort.h"

/* Comparing two lists of ranges takes time, so the total is bounded. */
enum { BUDGET_FOR_EACH_POSITION = 16, LEAST_BUDGET = 50000, ALWAYS_AFFORDABLE = 8 };

struct coalescer {
  struct lir_intervals *intervals;
  uint32_t *parent;
  int64_t budget;
  bool allows_equal; /* in the second round */
};

static bool overlap(const struct lir_range *ranges, uint32_t one, uint32_t other)
{
  while (one && other) {
    if (ranges[one].end <= ranges[other].start)
      one = ranges[one].next;
    else if (ranges[other].end <= ranges[one].start)
      other = ranges[other].next;
    else
      return true;
  }
  return false;
}

static bool is_live_at(const struct lir_range *ranges, uint32_t range, uint32_t position)
{
  while (range && ranges[range].end <= position)
    range = ranges[range].next;
  return range && ranges[range].start <= position;
}

static bool is_set_at(const struct lir_intervals *intervals, const struct lir_interval *interval,
                      uint32_t position)
{
  const struct lir_definition *definitions = intervals->definitions.items;
  for (uint32_t i = 0, at = interval->definitions; i < interval->definition_count;
       i++, at = definitions[at].next)
    if (definitions[at].position == position)
      return true;
  return false;
}

/* Whether ONE is ever set to anything but a copy of OTHER while OTHER is live. */
static bool disturbs(struct coalescer *coalescer, uint32_t one, uint32_t other)
{
  const struct lir_intervals *intervals = coalescer->intervals;
  const struct lir_interval *set = &intervals->of[one], *live = &intervals->of[other];
  const struct lir_definition *definitions = intervals->definitions.items;
  for (uint32_t i = 0, at = set->definitions; i < set->definition_count;
       i++, at = definitions[at].next) {
    const struct lir_definition *definition = &definitions[at];
    const uint32_t source =
        definition->source ? dvt_sets_find(coalescer->parent, definition->source - 1) : UINT32_MAX;
    coalescer->budget -= source == other ? live->definition_count : live->range_count;
    if (coalescer->budget < 0)
      return true;
    if (source == other ? is_set_at(intervals, live, definition->position)
        : source == one ? false
                        : is_live_at(intervals->ranges.items, live->ranges, definition->position))
      return true;
  }
  return false;
}

static bool interfere(struct coalescer *coalescer, uint32_t one, uint32_t other)
{
  const struct lir_intervals *intervals = coalescer->intervals;
  if (coalescer->allows_equal)
    return disturbs(coalescer, one, other) || disturbs(coalescer, other, one);
  return overlap(intervals->ranges.items, intervals->of[one].ranges, intervals->of[other].ranges);
}

static void join_definitions(struct lir_definition *definitions, struct lir_interval *interval,
                             const struct lir_interval *other)
{
  const uint32_t next = definitions[interval->definitions].next;
  definitions[interval->definitions].next = definitions[other->definitions].next;
  definitions[other->definitions].next = next;
  interval->definition_count += other->definition_count;
}

static void join_ranges(struct lir_range *ranges, struct lir_interval *interval,
                        const struct lir_interval *absorbed)
{
  uint32_t one = interval->ranges, other = absorbed->ranges, last = 0;
  interval->range_count += absorbed->range_count;
  while (one || other) {
    uint32_t *list = !other || (one && ranges[one].start < ranges[other].start) ? &one : &other;
    const uint32_t taken = *list;
    const bool is_only_list = !one || !other;
    *list = ranges[taken].next;
    if (last && ranges[last].end >= ranges[taken].start) {
      if (ranges[taken].end > ranges[last].end)
        ranges[last].end = ranges[taken].end;
      interval->range_count--;
      continue;
    }
    *(last ? &ranges[last].next : &interval->ranges) = taken;
    if (is_only_list)
      return; /* the rest of it is linked already */
    last = taken;
  }
  ranges[last].next = 0;
}

/* A value that is wanted in an argument register would lose that by merging with one that must
   survive a call. An instruction with three addresses can make the move for nothing. */
static bool would_lose_hint(const struct lir_interval *one, const struct lir_interval *other,
                            bool is_copy)
{
  if (one->hint == LIR_NO_REGISTER || one->calls > 0)
    return false;
  return (other->calls > 0 && !(is_copy && one->spans_blocks)) ||
         (!is_copy && other->hint != LIR_NO_REGISTER && other->hint != one->hint &&
          !one->spans_blocks);
}

/* An inbound slot holds only its own parameter's type, and only one can be the merged value's. */
static bool fits_slot(const struct lir_value *owner, const struct lir_value *other)
{
  return owner->inbound.kind == LIR_NONE ||
         (other->inbound.kind == LIR_NONE && other->type <= owner->type);
}

static bool try_merge(struct coalescer *coalescer, uint32_t into, uint32_t from, bool is_copy)
{
  if (into == from)
    return true;
  struct lir_intervals *intervals = coalescer->intervals;
  struct lir_interval *interval = &intervals->of[into], *other = &intervals->of[from];
  struct lir_value *value = &intervals->function->values.items[into];
  const struct lir_value *absorbed = &intervals->function->values.items[from];
  const uint32_t work = interval->range_count + other->range_count;
  if ((work > ALWAYS_AFFORDABLE && (coalescer->budget -= work) < 0) ||
      (intervals->function->unit->settings->frame_tables &&
       value->is_pointer != absorbed->is_pointer) ||
      !fits_slot(value, absorbed) || !fits_slot(absorbed, value) ||
      would_lose_hint(interval, other, is_copy) || would_lose_hint(other, interval, is_copy) ||
      interfere(coalescer, into, from))
    return false;

  join_ranges(intervals->ranges.items, interval, other);
  join_definitions(intervals->definitions.items, interval, other);
  if (!coalescer->allows_equal)
    interval->calls += other->calls;
  else if (other->calls > interval->calls)
    interval->calls = other->calls;
  interval->spans_blocks |= other->spans_blocks;
  if (other->hint == interval->hint)
    interval->hint_weight += other->hint_weight;
  else if (other->hint_weight > interval->hint_weight) {
    interval->hint = other->hint;
    interval->hint_weight = other->hint_weight;
  }
  if (absorbed->type > value->type)
    value->type = absorbed->type;
  if (absorbed->inbound.kind != LIR_NONE)
    value->inbound = absorbed->inbound;
  other->ranges = 0;
  coalescer->parent[from] = into;
  return true;
}

/* Of two sources, one that is carried round a loop or arrives in a fixed place matters more. */
static bool is_anchored(const struct lir_intervals *intervals, uint32_t value)
{
  return intervals->of[value].spans_blocks || intervals->of[value].hint != LIR_NO_REGISTER ||
         intervals->function->values.items[value].inbound.kind != LIR_NONE;
}

static bool honour(struct coalescer *coalescer, const struct lir_affinity *affinity)
{
  const uint32_t dest = dvt_sets_find(coalescer->parent, affinity->dest);
  uint32_t first = dvt_sets_find(coalescer->parent, affinity->source);
  uint32_t second = dvt_sets_find(coalescer->parent, affinity->other_source);
  if (second == dest ||
      (is_anchored(coalescer->intervals, second) && !is_anchored(coalescer->intervals, first))) {
    const uint32_t better = second;
    second = first;
    first = better;
  }
  return try_merge(coalescer, dest, first, affinity->is_copy) ||
         (second != first && try_merge(coalescer, dest, second, false));
}

/* MERGED_INTO has each value's representative. */
static void rename_values(const uint32_t *merged_into, struct lir_block *block, uint32_t *listed_in)
{
  const uint32_t stamp = block->index + 1;
  uint32_t kept = 0;
  LIR_EACH_LIVE_IN (live, block) {
    const uint32_t value = block->live_in.items[kept] = merged_into[*live];
    kept += listed_in[value] != stamp;
    listed_in[value] = stamp;
  }
  block->live_in.count = kept;
  for (uint32_t i = 0; i < block->code.count; i++) {
    struct lir_operand *operands = block->code.items[i].operands;
    for (uint32_t j = 0, count = block->code.items[i].operand_count; j < count; j++)
      if (operands[j].kind == LIR_VALUE)
        operands[j].number = merged_into[operands[j].number];
  }
}

void dvt_intervals_coalesce(struct lir_intervals *intervals)
{
  const struct lir_function *function = intervals->function;
  const uint32_t count = intervals->affinities.count;
  struct coalescer coalescer = {
      intervals, dvt_sets_make(function->temporary, function->values.count),
      (int64_t)intervals->positions * BUDGET_FOR_EACH_POSITION + LEAST_BUDGET, false};
  /* They were found backwards. */
  uint64_t *keys = DVT_ARRAY(function->temporary, uint64_t, count);
  for (uint32_t i = 0; i < count; i++)
    keys[count - 1 - i] = dvt_heaviest_first(intervals->affinities.items[i].weight, i);
  dvt_sort_keys(function->temporary, keys, count);

  uint32_t failed = 0;
  for (uint32_t i = 0; i < count; i++)
    if (!honour(&coalescer, &intervals->affinities.items[(uint32_t)keys[i]]))
      keys[failed++] = keys[i];
  coalescer.allows_equal = true;
  for (uint32_t i = 0; i < failed; i++)
    if (intervals->affinities.items[(uint32_t)keys[i]].is_copy)
      honour(&coalescer, &intervals->affinities.items[(uint32_t)keys[i]]);
  while (failed--) {
    const struct lir_affinity *affinity = &intervals->affinities.items[(uint32_t)keys[failed]];
    const uint32_t dest = dvt_sets_find(coalescer.parent, affinity->dest);
    const uint32_t source = dvt_sets_find(coalescer.parent, affinity->source);
    if (dest == source)
      continue;
    intervals->of[dest].partner = source + 1;
    intervals->of[source].partner = dest + 1;
  }
  uint32_t *listed_in = DVT_ARRAY(function->temporary, uint32_t, function->values.count);
  for (uint32_t value = 0; value < function->values.count; value++)
    coalescer.parent[value] = dvt_sets_find(coalescer.parent, value);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    rename_values(coalescer.parent, function->blocks.items[i], listed_in);
}

/* The escape check's maps: persistent segment trees, updated by path copying. A node made since the
   last freeze belongs to one map only, and is changed in place. The recursion is as deep as a
   byte's number has bits. */
#include "ir/verify/taint.h"

enum { WORK_OF_A_NODE = 8 };

/* A node with no halves stands for any number of bytes that are all alike. */
struct dvt_taint_map {
  struct dvt_taint taint; /* of any byte in it */
  uint32_t epoch;         /* when it was made */
  struct dvt_taint_map *halves[2];
  /* The last join that it took part in. Where many blocks lead to one, the same subtrees meet again
     and again. */
  struct dvt_taint_map *old, *added, *joined;
};

struct dvt_taint dvt_taint_either(struct dvt_taint left, struct dvt_taint right)
{
  if (!left.slot || !right.slot) {
    struct dvt_taint taint = left.slot ? left : right;
    taint.may_be_clean = taint.slot != 0;
    return taint;
  }
  struct dvt_taint taint = {.slot = left.slot < right.slot ? left.slot : right.slot,
                            .other_slots =
                                left.other_slots || right.other_slots || left.slot != right.slot,
                            .may_be_clean = left.may_be_clean || right.may_be_clean,
                            .is_mangled = left.is_mangled || right.is_mangled};
  taint.offset_unknown = left.offset_unknown || right.offset_unknown || left.offset != right.offset;
  taint.offset = taint.offset_unknown ? 0 : left.offset;
  return taint;
}

static bool same_taint(struct dvt_taint left, struct dvt_taint right)
{
  return left.slot == right.slot && left.offset == right.offset &&
         left.offset_unknown == right.offset_unknown && left.other_slots == right.other_slots &&
         left.may_be_clean == right.may_be_clean && left.is_mangled == right.is_mangled;
}

static bool is_uniform(const struct dvt_taint_map *map)
{
  return !map->halves[0];
}

static struct dvt_taint_map *half(struct dvt_taint_map *map, int which)
{
  return is_uniform(map) ? map : map->halves[which];
}

static struct dvt_taint_map *new_node(struct dvt_taint_space *space)
{
  struct dvt_taint_map *map = DVT_NEW(space->arena, struct dvt_taint_map);
  map->epoch = space->epoch;
  space->work += WORK_OF_A_NODE;
  return map;
}

static struct dvt_taint_map *uniform(struct dvt_taint_space *space, struct dvt_taint taint)
{
  if (!taint.slot)
    return space->clean;
  struct dvt_taint_map *map = new_node(space);
  map->taint = taint;
  return map;
}

/* A map with these halves. SPARE, unless it is NULL, is a node that nothing else needs. */
static struct dvt_taint_map *pair(struct dvt_taint_space *space, struct dvt_taint_map *low,
                                  struct dvt_taint_map *high, struct dvt_taint_map *spare)
{
  if (is_uniform(low) && is_uniform(high) && same_taint(low->taint, high->taint))
    return low;
  struct dvt_taint_map *map = spare ? spare : new_node(space);
  map->halves[0] = low;
  map->halves[1] = high;
  map->taint = dvt_taint_either(low->taint, high->taint);
  return map;
}

struct dvt_taint_space dvt_taint_space_new(struct dvt_arena *arena, uint64_t bytes)
{
  struct dvt_taint_space space = {.arena = arena, .size = 1};
  while (space.size < bytes)
    space.size *= 2;
  space.clean = new_node(&space);
  return space;
}

static uint64_t end_of(struct dvt_range range)
{
  return range.start + range.length;
}

static struct dvt_range half_of(struct dvt_range span, int which)
{
  return (struct dvt_range){span.start + (which ? span.length / 2 : 0), span.length / 2};
}

static bool overlaps(struct dvt_range left, struct dvt_range right)
{
  return left.start < end_of(right) && right.start < end_of(left);
}

static bool covers(struct dvt_range outer, struct dvt_range inner)
{
  return outer.start <= inner.start && end_of(inner) <= end_of(outer);
}

/* Here and below, SPAN is the bytes that MAP stands for. */
static struct dvt_taint read_within(struct dvt_taint_space *space, const struct dvt_taint_map *map,
                                    struct dvt_range span, struct dvt_range range)
{
  while (!is_uniform(map) && !covers(range, span)) {
    const struct dvt_range low = half_of(span, 0), high = half_of(span, 1);
    const bool in_low = overlaps(range, low);
    if (in_low && overlaps(range, high))
      return dvt_taint_either(read_within(space, map->halves[0], low, range),
                              read_within(space, map->halves[1], high, range));
    map = map->halves[!in_low];
    span = in_low ? low : high;
  }
  space->work++;
  return map->taint;
}

struct dvt_taint dvt_taint_read(struct dvt_taint_space *space, const struct dvt_taint_map *map,
                                struct dvt_range range)
{
  if (!range.length)
    return space->clean->taint;
  return read_within(space, map, (struct dvt_range){0, space->size}, range);
}

static struct dvt_taint_map *join(struct dvt_taint_space *space, struct dvt_taint_map *old,
                                  struct dvt_taint_map *added)
{
  if (old == added)
    return old;
  space->work++;
  if (is_uniform(old) && is_uniform(added)) {
    const struct dvt_taint taint = dvt_taint_either(old->taint, added->taint);
    if (same_taint(taint, old->taint))
      return old;
    return same_taint(taint, added->taint) ? added : uniform(space, taint);
  }
  struct dvt_taint_map *memo = is_uniform(added) ? old : added;
  if (memo->old == old && memo->added == added)
    return memo->joined;
  struct dvt_taint_map *low = join(space, half(old, 0), half(added, 0));
  struct dvt_taint_map *high = join(space, half(old, 1), half(added, 1));
  memo->old = old;
  memo->added = added;
  if (low == half(old, 0) && high == half(old, 1))
    memo->joined = old;
  else if (low == half(added, 0) && high == half(added, 1))
    memo->joined = added;
  else
    memo->joined = pair(space, low, high, NULL);
  return memo->joined;
}

struct dvt_taint_map *dvt_taint_join(struct dvt_taint_space *space, struct dvt_taint_map *old,
                                     struct dvt_taint_map *added)
{
  struct dvt_taint_map *joined = join(space, old, added);
  dvt_taint_freeze(space);
  return joined;
}

struct update {
  struct dvt_range range;
  struct dvt_taint_map *value; /* uniform */
  bool blends;
};

static struct dvt_taint_map *update_within(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                           struct dvt_range span, const struct update *update)
{
  if (!overlaps(update->range, span) ||
      (is_uniform(map) && same_taint(map->taint, update->value->taint)))
    return map;
  if (covers(update->range, span))
    return update->blends ? dvt_taint_join(space, map, update->value) : update->value;
  space->work++;
  struct dvt_taint_map *low = update_within(space, half(map, 0), half_of(span, 0), update);
  struct dvt_taint_map *high = update_within(space, half(map, 1), half_of(span, 1), update);
  if (!is_uniform(map) && map->epoch == space->epoch)
    return pair(space, low, high, map);
  return low == half(map, 0) && high == half(map, 1) ? map : pair(space, low, high, NULL);
}

static struct dvt_taint_map *apply(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                   struct update update)
{
  if (!update.range.length)
    return map;
  return update_within(space, map, (struct dvt_range){0, space->size}, &update);
}

struct dvt_taint_map *dvt_taint_write(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                      struct dvt_range range, struct dvt_taint taint)
{
  return apply(space, map, (struct update){range, uniform(space, taint), false});
}

struct dvt_taint_map *dvt_taint_blend(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                      struct dvt_range range, struct dvt_taint taint)
{
  dvt_taint_freeze(space);
  return apply(space, map, (struct update){range, uniform(space, taint), true});
}

static struct dvt_taint_map *copy_within(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                         uint64_t start, const struct dvt_taint_map *source,
                                         struct dvt_range span, struct dvt_range range)
{
  if (!overlaps(range, span))
    return map;
  if (!is_uniform(source)) {
    map = copy_within(space, map, start, source->halves[0], half_of(span, 0), range);
    return copy_within(space, map, start, source->halves[1], half_of(span, 1), range);
  }
  const uint64_t first = span.start > range.start ? span.start : range.start;
  const uint64_t end = end_of(span) < end_of(range) ? end_of(span) : end_of(range);
  const struct dvt_range target = {start + first - range.start, end - first};
  return dvt_taint_write(space, map, target, source->taint);
}

struct dvt_taint_map *dvt_taint_copy(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                     uint64_t start, const struct dvt_taint_map *source,
                                     struct dvt_range range)
{
  return copy_within(space, map, start, source, (struct dvt_range){0, space->size}, range);
}

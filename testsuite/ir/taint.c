/* The escape check's shared trees, against plain arrays, under seeded random operations. */
#include "ir/verify/taint.h"
#include "support/context.h"
#include "testsuite/lib/unit.h"

#include <stdlib.h>

enum { BYTES = 64, MAPS = 6, STEPS = 40000 };

struct model {
  struct dvt_taint_map *map;
  struct dvt_taint bytes[BYTES];
};

static unsigned below(unsigned *seed, uint64_t limit)
{
  return (unsigned)rand_r(seed) / 16 % (unsigned)limit;
}

static bool same(struct dvt_taint left, struct dvt_taint right)
{
  return left.slot == right.slot && left.offset == right.offset &&
         left.offset_unknown == right.offset_unknown && left.other_slots == right.other_slots &&
         left.may_be_clean == right.may_be_clean;
}

static struct dvt_range any_range(unsigned *seed)
{
  const uint64_t start = below(seed, BYTES);
  return (struct dvt_range){start, 1 + below(seed, BYTES - start)};
}

static void change(struct dvt_taint_space *space, unsigned *seed, struct model *model,
                   const struct model *source)
{
  const struct dvt_range range = any_range(seed);
  struct dvt_taint taint = {.slot = below(seed, 3)};
  taint.offset = taint.slot ? (int32_t)below(seed, 2) : 0;
  const unsigned kind = below(seed, 4);
  if (kind == 0) {
    const uint64_t start = below(seed, BYTES - range.length + 1);
    model->map = dvt_taint_copy(space, model->map, start, source->map, range);
    for (uint64_t i = 0; i < range.length; i++)
      model->bytes[start + i] = source->bytes[range.start + i];
    return;
  }
  model->map = (kind == 1 ? dvt_taint_blend : dvt_taint_write)(space, model->map, range, taint);
  for (uint64_t i = range.start; i < range.start + range.length; i++)
    model->bytes[i] = kind == 1 ? dvt_taint_either(model->bytes[i], taint) : taint;
}

/* Whether the join is the old map exactly when it adds nothing, which is what ends the analysis. */
static bool join(struct dvt_taint_space *space, struct model *model, const struct model *added)
{
  bool changed = false;
  for (size_t i = 0; i < BYTES; i++) {
    const struct dvt_taint either = dvt_taint_either(model->bytes[i], added->bytes[i]);
    changed |= !same(either, model->bytes[i]);
    model->bytes[i] = either;
  }
  const struct dvt_taint_map *old = model->map;
  model->map = dvt_taint_join(space, model->map, added->map);
  return changed == (model->map != old);
}

static bool reads_agree(struct dvt_taint_space *space, const struct model *model,
                        struct dvt_range range)
{
  struct dvt_taint expected = model->bytes[range.start];
  for (uint64_t i = 1; i < range.length; i++)
    expected = dvt_taint_either(expected, model->bytes[range.start + i]);
  return same(dvt_taint_read(space, model->map, range), expected);
}

static void compare(dvt_context *ctx)
{
  struct dvt_taint_space space = dvt_taint_space_new(ctx->arena, BYTES);
  struct model models[MAPS] = {0};
  for (size_t i = 0; i < MAPS; i++)
    models[i].map = space.clean;
  unsigned seed = 1;
  bool reads = true, joins = true;
  for (int step = 0; step < STEPS; step++) {
    struct model model = models[below(&seed, MAPS)];
    for (unsigned count = below(&seed, 4); count; count--)
      change(&space, &seed, &model, &models[below(&seed, MAPS)]);
    dvt_taint_freeze(&space);
    if (below(&seed, 2))
      joins &= join(&space, &model, &models[below(&seed, MAPS)]);
    models[below(&seed, MAPS)] = model;
    for (size_t i = 0; i < MAPS; i++)
      reads &= reads_agree(&space, &models[i], any_range(&seed)) &&
               reads_agree(&space, &models[i], (struct dvt_range){below(&seed, BYTES), 1});
  }
  CHECK(reads, "every map reads as its array does, whatever is done to the maps that share it");
  CHECK(joins, "a join is the old map exactly when it adds nothing");
}

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return 1;
  compare(ctx);
  dvt_guard_end(&guard);
  dvt_context_release(ctx);
  return unit_status();
}

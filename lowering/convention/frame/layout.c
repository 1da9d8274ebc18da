/* Layouts: the recipe by which a convention composes the blocks that every function has. */
#include "lowering/convention/frame/layout.h"

#include "ir/limits.h"
#include "lowering/convention/frame/frame.h"
#include "lowering/convention/hash.h"
#include "support/align.h"

#include <string.h>

/* MAX_WEIGHT also bounds the depth of the recursion over a layout. */
enum { MAX_WEIGHT = 128, MAX_RESERVED = 1 << 16, MAX_NAME = 256 };

struct dvt_layout {
  enum dvt_composition composition;
  const char *name; /* of a reserved block; NULL for a part or a composition */
  uint32_t size, align;
  enum dvt_frame_part part;
  const dvt_layout *const *children;
  size_t child_count;
  unsigned parts; /* a bit for each frame part that it holds */
  size_t weight;  /* the layouts that it is made of, itself included */
  uint64_t hash;
};

const char *dvt_frame_part_name(enum dvt_frame_part part)
{
  static const char *const names[DVT_PART_COUNT] = {
      "old", "vfp", "saved", "stack_data", "continuations", "spills", "young", "stable_sp"};
  return names[part];
}

static const dvt_layout *keep(dvt_context *ctx, dvt_layout layout)
{
  layout.weight++;
  layout.hash = DVT_HASH_START;
  const uint32_t numbers[] = {layout.composition, layout.size, layout.align, layout.parts};
  for (size_t i = 0; i < DVT_LENGTH(numbers); i++)
    dvt_hash_number(&layout.hash, numbers[i]);
  for (size_t i = 0; i < layout.child_count; i++)
    dvt_hash_number(&layout.hash, layout.children[i]->hash);
  dvt_layout *kept = dvt_arena_try(ctx->arena, 1, sizeof *kept);
  if (kept)
    *kept = layout;
  return kept;
}

const dvt_layout *dvt_layout_part(dvt_context *ctx, enum dvt_frame_part part)
{
  if (!ctx)
    return NULL;
  if ((unsigned)part >= DVT_PART_COUNT) {
    dvt_error(ctx, DVT_NOWHERE, "a frame has no part number %u", (unsigned)part);
    return NULL;
  }
  return keep(ctx, (dvt_layout){.part = part, .parts = 1u << part});
}

const dvt_layout *dvt_layout_reserved(dvt_context *ctx, const char *name, uint32_t size,
                                      uint32_t align)
{
  if (!ctx)
    return NULL;
  if (!name || strlen(name) > MAX_NAME || size > MAX_RESERVED || !dvt_is_power_of_two(align) ||
      align > DVT_MAX_ALIGNMENT) {
    dvt_error(ctx, DVT_NOWHERE,
              "a reserved block needs a short name, a size of at most %d bytes, and an alignment "
              "that is a power of two",
              MAX_RESERVED);
    return NULL;
  }
  const size_t bytes = strlen(name) + 1;
  char *kept = dvt_arena_try(ctx->arena, bytes, 1);
  if (!kept)
    return NULL;
  return keep(ctx, (dvt_layout){.name = memcpy(kept, name, bytes), .size = size, .align = align});
}

static const char *first_part_name(unsigned parts)
{
  return dvt_frame_part_name((enum dvt_frame_part)__builtin_ctz(parts));
}

static const dvt_layout *compose(dvt_context *ctx, enum dvt_composition composition,
                                 const dvt_layout *const *layouts, size_t count)
{
  if (!ctx || (count && !layouts))
    return NULL;
  dvt_layout layout = {.composition = composition, .child_count = count};
  for (size_t i = 0; i < count; i++) {
    if (!layouts[i])
      return NULL;
    if (layout.parts & layouts[i]->parts) {
      dvt_error(ctx, DVT_NOWHERE, "block '%s' is in the layout twice; it can have only one address",
                first_part_name(layout.parts & layouts[i]->parts));
      return NULL;
    }
    layout.parts |= layouts[i]->parts;
    layout.weight += layouts[i]->weight;
    if (layout.weight >= MAX_WEIGHT) {
      dvt_error(ctx, DVT_NOWHERE, "a layout has over %d blocks; merge some", MAX_WEIGHT);
      return NULL;
    }
  }
  const dvt_layout **children = dvt_arena_try(ctx->arena, count, sizeof *children);
  if (!children)
    return NULL;
  for (size_t i = 0; i < count; i++)
    children[i] = layouts[i];
  layout.children = children;
  return keep(ctx, layout);
}

const dvt_layout *dvt_layout_cat(dvt_context *ctx, const dvt_layout *const *layouts, size_t count)
{
  return compose(ctx, DVT_COMPOSE_CAT, layouts, count);
}

const dvt_layout *dvt_layout_overlap(dvt_context *ctx, enum dvt_end end,
                                     const dvt_layout *const *layouts, size_t count)
{
  return compose(ctx, end == DVT_END_HIGH ? DVT_COMPOSE_OVERLAP_HIGH : DVT_COMPOSE_OVERLAP_LOW,
                 layouts, count);
}

const dvt_layout *dvt_layout_default(dvt_context *ctx)
{
  const dvt_layout *parts[DVT_PART_COUNT];
  for (unsigned part = 0; part < DVT_PART_COUNT; part++)
    parts[part] = dvt_layout_part(ctx, part);
  return dvt_layout_cat(ctx, parts, DVT_PART_COUNT);
}

uint64_t dvt_layout_hash(const dvt_layout *layout)
{
  return layout->hash;
}

/* Using a layout */

dvt_frame_block *dvt_frame_compose(dvt_frame *frame, const dvt_layout *layout,
                                   dvt_frame_block *const parts[DVT_PART_COUNT])
{
  if (!frame || !layout || !parts)
    return NULL;
  if (layout->name)
    return dvt_frame_add_block(frame, layout->name, layout->size, layout->align);
  if (layout->composition == DVT_COMPOSE_NOTHING) {
    dvt_frame_block *part = layout->part == DVT_PART_VFP ? &frame->vfp : parts[layout->part];
    return dvt_frame_owns(frame, part) ? part : NULL;
  }
  dvt_frame_block **children = dvt_arena_try(frame->arena, layout->child_count, sizeof *children);
  if (!children)
    return NULL;
  for (size_t i = 0; i < layout->child_count; i++) {
    children[i] = dvt_frame_compose(frame, layout->children[i], parts);
    if (!children[i])
      return NULL;
  }
  return dvt_frame_add_composition(frame, layout->composition, children, layout->child_count);
}

/* As dvt_layout_solve, and says where the whole frame ends. */
static bool solve(struct dvt_arena *arena, const dvt_layout *layout, struct dvt_frame_shape *shape,
                  dvt_location where, int64_t *top)
{
  dvt_frame frame;
  dvt_frame_start(&frame, arena, shape->align, shape->skew);
  frame.where = where;
  dvt_frame_block *parts[DVT_PART_COUNT];
  for (unsigned part = 0; part < DVT_PART_COUNT; part++) {
    const struct dvt_frame_extent *extent = &shape->parts[part];
    parts[part] = part == DVT_PART_VFP
                      ? &frame.vfp
                      : dvt_frame_add_block(&frame, dvt_frame_part_name(part), extent->size,
                                            extent->align ? extent->align : 1);
  }
  const dvt_frame_block *whole = dvt_frame_compose(&frame, layout, parts);
  for (unsigned part = 0; part < DVT_PART_COUNT; part++)
    if (!whole || !parts[part])
      dvt_guard_escape(dvt_arena_context(arena));
  if (!dvt_frame_solve(&frame))
    return false;
  for (unsigned part = 0; part < DVT_PART_COUNT; part++)
    shape->parts[part].offset = dvt_frame_value(&frame, (dvt_late_constant){parts[part], 0});
  *top = dvt_frame_value(&frame, (dvt_late_constant){whole, (int64_t)whole->size});
  return true;
}

bool dvt_layout_solve(struct dvt_arena *arena, const dvt_layout *layout,
                      struct dvt_frame_shape *shape, dvt_location where)
{
  int64_t top;
  return solve(arena, layout, shape, where, &top);
}

/* Checking a layout */

/* What is wrong with a solved frame in which every part that has a size has SIZE, or NULL. */
static const char *shape_fault(struct dvt_arena *arena, const struct dvt_frame_extent *parts,
                               int64_t size, int64_t top, bool young_may_be_below)
{
  if (parts[DVT_PART_OLD].offset != 0 || top != size)
    return "block 'old' must be the highest, and start at block 'vfp'";
  const int64_t young = parts[DVT_PART_YOUNG].offset, stable = parts[DVT_PART_STABLE_SP].offset;
  if (young != stable && !(young_may_be_below && young + size == stable))
    return "block 'young' must start at block 'stable_sp'";
  for (unsigned one = 0; one < DVT_PART_YOUNG; one++) {
    if (one == DVT_PART_VFP)
      continue;
    for (unsigned other = one + 1; other <= DVT_PART_YOUNG; other++) {
      const int64_t apart = parts[one].offset - parts[other].offset;
      if (other != DVT_PART_VFP && apart < size && apart > -size)
        return dvt_arena_printf(arena, "blocks '%s' and '%s' overlap, but are live together",
                                dvt_frame_part_name(one), dvt_frame_part_name(other));
    }
    if (parts[one].offset < young)
      return dvt_arena_printf(arena,
                              "block '%s' is below block 'young', where callees would "
                              "overwrite it",
                              dvt_frame_part_name(one));
  }
  return NULL;
}

/* Overlapping makes addresses depend on which block is the larger, so this tries parts that are
   smaller than most reserved blocks, and parts that are larger than all. */
bool dvt_layout_check(struct dvt_arena *arena, const dvt_layout *layout, bool young_may_be_below,
                      const char *convention, dvt_location where)
{
  static const int64_t sizes[] = {16, (int64_t)MAX_WEIGHT * MAX_RESERVED};
  const unsigned missing = ~layout->parts & ((1u << DVT_PART_COUNT) - 1);
  const char *fault =
      missing ? dvt_arena_printf(arena, "block '%s' is missing", first_part_name(missing)) : NULL;
  for (size_t i = 0; !fault && i < DVT_LENGTH(sizes); i++) {
    struct dvt_frame_shape shape = {.align = 16};
    for (unsigned part = 0; part < DVT_PART_COUNT; part++)
      shape.parts[part] =
          (struct dvt_frame_extent){.size = part == DVT_PART_STABLE_SP ? 0 : (uint64_t)sizes[i],
                                    .align = part >= DVT_PART_YOUNG ? 16 : 1};
    int64_t top;
    if (!solve(arena, layout, &shape, where, &top))
      return false;
    fault = shape_fault(arena, shape.parts, sizes[i], top, young_may_be_below);
  }
  if (fault)
    dvt_error(dvt_arena_context(arena), where, "in the layout of convention \"%s\", %s", convention,
              fault);
  return !fault;
}

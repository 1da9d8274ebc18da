/* Making and composing the blocks of a frame. Nothing is computed until solve.c runs, so a block
   may grow after it has been composed. */
#include "lowering/convention/frame/frame.h"

#include "ir/limits.h"
#include "support/align.h"

#include <string.h>

#define MAX_SIZE (UINT64_C(1) << 40)

static dvt_context *context_of(const dvt_frame *frame)
{
  return dvt_arena_context(frame->arena);
}

void dvt_frame_start(dvt_frame *frame, struct dvt_arena *arena, uint32_t align, uint32_t skew)
{
  *frame = (dvt_frame){.arena = arena,
                       .align = align,
                       .skew = skew,
                       .vfp = {.frame = frame, .name = "vfp", .align = 1},
                       .newest = &frame->vfp};
}

dvt_frame_block *dvt_frame_add_block(dvt_frame *frame, const char *name, uint64_t size,
                                     uint32_t align)
{
  dvt_frame_block *block = dvt_arena_try(frame->arena, 1, sizeof *block);
  if (!block)
    return NULL;
  *block = (dvt_frame_block){.frame = frame, .name = name, .size = size, .align = align};
  frame->newest->newer = block;
  frame->newest = block;
  frame->solved = false;
  return block;
}

dvt_frame_block *dvt_frame_add_composition(dvt_frame *frame, enum dvt_composition composition,
                                           dvt_frame_block *const *children, size_t count)
{
  dvt_frame_block *block = dvt_frame_add_block(frame, count ? children[0]->name : "empty", 0, 1);
  if (block) {
    block->composition = composition;
    block->children = children;
    block->child_count = count;
  }
  return block;
}

bool dvt_frame_owns(const dvt_frame *frame, const dvt_frame_block *block)
{
  if (block && block->frame != frame)
    dvt_error(context_of(frame), frame->where, "block '%s' belongs to another frame", block->name);
  return block && block->frame == frame;
}

dvt_frame *dvt_frame_new(dvt_context *ctx, uint32_t align, uint32_t skew)
{
  if (!ctx)
    return NULL;
  if (!dvt_is_power_of_two(align) || align > DVT_MAX_ALIGNMENT || skew >= align) {
    dvt_error(ctx, DVT_NOWHERE,
              "a frame needs an alignment that is a power of two up to %d, and a smaller skew",
              DVT_MAX_ALIGNMENT);
    return NULL;
  }
  dvt_frame *frame = dvt_arena_try(ctx->arena, 1, sizeof *frame);
  struct dvt_arena *arena = frame ? dvt_arena_try_new(ctx) : NULL;
  if (!arena)
    return NULL;
  dvt_frame_start(frame, arena, align, skew);
  return frame;
}

void dvt_frame_reset(dvt_frame *frame)
{
  if (!frame)
    return;
  dvt_arena_reset(frame->arena);
  dvt_frame_start(frame, frame->arena, frame->align, frame->skew);
}

dvt_frame_block *dvt_frame_vfp(dvt_frame *frame)
{
  return frame ? &frame->vfp : NULL;
}

static bool check_extent(const dvt_frame *frame, const char *name, uint64_t size, uint32_t align)
{
  if (size <= MAX_SIZE && dvt_is_power_of_two(align) && align <= DVT_MAX_ALIGNMENT)
    return true;
  dvt_error(context_of(frame), frame->where,
            "block '%s' needs a size of at most 1 TiB, and an alignment that is a power of two up "
            "to %d",
            name, DVT_MAX_ALIGNMENT);
  return false;
}

dvt_frame_block *dvt_frame_relative(dvt_frame *frame, const char *name, uint64_t size,
                                    uint32_t align)
{
  const char *given = name ? name : "unnamed";
  if (!frame || !check_extent(frame, given, size, align))
    return NULL;
  const size_t bytes = strlen(given) + 1;
  char *kept = dvt_arena_try(frame->arena, bytes, 1);
  return kept ? dvt_frame_add_block(frame, memcpy(kept, given, bytes), size, align) : NULL;
}

dvt_frame_block *dvt_frame_at(dvt_frame *frame, dvt_late_constant address, const char *name,
                              uint64_t size, uint32_t align)
{
  if (!frame || !dvt_frame_owns(frame, address.block))
    return NULL;
  if (address.offset > (int64_t)MAX_SIZE || address.offset < -(int64_t)MAX_SIZE) {
    dvt_error(context_of(frame), frame->where, "an address is over 1 TiB from block '%s'",
              address.block->name);
    return NULL;
  }
  dvt_frame_block *block = dvt_frame_relative(frame, name, size, align);
  if (block)
    block->address = address;
  return block;
}

dvt_late_constant dvt_frame_add_slot(dvt_frame *frame, dvt_frame_block *block, uint64_t size,
                                     uint32_t align)
{
  const dvt_late_constant failure = {0};
  if (!frame || !dvt_frame_owns(frame, block) || !check_extent(frame, block->name, size, align))
    return failure;
  if (block == &frame->vfp || block->composition != DVT_COMPOSE_NOTHING) {
    dvt_error(context_of(frame), frame->where,
              "a slot cannot be added to a composition or to the vfp; make a block for it");
    return failure;
  }
  const uint64_t offset = dvt_round_up(block->size, align);
  if (!check_extent(frame, block->name, offset + size, align))
    return failure;
  block->size = offset + size;
  if (block->align < align)
    block->align = align;
  frame->solved = false;
  return (dvt_late_constant){block, (int64_t)offset};
}

static dvt_frame_block *compose(dvt_frame *frame, enum dvt_composition composition,
                                dvt_frame_block *const *blocks, size_t count)
{
  if (!frame || (count && !blocks))
    return NULL;
  dvt_frame_block **children = dvt_arena_try(frame->arena, count, sizeof *children);
  if (!children)
    return NULL;
  for (size_t i = 0; i < count; i++) {
    if (!dvt_frame_owns(frame, blocks[i]))
      return NULL;
    children[i] = blocks[i];
  }
  return dvt_frame_add_composition(frame, composition, children, count);
}

dvt_frame_block *dvt_frame_cat(dvt_frame *frame, dvt_frame_block *const *blocks, size_t count)
{
  return compose(frame, DVT_COMPOSE_CAT, blocks, count);
}

dvt_frame_block *dvt_frame_overlap(dvt_frame *frame, enum dvt_end end,
                                   dvt_frame_block *const *blocks, size_t count)
{
  return compose(frame, end == DVT_END_HIGH ? DVT_COMPOSE_OVERLAP_HIGH : DVT_COMPOSE_OVERLAP_LOW,
                 blocks, count);
}

uint64_t dvt_frame_block_size(const dvt_frame_block *block)
{
  return block ? block->size : 0;
}

/* Solving a frame's equations.

   Each says that one block lies a known distance above another, so the solver is a union-find
   forest whose edges carry distances. A block is newer than those it is made of, so one pass from
   the oldest finds every size, and with it the next equations.

   The equations are Ramsey and Lindig's, which align blocks from the low end of their composition.
   That end is not ours to choose once a block is tied to the virtual frame pointer, whose own
   alignment is a fact of the machine. Such a block stays where it is, and its neighbours are
   placed outwards from it, each aligned in memory. */
#include "lowering/convention/frame/frame.h"
#include "support/align.h"

#include <inttypes.h>

#define MAX_DISTANCE (INT64_C(1) << 50)

/* The root of BLOCK's tree. *DISTANCE is how far BLOCK lies above it. */
static const dvt_frame_block *root_of(const dvt_frame_block *block, int64_t *distance)
{
  for (*distance = 0; block->base; block = block->base)
    *distance += block->distance;
  return block;
}

/* Whether the equations so far tie UPPER to LOWER, and if so how far above it. */
static bool find_distance(const dvt_frame_block *upper, const dvt_frame_block *lower,
                          int64_t *distance)
{
  int64_t high, low;
  const bool tied = root_of(upper, &high) == root_of(lower, &low);
  *distance = high - low;
  return tied;
}

static bool too_large(const dvt_frame *frame, const dvt_frame_block *block)
{
  dvt_error(dvt_arena_context(frame->arena), frame->where,
            "the frame around block '%s' is over 2^50 bytes", block->name);
  return false;
}

/* Adds the equation that UPPER lies DISTANCE above LOWER. */
static bool equate(const dvt_frame *frame, const dvt_frame_block *upper,
                   const dvt_frame_block *lower, int64_t distance)
{
  int64_t high, low;
  dvt_frame_block *joining = (dvt_frame_block *)root_of(upper, &high);
  dvt_frame_block *staying = (dvt_frame_block *)root_of(lower, &low);
  int64_t between = distance - (high - low);
  if (joining == staying) {
    if (between != 0)
      dvt_error(dvt_arena_context(frame->arena), frame->where,
                "the frame has no layout: block '%s' must lie both %" PRId64 " and %" PRId64
                " bytes above block '%s'; compose each block once",
                upper->name, high - low, distance, lower->name);
    return between == 0;
  }
  if (between > MAX_DISTANCE || between < -MAX_DISTANCE)
    return too_large(frame, upper);
  if (joining->tree_size > staying->tree_size) {
    dvt_frame_block *const larger = joining;
    joining = staying;
    staying = larger;
    between = -between;
  }
  joining->base = staying;
  joining->distance = between;
  staying->tree_size += joining->tree_size;
  return true;
}

static bool is_anchored(const dvt_frame *frame, const dvt_frame_block *block)
{
  int64_t offset;
  return find_distance(block, &frame->vfp, &offset);
}

/* The alignment that BLOCK asks of a composition. A block whose address is already fixed asks for
 * none. */
static int64_t free_alignment(const dvt_frame *frame, const dvt_frame_block *block)
{
  return block->align > 1 && is_anchored(frame, block) ? 1 : block->align;
}

static bool solve_cat(const dvt_frame *frame, dvt_frame_block *whole)
{
  dvt_frame_block *const *children = whole->children;
  const size_t count = whole->child_count;

  /* Addresses here count from a point that is aligned for anything. */
  size_t anchor = 0;
  int64_t start = 0;
  while (anchor < count && !find_distance(children[anchor], &frame->vfp, &start))
    anchor++;
  start = anchor < count ? start + frame->skew : 0;
  anchor = anchor < count ? anchor : count - 1;

  int64_t high = start;
  for (size_t i = anchor; i > 0; i--) {
    const int64_t align = free_alignment(frame, children[i - 1]);
    const int64_t address = (high + (int64_t)children[i]->size + align - 1) & -align;
    if (!equate(frame, children[i - 1], children[i], address - high))
      return false;
    if ((high = address) > MAX_DISTANCE)
      return too_large(frame, whole);
  }
  int64_t low = start;
  for (size_t i = anchor + 1; i < count; i++) {
    const int64_t address =
        (low - (int64_t)children[i]->size) & -free_alignment(frame, children[i]);
    if (!equate(frame, children[i - 1], children[i], low - address))
      return false;
    if ((low = address) < -MAX_DISTANCE)
      return too_large(frame, whole);
  }
  whole->size = (uint64_t)(high - low) + children[0]->size;
  return equate(frame, whole, children[count - 1], 0);
}

/* How far below the end at which WHOLE is lined up CHILD starts. */
static int64_t reach(const dvt_frame_block *whole, const dvt_frame_block *child, int64_t align)
{
  if (whole->composition == DVT_COMPOSE_OVERLAP_LOW)
    return 0;
  return (int64_t)dvt_round_up(child->size, (uint64_t)align);
}

static bool solve_overlap(const dvt_frame *frame, dvt_frame_block *whole)
{
  const dvt_frame_block *first = whole->children[0];
  for (size_t i = 1; i < whole->child_count && !is_anchored(frame, first); i++)
    if (is_anchored(frame, whole->children[i]))
      first = whole->children[i];
  const bool anchored = is_anchored(frame, first);
  const int64_t first_reach = reach(whole, first, anchored ? 1 : first->align);
  whole->size = 0;
  for (size_t i = 0; i < whole->child_count; i++) {
    const dvt_frame_block *child = whole->children[i];
    const int64_t child_reach = reach(whole, child, free_alignment(frame, child));
    if (!equate(frame, child, first, first_reach - child_reach))
      return false;
    const uint64_t size = child_reach ? (uint64_t)child_reach : child->size;
    if (whole->size < size)
      whole->size = size;
  }
  if (whole->composition == DVT_COMPOSE_OVERLAP_LOW)
    return equate(frame, whole, first, 0);
  /* The high end must be aligned for every block, or those that hang from it would not be. */
  whole->size = dvt_round_up(whole->size, anchored ? 1 : whole->align);
  return equate(frame, first, whole, (int64_t)whole->size - first_reach);
}

static bool add_equations(const dvt_frame *frame, dvt_frame_block *block)
{
  block->base = NULL;
  block->tree_size = 1;
  if (block->address.block)
    return equate(frame, block, block->address.block, block->address.offset);
  if (block->child_count == 0)
    return true;
  for (size_t i = 0; i < block->child_count; i++)
    if (block->align < block->children[i]->align)
      block->align = block->children[i]->align;
  return block->composition == DVT_COMPOSE_CAT ? solve_cat(frame, block)
                                               : solve_overlap(frame, block);
}

static bool check_address(const dvt_frame *frame, const dvt_frame_block *block)
{
  dvt_context *ctx = dvt_arena_context(frame->arena);
  int64_t offset;
  if (!find_distance(block, &frame->vfp, &offset)) {
    dvt_error(ctx, frame->where,
              "the frame has no layout: nothing ties block '%s' to block 'vfp'; compose them",
              block->name);
    return false;
  }
  if (block->composition == DVT_COMPOSE_NOTHING &&
      (block->align > frame->align || ((offset + frame->skew) & (block->align - 1)) != 0)) {
    dvt_error(ctx, frame->where,
              "the frame has no layout: block '%s' must be aligned to %" PRIu32
              " bytes, but lies %" PRId64 " from block 'vfp', which is %" PRIu32
              " above a multiple of %" PRIu32,
              block->name, block->align, offset, frame->skew, frame->align);
    return false;
  }
  return true;
}

bool dvt_frame_solve(dvt_frame *frame)
{
  if (!frame)
    return false;
  frame->solved = false;
  for (dvt_frame_block *block = &frame->vfp; block; block = block->newer)
    if (!add_equations(frame, block))
      return false;
  for (const dvt_frame_block *block = &frame->vfp; block; block = block->newer)
    if (!check_address(frame, block))
      return false;
  frame->solved = true;
  return true;
}

int64_t dvt_frame_value(const dvt_frame *frame, dvt_late_constant constant)
{
  if (!frame || !dvt_frame_owns(frame, constant.block))
    return 0;
  if (!frame->solved) {
    dvt_error(dvt_arena_context(frame->arena), frame->where,
              "the address of block '%s' is not known yet; solve the frame first",
              constant.block->name);
    return 0;
  }
  int64_t offset;
  find_distance(constant.block, &frame->vfp, &offset);
  return offset + constant.offset;
}

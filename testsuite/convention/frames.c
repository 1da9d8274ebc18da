/* Frame blocks, their solver, and layouts. */
#include "lowering/convention/frame/layout.h"
#include "testsuite/convention/toy.h"
#include "testsuite/lib/unit.h"

#define BLOCKS(...) DVT_COUNTED(dvt_frame_block *, __VA_ARGS__)

static int64_t address(const dvt_frame *frame, const dvt_frame_block *block)
{
  return dvt_frame_value(frame, (dvt_late_constant){block, 0});
}

/* Ramsey and Lindig's Figure 1: a C function on the x86. */
static void test_papers_figure(dvt_context *ctx)
{
  dvt_frame *frame = dvt_frame_new(ctx, 4, 0);
  dvt_frame_block *inbound = dvt_frame_relative(frame, "inbound", 12, 4);
  dvt_frame_block *results = dvt_frame_relative(frame, "results", 4, 4);
  dvt_frame_block *return_address = dvt_frame_relative(frame, "return address", 4, 4);
  dvt_frame_block *data = dvt_frame_relative(frame, "stack data", 10, 4);
  dvt_frame_block *continuations = dvt_frame_relative(frame, "continuations", 8, 4);
  dvt_frame_block *spills = dvt_frame_relative(frame, "spills", 0, 1);
  dvt_frame_block *short_call = dvt_frame_relative(frame, "short call", 8, 4);
  dvt_frame_block *long_call = dvt_frame_relative(frame, "long call", 20, 4);
  dvt_frame_block *stable_sp = dvt_frame_relative(frame, "stable sp", 0, 4);
  dvt_frame_block *whole = dvt_frame_cat(
      frame,
      BLOCKS(dvt_frame_overlap(frame, DVT_END_LOW, BLOCKS(inbound, results)), return_address,
             dvt_frame_vfp(frame), data, continuations, spills,
             dvt_frame_overlap(frame, DVT_END_LOW, BLOCKS(short_call, long_call)), stable_sp));
  /* The register allocator runs after the frame has been composed. */
  const dvt_late_constant byte = dvt_frame_add_slot(frame, spills, 1, 1);
  const dvt_late_constant word = dvt_frame_add_slot(frame, spills, 4, 4);

  CHECK(dvt_frame_solve(frame), "the paper's frame is solved");
  CHECK(address(frame, inbound) == 4 && address(frame, results) == 4 &&
            address(frame, return_address) == 0,
        "old blocks share the space above the return address");
  CHECK(address(frame, data) == -12 && address(frame, continuations) == -20 &&
            dvt_frame_value(frame, byte) == -28 && dvt_frame_value(frame, word) == -24,
        "private blocks hang from the virtual frame pointer");
  CHECK(address(frame, short_call) == -48 && address(frame, long_call) == -48 &&
            address(frame, stable_sp) == -48 && dvt_frame_block_size(whole) == 64,
        "young blocks start at the stable stack pointer");
  dvt_frame_add_slot(frame, spills, 4, 4);
  CHECK(dvt_frame_solve(frame) && address(frame, stable_sp) == -52, "a frame can be solved again");
}

/* Their Figure 2, on blocks that are then tied down as a whole. */
static void test_papers_equations(dvt_context *ctx)
{
  dvt_frame *frame = dvt_frame_new(ctx, 8, 0);
  dvt_frame_block *high = dvt_frame_relative(frame, "high", 3, 8);
  dvt_frame_block *low = dvt_frame_relative(frame, "low", 5, 2);
  dvt_frame_block *joined = dvt_frame_cat(frame, BLOCKS(high, low));
  dvt_frame_block *other = dvt_frame_relative(frame, "other", 22, 4);
  dvt_frame_block *shared = dvt_frame_overlap(frame, DVT_END_HIGH, BLOCKS(joined, other));
  dvt_frame_cat(frame, BLOCKS(shared, dvt_frame_vfp(frame), dvt_frame_cat(frame, NULL, 0)));
  dvt_frame_block *inner = dvt_frame_at(frame, (dvt_late_constant){other, 6}, "inner", 2, 2);
  CHECK(dvt_frame_solve(frame) && dvt_frame_block_size(joined) == 11 &&
            address(frame, high) == address(frame, low) + 8,
        "concatenation pads the lower block");
  CHECK(dvt_frame_block_size(shared) == 24 && address(frame, other) == 0 &&
            address(frame, low) == 8,
        "overlapping lines up the rounded high ends");
  CHECK(address(frame, inner) == 6, "a block's address may be a late constant");
}

static void test_errors(dvt_context *ctx)
{
  dvt_frame *frame = dvt_frame_new(ctx, 16, 8);
  dvt_frame_block *spills = dvt_frame_relative(frame, "spills", 8, 8);
  CHECK(!dvt_frame_solve(frame) && toy_error_has(ctx, "nothing ties block 'spills'"),
        "a block that is left out is named");
  CHECK(address(frame, spills) == 0 && toy_error_has(ctx, "not known yet"),
        "an unsolved frame has no addresses");
  dvt_frame_block *data = dvt_frame_relative(frame, "data", 8, 8);
  dvt_frame_cat(frame, BLOCKS(dvt_frame_vfp(frame), data, spills));
  dvt_frame_overlap(frame, DVT_END_LOW, BLOCKS(spills, data));
  CHECK(!dvt_frame_solve(frame) &&
            toy_error_has(ctx, "block 'data' must lie both 8 and 0 bytes above block 'spills'"),
        "blocks whose equations disagree are named");

  dvt_frame_reset(frame);
  dvt_frame_at(frame, (dvt_late_constant){dvt_frame_vfp(frame), 16}, "vector", 16, 16);
  CHECK(!dvt_frame_solve(frame) && toy_error_has(ctx, "block 'vector' must be aligned to 16"),
        "a block that cannot be aligned is named");
  CHECK(!dvt_frame_cat(dvt_frame_new(ctx, 8, 0), BLOCKS(dvt_frame_vfp(frame))) &&
            toy_error_has(ctx, "another frame"),
        "frames do not share blocks");
  CHECK(!dvt_frame_cat(frame, BLOCKS(dvt_frame_relative(frame, "odd", 4, 3))) &&
            toy_error_has(ctx, "power of two"),
        "a failure is reported once");
}

static void test_deep_composition(dvt_context *ctx)
{
  enum { DEPTH = 100000 };
  dvt_frame *frame = dvt_frame_new(ctx, 8, 0);
  dvt_frame_block *whole = dvt_frame_vfp(frame), *last = NULL;
  for (int i = 0; i < DEPTH; i++) {
    last = dvt_frame_relative(frame, "slot", 8, 8);
    whole = dvt_frame_cat(frame, (dvt_frame_block *[]){whole, last}, 2);
  }
  CHECK(dvt_frame_solve(frame) && address(frame, last) == -8 * DEPTH, "blocks nest to any depth");
}

/* Whatever the sizes, the parts are in order, aligned in memory, and as close as that allows. */
static bool is_tight(const struct dvt_frame_shape *shape)
{
  int64_t top = 0;
  for (unsigned part = DVT_PART_SAVED; part < DVT_PART_COUNT; part++) {
    const struct dvt_frame_extent *extent = &shape->parts[part];
    const int64_t gap = top - extent->offset - (int64_t)extent->size;
    if (gap < 0 || gap >= extent->align || (extent->offset + shape->skew) % extent->align != 0)
      return false;
    top = extent->offset;
  }
  return shape->parts[DVT_PART_OLD].offset == 0 && shape->parts[DVT_PART_YOUNG].offset == top;
}

static void test_layouts(dvt_context *ctx)
{
  const dvt_layout *layout = dvt_layout_default(ctx);
  struct dvt_arena *arena = dvt_arena_try_new(ctx);
  uint32_t seed = 1, tight = 0;
  for (int round = 0; round < 1000; round++) {
    struct dvt_frame_shape shape = {.align = 16, .skew = 8 * (round % 2)};
    for (unsigned part = 0; part < DVT_PART_COUNT; part++) {
      seed = seed * 1664525 + 1013904223;
      shape.parts[part].size = part == DVT_PART_STABLE_SP ? 0 : seed >> 26;
      shape.parts[part].align = part >= DVT_PART_YOUNG ? 16 : 1u << (seed >> 16) % 4;
    }
    dvt_arena_reset(arena);
    tight += dvt_layout_solve(arena, layout, &shape, DVT_NOWHERE) && is_tight(&shape);
  }
  CHECK(tight == 1000, "the default layout aligns every part, and wastes nothing");
  const dvt_layout *spills = dvt_layout_part(ctx, DVT_PART_SPILLS);
  CHECK(!dvt_layout_cat(ctx, (const dvt_layout *[]){layout, spills}, 2) &&
            toy_error_has(ctx, "'spills' is in the layout twice"),
        "a part has one place in a layout");
}

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  test_papers_figure(ctx);
  test_papers_equations(ctx);
  test_errors(ctx);
  test_deep_composition(ctx);
  test_layouts(ctx);
  dvt_context_release(ctx);
  return unit_status();
}

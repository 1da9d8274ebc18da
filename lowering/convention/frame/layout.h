/* Laying out one function's frame in an arena of the caller's, under the caller's guard. */
#ifndef DVT_LOWERING_CONVENTION_FRAME_LAYOUT_H
#define DVT_LOWERING_CONVENTION_FRAME_LAYOUT_H

#include "dovetail/frame.h"
#include "support/context.h"

struct dvt_frame_extent {
  uint64_t size;
  uint32_t align; /* 0 counts as 1 */
  int64_t offset; /* the answer: of its low end, from the virtual frame pointer */
};

/* Blocks are placed outwards from the virtual frame pointer, each as near to it as its alignment
   allows, so padding lies above a private block. To keep the young part at the stable stack
   pointer, give both the stack's alignment.

   In a registered convention's layout the old part is the highest and starts at the virtual frame
   pointer; no two parts overlap; and the young part is the lowest, just above the stable stack
   pointer or, only with DVT_ARGUMENTS_BELOW_SP, just below it. */
struct dvt_frame_shape {
  uint32_t align, skew; /* the virtual frame pointer is SKEW above a multiple of ALIGN */
  struct dvt_frame_extent parts[DVT_PART_COUNT];
};

/* Fills in the offsets. False, with an error recorded at WHERE, if there is no solution. */
bool dvt_layout_solve(struct dvt_arena *arena, const dvt_layout *layout,
                      struct dvt_frame_shape *shape, dvt_location where);

/* Whether LAYOUT keeps those rules. If not, records an error at WHERE that names CONVENTION. */
bool dvt_layout_check(struct dvt_arena *arena, const dvt_layout *layout, bool young_may_be_below,
                      const char *convention, dvt_location where);

/* Every part, in order. Needs no guard, and is NULL if memory runs out. */
const dvt_layout *dvt_layout_default(dvt_context *ctx);
uint64_t dvt_layout_hash(const dvt_layout *layout);

/* "spills", "stack_data", ... */
const char *dvt_frame_part_name(enum dvt_frame_part part);

#endif

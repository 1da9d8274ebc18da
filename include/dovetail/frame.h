/* Stack frames as compositions of blocks, after Ramsey and Lindig. They know no target.

   Any phase of a compiler may make a block, or add a slot to one, in any order. Addresses are
   late constants: distances from the virtual frame pointer that nobody knows until the blocks
   have been composed and the frame is solved. */
#ifndef DOVETAIL_FRAME_H
#define DOVETAIL_FRAME_H

#include "dovetail/context.h"

DVT_BEGIN_API

typedef struct dvt_frame dvt_frame;
typedef struct dvt_frame_block dvt_frame_block;

/* The address of BLOCK, plus OFFSET. */
typedef struct dvt_late_constant {
  const dvt_frame_block *block;
  int64_t offset;
} dvt_late_constant;

enum dvt_end { DVT_END_LOW, DVT_END_HIGH };

/* At run time, the virtual frame pointer is SKEW bytes above a multiple of ALIGN. */
dvt_frame *dvt_frame_new(dvt_context *ctx, uint32_t align, uint32_t skew);
/* Forgets every block, and takes back their memory. */
void dvt_frame_reset(dvt_frame *frame);

/* The empty block at the virtual frame pointer. */
dvt_frame_block *dvt_frame_vfp(dvt_frame *frame);
/* A block at a distance from the virtual frame pointer that is a fresh late constant. */
dvt_frame_block *dvt_frame_relative(dvt_frame *frame, const char *name, uint64_t size,
                                    uint32_t align);
/* A block whose address is given. */
dvt_frame_block *dvt_frame_at(dvt_frame *frame, dvt_late_constant address, const char *name,
                              uint64_t size, uint32_t align);
/* Grows a block made by one of those two. On failure the constant's block is NULL. */
dvt_late_constant dvt_frame_add_slot(dvt_frame *frame, dvt_frame_block *block, uint64_t size,
                                     uint32_t align);

/* Puts blocks next to each other, the highest first, with the padding that aligns them. */
dvt_frame_block *dvt_frame_cat(dvt_frame *frame, dvt_frame_block *const *blocks, size_t count);
/* Lets blocks share memory, lined up at one END. */
dvt_frame_block *dvt_frame_overlap(dvt_frame *frame, enum dvt_end end,
                                   dvt_frame_block *const *blocks, size_t count);

/* Finds every size and address. A block with two addresses, with none, or with a misaligned one
   is an error that names it. */
bool dvt_frame_solve(dvt_frame *frame);
/* In a solved frame: a distance from the virtual frame pointer, and a size. */
int64_t dvt_frame_value(const dvt_frame *frame, dvt_late_constant constant);
uint64_t dvt_frame_block_size(const dvt_frame_block *block);

/* A layout says once, as data, how to compose the blocks that every function has. */
typedef struct dvt_layout dvt_layout;

enum dvt_frame_part {
  DVT_PART_OLD, /* shared with the caller: inbound arguments, shuffle space, return address */
  DVT_PART_VFP,
  DVT_PART_SAVED, /* registers */
  DVT_PART_STACK_DATA,
  DVT_PART_CONTINUATIONS,
  DVT_PART_SPILLS,
  DVT_PART_YOUNG, /* shared with callees: outbound arguments */
  DVT_PART_STABLE_SP
};
enum { DVT_PART_COUNT = DVT_PART_STABLE_SP + 1 };

const dvt_layout *dvt_layout_part(dvt_context *ctx, enum dvt_frame_part part);
/* A block of its own, which generated code leaves alone. */
const dvt_layout *dvt_layout_reserved(dvt_context *ctx, const char *name, uint32_t size,
                                      uint32_t align);
const dvt_layout *dvt_layout_cat(dvt_context *ctx, const dvt_layout *const *layouts, size_t count);
const dvt_layout *dvt_layout_overlap(dvt_context *ctx, enum dvt_end end,
                                     const dvt_layout *const *layouts, size_t count);

/* Composes one function's PARTS as LAYOUT says. The entry for DVT_PART_VFP is not read. */
dvt_frame_block *dvt_frame_compose(dvt_frame *frame, const dvt_layout *layout,
                                   dvt_frame_block *const parts[DVT_PART_COUNT]);

DVT_END_API

#endif

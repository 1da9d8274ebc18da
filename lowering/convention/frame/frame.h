/* The inside of frames and their blocks. */
#ifndef DVT_LOWERING_CONVENTION_FRAME_FRAME_H
#define DVT_LOWERING_CONVENTION_FRAME_FRAME_H

#include "dovetail/frame.h"
#include "support/context.h"

enum dvt_composition {
  DVT_COMPOSE_NOTHING, /* a block of its own */
  DVT_COMPOSE_CAT,
  DVT_COMPOSE_OVERLAP_LOW,
  DVT_COMPOSE_OVERLAP_HIGH
};

struct dvt_frame_block {
  const dvt_frame *frame;
  enum dvt_composition composition;
  const char *name; /* a composition goes by the name of its first block */
  uint64_t size;
  uint32_t align;
  dvt_late_constant address; /* with no block, unless it was given */
  dvt_frame_block *const *children;
  size_t child_count;
  dvt_frame_block *newer;

  /* The solver's forest: this block lies DISTANCE above BASE, unless it is a root. */
  dvt_frame_block *base;
  int64_t distance;
  size_t tree_size;
};

struct dvt_frame {
  struct dvt_arena *arena;
  uint32_t align, skew;
  dvt_location where;  /* of its errors */
  dvt_frame_block vfp; /* the oldest block */
  dvt_frame_block *newest;
  bool solved;
};

void dvt_frame_start(dvt_frame *frame, struct dvt_arena *arena, uint32_t align, uint32_t skew);

/* These trust their arguments, and keep the pointers among them. They need no guard, and return
   NULL when memory runs out. */
dvt_frame_block *dvt_frame_add_block(dvt_frame *frame, const char *name, uint64_t size,
                                     uint32_t align);
dvt_frame_block *dvt_frame_add_composition(dvt_frame *frame, enum dvt_composition composition,
                                           dvt_frame_block *const *children, size_t count);

/* Whether BLOCK is one of FRAME's. Records an error unless it is NULL. */
bool dvt_frame_owns(const dvt_frame *frame, const dvt_frame_block *block);

#endif

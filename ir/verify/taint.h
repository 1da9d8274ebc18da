/* For the escape check: a map from bytes to what they may hold of the frame's addresses.

   The check keeps one map for each block, and most of each is the same as in its neighbours. So a
   map is a binary tree over the bytes, a subtree whose bytes are all alike is one node, and maps
   share subtrees. Reading or writing a range takes logarithmic time, and joining two maps takes
   time only where they differ. Everything here needs a guard. */
#ifndef DVT_IR_VERIFY_TAINT_H
#define DVT_IR_VERIFY_TAINT_H

#include "support/arena.h"

/* What is known of a value. All zeros is a clean one: it is not an address in the frame. */
struct dvt_taint {
  uint32_t slot; /* counts from 1: the value may be derived from this slot's address */
  int32_t offset;
  bool offset_unknown;
  bool other_slots; /* it may come from other slots too */
  bool may_be_clean;
  bool is_mangled; /* it may be a part or a multiple of an address, and not one displaced */
};

/* What is known of a value that is either of these. */
struct dvt_taint dvt_taint_either(struct dvt_taint left, struct dvt_taint right);

struct dvt_taint_map;

/* What the maps of one function have in common. */
struct dvt_taint_space {
  struct dvt_arena *arena;
  uint64_t size; /* a power of two */
  struct dvt_taint_map *clean;
  uint32_t epoch;
  uint64_t work; /* steps taken so far, where making a node counts for several */
};

struct dvt_taint_space dvt_taint_space_new(struct dvt_arena *arena, uint64_t bytes);

struct dvt_range {
  uint64_t start, length;
};

/* What any byte of the range may hold. */
struct dvt_taint dvt_taint_read(struct dvt_taint_space *space, const struct dvt_taint_map *map,
                                struct dvt_range range);

/* These return the new map, and may change MAP itself unless it has been frozen. */
struct dvt_taint_map *dvt_taint_write(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                      struct dvt_range range, struct dvt_taint taint);
/* The range may or may not have been written. */
struct dvt_taint_map *dvt_taint_blend(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                      struct dvt_range range, struct dvt_taint taint);
/* Writes at START what SOURCE, which is frozen, has in RANGE. */
struct dvt_taint_map *dvt_taint_copy(struct dvt_taint_space *space, struct dvt_taint_map *map,
                                     uint64_t start, const struct dvt_taint_map *source,
                                     struct dvt_range range);

/* From now on, writing leaves every existing map as it is. */
static inline void dvt_taint_freeze(struct dvt_taint_space *space)
{
  space->epoch++;
}

/* A map that covers both: OLD itself if it covers ADDED already. All three are frozen. */
struct dvt_taint_map *dvt_taint_join(struct dvt_taint_space *space, struct dvt_taint_map *old,
                                     struct dvt_taint_map *added);

#endif

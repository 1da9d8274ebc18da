/* The resolver's three passes, in an arena of the caller's and under the caller's guard. They
   trust the places and the room to be well formed. See dovetail/moves.h for what they do. */
#ifndef DVT_LOWERING_MOVES_MOVES_H
#define DVT_LOWERING_MOVES_MOVES_H

#include "dovetail/moves.h"
#include "support/align.h"
#include "support/arena.h"

struct dvt_shuffle {
  struct dvt_arena *arena;
  const dvt_move *moves; /* as given, and not copied: the later passes read them too */
  uint32_t move_count;
  dvt_move_plan plan;
};

/* Fills in all of SHUFFLE. False, with an error recorded, if two destinations meet. */
bool dvt_shuffle_order(struct dvt_shuffle *shuffle, struct dvt_arena *arena, const dvt_move *moves,
                       uint32_t count);
void dvt_shuffle_place_scratch(struct dvt_shuffle *shuffle, const dvt_move_room *room);
/* False, with an error recorded, if ROOM has no register that could carry some step. */
bool dvt_shuffle_expand(struct dvt_shuffle *shuffle, const dvt_move_room *room);

static inline bool dvt_place_is_constant(const dvt_place *place)
{
  return place->kind == DVT_PLACE_CONSTANT || place->kind == DVT_PLACE_WIDE_CONSTANT;
}

static inline bool dvt_places_meet(const dvt_place *one, const dvt_place *other)
{
  return one->kind == other->kind && one->space == other->space && !dvt_place_is_constant(one) &&
         one->offset < other->offset + other->size && other->offset < one->offset + one->size;
}

/* SIZE bytes of PLACE, starting SKIP bytes in. */
static inline dvt_place dvt_place_part(dvt_place place, uint32_t skip, uint32_t size)
{
  place.offset += skip;
  place.size = size;
  return place;
}

static inline dvt_move dvt_move_part(const dvt_move *move, uint32_t skip, uint32_t size)
{
  return (dvt_move){dvt_place_part(move->to, skip, size), dvt_place_part(move->from, skip, size),
                    move->tag, move->part + skip};
}

/* The alignment that a value of SIZE bytes gets in the scratch and in the slot. */
static inline uint32_t dvt_slot_alignment(uint32_t size)
{
  return (uint32_t)dvt_lowest_bit(size | 64);
}

#endif

/* A symbolic machine that runs the resolver's steps. Each byte holds the name of the byte that it
   started as, so any value that is lost or misplaced shows. */
#ifndef DVT_TESTSUITE_MOVES_MACHINE_H
#define DVT_TESTSUITE_MOVES_MACHINE_H

#include "dovetail/moves.h"

/* Each kind of place has these spaces, with offsets from -EXTENT up to EXTENT. A room's slot is in
   the last. */
enum { SPACES = 4, SLOT_SPACE = SPACES - 1 };

struct trial {
  const dvt_move *moves; /* each tagged with its index */
  size_t count;
  dvt_move_room room;
  uint32_t extent;

  /* What the passes did. */
  dvt_move_plan ordered, placed, expanded; /* without their steps */
};

/* Runs the three passes, and the steps after each. Returns what went wrong, or NULL. */
const char *run_trial(dvt_resolver *resolver, struct trial *trial);

static inline dvt_place in_register(uint16_t bank, int64_t offset, uint32_t size)
{
  return (dvt_place){DVT_PLACE_REGISTER, bank, offset, size, bank, 0};
}

static inline dvt_place in_memory(int64_t offset, uint32_t size, uint16_t register_class)
{
  return (dvt_place){DVT_PLACE_MEMORY, 0, offset, size, register_class, 0};
}

static inline dvt_move_room room_of(const dvt_place *registers, uint32_t count, uint32_t free_count)
{
  return (dvt_move_room){registers, count, free_count, {DVT_PLACE_MEMORY, SLOT_SPACE, 0, 0, 0, 0}};
}

#endif

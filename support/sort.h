/* Sorting numbered items by a 32-bit value. A key has the value in its high half, and the item's
   number in its low half. */
#ifndef DVT_SUPPORT_SORT_H
#define DVT_SUPPORT_SORT_H

#include "support/arena.h"

/* Sorts KEYS by their high halves, in linear time. The sort is stable, so a wider value is sorted
   by one call for each 32 bits of it, the least significant first. */
void dvt_sort_keys(struct dvt_arena *arena, uint64_t *keys, uint32_t count);

/* A key that sorts the heaviest first. WEIGHT is not negative. */
static inline uint64_t dvt_heaviest_first(float weight, uint32_t item)
{
  const union {
    float weight;
    uint32_t bits;
  } pun = {weight};
  return (uint64_t)~pun.bits << 32 | item;
}

#endif

/* Sorting numbered things by weight. A key has the weight above, and the number below. */
#ifndef DVT_SUPPORT_SORT_H
#define DVT_SUPPORT_SORT_H

#include "support/arena.h"

/* Sorts KEYS by their high 32 bits, keeping the order of equal ones, in linear time. */
void dvt_sort_keys(struct dvt_arena *arena, uint64_t *keys, uint32_t count);

/* A key that sorts the heaviest first. WEIGHT is not negative. */
static inline uint64_t lir_heaviest_first(float weight, uint32_t item)
{
  const union {
    float weight;
    uint32_t bits;
  } pun = {weight};
  return (uint64_t)~pun.bits << 32 | item;
}

#endif

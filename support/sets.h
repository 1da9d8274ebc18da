/* Disjoint sets of numbers: union-find. */
#ifndef DVT_SUPPORT_SETS_H
#define DVT_SUPPORT_SETS_H

#include "support/arena.h"

/* COUNT sets of one number each. */
static inline uint32_t *dvt_sets_make(struct dvt_arena *arena, size_t count)
{
  uint32_t *parent = DVT_ARRAY(arena, uint32_t, count);
  for (uint32_t i = 0; i < count; i++)
    parent[i] = i;
  return parent;
}

/* The representative of ITEM's set, in a forest where a root is its own parent. */
static inline uint32_t dvt_sets_find(uint32_t *parent, uint32_t item)
{
  while (parent[item] != item)
    item = parent[item] = parent[parent[item]];
  return item;
}

#endif

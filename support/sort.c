/* A least-significant-digit radix sort, and an insertion sort for short arrays. */
#include "support/sort.h"

#include <string.h>

enum { FEW = 48, DIGITS = 256 };

static void insertion_sort(uint64_t *keys, uint32_t count)
{
  for (uint32_t i = 1; i < count; i++) {
    const uint64_t key = keys[i];
    uint32_t at = i;
    for (; at && keys[at - 1] >> 32 > key >> 32; at--)
      keys[at] = keys[at - 1];
    keys[at] = key;
  }
}

void dvt_sort_keys(struct dvt_arena *arena, uint64_t *keys, uint32_t count)
{
  if (count <= FEW) {
    insertion_sort(keys, count);
    return;
  }
  uint64_t differing = 0;
  for (uint32_t i = 1; i < count; i++)
    differing |= keys[i] ^ keys[0];

  /* A byte at a time, skipping the bytes in which all keys agree. */
  uint64_t *from = keys, *to = DVT_ARRAY(arena, uint64_t, count);
  for (unsigned shift = 32; shift < 64; shift += 8) {
    if ((differing >> shift) % DIGITS == 0)
      continue;
    uint32_t start[DIGITS + 1] = {0};
    for (uint32_t i = 0; i < count; i++)
      start[(from[i] >> shift) % DIGITS + 1]++;
    for (unsigned digit = 0; digit < DIGITS; digit++)
      start[digit + 1] += start[digit];
    for (uint32_t i = 0; i < count; i++)
      to[start[(from[i] >> shift) % DIGITS]++] = from[i];
    uint64_t *const sorted = to;
    to = from;
    from = sorted;
  }
  if (from != keys)
    memcpy(keys, from, count * sizeof *keys);
}

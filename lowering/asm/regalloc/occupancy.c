/* Occupancy as a tree of unions with a fan-out of 16, so that a query takes logarithmic time. */
#include "lowering/asm/regalloc/occupancy.h"

enum { FAN = 16 };

void dvt_occupancy_start(struct lir_occupancy *occupancy, struct dvt_arena *arena,
                         uint32_t positions)
{
  occupancy->whole = DVT_ARRAY(arena, lir_registers, positions / FAN + 1);
  occupancy->anywhere = 0;
  occupancy->height = 0;
  for (uint32_t size = positions + 1;; size = size / FAN + 1) {
    occupancy->levels[occupancy->height++] = DVT_ARRAY(arena, lir_registers, size);
    if (size <= FAN)
      return;
  }
}

static void add(lir_registers *entries, uint32_t start, uint32_t end, lir_registers registers)
{
  for (; start < end; start++)
    entries[start] |= registers;
}

void dvt_occupancy_mark(struct lir_occupancy *occupancy, uint32_t start, uint32_t end,
                        lir_registers registers)
{
  occupancy->anywhere |= registers;
  const uint32_t first_group = (start + FAN - 1) / FAN, end_group = end / FAN;
  if (first_group < end_group) {
    add(occupancy->levels[0], start, first_group * FAN, registers);
    add(occupancy->whole, first_group, end_group, registers);
    add(occupancy->levels[0], end_group * FAN, end, registers);
  } else
    add(occupancy->levels[0], start, end, registers);
  for (uint32_t level = 1, last = end - 1; level < occupancy->height; level++) {
    start /= FAN;
    last /= FAN;
    occupancy->levels[level][start] |= registers;
    add(occupancy->levels[level], start + 1, last + 1, registers);
  }
}

lir_registers dvt_occupancy_union(const struct lir_occupancy *occupancy, uint32_t start,
                                  uint32_t end)
{
  if (start >= end)
    return 0;
  lir_registers found = occupancy->whole[start / FAN] | occupancy->whole[(end - 1) / FAN];
  lir_registers *const *level = occupancy->levels;
  for (; end - start > FAN; level++, start /= FAN, end /= FAN) {
    while (start % FAN)
      found |= (*level)[start++];
    while (end % FAN)
      found |= (*level)[--end];
  }
  while (start < end)
    found |= (*level)[start++];
  return found;
}

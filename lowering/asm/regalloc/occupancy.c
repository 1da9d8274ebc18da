/* Occupancy as a tree of unions with a fan-out of 16, so that a query takes logarithmic time. */
#include "lowering/asm/regalloc/occupancy.h"

enum { FAN = 16 };

void dvt_occupancy_start(struct lir_occupancy *occupancy, struct dvt_arena *arena,
                         uint32_t positions)
{
  occupancy->height = 0;
  for (uint32_t size = positions + 1;; size = size / FAN + 1) {
    occupancy->levels[occupancy->height++] = DVT_ARRAY(arena, lir_registers, size);
    if (size <= 2 * FAN)
      return;
  }
}

void dvt_occupancy_mark(struct lir_occupancy *occupancy, uint32_t start, uint32_t end,
                        lir_registers registers)
{
  uint32_t last = end - 1;
  for (unsigned level = 0; level < occupancy->height; level++, start /= FAN, last /= FAN)
    for (uint32_t i = start; i <= last; i++)
      occupancy->levels[level][i] |= registers;
}

lir_registers dvt_occupancy_union(const struct lir_occupancy *occupancy, uint32_t start,
                                  uint32_t end)
{
  lir_registers found = 0;
  for (unsigned level = 0; start < end; level++, start /= FAN, end /= FAN) {
    const lir_registers *entries = occupancy->levels[level];
    const bool top = level + 1 == occupancy->height;
    while (start < end && (top || start % FAN))
      found |= entries[start++];
    while (start < end && end % FAN)
      found |= entries[--end];
  }
  return found;
}

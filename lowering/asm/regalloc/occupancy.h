/* A set of registers for each position in a function, which answers for a whole range at once. */
#ifndef DVT_LOWERING_ASM_REGALLOC_OCCUPANCY_H
#define DVT_LOWERING_ASM_REGALLOC_OCCUPANCY_H

#include "lowering/asm/lir.h"

enum { LIR_OCCUPANCY_LEVELS = 9 };

/* Each entry of a level is the union of 16 entries of the level below. What holds for all of a
   group of 16 positions may be in its entry of WHOLE instead of in the lowest level. */
struct lir_occupancy {
  lir_registers *levels[LIR_OCCUPANCY_LEVELS];
  lir_registers *whole;
  lir_registers anywhere; /* the union of everything */
  unsigned height;
};

void dvt_occupancy_start(struct lir_occupancy *occupancy, struct dvt_arena *arena,
                         uint32_t positions);
/* Ranges include START, and not END. */
void dvt_occupancy_mark(struct lir_occupancy *occupancy, uint32_t start, uint32_t end,
                        lir_registers registers);
lir_registers dvt_occupancy_union(const struct lir_occupancy *occupancy, uint32_t start,
                                  uint32_t end);

#endif

/* Register allocation, in three steps.

   lives.c and coalesce.c find where each value is live, and merge those that a copy joins.
   homes.c gives each value a home for the whole function: a register, or else a frame slot.
   assign.c walks the code and puts values in registers. A value is at home wherever paths meet;
   in between it may stay where it arrived, step aside for a call, or be cached in a spare
   register. So live ranges are split where it pays, and the walk cannot fail. */
#ifndef DVT_LOWERING_ASM_REGALLOC_ALLOCATE_H
#define DVT_LOWERING_ASM_REGALLOC_ALLOCATE_H

#include "lowering/asm/lir.h"

/* Replaces every value with a register or a slot, and every parallel copy with moves. */
void dvt_allocate_registers(struct lir_function *function);

#endif

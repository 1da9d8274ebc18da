/* An allocated function's frame: what is in it, and which blocks need it. */
#ifndef DVT_LOWERING_ASM_PASSES_FRAME_H
#define DVT_LOWERING_ASM_PASSES_FRAME_H

#include "lowering/asm/lir.h"

/* Finds the registers to save, and has the convention's layout give every slot its offset. Records
   an error if the layout has no solution, or the frame is too large. */
void dvt_frame_lay_out(struct lir_function *function);

/* Shrink-wrapping: marks the blocks that run in the frame, and those that make and unmake it. */
void dvt_shrink_wrap(struct lir_function *function);

#endif

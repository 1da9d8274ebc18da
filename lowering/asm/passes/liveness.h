/* Which values are live where. */
#ifndef DVT_LOWERING_ASM_PASSES_LIVENESS_H
#define DVT_LOWERING_ASM_PASSES_LIVENESS_H

#include "lowering/asm/lir.h"

/* Fills in each sorted block's live_in, and zeroes on entry the values that may be read before
   they are set. A value that must survive a cut, or that would cost too much to follow, is moved
   to a frame slot. One that must survive a longjmp is mirrored in a slot. */
void dvt_liveness_find(struct lir_function *function);

/* A step of dvt_liveness_find: sets the entry block's live-in values to zero, just after the
   block's first instruction. */
void dvt_liveness_zero_on_entry(struct lir_function *function);
/* A step of dvt_liveness_find: zeroes those values too, and gives the pinned and mirrored values
   their slots. */
void dvt_demote_values(struct lir_function *function);

/* Renames values, so that two definitions share one only if they reach the same use. */
void dvt_renumber(struct lir_function *function);

#endif

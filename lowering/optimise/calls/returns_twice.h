/* Which locals a second return from setjmp may read. */
#ifndef DVT_LOWERING_OPTIMISE_CALLS_RETURNS_TWICE_H
#define DVT_LOWERING_OPTIMISE_CALLS_RETURNS_TWICE_H

#include "ir/ir.h"

/* By local of FUNCTION: whether it may be live across a call to setjmp or the like. Such a local
   must be mirrored in a slot of its own. Any other may be treated as in any function. */
const bool *dvt_locals_across_setjmp(struct dvt_arena *arena, const struct dvt_function *function);

#endif

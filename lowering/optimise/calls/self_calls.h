/* What every level does, and all that level 0 does: a tail call to oneself becomes a loop. */
#ifndef DVT_LOWERING_OPTIMISE_CALLS_SELF_CALLS_H
#define DVT_LOWERING_OPTIMISE_CALLS_SELF_CALLS_H

#include "ir/ir.h"

/* Whether the optimiser must leave FUNCTION as written: it is variadic, or has continuations. */
bool dvt_opt_is_opaque(const struct dvt_function *function);

/* FUNCTION with its direct tail calls to itself made jumps: a copy in ARENA, if it has any. */
struct dvt_function *dvt_opt_loop_self_calls(struct dvt_arena *arena,
                                             struct dvt_function *function);

#endif

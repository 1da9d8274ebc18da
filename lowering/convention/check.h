/* What a convention must satisfy before it is registered. */
#ifndef DVT_LOWERING_CONVENTION_CHECK_H
#define DVT_LOWERING_CONVENTION_CHECK_H

#include "lowering/convention/convention.h"

/* CONVENTION's automata must have been flattened. Needs a guard. False after an error at its
 * definition. */
bool dvt_convention_check(const struct dvt_convention *convention);

/* Records "convention NAME ..." at its definition, and returns false. Needs a guard. */
bool dvt_convention_fault(const struct dvt_convention *convention, const char *format, ...)
    DVT_PRINTF(2, 3);

/* Visits every state of both automata, in ARENA, with values of every kind. */
bool dvt_convention_explore(struct dvt_arena *arena, const struct dvt_convention *convention);

#endif

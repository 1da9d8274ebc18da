/* A pretend 32-bit target, and a shorthand for requests and their placements. */
#ifndef DVT_TESTSUITE_CONVENTION_TOY_H
#define DVT_TESTSUITE_CONVENTION_TOY_H

#include "dovetail/convention.h"

/* Its registers are r0-r11, of 32 bits; x0-x7, of 64; s0-s15, which pair up as d0-d7; and st0, of
   80. Its one convention, "callee-pops", has r0-r3 and d0-d3 for values, saves r4-r7, and jumps
   through r8. */
extern const dvt_target toy_target;

/* Presents VALUES to a fresh AUTOMATON, and returns their places, which last until the next call.

   A value is a scalar, or scalars in braces: b, h, w and l are integers of 8 to 64 bits, f and d
   are floats, p is an address, and r the result's. A '-' before one makes it signed. A leading '~'
   makes the call variadic, and a '|' starts its extras. Spaces part values, and their places.

   A place is pieces joined by '+', after a '&' if it is by reference. A piece is a register, or '@'
   and an offset in the block, or both; then ":s", ":z" or ":f" and a width if it is widened. A
   value with no place is "none". */
const char *toy_places(dvt_automaton *automaton, const char *values);

/* Whether the context has one error, with WORDS in it. It is printed if not, and cleared. */
bool toy_error_has(dvt_context *ctx, const char *words);

#endif

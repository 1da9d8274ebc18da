/* How a function learns that it was called by a trampoline, and where that one's record is.

   A trampoline's call is followed by a landing: two instructions that do nothing, and that no
   compiler emits. The first is fixed. The second carries a number N: the address of the record is
   kept at the first multiple of 2^N above the stack pointer of the call. Sibling jumps, whoever
   compiled them, change neither the return address nor that stack pointer. There is no other
   state, so there is nothing for a thread, a signal, a longjmp, an exception or a second shared
   library to get wrong. */
#ifndef DVT_PLUGIN_LANDING_H
#define DVT_PLUGIN_LANDING_H

#include "plugin/builder.h"

namespace dovetail
{

/* Whether the target has a landing. */
bool can_land();

/* The attribute by which a function has an instruction set of its own, or null. */
const char *instruction_set(tree function);

/* Prepares a function, before its body is built, to hold a landing. */
void allow_landing(tree function);

/* Leaves RECORD where callees of up to STACK_BYTES of arguments find it. Returns N. */
unsigned publish_record(builder &code, tree record, HOST_WIDE_INT stack_bytes);

/* Adds a landing for the call that was just added. */
void add_landing(builder &code, unsigned span_bits);

/* Returns the record of the trampoline that made a call, or jumps to ABSENT if none did. */
tree find_record(builder &code, tree return_address, tree frame_base, tree absent);

/* Passes over RTL. */
void correct_frame_base();
void bound_stack_usage();
void place_landings();
bool current_pass_disturbs_landing();

} // namespace dovetail

#endif

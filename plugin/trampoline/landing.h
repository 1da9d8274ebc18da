/* Writes and reads the landing, by which a function learns that a trampoline called it, and where
   that trampoline's record is. lowering/trampoline.h defines the landing. */
#ifndef DVT_PLUGIN_TRAMPOLINE_LANDING_H
#define DVT_PLUGIN_TRAMPOLINE_LANDING_H

#include "plugin/trampoline/builder.h"

namespace dovetail
{

/* Whether the target has a landing. */
bool can_land();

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
void hoist_landings();
void place_landings();
bool current_pass_disturbs_landing();

} // namespace dovetail

#endif

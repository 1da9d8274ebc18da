/* Predicts whether GCC will expand a call as a sibling call, by asking the target the questions
   that expand_call asks it. Everything here is about calls from the current function. */
#ifndef DVT_PLUGIN_ABI_H
#define DVT_PLUGIN_ABI_H

#include "plugin/plugin.h"

namespace dovetail
{

struct argument_layout {
  HOST_WIDE_INT stack_bytes;
  HOST_WIDE_INT popped_bytes; /* by the callee */
  bool has_copy;              /* some argument is passed as the address of a copy */
};

trees argument_types(const gcall *call);
trees parameter_types(tree function);
argument_layout lay_out(tree function_type, const trees &arguments);

/* The bytes of stack arguments that a function receives, and so may overwrite. */
HOST_WIDE_INT incoming_bytes(tree function);

/* Whether the target can jump to CALLEE by name or, given none, through a register. */
bool target_can_jump(const gcall *call, tree callee);

/* Why the call cannot be a sibling call however much stack the caller has, or null. */
const char *jump_obstacle(const gcall *call, tree callee);

/* A number that two result types share only if they come back in the same place. */
unsigned result_kind(tree function_type);

} // namespace dovetail

#endif

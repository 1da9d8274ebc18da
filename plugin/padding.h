/* Padded clones. A function may overwrite the stack arguments that it received, so one that is
   given unused parameters can jump to a callee with more arguments than its own. The body moves to
   such a clone, and the original symbol stays as an entry with the C ABI. */
#ifndef DVT_PLUGIN_PADDING_H
#define DVT_PLUGIN_PADDING_H

#include "plugin/plugin.h"

namespace dovetail
{

/* How a chain that starts in a function can get to code that the unit does not show. */
enum class escape : uint8_t {
  never,
  unmarked, /* only if GCC happens to make a jump of some call that has no musttail */
  marked    /* by a musttail call, indirect or external */
};

struct padded_function {
  cgraph_node *original, *clone;
  escape leaves;
};

/* The definition that a direct call is sure to reach with the arguments it expects, or null. */
cgraph_node *local_callee(const gcall *call);

/* Clones those of CALLERS that need it, by the fixpoint over their marked calls. */
std::vector<padded_function> make_padded_clones(const std::vector<cgraph_node *> &callers);

/* Replaces the body of the current function by a call of its clone, with no padding. */
gcall *reduce_to_entry(tree clone);

/* Returns a call to put in CALL's place, with zeros for the clone's remaining parameters. */
gcall *with_padding(gcall *call, tree clone);

} // namespace dovetail

#endif

/* Small edits to functions and calls, shared by the stages. */
#ifndef DVT_PLUGIN_REWRITE_H
#define DVT_PLUGIN_REWRITE_H

#include "plugin/plugin.h"

namespace dovetail
{

void refuse(location_t where, const char *reason);

bool has_attribute(tree function, const char *name);
void add_attribute(tree function, const char *name, tree value = NULL_TREE);
void drop_attribute(tree function, const char *name);

/* A static copy of a function, even of one marked noclone. Null if it cannot be copied. */
cgraph_node *clone_function(cgraph_node *original, const char *suffix);

/* Makes a function current for as long as it lives. */
class inside_function
{
public:
  explicit inside_function(tree function);
  ~inside_function();
  inside_function(const inside_function &) = delete;
  inside_function &operator=(const inside_function &) = delete;
};

/* A call is marked by an attribute on a private copy of its function type. Every pass that copies
   the call keeps that type, and none gives the attribute a meaning. */
void mark_call(gcall *call);
void unmark_call(gcall *call);
bool is_marked(const gcall *call);
/* The marked calls of the current function. */
std::vector<gcall *> marked_calls();

/* A volatile asm with at most one output and one input, which then share a register. */
gasm *build_asm(const char *text, tree output, tree input, bool clobbers_memory);

/* Sends the call through an opaque pointer. Returns the asm, to be put just before it. */
gasm *hide_callee(gcall *call);
/* That asm, or null if the call is not hidden. */
gasm *hiding_asm(const gcall *call);
/* The function that a call reaches, hidden or not; null if it is indirect. */
tree known_callee(const gcall *call);

/* The rest are for SSA form; call finish_edits after them. */

/* Undoes hide_callee, if it was done. */
void discard_hiding(gcall *call);

/* Drops whatever follows the call in its block, and returns. */
void return_after(gcall *call);
/* The same, returning the call's result. */
void return_result_of(gcall *call);
/* Puts an ordinary call to FUNCTION in a call's place, and returns its result. */
void replace_call(gcall *call, tree function, const trees &arguments);
/* Turns calls of the current function into jumps to its start. */
void make_loop(const std::vector<gcall *> &calls);
void finish_edits();

} // namespace dovetail

#endif

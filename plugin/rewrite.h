/* Small edits to functions and calls, shared by the stages. */
#ifndef DVT_PLUGIN_REWRITE_H
#define DVT_PLUGIN_REWRITE_H

#include "plugin/plugin.h"

namespace dovetail
{

void refuse(location_t where, const char *reason);

bool has_attribute(tree function, const char *name);
tree attribute_value(tree function, const char *name);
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

std::vector<gcall *> all_calls();

/* Whether GCC may by its own choice turn an ordinary call in CALLER into a jump. */
bool may_become_jump(tree caller, gcall *call);

/* Makes this unit an ordinary object under -flto, since the link may lack the plugin. It still
   links with the other units' intermediate code. */
void leave_lto();

/* The call or jump of an RTL sequence with delay slots. Any other instruction is itself. */
const rtx_insn *without_delay_slots(const rtx_insn *instruction);

/* What an RTL call calls: a declaration, or a reference of function type. Null for a libcall. */
tree called_expression(const rtx_insn *call);

/* A volatile asm with at most one output and one input, which then share a register. */
gasm *build_asm(const char *text, tree output, tree input, bool clobbers_memory);

/* The rest are for SSA form; call finish_edits after them. */

/* Drops whatever follows the call in its block, and returns the call's result. */
void return_result_of(gcall *call);
/* Turns calls of the current function into jumps to its start. */
void make_loop(const std::vector<gcall *> &calls);
void finish_edits();

} // namespace dovetail

#endif

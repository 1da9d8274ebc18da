/* How a marked call looks to GCC's optimisers:

     p = asm volatile (callee);    the callee is hidden
     r = p(arguments);             the call's function type carries the mark
     asm volatile (tripwire);
     return r;

   This is correct code as it stands, so no pass can make it wrong. Since the callee is hidden, no
   pass can inline it, fold it or change its signature, and what was predicted of the call still
   holds when it is expanded. The tripwire goes only when the call has become a jump or a trampoline
   call, so check.cc reports any that is left. */
#ifndef DVT_PLUGIN_MARKS_H
#define DVT_PLUGIN_MARKS_H

#include "plugin/plugin.h"

namespace dovetail
{

/* NOTE is any tree that a later stage wants to find at the call. */
void mark_call(gcall *call, tree note = NULL_TREE);
void unmark_call(gcall *call);
bool is_marked(const gcall *call);
tree note_of(const gcall *call);

/* The marked calls of the current function. */
std::vector<gcall *> marked_calls();

/* Sends the call through an opaque pointer. Returns the asm, to be put just before the call. */
gasm *hide_callee(gcall *call);
/* That asm, or null if the callee is not hidden. */
gasm *hiding_asm(const gcall *call);
/* The function that a call reaches, hidden or not; null if the call is indirect. */
tree known_callee(const gcall *call);

gasm *build_tripwire(location_t where);
bool is_tripwire(const char *asm_text);

/* The rest are for SSA form, and need finish_edits. */

/* Gives a marked call the shape shown above, and drops whatever followed it in its block. */
void seal_call(gcall *call);

/* Undoes hide_callee, if it was done. */
void discard_hiding(gcall *call);

/* Makes a sealed call an ordinary one. */
void unseal_call(gcall *call);

} // namespace dovetail

#endif

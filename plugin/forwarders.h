/* A forwarder is a function that GCC makes, and that only passes its arguments on to one of the
   program's: the thunk that adjusts `this` for a virtual call, or the entry that a lambda converts
   to. A chain of tail calls passes through the forwarders of its functions, so a forwarder's own
   call has to be a tail call too. */
#ifndef DVT_PLUGIN_FORWARDERS_H
#define DVT_PLUGIN_FORWARDERS_H

#include "plugin/plugin.h"

namespace dovetail
{

/* These leave out forwarders that no marked call can call. */
bool is_lambda_entry(tree function);
bool is_forwarder(tree function);

/* Marks the call in each thunk of a function with marked calls. A lambda's entry has scopes, so
   position.cc deals with it instead. */
void mark_thunks();

} // namespace dovetail

#endif

/* The trampoline: tail calls made of ordinary calls and returns, between functions with the C ABI.
 */
#ifndef DVT_PLUGIN_TRAMPOLINE_TRAMPOLINE_H
#define DVT_PLUGIN_TRAMPOLINE_TRAMPOLINE_H

#include "plugin/plugin.h"

namespace dovetail
{

/* What the code for a call depends on. Calls that agree in all of it share that code. */
struct call_shape {
  tree type;
  trees values; /* the types of the callee's address, the arguments, and any static chain */
  bool has_chain;
  tree target_options, optimisation_options;
};

class trampolines
{
public:
  /* Seals a call of the current function as a trampoline call. Needs finish_edits. */
  void route(gcall *call);

private:
  struct known_shape {
    call_shape shape;
    tree helpers; /* a list node of the step and the start */
  };

  std::vector<known_shape> known;
  hash_map<int_hash<hashval_t, 0, 1>, auto_vec<size_t>> by_hash;

  tree helpers_for(const call_shape &shape);
};

/* Whether a marked call is a trampoline call. */
bool is_routed(const gcall *call);

/* A pass that expands the current function's trampoline calls. */
void expand_trampoline_calls();

} // namespace dovetail

#endif

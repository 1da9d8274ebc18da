/* A function that makes tail calls may be inlined in one kind of place: where it is itself the
   callee of a sibling jump. Its own jumps are then still in tail position, and the caller has at
   least as much room for their arguments. Interpreters count on this for their dispatch helper. */
#ifndef DVT_PLUGIN_INLINING_H
#define DVT_PLUGIN_INLINING_H

#include "plugin/plugin.h"

namespace dovetail
{

class inliner
{
public:
  /* Notes what the program asked for the current function, before its attributes are changed. */
  void consider(cgraph_node *function);

  /* Once every call has its form. BODIES are the functions that hold the calls. */
  void run(const std::vector<cgraph_node *> &bodies);

private:
  struct candidate {
    bool is_forced;
    tree copy; /* an always_inline one, once it is made */
    unsigned size;
  };

  hash_map<cgraph_node *, candidate> candidates;

  unsigned inline_into(cgraph_node *caller);
};

} // namespace dovetail

#endif

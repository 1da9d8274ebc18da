/* GCC must never inline a function with tail calls by its own choice, since the calls would no
   longer be in tail position. Inlining is sound in two kinds of place, and in each the caller is
   given a copy of the function:

   - At a sibling jump. The copy's tail calls are still in tail position, and the caller has at
     least as much room for their arguments. Interpreters count on this for their dispatch helper.
   - At an ordinary call, which keeps a frame anyway. The copy's tail calls become ordinary calls of
     the real functions, so the chain starts one call later, and is as bounded as it was. */
#ifndef DVT_PLUGIN_INLINING_H
#define DVT_PLUGIN_INLINING_H

#include "plugin/plugin.h"

namespace dovetail
{

/* Redirects ordinary calls of FUNCTIONS to copies that GCC is free to inline. Their marked calls
   must be sealed, and their attributes still as the program wrote them. */
void offer_ordinary_copies(const std::vector<cgraph_node *> &functions);

/* Once GCC has inlined what it will, sends the remaining calls back to the real functions. */
void withdraw_ordinary_copies();

class jump_inliner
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

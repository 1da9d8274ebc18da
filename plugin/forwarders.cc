/* Finds the forwarders, and marks the calls in thunks.

   Most thunks are written straight in assembly, and end in a jump. The others have a body in
   GIMPLE, and jump only if GCC finds that convenient. */
#include "plugin/forwarders.h"

#include "plugin/marks.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

/* A marked call is refused if an argument has to be built in the caller's frame. */
bool can_be_tail_called(tree function)
{
  for (tree list = TYPE_ARG_TYPES(TREE_TYPE(function)); list; list = TREE_CHAIN(list))
    if (TREE_ADDRESSABLE(TREE_VALUE(list)))
      return false;
  return true;
}

bool is_thunk(tree function)
{
  cgraph_node *node = cgraph_node::get(function);
  return node && (node->thunk || node->former_thunk_p()) && can_be_tail_called(function);
}

/* GCC has set the tail flag unless the thunk adjusts the result. check.cc reports those. */
void mark_thunk_body(cgraph_node *thunk)
{
  const inside_function inside(thunk->decl);
  gcall *call = thunk->callees->call_stmt;
  if (!gimple_call_tail_p(call))
    return;
  gimple_call_set_tail(call, false);
  gimple_call_set_from_thunk(call, false);
  mark_call(call);
  add_attribute(thunk->decl, has_musttail);
  /* ThreadSanitizer would tell its library of the return only after the call. */
  add_no_sanitize_value(thunk->decl, SANITIZE_THREAD);
}

} // namespace

bool is_lambda_entry(tree function)
{
  return DECL_ARTIFICIAL(function) && DECL_NAME(function) &&
         id_equal(DECL_NAME(function), "_FUN") && can_be_tail_called(function);
}

bool is_forwarder(tree function)
{
  return is_lambda_entry(function) || is_thunk(function);
}

void mark_thunks()
{
  cgraph_node *node = nullptr;
  FOR_EACH_DEFINED_FUNCTION (node) {
    if (!is_thunk(node->decl) || !node->callees ||
        !has_attribute(node->callees->callee->function_symbol()->decl, has_musttail))
      continue;
    /* To count a thunk's calls, the profiler would give it a body, after the forms are chosen. */
    add_attribute(node->decl, "no_profile_instrument_function");
    if (!node->thunk)
      mark_thunk_body(node);
  }
}

} // namespace dovetail

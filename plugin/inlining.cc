/* Inlines functions with tail calls, by way of copies.

   A copy for sibling jumps is always_inline, and only the chosen calls name it. It calls only
   copies made before it, so there is no cycle. A copy for ordinary calls is left to GCC's own
   heuristics. */
#include "plugin/inlining.h"

#include "plugin/marks.h"
#include "plugin/padding.h"
#include "plugin/rewrite.h"
#include "plugin/trampoline/trampoline.h"

namespace dovetail
{
namespace
{

constexpr char copied_from[] = "dovetail ordinary"; /* an attribute; its value is the original */

/* For a function that is inline, but not always_inline. */
constexpr unsigned most_statements = 30;

unsigned count_statements()
{
  unsigned count = 0;
  basic_block block = nullptr;
  FOR_EACH_BB_FN (block, cfun)
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
      count += !is_gimple_debug(gsi_stmt(at));
  return count;
}

tree copy_for_jumps(cgraph_node *function)
{
  tree copy = clone_function(function, "inline")->decl;
  for (const char *name : {"noinline", "noipa"})
    drop_attribute(copy, name);
  add_attribute(copy, "always_inline");
  DECL_UNINLINABLE(copy) = false;
  DECL_DECLARED_INLINE_P(copy) = DECL_DISREGARD_INLINE_LIMITS(copy) = true;
  cgraph_node::get(copy)->force_output = false;
  return copy;
}

bool have_same_options(tree one, tree other)
{
  return DECL_FUNCTION_SPECIFIC_TARGET(one) == DECL_FUNCTION_SPECIFIC_TARGET(other) &&
         DECL_FUNCTION_SPECIFIC_OPTIMIZATION(one) == DECL_FUNCTION_SPECIFIC_OPTIMIZATION(other) &&
         comp_type_attributes(TREE_TYPE(one), TREE_TYPE(other)) &&
         targetm.target_option.can_inline_p(one, other);
}

bool can_be_inlined(tree function)
{
  return !DECL_STATIC_CHAIN(function) && !copy_forbidden(DECL_STRUCT_FUNCTION(function)) &&
         tree_inlinable_function_p(function);
}

/* Lets GCC drop a function that was kept only for the plugin's sake. */
void release_if_unused(cgraph_node *function)
{
  if (!function->referred_to_p() && !DECL_PRESERVE_P(function->decl) && !function->no_reorder)
    function->force_output = false;
}

/* An always_inline copy that GCC could not inline at CALL would be an error. */
bool would_fail_to_inline(const cgraph_edge *call, cgraph_node *function)
{
  return has_attribute(function->decl, "always_inline") &&
         (has_attribute(call->caller->decl, "always_inline") ||
          !targetm.target_option.can_inline_p(call->caller->decl, function->decl));
}

/* A call that GCC may make as a jump can be a link of a chain, and is left as it is. */
std::vector<cgraph_edge *> ordinary_calls_of(cgraph_node *function)
{
  std::vector<cgraph_edge *> calls;
  for (cgraph_edge *call = function->callers; call; call = call->next_caller) {
    gcall *statement = call->call_stmt;
    if (statement && call->caller != function && !gimple_call_from_thunk_p(statement) &&
        !may_become_jump(call->caller->decl, statement) && local_callee(statement) == function &&
        !would_fail_to_inline(call, function))
      calls.push_back(call);
  }
  return calls;
}

bool may_be_inlined_at_calls(cgraph_node *function)
{
  const inside_function inside(function->decl);
  return (has_attribute(function->decl, "always_inline") || (optimize && !flag_no_inline)) &&
         can_be_inlined(function->decl);
}

cgraph_node *copy_for_ordinary_calls(cgraph_node *function)
{
  cgraph_node *copy = clone_function(function, "ordinary");
  add_attribute(copy->decl, copied_from, function->decl);
  add_attribute(copy->decl, "noclone");
  add_attribute(copy->decl, "no_icf");
  drop_attribute(copy->decl, has_musttail);
  DECL_NO_INLINE_WARNING_P(copy->decl) = true;
  /* GCC inlines more readily if it can then drop the callee. That holds of the copy only if it
     holds of the original, which has to stay until it is known whether calls come back to it. */
  copy->force_output = !has_attribute(copy->decl, "always_inline") &&
                       !function->will_be_removed_from_program_if_no_direct_calls_p();
  copy->local = !copy->force_output;
  function->force_output = true;

  const inside_function inside(copy->decl);
  for (gcall *call : marked_calls())
    unseal_call(call);
  finish_edits();
  return copy;
}

void redirect_to_originals(cgraph_node *caller)
{
  caller->get_body(); /* which carries out the inlining */
  const inside_function inside(caller->decl);
  for (gcall *call : all_calls()) {
    tree callee = gimple_call_fndecl(call);
    if (tree original = callee ? attribute_value(callee, copied_from) : NULL_TREE) {
      gimple_call_set_fndecl(call, original);
      update_stmt(call);
    }
  }
  finish_edits();
}

/* Puts an ordinary call to FUNCTION in a call's place, and returns its result. */
void replace_call(gcall *call, tree function)
{
  auto_vec<tree> arguments;
  for (unsigned i = 0; i < gimple_call_num_args(call); i++)
    arguments.safe_push(gimple_call_arg(call, i));
  gcall *replacement = gimple_build_call_vec(function, arguments);
  gimple_set_location(replacement, gimple_location(call));
  discard_hiding(call);
  gimple_stmt_iterator at = gsi_for_stmt(call);
  gsi_insert_before(&at, replacement, GSI_SAME_STMT);
  return_result_of(replacement);
}

} // namespace

/* No call in a copy is redirected: a chain that went from copy to copy would never end. */
void offer_ordinary_copies(const std::vector<cgraph_node *> &functions)
{
  std::vector<std::vector<cgraph_edge *>> calls;
  calls.reserve(functions.size());
  for (cgraph_node *function : functions)
    calls.push_back(ordinary_calls_of(function));
  std::vector<cgraph_node *> copies(functions.size());
  for (size_t i = 0; i < functions.size(); i++)
    if (!calls[i].empty() && may_be_inlined_at_calls(functions[i]))
      copies[i] = copy_for_ordinary_calls(functions[i]);

  for (size_t i = 0; i < functions.size(); i++)
    if (copies[i])
      for (cgraph_edge *call : calls[i]) {
        const inside_function inside(call->caller->decl);
        gimple_call_set_fndecl(call->call_stmt, copies[i]->decl);
        update_stmt(call->call_stmt);
        call->redirect_callee(copies[i]);
      }
}

void withdraw_ordinary_copies()
{
  std::vector<cgraph_node *> callers;
  hash_set<cgraph_node *> seen;
  bool is_planned = false;
  cgraph_node *node = nullptr;
  FOR_EACH_DEFINED_FUNCTION (node) {
    is_planned |= has_attribute(node->decl, has_tail_calls);
    if (node->inlined_to || !has_attribute(node->decl, copied_from))
      continue;
    node->force_output = false;
    for (const cgraph_edge *call = node->callers; call; call = call->next_caller) {
      cgraph_node *caller = call->caller->inlined_to ? call->caller->inlined_to : call->caller;
      if (!seen.add(caller))
        callers.push_back(caller);
    }
  }
  if (!is_planned)
    return;
  for (cgraph_node *caller : callers)
    redirect_to_originals(caller);
  FOR_EACH_DEFINED_FUNCTION (node)
    if (has_attribute(node->decl, has_tail_calls))
      release_if_unused(node);
  symtab->remove_unreachable_nodes(dump_file);
}

/* The sanitizers keep track of frames, and are left to see each one. */
void jump_inliner::consider(cgraph_node *function)
{
  tree declaration = function->decl;
  const bool is_forced = has_attribute(declaration, "always_inline");
  const bool is_welcome =
      DECL_DECLARED_INLINE_P(declaration) && !flag_no_inline && !optimize_size && !optimize_debug;
  if (optimize && !flag_sanitize && (is_forced || is_welcome) && !cfun->calls_alloca &&
      can_be_inlined(declaration))
    candidates.put(function, {is_forced, NULL_TREE, 0});
}

/* Returns the size that the caller will have. */
unsigned jump_inliner::inline_into(cgraph_node *caller)
{
  const inside_function inside(caller->decl);
  unsigned size = count_statements();
  bool changed = false;
  for (gcall *call : marked_calls()) {
    cgraph_node *callee = is_routed(call) ? nullptr : local_callee(call);
    const candidate *chosen = callee ? candidates.get(callee) : nullptr;
    if (!chosen || !chosen->copy || !have_same_options(caller->decl, callee->decl))
      continue;
    replace_call(call, chosen->copy);
    size += chosen->size;
    changed = true;
  }
  if (changed)
    finish_edits();
  return size;
}

void jump_inliner::run(const std::vector<cgraph_node *> &bodies)
{
  if (candidates.is_empty())
    return;
  for (cgraph_node *function : bodies)
    if (candidate *entry = candidates.get(function)) {
      entry->size = inline_into(function);
      if (entry->is_forced || entry->size <= most_statements)
        entry->copy = copy_for_jumps(function);
    }
  for (cgraph_node *function : bodies)
    if (!candidates.get(function))
      inline_into(function);
}

} // namespace dovetail

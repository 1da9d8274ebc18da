/* GCC must never inline such a function by its own choice, so it is given an always_inline copy
   that only the chosen calls name. A copy calls only copies made before it, so there is no cycle.
 */
#include "plugin/inlining.h"

#include "plugin/padding.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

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

tree make_copy(cgraph_node *function)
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

} // namespace

/* The sanitizers keep track of frames, and are left to see each one. */
void inliner::consider(cgraph_node *function)
{
  tree declaration = function->decl;
  const bool is_forced = has_attribute(declaration, "always_inline");
  const bool is_welcome =
      DECL_DECLARED_INLINE_P(declaration) && !flag_no_inline && !optimize_size && !optimize_debug;
  if (optimize && !flag_sanitize && (is_forced || is_welcome) && !cfun->calls_alloca &&
      !DECL_STATIC_CHAIN(declaration) && !copy_forbidden(cfun) &&
      tree_inlinable_function_p(declaration))
    candidates.put(function, {is_forced, NULL_TREE, 0});
}

/* Returns the size that the caller will have. */
unsigned inliner::inline_into(cgraph_node *caller)
{
  const inside_function inside(caller->decl);
  unsigned size = count_statements();
  bool changed = false;
  for (gcall *call : marked_calls()) {
    cgraph_node *callee = local_callee(call);
    const candidate *chosen = callee ? candidates.get(callee) : nullptr;
    if (!chosen || !chosen->copy || !have_same_options(caller->decl, callee->decl))
      continue;
    trees arguments;
    for (unsigned i = 0; i < gimple_call_num_args(call); i++)
      arguments.push_back(gimple_call_arg(call, i));
    replace_call(call, chosen->copy, arguments);
    size += chosen->size;
    changed = true;
  }
  if (changed)
    finish_edits();
  return size;
}

void inliner::run(const std::vector<cgraph_node *> &bodies)
{
  if (candidates.is_empty())
    return;
  for (cgraph_node *function : bodies)
    if (candidate *entry = candidates.get(function)) {
      entry->size = inline_into(function);
      /* A trampoline call reads the return address of the function that it was planned in. */
      if ((entry->is_forced || entry->size <= most_statements) &&
          !has_attribute(function->decl, has_bounces))
        entry->copy = make_copy(function);
    }
  for (cgraph_node *function : bodies)
    if (!candidates.get(function))
      inline_into(function);
  for (cgraph_node *function : bodies)
    if (candidates.get(function) && !function->referred_to_p() && !DECL_PRESERVE_P(function->decl))
      function->force_output = false;
}

} // namespace dovetail

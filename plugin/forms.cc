/* Gives each marked call of the unit the cheapest form that is certain: a loop, a sibling jump, a
   jump between padded clones, or the trampoline. It runs once every function is in SSA form and
   before any is optimised, so a call has the same form at every optimisation level. */
#include "plugin/abi.h"
#include "plugin/forwarders.h"
#include "plugin/inlining.h"
#include "plugin/marks.h"
#include "plugin/padding.h"
#include "plugin/plugin.h"
#include "plugin/rewrite.h"
#include "plugin/trampoline/trampoline.h"
#include "plugin/versions.h"

namespace dovetail
{
namespace
{

bool is_only_inline(tree function)
{
  return DECL_EXTERNAL(function) && has_attribute(function, "always_inline");
}

/* A jump needs a definition, and there may be no other. */
void make_static(cgraph_node *node)
{
  DECL_EXTERNAL(node->decl) = TREE_PUBLIC(node->decl) = false;
  DECL_COMDAT(node->decl) = DECL_WEAK(node->decl) = false;
  node->externally_visible = false;
}

/* Inlining would take the function's tail calls out of tail position. Cloning it, merging it with
   a twin or giving it a private convention would change the frame that they were planned for. */
void pin_frame(cgraph_node *node)
{
  tree function = node->decl;
  add_attribute(function, has_tail_calls);
  drop_attribute(function, "always_inline");
  DECL_DISREGARD_INLINE_LIMITS(function) = false;
  DECL_UNINLINABLE(function) = DECL_NO_INLINE_WARNING_P(function) = true;
  add_attribute(function, "noinline");
  add_attribute(function, "no_icf");
  if (!has_attribute(function, "target_clones")) {
    add_attribute(function, "noclone");
    add_attribute(function, "noipa");
  }
  node->local = false;
  node->force_output |= !DECL_EXTERNAL(function) && !TREE_PUBLIC(function);
}

/* Keeps GCC from giving the callee a private convention. */
void pin_callee(const gcall *call)
{
  if (tree callee = known_callee(call))
    cgraph_node::get_create(callee)->ultimate_alias_target()->local = false;
}

/* Why the current function can make no tail call at all, or null. */
const char *caller_obstacle()
{
  if (cfun->calls_setjmp || cfun->has_nonlocal_label)
    return "a longjmp or nonlocal goto may come back to the caller's frame";
  return is_scrubbed(cfun->decl) ? "the caller's stack has to be scrubbed after it" : nullptr;
}

bool can_loop(const gcall *call)
{
  /* The stack that alloca took is freed only by leaving, and ThreadSanitizer has been told that we
     have left. */
  if (cfun->calls_alloca || stdarg_p(TREE_TYPE(cfun->decl)) || sanitize_flags_p(SANITIZE_THREAD))
    return false;
  return local_callee(call) == cgraph_node::get(cfun->decl) && !gimple_call_chain(call);
}

/* Such a callee leaves no call behind, and may have no address. */
bool is_always_inlined(const gcall *call)
{
  tree callee = gimple_call_fndecl(call);
  return callee && has_attribute(callee, "always_inline") && !has_attribute(callee, has_musttail) &&
         DECL_STRUCT_FUNCTION(callee);
}

class form_chooser
{
public:
  explicit form_chooser(const options &chosen) : chosen(chosen)
  {
  }

  void run(const std::vector<cgraph_node *> &marked)
  {
    for (cgraph_node *node : marked)
      if (node->address_taken || node->externally_visible || node->has_aliases_p())
        exposed.add(node);
    std::vector<cgraph_node *> callers;
    for (cgraph_node *node : marked)
      if (prepare(node))
        callers.push_back(node);
    if (seen_error())
      return;

    offer_ordinary_copies(callers);
    for (cgraph_node *node : callers)
      pin_frame(node);
    const std::vector<padded_function> padded = make_padded_clones(callers);
    for (const padded_function &function : padded)
      clones.put(function.original, &function);
    std::vector<cgraph_node *> bodies;
    for (cgraph_node *node : callers) {
      const padded_function *const *function = clones.get(node);
      bodies.push_back(function ? (*function)->clone : node);
      give_forms(bodies.back(), node);
      if (function)
        make_entry(**function);
    }
    if (!seen_error())
      inlining.run(bodies);
  }

private:
  const options &chosen;
  hash_map<cgraph_node *, const padded_function *> clones;
  hash_set<cgraph_node *> exposed; /* noted before hiding takes every callee's address */
  trampolines trampoline;
  jump_inliner inlining;

  /* Checks the function's calls and settles those that need no jump. True if others remain. */
  bool prepare(cgraph_node *node)
  {
    const inside_function inside(node->decl);
    const std::vector<gcall *> calls = marked_calls();
    check_arguments(calls);
    std::vector<gcall *> loops;
    bool remaining = false;
    for (gcall *call : calls) {
      const location_t where = gimple_location(call);
      if (const char *reason = caller_obstacle()) {
        refuse(where, reason);
      } else if (can_loop(call)) {
        loops.push_back(call);
        if (chosen.explain)
          inform(where, "musttail call is a loop: %qD jumps to its own start", node->decl);
      } else if (is_always_inlined(call)) {
        unmark_call(call);
        return_result_of(call);
        if (chosen.explain)
          inform(where, "musttail call is inlined: the callee is %<always_inline%>");
      } else {
        seal_call(call);
        pin_callee(call);
        remaining = true;
      }
    }
    if (!loops.empty())
      make_loop(loops);
    if (remaining)
      inlining.consider(node);
    if (is_only_inline(node->decl))
      make_static(node);
    finish_edits();
    return remaining;
  }

  /* BODY is ORIGINAL or its clone. */
  void give_forms(cgraph_node *body, cgraph_node *original)
  {
    const inside_function inside(body->decl);
    pin_frame(body);
    const HOST_WIDE_INT own = incoming_bytes(original->decl), room = incoming_bytes(body->decl);
    for (gcall *call : marked_calls())
      give_form(call, own, room);
    finish_edits();
    if (has_attribute(body->decl, has_jumps))
      keep_frame_unpoisoned(body->decl);
  }

  tree clone_called(const gcall *call)
  {
    cgraph_node *callee = local_callee(call);
    const padded_function *const *function = callee ? clones.get(callee) : nullptr;
    return function ? (*function)->clone->decl : NULL_TREE;
  }

  /* The caller's signature brings OWN bytes of stack arguments, and its padding makes that ROOM. */
  void give_form(gcall *call, HOST_WIDE_INT own, HOST_WIDE_INT room)
  {
    const location_t where = gimple_location(call);
    tree clone = clone_called(call);
    const HOST_WIDE_INT need =
        clone ? incoming_bytes(clone)
              : lay_out(gimple_call_fntype(call), argument_types(call)).stack_bytes;
    const char *obstacle = jump_obstacle(call, clone ? clone : known_callee(call));
    if (obstacle || need > room) {
      report_trampoline(call, obstacle, need, room);
      trampoline.route(clone ? with_padding(call, clone) : call);
      return;
    }

    if (clone) {
      gasm *hider = hiding_asm(call);
      TREE_VALUE(gimple_asm_input_op(hider, 0)) = build_fold_addr_expr(clone);
      update_stmt(hider);
    }
    add_attribute(cfun->decl, has_jumps);
    if (chosen.explain && need > own)
      inform(where,
             "musttail call is a jump from a padded clone: the callee needs %wd bytes of stack "
             "arguments, and the caller had %wd",
             need, own);
    else if (chosen.explain)
      inform(where,
             "musttail call is a sibling jump: the callee needs %wd bytes of stack arguments, "
             "and the caller has %wd",
             need, own);
  }

  void report_trampoline(const gcall *call, const char *obstacle, HOST_WIDE_INT need,
                         HOST_WIDE_INT room) const
  {
    if (!chosen.strict && !chosen.explain)
      return;
    const char *unpadded = !known_callee(call)  ? "the call is indirect"
                           : local_callee(call) ? "the caller cannot be padded so far"
                                                : "the callee is external or can be interposed";
    char *reason =
        obstacle ? xstrdup(obstacle)
                 : xasprintf("the callee needs " HOST_WIDE_INT_PRINT_DEC
                             " bytes of stack arguments, the caller has " HOST_WIDE_INT_PRINT_DEC
                             ", and %s",
                             need, room, unpadded);
    if (chosen.strict)
      error_at(gimple_location(call), "cannot tail-call without the trampoline: %s", reason);
    else
      inform(gimple_location(call), "musttail call uses the trampoline: %s", reason);
    free(reason);
  }

  /* An entry keeps its frame while the clone runs. If the chain can come round to the entry again,
     those frames would pile up, so it then calls the clone through the trampoline. */
  void make_entry(const padded_function &function)
  {
    tree entry = function.original->decl;
    const inside_function inside(entry);
    add_attribute(entry, "no_profile_instrument_function"); /* the clone has the counts */
    if (function.leaves == escape::marked && exposed.contains(function.original))
      report_entry(entry);
    gcall *call = with_padding(reduce_to_entry(function.clone->decl), function.clone->decl);
    if (function.leaves == escape::never)
      return_result_of(call);
    else
      trampoline.route(call);
    finish_edits();
  }

  void report_entry(tree entry) const
  {
    if (chosen.strict)
      error_at(DECL_SOURCE_LOCATION(entry),
               "cannot tail-call without the trampoline: %qD needs padding, and an indirect or "
               "external tail call may lead back to it",
               entry);
    else if (chosen.explain)
      inform(DECL_SOURCE_LOCATION(entry),
             "%qD enters its padded clone by the trampoline: an indirect or external tail call may "
             "lead back to it",
             entry);
  }
};

} // namespace

void plan_unit(const options &chosen)
{
  mark_thunks();
  std::vector<cgraph_node *> marked;
  cgraph_node *node = nullptr;
  FOR_EACH_FUNCTION_WITH_GIMPLE_BODY (node)
    if (has_attribute(node->decl, has_musttail))
      marked.push_back(node);
  if (!marked.empty())
    warn_if_untested();
  /* The call graph lists the newest function first, and notes should follow the source. */
  form_chooser(chosen).run({marked.rbegin(), marked.rend()});
}

} // namespace dovetail

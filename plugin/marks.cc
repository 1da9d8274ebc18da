/* Marks calls, hides their callees, and sets their tripwires.

   The mark is an attribute on a private copy of the call's function type. Every pass that copies a
   call keeps its type, and no version of GCC gives the attribute a meaning. */
#include "plugin/marks.h"

#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

constexpr char call_mark[] = "dovetail tail call"; /* with the note and the unmarked type */

/* The texts of the asm statements. The first assembles to nothing, and the second not at all. */
constexpr char hiding_text[] = "\t \t";
constexpr char tripwire_text[] = "a musttail call was left as an ordinary call";

tree find_mark(const gcall *call)
{
  tree type = gimple_call_fntype(call);
  tree attribute = type ? lookup_attribute(call_mark, TYPE_ATTRIBUTES(type)) : NULL_TREE;
  return attribute ? TREE_VALUE(attribute) : NULL_TREE;
}

/* A profiler may have put counters, and the ends of blocks, between the call and its tripwire. */
void remove_tripwire(gcall *call)
{
  for (gimple_stmt_iterator at = gsi_for_stmt(call);;) {
    for (; !gsi_end_p(at); gsi_next(&at)) {
      auto *statement = dyn_cast<gasm *>(gsi_stmt(at));
      if (statement && is_tripwire(gimple_asm_string(statement))) {
        gsi_remove(&at, true);
        return;
      }
    }
    if (!single_succ_p(gsi_bb(at)) || !single_pred_p(single_succ(gsi_bb(at))))
      return;
    at = gsi_start_bb(single_succ(gsi_bb(at)));
  }
}

} // namespace

void mark_call(gcall *call, tree note)
{
  unmark_call(call);
  tree type = gimple_call_fntype(call), marked = build_distinct_type_copy(type);
  TYPE_ATTRIBUTES(marked) =
      tree_cons(get_identifier(call_mark), build_tree_list(note, type), TYPE_ATTRIBUTES(type));
  gimple_call_set_fntype(call, marked);
}

void unmark_call(gcall *call)
{
  if (tree mark = find_mark(call))
    gimple_call_set_fntype(call, TREE_VALUE(mark));
}

bool is_marked(const gcall *call)
{
  return find_mark(call);
}

tree note_of(const gcall *call)
{
  return TREE_PURPOSE(find_mark(call));
}

std::vector<gcall *> marked_calls()
{
  std::vector<gcall *> calls = all_calls();
  calls.erase(std::remove_if(calls.begin(), calls.end(), std::not_fn(is_marked)), calls.end());
  return calls;
}

gasm *hide_callee(gcall *call)
{
  /* A function type's qualifiers say const and noreturn. */
  unmark_call(call);
  tree type = build_qualified_type(gimple_call_fntype(call), TYPE_UNQUALIFIED);
  tree pointer = make_ssa_name(build_pointer_type(type));
  gasm *statement = build_asm(hiding_text, pointer, gimple_call_fn(call), false);
  gimple_set_location(statement, gimple_location(call));
  if (gimple_call_flags(call) & ECF_NOTHROW)
    gimple_call_set_nothrow(call, true);
  gimple_call_set_fn(call, pointer);
  gimple_call_set_fntype(call, type);
  mark_call(call);
  return statement;
}

gasm *hiding_asm(const gcall *call)
{
  tree pointer = gimple_call_fn(call);
  if (!pointer || TREE_CODE(pointer) != SSA_NAME)
    return nullptr;
  auto *statement = dyn_cast<gasm *>(SSA_NAME_DEF_STMT(pointer));
  return statement && !strcmp(gimple_asm_string(statement), hiding_text) ? statement : nullptr;
}

tree known_callee(const gcall *call)
{
  const gasm *hider = hiding_asm(call);
  return gimple_call_addr_fndecl(hider ? TREE_VALUE(gimple_asm_input_op(hider, 0))
                                       : gimple_call_fn(call));
}

gasm *build_tripwire(location_t where)
{
  gasm *tripwire = build_asm(tripwire_text, NULL_TREE, NULL_TREE, false);
  gimple_set_location(tripwire, where);
  return tripwire;
}

bool is_tripwire(const char *asm_text)
{
  return !strcmp(asm_text, tripwire_text);
}

void seal_call(gcall *call)
{
  gimple_stmt_iterator at = gsi_for_stmt(call);
  if (!hiding_asm(call))
    gsi_insert_before(&at, hide_callee(call), GSI_SAME_STMT);
  return_result_of(call);
  at = gsi_for_stmt(call);
  gsi_insert_after(&at, build_tripwire(gimple_location(call)), GSI_SAME_STMT);
}

void discard_hiding(gcall *call)
{
  gasm *hider = hiding_asm(call);
  if (!hider)
    return;
  tree pointer = gimple_call_fn(call);
  gimple_call_set_fn(call, unshare_expr(TREE_VALUE(gimple_asm_input_op(hider, 0))));
  update_stmt(call);
  if (!has_zero_uses(pointer))
    return; /* a copy of the call, or the profiler, uses it */
  gimple_stmt_iterator at = gsi_for_stmt(hider);
  gsi_remove(&at, true);
  release_defs(hider);
}

void unseal_call(gcall *call)
{
  remove_tripwire(call);
  discard_hiding(call);
  unmark_call(call);
}

} // namespace dovetail

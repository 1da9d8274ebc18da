/* The last steps for a function that ends in sibling jumps: after the optimisers, each callee comes
   out of hiding and the call gets the tail flag, on which expansion drops the rest of its block. */
#include "plugin/abi.h"
#include "plugin/marks.h"
#include "plugin/plugin.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

/* Expansion deletes a pure call whose result is unused, open-codes a built-in and refuses to jump
   to a function that does not return, or that was defined within the caller. It is shown another
   declaration of the same symbol. */
tree plain_declaration(tree callee)
{
  constexpr int special = ECF_CONST | ECF_PURE | ECF_NORETURN;
  if (!(flags_from_decl_or_type(callee) & special) && !fndecl_built_in_p(callee) &&
      !decl_function_context(callee))
    return callee;
  rtx symbol = DECL_RTL(callee);
  tree plain = copy_node(callee);
  SET_DECL_RTL(plain, symbol);
  DECL_CONTEXT(plain) = NULL_TREE;
  TREE_READONLY(plain) = DECL_PURE_P(plain) = TREE_THIS_VOLATILE(plain) = false;
  DECL_LOOPING_CONST_OR_PURE_P(plain) = false;
  TREE_TYPE(plain) = build_qualified_type(TREE_TYPE(callee), TYPE_UNQUALIFIED);
  set_decl_built_in_function(plain, NOT_BUILT_IN, 0);
  return plain;
}

void reveal_callee(gcall *call)
{
  const gasm *hider = hiding_asm(call);
  if (!hider)
    return;
  tree &hidden = TREE_VALUE(gimple_asm_input_op(hider, 0));
  if (tree callee = known_callee(call)) {
    callee = plain_declaration(callee);
    if (!target_can_jump(call, callee))
      return; /* as for a call through i686's PLT: the pointer stays */
    hidden = build_fold_addr_expr(callee);
  } else if (TREE_CODE(hidden) != SSA_NAME) {
    return;
  }
  discard_hiding(call);
}

/* Expansion gives up on a jump if it would have to store the result. */
void drop_result(gcall *call)
{
  tree result = gimple_call_lhs(call);
  gimple_call_set_lhs(call, NULL_TREE);
  update_stmt(call);
  gimple_stmt_iterator at = gsi_for_stmt(call);
  if (result && TREE_CODE(result) == SSA_NAME)
    gsi_insert_after(&at, gimple_build_assign(result, build_zero_cst(TREE_TYPE(result))),
                     GSI_SAME_STMT);
}

/* Whether some scalar parameter is read from its incoming slot at each use. */
bool has_scalar_in_slot()
{
  for (tree parameter = DECL_ARGUMENTS(cfun->decl); parameter; parameter = DECL_CHAIN(parameter))
    if (is_gimple_reg(parameter) && !use_register_for_decl(parameter))
      return true;
  return false;
}

/* The value, after a trip through a new variable in memory, unless it cannot be in a slot. */
tree detached(tree value, bool scalars_too, gimple_stmt_iterator *before)
{
  const bool is_scalar = is_gimple_reg_type(TREE_TYPE(value));
  if (is_scalar ? !scalars_too || TREE_CODE(value) != SSA_NAME : VAR_P(value))
    return value;
  tree home = create_tmp_var(TYPE_MAIN_VARIANT(TREE_TYPE(value)));
  DECL_NOT_GIMPLE_REG_P(home) = is_scalar;
  gsi_insert_before(before, gimple_build_assign(home, value), GSI_SAME_STMT);
  if (!is_scalar)
    return home;
  tree copy = make_ssa_name(TREE_TYPE(value));
  gsi_insert_before(before, gimple_build_assign(copy, home), GSI_SAME_STMT);
  return copy;
}

/* The jump overwrites the incoming slots, so nothing may still have to be read from them. The
   barrier keeps GCC from delaying a load into the call. */
void read_arguments_first(gcall *call)
{
  if (!lay_out(gimple_call_fntype(call), argument_types(call)).stack_bytes)
    return;
  gimple_stmt_iterator at = gsi_for_stmt(call);
  const bool scalars_too = has_scalar_in_slot();
  gimple_call_set_fn(call, detached(gimple_call_fn(call), scalars_too, &at));
  for (unsigned i = 0; i < gimple_call_num_args(call); i++)
    gimple_call_set_arg(call, i, detached(gimple_call_arg(call, i), scalars_too, &at));
  update_stmt(call);
  gsi_insert_before(&at, build_asm("", NULL_TREE, NULL_TREE, true), GSI_SAME_STMT);
}

} // namespace

/* AddressSanitizer poisons parts of a frame on entry and clears them only on return, so a jump
   would leave them poisoned. Such a function gets no red zones; its accesses are still checked. */
void keep_frame_unpoisoned(tree function)
{
  if (!sanitize_flags_p(SANITIZE_ADDRESS | SANITIZE_HWADDRESS, function))
    return;
  gcc_options settings = global_options;
  settings.x_param_asan_stack = settings.x_param_asan_protect_allocas = false;
  settings.x_param_hwasan_instrument_stack = settings.x_param_hwasan_instrument_allocas = false;
  DECL_FUNCTION_SPECIFIC_OPTIMIZATION(function) =
      build_optimization_node(&settings, &global_options_set);
}

void drop_poison_marks()
{
  if (!sanitize_flags_p(SANITIZE_ADDRESS | SANITIZE_HWADDRESS))
    return;
  basic_block block = nullptr;
  FOR_EACH_BB_FN (block, cfun)
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at);) {
      gimple *statement = gsi_stmt(at);
      if (gimple_call_internal_p(statement, IFN_ASAN_MARK) ||
          gimple_call_internal_p(statement, IFN_HWASAN_MARK)) {
        unlink_stmt_vdef(statement);
        gsi_remove(&at, true);
        release_defs(statement);
      } else {
        gsi_next(&at);
      }
    }
}

/* Tail-recursion elimination turns `return 1 + f(n - 1)` into a loop with an accumulator, which it
   adds in at each return. Neither a jump nor a trampoline call comes back to have it added. */
bool current_pass_loses_results()
{
  if (!cfun || !current_pass || !has_attribute(cfun->decl, has_tail_calls) ||
      (strcmp(current_pass->name, "tailr") != 0 && strcmp(current_pass->name, "tailc") != 0))
    return false;
  const std::vector<gcall *> calls = all_calls();
  return std::any_of(calls.begin(), calls.end(), [](const gcall *call) {
    tree callee = gimple_call_fndecl(call);
    return callee && gimple_call_lhs(call) && recursive_call_p(cfun->decl, callee);
  });
}

void force_jumps()
{
  cfun->tail_call_marked = true;
  for (gcall *call : marked_calls()) {
    reveal_callee(call);
    drop_result(call);
    read_arguments_first(call);
    gimple_call_set_tail(call, true);
    gimple_call_set_must_tail(call, true);
  }
  if (need_ssa_update_p(cfun))
    update_ssa(TODO_update_ssa_only_virtuals);
  suspend_overlap_watch();
}

/* The registers that a jump uses change when the epilogue is added. GCC expects no jump in
   unoptimised code, and there leaves its data-flow records stale for the target's last pass. */
void rescan_jumps()
{
  if (!optimize)
    df_update_entry_exit_and_calls();
}

} // namespace dovetail

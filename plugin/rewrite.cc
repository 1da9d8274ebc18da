/* The edits that rewrite.h describes. Those in SSA form leave virtual operands, unreachable blocks
   and the call graph stale, and finish_edits repairs all three at once. */
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

vec<tree, va_gc> *asm_operand(const char *constraint, tree value)
{
  vec<tree, va_gc> *operands = nullptr;
  tree text = build_string(strlen(constraint) + 1, constraint);
  if (value)
    vec_safe_push(operands, build_tree_list(build_tree_list(NULL_TREE, text), value));
  return operands;
}

/* Makes the statement the last of a block with no successors. */
basic_block cut_after(gimple *statement)
{
  basic_block block = gimple_bb(statement);
  split_block(block, statement);
  while (EDGE_COUNT(block->succs))
    remove_edge(EDGE_SUCC(block, 0));
  return block;
}

void append_return(gcall *call, tree value)
{
  gimple_call_set_ctrl_altering(call, false);
  basic_block block = cut_after(call);
  greturn *exit = gimple_build_return(value);
  gimple_set_location(exit, gimple_location(call));
  suppress_warning(exit);
  gimple_stmt_iterator end = gsi_last_bb(block);
  gsi_insert_after(&end, exit, GSI_NEW_STMT);
  make_single_succ_edge(block, EXIT_BLOCK_PTR_FOR_FN(cfun), 0);
}

bool does_work(gimple *statement)
{
  if (is_gimple_assign(statement))
    return !gimple_assign_single_p(statement) && !gimple_assign_cast_p(statement);
  return is_gimple_call(statement) || is_a<gasm *>(statement);
}

/* Whether nothing but a few copies comes between the call and a return. */
bool is_last_act(gcall *call)
{
  constexpr int most_steps = 16;
  gimple_stmt_iterator at = gsi_for_stmt(call);
  gsi_next(&at);
  for (int steps = 0; steps < most_steps; steps++) {
    while (!gsi_end_p(at) && is_gimple_debug(gsi_stmt(at)))
      gsi_next(&at);
    if (gsi_end_p(at)) {
      if (!single_succ_p(gsi_bb(at)))
        return false;
      at = gsi_after_labels(single_succ(gsi_bb(at)));
    } else if (is_a<greturn *>(gsi_stmt(at))) {
      return true;
    } else if (does_work(gsi_stmt(at))) {
      return false;
    } else {
      gsi_next(&at);
    }
  }
  return false;
}

/* The argument as a value of its parameter's type: C passes small integers widened. */
tree as_parameter(gcall *call, unsigned index, tree parameter)
{
  tree value = gimple_call_arg(call, index), type = TREE_TYPE(parameter);
  if (useless_type_conversion_p(type, TREE_TYPE(value)))
    return value;
  tree narrowed = make_ssa_name(TYPE_MAIN_VARIANT(type));
  gimple_stmt_iterator at = gsi_for_stmt(call);
  gsi_insert_before(&at, gimple_build_assign(narrowed, NOP_EXPR, value), GSI_SAME_STMT);
  return narrowed;
}

/* Makes every use of the parameter read a merge at the loop's head. Null if it needs none. */
gphi *merge_parameter(tree parameter, edge entry)
{
  tree used = is_gimple_reg(parameter) ? ssa_default_def(cfun, parameter) : NULL_TREE;
  if (!used)
    return nullptr;
  tree incoming = make_ssa_name(parameter, SSA_NAME_DEF_STMT(used));
  set_ssa_default_def(cfun, parameter, incoming);
  gphi *merge = create_phi_node(used, entry->dest);
  add_phi_arg(merge, incoming, entry, UNKNOWN_LOCATION);
  return merge;
}

} // namespace

void refuse(location_t where, const char *reason)
{
  error_at(where, "cannot tail-call: %s", reason);
}

bool has_attribute(tree function, const char *name)
{
  return lookup_attribute(name, DECL_ATTRIBUTES(function));
}

tree attribute_value(tree function, const char *name)
{
  tree attribute = lookup_attribute(name, DECL_ATTRIBUTES(function));
  return attribute ? TREE_VALUE(attribute) : NULL_TREE;
}

void add_attribute(tree function, const char *name, tree value)
{
  if (!has_attribute(function, name))
    DECL_ATTRIBUTES(function) = tree_cons(get_identifier(name), value, DECL_ATTRIBUTES(function));
}

/* The list may be shared with other declarations. */
void drop_attribute(tree function, const char *name)
{
  DECL_ATTRIBUTES(function) = remove_attribute(name, copy_list(DECL_ATTRIBUTES(function)));
}

cgraph_node *clone_function(cgraph_node *original, const char *suffix)
{
  tree attributes = DECL_ATTRIBUTES(original->decl);
  drop_attribute(original->decl, "noclone");
  cgraph_node *clone =
      original->create_version_clone_with_body(vNULL, nullptr, nullptr, nullptr, nullptr, suffix);
  DECL_ATTRIBUTES(original->decl) = attributes;
  /* gcov leaves out the counts of an artificial function. */
  if (clone)
    DECL_ARTIFICIAL(clone->decl) = DECL_ARTIFICIAL(original->decl);
  return clone;
}

inside_function::inside_function(tree function)
{
  push_cfun(DECL_STRUCT_FUNCTION(function));
}

inside_function::~inside_function()
{
  pop_cfun();
}

std::vector<gcall *> all_calls()
{
  std::vector<gcall *> calls;
  basic_block block = nullptr;
  FOR_EACH_BB_FN (block, cfun)
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
      if (auto *call = dyn_cast<gcall *>(gsi_stmt(at)))
        calls.push_back(call);
  return calls;
}

bool may_become_jump(tree caller, gcall *call)
{
  return opt_for_fn(caller, flag_optimize_sibling_calls) && is_last_act(call);
}

void leave_lto()
{
  if (flag_lto)
    flag_whole_program = false; /* it spoke of the link, not of this unit */
  flag_lto = nullptr;
  flag_generate_lto = false;
}

const rtx_insn *without_delay_slots(const rtx_insn *instruction)
{
  const auto *sequence =
      INSN_P(instruction) ? dyn_cast<rtx_sequence *>(PATTERN(instruction)) : nullptr;
  return sequence ? sequence->insn(0) : instruction;
}

tree called_expression(const rtx_insn *call)
{
  rtx operation = get_call_rtx_from(call);
  return operation ? MEM_EXPR(XEXP(operation, 0)) : NULL_TREE;
}

gasm *build_asm(const char *text, tree output, tree input, bool clobbers_memory)
{
  vec<tree, va_gc> *clobbers = nullptr;
  if (clobbers_memory)
    vec_safe_push(clobbers, build_tree_list(NULL_TREE, build_string(sizeof "memory", "memory")));
  gasm *statement = gimple_build_asm_vec(text, asm_operand(output ? "0" : "r", input),
                                         asm_operand("=r", output), clobbers, nullptr);
  gimple_asm_set_volatile(statement, true);
  if (output && TREE_CODE(output) == SSA_NAME)
    SSA_NAME_DEF_STMT(output) = statement;
  return statement;
}

void return_result_of(gcall *call)
{
  tree result = DECL_RESULT(current_function_decl);
  tree type = TREE_TYPE(TREE_TYPE(current_function_decl));
  tree value = NULL_TREE;
  if (DECL_BY_REFERENCE(result)) {
    value = get_or_create_ssa_default_def(cfun, result);
    gimple_call_set_lhs(call, build_simple_mem_ref(value));
    gimple_call_set_return_slot_opt(call, true);
  } else if (!VOID_TYPE_P(type)) {
    const bool in_place = !is_gimple_reg_type(type) && aggregate_value_p(result, cfun->decl);
    type = TYPE_MAIN_VARIANT(type);
    value = in_place                   ? result
            : is_gimple_reg_type(type) ? make_ssa_name(type)
                                       : create_tmp_var(type);
    gimple_call_set_lhs(call, value);
    gimple_call_set_return_slot_opt(call, in_place);
  }
  update_stmt(call);
  append_return(call, value);
}

void make_loop(const std::vector<gcall *> &calls)
{
  basic_block head = split_edge(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(cfun)));
  edge entry = single_succ_edge(split_edge(single_pred_edge(head)));
  std::vector<gphi *> merges;
  for (tree parameter = DECL_ARGUMENTS(cfun->decl); parameter; parameter = DECL_CHAIN(parameter))
    merges.push_back(merge_parameter(parameter, entry));

  count_first_line(head);

  for (gcall *call : calls) {
    edge back = make_single_succ_edge(cut_after(call), head, EDGE_FALLTHRU);
    back->goto_locus = gimple_location(call);
    gimple_stmt_iterator at = gsi_for_stmt(call);
    tree parameter = DECL_ARGUMENTS(cfun->decl);
    for (unsigned i = 0; parameter; parameter = DECL_CHAIN(parameter), i++) {
      tree value = as_parameter(call, i, parameter);
      if (merges[i]) {
        add_phi_arg(merges[i], value, back, gimple_location(call));
      } else if (!is_gimple_reg(parameter)) {
        TREE_READONLY(parameter) = false;
        gsi_insert_before(&at, gimple_build_assign(parameter, value), GSI_SAME_STMT);
      }
    }
    unlink_stmt_vdef(call);
    gsi_remove(&at, true);
    release_defs(call);
  }
}

void finish_edits()
{
  free_dominance_info(CDI_DOMINATORS);
  if (current_loops)
    loops_state_set(LOOPS_NEED_FIXUP);
  mark_virtual_operands_for_renaming(cfun);
  cleanup_tree_cfg(TODO_update_ssa);
  if (need_ssa_update_p(cfun))
    update_ssa(TODO_update_ssa);
  free_dominance_info(CDI_DOMINATORS);
  cgraph_edge::rebuild_edges();
}

} // namespace dovetail

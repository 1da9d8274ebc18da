/* Builds the trampoline's GIMPLE: its helper functions, and the code at each call.

   A function is built as the gimplifier would have left it, so no front end has a say in it, and
   GCC lowers it and puts it into SSA form when the current pass ends. */
#include "plugin/trampoline/builder.h"

#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

void declare_result(tree function, tree type)
{
  /* A class that cannot be copied bit by bit is built through a hidden reference. */
  const bool by_reference = TREE_ADDRESSABLE(type);
  tree result = build_decl(UNKNOWN_LOCATION, RESULT_DECL, NULL_TREE,
                           by_reference ? build_reference_type(type) : type);
  DECL_BY_REFERENCE(result) = by_reference;
  DECL_ARTIFICIAL(result) = DECL_IGNORED_P(result) = true;
  DECL_CONTEXT(result) = function;
  DECL_RESULT(function) = result;
}

void declare_parameters(tree function, const trees &types)
{
  tree *link = &DECL_ARGUMENTS(function);
  for (tree type : types) {
    tree parameter = build_decl(UNKNOWN_LOCATION, PARM_DECL, NULL_TREE, type);
    DECL_ARG_TYPE(parameter) = type;
    DECL_ARTIFICIAL(parameter) = DECL_IGNORED_P(parameter) = true;
    DECL_CONTEXT(parameter) = function;
    *link = parameter;
    link = &DECL_CHAIN(parameter);
  }
}

} // namespace

tree declare_helper(const char *name, tree result, const trees &parameters)
{
  tree user = current_function_decl;
  tree type = build_function_type_array(result, static_cast<int>(parameters.size()),
                                        const_cast<tree *>(parameters.data()));
  tree identifier = clone_function_name_numbered("dovetail", name);
  tree function = build_decl(DECL_SOURCE_LOCATION(user), FUNCTION_DECL, identifier, type);
  SET_DECL_ASSEMBLER_NAME(function, identifier);
  TREE_STATIC(function) = TREE_USED(function) = true;
  DECL_ARTIFICIAL(function) = DECL_IGNORED_P(function) = true;
  DECL_INITIAL(function) = make_node(BLOCK);
  BLOCK_SUPERCONTEXT(DECL_INITIAL(function)) = function;
  declare_result(function, result);
  declare_parameters(function, parameters);

  DECL_FUNCTION_SPECIFIC_TARGET(function) = DECL_FUNCTION_SPECIFIC_TARGET(user);
  DECL_FUNCTION_SPECIFIC_OPTIMIZATION(function) = DECL_FUNCTION_SPECIFIC_OPTIMIZATION(user);
  DECL_NO_INSTRUMENT_FUNCTION_ENTRY_EXIT(function) = true;
  add_attribute(function, "no_sanitize", build_int_cst(unsigned_type_node, UINT_MAX));
  add_attribute(function, "no_sanitize_coverage");
  add_attribute(function, "no_profile_instrument_function");
  add_attribute(function, "no_stack_protector");
  suppress_warning(function);
  return function;
}

function_builder::function_builder(tree helper) : function(helper)
{
  push_struct_function(function);
  init_tree_ssa(cfun);
  for (tree parameter = DECL_ARGUMENTS(function); parameter; parameter = DECL_CHAIN(parameter))
    parameter_list.push_back(parameter);

  tree type = TREE_TYPE(TREE_TYPE(function));
  if (VOID_TYPE_P(type))
    return;
  const bool in_place =
      !is_gimple_reg_type(type) && aggregate_value_p(DECL_RESULT(function), function);
  result = in_place ? DECL_RESULT(function) : variable(type);
}

function_builder::~function_builder()
{
  gimple_seq whole = nullptr;
  gimple_seq_add_stmt(&whole, gimple_build_bind(variables, body, DECL_INITIAL(function)));
  gimple_set_body(function, whole);
  cfun->curr_properties = PROP_gimple_any;
  pop_cfun();
  cgraph_node::add_new_function(function, false);
}

tree builder::word()
{
  return pointer_sized_int_node;
}

tree builder::constant(HOST_WIDE_INT value)
{
  return build_int_cst(word(), value);
}

void builder::add(gimple *statement)
{
  suppress_warning(statement);
  gimple_seq_add_stmt_without_update(&body, statement);
}

tree builder::variable(tree type)
{
  tree created = create_tmp_var_raw(type);
  DECL_CONTEXT(created) = current_function_decl;
  DECL_SEEN_IN_BIND_EXPR_P(created) = true;
  suppress_warning(created);
  DECL_CHAIN(created) = variables;
  return variables = created;
}

tree builder::copy(tree type, tree value)
{
  tree target = variable(type);
  add(gimple_build_assign(target, value));
  return target;
}

tree builder::convert(tree type, tree value)
{
  tree target = variable(type);
  add(gimple_build_assign(target, NOP_EXPR, value));
  return target;
}

tree builder::compute(tree_code code, tree left, tree right)
{
  tree target = variable(TREE_TYPE(left));
  add(gimple_build_assign(target, code, left, right));
  return target;
}

tree builder::allocate(tree bytes)
{
  tree block = variable(ptr_type_node);
  gcall *call =
      gimple_build_call(builtin_decl_explicit(BUILT_IN_ALLOCA), 1, convert(size_type_node, bytes));
  gimple_call_set_lhs(call, block);
  add(call);
  add(build_asm("", NULL_TREE, block, false)); /* it is wanted for where it moves the stack */
  return convert(word(), block);
}

tree builder::memory(tree type, tree pointer, HOST_WIDE_INT offset, unsigned alignment)
{
  if (TYPE_ALIGN_UNIT(type) > alignment)
    type = build_aligned_type(type, alignment * BITS_PER_UNIT);
  tree aliases_all = build_pointer_type_for_mode(char_type_node, ptr_mode, true);
  return build2(MEM_REF, type, pointer, build_int_cst(aliases_all, offset));
}

tree builder::new_label()
{
  return create_artificial_label(UNKNOWN_LOCATION);
}

void builder::place(tree label)
{
  add(gimple_build_label(label));
}

void builder::jump_if(tree_code code, tree left, tree right, tree label)
{
  tree otherwise = new_label();
  add(gimple_build_cond(code, left, right, label, otherwise));
  place(otherwise);
}

gcall *builder::call(tree type, tree callee, const trees &arguments, tree result)
{
  auto_vec<tree> operands;
  for (tree argument : arguments)
    operands.safe_push(argument);
  gcall *statement = gimple_build_call_vec(callee, operands);
  gimple_call_set_fntype(statement, type);
  gimple_call_set_lhs(statement, result);
  gimple_call_set_nocf_check(statement, lookup_attribute("nocf_check", TYPE_ATTRIBUTES(type)));
  add(statement);
  return statement;
}

basic_block builder::replace(gimple *statement)
{
  for (tree variable = variables; variable; variable = DECL_CHAIN(variable))
    add_local_decl(cfun, variable);
  for (gimple_stmt_iterator at = gsi_start(body); !gsi_end_p(at); gsi_next(&at)) {
    gimple_set_location(gsi_stmt(at), gimple_location(statement));
    update_stmt(gsi_stmt(at));
  }
  basic_block before = gimple_bb(statement);
  gimple_stmt_iterator at = gsi_for_stmt(statement);
  gimple_find_sub_bbs(body, &at);
  at = gsi_for_stmt(statement);
  unlink_stmt_vdef(statement);
  gsi_remove(&at, true);
  release_defs(statement);
  return before->next_bb;
}

gcall *function_builder::call_for_result(tree type, tree callee, const trees &arguments)
{
  const bool in_place = result == DECL_RESULT(function);
  gcall *statement =
      call(type, callee, arguments,
           in_place && DECL_BY_REFERENCE(result) ? build_simple_mem_ref(result) : result);
  gimple_call_set_return_slot_opt(statement, in_place);
  return statement;
}

void function_builder::add_return()
{
  add(gimple_build_return(result));
}

} // namespace dovetail

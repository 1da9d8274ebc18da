/* Lays out a call's arguments, and predicts whether GCC will make it a sibling call.

   The order of the questions, and their arguments, follow expand_call in GCC's calls.cc. Calls are
   laid out by their type alone, because forms.cc keeps both ends of a jump from being given a
   private convention. If GCC should refuse a jump after all, the must-tail flag makes that an
   error. */
#include "plugin/abi.h"

#include "lowering/trampoline.h"
#include "plugin/preserve_none.h"
#include "plugin/versions.h"

namespace dovetail
{
namespace
{

int register_home_bytes([[maybe_unused]] tree function_type)
{
#ifdef REG_PARM_STACK_SPACE
  return REG_PARM_STACK_SPACE(function_type);
#else
  return 0;
#endif
}

bool returns_in_memory(tree function_type)
{
  return aggregate_value_p(TREE_TYPE(function_type), function_type);
}

void append_passed(trees &passed, tree type)
{
  if (TREE_CODE(type) == COMPLEX_TYPE && targetm.calls.split_complex_arg &&
      targetm.calls.split_complex_arg(type))
    passed.insert(passed.end(), 2, TREE_TYPE(type));
  else if (RECORD_OR_UNION_TYPE_P(type) && TYPE_TRANSPARENT_AGGR(type))
    passed.push_back(TREE_TYPE(first_field(type)));
  else
    passed.push_back(type);
}

/* The arguments as the target sees them, and how many of them the prototype names. */
trees passed_types(tree function_type, const trees &arguments, size_t &named)
{
  trees passed;
  if (returns_in_memory(function_type) && !targetm.calls.struct_value_rtx(function_type, 0))
    passed.push_back(ptr_type_node);
  const size_t declared =
      stdarg_p(function_type) ? list_length(TYPE_ARG_TYPES(function_type)) : arguments.size();
  named = passed.size();
  for (size_t i = 0; i < arguments.size(); i++) {
    append_passed(passed, arguments[i]);
    if (i < declared)
      named = passed.size();
  }
  return passed;
}

const char *result_obstacle(tree function_type)
{
  tree result = TREE_TYPE(function_type);
  if (VOID_TYPE_P(result))
    return nullptr;
  if (returns_in_memory(function_type) || returns_in_memory(TREE_TYPE(current_function_decl)))
    return "the result is returned in memory";
  if (TYPE_MODE(result) != BLKmode && targetm.calls.return_in_msb(result))
    return "the result has to be shifted in its register";
  return nullptr;
}

} // namespace

trees argument_types(const gcall *call)
{
  trees types;
  for (unsigned i = 0; i < gimple_call_num_args(call); i++)
    types.push_back(TYPE_MAIN_VARIANT(TREE_TYPE(gimple_call_arg(call, i))));
  return types;
}

trees parameter_types(tree function)
{
  trees types;
  for (tree parameter = DECL_ARGUMENTS(function); parameter; parameter = DECL_CHAIN(parameter))
    types.push_back(DECL_ARG_TYPE(parameter));
  return types;
}

argument_layout lay_out(tree function_type, const trees &arguments)
{
  size_t named = 0;
  const trees passed = passed_types(function_type, arguments, named);
  const int home_bytes = register_home_bytes(function_type);

  CUMULATIVE_ARGS state;
  INIT_CUMULATIVE_ARGS(state, function_type, NULL_RTX, NULL_TREE, static_cast<int>(named));
  const cumulative_args_t so_far = pack_cumulative_args(&state);
  if (stdarg_p(function_type) && !targetm.calls.strict_argument_naming(so_far))
    named = targetm.calls.pretend_outgoing_varargs_named(so_far) ? passed.size() : named - 1;

  argument_layout layout = {};
  args_size total = {};
  for (size_t i = 0; i < passed.size(); i++) {
    function_arg_info argument(passed[i], i < named);
    layout.has_copy |= apply_pass_by_reference_rules(&state, argument);
    int is_unsigned = TYPE_UNSIGNED(argument.type);
    argument.mode = promote_function_mode(argument.type, TYPE_MODE(argument.type), &is_unsigned,
                                          function_type, 0);
    const bool in_register = targetm.calls.function_arg(so_far, argument);
    const int partial = in_register ? targetm.calls.arg_partial_bytes(so_far, argument) : 0;
    const bool on_stack = targetm.calls.must_pass_in_stack(argument);
    if (!in_register || partial || home_bytes > 0 || on_stack) {
      locate_and_pad_arg_data place = {};
      locate_and_pad_parm(argument.mode, argument.type, in_register, home_bytes,
                          on_stack ? 0 : partial, NULL_TREE, &total, &place);
      total.constant += place.size.constant;
    }
    argument.mode = TYPE_MODE(argument.type);
    targetm.calls.function_arg_advance(so_far, argument);
  }
  layout.stack_bytes = MAX(constant_lower_bound(total.constant), home_bytes);
  layout.popped_bytes = constant_lower_bound(
      targetm.calls.return_pops_args(NULL_TREE, function_type, total.constant));
  return layout;
}

HOST_WIDE_INT incoming_bytes(tree function)
{
  return lay_out(TREE_TYPE(function), parameter_types(function)).stack_bytes;
}

bool target_can_jump(const gcall *call, tree callee)
{
  tree type = gimple_call_fntype(call);
  tree pointer = build_pointer_type(type);
  tree address =
      callee ? build1(NOP_EXPR, pointer, build_fold_addr_expr(callee)) : build_zero_cst(pointer);
  tree expression = build_call_nary(TREE_TYPE(type), address, 0);

  /* The hook reads what expansion would have set up: which registers the arguments have left
     free, and the caller's convention. */
  lay_out(type, argument_types(call));
  const predefined_function_abi *saved = crtl->abi;
  crtl->abi = &fndecl_abi(current_function_decl).base_abi();
  const bool allowed = targetm.function_ok_for_sibcall(callee, expression);
  crtl->abi = saved;
  return allowed;
}

const char *jump_obstacle(const gcall *call, tree callee)
{
  tree type = gimple_call_fntype(call), caller_type = TREE_TYPE(current_function_decl);
  if (const char *reason = result_obstacle(type))
    return reason;
  const argument_layout ours = lay_out(caller_type, parameter_types(current_function_decl));
  const argument_layout theirs = lay_out(type, argument_types(call));
  if (theirs.has_copy)
    return "an argument is passed as the address of a copy";
  if (preserves_none(type) && !preserves_none(caller_type))
    return "the callee is preserve_none, and the caller has registers to restore";
  if (stdarg_p(caller_type))
    return "the caller is variadic";
  if (ours.popped_bytes != theirs.popped_bytes)
    return "caller and callee pop different amounts of stack";
  if (register_home_bytes(type) != register_home_bytes(caller_type))
    return "caller and callee have different conventions";

  /* A static chain may take the register that an indirect jump needs. */
  if (has_sibcall_epilogue() && ((!gimple_call_chain(call) && target_can_jump(call, NULL_TREE)) ||
                                 (callee && target_can_jump(call, callee))))
    return nullptr;
  return callee ? "the target cannot jump to this function"
                : "the target cannot jump through a pointer here";
}

unsigned result_kind(tree function_type)
{
  tree result = TREE_TYPE(function_type);
  if (VOID_TYPE_P(result))
    return DVT_RESULT_KIND_VOID;
  const auto size = static_cast<unsigned>(int_size_in_bytes(result));
  if (returns_in_memory(function_type))
    return dvt_result_kind_in_memory(size);

  rtx place = hard_function_value(result, NULL_TREE, function_type, 0);
  unsigned registers[2] = {REG_P(place) ? REGNO(place) : 0, 0};
  if (GET_CODE(place) == PARALLEL)
    for (int i = 0; i < MIN(XVECLEN(place, 0), 2); i++)
      registers[i] = REGNO(XEXP(XVECEXP(place, 0, i), 0));
  return dvt_result_kind_in_registers(size, registers[0], registers[1]);
}

} // namespace dovetail

/* Makes the padded clones, sized by a fixpoint over the graph of direct tail calls.

   A function's need is the most stack that any chain of direct jumps from it passes. Since a
   caller's need is never less than its callee's, a jump finds the callee's padding already there,
   and does not write it: only a call that makes a new frame has to pass it. */
#include "plugin/padding.h"

#include "plugin/abi.h"
#include "plugin/fixpoint.h"
#include "plugin/marks.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

/* Each word of padding is a parameter, and a store on entry. Larger calls use the trampoline. */
constexpr HOST_WIDE_INT most_padding_bytes = 4096;

/* Functions with a number each, which flows from callees to their callers. */
class call_graph
{
public:
  void raise(cgraph_node *function, uint64_t value)
  {
    const uint32_t node = number(function);
    values[node] = MAX(values[node], value);
  }

  void link(cgraph_node *caller, cgraph_node *callee)
  {
    from.push_back(number(caller));
    to.push_back(number(callee));
  }

  void solve()
  {
    if (!dvt_plugin_fixpoint(values.size(), values.data(), from.size(), from.data(), to.data()))
      fatal_error(UNKNOWN_LOCATION, "out of memory in the Dovetail plugin");
  }

  uint64_t value(cgraph_node *function)
  {
    const uint32_t node = number(function);
    return values[node];
  }

  const std::vector<cgraph_node *> &functions() const
  {
    return nodes;
  }

private:
  hash_map<cgraph_node *, uint32_t> numbers;
  std::vector<cgraph_node *> nodes;
  std::vector<uint64_t> values;
  std::vector<uint32_t> from, to;

  uint32_t number(cgraph_node *function)
  {
    bool known = false;
    uint32_t &node = numbers.get_or_insert(function, &known);
    if (!known) {
      node = values.size();
      values.push_back(0);
      nodes.push_back(function);
    }
    return node;
  }
};

bool can_be_padded(tree function)
{
  tree type = TREE_TYPE(function);
  return !stdarg_p(type) && !DECL_STATIC_CHAIN(function) && !DECL_EXTERNAL(function) &&
         !has_attribute(function, "target_clones") && !has_attribute(function, "naked") &&
         !copy_forbidden(DECL_STRUCT_FUNCTION(function)) &&
         !targetm.calls.return_pops_args(NULL_TREE, type, UNITS_PER_WORD).coeffs[0];
}

/* Whether GCC may turn one of the function's other calls into a jump. */
bool has_unmarked_jump(const cgraph_node *function)
{
  for (const cgraph_edge *calls : {function->callees, function->indirect_calls})
    for (const cgraph_edge *call = calls; call; call = call->next_callee)
      if (!is_marked(call->call_stmt) && may_become_jump(function->decl, call->call_stmt))
        return true;
  return false;
}

void add_to_call_graphs(cgraph_node *caller, call_graph &needs, call_graph &escapes)
{
  const inside_function inside(caller->decl);
  const bool paddable = can_be_padded(caller->decl);
  for (const gcall *call : marked_calls()) {
    cgraph_node *callee = local_callee(call);
    if (!callee) {
      escapes.raise(caller, static_cast<uint64_t>(escape::marked));
      continue;
    }
    escapes.link(caller, callee);
    const HOST_WIDE_INT bytes = lay_out(gimple_call_fntype(call), argument_types(call)).stack_bytes;
    if (paddable && bytes <= most_padding_bytes && !jump_obstacle(call, callee->decl)) {
      needs.raise(caller, bytes);
      needs.link(caller, callee);
    }
  }
}

tree function_type_with(tree original, const trees &parameters)
{
  tree type = build_function_type_array(TREE_TYPE(original), static_cast<int>(parameters.size()),
                                        const_cast<tree *>(parameters.data()));
  return build_type_attribute_variant(type, TYPE_ATTRIBUTES(original));
}

/* Appends words, the first of which may only use up registers, until NEED bytes are on the stack.
 */
void add_padding(tree clone, HOST_WIDE_INT need)
{
  const inside_function inside(clone);
  tree word = build_nonstandard_integer_type(BITS_PER_WORD, true);
  trees types = parameter_types(clone);
  const size_t real_count = types.size();
  for (;;) {
    tree type = function_type_with(TREE_TYPE(clone), types);
    const HOST_WIDE_INT missing = need - lay_out(type, types).stack_bytes;
    if (missing <= 0) {
      TREE_TYPE(clone) = type;
      break;
    }
    types.insert(types.end(), CEIL(missing, UNITS_PER_WORD), word);
  }
  tree padding = NULL_TREE;
  for (size_t i = real_count; i < types.size(); i++) {
    tree parameter = build_decl(DECL_SOURCE_LOCATION(clone), PARM_DECL, NULL_TREE, word);
    DECL_ARG_TYPE(parameter) = word;
    DECL_CONTEXT(parameter) = clone;
    DECL_ARTIFICIAL(parameter) = DECL_IGNORED_P(parameter) = true;
    DECL_CHAIN(parameter) = padding;
    padding = parameter;
  }
  DECL_ARGUMENTS(clone) = chainon(DECL_ARGUMENTS(clone), padding);
}

/* The parameter as an argument of a call at the end of BLOCK. */
tree forwarded(tree parameter, basic_block block)
{
  if (!is_gimple_reg_type(TREE_TYPE(parameter)))
    return parameter;
  gimple_stmt_iterator end = gsi_last_bb(block);
  tree value = NULL_TREE;
  if (is_gimple_reg(parameter)) {
    value = get_or_create_ssa_default_def(cfun, parameter);
  } else {
    value = make_ssa_name(TYPE_MAIN_VARIANT(TREE_TYPE(parameter)));
    gsi_insert_after(&end, gimple_build_assign(value, parameter), GSI_NEW_STMT);
  }
  if (useless_type_conversion_p(DECL_ARG_TYPE(parameter), TREE_TYPE(value)))
    return value;
  tree widened = make_ssa_name(DECL_ARG_TYPE(parameter));
  gsi_insert_after(&end, gimple_build_assign(widened, NOP_EXPR, value), GSI_NEW_STMT);
  return widened;
}

} // namespace

cgraph_node *local_callee(const gcall *call)
{
  tree callee = known_callee(call);
  cgraph_node *node = callee ? cgraph_node::get(callee) : nullptr;
  if (!node || node->ifunc_resolver || node->dispatcher_function)
    return nullptr;
  /* Asked of the declaration, since the call graph calls any noipa function replaceable. */
  if (decl_replaceable_p(callee, node->semantic_interposition))
    return nullptr;
  node = node->ultimate_alias_target();
  if (!node->has_gimple_body_p() || DECL_EXTERNAL(node->decl) ||
      has_attribute(node->decl, "target_clones"))
    return nullptr;
  if (stdarg_p(TREE_TYPE(node->decl)))
    return node;

  const trees arguments = argument_types(call), parameters = parameter_types(node->decl);
  if (arguments.size() != parameters.size())
    return nullptr;
  for (size_t i = 0; i < arguments.size(); i++)
    if (!useless_type_conversion_p(parameters[i], arguments[i]) &&
        !(INTEGRAL_TYPE_P(parameters[i]) && INTEGRAL_TYPE_P(arguments[i]) &&
          TYPE_PRECISION(parameters[i]) <= BITS_PER_WORD &&
          TYPE_PRECISION(arguments[i]) <= BITS_PER_WORD))
      return nullptr;
  return node;
}

std::vector<padded_function> make_padded_clones(const std::vector<cgraph_node *> &callers)
{
  call_graph needs, escapes;
  for (cgraph_node *caller : callers)
    add_to_call_graphs(caller, needs, escapes);
  for (cgraph_node *function : escapes.functions())
    if (has_unmarked_jump(function))
      escapes.raise(function, static_cast<uint64_t>(escape::unmarked));
  needs.solve();
  escapes.solve();

  std::vector<padded_function> padded;
  for (cgraph_node *caller : callers) {
    const auto need = static_cast<HOST_WIDE_INT>(needs.value(caller));
    {
      const inside_function inside(caller->decl);
      if (need <= incoming_bytes(caller->decl))
        continue;
    }
    if (cgraph_node *clone = clone_function(caller, "padded")) {
      add_padding(clone->decl, need);
      add_attribute(clone->decl, padded_from, caller->decl);
      padded.push_back({caller, clone, static_cast<escape>(escapes.value(caller))});
    }
  }
  return padded;
}

gcall *reduce_to_entry(tree clone)
{
  basic_block block = split_edge(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(cfun)));
  auto_vec<tree> arguments;
  for (tree parameter = DECL_ARGUMENTS(cfun->decl); parameter; parameter = DECL_CHAIN(parameter))
    arguments.safe_push(forwarded(parameter, block));
  gcall *call = gimple_build_call_vec(clone, arguments);
  gimple_set_location(call, DECL_SOURCE_LOCATION(cfun->decl));
  gimple_stmt_iterator end = gsi_last_bb(block);
  gsi_insert_after(&end, call, GSI_NEW_STMT);
  return call;
}

gcall *with_padding(gcall *call, tree clone)
{
  auto_vec<tree> arguments;
  for (tree type : parameter_types(clone))
    arguments.safe_push(arguments.length() < gimple_call_num_args(call)
                            ? gimple_call_arg(call, arguments.length())
                            : build_zero_cst(type));
  gcall *padded = gimple_build_call_vec(clone, arguments);
  gimple_set_location(padded, gimple_location(call));
  discard_hiding(call);
  gimple_stmt_iterator at = gsi_for_stmt(call);
  gsi_insert_before(&at, padded, GSI_SAME_STMT);
  return padded;
}

} // namespace dovetail

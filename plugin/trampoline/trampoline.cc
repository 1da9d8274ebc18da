/* The trampoline works on a record in the stack, which lowering/trampoline.h defines. A call is
   expanded in place, as a bounce, and each shape of call gets two functions.

   The bounce asks whether a step called the current function. If so, it writes the call into that
   step's record and returns. If not, it calls the start.

   The start makes a record, writes the call into it, and runs the record's next step until there is
   none.

   The step reads a call from the record, and makes it.

   So a chain has one start and one step beneath it, whatever shapes, files and libraries it goes
   through. A call too large for the record starts a new one, at least twice the size, so the stack
   stays bounded. Results come back the ordinary way, through step and start. */
#include "plugin/trampoline/trampoline.h"

#include "lowering/trampoline.h"
#include "plugin/abi.h"
#include "plugin/marks.h"
#include "plugin/rewrite.h"
#include "plugin/trampoline/builder.h"
#include "plugin/trampoline/landing.h"

namespace dovetail
{
namespace
{

tree header(tree record, dvt_record_word index)
{
  return builder::memory(index == DVT_RECORD_NEXT ? ptr_type_node : builder::word(), record,
                         index * POINTER_SIZE_UNITS, POINTER_SIZE_UNITS);
}

tree kind_of(tree result)
{
  return builder::constant(result_kind(build_function_type_list(result, NULL_TREE)));
}

/* Where the values of a call are in the record. */
class record_layout
{
public:
  explicit record_layout(const trees &types) : types(types)
  {
    for (tree type : types) {
      offsets.push_back(end);
      end += ROUND_UP(int_size_in_bytes(type), POINTER_SIZE_UNITS);
    }
  }

  HOST_WIDE_INT bytes() const
  {
    return end;
  }

  void write_call(builder &code, tree record, tree step, const trees &values) const
  {
    for (size_t i = 0; i < types.size(); i++)
      code.add(gimple_build_assign(field(record, i), unshare_expr(values[i])));
    code.add(gimple_build_assign(header(record, DVT_RECORD_NEXT), build_fold_addr_expr(step)));
  }

  /* A struct is passed straight from the record, unless it is misaligned there. */
  trees read_call(builder &code, tree record) const
  {
    trees values;
    for (size_t i = 0; i < types.size(); i++) {
      tree stored = field(record, i);
      const bool as_it_is = !is_gimple_reg_type(types[i]) && TREE_TYPE(stored) == types[i];
      values.push_back(as_it_is ? stored : code.copy(types[i], stored));
    }
    return values;
  }

private:
  trees types;
  std::vector<HOST_WIDE_INT> offsets;
  HOST_WIDE_INT end = DVT_RECORD_HEADER_WORDS * POINTER_SIZE_UNITS;

  tree field(tree record, size_t index) const
  {
    return builder::memory(types[index], record, offsets[index], POINTER_SIZE_UNITS);
  }
};

void keep_apart(tree function)
{
  DECL_UNINLINABLE(function) = true;
  for (const char *name : {"noinline", "noclone", "no_icf", "noipa"})
    add_attribute(function, name);
}

HOST_WIDE_INT outgoing_bytes(const call_shape &shape)
{
  const trees arguments(shape.values.begin() + 1, shape.values.end() - shape.has_chain);
  HOST_WIDE_INT alignment = 0;
  for (tree type : arguments)
    alignment = MAX(alignment, TYPE_ALIGN_UNIT(type));
  return lay_out(shape.type, arguments).stack_bytes + 2 * alignment;
}

/* While the next call has the same shape, the step makes it without returning to the start. */
tree define_step(const call_shape &shape)
{
  const HOST_WIDE_INT stack_bytes = outgoing_bytes(shape);
  tree step = declare_helper("step", TYPE_MAIN_VARIANT(TREE_TYPE(shape.type)), {ptr_type_node});
  keep_apart(step);
  allow_landing(step);
  function_builder code(step);
  tree record = code.parameters()[0], again = builder::new_label();
  const unsigned span_bits = publish_record(code, record, stack_bytes);

  code.place(again);
  code.add(gimple_build_assign(header(record, DVT_RECORD_NEXT), null_pointer_node));
  const trees values = record_layout(shape.values).read_call(code, record);
  gcall *call = code.call_for_result(shape.type, values.front(),
                                     {values.begin() + 1, values.end() - shape.has_chain});
  if (shape.has_chain)
    gimple_call_set_chain(call, values.back());
  add_landing(code, span_bits);
  tree next = code.copy(ptr_type_node, header(record, DVT_RECORD_NEXT));
  code.jump_if(EQ_EXPR, next, code.copy(ptr_type_node, build_fold_addr_expr(step)), again);
  code.add_return();
  return step;
}

tree define_start(const call_shape &shape, tree step)
{
  tree result = TREE_TYPE(TREE_TYPE(step)), kind = kind_of(result);
  const record_layout layout(shape.values);
  tree start = declare_helper("start", result, shape.values);
  keep_apart(start);
  function_builder code(start);
  const HOST_WIDE_INT size =
      HOST_WIDE_INT_1 << ceil_log2(std::max<HOST_WIDE_INT>(layout.bytes(), DVT_RECORD_LEAST_BYTES));
  tree storage = code.variable(build_array_type_nelts(builder::word(), size / POINTER_SIZE_UNITS));
  TREE_ADDRESSABLE(storage) = true;
  tree record = code.copy(ptr_type_node, build_fold_addr_expr(storage));
  code.add(gimple_build_assign(header(record, DVT_RECORD_KIND), kind));
  code.add(gimple_build_assign(header(record, DVT_RECORD_SIZE), builder::constant(size)));
  layout.write_call(code, record, step, code.parameters());

  tree again = builder::new_label();
  tree next = code.copy(build_pointer_type(TREE_TYPE(step)), build_fold_addr_expr(step));
  code.place(again);
  code.call_for_result(TREE_TYPE(step), next, {record});
  code.add(gimple_build_assign(next, NOP_EXPR,
                               code.copy(ptr_type_node, header(record, DVT_RECORD_NEXT))));
  code.jump_if(NE_EXPR, next, build_zero_cst(TREE_TYPE(next)), again);
  code.add_return();
  return start;
}

tree builtin_pointer(builder &code, built_in_function name, const trees &arguments)
{
  tree builtin = builtin_decl_explicit(name), value = code.variable(ptr_type_node);
  code.call(TREE_TYPE(builtin), builtin, arguments, value);
  return value;
}

/* The callee's address, the arguments, and any static chain. */
trees call_values(const gcall *call)
{
  trees values = {gimple_call_fn(call)};
  for (unsigned i = 0; i < gimple_call_num_args(call); i++)
    values.push_back(gimple_call_arg(call, i));
  if (gimple_call_chain(call))
    values.push_back(gimple_call_chain(call));
  return values;
}

/* Code built without the plugin may jump to a function whose result it does not use, so the
   chain's kind of result has to be checked too. */
tree find_usable_record(builder &code, tree result, const record_layout &layout, tree absent)
{
  tree return_address =
      builtin_pointer(code, BUILT_IN_RETURN_ADDRESS, {build_zero_cst(unsigned_type_node)});
  tree frame_base = builtin_pointer(code, BUILT_IN_DWARF_CFA, {});
  tree record = find_record(code, return_address, frame_base, absent);
  code.jump_if(NE_EXPR, code.copy(builder::word(), header(record, DVT_RECORD_KIND)),
               kind_of(result), absent);
  if (layout.bytes() > DVT_RECORD_LEAST_BYTES)
    code.jump_if(LT_EXPR, code.copy(builder::word(), header(record, DVT_RECORD_SIZE)),
                 builder::constant(layout.bytes()), absent);
  return record;
}

/* Only the first call of a chain takes the branches to RARE. The blocks from FIRST to LAST are in
   topological order. */
void predict_rare(basic_block rare, basic_block first, basic_block last)
{
  for (edge branch : *rare->preds)
    for (edge sibling : *branch->src->succs)
      sibling->probability = sibling == branch ? profile_probability::very_unlikely()
                                               : profile_probability::very_likely();
  for (basic_block block = first; block != last; block = block->next_bb) {
    block->count = profile_count::zero();
    for (edge entry : *block->preds)
      block->count += entry->count();
  }
}

void expand_bounce(gcall *call)
{
  tree step = TREE_PURPOSE(note_of(call)), start = TREE_VALUE(note_of(call));
  unseal_call(call);
  trees types;
  for (tree list = TYPE_ARG_TYPES(TREE_TYPE(start)); list != void_list_node;
       list = TREE_CHAIN(list))
    types.push_back(TREE_VALUE(list));
  const record_layout layout(types);
  const trees values = call_values(call);

  builder code;
  tree wanted = gimple_call_lhs(call);
  const bool in_register = wanted && TREE_CODE(wanted) == SSA_NAME;
  tree result = in_register ? code.variable(TREE_TYPE(wanted)) : wanted;
  tree alone = builder::new_label(), done = builder::new_label();
  tree record = find_usable_record(code, TREE_TYPE(TREE_TYPE(start)), layout, alone);
  layout.write_call(code, record, step, values);
  /* A register stack needs a value even where nobody will read it. */
  if (in_register)
    code.add(gimple_build_assign(result, build_zero_cst(TREE_TYPE(result))));
  code.add(gimple_build_goto(done));

  code.place(alone);
  gcall *first_call = code.call(TREE_TYPE(start), start, values, result);
  gimple_call_set_return_slot_opt(first_call, gimple_call_return_slot_opt_p(call));
  code.place(done);
  gimple_call_set_lhs(call, NULL_TREE);
  if (in_register)
    code.add(gimple_build_assign(wanted, result));
  basic_block first = code.replace(call);
  predict_rare(label_to_block(cfun, alone), first, label_to_block(cfun, done));
}

} // namespace

tree trampolines::helpers_for(const call_shape &shape)
{
  inchash::hash hash;
  hash.add_ptr(shape.type);
  for (tree type : shape.values)
    hash.add_ptr(type);
  auto_vec<size_t> &bucket = by_hash.get_or_insert(hash.end() | 2); /* 0 and 1 are reserved */
  for (const size_t index : bucket) {
    const call_shape &other = known[index].shape;
    if (other.type == shape.type && other.values == shape.values &&
        other.has_chain == shape.has_chain && other.target_options == shape.target_options &&
        other.optimisation_options == shape.optimisation_options)
      return known[index].helpers;
  }
  bucket.safe_push(known.size());
  tree step = define_step(shape);
  known.push_back({shape, build_tree_list(step, define_start(shape, step))});
  return known.back().helpers;
}

void trampolines::route(gcall *call)
{
  if (!can_land()) {
    refuse(gimple_location(call),
           "it needs the trampoline, which this target or -fsplit-stack lacks");
    return;
  }
  unmark_call(call);
  call_shape shape = {
      gimple_call_fntype(call), argument_types(call), gimple_call_chain(call) != NULL_TREE,
      DECL_FUNCTION_SPECIFIC_TARGET(cfun->decl), DECL_FUNCTION_SPECIFIC_OPTIMIZATION(cfun->decl)};
  shape.values.insert(shape.values.begin(), build_pointer_type(shape.type));
  if (shape.has_chain)
    shape.values.push_back(ptr_type_node);

  if (!hiding_asm(call))
    seal_call(call);
  mark_call(call, helpers_for(shape));
}

bool is_routed(const gcall *call)
{
  return note_of(call);
}

void expand_trampoline_calls()
{
  std::vector<gcall *> calls = marked_calls();
  calls.erase(std::remove_if(calls.begin(), calls.end(), std::not_fn(is_routed)), calls.end());
  if (calls.empty())
    return;
  free_dominance_info(CDI_DOMINATORS);
  for (gcall *call : calls)
    expand_bounce(call);
  add_attribute(cfun->decl, has_bounces);
  finish_edits();
}

} // namespace dovetail

/* Each shape of call gets three functions, which work on a record in the stack:

     bounce   (inlined at the call)  If a step called us: write the call into its record, and
   return. Otherwise call start. start                           Make a record, write the call into
   it, and run its next step until there is none. step                            Read a call from
   the record, and make it.

   So a chain has one start and one step beneath it, whatever shapes, files and libraries it goes
   through. A call too large for the record starts a new one, at least twice the size, so the stack
   stays bounded. Results come back the ordinary way, through step and start.

   The record is ABI. Its words are the next step or null, the kind of result, the record's size in
   bytes, and then the call, which only the step of the same shape has to understand. */
#include "plugin/trampoline.h"

#include "plugin/abi.h"
#include "plugin/builder.h"
#include "plugin/landing.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

enum record_word { next_word, kind_word, size_word, header_words };

constexpr HOST_WIDE_INT least_record_bytes = 256;

tree header(tree record, record_word index)
{
  return builder::memory(index == next_word ? ptr_type_node : builder::word(), record,
                         index * POINTER_SIZE_UNITS, POINTER_SIZE_UNITS);
}

void keep_apart(tree function)
{
  DECL_UNINLINABLE(function) = true;
  for (const char *name : {"noinline", "noclone", "no_icf", "noipa"})
    add_attribute(function, name);
}

class shape_code
{
public:
  explicit shape_code(const call_shape &shape)
      : shape(shape), result(TYPE_MAIN_VARIANT(TREE_TYPE(shape.type))),
        kind(builder::constant(result_kind(build_function_type_list(result, NULL_TREE))))
  {
    for (tree type : shape.values) {
      offsets.push_back(bytes);
      bytes += ROUND_UP(int_size_in_bytes(type), POINTER_SIZE_UNITS);
    }
    define_step();
    define_start();
    define_bounce();
  }

  tree bounce_function() const
  {
    return bounce;
  }

private:
  const call_shape &shape;
  tree result, kind;
  std::vector<HOST_WIDE_INT> offsets;
  HOST_WIDE_INT bytes = header_words * POINTER_SIZE_UNITS;
  tree step = NULL_TREE, start = NULL_TREE, bounce = NULL_TREE;

  tree field(tree record, size_t index) const
  {
    return builder::memory(shape.values[index], record, offsets[index], POINTER_SIZE_UNITS);
  }

  /* The values are the function's first parameters. */
  void write_call(builder &code, tree record) const
  {
    for (size_t i = 0; i < shape.values.size(); i++)
      code.add(gimple_build_assign(field(record, i), code.parameters()[i]));
    code.add(gimple_build_assign(header(record, next_word), build_fold_addr_expr(step)));
  }

  /* A struct is passed straight from the record, unless it is misaligned there. */
  trees read_call(builder &code, tree record) const
  {
    trees values;
    for (size_t i = 0; i < shape.values.size(); i++) {
      tree type = shape.values[i], stored = field(record, i);
      const bool as_it_is = !is_gimple_reg_type(type) && TREE_TYPE(stored) == type;
      values.push_back(as_it_is ? stored : code.copy(type, stored));
    }
    return values;
  }

  HOST_WIDE_INT outgoing_bytes() const
  {
    const trees arguments(shape.values.begin() + 1, shape.values.end() - shape.has_chain);
    HOST_WIDE_INT alignment = 0;
    for (tree type : arguments)
      alignment = MAX(alignment, TYPE_ALIGN_UNIT(type));
    return lay_out(shape.type, arguments).stack_bytes + 2 * alignment;
  }

  void define_step()
  {
    const HOST_WIDE_INT stack_bytes = outgoing_bytes();
    step = declare_helper("step", result, {ptr_type_node});
    keep_apart(step);
    allow_landing(step);
    builder code(step);
    tree record = code.parameters()[0], again = builder::new_label();
    const unsigned span_bits = publish_record(code, record, stack_bytes);

    code.place(again);
    code.add(gimple_build_assign(header(record, next_word), null_pointer_node));
    const trees values = read_call(code, record);
    gcall *call = code.call_for_result(shape.type, values.front(),
                                       {values.begin() + 1, values.end() - shape.has_chain});
    if (shape.has_chain)
      gimple_call_set_chain(call, values.back());
    add_landing(code, span_bits);
    tree next = code.copy(ptr_type_node, header(record, next_word));
    code.jump_if(EQ_EXPR, next, code.copy(ptr_type_node, build_fold_addr_expr(step)), again);
    code.finish();
  }

  void define_start()
  {
    start = declare_helper("start", result, shape.values);
    keep_apart(start);
    builder code(start);
    const HOST_WIDE_INT size = HOST_WIDE_INT_1 << ceil_log2(MAX(bytes, least_record_bytes));
    tree storage =
        code.variable(build_array_type_nelts(builder::word(), size / POINTER_SIZE_UNITS));
    TREE_ADDRESSABLE(storage) = true;
    tree record = code.copy(ptr_type_node, build_fold_addr_expr(storage));
    code.add(gimple_build_assign(header(record, kind_word), kind));
    code.add(gimple_build_assign(header(record, size_word), builder::constant(size)));
    write_call(code, record);

    tree again = builder::new_label();
    tree next = code.copy(build_pointer_type(TREE_TYPE(step)), build_fold_addr_expr(step));
    code.place(again);
    code.call_for_result(TREE_TYPE(step), next, {record});
    code.add(
        gimple_build_assign(next, NOP_EXPR, code.copy(ptr_type_node, header(record, next_word))));
    code.jump_if(NE_EXPR, next, build_zero_cst(TREE_TYPE(next)), again);
    code.finish();
  }

  /* Code built without the plugin may jump to a function whose result it does not use, so the
     chain's kind of result has to be checked too. */
  void define_bounce()
  {
    trees parameters = shape.values;
    parameters.insert(parameters.end(), 2, ptr_type_node);
    bounce = declare_helper("bounce", result, parameters);
    add_attribute(bounce, "always_inline");
    if (shape.instruction_set)
      add_attribute(bounce, shape.instruction_set);
    DECL_DECLARED_INLINE_P(bounce) = DECL_DISREGARD_INLINE_LIMITS(bounce) = true;
    builder code(bounce);
    const auto values_end = code.parameters().end() - 2;

    tree alone = builder::new_label();
    tree record = find_record(code, values_end[0], values_end[1], alone);
    code.jump_if(NE_EXPR, code.copy(builder::word(), header(record, kind_word)), kind, alone);
    if (bytes > least_record_bytes)
      code.jump_if(LT_EXPR, code.copy(builder::word(), header(record, size_word)),
                   builder::constant(bytes), alone);
    write_call(code, record);
    code.finish();

    code.place(alone);
    code.call_for_result(TREE_TYPE(start), build_fold_addr_expr(start),
                         {code.parameters().begin(), values_end});
    code.finish();
  }
};

tree builtin_value(gcall *before, gcall *builtin)
{
  tree value = make_ssa_name(ptr_type_node);
  gimple_call_set_lhs(builtin, value);
  gimple_stmt_iterator at = gsi_for_stmt(before);
  gsi_insert_before(&at, builtin, GSI_SAME_STMT);
  return value;
}

} // namespace

tree trampolines::bounce_for(const call_shape &shape)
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
        other.optimisation_options == shape.optimisation_options &&
        other.instruction_set == shape.instruction_set)
      return known[index].bounce;
  }
  bucket.safe_push(known.size());
  known.push_back({shape, shape_code(shape).bounce_function()});
  return known.back().bounce;
}

void trampolines::route(gcall *call)
{
  if (!can_land()) {
    refuse(gimple_location(call),
           "it needs the trampoline, which this target or -fsplit-stack lacks");
    return;
  }
  discard_hiding(call);
  unmark_call(call);
  trees values = {unshare_expr(gimple_call_fn(call))};
  for (unsigned i = 0; i < gimple_call_num_args(call); i++)
    values.push_back(gimple_call_arg(call, i));
  if (gimple_call_chain(call))
    values.push_back(gimple_call_chain(call));

  call_shape shape = {gimple_call_fntype(call),
                      argument_types(call),
                      gimple_call_chain(call) != NULL_TREE,
                      DECL_FUNCTION_SPECIFIC_TARGET(cfun->decl),
                      DECL_FUNCTION_SPECIFIC_OPTIMIZATION(cfun->decl),
                      instruction_set(cfun->decl)};
  shape.values.insert(shape.values.begin(), build_pointer_type(shape.type));
  if (shape.has_chain)
    shape.values.push_back(ptr_type_node);

  values.push_back(
      builtin_value(call, gimple_build_call(builtin_decl_explicit(BUILT_IN_RETURN_ADDRESS), 1,
                                            build_zero_cst(unsigned_type_node))));
  values.push_back(
      builtin_value(call, gimple_build_call(builtin_decl_explicit(BUILT_IN_DWARF_CFA), 0)));
  replace_call(call, bounce_for(shape), values);
  add_attribute(cfun->decl, has_bounces);
}

} // namespace dovetail

/* Writes GIMPLE one statement after another, as a new function or into the current one. */
#ifndef DVT_PLUGIN_TRAMPOLINE_BUILDER_H
#define DVT_PLUGIN_TRAMPOLINE_BUILDER_H

#include "plugin/plugin.h"

namespace dovetail
{

/* A function for the use of the current one: it has the same target and optimisation options, but
   is never instrumented. */
tree declare_helper(const char *name, tree result, const trees &parameters);

class builder
{
public:
  /* Addresses are computed as unsigned integers of this type. */
  static tree word();
  static tree constant(HOST_WIDE_INT value);

  void add(gimple *statement);
  tree variable(tree type);
  tree copy(tree type, tree value);
  tree convert(tree type, tree value);
  tree compute(tree_code code, tree left, tree right);
  tree allocate(tree bytes);

  /* The object at POINTER + OFFSET, which may alias anything and is aligned to at most ALIGNMENT.
   */
  static tree memory(tree type, tree pointer, HOST_WIDE_INT offset, unsigned alignment);

  static tree new_label();
  void place(tree label);
  void jump_if(tree_code code, tree left, tree right, tree label);

  /* Calls CALLEE, a pointer to TYPE. RESULT is null, or where the result goes. */
  gcall *call(tree type, tree callee, const trees &arguments, tree result);

  /* Puts what was written in the place of a statement of the current function, which is in SSA
     form. Returns the first of the new blocks, which are consecutive. Needs finish_edits. */
  basic_block replace(gimple *statement);

protected:
  tree variables = NULL_TREE;
  gimple_seq body = nullptr;
};

class function_builder : public builder
{
public:
  explicit function_builder(tree helper);
  /* Hands the function to GCC. */
  ~function_builder();
  function_builder(const function_builder &) = delete;
  function_builder &operator=(const function_builder &) = delete;

  const trees &parameters() const
  {
    return parameter_list;
  }

  /* Makes a call for the value that add_return will return. */
  gcall *call_for_result(tree type, tree callee, const trees &arguments);
  void add_return();

private:
  tree function, result = NULL_TREE;
  trees parameter_list;
};

} // namespace dovetail

#endif

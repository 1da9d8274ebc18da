/* Writes a new static function in GIMPLE, one statement after another. */
#ifndef DVT_PLUGIN_BUILDER_H
#define DVT_PLUGIN_BUILDER_H

#include "plugin/plugin.h"

namespace dovetail
{

/* A function for the use of the current one: it has the same target and optimisation options, but
   is never instrumented. */
tree declare_helper(const char *name, tree result, const trees &parameters);

class builder
{
public:
  explicit builder(tree helper);
  /* Hands the function to GCC. */
  ~builder();
  builder(const builder &) = delete;
  builder &operator=(const builder &) = delete;

  const trees &parameters() const
  {
    return parameter_list;
  }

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

  /* Calls CALLEE, a pointer to TYPE, for the value that finish will return. */
  gcall *call_for_result(tree type, tree callee, const trees &arguments);
  void finish();

private:
  tree function, result = NULL_TREE, variables = NULL_TREE;
  trees parameter_list;
  gimple_seq body = nullptr;
};

} // namespace dovetail

#endif

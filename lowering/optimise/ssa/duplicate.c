/* Block duplication: giving an edge its own copy of its target. A value of that block then has two
   definitions. If other blocks use it, it goes through a variable, and SSA construction adds
   parameters where the definitions meet. */
#include "lowering/optimise/passes.h"

bool dvt_opt_can_duplicate(const struct block *block)
{
  EACH_VALUE (value, block)
    if (value->op == DVT_OP_ALLOCA) /* two would be two slots */
      return false;
  return true;
}

/* A block's stamp says that it is to be copied. USE is an argument of ANCHOR, or of its edges. */
static void redirect_use(struct optimiser *opt, struct value **use, struct value *anchor)
{
  struct value *value = *use = resolved(*use);
  if (is_literal(value) || !value->block->stamp || value->block == anchor->block)
    return;
  if (!value->as_variable) {
    value->as_variable = dvt_opt_variable(opt, value->type, value->name);
    dvt_opt_insert_before(value->block->last, dvt_opt_set(opt, value->as_variable, value));
  }
  dvt_opt_insert_before(anchor, *use = dvt_opt_get(opt, value->as_variable));
}

void dvt_opt_duplicate(struct optimiser *opt, struct ssa_function *function,
                       struct edge *const *edges, uint32_t count)
{
  EACH_BLOCK (block, function)
    block->stamp = false;
  for (uint32_t i = 0; i < count; i++) {
    struct block *block = edges[i]->to;
    block->stamp = true;
    for (uint32_t j = 0; j < block->params.count; j++)
      block->params.items[j]->as_variable = NULL;
    EACH_VALUE (value, block)
      value->as_variable = NULL;
  }
  EACH_BLOCK (block, function) {
    EACH_VALUE (value, block)
      for (uint32_t i = 0; i < value->arg_count; i++)
        redirect_use(opt, &value->args[i], value);
    EACH_EDGE (edge, block)
      for (uint32_t i = 0; i < edge->to->params.count; i++)
        redirect_use(opt, &edge->args[i], block->last);
  }
  for (uint32_t i = 0; i < count; i++) {
    struct block *original = edges[i]->to, *copy = dvt_opt_block(opt, function, original);
    dvt_opt_clone_block(opt, copy, original, false);
    edges[i]->to = copy;
  }
  dvt_opt_promote(opt, function, UINT64_MAX);
}

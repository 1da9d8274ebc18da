/* Optimistic copy and constant propagation through block parameters. It assumes that each parameter
   only ever carries one value, until two are seen to meet there. So it finds a value that is passed
   unchanged round any loop, such as an argument that contified functions hand on. */
#include "lowering/optimise/passes.h"

enum { MOST_ROUNDS = 8 };

/* A parameter's `copy` is the value that it carries: itself if it merges several, and NULL while
   none has arrived. */
static struct value *carried(struct value *value)
{
  value = resolved(value);
  return value->op == OP_PARAM ? value->copy : value;
}

static bool update(const struct block *block)
{
  bool changed = false;
  for (uint32_t i = 0; i < block->params.count; i++) {
    struct value *param = block->params.items[i], *only = NULL;
    if (param->copy == param)
      continue;
    for (const struct edge *edge = block->in; edge && only != param; edge = edge->next_in) {
      struct value *arg = resolved(edge->args[i]) == param ? NULL : carried(edge->args[i]);
      if (arg && arg != only)
        only = only ? param : arg;
    }
    changed |= only != param->copy;
    param->copy = only;
  }
  return changed;
}

void dvt_opt_propagate_copies(struct optimiser *opt, struct ssa_function *function)
{
  dvt_opt_order(opt, function);
  if (!function->has_loop)
    return; /* simplification sees every argument before the parameter */
  EACH_BLOCK (block, function)
    for (uint32_t i = 0; i < block->params.count; i++)
      block->params.items[i]->copy = block->index == 0 ? block->params.items[i] : NULL;
  bool changed = true;
  for (unsigned round = 0; changed; round++) {
    if (round == MOST_ROUNDS)
      return;
    changed = false;
    EACH_BLOCK (block, function)
      changed |= update(block);
  }
  EACH_BLOCK (block, function)
    for (uint32_t i = 0; i < block->params.count; i++) {
      struct value *param = block->params.items[i];
      if (param->copy != param && !param->same)
        param->same = param->copy;
    }
}

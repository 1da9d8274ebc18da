/* CFG simplification. An edge skips a block that only jumps, a branch whose edges are all alike
   becomes a jump, and a block is joined to its only predecessor if that ends in a jump. */
#include "lowering/optimise/passes.h"

/* Skipping a block gives each of its incoming edges the arguments of its outgoing one. */
enum { MOST_COPIED_ARGUMENTS = 64 };

/* Whether BLOCK does nothing but pass its parameters on, and nothing later uses them. */
static bool is_passable(const struct block *block)
{
  if (block->first->op != DVT_OP_JUMP || block->index == 0 || block->edges->to == block)
    return false;
  const struct edge *out = block->edges;
  const uint64_t passed = out->to->params.count;
  if (block->in_count > 1 && passed > block->params.count &&
      passed * block->in_count > MOST_COPIED_ARGUMENTS)
    return false;
  uint64_t uses = 0;
  for (uint32_t i = 0; i < block->params.count; i++) {
    block->params.items[i]->number = i;
    uses += block->params.items[i]->uses;
  }
  for (uint32_t i = 0; i < passed; i++)
    uses -= out->args[i]->block == block;
  return uses == 0;
}

static void skip_target(struct optimiser *opt, struct edge *edge)
{
  struct block *skipped = edge->to;
  const struct edge *out = skipped->edges;
  struct value **args = DVT_ARRAY(opt->arena, struct value *, out->to->params.count);
  for (uint32_t i = 0; i < out->to->params.count; i++)
    args[i] = out->args[i]->block == skipped ? edge->args[out->args[i]->number] : out->args[i];
  edge->to = out->to;
  edge->args = args;
  /* The counts may end too high, which only puts off a join to the next round. */
  if (--skipped->in_count > 0)
    edge->to->in_count++;
  else
    skipped->edge_count = 0;
}

static bool goes_one_way(const struct block *block)
{
  const struct edge *first = block->edges;
  EACH_EDGE (edge, block) {
    if (edge->to != first->to)
      return false;
    for (uint32_t i = 0; i < first->to->params.count; i++)
      if (edge->args[i] != first->args[i])
        return false;
  }
  return true;
}

/* Returns whether the counts of uses have changed. */
static bool shorten_edges(struct optimiser *opt, struct ssa_function *function)
{
  bool changed = false;
  EACH_BLOCK (block, function)
    block->stamp = is_passable(block);
  for (uint32_t i = function->blocks.count; i-- > 0;) {
    struct block *block = function->blocks.items[i];
    EACH_EDGE (edge, block)
      if (edge->to->stamp && edge->to != block && edge->to->edges->to != edge->to) {
        changed |= edge->to->params.count > 0 || edge->to->edges->to->params.count > 0;
        skip_target(opt, edge);
        function->ordered = false;
      }
    if (block->edge_count > 0 && block->last->op != DVT_OP_JUMP && goes_one_way(block)) {
      block->edges->to->in_count -= block->edge_count - 1;
      dvt_opt_keep_edge(block, 0);
      function->ordered = false;
      changed = true;
    }
  }
  return changed;
}

static void join(struct block *block)
{
  const struct edge *edge = block->edges;
  struct block *next = edge->to;
  for (uint32_t i = 0; i < next->params.count; i++)
    next->params.items[i]->same = edge->args[i];
  dvt_opt_unlink(block->last);
  EACH_VALUE (value, next)
    dvt_opt_append(block, value);
  block->edges = next->edges;
  block->edge_count = next->edge_count;
  next->edge_count = 0;
}

bool dvt_opt_simplify_cfg(struct optimiser *opt, struct ssa_function *function)
{
  bool changed = shorten_edges(opt, function);
  EACH_BLOCK (block, function)
    while (block->edge_count == 1 && block->last->op == DVT_OP_JUMP &&
           block->edges->to->in_count == 1 && block->edges->to->index > block->index) {
      changed |= block->edges->to->params.count > 0;
      join(block);
      function->ordered = false;
    }
  dvt_opt_order(opt, function);
  return changed;
}

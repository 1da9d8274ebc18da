/* Copying blocks and functions. */
#include "lowering/optimise/ssa/ssa.h"

static struct value *counterpart(struct value *value, const struct block *block, bool whole)
{
  value = resolved(value);
  return !is_literal(value) && (whole || value->block == block) ? value->copy : value;
}

void dvt_opt_clone_block(struct optimiser *opt, struct block *copy, const struct block *block,
                         bool whole)
{
  for (uint32_t i = 0; i < block->params.count; i++) {
    struct value *param = block->params.items[i];
    param->copy = dvt_opt_param(opt, copy, param->type, param->name);
  }
  EACH_VALUE (value, block) {
    struct value *twin = dvt_opt_value(opt->arena, value->op, value->type, value->arg_count, value);
    twin->name = value->name;
    twin->bits = value->bits;
    twin->access = value->access;
    for (uint32_t i = 0; i < value->arg_count; i++)
      twin->args[i] = counterpart(value->args[i], block, whole);
    value->copy = twin;
    dvt_opt_append(copy, twin);
  }
  dvt_opt_make_edges(opt, copy, block->edge_count);
  for (uint32_t i = 0; i < block->edge_count; i++) {
    const struct edge *edge = &block->edges[i];
    copy->edges[i].to = edge->to;
    copy->edges[i].args = DVT_ARRAY(opt->arena, struct value *, edge->to->params.count);
    for (uint32_t j = 0; j < edge->to->params.count; j++)
      copy->edges[i].args[j] = counterpart(edge->args[j], block, whole);
  }
}

struct block *dvt_opt_clone(struct optimiser *opt, struct ssa_function *into,
                            struct ssa_function *from)
{
  EACH_BLOCK (block, from)
    block->copy = dvt_opt_block(opt, into, block);
  EACH_BLOCK (block, from) {
    dvt_opt_clone_block(opt, block->copy, block, true);
    EACH_EDGE (edge, block->copy)
      edge->to = edge->to->copy;
  }
  return from->blocks.items[0]->copy;
}

struct ssa_function *dvt_opt_snapshot(struct optimiser *opt, struct ssa_function *function)
{
  struct ssa_function *snapshot = DVT_NEW(opt->arena, struct ssa_function);
  snapshot->source = function->source;
  snapshot->signature = function->signature;
  snapshot->size = function->size;
  snapshot->warm_size = function->warm_size;
  dvt_opt_clone(opt, snapshot, function);
  return snapshot;
}

/* Structs as scalars. Simplification already reads a field straight out of a `make`; what is left
   is a struct that reaches a join, and there it is passed as its fields and made again. */
#include "lowering/optimise/passes.h"

enum { MOST_LEAVES = 12, MOST_NESTING = 4 };

bool dvt_opt_is_small_struct(const struct dvt_type *type)
{
  if (type->kind != DVT_STRUCT || type->leaves > MOST_LEAVES || type->count > MOST_LEAVES ||
      type->count == 0)
    return false;
  for (uint32_t i = 0; i < type->count; i++)
    if (type->fields[i].type->kind == DVT_ARRAY_OF)
      return false;
  return true;
}

struct value *dvt_opt_extract(struct optimiser *opt, struct value *anchor, struct value *whole,
                              uint32_t field)
{
  struct value *part =
      dvt_opt_insert(opt, anchor, DVT_OP_EXTRACT, whole->type->fields[field].type, whole, NULL);
  part->field = field;
  part->name = whole->name;
  return part;
}

void dvt_opt_split_param(struct optimiser *opt, struct value *param)
{
  struct block *block = param->block;
  const struct dvt_type *type = param->type;
  struct value *whole = dvt_opt_value(opt->arena, DVT_OP_MAKE, type, type->count, block->first);
  whole->name = param->name;
  for (uint32_t i = 0; i < type->count; i++) {
    const char *name = param->name ? dvt_arena_printf(opt->output, "%s.%u", param->name, i) : NULL;
    whole->args[i] = dvt_opt_param(opt, block, type->fields[i].type, name);
  }
  dvt_opt_insert_before(block->first, whole);
  param->same = whole;
}

static bool split_params(struct optimiser *opt, struct block *block)
{
  struct value *const *params = block->params.items;
  const uint32_t count = block->params.count;
  bool any = false;
  for (uint32_t i = 0; i < count; i++)
    any |= dvt_opt_is_small_struct(params[i]->type);
  if (!any)
    return false;
  block->params.items = NULL;
  block->params.count = block->params.capacity = 0;
  for (uint32_t i = 0; i < count; i++)
    if (dvt_opt_is_small_struct(params[i]->type))
      dvt_opt_split_param(opt, params[i]);
    else
      DVT_PUSH(opt->arena, block->params, params[i]);
  for (struct edge *edge = block->in; edge; edge = edge->next_in) {
    struct value **args = DVT_ARRAY(opt->arena, struct value *, block->params.count), **next = args;
    struct value *anchor = edge->from->last;
    if (anchor->previous && anchor->previous->op == OP_MERGED)
      anchor = anchor->previous;
    for (uint32_t i = 0; i < count; i++) {
      if (!params[i]->same)
        *next++ = edge->args[i];
      for (uint32_t j = 0; params[i]->same && j < params[i]->type->count; j++)
        *next++ = dvt_opt_extract(opt, anchor, edge->args[i], j);
    }
    edge->args = args;
  }
  return true;
}

void dvt_opt_sroa(struct optimiser *opt, struct ssa_function *function)
{
  if (function->has_slots && dvt_opt_mem2reg(opt, function))
    dvt_opt_tidy(opt, function);
  for (unsigned depth = 0; depth < MOST_NESTING && function->has_struct_params; depth++) {
    bool changed = false;
    for (uint32_t i = 1; i < function->blocks.count; i++)
      changed |= split_params(opt, function->blocks.items[i]);
    if (!changed)
      return;
    dvt_opt_tidy(opt, function);
  }
}

void dvt_opt_clean(struct optimiser *opt, struct ssa_function *function)
{
  dvt_opt_tidy(opt, function);
  dvt_opt_sroa(opt, function);
}

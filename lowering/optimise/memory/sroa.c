/* Scalar replacement of aggregates (SROA), for struct values; mem2reg.c does it for slots. An
   `extract` reads its field straight out of a `make`. A block that takes a small struct takes its
   fields instead, and makes the struct again, so that the `make` is in sight of every `extract`. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/rewrite.h"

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

/* A struct that is taken apart and put together again is itself. */
static struct value *rewrite_make(const struct value *value)
{
  if (value->arg_count == 0 || value->args[0]->op != DVT_OP_EXTRACT)
    return NULL;
  struct value *whole = value->args[0]->args[0];
  for (uint32_t i = 0; i < value->arg_count; i++) {
    const struct value *field = value->args[i];
    if (field->op != DVT_OP_EXTRACT || field->field != i || field->args[0] != whole)
      return NULL;
  }
  return whole->type == value->type ? whole : NULL;
}

static struct value *rewrite_extract(struct optimiser *opt, struct value *value)
{
  struct value *whole = value->args[0];
  if (is_constant(whole))
    return dvt_opt_constant(opt, value->type, 0);
  if (whole->op == DVT_OP_MAKE)
    return whole->args[value->field];
  if (whole->op == DVT_OP_INSERT)
    return whole->field == value->field ? whole->args[1]
                                        : become(value, DVT_OP_EXTRACT, whole->args[0], NULL);
  if (whole->op != DVT_OP_SELECT || whole->args[1]->op != DVT_OP_MAKE ||
      whole->args[2]->op != DVT_OP_MAKE)
    return NULL;
  struct value *choice = dvt_opt_value(opt->arena, DVT_OP_SELECT, value->type, 3, value);
  choice->name = value->name;
  choice->args[0] = whole->args[0];
  choice->args[1] = whole->args[1]->args[value->field];
  choice->args[2] = whole->args[2]->args[value->field];
  dvt_opt_insert_before(value, choice);
  return choice;
}

/* A small struct is made anew, so that only `make` and `extract` need to be understood. */
static struct value *rewrite_insert(struct optimiser *opt, struct value *value)
{
  struct value *whole = value->args[0];
  const struct dvt_type *type = value->type;
  if (!dvt_opt_is_small_struct(type))
    return whole->op == DVT_OP_INSERT && whole->field == value->field
               ? become(value, DVT_OP_INSERT, whole->args[0], value->args[1])
               : NULL;
  struct value *made = dvt_opt_value(opt->arena, DVT_OP_MAKE, type, type->count, value);
  made->name = value->name;
  for (uint32_t i = 0; i < type->count; i++)
    if (i == value->field)
      made->args[i] = value->args[1];
    else
      made->args[i] =
          whole->op == DVT_OP_MAKE ? whole->args[i] : dvt_opt_extract(opt, value, whole, i);
  dvt_opt_insert_before(value, made);
  return made;
}

struct value *dvt_opt_rewrite_struct(struct optimiser *opt, struct value *value)
{
  if (value->op == DVT_OP_MAKE)
    return rewrite_make(value);
  return value->op == DVT_OP_EXTRACT ? rewrite_extract(opt, value) : rewrite_insert(opt, value);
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
    struct value *anchor = end_of_body(edge->from);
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
    dvt_opt_simplify(opt, function);
  for (unsigned depth = 0; depth < MOST_NESTING && function->has_struct_params; depth++) {
    bool changed = false;
    for (uint32_t i = 1; i < function->blocks.count; i++)
      changed |= split_params(opt, function->blocks.items[i]);
    if (!changed)
      return;
    dvt_opt_simplify(opt, function);
  }
}

void dvt_opt_simplify_and_split(struct optimiser *opt, struct ssa_function *function)
{
  dvt_opt_simplify(opt, function);
  dvt_opt_sroa(opt, function);
}

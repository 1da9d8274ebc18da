/* An alloca whose address only ever goes to loads and stores, which agree on how it is divided,
   becomes one variable for each cell. */
#include "lowering/optimise/passes.h"

/* Promoting a slot may take a step for each block. */
enum { MOST_CELLS = 32, STEPS_PER_INSTRUCTION = 32 };

struct slot {
  bool stays;
  uint32_t count;
  struct {
    int64_t offset;
    struct variable *variable;
  } cells[MOST_CELLS];
};

/* The variable for the cell that ACCESS reads or writes; NULL if the slot must stay in memory. */
static struct variable *find_cell(struct optimiser *opt, const struct value *access)
{
  const struct value *address = access->args[access->arg_count - 1];
  if ((access->op != DVT_OP_LOAD && access->op != DVT_OP_STORE) || address->op != DVT_OP_ALLOCA ||
      address->cells->stays)
    return NULL;
  struct slot *slot = address->cells;
  const struct dvt_type *type = access->op == DVT_OP_LOAD ? access->type : access->args[0]->type;
  for (uint32_t i = 0; i < slot->count; i++) {
    struct variable *variable = slot->cells[i].variable;
    const int64_t offset = slot->cells[i].offset;
    if (offset == access->offset && variable->type == type)
      return variable;
    if (offset < access->offset + type->size[opt->model] &&
        access->offset < offset + variable->type->size[opt->model])
      return NULL;
  }
  /* A collector would trace a pointer in a local, where it did not trace the slot. */
  if (slot->count == MOST_CELLS || (opt->moving && type->kind >= DVT_PTR))
    return NULL;
  slot->cells[slot->count].offset = access->offset;
  return slot->cells[slot->count++].variable = dvt_opt_variable(opt, type, address->name);
}

static void keep_in_memory(struct value *const *values, uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (values[i]->op == DVT_OP_ALLOCA)
      values[i]->cells->stays = true;
}

static void divide_slots(struct optimiser *opt, const struct ssa_function *function)
{
  struct slot *staying = DVT_NEW(opt->scratch, struct slot);
  staying->stays = true;
  int64_t steps = (int64_t)STEPS_PER_INSTRUCTION * function->size;
  EACH_BLOCK (block, function) {
    EACH_VALUE (value, block) {
      if (value->op == DVT_OP_ALLOCA) {
        steps -= function->blocks.count;
        value->cells = steps < 0 ? staying : DVT_NEW(opt->scratch, struct slot);
      } else if (value->arg_count > 0) {
        keep_in_memory(value->args, value->arg_count - (find_cell(opt, value) != NULL));
      }
    }
    EACH_EDGE (edge, block)
      keep_in_memory(edge->args, edge->to->params.count);
  }
}

bool dvt_opt_mem2reg(struct optimiser *opt, struct ssa_function *function)
{
  if (function->blocks.count > MOST_BLOCKS_TO_PROMOTE)
    return false;
  divide_slots(opt, function);
  bool changed = false;
  EACH_BLOCK (block, function)
    EACH_VALUE (value, block) {
      struct variable *variable = value->arg_count > 0 ? find_cell(opt, value) : NULL;
      if (!variable)
        continue;
      if (value->op == DVT_OP_LOAD)
        dvt_opt_insert_before(value, value->same = dvt_opt_get(opt, variable));
      else
        dvt_opt_insert_before(value, dvt_opt_set(opt, variable, value->args[0]));
      dvt_opt_unlink(value);
      changed = true;
    }
  return changed && dvt_opt_promote(opt, function, UINT64_MAX);
}

/* Dead code. What has an effect is live, and so is what that uses; a parameter keeps alive the
   arguments that edges pass to it, so values that only feed each other round a loop are dead too.
   On the way the sweep replaces values by their `same`, counts uses, and sums the routine up for
   the passes that look at calls. */
#include "lowering/optimise/passes.h"

struct sweep {
  struct optimiser *opt;
  struct routine *routine;
  DVT_VECTOR(struct value *) pending;
  uint32_t cursor; /* the blocks from here on have been passed, on the way backwards */
};

static bool has_effect(const struct value *value)
{
  return !value->type || value->op == OP_RESULT;
}

/* A value that the backward walk has yet to reach will be seen then. */
static inline void use(struct sweep *sweep, struct value **place)
{
  struct value *value = *place;
  if (value->same)
    value = *place = resolved(value);
  if (is_literal(value) || value->uses++ > 0)
    return;
  if (value->op == OP_PARAM || value->block->index >= sweep->cursor)
    DVT_PUSH(sweep->opt->scratch, sweep->pending, value);
}

static inline void use_arguments(struct sweep *sweep, struct value *value)
{
  for (uint32_t i = 0; i < value->arg_count; i++)
    use(sweep, &value->args[i]);
}

static void mark(struct sweep *sweep)
{
  const struct routine *routine = sweep->routine;
  EACH_BLOCK (block, routine) {
    for (uint32_t i = 0; i < block->params.count; i++) {
      block->params.items[i]->uses = 0;
      block->params.items[i]->number = i;
    }
    EACH_VALUE (value, block)
      value->uses = 0;
  }
  for (sweep->cursor = routine->blocks.count; sweep->cursor > 0;) {
    for (struct value *value = routine->blocks.items[sweep->cursor - 1]->last; value;
         value = value->previous)
      if (value->uses > 0 || has_effect(value))
        use_arguments(sweep, value);
    sweep->cursor--;
    while (sweep->pending.count > 0) {
      struct value *value = sweep->pending.items[--sweep->pending.count];
      use_arguments(sweep, value);
      if (value->op == OP_PARAM)
        for (struct edge *edge = value->block->in; edge; edge = edge->next_in)
          use(sweep, &edge->args[value->number]);
    }
  }
}

static void refer(const struct sweep *sweep, enum reference_kind kind, const struct value *target,
                  struct value *site)
{
  if (target->op == OP_GLOBAL && target->global->is_function &&
      target->global->linkage != DVT_LINKAGE_EXTERN)
    DVT_PUSH(sweep->opt->arena, sweep->routine->references,
             (struct reference){kind, &sweep->opt->routines[target->global->index], site});
}

static void remove_params(const struct sweep *sweep, struct block *block)
{
  struct value **params = block->params.items;
  for (const struct edge *edge = block->in; edge; edge = edge->next_in)
    for (uint32_t i = 0, kept = 0; i < block->params.count; i++)
      if (params[i]->uses > 0) {
        refer(sweep, REFERENCE_ADDRESS, edge->args[i], NULL);
        edge->args[kept++] = edge->args[i];
      }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->params.count; i++)
    if (params[i]->uses > 0) {
      sweep->routine->has_struct_params |= params[i]->type->kind == DVT_STRUCT;
      params[kept++] = params[i];
    }
  block->params.count = kept;
}

static void sum_up(const struct sweep *sweep, struct value *value)
{
  struct routine *routine = sweep->routine;
  uint32_t first_address = 0;
  routine->size += dvt_opt_cost(value);
  switch (value->op) {
  case DVT_OP_TAIL:
  case DVT_OP_CALL:
    if (value->op == DVT_OP_TAIL)
      routine->has_tail = routine->returns = true;
    if (!dvt_opt_callee(sweep->opt, value)) {
      routine->calls_unknown = true;
      routine->dispatches |= value->op == DVT_OP_TAIL && !is_literal(value->args[0]);
      break;
    }
    refer(sweep, value->op == DVT_OP_CALL ? REFERENCE_CALL : REFERENCE_TAIL, value->args[0], value);
    first_address = 1;
    break;
  case DVT_OP_ALLOCA:
    routine->has_slots = routine->touches_memory = true;
    routine->slot_bytes += value->slot.size + (value->slot.align > 16 ? value->slot.align : 0);
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
  case DVT_OP_CUT:
    routine->touches_memory = true;
    break;
  case DVT_OP_RET:
    routine->returns = true;
    break;
  default:
    break;
  }
  /* A large struct takes room in the frame, as a slot does. */
  if (value->type && value->type->kind == DVT_STRUCT && value->type->leaves > 8)
    routine->slot_bytes += value->type->size[sweep->opt->model];
  for (uint32_t i = first_address; i < value->arg_count; i++)
    refer(sweep, REFERENCE_ADDRESS, value->args[i], NULL);
}

/* No loop is doomed: a program may spend all its time in one, and then exit and trap. */
static void find_doomed(const struct routine *routine)
{
  for (uint32_t i = routine->blocks.count; i-- > 0;) {
    struct block *block = routine->blocks.items[i];
    block->doomed = block->edge_count > 0 || block->last->op == DVT_OP_TRAP;
    EACH_EDGE (edge, block)
      block->doomed &= edge->to->index > i && edge->to->doomed;
  }
}

void dvt_opt_sweep(struct optimiser *opt, struct routine *routine)
{
  dvt_opt_order(opt, routine);
  struct sweep sweep = {.opt = opt, .routine = routine};
  mark(&sweep);
  find_doomed(routine);
  uint32_t doomed_size = 0;
  routine->references.count = routine->size = routine->slot_bytes = 0;
  routine->has_slots = routine->has_tail = routine->calls_unknown = routine->returns = false;
  routine->has_struct_params = routine->touches_memory = routine->dispatches = false;
  EACH_BLOCK (block, routine) {
    if (block->index > 0 && block->params.count > 0)
      remove_params(&sweep, block);
    const uint32_t before = routine->size;
    routine->size += block->params.count * (block->in_count + 1) / 8;
    EACH_VALUE (value, block) {
      if (value->uses > 0 || has_effect(value))
        sum_up(&sweep, value);
      else
        dvt_opt_unlink(value);
    }
    doomed_size += block->doomed ? routine->size - before : 0;
  }
  routine->warm_size = routine->size - doomed_size * 3 / 4;
}

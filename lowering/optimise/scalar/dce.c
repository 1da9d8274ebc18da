/* Dead-code elimination (DCE), by mark and sweep. A value with an effect is live, and so is
   whatever a live value uses. A live parameter keeps alive the arguments that edges pass to it, so
   values that only feed each other round a loop are dead. On the way the pass replaces each value
   by its `same`, counts uses, finds the cold blocks, and summarises the function for the passes
   that work on calls. */
#include "lowering/optimise/passes.h"

struct dce {
  struct optimiser *opt;
  struct ssa_function *function;
  DVT_VECTOR(struct value *) pending;
  uint32_t cursor; /* the blocks from here on have been passed, on the way backwards */
};

static bool has_effect(const struct value *value)
{
  return !value->type || value->op == OP_RESULT || is_volatile(value);
}

static void refer(const struct dce *dce, enum reference_kind kind, const struct value *target,
                  struct value *site)
{
  if (target->op == OP_GLOBAL && target->global->is_function &&
      target->global->linkage != DVT_LINKAGE_EXTERN)
    DVT_PUSH(dce->opt->arena, dce->function->references,
             (struct reference){kind, &dce->opt->functions[target->global->index], site});
}

/* Marks a value live, and counts the use. Until a value is marked, its count is stale. A value that
   the backward walk has yet to reach will be seen then. */
static inline void use(struct dce *dce, struct value **anchor, bool is_callee)
{
  struct value *value = *anchor;
  if (value->same)
    value = *anchor = resolved(value);
  if (is_literal(value)) {
    if (value->op == OP_GLOBAL && !is_callee)
      refer(dce, REFERENCE_ADDRESS, value, NULL);
    return;
  }
  const bool is_new = !value->marked;
  value->marked = true;
  value->uses = value->uses * !is_new + 1;
  if (is_new & ((value->op == OP_PARAM) | (value->block->index >= dce->cursor)))
    DVT_PUSH(dce->opt->scratch, dce->pending, value);
}

static inline void use_arguments(struct dce *dce, struct value *value)
{
  const bool calls = value->op == DVT_OP_CALL || value->op == DVT_OP_TAIL;
  for (uint32_t i = 0, count = value->arg_count; i < count; i++)
    use(dce, &value->args[i], calls && i == 0);
}

static void mark(struct dce *dce)
{
  const struct ssa_function *function = dce->function;
  EACH_BLOCK (block, function)
    for (uint32_t i = 0; i < block->params.count; i++)
      block->params.items[i]->number = i;
  for (dce->cursor = function->blocks.count; dce->cursor > 0;) {
    for (struct value *value = function->blocks.items[dce->cursor - 1]->last; value;
         value = value->previous)
      if (value->marked || has_effect(value))
        use_arguments(dce, value);
    dce->cursor--;
    while (dce->pending.count > 0) {
      struct value *value = dce->pending.items[--dce->pending.count];
      use_arguments(dce, value);
      if (value->op == OP_PARAM)
        for (struct edge *edge = value->block->in; edge; edge = edge->next_in)
          use(dce, &edge->args[value->number], false);
    }
  }
}

/* Clears VALUE's mark, and returns whether it had one. */
static bool unmark(struct value *value)
{
  const bool was_marked = value->marked;
  value->marked = false;
  value->uses *= was_marked;
  return was_marked;
}

/* The first block's parameters are the function's, and stay. */
static void sweep_params(const struct dce *dce, struct block *block)
{
  struct value **params = block->params.items;
  uint32_t live = 0;
  for (uint32_t i = 0; i < block->params.count; i++)
    if (unmark(params[i]) && block->index > 0) {
      dce->function->has_struct_params |= params[i]->type->kind == DVT_STRUCT;
      live++;
    }
  if (block->index == 0 || live == block->params.count)
    return;
  for (const struct edge *edge = block->in; edge; edge = edge->next_in)
    for (uint32_t i = 0, kept = 0; kept < live; i++)
      if (params[i]->uses > 0)
        edge->args[kept++] = edge->args[i];
  for (uint32_t i = 0, kept = 0; kept < live; i++)
    if (params[i]->uses > 0)
      params[kept++] = params[i];
  block->params.count = live;
}

static void summarise(const struct dce *dce, struct value *value)
{
  struct ssa_function *function = dce->function;
  function->size += dvt_opt_cost(value);
  switch (value->op) {
  case DVT_OP_TAIL:
  case DVT_OP_CALL:
    if (value->op == DVT_OP_TAIL)
      function->has_tail = function->returns = true;
    if (!dvt_opt_callee(dce->opt, value)) {
      refer(dce, REFERENCE_ADDRESS, value->args[0], NULL);
      function->calls_unknown = true;
      function->dispatches |= value->op == DVT_OP_TAIL && !is_literal(value->args[0]);
      break;
    }
    refer(dce, value->op == DVT_OP_CALL ? REFERENCE_CALL : REFERENCE_TAIL, value->args[0], value);
    break;
  case DVT_OP_ALLOCA:
    function->has_slots = function->touches_memory = true;
    function->slot_bytes += value->slot.size + (value->slot.align > 16 ? value->slot.align : 0);
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
  case DVT_OP_MEMSET:
  case DVT_OP_CUT:
    function->touches_memory = true;
    break;
  case DVT_OP_RET:
    function->returns = true;
    break;
  default:
    if (checks_overflow(value) && (value->next->op != OP_FLAG || !value->next->marked))
      value->op = unchecked_op(value);
    break;
  }
  /* A large struct takes room in the frame, as a slot does. */
  if (value->type && value->type->kind == DVT_STRUCT && value->type->leaves > 8)
    function->slot_bytes += value->type->size[dce->opt->model];
}

static bool is_hinted_against(const struct edge *edge)
{
  const struct value *last = edge->from->last;
  return last->op == DVT_OP_BR &&
         last->likelihood == (edge == edge->from->edges ? DVT_UNLIKELY : DVT_LIKELY);
}

/* A block is cold if all its successors are, or if every edge to it is unlikely or from a cold
   block. No loop is cold: a program may spend all its time in one, and then exit and trap. */
static void find_cold(const struct ssa_function *function)
{
  for (uint32_t i = function->blocks.count; i-- > 0;) {
    struct block *block = function->blocks.items[i];
    block->cold = block->edge_count > 0 || block->last->op == DVT_OP_TRAP;
    EACH_EDGE (edge, block)
      block->cold &= edge->to->index > i && edge->to->cold;
  }
  EACH_BLOCK (block, function) {
    const struct edge *edge = block->in;
    while (edge && edge->from->index < block->index &&
           (edge->from->cold || is_hinted_against(edge)))
      edge = edge->next_in;
    block->cold |= block->in && !edge;
  }
}

void dvt_opt_dce(struct optimiser *opt, struct ssa_function *function)
{
  dvt_opt_order(opt, function);
  struct dce dce = {.opt = opt, .function = function};
  function->references.count = 0;
  mark(&dce);
  find_cold(function);
  uint32_t cold_size = 0;
  function->size = function->slot_bytes = 0;
  function->has_slots = function->has_tail = function->calls_unknown = function->returns = false;
  function->has_struct_params = function->touches_memory = function->dispatches = false;
  EACH_BLOCK (block, function) {
    sweep_params(&dce, block);
    const uint32_t before = function->size;
    function->size += block->params.count * (block->in_count + 1) / 8;
    EACH_VALUE (value, block) {
      if (unmark(value) || has_effect(value))
        summarise(&dce, value);
      else
        dvt_opt_unlink(value);
    }
    cold_size += block->cold ? function->size - before : 0;
  }
  function->warm_size = function->size - cold_size * 3 / 4;
}

/* Pruned SSA construction, by the algorithm of Cytron and others: a variable becomes a parameter (a
   phi) of each block in the iterated dominance frontier of its sets, if it is live there. Locals,
   promoted slots and the values of duplicated blocks all come through here. */
#include "lowering/optimise/ssa/ssa.h"

struct block_list {
  struct block *block;
  struct block_list *next;
};

struct undo {
  struct variable *variable;
  struct value *before;
  uint32_t until; /* the first block that the set does not dominate */
};

struct promotion {
  struct optimiser *opt;
  struct ssa_function *function;
  uint64_t steps, budget;
  DVT_VECTOR(struct variable *) variables; /* those that some block gets from another */
  DVT_VECTOR(struct undo) undo;
  uint32_t *pending; /* blocks, by index */
  /* Each variable walks the graph anew, so its edges are packed: a block's predecessors are those
     from FIRST_IN[block] up to the next block's. */
  uint32_t *first_in, *predecessors;
  /* By block, the serial number of the last variable that it sets, or that is live on entry. */
  uint32_t *sets, *live;
};

struct variable *dvt_opt_variable(struct optimiser *opt, const struct dvt_type *type,
                                  const char *name)
{
  struct variable *variable = DVT_NEW(opt->scratch, struct variable);
  variable->type = type;
  variable->name = name;
  return variable;
}

struct value *dvt_opt_get(struct optimiser *opt, struct variable *variable)
{
  struct value *get = dvt_opt_value(opt->scratch, OP_GET, variable->type, 0, NULL);
  get->variable = variable;
  return get;
}

struct value *dvt_opt_set(struct optimiser *opt, struct variable *variable, struct value *value)
{
  struct value *set = dvt_opt_value(opt->scratch, OP_SET, NULL, 1, NULL);
  set->variable = variable;
  set->args[0] = value;
  return set;
}

static bool starts_with(const struct block_list *list, const struct block *block)
{
  return list && list->block == block;
}

static void add_block(struct promotion *promotion, struct block_list **list, struct block *block)
{
  if (starts_with(*list, block))
    return;
  struct block_list *added = DVT_NEW(promotion->opt->scratch, struct block_list);
  *added = (struct block_list){block, *list};
  *list = added;
}

static void find_sets_and_gets(struct promotion *promotion)
{
  EACH_BLOCK (block, promotion->function) {
    block->number = block->params.count; /* those from here on are ours */
    block->stamp = 0;
    block->frontier = NULL;
    EACH_VALUE (value, block) {
      if (value->op == OP_SET) {
        add_block(promotion, &value->variable->sets, block);
      } else if (value->op == OP_GET && !starts_with(value->variable->sets, block)) {
        if (!value->variable->reads)
          DVT_PUSH(promotion->opt->scratch, promotion->variables, value->variable);
        add_block(promotion, &value->variable->reads, block);
      }
    }
  }
}

static void pack_edges(struct promotion *promotion)
{
  struct dvt_arena *scratch = promotion->opt->scratch;
  uint32_t *first = DVT_ARRAY(scratch, uint32_t, (size_t)promotion->function->blocks.count + 1);
  DVT_VECTOR(uint32_t) predecessors = {0};
  EACH_BLOCK (block, promotion->function) {
    for (const struct edge *edge = block->in; edge; edge = edge->next_in)
      DVT_PUSH(scratch, predecessors, edge->from->index);
    first[block->index + 1] = predecessors.count;
  }
  promotion->first_in = first;
  promotion->predecessors = predecessors.items;
}

static bool find_frontiers(struct promotion *promotion)
{
  EACH_BLOCK (block, promotion->function) {
    for (const struct edge *edge = block->in; edge; edge = edge->next_in)
      for (struct block *above = edge->from;
           above != block->dominator && !starts_with(above->frontier, block);
           above = above->dominator) {
        add_block(promotion, &above->frontier, block);
        promotion->steps += 4;
      }
    if (promotion->steps > promotion->budget)
      return false;
  }
  return true;
}

static bool needs_no_params(const struct variable *variable)
{
  if (!variable->sets)
    return true;
  if (variable->sets->next)
    return false;
  const struct block *setter = variable->sets->block;
  for (const struct block_list *read = variable->reads; read; read = read->next)
    if (read->block == setter || !dominates(setter, read->block))
      return false;
  return true;
}

static void find_live(struct promotion *promotion, const struct variable *variable, uint32_t serial)
{
  uint32_t count = 0;
  for (const struct block_list *set = variable->sets; set; set = set->next)
    promotion->sets[set->block->index] = serial;
  for (const struct block_list *read = variable->reads; read; read = read->next) {
    promotion->live[read->block->index] = serial;
    promotion->pending[count++] = read->block->index;
  }
  while (count > 0) {
    const uint32_t *first = &promotion->first_in[promotion->pending[--count]];
    for (uint32_t edge = first[0]; edge < first[1]; edge++) {
      const uint32_t from = promotion->predecessors[edge];
      promotion->steps++;
      if (promotion->live[from] != serial && promotion->sets[from] != serial) {
        promotion->live[from] = serial;
        promotion->pending[count++] = from;
      }
    }
  }
}

static void place_params(struct promotion *promotion, struct variable *variable, uint32_t serial)
{
  uint32_t count = 0;
  for (const struct block_list *set = variable->sets; set; set = set->next)
    promotion->pending[count++] = set->block->index;
  struct block *const *blocks = promotion->function->blocks.items;
  while (count > 0)
    for (const struct block_list *join = blocks[promotion->pending[--count]]->frontier; join;
         join = join->next) {
      struct block *block = join->block;
      promotion->steps++;
      if (block->stamp == serial || promotion->live[block->index] != serial)
        continue;
      block->stamp = serial;
      dvt_opt_param(promotion->opt, block, variable->type, variable->name)->as_variable = variable;
      promotion->steps += 4 * (uint64_t)block->in_count;
      if (promotion->sets[block->index] != serial)
        promotion->pending[count++] = block->index;
    }
}

static struct value *current(const struct promotion *promotion, const struct variable *variable)
{
  return variable->current ? variable->current
                           : dvt_opt_constant(promotion->opt, variable->type, 0);
}

static void assign(struct promotion *promotion, const struct block *block,
                   struct variable *variable, struct value *value)
{
  DVT_PUSH(promotion->opt->scratch, promotion->undo,
           (struct undo){variable, variable->current, block->end});
  variable->current = value;
}

static void pass_arguments(const struct promotion *promotion, struct edge *edge)
{
  const struct block *target = edge->to;
  struct value **old = edge->args;
  if (target->params.count > target->number)
    edge->args = DVT_ARRAY(promotion->opt->arena, struct value *, target->params.count);
  for (uint32_t i = 0; i < target->params.count; i++)
    edge->args[i] = i < target->number ? resolved(old[i])
                                       : current(promotion, target->params.items[i]->as_variable);
}

static void rename_block(struct promotion *promotion, struct block *block)
{
  while (promotion->undo.count > 0) {
    const struct undo *undo = &promotion->undo.items[promotion->undo.count - 1];
    if (undo->until > block->index)
      break;
    undo->variable->current = undo->before;
    promotion->undo.count--;
  }
  for (uint32_t i = block->number; i < block->params.count; i++)
    assign(promotion, block, block->params.items[i]->as_variable, block->params.items[i]);
  EACH_VALUE (value, block) {
    for (uint32_t i = 0; i < value->arg_count; i++)
      value->args[i] = resolved(value->args[i]);
    if (value->op == OP_GET)
      value->same = current(promotion, value->variable);
    else if (value->op == OP_SET)
      assign(promotion, block, value->variable, value->args[0]);
    else
      continue;
    dvt_opt_unlink(value);
  }
  EACH_EDGE (edge, block)
    pass_arguments(promotion, edge);
}

bool dvt_opt_promote(struct optimiser *opt, struct ssa_function *function, uint64_t budget)
{
  dvt_opt_order(opt, function);
  const uint32_t count = function->blocks.count;
  struct promotion promotion = {.opt = opt,
                                .function = function,
                                .budget = budget,
                                .pending = DVT_ARRAY(opt->scratch, uint32_t, count),
                                .sets = DVT_ARRAY(opt->scratch, uint32_t, count),
                                .live = DVT_ARRAY(opt->scratch, uint32_t, count)};
  find_sets_and_gets(&promotion);
  for (uint32_t i = 0; i < promotion.variables.count; i++) {
    struct variable *variable = promotion.variables.items[i];
    if (needs_no_params(variable))
      continue;
    if (!promotion.first_in) {
      pack_edges(&promotion);
      if (!find_frontiers(&promotion))
        return false;
    }
    find_live(&promotion, variable, i + 1);
    place_params(&promotion, variable, i + 1);
    if (promotion.steps > budget)
      return false;
  }
  EACH_BLOCK (block, function)
    rename_block(&promotion, block);
  return true;
}

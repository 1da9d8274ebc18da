/* Scheduling within a block, for instruction selection and the register allocator. Each branch and
   `select` gets its own comparison just before it, so that the two can be fused. A step such as
   `p + 8` waits until its first use; `p` is often dead by then, and one register does for both. */
#include "lowering/optimise/passes.h"

static void copy_comparison(struct optimiser *opt, struct value *user)
{
  struct value *shared = user->args[0];
  if (!is_comparison(shared) || dvt_opt_is_gc_sensitive(opt, shared))
    return;
  /* Copying it from another block would keep two operands live in the place of one truth value. */
  if (shared->block == user->block ? shared->uses == 1 : !is_literal(shared->args[1]))
    return;
  user->args[0] =
      dvt_opt_insert(opt, user, shared->op, shared->type, shared->args[0], shared->args[1]);
  user->args[0]->name = shared->name;
  user->args[0]->where = shared->where;
  if (--shared->uses == 0)
    dvt_opt_unlink(shared);
}

/* Waiting never needs more registers: one operand stays alive in the place of the result. An
   operand with no other use would gain nothing, and may fuse with VALUE where it stands. */
static bool should_wait(const struct optimiser *opt, const struct value *value)
{
  if (!is_arithmetic(value) || value->arg_count == 0 || value->arg_count > 2 ||
      dvt_opt_is_gc_sensitive(opt, value))
    return false;
  if (is_comparison(value))
    return value->marked;
  if (value->arg_count == 2 && !is_literal(value->args[1]))
    return false;
  return dvt_opt_latency(value) == 1 && (is_literal(value->args[0]) || value->args[0]->uses > 1);
}

/* A value that waits is in no block. */
static void release(struct value *value, struct value *anchor)
{
  if (!value->block && !is_literal(value))
    dvt_opt_insert_before(anchor, value);
}

/* Puts the X.overflow that BRANCH tests just before it, unless something between them uses a
   result. Returns the first of the values that are to stay together at the block's end. */
static struct value *move_check_last(struct value *branch)
{
  struct value *flag = branch->args[0], *check = flag->args[0];
  for (const struct value *value = flag->next; value != branch; value = value->next) {
    if (value->op == DVT_OP_CALL)
      return branch;
    for (uint32_t i = 0; i < value->arg_count; i++)
      if (value->args[i] == check || value->args[i] == flag)
        return branch;
  }
  dvt_opt_unlink(check);
  dvt_opt_unlink(flag);
  dvt_opt_insert_before(branch, check);
  dvt_opt_insert_before(branch, flag);
  return check;
}

static void schedule_block(struct optimiser *opt, struct block *block)
{
  /* Marks each comparison that is to wait for its branch or `select`: those with no call between.
   */
  uint32_t calls = 0;
  EACH_VALUE (value, block) {
    value->number = calls += value->op == DVT_OP_CALL;
    if (value->op != DVT_OP_BR && value->op != DVT_OP_SELECT)
      continue;
    copy_comparison(opt, value);
    struct value *condition = value->args[0];
    if (condition == value->previous)
      condition->number = calls;
    if (is_comparison(condition) && condition->block == block && condition->number == calls)
      condition->marked = true;
  }

  DVT_VECTOR(struct value *) waiting = {0};
  struct value *end = block->last;
  if (end->previous && end->previous->op == OP_MERGED && end->op == DVT_OP_JUMP)
    end = end->previous;
  else if (end->op == DVT_OP_BR && end->args[0]->op == OP_FLAG && end->args[0]->block == block)
    end = move_check_last(end);
  for (struct value *value = block->first, *next; value != end; value = next) {
    next = value->next;
    for (uint32_t i = value->arg_count; i-- > 0;)
      release(value->args[i], value);
    if (should_wait(opt, value)) {
      dvt_opt_unlink(value);
      value->block = NULL;
      DVT_PUSH(opt->scratch, waiting, value);
    }
    value->marked = false;
  }
  const struct value *condition = end->op == DVT_OP_BR ? end->args[0] : NULL;
  for (uint32_t i = 0; i < waiting.count; i++)
    if (waiting.items[i] != condition)
      release(waiting.items[i], end);
  if (condition)
    release(end->args[0], end);
}

/* Reverse constant propagation. Where EDGE passes a constant that the branch before it has just
   found in a parameter, it passes that parameter instead, which may be in the right register
   already. */
static void unpropagate(const struct optimiser *opt, struct edge *edge)
{
  const struct block *from = edge->from;
  const struct edge *way = from->edge_count == 1 && from->in_count == 1 ? from->in : edge;
  if (way->from->last->op != DVT_OP_BR || (way != edge && dvt_opt_has_call(from)))
    return;
  struct value *tested = way->from->last->args[0];
  const bool holds = way == way->from->edges;
  uint64_t bits = 0;
  if (tested->op == (holds ? DVT_OP_EQ : DVT_OP_NE) && is_constant(tested->args[1])) {
    bits = tested->args[1]->bits;
    tested = tested->args[0];
  } else if (holds || is_comparison(tested) || tested->op == OP_FLAG) {
    return;
  }
  if (dvt_type_is_float(tested->type) || opt->moving_gc || tested->op != OP_PARAM)
    return;
  for (uint32_t i = 0; i < edge->to->params.count; i++)
    if (is_constant(edge->args[i]) && edge->args[i]->type == tested->type &&
        edge->args[i]->bits == bits) {
      edge->args[i] = tested;
      tested->uses++;
      return;
    }
}

void dvt_opt_schedule(struct optimiser *opt, struct ssa_function *function)
{
  EACH_BLOCK (block, function)
    EACH_EDGE (edge, block)
      if (edge->to->params.count > 0)
        unpropagate(opt, edge);
  EACH_BLOCK (block, function)
    schedule_block(opt, block);
}

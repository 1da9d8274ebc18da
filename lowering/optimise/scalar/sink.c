/* Code sinking: a computation moves down the dominator tree, towards its users, so that the paths
   that do not use it skip it. It never enters a loop. It passes a join only if that needs no more
   registers, or takes it to a cold block. */
#include "lowering/optimise/passes.h"

enum { MOST_CLIMBS = 32 };

/* By block: the path down the dominator tree to it. */
struct path {
  uint32_t join;   /* the nearest block above, or itself, that has other than one predecessor */
  uint32_t header; /* likewise, that a later block jumps back to */
  /* Counted from JOIN to the block's start, and to its end. */
  uint32_t calls_before, calls_after, writes_before, writes_after;
};

struct sinker {
  const struct optimiser *opt;
  const struct ssa_function *function;
  struct path *paths;
};

static void trace_paths(const struct sinker *sinker)
{
  EACH_BLOCK (block, sinker->function) {
    struct path *path = &sinker->paths[block->index];
    if (block->dominator)
      *path = sinker->paths[block->dominator->index];
    if (block->in_count != 1)
      *path = (struct path){.join = block->index, .header = path->header};
    for (const struct edge *edge = block->in; edge; edge = edge->next_in)
      if (edge->from->index >= block->index)
        path->header = block->index;
    path->calls_before = path->calls_after;
    path->writes_before = path->writes_after;
    EACH_VALUE (value, block) {
      value->users.first = UINT32_MAX;
      value->users.last = 0;
      path->calls_after += value->op == DVT_OP_CALL;
      path->writes_after += may_write(value);
    }
  }
}

static void note_uses(struct value *const *values, uint32_t count, const struct block *block)
{
  for (uint32_t i = 0; i < count; i++) {
    if (block->index < values[i]->users.first)
      values[i]->users.first = block->index;
    if (block->index > values[i]->users.last)
      values[i]->users.last = block->index;
  }
}

static uint32_t count_variable_args(const struct value *value)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < value->arg_count; i++)
    count += !is_literal(value->args[i]);
  return count;
}

/* Whether VALUE's one operand is likely to be live anyway. */
static bool travels_free(const struct value *value)
{
  return count_variable_args(value) == 0 ||
         (count_variable_args(value) == 1 && value->args[0]->uses > 1);
}

/* The lowest block that dominates VALUE's users, and that VALUE may go to. */
static struct block *lowest_block(const struct sinker *sinker, const struct value *value)
{
  struct block *const *blocks = sinker->function->blocks.items;
  const struct path *home = &sinker->paths[value->block->index];
  struct block *block = blocks[value->users.first];
  for (unsigned i = 0; i < MOST_CLIMBS; i++) {
    const struct path *path = &sinker->paths[block->index];
    if (path->header != home->header)
      block = blocks[path->header]->dominator;
    else if (value->users.last >= block->end)
      block = block->dominator;
    else if (path->join != home->join &&
             (value->op == DVT_OP_LOAD || !(block->cold || travels_free(value))))
      block = blocks[path->join]->dominator;
    else
      return block;
  }
  return value->block;
}

static bool can_sink(const struct optimiser *opt, const struct value *value)
{
  return (is_arithmetic(value) || is_pure_load(value) || value->op == DVT_OP_ALLOCA) &&
         !dvt_opt_is_gc_sensitive(opt, value);
}

static void sink_block(const struct sinker *sinker, struct block *block)
{
  const struct path *home = &sinker->paths[block->index];
  uint32_t calls = home->calls_after, writes = home->writes_after;
  EACH_EDGE (edge, block)
    note_uses(edge->args, edge->to->params.count, block);
  for (struct value *value = block->last, *previous; value; value = previous) {
    previous = value->previous;
    calls -= value->op == DVT_OP_CALL;
    writes -= may_write(value);
    if (value->users.first > block->index && value->users.first != UINT32_MAX &&
        can_sink(sinker->opt, value)) {
      struct block *target = lowest_block(sinker, value);
      const struct path *path = &sinker->paths[target->index];
      /* Past a call, two operands would need saving where one result did. */
      if (target != block && (value->op != DVT_OP_LOAD || path->writes_before == writes) &&
          (path->join != home->join || path->calls_before == calls ||
           count_variable_args(value) < 2)) {
        dvt_opt_unlink(value);
        dvt_opt_insert_before(target->first, value);
      }
    }
    note_uses(value->args, value->arg_count, value->block);
  }
}

void dvt_opt_sink_into_blocks(struct optimiser *opt, struct ssa_function *function)
{
  if (function->blocks.count == 1)
    return;
  const struct sinker sinker = {opt, function,
                                DVT_ARRAY(opt->scratch, struct path, function->blocks.count)};
  trace_paths(&sinker);
  for (uint32_t i = function->blocks.count; i-- > 0;)
    sink_block(&sinker, function->blocks.items[i]);
}

/* Whether something is computed only for EDGE to pass. A loop's back edge is the usual way, and a
   block on it would cost a jump. */
static bool has_own_work(const struct optimiser *opt, const struct edge *edge)
{
  for (uint32_t i = 0; i < edge->to->params.count && edge->to->index > edge->from->index; i++)
    if (edge->args[i]->uses == 1 && can_sink(opt, edge->args[i]))
      return true;
  return false;
}

void dvt_opt_sink(struct optimiser *opt, struct ssa_function *function)
{
  for (uint32_t i = function->blocks.count; i-- > 0;) {
    struct block *block = function->blocks.items[i];
    EACH_EDGE (edge, block)
      if (block->edge_count > 1 && has_own_work(opt, edge)) {
        struct block *between = dvt_opt_block(opt, function, edge->to);
        between->cold = edge->to->cold;
        dvt_opt_jump(opt, between, edge->to, edge->args, block->last);
        edge->to = between;
      }
  }
  dvt_opt_order(opt, function);
  dvt_opt_sink_into_blocks(opt, function);
}

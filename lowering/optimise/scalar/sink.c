/* A computation that only one side of a branch uses moves to that side. It never passes a join, so
   it never runs more often than it did. */
#include "lowering/optimise/passes.h"

enum { MOST_CLIMBS = 32 };

/* By block. ROOT is the nearest block above, or itself, that has other than one way in. The counts
   run from there to the block's start, and to its end. */
struct path {
  uint32_t root;
  uint32_t calls_before, calls_after, writes_before, writes_after;
};

static void trace_paths(const struct ssa_function *function, struct path *paths)
{
  EACH_BLOCK (block, function) {
    struct path *path = &paths[block->index];
    *path =
        block->in_count == 1 ? paths[block->dominator->index] : (struct path){.root = block->index};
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

/* The lowest block that dominates VALUE's users, and that no join parts from VALUE's own. */
static struct block *lowest_place(const struct ssa_function *function, const struct path *paths,
                                  const struct value *value)
{
  struct block *block = function->blocks.items[value->users.first];
  for (unsigned i = 0; i < MOST_CLIMBS; i++) {
    const uint32_t root = paths[block->index].root;
    if (root != paths[value->block->index].root)
      block = function->blocks.items[root]->dominator;
    else if (value->users.last >= block->end)
      block = block->dominator;
    else
      return block;
  }
  return value->block;
}

static uint32_t count_variable_args(const struct value *value)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < value->arg_count; i++)
    count += !is_literal(value->args[i]);
  return count;
}

static void sink_block(const struct optimiser *opt, const struct ssa_function *function,
                       const struct path *paths, struct block *block)
{
  uint32_t calls = paths[block->index].calls_after, writes = paths[block->index].writes_after;
  EACH_EDGE (edge, block)
    note_uses(edge->args, edge->to->params.count, block);
  for (struct value *value = block->last, *previous; value; value = previous) {
    previous = value->previous;
    calls -= value->op == DVT_OP_CALL;
    writes -= may_write(value);
    if (value->users.first > block->index && value->users.first != UINT32_MAX &&
        (is_arithmetic(value) || is_pure_load(value) || value->op == DVT_OP_ALLOCA) &&
        !dvt_opt_is_tied(opt, value)) {
      struct block *anchor = lowest_place(function, paths, value);
      const struct path *path = &paths[anchor->index];
      /* Past a call, two operands would need saving where one result did. */
      if (anchor != block && (value->op != DVT_OP_LOAD || path->writes_before == writes) &&
          (path->calls_before == calls || count_variable_args(value) < 2)) {
        dvt_opt_unlink(value);
        dvt_opt_insert_before(anchor->first, value);
      }
    }
    note_uses(value->args, value->arg_count, value->block);
  }
}

void dvt_opt_sink(struct optimiser *opt, struct ssa_function *function)
{
  if (function->blocks.count == 1)
    return;
  struct path *paths = DVT_ARRAY(opt->scratch, struct path, function->blocks.count);
  trace_paths(function, paths);
  for (uint32_t i = function->blocks.count; i-- > 0;)
    sink_block(opt, function, paths, function->blocks.items[i]);
}

/* Tail duplication, once blocks are in their final order: a jump is replaced with a copy of the few
   instructions that it leads to. An interpreter's dispatch is copied into each of its handlers in
   this way, which also gives each handler an indirect branch of its own to predict. It comes after
   allocation because the copies make a graph with an edge from every handler to every other. */
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/unit.h"

enum { MOST_IN_DISPATCH = 20, MOST_HOPS = 4 };
/* Bounds on the instructions and the edges that copies of dispatches add to a function. */
enum { SPARE_INSTRUCTIONS = 2000, EDGES_PER_INSTRUCTION = 16 };

static bool can_copy(const struct lir_block *block, uint32_t most)
{
  if (block->code.count > most || block->has_prologue || block->has_epilogue)
    return false;
  for (uint32_t i = 0; i < block->code.count; i++)
    if (block->code.items[i].op == LIR_CALL)
      return false;
  return true;
}

/* BLOCK ends in a jump, which gives way to its target's code. */
static void absorb_target(struct lir_function *function, struct lir_block *block)
{
  const struct lir_block *target = block->successors.items[0].to;
  block->code.count--;
  for (uint32_t i = 0; i < target->code.count; i++)
    DVT_PUSH(function->arena, block->code, target->code.items[i]);
  block->successors.count = 0;
  for (uint32_t i = 0; i < target->successors.count; i++) {
    struct lir_edge edge = target->successors.items[i];
    edge.frequency *= block->frequency / target->frequency;
    DVT_PUSH(function->arena, block->successors, edge);
  }
}

/* The edge of a block's branch that leads to a dispatch, as a bounds check's does; or NULL. */
static struct lir_edge *edge_to_dispatch(const struct lir_block *block)
{
  for (uint32_t i = 0; i < 2 && lir_last(block)->op == LIR_BRANCH; i++)
    if (lir_last(block->successors.items[i].to)->op == LIR_DISPATCH)
      return &block->successors.items[i];
  return NULL;
}

/* What it costs to copy the blocks from BLOCK's jump up to the dispatch of a loop that holds BLOCK;
   or 0, if there is no such dispatch nearby or the jump is rare. */
static uint32_t cost_of_dispatch(const struct lir_block *block)
{
  const struct lir_block *next = block;
  uint32_t size = 0;
  for (unsigned hops = 0; hops < MOST_HOPS && lir_last(next)->op != LIR_DISPATCH; hops++) {
    const struct lir_edge *edge =
        lir_last(next)->op == LIR_JUMP ? next->successors.items : edge_to_dispatch(next);
    if (!edge || edge->to == block || !can_copy(edge->to, MOST_IN_DISPATCH - size))
      return 0;
    next = edge->to;
    size += next->code.count;
  }
  const float rare = 1.0F / 64;
  if (lir_last(next)->op != LIR_DISPATCH || !next->loop_depth ||
      block->loop_depth < next->loop_depth ||
      block->frequency * (float)next->successors.count < next->frequency * rare)
    return 0;
  return size + next->successors.count / EDGES_PER_INSTRUCTION;
}

/* Returns a new block that is to follow BLOCK, or NULL. A jump table goes on naming the successors
   of the original dispatch, which are the same. */
static struct lir_block *copy_dispatch(struct lir_function *function, struct lir_block *block)
{
  while (lir_last(block)->op == LIR_JUMP)
    absorb_target(function, block);
  struct lir_edge *edge = edge_to_dispatch(block);
  if (!edge)
    return NULL;
  struct lir_block *copy = dvt_arena_copy(function->arena, edge->to, 1, sizeof *copy);
  copy->label = function->unit->labels++;
  copy->frequency = edge->frequency;
  edge->to = copy;
  return copy;
}

/* A copy of TARGET saves a taken jump if it leaves the function, if it can fall through to AFTER,
   or if it ends in a branch that is likely to be taken anyway. */
static bool is_worth_copying(const struct lir_block *block, const struct lir_block *target,
                             const struct lir_block *after)
{
  const struct lir_edge *edges = target->successors.items;
  const enum lir_op end = lir_last(target)->op;
  if (target == block || !can_copy(target, LIR_MOST_DUPLICATED - !block->loop_depth))
    return false;
  if (end == LIR_JUMP)
    return block->loop_depth && edges[0].to->index != target->index + 1;
  if (end == LIR_BRANCH)
    return edges[0].to == after || edges[1].to == after ||
           (block->loop_depth && block->frequency * 8 > target->frequency);
  return end == LIR_RETURN;
}

/* Copying may have taken away every way into a block. */
static void drop_unreachable(struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  struct lir_block **blocks = function->blocks.items;
  bool *is_reached = DVT_ARRAY(function->temporary, bool, count);
  const struct lir_block **work = DVT_ARRAY(function->temporary, const struct lir_block *, count);
  uint32_t pending = 0;
  for (uint32_t i = 0; i < count; i++) {
    blocks[i]->index = i;
    is_reached[i] = i == 0 || blocks[i]->is_continuation;
    if (is_reached[i])
      work[pending++] = blocks[i];
  }
  while (pending) {
    const struct lir_block *block = work[--pending];
    for (uint32_t i = 0; i < block->successors.count; i++) {
      const struct lir_block *next = block->successors.items[i].to;
      if (!is_reached[next->index])
        work[pending++] = next;
      is_reached[next->index] = true;
    }
  }
  function->blocks.count = 0;
  for (uint32_t i = 0; i < count; i++)
    if (is_reached[i]) {
      blocks[i]->index = function->blocks.count;
      blocks[function->blocks.count++] = blocks[i];
    }
}

void dvt_duplicate_tails(struct lir_function *function)
{
  struct lir_block **blocks = function->blocks.items;
  const uint32_t count = function->blocks.count;
  if (count == 1 || !function->unit->settings->level)
    return;
  uint32_t allowance = SPARE_INSTRUCTIONS;
  for (uint32_t i = 0; i < count; i++)
    allowance += blocks[i]->code.count / 4;
  function->blocks.items = DVT_ARRAY(function->arena, struct lir_block *, count);
  function->blocks.capacity = count;
  function->blocks.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    struct lir_block *block = blocks[i];
    const struct lir_block *after = i + 1 < count ? blocks[i + 1] : NULL;
    DVT_PUSH(function->arena, function->blocks, block);
    for (unsigned hops = 0; hops < 2; hops++) {
      if (lir_last(block)->op != LIR_JUMP || block->successors.items[0].to == after)
        break;
      const uint32_t cost = function->tables.count ? cost_of_dispatch(block) : 0;
      if (cost && cost <= allowance) {
        allowance -= cost;
        struct lir_block *copy = copy_dispatch(function, block);
        if (copy)
          DVT_PUSH(function->arena, function->blocks, copy);
      } else if (is_worth_copying(block, block->successors.items[0].to, after))
        absorb_target(function, block);
    }
  }
  drop_unreachable(function);
}

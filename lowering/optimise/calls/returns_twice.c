/* Liveness across calls that return twice, by path exploration: each local's live range is walked
   backwards from its uses, until it meets such a call or its assignments. */
#include "lowering/optimise/calls/returns_twice.h"

#include "lowering/symbol.h"
#include "support/graph.h"

/* After so many steps for each use and block, the locals that remain are taken to be live. */
enum { STEPS_PER_ITEM = 256 };

struct liveness {
  struct dvt_arena *arena;
  bool *across;                                 /* by local */
  bool *has_setjmp;                             /* by block */
  DVT_VECTOR(struct dvt_edge) exposed, defined; /* from a local to a block */
  DVT_VECTOR(struct dvt_edge) backward;         /* from a block to a predecessor */
  /* Instructions are counted from 1 through the function. By local: the last that assigned it. */
  uint32_t clock, *assigned_at;
  bool has_receive; /* a `cut` takes no edge, so the walk would miss its paths */
};

static void scan_block(struct liveness *liveness, const struct dvt_block *block)
{
  const uint32_t start = liveness->clock;
  uint32_t setjmp_at = 0;
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct dvt_instruction *instruction = &block->code.items[i];
    for (uint32_t j = 0; j < instruction->arg_count; j++) {
      if (instruction->args[j].kind != DVT_OPERAND_LOCAL)
        continue;
      const uint32_t local = instruction->args[j].local->index;
      liveness->across[local] |= liveness->assigned_at[local] < setjmp_at;
      if (liveness->assigned_at[local] <= start)
        DVT_PUSH(liveness->arena, liveness->exposed, (struct dvt_edge){local, block->index});
    }
    liveness->clock++;
    if (instruction->op == DVT_OP_CALL &&
        dvt_symbol_returns_twice(dvt_operand_function(instruction->args)))
      setjmp_at = liveness->clock;
    for (uint32_t j = 0; j < instruction->dest_count; j++) {
      const uint32_t local = instruction->dests[j]->index;
      liveness->assigned_at[local] = liveness->clock;
      DVT_PUSH(liveness->arena, liveness->defined, (struct dvt_edge){local, block->index});
    }
    liveness->has_receive |= instruction->op == DVT_OP_RECEIVE;
  }
  liveness->has_setjmp[block->index] = setjmp_at > 0;
  const struct dvt_instruction *last = dvt_block_terminator(block);
  for (uint32_t i = 0; i < dvt_successor_count(last); i++)
    DVT_PUSH(liveness->arena, liveness->backward,
             (struct dvt_edge){dvt_successor(last, i)->index, block->index});
}

const bool *dvt_locals_across_setjmp(struct dvt_arena *arena, const struct dvt_function *function)
{
  const uint32_t local_count = function->locals.count, block_count = function->blocks.count;
  struct liveness liveness = {arena, DVT_ARRAY(arena, bool, local_count),
                              DVT_ARRAY(arena, bool, block_count),
                              .assigned_at = DVT_ARRAY(arena, uint32_t, local_count)};
  for (uint32_t i = 0; i < block_count; i++)
    scan_block(&liveness, function->blocks.items[i]);
  const struct dvt_graph exposed =
      dvt_graph_make(arena, local_count, liveness.exposed.items, liveness.exposed.count);
  const struct dvt_graph defined =
      dvt_graph_make(arena, local_count, liveness.defined.items, liveness.defined.count);
  const struct dvt_graph backward =
      dvt_graph_make(arena, block_count, liveness.backward.items, liveness.backward.count);
  /* By block: the last local, counted from 1, whose walk has no need to enter it. */
  uint32_t *seen = DVT_ARRAY(arena, uint32_t, block_count);
  DVT_VECTOR(uint32_t) pending = {0};
  int64_t steps =
      liveness.has_receive ? 0 : STEPS_PER_ITEM * ((int64_t)liveness.exposed.count + block_count);
  for (uint32_t local = 0; local < local_count; local++) {
    bool *across = &liveness.across[local];
    *across |= steps <= 0;
    pending.count = 0;
    for (uint32_t i = defined.first[local]; i < defined.first[local + 1]; i++)
      seen[defined.targets[i]] = local + 1;
    for (uint32_t i = exposed.first[local]; i < exposed.first[local + 1]; i++)
      if (pending.count == 0 || pending.items[pending.count - 1] != exposed.targets[i])
        DVT_PUSH(arena, pending, exposed.targets[i]);
    while (pending.count > 0 && !*across) {
      const uint32_t block = pending.items[--pending.count];
      for (uint32_t i = backward.first[block]; i < backward.first[block + 1]; i++, steps--) {
        const uint32_t from = backward.targets[i];
        *across |= liveness.has_setjmp[from];
        if (seen[from] != local + 1)
          DVT_PUSH(arena, pending, from);
        seen[from] = local + 1;
      }
    }
  }
  return liveness.across;
}

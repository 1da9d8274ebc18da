/* Loop-invariant code motion (LICM), of arithmetic only. Each hoisted value holds a register for
   the whole loop, so a loop gives up only a few, and only from blocks that run on every iteration.
   A loop with a call gives up only slow operations. */
#include "lowering/optimise/passes.h"
#include "support/loops.h"

enum { MOST_HOISTED = 5, SLOW = 10 /* cycles */ };

/* By block. A block's `loop` is the header of the innermost loop around it, itself apart. */
struct loop {
  struct block *latch; /* of a header: the last block that jumps back to it */
  bool has_call;
  uint32_t hoisted;
};

static void find_loops(struct optimiser *opt, const struct ssa_function *function,
                       struct loop *loops)
{
  struct block *const *blocks = function->blocks.items;
  const uint32_t count = function->blocks.count;
  DVT_VECTOR(struct dvt_edge) edges = {0};
  uint32_t *dominated_end = DVT_ARRAY(opt->scratch, uint32_t, count);
  for (uint32_t i = 0; i < count; i++) {
    dominated_end[i] = blocks[i]->end;
    for (const struct edge *edge = blocks[i]->in; edge; edge = edge->next_in) {
      DVT_PUSH(opt->scratch, edges, (struct dvt_edge){i, edge->from->index});
      if (dominates(blocks[i], edge->from))
        loops[i].latch = edge->from;
    }
  }
  const struct dvt_graph predecessors =
      dvt_graph_make(opt->scratch, count, edges.items, edges.count);
  const uint32_t *enclosing = dvt_find_loops(opt->scratch, &predecessors, dominated_end).enclosing;
  for (uint32_t i = count; i-- > 0;) {
    blocks[i]->loop = enclosing[i] ? blocks[enclosing[i]] : NULL;
    loops[i].has_call |= dvt_opt_has_call(blocks[i]);
    loops[enclosing[i]].has_call |= loops[i].has_call;
  }
}

static struct block *header_of(const struct loop *loops, struct block *block)
{
  return loops[block->index].latch ? block : block->loop;
}

static bool is_worth_hoisting(const struct value *value, const struct loop *loop)
{
  if (is_comparison(value) || value->op == DVT_OP_INDEX || value->op == DVT_OP_TRUNC ||
      value->op == DVT_OP_EXTRACT || !dvt_type_is_scalar(value->type))
    return false; /* these cost next to nothing where they are used */
  return loop->hoisted < MOST_HOISTED && (!loop->has_call || dvt_opt_latency(value) >= SLOW);
}

static bool is_invariant(const struct value *value, const struct block *header)
{
  for (uint32_t i = 0; i < value->arg_count; i++)
    if (!is_literal(value->args[i]) && dominates(header, value->args[i]->block))
      return false;
  return true;
}

void dvt_opt_licm(struct optimiser *opt, struct ssa_function *function)
{
  if (!function->has_loop)
    return;
  struct loop *loops = DVT_ARRAY(opt->scratch, struct loop, function->blocks.count);
  find_loops(opt, function, loops);
  EACH_BLOCK (block, function) {
    const struct block *header = header_of(loops, block);
    if (!header || !dominates(block, loops[header->index].latch) ||
        header_of(loops, header->dominator) != header->loop)
      continue;
    struct loop *loop = &loops[header->index];
    struct value *anchor = end_of_body(header->dominator);
    EACH_VALUE (value, block)
      if (is_arithmetic(value) && is_invariant(value, header) && is_worth_hoisting(value, loop) &&
          dvt_opt_can_speculate(opt, value)) {
        dvt_opt_unlink(value);
        dvt_opt_insert_before(anchor, value);
        loop->hoisted++;
      }
  }
}

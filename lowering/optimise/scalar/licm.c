/* Invariant arithmetic leaves its loop. Each hoisted value holds a register for the whole loop, so
   only a few go, from blocks that run on every iteration; and from a loop with calls, only slow
   ones. */
#include "lowering/optimise/passes.h"

enum { MOST_HOISTED = 5 };

/* By block. A block's `loop` is the header of the innermost loop around it, itself apart. */
struct loop {
  struct block *outermost; /* found so far, of the loops around it */
  struct block *latch;     /* of a header: the last block that jumps back to it */
  bool has_call;
  uint32_t hoisted;
};

static struct block *find_outermost(struct loop *loops, struct block *block)
{
  struct block *top = block;
  while (loops[top->index].outermost)
    top = loops[top->index].outermost;
  while (block != top) {
    struct block *next = loops[block->index].outermost;
    loops[block->index].outermost = top;
    block = next;
  }
  return top;
}

/* Inner loops come later in the order, and are found first. */
static void find_loops(struct optimiser *opt, const struct ssa_function *function,
                       struct loop *loops)
{
  DVT_VECTOR(struct block *) pending = {0};
  for (uint32_t i = function->blocks.count; i-- > 0;) {
    struct block *header = function->blocks.items[i];
    header->loop = NULL;
    loops[i].has_call = dvt_opt_has_call(header);
    for (const struct edge *edge = header->in; edge; edge = edge->next_in)
      if (dominates(header, edge->from)) {
        loops[i].latch = edge->from;
        DVT_PUSH(opt->scratch, pending, edge->from);
      }
    while (pending.count > 0) {
      struct block *member = find_outermost(loops, pending.items[--pending.count]);
      if (member == header)
        continue;
      member->loop = loops[member->index].outermost = header;
      loops[i].has_call |= loops[member->index].has_call;
      for (const struct edge *edge = member->in; edge; edge = edge->next_in)
        DVT_PUSH(opt->scratch, pending, edge->from);
    }
  }
}

static struct block *header_of(const struct loop *loops, struct block *block)
{
  return loops[block->index].latch ? block : block->loop;
}

static bool is_worth_hoisting(const struct value *value, const struct loop *loop)
{
  if (is_comparison(value) || value->op >= DVT_OP_INDEX || value->op == DVT_OP_TRUNC)
    return false; /* these cost next to nothing where they are used */
  return loop->hoisted < MOST_HOISTED && (!loop->has_call || is_division(value));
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
    struct value *anchor = header->dominator->last;
    if (anchor->previous && anchor->previous->op == OP_MERGED)
      anchor = anchor->previous;
    EACH_VALUE (value, block)
      if (is_arithmetic(value) && is_invariant(value, header) && is_worth_hoisting(value, loop) &&
          dvt_opt_can_speculate(opt, value)) {
        dvt_opt_unlink(value);
        dvt_opt_insert_before(anchor, value);
        loop->hoisted++;
      }
  }
}

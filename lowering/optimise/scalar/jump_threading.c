/* Jump threading, loop rotation, unrolling and tail duplication. Each gives an edge its own copy of
   the small block that it leads to:
   - threading, where taking the edge decides the block's branch, or the callee of its tail call;
   - rotation, where the edge jumps back to a loop's test, which then stands at the loop's bottom;
   - unrolling, where the edge closes a loop of that one block, which then jumps back half as often;
   - tail duplication, where the block returns its parameters, or tail-calls through a pointer. Each
     copy of that call is predicted on its own, and its pointer may turn out to be known. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

enum {
  LARGEST_THREADED = 14,
  LARGEST_ROTATED = 12,
  LARGEST_RETURN = 4,
  LARGEST_DISPATCH = 12,
  MOST_EDGES_TO_EXIT = 6,
  SPARE_GROWTH = 80 /* in each round a function may grow by half, and by this besides */
};

/* Whether VALUE, in EDGE's target, is a literal when control comes that way. */
static bool is_known(const struct edge *edge, const struct value *value, unsigned depth)
{
  if (value->block != edge->to)
    return is_literal(value);
  if (value->op == OP_PARAM)
    return is_literal(edge->args[value->number]);
  if (depth == 0 || !is_arithmetic(value) || value->arg_count > 2)
    return false;
  for (uint32_t i = 0; i < value->arg_count; i++)
    if (!is_known(edge, value->args[i], depth - 1))
      return false;
  return true;
}

/* The last terminator on the way to EDGE that may have been a branch. */
static const struct value *last_choice(const struct edge *edge)
{
  const struct block *from = edge->from;
  return from->edge_count == 1 && from->in_count == 1 ? from->in->from->last : from->last;
}

/* What VALUE, in EDGE's target, stands for when control comes that way; or NULL, if the target has
   yet to compute it. */
static const struct value *seen_from(const struct edge *edge, const struct value *value)
{
  if (value->block != edge->to)
    return value;
  return value->op == OP_PARAM ? edge->args[value->number] : NULL;
}

/* Whether the branch at the end of EDGE's target repeats the test that led to EDGE. */
static bool repeats_test(const struct edge *edge)
{
  const struct value *earlier = last_choice(edge), *test = edge->to->last->args[0];
  if (earlier->op != DVT_OP_BR)
    return false;
  const struct value *old = earlier->args[0];
  if (old == seen_from(edge, test))
    return true;
  return is_comparison(test) && is_comparison(old) && !dvt_type_is_float(old->args[0]->type) &&
         (old->op == test->op || old->op == dvt_opt_negated(test->op)) &&
         old->args[0] == seen_from(edge, test->args[0]) &&
         old->args[1] == seen_from(edge, test->args[1]);
}

/* Whether EDGE passes a comparison only for its target to branch on. A copy of that branch needs no
   truth value in a register. */
static bool passes_test(const struct edge *edge)
{
  const struct value *test = edge->to->last->args[0];
  if ((test->op == DVT_OP_EQ || test->op == DVT_OP_NE) && is_constant(test->args[1]))
    test = test->args[0];
  const struct value *passed = seen_from(edge, test);
  return passed && passed != test && is_comparison(passed) && passed->block == edge->from &&
         test->uses == 1;
}

static bool decides_branch(const struct edge *edge)
{
  const struct value *last = edge->to->last;
  if (last->op == DVT_OP_TAIL)
    return !is_literal(last->args[0]) && is_known(edge, last->args[0], 0);
  return edge->to->edge_count > 1 &&
         (is_known(edge, last->args[0], 2) || repeats_test(edge) || passes_test(edge));
}

/* Whether EDGE is a loop's back edge to a test. If its block does nothing else, it follows a test
   that is at the loop's bottom already. */
static bool jumps_back_to_test(const struct edge *edge)
{
  const struct value *first = edge->from->first;
  while (first->op == OP_MERGED)
    first = first->next;
  return edge->from->edge_count == 1 && edge->to->edge_count > 1 && edge->from != edge->to &&
         dominates(edge->to, edge->from) && first != edge->from->last;
}

/* Whether EDGE closes a loop that has only its target to run. */
static bool closes_short_loop(const struct edge *edge)
{
  return edge->to->last->op == DVT_OP_BR && last_choice(edge) == edge->to->last;
}

static bool is_exit_to_copy(const struct optimiser *opt, const struct block *block, uint32_t cost)
{
  if (block->in_count > MOST_EDGES_TO_EXIT)
    return false;
  if (block->last->op == DVT_OP_RET)
    return cost <= LARGEST_RETURN && block->params.count > 0;
  return block->last->op == DVT_OP_TAIL && !dvt_opt_callee(opt, block->last) &&
         !is_literal(block->last->args[0]) && cost <= LARGEST_DISPATCH;
}

/* Returns whether it copied anything. */
static bool copy_blocks(struct optimiser *opt, struct ssa_function *function, bool rotate)
{
  DVT_VECTOR(struct edge *) chosen = {0};
  int64_t room = function->size / 2 + SPARE_GROWTH;
  /* GCC is left its loops whole, so that it can count and vectorise them. Between two jumps through
     pointers a loop seldom goes round often, and each copy of its exit must be predicted. */
  const bool unroll = !opt->for_gcc && !function->dispatches;
  EACH_BLOCK (block, function) {
    if (block->in_count < 2)
      continue;
    const uint32_t cost = dvt_opt_block_cost(block) + block->params.count / 8;
    if (cost > LARGEST_THREADED || !dvt_opt_can_duplicate(block) || dvt_opt_has_call(block))
      continue;
    uint32_t charge = cost;
    EACH_EDGE (edge, block)
      charge += edge->to->params.count / 4;
    for (uint32_t i = 0; i < block->params.count; i++)
      block->params.items[i]->number = i;
    const bool is_exit = is_exit_to_copy(opt, block, cost);
    bool is_header = false;
    for (const struct edge *edge = block->in; edge; edge = edge->next_in)
      is_header |= dominates(block, edge->from);
    uint32_t left = block->in_count;
    for (struct edge *edge = block->in; edge && left > 1; edge = edge->next_in) {
      if (room < charge || opt->allowance < charge)
        break;
      /* Threading a loop's entry edge would only peel an iteration. */
      if (is_exit || (unroll && closes_short_loop(edge)) ||
          (decides_branch(edge) && (!is_header || dominates(block, edge->from))) ||
          (rotate && cost <= LARGEST_ROTATED && jumps_back_to_test(edge))) {
        DVT_PUSH(opt->scratch, chosen, edge);
        room -= charge;
        opt->allowance -= charge;
        left--;
      }
    }
  }
  if (chosen.count == 0)
    return false;
  dvt_opt_duplicate(opt, function, chosen.items, chosen.count);
  dvt_opt_simplify_and_split(opt, function);
  return true;
}

static bool may_copy_blocks(const struct ssa_function *function)
{
  return !function->pinned && function->blocks.count > 1 &&
         function->blocks.count <= MOST_BLOCKS_TO_PROMOTE;
}

void dvt_opt_thread_jumps(struct optimiser *opt, struct ssa_function *function)
{
  if (may_copy_blocks(function))
    copy_blocks(opt, function, false);
}

void dvt_opt_rotate(struct optimiser *opt, struct ssa_function *function)
{
  if (!function->has_loop || !may_copy_blocks(function))
    return;
  dvt_opt_sink_into_blocks(opt, function); /* leaves in each test only what it needs */
  if (copy_blocks(opt, function, true))
    copy_blocks(opt, function, false);
}

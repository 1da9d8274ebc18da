/* Partial inlining of a recursive function. Most calls in a tree of recursion are leaves, which
   test something and return at once, so those tests and returns are inlined at each recursive call:

     f(n - 1)    becomes    n - 1 < 2 ? n - 1 : f(n - 1)

   The tests have no effects, so the real call may repeat them. The real call is also made when a
   check among the tests fails, so that the error path need not be copied. */
#include "lowering/optimise/passes.h"

enum { LARGEST_TESTS = 14, LARGEST_EXIT = 6, MOST_EXITS = 2 };

static bool only_reads(const struct block *block)
{
  EACH_VALUE (value, block)
    if (value != block->last && !is_arithmetic(value) && !is_pure_load(value) &&
        !checks_overflow(value) && value->op != OP_FLAG)
      return false;
  return true;
}

static bool is_exit(const struct block *block)
{
  return block->last->op == DVT_OP_RET && dvt_opt_block_cost(block) <= LARGEST_EXIT &&
         !dvt_opt_has_call(block) && dvt_opt_can_duplicate(block);
}

/* The edge by which FUNCTION goes on when its early exits have not been taken, or NULL. */
static const struct edge *find_end_of_tests(const struct ssa_function *function)
{
  const struct edge *end = NULL;
  uint32_t cost = 0, exits = 0;
  for (const struct block *block = function->blocks.items[0]; exits < MOST_EXITS;) {
    cost += dvt_opt_block_cost(block);
    if (cost > LARGEST_TESTS || !only_reads(block))
      break;
    const struct edge *onward = block->edges;
    if (block->last->op == DVT_OP_BR && is_exit(onward[0].to) != is_exit(onward[1].to)) {
      end = onward += is_exit(onward[0].to);
      exits++;
    } else if (block->last->op == DVT_OP_BR && onward[0].to->cold != onward[1].to->cold) {
      onward += onward[0].to->cold;
    } else if (block->last->op != DVT_OP_JUMP) {
      break;
    }
    if (onward->to->index <= block->index)
      break;
    block = onward->to;
  }
  return end;
}

/* A function that takes FUNCTION's early exits, and otherwise tail-calls it; or NULL. */
static struct ssa_function *make_stub(struct optimiser *opt, struct ssa_function *function)
{
  const struct edge *end = find_end_of_tests(function);
  if (!end || !dvt_opt_is_movable(opt, function) || opt->allowance < function->size)
    return NULL;
  opt->allowance -= function->size;
  struct ssa_function *stub = dvt_opt_snapshot(opt, function);
  const struct block *entry = stub->blocks.items[0];
  struct block *slow = dvt_opt_block(opt, stub, NULL);
  slow->label = "recurse";
  struct value *tail =
      dvt_opt_value(opt->arena, DVT_OP_TAIL, NULL, entry->params.count + 1, end->from->last);
  tail->signature = function->signature;
  tail->args[0] = dvt_opt_address(opt, &function->source->global);
  for (uint32_t i = 0; i < entry->params.count; i++)
    tail->args[i + 1] = entry->params.items[i];
  dvt_opt_append(slow, tail);
  end->from->copy->edges[end - end->from->edges].to = slow;
  EACH_BLOCK (block, function)
    EACH_EDGE (edge, block)
      if (edge->to->cold)
        block->copy->edges[edge - block->edges].to = slow;
  dvt_opt_simplify(opt, stub);
  return stub;
}

/* The stub's call stands for CALL, so it takes CALL's source location. */
static void locate_call(const struct ssa_function *stub, const struct value *call)
{
  EACH_BLOCK (block, stub)
    if (block->last->op == DVT_OP_TAIL)
      block->last->where = call->where;
}

void dvt_opt_find_exits(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    struct ssa_function *function = opt->bottom_up.items[i];
    function->exits = function->recursive ? make_stub(opt, function) : NULL;
    dvt_arena_reset(opt->scratch);
  }
}

void dvt_opt_inline_exits(struct optimiser *opt, struct ssa_function *function)
{
  bool changed = false;
  for (uint32_t i = function->references.count; i-- > 0;) {
    const struct reference *reference = &function->references.items[i];
    struct ssa_function *stub = reference->target->exits;
    if (reference->kind != REFERENCE_CALL || !stub || function->pinned ||
        reference->target->component != function->component || opt->allowance < stub->size ||
        !dvt_opt_has_convention(function->signature, stub->signature->convention))
      continue;
    locate_call(stub, reference->site);
    dvt_opt_inline_call(opt, function, reference->site, stub);
    changed = true;
  }
  if (!changed)
    return;
  dvt_opt_simplify_and_split(opt, function);
}

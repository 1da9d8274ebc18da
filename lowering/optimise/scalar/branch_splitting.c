/* Short-circuit evaluation. A branch on the `and`, `or` or `select` of two tests becomes two
   branches, so that no truth value need be put in a register, and the second test is often skipped:

     br (or a, b), yes, no    becomes    br a, yes, next
                                   next: br b, yes, no */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

enum { DEEPEST_CONDITION = 6 };

struct condition {
  struct value *value;
  bool negated;
};

/* The whole is OUTCOME if FIRST holds, and otherwise it is SECOND. */
struct short_circuit {
  struct condition first, second;
  bool outcome;
};

static bool is_truth_value(const struct value *value)
{
  return dvt_opt_possible_bits(value) <= 1;
}

static bool is_test(const struct value *value, unsigned depth)
{
  if (is_comparison(value) || value->op == OP_FLAG)
    return true;
  if (depth == 0 || (value->op != DVT_OP_AND && value->op != DVT_OP_OR && value->op != DVT_OP_XOR &&
                     value->op != DVT_OP_SELECT))
    return false;
  return is_test(value->args[0], depth - 1) || is_test(value->args[1], depth - 1);
}

/* Looks through comparisons with zero, and negations. */
static struct condition strip(struct condition condition)
{
  for (;;) {
    const struct value *value = condition.value;
    if (value->arg_count != 2 || !is_constant(value->args[1]) || value->uses > 1 ||
        !is_test(value->args[0], 1))
      return condition;
    if ((value->op == DVT_OP_EQ || value->op == DVT_OP_NE) && value->args[1]->bits == 0 &&
        dvt_type_is_integer(value->args[0]->type))
      condition.negated ^= value->op == DVT_OP_EQ;
    else if (value->op == DVT_OP_XOR && value->args[1]->bits == 1 && is_truth_value(value->args[0]))
      condition.negated = !condition.negated;
    else
      return condition;
    condition.value = value->args[0];
  }
}

static bool find_short_circuit(const struct value *value, struct short_circuit *found)
{
  struct value *const *args = value->args;
  if (value->op == DVT_OP_SELECT && (is_constant(args[1]) || is_constant(args[2]))) {
    const bool second = !is_constant(args[1]);
    *found = (struct short_circuit){
        {args[0], second}, {args[2 - second], false}, args[1 + second]->bits != 0};
    return true;
  }
  const bool is_and = value->op == DVT_OP_AND;
  if ((!is_and && value->op != DVT_OP_OR) || !is_test(value, 2) ||
      (is_and && !(is_truth_value(args[0]) && is_truth_value(args[1]))))
    return false;
  *found = (struct short_circuit){{args[0], is_and}, {args[1], false}, !is_and};
  return true;
}

/* Ends BLOCK with a branch like MODEL, to where WAYS[1] leads if CONDITION holds, and else to where
   WAYS[0] does. LIKELY is the way that a hint favours, or NULL. */
static void add_branch(struct optimiser *opt, struct block *block, const struct value *model,
                       struct condition condition, const struct edge *const ways[2],
                       const struct edge *likely)
{
  struct value *branch = dvt_opt_value(opt->arena, DVT_OP_BR, NULL, 1, model);
  branch->args[0] = condition.value;
  dvt_opt_append(block, branch);
  dvt_opt_make_edges(opt, block, 2);
  for (unsigned i = 0; i < 2; i++) {
    const struct edge *way = ways[(i == 0) != condition.negated];
    block->edges[i].to = way->to;
    block->edges[i].args =
        dvt_arena_copy(opt->arena, way->args, way->to->params.count, sizeof *way->args);
    if (way == likely)
      branch->likelihood = i == 0 ? DVT_LIKELY : DVT_UNLIKELY;
  }
}

/* Returns whether it split BLOCK's branch. */
static bool split(struct optimiser *opt, struct ssa_function *function, struct block *block,
                  const struct block *home, unsigned depth)
{
  struct value *branch = block->last;
  const struct condition whole = strip((struct condition){branch->args[0], false});
  struct short_circuit parts;
  if (depth == 0 || whole.value->block != home || whole.value->uses > 1 ||
      !find_short_circuit(whole.value, &parts))
    return false;
  const struct edge *edges = block->edges;
  const struct edge *const ways[] = {&edges[!whole.negated], &edges[whole.negated]};
  const struct edge *likely = branch->likelihood == DVT_LIKELIHOOD_UNKNOWN
                                  ? NULL
                                  : &edges[branch->likelihood == DVT_UNLIKELY];
  struct block *next = dvt_opt_block(opt, function, block);
  add_branch(opt, next, branch, parts.second, ways, likely);
  /* That the whole is likely says nothing of which part makes it so. */
  const struct edge onward = {.to = next}, *const first_ways[] = {&onward, ways[parts.outcome]};
  dvt_opt_unlink(branch);
  add_branch(opt, block, branch, parts.first, first_ways,
             likely == ways[!parts.outcome] ? &onward : NULL);
  split(opt, function, block, home, depth - 1);
  split(opt, function, next, home, depth - 1);
  return true;
}

void dvt_opt_split_branches(struct optimiser *opt, struct ssa_function *function)
{
  bool changed = false;
  for (uint32_t i = function->blocks.count; i-- > 0;) {
    struct block *block = function->blocks.items[i];
    if (block->last->op == DVT_OP_BR)
      changed |= split(opt, function, block, block, DEEPEST_CONDITION);
  }
  if (changed)
    dvt_opt_dce(opt, function);
}

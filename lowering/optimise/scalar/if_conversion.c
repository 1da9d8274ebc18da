/* If-conversion. Where the two arms of a branch do a few cheap things and meet again, both arms
   run, and `select` picks the results: a little more work, and nothing to mispredict. A branch with
   a hint is predictable, and stays. */
#include "lowering/optimise/passes.h"

enum { MOST_WORK = 7, MOST_SELECTS = 3 }; /* the work includes the selects */

static bool fits_register(const struct optimiser *opt, const struct dvt_type *type)
{
  return type->kind == DVT_PTR || type->kind <= opt->word->kind;
}

/* If EDGE leads to a block of its own that is cheap to run, adds its work and returns the edge out
   of it. Otherwise returns EDGE. */
static const struct edge *pass_arm(const struct optimiser *opt, const struct edge *edge,
                                   uint32_t *work)
{
  const struct block *arm = edge->to;
  if (arm->in_count != 1 || arm->params.count > 0 || arm->last->op != DVT_OP_JUMP)
    return edge;
  uint32_t added = 0;
  EACH_VALUE (value, arm) {
    if (value->op == OP_MERGED || value == arm->last)
      continue;
    if (!dvt_opt_can_speculate(opt, value) || !fits_register(opt, value->type) ||
        !fits_register(opt, value->args[0]->type))
      return edge;
    const bool is_shift = is_division(value) && __builtin_popcountll(value->args[1]->bits) == 1;
    added += is_shift ? 2 : (dvt_opt_latency(value) + 1) / 2;
  }
  *work += added;
  return arm->edges;
}

/* Whether value numbering will find the two values equal, once they are in one block. */
static bool are_twins(const struct value *one, const struct value *other)
{
  return is_arithmetic(one) && one->op == other->op && one->type == other->type &&
         one->bits == other->bits && one->arg_count == 2 && one->args[0] == other->args[0] &&
         one->args[1] == other->args[1];
}

static void empty_arm(struct block *block, const struct edge *out)
{
  if (out->from == block)
    return;
  EACH_VALUE (value, out->from)
    if (value != out->from->last) {
      dvt_opt_unlink(value);
      dvt_opt_insert_before(block->last, value);
    }
}

/* Whether CONDITION asks if a counter has reached its end, which it seldom has. */
static bool tests_counter(const struct value *condition)
{
  if (condition->op == DVT_OP_EQ || condition->op == DVT_OP_NE)
    condition = condition->args[0];
  return condition->op == DVT_OP_ADD && condition->args[0]->op == OP_PARAM &&
         is_constant(condition->args[1]);
}

/* Whether EDGE names the callee of its target's tail call, which threading will make direct. */
static bool names_callee(const struct edge *edge)
{
  const struct block *join = edge->to;
  for (uint32_t i = 0; join->last->op == DVT_OP_TAIL && i < join->params.count; i++)
    if (join->last->args[0] == join->params.items[i])
      return edge->args[i]->op == OP_GLOBAL;
  return false;
}

static bool convert(struct optimiser *opt, struct block *block)
{
  uint32_t work = 0, selects = 0;
  const struct edge *yes = pass_arm(opt, &block->edges[0], &work);
  const struct edge *otherwise = pass_arm(opt, &block->edges[1], &work);
  struct block *join = yes->to;
  if (join != otherwise->to || names_callee(yes) || names_callee(otherwise))
    return false;
  for (uint32_t i = 0; i < join->params.count; i++) {
    if (yes->args[i] == otherwise->args[i])
      continue;
    if (are_twins(yes->args[i], otherwise->args[i]))
      work -= work < 2 ? work : 2; /* it was to be done either way */
    else if (!fits_register(opt, yes->args[i]->type) || ++selects > MOST_SELECTS)
      return false;
  }
  if (work + selects > MOST_WORK || (selects > 0 && tests_counter(block->last->args[0])))
    return false;

  struct value *branch = block->last;
  struct value **args = DVT_ARRAY(opt->arena, struct value *, join->params.count);
  empty_arm(block, yes);
  empty_arm(block, otherwise);
  for (uint32_t i = 0; i < join->params.count; i++) {
    args[i] = yes->args[i];
    if (args[i] == otherwise->args[i])
      continue;
    args[i] = dvt_opt_value(opt->arena, DVT_OP_SELECT, yes->args[i]->type, 3, branch);
    args[i]->name = join->params.items[i]->name;
    args[i]->args[0] = branch->args[0];
    args[i]->args[1] = yes->args[i];
    args[i]->args[2] = otherwise->args[i];
    dvt_opt_insert_before(branch, args[i]);
  }
  dvt_opt_unlink(branch);
  dvt_opt_jump(opt, block, join, args, branch);
  return true;
}

void dvt_opt_if_convert(struct optimiser *opt, struct ssa_function *function)
{
  bool changed = false;
  EACH_BLOCK (block, function)
    changed |= block->last->op == DVT_OP_BR && block->last->likelihood == DVT_LIKELIHOOD_UNKNOWN &&
               convert(opt, block);
  if (!changed)
    return;
  function->ordered = false;
  dvt_opt_simplify(opt, function);
}

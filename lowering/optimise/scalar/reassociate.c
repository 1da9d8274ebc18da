/* Reassociation, to shorten the critical path of integer arithmetic. Each value's `number`
   estimates the cycle in which it is ready, on the second iteration of any loop, so that what a
   loop carries counts as late. An operand that is later than the others is then combined last:

     (late + b) + c      becomes   late + (b + c)
     (x * 31 + b) * 31   becomes   x * 961 + b * 31 */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

/* Outside a loop the critical path is only a guess, so regrouping must gain this many cycles. */
enum { MARGIN_WITHOUT_LOOP = 4 };

static uint32_t ready(const struct value *value)
{
  return is_literal(value) ? 0 : value->number;
}

static uint32_t later(uint32_t one, uint32_t other)
{
  return one > other ? one : other;
}

static struct value *timed(struct value *value)
{
  uint32_t start = 0;
  for (uint32_t i = 0; i < value->arg_count; i++)
    start = later(start, ready(value->args[i]));
  if (value->op == OP_RESULT)
    start = value->previous->number;
  value->number = start + dvt_opt_latency(value);
  return value;
}

static void time_params(const struct block *block, bool round_loops)
{
  for (uint32_t i = 0; i < block->params.count; i++) {
    uint32_t start = 0;
    for (const struct edge *edge = block->in; edge; edge = edge->next_in)
      if (round_loops || edge->from->index < block->index)
        start = later(start, ready(edge->args[i]));
    block->params.items[i]->number = start;
  }
}

static bool is_only_for(const struct value *inner, const struct value *outer)
{
  return inner->block == outer->block && inner->uses == 1;
}

static unsigned family(unsigned op)
{
  return op == DVT_OP_SUB ? DVT_OP_ADD : op;
}

/* Rewrites `(late op early) op other` as `late op (early op other)`. The inner operation is VALUE's
   argument SIDE. Returns whether it did.
 */
static bool regroup(struct optimiser *opt, struct value *value, unsigned side, uint32_t margin)
{
  struct value *inner = value->args[side];
  if (family(inner->op) != family(value->op) || !is_only_for(inner, value) ||
      (value->op == DVT_OP_SUB && side == 1))
    return false;
  const bool second_is_late =
      inner->op != DVT_OP_SUB && ready(inner->args[1]) > ready(inner->args[0]);
  struct value *late = inner->args[second_is_late], *early = inner->args[!second_is_late];
  struct value *other = value->args[!side];
  if (ready(late) <= later(ready(early), ready(other)) + margin)
    return false;
  unsigned op = value->op;
  if (inner->op == DVT_OP_SUB) { /* late - early + other, or late - early - other */
    op = value->op == DVT_OP_SUB ? DVT_OP_ADD : DVT_OP_SUB;
    value->op = DVT_OP_SUB;
  } else {
    value->op = inner->op;
  }
  value->args[0] = late;
  value->args[1] = timed(dvt_opt_insert(opt, value, op, value->type, early, other));
  dvt_opt_unlink(inner);
  return true;
}

static bool distribute(struct optimiser *opt, struct value *value)
{
  struct value *sum = value->args[0];
  struct value *factor = value->args[1];
  if (!is_constant(factor) || sum->op != DVT_OP_ADD || !is_only_for(sum, value))
    return false;
  const unsigned side = ready(sum->args[1]) > ready(sum->args[0]);
  struct value *product = sum->args[side];
  if (product->op != DVT_OP_MUL || !is_constant(product->args[1]) || !is_only_for(product, value))
    return false;
  struct value *both = dvt_opt_constant(opt, value->type, product->args[1]->bits * factor->bits);
  if (signed_value(both) != (int32_t)signed_value(both))
    return false; /* no machine has so wide an immediate */
  value->op = DVT_OP_ADD;
  value->args[1] =
      timed(dvt_opt_insert(opt, value, DVT_OP_MUL, value->type, sum->args[!side], factor));
  value->args[0] =
      timed(dvt_opt_insert(opt, value, DVT_OP_MUL, value->type, product->args[0], both));
  dvt_opt_unlink(sum);
  dvt_opt_unlink(product);
  return true;
}

static bool shorten(struct optimiser *opt, struct value *value, uint32_t margin)
{
  const unsigned op = family(value->op);
  if (!dvt_opt_is_associative(op) || !dvt_type_is_integer(value->type))
    return false;
  return regroup(opt, value, 0, margin) || regroup(opt, value, 1, margin) ||
         (op == DVT_OP_MUL && value->type->kind <= opt->word->kind && distribute(opt, value));
}

/* Whether the simplifier could improve MADE, which regrouping has just made. */
static bool will_fold(const struct value *made)
{
  const struct value *left = made->args[0], *right = made->args[1];
  return is_constant(left) || left == right ||
         (is_constant(right) && (made->op == DVT_OP_SUB || left->op == made->op));
}

void dvt_opt_reassociate(struct optimiser *opt, struct ssa_function *function)
{
  if (function->has_loop)
    EACH_BLOCK (block, function) {
      time_params(block, false);
      EACH_VALUE (value, block)
        timed(value);
    }
  bool needs_simplifying = false;
  EACH_BLOCK (block, function) {
    time_params(block, true);
    EACH_VALUE (value, block) {
      if (shorten(opt, value, function->has_loop ? 0 : MARGIN_WITHOUT_LOOP))
        needs_simplifying |= will_fold(value->args[1]);
      timed(value);
    }
  }
  if (needs_simplifying)
    dvt_opt_simplify(opt, function);
}

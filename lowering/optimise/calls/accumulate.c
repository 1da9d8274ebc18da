/* Tail recursion elimination with an accumulator. Where a function returns `x + f(...)` of itself,
   the sum can be made on the way down, since integer addition is associative, and the call becomes
   a jump. The same goes for products, minima, maxima and the bitwise operations. A call whose
   results are returned unchanged needs no accumulator.

   The gain is in stack more than in time: a program may recurse this way to any depth. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

enum { NOT_LAST = DVT_OP_TRAP, UNCHANGED = DVT_OP_COPY };

static bool returns_results(const struct value *call)
{
  const struct value *last = call->block->last, *result = call->next;
  for (uint32_t i = 0; i < last->arg_count; i++, result = result->next)
    if (last->args[i] != result)
      return false;
  return result == last;
}

/* The operation by which CALL's result becomes the function's. */
static unsigned combination(const struct optimiser *opt, const struct value *call)
{
  const struct value *last = call->block->last, *carrier = call->next;
  if (last->op != DVT_OP_RET)
    return NOT_LAST;
  if (returns_results(call))
    return UNCHANGED;
  if (last->arg_count != 1 || !dvt_type_is_integer(carrier->type))
    return NOT_LAST;
  unsigned op = UNCHANGED;
  for (const struct value *value = carrier->next; value != last; value = value->next) {
    if (carrier->uses != 1 || (value->op != OP_MERGED && !dvt_opt_can_speculate(opt, value)))
      return NOT_LAST;
    for (uint32_t i = 0; i < value->arg_count; i++) {
      if (value->args[i] != carrier)
        continue;
      const unsigned step = value->op == DVT_OP_SUB && i == 0 ? DVT_OP_ADD : value->op;
      if (!dvt_opt_is_associative(step) || (op != UNCHANGED && op != step))
        return NOT_LAST;
      op = step;
      carrier = value;
    }
  }
  return last->args[0] == carrier && carrier->uses == 1 ? op : NOT_LAST;
}

/* With TOTAL in the place of the call's result, the block computes the next total. */
static void loop_back(struct optimiser *opt, struct value *call, struct block *head,
                      struct value *total)
{
  struct block *block = call->block;
  struct value *last = block->last;
  struct value **args = DVT_ARRAY(opt->arena, struct value *, head->params.count);
  for (uint32_t i = 1; i < call->arg_count; i++)
    args[i - 1] = call->args[i];
  if (total) {
    args[call->arg_count - 1] = last->args[0];
    call->next->same = total;
  }
  while (call->next->op == OP_RESULT)
    dvt_opt_unlink(call->next);
  dvt_opt_unlink(call);
  dvt_opt_unlink(last);
  dvt_opt_jump(opt, block, head, args, call);
}

static uint64_t identity_of(unsigned op, const struct dvt_type *type)
{
  switch (op) {
  case DVT_OP_AND:
  case DVT_OP_UMIN:
    return mask_of(type);
  case DVT_OP_SMIN:
    return mask_of(type) / 2;
  case DVT_OP_SMAX:
    return mask_of(type) / 2 + 1;
  default:
    return op == DVT_OP_MUL;
  }
}

static struct value *add_total(struct optimiser *opt, const struct ssa_function *function,
                               struct block *head, unsigned op)
{
  const struct dvt_type *type = function->signature->results[0].type;
  const uint32_t count = head->params.count;
  struct edge *start = function->blocks.items[0]->edges;
  struct value **args = DVT_ARRAY(opt->arena, struct value *, count + 1);
  for (uint32_t i = 0; i < count; i++)
    args[i] = start->args[i];
  args[count] = dvt_opt_constant(opt, type, identity_of(op, type));
  start->args = args;
  return dvt_opt_param(opt, head, type, "total");
}

void dvt_opt_accumulate(struct optimiser *opt, struct ssa_function *function)
{
  /* A tail call could not add the accumulator to its result, and a deeper activation may still be
     using this one's slots. */
  if (!function->recursive || function->has_tail || function->has_slots || opt->moving_gc ||
      !dvt_opt_is_movable(opt, function))
    return;
  DVT_VECTOR(struct value *) calls = {0};
  unsigned op = UNCHANGED;
  const struct block *seen = NULL;
  for (uint32_t i = function->references.count; i-- > 0;) {
    const struct reference *reference = &function->references.items[i];
    if (reference->kind != REFERENCE_CALL || reference->site->block == seen)
      continue;
    seen = reference->site->block;
    const unsigned found =
        reference->target == function ? combination(opt, reference->site) : NOT_LAST;
    if (found == NOT_LAST || (found != UNCHANGED && op != UNCHANGED && found != op))
      continue;
    op = found == UNCHANGED ? op : found;
    DVT_PUSH(opt->scratch, calls, reference->site);
  }
  if (calls.count == 0)
    return;
  struct block *head = dvt_opt_open_entry(opt, function);
  struct value *total = op == UNCHANGED ? NULL : add_total(opt, function, head, op);
  for (uint32_t i = 0; i < calls.count; i++)
    loop_back(opt, calls.items[i], head, total);
  EACH_BLOCK (block, function)
    if (total && block->last->op == DVT_OP_RET) {
      struct value **result = &block->last->args[0];
      *result = dvt_opt_insert(opt, block->last, op, total->type, total, *result);
      (*result)->name = total->name;
    }
  dvt_opt_simplify_and_split(opt, function);
}

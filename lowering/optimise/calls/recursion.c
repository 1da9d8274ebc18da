/* Recursive inlining. A small recursive function is inlined into itself (unfolded), as many levels
   deep as a fixed size allows. If it is pure, and the inlined level repeats a call that the outer
   level makes, value numbering then makes that call only once. */
#include "lowering/optimise/passes.h"

enum { MOST_SELF_CALLS = 4, MOST_LEVELS = 7, MOST_GROWTH = 140 };

/* Lists FUNCTION's calls to TARGET, and returns how many there are; 0 if there are too many. */
static uint32_t find_calls(const struct ssa_function *function, const struct ssa_function *target,
                           struct value *calls[MOST_SELF_CALLS])
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < function->references.count; i++) {
    const struct reference *reference = &function->references.items[i];
    if (reference->kind != REFERENCE_CALL || reference->target != target)
      continue;
    if (count == MOST_SELF_CALLS)
      return 0;
    calls[count++] = reference->site;
  }
  return count;
}

/* Inlines CALL in a copy of FUNCTION, and keeps the copy if that saves a call. What follows the
   call is copied to each return, so that the inner calls dominate the outer ones. */
static bool try_sharing(struct optimiser *opt, struct ssa_function *function,
                        const struct value *call)
{
  struct ssa_function *trial = dvt_opt_snapshot(opt, function);
  const struct block *rest = dvt_opt_inline_call(opt, trial, call->copy, function);
  dvt_opt_order(opt, trial);
  DVT_VECTOR(struct edge *) returns = {0};
  for (struct edge *edge = rest->in; edge && returns.count < MOST_SELF_CALLS; edge = edge->next_in)
    DVT_PUSH(opt->scratch, returns, edge);
  dvt_opt_duplicate(opt, trial, returns.items, returns.count);
  if (dvt_opt_simplify(opt, trial) == 0)
    return false;
  function->blocks = trial->blocks;
  dvt_opt_dce(opt, function);
  return true;
}

static bool is_small_recursion(const struct optimiser *opt, const struct ssa_function *function)
{
  return function->recursive && function->warm_size <= LARGEST_UNFOLDED &&
         function->slot_bytes == 0 && !function->has_slots && opt->allowance >= MOST_GROWTH &&
         dvt_opt_is_movable(opt, function);
}

void dvt_opt_share_calls(struct optimiser *opt, struct ssa_function *function)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!function->pure || !is_small_recursion(opt, function))
    return;
  const uint32_t count = find_calls(function, function, calls);
  for (uint32_t i = 0; count > 1 && i < count; i++)
    if (try_sharing(opt, function, calls[i]))
      return;
}

/* An unfolded function has a larger frame, but needs fewer. If the recursion may also pass through
   another function, each level may still take a whole large frame. */
static bool recurses_only_itself(const struct ssa_function *function)
{
  for (uint32_t i = 0; i < function->references.count; i++) {
    const struct ssa_function *target = function->references.items[i].target;
    if (target != function && (target->component == function->component || target->calls_unknown))
      return false;
  }
  return !function->calls_unknown;
}

/* If all that is done with CALL's result is to combine it with an earlier value by OP, returns that
   value, and has the result stand for the combination. */
static struct value *take_total(struct value *call, unsigned op)
{
  struct value *result = call->next, *user = result->next;
  while (user->next && !(user->op == op && (user->args[0] == result || user->args[1] == result)))
    user = user->next;
  if (!user->next || result->uses != 1)
    return NULL;
  struct value *total = user->args[user->args[0] == result];
  for (const struct value *value = result; value != user; value = value->next)
    if (value == total)
      return NULL;
  user->same = result;
  dvt_opt_unlink(user);
  return total;
}

/* The inlined level starts from the outer level's accumulator, so that the two share one register.
 */
static void inline_accumulator(struct optimiser *opt, struct ssa_function *function,
                               struct value *old)
{
  struct value *total = take_total(old, function->accumulating_op);
  struct value *call = dvt_opt_value(opt->arena, DVT_OP_CALL, NULL, old->arg_count + 1, old);
  for (uint32_t i = 0; i < old->arg_count; i++)
    call->args[i] = old->args[i];
  call->args[old->arg_count] = total ? total : dvt_opt_initial_accumulator(opt, function);
  dvt_opt_insert_before(old, call);
  dvt_opt_unlink(old);
  dvt_opt_inline_call(opt, function, call, function->accumulator);
}

void dvt_opt_unfold(struct optimiser *opt, struct ssa_function *function)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!is_small_recursion(opt, function))
    return;
  const unsigned levels = recurses_only_itself(function) ? MOST_LEVELS : 1;
  struct ssa_function *body =
      function->accumulator ? function->accumulator : dvt_opt_snapshot(opt, function);
  uint32_t growth = 0;
  for (unsigned level = 0; level < levels; level++) {
    const uint32_t count = find_calls(function, function, calls);
    growth += count * body->warm_size;
    if (count == 0 || growth > MOST_GROWTH)
      return;
    for (uint32_t i = count; i-- > 0;)
      if (function->accumulator)
        inline_accumulator(opt, function, calls[i]);
      else
        dvt_opt_inline_call(opt, function, calls[i], body);
    dvt_opt_simplify_and_split(opt, function);
  }
}

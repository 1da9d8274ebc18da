/* Fewer calls in a small recursive routine. It is inlined into itself, as many levels deep as a
   fixed size allows; and if it is pure, and the first level repeats a call that the outer one
   makes, the call is made only once. */
#include "lowering/optimise/passes.h"

enum { MOST_SELF_CALLS = 4, MOST_LEVELS = 7, MOST_GROWTH = 140 };

/* Lists ROUTINE's calls to TARGET, and returns how many there are; 0 if there are too many. */
static uint32_t find_calls(const struct routine *routine, const struct routine *target,
                           struct value *calls[MOST_SELF_CALLS])
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < routine->references.count; i++) {
    const struct reference *reference = &routine->references.items[i];
    if (reference->kind != REFERENCE_CALL || reference->target != target)
      continue;
    if (count == MOST_SELF_CALLS)
      return 0;
    calls[count++] = reference->site;
  }
  return count;
}

/* Inlines CALL in a copy of ROUTINE, and keeps the copy if that saves a call. What follows the call
   is copied to each return, so that the inner calls dominate the outer ones. */
static bool try_sharing(struct optimiser *opt, struct routine *routine, const struct value *call)
{
  struct routine *trial = dvt_opt_snapshot(opt, routine);
  const struct block *rest = dvt_opt_inline_call(opt, trial, call->copy, routine);
  dvt_opt_order(opt, trial);
  DVT_VECTOR(struct edge *) returns = {0};
  for (struct edge *edge = rest->in; edge && returns.count < MOST_SELF_CALLS; edge = edge->next_in)
    DVT_PUSH(opt->scratch, returns, edge);
  dvt_opt_duplicate(opt, trial, returns.items, returns.count);
  if (dvt_opt_tidy(opt, trial) == 0)
    return false;
  routine->blocks = trial->blocks;
  dvt_opt_sweep(opt, routine);
  return true;
}

static bool is_small_recursion(const struct optimiser *opt, const struct routine *routine)
{
  return routine->recursive && routine->warm_size <= LARGEST_UNFOLDED && routine->slot_bytes == 0 &&
         !routine->has_slots && opt->allowance >= MOST_GROWTH && dvt_opt_is_movable(opt, routine);
}

void dvt_opt_share_calls(struct optimiser *opt, struct routine *routine)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!routine->pure || !is_small_recursion(opt, routine))
    return;
  const uint32_t count = find_calls(routine, routine, calls);
  for (uint32_t i = 0; count > 1 && i < count; i++)
    if (try_sharing(opt, routine, calls[i]))
      return;
}

/* An unfolded routine has a larger frame, but needs fewer. That is no bargain where the recursion
   may also go by another way, and take one such frame for each level. */
static bool recurses_only_itself(const struct routine *routine)
{
  for (uint32_t i = 0; i < routine->references.count; i++) {
    const struct routine *target = routine->references.items[i].target;
    if (target != routine && (target->component == routine->component || target->calls_unknown))
      return false;
  }
  return !routine->calls_unknown;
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

/* The inner level carries on with the outer one's total, so that they share one register. */
static void inline_gatherer(struct optimiser *opt, struct routine *routine, struct value *old)
{
  struct value *total = take_total(old, routine->gathering);
  struct value *call = dvt_opt_value(opt->arena, DVT_OP_CALL, NULL, old->arg_count + 1, old);
  for (uint32_t i = 0; i < old->arg_count; i++)
    call->args[i] = old->args[i];
  call->args[old->arg_count] = total ? total : dvt_opt_empty_total(opt, routine);
  dvt_opt_insert_before(old, call);
  dvt_opt_unlink(old);
  dvt_opt_inline_call(opt, routine, call, routine->gatherer);
}

void dvt_opt_unfold(struct optimiser *opt, struct routine *routine)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!is_small_recursion(opt, routine))
    return;
  const unsigned levels = recurses_only_itself(routine) ? MOST_LEVELS : 1;
  struct routine *body = routine->gatherer ? routine->gatherer : dvt_opt_snapshot(opt, routine);
  uint32_t growth = 0;
  for (unsigned level = 0; level < levels; level++) {
    const uint32_t count = find_calls(routine, routine, calls);
    growth += count * body->warm_size;
    if (count == 0 || growth > MOST_GROWTH)
      return;
    for (uint32_t i = count; i-- > 0;)
      if (routine->gatherer)
        inline_gatherer(opt, routine, calls[i]);
      else
        dvt_opt_inline_call(opt, routine, calls[i], body);
    dvt_opt_clean(opt, routine);
  }
}

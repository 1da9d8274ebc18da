/* Fewer calls in a small recursive routine. One level of it is inlined into itself; and if it is
   pure, and that level repeats a call that the outer one makes, the call is made only once. */
#include "lowering/optimise/passes.h"

enum { LARGEST_UNFOLDED = 40, MOST_SELF_CALLS = 4, MOST_GROWTH = 120 };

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
  return routine->recursive && routine->size <= LARGEST_UNFOLDED && routine->slot_bytes == 0 &&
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

void dvt_opt_unfold(struct optimiser *opt, struct routine *routine)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!is_small_recursion(opt, routine))
    return;
  const uint32_t count = find_calls(routine, routine, calls);
  if (count == 0 || count * routine->size > MOST_GROWTH)
    return;
  struct routine *body = dvt_opt_snapshot(opt, routine);
  for (uint32_t i = count; i-- > 0;)
    dvt_opt_inline_call(opt, routine, calls[i], body);
  dvt_opt_tidy(opt, routine);
  dvt_opt_scalarise(opt, routine);
}

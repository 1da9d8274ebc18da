/* Recursive inlining. A small recursive function is inlined into itself (unfolded), as many levels
   deep as a fixed size allows. */
#include "lowering/optimise/passes.h"

enum { LARGEST_UNFOLDED = 40, MOST_SELF_CALLS = 4, MOST_LEVELS = 7, MOST_GROWTH = 140 };

/* Lists FUNCTION's calls to itself, and returns how many there are; 0 if there are too many. */
static uint32_t find_calls(const struct ssa_function *function,
                           struct value *calls[MOST_SELF_CALLS])
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < function->references.count; i++) {
    const struct reference *reference = &function->references.items[i];
    if (reference->kind != REFERENCE_CALL || reference->target != function)
      continue;
    if (count == MOST_SELF_CALLS)
      return 0;
    calls[count++] = reference->site;
  }
  return count;
}

static bool is_small_recursion(const struct optimiser *opt, const struct ssa_function *function)
{
  return function->recursive && function->warm_size <= LARGEST_UNFOLDED &&
         function->slot_bytes == 0 && !function->has_slots && opt->allowance >= MOST_GROWTH &&
         dvt_opt_is_movable(opt, function);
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

void dvt_opt_unfold(struct optimiser *opt, struct ssa_function *function)
{
  struct value *calls[MOST_SELF_CALLS];
  if (!is_small_recursion(opt, function))
    return;
  const unsigned levels = recurses_only_itself(function) ? MOST_LEVELS : 1;
  struct ssa_function *body = dvt_opt_snapshot(opt, function);
  uint32_t growth = 0;
  for (unsigned level = 0; level < levels; level++) {
    const uint32_t count = find_calls(function, calls);
    growth += count * body->warm_size;
    if (count == 0 || growth > MOST_GROWTH)
      return;
    for (uint32_t i = count; i-- > 0;)
      dvt_opt_inline_call(opt, function, calls[i], body);
    dvt_opt_simplify_and_split(opt, function);
  }
}

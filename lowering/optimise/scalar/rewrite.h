/* What the files of peephole rewrites share. */
#ifndef DVT_LOWERING_OPTIMISE_SCALAR_REWRITE_H
#define DVT_LOWERING_OPTIMISE_SCALAR_REWRITE_H

#include "lowering/optimise/scalar/simplify.h"

static inline bool is_min_or_max(unsigned op)
{
  return op >= DVT_OP_SMIN && op <= DVT_OP_UMAX;
}

/* Changes VALUE in place, which must have room for the arguments. RIGHT may be NULL. */
static inline struct value *become(struct value *value, unsigned op, struct value *left,
                                   struct value *right)
{
  value->op = op;
  value->arg_count = right ? 2 : 1;
  value->args[0] = left;
  if (right)
    value->args[1] = right;
  return value;
}

/* Whether VALUE is OP of something and a constant. */
static inline bool is_by_constant(const struct value *value, unsigned op)
{
  return value->op == op && is_constant(value->args[1]);
}

/* STEP is `base + constant`. Whether USER may use the base instead. If the base is a loop's
   counter, a use in another block would keep the old count live beside the new one. */
static inline bool may_bypass(const struct value *step, const struct value *user)
{
  const struct value *base = step->args[0];
  return step->block == user->block || step->uses == 1 || base->op != OP_PARAM ||
         base->block->index == 0;
}

static inline bool is_power_of_two(uint64_t bits)
{
  return bits != 0 && (bits & (bits - 1)) == 0;
}

/* The parts of dvt_opt_rewrite for an `index` (addresses.c), and for `make`, `extract` and `insert`
   (sroa.c). */
struct value *dvt_opt_rewrite_index(struct optimiser *opt, struct value *value);
struct value *dvt_opt_rewrite_struct(struct optimiser *opt, struct value *value);

/* idioms.c. A rotation, a byte swap or a wide load to use in the place of VALUE, or NULL. */
struct value *dvt_opt_match_idiom(struct optimiser *opt, struct value *value);

#endif

/* The algebraic properties of the operations. */
#include "lowering/optimise/scalar/rewrite.h"

bool dvt_opt_is_associative(unsigned op)
{
  return op == DVT_OP_ADD || op == DVT_OP_MUL || op == DVT_OP_AND || op == DVT_OP_OR ||
         op == DVT_OP_XOR || is_min_or_max(op);
}

bool dvt_opt_is_commutative(unsigned op)
{
  return dvt_opt_is_associative(op) || op == DVT_OP_EQ || op == DVT_OP_NE || op == DVT_OP_SMULH ||
         op == DVT_OP_UMULH || op == DVT_OP_SADD_OVERFLOW || op == DVT_OP_SMUL_OVERFLOW ||
         op == DVT_OP_UADD_OVERFLOW || op == DVT_OP_UMUL_OVERFLOW;
}

unsigned dvt_opt_choosing_comparison(unsigned op)
{
  return DVT_OP_SLE + 2 * (op - DVT_OP_SMIN);
}

/* In enum dvt_op the orderings come in fours: less, less or equal, greater, greater or equal. */
unsigned dvt_opt_mirrored(unsigned op)
{
  return op < DVT_OP_SLT ? op : DVT_OP_SLT + ((op - DVT_OP_SLT) ^ 2);
}

unsigned dvt_opt_negated(unsigned op)
{
  if (op < DVT_OP_SLT)
    return op == DVT_OP_EQ ? DVT_OP_NE : DVT_OP_EQ;
  return DVT_OP_SLT + ((op - DVT_OP_SLT) ^ 3);
}

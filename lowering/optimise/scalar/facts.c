/* Known bits and value ranges. What is known of an integer or a pointer comes from two places: the
   bits that its definition may set, and the comparisons in the branches that dominate its use. Each
   value keeps a stack of those comparisons, its facts, with the newest on top. */
#include "lowering/optimise/scalar/simplify.h"

enum { DEEPEST_DEFINITION = 3, MOST_FACTS_READ = 6 };

/* The value that has this fact stands in the relation OP to OTHER, wherever SCOPE dominates. */
struct fact {
  unsigned op;
  const struct value *other;
  const struct block *scope;
  struct fact *older;
};

static uint64_t smear(uint64_t bits)
{
  return bits ? UINT64_MAX >> __builtin_clzll(bits) : 0;
}

static uint64_t possible_bits(const struct value *value, unsigned depth)
{
  if (is_constant(value))
    return value->bits;
  if (is_comparison(value) || value->op == OP_FLAG)
    return 1;
  const uint64_t all = mask_of(value->type);
  if (depth-- == 0 || !is_arithmetic(value))
    return all;
  const struct value *left = value->args[0], *right = value->args[value->arg_count - 1];
  const unsigned shift = right->bits & (dvt_type_bits(value->type) - 1);
  switch (value->op) {
  case DVT_OP_AND:
    return possible_bits(left, depth) & possible_bits(right, depth);
  case DVT_OP_OR:
  case DVT_OP_XOR:
  case DVT_OP_SMIN:
  case DVT_OP_SMAX:
  case DVT_OP_UMAX:
    return possible_bits(left, depth) | possible_bits(right, depth);
  case DVT_OP_SELECT:
    return possible_bits(value->args[1], depth) | possible_bits(right, depth);
  case DVT_OP_SHL:
    return is_constant(right) ? (possible_bits(left, depth) << shift) & all : all;
  case DVT_OP_LSHR:
    return is_constant(right) ? possible_bits(left, depth) >> shift : all;
  case DVT_OP_ADD: {
    const uint64_t first = smear(possible_bits(left, depth));
    const uint64_t second = first < all ? smear(possible_bits(right, depth)) : all;
    return (first | second) < all ? smear(first + second) : all;
  }
  case DVT_OP_UMIN:
    return smear(possible_bits(left, depth)) & smear(possible_bits(right, depth));
  case DVT_OP_CLZ:
  case DVT_OP_CTZ:
  case DVT_OP_POPCOUNT:
    return smear(dvt_type_bits(value->type));
  case DVT_OP_UREM:
    return is_constant(right) ? smear(right->bits - 1) & all : all;
  case DVT_OP_ZEXT:
  case DVT_OP_TRUNC:
    return possible_bits(left, depth) & all;
  default:
    return all;
  }
}

uint64_t dvt_opt_possible_bits(const struct value *value)
{
  return possible_bits(value, DEEPEST_DEFINITION);
}

/* Blocks are visited in the order of the dominator tree, so a fact that is out of scope stays so.
 */
static struct fact *facts_of(const struct block *block, struct value *value)
{
  if (is_literal(value))
    return NULL;
  while (value->facts && !dominates(value->facts->scope, block))
    value->facts = value->facts->older;
  return value->facts;
}

static void note(struct optimiser *opt, const struct block *scope, struct value *value, unsigned op,
                 const struct value *other)
{
  if (is_literal(value))
    return;
  struct fact *fact = DVT_NEW(opt->scratch, struct fact);
  *fact = (struct fact){op, other, scope, facts_of(scope, value)};
  value->facts = fact;
}

static void learn_case(struct optimiser *opt, const struct edge *edge)
{
  /* Looking through a long table for each of its edges would be quadratic. */
  enum { MOST_CASES = 32 };
  const struct value *last = edge->from->last;
  const uint32_t taken = edge - edge->from->edges;
  if (taken == 0 || last->cases->count > MOST_CASES)
    return;
  const uint64_t *only = NULL;
  for (uint32_t i = 0; i < last->cases->count; i++)
    if (last->cases->edges[i] == taken) {
      if (only)
        return;
      only = &last->cases->values[i];
    }
  if (only)
    note(opt, edge->to, last->args[0], DVT_OP_EQ,
         dvt_opt_constant(opt, last->args[0]->type, *only));
}

void dvt_opt_learn(struct optimiser *opt, const struct edge *edge)
{
  const struct value *last = edge->from->last;
  if (last->op == DVT_OP_SWITCH)
    learn_case(opt, edge);
  if (last->op != DVT_OP_BR)
    return;
  struct value *condition = last->args[0];
  const bool holds = edge == edge->from->edges;
  note(opt, edge->to, condition, holds ? DVT_OP_NE : DVT_OP_EQ,
       dvt_opt_constant(opt, condition->type, 0));
  if (!is_comparison(condition) || dvt_type_is_float(condition->args[0]->type) ||
      dvt_opt_is_gc_sensitive(opt, condition))
    return;
  const unsigned op = holds ? condition->op : dvt_opt_negated(condition->op);
  note(opt, edge->to, condition->args[0], op, condition->args[1]);
  note(opt, edge->to, condition->args[1], dvt_opt_mirrored(op), condition->args[0]);
}

/* Two numbers are equal, or else fall in one of four ways, by signed and by unsigned order. */
static unsigned outcomes(unsigned op)
{
  enum { EQUAL = 1, BOTH_LESS = 2, SIGNED_LESS = 4, UNSIGNED_LESS = 8, NEITHER_LESS = 16 };
  static const uint8_t table[] = {[DVT_OP_EQ] = EQUAL,
                                  [DVT_OP_NE] = 31 - EQUAL,
                                  [DVT_OP_SLT] = BOTH_LESS | SIGNED_LESS,
                                  [DVT_OP_SLE] = BOTH_LESS | SIGNED_LESS | EQUAL,
                                  [DVT_OP_SGT] = NEITHER_LESS | UNSIGNED_LESS,
                                  [DVT_OP_SGE] = NEITHER_LESS | UNSIGNED_LESS | EQUAL,
                                  [DVT_OP_ULT] = BOTH_LESS | UNSIGNED_LESS,
                                  [DVT_OP_ULE] = BOTH_LESS | UNSIGNED_LESS | EQUAL,
                                  [DVT_OP_UGT] = NEITHER_LESS | SIGNED_LESS,
                                  [DVT_OP_UGE] = NEITHER_LESS | SIGNED_LESS | EQUAL};
  return table[op];
}

static enum verdict judge(unsigned possible, unsigned op)
{
  if ((possible & outcomes(op)) == 0)
    return VERDICT_FALSE;
  return (possible & ~outcomes(op)) == 0 ? VERDICT_TRUE : VERDICT_UNKNOWN;
}

/* Bounds in one of the two orders. Signed ones are held with the sign flipped, so that they too
   compare as unsigned. */
struct range {
  uint64_t low, high, flip;
};

static void narrow(struct range *range, unsigned op, uint64_t bits)
{
  const bool is_signed = op >= DVT_OP_SLT && op <= DVT_OP_SGE;
  if (op == DVT_OP_NE || (op != DVT_OP_EQ && is_signed != (range->flip != 0)))
    return;
  const unsigned order = is_signed ? op + (DVT_OP_ULT - DVT_OP_SLT) : op;
  bits ^= range->flip;
  if (order != DVT_OP_UGT && order != DVT_OP_UGE && bits <= range->high)
    range->high = bits - (order == DVT_OP_ULT && bits > 0);
  if (order != DVT_OP_ULT && order != DVT_OP_ULE && bits >= range->low)
    range->low = bits + (order == DVT_OP_UGT && bits < range->high);
}

static enum verdict judge_range(const struct range *range, unsigned op, uint64_t bits)
{
  bits ^= range->flip;
  const unsigned less = outcomes(range->flip ? DVT_OP_SLT : DVT_OP_ULT);
  const unsigned greater = outcomes(range->flip ? DVT_OP_SGT : DVT_OP_UGT);
  return judge((range->low < bits ? less : 0) | (range->high > bits ? greater : 0) |
                   (range->low <= bits && bits <= range->high ? outcomes(DVT_OP_EQ) : 0),
               op);
}

/* The bounds of VALUE, an integer, given its definition and the facts from FACT on. */
static struct range range_of(const struct fact *fact, const struct value *value, bool is_signed)
{
  const uint64_t all = mask_of(value->type), flip = is_signed ? all / 2 + 1 : 0;
  if (is_constant(value))
    return (struct range){value->bits ^ flip, value->bits ^ flip, flip};
  const uint64_t most = dvt_opt_possible_bits(value);
  struct range range = {flip, flip + most, flip};
  if (most & flip)
    range = (struct range){0, all, flip};
  for (unsigned i = 0; fact && i < MOST_FACTS_READ; i++, fact = fact->older)
    if (is_constant(fact->other))
      narrow(&range, fact->op, fact->other->bits);
  return range;
}

static enum verdict decide_by_range(const struct fact *fact, unsigned op, const struct value *left,
                                    uint64_t bits)
{
  const struct range by_size = range_of(fact, left, false);
  const enum verdict verdict = judge_range(&by_size, op, bits);
  if (verdict != VERDICT_UNKNOWN)
    return verdict;
  const struct range by_sign = range_of(fact, left, true);
  return judge_range(&by_sign, op, bits);
}

uint64_t dvt_opt_upper_bound(const struct block *block, struct value *value)
{
  if (value->op == DVT_OP_ZEXT)
    value = value->args[0];
  return range_of(facts_of(block, value), value, false).high;
}

/* A sum, a difference or a product is at its least and its greatest where its operands are. */
bool dvt_opt_cannot_overflow(const struct value *check)
{
  const bool is_signed = check->op <= DVT_OP_SMUL_OVERFLOW;
  struct value *left = check->args[0], *right = check->args[1];
  const struct range first = range_of(facts_of(check->block, left), left, is_signed);
  const struct range second = range_of(facts_of(check->block, right), right, is_signed);
  for (unsigned corner = 0; corner < 4; corner++)
    if (dvt_opt_overflows(check->op, check->type,
                          (corner & 1 ? first.high : first.low) ^ first.flip,
                          (corner & 2 ? second.high : second.low) ^ second.flip))
      return false;
  return true;
}

enum verdict dvt_opt_decide(const struct block *block, unsigned op, struct value *left,
                            struct value *right)
{
  if (left == right)
    return judge(outcomes(DVT_OP_EQ), op);
  /* A global that this module defines is not null, and two such functions have different addresses.
   */
  if (left->op == OP_GLOBAL && left->global->linkage != DVT_LINKAGE_EXTERN &&
      (is_constant(right) ||
       (right->op == OP_GLOBAL && left->global->is_function && right->global->is_function &&
        right->global->linkage != DVT_LINKAGE_EXTERN)))
    return judge(outcomes(DVT_OP_NE), op);

  const struct fact *newest = facts_of(block, left), *fact = newest;
  unsigned possible = outcomes(DVT_OP_EQ) | outcomes(DVT_OP_NE);
  for (unsigned i = 0; fact && i < MOST_FACTS_READ; i++, fact = fact->older)
    if (fact->other == right)
      possible &= outcomes(fact->op);
  const enum verdict verdict = judge(possible, op);
  if (verdict != VERDICT_UNKNOWN || !is_constant(right) || !dvt_type_is_integer(left->type))
    return verdict;
  return decide_by_range(newest, op, left, right->bits);
}

enum verdict dvt_opt_truth(struct optimiser *opt, const struct block *block,
                           struct value *condition)
{
  if (is_constant(condition))
    return condition->bits ? VERDICT_TRUE : VERDICT_FALSE;
  if (is_comparison(condition) && condition->block == block)
    return VERDICT_UNKNOWN; /* it would have been folded */
  return dvt_opt_decide(block, DVT_OP_NE, condition, dvt_opt_constant(opt, condition->type, 0));
}

const struct value *dvt_opt_known_constant(const struct block *block, struct value *value)
{
  const struct fact *fact = facts_of(block, value);
  for (unsigned i = 0; fact && i < MOST_FACTS_READ; i++, fact = fact->older)
    if (fact->op == DVT_OP_EQ && is_constant(fact->other))
      return fact->other;
  return is_constant(value) ? value : NULL;
}

/* Loops, and static estimates of how often each block runs.

   Branch probabilities come from the front end's hints, or else from heuristics in the manner of
   Ball and Larus. They are propagated through the loop nest as Wu and Larus do: a loop is first
   taken to run once, and is then scaled by its expected number of iterations, so that control
   leaves it as often as it enters. */
#include "lowering/asm/passes/cfg.h"

#include "lowering/asm/unit.h"
#include "support/loops.h"

/* A loop nested deeper counts as part of the one around it, which keeps every pass that works loop
   by loop linear. */
enum { DEEPEST = LIR_DEEPEST_LOOP };
enum {
  USUAL_ITERATIONS = 8,
  FEWEST_ITERATIONS = 6,
  MOST_ITERATIONS = 40,
  RECURSIVE_ITERATIONS = 2
};

static bool has_back_edge(const struct lir_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t edge = 0; edge < block->successors.count; edge++)
      if (block->successors.items[edge].to->index <= i)
        return true;
  }
  return false;
}

void dvt_cfg_gather_loops(struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  for (uint32_t i = 0; i < count; i++)
    function->blocks.items[i]->loop_depth = function->blocks.items[i]->loop_end = 0;
  if (!has_back_edge(function))
    return;
  struct dvt_arena *arena = function->temporary;
  const struct dvt_graph predecessors = dvt_cfg_predecessors(function);
  const struct dvt_loops loops = dvt_find_loops(arena, &predecessors, NULL);
  struct lir_block **blocks =
      dvt_arena_copy(arena, function->blocks.items, count, sizeof(struct lir_block *));
  uint32_t *size = DVT_ARRAY(arena, uint32_t, count); /* of the loop that a block heads, less one */
  uint32_t *next = DVT_ARRAY(arena, uint32_t, count); /* the next free index in that loop */
  for (uint32_t i = count; i-- > 1;)
    size[loops.enclosing[i]] += size[i] + 1;
  next[0] = 1;
  for (uint32_t i = 1; i < count; i++) {
    struct lir_block *block = blocks[i];
    block->index = next[loops.enclosing[i]];
    function->blocks.items[block->index] = block;
    next[loops.enclosing[i]] += size[i] + 1;
    next[i] = block->index + 1;
    block->loop_depth = blocks[loops.enclosing[i]]->loop_depth;
    /* Among the cycles of an irreducible loop, none can be said to be the inner one. */
    if (loops.is_header[i] && block->loop_depth < (loops.has_side_entry[i] ? 1 : DEEPEST)) {
      block->loop_depth++;
      block->loop_end = block->index + size[i] + 1;
    }
  }
}

/* What is sure to happen once a block is entered. */
struct block_traits {
  bool calls, recurses;
  bool returns; /* with no branch on the way */
  bool cold;    /* it ends in a trap or a cut */
};

static const struct block_traits *find_traits(const struct lir_function *function)
{
  const struct lir_operand itself = dvt_unit_symbol(
      function->unit, function->unit->functions[function->source->global.index].entry);
  struct block_traits *traits =
      DVT_ARRAY(function->temporary, struct block_traits, function->blocks.count);
  for (uint32_t i = function->blocks.count; i--;) {
    const struct lir_block *block = function->blocks.items[i];
    const enum lir_op end = lir_last(block)->op;
    struct block_traits *own = &traits[i];
    bool leads_to_cold = block->successors.count > 0;
    for (uint32_t edge = 0; edge < block->successors.count; edge++)
      leads_to_cold &= traits[block->successors.items[edge].to->index].cold;
    own->cold = leads_to_cold || end == LIR_TRAP || end == LIR_CUT;
    own->returns = end == LIR_RETURN ||
                   (end == LIR_JUMP && traits[block->successors.items[0].to->index].returns);
    for (const struct lir_instruction *next = block->code.items; next < lir_last(block); next++) {
      own->calls |= next->op == LIR_CALL;
      own->recurses |= next->op == LIR_CALL && lir_same(next->transfer->callee, itself);
    }
  }
  return traits;
}

/* An equality seldom holds, several bits are seldom all clear, and an integer is seldom negative.
 */
static float condition_weight(const struct lir_instruction *branch, uint32_t edge)
{
  const enum lir_condition condition = branch->condition ^ edge;
  const struct lir_operand right = branch->operands[1];
  if (lir_reads_flags(condition))
    return condition % 2 == LIR_OVERFLOW % 2 ? 0.05F : 1;
  if (condition == LIR_TEST_ZERO && right.kind == LIR_CONSTANT) {
    const int bits = __builtin_popcountll((uint64_t)right.constant);
    return bits <= 1 ? 1 : bits == 2 ? 0.33F : 0.14F;
  }
  if (right.kind == LIR_CONSTANT && ((condition == LIR_SLT && right.constant == 0) ||
                                     (condition == LIR_SLE && right.constant == -1)))
    return 0.4F;
  /* A comparison with one particular number often checks a tag, and finds it as expected. */
  if (condition == LIR_EQ && right.kind == LIR_CONSTANT && right.constant > 1)
    return 1.05F;
  return condition == LIR_EQ || condition == LIR_FEQ || condition == LIR_TEST_ZERO ? 0.6F : 1;
}

/* Whether the other way out of a branch only makes a detour to the same block. */
static bool is_reached_anyway(const struct lir_block *from, uint32_t edge)
{
  const struct lir_block *other = from->successors.items[!edge].to;
  return other->successors.count == 1 &&
         other->successors.items[0].to == from->successors.items[edge].to;
}

/* The odds of an edge against its fellows. Loops go round, traps do not happen, a switch hits one
   of its cases, and calls and returns are the rare way beside a jump or a tail call. */
static float edge_weight(const struct lir_block *from, uint32_t edge,
                         const struct block_traits *all_traits)
{
  const struct lir_edge *out = &from->successors.items[edge];
  const struct block_traits traits = all_traits[out->to->index];
  const bool branches = lir_last(from)->op == LIR_BRANCH;
  if (out->likelihood == DVT_LIKELY || out->likelihood == DVT_UNLIKELY)
    return out->likelihood == DVT_LIKELY ? 1 : 0.002F;
  if (traits.cold)
    return 0.001F;
  float odds = branches ? condition_weight(lir_last(from), edge) : 1;
  const bool enters_loop = out->to->loop_end && out->to->index > from->index;
  const bool is_evident = branches && condition_weight(lir_last(from), !edge) < 0.35F;
  if (out->to->loop_depth - enters_loop < from->loop_depth && !is_evident)
    odds /= USUAL_ITERATIONS - 1;
  if (branches && is_reached_anyway(from, edge))
    return odds;
  if (branches && lir_last(out->to)->op == LIR_DISPATCH)
    odds *= (float)out->to->successors.count;
  if (traits.returns)
    odds *= 0.5F;
  return traits.calls ? odds * 0.4F : odds;
}

struct estimator {
  struct lir_block *const *blocks;
  const struct block_traits *traits;
  DVT_VECTOR(struct lir_edge *) exits; /* edges out of the loops that are being estimated */
  struct dvt_arena *arena;
};

/* Adds an edge's frequency to its block's, unless the edge leaves the blocks from FIRST to END.
   Returns whether it does. */
static bool follow(const struct lir_edge *edge, uint32_t next, uint32_t first, uint32_t end)
{
  const uint32_t to = edge->to->index;
  if (to >= next && to < end)
    edge->to->frequency += edge->frequency;
  return to < first || to >= end;
}

static void share_among_edges(struct estimator *estimator, struct lir_block *block, uint32_t first,
                              uint32_t end)
{
  const float least = 1e-6F;
  struct lir_edge *edges = block->successors.items;
  float total = 0;
  block->frequency = block->frequency < least ? least : block->frequency;
  for (uint32_t edge = 0; edge < block->successors.count; edge++)
    total += edges[edge].frequency = edge_weight(block, edge, estimator->traits);
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    edges[edge].frequency *= block->frequency / total;
    if (follow(&edges[edge], block->index + 1, first, end))
      DVT_PUSH(estimator->arena, estimator->exits, &edges[edge]);
  }
}

/* The loop that HEADER heads has been estimated for one iteration, and its exits are those from
   FIRST_EXIT on. */
static void iterate(const struct estimator *estimator, const struct lir_block *header,
                    uint32_t first_exit)
{
  float leaving = 0;
  for (uint32_t i = first_exit; i < estimator->exits.count; i++)
    leaving += estimator->exits.items[i]->frequency;
  const float share = leaving / header->frequency;
  float iterations = share * MOST_ITERATIONS < 1 ? MOST_ITERATIONS : 1 / share;
  if (iterations < FEWEST_ITERATIONS)
    iterations = FEWEST_ITERATIONS;
  /* On average a function calls itself less than once, or it would never finish. */
  for (uint32_t i = header->index; i < header->loop_end; i++)
    if (estimator->traits[i].recurses && estimator->blocks[i]->frequency * 8 > header->frequency)
      iterations = RECURSIVE_ITERATIONS;
  for (uint32_t i = header->index; i < header->loop_end; i++) {
    struct lir_block *block = estimator->blocks[i];
    block->frequency *= iterations;
    for (uint32_t edge = 0; edge < block->successors.count; edge++)
      block->successors.items[edge].frequency *= iterations;
  }
  /* A loop whose only exits are rare does not make them common. */
  const float rare = 0.004F;
  for (uint32_t i = first_exit; i < estimator->exits.count && share > rare; i++)
    estimator->exits.items[i]->frequency /= iterations * share;
}

/* Estimates the blocks from FIRST up to END, which are a loop or the whole function. */
static void estimate(struct estimator *estimator, uint32_t first, uint32_t end)
{
  for (uint32_t i = first; i < end;) {
    struct lir_block *block = estimator->blocks[i];
    if (i == first || !block->loop_end) {
      share_among_edges(estimator, block, first, end);
      i++;
      continue;
    }
    uint32_t kept = estimator->exits.count;
    estimate(estimator, i, block->loop_end);
    iterate(estimator, block, kept);
    i = block->loop_end;
    for (uint32_t exit = kept; exit < estimator->exits.count; exit++)
      if (follow(estimator->exits.items[exit], i, first, end))
        estimator->exits.items[kept++] = estimator->exits.items[exit];
    estimator->exits.count = kept;
  }
}

void dvt_estimate_frequencies(struct lir_function *function)
{
  dvt_cfg_gather_loops(function);
  struct estimator estimator = {.blocks = function->blocks.items,
                                .traits = find_traits(function),
                                .arena = function->temporary};
  function->blocks.items[0]->frequency = 1;
  estimate(&estimator, 0, function->blocks.count);
}

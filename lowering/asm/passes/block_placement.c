/* Block placement, by the bottom-up chains of Pettis and Hansen: edges are taken from the most
   frequent down, and each joins two chains of blocks if it can. */
#include "lowering/asm/passes/cfg.h"
#include "support/sort.h"

enum { MOST_HOPS = 8 };

static bool only_jumps(const struct lir_block *block)
{
  return block->code.count == 1 && lir_last(block)->op == LIR_JUMP && !block->has_prologue &&
         !block->has_epilogue;
}

static void skip_empty_blocks(struct lir_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      struct lir_block **to = &block->successors.items[edge].to;
      for (unsigned hops = 0; hops < MOST_HOPS && only_jumps(*to); hops++)
        *to = (*to)->successors.items[0].to;
    }
  }
}

/* What is gained if an edge falls through. That saves a jump whole, but only makes a branch
   cheaper. An edge that skips a detour pushes the detour out of line, where it needs a jump back.
 */
static float saving(const struct lir_block *block, uint32_t edge)
{
  const struct lir_edge *edges = block->successors.items;
  /* A short test at the top of a loop is better copied to the bottom than moved there. */
  const struct lir_block *to = edges[edge].to;
  if (lir_last(block)->op == LIR_JUMP && to->loop_end > block->index && to->index <= block->index &&
      lir_last(to)->op == LIR_BRANCH && to->code.count <= LIR_MOST_DUPLICATED)
    return 0;
  if (lir_last(block)->op == LIR_JUMP)
    return edges[edge].frequency * 1.25F;
  const struct lir_block *other = edges[!edge].to;
  if (lir_last(other)->op != LIR_JUMP || other->successors.items[0].to != edges[edge].to ||
      other->predecessors.count > 1)
    return edges[edge].frequency;
  const float gain = edges[edge].frequency - edges[!edge].frequency * 1.25F;
  return gain > 0 ? gain : 0;
}

struct candidate {
  uint32_t from, to;
};

/* Returns the block that follows each in its chain, or 0. */
static const uint32_t *make_chains(const struct lir_function *function, bool *is_follower)
{
  struct dvt_arena *arena = function->temporary;
  const uint32_t count = function->blocks.count;
  struct candidate *candidates = DVT_ARRAY(arena, struct candidate, (size_t)count * 2);
  uint64_t *keys = DVT_ARRAY(arena, uint64_t, (size_t)count * 2);
  uint32_t *next = DVT_ARRAY(arena, uint32_t, count);
  uint32_t *other_end = DVT_ARRAY(arena, uint32_t, count); /* for the ends of a chain */
  uint32_t candidate_count = 0;
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    const enum lir_op last = lir_last(block)->op;
    other_end[i] = i;
    for (uint32_t edge = 0; last != LIR_DISPATCH && edge < block->successors.count; edge++) {
      const struct lir_edge *out = &block->successors.items[edge];
      keys[candidate_count] = dvt_heaviest_first(saving(block, edge), candidate_count);
      candidates[candidate_count++] = (struct candidate){i, out->to->index};
    }
  }
  dvt_sort_keys(arena, keys, candidate_count);
  for (uint32_t i = 0; i < candidate_count; i++) {
    const struct candidate candidate = candidates[(uint32_t)keys[i]];
    if (next[candidate.from] || is_follower[candidate.to] ||
        other_end[candidate.from] == candidate.to)
      continue;
    next[candidate.from] = candidate.to;
    is_follower[candidate.to] = true;
    const uint32_t head = other_end[candidate.from], tail = other_end[candidate.to];
    other_end[head] = tail;
    other_end[tail] = head;
  }
  return next;
}

static bool ends_in_trap(const struct lir_block *block)
{
  return lir_last(block)->op == LIR_TRAP;
}

/* A block is cold if every way into it is a rare edge, or comes from a cold block. */
static const bool *find_cold_blocks(const struct lir_function *function)
{
  const float rare = 0.01F;
  bool *is_cold = DVT_ARRAY(function->temporary, bool, function->blocks.count);
  for (uint32_t i = 1; i < function->blocks.count; i++)
    is_cold[i] = true;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t edge = 0; edge < block->successors.count && !is_cold[i]; edge++) {
      const struct lir_edge *out = &block->successors.items[edge];
      if (out->frequency * (float)block->successors.count >= block->frequency * rare ||
          out->to->loop_depth < block->loop_depth)
        is_cold[out->to->index] &= out->likelihood == DVT_UNLIKELY || ends_in_trap(out->to);
    }
  }
  return is_cold;
}

void dvt_place_blocks(struct lir_function *function)
{
  skip_empty_blocks(function);
  dvt_cfg_sort(function);
  dvt_cfg_gather_loops(function);

  const uint32_t count = function->blocks.count;
  struct lir_block **sorted = dvt_arena_copy(function->temporary, function->blocks.items, count,
                                             sizeof(struct lir_block *));
  bool *is_follower = DVT_ARRAY(function->temporary, bool, count);
  const uint32_t *next = make_chains(function, is_follower);

  /* Chains keep their order, but those that hardly run go last. */
  const bool *is_cold = find_cold_blocks(function);
  uint32_t placed = 0;
  for (int pass = 0; pass < 2; pass++)
    for (uint32_t head = 0; head < count; head++) {
      if (is_follower[head] || is_cold[head] != pass)
        continue;
      uint32_t member = head;
      do {
        sorted[member]->index = placed;
        function->blocks.items[placed++] = sorted[member];
      } while ((member = next[member]));
    }
}

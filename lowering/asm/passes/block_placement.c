/* The order in which blocks are written. After Pettis and Hansen: edges are taken from the most
   frequent down, and each joins two chains of blocks if it can. */
#include "lowering/asm/passes/cfg.h"
#include "support/sort.h"

enum { MOST_HOPS = 8, MOST_COPIED = 3 };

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

struct candidate {
  uint32_t from, to;
};

/* Returns the block that follows each in its chain, or 0. */
static const uint32_t *make_chains(const struct lir_function *function, bool *is_follower)
{
  struct dvt_arena *arena = function->arena;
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
      /* Falling through saves a jump whole, but only makes a branch cheaper. */
      const struct lir_edge *out = &block->successors.items[edge];
      const float saving = out->frequency * (last == LIR_JUMP ? 1.25F : 1);
      keys[candidate_count] = dvt_heaviest_first(saving, candidate_count);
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

/* A jump to a short block that does not fall through, or that ends in a branch of which one way
   comes next here, is replaced with a copy of that block. */
static void copy_short_targets(struct lir_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    struct lir_block *block = function->blocks.items[i];
    const struct lir_block *after =
        i + 1 < function->blocks.count ? function->blocks.items[i + 1] : NULL;
    if (lir_last(block)->op != LIR_JUMP)
      continue;
    const struct lir_block *target = block->successors.items[0].to;
    const enum lir_op end = lir_last(target)->op;
    const bool leads_on = end == LIR_BRANCH && (target->successors.items[0].to == after ||
                                                target->successors.items[1].to == after);
    if (target == after || target->code.count > MOST_COPIED || target->has_prologue ||
        target->has_epilogue || !(leads_on || end == LIR_RETURN))
      continue;
    block->code.count--;
    for (uint32_t j = 0; j < target->code.count; j++)
      DVT_PUSH(function->arena, block->code, target->code.items[j]);
    block->successors.count = 0;
    for (uint32_t j = 0; j < target->successors.count; j++)
      DVT_PUSH(function->arena, block->successors, target->successors.items[j]);
  }
}

void dvt_place_blocks(struct lir_function *function)
{
  skip_empty_blocks(function);
  dvt_cfg_sort(function);

  const uint32_t count = function->blocks.count;
  struct lir_block **sorted =
      dvt_arena_copy(function->arena, function->blocks.items, count, sizeof(struct lir_block *));
  bool *is_follower = DVT_ARRAY(function->arena, bool, count);
  const uint32_t *next = make_chains(function, is_follower);

  /* Chains keep their order, but those that hardly run go last. */
  const float cold = 0.01F;
  uint32_t placed = 0;
  for (int pass = 0; pass < 2; pass++)
    for (uint32_t head = 0; head < count; head++) {
      if (is_follower[head] || (sorted[head]->frequency < cold) != pass)
        continue;
      uint32_t member = head;
      do {
        sorted[member]->index = placed;
        function->blocks.items[placed++] = sorted[member];
      } while ((member = next[member]));
    }
  copy_short_targets(function);
}

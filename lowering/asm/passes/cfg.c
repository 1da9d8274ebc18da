/* Block order, loops and frequencies. */
#include "lowering/asm/passes/cfg.h"

#include "support/loops.h"

struct search {
  struct lir_block **path, **finished;
  uint32_t *edges_taken;
  bool *seen;
  uint32_t finished_count;
};

/* Successors are tried last first, so that reverse postorder keeps the source's order. */
static void search_from(struct search *search, struct lir_block *root)
{
  uint32_t depth = 0;
  search->path[depth++] = root;
  search->seen[root->index] = true;
  while (depth) {
    struct lir_block *block = search->path[depth - 1];
    const uint32_t taken = search->edges_taken[block->index]++;
    if (taken == block->successors.count) {
      search->finished[search->finished_count++] = block;
      depth--;
      continue;
    }
    struct lir_block *next = block->successors.items[block->successors.count - 1 - taken].to;
    if (!search->seen[next->index]) {
      search->seen[next->index] = true;
      search->path[depth++] = next;
    }
  }
}

void dvt_cfg_sort(struct lir_function *function)
{
  struct dvt_arena *arena = function->arena;
  const uint32_t count = function->blocks.count;
  struct lir_block **blocks = function->blocks.items;
  struct search search = {DVT_ARRAY(arena, struct lir_block *, count),
                          DVT_ARRAY(arena, struct lir_block *, count),
                          DVT_ARRAY(arena, uint32_t, count), DVT_ARRAY(arena, bool, count), 0};
  for (uint32_t i = 1; i < count; i++)
    if (blocks[i]->is_continuation)
      search_from(&search, blocks[i]);
  search_from(&search, blocks[0]);

  function->blocks.count = search.finished_count;
  for (uint32_t i = 0; i < search.finished_count; i++) {
    blocks[i] = search.finished[search.finished_count - 1 - i];
    blocks[i]->index = i;
    blocks[i]->predecessors.count = 0;
  }
  for (uint32_t i = 0; i < search.finished_count; i++)
    for (uint32_t edge = 0; edge < blocks[i]->successors.count; edge++)
      DVT_PUSH(arena, blocks[i]->successors.items[edge].to->predecessors, blocks[i]);

  /* A table goes with the block that dispatches through it. */
  uint32_t kept = 0;
  for (uint32_t i = 0; i < function->tables.count; i++) {
    const struct lir_block *from = function->tables.items[i].from;
    if (from->index < function->blocks.count && blocks[from->index] == from)
      function->tables.items[kept++] = function->tables.items[i];
  }
  function->tables.count = kept;
}

/* Sets each block's loop depth, and returns which blocks head loops. */
static const bool *find_loops(struct lir_function *function)
{
  struct dvt_arena *arena = function->arena;
  const uint32_t count = function->blocks.count;
  struct lir_block **blocks = function->blocks.items;
  DVT_VECTOR(struct dvt_edge) edges = {0};
  for (uint32_t i = 0; i < count; i++)
    for (uint32_t j = 0; j < blocks[i]->predecessors.count; j++)
      DVT_PUSH(arena, edges, (struct dvt_edge){i, blocks[i]->predecessors.items[j]->index});
  const struct dvt_graph predecessors = dvt_graph_make(arena, count, edges.items, edges.count);
  const struct dvt_loops loops = dvt_find_loops(arena, &predecessors, NULL);
  for (uint32_t i = 1; i < count; i++)
    blocks[i]->loop_depth = blocks[loops.enclosing[i]]->loop_depth + loops.is_header[i];
  return loops.is_header;
}

enum { ITERATIONS = 8, DEEPEST = 6 };

static bool has_call(const struct lir_block *block)
{
  for (uint32_t i = 0; i < block->code.count; i++)
    if (block->code.items[i].op == LIR_CALL)
      return true;
  return false;
}

struct block_traits {
  bool calls;
  bool cold; /* it leads straight to a trap or a cut */
};

static const struct block_traits *find_traits(const struct lir_function *function)
{
  struct block_traits *traits =
      DVT_ARRAY(function->arena, struct block_traits, function->blocks.count);
  for (uint32_t i = function->blocks.count; i--;) {
    const struct lir_block *block = function->blocks.items[i];
    const enum lir_op end = lir_last(block)->op;
    bool leads_to_cold = block->successors.count > 0;
    for (uint32_t edge = 0; edge < block->successors.count; edge++)
      leads_to_cold &= traits[block->successors.items[edge].to->index].cold;
    traits[i] =
        (struct block_traits){has_call(block), leads_to_cold || end == LIR_TRAP || end == LIR_CUT};
  }
  return traits;
}

/* The usual guesses: loops go round, traps do not happen, and calls and returns are the rare way
   beside a jump or a tail call. */
static float edge_weight(const struct lir_block *from, const struct lir_block *to,
                         struct block_traits block_traits)
{
  float odds = 1;
  if (block_traits.cold)
    return 0.001F;
  if (to->loop_depth < from->loop_depth)
    odds /= ITERATIONS - 1;
  if (lir_last(to)->op == LIR_RETURN)
    odds *= 0.5F;
  if (block_traits.calls)
    odds *= 0.4F;
  return odds;
}

/* An equality seldom holds, and several bits are seldom all clear. */
static float condition_weight(const struct lir_instruction *last, uint32_t edge)
{
  if (last->op != LIR_BRANCH)
    return 1;
  const enum lir_condition condition = last->condition ^ edge;
  if (condition == LIR_TEST_ZERO && last->operands[1].kind == LIR_CONSTANT) {
    const int bits = __builtin_popcountll((uint64_t)last->operands[1].constant);
    return bits <= 1 ? 1 : bits == 2 ? 0.33F : 0.14F;
  }
  return condition == LIR_EQ || condition == LIR_FEQ || condition == LIR_TEST_ZERO ? 0.6F : 1;
}

void dvt_estimate_frequencies(struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  struct lir_block **blocks = function->blocks.items;
  const bool *is_header = find_loops(function);
  const struct block_traits *traits = find_traits(function);

  const float least = 1e-4F, most = 1e7F;
  blocks[0]->frequency = 1;
  for (uint32_t i = 0; i < count; i++) {
    struct lir_block *block = blocks[i];
    if (is_header[i] && block->loop_depth <= DEEPEST)
      block->frequency *= ITERATIONS;
    if (block->frequency < least || block->frequency > most)
      block->frequency = block->frequency < least ? least : most;

    struct lir_edge *edges = block->successors.items;
    float total = 0;
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      const struct lir_block *to = edges[edge].to;
      edges[edge].frequency =
          edge_weight(block, to, traits[to->index]) * condition_weight(lir_last(block), edge);
      total += edges[edge].frequency;
    }
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      edges[edge].frequency *= block->frequency / total;
      if (edges[edge].to->index > i)
        edges[edge].to->frequency += edges[edge].frequency;
    }
  }
}

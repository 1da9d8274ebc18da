/* Reverse postorder, by a depth-first search with an explicit stack, and the predecessors. */
#include "lowering/asm/passes/cfg.h"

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
  struct dvt_arena *arena = function->temporary;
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
      DVT_PUSH(function->arena, blocks[i]->successors.items[edge].to->predecessors, blocks[i]);

  /* A table goes with the block that dispatches through it. */
  uint32_t kept = 0;
  for (uint32_t i = 0; i < function->tables.count; i++) {
    const struct lir_block *from = function->tables.items[i].from;
    if (from->index < function->blocks.count && blocks[from->index] == from)
      function->tables.items[kept++] = function->tables.items[i];
  }
  function->tables.count = kept;
}

struct dvt_graph dvt_cfg_predecessors(const struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  uint32_t *first = DVT_ARRAY(function->temporary, uint32_t, count + 1);
  for (uint32_t i = 0; i < count; i++)
    first[i + 1] = first[i] + function->blocks.items[i]->predecessors.count;
  uint32_t *targets = DVT_ARRAY(function->temporary, uint32_t, first[count]);
  for (uint32_t i = 0; i < count; i++)
    for (uint32_t edge = first[i]; edge < first[i + 1]; edge++)
      targets[edge] = function->blocks.items[i]->predecessors.items[edge - first[i]]->index;
  return (struct dvt_graph){count, first, targets};
}

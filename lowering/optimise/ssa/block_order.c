/* The order of a function's blocks, their dominators, and their incoming edges. */
#include "lowering/optimise/ssa/ssa.h"
#include "support/dominators.h"

static struct dvt_graph graph_of(struct dvt_arena *arena, const struct ssa_function *function)
{
  uint32_t *first = DVT_ARRAY(arena, uint32_t, function->blocks.count + 1);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    function->blocks.items[i]->index = i;
    first[i + 1] = first[i] + function->blocks.items[i]->edge_count;
  }
  uint32_t *targets = DVT_ARRAY(arena, uint32_t, first[function->blocks.count]), *next = targets;
  EACH_BLOCK (block, function)
    EACH_EDGE (edge, block)
      *next++ = edge->to->index;
  return (struct dvt_graph){function->blocks.count, first, targets};
}

void dvt_opt_order(struct optimiser *opt, struct ssa_function *function)
{
  if (function->ordered)
    return;
  function->ordered = true;
  struct block **blocks = function->blocks.items;
  const struct dvt_graph graph = graph_of(opt->scratch, function);
  const struct dvt_dominator_tree tree = dvt_dominators(opt->scratch, &graph);
  struct block *const *old = dvt_arena_copy(opt->scratch, blocks, graph.node_count, sizeof *blocks);
  function->blocks.count = tree.count;
  for (uint32_t i = 0; i < tree.count; i++) {
    struct block *block = blocks[i] = old[tree.nodes[i]];
    block->index = i;
    block->end = i + tree.extent[i];
    block->dominator = i ? blocks[tree.parent[i]] : NULL;
    block->in = NULL;
    block->in_count = 0;
  }
  function->has_loop = false;
  for (uint32_t i = tree.count; i-- > 0;)
    EACH_EDGE (edge, blocks[i]) {
      edge->from = blocks[i];
      edge->next_in = edge->to->in;
      edge->to->in = edge;
      edge->to->in_count++;
      function->has_loop |= edge->to->index <= i;
    }
}

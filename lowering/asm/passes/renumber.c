/* Renumbering, as in Chaitin's allocator: one value for each live range. A local that is used for
   one thing and later for another need not stay in one register. Each definition, and each value
   live into a block, starts as a live range of its own; edges join them. */
#include "lowering/asm/passes/liveness.h"
#include "support/sets.h"

struct renumbering {
  struct lir_function *function;
  uint32_t *parent;
  uint32_t *origin;     /* the value that each node stands for */
  uint32_t *first_live; /* for each block, the node of its first live-in value */
  uint32_t *current;    /* for each value, its node at this point */
  uint32_t *renamed;    /* for each root, its new number plus one */
  const struct lir_value *old;
  uint32_t count;
};

static uint32_t count_nodes(struct renumbering *ranges)
{
  uint32_t definitions = 0;
  for (uint32_t i = 0; i < ranges->function->blocks.count; i++) {
    const struct lir_block *block = ranges->function->blocks.items[i];
    ranges->first_live[i] = ranges->count;
    ranges->count += block->live_in.count;
    for (uint32_t j = 0; j < block->code.count; j++)
      definitions += block->code.items[j].def_count;
  }
  return ranges->count + definitions;
}

/* Leaves node numbers in the block's operands. */
static void connect(struct renumbering *ranges, const struct lir_block *block)
{
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    const uint32_t node = ranges->first_live[block->index] + i;
    ranges->origin[node] = block->live_in.items[i];
    ranges->current[block->live_in.items[i]] = node;
  }
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction *instruction = &block->code.items[i];
    for (uint32_t j = instruction->operand_count; j--;) {
      struct lir_operand *operand = &instruction->operands[j];
      if (operand->kind != LIR_VALUE)
        continue;
      if (j < instruction->def_count) {
        ranges->origin[ranges->count] = operand->number;
        ranges->current[operand->number] = ranges->count++;
      }
      operand->number = ranges->current[operand->number];
    }
  }
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    const struct lir_block *next = block->successors.items[edge].to;
    for (uint32_t i = 0; i < next->live_in.count; i++) {
      const uint32_t here = dvt_sets_find(ranges->parent, ranges->current[next->live_in.items[i]]);
      ranges->parent[dvt_sets_find(ranges->parent, ranges->first_live[next->index] + i)] = here;
    }
  }
}

/* Live ranges are numbered as they are met, so a parameter's is the first of its value's. Only that
   one keeps the inbound slot. */
static uint32_t rename_node(struct renumbering *ranges, uint32_t node, bool is_parameter)
{
  const uint32_t root = dvt_sets_find(ranges->parent, node);
  if (!ranges->renamed[root]) {
    struct lir_value value = ranges->old[ranges->origin[root]];
    if (!is_parameter)
      value.inbound = lir_none();
    ranges->function->values.items[ranges->function->values.count++] = value;
    ranges->renamed[root] = ranges->function->values.count;
  }
  return ranges->renamed[root] - 1;
}

void dvt_renumber(struct lir_function *function)
{
  struct dvt_arena *arena = function->temporary;
  struct renumbering ranges = {.function = function,
                               .first_live = DVT_ARRAY(arena, uint32_t, function->blocks.count),
                               .current = DVT_ARRAY(arena, uint32_t, function->values.count),
                               .old = function->values.items};
  const uint32_t nodes = count_nodes(&ranges), definitions = nodes - ranges.count;
  ranges.parent = dvt_sets_make(arena, nodes);
  ranges.origin = DVT_ARRAY(arena, uint32_t, nodes);
  ranges.renamed = DVT_ARRAY(arena, uint32_t, nodes);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    connect(&ranges, function->blocks.items[i]);

  /* Every live range has a definition. Selection adds a few values more. */
  function->values.count = 0;
  function->values.capacity = definitions + definitions / 4 + 4;
  function->values.items = DVT_ARRAY(function->arena, struct lir_value, function->values.capacity);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->live_in.count; j++)
      block->live_in.items[j] = rename_node(&ranges, ranges.first_live[i] + j, false);
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct lir_instruction *instruction = &block->code.items[j];
      for (uint32_t k = 0; k < instruction->operand_count; k++) {
        struct lir_operand *operand = &instruction->operands[k];
        if (operand->kind == LIR_VALUE)
          operand->number = rename_node(&ranges, operand->number, instruction->op == LIR_ENTRY);
      }
    }
  }
}

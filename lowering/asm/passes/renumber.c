/* Renumbering, as in Chaitin's allocator: one value for each live range. A local that is used for
   one thing and later for another need not stay in one register. A value with one definition is one
   live range already. Of the others, each definition, and each block that the value is live into,
   starts as a node of its own; edges join the nodes. */
#include "lowering/asm/passes/liveness.h"
#include "support/sets.h"

/* An operand's number, and the node that it stands for. */
struct mention {
  uint32_t *number;
  uint32_t node;
};

struct renumbering {
  struct lir_function *function;
  uint32_t *definitions; /* for each value, how many it has */
  uint32_t *current;     /* for each value, its node at this point */
  uint32_t **live_in;    /* for each of the first nodes, its entry in a live-in list */
  DVT_VECTOR(struct mention) operands;
  uint32_t *first_live; /* for each block, its first node; and where the last block's end */
  uint32_t *parent;
  uint32_t count; /* of nodes */
};

/* Returns how many nodes the definitions will need. */
static uint32_t count_definitions(const struct renumbering *ranges)
{
  const struct lir_function *function = ranges->function;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (const struct lir_instruction *next = block->code.items; next <= lir_last(block); next++)
      for (uint32_t j = 0; j < next->def_count; j++)
        ranges->definitions[next->operands[j].number]++;
  }
  uint32_t nodes = 0;
  for (uint32_t value = 0; value < function->values.count; value++)
    nodes += ranges->definitions[value] > 1 ? ranges->definitions[value] : 0;
  return nodes;
}

static void make_live_in_nodes(struct renumbering *ranges)
{
  const struct lir_function *function = ranges->function;
  size_t most = 1;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    most += function->blocks.items[i]->live_in.count;
  ranges->live_in = DVT_ARRAY(function->temporary, uint32_t *, most);
  uint32_t count = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->live_in.count; j++) {
      ranges->live_in[count] = &block->live_in.items[j];
      count += ranges->definitions[block->live_in.items[j]] > 1;
    }
    ranges->first_live[i + 1] = count;
  }
  ranges->count = count;
}

static void connect(struct renumbering *ranges, const struct lir_block *block)
{
  uint32_t *const *live_in = ranges->live_in;
  const uint32_t *first = ranges->first_live;
  for (uint32_t node = first[block->index]; node < first[block->index + 1]; node++)
    ranges->current[*live_in[node]] = node;
  for (const struct lir_instruction *next = block->code.items; next <= lir_last(block); next++)
    for (uint32_t j = next->operand_count; j--;) {
      struct lir_operand *operand = &next->operands[j];
      if (operand->kind != LIR_VALUE || ranges->definitions[operand->number] <= 1)
        continue;
      if (j < next->def_count)
        ranges->current[operand->number] = ranges->count++;
      DVT_PUSH(ranges->function->temporary, ranges->operands,
               (struct mention){&operand->number, ranges->current[operand->number]});
    }
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    const uint32_t next = block->successors.items[edge].to->index;
    for (uint32_t node = first[next]; node < first[next + 1]; node++) {
      const uint32_t here = dvt_sets_find(ranges->parent, ranges->current[*live_in[node]]);
      ranges->parent[dvt_sets_find(ranges->parent, node)] = here;
    }
  }
}

/* The first live range of a value to be met keeps the value. For a parameter that is the one which
   starts on entry, and only it may use the inbound slot. */
static void rename_mentions(const struct renumbering *ranges)
{
  struct lir_function *function = ranges->function;
  bool *is_taken = DVT_ARRAY(function->temporary, bool, function->values.count);
  uint32_t *renamed = DVT_ARRAY(function->temporary, uint32_t, ranges->count); /* plus one */
  for (uint32_t i = 0; i < ranges->operands.count; i++) {
    const struct mention mention = ranges->operands.items[i];
    const uint32_t root = dvt_sets_find(ranges->parent, mention.node), old = *mention.number;
    if (!renamed[root] && is_taken[old]) {
      struct lir_value value = function->values.items[old];
      value.inbound = lir_none();
      DVT_PUSH(function->arena, function->values, value);
      renamed[root] = function->values.count;
    } else if (!renamed[root])
      renamed[root] = old + 1;
    is_taken[old] = true;
    *mention.number = renamed[root] - 1;
  }
  /* Every live range has a definition, and so has its number by now. */
  for (uint32_t node = 0; node < ranges->first_live[function->blocks.count]; node++)
    *ranges->live_in[node] = renamed[dvt_sets_find(ranges->parent, node)] - 1;
}

void dvt_renumber(struct lir_function *function)
{
  struct dvt_arena *arena = function->temporary;
  struct renumbering ranges = {.function = function,
                               .definitions = DVT_ARRAY(arena, uint32_t, function->values.count),
                               .current = DVT_ARRAY(arena, uint32_t, function->values.count),
                               .first_live =
                                   DVT_ARRAY(arena, uint32_t, function->blocks.count + 1)};
  const uint32_t definitions = count_definitions(&ranges);
  if (!definitions)
    return;
  make_live_in_nodes(&ranges);
  ranges.operands.capacity = 3 * definitions;
  ranges.operands.items = DVT_ARRAY(arena, struct mention, ranges.operands.capacity);
  ranges.parent = dvt_sets_make(arena, ranges.count + definitions);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    connect(&ranges, function->blocks.items[i]);
  rename_mentions(&ranges);
}

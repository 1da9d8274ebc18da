/* Liveness analysis by path exploration, one value at a time: from each block that reads a value
   before setting it, walk back to the blocks that set it. The work is the total size of the answer,
   which has a budget, so that thousands of values live across thousands of blocks cannot take
   quadratic time. */
#include "lowering/asm/passes/liveness.h"

#include "lowering/asm/machine.h"
#include "support/graph.h"

enum { BUDGET_FOR_EACH_INSTRUCTION = 48, LEAST_BUDGET = 100000 };

/* Node 2v leads to the blocks that read value v first, and node 2v + 1 to those that set it. */
static struct dvt_graph find_mentions(const struct lir_function *function, size_t *size)
{
  struct dvt_arena *arena = function->temporary;
  uint32_t *read_in = DVT_ARRAY(arena, uint32_t, function->values.count);
  uint32_t *set_in = DVT_ARRAY(arena, uint32_t, function->values.count);
  DVT_VECTOR(struct dvt_edge) mentions = {0};
  for (uint32_t index = 0; index < function->blocks.count; index++) {
    const struct lir_block *block = function->blocks.items[index];
    const uint32_t stamp = index + 1;
    for (uint32_t i = 0; i < block->code.count; i++) {
      const struct lir_instruction *instruction = &block->code.items[i];
      *size += instruction->operand_count / 4 + 1;
      for (uint32_t j = instruction->operand_count; j--;) {
        const uint32_t value = instruction->operands[j].number;
        const bool sets = j < instruction->def_count;
        if (instruction->operands[j].kind != LIR_VALUE || set_in[value] == stamp ||
            (!sets && read_in[value] == stamp))
          continue;
        (sets ? set_in : read_in)[value] = stamp;
        DVT_PUSH(arena, mentions, (struct dvt_edge){2 * value + sets, index});
      }
    }
  }
  return dvt_graph_make(arena, 2 * function->values.count, mentions.items, mentions.count);
}

/* Returns whether any value had to be pinned. */
static bool follow_values(struct lir_function *function)
{
  struct dvt_arena *arena = function->temporary;
  struct lir_block **blocks = function->blocks.items;
  size_t size = 0;
  const struct dvt_graph mentions = find_mentions(function, &size);
  int64_t budget = (int64_t)size * BUDGET_FOR_EACH_INSTRUCTION + LEAST_BUDGET;
  uint32_t *sets = DVT_ARRAY(arena, uint32_t, function->blocks.count);
  uint32_t *live = DVT_ARRAY(arena, uint32_t, function->blocks.count);
  uint32_t *found = DVT_ARRAY(arena, uint32_t, function->blocks.count);
  bool pinned_any = false;

  for (uint32_t value = 0; value < function->values.count; value++) {
    const uint32_t *first = &mentions.first[(size_t)value * 2], stamp = value + 1;
    if (first[0] == first[1] && !function->values.items[value].pinned)
      continue;
    for (uint32_t i = first[1]; i < first[2]; i++)
      sets[mentions.targets[i]] = stamp;
    uint32_t count = 0;
    for (uint32_t i = first[0]; i < first[1]; i++)
      live[found[count++] = mentions.targets[i]] = stamp;

    bool pin = function->values.items[value].pinned;
    for (uint32_t done = 0; done < count && !pin; done++) {
      const struct lir_block *block = blocks[found[done]];
      budget -= block->predecessors.count;
      pin = block->is_continuation || budget < 0;
      for (uint32_t i = 0; i < block->predecessors.count && !pin; i++) {
        const uint32_t from = block->predecessors.items[i]->index;
        if (sets[from] != stamp && live[from] != stamp)
          live[found[count++] = from] = stamp;
      }
    }
    function->values.items[value].pinned = pin;
    pinned_any |= pin;
    for (uint32_t i = 0; i < count && !pin; i++)
      DVT_PUSH(function->arena, blocks[found[i]]->live_in, value);
  }
  return pinned_any;
}

void dvt_liveness_zero_on_entry(struct lir_function *function)
{
  struct lir_block *entry = function->blocks.items[0];
  const struct lir_instruction *code = entry->code.items;
  const uint32_t count = entry->code.count;
  if (!entry->live_in.count)
    return;
  entry->code.items = NULL;
  entry->code.count = entry->code.capacity = 0;
  DVT_PUSH(function->arena, entry->code, code[0]);
  for (uint32_t i = 0; i < entry->live_in.count; i++) {
    const uint32_t value = entry->live_in.items[i];
    const enum lir_type type = function->values.items[value].type;
    dvt_lir_add(function, entry, LIR_MOVE, 1,
                LIR_OPERANDS({LIR_VALUE, type, value, 0}, lir_constant(type, 0)));
  }
  for (uint32_t i = 1; i < count; i++)
    DVT_PUSH(function->arena, entry->code, code[i]);
  entry->live_in.count = 0;
}

void dvt_liveness_find(struct lir_function *function)
{
  if (follow_values(function) || function->calls_setjmp)
    dvt_demote_values(function);
  else
    dvt_liveness_zero_on_entry(function);
}

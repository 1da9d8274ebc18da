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

static void access_slot(struct lir_function *function, struct lir_block *block, enum lir_op op,
                        struct lir_operand value, struct lir_operand slot)
{
  value.constant = 0;
  dvt_lir_add(function, block, op, op == LIR_LOAD, LIR_OPERANDS(value, slot, lir_none()))->width =
      lir_size(value.type);
}

static bool is_pinned(const struct lir_function *function, struct lir_operand operand)
{
  return operand.kind == LIR_VALUE && function->values.items[operand.number].pinned;
}

/* A jump cannot be followed by stores, so its parallel copy is spelt out before it. */
static void unpack_jump(struct lir_function *function, struct lir_block *block)
{
  struct lir_instruction jump = *lir_last(block);
  bool any = false;
  for (uint32_t i = 0; jump.op == LIR_JUMP && i < jump.def_count; i++)
    any |= is_pinned(function, jump.operands[i]);
  if (!any)
    return;
  block->code.count--;
  struct lir_operand *sources = jump.operands + jump.def_count;
  for (uint32_t i = 0; i < jump.def_count; i++) {
    const struct lir_operand held = dvt_lir_new_value(function, jump.operands[i].type);
    dvt_lir_add(function, block, LIR_MOVE, 1, LIR_OPERANDS(held, sources[i]));
    sources[i] = held;
  }
  for (uint32_t i = 0; i < jump.def_count; i++)
    dvt_lir_add(function, block, LIR_MOVE, 1, LIR_OPERANDS(jump.operands[i], sources[i]));
  jump.def_count = jump.operand_count = 0;
  DVT_PUSH(function->arena, block->code, jump);
}

/* Each mention of a pinned value becomes a fresh one, loaded before or stored after. */
static void go_through_slots(struct lir_function *function, struct lir_block *block,
                             const struct lir_operand *slots)
{
  unpack_jump(function, block);
  const struct lir_instruction *code = block->code.items;
  const uint32_t count = block->code.count;
  block->code.items = NULL;
  block->code.count = block->code.capacity = 0;
  for (uint32_t i = 0; i < count; i++) {
    for (uint32_t j = code[i].operand_count; j--;) {
      struct lir_operand *operand = &code[i].operands[j];
      if (j < code[i].def_count || !is_pinned(function, *operand))
        continue;
      const struct lir_operand loaded =
          dvt_lir_new_value(function, function->values.items[operand->number].type);
      access_slot(function, block, LIR_LOAD, loaded, slots[operand->number]);
      operand->number = loaded.number;
    }
    DVT_PUSH(function->arena, block->code, code[i]);
    for (uint32_t j = 0; j < code[i].def_count; j++) {
      struct lir_operand *operand = &code[i].operands[j];
      if (!is_pinned(function, *operand))
        continue;
      const struct lir_value pinned = function->values.items[operand->number];
      const struct lir_operand stored = dvt_lir_new_value(function, pinned.type);
      function->values.items[stored.number].inbound =
          code[i].op == LIR_ENTRY ? pinned.inbound : lir_none();
      access_slot(function, block, LIR_STORE, stored, slots[operand->number]);
      operand->number = stored.number;
    }
  }
}

/* Sets the entry block's live-in values to zero, just after its first instruction. */
static void zero_on_entry(struct lir_function *function)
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

/* Gives each pinned value a slot, and counts it live on entry unless it is a parameter. */
static const struct lir_operand *make_slots(struct lir_function *function)
{
  struct lir_block *entry = function->blocks.items[0];
  const struct lir_instruction *parameters = &entry->code.items[0];
  bool *is_parameter = DVT_ARRAY(function->temporary, bool, function->values.count);
  for (uint32_t i = 0; i < parameters->def_count; i++)
    is_parameter[parameters->operands[i].number] = true;

  struct lir_operand *slots =
      DVT_ARRAY(function->temporary, struct lir_operand, function->values.count);
  for (uint32_t value = 0; value < function->values.count; value++) {
    const struct lir_value *pinned = &function->values.items[value];
    if (!pinned->pinned)
      continue;
    const uint32_t size = lir_size(pinned->type);
    slots[value] = dvt_lir_new_slot(function, LIR_AREA_DATA, size, size);
    if (pinned->is_pointer)
      DVT_PUSH(function->arena, function->pinned_pointers, lir_content(slots[value], pinned->type));
    if (!is_parameter[value])
      DVT_PUSH(function->arena, entry->live_in, value);
  }
  return slots;
}

void dvt_liveness_find(struct lir_function *function)
{
  const struct lir_operand *slots = follow_values(function) ? make_slots(function) : NULL;
  zero_on_entry(function);
  for (uint32_t i = 0; slots && i < function->blocks.count; i++)
    go_through_slots(function, function->blocks.items[i], slots);
}

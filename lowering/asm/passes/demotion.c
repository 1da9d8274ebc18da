/* Demotion of values to frame slots, for control flow that follows no edge and for values that
   liveness analysis gave up on. A pinned value lives only in its slot. A mirrored value lives in
   registers as usual, but its slot is kept current, so that it can be loaded when setjmp returns.
 */
#include "lowering/asm/passes/liveness.h"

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

static bool has_slot(const struct lir_function *function, struct lir_operand operand)
{
  return is_pinned(function, operand) ||
         (operand.kind == LIR_VALUE && function->values.items[operand.number].mirrored);
}

static bool returns_twice(const struct lir_instruction *instruction)
{
  return instruction->op == LIR_CALL && instruction->transfer->returns_twice;
}

/* The budget of survivors. A value past the budget is pinned instead, so that many calls and many
   values take no quadratic room. */
enum { SURVIVORS_FOR_EACH_VALUE = 2, SPARE_SURVIVORS = 1000 };

/* The values that are live across calls of setjmp, from the function's last call to its first. */
struct survivors {
  DVT_VECTOR(uint32_t) values;
  DVT_VECTOR(uint32_t) counts; /* for each call */
};

/* The live set of a backward walk over one block. A member's stamp is that block's; LISTED has
   every member, and may have others. */
struct live_set {
  uint32_t *stamps, stamp;
  DVT_VECTOR(uint32_t) listed;
};

static void make_live(struct lir_function *function, struct live_set *live, uint32_t value)
{
  if (live->stamps[value] != live->stamp && !function->values.items[value].pinned) {
    live->stamps[value] = live->stamp;
    DVT_PUSH(function->temporary, live->listed, value);
  }
}

static void note_survivors(struct lir_function *function, struct live_set *live,
                           struct survivors *survivors)
{
  const uint32_t old_stamp = live->stamp++, count = live->listed.count;
  const bool is_spent =
      survivors->values.count >
      (uint64_t)function->values.count * SURVIVORS_FOR_EACH_VALUE + SPARE_SURVIVORS;
  live->listed.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    const uint32_t value = live->listed.items[i];
    if (live->stamps[value] != old_stamp)
      continue;
    function->values.items[value].pinned = is_spent;
    if (is_spent)
      continue;
    make_live(function, live, value);
    function->values.items[value].mirrored = true;
    DVT_PUSH(function->temporary, survivors->values, value);
  }
  DVT_PUSH(function->temporary, survivors->counts, live->listed.count);
}

static struct survivors find_survivors(struct lir_function *function)
{
  struct survivors survivors = {0};
  struct live_set live = {.stamps =
                              DVT_ARRAY(function->temporary, uint32_t, function->values.count)};
  for (uint32_t index = function->blocks.count; index--;) {
    const struct lir_block *block = function->blocks.items[index];
    live.stamp++;
    live.listed.count = 0;
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      const struct lir_block *next = block->successors.items[edge].to;
      for (uint32_t i = 0; i < next->live_in.count; i++)
        make_live(function, &live, next->live_in.items[i]);
    }
    for (uint32_t i = block->code.count; i--;) {
      const struct lir_instruction *instruction = &block->code.items[i];
      for (uint32_t j = 0; j < instruction->def_count; j++)
        live.stamps[instruction->operands[j].number] = 0;
      if (returns_twice(instruction))
        note_survivors(function, &live, &survivors);
      for (uint32_t j = instruction->def_count; j < instruction->operand_count; j++)
        if (instruction->operands[j].kind == LIR_VALUE)
          make_live(function, &live, instruction->operands[j].number);
    }
  }
  return survivors;
}

static void forget_pinned(const struct lir_function *function, struct lir_block *block)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->live_in.count; i++)
    if (!function->values.items[block->live_in.items[i]].pinned)
      block->live_in.items[kept++] = block->live_in.items[i];
  block->live_in.count = kept;
}

/* Takes the survivors of the next call of setjmp, and loads them. */
static void load_survivors(struct lir_function *function, struct lir_block *block,
                           const struct lir_operand *slots, struct survivors *survivors)
{
  for (uint32_t left = survivors->counts.items[--survivors->counts.count]; left > 0; left--) {
    const uint32_t value = survivors->values.items[--survivors->values.count];
    if (!function->values.items[value].pinned)
      access_slot(function, block, LIR_LOAD,
                  (struct lir_operand){LIR_VALUE, function->values.items[value].type, value, 0},
                  slots[value]);
  }
}

/* A jump cannot be followed by stores, so its parallel copy is spelt out before it. */
static void unpack_jump(struct lir_function *function, struct lir_block *block)
{
  struct lir_instruction jump = *lir_last(block);
  bool any = false;
  for (uint32_t i = 0; jump.op == LIR_JUMP && i < jump.def_count; i++)
    any |= has_slot(function, jump.operands[i]);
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

/* Each mention of a pinned value becomes a fresh one, loaded before or stored after. A mirrored
   value is stored after each definition, and loaded only after setjmp. */
static void go_through_slots(struct lir_function *function, struct lir_block *block,
                             const struct lir_operand *slots, struct survivors *survivors)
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
      if (!has_slot(function, *operand))
        continue;
      const uint32_t number = operand->number;
      const struct lir_value value = function->values.items[number];
      if (value.pinned) {
        operand->number = dvt_lir_new_value(function, value.type).number;
        function->values.items[operand->number].inbound =
            code[i].op == LIR_ENTRY ? value.inbound : lir_none();
      }
      access_slot(function, block, LIR_STORE, lir_as(value.type, *operand), slots[number]);
    }
    if (returns_twice(&code[i]))
      load_survivors(function, block, slots, survivors);
  }
}

/* Gives each pinned or mirrored value a slot, and counts it live on entry unless it is a parameter:
   a collector must not find rubbish there. */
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
    const struct lir_value *held = &function->values.items[value];
    if (!held->pinned && !held->mirrored)
      continue;
    const uint32_t size = lir_size(held->type);
    slots[value] = dvt_lir_new_slot(function, LIR_AREA_DATA, size, size);
    if (held->is_pointer)
      DVT_PUSH(function->arena, function->pinned_pointers, lir_content(slots[value], held->type));
    if (!is_parameter[value])
      DVT_PUSH(function->arena, entry->live_in, value);
  }
  return slots;
}

void dvt_demote_values(struct lir_function *function)
{
  struct survivors survivors =
      function->calls_setjmp ? find_survivors(function) : (struct survivors){0};
  for (uint32_t i = 0; function->calls_setjmp && i < function->blocks.count; i++)
    forget_pinned(function, function->blocks.items[i]);
  const struct lir_operand *slots = make_slots(function);
  dvt_liveness_zero_on_entry(function);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    go_through_slots(function, function->blocks.items[i], slots, &survivors);
}

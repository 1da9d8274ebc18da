/* Instruction selection by peephole combining. An instruction is folded into its user, later in the
   same block, if none of its own operands has changed in between and the machine has the combined
   form. Copies, conditions and constants are dealt with here, and the rest in select/. */
#include "lowering/asm/passes/select.h"

#include "lowering/asm/passes/select/selector.h"
#include "lowering/asm/unit.h"

#include <string.h>

static bool is_base(const struct lir_instruction *instruction, uint32_t index)
{
  const enum lir_op op = instruction->op;
  if (index == 1)
    return op == LIR_LOAD || op == LIR_STORE || op == LIR_VECTOR_COPY || op == LIR_VECTOR_FILL;
  return index == 3 && op == LIR_VECTOR_COPY;
}

static void count_operands(struct lir_selector *selector, struct lir_instruction *instruction)
{
  const bool is_transfer = lir_is_transfer(instruction->op);
  for (uint32_t i = 0; i < instruction->operand_count; i++) {
    if (instruction->operands[i].kind != LIR_VALUE)
      continue;
    struct lir_usage *usage = &selector->usage[instruction->operands[i].number];
    if (i >= instruction->def_count) {
      usage->uses++;
      usage->is_transferred |= is_transfer;
      usage->is_not_only_base |= !is_base(instruction, i);
      continue;
    }
    DVT_PUSH(selector->function->temporary, selector->definitions,
             (struct lir_definition){instruction, i, usage->first_definition});
    usage->first_definition = selector->definitions.count - 1;
    usage->definitions++;
    usage->definition = instruction;
  }
}

static void count_usage(struct lir_selector *selector)
{
  const struct lir_function *function = selector->function;
  selector->usage = DVT_ARRAY(function->temporary, struct lir_usage, function->values.count);
  selector->definitions.capacity = function->values.count + function->values.count / 4 + 1;
  selector->definitions.items =
      DVT_ARRAY(function->temporary, struct lir_definition, selector->definitions.capacity);
  selector->definitions.count = 1;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->live_in.count; j++)
      selector->usage[block->live_in.items[j]].is_not_only_base = true;
    for (uint32_t j = 0; j < block->code.count; j++)
      count_operands(selector, &block->code.items[j]);
  }
}

static bool is_zero(struct lir_operand operand)
{
  return operand.kind == LIR_CONSTANT && operand.constant == 0;
}

/* Whether the flags that SET reads are still there for USER, later in the block. They do not
   outlast the loading of a constant, which a select may need. */
static bool flags_reach(const struct lir_instruction *set, const struct lir_instruction *user)
{
  for (const struct lir_instruction *between = set + 1; between < user; between++) {
    const enum lir_op op = between->op;
    if (op != LIR_NOTHING && op != LIR_LOAD &&
        ((op != LIR_MOVE && op != LIR_STORE) ||
         between->operands[between->def_count].kind != LIR_VALUE))
      return false;
  }
  return user->op != LIR_SELECT;
}

static void fold_condition(struct lir_selector *selector, struct lir_instruction *user)
{
  struct lir_operand *compared = user->operands + user->def_count;
  while (user->condition <= LIR_NE && is_zero(compared[1])) {
    struct lir_instruction *definition = lir_foldable(selector, compared[0]);
    if (!definition)
      return;
    if (lir_reads_flags(definition->condition) && !flags_reach(definition, user))
      return;
    if (definition->op == LIR_SET && (definition->condition < LIR_FEQ || user->op != LIR_SELECT ||
                                      selector->machine->selects_on_floats))
      user->condition = definition->condition ^ (user->condition == LIR_EQ);
    else if (definition->op == LIR_AND && selector->machine->has_test)
      user->condition = user->condition == LIR_EQ ? LIR_TEST_ZERO : LIR_TEST_NONZERO;
    else
      return;
    compared[0] = definition->operands[1];
    compared[1] = definition->operands[2];
    lir_absorb(selector, definition);
  }
}

/* Copy propagation: a copy's source will do as well as the copy, while it has not changed. That
   holds of a truncation too, for any user but a shuffle, which moves whole values. */
static void see_through_copies(struct lir_selector *selector, struct lir_instruction *user)
{
  const struct lir_value *values = selector->function->values.items;
  const bool is_transfer = lir_is_transfer(user->op);
  for (uint32_t i = user->def_count; i < user->operand_count; i++) {
    struct lir_operand *operand = &user->operands[i];
    if (operand->kind != LIR_VALUE)
      continue;
    operand->number = lir_replaced(selector, operand->number);
    if (selector->usage[operand->number].definition->op != LIR_MOVE)
      continue;
    struct lir_instruction *copy = lir_repeatable(selector, *operand);
    if (!copy || copy->operands[1].kind != LIR_VALUE)
      continue;
    const uint32_t source = copy->operands[1].number;
    if (is_transfer && values[source].type != values[operand->number].type)
      continue;
    selector->usage[source].is_transferred |= is_transfer;
    lir_absorb(selector, copy);
    operand->number = source;
  }
}

/* If a copy and its source are each set only once, the source does for the copy in every block: its
   definition dominates the copy, and so cannot run again between the copy and a use. */
static void replace_copy(struct lir_selector *selector, struct lir_instruction *copy)
{
  const uint32_t to = copy->operands[0].number, from = copy->operands[1].number;
  if (copy->operands[1].kind != LIR_VALUE)
    return;
  const struct lir_value *values = selector->function->values.items;
  struct lir_usage *copied = &selector->usage[to], *source = &selector->usage[from];
  if (copied->definitions != 1 || source->definitions != 1 ||
      (values[to].is_pointer != values[from].is_pointer &&
       selector->function->unit->settings->frame_tables) ||
      (values[to].type != values[from].type && copied->is_transferred))
    return;
  source->uses += copied->uses - 1;
  source->is_transferred |= copied->is_transferred;
  source->is_not_only_base = true;
  copied->uses = 0;
  copied->replacement = from + 1;
  *copy = (struct lir_instruction){.op = LIR_NOTHING};
}

static void fold_into(struct lir_selector *selector, struct lir_instruction *user)
{
  const bool optimises = selector->function->unit->settings->level;
  if (optimises)
    see_through_copies(selector, user);
  switch (user->op) {
  case LIR_BRANCH:
  case LIR_SELECT:
  case LIR_SET:
    fold_condition(selector, user);
    break;
  case LIR_VECTOR_COPY:
    dvt_select_address(selector, user, 3);
    dvt_select_address(selector, user, 1);
    break;
  case LIR_LOAD:
  case LIR_STORE:
  case LIR_ADDRESS:
  case LIR_VECTOR_FILL:
    dvt_select_address(selector, user, 1);
    if (user->op == LIR_STORE && selector->machine->computes_from_memory)
      dvt_select_update(selector, user);
    break;
  case LIR_ADD:
    dvt_select_sum(selector, user);
    break;
  case LIR_LSHR:
  case LIR_ASHR:
    if (selector->machine->zero_extends_i32)
      dvt_select_shift_pair(selector, user);
    break;
  case LIR_AND:
    if (optimises)
      dvt_select_mask(selector, user);
    break;
  case LIR_EXTEND:
    dvt_select_extension(selector, user);
    break;
  default:
    break;
  }
  if (user->op == LIR_MOVE && optimises)
    replace_copy(selector, user);
}

typedef void folder(struct lir_selector *selector, struct lir_instruction *user);

static void fold_block(struct lir_selector *selector, const struct lir_block *block, folder *fold)
{
  selector->block_start = selector->clock;
  for (uint32_t i = 0; i < block->code.count; i++) {
    struct lir_instruction *instruction = &block->code.items[i];
    selector->clock++;
    fold(selector, instruction);
    if (instruction->op >= LIR_STORE || instruction->is_volatile)
      selector->last_store = selector->clock;
    if (instruction->op == LIR_CALL || instruction->op == LIR_LOWER_STACK)
      selector->last_call = selector->clock;
    for (uint32_t j = 0; j < instruction->def_count; j++) {
      struct lir_usage *usage = &selector->usage[instruction->operands[j].number];
      usage->definition = instruction;
      usage->set_at = selector->clock;
    }
  }
}

static void drop_unused(struct lir_selector *selector, const struct lir_block *block)
{
  for (uint32_t i = block->code.count; i--;) {
    struct lir_instruction *instruction = &block->code.items[i];
    if (instruction->op == LIR_NOTHING || !lir_is_pure(instruction) ||
        selector->usage[instruction->operands[0].number].uses)
      continue;
    for (uint32_t j = 1; j < instruction->operand_count; j++)
      if (instruction->operands[j].kind == LIR_VALUE)
        selector->usage[instruction->operands[j].number].uses--;
    *instruction = (struct lir_instruction){.op = LIR_NOTHING};
  }
}

/* Machines take constants on the right. */
static void put_constant_last(struct lir_instruction *instruction)
{
  const enum lir_op op = instruction->op;
  const bool compares = op == LIR_BRANCH || op == LIR_SELECT || op == LIR_SET;
  if (!compares && !lir_is_commutative(op))
    return;
  struct lir_operand *pair = instruction->operands + instruction->def_count;
  if (pair[0].kind != LIR_CONSTANT)
    return;
  const struct lir_operand constant = pair[0];
  pair[0] = pair[1];
  pair[1] = constant;
  if (compares)
    instruction->condition = dvt_lir_mirror(instruction->condition);
}

static bool must_load(const struct lir_function *function,
                      const struct lir_instruction *instruction, uint32_t index)
{
  const enum lir_op op = instruction->op;
  return instruction->operands[index].kind == LIR_CONSTANT && op != LIR_MOVE &&
         op != LIR_COPY_BYTES && op != LIR_LOWER_STACK && op != LIR_COVER && !lir_is_transfer(op) &&
         !function->machine->takes_constant(instruction, index);
}

/* Closes the gaps that folding left, and returns how many constants need a register. */
static uint32_t compact(const struct lir_function *function, struct lir_block *block)
{
  uint32_t kept = 0, loads = 0;
  for (uint32_t i = 0; i < block->code.count; i++) {
    struct lir_instruction *instruction = &block->code.items[i];
    if (instruction->op == LIR_NOTHING)
      continue;
    put_constant_last(instruction);
    for (uint32_t j = instruction->def_count; j < instruction->operand_count; j++)
      loads += must_load(function, instruction, j);
    block->code.items[kept++] = *instruction;
  }
  block->code.count = kept;
  return loads;
}

static void load_constants(struct lir_function *function, struct lir_block *block)
{
  const uint32_t loads = compact(function, block), count = block->code.count;
  if (!loads)
    return;
  struct lir_instruction *code = block->code.items;
  block->code.count = 0;
  if (count + loads <= block->code.capacity)
    code = memmove(code + loads, code, count * sizeof *code);
  else {
    block->code.capacity = count + loads;
    block->code.items = DVT_ARRAY(function->arena, struct lir_instruction, block->code.capacity);
  }
  for (uint32_t i = 0; i < count; i++) {
    const struct lir_instruction instruction = code[i];
    for (uint32_t j = instruction.def_count; j < instruction.operand_count; j++) {
      if (!must_load(function, &instruction, j))
        continue;
      struct lir_operand *operand = &instruction.operands[j];
      const struct lir_operand loaded = dvt_lir_new_value(function, operand->type);
      dvt_lir_add(function, block, LIR_MOVE, 1, LIR_OPERANDS(loaded, *operand))->where =
          instruction.where;
      *operand = loaded;
    }
    DVT_PUSH(function->arena, block->code, instruction);
  }
}

/* Drops the values that nothing reads now, and names each of the others once. */
static void update_live_in(struct lir_selector *selector, struct lir_block *block)
{
  const uint32_t search = ++selector->searches;
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    const uint32_t value = lir_replaced(selector, block->live_in.items[i]);
    if (selector->usage[value].uses && selector->usage[value].visited != search)
      block->live_in.items[kept++] = value;
    selector->usage[value].visited = search;
  }
  block->live_in.count = kept;
}

void dvt_select_instructions(struct lir_function *function)
{
  struct lir_block **blocks = function->blocks.items;
  struct lir_selector selector = {.function = function, .machine = function->machine};
  count_usage(&selector);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    fold_block(&selector, blocks[i], fold_into);
  for (uint32_t i = 0; function->machine->computes_from_memory && i < function->blocks.count; i++)
    fold_block(&selector, blocks[i], dvt_select_memory_operand);
  for (uint32_t i = function->blocks.count; function->unit->settings->level && i--;)
    drop_unused(&selector, blocks[i]);

  for (uint32_t i = 0; i < function->blocks.count; i++) {
    update_live_in(&selector, blocks[i]);
    load_constants(function, blocks[i]);
  }
}

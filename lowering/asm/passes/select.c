/* An instruction is folded into its only user, later in the same block, if none of its own
   operands has changed in between and the machine has the combined form. */
#include "lowering/asm/passes/select.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"

#include <string.h>

struct usage {
  uint32_t uses, definitions;
  struct lir_instruction *definition; /* the latest seen */
  uint32_t set_at;                    /* when, on the selector's clock */
};

struct selector {
  struct lir_function *function;
  const struct dvt_machine *machine;
  struct usage *usage;
  uint32_t clock, block_start;
  uint32_t last_store;
  uint32_t last_call; /* nothing is folded across one: its operands would have to be saved */
};

static void count_usage(struct selector *selector)
{
  for (uint32_t i = 0; i < selector->function->blocks.count; i++) {
    const struct lir_block *block = selector->function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      struct lir_instruction *instruction = &block->code.items[j];
      for (uint32_t k = 0; k < instruction->operand_count; k++) {
        if (instruction->operands[k].kind != LIR_VALUE)
          continue;
        struct usage *usage = &selector->usage[instruction->operands[k].number];
        if (k < instruction->def_count) {
          usage->definitions++;
          usage->definition = instruction;
        } else
          usage->uses++;
      }
    }
  }
}

/* The one instruction that computes OPERAND, if it could as well run now. */
static struct lir_instruction *repeatable(const struct selector *selector,
                                          struct lir_operand operand)
{
  if (operand.kind != LIR_VALUE)
    return NULL;
  const struct usage *usage = &selector->usage[operand.number];
  if (usage->definitions != 1 || usage->set_at <= selector->block_start ||
      usage->set_at <= selector->last_call || usage->definition->op > LIR_LOAD ||
      !lir_is_pure(usage->definition) ||
      (usage->definition->op == LIR_LOAD && usage->set_at <= selector->last_store))
    return NULL;
  const struct lir_instruction *definition = usage->definition;
  for (uint32_t i = 1; i < definition->operand_count; i++)
    if (definition->operands[i].kind == LIR_VALUE &&
        selector->usage[definition->operands[i].number].set_at >= usage->set_at)
      return NULL;
  return usage->definition;
}

/* The same, if it has no other user. */
static struct lir_instruction *foldable(const struct selector *selector, struct lir_operand operand)
{
  struct lir_instruction *definition = repeatable(selector, operand);
  return definition && selector->usage[operand.number].uses == 1 ? definition : NULL;
}

/* Its operands now belong to its user. */
static void absorb(struct selector *selector, struct lir_instruction *definition)
{
  selector->usage[definition->operands[0].number].uses = 0;
  *definition = (struct lir_instruction){.op = LIR_NOTHING};
}

static bool is_zero(struct lir_operand operand)
{
  return operand.kind == LIR_CONSTANT && operand.constant == 0;
}

static void fold_condition(struct selector *selector, struct lir_instruction *user)
{
  struct lir_operand *compared = user->operands + user->def_count;
  while (user->condition <= LIR_NE && is_zero(compared[1])) {
    struct lir_instruction *definition = foldable(selector, compared[0]);
    if (!definition)
      return;
    /* Flags do not outlast the next instruction, nor the constants that a select may load. */
    if (lir_reads_flags(definition->condition) &&
        (user->op == LIR_SELECT ||
         selector->usage[compared[0].number].set_at != selector->clock - 1))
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
    absorb(selector, definition);
  }
}

/* Gives USER, a load, a store or an address, a new base and index if the machine takes them. */
static bool try_address(const struct selector *selector, struct lir_instruction *user,
                        struct lir_operand base, struct lir_operand index)
{
  const int64_t reach = 1 << 30;
  if (base.constant < -reach || base.constant > reach || base.kind == LIR_CONSTANT)
    return false;
  struct lir_operand operands[] = {user->operands[0], base, index};
  struct lir_instruction candidate = *user;
  candidate.operands = operands;
  if ((index.kind != LIR_NONE || base.kind == LIR_SYMBOL) &&
      !selector->machine->takes_address(selector->function->unit, &candidate))
    return false;
  user->operands[1] = base;
  user->operands[2] = index;
  return true;
}

static bool is_small(struct lir_operand operand)
{
  return operand.kind == LIR_CONSTANT && operand.constant == (int32_t)operand.constant;
}

/* The address of a slot costs nothing to repeat, so it is folded into every user. */
static bool fold_slot(struct selector *selector, struct lir_instruction *user)
{
  const struct lir_operand base = user->operands[1];
  if (base.kind != LIR_VALUE)
    return false;
  struct usage *usage = &selector->usage[base.number];
  struct lir_instruction *definition = usage->definition;
  if (usage->definitions != 1 || definition->op != LIR_ADDRESS ||
      definition->operands[1].kind != LIR_SLOT_ADDRESS ||
      definition->operands[1].number == LIR_SLOT_SP || definition->operands[2].kind != LIR_NONE ||
      !try_address(selector, user, lir_offset(definition->operands[1], base.constant),
                   user->operands[2]))
    return false;
  if (--usage->uses == 0)
    absorb(selector, definition);
  return true;
}

static bool fold_base(struct selector *selector, struct lir_instruction *user)
{
  const struct lir_operand base = user->operands[1], index = user->operands[2];
  struct lir_instruction *definition = foldable(selector, base);
  if (!definition || (definition->op != LIR_ADD && definition->op != LIR_ADDRESS))
    return false;
  const struct lir_operand inner = lir_offset(definition->operands[1], base.constant);
  const struct lir_operand added = definition->operands[2];
  bool folded;
  if (is_small(added))
    folded = try_address(selector, user, lir_offset(inner, added.constant), index);
  else if (added.kind == LIR_NONE)
    /* Beside a symbol, an index would be taken for the GOT pointer. */
    folded = (inner.kind != LIR_SYMBOL || index.kind == LIR_NONE) &&
             try_address(selector, user, inner, index);
  else
    folded = added.kind == LIR_VALUE && index.kind == LIR_NONE &&
             try_address(selector, user, inner, added);
  if (folded)
    absorb(selector, definition);
  return folded;
}

static bool fold_shift(struct selector *selector, struct lir_instruction *user,
                       struct lir_operand base, struct lir_operand index)
{
  struct lir_instruction *shift = foldable(selector, index);
  if (!shift || shift->op != LIR_SHL || index.constant != 0 || base.kind == LIR_SYMBOL ||
      shift->operands[1].kind != LIR_VALUE || shift->operands[2].kind != LIR_CONSTANT ||
      !try_address(selector, user, base,
                   lir_offset(shift->operands[1], shift->operands[2].constant)))
    return false;
  absorb(selector, shift);
  return true;
}

/* A sum with a shifted operand is an address. */
static void fold_sum(struct selector *selector, struct lir_instruction *sum)
{
  const struct lir_operand left = sum->operands[1], right = sum->operands[2];
  if (lir_is_float(left.type) || left.kind != LIR_VALUE || right.kind != LIR_VALUE)
    return;
  sum->op = LIR_ADDRESS;
  if (!fold_shift(selector, sum, left, right) && !fold_shift(selector, sum, right, left))
    sum->op = LIR_ADD;
}

/* A load can extend by itself, so an extension just after one moves into it. */
static void fold_extension(struct selector *selector, struct lir_instruction *extension)
{
  if (extension->operands[1].kind != LIR_VALUE)
    return;
  struct usage *usage = &selector->usage[extension->operands[1].number];
  struct lir_instruction *load = usage->definition;
  if (usage->uses != 1 || usage->definitions != 1 || usage->set_at != selector->clock - 1 ||
      usage->set_at <= selector->block_start || load->op != LIR_LOAD ||
      load->width != extension->width)
    return;
  struct lir_instruction widened = *load;
  struct lir_operand operands[] = {extension->operands[0], load->operands[1], load->operands[2]};
  widened.is_signed = extension->is_signed;
  widened.operands = operands;
  if (!try_address(selector, &widened, operands[1], operands[2]))
    return;
  widened.operands = load->operands;
  absorb(selector, load);
  widened.operands[0] = operands[0];
  *extension = widened;
}

/* A copy's source will do as well as the copy, while it has not changed. */
static void see_through_copies(struct selector *selector, struct lir_instruction *user)
{
  const struct lir_value *values = selector->function->values.items;
  for (uint32_t i = user->def_count; i < user->operand_count; i++) {
    struct lir_operand *operand = &user->operands[i];
    struct lir_instruction *copy = repeatable(selector, *operand);
    if (!copy || copy->op != LIR_MOVE || copy->operands[1].kind != LIR_VALUE ||
        values[copy->operands[1].number].type != values[operand->number].type)
      continue;
    const uint32_t source = copy->operands[1].number;
    if (--selector->usage[operand->number].uses == 0)
      absorb(selector, copy);
    else
      selector->usage[source].uses++;
    operand->number = source;
  }
}

/* Runs last, so that no other folding meets an LIR_MEMORY. */
static void fold_load(struct selector *selector, struct lir_instruction *user)
{
  const enum lir_op op = user->op;
  if (op < LIR_ADD || op > LIR_XOR ||
      (op >= LIR_SDIV && op <= LIR_UREM && !lir_is_float(user->operands[0].type)))
    return;
  for (uint32_t from = 2; from >= 2U - lir_is_commutative(op); from--) {
    struct lir_instruction *load = foldable(selector, user->operands[from]);
    const struct lir_operand other = user->operands[3 - from];
    if (!load || load->op != LIR_LOAD || load->width != lir_size(other.type) ||
        other.kind != LIR_VALUE)
      continue;
    const struct lir_operand operands[] = {user->operands[0],
                                           other,
                                           {LIR_MEMORY, other.type, 0, 0},
                                           load->operands[1],
                                           load->operands[2]};
    user->operand_count = DVT_LENGTH(operands);
    user->operands =
        dvt_arena_copy(selector->function->arena, operands, user->operand_count, sizeof *operands);
    absorb(selector, load);
    return;
  }
}

static void fold_into(struct selector *selector, struct lir_instruction *user)
{
  if (selector->function->unit->settings->level)
    see_through_copies(selector, user);
  switch (user->op) {
  case LIR_BRANCH:
  case LIR_SELECT:
  case LIR_SET:
    fold_condition(selector, user);
    break;
  case LIR_LOAD:
  case LIR_STORE:
  case LIR_ADDRESS:
    while (fold_slot(selector, user) || fold_base(selector, user) ||
           fold_shift(selector, user, user->operands[1], user->operands[2]))
      ;
    break;
  case LIR_ADD:
    fold_sum(selector, user);
    break;
  case LIR_EXTEND:
    fold_extension(selector, user);
    break;
  default:
    break;
  }
}

typedef void folder(struct selector *selector, struct lir_instruction *user);

static void fold_block(struct selector *selector, const struct lir_block *block, folder *fold)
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
      struct usage *usage = &selector->usage[instruction->operands[j].number];
      usage->definition = instruction;
      usage->set_at = selector->clock;
    }
  }
}

static void drop_unused(struct selector *selector, const struct lir_block *block)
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

void dvt_select_instructions(struct lir_function *function)
{
  struct lir_block **blocks = function->blocks.items;
  struct selector selector = {.function = function,
                              .machine = function->machine,
                              .usage =
                                  DVT_ARRAY(function->arena, struct usage, function->values.count)};
  count_usage(&selector);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    fold_block(&selector, blocks[i], fold_into);
  for (uint32_t i = 0; function->machine->computes_from_memory && i < function->blocks.count; i++)
    fold_block(&selector, blocks[i], fold_load);
  for (uint32_t i = function->blocks.count; function->unit->settings->level && i--;)
    drop_unused(&selector, blocks[i]);

  for (uint32_t i = 0; i < function->blocks.count; i++) {
    uint32_t kept = 0;
    for (uint32_t j = 0; j < blocks[i]->live_in.count; j++)
      if (selector.usage[blocks[i]->live_in.items[j]].uses)
        blocks[i]->live_in.items[kept++] = blocks[i]->live_in.items[j];
    blocks[i]->live_in.count = kept;
    load_constants(function, blocks[i]);
  }
}

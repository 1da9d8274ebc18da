/* Redundant extension elimination. An extension or a mask goes if the bits that it clears are known
   to be clear, if a load can do its work, or if the machine has done it in computing the operand.
   Known bits are found on demand, by a short search through the operand's definitions. */
#include "lowering/asm/passes/select/selector.h"

#include "lowering/asm/unit.h"

enum { MOST_STEPS = 24 };

static unsigned bits_of(struct lir_operand operand)
{
  return lir_size(operand.type) * 8U;
}

static unsigned least(unsigned one, unsigned other)
{
  return one < other ? one : other;
}

static unsigned most(unsigned one, unsigned other)
{
  return one > other ? one : other;
}

static unsigned width_in_search(struct lir_selector *selector, struct lir_operand operand,
                                uint32_t search);

static unsigned width_of(struct lir_selector *selector, struct lir_operand operand)
{
  return width_in_search(selector, operand, ++selector->searches);
}

static unsigned width_of_binary(struct lir_selector *selector, enum lir_op op,
                                const struct lir_operand *operands)
{
  const unsigned all = bits_of(operands[0]);
  const bool by_constant = operands[2].kind == LIR_CONSTANT;
  if (op == LIR_AND && by_constant && operands[2].constant >= 0)
    return width_of(selector, operands[2]);
  const unsigned left = width_of(selector, operands[1]);
  const unsigned count = by_constant ? (unsigned)operands[2].constant : 0;
  if (op == LIR_SHL)
    return by_constant ? left + count : all;
  if (op == LIR_LSHR || op == LIR_ASHR)
    return op == LIR_ASHR && left == all ? all : left - least(left, count);
  if (left == all && op != LIR_AND)
    return all;
  const unsigned right = width_of(selector, operands[2]);
  return op == LIR_AND ? least(left, right) : most(left, right) + (op == LIR_ADD);
}

static unsigned width_of_result(struct lir_selector *selector, struct lir_definition definition,
                                uint32_t search)
{
  const struct lir_instruction *instruction = definition.instruction;
  const struct lir_operand *operands = instruction->operands;
  const unsigned all = 64;
  switch (instruction->op) {
  case LIR_MOVE:
  case LIR_JUMP:
    return width_in_search(selector, operands[instruction->def_count + definition.operand], search);
  case LIR_SELECT: {
    const unsigned first = width_in_search(selector, operands[3], search);
    return most(first, width_in_search(selector, operands[4], search));
  }
  case LIR_SET:
    return 1;
  case LIR_CLZ:
  case LIR_CTZ:
  case LIR_POPCOUNT:
    return 7;
  case LIR_LOAD:
  case LIR_EXTEND:
    return instruction->is_signed ? all : instruction->width * 8U;
  case LIR_ADD:
  case LIR_AND:
  case LIR_OR:
  case LIR_XOR:
  case LIR_SHL:
  case LIR_LSHR:
  case LIR_ASHR:
    return width_of_binary(selector, instruction->op, operands);
  default:
    return all;
  }
}

/* One SEARCH covers the values that copies and selects join. Its answer is the widest of them, so a
   value that it meets twice, as in a loop, adds nothing the second time. */
static unsigned width_in_search(struct lir_selector *selector, struct lir_operand operand,
                                uint32_t search)
{
  const unsigned all = bits_of(operand);
  if (operand.kind == LIR_CONSTANT && operand.constant >= 0)
    return operand.constant ? 64 - (unsigned)__builtin_clzll((uint64_t)operand.constant) : 0;
  if (operand.kind != LIR_VALUE)
    return all;
  struct lir_usage *usage = &selector->usage[lir_replaced(selector, operand.number)];
  if (usage->visited == search)
    return 0;
  usage->visited = search;
  unsigned width = 0;
  for (uint32_t next = usage->first_definition; next && width < all;) {
    const struct lir_definition definition = selector->definitions.items[next];
    if (!selector->steps_left)
      return all;
    selector->steps_left--;
    width = most(width, least(width_of_result(selector, definition, search),
                              bits_of(definition.instruction->operands[definition.operand])));
    next = definition.next;
  }
  return least(width, all);
}

unsigned dvt_select_known_width(struct lir_selector *selector, struct lir_operand operand)
{
  selector->steps_left = MOST_STEPS;
  return width_of(selector, operand);
}

/* Whether the machine computes the LIR_I32 result, and so clears the upper half of its register. A
   copy may come to nothing, and so may a select that the target makes a branch of. */
static bool clears_upper_half(const struct lir_instruction *instruction)
{
  if (instruction->op == LIR_MOVE)
    return instruction->operands[1].kind == LIR_CONSTANT;
  return instruction->op <= LIR_LOAD &&
         (instruction->op != LIR_SELECT || instruction->condition < LIR_FEQ);
}

/* Makes an LIR_I64 of an LIR_I32 value that is as good as its own zero extension. Its users still
   read it at their own types, which a shuffle could not. It may be an LIR_I64 already. */
static bool promote(struct lir_selector *selector, uint32_t number)
{
  const struct lir_usage *usage = &selector->usage[number];
  struct lir_value *value = &selector->function->values.items[number];
  const struct lir_definition *definitions = selector->definitions.items;
  if (value->type == LIR_I64)
    return dvt_select_known_width(selector, (struct lir_operand){LIR_VALUE, LIR_I64, number, 0}) <=
           32;
  if (!selector->machine->zero_extends_i32 || usage->is_transferred ||
      usage->definitions > MOST_STEPS)
    return false;
  for (uint32_t next = usage->first_definition; next; next = definitions[next].next)
    if (!clears_upper_half(definitions[next].instruction))
      return false;
  for (uint32_t next = usage->first_definition; next; next = definitions[next].next) {
    struct lir_operand *operands = definitions[next].instruction->operands;
    if (definitions[next].instruction->op == LIR_MOVE) {
      operands[0].type = LIR_I64;
      operands[1] = lir_constant(LIR_I64, (uint32_t)operands[1].constant);
    }
  }
  value->type = LIR_I64;
  return true;
}

/* A load that has no other user extends by itself, and defines the extension's result. */
static bool fold_into_load(struct lir_selector *selector, struct lir_instruction *extension)
{
  const struct lir_operand result = extension->operands[0];
  struct lir_usage *loaded = &selector->usage[extension->operands[1].number];
  struct lir_usage *extended = &selector->usage[result.number];
  struct lir_instruction *load = loaded->definition;
  if (loaded->uses != 1 || loaded->definitions != 1 || loaded->set_at <= selector->block_start ||
      load->op != LIR_LOAD || load->width != extension->width ||
      (extended->definitions != 1 && loaded->set_at != selector->clock - 1))
    return false;
  struct lir_instruction widened = *load;
  widened.is_signed = extension->is_signed;
  widened.operands = extension->operands;
  if (!dvt_select_takes_address(selector, &widened, load->operands[1], load->operands[2]))
    return false;
  load->is_signed = extension->is_signed;
  load->operands[0] = result;
  loaded->uses = 0;
  if (extended->definitions == 1) {
    selector->definitions.items[extended->first_definition].instruction = load;
    extended->definition = load;
    extended->set_at = loaded->set_at;
    *extension = (struct lir_instruction){.op = LIR_NOTHING};
  } else {
    *extension = *load;
    *load = (struct lir_instruction){.op = LIR_NOTHING};
  }
  return true;
}

/* Makes a copy of an instruction that changes nothing, unless promotion has relied on it. */
static void make_copy(const struct lir_selector *selector, struct lir_instruction *instruction)
{
  const struct lir_operand result = instruction->operands[0];
  if (selector->function->values.items[result.number].type != result.type)
    return;
  instruction->op = LIR_MOVE;
  instruction->operand_count = 2;
  instruction->operands[1].type = result.type;
}

static void make_extension(struct lir_instruction *instruction, unsigned bits, bool is_signed)
{
  instruction->op = LIR_EXTEND;
  instruction->operand_count = 2;
  instruction->width = (uint8_t)(bits / 8);
  instruction->is_signed = is_signed;
}

void dvt_select_extension(struct lir_selector *selector, struct lir_instruction *extension)
{
  const struct lir_operand to = extension->operands[0], from = extension->operands[1];
  if (from.kind != LIR_VALUE || fold_into_load(selector, extension) ||
      !selector->function->unit->settings->level)
    return;
  const unsigned kept = extension->width * 8U - extension->is_signed;
  if (kept < bits_of(from) && dvt_select_known_width(selector, from) > kept)
    return;
  if (to.type == from.type || (from.type == LIR_I32 && promote(selector, from.number)))
    make_copy(selector, extension);
  else if (from.type == LIR_I32 && selector->machine->zero_extends_i32) {
    /* This one is a plain move, which a processor does without delay. */
    extension->is_signed = false;
    extension->width = 4;
  }
}

void dvt_select_shift_pair(struct lir_selector *selector, struct lir_instruction *down)
{
  struct lir_operand *operands = down->operands;
  if (operands[2].kind != LIR_CONSTANT)
    return;
  const int64_t kept = bits_of(operands[0]) - operands[2].constant;
  struct lir_instruction *up =
      kept == 8 || kept == 16 || kept == 32 ? lir_foldable(selector, operands[1]) : NULL;
  if (!up || up->op != LIR_SHL || up->operands[1].kind != LIR_VALUE ||
      !lir_same(up->operands[2], operands[2]))
    return;
  operands[1] = up->operands[1];
  lir_absorb(selector, up);
  make_extension(down, (unsigned)kept, down->op == LIR_ASHR);
}

void dvt_select_mask(struct lir_selector *selector, struct lir_instruction *mask)
{
  const struct lir_operand from = mask->operands[1], constant = mask->operands[2];
  const uint64_t ones = (uint64_t)constant.constant;
  if (from.kind != LIR_VALUE || constant.kind != LIR_CONSTANT || constant.constant <= 0 ||
      (ones & (ones + 1)))
    return;
  const unsigned kept = dvt_select_known_width(selector, constant);
  if (dvt_select_known_width(selector, from) <= kept)
    make_copy(selector, mask);
  else if (selector->machine->zero_extends_i32 && (kept == 8 || kept == 16 || kept == 32))
    make_extension(mask, kept, false);
}

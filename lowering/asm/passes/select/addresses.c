/* Addressing modes: sums and shifts are folded into an access's base, index and displacement, as
   far as the machine takes them. */
#include "lowering/asm/passes/select/selector.h"

/* An access, and its address: a base, with the index after it. */
struct access {
  struct lir_selector *selector;
  const struct lir_instruction *instruction;
  struct lir_operand *address;
};

bool dvt_select_takes_address(const struct lir_selector *selector,
                              const struct lir_instruction *access, struct lir_operand base,
                              struct lir_operand index)
{
  const int64_t reach = 1 << 30;
  if (base.constant < -reach || base.constant > reach || base.kind == LIR_CONSTANT)
    return false;
  if (index.kind == LIR_NONE && base.kind != LIR_SYMBOL)
    return true;
  struct lir_operand operands[] = {access->operands[0], base, index};
  struct lir_instruction candidate = *access;
  candidate.operands = operands;
  return selector->machine->takes_address(selector->function->unit, &candidate);
}

/* Gives the access a new address that stands for DEFINITION too, if the machine takes it. */
static bool try_address(struct access access, struct lir_instruction *definition,
                        struct lir_operand base, struct lir_operand index)
{
  if (!dvt_select_takes_address(access.selector, access.instruction, base, index))
    return false;
  access.address[0] = base;
  access.address[1] = index;
  lir_absorb(access.selector, definition);
  return true;
}

static bool is_small(struct lir_operand operand)
{
  return operand.kind == LIR_CONSTANT && operand.constant == (int32_t)operand.constant;
}

/* The address of a slot costs nothing to repeat, so it is folded into every user. */
static bool fold_slot(struct access access)
{
  const struct lir_operand base = access.address[0];
  const struct lir_usage *usage = &access.selector->usage[base.number];
  struct lir_instruction *definition = usage->definition;
  return usage->definitions == 1 && definition->op == LIR_ADDRESS &&
         definition->operands[1].kind == LIR_SLOT_ADDRESS &&
         definition->operands[1].number != LIR_SLOT_SP &&
         definition->operands[2].kind == LIR_NONE &&
         try_address(access, definition, lir_offset(definition->operands[1], base.constant),
                     access.address[1]);
}

/* A base that has several users is folded only if that can be the end of it. */
static bool fold_base(struct access access)
{
  const struct lir_operand base = access.address[0], index = access.address[1];
  const struct lir_usage *usage = &access.selector->usage[base.number];
  struct lir_instruction *definition =
      usage->uses == 1 || !usage->is_not_only_base ? lir_repeatable(access.selector, base) : NULL;
  if (!definition || (definition->op != LIR_ADD && definition->op != LIR_ADDRESS) ||
      definition->operands[0].type != base.type)
    return false;
  const struct lir_operand inner = lir_offset(definition->operands[1], base.constant);
  const struct lir_operand added = definition->operands[2];
  if (is_small(added))
    return try_address(access, definition, lir_offset(inner, added.constant), index);
  /* Beside a symbol, an index would be taken for the GOT pointer. */
  if (added.kind == LIR_NONE)
    return (inner.kind != LIR_SYMBOL || index.kind == LIR_NONE) &&
           try_address(access, definition, inner, index);
  return added.kind == LIR_VALUE && index.kind == LIR_NONE &&
         try_address(access, definition, inner, added);
}

static bool fold_index(struct access access)
{
  const struct lir_operand base = access.address[0], index = access.address[1];
  struct lir_instruction *definition = lir_foldable(access.selector, index);
  if (!definition || (definition->op != LIR_SHL && definition->op != LIR_ADD) ||
      base.kind == LIR_SYMBOL || definition->operands[1].kind != LIR_VALUE ||
      !is_small(definition->operands[2]))
    return false;
  const int64_t constant = definition->operands[2].constant;
  if (definition->op == LIR_SHL)
    return index.constant == 0 &&
           try_address(access, definition, base, lir_offset(definition->operands[1], constant));
  return index.constant < 32 &&
         try_address(access, definition,
                     lir_offset(base, constant * ((int64_t)1 << index.constant)),
                     lir_offset(definition->operands[1], index.constant));
}

void dvt_select_address(struct lir_selector *selector, struct lir_instruction *user, uint32_t base)
{
  const struct access access = {selector, user, &user->operands[base]};
  while ((access.address->kind == LIR_VALUE && (fold_slot(access) || fold_base(access))) ||
         fold_index(access))
    ;
}

void dvt_select_sum(struct lir_selector *selector, struct lir_instruction *sum)
{
  struct lir_operand *operands = sum->operands;
  if (lir_is_float(operands[0].type) || operands[1].kind != LIR_VALUE ||
      operands[2].kind != LIR_VALUE)
    return;
  for (uint32_t shifted = 2; shifted >= 1; shifted--) {
    const struct lir_instruction *shift = lir_foldable(selector, operands[shifted]);
    if (!shift || shift->op != LIR_SHL)
      continue;
    struct lir_operand address[] = {operands[3 - shifted], operands[shifted]};
    sum->op = LIR_ADDRESS;
    if (fold_index((struct access){selector, sum, address})) {
      operands[1] = address[0];
      operands[2] = address[1];
      return;
    }
    sum->op = LIR_ADD;
  }
}

/* Memory operands, for a machine that has them: a load is folded into the arithmetic or comparison
   that uses it, and a load, an operation and a store to the same place become one update. Such a
   machine is little-endian, and also compares the low bytes of a register without extending it. */
#include "lowering/asm/passes/select/selector.h"

static struct lir_instruction *foldable_load(const struct lir_selector *selector,
                                             struct lir_operand operand)
{
  struct lir_instruction *load = lir_foldable(selector, operand);
  return load && load->op == LIR_LOAD ? load : NULL;
}

void dvt_select_update(struct lir_selector *selector, struct lir_instruction *store)
{
  struct lir_operand *operands = store->operands;
  struct lir_instruction *operation = lir_foldable(selector, operands[0]);
  if (!operation || store->is_volatile || lir_is_float(operands[0].type))
    return;
  const enum lir_op op = operation->op;
  if (op != LIR_ADD && op != LIR_SUB && (op < LIR_AND || op > LIR_XOR))
    return;
  for (uint32_t from = 1; from <= 1U + lir_is_commutative(op); from++) {
    struct lir_instruction *load = foldable_load(selector, operation->operands[from]);
    if (!load || load->width != store->width || !lir_same(load->operands[1], operands[1]) ||
        !lir_same(load->operands[2], operands[2]))
      continue;
    store->op = LIR_UPDATE;
    store->update = op;
    operands[0] = operation->operands[3 - from];
    lir_absorb(selector, operation);
    lir_absorb(selector, load);
    for (uint32_t i = 1; i <= 2; i++)
      if (operands[i].kind == LIR_VALUE)
        selector->usage[operands[i].number].uses--;
    return;
  }
}

/* Whether comparing only the bytes that LOAD reads with those of OTHER gives the same answer. An
   extension will do for LOAD too. */
static bool compares_narrowly(struct lir_selector *selector, const struct lir_instruction *load,
                              enum lir_condition condition, struct lir_operand other)
{
  const unsigned bits = load->width * 8U;
  if (load->width == lir_size(other.type))
    return true;
  if (!load->is_signed)
    return (condition < LIR_SLT || condition > LIR_SGT) &&
           dvt_select_known_width(selector, other) <= bits;
  const int64_t limit = (int64_t)1 << (bits - 1);
  return other.kind == LIR_CONSTANT && other.constant >= -limit && other.constant < limit;
}

/* Makes USER's operand INDEX the memory that LOAD reads. The address goes after the operands. */
static void take_from_memory(struct lir_selector *selector, struct lir_instruction *user,
                             uint32_t index, struct lir_instruction *load)
{
  const uint32_t count = user->operand_count;
  struct lir_operand *operands =
      DVT_ARRAY(selector->function->arena, struct lir_operand, (size_t)count + 2);
  for (uint32_t i = 0; i < count; i++)
    operands[i] = user->operands[i];
  operands[index] = (struct lir_operand){LIR_MEMORY, operands[index].type, 0, 0};
  operands[count] = load->operands[1];
  operands[count + 1] = load->operands[2];
  user->operands = operands;
  user->operand_count = count + 2;
  user->width = load->width;
  lir_absorb(selector, load);
}

/* A test of bits that lie in one byte of memory reads only that byte, and its constant is short. */
static void narrow_test(struct lir_instruction *user)
{
  struct lir_operand *mask = &user->operands[user->def_count + 1];
  struct lir_operand *base = &user->operands[user->operand_count - 2];
  if (mask->kind != LIR_CONSTANT || mask->constant <= 0)
    return;
  const int byte = __builtin_ctzll((uint64_t)mask->constant) / 8;
  if (mask->constant >> byte * 8 > UINT8_MAX || byte >= user->width)
    return;
  mask->constant >>= byte * 8;
  base->constant += byte;
  user->width = 1;
}

static void fold_into_comparison(struct lir_selector *selector, struct lir_instruction *user)
{
  struct lir_operand *pair = user->operands + user->def_count;
  for (uint32_t i = 0; user->op != LIR_SELECT && i < (lir_is_float(pair->type) ? 1U : 2U); i++) {
    struct lir_instruction *load = foldable_load(selector, pair[i]);
    if (load && compares_narrowly(selector, load, user->condition, pair[1 - i])) {
      take_from_memory(selector, user, user->def_count + i, load);
      if (user->condition == LIR_TEST_ZERO || user->condition == LIR_TEST_NONZERO)
        narrow_test(user);
      return;
    }
  }
  struct lir_instruction *extension = lir_foldable(selector, pair[0]);
  if (extension && extension->op == LIR_EXTEND && extension->operands[1].kind == LIR_VALUE &&
      pair[1].kind == LIR_CONSTANT &&
      compares_narrowly(selector, extension, user->condition, pair[1]) &&
      pair[1].constant == (int32_t)pair[1].constant) {
    pair[0] = extension->operands[1];
    pair[1].type = pair[0].type;
    user->width = extension->width;
    lir_absorb(selector, extension);
  }
}

static bool computes_from_memory(const struct lir_instruction *user)
{
  const enum lir_op op = user->op;
  if (op >= LIR_SDIV && op <= LIR_UREM)
    return lir_is_float(user->operands[0].type);
  return (op >= LIR_ADD && op <= LIR_XOR) || op == LIR_ADD_CHECKED || op == LIR_SUB_CHECKED;
}

void dvt_select_memory_operand(struct lir_selector *selector, struct lir_instruction *user)
{
  struct lir_operand *operands = user->operands;
  if (user->op == LIR_BRANCH || user->op == LIR_SET || user->op == LIR_SELECT)
    fold_into_comparison(selector, user);
  if (!computes_from_memory(user))
    return;
  for (uint32_t from = 2; from >= 2U - lir_is_commutative(user->op); from--) {
    struct lir_instruction *load = foldable_load(selector, operands[from]);
    const struct lir_operand other = operands[3 - from];
    if (load && load->width == lir_size(other.type) && other.kind == LIR_VALUE) {
      operands[1] = other;
      take_from_memory(selector, user, 2, load);
      return;
    }
  }
}

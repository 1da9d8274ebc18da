/* Switch lowering: a binary search, down to runs of cases that suit bit tests, a jump table, or
   comparisons one by one. Two-word values are searched by their high word first. */
#include "lowering/asm/lower/instructions.h"

#include <stdlib.h>

enum { MOST_IN_TURN = 4, MOST_SPARSENESS = 8, MOST_MASKS = 3, MOST_LOOKED_BACK = 16 };

struct choice {
  uint64_t value;
  struct lir_block *target;
  uint32_t key; /* the same for choices with one target: an index into successor_of */
};

static int by_value(const void *one, const void *other)
{
  const uint64_t left = ((const struct choice *)one)->value;
  const uint64_t right = ((const struct choice *)other)->value;
  return (left > right) - (left < right);
}

static struct lir_operand constant_like(struct lir_operand value, uint64_t constant)
{
  return lir_constant(value.type, (int64_t)constant);
}

/* Branches to TARGET if the condition holds, and goes on in a new block otherwise. */
static void leave_if(struct lir_builder *builder, enum lir_condition condition,
                     struct lir_operand value, uint64_t constant, struct lir_block *target)
{
  struct lir_block *rest = dvt_lir_new_block(builder->function, NULL);
  dvt_build_branch(builder, condition, value, constant_like(value, constant), target, rest);
  builder->block = rest;
}

enum { NO_KEY = INT32_MAX };

static uint32_t edge_to(struct lir_builder *builder, const struct choice *choice)
{
  if (choice->key != NO_KEY && builder->successor_of[choice->key])
    return builder->successor_of[choice->key] - 1;
  dvt_lir_add_edge(builder->function, builder->block, choice->target);
  if (choice->key != NO_KEY)
    builder->successor_of[choice->key] = builder->block->successors.count;
  return builder->block->successors.count - 1;
}

/* The most that VALUE can be, as far as a mask, a shift or a load just before it shows. */
static uint64_t upper_bound(const struct lir_builder *builder, struct lir_operand value)
{
  uint64_t bound = value.type == LIR_I32 ? UINT32_MAX : UINT64_MAX;
  const uint32_t count = builder->block->code.count;
  for (uint32_t back = 1; back <= count && back <= MOST_LOOKED_BACK; back++) {
    const struct lir_instruction *before = &builder->block->code.items[count - back];
    const struct lir_operand *operands = before->operands;
    const enum lir_op op = before->op;
    if (before->def_count > 1)
      break;
    if (!before->def_count || !lir_same(operands[0], value))
      continue;
    const bool extends = (op == LIR_LOAD || op == LIR_EXTEND) && !before->is_signed;
    const bool by_constant = before->operand_count == 3 && operands[2].kind == LIR_CONSTANT;
    uint64_t most = UINT64_MAX;
    if (extends)
      most >>= 64 - before->width * 8;
    else if (op == LIR_AND && by_constant)
      most = (uint64_t)operands[2].constant;
    else if (op == LIR_LSHR && by_constant)
      most >>= 64 - lir_size(operands[0].type) * 8 + operands[2].constant;
    bound = most < bound ? most : bound;
    if (op != LIR_MOVE && !(op == LIR_EXTEND && extends))
      break;
    value = operands[1];
  }
  return bound;
}

/* Returns VALUE - LOWEST, having left for OTHERWISE unless that is below SIZE. */
static struct lir_operand index_within(struct lir_builder *builder, struct lir_operand value,
                                       uint64_t lowest, uint32_t size, struct lir_block *otherwise)
{
  if (lowest == 0 && upper_bound(builder, value) < size)
    return value;
  const struct lir_operand index =
      dvt_build_binary(builder, LIR_SUB, value, constant_like(value, lowest));
  leave_if(builder, LIR_UGE, index, size, otherwise);
  return index;
}

/* Cases that lie within a word's bits and have few targets are a test of one mask for each target.
   Returns false if they are not such, or if comparisons would be as quick. */
static bool test_bits(struct lir_builder *builder, struct lir_operand value,
                      const struct choice *choices, uint32_t count, const struct choice *otherwise)
{
  const uint32_t bits = builder->machine->word * 8U;
  const uint64_t highest = choices[count - 1].value, lowest = highest < bits ? 0 : choices[0].value;
  if (highest - lowest >= bits)
    return false;
  struct lir_block *targets[MOST_MASKS];
  uint64_t masks[MOST_MASKS] = {0};
  uint32_t target_count = 0, runs = 0;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t which = 0;
    while (which < target_count && targets[which] != choices[i].target)
      which++;
    if (which == MOST_MASKS)
      return false;
    target_count += which == target_count;
    targets[which] = choices[i].target;
    const uint64_t bit = (uint64_t)1 << (choices[i].value - lowest);
    runs += !(masks[which] & bit >> 1);
    masks[which] |= bit;
  }
  if (runs <= target_count * 2)
    return false;
  const struct lir_operand index =
      index_within(builder, value, lowest, (uint32_t)(highest - lowest + 1), otherwise->target);
  const struct lir_operand bit =
      dvt_build_binary(builder, LIR_SHL, lir_constant(builder->word, 1), index);
  for (uint32_t i = 0; i < target_count; i++)
    leave_if(builder, LIR_NE, dvt_build_with_constant(builder, LIR_AND, bit, (int64_t)masks[i]), 0,
             targets[i]);
  dvt_build_jump(builder, otherwise->target);
  return true;
}

static void dispatch(struct lir_builder *builder, struct lir_operand value,
                     const struct choice *choices, uint32_t count, const struct choice *otherwise)
{
  /* A few entries more save the subtraction, and perhaps the check of the range. */
  const uint64_t lowest = choices[0].value <= MOST_IN_TURN ? 0 : choices[0].value;
  const uint64_t bound = upper_bound(builder, value);
  uint64_t highest = choices[count - 1].value;
  if (lowest == 0 && bound > highest && bound / MOST_SPARSENESS < count)
    highest = bound;
  const uint32_t size = (uint32_t)(highest - lowest + 1);
  const struct lir_operand index = index_within(builder, value, lowest, size, otherwise->target);

  uint32_t *entries = DVT_ARRAY(builder->arena, uint32_t, size);
  for (uint32_t i = 0, next = 0; i < size; i++) {
    const bool is_case = next < count && choices[next].value == lowest + i;
    entries[i] = edge_to(builder, is_case ? &choices[next++] : otherwise);
  }
  for (uint32_t i = 0; i < count; i++)
    if (choices[i].key != NO_KEY)
      builder->successor_of[choices[i].key] = 0;
  builder->successor_of[otherwise->key] = 0;

  const struct lir_operand symbol = dvt_unit_add_label(builder->unit, "table");
  DVT_PUSH(builder->arena, builder->function->tables,
           (struct lir_table){symbol.number, builder->block, entries, size});
  const struct lir_operand table = dvt_build_address(builder, symbol);
  const struct lir_operand offset =
      dvt_build_with_constant(builder, LIR_SHL,
                              dvt_build_resize(builder, builder->word, index, lir_size(index.type),
                                               builder->machine->sign_extends_i32),
                              2);
  const struct lir_operand distance = lir_fresh(builder, builder->word);
  dvt_build_load_into(builder, distance, dvt_build_binary(builder, LIR_ADD, table, offset), 4);
  lir_last(builder->block)->is_signed = true;
  dvt_build(builder, LIR_DISPATCH, 0,
            LIR_OPERANDS(dvt_build_binary(builder, LIR_ADD, distance, table)));
}

static bool is_dense(const struct choice *choices, uint32_t count)
{
  return (choices[count - 1].value - choices[0].value) / MOST_SPARSENESS < count;
}

/* Where to divide the choices: at the widest gap, if the larger side can then be one table, and
   otherwise in the middle. */
static uint32_t split_point(const struct choice *choices, uint32_t count)
{
  uint32_t widest = 1;
  for (uint32_t i = 2; i < count; i++)
    if (choices[i].value - choices[i - 1].value > choices[widest].value - choices[widest - 1].value)
      widest = i;
  const bool leaves_table =
      widest > count / 2 ? is_dense(choices, widest) : is_dense(choices + widest, count - widest);
  return leaves_table ? widest : count / 2;
}

/* Goes on in a block for the values below BOUND, and returns one for the rest. With the lower block
   first, later passes meet the cases in the order in which they lie in memory. */
static struct lir_block *divide(struct lir_builder *builder, struct lir_operand value,
                                uint64_t bound)
{
  struct lir_block *lower = dvt_lir_new_block(builder->function, NULL);
  struct lir_block *upper = dvt_lir_new_block(builder->function, NULL);
  dvt_build_branch(builder, LIR_ULT, value, constant_like(value, bound), lower, upper);
  builder->block = lower;
  return upper;
}

/* Each level at least halves the choices that need a search, so the recursion is shallow. */
static void search(struct lir_builder *builder, struct lir_operand value,
                   const struct choice *choices, uint32_t count, const struct choice *otherwise)
{
  if (count && test_bits(builder, value, choices, count, otherwise))
    return;
  if (count == MOST_IN_TURN && choices[1].target != choices[0].target &&
      choices[1].target != choices[2].target) {
    /* One comparison with the second case tells three ways, on a machine with flags. */
    leave_if(builder, LIR_EQ, value, choices[1].value, choices[1].target);
    struct lir_block *upper = divide(builder, value, choices[1].value);
    search(builder, value, choices, 1, otherwise);
    builder->block = upper;
    search(builder, value, choices + 2, 2, otherwise);
  } else if (count <= MOST_IN_TURN) {
    for (uint32_t i = 0; i < count; i++) {
      /* Neighbours with one target are tested as a range. */
      uint32_t run = 0;
      while (i + run + 1 < count && choices[i + run + 1].target == choices[i].target &&
             choices[i + run + 1].value == choices[i].value + run + 1)
        run++;
      const struct lir_operand lowest = constant_like(value, choices[i].value);
      if (run)
        leave_if(builder, LIR_ULE, dvt_build_binary(builder, LIR_SUB, value, lowest), run,
                 choices[i].target);
      else
        leave_if(builder, LIR_EQ, value, choices[i].value, choices[i].target);
      i += run;
    }
    dvt_build_jump(builder, otherwise->target);
  } else if (is_dense(choices, count))
    dispatch(builder, value, choices, count, otherwise);
  else {
    const uint32_t half = split_point(choices, count);
    struct lir_block *upper = divide(builder, value, choices[half].value);
    search(builder, value, choices, half, otherwise);
    builder->block = upper;
    search(builder, value, choices + half, count - half, otherwise);
  }
}

static void search_pair(struct lir_builder *builder, struct lir_pair value, struct choice *choices,
                        uint32_t count, const struct choice *otherwise)
{
  struct lir_block *start = builder->block;
  struct choice *groups = DVT_ARRAY(builder->arena, struct choice, count);
  uint32_t group_count = 0;
  for (uint32_t first = 0, end = 0; first < count; first = end) {
    const uint64_t high = choices[first].value >> 32;
    for (; end < count && choices[end].value >> 32 == high; end++)
      choices[end].value &= UINT32_MAX;
    builder->block = dvt_lir_new_block(builder->function, NULL);
    groups[group_count++] = (struct choice){high, builder->block, NO_KEY};
    search(builder, value.low, choices + first, end - first, otherwise);
  }
  builder->block = start;
  search(builder, value.high, groups, group_count, otherwise);
}

static struct choice choice_of(const struct lir_builder *builder, uint64_t value,
                               const struct dvt_block *target)
{
  return (struct choice){value, builder->blocks[target->index], target->index};
}

void dvt_lower_switch(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const struct dvt_switch *table = instruction->table;
  const struct choice otherwise = choice_of(builder, 0, table->otherwise);
  struct choice *choices = DVT_ARRAY(builder->arena, struct choice, table->count);
  uint32_t count = 0;
  for (uint32_t i = 0; i < table->count; i++)
    if (table->cases[i].target != table->otherwise)
      choices[count++] = choice_of(builder, table->cases[i].value, table->cases[i].target);
  qsort(choices, count, sizeof *choices, by_value);

  const struct lir_object value = dvt_object_of(builder, &instruction->args[0]);
  if (value.count == 2)
    search_pair(builder, lir_pair_of(&value), choices, count, &otherwise);
  else
    search(builder, dvt_object_extended(builder, &value, false), choices, count, &otherwise);
}

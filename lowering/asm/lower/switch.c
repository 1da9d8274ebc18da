/* A switch is a binary search, down to runs that are dense enough for a table or short enough to
   try one by one. Two-word values are searched by their high word first. */
#include "lowering/asm/lower/instructions.h"

#include <stdlib.h>

enum { MOST_IN_TURN = 4, MOST_SPARSENESS = 8 };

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

static void dispatch(struct lir_builder *builder, struct lir_operand value,
                     const struct choice *choices, uint32_t count, const struct choice *otherwise)
{
  /* A few entries more save the subtraction. */
  const uint64_t lowest = choices[0].value <= MOST_IN_TURN ? 0 : choices[0].value;
  const uint32_t size = (uint32_t)(choices[count - 1].value - lowest + 1);
  const struct lir_operand index =
      dvt_build_binary(builder, LIR_SUB, value, constant_like(value, lowest));
  leave_if(builder, LIR_UGE, index, size, otherwise->target);

  uint32_t *entries = DVT_ARRAY(builder->arena, uint32_t, size);
  for (uint32_t i = 0, next = 0; i < size; i++)
    entries[i] = edge_to(builder, choices[next].value == lowest + i ? &choices[next++] : otherwise);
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

/* Each level halves the choices, so the recursion is shallow. */
static void search(struct lir_builder *builder, struct lir_operand value,
                   const struct choice *choices, uint32_t count, const struct choice *otherwise)
{
  if (count <= MOST_IN_TURN) {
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
  } else if ((choices[count - 1].value - choices[0].value) / MOST_SPARSENESS < count)
    dispatch(builder, value, choices, count, otherwise);
  else {
    const uint32_t half = count / 2;
    struct lir_block *upper = dvt_lir_new_block(builder->function, NULL);
    leave_if(builder, LIR_UGE, value, choices[half].value, upper);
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

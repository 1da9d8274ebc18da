/* Loop-invariant code motion for constants and fixed addresses, which only selection brings to
   light. Those that a loop makes most often are made once, before it, and serve its inner loops
   too. That costs nothing where registers are short, because the allocator rematerialises them. */
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/regalloc/allocate.h"
#include "lowering/asm/unit.h"

#include <string.h>

enum { MOST_CANDIDATES = 32, MOST_HOISTED = 8 };

struct candidate {
  struct lir_instruction definition;
  float frequency;
  struct lir_operand hoisted; /* LIR_NONE unless it is chosen */
};

struct hoister {
  struct lir_function *function;
  uint32_t value_count; /* before any was hoisted */
  bool *spans_blocks;   /* by value */
  uint32_t *renamed;    /* by value: its hoisted twin, plus one */
  struct candidate candidates[MOST_CANDIDATES];
  uint32_t count;
};

/* The one block from which HEADER's loop is entered, or NULL. */
static struct lir_block *only_entry(const struct lir_function *function,
                                    const struct lir_block *header)
{
  struct lir_block *entry = NULL;
  for (uint32_t i = header->index; i < header->loop_end; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->predecessors.count; j++) {
      struct lir_block *from = block->predecessors.items[j];
      if (from->index >= header->index && from->index < header->loop_end)
        continue;
      if (entry || block != header)
        return NULL;
      entry = from;
    }
  }
  return entry;
}

/* The candidate that INSTRUCTION makes, if it makes a constant for its own block alone. */
static struct candidate *candidate_for(struct hoister *hoister,
                                       const struct lir_instruction *instruction)
{
  const struct lir_operand *operands = instruction->operands;
  if (!lir_is_constant(hoister->function->machine, instruction) ||
      operands[0].number >= hoister->value_count || hoister->spans_blocks[operands[0].number] ||
      operands[0].type != hoister->function->values.items[operands[0].number].type)
    return NULL;
  for (uint32_t i = 0; i < hoister->count; i++) {
    const struct lir_operand *other = hoister->candidates[i].definition.operands;
    if (lir_same(other[1], operands[1]) && other[0].type == operands[0].type)
      return &hoister->candidates[i];
  }
  if (hoister->count == MOST_CANDIDATES)
    return NULL;
  hoister->candidates[hoister->count] = (struct candidate){.definition = *instruction};
  return &hoister->candidates[hoister->count++];
}

static void define_at_start(struct lir_function *function, struct lir_block *block,
                            const struct candidate *candidate)
{
  struct lir_instruction definition = candidate->definition;
  definition.operands = dvt_arena_copy(function->arena, definition.operands,
                                       definition.operand_count, sizeof *definition.operands);
  definition.operands[0] = candidate->hoisted;
  DVT_PUSH(function->arena, block->code, definition);
  struct lir_instruction *first = block->code.items + (block->code.items[0].op == LIR_ENTRY);
  memmove(first + 1, first, (size_t)(lir_last(block) - first) * sizeof *first);
  *first = definition;
}

/* Returns whether any was chosen. */
static bool choose(struct hoister *hoister, const struct lir_block *header, struct lir_block *entry)
{
  struct lir_function *function = hoister->function;
  for (unsigned chosen = 0; chosen < MOST_HOISTED; chosen++) {
    struct candidate *best = NULL;
    for (uint32_t i = 0; i < hoister->count; i++) {
      struct candidate *candidate = &hoister->candidates[i];
      if (candidate->hoisted.kind == LIR_NONE && candidate->frequency * 4 > header->frequency &&
          (!best || candidate->frequency > best->frequency))
        best = candidate;
    }
    if (!best)
      return chosen > 0;
    best->hoisted = dvt_lir_new_value(function, best->definition.operands[0].type);
    define_at_start(function, entry, best);
    for (uint32_t i = header->index; i < header->loop_end; i++)
      DVT_PUSH(function->arena, function->blocks.items[i]->live_in, best->hoisted.number);
  }
  return true;
}

static void use_hoisted(struct hoister *hoister, struct lir_block *block)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction instruction = block->code.items[i];
    const struct candidate *candidate = candidate_for(hoister, &instruction);
    if (candidate && candidate->hoisted.kind != LIR_NONE) {
      hoister->renamed[instruction.operands[0].number] = candidate->hoisted.number + 1;
      continue;
    }
    for (uint32_t j = instruction.operand_count; j--;) {
      struct lir_operand *operand = &instruction.operands[j];
      if (operand->kind != LIR_VALUE || operand->number >= hoister->value_count)
        continue;
      if (j < instruction.def_count)
        hoister->renamed[operand->number] = 0;
      else if (hoister->renamed[operand->number])
        operand->number = hoister->renamed[operand->number] - 1;
    }
    block->code.items[kept++] = instruction;
  }
  block->code.count = kept;
}

static void hoist_from(struct hoister *hoister, struct lir_block *header)
{
  const struct lir_function *function = hoister->function;
  struct lir_block *entry = only_entry(function, header);
  if (!entry)
    return;
  hoister->count = 0;
  struct lir_block *const *blocks = function->blocks.items;
  for (uint32_t i = header->index; i < header->loop_end; i++)
    for (const struct lir_instruction *next = blocks[i]->code.items; next <= lir_last(blocks[i]);
         next++) {
      struct candidate *candidate = candidate_for(hoister, next);
      if (candidate && blocks[i]->loop_depth == header->loop_depth)
        candidate->frequency += blocks[i]->frequency;
    }
  if (choose(hoister, header, entry))
    for (uint32_t i = header->index; i < header->loop_end; i++)
      use_hoisted(hoister, blocks[i]);
}

/* A second return from setjmp may come back into a loop that has been left. And between two jumps
   through pointers a loop seldom goes round often enough to repay a jump from its preheader. */
static bool may_hoist(const struct lir_function *function)
{
  bool loops = false;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    loops |= function->blocks.items[i]->loop_end != 0;
  if (!loops || function->calls_setjmp || !function->unit->settings->level)
    return false;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_instruction *last = lir_last(function->blocks.items[i]);
    if (last->op == LIR_TAIL && last->transfer->callee.kind != LIR_SYMBOL)
      return false;
  }
  return true;
}

void dvt_hoist_constants(struct lir_function *function)
{
  if (!may_hoist(function))
    return;
  struct hoister hoister = {
      .function = function,
      .value_count = function->values.count,
      .spans_blocks = DVT_ARRAY(function->temporary, bool, function->values.count),
      .renamed = DVT_ARRAY(function->temporary, uint32_t, function->values.count)};
  for (uint32_t i = 0; i < function->blocks.count; i++)
    for (uint32_t j = 0; j < function->blocks.items[i]->live_in.count; j++)
      hoister.spans_blocks[function->blocks.items[i]->live_in.items[j]] = true;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    if (function->blocks.items[i]->loop_end)
      hoist_from(&hoister, function->blocks.items[i]);
}

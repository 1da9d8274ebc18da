/* Code sinking for the pointer to the global offset table, which lowering computes on entry. If
   only rare blocks read the pointer, each of them computes it instead. The common path then pays
   nothing, and keeps no register for it. */
#include "lowering/asm/passes/cfg.h"

enum { MOST_COPIES = 16 };

static bool reads(const struct lir_block *block, struct lir_operand value)
{
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction *instruction = &block->code.items[i];
    for (uint32_t j = instruction->def_count; j < instruction->operand_count; j++)
      if (lir_same(instruction->operands[j], value))
        return true;
  }
  return false;
}

static void find_first_in(struct lir_function *function, struct lir_block *block,
                          struct lir_operand got)
{
  const struct lir_operand own = dvt_lir_new_value(function, got.type);
  struct lir_instruction finding = *dvt_lir_add(function, block, LIR_GOT, 1, LIR_OPERANDS(own));
  for (uint32_t i = block->code.count - 1; i > 0; i--) {
    const struct lir_instruction moved = block->code.items[i] = block->code.items[i - 1];
    for (uint32_t j = 0; j < moved.operand_count; j++)
      if (lir_same(moved.operands[j], got))
        moved.operands[j] = own;
  }
  finding.where = block->code.items[1].where;
  block->code.items[0] = finding;
}

static void forget(struct lir_block *block, struct lir_operand value)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->live_in.count; i++)
    if (block->live_in.items[i] != value.number)
      block->live_in.items[kept++] = block->live_in.items[i];
  block->live_in.count = kept;
}

void dvt_sink_got(struct lir_function *function)
{
  struct lir_block *entry = function->blocks.items[0];
  uint32_t at = 0;
  while (at < entry->code.count && entry->code.items[at].op != LIR_GOT)
    at++;
  if (at == entry->code.count)
    return;

  const struct lir_operand got = entry->code.items[at].operands[0];
  struct lir_block *readers[MOST_COPIES];
  uint32_t count = 0;
  float frequency = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    struct lir_block *block = function->blocks.items[i];
    if (!reads(block, got))
      continue;
    frequency += block->frequency;
    if (count == MOST_COPIES || frequency >= entry->frequency)
      return;
    readers[count++] = block;
  }
  for (entry->code.count--; at < entry->code.count; at++)
    entry->code.items[at] = entry->code.items[at + 1];
  for (uint32_t i = 0; i < count; i++)
    find_first_in(function, readers[i], got);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    forget(function->blocks.items[i], got);
}

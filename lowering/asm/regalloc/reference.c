/* A deep copy of a function's code. Later passes reorder the blocks, so a block's copy is found by
   its label. */
#include "lowering/asm/regalloc/reference.h"

const struct lir_reference *dvt_reference_keep(const struct lir_function *function)
{
  struct dvt_arena *arena = function->arena;
  struct lir_reference *kept = DVT_NEW(arena, struct lir_reference);
  kept->block_count = function->blocks.count;
  kept->blocks = DVT_ARRAY(arena, struct lir_block, kept->block_count);
  kept->value_count = function->values.count;
  kept->values =
      dvt_arena_copy(arena, function->values.items, kept->value_count, sizeof *kept->values);
  kept->first_label = function->blocks.items[0]->label;
  for (uint32_t i = 0; i < kept->block_count; i++) {
    struct lir_block *block = &kept->blocks[i];
    *block = *function->blocks.items[i];
    block->code.items =
        dvt_arena_copy(arena, block->code.items, block->code.count, sizeof *block->code.items);
    block->live_in.items =
        dvt_arena_copy(arena, block->live_in.items, block->live_in.count, sizeof(uint32_t));
    block->successors.items = dvt_arena_copy(arena, block->successors.items,
                                             block->successors.count, sizeof(struct lir_edge));
    for (struct lir_instruction *copy = block->code.items; copy <= lir_last(block); copy++)
      copy->operands =
          dvt_arena_copy(arena, copy->operands, copy->operand_count, sizeof *copy->operands);
    if (block->label - kept->first_label >= kept->label_count)
      kept->label_count = block->label - kept->first_label + 1;
  }
  kept->by_label = DVT_ARRAY(arena, uint32_t, kept->label_count);
  for (uint32_t i = 0; i < kept->block_count; i++)
    kept->by_label[kept->blocks[i].label - kept->first_label] = i + 1;
  return kept;
}

/* Shrink-wrapping. A block is framed if it calls, or uses a slot or a preserved register; and so is
   what follows it, unless that is a meeting of paths that mostly come without a frame and keeps
   nothing in one. A prologue or an epilogue goes on each edge between the two kinds. */
#include "lowering/asm/machine.h"
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/passes/frame.h"
#include "lowering/asm/unit.h"

enum { MOST_PROLOGUES = 16, FEW_SAVED = 2 };

/* Sets *TAKES_ADDRESS if something in the frame may outlive the block unseen. */
static bool needs_frame(const struct lir_function *function, const struct lir_block *block,
                        bool *takes_address)
{
  bool needs = block->holds_frame;
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction *instruction = &block->code.items[i];
    needs |= instruction->op == LIR_CALL || instruction->op == LIR_LOWER_STACK ||
             (dvt_lir_touched(function->machine, instruction) & function->preserved);
    for (uint32_t j = 0; j < instruction->operand_count; j++) {
      const struct lir_operand *operand = &instruction->operands[j];
      if ((operand->kind != LIR_SLOT && operand->kind != LIR_SLOT_ADDRESS) ||
          operand->number < LIR_FIRST_FRAME_SLOT)
        continue;
      needs = true;
      *takes_address |= operand->kind == LIR_SLOT_ADDRESS;
    }
  }
  return needs;
}

static void spread(const struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  struct lir_block **work = DVT_ARRAY(function->temporary, struct lir_block *, count);
  float *framed_arrivals = DVT_ARRAY(function->temporary, float, count);
  uint32_t pending = 0;
  bool takes_address = false;
  for (uint32_t i = 0; i < count; i++) {
    struct lir_block *block = function->blocks.items[i];
    block->framed = needs_frame(function, block, &takes_address);
    if (block->framed)
      work[pending++] = block;
  }
  const bool is_cheap = __builtin_popcountll(function->frame.saved) <= FEW_SAVED;
  while (pending) {
    const struct lir_block *block = work[--pending];
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      struct lir_block *next = block->successors.items[edge].to;
      framed_arrivals[next->index] += block->successors.items[edge].frequency;
      const bool may_leave = !takes_address && next->predecessors.count > 1 &&
                             (is_cheap || !next->loop_depth) &&
                             framed_arrivals[next->index] < next->frequency / 2;
      if (!next->framed && !may_leave) {
        next->framed = true;
        work[pending++] = next;
      }
    }
  }
}

static uint32_t count_prologues(const struct lir_function *function)
{
  uint32_t prologues = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t edge = 0; !block->framed && edge < block->successors.count; edge++)
      prologues += block->successors.items[edge].to->framed;
  }
  return prologues;
}

static bool is_always_crossed_into(const struct lir_block *block)
{
  for (uint32_t i = 0; i < block->predecessors.count; i++)
    if (block->predecessors.items[i]->framed == block->framed)
      return false;
  return true;
}

static void mark_crossings(struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  for (uint32_t i = 1; i < count; i++) {
    struct lir_block *block = function->blocks.items[i];
    if (!block->is_continuation && is_always_crossed_into(block))
      *(block->framed ? &block->has_prologue : &block->has_epilogue) = true;
  }
  for (uint32_t i = 0; i < count; i++) {
    struct lir_block *block = function->blocks.items[i];
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      const struct lir_block *next = block->successors.items[edge].to;
      if (next->framed == block->framed || next->has_prologue || next->has_epilogue)
        continue;
      struct lir_block *between = dvt_lir_split_edge(function, block, edge);
      dvt_lir_add(function, between, LIR_JUMP, 0, NULL, 0);
      between->framed = between->has_prologue = next->framed;
      between->has_epilogue = !next->framed;
    }
  }
}

void dvt_shrink_wrap(struct lir_function *function)
{
  const struct lir_frame *frame = &function->frame;
  const bool costs_nothing = !frame->saved && frame->stable_sp == 0;
  /* A large frame is probed with a register that is free only on entry. */
  bool everywhere = costs_nothing || !function->unit->settings->level ||
                    function->has_continuations || frame->clears_inbound || frame->is_far ||
                    frame->low_end <= -LIR_PAGE;
  if (!everywhere) {
    dvt_cfg_sort(function);
    spread(function);
    everywhere = count_prologues(function) > MOST_PROLOGUES;
  }
  for (uint32_t i = 0; everywhere && i < function->blocks.count; i++)
    function->blocks.items[i]->framed = true;
  if (!everywhere)
    mark_crossings(function);
  function->blocks.items[0]->has_prologue = function->blocks.items[0]->framed;
}

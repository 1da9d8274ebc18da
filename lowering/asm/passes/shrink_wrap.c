/* Shrink-wrapping: the frame is made only on the paths that need it.

   A block needs the frame if it makes a call, or uses a slot or a preserved register. The blocks
   after it keep the frame, except at a join that needs no frame itself and is mostly reached
   without one: there the rarer paths unmake their frame first. Each edge from an unframed block to
   a framed one gets a prologue, and each edge the other way gets an epilogue.

     entry -> fast -----------------------> return      no frame
          \-> prologue, slow, epilogue --/ */
#include "lowering/asm/machine.h"
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/passes/frame.h"
#include "lowering/asm/unit.h"

enum { MOST_PROLOGUES = 16, FEW_SAVED = 2 };

/* Also sets *MUST_KEEP if the frame must then stay until the function leaves. That is so if the
   block names the address of a slot, since a pointer to the slot may be live anywhere afterwards;
   and if it calls setjmp, since the second return may come from anywhere afterwards. */
static bool needs_frame(const struct lir_function *function, const struct lir_block *block,
                        bool *must_keep)
{
  bool needs = block->holds_frame;
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction *instruction = &block->code.items[i];
    needs |= instruction->op == LIR_CALL || instruction->op == LIR_LOWER_STACK ||
             (dvt_lir_touched(function->machine, instruction) & function->preserved);
    *must_keep |= instruction->op == LIR_CALL && instruction->transfer->returns_twice;
    for (uint32_t j = 0; j < instruction->operand_count; j++) {
      const struct lir_operand *operand = &instruction->operands[j];
      if ((operand->kind != LIR_SLOT && operand->kind != LIR_SLOT_ADDRESS) ||
          operand->number < LIR_FIRST_FRAME_SLOT)
        continue;
      needs = true;
      *must_keep |= operand->kind == LIR_SLOT_ADDRESS;
    }
  }
  return needs;
}

/* Marks the blocks that need the frame, and their successors that inherit the frame. */
static void mark_framed_blocks(const struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  struct lir_block **work = DVT_ARRAY(function->temporary, struct lir_block *, count);
  float *framed_arrivals = DVT_ARRAY(function->temporary, float, count);
  uint32_t pending = 0;
  bool must_keep = false;
  for (uint32_t i = 0; i < count; i++) {
    struct lir_block *block = function->blocks.items[i];
    block->framed = needs_frame(function, block, &must_keep);
    if (block->framed)
      work[pending++] = block;
  }
  const bool is_cheap = __builtin_popcountll(function->frame.saved) <= FEW_SAVED;
  while (pending) {
    const struct lir_block *block = work[--pending];
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      struct lir_block *next = block->successors.items[edge].to;
      framed_arrivals[next->index] += block->successors.items[edge].frequency;
      const bool may_unmake = !must_keep && next->predecessors.count > 1 &&
                              (is_cheap || !next->loop_depth) &&
                              framed_arrivals[next->index] < next->frequency / 2;
      if (!next->framed && !may_unmake) {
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

/* Whether every edge into BLOCK makes the frame, or every edge unmakes it. */
static bool differs_from_predecessors(const struct lir_block *block)
{
  for (uint32_t i = 0; i < block->predecessors.count; i++)
    if (block->predecessors.items[i]->framed == block->framed)
      return false;
  return true;
}

/* A prologue or an epilogue starts its block if all edges in need it, or else splits its edge. */
static void place_prologues(struct lir_function *function)
{
  const uint32_t count = function->blocks.count;
  for (uint32_t i = 1; i < count; i++) {
    struct lir_block *block = function->blocks.items[i];
    if (!block->is_continuation && differs_from_predecessors(block))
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
    mark_framed_blocks(function);
    everywhere = count_prologues(function) > MOST_PROLOGUES;
  }
  for (uint32_t i = 0; everywhere && i < function->blocks.count; i++)
    function->blocks.items[i]->framed = true;
  if (!everywhere)
    place_prologues(function);
  function->blocks.items[0]->has_prologue = function->blocks.items[0]->framed;
}

/* The allocator's walk over the blocks, which assigns registers again on entering each loop. */
#include "lowering/asm/regalloc/allocate.h"

#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/regalloc/edges.h"
#include "lowering/asm/regalloc/rewrite.h"
#include "lowering/asm/unit.h"

#include <string.h>

struct region {
  struct lir_intervals intervals;
  uint32_t first_position; /* in the function */
};

struct walk {
  struct lir_register_state state;
  struct lir_edges edges;
  struct region regions[LIR_DEEPEST_LOOP + 1]; /* the function, and the loops around the block */
  uint32_t depth;
  DVT_VECTOR(struct lir_instruction) code; /* the block as it was, while it is rewritten */
  DVT_VECTOR(uint32_t) next_uses;          /* for every operand in the block */
};

/* Leaves each live-in value's first use in its location. Returns the index of the block's first
   call, or the number of its instructions. */
static uint32_t find_next_uses(struct walk *walk, const struct lir_block *block)
{
  uint32_t operands = 0;
  for (uint32_t i = 0; i < block->code.count; i++)
    operands += block->code.items[i].operand_count;
  if (operands >= walk->next_uses.capacity) {
    walk->next_uses.capacity = operands + operands / 2 + 16;
    walk->next_uses.items =
        DVT_ARRAY(walk->state.function->temporary, uint32_t, walk->next_uses.capacity);
  }
  struct lir_location *at = walk->state.at;
  for (uint32_t edge = 0; edge < block->successors.count; edge++)
    LIR_EACH_LIVE_IN (value, block->successors.items[edge].to)
      at[*value].next_use = LIR_LIVE_OUT;
  uint32_t first_call = block->code.count;
  for (uint32_t i = block->code.count; i--;) {
    const struct lir_instruction *instruction = &block->code.items[i];
    const struct lir_operand *items = instruction->operands;
    uint32_t *next_uses = &walk->next_uses.items[operands -= instruction->operand_count];
    first_call = instruction->op == LIR_CALL ? i : first_call;
    for (uint32_t j = 0; j < instruction->operand_count; j++) {
      next_uses[j] = items[j].kind == LIR_VALUE ? at[items[j].number].next_use : LIR_DEAD;
      if (j < instruction->def_count)
        at[items[j].number].next_use = LIR_DEAD;
    }
    for (uint32_t j = instruction->def_count; j < instruction->operand_count; j++)
      if (items[j].kind == LIR_VALUE)
        at[items[j].number].next_use = walk->state.position + i * LIR_POSITIONS + LIR_AT_CLOBBER;
  }
  return first_call;
}

/* A value that comes into a loop in a register must be stored and later loaded to give that up. One
   that comes in memory must be loaded to have a register, and stored again if it changes. */
static void weigh_boundary(const struct walk *walk, struct lir_intervals *loop,
                           const struct lir_block *header)
{
  const struct lir_open_edge *entry = dvt_edges_likeliest(&walk->edges, header);
  for (uint32_t i = 0; entry && i < header->live_in.count; i++) {
    struct lir_interval *interval = &loop->of[header->live_in.items[i]];
    const struct lir_edge_value arriving = entry->values[i];
    const bool is_wanted_outside = interval->incoming != LIR_NO_REGISTER;
    if (arriving.reg != LIR_NO_REGISTER) {
      if (!arriving.copied || !is_wanted_outside)
        interval->incoming = arriving.reg;
      interval->weight += loop->entries * (float)(is_wanted_outside + !arriving.stored);
    } else if (!is_wanted_outside && !arriving.copied)
      interval->weight -= loop->entries * (interval->changes ? 2.0F : 1.0F);
  }
}

static void enter_region(struct walk *walk, const struct lir_block *block)
{
  struct lir_register_state *state = &walk->state;
  while (block->index >= walk->regions[walk->depth].intervals.end_block)
    walk->depth--;
  float entries = 0;
  for (const struct lir_open_edge *edge = walk->edges.starts[block->index].edges;
       edge && block->loop_end; edge = edge->next)
    entries += edge->frequency;
  /* A loop that hardly goes round would not repay the moves on its edges. */
  if (block->loop_end && block->frequency > 2.5F * entries) {
    const struct lir_intervals *outer = &walk->regions[walk->depth].intervals;
    struct region *loop = &walk->regions[++walk->depth];
    loop->first_position = state->position;
    dvt_intervals_build_loop(&loop->intervals, outer, block);
    loop->intervals.entries = entries;
    weigh_boundary(walk, &loop->intervals, block);
    loop->intervals.assigned_registers |= state->used;
    dvt_intervals_assign(&loop->intervals);
    state->used |= loop->intervals.assigned_registers;
  }
  state->intervals = &walk->regions[walk->depth].intervals;
  state->region_start = walk->regions[walk->depth].first_position;
}

/* Between blocks no value is held, and every next use is LIR_DEAD. */
static void leave(struct walk *walk, const struct lir_instruction *jump)
{
  struct lir_register_state *state = &walk->state;
  for (uint32_t i = 0; jump && i < jump->operand_count; i++)
    if (jump->operands[i].kind == LIR_VALUE)
      state->at[jump->operands[i].number].next_use = LIR_DEAD;
  dvt_edges_leave(&walk->edges, state, jump);
  for (lir_registers rest = state->held; rest; rest &= rest - 1)
    state->at[state->holder[lir_first(rest)]].reg = LIR_NO_REGISTER;
  state->held = 0;
}

static void walk_block(struct walk *walk, struct lir_block *block)
{
  struct lir_register_state *state = &walk->state;
  const uint32_t count = block->code.count;
  if (count > walk->code.capacity) {
    walk->code.capacity = count + count / 2;
    walk->code.items =
        DVT_ARRAY(state->function->temporary, struct lir_instruction, walk->code.capacity);
  }
  const struct lir_instruction *code =
      memcpy(walk->code.items, block->code.items, count * sizeof *code);
  enter_region(walk, block);
  const uint32_t first_call = find_next_uses(walk, block);
  state->block = block;
  dvt_edges_enter(&walk->edges, state, first_call < count ? code[first_call].transfer : NULL,
                  state->position + first_call * LIR_POSITIONS + LIR_AT_CLOBBER);

  state->end_position = state->position + (count - 1) * LIR_POSITIONS;
  state->ends_in_tail = code[count - 1].op == LIR_TAIL;
  block->code.count = 0;
  const uint32_t *next_uses = walk->next_uses.items;
  for (uint32_t i = 0; i < count; i++) {
    state->where = code[i].where;
    if (code[i].op == LIR_JUMP) {
      DVT_PUSH(state->function->arena, block->code, code[i]);
      lir_last(block)->def_count = lir_last(block)->operand_count = 0;
    } else if (lir_is_transfer(code[i].op))
      dvt_rewrite_transfer(state, code[i], next_uses);
    else
      dvt_rewrite_operands(state, code[i], next_uses);
    next_uses += code[i].operand_count;
    state->position += LIR_POSITIONS;
  }
  leave(walk, code[count - 1].op == LIR_JUMP ? &code[count - 1] : NULL);
}

void dvt_allocate_registers(struct lir_function *function)
{
  struct dvt_arena *arena = function->temporary;
  struct walk *walk = DVT_NEW(arena, struct walk);
  struct lir_intervals *whole = &walk->regions[0].intervals;
  dvt_intervals_build(whole, function);
  dvt_intervals_coalesce(whole);
  dvt_intervals_weigh(whole);
  dvt_intervals_assign(whole);

  const uint32_t values = function->values.count, blocks = function->blocks.count;
  walk->state.function = function;
  walk->state.lists_pointers = function->unit->settings->frame_tables;
  walk->state.whole = whole;
  walk->state.constants = whole->constants;
  walk->state.used = whole->assigned_registers;
  walk->state.at = DVT_ARRAY(arena, struct lir_location, values);
  walk->edges = (struct lir_edges){.starts = DVT_ARRAY(arena, struct lir_block_start, blocks),
                                   .copied = DVT_ARRAY(arena, uint32_t, values)};
  for (uint32_t i = 0; i < values; i++)
    walk->state.at[i].reg = LIR_NO_REGISTER;
  for (uint32_t i = 0; i < blocks; i++)
    walk_block(walk, function->blocks.items[i]);
}

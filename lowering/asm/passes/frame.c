/* Frame layout. The slots of each area (stack data, continuations, spills) and the saved registers
   are packed into blocks, and the convention's layout solves for the offsets of the blocks. */
#include "lowering/asm/passes/frame.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"
#include "lowering/convention/convention.h"

/* Every register that the function, or anything that it calls, may change. */
static lir_registers changed_registers(const struct lir_function *function)
{
  const lir_registers all = ~(lir_registers)0;
  lir_registers changed = function->has_continuations ? all : 0;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct lir_instruction *instruction = &block->code.items[j];
      changed |= dvt_lir_touched(function->machine, instruction);
      if (instruction->op != LIR_CALL)
        continue;
      const struct lir_transfer *call = instruction->transfer;
      changed |= call->clobbers;
      if (call->convention->above_frame)
        changed |= lir_bit(function->machine->frame_pointer);
      /* A collector must find older frames' pointers, and could not in C's frames. */
      if (call->convention->c_symbols && function->unit->settings->frame_tables)
        changed = all;
    }
  }
  return changed;
}

static struct dvt_frame_extent *extent_of(struct dvt_frame_shape *shape, enum lir_area area)
{
  static const enum dvt_frame_part parts[] = {[LIR_AREA_DATA] = DVT_PART_STACK_DATA,
                                              [LIR_AREA_CONTINUATIONS] = DVT_PART_CONTINUATIONS,
                                              [LIR_AREA_SPILLS] = DVT_PART_SPILLS};
  return &shape->parts[parts[area]];
}

static int64_t take(struct dvt_frame_extent *extent, uint64_t size, uint32_t align)
{
  const int64_t offset = lir_round_up((int64_t)extent->size, align);
  extent->size = (uint64_t)offset + size;
  extent->align = align > extent->align ? align : extent->align;
  return offset;
}

/* Small slots go first, where displacements are short. */
static void fill_areas(struct lir_function *function, struct dvt_frame_shape *shape)
{
  const uint64_t small = 64;
  for (int large = 0; large < 2; large++)
    for (uint32_t i = LIR_FIRST_FRAME_SLOT; i < function->slots.count; i++) {
      struct lir_slot *slot = &function->slots.items[i];
      if ((slot->size > small) == large)
        slot->offset = take(extent_of(shape, slot->area), slot->size, slot->align);
    }
}

/* Floats lie below the integers, which a machine may push from the top down. */
static void fill_saved(struct lir_function *function, struct dvt_frame_extent *extent)
{
  struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = function->machine;
  for (int floats = 1; floats >= 0; floats--) {
    const uint32_t size = floats ? 8 : machine->word;
    lir_registers rest = frame->saved & (floats ? machine->floats : ~machine->floats);
    for (; rest; rest &= rest - 1)
      frame->saved_at[lir_first(rest)] = take(extent, size, size);
  }
}

/* A leaf need not lower the stack pointer over what no signal can reach. */
static void settle_stack_pointer(struct lir_function *function)
{
  struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = function->machine;
  const lir_registers integers = frame->saved & ~machine->floats;
  frame->pushes = machine->pushes && integers;
  frame->stable_sp = frame->low_end;
  if (function->convention->arguments_below_sp && frame->low_end > -LIR_PAGE) {
    frame->pushes = false;
    frame->stable_sp = frame->makes_calls ? frame->low_end : 0;
    return;
  }
  if (frame->makes_calls)
    return;
  const int64_t after_saves = frame->pushes ? frame->saved_at[lir_first(integers)] : 0;
  if (frame->low_end >= after_saves - machine->red_zone)
    frame->stable_sp = after_saves;
}

/* With arguments below the stack pointer, temporary N is N words above the frame's low end: the
   padding lies above the private blocks, if their alignment lets it. */
static void lower_temporaries(struct dvt_frame_shape *shape)
{
  static const enum dvt_frame_part private[] = {DVT_PART_SAVED, DVT_PART_STACK_DATA,
                                                DVT_PART_CONTINUATIONS, DVT_PART_SPILLS};
  const struct dvt_frame_extent *young = &shape->parts[DVT_PART_YOUNG];
  int64_t gap = INT64_MAX, align = 1;
  for (size_t i = 0; i < DVT_LENGTH(private); i++) {
    const struct dvt_frame_extent *part = &shape->parts[private[i]];
    const int64_t above_young = part->offset - young->offset - (int64_t)young->size;
    if (part->size && part->offset >= 0)
      return;
    gap = part->size && above_young < gap ? above_young : gap;
    align = part->align > align ? part->align : align;
  }
  for (size_t i = 0; i < DVT_LENGTH(private) && gap > 0 && gap < shape->align; i++)
    shape->parts[private[i]].offset -= gap & -align;
}

static bool solve(struct lir_function *function)
{
  struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = function->machine;
  const struct dvt_convention *convention = function->convention;
  frame->low_end = frame->old_end;
  if (!frame->saved && !frame->makes_calls && function->slots.count == LIR_FIRST_FRAME_SLOT &&
      !frame->clears_inbound && frame->old_end > -LIR_PAGE)
    return true; /* with no frame: each tail call covers the shuffle space that it needs */

  /* The layout measures from the low end of the old block. */
  const int64_t entry_sp = convention->above_frame ? 0 : -lir_pushed_by_call(machine);
  struct dvt_frame_shape shape = {
      .align = machine->stack_align,
      .skew = (uint32_t)((entry_sp + frame->old_end) & (machine->stack_align - 1))};
  shape.parts[DVT_PART_OLD].size =
      (uint64_t)(frame->inbound + frame->inbound_size - frame->old_end);
  fill_saved(function, &shape.parts[DVT_PART_SAVED]);
  fill_areas(function, &shape);
  const uint32_t align = frame->makes_calls || !machine->pushes || convention->arguments_below_sp
                             ? machine->stack_align
                             : machine->word;
  shape.parts[DVT_PART_YOUNG] = (struct dvt_frame_extent){frame->outbound_size, align, 0};
  shape.parts[DVT_PART_STABLE_SP].align = align;
  if (!dvt_layout_solve(function->arena, convention->layout, &shape,
                        function->source->global.where))
    return false;
  if (convention->arguments_below_sp)
    lower_temporaries(&shape);

  for (unsigned part = 0; part < DVT_PART_COUNT; part++)
    shape.parts[part].offset += frame->old_end;
  for (uint32_t i = LIR_FIRST_FRAME_SLOT; i < function->slots.count; i++)
    function->slots.items[i].offset += extent_of(&shape, function->slots.items[i].area)->offset;
  for (enum lir_area area = 0; area <= LIR_AREA_SPILLS; area++)
    frame->areas[area] = (struct lir_slot){.size = extent_of(&shape, area)->size,
                                           .offset = extent_of(&shape, area)->offset};
  const int64_t saved_low = shape.parts[DVT_PART_SAVED].offset;
  frame->saved_high = saved_low + (int64_t)shape.parts[DVT_PART_SAVED].size;
  for (lir_registers rest = frame->saved; rest; rest &= rest - 1)
    frame->saved_at[lir_first(rest)] += saved_low;
  /* Calls to other conventions build their arguments at the stack pointer, wherever this one would
     have the young block. */
  frame->low_end = shape.parts[DVT_PART_YOUNG].offset;
  settle_stack_pointer(function);

  const int64_t largest = (int64_t)1 << 30;
  if (frame->low_end >= -largest - largest / 2)
    return true;
  dvt_error(function->unit->ctx, function->source->global.where,
            "the frame of @%s would be over 1.5 GiB; keep its large values on the heap",
            function->source->global.name);
  return false;
}

void dvt_frame_lay_out(struct lir_function *function)
{
  struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = function->machine;
  const lir_registers link =
      function->convention->above_frame ? 0 : lir_bit(machine->link_register);
  frame->saved = (changed_registers(function) & function->preserved) |
                 (frame->makes_calls || function->has_continuations ? link : 0);
  if (!solve(function))
    return;
  frame->is_far = machine->near_frame &&
                  frame->inbound + frame->inbound_size - frame->low_end > machine->near_frame;
  if (!frame->is_far || frame->saved & link)
    return;
  frame->saved |= link;
  solve(function);
}

/* What --explain says of each tail call on this back end: its moves, read from the allocated code,
   and pictures of the frame before and after. */
#include "lowering/asm/explain.h"

#include "lowering/asm/lower/call_abi.h"
#include "lowering/asm/machine.h"

#include <inttypes.h>
#include <stdlib.h>

struct explainer {
  const struct lir_function *function;
  struct dvt_arena *arena; /* the job's: the report outlives the function */
  struct dvt_reported_tail tail;
  bool names_slots; /* some move of this call does */
};

static void add_note(struct dvt_arena *arena, struct dvt_reported_tail *tail, const char *note)
{
  tail->note = tail->note ? dvt_arena_printf(arena, "%s; %s", tail->note, note) : note;
}

static int64_t offset_of(const struct lir_function *function, struct lir_operand slot)
{
  return function->slots.items[slot.number].offset + slot.constant;
}

static const char *place_name(const struct explainer *explainer, struct lir_operand place)
{
  if (place.kind == LIR_REGISTER)
    return explainer->function->machine->register_names[place.number];
  if (place.kind == LIR_SLOT)
    return dvt_arena_printf(explainer->arena, "[vfp%+" PRId64 "]",
                            offset_of(explainer->function, place));
  if (place.kind == LIR_SLOT_ADDRESS)
    return dvt_arena_printf(explainer->arena, "vfp%+" PRId64,
                            offset_of(explainer->function, place));
  if (place.kind == LIR_SYMBOL)
    return dvt_arena_printf(explainer->arena, place.constant ? "%s%+" PRId64 : "%s",
                            lir_symbol_of(explainer->function->unit, place)->label, place.constant);
  return dvt_arena_printf(explainer->arena, "%" PRId64, place.constant);
}

static void add_move(struct explainer *explainer, struct lir_operand to, struct lir_operand from,
                     const char *carries)
{
  explainer->names_slots |= to.kind == LIR_SLOT || from.kind == LIR_SLOT;
  DVT_PUSH(explainer->arena, explainer->tail.moves,
           (struct dvt_reported_move){place_name(explainer, to), place_name(explainer, from),
                                      dvt_arena_string(explainer->arena, carries)});
}

static void add_slot(struct explainer *explainer, struct dvt_reported_frame *frame, int64_t offset,
                     int64_t size, const char *holds)
{
  if (size > 0)
    DVT_PUSH(explainer->arena, frame->slots,
             (struct dvt_reported_slot){offset, (uint64_t)size,
                                        dvt_arena_string(explainer->arena, holds)});
}

static int highest_first(const void *one, const void *other)
{
  const int64_t left = ((const struct dvt_reported_slot *)one)->offset;
  const int64_t right = ((const struct dvt_reported_slot *)other)->offset;
  return (left < right) - (left > right);
}

static void sort_slots(struct dvt_reported_frame *frame)
{
  if (frame->slots.count)
    qsort(frame->slots.items, frame->slots.count, sizeof *frame->slots.items, highest_first);
}

/* Sorts a picture's slots, and calls what lies between them, from LOW up to HIGH, padding. */
static void pad(struct explainer *explainer, struct dvt_reported_frame *frame, int64_t low,
                int64_t high)
{
  sort_slots(frame);
  const uint32_t count = frame->slots.count;
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_reported_slot slot = frame->slots.items[i];
    const int64_t end = slot.offset + (int64_t)slot.size;
    add_slot(explainer, frame, end, high - end, "padding");
    high = slot.offset < high ? slot.offset : high;
  }
  add_slot(explainer, frame, low, high - low, "padding");
  sort_slots(frame);
}

/* One slot for each run of a value's pieces, and for a piece in a register whose slot is reserved.
   A narrow value is drawn with the rest of its word. */
static void add_value(struct explainer *explainer, struct dvt_reported_frame *frame,
                      const dvt_placement *placement, int64_t origin, const char *name)
{
  const int64_t word = explainer->function->machine->word;
  struct dvt_reported_slot *run = NULL;
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    const int64_t start = origin + piece->block_offset, size = lir_round_up(piece->width, word);
    if (!piece->has_slot || !size)
      continue;
    if (run && !piece->reg &&
        (start == run->offset + (int64_t)run->size || start + size == run->offset)) {
      run->offset = start < run->offset ? start : run->offset;
      run->size += (uint64_t)size;
      continue;
    }
    add_slot(explainer, frame, start, size,
             piece->reg ? dvt_arena_printf(explainer->arena, "reserved for %s", name) : name);
    run = piece->reg ? NULL : &frame->slots.items[frame->slots.count - 1];
  }
}

/* Where a convention packs narrow values, each must end where the next begins. */
static void trim_slots(struct dvt_reported_frame *frame, int64_t top)
{
  sort_slots(frame);
  for (uint32_t i = 0; i < frame->slots.count; i++) {
    struct dvt_reported_slot *slot = &frame->slots.items[i];
    if (slot->offset + (int64_t)slot->size > top)
      slot->size = (uint64_t)(top - slot->offset);
    top = slot->offset;
  }
}

static const char *operand_name(const struct explainer *explainer,
                                const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return dvt_arena_printf(explainer->arena, "%%%s", operand->local->name);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return dvt_arena_printf(explainer->arena, "@%s", operand->global->name);
  return "a constant";
}

/* Starts a picture with the arguments of CALL, whose callee is entered at ENTRY_SP; or, if that is
   NULL, with the function's own parameters. */
static void add_arguments(struct explainer *explainer, struct dvt_reported_frame *frame,
                          const struct dvt_instruction *call, int64_t entry_sp)
{
  const struct lir_function *function = explainer->function;
  struct lir_call_abi abi;
  if (!(call ? dvt_call_abi_of_call(function->unit, function->arena, call, &abi)
             : dvt_call_abi_of_function(function->unit, function->arena, function->source, &abi)))
    return;
  const int64_t origin = entry_sp + abi.origin;
  if (abi.places.has_result_address)
    add_value(explainer, frame, &abi.places.result_address, origin, "the result address");
  for (uint32_t i = 0; abi.size && i < abi.placed_count; i++) {
    const char *name = "the extras' description";
    if (i < abi.placed_count - abi.has_extras)
      name = call ? operand_name(explainer, &call->args[i + 1])
                  : dvt_arena_printf(explainer->arena, "%%%s",
                                     function->source->locals.items[i]->name);
    add_value(explainer, frame, &abi.places.arguments[i], origin, name);
  }
  trim_slots(frame, entry_sp + abi.base + abi.size);
  pad(explainer, frame, entry_sp + abi.base, entry_sp + abi.base + abi.size);
  add_slot(explainer, frame, entry_sp + abi.cfa, abi.extras_size, "extra arguments");
}

static void add_link(struct explainer *explainer, struct dvt_reported_frame *frame,
                     int64_t entry_sp)
{
  const struct lir_function *function = explainer->function;
  const int64_t word = function->machine->word;
  if (!function->convention->above_frame) {
    add_slot(explainer, frame, entry_sp, lir_pushed_by_call(function->machine), "return address");
    return;
  }
  add_slot(explainer, frame, function->frame.return_address, word, "return label");
  add_slot(explainer, frame, function->frame.return_address - word, word, "frame pointer");
}

static void add_private_blocks(struct explainer *explainer, struct dvt_reported_frame *picture)
{
  static const char *const names[] = {[LIR_AREA_DATA] = "stack data",
                                      [LIR_AREA_CONTINUATIONS] = "continuations",
                                      [LIR_AREA_SPILLS] = "spills"};
  const struct lir_function *function = explainer->function;
  const struct lir_frame *frame = &function->frame;
  for (lir_registers rest = frame->saved; rest; rest &= rest - 1) {
    const struct lir_operand reg = lir_whole_register(function->machine, lir_first(rest));
    add_slot(explainer, picture, frame->saved_at[reg.number], lir_size(reg.type),
             dvt_arena_printf(explainer->arena, "saved %s", place_name(explainer, reg)));
  }
  for (unsigned area = 0; area < DVT_LENGTH(names); area++)
    add_slot(explainer, picture, frame->areas[area].offset, (int64_t)frame->areas[area].size,
             names[area]);
  add_slot(explainer, picture, frame->low_end, (int64_t)frame->outbound_size, "outbound arguments");
}

static void draw_before(struct explainer *explainer, const struct lir_block *block)
{
  const struct lir_function *function = explainer->function;
  const struct lir_frame *frame = &function->frame;
  struct dvt_reported_frame *picture = &explainer->tail.before;
  const int64_t low_end = frame->inbound < 0 ? frame->inbound : 0;
  add_arguments(explainer, picture, NULL, 0);
  add_link(explainer, picture, 0);
  add_slot(explainer, picture, frame->old_end, low_end - frame->old_end, "shuffle space");
  if (block->framed)
    add_private_blocks(explainer, picture);
  picture->stack_pointer = block->framed ? frame->stable_sp : 0;
  pad(explainer, picture, picture->stack_pointer, frame->old_end);
}

static void add_steps(struct explainer *explainer, const struct lir_block *block)
{
  const struct lir_instruction *last = lir_last(block);
  const struct lir_transfer *transfer = last->transfer;
  for (const struct lir_instruction *move = last - transfer->steps; move < last; move++) {
    const char *carries = move->carries ? move->carries : "a local that stays live";
    if (move->op == LIR_EXCHANGE)
      carries = dvt_arena_printf(explainer->arena, "%s, by exchanging the two", carries);
    add_move(explainer, move->operands[0], move->operands[1], carries);
  }
  explainer->tail.cycles = transfer->cycles;
  if (transfer->scratch.kind != LIR_NONE)
    explainer->tail.scratch = place_name(explainer, transfer->scratch);
  if (transfer->unmoved)
    add_note(explainer->arena, &explainer->tail,
             dvt_arena_printf(explainer->arena, "%" PRIu32 " value%s already in place",
                              transfer->unmoved, transfer->unmoved == 1 ? " is" : "s are"));
}

static void describe_call(struct dvt_reported_tail *tail, const struct dvt_instruction *call)
{
  const struct dvt_function *callee = dvt_operand_function(&call->args[0]);
  tail->where = call->where;
  tail->callee = callee ? callee->global.name : NULL;
  tail->signature = call->signature->name;
}

static void explain_jump(struct explainer *explainer, const struct lir_block *block)
{
  const struct lir_function *function = explainer->function;
  const struct lir_frame *frame = &function->frame;
  const struct lir_transfer *transfer = lir_last(block)->transfer;
  struct dvt_reported_tail *tail = &explainer->tail;
  *tail = (struct dvt_reported_tail){.caller = function->source->global.name,
                                     .convention = transfer->convention->name,
                                     .form = DVT_TAIL_JUMP};
  describe_call(tail, transfer->source);
  add_steps(explainer, block);
  for (lir_registers rest = block->framed ? frame->saved : 0; rest; rest &= rest - 1) {
    const struct lir_operand reg = lir_whole_register(function->machine, lir_first(rest));
    add_move(explainer, reg,
             (struct lir_operand){LIR_SLOT, reg.type, LIR_SLOT_VFP, frame->saved_at[reg.number]},
             "a saved register");
  }
  if (frame->clears_inbound && transfer->arguments_size)
    add_note(explainer->arena, tail, "stack arguments are stored ahead of these moves");
  if (frame->kept_top.kind != LIR_NONE)
    add_note(explainer->arena, tail, "the pictures leave out the caller's own extra arguments");
  if (transfer->arguments < frame->inbound)
    tail->shuffle_bytes = (uint64_t)(frame->inbound - transfer->arguments);

  draw_before(explainer, block);
  tail->after.stack_pointer = frame->cfa - transfer->exit_cfa;
  add_arguments(explainer, &tail->after, transfer->source, tail->after.stack_pointer);
  add_link(explainer, &tail->after, tail->after.stack_pointer);
  sort_slots(&tail->after);
}

static void begin_merged(struct explainer *explainer, const struct dvt_merged_tail *merged)
{
  explainer->tail = (struct dvt_reported_tail){
      .where = merged->where,
      .caller = merged->caller->global.name,
      .callee = merged->callee ? merged->callee->global.name : NULL,
      .convention =
          explainer->function->unit->functions[merged->caller->global.index].convention->name,
      .form = merged->caller == merged->callee ? DVT_TAIL_LOOP : DVT_TAIL_MERGED};
}

void dvt_explain_function(const struct lir_function *function)
{
  struct dvt_report *report = function->unit->job->report;
  struct explainer explainer = {.function = function, .arena = function->unit->arena};
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    const struct lir_instruction *last = lir_last(block);
    explainer.names_slots = false;
    /* A sibling call that the program did not ask for is no part of the guarantee. */
    if (last->op == LIR_TAIL && last->transfer->source->op == DVT_OP_TAIL)
      explain_jump(&explainer, block);
    else if (last->op == LIR_JUMP && last->transfer) {
      begin_merged(&explainer, last->transfer->source->merged);
      add_steps(&explainer, block);
      draw_before(&explainer, block);
      explainer.tail.after = explainer.tail.before;
    } else
      continue;
    if (explainer.names_slots)
      add_note(explainer.arena, &explainer.tail,
               "vfp is the stack pointer on entry, 0 in the picture");
    DVT_PUSH(explainer.arena, report->tails, explainer.tail);
  }
  for (uint32_t i = 0; i < function->inlined_tails.count; i++) {
    begin_merged(&explainer, function->inlined_tails.items[i]->merged);
    explainer.tail.note =
        explainer.tail.callee
            ? "its arguments are ordinary locals, and need no shuffle of their own"
            : "its function was inlined at a call, and it took the place of that call";
    DVT_PUSH(explainer.arena, report->tails, explainer.tail);
  }
}

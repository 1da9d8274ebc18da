/* Pseudo-instruction expansion: prologues, epilogues, calls, stack probes and copy loops become
   low instructions that every target has, with the unwind directives between them. */
#include "lowering/asm/emit/expand.h"

#include "lowering/asm/emit/frame_table.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/asm/emit/unwind.h"
#include "lowering/convention/convention.h"

static struct lir_operand word_register(const struct lir_emitter *emitter, int number)
{
  return lir_register(lir_word(emitter->machine), number);
}

static struct lir_operand stack_pointer(const struct lir_emitter *emitter)
{
  return word_register(emitter, emitter->machine->stack_pointer);
}

static struct lir_operand word_constant(const struct lir_emitter *emitter, int64_t constant)
{
  return lir_constant(lir_word(emitter->machine), constant);
}

/* Turns a move to or from a slot into a store or a load. */
static void turn_into_access(struct lir_emitter *emitter, struct lir_instruction *move)
{
  struct lir_operand *operands = move->operands;
  const bool stores = operands[0].kind == LIR_STACK;
  if (!stores && operands[1].kind != LIR_STACK)
    return;
  const struct lir_operand slot = operands[!stores];
  operands[0] = operands[stores];
  operands[1] = lir_offset(stack_pointer(emitter), slot.constant);
  operands[2] = lir_none();
  move->op = stores ? LIR_STORE : LIR_LOAD;
  move->def_count = !stores;
  move->operand_count = 3;
  move->width = lir_size(operands[0].type);
  move->is_signed = false;
}

void dvt_expand_put(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  struct lir_operand operands[DVT_LENGTH(emitter->last_operands)];
  struct lir_instruction placed = *instruction;
  placed.operands = operands;
  for (uint32_t i = 0; i < instruction->operand_count; i++) {
    const struct lir_operand operand = operands[i] = instruction->operands[i];
    if (operand.kind != LIR_SLOT && operand.kind != LIR_SLOT_ADDRESS)
      continue;
    const int64_t distance = lir_slot_offset(emitter, operand) - emitter->sp;
    operands[i] = operand.kind == LIR_SLOT
                      ? (struct lir_operand){LIR_STACK, operand.type, 0, distance}
                      : lir_offset(stack_pointer(emitter), distance);
  }
  if (placed.op == LIR_MOVE) {
    if (lir_same(operands[0], operands[1]))
      return;
    turn_into_access(emitter, &placed);
  }
  const bool may_carry = instruction->op == LIR_MOVE || instruction->op == LIR_EXCHANGE;
  const char *remark = may_carry ? instruction->carries : NULL;
  const size_t start = emitter->out->length;
  emitter->machine->emit(emitter, &placed);
  if (emitter->has_fused && emitter->last_remark)
    remark = remark ? dvt_arena_printf(emitter->function->arena, "%s and %s", emitter->last_remark,
                                       remark)
                    : emitter->last_remark;
  if (remark)
    dvt_emit_remark(emitter, remark);
  if (emitter->has_fused) {
    emitter->has_fused = false;
    emitter->previous = NULL;
    return;
  }

  emitter->last_remark = remark;
  emitter->last_text.start = start;
  emitter->last_text.end = emitter->last_text.marks_end = emitter->out->length;
  for (uint32_t i = 0; i < placed.operand_count; i++)
    emitter->last_operands[i] = operands[i];
  emitter->last = placed;
  emitter->last.operands = emitter->last_operands;
  emitter->previous = &emitter->last;
}

static void put_as(struct lir_emitter *emitter, struct lir_instruction instruction,
                   const struct lir_operand *operands, uint32_t count)
{
  struct lir_operand copy[3];
  for (uint32_t i = 0; i < count; i++)
    copy[i] = operands[i];
  instruction.operands = copy;
  instruction.operand_count = count;
  dvt_expand_put(emitter, &instruction);
}

void dvt_expand_simple(struct lir_emitter *emitter, enum lir_op op, uint32_t def_count,
                       const struct lir_operand *operands, uint32_t count)
{
  put_as(emitter, (struct lir_instruction){.op = op, .def_count = def_count}, operands, count);
}

static void move(struct lir_emitter *emitter, struct lir_operand to, struct lir_operand from)
{
  dvt_expand_simple(emitter, LIR_MOVE, 1, LIR_OPERANDS(to, from));
}

static void add(struct lir_emitter *emitter, struct lir_operand to, struct lir_operand from,
                struct lir_operand added)
{
  dvt_expand_simple(emitter, LIR_ADD, 1, LIR_OPERANDS(to, from, added));
}

static struct lir_operand in_frame(enum lir_type type, int64_t offset)
{
  return (struct lir_operand){LIR_SLOT, type, LIR_SLOT_VFP, offset};
}

/* Sets the register TO to the address OFFSET bytes from the vfp. */
static void point_at(struct lir_emitter *emitter, struct lir_operand to, int64_t offset)
{
  if (offset == emitter->sp)
    move(emitter, to, stack_pointer(emitter));
  else
    add(emitter, to, stack_pointer(emitter), word_constant(emitter, offset - emitter->sp));
}

static void set_sp(struct lir_emitter *emitter, int64_t offset)
{
  point_at(emitter, stack_pointer(emitter), offset);
  dvt_unwind_sp(emitter, offset);
}

static void loop_unless_equal(struct lir_emitter *emitter, struct lir_operand left,
                              struct lir_operand right, struct lir_operand label)
{
  put_as(emitter, (struct lir_instruction){.op = LIR_BRANCH, .condition = LIR_NE},
         LIR_OPERANDS(left, right, label));
}

static struct lir_operand begin_loop(struct lir_emitter *emitter)
{
  const struct lir_operand label = dvt_emit_new_label(emitter);
  dvt_emit_label(emitter, &label);
  return label;
}

static void probe(struct lir_emitter *emitter)
{
  const struct lir_operand any = word_register(emitter, lir_first(emitter->machine->allocatable));
  move(emitter, in_frame(any.type, emitter->sp), any);
  dvt_emit_remark(emitter, "probe the stack");
}

/* Lowers the stack pointer to OFFSET from the vfp. It probes each page on the way, so that no guard
   page is stepped over; in a loop, if there are many pages and SPARE is a register. */
static void descend(struct lir_emitter *emitter, int64_t offset, int spare)
{
  /* Arguments below the stack pointer were written by the caller, and a probe would overwrite them.
   */
  const int64_t inbound = emitter->function->frame.inbound;
  if (inbound <= -LIR_PAGE && emitter->sp > inbound)
    set_sp(emitter, inbound);
  const int64_t pages = (emitter->sp - offset) / LIR_PAGE, most_unrolled = 4;
  if (pages > most_unrolled && spare != LIR_NO_REGISTER) {
    const struct lir_operand end = word_register(emitter, spare), sp = stack_pointer(emitter);
    point_at(emitter, end, emitter->sp - pages * LIR_PAGE);
    emitter->sp -= pages * LIR_PAGE;
    dvt_unwind_base(emitter, spare, emitter->sp);
    const struct lir_operand again = begin_loop(emitter);
    add(emitter, sp, sp, word_constant(emitter, -LIR_PAGE));
    probe(emitter);
    loop_unless_equal(emitter, sp, end, again);
    dvt_unwind_sp(emitter, emitter->sp);
  }
  while (emitter->sp - offset >= LIR_PAGE) {
    set_sp(emitter, emitter->sp - LIR_PAGE);
    probe(emitter);
  }
  set_sp(emitter, offset);
}

void dvt_expand_lower_stack(struct lir_emitter *emitter, const struct lir_instruction *lowering)
{
  const int64_t amount = lowering->operands[0].constant;
  if (lowering->op == LIR_LOWER_STACK)
    descend(emitter, emitter->sp - amount,
            lowering->operand_count > 1 ? (int)lowering->operands[1].number : LIR_NO_REGISTER);
  else if (amount < emitter->sp - emitter->machine->red_zone)
    set_sp(emitter, amount);
}

/* An integer register that the prologue may change, or LIR_NO_REGISTER. */
static int free_on_entry(const struct lir_function *function)
{
  lir_registers free = function->allocatable & ~function->machine->floats & ~function->preserved;
  for (uint32_t i = 0; i < function->entry->count; i++)
    if (function->entry->places[i].kind == LIR_REGISTER)
      free &= ~lir_bit((int)function->entry->places[i].number);
  return lir_first(free);
}

static lir_registers pushed_registers(const struct lir_emitter *emitter)
{
  const struct lir_frame *frame = &emitter->function->frame;
  return frame->pushes ? frame->saved & ~emitter->machine->floats : 0;
}

/* Pushes or pops the registers in SET, which the machine can do at once. */
static void push_or_pop(struct lir_emitter *emitter, enum lir_op op, lir_registers set)
{
  const struct dvt_machine *machine = emitter->machine;
  const int64_t bytes = (int64_t)__builtin_popcountll(set) * machine->word;
  dvt_expand_simple(emitter, op, 0,
                    LIR_OPERANDS(machine->pushes_many ? lir_constant(LIR_I64, (int64_t)set)
                                                      : word_register(emitter, lir_first(set))));
  dvt_unwind_sp(emitter, emitter->sp + (op == LIR_PUSH ? -bytes : bytes));
  dvt_unwind_saved(emitter, emitter->row.saved ^ set);
}

static struct lir_operand save_slot(const struct lir_emitter *emitter, struct lir_operand reg)
{
  return in_frame(reg.type, emitter->function->frame.saved_at[reg.number]);
}

void dvt_expand_prologue(struct lir_emitter *emitter)
{
  const struct lir_frame *frame = &emitter->function->frame;
  const int spare = free_on_entry(emitter->function);
  const lir_registers pushed = pushed_registers(emitter);
  dvt_protection_sign(emitter, true);
  if (pushed)
    descend(emitter, frame->saved_high, spare);
  for (lir_registers rest = pushed, step; rest; rest ^= step) {
    step = emitter->machine->pushes_many ? rest : lir_bit(63 - __builtin_clzll(rest));
    push_or_pop(emitter, LIR_PUSH, step);
  }
  descend(emitter, frame->stable_sp, spare);
  for (lir_registers rest = frame->saved & ~pushed; rest; rest &= rest - 1) {
    const struct lir_operand reg = lir_whole_register(emitter->machine, lir_first(rest));
    move(emitter, save_slot(emitter, reg), reg);
    /* The target may use the link register to reach the next slot, so say at once that it is saved.
     */
    if (frame->is_far)
      dvt_unwind_saved(emitter, emitter->row.saved | lir_bit(lir_first(rest)));
  }
  dvt_unwind_saved(emitter, frame->saved);

  /* The unwind table finds a variadic function's caller from the argument that describes the
     extras. Its register may be reused before the top of the arguments is kept, so it goes in that
     slot. */
  if (frame->extras.kind == LIR_REGISTER &&
      !(emitter->machine->floats >> frame->extras.number & 1)) {
    const struct lir_operand kept = lir_content(frame->kept_top, frame->extras.type);
    move(emitter, kept, frame->extras);
    dvt_unwind_extras(emitter, kept);
  }
}

/* Restores the saved registers, in the reverse of the prologue's order. The stack pointer stays
   where it is, unless MAY_POP. */
static void restore_registers(struct lir_emitter *emitter, bool may_pop)
{
  const struct lir_frame *frame = &emitter->function->frame;
  const lir_registers popped = may_pop ? pushed_registers(emitter) : 0;
  for (lir_registers rest = frame->saved & ~popped; rest;) {
    const struct lir_operand reg = lir_whole_register(emitter->machine, 63 - __builtin_clzll(rest));
    move(emitter, reg, save_slot(emitter, reg));
    rest ^= lir_bit((int)reg.number);
  }
  dvt_unwind_saved(emitter, popped);
  if (popped)
    set_sp(emitter, frame->saved_at[lir_first(popped)]);
  for (lir_registers rest = popped, step; rest; rest ^= step) {
    step = emitter->machine->pushes_many ? rest : lir_bit(lir_first(rest));
    push_or_pop(emitter, LIR_POP, step);
  }
}

void dvt_expand_epilogue(struct lir_emitter *emitter)
{
  restore_registers(emitter, true);
  set_sp(emitter, 0);
  dvt_protection_sign(emitter, false);
}

/* An above-frame function has a frame record above its arguments: its caller's frame pointer, and
   the return address. A return loads both. A tail call leaves the frame pointer at the record. */
static void leave_frame_record(struct lir_emitter *emitter, bool returns)
{
  const struct dvt_machine *machine = emitter->machine;
  const struct lir_frame *frame = &emitter->function->frame;
  const struct lir_operand pointer = word_register(emitter, machine->frame_pointer);
  const int64_t record = frame->return_address - machine->word;
  if (!returns) {
    if (frame->makes_calls)
      point_at(emitter, pointer, record);
    return;
  }
  move(emitter, pointer, in_frame(pointer.type, record));
  dvt_emit_cfi(emitter, "same_value %d", machine->dwarf_numbers[pointer.number]);
  if (machine->link_register == LIR_NO_REGISTER)
    return;
  move(emitter, word_register(emitter, machine->link_register),
       in_frame(pointer.type, frame->return_address));
  dvt_emit_cfi(emitter, "restore %d", machine->dwarf_return_address);
}

void dvt_expand_exit(struct lir_emitter *emitter, const struct lir_instruction *exit, bool framed)
{
  const struct lir_function *function = emitter->function;
  struct lir_transfer *transfer = exit->transfer;
  const bool is_fixed = transfer->exit_sp.kind == LIR_SLOT_ADDRESS;
  const bool above_frame = function->convention->above_frame;
  const bool returns_by_stack = lir_pushed_by_call(emitter->machine) && !above_frame;
  const int64_t exit_sp = function->frame.cfa - transfer->exit_cfa;
  const struct lir_unwind_row before = emitter->row;
  /* The block after this one is likely to want the present row back. */
  const bool remembers = before.saved || above_frame;
  if (remembers)
    dvt_emit_cfi(emitter, "remember_state");

  if (returns_by_stack && is_fixed)
    dvt_unwind_return_address(emitter, in_frame(LIR_I64, exit_sp));
  if (framed)
    restore_registers(emitter, is_fixed);
  if (above_frame)
    leave_frame_record(emitter, exit->op == LIR_RETURN);
  emitter->defeats_shadow_stack |= above_frame;
  if (is_fixed)
    set_sp(emitter, exit_sp);
  /* The CFA is a known distance from the stack pointer until a variadic function pops its extras.
   */
  if (framed)
    dvt_protection_sign(emitter, false);
  if (!is_fixed) {
    move(emitter, stack_pointer(emitter), transfer->exit_sp);
    dvt_unwind_top(emitter, false);
    dvt_unwind_sp(emitter, exit_sp);
    if (returns_by_stack)
      dvt_unwind_return_address(emitter, in_frame(LIR_I64, exit_sp));
  }

  if (exit->op == LIR_RETURN)
    dvt_expand_simple(emitter, LIR_RETURN, 0,
                      LIR_OPERANDS(word_constant(emitter, transfer->popped)));
  else if (transfer->callee.kind == LIR_MEMORY)
    put_as(emitter, (struct lir_instruction){.op = LIR_JUMP, .transfer = transfer},
           LIR_OPERANDS(transfer->callee, exit->operands[0], exit->operands[1]));
  else
    put_as(emitter, (struct lir_instruction){.op = LIR_JUMP, .transfer = transfer},
           LIR_OPERANDS(transfer->callee));
  if (remembers) {
    dvt_emit_cfi(emitter, "restore_state");
    emitter->row = before;
  }
}

/* Builds the frame record, and jumps. The frame pointer is stored first, so that its register can
   then carry the return address to memory. */
static void call_above_frame(struct lir_emitter *emitter, const struct lir_instruction *call)
{
  struct lir_transfer *transfer = call->transfer;
  const struct lir_operand pointer = word_register(emitter, emitter->machine->frame_pointer);
  const int64_t record = emitter->sp + transfer->link_offset;
  const struct lir_operand back = dvt_unit_add_label(emitter->unit, "return");
  move(emitter, in_frame(pointer.type, record), pointer);
  dvt_expand_simple(emitter, LIR_ADDRESS, 1, LIR_OPERANDS(pointer, back, lir_none()));
  move(emitter, in_frame(pointer.type, record + emitter->machine->word), pointer);
  point_at(emitter, pointer, record);
  put_as(emitter, (struct lir_instruction){.op = LIR_JUMP, .transfer = transfer},
         LIR_OPERANDS(transfer->callee));
  /* An unwinder looks just before the label, and must find the row that holds after the call. */
  dvt_emit_row_after_call(emitter, call);
  dvt_expand_simple(emitter, LIR_TRAP, 0, NULL, 0);
  dvt_emit_label(emitter, &back);
  dvt_protection_land_jump(emitter);
  emitter->defeats_shadow_stack = true;
}

void dvt_expand_call(struct lir_emitter *emitter, const struct lir_instruction *call)
{
  const struct lir_transfer *transfer = call->transfer;
  const int link_register = emitter->machine->link_register;
  struct lir_instruction placed = *call;
  placed.names_new_sp = transfer->callee_pops && transfer->popped;
  if (transfer->convention->above_frame)
    call_above_frame(emitter, call);
  else if (placed.names_new_sp && link_register != LIR_NO_REGISTER &&
           !emitter->machine->has_delay_slots) {
    move(emitter, word_register(emitter, link_register), word_constant(emitter, 0));
    dvt_emit_remark(emitter, "tells an unwinder that the arguments are not popped yet");
    dvt_unwind_before_linking(emitter, transfer->popped);
    put_as(emitter, placed, LIR_OPERANDS(transfer->callee));
    dvt_unwind_after_linking(emitter, transfer->popped);
  } else {
    put_as(emitter, placed, LIR_OPERANDS(transfer->callee));
    if (!placed.names_new_sp)
      dvt_emit_row_after_call(emitter, call);
  }
  if (emitter->unit->settings->frame_tables)
    dvt_frame_table_add(emitter, transfer);
  if (transfer->returns_twice)
    dvt_protection_land_jump(emitter);
  set_sp(emitter, emitter->function->frame.stable_sp);
}

void dvt_expand_dispatch(struct lir_emitter *emitter, const struct lir_instruction *dispatch)
{
  put_as(emitter, (struct lir_instruction){.op = LIR_JUMP, .is_dispatch = true}, dispatch->operands,
         1);
}

void dvt_expand_cut(struct lir_emitter *emitter, const struct lir_instruction *cut)
{
  move(emitter, stack_pointer(emitter), cut->operands[1]);
  /* This frame is gone, and the one that receives is described at its own code. */
  dvt_emit_cfi(emitter, "remember_state");
  dvt_emit_cfi(emitter, "undefined %d", emitter->machine->dwarf_return_address);
  dvt_expand_simple(emitter, LIR_JUMP, 0, cut->operands, 1);
  dvt_emit_cfi(emitter, "restore_state");
  emitter->defeats_shadow_stack = true;
}

/* The loop runs from the end of the block down to its start. */
void dvt_expand_copy(struct lir_emitter *emitter, const struct lir_instruction *copy)
{
  const struct lir_operand *operands = copy->operands;
  const struct lir_operand carried = lir_as(copy->width == 8 ? LIR_I64 : LIR_I32, operands[3]);
  const struct lir_operand left = operands[4], address = operands[5];
  const bool clears = operands[1].kind == LIR_CONSTANT;
  if (clears)
    move(emitter, carried, lir_constant(carried.type, 0));
  move(emitter, left, operands[2]);
  const struct lir_operand again = begin_loop(emitter);
  add(emitter, left, left, word_constant(emitter, -(int64_t)copy->width));
  for (int loads = !clears; loads >= 0; loads--) {
    add(emitter, address, operands[loads], left);
    put_as(emitter,
           (struct lir_instruction){.op = loads ? LIR_LOAD : LIR_STORE,
                                    .def_count = (uint32_t)loads,
                                    .width = copy->width},
           LIR_OPERANDS(carried, address, lir_none()));
  }
  loop_unless_equal(emitter, left, word_constant(emitter, 0), again);
}

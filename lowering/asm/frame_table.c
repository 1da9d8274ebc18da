#include "lowering/asm/frame_table.h"

#include "lowering/asm/unwind.h"

static void add_word(struct dvt_text *table, int64_t word)
{
  dvt_text_add(table, ", ");
  dvt_text_add_int(table, word);
}

/* A slot is its distance from the stack pointer, which is even; a register is odd. */
static void add_place(const struct lir_emitter *emitter, struct dvt_text *table,
                      struct lir_operand place)
{
  add_word(table, place.kind == LIR_REGISTER ? place.number * 2 + 1
                                             : lir_slot_offset(emitter, place) - emitter->sp);
}

/* Distances are from the stack pointer as the callee's own entry computes it: for a callee that
   pops, as it will be afterwards; for any other, as it was at the call. */
void dvt_frame_table_add(struct lir_emitter *emitter, const struct lir_transfer *call)
{
  const struct lir_function *function = emitter->function;
  const struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = emitter->machine;
  const struct lir_operand label = dvt_emit_new_label(emitter);
  dvt_emit(emitter, "%y:\n", &label);
  const int64_t sp_now = emitter->sp;
  emitter->sp = frame->stable_sp;

  int64_t return_address = frame->return_address;
  if (frame->kept_return_address.kind != LIR_NONE)
    return_address = lir_slot_offset(emitter, frame->kept_return_address);
  else if (frame->saved & lir_bit(machine->link_register))
    return_address = frame->saved_at[machine->link_register];
  const lir_registers saved = frame->saved & ~machine->floats & ~lir_bit(machine->link_register);
  const bool saves_in_link = function->allocatable != machine->allocatable;
  const bool is_variadic = frame->kept_top.kind != LIR_NONE;

  struct dvt_text *table = &emitter->frame_table;
  dvt_text_add(table, "\t.4byte\t");
  dvt_lir_write_label(table, label.number, NULL);
  dvt_text_add(table, "-.");
  add_word(table, is_variadic ? lir_slot_offset(emitter, frame->kept_top) - emitter->sp + 1
                              : frame->cfa - emitter->sp);
  add_word(table, return_address - emitter->sp);
  add_word(table, call->roots.count + function->pinned_pointers.count);
  add_word(table, __builtin_popcountll(saved) + saves_in_link);
  for (uint32_t i = 0; i < call->roots.count; i++)
    add_place(emitter, table, call->roots.items[i]);
  for (uint32_t i = 0; i < function->pinned_pointers.count; i++)
    add_place(emitter, table, function->pinned_pointers.items[i]);
  for (lir_registers rest = saved; rest; rest &= rest - 1) {
    add_word(table, lir_first(rest));
    add_word(table, frame->saved_at[lir_first(rest)] - emitter->sp);
  }
  if (saves_in_link) {
    add_word(table, machine->frame_pointer);
    add_word(table, frame->return_address - machine->word - emitter->sp);
  }
  dvt_text_add_char(table, '\n');
  emitter->sp = sp_now;
}

void dvt_frame_table_finish(struct lir_emitter *emitter)
{
  if (!emitter->frame_table.length)
    return;
  dvt_emit(emitter, "\n\t.section\tdovetail_frames,\"a\",%%progbits\n\t.balign\t4\n");
  dvt_text_add_bytes(emitter->out, emitter->frame_table.bytes, emitter->frame_table.length);
}

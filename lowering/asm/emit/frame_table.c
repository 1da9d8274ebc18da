/* Stack maps for a collector, which the manual calls frame tables; doc/reference/api/walk.md has
   the format. A table is a run of 32-bit words: a record for each function that calls, followed by
   one for each of its calls. Distances are from the function's stable stack pointer, which is where
   a callee's own record puts the top of its frame, whatever that callee pops or tail-calls. */
#include "lowering/asm/emit/frame_table.h"

#include "dovetail/walk.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/convention/convention.h"

_Static_assert((int)LIR_MAX_REGISTERS <= (int)DVT_WALK_MAX_REGISTERS,
               "released walkers have room for no more registers");

static void add_word(struct lir_emitter *emitter, int64_t word)
{
  dvt_text_add(&emitter->frame_table, ", ");
  dvt_text_add_int(&emitter->frame_table, word);
}

static int64_t slot_offset(const struct lir_function *function, struct lir_operand slot)
{
  return function->slots.items[slot.number].offset + slot.constant;
}

/* OFFSET is from the vfp. */
static void add_distance(struct lir_emitter *emitter, int64_t offset)
{
  add_word(emitter, offset - emitter->function->frame.stable_sp);
}

/* A slot is its distance, which is even; a register is odd. */
static void add_roots(struct lir_emitter *emitter, const struct lir_operand *roots, uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (roots[i].kind == LIR_REGISTER)
      add_word(emitter, roots[i].number * 2 + 1);
    else
      add_distance(emitter, slot_offset(emitter->function, roots[i]));
}

static int64_t return_address_offset(const struct lir_function *function)
{
  const struct lir_frame *frame = &function->frame;
  const lir_registers link = frame->saved & lir_bit(function->machine->link_register);
  if (frame->kept_return_address.kind != LIR_NONE)
    return slot_offset(function, frame->kept_return_address);
  return link ? frame->saved_at[lir_first(link)] : frame->return_address;
}

static void add_frame(struct lir_emitter *emitter)
{
  const struct lir_function *function = emitter->function;
  const struct lir_frame *frame = &function->frame;
  const struct dvt_machine *machine = emitter->machine;
  const lir_registers saved = frame->saved & ~machine->floats & ~lir_bit(machine->link_register);
  /* An above-frame caller stores its frame pointer beside the return address. */
  const bool has_frame_record = function->convention->above_frame;

  dvt_text_add(&emitter->frame_table, "\t.4byte\t0");
  add_distance(emitter, frame->kept_top.kind == LIR_NONE
                            ? frame->cfa
                            : slot_offset(function, frame->kept_top) + 1);
  add_distance(emitter, return_address_offset(function));
  add_word(emitter, function->pinned_pointers.count);
  add_word(emitter, __builtin_popcountll(saved) + has_frame_record);
  add_roots(emitter, function->pinned_pointers.items, function->pinned_pointers.count);
  for (lir_registers rest = saved; rest; rest &= rest - 1) {
    add_word(emitter, lir_first(rest));
    add_distance(emitter, frame->saved_at[lir_first(rest)]);
  }
  if (has_frame_record) {
    add_word(emitter, machine->frame_pointer);
    add_distance(emitter, frame->return_address - machine->word);
  }
  const struct lir_unit *unit = emitter->unit;
  dvt_text_printf(&emitter->frame_table, "\t%s the frame of %s\n", machine->comment,
                  unit->symbols.items[unit->functions[function->source->global.index].entry].label);
}

void dvt_frame_table_add(struct lir_emitter *emitter, const struct lir_transfer *call)
{
  const uint32_t current = emitter->function->source->global.index + 1;
  if (emitter->last_in_frame_table != current)
    add_frame(emitter);
  emitter->last_in_frame_table = current;

  const struct lir_operand label = dvt_emit_new_label(emitter);
  dvt_emit(emitter, "%y:\n", &label);
  dvt_text_add(&emitter->frame_table, "\t.4byte\t");
  dvt_lir_write_label(&emitter->frame_table, label.number, NULL);
  dvt_text_add(&emitter->frame_table, "-.");
  add_word(emitter, call->roots.count);
  add_roots(emitter, call->roots.items, call->roots.count);
  dvt_text_add_char(&emitter->frame_table, '\n');
}

/* The linker gathers notes into a segment, which a program can find in itself and in each library
   with no symbol, constructor or run-time relocation. The note reads the same at either of ELF's
   two alignments. It has the larger, so that mold puts no note of the smaller before it. */
void dvt_frame_table_finish(struct lir_emitter *emitter)
{
  if (!emitter->frame_table.length)
    return;
  dvt_emit(emitter, "\n\t.section\t.rodata.dovetail.frames,\"a\",%%progbits\n\t.balign\t4\n"
                    ".Lframes:\n");
  dvt_text_add_bytes(emitter->out, emitter->frame_table.bytes, emitter->frame_table.length);
  dvt_emit(emitter,
           ".Lframes_end:\n\t.section\t.note.dovetail.frames,\"a\",%%note\n\t.balign\t8\n"
           "\t.4byte\t%d, 8, %d\n\t.asciz\t\"%s\"\n\t.balign\t4\n"
           "\t.4byte\t.Lframes-.\n\t.4byte\t.Lframes_end-.\n",
           (int)sizeof DVT_WALK_NOTE_NAME,
           dvt_protection_signs(emitter) ? DVT_WALK_VERSION_SIGNED : DVT_WALK_VERSION,
           DVT_WALK_NOTE_NAME);
}

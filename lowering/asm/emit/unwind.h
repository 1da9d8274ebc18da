/* Unwind tables, as .cfi directives that hold at every instruction.

   The canonical frame address (CFA) is the stack pointer as it will be once the function has
   returned and popped what it pops. No tail call changes that, however the arguments grow. */
#ifndef DVT_LOWERING_ASM_EMIT_UNWIND_H
#define DVT_LOWERING_ASM_EMIT_UNWIND_H

#include "lowering/asm/emit/emitter.h"

void dvt_unwind_begin(struct lir_emitter *emitter);
/* Sets the row for the start of a block. The block before it in the text may have left any other.
 */
void dvt_unwind_enter(struct lir_emitter *emitter, bool framed, bool is_first);

/* Each of these follows the instruction that made it true. */
void dvt_unwind_sp(struct lir_emitter *emitter, int64_t sp);
/* For a while the row counts from the register BASE, which points OFFSET bytes from the vfp. */
void dvt_unwind_base(struct lir_emitter *emitter, int base, int64_t offset);
void dvt_unwind_saved(struct lir_emitter *emitter, lir_registers saved);
void dvt_unwind_signed(struct lir_emitter *emitter, bool is_signed);
/* PLACE is a register or a slot. */
void dvt_unwind_return_address(struct lir_emitter *emitter, struct lir_operand place);
/* Whether a variadic function has stored the top of its arguments in its kept_top slot. */
void dvt_unwind_top(struct lir_emitter *emitter, bool is_kept);
/* Until then, says that the argument which describes the extras is in PLACE. */
void dvt_unwind_extras(struct lir_emitter *emitter, struct lir_operand place);

/* These go before and after a call that names_new_sp, on a machine with a link register. That
   register must hold 0 beforehand. */
void dvt_unwind_before_linking(struct lir_emitter *emitter, int64_t popped);
void dvt_unwind_after_linking(struct lir_emitter *emitter, int64_t popped);

/* Whether the function is variadic, and its table gives the kept top of its arguments as the CFA.
   Before version 1.7, nongnu libunwind takes the CFA for the caller's stack pointer whatever the
   table says of that register. This form costs a whole row at each change of the stack pointer.
   It is not used with a link register, which may be signed with the CFA before the top is known. */
static inline bool lir_loads_cfa(const struct lir_emitter *emitter)
{
  return emitter->function->frame.kept_top.kind != LIR_NONE && lir_pushed_by_call(emitter->machine);
}

/* Where a slot operand is, from the vfp. */
static inline int64_t lir_slot_offset(const struct lir_emitter *emitter, struct lir_operand slot)
{
  return slot.constant + (slot.number == LIR_SLOT_SP
                              ? emitter->sp
                              : emitter->function->slots.items[slot.number].offset);
}

#endif

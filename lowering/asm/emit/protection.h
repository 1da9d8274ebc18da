/* Control-flow protection: landing pads for indirect branches (x86's IBT, AArch64's BTI), guarded
   return addresses (SHSTK, PAC), and the ELF note that tells the linker which an object keeps. */
#ifndef DVT_LOWERING_ASM_EMIT_PROTECTION_H
#define DVT_LOWERING_ASM_EMIT_PROTECTION_H

#include "lowering/asm/emit/emitter.h"

enum lir_landing {
  LIR_LANDING_CALL, /* a function's entry, which calls and tail calls reach */
  LIR_LANDING_JUMP  /* a place inside a function */
};

/* What a machine has. */
struct lir_protection {
  /* The type of the GNU property whose bit 0 claims landing pads, and bit 1 guarded returns. */
  uint32_t property;
  void (*write_landing_pad)(struct lir_emitter *emitter, enum lir_landing landing);
  bool dispatches_untracked; /* a jump that is_dispatch needs no landing pad */

  /* Signs the link register, or authenticates it, with the CFA as the modifier: that is what
     unwinders use, and no tail call changes it. NULL on a machine that has a shadow stack. */
  void (*write_signing)(struct lir_emitter *emitter, bool authenticates, int64_t sp_to_cfa);
  const char *signing_directive; /* what follows ".cfi_" to say that the link register changed */
};

/* Whether the settings ask for landing pads, and for signed return addresses, on a machine that has
   them. */
bool dvt_protection_lands(const struct lir_emitter *emitter);
bool dvt_protection_signs(const struct lir_emitter *emitter);

/* Whether the current function's return address is signed while the function has its frame. */
static inline bool lir_signs_link(const struct lir_emitter *emitter)
{
  return (emitter->function->frame.saved & lir_bit(emitter->machine->link_register)) &&
         dvt_protection_signs(emitter);
}

/* Notes the functions that FUNCTION names other than as the callee of a call. With landing pads,
   every function must come here before any is written. */
void dvt_protection_note_addresses(struct lir_emitter *emitter,
                                   const struct dvt_function *function);

/* Each of these writes nothing unless it is needed. */
void dvt_protection_enter_function(struct lir_emitter *emitter);
void dvt_protection_land_jump(struct lir_emitter *emitter);
/* Puts the link register in that state, if the function saves it. */
void dvt_protection_sign(struct lir_emitter *emitter, bool is_signed);
void dvt_protection_write_note(struct lir_emitter *emitter);

#endif

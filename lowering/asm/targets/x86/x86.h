/* x86-64 and i686. They share their register numbers and their instructions. */
#ifndef DVT_LOWERING_ASM_TARGETS_X86_X86_H
#define DVT_LOWERING_ASM_TARGETS_X86_X86_H

#include "lowering/asm/machine.h"

enum x86_register {
  X86_AX,
  X86_CX,
  X86_DX,
  X86_SI,
  X86_DI,
  X86_R8,
  X86_R11 = X86_R8 + 3,
  X86_BX,
  X86_BP,
  X86_R12,
  X86_SP = X86_R12 + 4,
  X86_XMM0,
  X86_ST0 = X86_XMM0 + 16,
  X86_REGISTER_COUNT
};

extern const struct dvt_machine dvt_x86_64_machine, dvt_i686_machine;

/* emit.c */
extern const struct lir_protection dvt_x86_protection;
void dvt_x86_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction);

/* operands.c */
void dvt_x86_write_operand(struct lir_emitter *emitter, const struct lir_operand *value);
void dvt_x86_write_address(struct lir_emitter *emitter, const struct lir_operand *base);

#endif

/* RV64GC. Registers 0 to 31 are x0 to x31, and f0 to f31 follow. */
#ifndef DVT_LOWERING_ASM_TARGETS_RISCV_RISCV_H
#define DVT_LOWERING_ASM_TARGETS_RISCV_RISCV_H

#include "lowering/asm/machine.h"

enum riscv_register {
  RISCV_RA = 1,
  RISCV_SP,
  RISCV_SCRATCH = 6, /* t1, the emitter's own, which the assembler's far jumps use too */
  RISCV_F0 = 32
};

extern const struct dvt_machine dvt_riscv64_machine;

#endif

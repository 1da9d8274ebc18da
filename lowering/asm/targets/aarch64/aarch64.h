/* AArch64. Registers 0 to 30 are x0 to x30, and v0 to v31 follow the stack pointer. */
#ifndef DVT_LOWERING_ASM_TARGETS_AARCH64_AARCH64_H
#define DVT_LOWERING_ASM_TARGETS_AARCH64_AARCH64_H

#include "lowering/asm/machine.h"

enum aarch64_register {
  AARCH64_SCRATCH = 16, /* the emitter's own. Veneers and the PLT clobber it, and x17. */
  AARCH64_LR = 30,
  AARCH64_SP,
  AARCH64_V0,
  AARCH64_V31 = AARCH64_V0 + 31
};

extern const struct dvt_machine dvt_aarch64_machine;

#endif

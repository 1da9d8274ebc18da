/* ARMv7-A in ARM state, with VFPv3-D16. Registers 0 to 15 are the core ones, and d0 to d15 follow.
   An f32 is held in the low half of a d register. */
#ifndef DVT_LOWERING_ASM_TARGETS_ARM_ARM_H
#define DVT_LOWERING_ASM_TARGETS_ARM_ARM_H

#include "lowering/asm/machine.h"

enum arm_register { ARM_FP = 11, ARM_IP, ARM_SP, ARM_LR, ARM_PC, ARM_D0, ARM_D7 = ARM_D0 + 7 };

extern const struct dvt_machine dvt_arm_machine;

/* emit.c */
void dvt_arm_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction);
void dvt_arm_write_operand(struct lir_emitter *emitter, const struct lir_operand *value);
void dvt_arm_write_list(struct lir_emitter *emitter, const char *directive,
                        lir_registers registers);

/* Whether CONSTANT is eight bits, rotated by an even amount. */
static inline bool arm_is_immediate(int64_t constant)
{
  uint32_t bits = (uint32_t)constant;
  for (int turns = 0; turns < 16 && bits > UINT8_MAX; turns++)
    bits = bits << 2 | bits >> 30;
  return bits <= UINT8_MAX;
}

/* Halfwords and signed bytes have an encoding of their own, with eight bits of displacement and no
   shift for an index. */
static inline bool arm_has_short_offset(const struct lir_instruction *access)
{
  return access->width == 2 || (access->width == 1 && access->is_signed);
}

/* Whether a load or a store can hold its displacement. */
static inline bool arm_reaches(const struct lir_instruction *access)
{
  const int64_t offset = access->operands[1].constant, size = offset < 0 ? -offset : offset;
  if (lir_is_float(access->operands[0].type))
    return size < 1024 && size % 4 == 0;
  return size < (arm_has_short_offset(access) ? 256 : 4096);
}

#endif

/* ARMv8.0-A. Registers 0 to 30 are x0 to x30, and v0 to v31 follow the stack pointer. */
#ifndef DVT_LOWERING_ASM_TARGETS_AARCH64_AARCH64_H
#define DVT_LOWERING_ASM_TARGETS_AARCH64_AARCH64_H

#include "lowering/asm/machine.h"

enum aarch64_register {
  AARCH64_SCRATCH = 16, /* the emitter's own. Veneers and the PLT clobber it, and x17. */
  AARCH64_SECOND_SCRATCH,
  AARCH64_LR = 30,
  AARCH64_SP,
  AARCH64_V0,
  AARCH64_V31 = AARCH64_V0 + 31
};

extern const struct dvt_machine dvt_aarch64_machine;

/* emit.c */
extern const struct lir_protection dvt_aarch64_protection;
void dvt_aarch64_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction);
void dvt_aarch64_write_operand(struct lir_emitter *emitter, const struct lir_operand *value);

/* memory.c */
void dvt_aarch64_load_constant(struct lir_emitter *emitter, struct lir_operand to,
                               int64_t constant);
/* A sum with a constant of any size. It may change the scratch register. */
void dvt_aarch64_add(struct lir_emitter *emitter, struct lir_operand to, struct lir_operand from,
                     int64_t constant);
void dvt_aarch64_take_address(struct lir_emitter *emitter, const struct lir_operand *operands);
/* LIR_LOAD and LIR_STORE; and LIR_VECTOR_COPY and LIR_VECTOR_FILL. */
void dvt_aarch64_access(struct lir_emitter *emitter, const struct lir_instruction *instruction);
void dvt_aarch64_move_block(struct lir_emitter *emitter, const struct lir_instruction *instruction);

/* A sum takes twelve bits, which may be shifted left by twelve. */
static inline bool aarch64_is_addable(int64_t constant)
{
  const uint64_t size = constant < 0 ? 0 - (uint64_t)constant : (uint64_t)constant;
  return size < 4096 || (size % 4096 == 0 && size >> 24 == 0);
}

/* A logical instruction takes a rotated run of ones, repeated across the register. */
static inline bool aarch64_is_bitmask(struct lir_operand constant)
{
  uint64_t bits = (uint64_t)constant.constant;
  if (constant.type == LIR_I32)
    bits = bits << 32 | (uint32_t)bits;
  unsigned period = 64;
  while (period > 2 && (bits >> period / 2 | bits << (64 - period / 2)) == bits)
    period /= 2;
  const unsigned edges = (unsigned)__builtin_popcountll(bits ^ (bits >> 1 | bits << 63));
  return edges == 2 * 64 / period;
}

/* Where only a register will do, a constant is zero. */
static inline struct lir_operand aarch64_or_zero_register(struct lir_operand value)
{
  return value.kind == LIR_CONSTANT ? lir_as(value.type, lir_none()) : value;
}

/* The letter that names WIDTH bytes in a mnemonic. */
static inline const char *aarch64_size_letter(unsigned width)
{
  return width == 1 ? "b" : width == 2 ? "h" : "w";
}

#endif

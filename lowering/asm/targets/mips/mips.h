/* MIPS32 release 2 with the o32 ABI, in both byte orders.

   Code finds the GOT from the program counter, and keeps it in any register. So a function asks
   nothing of t9 or gp on entry, and a call within a module is a plain branch. Any other call goes
   through t9, as C's functions need. No caller expects gp to survive a call. */
#ifndef DVT_LOWERING_ASM_TARGETS_MIPS_MIPS_H
#define DVT_LOWERING_ASM_TARGETS_MIPS_MIPS_H

#include "lowering/asm/emit/listing.h"

enum mips_register {
  MIPS_V0,
  MIPS_A0 = MIPS_V0 + 2,
  MIPS_T0 = MIPS_A0 + 4,
  MIPS_S0 = MIPS_T0 + 10,
  MIPS_AT = MIPS_S0 + 9, /* scratch, within the sequence for one low instruction */
  MIPS_GP,               /* a second, for the few that need it */
  MIPS_SP,
  MIPS_RA,
  MIPS_ZERO,
  MIPS_F0 = 32, /* then f2, f4 and so on: FPXX code has no use of the odd ones */
  MIPS_F18 = MIPS_F0 + 9,
  MIPS_REGISTER_COUNT = MIPS_F0 + 16,
  /* What else an instruction in the listing may read or write. */
  MIPS_FLOAT_FLAG = MIPS_REGISTER_COUNT,
  MIPS_HI_AND_LO,
  MIPS_MEMORY
};

extern const struct dvt_machine dvt_mips_machine;

static inline bool mips_is_short(int64_t constant)
{
  return constant == (int16_t)constant;
}

/* emit.c. It puts a nop in every delay slot. */
extern const struct lir_operand dvt_mips_scratch, dvt_mips_second_scratch, dvt_mips_link;
void dvt_mips_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction);
void dvt_mips_write_operand(struct lir_emitter *emitter, const struct lir_operand *value);

/* A sum with a constant of any size. It may change the scratch register. */
void dvt_mips_add(struct lir_emitter *emitter, const struct lir_operand *to,
                  const struct lir_operand *from, int64_t constant);

/* memory.c */
void dvt_mips_find_got(struct lir_emitter *emitter, const struct lir_operand *to);
void dvt_mips_take_address(struct lir_emitter *emitter, const struct lir_operand *to,
                           const struct lir_operand *base);
/* LIR_LOAD and LIR_STORE. */
void dvt_mips_access(struct lir_emitter *emitter, const struct lir_instruction *access);

/* relax.c */
extern const struct lir_reach dvt_mips_reach;
/* The first writes an instruction that leaves in ra the address past the next instruction. Unless
   ra is saved in the frame, the scratch register holds its value until the second. */
void dvt_mips_begin_reading_pc(struct lir_emitter *emitter, bool link_is_saved);
void dvt_mips_end_reading_pc(struct lir_emitter *emitter, bool link_is_saved);

/* delay_slots.c */
void dvt_mips_fill_delay_slots(struct lir_listing *listing);

#endif

/* The Alpha, as the 21064 has it: no byte or word accesses, no division, and no moves between
   integer and float registers.

   Code finds the GOT from the program counter, and keeps it in any register. So a function asks
   nothing of pv or gp on entry, and a call within a module is a plain branch. Any other call goes
   through pv, as C's functions need.

   A C caller reloads gp after a call. The linker drops that reload only for a callee that is marked
   by .prologue, or whose very first instruction starts loading gp. Ours never are, so they may
   leave any gp behind, and may tail-call into another library. */
#ifndef DVT_LOWERING_ASM_TARGETS_ALPHA_ALPHA_H
#define DVT_LOWERING_ASM_TARGETS_ALPHA_ALPHA_H

#include "lowering/asm/emit/listing.h"

/* In the order of allocation, so r9-r15 and f2-f9 come late. */
enum alpha_register {
  ALPHA_R0,
  ALPHA_R16 = ALPHA_R0 + 9,
  ALPHA_R23 = ALPHA_R16 + 7,
  ALPHA_R24,
  ALPHA_R25,
  ALPHA_PV,
  ALPHA_R9,
  ALPHA_RA = ALPHA_R9 + 7,
  ALPHA_AT, /* scratch, within the sequence for one low instruction */
  ALPHA_GP, /* a second, for the few that need it */
  ALPHA_SP,
  ALPHA_ZERO,
  ALPHA_F0,
  ALPHA_F10 = ALPHA_F0 + 2,
  ALPHA_F2 = ALPHA_F10 + 20,
  ALPHA_F30 = ALPHA_F2 + 8, /* scratch */
  ALPHA_REGISTER_COUNT
};

typedef const struct lir_operand alpha_operand;

extern const struct dvt_machine dvt_alpha_machine;

static inline bool alpha_is_short(int64_t constant)
{
  return constant == (int16_t)constant;
}

/* What an operate instruction takes in place of its second register. */
static inline bool alpha_is_literal(int64_t constant)
{
  return constant == (uint8_t)constant;
}

static inline bool alpha_is_unaligned(const struct lir_instruction *access)
{
  return access->is_unaligned && access->width > 1;
}

/* The literal of a zapnot that keeps the same bits as MASK, or -1 if it cuts a byte. */
int dvt_alpha_whole_bytes(int64_t mask);

/* emit.c */
extern alpha_operand dvt_alpha_scratch, dvt_alpha_second_scratch, dvt_alpha_zero;
extern const struct lir_reach dvt_alpha_reach;
void dvt_alpha_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction);
void dvt_alpha_write_operand(struct lir_emitter *emitter, alpha_operand *value);
void dvt_alpha_extend(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                      unsigned width, bool is_signed);

/* memory.c */
/* A sum of 64 bits. It may change the second scratch register. */
void dvt_alpha_add(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                   int64_t constant);
void dvt_alpha_find_got(struct lir_emitter *emitter, alpha_operand *to);
/* LIR_ADDRESS, LIR_LOAD and LIR_STORE. */
void dvt_alpha_access(struct lir_emitter *emitter, const struct lir_instruction *access);

/* floats.c */
/* Arithmetic and conversions, where either the result or the operands are floats. */
void dvt_alpha_compute_float(struct lir_emitter *emitter,
                             const struct lir_instruction *instruction);
/* Leaves f30 zero unless the condition holds. It is LIR_FEQ, LIR_FLT or LIR_FLE. */
void dvt_alpha_compare_floats(struct lir_emitter *emitter, enum lir_condition condition,
                              alpha_operand *pair);

#endif

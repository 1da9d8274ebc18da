/* What the files that write x86 instructions share. The syntax is AT&T's: the source comes first.
 */
#ifndef DVT_LOWERING_ASM_TARGETS_X86_EMIT_H
#define DVT_LOWERING_ASM_TARGETS_X86_EMIT_H

#include "lowering/asm/emit/emitter.h"
#include "lowering/asm/targets/x86/x86.h"

typedef const struct lir_operand operand;

/* The sizes of integer that no lir_type has, for an operand that is about to be written. */
enum { X86_BYTE = LIR_F64 + 1, X86_HALF };

static inline struct lir_operand x86_sized(struct lir_operand value, unsigned bytes)
{
  value.type = bytes == 1 ? X86_BYTE : bytes == 2 ? X86_HALF : bytes == 4 ? LIR_I32 : LIR_I64;
  return value;
}

/* The end of a mnemonic that works on VALUE. */
static inline const char *x86_suffix(struct lir_operand value)
{
  static const char *const suffixes[] = {"l", "q", "ss", "sd", "b", "w"};
  return suffixes[value.type];
}

/* operands.c. The first writes NAME FROM, TO at TO's size. The second leaves the flags alone. */
void dvt_x86_binary(struct lir_emitter *emitter, const char *name, operand from, operand to);
void dvt_x86_move(struct lir_emitter *emitter, operand from, operand to);

/* arithmetic.c */
void dvt_x86_emit_arithmetic(struct lir_emitter *emitter,
                             const struct lir_instruction *instruction);
/* Whether the zero and sign flags describe the result of INSTRUCTION once it has run. */
bool dvt_x86_sets_result_flags(const struct lir_instruction *instruction);

/* conditions.c: LIR_SET, LIR_SELECT and LIR_BRANCH */
void dvt_x86_emit_conditional(struct lir_emitter *emitter,
                              const struct lir_instruction *instruction);

#endif

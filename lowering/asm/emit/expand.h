/* The pseudo-instructions, which shared code expands into simpler ones: all that moves the stack
   pointer, and block copies. */
#ifndef DVT_LOWERING_ASM_EMIT_EXPAND_H
#define DVT_LOWERING_ASM_EMIT_EXPAND_H

#include "lowering/asm/emit/emitter.h"

/* Hands one instruction to the target, with its slots as distances from the stack pointer. */
void dvt_expand_put(struct lir_emitter *emitter, const struct lir_instruction *instruction);
/* The same for an instruction that has nothing but an operation and up to three operands. */
void dvt_expand_simple(struct lir_emitter *emitter, enum lir_op op, uint32_t def_count,
                       const struct lir_operand *operands, uint32_t count);

void dvt_expand_prologue(struct lir_emitter *emitter);
void dvt_expand_epilogue(struct lir_emitter *emitter);
/* Each takes the instruction that it is named for. An exit is LIR_TAIL or LIR_RETURN, and
   dvt_expand_lower_stack takes LIR_COVER too. */
void dvt_expand_call(struct lir_emitter *emitter, const struct lir_instruction *call);
void dvt_expand_exit(struct lir_emitter *emitter, const struct lir_instruction *exit, bool framed);
void dvt_expand_lower_stack(struct lir_emitter *emitter, const struct lir_instruction *lowering);
void dvt_expand_dispatch(struct lir_emitter *emitter, const struct lir_instruction *dispatch);
void dvt_expand_cut(struct lir_emitter *emitter, const struct lir_instruction *cut);
void dvt_expand_copy(struct lir_emitter *emitter, const struct lir_instruction *copy);

#endif

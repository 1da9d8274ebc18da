/* The allocator's walk, for one instruction. NEXT_USES has an entry for each operand: when its
   value is next used, after this instruction. */
#ifndef DVT_LOWERING_ASM_REGALLOC_REWRITE_H
#define DVT_LOWERING_ASM_REGALLOC_REWRITE_H

#include "lowering/asm/regalloc/state.h"

/* For an instruction that works on registers. */
void dvt_rewrite_operands(struct lir_register_state *state, struct lir_instruction instruction,
                          const uint32_t *next_uses);

/* For an entry, a call, a tail call or a return. */
void dvt_rewrite_transfer(struct lir_register_state *state, struct lir_instruction instruction,
                          const uint32_t *next_uses);

/* The registers that a shuffle may use freely, unless they hold something. */
static inline lir_registers lir_spare_registers(const struct lir_register_state *state,
                                                lir_registers shunned)
{
  const struct lir_function *function = state->function;
  return function->allocatable & ~shunned & (~function->preserved | state->used);
}

#endif

/* Register allocation, in three steps.

   lives.c and coalesce.c find where each value is live, and merge those that a copy joins.
   homes.c gives each value a home for the whole function: a register, or else a frame slot.
   assign.c walks the code and puts values in registers. A value is at home wherever paths meet;
   in between it may stay where it arrived, step aside for a call, or be cached in a spare
   register. So live ranges are split where it pays, and the walk cannot fail. */
#ifndef DVT_LOWERING_ASM_REGALLOC_ALLOCATE_H
#define DVT_LOWERING_ASM_REGALLOC_ALLOCATE_H

#include "lowering/asm/machine.h"

/* Whether INSTRUCTION puts operand 1, a number or a fixed address, in a register and needs no other
   register to do so. Repeating one is as good as keeping its result. */
static inline bool lir_is_constant(const struct dvt_machine *machine,
                                   const struct lir_instruction *instruction)
{
  const struct lir_operand *operands = instruction->operands;
  if (instruction->op == LIR_MOVE)
    return operands[1].kind == LIR_CONSTANT;
  if (instruction->op != LIR_ADDRESS || instruction->operand_count != 3 ||
      operands[2].kind != LIR_NONE ||
      (operands[1].kind != LIR_SYMBOL &&
       (operands[1].kind != LIR_SLOT_ADDRESS || operands[1].number == LIR_SLOT_SP)))
    return false;
  const struct lir_constraints constraints = dvt_lir_constraints(machine, instruction);
  return !constraints.clobbers && !constraints.temporaries && !constraints.scratch_slot;
}

/* Replaces every value with a register or a slot, and every parallel copy with moves. */
void dvt_allocate_registers(struct lir_function *function);

#endif

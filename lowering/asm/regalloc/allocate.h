/* Register allocation: priority-based assignment for the function and again for each loop, and a
   forward walk that rewrites the code, as in second-chance binpacking.

   1. intervals.c finds each value's live interval and spill weight. coalesce.c merges values that
      a copy joins.
   2. assign.c assigns each interval a register, or leaves it in memory.
   3. allocate.c walks the blocks, and repeats step 2 on entering a loop. The assignment is only a
      preference: a value may stay where it arrived, be stored around a call, or be loaded into a
      spare register. That is how live ranges are split, and why the walk cannot fail.
   4. edges.c adds moves where the two ends of an edge disagree on a value's location.

   doc/internals/regalloc.md has the design. */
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
  struct lir_constraints constraints;
  dvt_lir_constrain(machine, instruction, &constraints);
  return !constraints.clobbers && !constraints.temporaries && !constraints.scratch_slot;
}

/* Replaces every value with a register or a slot, and every parallel copy with moves. */
void dvt_allocate_registers(struct lir_function *function);

#endif

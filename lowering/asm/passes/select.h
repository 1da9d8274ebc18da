/* Instruction selection: fits the low IR to the forms that the machine has. */
#ifndef DVT_LOWERING_ASM_PASSES_SELECT_H
#define DVT_LOWERING_ASM_PASSES_SELECT_H

#include "lowering/asm/lir.h"

/* Folds comparisons into branches and selects, and arithmetic into addresses; then puts in
   registers the constants that the machine cannot take. Works on webs, and keeps liveness true. */
void dvt_select_instructions(struct lir_function *function);

#endif

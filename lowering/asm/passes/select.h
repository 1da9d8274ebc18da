/* Instruction selection: fits the low IR to the forms that the machine has. */
#ifndef DVT_LOWERING_ASM_PASSES_SELECT_H
#define DVT_LOWERING_ASM_PASSES_SELECT_H

#include "lowering/asm/lir.h"

/* Folds comparisons into branches and selects, arithmetic into addresses, and loads into their
   users; drops needless extensions; then puts in registers the constants that the machine cannot
   take. The values must have been renumbered into live ranges. The live-in sets stay true. */
void dvt_select_instructions(struct lir_function *function);

#endif

/* The report on a module's tail calls, read from the instructions that are about to be written. */
#ifndef DVT_LOWERING_ASM_EXPLAIN_H
#define DVT_LOWERING_ASM_EXPLAIN_H

#include "lowering/asm/unit.h"

/* For a function whose frame is laid out and wrapped. */
void dvt_explain_function(const struct lir_function *function);

#endif

/* Padded conventions: a function's caller leaves room for the arguments of any function that it can
   reach by tail calls. That takes a view of the whole program. */
#ifndef DVT_LOWERING_ASM_PADDING_H
#define DVT_LOWERING_ASM_PADDING_H

#include "lowering/asm/unit.h"

/* Sets the unit's padded sizes. False once it has recorded an error. */
bool dvt_padding_find(struct lir_unit *unit);

#endif

/* What the rest of the library may ask of the assembly back end, besides dvt_asm_compile. */
#ifndef DVT_LOWERING_ASM_ASM_H
#define DVT_LOWERING_ASM_ASM_H

#include <stdbool.h>

/* Whether NAME is a pass over the low IR, which settings->dump_after may name. */
bool dvt_asm_has_pass(const char *name);

#endif

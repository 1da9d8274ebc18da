/* Lowering: from the IR to the low IR, one function at a time. */
#ifndef DVT_LOWERING_ASM_LOWER_LOWER_H
#define DVT_LOWERING_ASM_LOWER_LOWER_H

#include "lowering/asm/unit.h"

/* Returns SOURCE, in ARENA; or NULL, once it has recorded why some call cannot be made. */
struct lir_function *dvt_lower(struct lir_unit *unit, struct dvt_arena *arena,
                               const struct dvt_function *source);

#endif

/* Emission: the last pass, which writes allocated functions and the module's data as assembly. */
#ifndef DVT_LOWERING_ASM_EMIT_EMIT_H
#define DVT_LOWERING_ASM_EMIT_EMIT_H

#include "lowering/asm/emit/emitter.h"

/* emit.c */
void dvt_emit_function(struct lir_emitter *emitter, const struct lir_function *function);
/* Follows the last function: finishes the code, and writes the sections that describe it. */
void dvt_emit_code_end(struct lir_emitter *emitter);

/* sections.c: what comes before the functions and after them, and around each symbol. */
void dvt_emit_unit_begin(struct lir_emitter *emitter, struct lir_unit *unit);
void dvt_emit_unit_end(struct lir_emitter *emitter);
void dvt_emit_function_head(struct lir_emitter *emitter);
void dvt_emit_function_foot(struct lir_emitter *emitter);

#endif

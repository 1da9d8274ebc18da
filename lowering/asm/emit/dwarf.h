/* Debugging information: functions, their parameters and locals, and the types of those. */
#ifndef DVT_LOWERING_ASM_EMIT_DWARF_H
#define DVT_LOWERING_ASM_EMIT_DWARF_H

#include "lowering/asm/emit/emitter.h"

/* Under -g, these mark three points of each function: its first instruction, the first at which
   its variables are in their slots, and its end. The second is optional. */
void dvt_dwarf_begin_function(struct lir_emitter *emitter);
void dvt_dwarf_end_prologue(struct lir_emitter *emitter);
void dvt_dwarf_end_function(struct lir_emitter *emitter);

/* Writes the sections, if any function has been described. */
void dvt_dwarf_finish(struct lir_emitter *emitter);

#endif

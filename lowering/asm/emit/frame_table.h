/* Frame tables: for each call, where its frame keeps pointers. dovetail/walk.h reads them, and
   doc/reference/api/walk.md gives the format. */
#ifndef DVT_LOWERING_ASM_EMIT_FRAME_TABLE_H
#define DVT_LOWERING_ASM_EMIT_FRAME_TABLE_H

#include "lowering/asm/emit/emitter.h"

/* Adds an entry for the call that returns to this point of the text. */
void dvt_frame_table_add(struct lir_emitter *emitter, const struct lir_transfer *call);
/* Writes the module's entries, if it has any. */
void dvt_frame_table_finish(struct lir_emitter *emitter);

#endif

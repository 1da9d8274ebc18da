/* Where code came from in the source: the line table under -g, and source lines as comments. */
#ifndef DVT_LOWERING_ASM_EMIT_LINES_H
#define DVT_LOWERING_ASM_EMIT_LINES_H

#include "lowering/asm/emit/emitter.h"

static inline bool lir_is_located(const dvt_location *where)
{
  return where && where->file && where->file[0] && where->line;
}

/* Marks what follows as coming from WHERE, which may be NULL. ENDS_PROLOGUE says that a breakpoint
   on the function belongs here. */
void dvt_lines_mark(struct lir_emitter *emitter, const dvt_location *where, bool ends_prologue);
/* The number of FILE in the line table. The first use of a file writes a directive. */
int dvt_lines_file(struct lir_emitter *emitter, const char *file);

#endif

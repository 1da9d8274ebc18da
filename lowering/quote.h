/* Users' text as it may stand in an assembly comment, and source lines quoted that way. */
#ifndef DVT_LOWERING_QUOTE_H
#define DVT_LOWERING_QUOTE_H

#include "support/context.h"
#include "support/names.h"

/* Remembers the files that it has read. Start one as `{.arena = arena}`. */
struct dvt_quoter {
  struct dvt_arena *arena;
  struct dvt_names files;
};

/* These need a guard. */

/* Adds LENGTH bytes of the string TEXT to OUT, with '?' for any that could end a line comment. */
void dvt_quote_text(struct dvt_text *out, const char *text, size_t length);
/* "file:line: text", safe in the same way; or just "file:line", if there is no such line to be
   read. WHERE has a file and a line. */
const char *dvt_quote_line(struct dvt_quoter *quoter, dvt_location where);

#endif

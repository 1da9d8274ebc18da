/* Changes to the assembly text that GCC wrote, for what libgccjit has no way to ask. These need a
   guard. */
#ifndef DVT_LOWERING_GCCJIT_MODULE_TEXT_H
#define DVT_LOWERING_GCCJIT_MODULE_TEXT_H

#include "support/names.h"
#include "support/text.h"

/* Makes GCC's debugging information say what the module does. DISGUISES leads from the name that
   GCC was given for a function to the function's own. */
void dvt_gccjit_mend_debugging(struct dvt_text *assembly, const struct dvt_names *disguises);

/* Adds BYTES, LENGTH of them, as the inside of one of the assembler's strings. */
void dvt_gccjit_add_escaped(struct dvt_text *text, const char *bytes, size_t length);

/* Quotes, at each .loc directive that starts a new line of source, that line in a comment. Unless
   KEEPS_DEBUG, the directives and the debugging sections go. */
void dvt_gccjit_quote_source(struct dvt_text *assembly, bool keeps_debug);

#endif

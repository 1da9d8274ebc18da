/* The back ends' reports, formatted. Every function here needs a guard. */
#ifndef DVT_LOWERING_EXPLAIN_EXPLAIN_H
#define DVT_LOWERING_EXPLAIN_EXPLAIN_H

#include "lowering/compile.h"

void dvt_explain_as_text(struct dvt_text *out, const dvt_code *code);
void dvt_explain_as_dot(struct dvt_text *out, const dvt_code *code);
void dvt_explain_as_json(struct dvt_text *out, const dvt_code *code);

/* Draws the two frames of TAIL side by side, with equal addresses on the same line. */
void dvt_explain_frames(struct dvt_text *out, const struct dvt_reported_tail *tail);

/* One word for FORM. Tools match on these. */
const char *dvt_tail_form_name(enum dvt_tail_form form);

/* TEXT as valid UTF-8 on one line: control characters and stray bytes become \xHH. NULL is "". */
const char *dvt_printable(struct dvt_arena *arena, const char *text);
/* The length of the printable character at TEXT, or 0 if there is none. */
size_t dvt_printable_length(const char *text);
/* How many characters printable TEXT has. */
size_t dvt_printable_width(const char *text);
/* Adds printable TEXT, and spaces up to WIDTH. */
void dvt_add_padded(struct dvt_text *out, const char *text, size_t width);

#endif

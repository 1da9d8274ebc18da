/* Input files, however people saved them. Every reader of text starts here, so that all of them
   take the same encodings, and errors can quote any of them. */
#ifndef DVT_SUPPORT_SOURCE_H
#define DVT_SUPPORT_SOURCE_H

#include "support/context.h"

enum { DVT_MAX_SOURCE_SIZE = 256 << 20 };

/* It lives as long as its context. Use NAME itself as the file of a location. */
struct dvt_source {
  const char *name;
  const char *text; /* UTF-8 with no byte-order mark. A NUL follows it, and it may hold others. */
  size_t length;
  const struct dvt_source *older;
};

/* These need no guard, and return NULL after recording an error. UTF-16 and UTF-32 are known by
   their byte-order marks. Lines end in LF or CRLF: a file that has only CRs gets LFs instead. */
const struct dvt_source *dvt_source_from_bytes(dvt_context *ctx, const char *name,
                                               const char *bytes, size_t length);
const struct dvt_source *dvt_source_from_stream(dvt_context *ctx, const char *name, FILE *stream);
const struct dvt_source *dvt_source_from_file(dvt_context *ctx, const char *path);

/* The source whose name is this very string; failing that, the newest so named; or NULL. */
const struct dvt_source *dvt_source_find(const dvt_context *ctx, const char *name);

/* The length of the character at TEXT, whose number goes to *CODE; or 0 if it is not UTF-8. */
size_t dvt_utf8_decode(const char *text, uint32_t *code);

#endif

/* The inside of a context, and how the library reports an error. */
#ifndef DVT_SUPPORT_CONTEXT_H
#define DVT_SUPPORT_CONTEXT_H

#include "dovetail/context.h"
#include "support/arena.h"
#include "support/text.h"

enum { DVT_MAX_ERRORS_SHOWN = 20 };

/* Something that the context must let go of when it is released: a loaded library, say. */
struct dvt_cleanup {
  void (*run)(struct dvt_cleanup *cleanup);
  struct dvt_cleanup *next;
};

struct dvt_diagnostic {
  dvt_location where;
  const char *message;
  const struct dvt_source *source; /* the text of where.file, or NULL */
  size_t serial;
};

struct dvt_context {
  struct dvt_arena *arena; /* for what lives as long as the context */
  struct dvt_arena *newest_arena;
  uint64_t arenas_made;
  struct dvt_guard *guard;
  struct dvt_cleanup *cleanups;       /* run newest first */
  struct dvt_convention *conventions; /* the lowering's list of those registered */
  const struct dvt_source *sources;   /* newest first */
  DVT_VECTOR(struct dvt_diagnostic) errors;
  size_t lost_errors; /* those after the last in ERRORS: memory ran out */
};

/* Records an error: "what, and what to do", with no full stop. Needs no guard, and returns even
   when memory has run out. */
void dvt_error(dvt_context *ctx, dvt_location where, const char *format, ...) DVT_PRINTF(3, 4);
void dvt_verror(dvt_context *ctx, dvt_location where, const char *format, va_list arguments)
    DVT_PRINTF(3, 0);
void dvt_error_out_of_memory(dvt_context *ctx);

/* Puts the errors from number FIRST on, which are all in one file, in the order of their places. */
void dvt_errors_sort(dvt_context *ctx, size_t first);
/* Whether there are more errors from number FIRST on than anyone will be shown. */
bool dvt_errors_suffice(const dvt_context *ctx, size_t first);

#define DVT_NOWHERE ((dvt_location){0})

#endif

/* The inside of a context, and how the library reports an error. */
#ifndef DVT_IR_CONTEXT_H
#define DVT_IR_CONTEXT_H

#include "dovetail/context.h"
#include "ir/arena.h"
#include "ir/text.h"

/* Something that the context must let go of when it is released: a loaded library, say. */
struct dvt_cleanup {
  void (*run)(struct dvt_cleanup *cleanup);
  struct dvt_cleanup *next;
};

struct dvt_context {
  struct dvt_arena *arena; /* for what lives as long as the context */
  struct dvt_arena *newest_arena;
  uint64_t arenas_made;
  struct dvt_guard *guard;
  struct dvt_cleanup *cleanups;       /* run newest first */
  struct dvt_convention *conventions; /* the lowering's list of those registered */
};

/* Records an error: "what, and what to do", with no full stop. Needs no guard, and returns even
   when memory has run out. */
void dvt_error(dvt_context *ctx, dvt_location where, const char *format, ...) DVT_PRINTF(3, 4);
void dvt_error_out_of_memory(dvt_context *ctx);

#define DVT_NOWHERE ((dvt_location){0})

#endif

/* A growing string in an arena. Every function here needs a guard. */
#ifndef DVT_SUPPORT_TEXT_H
#define DVT_SUPPORT_TEXT_H

#include "support/arena.h"

#include <stdarg.h>

/* Start one as `struct dvt_text text = {.arena = arena}`. */
struct dvt_text {
  struct dvt_arena *arena;
  char *bytes; /* ends in a NUL, once anything is added */
  size_t length, capacity;
};

#define DVT_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Makes room for MORE bytes and a NUL, and returns where they go. The room is zeroed. */
char *dvt_text_reserve(struct dvt_text *text, size_t more);
void dvt_text_add_bytes(struct dvt_text *text, const char *bytes, size_t length);
void dvt_text_add(struct dvt_text *text, const char *string);
void dvt_text_add_char(struct dvt_text *text, char c);
void dvt_text_add_int(struct dvt_text *text, int64_t value);
void dvt_text_printf(struct dvt_text *text, const char *format, ...) DVT_PRINTF(2, 3);
void dvt_text_vprintf(struct dvt_text *text, const char *format, va_list arguments)
    DVT_PRINTF(2, 0);
/* Never NULL. */
const char *dvt_text_string(const struct dvt_text *text);

char *dvt_arena_printf(struct dvt_arena *arena, const char *format, ...) DVT_PRINTF(2, 3);

#endif

/* The context: it owns every object made with it, and keeps the errors.

   A function that fails records an error here and returns NULL or false. One that is given the
   NULL of an earlier failure fails quietly, so a front end need only check once. A context is
   used by one thread at a time; different contexts share nothing. */
#ifndef DOVETAIL_CONTEXT_H
#define DOVETAIL_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Every installed header wraps its declarations in these two. */
#ifdef __cplusplus
#define DVT_BEGIN_API                                                                              \
  _Pragma("GCC visibility push(default)") extern "C"                                               \
  {
#define DVT_END_API                                                                                \
  }                                                                                                \
  _Pragma("GCC visibility pop")
#else
#define DVT_BEGIN_API _Pragma("GCC visibility push(default)")
#define DVT_END_API _Pragma("GCC visibility pop")
#endif

DVT_BEGIN_API

typedef struct dvt_context dvt_context;

/* A place in a source file. Lines and columns count from 1; all zeros is no place. */
typedef struct dvt_location {
  const char *file;
  uint32_t line, column;
} dvt_location;

/* NULL when memory runs out. */
dvt_context *dvt_context_new(void);
void dvt_context_release(dvt_context *ctx);

/* Errors are numbered from 0. Past the last, the message is NULL and the location is no place.
   Strings live as long as the context. */
size_t dvt_context_error_count(const dvt_context *ctx);
const char *dvt_context_error_message(const dvt_context *ctx, size_t index);
dvt_location dvt_context_error_location(const dvt_context *ctx, size_t index);

/* Renders one error as "file:line:column: error: message", then its source line and a caret if the
   source is known. Like snprintf, it cuts the text to fit SIZE, and returns the whole length. */
size_t dvt_context_format_error(const dvt_context *ctx, size_t index, bool colour, char *buffer,
                                size_t size);
/* Renders the first twenty errors, and says if there are more. A NULL context ran out of memory. */
void dvt_context_print_errors(const dvt_context *ctx, FILE *stream, bool colour);
/* Forgets the errors. Objects that failed stay failed. */
void dvt_context_clear_errors(dvt_context *ctx);

/* For a front end's own errors: records one, and gives the text of the file NAME for errors to
   quote. The text may be UTF-8, or UTF-16 or UTF-32 with a byte-order mark. What comes back is the
   context's copy, in UTF-8 with no mark and ending in a NUL. */
void dvt_context_add_error(dvt_context *ctx, dvt_location where, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
const char *dvt_context_add_source(dvt_context *ctx, const char *name, const char *text,
                                   size_t length);
/* The same, with the text read from STREAM, or if that is NULL, from the file NAME. The copy's
   length goes to *LENGTH, unless that is NULL. */
const char *dvt_context_read_source(dvt_context *ctx, const char *name, FILE *stream,
                                    size_t *length);

/* The candidate that WORD is most likely a misspelling of, or NULL if none is near. */
const char *dvt_spelling_suggest(const char *word, size_t count, const char *const *candidates);

DVT_END_API

#endif

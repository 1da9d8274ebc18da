/* The context: it owns every object made with it, and keeps the errors.

   A function that fails records an error here and returns NULL or false. One that is given the
   NULL of an earlier failure fails quietly, so a front end need only check once. A context is
   used by one thread at a time; different contexts share nothing. */
#ifndef DOVETAIL_CONTEXT_H
#define DOVETAIL_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every installed header wraps its declarations in these two. */
#ifdef __cplusplus
#define DVT_BEGIN_API _Pragma("GCC visibility push(default)") extern "C" {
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

size_t dvt_context_error_count(const dvt_context *ctx);

DVT_END_API

#endif

/* Memory: arenas that are freed whole, growable arrays in them, and the guard that turns a
   failed allocation into an error on the context.

   Code that runs under a guard never checks an allocation:

     struct dvt_guard guard;
     if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
       return false;                 // the error is recorded, and the guard is already ended
     work(ctx);
     dvt_guard_end(&guard);

   Arenas made under a guard are freed if it is left that way, so such code holds no other
   resource while it allocates. It runs in the default floating-point modes and the "C" locale,
   whatever the caller has set. */
#ifndef DVT_SUPPORT_ARENA_H
#define DVT_SUPPORT_ARENA_H

#include "support/environment.h"

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct dvt_context;
struct dvt_arena;
struct dvt_chunk;

struct dvt_guard {
  jmp_buf landing;
  struct dvt_context *ctx;
  struct dvt_guard *outer;
  uint64_t first_arena;           /* the serial number of the first arena made under this guard */
  struct dvt_chunk *spare;        /* in the outermost guard: freed memory, kept for other arenas */
  struct dvt_environment callers; /* kept by the outermost guard */
};

struct dvt_guard *dvt_guard_begin(struct dvt_context *ctx, struct dvt_guard *guard);
void dvt_guard_end(struct dvt_guard *guard);

/* Leaves through the innermost guard. The caller has recorded why on the context. */
_Noreturn void dvt_guard_escape(struct dvt_context *ctx);

/* An arena lives until it is freed, or its context is. Needs a guard. */
struct dvt_arena *dvt_arena_new(struct dvt_context *ctx);
/* The same with no guard: NULL, with the error recorded, when memory runs out. */
struct dvt_arena *dvt_arena_try_new(struct dvt_context *ctx);
void dvt_arena_free(struct dvt_arena *arena);
/* Forgets every object, but keeps memory for the next ones. */
void dvt_arena_reset(struct dvt_arena *arena);
struct dvt_context *dvt_arena_context(const struct dvt_arena *arena);

/* Zeroed room for COUNT objects of SIZE bytes, aligned to 8. Needs a guard. */
void *dvt_arena_alloc(struct dvt_arena *arena, size_t count, size_t size);
/* The same with no guard: NULL, with the error recorded, when memory runs out. */
void *dvt_arena_try(struct dvt_arena *arena, size_t count, size_t size);
void *dvt_arena_copy(struct dvt_arena *arena, const void *objects, size_t count, size_t size);
char *dvt_arena_string(struct dvt_arena *arena, const char *text);
/* Moves an array of *CAPACITY objects to a larger one. For DVT_PUSH. */
void *dvt_arena_grow(struct dvt_arena *arena, const void *items, uint32_t *capacity, size_t size);

#define DVT_NEW(arena, T) ((T *)dvt_arena_alloc(arena, 1, sizeof(T)))
#define DVT_ARRAY(arena, T, count) ((T *)dvt_arena_alloc(arena, count, sizeof(T)))
#define DVT_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* A growable array. All zeros is the empty one. */
#define DVT_VECTOR(T)                                                                              \
  struct {                                                                                         \
    T *items;                                                                                      \
    uint32_t count, capacity;                                                                      \
  }

/* Appends an item, which must not read VECTOR. Pointers to earlier items become stale. */
#define DVT_PUSH(arena, vector, ...)                                                               \
  do {                                                                                             \
    if ((vector).count == (vector).capacity)                                                       \
      (vector).items =                                                                             \
          dvt_arena_grow(arena, (vector).items, &(vector).capacity, sizeof *(vector).items);       \
    (vector).items[(vector).count] = (__VA_ARGS__);                                                \
    (vector).count++;                                                                              \
  } while (0)

#endif

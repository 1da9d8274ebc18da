/* Region allocation: an arena is a list of zeroed chunks, and a cursor in the newest. Chunks double
   in size up to a limit, and a large object gets a chunk of its own.

   Fresh pages cost a large module more than any pass does. So chunks of a huge page or more are
   mapped directly, in huge pages, and those that are freed under a guard are kept for other arenas
   until the outermost guard ends. */
#include "support/arena.h"

#include "support/context.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { GRAIN = 8, FIRST_CHUNK = 4096, LARGEST_SMALL_CHUNK = 256 << 10, HUGE_PAGE = 2 << 20 };

struct dvt_chunk {
  struct dvt_chunk *older;
  size_t size;   /* of BYTES */
  size_t mapped; /* the length of its mapping, or 0 if it came from calloc */
  _Alignas(GRAIN) char bytes[];
};

struct dvt_arena {
  struct dvt_context *ctx;
  struct dvt_arena *older, *newer;
  uint64_t serial;
  struct dvt_chunk *chunks; /* the cursor is in the first */
  struct dvt_chunk *large;
  char *cursor;
  size_t room; /* from the cursor to the end of its chunk; a multiple of GRAIN */
};

struct dvt_guard *dvt_guard_begin(struct dvt_context *ctx, struct dvt_guard *guard)
{
  guard->ctx = ctx;
  guard->outer = ctx->guard;
  guard->spare = NULL;
  guard->first_arena = ctx->arenas_made;
  ctx->guard = guard;
  if (!guard->outer)
    dvt_environment_enter(&guard->callers);
  return guard;
}

void dvt_guard_end(struct dvt_guard *guard)
{
  guard->ctx->guard = guard->outer;
  while (guard->spare) {
    struct dvt_chunk *chunk = guard->spare;
    guard->spare = chunk->older;
    munmap(chunk, chunk->mapped);
  }
  if (!guard->outer)
    dvt_environment_leave(&guard->callers);
}

_Noreturn void dvt_guard_escape(struct dvt_context *ctx)
{
  struct dvt_guard *guard = ctx->guard;
  for (struct dvt_arena *arena = ctx->newest_arena, *older;
       arena && arena->serial >= guard->first_arena; arena = older) {
    older = arena->older;
    dvt_arena_free(arena);
  }
  dvt_guard_end(guard);
  longjmp(guard->landing, 1);
}

struct dvt_arena *dvt_arena_try_new(struct dvt_context *ctx)
{
  struct dvt_arena *arena = calloc(1, sizeof *arena);
  if (!arena) {
    dvt_error_out_of_memory(ctx);
    return NULL;
  }
  arena->ctx = ctx;
  arena->serial = ctx->arenas_made++;
  arena->older = ctx->newest_arena;
  if (arena->older)
    arena->older->newer = arena;
  ctx->newest_arena = arena;
  return arena;
}

struct dvt_arena *dvt_arena_new(struct dvt_context *ctx)
{
  struct dvt_arena *arena = dvt_arena_try_new(ctx);
  if (!arena)
    dvt_guard_escape(ctx);
  return arena;
}

/* The list of spare mappings, or NULL outside any guard. */
static struct dvt_chunk **spare_chunks(const struct dvt_context *ctx)
{
  struct dvt_guard *guard = ctx->guard;
  while (guard && guard->outer)
    guard = guard->outer;
  return guard ? &guard->spare : NULL;
}

static void free_chunks(const struct dvt_context *ctx, struct dvt_chunk *chunk)
{
  for (struct dvt_chunk *older; chunk; chunk = older) {
    struct dvt_chunk **spare = chunk->mapped ? spare_chunks(ctx) : NULL;
    older = chunk->older;
    if (spare) {
      chunk->older = *spare;
      *spare = chunk;
    } else if (chunk->mapped)
      munmap(chunk, chunk->mapped);
    else
      free(chunk);
  }
}

void dvt_arena_free(struct dvt_arena *arena)
{
  if (!arena)
    return;
  if (arena->older)
    arena->older->newer = arena->newer;
  if (arena->newer)
    arena->newer->older = arena->older;
  else
    arena->ctx->newest_arena = arena->older;
  free_chunks(arena->ctx, arena->chunks);
  free_chunks(arena->ctx, arena->large);
  free(arena);
}

void dvt_arena_reset(struct dvt_arena *arena)
{
  free_chunks(arena->ctx, arena->large);
  arena->large = NULL;
  if (arena->chunks) {
    free_chunks(arena->ctx, arena->chunks->older);
    arena->chunks->older = NULL;
    arena->cursor = memset(arena->chunks->bytes, 0, arena->chunks->size - arena->room);
    arena->room = arena->chunks->size;
  }
}

struct dvt_context *dvt_arena_context(const struct dvt_arena *arena)
{
  return arena->ctx;
}

/* Takes LENGTH bytes from the end of the smallest spare mapping that has them, or returns NULL. */
static struct dvt_chunk *take_spare(struct dvt_chunk **spare, size_t length)
{
  struct dvt_chunk **best = NULL;
  for (; spare && *spare && !(best && (*best)->mapped == length); spare = &(*spare)->older)
    if ((*spare)->mapped >= length && (!best || (*spare)->mapped < (*best)->mapped))
      best = spare;
  if (!best)
    return NULL;
  struct dvt_chunk *chunk = *best;
  chunk->mapped -= length;
  if (!chunk->mapped)
    *best = chunk->older;
  return (struct dvt_chunk *)((char *)chunk + chunk->mapped);
}

/* Maps LENGTH bytes that start at a huge page's boundary, or returns NULL. */
static struct dvt_chunk *map_chunk(size_t length)
{
  char *mapping =
      mmap(NULL, length + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED)
    return NULL;
  const size_t before = -(uintptr_t)mapping % HUGE_PAGE;
  if (before)
    munmap(mapping, before);
  munmap(mapping + before + length, HUGE_PAGE - before);
  (void)madvise(mapping + before, length, MADV_HUGEPAGE);
  return (struct dvt_chunk *)(mapping + before);
}

/* The very largest chunks may be sparse, and are left to calloc. */
static struct dvt_chunk *allocate_chunk(const struct dvt_context *ctx, size_t size)
{
  const size_t whole = sizeof(struct dvt_chunk) + size;
  if (whole < HUGE_PAGE / 2 || whole > 32 * (size_t)HUGE_PAGE)
    return calloc(1, whole);
  const size_t length = (whole + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
  struct dvt_chunk *chunk = take_spare(spare_chunks(ctx), length);
  chunk = chunk ? memset(chunk, 0, whole) : map_chunk(length);
  if (chunk)
    chunk->mapped = length;
  return chunk;
}

static char *add_chunk(struct dvt_arena *arena, struct dvt_chunk **list, size_t size)
{
  struct dvt_chunk *chunk = allocate_chunk(arena->ctx, size);
  if (!chunk) {
    dvt_error_out_of_memory(arena->ctx);
    return NULL;
  }
  chunk->older = *list;
  chunk->size = size;
  *list = chunk;
  return chunk->bytes;
}

/* BYTES fit in the arena's room. */
static void *take(struct dvt_arena *arena, size_t bytes)
{
  char *object = arena->cursor;
  bytes = (bytes + GRAIN - 1) & ~(size_t)(GRAIN - 1);
  arena->cursor += bytes;
  arena->room -= bytes;
  return object;
}

void *dvt_arena_try(struct dvt_arena *arena, size_t count, size_t size)
{
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
    dvt_error_out_of_memory(arena->ctx);
    return NULL;
  }
  if (!arena->chunks || bytes > arena->room) {
    if (bytes > HUGE_PAGE / 4)
      return add_chunk(arena, &arena->large, bytes);
    size_t next = arena->chunks ? arena->chunks->size : FIRST_CHUNK / 2;
    do
      next = next < LARGEST_SMALL_CHUNK ? next * 2 : HUGE_PAGE - sizeof(struct dvt_chunk);
    while (next < bytes);
    if (!add_chunk(arena, &arena->chunks, next))
      return NULL;
    arena->cursor = arena->chunks->bytes;
    arena->room = next;
  }
  return take(arena, bytes);
}

/* Kept out of line, so that the usual case in allocate needs no frame. */
__attribute__((noinline)) static void *try_or_escape(struct dvt_arena *arena, size_t count,
                                                     size_t size)
{
  void *object = dvt_arena_try(arena, count, size);
  if (!object)
    dvt_guard_escape(arena->ctx);
  return object;
}

static inline void *allocate(struct dvt_arena *arena, size_t count, size_t size)
{
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes >= arena->room)
    return try_or_escape(arena, count, size);
  return take(arena, bytes);
}

void *dvt_arena_alloc(struct dvt_arena *arena, size_t count, size_t size)
{
  return allocate(arena, count, size);
}

void *dvt_arena_copy(struct dvt_arena *arena, const void *objects, size_t count, size_t size)
{
  void *copy = allocate(arena, count, size);
  return count ? memcpy(copy, objects, count * size) : copy;
}

char *dvt_arena_string(struct dvt_arena *arena, const char *text)
{
  return dvt_arena_copy(arena, text, strlen(text) + 1, 1);
}

void *dvt_arena_grow(struct dvt_arena *arena, const void *items, uint32_t *capacity, size_t size)
{
  if (*capacity > UINT32_MAX / 2) {
    dvt_error_out_of_memory(arena->ctx);
    dvt_guard_escape(arena->ctx);
  }
  const uint32_t larger = *capacity ? *capacity * 2 : 4;
  void *moved = allocate(arena, larger, size);
  if (*capacity)
    memcpy(moved, items, *capacity * size);
  *capacity = larger;
  return moved;
}

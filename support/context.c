/* A context's life, and its list of errors. Recording an error must work when memory has run out,
   so one that cannot be stored is still counted, and reads "out of memory". */
#include "support/context.h"

#include "support/source.h"

#include <stdlib.h>
#include <string.h>

dvt_context *dvt_context_new(void)
{
  dvt_context *ctx = calloc(1, sizeof *ctx);
  if (!ctx)
    return NULL;
  ctx->arena = dvt_arena_try_new(ctx);
  if (!ctx->arena) {
    free(ctx);
    return NULL;
  }
  return ctx;
}

void dvt_context_release(dvt_context *ctx)
{
  if (!ctx)
    return;
  while (ctx->cleanups) {
    struct dvt_cleanup *cleanup = ctx->cleanups;
    ctx->cleanups = cleanup->next;
    cleanup->run(cleanup);
  }
  while (ctx->newest_arena)
    dvt_arena_free(ctx->newest_arena);
  free(ctx);
}

void dvt_error_out_of_memory(dvt_context *ctx)
{
  ctx->lost_errors++;
}

static bool make_room_for_error(dvt_context *ctx)
{
  if (ctx->errors.count < ctx->errors.capacity)
    return true;
  const uint32_t capacity = ctx->errors.capacity * 2 + 7;
  struct dvt_diagnostic *items = dvt_arena_try(ctx->arena, capacity, sizeof *items);
  if (!items)
    return false;
  if (ctx->errors.count)
    memcpy(items, ctx->errors.items, ctx->errors.count * sizeof *items);
  ctx->errors.items = items;
  ctx->errors.capacity = capacity;
  return true;
}

void dvt_verror(dvt_context *ctx, dvt_location where, const char *format, va_list arguments)
{
  va_list again;
  va_copy(again, arguments);
  const int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  const size_t message_size = length < 0 ? 1 : (size_t)length + 1;
  const size_t file_size = where.file ? strlen(where.file) + 1 : 0;
  if (!make_room_for_error(ctx))
    return;
  char *message = dvt_arena_try(ctx->arena, message_size + file_size, 1);
  if (!message)
    return;
  (void)vsnprintf(message, message_size, format, arguments);

  struct dvt_diagnostic error = {.where = where, .message = message, .serial = ctx->errors.count};
  if (where.file) {
    error.source = dvt_source_find(ctx, where.file);
    error.where.file = memcpy(message + message_size, where.file, file_size);
  }
  ctx->errors.items[ctx->errors.count++] = error;
}

void dvt_error(dvt_context *ctx, dvt_location where, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  dvt_verror(ctx, where, format, arguments);
  va_end(arguments);
}

void dvt_context_add_error(dvt_context *ctx, dvt_location where, const char *format, ...)
{
  if (!ctx)
    return;
  va_list arguments;
  va_start(arguments, format);
  dvt_verror(ctx, where, format, arguments);
  va_end(arguments);
}

size_t dvt_context_error_count(const dvt_context *ctx)
{
  return ctx ? ctx->errors.count + ctx->lost_errors : 1;
}

const char *dvt_context_error_message(const dvt_context *ctx, size_t index)
{
  if (ctx && index < ctx->errors.count)
    return ctx->errors.items[index].message;
  return index < dvt_context_error_count(ctx) ? "out of memory" : NULL;
}

dvt_location dvt_context_error_location(const dvt_context *ctx, size_t index)
{
  return ctx && index < ctx->errors.count ? ctx->errors.items[index].where : DVT_NOWHERE;
}

void dvt_context_clear_errors(dvt_context *ctx)
{
  if (ctx) {
    ctx->errors.count = 0;
    ctx->lost_errors = 0;
  }
}

bool dvt_errors_suffice(const dvt_context *ctx, size_t first)
{
  return dvt_context_error_count(ctx) - first > DVT_MAX_ERRORS_SHOWN;
}

static int compare_places(const void *left_error, const void *right_error)
{
  const struct dvt_diagnostic *left = left_error, *right = right_error;
  if (left->where.line != right->where.line)
    return left->where.line < right->where.line ? -1 : 1;
  if (left->where.column != right->where.column)
    return left->where.column < right->where.column ? -1 : 1;
  return left->serial < right->serial ? -1 : 1;
}

void dvt_errors_sort(dvt_context *ctx, size_t first)
{
  if (first < ctx->errors.count)
    qsort(ctx->errors.items + first, ctx->errors.count - first, sizeof *ctx->errors.items,
          compare_places);
}

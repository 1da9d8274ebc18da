/* Shows errors to people:

     sum.dvt:7:18: error: %ac is never assigned; did you mean %acc?
         7 |   i64 %acc = add %ac, %n
           |                  ^

   Nothing here allocates, and no byte of the user's can reach a terminal as a control code. */
#include "support/context.h"
#include "support/source.h"

#include <inttypes.h>
#include <string.h>

/* Of a long line, this many characters are quoted on each side of the caret. */
enum { REACH = 100 };

/* Either a stream or a buffer. */
struct sink {
  FILE *stream;
  char *buffer;
  size_t size, length;
  bool colour;
};

static void put_bytes(struct sink *sink, const char *bytes, size_t length)
{
  if (sink->stream) {
    (void)fwrite(bytes, 1, length, sink->stream);
  } else if (sink->length + 1 < sink->size) {
    const size_t room = sink->size - sink->length - 1, taken = length < room ? length : room;
    memcpy(sink->buffer + sink->length, bytes, taken);
    sink->buffer[sink->length + taken] = '\0';
  }
  sink->length += length;
}

static void put(struct sink *sink, const char *string)
{
  put_bytes(sink, string, strlen(string));
}

static void put_style(struct sink *sink, const char *escape)
{
  if (sink->colour)
    put(sink, escape);
}

static const char *next_character(const char *text)
{
  uint32_t code;
  const size_t length = dvt_utf8_decode(text, &code);
  return text + (length ? length : 1);
}

static void put_harmless(struct sink *sink, const char *text, const char *end)
{
  const char *pending = text;
  while (text < end) {
    uint32_t code;
    const size_t length = dvt_utf8_decode(text, &code);
    if (length && (code == '\t' || code == '\n' || (code >= ' ' && code < 0x7f) || code >= 0xa0)) {
      text += length;
      continue;
    }
    put_bytes(sink, pending, (size_t)(text - pending));
    put(sink, "?");
    pending = text = next_character(text);
  }
  put_bytes(sink, pending, (size_t)(text - pending));
}

static const char *find_line(const struct dvt_source *source, uint32_t line)
{
  const char *start = source->text, *end = source->text + source->length;
  for (; line > 1; line--) {
    start = memchr(start, '\n', (size_t)(end - start));
    if (!start)
      return NULL;
    start++;
  }
  return start;
}

static const char *skip_characters(const char *text, const char *end, uint32_t count)
{
  for (; count && text < end; count--)
    text = next_character(text);
  return text;
}

static void put_excerpt(struct sink *sink, const struct dvt_source *source, dvt_location where)
{
  const char *line = find_line(source, where.line);
  if (!line)
    return;
  const char *end = memchr(line, '\n', (size_t)(source->text + source->length - line));
  if (!end)
    end = source->text + source->length;
  if (end > line && end[-1] == '\r')
    end--;
  const uint32_t before = where.column ? where.column - 1 : 0;
  const char *caret = skip_characters(line, end, before);
  const char *first = skip_characters(line, caret, before > REACH ? before - REACH : 0);
  const char *last = skip_characters(caret, end, REACH);

  char margin[32];
  const int width = snprintf(margin, sizeof margin, "%5" PRIu32 " | ", where.line);
  put(sink, margin);
  put(sink, first > line ? "..." : "");
  put_harmless(sink, first, last);
  put(sink, last < end ? "...\n" : "\n");
  if (!where.column)
    return;
  memset(margin, ' ', (size_t)width - 2);
  put(sink, margin);
  put(sink, first > line ? "   " : "");
  for (; first < caret; first = next_character(first))
    put(sink, *first == '\t' ? "\t" : " ");
  put_style(sink, "\033[1;32m");
  put(sink, "^");
  put_style(sink, "\033[0m");
  put(sink, "\n");
}

static void put_number(struct sink *sink, uint32_t number)
{
  char digits[16];
  (void)snprintf(digits, sizeof digits, "%" PRIu32 ":", number);
  put(sink, digits);
}

static void put_error(struct sink *sink, const dvt_context *ctx, size_t index)
{
  const dvt_location where = dvt_context_error_location(ctx, index);
  const char *message = dvt_context_error_message(ctx, index);
  const char *file = where.file ? where.file : "dovetail";
  put_style(sink, "\033[1m");
  put_harmless(sink, file, file + strlen(file));
  put(sink, ":");
  if (where.line)
    put_number(sink, where.line);
  if (where.line && where.column)
    put_number(sink, where.column);
  put(sink, " ");
  put_style(sink, "\033[1;31m");
  put(sink, "error:");
  put_style(sink, "\033[0m");
  put(sink, " ");
  put_harmless(sink, message, message + strlen(message));
  put(sink, "\n");
  if (where.line && ctx->errors.items[index].source)
    put_excerpt(sink, ctx->errors.items[index].source, where);
}

size_t dvt_context_format_error(const dvt_context *ctx, size_t index, bool colour, char *buffer,
                                size_t size)
{
  struct sink sink = {.buffer = buffer, .size = buffer ? size : 0, .colour = colour};
  if (buffer && size)
    buffer[0] = '\0';
  if (index < dvt_context_error_count(ctx))
    put_error(&sink, ctx, index);
  return sink.length;
}

void dvt_context_print_errors(const dvt_context *ctx, FILE *stream, bool colour)
{
  struct sink sink = {.stream = stream, .colour = colour};
  const size_t stored = ctx ? ctx->errors.count : 0;
  for (size_t i = 0; i < stored && i < DVT_MAX_ERRORS_SHOWN; i++)
    put_error(&sink, ctx, i);
  if (stored > DVT_MAX_ERRORS_SHOWN)
    put(&sink, "dovetail: too many errors; the rest are not shown\n");
  if (dvt_context_error_count(ctx) > stored)
    put_error(&sink, ctx, stored);
}

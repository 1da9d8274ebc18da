/* A string buffer that doubles as it grows. */
#include "support/text.h"

#include <stdio.h>
#include <string.h>

char *dvt_text_reserve(struct dvt_text *text, size_t more)
{
  if (text->capacity - text->length <= more) {
    const size_t capacity = text->length * 2 + more + 32;
    char *bytes = dvt_arena_alloc(text->arena, capacity, 1);
    if (text->length)
      memcpy(bytes, text->bytes, text->length);
    text->bytes = bytes;
    text->capacity = capacity;
  }
  return text->bytes + text->length;
}

void dvt_text_add_bytes(struct dvt_text *text, const char *bytes, size_t length)
{
  char *end = dvt_text_reserve(text, length);
  if (length)
    memcpy(end, bytes, length);
  end[length] = '\0';
  text->length += length;
}

void dvt_text_add(struct dvt_text *text, const char *string)
{
  dvt_text_add_bytes(text, string, strlen(string));
}

void dvt_text_add_char(struct dvt_text *text, char c)
{
  char *end = dvt_text_reserve(text, 1);
  end[0] = c;
  end[1] = '\0';
  text->length++;
}

void dvt_text_add_int(struct dvt_text *text, int64_t value)
{
  char digits[24];
  char *first = digits + sizeof digits;
  uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
  do
    *--first = (char)('0' + rest % 10);
  while (rest /= 10);
  if (value < 0)
    *--first = '-';
  dvt_text_add_bytes(text, first, (size_t)(digits + sizeof digits - first));
}

void dvt_text_vprintf(struct dvt_text *text, const char *format, va_list arguments)
{
  va_list again;
  va_copy(again, arguments);
  const int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  if (length < 0)
    return;
  char *end = dvt_text_reserve(text, (size_t)length);
  (void)vsnprintf(end, (size_t)length + 1, format, arguments);
  text->length += (size_t)length;
}

void dvt_text_printf(struct dvt_text *text, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(text, format, arguments);
  va_end(arguments);
}

const char *dvt_text_string(const struct dvt_text *text)
{
  return text->bytes ? text->bytes : "";
}

char *dvt_arena_printf(struct dvt_arena *arena, const char *format, ...)
{
  struct dvt_text text = {.arena = arena};
  dvt_text_add(&text, "");
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&text, format, arguments);
  va_end(arguments);
  return text.bytes;
}

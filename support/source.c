/* Reading an input file whole, and converting UTF-16 and UTF-32 to UTF-8. */
#include "support/source.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

struct encoding {
  const char *mark;
  size_t code_unit; /* in bytes; also the length of the byte-order mark */
  bool big_endian;
};

/* The mark of UTF-32LE starts with that of UTF-16LE, so it is tried first. */
static const struct encoding wide_encodings[] = {{"\xff\xfe\0\0", 4, false},
                                                 {"\0\0\xfe\xff", 4, true},
                                                 {"\xff\xfe", 2, false},
                                                 {"\xfe\xff", 2, true}};

size_t dvt_utf8_decode(const char *text, uint32_t *code)
{
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text;
  *code = bytes[0];
  if (bytes[0] < 0x80)
    return 1;
  if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
    return 0;
  const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
  uint32_t value = bytes[0] & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xc0) != 0x80)
      return 0;
    value = value << 6 | (bytes[i] & 0x3fU);
  }
  if (value < smallest[length] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000))
    return 0;
  *code = value;
  return length;
}

/* What is not a character comes out as bytes that are not UTF-8. They pass in a comment, and are
   reported at their place anywhere else. */
static char *encode_utf8(char *out, uint32_t code)
{
  if (code < 0x80 || code > 0x10ffff) {
    *out++ = (char)(code < 0x80 ? code : 0xff);
    return out;
  }
  unsigned following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = (char)(0xff80U >> following | code >> 6 * following);
  while (following--)
    *out++ = (char)(0x80 | (code >> 6 * following & 0x3f));
  return out;
}

static uint32_t read_code_unit(const struct encoding *encoding, const char *bytes)
{
  uint32_t code_unit = 0;
  for (size_t i = 0; i < encoding->code_unit; i++)
    code_unit = code_unit << 8 |
                (unsigned char)bytes[encoding->big_endian ? i : encoding->code_unit - 1 - i];
  return code_unit;
}

static size_t transcode(const struct encoding *encoding, const char *bytes, size_t length,
                        char *text)
{
  char *out = text;
  size_t next = encoding->code_unit;
  for (; length - next >= encoding->code_unit; next += encoding->code_unit) {
    uint32_t code = read_code_unit(encoding, bytes + next);
    if (encoding->code_unit == 2 && code >> 10 == 0xd800 >> 10 && length - next >= 4) {
      const uint32_t low = read_code_unit(encoding, bytes + next + 2);
      if (low >> 10 == 0xdc00 >> 10) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        next += 2;
      }
    }
    out = encode_utf8(out, code);
  }
  if (next < length) /* the file stops inside a character */
    out = encode_utf8(out, UINT32_MAX);
  return (size_t)(out - text);
}

static const struct encoding *wide_encoding(const char *bytes, size_t length)
{
  for (size_t i = 0; i < DVT_LENGTH(wide_encodings); i++) {
    const struct encoding *encoding = &wide_encodings[i];
    if (length >= encoding->code_unit && memcmp(bytes, encoding->mark, encoding->code_unit) == 0)
      return encoding;
  }
  return NULL;
}

static void report_too_large(dvt_context *ctx, const char *name)
{
  dvt_error(ctx, (dvt_location){name, 1, 1},
            "the file is larger than the limit of %d MiB; split it into smaller ones",
            DVT_MAX_SOURCE_SIZE >> 20);
}

/* TEXT is in the context's arena, with room for a NUL. */
static const struct dvt_source *add_source(dvt_context *ctx, const char *name, char *text,
                                           size_t length)
{
  const struct encoding *encoding = wide_encoding(text, length);
  if (encoding) {
    char *narrow = dvt_arena_try(ctx->arena, length / 2 * 3 + 2, 1);
    if (!narrow)
      return NULL;
    length = transcode(encoding, text, length, narrow);
    text = narrow;
  }
  text[length] = '\0';
  for (; strncmp(text, "\xef\xbb\xbf", 3) == 0; length -= 3)
    text += 3;
  if (!memchr(text, '\n', length))
    for (size_t i = 0; i < length; i++)
      if (text[i] == '\r')
        text[i] = '\n';

  const size_t name_size = strlen(name) + 1;
  struct dvt_source *source = dvt_arena_try(ctx->arena, 1, sizeof *source + name_size);
  if (!source)
    return NULL;
  *source = (struct dvt_source){memcpy(source + 1, name, name_size), text, length, ctx->sources};
  ctx->sources = source;
  return source;
}

const struct dvt_source *dvt_source_from_bytes(dvt_context *ctx, const char *name,
                                               const char *bytes, size_t length)
{
  if (length > DVT_MAX_SOURCE_SIZE) {
    report_too_large(ctx, name);
    return NULL;
  }
  char *text = dvt_arena_try(ctx->arena, length + 1, 1);
  if (!text)
    return NULL;
  if (length)
    memcpy(text, bytes, length);
  return add_source(ctx, name, text, length);
}

static void report_unreadable(dvt_context *ctx, const char *name)
{
  dvt_error(ctx, (dvt_location){.file = name}, "cannot read the file: %s", strerror(errno));
}

/* A regular file is read in one go. For a pipe the buffer doubles. */
const struct dvt_source *dvt_source_from_stream(dvt_context *ctx, const char *name, FILE *stream)
{
  struct stat status;
  size_t capacity = 4096, length = 0;
  if (fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode)) {
    if (status.st_size > DVT_MAX_SOURCE_SIZE) {
      report_too_large(ctx, name);
      return NULL;
    }
    capacity = (size_t)status.st_size + 1;
  }
  char *text = NULL;
  for (;;) {
    char *larger = dvt_arena_try(ctx->arena, capacity, 1);
    if (!larger)
      return NULL;
    text = text ? memcpy(larger, text, length) : larger;
    length += fread(text + length, 1, capacity - length, stream);
    if (length < capacity)
      break;
    if (length > DVT_MAX_SOURCE_SIZE) {
      report_too_large(ctx, name);
      return NULL;
    }
    capacity = capacity < DVT_MAX_SOURCE_SIZE / 2 ? capacity * 2 : DVT_MAX_SOURCE_SIZE + 1;
  }
  if (ferror(stream)) {
    report_unreadable(ctx, name);
    return NULL;
  }
  return add_source(ctx, name, text, length);
}

const struct dvt_source *dvt_source_from_file(dvt_context *ctx, const char *path)
{
  FILE *stream = fopen(path, "rbe");
  if (!stream) {
    report_unreadable(ctx, path);
    return NULL;
  }
  const struct dvt_source *source = dvt_source_from_stream(ctx, path, stream);
  (void)fclose(stream);
  return source;
}

const struct dvt_source *dvt_source_find(const dvt_context *ctx, const char *name)
{
  const struct dvt_source *namesake = NULL;
  for (const struct dvt_source *source = ctx->sources; source; source = source->older) {
    if (source->name == name)
      return source;
    if (!namesake && strcmp(source->name, name) == 0)
      namesake = source;
  }
  return namesake;
}

const char *dvt_context_add_source(dvt_context *ctx, const char *name, const char *text,
                                   size_t length)
{
  if (!ctx)
    return NULL;
  if (!name || (!text && length)) {
    dvt_error(ctx, DVT_NOWHERE, "a source needs a name and a text, but one is NULL");
    return NULL;
  }
  const struct dvt_source *source = dvt_source_from_bytes(ctx, name, text, length);
  return source ? source->text : NULL;
}

const char *dvt_context_read_source(dvt_context *ctx, const char *name, FILE *stream,
                                    size_t *length)
{
  if (!ctx)
    return NULL;
  if (!name) {
    dvt_error(ctx, DVT_NOWHERE, "a source needs a name, but it is NULL");
    return NULL;
  }
  const struct dvt_source *source =
      stream ? dvt_source_from_stream(ctx, name, stream) : dvt_source_from_file(ctx, name);
  if (length)
    *length = source ? source->length : 0;
  return source ? source->text : NULL;
}

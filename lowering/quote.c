/* A line is quoted from the text that the context has for its file; failing that, from the file of
   that name, as GCC's -fverbose-asm does. */
#include "lowering/quote.h"

#include "support/source.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_QUOTE = 200 };

/* A source file, and where each of its lines starts. One that cannot be read has no lines. */
struct quoted_file {
  const char *text;
  size_t length;
  DVT_VECTOR(uint32_t) starts;
};

/* The length of the character at TEXT, or 0 if it must not stand in a comment. That is so of
   control characters, Unicode's line separators and bytes that are not UTF-8. For the sake of a
   preprocessor, it is also so of a last backslash, which would join the next line, and of a star
   after a slash. */
static size_t harmless_length(const char *text, size_t at, size_t length)
{
  uint32_t code = (unsigned char)text[at];
  const size_t size = code < 0x80 ? 1 : dvt_utf8_decode(text + at, &code);
  const bool is_control = code < ' ' || (code >= 0x7f && code < 0xa0) || (code | 1) == 0x2029;
  const bool is_harmful = is_control || at + size > length || (code == '\\' && at + 1 == length) ||
                          (code == '*' && at && text[at - 1] == '/');
  return is_harmful ? 0 : size;
}

void dvt_quote_text(struct dvt_text *out, const char *text, size_t length)
{
  while (length && text[length - 1] == ' ')
    length--;
  for (size_t at = 0; at < length;) {
    const size_t start = at;
    for (size_t size = 1; size && at < length; at += size)
      size = harmless_length(text, at, length);
    dvt_text_add_bytes(out, text + start, at - start);
    if (at < length)
      dvt_text_add_char(out, text[at++] == '\t' ? ' ' : '?');
  }
}

/* Only a regular file is opened: a pipe or a device could block, or never end. The room is taken
   first, because a failed allocation does not return. */
static void read_file(struct dvt_arena *arena, const char *path, struct quoted_file *file)
{
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > DVT_MAX_SOURCE_SIZE)
    return;
  const size_t size = (size_t)status.st_size;
  char *text = DVT_ARRAY(arena, char, size + 1);
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0)
    return;
  for (ssize_t got = 1; got > 0 && file->length < size;) {
    got = read(descriptor, text + file->length, size - file->length);
    file->length += got > 0 ? (size_t)got : 0;
  }
  close(descriptor);
  const size_t mark = strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
  file->text = text + mark;
  file->length -= mark;
}

static const struct quoted_file *find_file(struct dvt_quoter *quoter, const char *name)
{
  struct dvt_arena *arena = quoter->arena;
  struct dvt_name *entry = dvt_names_enter(arena, &quoter->files, name, strlen(name));
  if (entry->object)
    return entry->object;
  struct quoted_file *file = entry->object = DVT_NEW(arena, struct quoted_file);
  const struct dvt_source *source = dvt_source_find(dvt_arena_context(arena), name);
  if (source)
    *file = (struct quoted_file){.text = source->text, .length = source->length};
  else
    read_file(arena, name, file);
  for (size_t i = 0; i < file->length; i++)
    if (i == 0 || file->text[i - 1] == '\n')
      DVT_PUSH(arena, file->starts, (uint32_t)i);
  return file;
}

static bool is_blank(char c)
{
  return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

const char *dvt_quote_line(struct dvt_quoter *quoter, dvt_location where)
{
  const struct quoted_file *file = find_file(quoter, where.file);
  struct dvt_text quote = {.arena = quoter->arena};
  dvt_quote_text(&quote, where.file, strlen(where.file));
  dvt_text_add_char(&quote, ':');
  dvt_text_add_int(&quote, where.line);
  if (where.line > file->starts.count)
    return quote.bytes;
  size_t start = file->starts.items[where.line - 1];
  size_t end = where.line < file->starts.count ? file->starts.items[where.line] : file->length;
  while (start < end && is_blank(file->text[start]))
    start++;
  end = end - start > LONGEST_QUOTE ? start + LONGEST_QUOTE : end;
  while (start < end && is_blank(file->text[end - 1]))
    end--;
  dvt_text_add(&quote, ": ");
  dvt_quote_text(&quote, file->text + start, end - start);
  return quote.bytes;
}

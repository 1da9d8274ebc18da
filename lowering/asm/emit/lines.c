/* The assembler builds the line table from .file and .loc directives. Source comments quote the
   text that the context has for a file; failing that, the file of that name, as GCC's do. */
#include "lowering/asm/emit/lines.h"

#include "lowering/asm/emit/listing.h"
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

int dvt_lines_file(struct lir_emitter *emitter, const char *file)
{
  struct dvt_arena *arena = emitter->unit->arena;
  const size_t length = strlen(file);
  struct dvt_name *entry = dvt_names_enter(arena, &emitter->files, file, length);
  if (!entry->object) {
    const int number = (int)emitter->files.count;
    entry->object = dvt_arena_copy(arena, &number, 1, sizeof number);
    dvt_emit(emitter, "\t.file\t%d ", number);
    dvt_emit_string(emitter, file, length);
    dvt_emit(emitter, "\n");
  }
  return *(const int *)entry->object;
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

static const struct quoted_file *find_file(struct lir_emitter *emitter, const char *name)
{
  struct dvt_arena *arena = emitter->unit->arena;
  struct dvt_name *entry = dvt_names_enter(arena, &emitter->sources, name, strlen(name));
  if (entry->object)
    return entry->object;
  struct quoted_file *file = entry->object = DVT_NEW(arena, struct quoted_file);
  const struct dvt_source *source = dvt_source_find(emitter->unit->ctx, name);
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

/* The comment is indented: at the start of a line, "# 1" would be a line marker. */
static void quote_line(struct lir_emitter *emitter, const dvt_location *where)
{
  const struct quoted_file *file = find_file(emitter, where->file);
  dvt_emit(emitter, "\t%s ", emitter->machine->comment);
  dvt_emit_comment_text(emitter, where->file, strlen(where->file));
  dvt_emit(emitter, ":%l", (int64_t)where->line);
  if (where->line <= file->starts.count) {
    size_t start = file->starts.items[where->line - 1];
    size_t end = where->line < file->starts.count ? file->starts.items[where->line] : file->length;
    while (start < end && is_blank(file->text[start]))
      start++;
    end = end - start > LONGEST_QUOTE ? start + LONGEST_QUOTE : end;
    while (start < end && is_blank(file->text[end - 1]))
      end--;
    dvt_emit(emitter, ": ");
    dvt_emit_comment_text(emitter, file->text + start, end - start);
  }
  dvt_emit(emitter, "\n");
}

void dvt_lines_mark(struct lir_emitter *emitter, const dvt_location *where, bool ends_prologue)
{
  if (!lir_is_located(where))
    return;
  const struct dvt_settings *settings = emitter->unit->settings;
  const bool is_new =
      where->line != emitter->line.line || !emitter->line.file ||
      (where->file != emitter->line.file && strcmp(where->file, emitter->line.file) != 0);
  if (!is_new && !ends_prologue)
    return;
  const size_t start = emitter->out->length;
  if (settings->source_comments && is_new)
    quote_line(emitter, where);
  if (settings->debug) {
    const int file = dvt_lines_file(emitter, where->file);
    dvt_emit_line(emitter, ".loc %d %l %l%s", file, (int64_t)where->line, (int64_t)where->column,
                  ends_prologue ? " prologue_end" : "");
  }
  dvt_listing_record(emitter, LIR_LINE_LOCATION, start);
  emitter->line = *where;
}

/* The assembler builds the line table from .file and .loc directives. */
#include "lowering/asm/emit/lines.h"

#include "lowering/asm/emit/listing.h"

#include <string.h>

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
  /* The comment is indented: at the start of a line, "# 1" would be a line marker. */
  if (settings->source_comments && is_new)
    dvt_emit(emitter, "\t%s %s\n", emitter->machine->comment,
             dvt_quote_line(&emitter->quoter, *where));
  if (settings->debug) {
    const int file = dvt_lines_file(emitter, where->file);
    dvt_emit_line(emitter, ".loc %d %l %l%s", file, (int64_t)where->line, (int64_t)where->column,
                  ends_prologue ? " prologue_end" : "");
  }
  dvt_listing_record(emitter, LIR_LINE_LOCATION, start);
  if (emitter->last_text.marks_end == start)
    emitter->last_text.marks_end = emitter->out->length;
  emitter->line = *where;
}

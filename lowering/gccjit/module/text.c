/* Filters on GCC's assembly text, a line at a time. They read its directives, and never its
   instructions. */
#include "lowering/gccjit/module/text.h"

#include "lowering/quote.h"

#include <stdlib.h>
#include <string.h>

/* What follows PREFIX in LINE, or NULL if LINE does not start with it. */
static const char *after(const char *line, const char *prefix)
{
  return strncmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

/* With its newline. */
static size_t length_of(const char *line)
{
  const size_t length = strcspn(line, "\n");
  return length + (line[length] == '\n');
}

void dvt_gccjit_add_escaped(struct dvt_text *text, const char *bytes, size_t length)
{
  for (size_t i = 0; i < length; i++) {
    const unsigned char byte = (unsigned char)bytes[i];
    if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\')
      dvt_text_printf(text, "\\%03o", byte);
    else
      dvt_text_add_char(text, (char)byte);
  }
}

/* Whether LINE is a string that is one of DISGUISES. If so, OUT gets the true name instead. */
static bool unmask(struct dvt_text *out, const char *line, const struct dvt_names *disguises)
{
  const char *string = after(line, "\t.string\t\"");
  if (!string)
    string = after(line, "\t.ascii\t\"");
  const size_t length = string ? strcspn(string, "\"\\") : 0;
  const char *name = string ? dvt_names_find(disguises, string, length) : NULL;
  if (!name)
    return false;
  dvt_text_add(out, "\t.string\t\"");
  dvt_gccjit_add_escaped(out, name, strlen(name));
  dvt_text_add(out, "\"\n");
  return true;
}

/* Two kinds of line are dropped.
   - libgccjit cannot say where a function ends, so GCC gives each epilogue the function's first
     .loc, and a debugger would step back to it before every tail call and return.
   - Around an `asm` statement GCC writes line markers, `# 3 "file" 1`, and does not escape the
     file's name. */
void dvt_gccjit_mend_debugging(struct dvt_text *assembly, const struct dvt_names *disguises)
{
  struct dvt_text kept = {.arena = assembly->arena};
  const char *first = NULL;
  bool in_strings = false;
  for (const char *line = dvt_text_string(assembly); *line; line += length_of(line)) {
    if (after(line, "\t.section\t"))
      in_strings = after(line, "\t.section\t.debug_str,");
    if (after(line, "\t.size\t"))
      first = NULL;
    if (after(line, "\t.loc ") && !first)
      first = line;
    const bool is_epilogue = first && first != line && strncmp(first, line, length_of(line)) == 0;
    if (!is_epilogue && !after(line, "# ") && !(in_strings && unmask(&kept, line, disguises)))
      dvt_text_add_bytes(&kept, line, length_of(line));
  }
  *assembly = kept;
}

/* GCC escapes a quote or a backslash with a backslash, and other odd bytes with three octal digits.
 */
static const char *unquote(struct dvt_arena *arena, const char *quoted)
{
  struct dvt_text text = {.arena = arena};
  for (const char *at = quoted + 1; *at && *at != '"'; at++) {
    if (*at == '\\' && strspn(at + 1, "01234567") >= 3) {
      dvt_text_add_char(&text, (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0')));
      at += 3;
    } else {
      at += *at == '\\' && at[1];
      dvt_text_add_char(&text, *at);
    }
  }
  return dvt_text_string(&text);
}

struct annotator {
  struct dvt_quoter quoter;
  struct dvt_text out;
  DVT_VECTOR(const char *) files; /* by number, less one */
  dvt_location quoted;
};

static void note_file(struct annotator *annotator, const char *operands)
{
  char *name;
  const unsigned long number = strtoul(operands, &name, 10);
  if (number == annotator->files.count + 1UL && after(name, " \""))
    DVT_PUSH(annotator->out.arena, annotator->files, unquote(annotator->out.arena, name + 1));
}

/* A '#' that starts a line starts a comment on every host. Before a digit it would be a line
   marker, which the second one prevents. */
static void quote(struct annotator *annotator, const char *operands)
{
  char *rest;
  const unsigned long file = strtoul(operands, &rest, 10), line = strtoul(rest, NULL, 10);
  if (file == 0 || file > annotator->files.count || line == 0)
    return;
  const dvt_location where = {annotator->files.items[file - 1], (uint32_t)line, 0};
  if (where.file != annotator->quoted.file || where.line != annotator->quoted.line)
    dvt_text_printf(&annotator->out, "#%s %s\n", strspn(where.file, "0123456789 \t") ? "#" : "",
                    dvt_quote_line(&annotator->quoter, where));
  annotator->quoted = where;
}

void dvt_gccjit_quote_source(struct dvt_text *assembly, bool keeps_debug)
{
  struct annotator annotator = {.quoter.arena = assembly->arena, .out.arena = assembly->arena};
  bool in_debug_section = false;
  for (const char *line = dvt_text_string(assembly); *line; line += length_of(line)) {
    const char *file = after(line, "\t.file "), *location = after(line, "\t.loc ");
    if (file)
      note_file(&annotator, file);
    if (location)
      quote(&annotator, location);
    if (after(line, "\t.section\t") || after(line, "\t.text\n") || after(line, "\t.ident\t"))
      in_debug_section = after(line, "\t.section\t.debug_");
    if (keeps_debug || !(in_debug_section || file || location || after(line, "\t.cfi_sections")))
      dvt_text_add_bytes(&annotator.out, line, length_of(line));
  }
  *assembly = annotator.out;
}

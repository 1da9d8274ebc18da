/* Checks the parser, the verifier and the printer against the files named on the command line.

   A file is cut into modules at each line "## NAME". A module must get exactly the errors that its
   comments announce, in order: "#! TEXT" for one on that line whose message has TEXT in it, or
   "#!7 TEXT" for one at column 7. A module that announces none must print as text that parses back
   to the same, and that has in it the TEXT of each comment "#= TEXT". */
#include "dovetail/ir.h"
#include "support/source.h"
#include "testsuite/lib/unit.h"

#include <stdlib.h>
#include <string.h>

static bool has_line(const char *text, const char *wanted)
{
  wanted += *wanted == ' ';
  return text && memmem(text, strlen(text), wanted, strcspn(wanted, "\n"));
}

static bool is_announced(const dvt_context *ctx, size_t index, uint32_t line, const char *note)
{
  char *words;
  const unsigned long column = *note == ' ' ? 0 : strtoul(note, &words, 10);
  const dvt_location where = dvt_context_error_location(ctx, index);
  return where.line == line && (!column || where.column == column) &&
         has_line(dvt_context_error_message(ctx, index), column ? words : note);
}

static void check_module(const char *text, size_t length)
{
  dvt_context *ctx = dvt_context_new();
  const char *printed = dvt_module_to_string(dvt_module_parse(ctx, "module", text, length));
  bool holds = true;
  size_t errors = 0;
  uint32_t line = 1;
  for (const char *next = text; next < text + length; next++) {
    line += *next == '\n';
    if (next[0] == '#' && next[1] == '!')
      holds &= is_announced(ctx, errors++, line, next + 2);
    if (next[0] == '#' && next[1] == '=')
      holds &= has_line(printed, next + 2);
  }
  if (printed) {
    const char *again =
        dvt_module_to_string(dvt_module_parse(ctx, "2nd", printed, strlen(printed)));
    holds &= again && strcmp(again, printed) == 0;
  }
  if (!CHECK(holds && dvt_context_error_count(ctx) == errors && !printed == (errors > 0), "%.*s",
             (int)strcspn(text + 3, "\n"), text + 3)) {
    dvt_context_print_errors(ctx, stdout, false);
    fputs(printed ? printed : "", stdout);
  }
  dvt_context_release(ctx);
}

int main(int argc, char **argv)
{
  dvt_context *ctx = dvt_context_new();
  for (int i = 1; i < argc; i++) {
    const struct dvt_source *source = dvt_source_from_file(ctx, argv[i]);
    if (!CHECK(source && strncmp(source->text, "## ", 3) == 0, "file %d starts a module", i))
      continue;
    for (const char *start = source->text, *end; *start; start = end) {
      end = strstr(start, "\n## ");
      end = end ? end + 1 : start + strlen(start);
      check_module(start, (size_t)(end - start));
    }
  }
  dvt_context_release(ctx);
  return unit_status();
}

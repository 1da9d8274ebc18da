/* The reader. Every function that returns NULL has reported an error, and the first one ends the
   reading. */
#include "scheme.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct reader {
  struct compiler *compiler;
  const char *next;
  dvt_location where; /* of NEXT */
  unsigned depth;
};

static struct datum *read_datum(struct reader *reader);

static struct datum *fail(const struct reader *reader, dvt_location where, const char *message)
{
  dvt_context_add_error(reader->compiler->ctx, where, "%s", message);
  return NULL;
}

static uint32_t take(struct reader *reader)
{
  const uint32_t code = next_character(&reader->next);
  reader->where.line += code == '\n';
  reader->where.column = code == '\n' ? 1 : reader->where.column + 1;
  return code;
}

static bool accept(struct reader *reader, const char *text)
{
  if (strncmp(reader->next, text, strlen(text)) != 0)
    return false;
  for (; *text; text++)
    take(reader);
  return true;
}

static bool is_delimiter(char character)
{
  return !character || isspace((unsigned char)character) || strchr("()[]\";'", character);
}

static bool skip_block_comment(struct reader *reader, dvt_location start)
{
  for (unsigned open = 1; open;) {
    if (!*reader->next)
      return fail(reader, start, "this comment is never closed; end it with |#");
    if (accept(reader, "#|"))
      open++;
    else if (accept(reader, "|#"))
      open--;
    else
      take(reader);
  }
  return true;
}

static bool skip_space(struct reader *reader)
{
  for (;;) {
    const dvt_location start = reader->where;
    if (isspace((unsigned char)*reader->next)) {
      take(reader);
    } else if (*reader->next == ';') {
      while (*reader->next && *reader->next != '\n')
        take(reader);
    } else if (accept(reader, "#|")) {
      if (!skip_block_comment(reader, start))
        return false;
    } else if (!accept(reader, "#;")) {
      return true;
    } else if (!read_datum(reader)) {
      return false;
    }
  }
}

/* Reads up to CLOSER and takes it. The end of the text closes the whole program. */
static struct datum *read_list(struct reader *reader, dvt_location start, const char *closer)
{
  struct datum *list = NULL, **end = &list;
  while (skip_space(reader)) {
    if (closer ? accept(reader, closer) : !*reader->next) {
      if (!*end)
        *end = new_word(reader->compiler, NIL_WORD);
      return list;
    }
    if (!*reader->next)
      return fail(reader, start, "this parenthesis is never closed");
    if (*end)
      return fail(reader, reader->where, "only one datum may follow a dot");
    const bool is_dotted = closer && list && *reader->next == '.' && is_delimiter(reader->next[1]);
    if (is_dotted)
      take(reader);
    struct datum *item = read_datum(reader);
    if (!item)
      return NULL;
    *end = is_dotted ? item : cons(reader->compiler, item, NULL);
    if (!is_dotted)
      end = &(*end)->cdr;
  }
  return NULL;
}

static void grow_by_character(struct obstack *text, unsigned long code)
{
  int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  obstack_1grow(text, following ? (char)(0xff80 >> following | code >> 6 * following) : (char)code);
  while (following--)
    obstack_1grow(text, (char)(0x80 | (code >> 6 * following & 0x3f)));
}

/* Takes what follows a backslash. */
static bool read_escape(struct reader *reader, struct obstack *text)
{
  static const char letters[] = "ntrab\\\"|", meanings[] = "\n\t\r\a\b\\\"|";
  const char *letter = *reader->next ? strchr(letters, *reader->next) : NULL;
  if (letter) {
    take(reader);
    obstack_1grow(text, meanings[letter - letters]);
    return true;
  }
  if (accept(reader, "x")) {
    char *end;
    const unsigned long code = strtoul(reader->next, &end, 16);
    while (reader->next < end)
      take(reader);
    grow_by_character(text, code);
    return code && code <= 0x10ffff && accept(reader, ";");
  }
  while (accept(reader, " ") || accept(reader, "\t") || accept(reader, "\r"))
    continue;
  const bool joins_lines = accept(reader, "\n");
  while (accept(reader, " ") || accept(reader, "\t"))
    continue;
  return joins_lines;
}

/* The text up to QUOTE: a string's, or a symbol's between bars. */
static const char *read_quoted(struct reader *reader, dvt_location start, const char *quote)
{
  struct obstack *text = &reader->compiler->memory;
  while (!accept(reader, quote)) {
    const dvt_location where = reader->where;
    if (!*reader->next) {
      fail(reader, start, "this quote is never closed");
      return NULL;
    }
    if (!accept(reader, "\\")) {
      grow_by_character(text, take(reader));
    } else if (!read_escape(reader, text)) {
      fail(reader, where, "unknown escape; use \\n, \\t, \\\\, \\\" or one like \\x41;");
      return NULL;
    }
  }
  obstack_1grow(text, '\0');
  return obstack_finish(text);
}

/* Takes one character, whatever it is, and then the rest up to a delimiter. */
static const char *read_token(struct reader *reader)
{
  const char *start = reader->next;
  do
    take(reader);
  while (!is_delimiter(*reader->next));
  return format(reader->compiler, "%.*s", (int)(reader->next - start), start);
}

static struct datum *read_character(struct reader *reader, dvt_location start)
{
  static const struct {
    const char *name;
    long code;
  } names[] = {{"space", ' '}, {"newline", '\n'}, {"tab", '\t'},    {"return", '\r'}, {"null", 0},
               {"alarm", 7},   {"backspace", 8},  {"escape", 0x1b}, {"delete", 0x7f}};
  const char *token = *reader->next ? read_token(reader) : "end of file", *rest = token;
  long code = next_character(&rest);
  if (*rest) {
    const bool is_hexadecimal = *token == 'x' && !rest[strspn(rest, "0123456789abcdefABCDEF")];
    code = is_hexadecimal ? strtol(rest, NULL, 16) : -1;
  }
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (strcmp(token, names[i].name) == 0)
      code = names[i].code;
  if (code < 0 || code > 0x10ffff)
    return fail(reader, start, "there is no such character");
  return new_word(reader->compiler, code << CHARACTER_SHIFT | CHARACTER_WORD);
}

static struct datum *new_symbol(struct compiler *compiler, const char *name)
{
  return new_datum(compiler,
                   (struct datum){.kind = DATUM_SYMBOL, .symbol = intern(compiler, name)});
}

static struct datum *parse_number(struct reader *reader, dvt_location start, const char *digits,
                                  int radix)
{
  char *end;
  errno = 0;
  const long long number = strtoll(digits, &end, radix);
  if (*end || end == digits)
    return fail(reader, start, "this is not an integer, and there are no other numbers");
  if (errno || number > FIXNUM_MAX || number < -FIXNUM_MAX - 1)
    return fail(reader, start, "this integer does not fit in a fixnum's 62 bits");
  return new_word(reader->compiler, fixnum(number));
}

static struct datum *read_atom(struct reader *reader, dvt_location start)
{
  const char *token = read_token(reader);
  if (strcasecmp(token, "#t") == 0 || strcasecmp(token, "#true") == 0)
    return new_word(reader->compiler, TRUE_WORD);
  if (strcasecmp(token, "#f") == 0 || strcasecmp(token, "#false") == 0)
    return new_word(reader->compiler, FALSE_WORD);
  const int base = *token == '#' ? tolower((unsigned char)token[1]) : 0;
  if (base && strchr("bodx", base))
    return parse_number(reader, start, token + 2,
                        base == 'b'   ? 2
                        : base == 'o' ? 8
                        : base == 'd' ? 10
                                      : 16);
  if (*token == '#' || strcmp(token, ".") == 0)
    return fail(reader, start, format(reader->compiler, "%s means nothing here", token));
  /* Whatever is spelt like a number is one. That leaves names such as 1+ free. */
  const char *digits = token + (*token == '-' || *token == '+');
  if (isdigit((unsigned char)digits[*digits == '.']) && !digits[strspn(digits, "0123456789./e")])
    return parse_number(reader, start, token, 10);
  return new_symbol(reader->compiler, token);
}

static struct datum *read_quotation(struct reader *reader)
{
  struct compiler *compiler = reader->compiler;
  struct datum *operand = read_datum(reader);
  if (!operand)
    return NULL;
  return cons(compiler, new_symbol(compiler, "quote"),
              cons(compiler, operand, new_word(compiler, NIL_WORD)));
}

static struct datum *read_unplaced(struct reader *reader, dvt_location start)
{
  struct compiler *compiler = reader->compiler;
  if (!*reader->next || *reader->next == ')' || *reader->next == ']')
    return fail(reader, start,
                *reader->next ? "this parenthesis closes nothing" : "the file ends too soon");
  if (accept(reader, "("))
    return read_list(reader, start, ")");
  if (accept(reader, "["))
    return read_list(reader, start, "]");
  if (accept(reader, "#(")) {
    struct datum *elements = read_list(reader, start, ")");
    if (elements && list_length(elements) < 0)
      return fail(reader, start, "a vector cannot have a dot");
    return elements ? new_datum(compiler, (struct datum){.kind = DATUM_VECTOR, .cdr = elements})
                    : NULL;
  }
  if (accept(reader, "'"))
    return read_quotation(reader);
  if (*reader->next == '`' || *reader->next == ',')
    return fail(reader, start, "there is no quasiquote; build the list with list and append");
  if (accept(reader, "#\\"))
    return read_character(reader, start);
  if (accept(reader, "\"")) {
    const char *text = read_quoted(reader, start, "\"");
    return text ? new_datum(compiler, (struct datum){.kind = DATUM_STRING, .text = text}) : NULL;
  }
  if (accept(reader, "|")) {
    const char *name = read_quoted(reader, start, "|");
    return name ? new_symbol(compiler, name) : NULL;
  }
  return read_atom(reader, start);
}

static struct datum *read_datum(struct reader *reader)
{
  if (++reader->depth > MAX_DEPTH)
    return fail(reader, reader->where, "this is nested too deeply");
  if (!skip_space(reader))
    return NULL;
  const dvt_location start = reader->where;
  struct datum *datum = read_unplaced(reader, start);
  if (datum)
    datum->where = start;
  reader->depth--;
  return datum;
}

struct datum *read_all(struct compiler *compiler, const char *file, const char *text)
{
  struct reader reader = {.compiler = compiler, .next = text, .where = {file, 1, 1}};
  return read_list(&reader, reader.where, NULL);
}

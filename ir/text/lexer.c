/* The lexer, written by hand. The NUL after a source's text is a sentinel that stops every scan, so
   the position is compared with the end only at a NUL. */
#include "ir/text/lexer.h"

#include <string.h>

static bool is_name_character(char character)
{
  /* ASCII in rows of 32, with a 1 for each of $ . 0-9 A-Z _ a-z. */
  static const char members[256] = "00000000000000000000000000000000"
                                   "00001000000000101111111111000000"
                                   "01111111111111111111111111100001"
                                   "01111111111111111111111111100000";
  return members[(unsigned char)character] == '1';
}

size_t dvt_name_span(const char *text)
{
  size_t length = 0;
  while (is_name_character(text[length]))
    length++;
  return length;
}

bool dvt_name_is_bare(const char *name)
{
  return *name && !dvt_is_digit(*name) && !name[dvt_name_span(name)];
}

int dvt_hex_digit(char character)
{
  if (dvt_is_digit(character))
    return character - '0';
  const int lower = character | 0x20;
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

size_t dvt_lexer_number_length(const char *text)
{
  size_t length = 1 + dvt_name_span(text + 1);
  const int last = text[length - 1] | 0x20;
  if ((last == 'e' || last == 'p') && (text[length] == '-' || text[length] == '+'))
    length += 1 + dvt_name_span(text + length + 1);
  return length;
}

struct dvt_lexer dvt_lexer_start(const struct dvt_source *source)
{
  return (struct dvt_lexer){.next = source->text,
                            .end = source->text + source->length,
                            .margin = source->text,
                            .line = 1};
}

static void start_line(struct dvt_lexer *lexer, const char *start)
{
  lexer->line++;
  lexer->margin = start;
}

/* Stops at a comment that ends in a line break that counts: the comment stands for it. */
static const char *skip_space(struct dvt_lexer *lexer, const char *next)
{
  for (;;) {
    while (*next == ' ')
      next++;
    if (*next > '#' && *next <= '~')
      return next;
    if (*next == '\t' || *next == '\r' || *next == '\f' || *next == '\v') {
      next++;
    } else if (*next == '\xef' && strncmp(next, "\xef\xbb\xbf", 3) == 0) {
      next += 3; /* a byte-order mark, where two files were joined */
      lexer->margin += 2;
    } else if (lexer->joins_lines && (*next == '\n' || *next == '#')) {
      const char *newline = memchr(next, '\n', (size_t)(lexer->end - next));
      if (!newline)
        return lexer->end;
      next = newline + 1;
      start_line(lexer, next);
    } else {
      return next;
    }
  }
}

static const char *scan_line_end(struct dvt_lexer *lexer, struct dvt_token *token)
{
  const char *next = token->text;
  if (*next == '#')
    next = memchr(next, '\n', (size_t)(lexer->end - next));
  token->kind = DVT_TOKEN_NEWLINE;
  if (!next)
    return lexer->end;
  start_line(lexer, next + 1);
  return next + 1;
}

static const char *scan_quoted(struct dvt_lexer *lexer, struct dvt_token *token, const char *quote)
{
  const char *next = quote + 1;
  for (; *next != '"'; next++) {
    if (*next == '\n' || next == lexer->end) {
      token->kind = DVT_TOKEN_UNCLOSED;
      return next;
    }
    if (*next == '\\' && (next[1] == '"' || next[1] == '\\'))
      next++;
    else if ((*next & 0xc0) == 0x80)
      lexer->margin++;
  }
  return next + 1;
}

/* Sets the token's kind, and returns its end. */
static const char *scan(struct dvt_lexer *lexer, struct dvt_token *token)
{
  const char *start = token->text;
  if (is_name_character(*start)) {
    token->kind = dvt_is_digit(*start) ? DVT_TOKEN_NUMBER : DVT_TOKEN_WORD;
    const bool numeric = dvt_is_digit(start[*start == '.']);
    return start + (numeric ? dvt_lexer_number_length(start) : dvt_name_span(start));
  }
  switch (*start) {
  case '%':
  case '@':
    token->kind = *start == '%' ? DVT_TOKEN_LOCAL : DVT_TOKEN_GLOBAL;
    if (start[1] == '"')
      return scan_quoted(lexer, token, start + 1);
    return start + 1 + dvt_name_span(start + 1);
  case '\n':
  case '#':
    return scan_line_end(lexer, token);
  case '"':
    token->kind = DVT_TOKEN_STRING;
    return scan_quoted(lexer, token, start);
  case '-':
  case '+':
    if (*start == '-' && start[1] == '>') {
      token->kind = DVT_TOKEN_ARROW;
      return start + 2;
    }
    token->kind = DVT_TOKEN_NUMBER;
    return start + dvt_lexer_number_length(start);
  case '(':
  case ')':
  case ',':
  case ':':
  case '=':
  case '[':
  case ']':
  case '{':
  case '}':
    token->kind = (enum dvt_token_kind)start[0];
    return start + 1;
  default:
    token->kind = start == lexer->end ? DVT_TOKEN_END : DVT_TOKEN_STRAY;
    return start == lexer->end ? start : start + 1;
  }
}

void dvt_lexer_next(struct dvt_lexer *lexer, struct dvt_token *token)
{
  token->text = skip_space(lexer, lexer->next);
  token->line = lexer->line;
  token->column = (uint32_t)(token->text - lexer->margin) + 1;
  lexer->next = scan(lexer, token);
  token->length = (uint32_t)(lexer->next - token->text);
}

/* Cuts the text form into tokens. A lexer is a small value with no side effects, so looking ahead
   is a matter of copying it. No word is reserved: the parser knows keywords by their places. */
#ifndef DVT_IR_TEXT_LEXER_H
#define DVT_IR_TEXT_LEXER_H

#include "support/source.h"

enum dvt_token_kind {
  DVT_TOKEN_END,
  DVT_TOKEN_NEWLINE,
  DVT_TOKEN_WORD,   /* a bare name, `...`, or a float such as inf or .5 */
  DVT_TOKEN_NUMBER, /* anything that starts with a digit or a sign */
  DVT_TOKEN_LOCAL,
  DVT_TOKEN_GLOBAL,
  DVT_TOKEN_STRING,
  DVT_TOKEN_ARROW,
  DVT_TOKEN_UNCLOSED, /* a string or quoted name that its line cuts short */
  DVT_TOKEN_STRAY,
  DVT_TOKEN_OPEN_PAREN = '(',
  DVT_TOKEN_CLOSE_PAREN = ')',
  DVT_TOKEN_COMMA = ',',
  DVT_TOKEN_COLON = ':',
  DVT_TOKEN_EQUALS = '=',
  DVT_TOKEN_OPEN_BRACKET = '[',
  DVT_TOKEN_CLOSE_BRACKET = ']',
  DVT_TOKEN_OPEN_BRACE = '{',
  DVT_TOKEN_CLOSE_BRACE = '}'
};

struct dvt_token {
  enum dvt_token_kind kind;
  uint32_t length;
  const char *text; /* as written, with any sigil and quotes */
  uint32_t line, column;
};

struct dvt_lexer {
  const char *next, *end;
  const char *margin; /* NEXT - MARGIN is how many characters of this line came before NEXT */
  uint32_t line;
  bool joins_lines; /* a line break is a space */
};

struct dvt_lexer dvt_lexer_start(const struct dvt_source *source);
void dvt_lexer_next(struct dvt_lexer *lexer, struct dvt_token *token);

/* The length of the number, or of the word that may be one, at TEXT. */
size_t dvt_lexer_number_length(const char *text);

static inline bool dvt_is_digit(char character)
{
  return character >= '0' && character <= '9';
}

/* Its value, or -1. */
int dvt_hex_digit(char character);

/* How many of the characters at TEXT may be in a name with no quotes. */
size_t dvt_name_span(const char *text);

/* Whether NAME can be written as a label, a struct or a signature. */
bool dvt_name_is_bare(const char *name);

#endif

/* The smallest parts of the text: punctuation, names, strings, numbers and types; and what to say
   when one of them is not there. */
#include "ir/text/parser.h"
#include "ir/type.h"
#include "support/spelling.h"

#include <inttypes.h>

enum { LONGEST_QUOTED = 40 };

struct dvt_token dvt_parser_peek(const struct dvt_parser *parser)
{
  struct dvt_lexer ahead = parser->lexer;
  struct dvt_token token;
  dvt_lexer_next(&ahead, &token);
  return token;
}

bool dvt_parser_accept_word(struct dvt_parser *parser, const char *word)
{
  return dvt_token_is(&parser->token, word) && dvt_parser_accept(parser, DVT_TOKEN_WORD);
}

bool dvt_parser_at_line_end(const struct dvt_parser *parser)
{
  return parser->token.kind == DVT_TOKEN_NEWLINE || parser->token.kind == DVT_TOKEN_END;
}

bool dvt_parser_fail(struct dvt_parser *parser, const struct dvt_token *token, const char *format,
                     ...)
{
  DVT_PUSH(parser->scratch, parser->syntax_errors, parser->ctx->errors.count);
  va_list arguments;
  va_start(arguments, format);
  dvt_verror(parser->ctx, dvt_parser_locate(parser, token), format, arguments);
  va_end(arguments);
  return false;
}

static struct dvt_token place_within(const struct dvt_token *token, const char *inside)
{
  struct dvt_token place = *token;
  for (; place.text < inside; place.text++)
    place.column += (*place.text & 0xc0) != 0x80;
  return place;
}

static bool report_stray(struct dvt_parser *parser, const struct dvt_token *token, const char *text)
{
  const struct dvt_token place = place_within(token, text);
  return dvt_parser_fail(parser, &place, "%s", dvt_describe_stray(parser->scratch, text));
}

static bool report_unclosed(struct dvt_parser *parser, const struct dvt_token *token)
{
  const char *curly = memmem(token->text, token->length, "\xe2\x80\x9d", 3);
  if (curly)
    return report_stray(parser, token, curly);
  return dvt_parser_fail(parser, token,
                         "this quote is never closed; add a \" before the end of the line");
}

static const char *abridge(struct dvt_parser *parser, const struct dvt_token *token)
{
  const bool is_long = token->length > LONGEST_QUOTED;
  return dvt_arena_printf(parser->scratch, "%.*s%s", is_long ? LONGEST_QUOTED : (int)token->length,
                          token->text, is_long ? "..." : "");
}

static bool report_cut_short(struct dvt_parser *parser, const char *what)
{
  const struct dvt_token last = {.line = parser->taken_line, .column = parser->taken_end};
  return dvt_parser_fail(parser, &last, "expected %s before the end of the %s", what,
                         parser->token.kind == DVT_TOKEN_END ? "file" : "line");
}

bool dvt_parser_expected_keyword(struct dvt_parser *parser, const char *what, size_t count,
                                 const char *const *keywords)
{
  const struct dvt_token *token = &parser->token;
  if (token->kind == DVT_TOKEN_STRAY)
    return report_stray(parser, token, token->text);
  if (token->kind == DVT_TOKEN_UNCLOSED)
    return report_unclosed(parser, token);
  if (dvt_parser_at_line_end(parser))
    return report_cut_short(parser, what);
  if (!*parser->lexer.next && parser->lexer.next != parser->lexer.end)
    return report_stray(parser, token, parser->lexer.next);
  const char *found = abridge(parser, token);
  const char *meant = dvt_spelling_suggest(found, count, keywords);
  if (meant)
    return dvt_parser_fail(parser, token, "expected %s, not '%s'; did you mean '%s'?", what, found,
                           meant);
  return dvt_parser_fail(parser, token, "expected %s, not '%s'", what, found);
}

bool dvt_parser_expected(struct dvt_parser *parser, const char *what)
{
  return dvt_parser_expected_keyword(parser, what, 0, NULL);
}

bool dvt_parser_expect(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what)
{
  return dvt_parser_accept(parser, kind) || dvt_parser_expected(parser, what);
}

bool dvt_parser_open(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what)
{
  parser->lexer.joins_lines = parser->token.kind == kind;
  return dvt_parser_expect(parser, kind, what);
}

bool dvt_parser_close(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what)
{
  if (parser->token.kind == kind) {
    parser->lexer.joins_lines = false;
    dvt_parser_advance(parser);
    return true;
  }
  if (parser->token.line == parser->taken_line || parser->token.kind == DVT_TOKEN_STRAY)
    return dvt_parser_expected(parser, what);
  /* What is missing belongs to the line before, and not to the one that was run into. */
  return report_cut_short(parser, what);
}

/* The length of the escape at TEXT, whose byte goes to *OUT; or 0 if there is no such escape. */
static size_t read_escape(const char *text, char *out)
{
  switch (text[1]) {
  case 'n':
  case 't':
    *out = text[1] == 'n' ? '\n' : '\t';
    return 2;
  case '\\':
  case '"':
    *out = text[1];
    return 2;
  case 'x':
    if (dvt_hex_digit(text[2]) < 0 || dvt_hex_digit(text[3]) < 0)
      return 0;
    *out = (char)(dvt_hex_digit(text[2]) * 16 + dvt_hex_digit(text[3]));
    return 4;
  default:
    return 0;
  }
}

static bool read_quoted(struct dvt_parser *parser, const struct dvt_token *token, const char *quote,
                        struct dvt_spelt *spelt)
{
  const char *next = quote + 1, *end = token->text + token->length - 1;
  char *bytes = DVT_ARRAY(parser->scratch, char, token->length), *out = bytes;
  while (next < end) {
    if (*next == '\\') {
      const size_t length = read_escape(next, out++);
      if (!length) {
        const struct dvt_token place = place_within(token, next);
        return dvt_parser_fail(parser, &place,
                               "unknown escape; use \\n, \\t, \\\\, \\\", or \\x and two digits");
      }
      next += length;
      continue;
    }
    uint32_t code;
    size_t length = dvt_utf8_decode(next, &code);
    if (!length)
      return report_stray(parser, token, next);
    while (length--)
      *out++ = *next++;
  }
  *spelt = (struct dvt_spelt){bytes, (size_t)(out - bytes)};
  return true;
}

bool dvt_parser_unquote(struct dvt_parser *parser, const struct dvt_token *token,
                        struct dvt_spelt *spelt)
{
  const bool has_sigil = token->kind == DVT_TOKEN_LOCAL || token->kind == DVT_TOKEN_GLOBAL;
  const char *start = token->text + has_sigil;
  *spelt = (struct dvt_spelt){start, token->length - has_sigil};
  if (*start == '"') {
    if (!read_quoted(parser, token, start, spelt))
      return false;
    if (has_sigil && memchr(spelt->bytes, '\0', spelt->length))
      return dvt_parser_fail(parser, token, "a name cannot hold a NUL byte; remove it");
  } else if (*start == '\'' || (start[spelt->length] & 0x80 && start[spelt->length] != '\xef')) {
    return report_stray(parser, token, start + spelt->length);
  }
  if (has_sigil && !spelt->length)
    return dvt_parser_fail(parser, token, "expected a name after '%c'", *token->text);
  return true;
}

const char *dvt_parser_keep(struct dvt_parser *parser, struct dvt_spelt spelt)
{
  return memcpy(DVT_ARRAY(parser->arena, char, spelt.length + 1), spelt.bytes, spelt.length);
}

bool dvt_parse_literal(struct dvt_parser *parser, struct dvt_literal *literal)
{
  static const char *const named[] = {"inf", "nan"};
  const struct dvt_token *token = &parser->token;
  const bool is_number = token->kind == DVT_TOKEN_NUMBER;
  if ((is_number || token->kind == DVT_TOKEN_WORD) &&
      dvt_literal_read(token->text, token->length, literal)) {
    dvt_parser_advance(parser);
    return true;
  }
  if (is_number) {
    dvt_literal_report_malformed(parser->ctx, dvt_parser_locate(parser, token), literal);
    return false;
  }
  return dvt_parser_expected_keyword(parser, "a %local, a @global or a number", DVT_LENGTH(named),
                                     named);
}

bool dvt_parse_integer(struct dvt_parser *parser, const char *what, int64_t least, int64_t most,
                       int64_t *value)
{
  const struct dvt_token token = parser->token;
  struct dvt_literal literal;
  if (token.kind != DVT_TOKEN_NUMBER)
    return dvt_parser_expected(parser,
                               dvt_arena_printf(parser->scratch, "%s as a plain integer", what));
  if (!dvt_parse_literal(parser, &literal))
    return false;
  if (literal.is_integer && !literal.beyond_64_bits && literal.magnitude <= INT64_MAX) {
    *value = literal.negative ? -(int64_t)literal.magnitude : (int64_t)literal.magnitude;
    if (*value >= least && *value <= most)
      return true;
  }
  return dvt_parser_fail(parser, &token,
                         "%s is outside the limits for %s; use an integer from %" PRId64
                         " to %" PRId64,
                         abridge(parser, &token), what, least, most);
}

struct dvt_item *dvt_parse_item_name(struct dvt_parser *parser, enum dvt_item_kind kind)
{
  static const char *const roles[] = {[DVT_ITEM_GLOBAL] = "a name that starts with '@'",
                                      [DVT_ITEM_TYPE] = "a type",
                                      [DVT_ITEM_SIGNATURE] = "the name of a signature"};
  struct dvt_module *module = parser->module;
  struct dvt_names *names = kind == DVT_ITEM_GLOBAL ? &module->global_names
                            : kind == DVT_ITEM_TYPE ? &module->struct_names
                                                    : &module->signature_names;
  const struct dvt_token token = parser->token;
  struct dvt_spelt spelt;
  if (!dvt_parser_expect(parser, kind == DVT_ITEM_GLOBAL ? DVT_TOKEN_GLOBAL : DVT_TOKEN_WORD,
                         roles[kind]) ||
      !dvt_parser_unquote(parser, &token, &spelt))
    return NULL;
  struct dvt_name *entry = dvt_names_enter(parser->arena, names, spelt.bytes, spelt.length);
  if (!entry->object) {
    struct dvt_item *item = DVT_NEW(parser->arena, struct dvt_item);
    item->kind = kind;
    item->name = entry->key = dvt_parser_keep(parser, spelt);
    item->where = dvt_parser_locate(parser, &token);
    if (kind == DVT_ITEM_TYPE)
      item->type = (struct dvt_type){.kind = DVT_STRUCT, .name = item->name};
    DVT_PUSH(parser->scratch, parser->items, item);
    entry->object = item;
  }
  return entry->object;
}

const struct dvt_type *dvt_parse_type(struct dvt_parser *parser)
{
  const struct dvt_type *scalar = dvt_type_named(parser->token.text, parser->token.length);
  if (scalar) {
    dvt_parser_advance(parser);
    return scalar;
  }
  if (parser->token.kind == DVT_TOKEN_OPEN_BRACKET) {
    dvt_parser_fail(parser, &parser->token, "an array can only be a field; wrap it in a struct");
    return NULL;
  }
  struct dvt_item *item = dvt_parse_item_name(parser, DVT_ITEM_TYPE);
  return item ? &item->type : NULL;
}

bool dvt_parser_at_item(const struct dvt_parser *parser)
{
  const struct dvt_token *token = &parser->token;
  if (token->kind != DVT_TOKEN_WORD)
    return false;
  if (dvt_token_is(token, "func") || dvt_token_is(token, "data"))
    return dvt_parser_peek(parser).kind == DVT_TOKEN_GLOBAL;
  if (dvt_token_is(token, "loc"))
    return dvt_parser_peek(parser).kind == DVT_TOKEN_STRING;
  if (dvt_token_is(token, "export") || dvt_token_is(token, "extern") ||
      dvt_token_is(token, "const") || dvt_token_is(token, "struct") || dvt_token_is(token, "sig"))
    return dvt_parser_peek(parser).kind == DVT_TOKEN_WORD;
  return false;
}

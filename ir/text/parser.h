/* The parser's state, shared by its files. It is a recursive-descent parser, which reads the text
   once. Since items come in any order, a name gets its object when it is first mentioned, and the
   definition fills that in. A last step, resolution, lays out the structs and gives each literal
   its type.

   Until then an operand's type is the one written before it, or NULL; a literal's bits, and a
   case's value, are its offset in the text; and a call by name has no signature.

   A function that returns false or NULL has reported why. Everything here needs a guard. */
#ifndef DVT_IR_TEXT_PARSER_H
#define DVT_IR_TEXT_PARSER_H

#include "ir/ir.h"
#include "ir/literal.h"
#include "ir/text/lexer.h"

#include <string.h>

enum dvt_item_kind { DVT_ITEM_GLOBAL, DVT_ITEM_TYPE, DVT_ITEM_SIGNATURE };

enum dvt_item_state {
  DVT_ITEM_MENTIONED,
  DVT_ITEM_FAULTY, /* its fault is reported, so its uses are passed over in silence */
  DVT_ITEM_DEFINED,
  DVT_ITEM_VISITING /* a type whose members are being laid out */
};

/* An item of the module, or an array type. A pointer to the object is a pointer to its item. */
struct dvt_item {
  union {
    struct dvt_global global;
    struct dvt_function function;
    struct dvt_data data;
    struct dvt_type type;
    struct dvt_signature signature;
  };
  enum dvt_item_kind kind;
  enum dvt_item_state state;
  const char *name;
  struct dvt_field *fields; /* of a struct */
  dvt_location where;       /* of its definition, or until then of its first mention */
};

/* A `loc` directive: the text below TEXT_LINE comes from WHERE. */
struct dvt_loc {
  uint32_t text_line;
  dvt_location where;
};

struct dvt_parser {
  dvt_context *ctx;
  struct dvt_module *module;
  const struct dvt_source *source;
  struct dvt_arena *arena;      /* the module's */
  struct dvt_arena *scratch;    /* lasts for the parse */
  struct dvt_arena *body_arena; /* lasts for one function */
  size_t first_error;

  struct dvt_lexer lexer;
  struct dvt_token token;         /* the next one to take */
  uint32_t taken_line, taken_end; /* the line of the last one taken, and the column after it */

  DVT_VECTOR(struct dvt_item *) items;
  bool lost_item; /* an item's name could not be read, so undefined names are not reported */
  struct dvt_body_parser *body;

  DVT_VECTOR(struct dvt_loc) locs;
  DVT_VECTOR(size_t) syntax_errors; /* their serial numbers: no `loc` moves them */

  DVT_VECTOR(struct dvt_formal) formals;
  DVT_VECTOR(struct dvt_token) param_names; /* of the function being defined */
};

/* ---- parse_word.c ---- */

static inline void dvt_parser_advance(struct dvt_parser *parser)
{
  parser->taken_line = parser->token.line;
  parser->taken_end = parser->token.column + parser->token.length;
  dvt_lexer_next(&parser->lexer, &parser->token);
}

static inline bool dvt_parser_accept(struct dvt_parser *parser, enum dvt_token_kind kind)
{
  if (parser->token.kind != kind)
    return false;
  dvt_parser_advance(parser);
  return true;
}

static inline bool dvt_token_is(const struct dvt_token *token, const char *word)
{
  return token->length == strlen(word) && memcmp(token->text, word, token->length) == 0;
}

static inline dvt_location dvt_parser_locate(const struct dvt_parser *parser,
                                             const struct dvt_token *token)
{
  return (dvt_location){parser->source->name, token->line, token->column};
}

struct dvt_token dvt_parser_peek(const struct dvt_parser *parser);
bool dvt_parser_accept_word(struct dvt_parser *parser, const char *word);
bool dvt_parser_at_line_end(const struct dvt_parser *parser);

/* Reports a syntax error. */
bool dvt_parser_fail(struct dvt_parser *parser, const struct dvt_token *token, const char *format,
                     ...) DVT_PRINTF(3, 4);
/* Reports that the next token is not WHAT. The second also suggests one of the COUNT KEYWORDS. */
bool dvt_parser_expected(struct dvt_parser *parser, const char *what);
bool dvt_parser_expected_keyword(struct dvt_parser *parser, const char *what, size_t count,
                                 const char *const *keywords);
bool dvt_parser_expect(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what);

/* These take a bracket. Between them, a line break is a space. */
bool dvt_parser_open(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what);
bool dvt_parser_close(struct dvt_parser *parser, enum dvt_token_kind kind, const char *what);

/* What a word, a name or a string stands for. BYTES may point into the source, with no NUL. */
struct dvt_spelt {
  const char *bytes;
  size_t length;
};
bool dvt_parser_unquote(struct dvt_parser *parser, const struct dvt_token *token,
                        struct dvt_spelt *spelt);
/* A lasting copy, with a NUL. */
const char *dvt_parser_keep(struct dvt_parser *parser, struct dvt_spelt spelt);

bool dvt_parse_literal(struct dvt_parser *parser, struct dvt_literal *literal);
/* An integer from LEAST to MOST. WHAT is its role: "an offset". */
bool dvt_parse_integer(struct dvt_parser *parser, const char *what, int64_t least, int64_t most,
                       int64_t *value);

/* Takes the name of an item, and finds or makes its item. */
struct dvt_item *dvt_parse_item_name(struct dvt_parser *parser, enum dvt_item_kind kind);
/* A scalar or a struct. */
const struct dvt_type *dvt_parse_type(struct dvt_parser *parser);

/* Whether the next token, at the start of a line, can only start an item. */
bool dvt_parser_at_item(const struct dvt_parser *parser);

/* ---- parse_item.c, parse_body.c, resolve.c ---- */

void dvt_parse_items(struct dvt_parser *parser);
/* Reads from after the opening brace to after the closing one. */
void dvt_parse_body(struct dvt_parser *parser, struct dvt_function *function);
/* Drops whatever is faulty, so that the verifier can still look at the rest. */
void dvt_parser_resolve(struct dvt_parser *parser);

/* ---- locations.c ---- */

/* Reads a directive, from its keyword on. */
bool dvt_parse_loc(struct dvt_parser *parser);
/* Applies the directives: to the module if it is verified, or else to the errors from number
   FIRST_ERROR on. */
void dvt_parser_relocate(const struct dvt_parser *parser, size_t first_error);

#endif

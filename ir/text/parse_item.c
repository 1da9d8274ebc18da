/* A module's items: structs, signatures, data, and the heads of functions. After a syntax error the
   parser skips to the next line that starts an item. */
#include "ir/limits.h"
#include "ir/text/parser.h"
#include "ir/text/print.h"
#include "ir/type.h"

#include <inttypes.h>

/* Takes the name that an item defines. The item is faulty until its caller has read all of it. */
static struct dvt_item *define(struct dvt_parser *parser, enum dvt_item_kind kind)
{
  const struct dvt_token token = parser->token;
  struct dvt_item *item = dvt_parse_item_name(parser, kind);
  if (!item) {
    parser->lost_item = true;
    return NULL;
  }
  if (item->state != DVT_ITEM_MENTIONED) {
    dvt_parser_fail(
        parser, &token, "%s is already declared, at line %" PRIu32 "; remove or rename one of them",
        kind == DVT_ITEM_GLOBAL ? dvt_spell_name(parser->scratch, '@', item->name) : item->name,
        item->where.line);
    return NULL;
  }
  item->state = DVT_ITEM_FAULTY;
  item->where = dvt_parser_locate(parser, &token);
  return item;
}

static struct dvt_item *define_global(struct dvt_parser *parser, enum dvt_linkage linkage)
{
  struct dvt_item *item = define(parser, DVT_ITEM_GLOBAL);
  if (item)
    item->global =
        (struct dvt_global){.name = item->name, .linkage = linkage, .where = item->where};
  return item;
}

static const struct dvt_type *parse_field(struct dvt_parser *parser)
{
  const struct dvt_type *field = NULL, **innermost = &field;
  while (parser->token.kind == DVT_TOKEN_OPEN_BRACKET) {
    const dvt_location where = dvt_parser_locate(parser, &parser->token);
    int64_t count;
    dvt_parser_advance(parser);
    if (!dvt_parse_integer(parser, "an array's length", 1, DVT_MAX_TYPE_SIZE, &count) ||
        !dvt_parser_expect(parser, DVT_TOKEN_CLOSE_BRACKET, "']'"))
      return NULL;
    struct dvt_item *array = DVT_NEW(parser->arena, struct dvt_item);
    array->kind = DVT_ITEM_TYPE;
    array->state = DVT_ITEM_DEFINED;
    array->type = (struct dvt_type){.kind = DVT_ARRAY_OF, .count = (uint32_t)count, .where = where};
    *innermost = &array->type;
    innermost = &array->type.element;
  }
  *innermost = dvt_parse_type(parser);
  return *innermost ? field : NULL;
}

static bool parse_struct(struct dvt_parser *parser)
{
  if (dvt_type_named(parser->token.text, parser->token.length))
    return dvt_parser_fail(parser, &parser->token,
                           "%.*s is a built-in type; give the struct another name",
                           (int)parser->token.length, parser->token.text);
  struct dvt_item *item = define(parser, DVT_ITEM_TYPE);
  if (!item || !dvt_parser_open(parser, DVT_TOKEN_OPEN_BRACE, "'{'"))
    return false;
  DVT_VECTOR(struct dvt_field) fields = {0};
  while (parser->token.kind != DVT_TOKEN_CLOSE_BRACE) {
    const struct dvt_type *field = parse_field(parser);
    if (!field)
      return false;
    DVT_PUSH(parser->arena, fields, (struct dvt_field){.type = field});
    if (!dvt_parser_accept(parser, DVT_TOKEN_COMMA))
      break;
  }
  if (!dvt_parser_close(parser, DVT_TOKEN_CLOSE_BRACE, "',' or '}'"))
    return false;
  item->type.where = item->where;
  item->type.count = fields.count;
  item->type.fields = item->fields = fields.items;
  item->state = DVT_ITEM_DEFINED;
  return true;
}

static bool parse_formal(struct dvt_parser *parser)
{
  struct dvt_formal formal = {0};
  if (dvt_token_is(&parser->token, "signed")) {
    const struct dvt_token next = dvt_parser_peek(parser);
    const struct dvt_type *type = dvt_type_named(next.text, next.length);
    if (type && type->kind > DVT_I16)
      return dvt_parser_fail(parser, &parser->token,
                             "only i8 and i16 are marked signed; write plain %s", type->name);
    if (type) {
      formal.is_signed = true;
      dvt_parser_advance(parser);
    }
  }
  formal.type = dvt_parse_type(parser);
  DVT_PUSH(parser->scratch, parser->formals, formal);
  return formal.type;
}

static const struct dvt_formal *take_formals(struct dvt_parser *parser, uint32_t *count)
{
  *count = parser->formals.count;
  parser->formals.count = 0;
  return dvt_arena_copy(parser->arena, parser->formals.items, *count, sizeof(struct dvt_formal));
}

/* Where there is no body, a parameter's name is allowed, and means nothing. */
static bool parse_params(struct dvt_parser *parser, struct dvt_signature *signature, bool has_body)
{
  parser->formals.count = parser->param_names.count = 0;
  if (!dvt_parser_open(parser, DVT_TOKEN_OPEN_PAREN, "'('"))
    return false;
  if (parser->token.kind != DVT_TOKEN_CLOSE_PAREN)
    do {
      signature->variadic = dvt_parser_accept_word(parser, "...");
      if (signature->variadic)
        break;
      if (!parse_formal(parser))
        return false;
      DVT_PUSH(parser->scratch, parser->param_names, parser->token);
      if (!dvt_parser_accept(parser, DVT_TOKEN_LOCAL) && has_body)
        return dvt_parser_expected(parser, "the parameter's %name");
    } while (dvt_parser_accept(parser, DVT_TOKEN_COMMA));
  signature->params = take_formals(parser, &signature->param_count);
  return dvt_parser_close(parser, DVT_TOKEN_CLOSE_PAREN,
                          signature->variadic ? "')' after '...'" : "',' or ')'");
}

static bool parse_convention(struct dvt_parser *parser, struct dvt_signature *signature)
{
  static const char *const keyword[] = {"cc"};
  signature->convention = "tail";
  if (parser->token.kind != DVT_TOKEN_WORD)
    return true;
  if (!dvt_parser_accept_word(parser, "cc"))
    return dvt_parser_expected_keyword(parser, "the end of the signature", 1, keyword);
  const struct dvt_token token = parser->token;
  struct dvt_spelt name;
  if (!dvt_parser_expect(parser, DVT_TOKEN_STRING, "a convention in quotes, such as \"c\"") ||
      !dvt_parser_unquote(parser, &token, &name))
    return false;
  if (memchr(name.bytes, '\0', name.length))
    return dvt_parser_fail(parser, &token, "a name cannot hold a NUL byte; remove it");
  signature->convention = dvt_parser_keep(parser, name);
  return true;
}

static bool parse_signature(struct dvt_parser *parser, struct dvt_signature *signature,
                            dvt_location where, bool has_body)
{
  signature->module = parser->module;
  signature->where = where;
  if (!parse_params(parser, signature, has_body))
    return false;
  if (dvt_parser_accept(parser, DVT_TOKEN_ARROW))
    do
      if (!parse_formal(parser))
        return false;
    while (dvt_parser_accept(parser, DVT_TOKEN_COMMA));
  signature->results = take_formals(parser, &signature->result_count);
  return parse_convention(parser, signature);
}

static bool parse_named_signature(struct dvt_parser *parser)
{
  struct dvt_item *item = define(parser, DVT_ITEM_SIGNATURE);
  if (!item || !parse_signature(parser, &item->signature, item->where, false))
    return false;
  item->signature.name = item->name;
  item->state = DVT_ITEM_DEFINED;
  DVT_PUSH(parser->arena, parser->module->signatures, &item->signature);
  return true;
}

static bool open_body(struct dvt_parser *parser)
{
  struct dvt_lexer ahead = parser->lexer;
  struct dvt_token token = parser->token;
  while (token.kind == DVT_TOKEN_NEWLINE)
    dvt_lexer_next(&ahead, &token);
  if (token.kind != DVT_TOKEN_OPEN_BRACE)
    return dvt_parser_expected(parser, "'{' (or 'extern', for a function with no body)");
  parser->lexer = ahead;
  parser->token = token;
  dvt_parser_advance(parser);
  return true;
}

static bool parse_function(struct dvt_parser *parser, enum dvt_linkage linkage)
{
  const bool has_body = linkage != DVT_LINKAGE_EXTERN;
  struct dvt_item *item = define_global(parser, linkage);
  struct dvt_signature *signature = DVT_NEW(parser->arena, struct dvt_signature);
  if (!item || !parse_signature(parser, signature, item->where, has_body) ||
      (has_body && !open_body(parser)))
    return false;
  struct dvt_function *function = &item->function;
  function->global.is_function = true;
  function->global.index = parser->module->functions.count;
  function->module = parser->module;
  function->signature = signature;
  item->state = DVT_ITEM_DEFINED;
  DVT_PUSH(parser->arena, parser->module->functions, function);
  if (has_body)
    dvt_parse_body(parser, function);
  else if (parser->token.kind == DVT_TOKEN_OPEN_BRACE)
    return dvt_parser_fail(parser, &parser->token,
                           "an extern function has no body; write 'export' to define one");
  return true;
}

/* `+ 8` or `- 1`, if there is one. The lexer takes a sign, with any digits that touch it, as a
   number. */
static bool parse_addend(struct dvt_parser *parser, int64_t *addend)
{
  const struct dvt_token sign = parser->token;
  if (sign.kind != DVT_TOKEN_NUMBER || dvt_is_digit(*sign.text))
    return true;
  if (sign.length == 1)
    dvt_parser_advance(parser);
  const bool negates = dvt_token_is(&sign, "-");
  if (!dvt_parse_integer(parser, "an offset", (int64_t)INT32_MIN + negates,
                         (int64_t)INT32_MAX + negates, addend))
    return false;
  *addend = negates ? -*addend : *addend;
  return true;
}

static bool parse_scalar_datum(struct dvt_parser *parser, struct dvt_datum *datum)
{
  struct dvt_operand *scalar = &datum->scalar;
  static const char *const keywords[] = {"i8", "i16", "i32", "i64", "f32", "f64", "ptr", "zero"};
  scalar->type = dvt_type_named(parser->token.text, parser->token.length);
  if (!scalar->type)
    return dvt_parser_expected_keyword(parser, "a scalar type and its value, a string or 'zero'",
                                       DVT_LENGTH(keywords), keywords);
  dvt_parser_advance(parser);
  const struct dvt_token token = parser->token;
  if (token.kind == DVT_TOKEN_GLOBAL) {
    if (scalar->type->kind != DVT_PTR)
      return dvt_parser_fail(parser, &token, "an address is a ptr; write ptr in place of %s",
                             scalar->type->name);
    struct dvt_item *item = dvt_parse_item_name(parser, DVT_ITEM_GLOBAL);
    scalar->kind = DVT_OPERAND_GLOBAL;
    scalar->global = item ? &item->global : NULL;
    return item && parse_addend(parser, &datum->addend);
  }
  if (token.kind == DVT_TOKEN_LOCAL)
    return dvt_parser_expected(parser, "a number or a @global");
  struct dvt_literal literal;
  scalar->kind = DVT_OPERAND_CONSTANT;
  return dvt_parse_literal(parser, &literal) &&
         dvt_literal_encode(parser->ctx, dvt_parser_locate(parser, &token), &literal, scalar->type,
                            &scalar->bits);
}

static bool parse_datum(struct dvt_parser *parser, struct dvt_datum *datum)
{
  const struct dvt_token token = parser->token;
  if (dvt_parser_accept(parser, DVT_TOKEN_STRING)) {
    struct dvt_spelt string;
    if (!dvt_parser_unquote(parser, &token, &string))
      return false;
    *datum = (struct dvt_datum){
        .kind = DVT_DATUM_BYTES, .bytes = dvt_parser_keep(parser, string), .length = string.length};
    return true;
  }
  if (dvt_parser_accept_word(parser, "zero")) {
    int64_t count;
    if (!dvt_parse_integer(parser, "a number of bytes", 0, DVT_MAX_DATA_SIZE, &count))
      return false;
    *datum = (struct dvt_datum){.kind = DVT_DATUM_ZERO, .length = (uint64_t)count};
    return true;
  }
  *datum = (struct dvt_datum){.kind = DVT_DATUM_SCALAR};
  return parse_scalar_datum(parser, datum);
}

static bool parse_contents(struct dvt_parser *parser, struct dvt_data *data)
{
  static const char *const keyword[] = {"align"};
  int64_t align = data->align;
  if (dvt_parser_accept_word(parser, "align") &&
      !dvt_parse_integer(parser, "an alignment", 1, DVT_MAX_ALIGNMENT, &align))
    return false;
  data->align = (uint32_t)align;
  if (!dvt_parser_accept(parser, DVT_TOKEN_EQUALS))
    return dvt_parser_expected_keyword(parser, "'='", 1, keyword);
  if (!dvt_parser_open(parser, DVT_TOKEN_OPEN_BRACE, "'{'"))
    return false;
  while (parser->token.kind != DVT_TOKEN_CLOSE_BRACE) {
    struct dvt_datum datum;
    if (!parse_datum(parser, &datum))
      return false;
    DVT_PUSH(parser->arena, data->items, datum);
    if (!dvt_parser_accept(parser, DVT_TOKEN_COMMA))
      break;
  }
  return dvt_parser_close(parser, DVT_TOKEN_CLOSE_BRACE, "',' or '}'");
}

static bool parse_data(struct dvt_parser *parser, enum dvt_linkage linkage, bool is_const)
{
  struct dvt_item *item = define_global(parser, linkage);
  if (!item)
    return false;
  struct dvt_data *data = &item->data;
  data->module = parser->module;
  data->is_const = is_const;
  data->align = DVT_DEFAULT_ALIGNMENT;
  if (linkage != DVT_LINKAGE_EXTERN && !parse_contents(parser, data))
    return false;
  data->global.index = parser->module->data.count;
  item->state = DVT_ITEM_DEFINED;
  DVT_PUSH(parser->arena, parser->module->data, data);
  return true;
}

static bool parse_item(struct dvt_parser *parser)
{
  static const char *const keywords[] = {"data",   "func",   "const", "export",
                                         "extern", "struct", "sig",   "loc"};
  if (dvt_token_is(&parser->token, "loc"))
    return dvt_parse_loc(parser);
  if (dvt_parser_accept_word(parser, "struct"))
    return parse_struct(parser);
  if (dvt_parser_accept_word(parser, "sig"))
    return parse_named_signature(parser);
  enum dvt_linkage linkage = DVT_LINKAGE_INTERNAL;
  if (dvt_parser_accept_word(parser, "export"))
    linkage = DVT_LINKAGE_EXPORT;
  else if (dvt_parser_accept_word(parser, "extern"))
    linkage = DVT_LINKAGE_EXTERN;
  if (dvt_parser_accept_word(parser, "func"))
    return parse_function(parser, linkage);
  const bool is_const = dvt_parser_accept_word(parser, "const");
  if (dvt_parser_accept_word(parser, "data"))
    return parse_data(parser, linkage, is_const);

  parser->lost_item = true;
  if (is_const)
    return dvt_parser_expected_keyword(parser, "'data'", 1, keywords);
  if (linkage != DVT_LINKAGE_INTERNAL)
    return dvt_parser_expected_keyword(parser, "'func' or 'data'", 3, keywords);
  return dvt_parser_expected_keyword(parser, "'func', 'data', 'struct' or 'sig'",
                                     DVT_LENGTH(keywords), keywords);
}

/* An open bracket may have run into the next item, and then there is nothing to skip. */
static void skip_item(struct dvt_parser *parser)
{
  bool starts_line = parser->lexer.joins_lines && parser->token.line > parser->taken_line;
  parser->lexer.joins_lines = false;
  while (parser->token.kind != DVT_TOKEN_END && !(starts_line && dvt_parser_at_item(parser))) {
    starts_line = parser->token.kind == DVT_TOKEN_NEWLINE;
    dvt_parser_advance(parser);
  }
}

/* A body that is never closed stops at the start of the next item. */
static bool end_item(struct dvt_parser *parser)
{
  return dvt_parser_at_line_end(parser) || parser->token.line > parser->taken_line ||
         dvt_parser_expected(parser, "the end of the line");
}

void dvt_parse_items(struct dvt_parser *parser)
{
  while (!dvt_errors_suffice(parser->ctx, parser->first_error)) {
    while (dvt_parser_accept(parser, DVT_TOKEN_NEWLINE))
      continue;
    if (parser->token.kind == DVT_TOKEN_END)
      return;
    if (!parse_item(parser) || !end_item(parser))
      skip_item(parser);
  }
}

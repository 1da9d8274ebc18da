/* The `loc` directive, which works like C's #line. The module is read and verified with the places
   of its own text, and only then moved to those that the directives give. So errors come in the
   order of the text, and each can also say which line of the text it is about. */
#include "ir/limits.h"
#include "ir/text/parser.h"

#include <inttypes.h>

bool dvt_parse_loc(struct dvt_parser *parser)
{
  struct dvt_loc loc = {.text_line = parser->token.line};
  dvt_parser_advance(parser);
  const struct dvt_token token = parser->token;
  struct dvt_spelt file;
  int64_t line, column;
  if (!dvt_parser_expect(parser, DVT_TOKEN_STRING, "a file's name in quotes") ||
      !dvt_parser_unquote(parser, &token, &file))
    return false;
  if (memchr(file.bytes, '\0', file.length))
    return dvt_parser_fail(parser, &token, "a name cannot hold a NUL byte; remove it");
  if (!dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and a line") ||
      !dvt_parse_integer(parser, "a line", 0, DVT_MAX_LINE, &line) ||
      !dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and a column") ||
      !dvt_parse_integer(parser, "a column", 0, DVT_MAX_LINE, &column))
    return false;
  loc.where = dvt_intern_location(parser->module, file.bytes, file.length, (uint32_t)line,
                                  (uint32_t)column);
  DVT_PUSH(parser->scratch, parser->locs, loc);
  return true;
}

/* The last directive above the text's LINE, or NULL. */
static const struct dvt_loc *governing_loc(const struct dvt_parser *parser, uint32_t line)
{
  uint32_t low = 0, high = parser->locs.count;
  while (low < high) {
    const uint32_t middle = low + (high - low) / 2;
    if (parser->locs.items[middle].text_line < line)
      low = middle + 1;
    else
      high = middle;
  }
  return low ? &parser->locs.items[low - 1] : NULL;
}

static bool relocate(const struct dvt_parser *parser, dvt_location *where)
{
  const struct dvt_loc *loc = governing_loc(parser, where->line);
  if (loc)
    *where = loc->where;
  return loc;
}

static void relocate_function(const struct dvt_parser *parser, struct dvt_function *function)
{
  relocate(parser, &((struct dvt_signature *)function->signature)->where);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    struct dvt_block *block = function->blocks.items[i];
    relocate(parser, &block->where);
    for (uint32_t j = 0; j < block->code.count; j++) {
      struct dvt_instruction *instruction = &block->code.items[j];
      if (relocate(parser, &instruction->where))
        for (uint32_t k = 0; k < instruction->arg_count; k++)
          instruction->args[k].lines_below = instruction->args[k].column = 0;
    }
  }
}

static void relocate_module(const struct dvt_parser *parser)
{
  for (uint32_t i = 0; i < parser->items.count; i++) {
    struct dvt_item *item = parser->items.items[i];
    relocate(parser, item->kind == DVT_ITEM_GLOBAL ? &item->global.where
                     : item->kind == DVT_ITEM_TYPE ? &item->type.where
                                                   : &item->signature.where);
    if (item->kind == DVT_ITEM_GLOBAL && item->global.is_function)
      relocate_function(parser, &item->function);
  }
}

static bool is_syntax_error(const struct dvt_parser *parser, const struct dvt_diagnostic *error)
{
  for (uint32_t i = 0; i < parser->syntax_errors.count; i++)
    if (parser->syntax_errors.items[i] == error->serial)
      return true;
  return false;
}

static void relocate_errors(const struct dvt_parser *parser, size_t first)
{
  dvt_context *ctx = parser->ctx;
  for (size_t i = first; i < ctx->errors.count; i++) {
    struct dvt_diagnostic *error = &ctx->errors.items[i];
    const struct dvt_loc *loc = governing_loc(parser, error->where.line);
    if (!loc || !loc->where.line || is_syntax_error(parser, error))
      continue;
    error->message = dvt_arena_printf(ctx->arena, "%s (%s:%" PRIu32 ":%" PRIu32 ")", error->message,
                                      error->where.file, error->where.line, error->where.column);
    error->where = loc->where;
    error->source = dvt_source_find(ctx, loc->where.file);
  }
}

/* A text may have the name of the one that it was printed from, as <stdin> does. The lines that its
   directives name are then another text's, so no later error may quote it. */
static void forget_namesake(const struct dvt_parser *parser)
{
  for (uint32_t i = 0; i < parser->locs.count; i++) {
    const dvt_location where = parser->locs.items[i].where;
    if (where.line && strcmp(where.file, parser->source->name) == 0) {
      parser->ctx->sources = parser->source->older; /* it is the newest */
      return;
    }
  }
}

void dvt_parser_relocate(const struct dvt_parser *parser, size_t first_error)
{
  if (!parser->locs.count)
    return;
  forget_namesake(parser);
  if (parser->module->verified)
    relocate_module(parser);
  else
    relocate_errors(parser, first_error);
}

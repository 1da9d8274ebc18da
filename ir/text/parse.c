/* From text to a verified module: read the items, resolve their names, verify the result. Each step
   goes on past errors, so that one run reports several. */
#include "ir/text/parser.h"
#include "ir/verify/verify.h"

static dvt_module *parse_module(dvt_context *ctx, const struct dvt_source *source)
{
  struct dvt_module *module = DVT_NEW(ctx->arena, struct dvt_module);
  module->ctx = ctx;
  module->name = source->name;
  struct dvt_parser parser = {.ctx = ctx,
                              .module = module,
                              .source = source,
                              .arena = ctx->arena,
                              .scratch = dvt_arena_new(ctx),
                              .body_arena = dvt_arena_new(ctx),
                              .first_error = dvt_context_error_count(ctx),
                              .lexer = dvt_lexer_start(source)};
  const size_t first_stored = ctx->errors.count;
  dvt_parser_advance(&parser);
  dvt_parse_items(&parser);
  if (!dvt_errors_suffice(ctx, parser.first_error)) {
    dvt_parser_resolve(&parser);
    dvt_verify(module);
  }
  dvt_errors_sort(ctx, first_stored);
  module->verified = dvt_context_error_count(ctx) == parser.first_error;
  dvt_parser_relocate(&parser, first_stored);
  dvt_arena_free(parser.body_arena);
  dvt_arena_free(parser.scratch);
  return module->verified ? module : NULL;
}

static dvt_module *parse_source(dvt_context *ctx, const struct dvt_source *source)
{
  if (!source)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  dvt_module *module = parse_module(ctx, source);
  dvt_guard_end(&guard);
  return module;
}

static bool has_input(dvt_context *ctx, bool given)
{
  if (ctx && !given)
    dvt_error(ctx, DVT_NOWHERE, "there is nothing to parse: the input is NULL");
  return ctx && given;
}

dvt_module *dvt_module_parse(dvt_context *ctx, const char *name, const char *text, size_t length)
{
  if (!has_input(ctx, text || !length))
    return NULL;
  return parse_source(ctx, dvt_source_from_bytes(ctx, name ? name : "<text>", text, length));
}

dvt_module *dvt_module_parse_file(dvt_context *ctx, const char *path)
{
  return has_input(ctx, path) ? parse_source(ctx, dvt_source_from_file(ctx, path)) : NULL;
}

dvt_module *dvt_module_parse_stream(dvt_context *ctx, const char *name, FILE *stream)
{
  if (!has_input(ctx, stream))
    return NULL;
  return parse_source(ctx, dvt_source_from_stream(ctx, name ? name : "<stream>", stream));
}

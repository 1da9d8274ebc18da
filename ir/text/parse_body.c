/* A function's labels and instructions. A line with a syntax error is dropped, and the next one is
   read as usual. Blocks and locals are gathered in scratch memory, and kept at their exact size. */
#include "ir/limits.h"
#include "ir/text/parser.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "support/spelling.h"

#include <inttypes.h>

enum { MNEMONIC_COUNT = DVT_OP_COUNT + DVT_OP_VARIANT_COUNT };

struct dvt_body_parser {
  struct dvt_names ops; /* to their rows in MNEMONICS */
  struct dvt_op_variant mnemonics[MNEMONIC_COUNT];

  struct dvt_function *function;
  struct dvt_names local_names, labels;
  DVT_VECTOR(struct dvt_local *) locals;
  DVT_VECTOR(dvt_location) first_uses;    /* of each local */
  DVT_VECTOR(struct dvt_block *) blocks;  /* as they are defined: only then has one a function */
  DVT_VECTOR(struct dvt_block *) targets; /* as they are first mentioned */
  bool lost_line; /* a line was dropped, which may have defined a name that now seems undefined */

  struct dvt_block *block;
  bool block_lost_line;
  DVT_VECTOR(struct dvt_instruction) code;

  struct dvt_instruction instruction;
  DVT_VECTOR(struct dvt_local *) dests;
  DVT_VECTOR(struct dvt_operand) args;
  DVT_VECTOR(struct dvt_case) cases;
};

#define KEEP(parser, vector)                                                                       \
  dvt_arena_copy((parser)->arena, (vector).items, (vector).count, sizeof *(vector).items)

static struct dvt_local *find_local(struct dvt_parser *parser, const struct dvt_token *token)
{
  struct dvt_body_parser *body = parser->body;
  struct dvt_spelt name;
  if (!dvt_parser_unquote(parser, token, &name))
    return NULL;
  struct dvt_name *entry =
      dvt_names_enter(parser->body_arena, &body->local_names, name.bytes, name.length);
  if (!entry->object) {
    struct dvt_local *local = DVT_NEW(parser->arena, struct dvt_local);
    local->name = dvt_parser_keep(parser, name);
    local->index = body->locals.count;
    DVT_PUSH(parser->scratch, body->locals, local);
    DVT_PUSH(parser->scratch, body->first_uses, dvt_parser_locate(parser, token));
    entry->object = local;
  }
  return entry->object;
}

static struct dvt_block *find_block(struct dvt_parser *parser, const struct dvt_token *token)
{
  struct dvt_body_parser *body = parser->body;
  struct dvt_name *entry =
      dvt_names_enter(parser->body_arena, &body->labels, token->text, token->length);
  if (!entry->object) {
    struct dvt_block *block = DVT_NEW(parser->arena, struct dvt_block);
    block->name = dvt_parser_keep(parser, (struct dvt_spelt){token->text, token->length});
    block->where = dvt_parser_locate(parser, token);
    DVT_PUSH(parser->scratch, body->targets, block);
    entry->object = block;
  }
  return entry->object;
}

static bool parse_target(struct dvt_parser *parser, struct dvt_block **target)
{
  if (parser->token.kind != DVT_TOKEN_WORD)
    return dvt_parser_expected(parser, "a label");
  *target = find_block(parser, &parser->token);
  dvt_parser_advance(parser);
  return true;
}

static bool parse_comma(struct dvt_parser *parser)
{
  return dvt_parser_expect(parser, DVT_TOKEN_COMMA, "','");
}

static bool at_typed_operand(const struct dvt_parser *parser)
{
  if (parser->token.kind != DVT_TOKEN_WORD)
    return false;
  if (dvt_type_named(parser->token.text, parser->token.length))
    return true;
  const struct dvt_token next = dvt_parser_peek(parser);
  return next.line == parser->token.line &&
         (next.kind == DVT_TOKEN_LOCAL || next.kind == DVT_TOKEN_GLOBAL ||
          next.kind == DVT_TOKEN_NUMBER);
}

/* Takes a literal, and leaves its offset for resolution to read it at. A number is only checked
   then, so that it is read once. */
static bool defer_literal(struct dvt_parser *parser, uint64_t *offset)
{
  struct dvt_literal literal;
  *offset = (uint64_t)(parser->token.text - parser->source->text);
  return dvt_parser_accept(parser, DVT_TOKEN_NUMBER) || dvt_parse_literal(parser, &literal);
}

static bool parse_operand(struct dvt_parser *parser)
{
  struct dvt_body_parser *body = parser->body;
  DVT_PUSH(parser->scratch, body->args, (struct dvt_operand){.kind = DVT_OPERAND_CONSTANT});
  struct dvt_operand *operand = &body->args.items[body->args.count - 1];
  if (at_typed_operand(parser))
    operand->type = dvt_parse_type(parser);
  const struct dvt_token *token = &parser->token;
  const uint32_t lines_below = token->line - body->instruction.where.line;
  if (lines_below <= UINT16_MAX && token->column <= UINT16_MAX) {
    operand->lines_below = (uint16_t)lines_below;
    operand->column = (uint16_t)token->column;
  }
  if (token->kind == DVT_TOKEN_LOCAL) {
    operand->kind = DVT_OPERAND_LOCAL;
    operand->local = find_local(parser, token);
    if (!operand->local)
      return false;
    dvt_parser_advance(parser);
  } else if (token->kind == DVT_TOKEN_GLOBAL) {
    const struct dvt_item *item = dvt_parse_item_name(parser, DVT_ITEM_GLOBAL);
    if (!item)
      return false;
    operand->kind = DVT_OPERAND_GLOBAL;
    operand->global = &item->global;
  } else if (!defer_literal(parser, &operand->bits)) {
    return false;
  }
  return true;
}

static bool parse_operand_list(struct dvt_parser *parser)
{
  do
    if (!parse_operand(parser))
      return false;
  while (dvt_parser_accept(parser, DVT_TOKEN_COMMA));
  return true;
}

static bool parse_arguments(struct dvt_parser *parser)
{
  static const char *const keyword[] = {"as"};
  if (parser->token.kind == DVT_TOKEN_WORD)
    return dvt_parser_expected_keyword(parser, "'('", 1, keyword);
  return dvt_parser_open(parser, DVT_TOKEN_OPEN_PAREN, "'('") &&
         (parser->token.kind == DVT_TOKEN_CLOSE_PAREN || parse_operand_list(parser)) &&
         dvt_parser_close(parser, DVT_TOKEN_CLOSE_PAREN, "',' or ')'");
}

static bool parse_call(struct dvt_parser *parser, struct dvt_instruction *call)
{
  const struct dvt_token callee =
      dvt_token_is(&parser->token, "ptr") ? dvt_parser_peek(parser) : parser->token;
  if (callee.kind != DVT_TOKEN_GLOBAL && callee.kind != DVT_TOKEN_LOCAL)
    return dvt_parser_expected(parser, "a @function or a %pointer");
  if (!parse_operand(parser))
    return false;
  if (dvt_parser_accept_word(parser, "as")) {
    const struct dvt_item *item = dvt_parse_item_name(parser, DVT_ITEM_SIGNATURE);
    if (!item)
      return false;
    call->signature = &item->signature;
  } else if (callee.kind == DVT_TOKEN_LOCAL && parser->token.kind == DVT_TOKEN_OPEN_PAREN) {
    return dvt_parser_fail(parser, &parser->token,
                           "a call through a pointer needs a signature; declare one with 'sig', "
                           "and write 'as' and its name here");
  }
  return parse_arguments(parser);
}

static bool parse_switch(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  struct dvt_body_parser *body = parser->body;
  struct dvt_switch *table = instruction->table = DVT_NEW(parser->arena, struct dvt_switch);
  if (!parse_operand(parser) || !parse_comma(parser))
    return false;
  if (parser->token.kind != DVT_TOKEN_WORD)
    return dvt_parser_expected(parser, "the default label");
  parse_target(parser, &table->otherwise);
  body->cases.count = 0;
  while (dvt_parser_accept(parser, DVT_TOKEN_COMMA)) {
    struct dvt_case entry = {0};
    if (parser->token.kind != DVT_TOKEN_NUMBER)
      return dvt_parser_expected(parser, "a case such as '1: label'");
    if (!defer_literal(parser, &entry.value) ||
        !dvt_parser_expect(parser, DVT_TOKEN_COLON, "':'") || !parse_target(parser, &entry.target))
      return false;
    DVT_PUSH(parser->scratch, body->cases, entry);
  }
  table->cases = KEEP(parser, body->cases);
  table->count = body->cases.count;
  return true;
}

static bool parse_offset(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  return !dvt_parser_accept(parser, DVT_TOKEN_COMMA) ||
         dvt_parse_integer(parser, "an offset", INT32_MIN, INT32_MAX, &instruction->offset);
}

static bool parse_count(struct dvt_parser *parser, const char *what, int64_t least, int64_t most,
                        uint32_t *count)
{
  int64_t value = 0;
  const bool read = dvt_parse_integer(parser, what, least, most, &value);
  *count = (uint32_t)value;
  return read;
}

static bool parse_index(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  if (!parse_operand(parser) || !parse_comma(parser) || !parse_operand(parser) ||
      !dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and the element's type"))
    return false;
  uint32_t stride;
  if (parser->token.kind != DVT_TOKEN_NUMBER)
    instruction->element = dvt_parse_type(parser);
  else if (parse_count(parser, "an element's size", 0, DVT_MAX_TYPE_SIZE, &stride))
    instruction->element = dvt_type_stride(parser->module, stride);
  return instruction->element;
}

/* The type that is stored is the value's, which like any operand may say so again. */
static bool parse_store(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  if (parser->token.kind != DVT_TOKEN_WORD)
    return dvt_parser_expected(parser, "the type of what is stored");
  const struct dvt_type *type = dvt_parse_type(parser);
  const struct dvt_token start = parser->token;
  if (!type || !parse_operand(parser))
    return false;
  struct dvt_operand *value = &parser->body->args.items[0];
  if (value->type && value->type != type)
    return dvt_parser_fail(parser, &start, "this stores %s, not %s; make the two types agree",
                           type->name, value->type->name);
  value->type = type;
  return parse_comma(parser) && parse_operand(parser) && parse_offset(parser, instruction);
}

static bool at_instruction_end(const struct dvt_parser *parser)
{
  return dvt_parser_at_line_end(parser) || parser->token.kind == DVT_TOKEN_CLOSE_BRACE;
}

/* What follows the operation's name. The verifier counts the operands of a plain list.
 */
static bool parse_operands(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  switch (instruction->op) {
  case DVT_OP_INDEX:
    return parse_index(parser, instruction);
  case DVT_OP_LOAD:
    return parse_operand(parser) && parse_offset(parser, instruction);
  case DVT_OP_STORE:
    return parse_store(parser, instruction);
  case DVT_OP_ALLOCA:
    return parse_count(parser, "a slot's size", 0, DVT_MAX_FRAME_SIZE, &instruction->slot.size) &&
           dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and the alignment") &&
           parse_count(parser, "an alignment", 1, DVT_MAX_ALIGNMENT, &instruction->slot.align);
  case DVT_OP_EXTRACT:
  case DVT_OP_INSERT:
    return parse_operand(parser) && parse_comma(parser) &&
           parse_count(parser, "a field's number", 0, INT32_MAX, &instruction->field) &&
           (instruction->op == DVT_OP_EXTRACT ||
            (dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and the field's value") &&
             parse_operand(parser)));
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    return parse_call(parser, instruction);
  case DVT_OP_CUT:
    return parse_operand(parser) && parse_arguments(parser);
  case DVT_OP_CONTINUATION:
  case DVT_OP_JUMP:
    return parse_target(parser, &instruction->targets[0]);
  case DVT_OP_BR:
    return parse_operand(parser) && parse_comma(parser) &&
           parse_target(parser, &instruction->targets[0]) &&
           dvt_parser_expect(parser, DVT_TOKEN_COMMA, "',' and a second label") &&
           parse_target(parser, &instruction->targets[1]);
  case DVT_OP_SWITCH:
    return parse_switch(parser, instruction);
  default:
    return at_instruction_end(parser) || parse_operand_list(parser);
  }
}

static bool parse_op(struct dvt_parser *parser, struct dvt_instruction *instruction)
{
  const struct dvt_op_variant *found =
      dvt_names_find(&parser->body->ops, parser->token.text, parser->token.length);
  if (found) {
    instruction->op = found->op;
    instruction->access = (uint8_t)found->access;
    instruction->likelihood = (uint8_t)found->likelihood;
    dvt_parser_advance(parser);
    return true;
  }
  /* What other IRs call things. */
  static const struct {
    const char *word;
    enum dvt_op op;
  } synonyms[] = {
      {"return", DVT_OP_RET},    {"jmp", DVT_OP_JUMP},      {"goto", DVT_OP_JUMP},
      {"branch", DVT_OP_BR},     {"mov", DVT_OP_COPY},      {"move", DVT_OP_COPY},
      {"musttail", DVT_OP_TAIL}, {"tailcall", DVT_OP_TAIL}, {"unreachable", DVT_OP_TRAP}};
  for (size_t i = 0; i < DVT_LENGTH(synonyms); i++)
    if (dvt_token_is(&parser->token, synonyms[i].word))
      return dvt_parser_fail(parser, &parser->token,
                             "expected an instruction, not '%s'; did you mean '%s'?",
                             synonyms[i].word, dvt_op_name(synonyms[i].op));
  if (parser->body->dests.count && parser->token.kind != DVT_TOKEN_WORD)
    return dvt_parser_expected(parser, "an instruction, such as 'copy'");
  const char *names[MNEMONIC_COUNT];
  for (size_t i = 0; i < DVT_LENGTH(names); i++)
    names[i] = parser->body->mnemonics[i].name;
  return dvt_parser_expected_keyword(parser, "an instruction", DVT_LENGTH(names), names);
}

/* A struct may be named like an operation, so only the '=' tells `ret %a, ret %b = ...`. */
static bool at_assignment(const struct dvt_parser *parser)
{
  struct dvt_lexer ahead = parser->lexer;
  struct dvt_token token = parser->token;
  while (token.kind == DVT_TOKEN_WORD) {
    dvt_lexer_next(&ahead, &token);
    if (token.kind != DVT_TOKEN_LOCAL)
      return false;
    dvt_lexer_next(&ahead, &token);
    if (token.kind != DVT_TOKEN_COMMA)
      return token.kind == DVT_TOKEN_EQUALS ||
             (token.kind == DVT_TOKEN_STRAY &&
              !dvt_names_find(&parser->body->ops, parser->token.text, parser->token.length));
    dvt_lexer_next(&ahead, &token);
  }
  return false;
}

static bool parse_dest(struct dvt_parser *parser)
{
  const struct dvt_type *type = dvt_parse_type(parser);
  if (!type)
    return false;
  if (parser->token.kind != DVT_TOKEN_LOCAL)
    return dvt_parser_expected(parser, "a %local to assign");
  struct dvt_local *local = find_local(parser, &parser->token);
  if (!local)
    return false;
  if (local->type && local->type != type) {
    dvt_error(parser->ctx, dvt_parser_locate(parser, &parser->token),
              "%s has type %s, which never changes; use another local for this %s",
              dvt_spell_name(parser->scratch, '%', local->name), local->type->name, type->name);
    return false;
  }
  local->type = type;
  DVT_PUSH(parser->scratch, parser->body->dests, local);
  dvt_parser_advance(parser);
  return true;
}

static bool parse_dests(struct dvt_parser *parser)
{
  if (parser->token.kind == DVT_TOKEN_LOCAL)
    return dvt_parser_fail(parser, &parser->token,
                           "every assignment names the local's type; write it first, as in "
                           "'i64 %%x = ...'");
  if (!dvt_type_named(parser->token.text, parser->token.length) && !at_assignment(parser))
    return true;
  do
    if (!parse_dest(parser))
      return false;
  while (dvt_parser_accept(parser, DVT_TOKEN_COMMA));
  return dvt_parser_expect(parser, DVT_TOKEN_EQUALS, "'='");
}

static bool parse_instruction(struct dvt_parser *parser)
{
  struct dvt_body_parser *body = parser->body;
  struct dvt_instruction *instruction = &body->instruction;
  *instruction = (struct dvt_instruction){.where = dvt_parser_locate(parser, &parser->token)};
  body->dests.count = body->args.count = 0;
  if (!parse_dests(parser) || !parse_op(parser, instruction) ||
      !parse_operands(parser, instruction))
    return false;
  if (!at_instruction_end(parser))
    return dvt_parser_expected(parser, "the end of the instruction");
  instruction->dests = KEEP(parser, body->dests);
  instruction->dest_count = body->dests.count;
  instruction->args = KEEP(parser, body->args);
  instruction->arg_count = body->args.count;
  DVT_PUSH(parser->scratch, body->code, *instruction);
  return true;
}

static void end_block(struct dvt_parser *parser)
{
  struct dvt_body_parser *body = parser->body;
  if (!body->block)
    return;
  /* The line that was lost may have been the terminator, so its absence is not reported. */
  bool needs_stand_in = body->block_lost_line;
  for (uint32_t i = 0; needs_stand_in && i < body->code.count; i++)
    needs_stand_in = !dvt_op_is_terminator(body->code.items[i].op);
  if (needs_stand_in)
    DVT_PUSH(parser->scratch, body->code, (struct dvt_instruction){.op = DVT_OP_TRAP});
  body->block->code.items = KEEP(parser, body->code);
  body->block->code.count = body->block->code.capacity = body->code.count;
  body->block = NULL;
}

static void start_block(struct dvt_parser *parser, struct dvt_block *block)
{
  struct dvt_body_parser *body = parser->body;
  end_block(parser);
  block->function = body->function;
  block->index = body->blocks.count;
  block->where = dvt_parser_locate(parser, &parser->token);
  DVT_PUSH(parser->scratch, body->blocks, block);
  body->block = block;
  body->block_lost_line = false;
  body->code.count = 0;
}

static bool at_label(const struct dvt_parser *parser)
{
  if (parser->token.kind != DVT_TOKEN_WORD)
    return false;
  const char *next = parser->lexer.next;
  while (*next == ' ' || *next == '\t')
    next++;
  return *next == ':';
}

static void parse_label(struct dvt_parser *parser)
{
  struct dvt_block *block = find_block(parser, &parser->token);
  if (block->function) {
    dvt_parser_fail(parser, &parser->token,
                    "the label %s is already defined, at line %" PRIu32 "; rename one of them",
                    block->name, block->where.line);
    const char *name = block->name;
    block = DVT_NEW(parser->arena, struct dvt_block);
    block->name = name;
  }
  start_block(parser, block);
  dvt_parser_advance(parser);
  dvt_parser_advance(parser);
}

/* Inside parentheses, the line goes on to the closing one, unless the function ends first. */
static void skip_line(struct dvt_parser *parser)
{
  parser->body->lost_line = parser->body->block_lost_line = true;
  bool in_parentheses = parser->lexer.joins_lines;
  parser->lexer.joins_lines = false;
  while (parser->token.kind != DVT_TOKEN_END && parser->token.kind != DVT_TOKEN_CLOSE_BRACE &&
         (in_parentheses || parser->token.kind != DVT_TOKEN_NEWLINE)) {
    if (parser->token.kind == DVT_TOKEN_OPEN_PAREN || parser->token.kind == DVT_TOKEN_CLOSE_PAREN)
      in_parentheses = parser->token.kind == DVT_TOKEN_OPEN_PAREN;
    dvt_parser_advance(parser);
  }
}

/* A label or a struct may be named `loc`. */
static bool at_loc(const struct dvt_parser *parser)
{
  return dvt_token_is(&parser->token, "loc") && !at_label(parser) &&
         dvt_parser_peek(parser).kind != DVT_TOKEN_LOCAL;
}

static void parse_loc_line(struct dvt_parser *parser)
{
  if (!dvt_parse_loc(parser) ||
      !(at_instruction_end(parser) || dvt_parser_expected(parser, "the end of the line")))
    skip_line(parser);
}

static void parse_lines(struct dvt_parser *parser)
{
  struct dvt_body_parser *body = parser->body;
  while (!dvt_parser_accept(parser, DVT_TOKEN_CLOSE_BRACE)) {
    if (dvt_parser_accept(parser, DVT_TOKEN_NEWLINE))
      continue;
    if (body->lost_line && dvt_errors_suffice(parser->ctx, parser->first_error))
      return;
    if (at_loc(parser)) {
      parse_loc_line(parser);
      continue;
    }
    if (parser->token.kind == DVT_TOKEN_END || dvt_parser_at_item(parser)) {
      dvt_error(parser->ctx, body->function->global.where,
                "the body of %s is never closed; end it with '}'",
                dvt_spell_name(parser->scratch, '@', body->function->global.name));
      body->lost_line = body->block_lost_line = true;
      return;
    }
    if (at_label(parser)) {
      parse_label(parser);
      continue;
    }
    if (!body->block)
      start_block(parser, DVT_NEW(parser->arena, struct dvt_block));
    if (!parse_instruction(parser))
      skip_line(parser);
  }
}

static void declare_params(struct dvt_parser *parser)
{
  const struct dvt_signature *signature = parser->body->function->signature;
  for (uint32_t i = 0; i < signature->param_count; i++) {
    const struct dvt_token *token = &parser->param_names.items[i];
    struct dvt_local *local = find_local(parser, token);
    if (local && local->type)
      dvt_parser_fail(parser, token, "two parameters are named %s; rename one of them",
                      dvt_spell_name(parser->scratch, '%', local->name));
    else if (local)
      local->type = signature->params[i].type;
    if (dvt_errors_suffice(parser->ctx, parser->first_error))
      return;
  }
}

static void report_unassigned(struct dvt_parser *parser, const struct dvt_local *local)
{
  const struct dvt_body_parser *body = parser->body;
  struct dvt_speller speller = {.word = local->name};
  for (uint32_t i = 0; i < body->locals.count; i++)
    if (body->locals.items[i]->type)
      dvt_speller_consider(&speller, body->locals.items[i]->name);
  const dvt_location where = body->first_uses.items[local->index];
  const char *name = dvt_spell_name(parser->scratch, '%', local->name);
  if (speller.best)
    dvt_error(parser->ctx, where, "%s is never assigned; did you mean %s?", name,
              dvt_spell_name(parser->scratch, '%', speller.best));
  else
    dvt_error(parser->ctx, where, "%s is never assigned; assign it, or make it a parameter", name);
}

static void report_undefined_label(struct dvt_parser *parser, const struct dvt_block *block)
{
  const struct dvt_body_parser *body = parser->body;
  struct dvt_speller speller = {.word = block->name};
  for (uint32_t i = 0; i < body->blocks.count; i++)
    if (body->blocks.items[i]->name)
      dvt_speller_consider(&speller, body->blocks.items[i]->name);
  if (speller.best)
    dvt_error(parser->ctx, block->where, "this function has no label %s; did you mean %s?",
              block->name, speller.best);
  else
    dvt_error(parser->ctx, block->where, "this function has no label %s; start a block with '%s:'",
              block->name, block->name);
}

static void report_undefined(struct dvt_parser *parser)
{
  const struct dvt_body_parser *body = parser->body;
  for (uint32_t i = 0; i < body->locals.count; i++)
    if (!body->locals.items[i]->type && !dvt_errors_suffice(parser->ctx, parser->first_error))
      report_unassigned(parser, body->locals.items[i]);
  for (uint32_t i = 0; i < body->targets.count; i++)
    if (!body->targets.items[i]->function && !dvt_errors_suffice(parser->ctx, parser->first_error))
      report_undefined_label(parser, body->targets.items[i]);
}

static struct dvt_body_parser *new_body_parser(struct dvt_parser *parser)
{
  struct dvt_body_parser *body = DVT_NEW(parser->scratch, struct dvt_body_parser);
  for (size_t i = 0; i < MNEMONIC_COUNT; i++) {
    struct dvt_op_variant *row = &body->mnemonics[i];
    if (i < DVT_OP_COUNT)
      *row = (struct dvt_op_variant){.name = dvt_op_name((enum dvt_op)i), .op = (enum dvt_op)i};
    else
      *row = dvt_op_variants[i - DVT_OP_COUNT];
    dvt_names_enter(parser->scratch, &body->ops, row->name, strlen(row->name))->object = row;
  }
  return body;
}

void dvt_parse_body(struct dvt_parser *parser, struct dvt_function *function)
{
  if (!parser->body)
    parser->body = new_body_parser(parser);
  struct dvt_body_parser *body = parser->body;
  dvt_arena_reset(parser->body_arena);
  body->function = function;
  body->local_names = body->labels = (struct dvt_names){0};
  body->locals.count = body->first_uses.count = body->blocks.count = body->targets.count = 0;
  body->lost_line = false;

  declare_params(parser);
  parse_lines(parser);
  end_block(parser);
  if (!body->lost_line)
    report_undefined(parser);
  function->locals.items = KEEP(parser, body->locals);
  function->locals.count = function->locals.capacity = body->locals.count;
  function->blocks.items = KEEP(parser, body->blocks);
  function->blocks.count = function->blocks.capacity = body->blocks.count;
}

/* The parser's last step, once every name has had its chance to be defined: report those that were
   not, lay out the structs, and finish each instruction. */
#include "ir/text/parser.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "support/spelling.h"

struct resolver {
  struct dvt_parser *parser;
  DVT_VECTOR(struct dvt_literal) literals; /* beside the operands of one instruction */
};

static const char *suggest_item(const struct dvt_parser *parser, const struct dvt_item *item)
{
  /* What C and other IRs call the scalar types. */
  static const char *const synonyms[][2] = {
      {"char", "i8"},   {"u8", "i8"},      {"i1", "i32"},     {"bool", "i32"}, {"short", "i16"},
      {"u16", "i16"},   {"int", "i32"},    {"u32", "i32"},    {"long", "i64"}, {"u64", "i64"},
      {"float", "f32"}, {"double", "f64"}, {"pointer", "ptr"}};
  struct dvt_speller speller = {.word = item->name};
  for (uint32_t i = 0; i < parser->items.count; i++) {
    const struct dvt_item *other = parser->items.items[i];
    if (other->kind == item->kind && other->state != DVT_ITEM_MENTIONED)
      dvt_speller_consider(&speller, other->name);
  }
  if (item->kind != DVT_ITEM_TYPE)
    return speller.best;
  for (size_t i = 0; i < DVT_LENGTH(synonyms); i++)
    if (strcmp(item->name, synonyms[i][0]) == 0)
      return synonyms[i][1];
  for (size_t i = 0; i < DVT_LENGTH(dvt_scalar_types); i++)
    dvt_speller_consider(&speller, dvt_scalar_types[i].name);
  return speller.best;
}

static void report_undefined(struct dvt_parser *parser, const struct dvt_item *item)
{
  static const char *const nouns[] = {[DVT_ITEM_GLOBAL] = "function or data",
                                      [DVT_ITEM_TYPE] = "type",
                                      [DVT_ITEM_SIGNATURE] = "signature"};
  static const char *const remedies[] = {
      [DVT_ITEM_GLOBAL] = "define it, or declare it with 'extern'",
      [DVT_ITEM_TYPE] = "use i8, i16, i32, i64, f32, f64 or ptr, or define it with 'struct'",
      [DVT_ITEM_SIGNATURE] = "define it with 'sig'"};
  const char *name = item->name, *meant = suggest_item(parser, item);
  if (item->kind == DVT_ITEM_GLOBAL) {
    name = dvt_spell_name(parser->scratch, '@', name);
    meant = meant ? dvt_spell_name(parser->scratch, '@', meant) : NULL;
  }
  if (meant)
    dvt_error(parser->ctx, item->where, "there is no %s %s; did you mean %s?", nouns[item->kind],
              name, meant);
  else
    dvt_error(parser->ctx, item->where, "there is no %s %s; %s", nouns[item->kind], name,
              item->kind == DVT_ITEM_TYPE && strcmp(name, "void") == 0 ? "leave it out"
                                                                       : remedies[item->kind]);
}

static bool is_complete(const struct dvt_type *type)
{
  return type && type->shape;
}

/* A type on the way to being laid out, and the first of its members that is not yet. */
struct visit {
  struct dvt_item *item;
  uint32_t member;
};

/* A depth-first search, so that a type's members are laid out before the type. A faulty member
   makes every type that contains it faulty. */
static void lay_out(struct dvt_parser *parser, struct dvt_item *root)
{
  DVT_VECTOR(struct visit) path = {0};
  dvt_arena_reset(parser->body_arena);
  DVT_PUSH(parser->body_arena, path, (struct visit){root, 0});
  while (path.count) {
    struct visit *visit = &path.items[path.count - 1];
    struct dvt_type *type = &visit->item->type;
    visit->item->state = DVT_ITEM_VISITING;
    if (visit->member == (type->kind == DVT_STRUCT ? type->count : 1)) {
      if (!dvt_type_complete(parser->module, type, visit->item->fields))
        break;
      visit->item->state = DVT_ITEM_DEFINED;
      path.count--;
      continue;
    }
    const struct dvt_type *member = dvt_type_member(type, visit->member++);
    if (is_complete(member))
      continue;
    struct dvt_item *inner = (struct dvt_item *)member;
    if (inner->state == DVT_ITEM_VISITING)
      dvt_error(parser->ctx, inner->where, "struct %s contains itself; use a ptr to link to one",
                inner->name);
    if (inner->state != DVT_ITEM_DEFINED)
      break;
    DVT_PUSH(parser->body_arena, path, (struct visit){inner, 0});
  }
  for (uint32_t i = 0; i < path.count; i++)
    path.items[i].item->state = DVT_ITEM_FAULTY;
}

static bool formals_are_complete(const struct dvt_formal *formals, uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (!is_complete(formals[i].type))
      return false;
  return true;
}

static void settle_state(struct dvt_item *item)
{
  const struct dvt_signature *signature = NULL;
  if (item->kind == DVT_ITEM_SIGNATURE)
    signature = &item->signature;
  else if (item->kind == DVT_ITEM_GLOBAL && item->global.is_function)
    signature = item->function.signature;
  if (signature && (!formals_are_complete(signature->params, signature->param_count) ||
                    !formals_are_complete(signature->results, signature->result_count)))
    item->state = DVT_ITEM_FAULTY;
}

static bool is_sound_global(const struct dvt_global *global)
{
  return ((const struct dvt_item *)global)->state == DVT_ITEM_DEFINED;
}

static bool is_sound_signature(const struct dvt_signature *signature)
{
  return ((const struct dvt_item *)signature)->state == DVT_ITEM_DEFINED;
}

static bool read_literal(const struct dvt_parser *parser, uint64_t offset, dvt_location where,
                         struct dvt_literal *literal)
{
  const char *text = parser->source->text + offset;
  const size_t length = dvt_lexer_number_length(text);
  if (dvt_literal_read(text, length, literal))
    return true;
  dvt_literal_report_malformed(parser->ctx, where, literal);
  return false;
}

/* A bare literal is read into LITERAL, and its operand is left with no type for now. */
static bool resolve_operand(const struct dvt_parser *parser, struct dvt_instruction *instruction,
                            uint32_t index, struct dvt_literal *literal)
{
  struct dvt_operand *operand = &instruction->args[index];
  const struct dvt_type *written = operand->type;
  if (written && !is_complete(written))
    return false;
  if (operand->kind == DVT_OPERAND_CONSTANT) {
    const dvt_location where = dvt_operand_location(instruction, index);
    return read_literal(parser, operand->bits, where, literal) &&
           (!written || dvt_literal_encode(parser->ctx, where, literal, written, &operand->bits));
  }
  const bool is_local = operand->kind == DVT_OPERAND_LOCAL;
  operand->type = is_local ? operand->local->type : &dvt_scalar_types[DVT_PTR];
  if (is_local ? !is_complete(operand->type) : !is_sound_global(operand->global))
    return false;
  if (!written || written == operand->type)
    return true;
  dvt_error(parser->ctx, dvt_operand_location(instruction, index),
            "%s has type %s, not %s; convert it, or change the type before it",
            dvt_spell_operand(parser->scratch, operand), operand->type->name, written->name);
  return false;
}

static bool resolve_callee(const struct dvt_parser *parser, struct dvt_instruction *call)
{
  if (call->signature && !is_sound_signature(call->signature))
    return false;
  return dvt_call_bind(parser->ctx, call);
}

static bool resolve_cases(const struct dvt_parser *parser,
                          const struct dvt_instruction *instruction)
{
  const struct dvt_type *type = instruction->args[0].type;
  for (uint32_t i = 0; dvt_type_is_integer(type) && i < instruction->table->count; i++) {
    uint64_t *value = &instruction->table->cases[i].value;
    struct dvt_literal literal;
    if (!read_literal(parser, *value, instruction->where, &literal) ||
        !dvt_literal_encode(parser->ctx, instruction->where, &literal, type, value))
      return false;
  }
  return true;
}

static bool mentions_only_sound_names(const struct dvt_instruction *instruction)
{
  for (uint32_t i = 0; i < instruction->dest_count; i++)
    if (!is_complete(instruction->dests[i]->type))
      return false;
  for (uint32_t i = 0; i < dvt_successor_count(instruction); i++)
    if (!dvt_successor(instruction, i)->function)
      return false;
  if (instruction->op == DVT_OP_CONTINUATION)
    return instruction->targets[0]->function;
  return instruction->op != DVT_OP_INDEX || is_complete(instruction->element);
}

static bool resolve_instruction(struct resolver *resolver, const struct dvt_function *function,
                                struct dvt_instruction *instruction)
{
  const struct dvt_parser *parser = resolver->parser;
  const enum dvt_op op = instruction->op;
  if (!mentions_only_sound_names(instruction))
    return false;
  while (resolver->literals.count < instruction->arg_count)
    DVT_PUSH(parser->scratch, resolver->literals, (struct dvt_literal){0});
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    if (!resolve_operand(parser, instruction, i, &resolver->literals.items[i]))
      return false;
  if ((op == DVT_OP_CALL || op == DVT_OP_TAIL) && !resolve_callee(parser, instruction))
    return false;
  return dvt_instruction_settle(function, instruction, resolver->literals.items) &&
         (op != DVT_OP_SWITCH || resolve_cases(parser, instruction));
}

/* A faulty instruction is dropped. A terminator leaves a trap in its place, and a receive an empty
   receive, so that the verifier finds no second fault in the block. */
static void resolve_block(struct resolver *resolver, struct dvt_block *block)
{
  const struct dvt_parser *parser = resolver->parser;
  bool gave_up = dvt_errors_suffice(parser->ctx, parser->first_error);
  struct dvt_instruction *code = block->code.items;
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->code.count; i++) {
    if (!gave_up && resolve_instruction(resolver, block->function, &code[i])) {
      if (kept++ != i)
        code[kept - 1] = code[i];
      continue;
    }
    gave_up = dvt_errors_suffice(parser->ctx, parser->first_error);
    const enum dvt_op op = dvt_op_is_terminator(code[i].op) ? DVT_OP_TRAP : code[i].op;
    if (op == DVT_OP_TRAP || op == DVT_OP_RECEIVE)
      code[kept++] = (struct dvt_instruction){.op = op, .where = code[i].where};
  }
  block->code.count = kept;
}

static void drop_faulty_items(struct dvt_module *module)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < module->functions.count; i++)
    if (is_sound_global(&module->functions.items[i]->global))
      module->functions.items[kept++] = module->functions.items[i];
  module->functions.count = kept;
  kept = 0;
  for (uint32_t i = 0; i < module->signatures.count; i++)
    if (is_sound_signature(module->signatures.items[i]))
      module->signatures.items[kept++] = module->signatures.items[i];
  module->signatures.count = kept;
}

void dvt_parser_resolve(struct dvt_parser *parser)
{
  for (uint32_t i = 0; i < parser->items.count; i++) {
    struct dvt_item *item = parser->items.items[i];
    if (dvt_errors_suffice(parser->ctx, parser->first_error))
      break;
    if (item->state == DVT_ITEM_MENTIONED && !parser->lost_item)
      report_undefined(parser, item);
    else if (item->state == DVT_ITEM_DEFINED && item->kind == DVT_ITEM_TYPE && !item->type.shape)
      lay_out(parser, item);
  }
  for (uint32_t i = 0; i < parser->items.count; i++)
    settle_state(parser->items.items[i]);
  drop_faulty_items(parser->module);

  struct resolver resolver = {.parser = parser};
  for (uint32_t i = 0; i < parser->module->functions.count; i++) {
    const struct dvt_function *function = parser->module->functions.items[i];
    for (uint32_t j = 0; j < function->blocks.count; j++)
      resolve_block(&resolver, function->blocks.items[j]);
  }
}

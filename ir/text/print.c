/* The printer. It writes a literal's type only where the parser could not work it out. */
#include "ir/text/print.h"

#include "ir/limits.h"
#include "ir/literal.h"
#include "ir/text/lexer.h"
#include "ir/type.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

/* The `loc` directive that is in force. */
struct last_loc {
  bool exists;
  dvt_location where;
};

struct printer {
  struct dvt_text *text;
  const struct dvt_function *function;
  const char **local_names, **labels; /* by index; or NULL, to use their own */
  struct last_loc *last_loc;          /* NULL, to leave locations out */
};

static void print_string(struct dvt_text *text, const char *bytes, size_t length)
{
  dvt_text_add_char(text, '"');
  for (size_t i = 0; i < length; i++) {
    const unsigned char byte = (unsigned char)bytes[i];
    if (byte == '"' || byte == '\\' || byte == '\n' || byte == '\t') {
      dvt_text_add_char(text, '\\');
      dvt_text_add_char(text, (char)(byte == '\n' ? 'n' : byte == '\t' ? 't' : byte));
    } else if (byte < ' ' || byte > '~') {
      const char escape[] = {'\\', 'x', "0123456789abcdef"[byte / 16],
                             "0123456789abcdef"[byte % 16]};
      dvt_text_add_bytes(text, escape, sizeof escape);
    } else {
      dvt_text_add_char(text, (char)byte);
    }
  }
  dvt_text_add_char(text, '"');
}

static void print_name(struct dvt_text *text, char sigil, const char *name)
{
  dvt_text_add_char(text, sigil);
  if (name[dvt_name_span(name)])
    print_string(text, name, strlen(name));
  else
    dvt_text_add(text, name);
}

const char *dvt_spell_name(struct dvt_arena *arena, char sigil, const char *name)
{
  struct dvt_text text = {.arena = arena};
  print_name(&text, sigil, name);
  return text.bytes;
}

void dvt_print_type(struct dvt_text *text, const struct dvt_type *type)
{
  for (; type->kind == DVT_ARRAY_OF; type = type->element) {
    dvt_text_add_char(text, '[');
    dvt_text_add_int(text, type->count);
    dvt_text_add(text, "] ");
  }
  dvt_text_add(text, type->name);
}

static const char *own_name(const struct dvt_local *local)
{
  return local->name && *local->name ? local->name : "t";
}

static const char *own_label(const struct dvt_block *block)
{
  if (block->name && dvt_name_is_bare(block->name))
    return block->name;
  return block->index ? "block" : "entry";
}

static void print_local(const struct printer *printer, const struct dvt_local *local)
{
  print_name(printer->text, '%',
             printer->local_names ? printer->local_names[local->index] : own_name(local));
}

static void print_label(const struct printer *printer, const char *before,
                        const struct dvt_block *block)
{
  dvt_text_add(printer->text, before);
  dvt_text_add(printer->text, printer->labels ? printer->labels[block->index] : own_label(block));
}

static void print_operand(const struct printer *printer, const struct dvt_operand *operand,
                          bool with_type)
{
  if (with_type) {
    dvt_print_type(printer->text, operand->type);
    dvt_text_add_char(printer->text, ' ');
  }
  if (operand->kind == DVT_OPERAND_LOCAL)
    print_local(printer, operand->local);
  else if (operand->kind == DVT_OPERAND_GLOBAL)
    print_name(printer->text, '@', operand->global->name);
  else
    dvt_literal_print(printer->text, operand->type, operand->bits);
}

const char *dvt_spell_operand(struct dvt_arena *arena, const struct dvt_operand *operand)
{
  struct dvt_text text = {.arena = arena};
  print_operand(&(struct printer){.text = &text}, operand, false);
  return text.bytes;
}

static bool needs_type(const struct printer *printer, const struct dvt_instruction *instruction,
                       uint32_t index)
{
  const struct dvt_operand *operand = &instruction->args[index];
  if (instruction->op == DVT_OP_STORE && index == 0)
    return true;
  if (operand->kind != DVT_OPERAND_CONSTANT)
    return false;
  if (dvt_place_takes_any_integer(instruction, index))
    return operand->type->kind != DVT_I64;
  if (dvt_op_is_comparison(instruction->op) && index == 0)
    return instruction->args[1].kind == DVT_OPERAND_CONSTANT;
  return dvt_place_type(printer->function, instruction, index) != operand->type;
}

static void print_operands(const struct printer *printer, const struct dvt_instruction *instruction,
                           uint32_t first, const char *before)
{
  for (uint32_t i = first; i < instruction->arg_count; i++) {
    dvt_text_add(printer->text, i == first ? before : ", ");
    print_operand(printer, &instruction->args[i], needs_type(printer, instruction, i));
  }
}

static void print_transfer(const struct printer *printer, const struct dvt_instruction *instruction)
{
  struct dvt_text *text = printer->text;
  dvt_text_add_char(text, ' ');
  print_operand(printer, &instruction->args[0], false);
  if (instruction->op != DVT_OP_CUT && !dvt_operand_function(&instruction->args[0])) {
    dvt_text_add(text, " as ");
    dvt_text_add(text, instruction->signature->name ? instruction->signature->name : "unnamed");
  }
  dvt_text_add_char(text, '(');
  print_operands(printer, instruction, 1, "");
  dvt_text_add_char(text, ')');
}

static void print_number(struct dvt_text *text, const char *before, int64_t number)
{
  dvt_text_add(text, before);
  dvt_text_add_int(text, number);
}

/* What follows the operands. */
static void print_details(const struct printer *printer, const struct dvt_instruction *instruction)
{
  struct dvt_text *text = printer->text;
  switch (instruction->op) {
  case DVT_OP_INDEX:
    dvt_text_add(text, ", ");
    if (instruction->element->kind == DVT_ARRAY_OF)
      dvt_text_add_int(text, instruction->element->count);
    else
      dvt_print_type(text, instruction->element);
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    if (instruction->offset)
      print_number(text, ", ", instruction->offset);
    break;
  case DVT_OP_ALLOCA:
    print_number(text, " ", instruction->slot.size);
    print_number(text, ", ", instruction->slot.align);
    break;
  case DVT_OP_EXTRACT:
    print_number(text, ", ", instruction->field);
    break;
  case DVT_OP_INSERT:
    print_number(text, ", ", instruction->field);
    print_operands(printer, instruction, 1, ", ");
    break;
  case DVT_OP_CONTINUATION:
  case DVT_OP_JUMP:
    print_label(printer, " ", instruction->targets[0]);
    break;
  case DVT_OP_BR:
    print_label(printer, ", ", instruction->targets[0]);
    print_label(printer, ", ", instruction->targets[1]);
    break;
  case DVT_OP_SWITCH:
    print_label(printer, ", ", instruction->table->otherwise);
    for (uint32_t i = 0; i < instruction->table->count; i++) {
      const struct dvt_case *entry = &instruction->table->cases[i];
      print_number(text, ", ", dvt_type_sign_extend(instruction->args[0].type, entry->value));
      print_label(printer, ": ", entry->target);
    }
    break;
  default:
    break;
  }
}

static void print_instruction(const struct printer *printer,
                              const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  for (uint32_t i = 0; i < instruction->dest_count; i++) {
    dvt_print_type(printer->text, instruction->dests[i]->type);
    dvt_text_add_char(printer->text, ' ');
    print_local(printer, instruction->dests[i]);
    dvt_text_add(printer->text, i + 1 < instruction->dest_count ? ", " : " = ");
  }
  dvt_text_add(printer->text, dvt_instruction_name(instruction));
  if (op == DVT_OP_CALL || op == DVT_OP_TAIL || op == DVT_OP_CUT) {
    print_transfer(printer, instruction);
  } else if (op == DVT_OP_INSERT) {
    dvt_text_add_char(printer->text, ' ');
    print_operand(printer, &instruction->args[0], false);
  } else {
    print_operands(printer, instruction, 0, " ");
  }
  print_details(printer, instruction);
}

void dvt_print_instruction(struct dvt_text *text, const struct dvt_function *function,
                           const struct dvt_instruction *instruction)
{
  print_instruction(&(struct printer){.text = text, .function = function}, instruction);
}

static void print_formal(struct dvt_text *text, const char *before, const struct dvt_formal *formal)
{
  dvt_text_add(text, before);
  dvt_text_add(text, formal->is_signed ? "signed " : "");
  dvt_print_type(text, formal->type);
}

/* The parameters are named if the printer has a function. */
static void print_signature(const struct printer *printer, const struct dvt_signature *signature)
{
  struct dvt_text *text = printer->text;
  dvt_text_add_char(text, '(');
  for (uint32_t i = 0; i < signature->param_count; i++) {
    print_formal(text, i ? ", " : "", &signature->params[i]);
    if (printer->function) {
      dvt_text_add_char(text, ' ');
      print_local(printer, printer->function->locals.items[i]);
    }
  }
  if (signature->variadic)
    dvt_text_add(text, signature->param_count ? ", ..." : "...");
  dvt_text_add_char(text, ')');
  for (uint32_t i = 0; i < signature->result_count; i++)
    print_formal(text, i ? ", " : " -> ", &signature->results[i]);
  if (strcmp(signature->convention, "tail") != 0) {
    dvt_text_add(text, " cc ");
    print_string(text, signature->convention, strlen(signature->convention));
  }
}

static void choose_names(struct printer *printer, struct dvt_arena *scratch)
{
  const struct dvt_function *function = printer->function;
  struct dvt_names locals = {0}, labels = {0};
  printer->local_names = DVT_ARRAY(scratch, const char *, function->locals.count);
  printer->labels = DVT_ARRAY(scratch, const char *, function->blocks.count);
  for (uint32_t i = 0; i < function->locals.count; i++) {
    struct dvt_local *local = function->locals.items[i];
    printer->local_names[i] = dvt_names_claim(scratch, &locals, own_name(local), i, local);
  }
  /* The entry comes last: if it has no name, it must not take one that another block has. */
  for (uint32_t i = 1; i <= function->blocks.count; i++) {
    struct dvt_block *block = function->blocks.items[i % function->blocks.count];
    printer->labels[block->index] = dvt_names_claim(scratch, &labels, own_label(block), i, block);
  }
}

enum { LOCAL_READ = 1, LOCAL_ASSIGNED = 2 };

/* Fills USES, by local. Returns whether anything leads back to the entry. */
static bool find_uses(const struct dvt_function *function, unsigned char *uses)
{
  bool reenters = false;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      for (uint32_t k = 0; k < instruction->dest_count; k++)
        uses[instruction->dests[k]->index] |= LOCAL_ASSIGNED;
      for (uint32_t k = 0; k < instruction->arg_count; k++)
        if (instruction->args[k].kind == DVT_OPERAND_LOCAL)
          uses[instruction->args[k].local->index] |= LOCAL_READ;
      for (uint32_t k = 0; k < dvt_successor_count(instruction); k++)
        reenters |= dvt_successor(instruction, k)->index == 0;
    }
  }
  return reenters;
}

static void print_loc(const struct printer *printer, const char *indent, dvt_location where)
{
  struct last_loc *last = printer->last_loc;
  if (!last)
    return;
  const char *file = where.file ? where.file : "";
  if (last->exists && last->where.line == where.line && last->where.column == where.column &&
      strcmp(last->where.file, file) == 0)
    return;
  *last = (struct last_loc){true, {file, where.line, where.column}};
  dvt_text_add(printer->text, indent);
  dvt_text_add(printer->text, "loc ");
  print_string(printer->text, file, strlen(file));
  print_number(printer->text, ", ", where.line);
  print_number(printer->text, ", ", where.column);
  dvt_text_add_char(printer->text, '\n');
}

static void print_line(const struct printer *printer, const struct dvt_instruction *instruction)
{
  dvt_text_add(printer->text, "  ");
  print_instruction(printer, instruction);
  dvt_text_add_char(printer->text, '\n');
}

/* In the text only an assignment gives a local its type. A local that is never assigned is
   therefore copied to itself. */
static void declare_unassigned(const struct printer *printer, const unsigned char *uses)
{
  const struct dvt_function *function = printer->function;
  for (uint32_t i = function->signature->param_count; i < function->locals.count; i++) {
    struct dvt_local *local = function->locals.items[i];
    struct dvt_operand self = {.kind = DVT_OPERAND_LOCAL, .type = local->type, .local = local};
    if (uses[i] == LOCAL_READ)
      print_line(
          printer,
          &(struct dvt_instruction){
              .op = DVT_OP_COPY, .dest_count = 1, .arg_count = 1, .dests = &local, .args = &self});
  }
}

static void print_body(const struct printer *printer, struct dvt_arena *scratch)
{
  const struct dvt_function *function = printer->function;
  unsigned char *uses = DVT_ARRAY(scratch, unsigned char, function->locals.count);
  const bool reenters = find_uses(function, uses);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    if (i || block->name || reenters) {
      print_label(printer, "", block);
      dvt_text_add(printer->text, ":\n");
    }
    if (i == 0)
      declare_unassigned(printer, uses);
    for (uint32_t j = 0; j < block->code.count; j++) {
      print_loc(printer, "  ", block->code.items[j].where);
      print_line(printer, &block->code.items[j]);
    }
  }
}

static void print_global(struct dvt_text *text, const struct dvt_global *global, const char *kind)
{
  static const char *const linkages[] = {[DVT_LINKAGE_INTERNAL] = "",
                                         [DVT_LINKAGE_EXPORT] = "export ",
                                         [DVT_LINKAGE_EXTERN] = "extern "};
  dvt_text_add(text, linkages[global->linkage]);
  dvt_text_add(text, kind);
  print_name(text, '@', global->name);
}

static void print_function(struct printer printer, const struct dvt_function *function)
{
  struct dvt_text *text = printer.text;
  print_loc(&printer, "", function->global.where);
  print_global(text, &function->global, "func ");
  if (function->global.linkage == DVT_LINKAGE_EXTERN) {
    print_signature(&printer, function->signature);
    dvt_text_add_char(text, '\n');
    return;
  }
  struct dvt_arena *scratch = dvt_arena_new(dvt_arena_context(text->arena));
  printer.function = function;
  choose_names(&printer, scratch);
  print_signature(&printer, function->signature);
  dvt_text_add(text, " {\n");
  print_body(&printer, scratch);
  dvt_text_add(text, "}\n");
  dvt_arena_free(scratch);
}

void dvt_print_function(struct dvt_text *text, const struct dvt_function *function)
{
  print_function((struct printer){.text = text}, function);
}

static void print_data(struct dvt_text *text, const struct dvt_data *data)
{
  enum { ITEMS_A_LINE = 8 };
  print_global(text, &data->global, data->is_const ? "const data " : "data ");
  if (data->global.linkage == DVT_LINKAGE_EXTERN) {
    dvt_text_add_char(text, '\n');
    return;
  }
  if (data->align != DVT_DEFAULT_ALIGNMENT)
    print_number(text, " align ", data->align);
  dvt_text_add(text, " = {");
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    dvt_text_add(text, i == 0 ? " " : i % ITEMS_A_LINE ? ", " : ",\n  ");
    if (datum->kind == DVT_DATUM_SCALAR)
      print_operand(&(struct printer){.text = text}, &datum->scalar, true);
    else if (datum->kind == DVT_DATUM_BYTES)
      print_string(text, datum->bytes, datum->length);
    else
      print_number(text, "zero ", (int64_t)datum->length);
    if (datum->addend)
      print_number(text, datum->addend < 0 ? " - " : " + ", imaxabs(datum->addend));
  }
  dvt_text_add(text, " }\n");
}

static void print_struct(struct dvt_text *text, const struct dvt_type *type)
{
  dvt_text_add(text, "struct ");
  dvt_text_add(text, type->name);
  for (uint32_t i = 0; i < type->count; i++) {
    dvt_text_add(text, i ? ", " : " { ");
    dvt_print_type(text, type->fields[i].type);
  }
  dvt_text_add(text, " }\n");
}

static void print_module(const struct printer *printer, const struct dvt_module *module)
{
  struct dvt_text *text = printer->text;
  const size_t start = text->length;
  for (uint32_t i = 0; i < module->structs.count; i++) {
    print_loc(printer, "", module->structs.items[i]->where);
    print_struct(text, module->structs.items[i]);
  }
  for (uint32_t i = 0; i < module->signatures.count; i++) {
    print_loc(printer, "", module->signatures.items[i]->where);
    dvt_text_add(text, "sig ");
    dvt_text_add(text, module->signatures.items[i]->name);
    print_signature(printer, module->signatures.items[i]);
    dvt_text_add_char(text, '\n');
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    print_loc(printer, "", module->data.items[i]->global.where);
    print_data(text, module->data.items[i]);
  }
  bool after_body = false;
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    const bool has_body = function->global.linkage != DVT_LINKAGE_EXTERN;
    if ((has_body || after_body) && text->length > start)
      dvt_text_add_char(text, '\n');
    print_function(*printer, function);
    after_body = has_body;
  }
}

void dvt_print_module(struct dvt_text *text, const struct dvt_module *module)
{
  print_module(&(struct printer){.text = text}, module);
}

/* The text goes to STREAM if there is one, and otherwise to a lasting string. NULL on failure. */
static const char *deliver(const struct dvt_module *module, FILE *stream, bool with_locations)
{
  dvt_context *ctx = module->ctx;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  struct dvt_text text = {.arena = dvt_arena_new(ctx)};
  struct last_loc last_loc = {0};
  print_module(&(struct printer){.text = &text, .last_loc = with_locations ? &last_loc : NULL},
               module);
  const char *result = stream ? "" : dvt_arena_string(ctx->arena, dvt_text_string(&text));
  if (stream && (fputs(dvt_text_string(&text), stream) == EOF || fflush(stream) == EOF)) {
    dvt_error(ctx, DVT_NOWHERE, "cannot write the module: %s", strerror(errno));
    result = NULL;
  }
  dvt_arena_free(text.arena);
  dvt_guard_end(&guard);
  return result;
}

const char *dvt_module_to_string(const dvt_module *module)
{
  return module && !module->spoilt ? deliver(module, NULL, false) : NULL;
}

const char *dvt_module_to_string_with_locations(const dvt_module *module)
{
  return module && !module->spoilt ? deliver(module, NULL, true) : NULL;
}

static bool write_module(const struct dvt_module *module, FILE *stream, bool with_locations)
{
  if (module && !stream)
    dvt_error(module->ctx, DVT_NOWHERE, "cannot write the module: the stream is NULL");
  return module && stream && !module->spoilt && deliver(module, stream, with_locations);
}

bool dvt_module_print(const dvt_module *module, FILE *stream)
{
  return write_module(module, stream, false);
}

bool dvt_module_print_with_locations(const dvt_module *module, FILE *stream)
{
  return write_module(module, stream, true);
}

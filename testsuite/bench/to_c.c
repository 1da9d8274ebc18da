/* IR to C. Locals and blocks are named by number; a global that others see keeps its symbol. */
#include "testsuite/bench/translate.h"

#include <inttypes.h>
#include <string.h>

enum { SLOTS = 64 }; /* of each type, for the trampoline */

struct writer {
  struct dvt_text *text;
  struct dvt_arena *arena;
  enum dialect dialect;
  const struct dvt_function *function;
  uint32_t words, doubles; /* of the one signature that `musttail` gives every function */
  bool failed;
};

#define PUT(...) dvt_text_printf(writer->text, __VA_ARGS__)
#define STRING(...) dvt_arena_printf(writer->arena, __VA_ARGS__)

static const char prelude[] =
    "typedef unsigned char i8; typedef unsigned short i16; typedef unsigned i32;\n"
    "typedef unsigned long long i64; typedef float f32; typedef double f64; typedef char *ptr;\n"
    "typedef signed char si8; typedef short si16; typedef int si32; typedef long long si64;\n"
    "typedef __UINTPTR_TYPE__ word;\n"
    "#define BITCAST(To, From, value) ((union { From from; To to; }){value}).to\n";

static bool is_tail(const struct dvt_signature *signature)
{
  return strcmp(signature->convention, "c") != 0;
}

static bool is_in(const struct writer *writer, enum dialect dialect,
                  const struct dvt_signature *signature)
{
  return writer->dialect == dialect && is_tail(signature);
}

static const char *global_name(struct writer *writer, const struct dvt_global *global)
{
  return STRING("%s%u", global->is_function ? "function" : "data", global->index);
}

static const char *value(struct writer *writer, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return STRING("v%u", operand->local->index);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return STRING("(ptr)&%s", global_name(writer, operand->global));
  if (dvt_type_is_float(operand->type))
    return STRING("BITCAST(%s, i%s, %" PRIu64 "U)", operand->type->name, operand->type->name + 1,
                  operand->bits);
  return STRING("(%s)%" PRIu64 "U", operand->type->name, operand->bits);
}

/* Several results are a struct, which is declared here if it is new. */
static const char *result_type(struct writer *writer, const struct dvt_signature *signature,
                               bool declare)
{
  if (signature->result_count < 2)
    return signature->result_count ? signature->results[0].type->name : "void";
  const char *name = "results";
  for (uint32_t i = 0; i < signature->result_count; i++)
    name = STRING("%s_%s", name, signature->results[i].type->name);
  if (declare) {
    PUT("#ifndef %s\n#define %s %s\ntypedef struct {", name, name, name);
    for (uint32_t i = 0; i < signature->result_count; i++)
      PUT(" %s m%u;", signature->results[i].type->name, i);
    PUT(" } %s;\n#endif\n", name);
  }
  return name;
}

static const char *prototype(struct writer *writer, const struct dvt_signature *signature,
                             const char *name)
{
  if (is_in(writer, DIALECT_TRAMPOLINE, signature))
    return STRING("void *%s(void)", name);
  struct dvt_text list = {.arena = writer->arena};
  bool is_padded = is_in(writer, DIALECT_MUSTTAIL, signature);
  for (uint32_t i = 0; is_padded && i < writer->words + writer->doubles; i++)
    dvt_text_printf(&list, ", %s p%u", i < writer->words ? "i64" : "f64", i);
  for (uint32_t i = 0; !is_padded && i < signature->param_count; i++)
    dvt_text_printf(&list, ", %s p%u", signature->params[i].type->name, i);
  return STRING("%s %s %s(%s%s)", result_type(writer, signature, false),
                is_padded ? "__attribute__((preserve_none))" : "", name,
                list.length ? list.bytes + 2 : "void", signature->variadic ? ", ..." : "");
}

/* Where a parameter goes in the padded signature. */
static uint32_t padded_position(const struct writer *writer, const struct dvt_signature *signature,
                                uint32_t index)
{
  bool is_float = dvt_type_is_float(signature->params[index].type);
  uint32_t position = is_float ? writer->words : 0;
  for (uint32_t i = 0; i < index; i++)
    position += dvt_type_is_float(signature->params[i].type) == is_float;
  return position;
}

static const char *argument_list(struct writer *writer, const struct dvt_instruction *call)
{
  bool is_padded = is_in(writer, DIALECT_MUSTTAIL, call->signature);
  uint32_t count = is_padded ? writer->words + writer->doubles : call->arg_count - 1;
  const char **arguments = DVT_ARRAY(writer->arena, const char *, count + 1);
  for (uint32_t i = 0; i + 1 < call->arg_count; i++) {
    const struct dvt_operand *operand = &call->args[i + 1];
    const char *cast = is_padded && operand->type->kind == DVT_PTR ? "(word)" : "";
    arguments[is_padded ? padded_position(writer, call->signature, i) : i] =
        STRING("%s%s", cast, value(writer, operand));
  }
  struct dvt_text list = {.arena = writer->arena};
  for (uint32_t i = 0; i < count; i++) /* an uninitialised variable costs no move */
    dvt_text_printf(&list, "%s%s", i ? ", " : "",
                    arguments[i]        ? arguments[i]
                    : i < writer->words ? "unset_word"
                                        : "unset_double");
  return dvt_text_string(&list);
}

static void fill_slots(struct writer *writer, const struct dvt_operand *operands, uint32_t count)
{
  writer->failed |= count > SLOTS;
  for (uint32_t i = 0; i < count; i++)
    PUT("slots_%s[%u] = %s; ", operands[i].type->name, i, value(writer, &operands[i]));
}

static void write_call(struct writer *writer, const struct dvt_instruction *call)
{
  const struct dvt_signature *signature = call->signature;
  const char *callee =
      call->args[0].kind == DVT_OPERAND_GLOBAL
          ? global_name(writer, call->args[0].global)
          : STRING("((%s)%s)", prototype(writer, signature, "(*)"), value(writer, &call->args[0]));
  if (call->op == DVT_OP_TAIL && is_tail(signature) != is_tail(writer->function->signature))
    writer->failed = true;
  if (is_in(writer, DIALECT_TRAMPOLINE, signature)) {
    fill_slots(writer, call->args + 1, call->arg_count - 1);
    PUT(call->op == DVT_OP_TAIL ? "return (void *)%s;" : "bounce((void *)%s);", callee);
    for (uint32_t i = 0; i < call->dest_count; i++)
      PUT(" v%u = slots_%s[%u];", call->dests[i]->index, call->dests[i]->type->name, i);
    return;
  }
  const char *text = STRING("%s(%s)", callee, argument_list(writer, call));
  if (call->op == DVT_OP_TAIL) {
    PUT("%sreturn %s;", writer->dialect == DIALECT_MUSTTAIL ? "__attribute__((musttail)) " : "",
        text);
  } else if (call->dest_count > 1) {
    PUT("{ %s all = %s;", result_type(writer, signature, false), text);
    for (uint32_t i = 0; i < call->dest_count; i++)
      PUT(" v%u = all.m%u;", call->dests[i]->index, i);
    PUT(" }");
  } else {
    PUT("%s%s;", call->dest_count ? STRING("v%u = ", call->dests[0]->index) : "", text);
  }
}

static const char *braced(struct writer *writer, const char *type,
                          const struct dvt_instruction *now)
{
  struct dvt_text list = {.arena = writer->arena};
  for (uint32_t i = 0; i < now->arg_count; i++)
    dvt_text_printf(&list, "%s, ", value(writer, &now->args[i]));
  return STRING("(%s){%s}", type, dvt_text_string(&list));
}

static const char *expression(struct writer *writer, const struct dvt_instruction *now)
{
  static const char *const unsigned_signs[DVT_OP_TRAP + 1] = {
      [DVT_OP_ADD] = "+",  [DVT_OP_SUB] = "-",  [DVT_OP_MUL] = "*",   [DVT_OP_DIV] = "/",
      [DVT_OP_UDIV] = "/", [DVT_OP_UREM] = "%", [DVT_OP_AND] = "&",   [DVT_OP_OR] = "|",
      [DVT_OP_XOR] = "^",  [DVT_OP_SHL] = "<<", [DVT_OP_LSHR] = ">>", [DVT_OP_EQ] = "==",
      [DVT_OP_NE] = "!=",  [DVT_OP_ULT] = "<",  [DVT_OP_ULE] = "<=",  [DVT_OP_UGT] = ">",
      [DVT_OP_UGE] = ">=", [DVT_OP_LT] = "<",   [DVT_OP_LE] = "<=",   [DVT_OP_GT] = ">",
      [DVT_OP_GE] = ">="};
  static const char *const signed_signs[DVT_OP_TRAP + 1] = {
      [DVT_OP_SDIV] = "/", [DVT_OP_SREM] = "%", [DVT_OP_ASHR] = ">>", [DVT_OP_SLT] = "<",
      [DVT_OP_SLE] = "<=", [DVT_OP_SGT] = ">",  [DVT_OP_SGE] = ">="};
  const char *result = now->dests[0]->type->name;
  const struct dvt_type *type = now->arg_count ? now->args[0].type : NULL;
  const char *first = type ? value(writer, &now->args[0]) : NULL;
  const char *second = now->arg_count > 1 ? value(writer, &now->args[1]) : NULL;
  if (now->op >= DVT_OP_SHL && now->op <= DVT_OP_ASHR)
    second = STRING("(%s & %u)", second, 8 * type->size[0] - 1);
  if (unsigned_signs[now->op])
    return STRING("%s%s %s %s", type->kind < DVT_I32 ? "(i32)" : "", first, unsigned_signs[now->op],
                  second);
  if (signed_signs[now->op])
    return STRING("(s%s)%s %s (s%s)%s", type->name, first, signed_signs[now->op], type->name,
                  second);
  switch (now->op) {
  case DVT_OP_NEG:
  case DVT_OP_NOT:
    return STRING("%c%s", now->op == DVT_OP_NEG ? '-' : '~', first);
  case DVT_OP_SEXT:
  case DVT_OP_SITOF:
    return STRING("(s%s)%s", type->name, first);
  case DVT_OP_FTOSI:
    return STRING("(s%s)%s", result, first);
  case DVT_OP_BITCAST:
    return STRING("BITCAST(%s, %s, %s)", result, type->name, first);
  case DVT_OP_PTRTOINT:
  case DVT_OP_INTTOPTR:
    return STRING("(%s)(word)%s", result, first);
  case DVT_OP_SELECT:
    return STRING("%s ? %s : %s", first, second, value(writer, &now->args[2]));
  case DVT_OP_INDEX:
    return STRING("%s + (s%s)%s * (long)sizeof(%s)", first, now->args[1].type->name, second,
                  now->element->name);
  case DVT_OP_LOAD:
    return STRING("*(%s *)(%s + %" PRId64 ")", result, first, now->offset);
  case DVT_OP_ALLOCA:
    return STRING("slot%u_%u", now->where.line, now->where.column);
  case DVT_OP_MAKE:
    return braced(writer, result, now);
  case DVT_OP_EXTRACT:
    return STRING("%s.m%u", first, now->field);
  default:
    writer->failed |= now->op >= DVT_OP_VACOUNT || now->dest_count != 1;
    return first ? first : "0";
  }
}

static void write_instruction(struct writer *writer, const struct dvt_instruction *now)
{
  const struct dvt_signature *own = writer->function->signature;
  const char *first = now->arg_count ? value(writer, &now->args[0]) : "";
  switch (now->op) {
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    write_call(writer, now);
    break;
  case DVT_OP_STORE:
    PUT("*(%s *)(%s + %" PRId64 ") = %s;", now->args[0].type->name, value(writer, &now->args[1]),
        now->offset, first);
    break;
  case DVT_OP_JUMP:
    PUT("goto b%u;", now->targets[0]->index);
    break;
  case DVT_OP_BR:
    PUT("if (%s) goto b%u; else goto b%u;", first, now->targets[0]->index, now->targets[1]->index);
    break;
  case DVT_OP_SWITCH:
    PUT("switch (%s) {", first);
    for (uint32_t i = 0; i < now->table->count; i++)
      PUT(" case %" PRIu64 "U: goto b%u;", now->table->cases[i].value,
          now->table->cases[i].target->index);
    PUT(" default: goto b%u; }", now->table->otherwise->index);
    break;
  case DVT_OP_RET:
    if (is_in(writer, DIALECT_TRAMPOLINE, own)) {
      fill_slots(writer, now->args, now->arg_count);
      first = "0";
    } else if (now->arg_count > 1) {
      first = braced(writer, result_type(writer, own, false), now);
    }
    PUT("return %s;", first);
    break;
  case DVT_OP_TRAP:
    PUT("__builtin_trap();");
    break;
  default:
    if (now->dest_count)
      PUT("v%u = %s;", now->dests[0]->index, expression(writer, now));
    else
      writer->failed = true;
  }
  PUT("\n");
}

static const char *initial_value(struct writer *writer, const struct dvt_local *local)
{
  const struct dvt_signature *signature = writer->function->signature;
  if (local->index >= signature->param_count)
    return "{0}";
  if (is_in(writer, DIALECT_TRAMPOLINE, signature))
    return STRING("slots_%s[%u]", local->type->name, local->index);
  if (is_in(writer, DIALECT_MUSTTAIL, signature))
    return STRING("(%s)p%u", local->type->name, padded_position(writer, signature, local->index));
  return STRING("p%u", local->index);
}

static void write_function(struct writer *writer, const struct dvt_function *function)
{
  writer->function = function;
  PUT("%s {\ni64 unset_word; f64 unset_double;\n",
      prototype(writer, function->signature, global_name(writer, &function->global)));
  for (uint32_t i = 0; i < function->locals.count; i++)
    PUT("%s v%u = %s;\n", function->locals.items[i]->type->name, i,
        initial_value(writer, function->locals.items[i]));
  for (uint32_t i = 0; i < function->blocks.count; i++)
    for (uint32_t j = 0; j < function->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *now = &function->blocks.items[i]->code.items[j];
      if (now->op == DVT_OP_ALLOCA)
        PUT("_Alignas(%u) char %s[%u];\n", now->slot.align, expression(writer, now),
            now->slot.size);
    }
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    PUT("b%u:;\n", i);
    for (uint32_t j = 0; j < function->blocks.items[i]->code.count; j++)
      write_instruction(writer, &function->blocks.items[i]->code.items[j]);
  }
  PUT("}\n");
}

static void declare(struct writer *writer, const struct dvt_global *global, const char *declarator)
{
  if (global->linkage == DVT_LINKAGE_INTERNAL)
    PUT("static %s;\n", declarator);
  else
    PUT("extern %s __asm__(\"%s\");\n", declarator, global->name);
}

static const char *data_declarator(struct writer *writer, const struct dvt_data *data)
{
  return STRING("%sstruct layout%u data%u", data->is_const ? "const " : "", data->global.index,
                data->global.index);
}

static void declare_data(struct writer *writer, const struct dvt_data *data)
{
  PUT("struct __attribute__((packed, aligned(%u))) layout%u {", data->align ? data->align : 1,
      data->global.index);
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *item = &data->items.items[i];
    if (item->kind != DVT_DATUM_SCALAR)
      PUT(" i8 m%u[%" PRIu64 "];", i, item->length);
    else if (dvt_type_is_float(item->scalar.type))
      PUT(" i%s m%u;", item->scalar.type->name + 1, i);
    else
      PUT(" %s m%u;", item->scalar.type->name, i);
  }
  PUT("%s };\n", data->items.count ? "" : " i8 rest[];");
  declare(writer, &data->global, data_declarator(writer, data));
}

static void define_data(struct writer *writer, const struct dvt_data *data)
{
  PUT("%s%s = {", data->global.linkage == DVT_LINKAGE_INTERNAL ? "static " : "",
      data_declarator(writer, data));
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *item = &data->items.items[i];
    if (item->kind == DVT_DATUM_SCALAR && dvt_type_is_float(item->scalar.type)) {
      PUT("%" PRIu64 "U, ", item->scalar.bits);
    } else if (item->kind == DVT_DATUM_SCALAR) {
      PUT("%s, ", value(writer, &item->scalar));
    } else {
      PUT("{");
      for (uint64_t j = 0; item->kind == DVT_DATUM_BYTES && j < item->length; j++)
        PUT("%u, ", (uint8_t)item->bytes[j]);
      PUT("}, ");
    }
  }
  PUT("};\n");
}

static void declare_struct(struct writer *writer, const struct dvt_type *type)
{
  PUT("typedef struct {");
  for (uint32_t i = 0; i < type->count; i++) {
    const struct dvt_type *field = type->fields[i].type;
    const char *bounds = "";
    for (; field->kind == DVT_ARRAY_OF; field = field->element)
      bounds = STRING("%s[%u]", bounds, field->count);
    PUT(" %s m%u%s;", field->name, i, bounds);
  }
  PUT(" } %s;\n", type->name);
}

static void write_trampoline(struct writer *writer, const struct dvt_module *module, bool is_alone)
{
  for (uint32_t i = 0; i < DVT_STRUCT + module->structs.count; i++) {
    const char *type =
        i < DVT_STRUCT ? dvt_scalar_types[i].name : module->structs.items[i - DVT_STRUCT]->name;
    PUT("%s %s slots_%s[%d];\n",
        is_alone ? "static" : "__attribute__((common, visibility(\"hidden\")))", type, type, SLOTS);
  }
  PUT("static void bounce(void *next) { while (next) next = ((void *(*)(void))next)(); }\n");
}

static void widen_padding(struct writer *writer, const struct dvt_signature *signature)
{
  uint32_t doubles = 0;
  if (!is_in(writer, DIALECT_MUSTTAIL, signature))
    return;
  for (uint32_t i = 0; i < signature->param_count; i++) {
    doubles += dvt_type_is_float(signature->params[i].type);
    writer->failed |= signature->params[i].type->kind == DVT_STRUCT;
  }
  if (doubles > writer->doubles)
    writer->doubles = doubles;
  if (signature->param_count - doubles > writer->words)
    writer->words = signature->param_count - doubles;
}

bool translate_to_c(struct dvt_text *text, enum dialect dialect, struct dvt_module *const *modules,
                    size_t count, size_t index)
{
  struct writer *writer = &(struct writer){.text = text, .arena = text->arena, .dialect = dialect};
  const struct dvt_module *module = modules[index];
  for (size_t i = 0; i < count; i++) {
    for (uint32_t j = 0; j < modules[i]->functions.count; j++)
      widen_padding(writer, modules[i]->functions.items[j]->signature);
    for (uint32_t j = 0; j < modules[i]->signatures.count; j++)
      widen_padding(writer, modules[i]->signatures.items[j]);
  }

  dvt_text_add(text, prelude);
  for (uint32_t i = 0; i < module->structs.count; i++)
    declare_struct(writer, module->structs.items[i]);
  if (dialect == DIALECT_TRAMPOLINE)
    write_trampoline(writer, module, count == 1);
  for (uint32_t i = 0; i < module->signatures.count; i++)
    result_type(writer, module->signatures.items[i], true);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    writer->failed |= function->signature->variadic && is_tail(function->signature);
    result_type(writer, function->signature, true);
    declare(writer, &function->global,
            prototype(writer, function->signature, global_name(writer, &function->global)));
  }
  for (uint32_t i = 0; i < module->data.count; i++)
    declare_data(writer, module->data.items[i]);
  for (uint32_t i = 0; i < module->data.count; i++)
    if (module->data.items[i]->global.linkage != DVT_LINKAGE_EXTERN)
      define_data(writer, module->data.items[i]);
  for (uint32_t i = 0; i < module->functions.count && !writer->failed; i++)
    if (module->functions.items[i]->global.linkage != DVT_LINKAGE_EXTERN)
      write_function(writer, module->functions.items[i]);
  return !writer->failed;
}

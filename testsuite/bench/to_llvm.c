/* IR to LLVM IR. Each local lives in an `alloca`, which LLVM's mem2reg takes away again. */
#include "testsuite/bench/translate.h"

#include "dovetail/ir.h"

#include <inttypes.h>
#include <string.h>

struct writer {
  struct dvt_text *text;
  struct dvt_arena *arena;
  const struct dvt_function *function;
  unsigned temporaries;
  bool failed;
};

#define PUT(...) dvt_text_printf(writer->text, __VA_ARGS__)
#define STRING(...) dvt_arena_printf(writer->arena, __VA_ARGS__)

static const char *compute(struct writer *writer, const char *format, ...) DVT_PRINTF(2, 3);
static const char *compute(struct writer *writer, const char *format, ...)
{
  const char *name = STRING("%%t%u", writer->temporaries++);
  va_list arguments;
  va_start(arguments, format);
  PUT("  %s = ", name);
  dvt_text_vprintf(writer->text, format, arguments);
  PUT("\n");
  va_end(arguments);
  return name;
}

static const char *type_name(struct writer *writer, const struct dvt_type *type)
{
  if (type->kind == DVT_ARRAY_OF)
    return STRING("[%u x %s]", type->count, type_name(writer, type->element));
  if (type->kind == DVT_STRUCT)
    return STRING("%%%s", type->name);
  return type->kind == DVT_F32 ? "float" : type->kind == DVT_F64 ? "double" : type->name;
}

static const char *result_type(struct writer *writer, const struct dvt_signature *signature)
{
  if (signature->result_count < 2)
    return signature->result_count ? type_name(writer, signature->results[0].type) : "void";
  const char *list = type_name(writer, signature->results[0].type);
  for (uint32_t i = 1; i < signature->result_count; i++)
    list = STRING("%s, %s", list, type_name(writer, signature->results[i].type));
  return STRING("{ %s }", list);
}

static const char *convention(const struct dvt_signature *signature)
{
  return strcmp(signature->convention, "c") == 0 ? "ccc" : "tailcc";
}

static const char *parameter_list(struct writer *writer, const struct dvt_signature *signature,
                                  bool with_names)
{
  struct dvt_text list = {.arena = writer->arena};
  for (uint32_t i = 0; i < signature->param_count; i++)
    dvt_text_printf(&list, "%s%s%s", i ? ", " : "", type_name(writer, signature->params[i].type),
                    with_names ? STRING(" %%p%u", i) : "");
  return STRING("(%s%s)", dvt_text_string(&list), signature->variadic ? ", ..." : "");
}

static const char *value(struct writer *writer, const struct dvt_operand *operand)
{
  const struct dvt_type *type = operand->type;
  if (operand->kind == DVT_OPERAND_LOCAL)
    return compute(writer, "load %s, ptr %%v%u", type_name(writer, type), operand->local->index);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return STRING("@\"%s\"", operand->global->name);
  if (type->kind == DVT_PTR)
    return "null";
  uint64_t sign = (uint64_t)1 << (8 * type->size[0] - 1);
  const char *number = STRING("%" PRId64, (int64_t)((operand->bits ^ sign) - sign));
  if (dvt_type_is_float(type))
    return STRING("bitcast (i%s %s to %s)", type->name + 1, number, type_name(writer, type));
  return number;
}

static const char *typed(struct writer *writer, const struct dvt_operand *operand)
{
  return STRING("%s %s", type_name(writer, operand->type), value(writer, operand));
}

static const char *truth(struct writer *writer, const struct dvt_operand *operand)
{
  return compute(writer, "icmp ne %s, 0", typed(writer, operand));
}

static const char *address(struct writer *writer, const struct dvt_instruction *now)
{
  const char *base = typed(writer, &now->args[now->arg_count - 1]);
  return compute(writer, "getelementptr i8, %s, i32 %" PRId64, base, now->offset);
}

static const char *aggregate(struct writer *writer, const char *type,
                             const struct dvt_instruction *now)
{
  const char *whole = "poison";
  for (uint32_t i = 0; i < now->arg_count; i++)
    whole =
        compute(writer, "insertvalue %s %s, %s, %u", type, whole, typed(writer, &now->args[i]), i);
  return whole;
}

static const char *binary(struct writer *writer, const struct dvt_instruction *now)
{
  const struct dvt_type *type = now->args[0].type;
  const char *name = dvt_op_name(now->op);
  const char *left = typed(writer, &now->args[0]);
  const char *right = value(writer, &now->args[1]);
  if (now->op >= DVT_OP_SHL && now->op <= DVT_OP_ASHR)
    right = compute(writer, "and %s %s, %u", type->name, right, 8 * type->size[0] - 1);
  if (!dvt_op_is_comparison(now->op))
    return compute(writer, "%s%s %s, %s", dvt_type_is_float(type) ? "f" : "", name, left, right);
  const char *test = !dvt_type_is_float(type) ? "icmp "
                     : now->op == DVT_OP_NE   ? "fcmp u"
                                              : "fcmp o";
  return compute(writer, "zext i1 %s to i32",
                 compute(writer, "%s%s %s, %s", test, name, left, right));
}

static const char *expression(struct writer *writer, const struct dvt_instruction *now)
{
  static const char *const conversions[DVT_OP_TRAP + 1] = {
      [DVT_OP_SEXT] = "sext",      [DVT_OP_ZEXT] = "zext",         [DVT_OP_TRUNC] = "trunc",
      [DVT_OP_SITOF] = "sitofp",   [DVT_OP_UITOF] = "uitofp",      [DVT_OP_FTOSI] = "fptosi",
      [DVT_OP_FTOUI] = "fptoui",   [DVT_OP_PTRTOINT] = "ptrtoint", [DVT_OP_INTTOPTR] = "inttoptr",
      [DVT_OP_BITCAST] = "bitcast"};
  const struct dvt_type *result = now->dests[0]->type;
  const char *type = type_name(writer, result);
  const struct dvt_operand *args = now->args;
  if (conversions[now->op])
    return compute(writer, "%s %s to %s", conversions[now->op], typed(writer, args), type);
  switch (now->op) {
  case DVT_OP_COPY:
    return value(writer, args);
  case DVT_OP_NEG:
    if (dvt_type_is_float(result))
      return compute(writer, "fneg %s", typed(writer, args));
    return compute(writer, "sub %s 0, %s", type, value(writer, args));
  case DVT_OP_NOT:
    return compute(writer, "xor %s, -1", typed(writer, args));
  case DVT_OP_FCONV:
    return compute(writer, "%s %s to %s", result->kind == DVT_F64 ? "fpext" : "fptrunc",
                   typed(writer, args), type);
  case DVT_OP_SELECT:
    return compute(writer, "select i1 %s, %s, %s", truth(writer, args), typed(writer, args + 1),
                   typed(writer, args + 2));
  case DVT_OP_INDEX:
    return compute(writer, "getelementptr %s, %s, %s", type_name(writer, now->element),
                   typed(writer, args), typed(writer, args + 1));
  case DVT_OP_LOAD:
    return compute(writer, "load %s, ptr %s", type, address(writer, now));
  case DVT_OP_ALLOCA:
    return STRING("%%slot%u_%u", now->where.line, now->where.column);
  case DVT_OP_MAKE:
    return aggregate(writer, type, now);
  case DVT_OP_EXTRACT:
    return compute(writer, "extractvalue %s, %u", typed(writer, args), now->field);
  default:
    return binary(writer, now);
  }
}

static void assign(struct writer *writer, const struct dvt_local *local, const char *source)
{
  PUT("  store %s %s, ptr %%v%u\n", type_name(writer, local->type), source, local->index);
}

static void write_call(struct writer *writer, const struct dvt_instruction *call)
{
  const struct dvt_signature *signature = call->signature;
  const char *results = result_type(writer, signature);
  struct dvt_text list = {.arena = writer->arena};
  for (uint32_t i = 1; i < call->arg_count; i++) {
    const struct dvt_operand *operand = &call->args[i];
    const char *argument = typed(writer, operand);
    if (i > signature->param_count && operand->type->kind == DVT_F32)
      argument = STRING("double %s", compute(writer, "fpext %s to double", argument));
    if (i > signature->param_count && operand->type->kind < DVT_I32)
      argument = STRING("i32 %s", compute(writer, "zext %s to i32", argument));
    dvt_text_printf(&list, "%s%s", i > 1 ? ", " : "", argument);
  }
  const char *text =
      STRING("%scall %s %s %s %s(%s)", call->op == DVT_OP_TAIL ? "musttail " : "",
             convention(signature), results, parameter_list(writer, signature, false),
             value(writer, &call->args[0]), dvt_text_string(&list));
  const char *all = signature->result_count ? compute(writer, "%s", text) : "";
  if (!signature->result_count)
    PUT("  %s\n", text);
  if (call->op == DVT_OP_TAIL)
    PUT("  ret %s %s\n", results, all);
  for (uint32_t i = 0; i < call->dest_count; i++)
    assign(writer, call->dests[i],
           call->dest_count == 1 ? all
                                 : compute(writer, "extractvalue %s %s, %u", results, all, i));
}

static void write_switch(struct writer *writer, const struct dvt_instruction *now)
{
  PUT("  switch %s, label %%b%u [", typed(writer, now->args), now->table->otherwise->index);
  for (uint32_t i = 0; i < now->table->count; i++) {
    struct dvt_operand key = {.kind = DVT_OPERAND_CONSTANT,
                              .type = now->args[0].type,
                              .bits = now->table->cases[i].value};
    PUT(" %s, label %%b%u", typed(writer, &key), now->table->cases[i].target->index);
  }
  PUT(" ]\n");
}

static void write_instruction(struct writer *writer, const struct dvt_instruction *now)
{
  const char *results = NULL;
  switch (now->op) {
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    write_call(writer, now);
    break;
  case DVT_OP_STORE:
    PUT("  store %s, ptr %s\n", typed(writer, now->args), address(writer, now));
    break;
  case DVT_OP_JUMP:
    PUT("  br label %%b%u\n", now->targets[0]->index);
    break;
  case DVT_OP_BR:
    PUT("  br i1 %s, label %%b%u, label %%b%u\n", truth(writer, now->args), now->targets[0]->index,
        now->targets[1]->index);
    break;
  case DVT_OP_SWITCH:
    write_switch(writer, now);
    break;
  case DVT_OP_RET:
    results = result_type(writer, writer->function->signature);
    PUT("  ret %s %s\n", results,
        now->arg_count > 1 ? aggregate(writer, results, now)
        : now->arg_count   ? value(writer, now->args)
                           : "");
    break;
  case DVT_OP_TRAP:
    PUT("  call void @llvm.trap()\n  unreachable\n");
    break;
  default:
    if (now->op >= DVT_OP_VACOUNT || now->dest_count != 1)
      writer->failed = true;
    else
      assign(writer, now->dests[0], expression(writer, now));
  }
}

static const char *linkage(const struct dvt_global *global)
{
  return global->linkage == DVT_LINKAGE_INTERNAL ? "internal" : "dso_local";
}

static void write_function(struct writer *writer, const struct dvt_function *function)
{
  const struct dvt_signature *signature = function->signature;
  const char *heading =
      STRING("%s %s @\"%s\"%s", convention(signature), result_type(writer, signature),
             function->global.name, parameter_list(writer, signature, true));
  if (function->global.linkage == DVT_LINKAGE_EXTERN) {
    PUT("declare %s\n", heading);
    return;
  }
  writer->function = function;
  PUT("define %s %s nounwind {\n", linkage(&function->global), heading);
  for (uint32_t i = 0; i < function->locals.count; i++) {
    PUT("  %%v%u = alloca %s\n", i, type_name(writer, function->locals.items[i]->type));
    assign(writer, function->locals.items[i],
           i < signature->param_count ? STRING("%%p%u", i) : "zeroinitializer");
  }
  for (uint32_t i = 0; i < function->blocks.count; i++)
    for (uint32_t j = 0; j < function->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *now = &function->blocks.items[i]->code.items[j];
      if (now->op == DVT_OP_ALLOCA)
        PUT("  %s = alloca [%u x i8], align %u\n", expression(writer, now), now->slot.size,
            now->slot.align);
    }
  PUT("  br label %%b0\n");
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    PUT("b%u:\n", i);
    for (uint32_t j = 0; j < function->blocks.items[i]->code.count; j++)
      write_instruction(writer, &function->blocks.items[i]->code.items[j]);
  }
  PUT("}\n");
}

static void write_data(struct writer *writer, const struct dvt_data *data)
{
  if (data->global.linkage == DVT_LINKAGE_EXTERN) {
    PUT("@\"%s\" = external global [0 x i8]\n", data->global.name);
    return;
  }
  struct dvt_text types = {.arena = writer->arena};
  struct dvt_text values = {.arena = writer->arena};
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *item = &data->items.items[i];
    const char *type = item->kind == DVT_DATUM_SCALAR ? type_name(writer, item->scalar.type)
                                                      : STRING("[%" PRIu64 " x i8]", item->length);
    dvt_text_printf(&types, "%s%s", i ? ", " : "", type);
    dvt_text_printf(&values, "%s%s ", i ? ", " : "", type);
    if (item->kind != DVT_DATUM_BYTES) {
      dvt_text_add(&values,
                   item->kind == DVT_DATUM_ZERO ? "zeroinitializer" : value(writer, &item->scalar));
      continue;
    }
    dvt_text_add(&values, "c\"");
    for (uint64_t j = 0; j < item->length; j++)
      dvt_text_printf(&values, "\\%02X", (uint8_t)item->bytes[j]);
    dvt_text_add(&values, "\"");
  }
  PUT("@\"%s\" = %s %s <{ %s }> <{ %s }>, align %u\n", data->global.name, linkage(&data->global),
      data->is_const ? "constant" : "global", dvt_text_string(&types), dvt_text_string(&values),
      data->align);
}

bool translate_to_llvm(struct dvt_text *text, const struct dvt_module *module)
{
  struct writer *writer = &(struct writer){.text = text, .arena = text->arena};
  PUT("declare void @llvm.trap()\n");
  for (uint32_t i = 0; i < module->structs.count; i++) {
    const struct dvt_type *type = module->structs.items[i];
    PUT("%%%s = type {", type->name);
    for (uint32_t j = 0; j < type->count; j++)
      PUT("%s %s", j ? "," : "", type_name(writer, type->fields[j].type));
    PUT(" }\n");
  }
  for (uint32_t i = 0; i < module->data.count; i++)
    write_data(writer, module->data.items[i]);
  for (uint32_t i = 0; i < module->functions.count; i++)
    write_function(writer, module->functions.items[i]);
  return !writer->failed;
}

/* Writing the two halves. For signature N, each has a callee, and a caller of the other's callee:
   ir_caller_N calls c_callee_N, and c_caller_N calls ir_callee_N. See harness.h for the values. */
#include "testsuite/abi/signatures.h"

#include "testsuite/abi/harness.h"

static const struct dvt_formal *argument_of(const struct suite *suite,
                                            const struct signature *signature, unsigned index)
{
  return &suite->types.items[signature->arguments.items[index]];
}

static unsigned fixed_count(const struct signature *signature)
{
  return signature->fixed_count ? signature->fixed_count : signature->arguments.count;
}

/* The IR's half */

static void write_ir_field(const struct dvt_type *type, FILE *out)
{
  for (; type->kind == DVT_ARRAY_OF; type = type->element)
    fprintf(out, "[%u] ", type->count);
  fputs(type->name, out);
}

static void write_ir_formal(const struct dvt_formal *formal, FILE *out)
{
  fprintf(out, "%s%s", formal->is_signed ? "signed " : "", formal->type->name);
}

/* The results as the IR has them. */
struct parts {
  unsigned count;
  struct dvt_formal formals[DVT_MAX_FIELDS];
  unsigned offsets[DVT_MAX_FIELDS];
};

static struct parts result_parts(const struct suite *suite, const struct signature *signature)
{
  const struct dvt_formal *formal = &suite->types.items[signature->result.type];
  const unsigned start = signature->arguments.count * STRIDE;
  struct parts parts = {!signature->result.is_void, {*formal}, {start}};
  for (unsigned i = 0; signature->result.as_fields && i < formal->type->count; i++) {
    parts.formals[i].type = formal->type->fields[i].type;
    parts.offsets[i] = start + formal->type->fields[i].offset[suite->model];
    parts.count = i + 1;
  }
  return parts;
}

enum style { DECLARATION, DEFINITION, DESCRIPTION };

static void write_ir_signature(const struct suite *suite, const struct signature *signature,
                               enum style style, FILE *out)
{
  const unsigned shown = style == DESCRIPTION ? signature->arguments.count : fixed_count(signature);
  fputc('(', out);
  for (unsigned i = 0; i < shown; i++) {
    fputs(i ? ", " : "", out);
    write_ir_formal(argument_of(suite, signature, i), out);
    if (style == DEFINITION)
      fprintf(out, " %%a%u", i);
    fputs(i + 1 == signature->fixed_count ? ", ..." : "", out);
  }
  fputc(')', out);
  const struct parts parts = result_parts(suite, signature);
  for (unsigned i = 0; i < parts.count; i++) {
    fputs(i ? ", " : " -> ", out);
    write_ir_formal(&parts.formals[i], out);
  }
}

static void write_ir_caller(const struct suite *suite, unsigned number, FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  const struct parts parts = result_parts(suite, signature);
  fprintf(out, "\nextern func @c_callee_%u", number);
  write_ir_signature(suite, signature, DECLARATION, out);
  fprintf(out, " cc \"c\"\nexport func @ir_caller_%u() cc \"c\" {\n", number);
  for (unsigned i = 0; i < signature->arguments.count; i++)
    fprintf(out, "  %s %%a%u = load @sent, %u\n", argument_of(suite, signature, i)->type->name, i,
            i * STRIDE);
  for (unsigned i = 0; i < parts.count; i++)
    fprintf(out, "%s%s %%r%u", i ? ", " : "  ", parts.formals[i].type->name, i);
  fprintf(out, "%s call @c_callee_%u(", parts.count ? " =" : " ", number);
  for (unsigned i = 0; i < signature->arguments.count; i++)
    fprintf(out, "%s%%a%u", i ? ", " : "", i);
  fputs(")\n", out);
  for (unsigned i = 0; i < parts.count; i++)
    fprintf(out, "  store %s %%r%u, @received, %u\n", parts.formals[i].type->name, i,
            parts.offsets[i]);
  fputs("  ret\n}\n", out);
}

static void write_ir_callee(const struct suite *suite, unsigned number, FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  const struct parts parts = result_parts(suite, signature);
  fprintf(out, "export func @ir_callee_%u", number);
  write_ir_signature(suite, signature, DEFINITION, out);
  fputs(" cc \"c\" {\n", out);
  for (unsigned i = 0; i < signature->arguments.count; i++)
    fprintf(out, "  store %s %%a%u, @received, %u\n", argument_of(suite, signature, i)->type->name,
            i, i * STRIDE);
  for (unsigned i = 0; i < parts.count; i++)
    fprintf(out, "  %s %%r%u = load @sent, %u\n", parts.formals[i].type->name, i, parts.offsets[i]);
  fputs("  ret", out);
  for (unsigned i = 0; i < parts.count; i++)
    fprintf(out, "%s %%r%u", i ? "," : "", i);
  fputs("\n}\n", out);
}

void write_ir(const struct suite *suite, FILE *out)
{
  fputs("extern data @sent\nextern data @received\n", out);
  for (unsigned i = 0; i < suite->types.count; i++) {
    const struct dvt_type *type = suite->types.items[i].type;
    if (type->kind != DVT_STRUCT)
      continue;
    fprintf(out, "struct %s {", type->name);
    for (unsigned field = 0; field < type->count; field++) {
      fputs(field ? ", " : " ", out);
      write_ir_field(type->fields[field].type, out);
    }
    fputs(" }\n", out);
  }
  for (unsigned number = 0; number < suite->signatures.count; number++) {
    write_ir_caller(suite, number, out);
    if (!suite->signatures.items[number].fixed_count)
      write_ir_callee(suite, number, out);
  }
}

/* C's half. Its types have the IR's names, and a signed one starts with 's'. */

static const char *c_name(const struct dvt_formal *formal)
{
  if (formal->is_signed)
    return formal->type->kind == DVT_I8 ? "s8" : "s16";
  return formal->type->name;
}

static const char *c_result(const struct suite *suite, const struct signature *signature)
{
  return signature->result.is_void ? "void" : c_name(&suite->types.items[signature->result.type]);
}

static void write_c_struct(const struct suite *suite, const struct dvt_type *type, FILE *out)
{
  fputs("typedef struct {", out);
  for (unsigned i = 0; i < type->count; i++) {
    const struct dvt_type *element = type->fields[i].type;
    while (element->kind == DVT_ARRAY_OF)
      element = element->element;
    fprintf(out, " %s field%u", element->name, i);
    for (element = type->fields[i].type; element->kind == DVT_ARRAY_OF; element = element->element)
      fprintf(out, "[%u]", element->count);
    fputc(';', out);
  }
  fprintf(out, " } %s;\n", type->name);
  fprintf(out, "_Static_assert(sizeof(%s) == %u && sizeof(%s) <= STRIDE, \"size\");\n", type->name,
          type->size[suite->model], type->name);
  for (unsigned i = 0; i < type->count; i++)
    fprintf(out, "_Static_assert(offsetof(%s, field%u) == %u, \"offset\");\n", type->name, i,
            type->fields[i].offset[suite->model]);
}

static void write_mask(const struct suite *suite, const struct dvt_type *type, FILE *out)
{
  if (type->kind == DVT_ARRAY_OF) {
    for (unsigned i = 0; i < type->count; i++)
      write_mask(suite, type->element, out);
    return;
  }
  unsigned done = 0;
  for (unsigned i = 0; type->kind == DVT_STRUCT && i < type->count; i++) {
    for (; done < type->fields[i].offset[suite->model]; done++)
      fputc('.', out);
    write_mask(suite, type->fields[i].type, out);
    done += type->fields[i].type->size[suite->model];
  }
  for (; done < type->size[suite->model]; done++)
    fputc(type->kind == DVT_STRUCT ? '.' : 'x', out);
}

static void write_c_prototype(const struct suite *suite, unsigned number, const char *name,
                              FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  fprintf(out, "%s %s_%u(", c_result(suite, signature), name, number);
  for (unsigned i = 0; i < fixed_count(signature); i++)
    fprintf(out, "%s%s a%u", i ? ", " : "", c_name(argument_of(suite, signature, i)), i);
  fputs(signature->fixed_count ? ", ...)" : ")", out);
}

static void write_c_callee(const struct suite *suite, unsigned number, FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  write_c_prototype(suite, number, "c_callee", out);
  fputs("\n{\n", out);
  if (signature->fixed_count)
    fprintf(out, "  va_list extras;\n  va_start(extras, a%u);\n", signature->fixed_count - 1);
  for (unsigned i = 0; i < signature->arguments.count; i++) {
    const struct dvt_formal *formal = argument_of(suite, signature, i);
    const enum dvt_type_kind kind = formal->type->kind;
    if (i < fixed_count(signature))
      fprintf(out, "  RECEIVED(%s, %u) = a%u;\n", c_name(formal), i, i);
    else if (kind == DVT_I8 || kind == DVT_I16 || kind == DVT_F32)
      fprintf(out, "  RECEIVE_PROMOTED(%s, %s, %u);\n", c_name(formal),
              kind == DVT_F32 ? "double" : "int", i);
    else
      fprintf(out, "  RECEIVED(%s, %u) = va_arg(extras, %s);\n", c_name(formal), i, c_name(formal));
  }
  if (signature->fixed_count)
    fputs("  va_end(extras);\n", out);
  if (!signature->result.is_void)
    fprintf(out, "  return SENT(%s, %u);\n", c_result(suite, signature),
            signature->arguments.count);
  fputs("}\n", out);
}

static void write_c_caller(const struct suite *suite, unsigned number, FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  write_c_prototype(suite, number, "ir_callee", out);
  fprintf(out, ";\nstatic void c_caller_%u(void)\n{\n  ", number);
  if (!signature->result.is_void)
    fprintf(out, "RECEIVED(%s, %u) = ", c_result(suite, signature), signature->arguments.count);
  fprintf(out, "ir_callee_%u(", number);
  for (unsigned i = 0; i < signature->arguments.count; i++)
    fprintf(out, "%sSENT(%s, %u)", i ? ", " : "", c_name(argument_of(suite, signature, i)), i);
  fputs(");\n}\n", out);
}

static void write_c_test(const struct suite *suite, unsigned number, FILE *out)
{
  const struct signature *signature = &suite->signatures.items[number];
  const unsigned count = signature->arguments.count;
  fprintf(out, "  {ir_caller_%u, ", number);
  if (signature->fixed_count)
    fputs("NULL, \"", out);
  else
    fprintf(out, "c_caller_%u, \"", number);
  write_ir_signature(suite, signature, DESCRIPTION, out);
  fprintf(out, "\", %u, %u, \"", count, count + !signature->result.is_void);
  for (unsigned i = 0; i < count; i++)
    fprintf(out, "\\%o", signature->arguments.items[i]);
  fprintf(out, "\\%o\"},\n", signature->result.type);
}

void write_c(const struct suite *suite, FILE *out)
{
  fputs("#include \"harness.h\"\n"
        "typedef uint8_t i8;\ntypedef uint16_t i16;\ntypedef int32_t i32;\ntypedef int64_t i64;\n"
        "typedef int8_t s8;\ntypedef int16_t s16;\n"
        "typedef float f32;\ntypedef double f64;\ntypedef void *ptr;\n",
        out);
  for (unsigned i = 0; i < suite->types.count; i++)
    if (suite->types.items[i].type->kind == DVT_STRUCT)
      write_c_struct(suite, suite->types.items[i].type, out);
  for (unsigned number = 0; number < suite->signatures.count; number++) {
    fprintf(out, "\nvoid ir_caller_%u(void);\n", number);
    write_c_callee(suite, number, out);
    if (!suite->signatures.items[number].fixed_count)
      write_c_caller(suite, number, out);
  }
  fputs("\nconst char *const masks[] = {\n", out);
  for (unsigned i = 0; i < suite->types.count; i++) {
    fputs("  \"", out);
    write_mask(suite, suite->types.items[i].type, out);
    fputs("\",\n", out);
  }
  fputs("};\nconst struct test tests[] = {\n", out);
  for (unsigned number = 0; number < suite->signatures.count; number++)
    write_c_test(suite, number, out);
  fputs("};\nconst size_t test_count = sizeof tests / sizeof tests[0];\n", out);
}

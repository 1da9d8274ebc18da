/* The stand-in's contexts, functions and statements, and their compilation. */
#include "testsuite/gccjit/stand_in/stand_in.h"

#include <dlfcn.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static _Noreturn void give_up(const char *why)
{
  fprintf(stderr, "the stand-in for libgccjit: %s\n", why);
  exit(2);
}

/* Every allocation is on one list, so that a leak checker finds none lost. */
void *allocate(size_t size)
{
  static void *volatile newest;
  void **block = calloc(1, sizeof *block + size);
  if (!block)
    give_up("out of memory");
  *block = newest;
  newest = block;
  return block + 1;
}

void append(struct list *list, void *item)
{
  if ((list->count & (list->count - 1)) == 0) {
    void **larger = allocate((2 * list->count + 1) * sizeof *larger);
    for (size_t i = 0; i < list->count; i++)
      larger[i] = list->items[i];
    list->items = larger;
  }
  list->items[list->count++] = item;
}

const char *format(const char *pattern, ...)
{
  va_list arguments;
  va_start(arguments, pattern);
  size_t size = (size_t)vsnprintf(NULL, 0, pattern, arguments) + 1;
  va_end(arguments);
  char *text = allocate(size);
  va_start(arguments, pattern);
  vsnprintf(text, size, pattern, arguments);
  va_end(arguments);
  return text;
}

const char *unique_name(void)
{
  static unsigned count;
  return format("n%u", ++count);
}

void declare(gcc_jit_context *context, const char *line)
{
  append(&context->declarations, (char *)line);
}

/* TEXT as a string literal. */
static const char *quoted(const char *text)
{
  char *literal = allocate(4 * strlen(text) + 1), *end = literal;
  for (; *text; text++)
    end += sprintf(end, strchr("\"\\\n\t", *text) ? "\\%03o" : "%c", *text);
  return format("\"%s\"", literal);
}

/* Contexts. */

int gcc_jit_version_major(void)
{
  return 15;
}

gcc_jit_context *gcc_jit_context_acquire(void)
{
  return allocate(sizeof(gcc_jit_context));
}

void gcc_jit_context_release(gcc_jit_context *context)
{
}

const char *gcc_jit_context_get_first_error(gcc_jit_context *context)
{
  return NULL;
}

void gcc_jit_context_set_int_option(gcc_jit_context *context, enum gcc_jit_int_option option,
                                    int value)
{
  context->level = value;
}

void gcc_jit_context_add_command_line_option(gcc_jit_context *context, const char *option)
{
  append(&context->options, (char *)option);
}

void gcc_jit_context_add_top_level_asm(gcc_jit_context *context, gcc_jit_location *where,
                                       const char *text)
{
  declare(context, format("__asm__(%s);", quoted(text)));
}

gcc_jit_context *gcc_jit_object_get_context(gcc_jit_object *object)
{
  return object->context;
}

const char *gcc_jit_object_get_debug_string(gcc_jit_object *object)
{
  return object->shown;
}

gcc_jit_lvalue *gcc_jit_context_new_global(gcc_jit_context *context, gcc_jit_location *where,
                                           enum gcc_jit_global_kind kind, gcc_jit_type *type,
                                           const char *name)
{
  declare(context, format("%s %s;", type->object.text, name));
  return (gcc_jit_lvalue *)new_value(type, format("%s", name));
}

gcc_jit_lvalue *gcc_jit_global_set_initializer_rvalue(gcc_jit_lvalue *global, gcc_jit_rvalue *value)
{
  const gcc_jit_rvalue *variable = gcc_jit_lvalue_as_rvalue(global);
  declare(value->object.context, format("%s %s = %s;", variable->type->object.text,
                                        variable->object.text, value->object.text));
  return global;
}

/* Functions. */

gcc_jit_param *gcc_jit_context_new_param(gcc_jit_context *context, gcc_jit_location *where,
                                         gcc_jit_type *type, const char *name)
{
  return (gcc_jit_param *)new_value(type, unique_name());
}

static gcc_jit_function *new_function(gcc_jit_type *result, const char *name, int count,
                                      gcc_jit_param **params, bool is_variadic)
{
  gcc_jit_context *context = result->object.context;
  gcc_jit_function *function = allocate(sizeof *function);
  gcc_jit_type **types = allocate((size_t)count * sizeof *types);
  function->object = (gcc_jit_object){context, format("%s", name), format("%s", name)};
  for (int i = 0; i < count; i++) {
    types[i] = gcc_jit_param_as_rvalue(params[i])->type;
    append(&function->params, params[i]);
  }
  function->pointer_type =
      gcc_jit_context_new_function_ptr_type(context, NULL, result, count, types, is_variadic);
  return function;
}

gcc_jit_function *gcc_jit_context_new_function(gcc_jit_context *context, gcc_jit_location *where,
                                               enum gcc_jit_function_kind kind,
                                               gcc_jit_type *result, const char *name, int count,
                                               gcc_jit_param **params, int is_variadic)
{
  gcc_jit_function *function = new_function(result, name, count, params, is_variadic);
  declare(context, format("%s %s %s;", kind == GCC_JIT_FUNCTION_INTERNAL ? "static" : "extern",
                          function->pointer_type->inner->object.text, name));
  if (kind != GCC_JIT_FUNCTION_IMPORTED)
    append(&context->functions, function);
  return function;
}

/* Of the builtins that the layer calls, two return an integer and the rest a pointer. C converts
   the first argument from the widest integer. */
gcc_jit_function *gcc_jit_context_get_builtin_function(gcc_jit_context *context, const char *name)
{
  bool is_integer = strcmp(name, "__builtin_expect") == 0 || strcmp(name, "__builtin_clzl") == 0;
  gcc_jit_type *number = gcc_jit_context_get_type(context, GCC_JIT_TYPE_LONG);
  gcc_jit_param *first = gcc_jit_context_new_param(context, NULL, number, "first");
  return new_function(is_integer ? number
                                 : gcc_jit_context_get_type(context, GCC_JIT_TYPE_VOID_PTR),
                      name, 1, &first, false);
}

gcc_jit_object *gcc_jit_function_as_object(gcc_jit_function *function)
{
  return &function->object;
}

gcc_jit_type *gcc_jit_function_get_return_type(gcc_jit_function *function)
{
  return function->pointer_type->inner->inner;
}

size_t gcc_jit_function_get_param_count(gcc_jit_function *function)
{
  return function->params.count;
}

gcc_jit_param *gcc_jit_function_get_param(gcc_jit_function *function, int index)
{
  return function->params.items[index];
}

gcc_jit_lvalue *gcc_jit_function_new_local(gcc_jit_function *function, gcc_jit_location *where,
                                           gcc_jit_type *type, const char *name)
{
  gcc_jit_rvalue *local = new_value(type, unique_name());
  append(&function->locals, local);
  return (gcc_jit_lvalue *)local;
}

gcc_jit_block *gcc_jit_function_new_block(gcc_jit_function *function, const char *name)
{
  gcc_jit_block *block = allocate(sizeof *block);
  *block = (gcc_jit_block){.object = {function->object.context, unique_name(), ""},
                           .function = function};
  append(&function->blocks, block);
  return block;
}

/* Statements. C can flag only a call that is returned, so a flagged call anywhere else is refused
   here, as GCC 15 refuses it. */

gcc_jit_object *gcc_jit_block_as_object(gcc_jit_block *block)
{
  return &block->object;
}

gcc_jit_function *gcc_jit_block_get_function(gcc_jit_block *block)
{
  return block->function;
}

static gcc_jit_extended_asm *add(gcc_jit_block *block, const char *text)
{
  if (block->has_left)
    give_up("a statement follows a required tail call");
  gcc_jit_extended_asm *statement = allocate(sizeof *statement);
  *statement = (gcc_jit_extended_asm){.text = text, .outputs = "", .inputs = "", .clobbers = ""};
  append(&block->statements, statement);
  return statement;
}

static const char *used(const gcc_jit_rvalue *value)
{
  if (value->must_tail)
    give_up("the result of a required tail call is used");
  return value->object.text;
}

void gcc_jit_block_add_assignment(gcc_jit_block *block, gcc_jit_location *where, gcc_jit_lvalue *to,
                                  gcc_jit_rvalue *from)
{
  add(block, format("%s = %s", used(gcc_jit_lvalue_as_rvalue(to)), used(from)));
}

void gcc_jit_block_add_assignment_op(gcc_jit_block *block, gcc_jit_location *where,
                                     gcc_jit_lvalue *to, enum gcc_jit_binary_op op,
                                     gcc_jit_rvalue *from)
{
  gcc_jit_rvalue *old = gcc_jit_lvalue_as_rvalue(to);
  gcc_jit_block_add_assignment(
      block, where, to,
      gcc_jit_context_new_binary_op(block->object.context, where, op, old->type, old, from));
}

void gcc_jit_block_end_with_return(gcc_jit_block *block, gcc_jit_location *where,
                                   gcc_jit_rvalue *value)
{
  add(block, format("%sreturn %s", value->must_tail ? "__attribute__((musttail)) " : "",
                    value->object.text));
}

void gcc_jit_block_add_eval(gcc_jit_block *block, gcc_jit_location *where, gcc_jit_rvalue *value)
{
  if (value->must_tail)
    gcc_jit_block_end_with_return(block, where, value);
  else
    add(block, value->object.text);
  block->has_left = value->must_tail;
}

void gcc_jit_block_end_with_void_return(gcc_jit_block *block, gcc_jit_location *where)
{
  if (!block->has_left)
    add(block, "return");
}

void gcc_jit_block_end_with_jump(gcc_jit_block *block, gcc_jit_location *where,
                                 gcc_jit_block *target)
{
  add(block, format("goto %s", target->object.text));
}

void gcc_jit_block_end_with_conditional(gcc_jit_block *block, gcc_jit_location *where,
                                        gcc_jit_rvalue *condition, gcc_jit_block *yes,
                                        gcc_jit_block *no)
{
  add(block,
      format("if (%s) goto %s; else goto %s", used(condition), yes->object.text, no->object.text));
}

gcc_jit_extended_asm *gcc_jit_block_add_extended_asm(gcc_jit_block *block, gcc_jit_location *where,
                                                     const char *text)
{
  gcc_jit_extended_asm *statement = add(block, quoted(text));
  statement->is_asm = true;
  return statement;
}

static void extend(const char **list, const char *item)
{
  *list = format("%s%s%s", *list, **list ? ", " : "", item);
}

void gcc_jit_extended_asm_set_volatile_flag(gcc_jit_extended_asm *statement, int flag)
{
  statement->is_volatile = flag;
}

void gcc_jit_extended_asm_add_output_operand(gcc_jit_extended_asm *statement, const char *name,
                                             const char *constraint, gcc_jit_lvalue *to)
{
  extend(&statement->outputs, format("\"%s\"(%s)", constraint, used(gcc_jit_lvalue_as_rvalue(to))));
}

void gcc_jit_extended_asm_add_input_operand(gcc_jit_extended_asm *statement, const char *name,
                                            const char *constraint, gcc_jit_rvalue *from)
{
  extend(&statement->inputs, format("\"%s\"(%s)", constraint, used(from)));
}

void gcc_jit_extended_asm_add_clobber(gcc_jit_extended_asm *statement, const char *victim)
{
  extend(&statement->clobbers, quoted(victim));
}

/* Compilation. */

static void write_local(FILE *out, const gcc_jit_rvalue *local)
{
  fprintf(out, "  %s%s %s", local->register_name ? "register " : "", local->type->object.text,
          local->object.text);
  if (local->register_name)
    fprintf(out, " __asm__(\"%s\")", local->register_name);
  if (local->alignment)
    fprintf(out, " __attribute__((aligned(%u)))", local->alignment);
  fprintf(out, ";\n");
}

static void write_block(FILE *out, const gcc_jit_block *block)
{
  fprintf(out, "%s:;\n", block->object.text);
  for (size_t i = 0; i < block->statements.count; i++) {
    const gcc_jit_extended_asm *statement = block->statements.items[i];
    if (statement->is_asm)
      fprintf(out, "  __asm__%s(%s : %s : %s : %s);\n", statement->is_volatile ? " volatile" : "",
              statement->text, statement->outputs, statement->inputs, statement->clobbers);
    else
      fprintf(out, "  %s;\n", statement->text);
  }
}

static void write_function(FILE *out, gcc_jit_function *function)
{
  fprintf(out, "%s %s(", gcc_jit_function_get_return_type(function)->object.text,
          function->object.text);
  for (size_t i = 0; i < function->params.count; i++) {
    const gcc_jit_rvalue *param = function->params.items[i];
    fprintf(out, "%s%s %s", i ? ", " : "", param->type->object.text, param->object.text);
  }
  fprintf(out, ")\n{\n");
  for (size_t i = 0; i < function->locals.count; i++)
    write_local(out, function->locals.items[i]);
  for (size_t i = 0; i < function->blocks.count; i++)
    write_block(out, function->blocks.items[i]);
  fprintf(out, "}\n");
}

static bool run_compiler(gcc_jit_context *context, const char *source, const char *library)
{
  const char *compiler = getenv("DVT_NEW_GCC");
  if (!compiler)
    give_up("set DVT_NEW_GCC to GCC 15 or later");
  const char *fixed[] = {
      compiler, "-w", "-Wno-psabi", "-shared", "-fPIC", "-nostdlib", format("-O%d", context->level),
      source,   "-o", library};
  struct list words = {0};
  for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++)
    append(&words, (char *)fixed[i]);
  for (size_t i = 0; i < context->options.count; i++)
    append(&words, context->options.items[i]);
  append(&words, NULL);
  pid_t child;
  int status;
  return posix_spawnp(&child, compiler, NULL, NULL, (char **)words.items, environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

/* The source of a program that GCC refuses is left behind. */
gcc_jit_result *gcc_jit_context_compile(gcc_jit_context *context)
{
  const char *stem = format("./stand_in%d%s", (int)getpid(), unique_name());
  const char *source = format("%s.c", stem), *library = format("%s.so", stem);
  FILE *out = fopen(source, "w");
  if (!out)
    give_up("cannot write in this folder");
  for (size_t i = 0; i < context->declarations.count; i++)
    fprintf(out, "%s\n", (const char *)context->declarations.items[i]);
  for (size_t i = 0; i < context->functions.count; i++)
    write_function(out, context->functions.items[i]);
  fclose(out);
  if (!run_compiler(context, source, library))
    return NULL;
  gcc_jit_result *result = dlopen(library, RTLD_NOW);
  remove(source);
  remove(library);
  return result;
}

void *gcc_jit_result_get_code(gcc_jit_result *result, const char *name)
{
  return dlsym(result, name);
}

void *gcc_jit_result_get_global(gcc_jit_result *result, const char *name)
{
  return dlsym(result, name);
}

void gcc_jit_result_release(gcc_jit_result *result)
{
  dlclose(result);
}

/* Each misuse of the layer is one error, at the user's location, and stops the compilation. */
#include "testsuite/gccjit/support.h"

#include "dovetail/ir.h"

#include <string.h>

/* A function f(word) -> word, with its first block still open. */
struct scene {
  struct bench bench;
  dvt_gccjit *layer;
  gcc_jit_location *where;
  dvt_gccjit_signature *signature;
  dvt_gccjit_function *function;
  gcc_jit_block *block;
  gcc_jit_rvalue *argument;
};

static void too_few_arguments(struct scene *scene)
{
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where, scene->function, 0, NULL);
}

static void wrong_argument(struct scene *scene)
{
  gcc_jit_rvalue *half = gcc_jit_context_new_rvalue_from_double(
      scene->bench.jit, basic(&scene->bench, GCC_JIT_TYPE_DOUBLE), 0.5);
  dvt_gccjit_call(scene->layer, scene->block, scene->where, scene->function, 1, &half);
}

static void null_argument(struct scene *scene)
{
  gcc_jit_rvalue *missing = NULL;
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where, scene->function, 1, &missing);
}

static void wrong_result(struct scene *scene)
{
  dvt_gccjit_signature *signature = dvt_gccjit_signature_new(
      scene->layer, NULL, basic(&scene->bench, GCC_JIT_TYPE_VOID), 0, NULL);
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where,
                       internal(&scene->bench, signature, "g"), 0, NULL);
}

static void wrong_return(struct scene *scene)
{
  dvt_gccjit_return(scene->layer, scene->block, scene->where,
                    gcc_jit_context_new_string_literal(scene->bench.jit, "text"));
}

static void wrong_pointer(struct scene *scene)
{
  dvt_gccjit_tail_call_pointer(scene->layer, scene->block, scene->where, words(&scene->bench, 0),
                               dvt_gccjit_function_address(scene->function), 0, NULL);
}

static void tail_call_from_plain(struct scene *scene)
{
  gcc_jit_block *block = plain(&scene->bench, GCC_JIT_FUNCTION_EXPORTED, "g", &scene->argument);
  dvt_gccjit_tail_call(scene->layer, block, scene->where, scene->function, 1, &scene->argument);
}

static void block_already_ended(struct scene *scene)
{
  gcc_jit_block_end_with_return(scene->block, NULL, scene->argument);
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where, scene->function, 1,
                       &scene->argument);
}

static void foreign_parameter(struct scene *scene)
{
  gcc_jit_rvalue *foreign = param(internal(&scene->bench, scene->signature, "g"), 0);
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where, scene->function, 1, &foreign);
}

static void member_from_outside(struct scene *scene)
{
  dvt_gccjit_function *member = dvt_gccjit_function_new_member(
      internal(&scene->bench, scene->signature, "g"), NULL, scene->signature, "inner", NULL);
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where, member, 1, &scene->argument);
}

static void member_of_import(struct scene *scene)
{
  dvt_gccjit_function *import = dvt_gccjit_function_new(
      scene->layer, NULL, GCC_JIT_FUNCTION_IMPORTED, scene->signature, "g", NULL);
  dvt_gccjit_function_new_member(import, scene->where, scene->signature, "inner", NULL);
}

static void function_of_child(struct scene *scene)
{
  struct bench child = open_child(&scene->bench);
  dvt_gccjit_tail_call(scene->layer, scene->block, scene->where,
                       internal(&child, scene->signature, "g"), 1, &scene->argument);
  close_child(&child);
}

static void block_of_child(struct scene *scene)
{
  struct bench child = open_child(&scene->bench);
  gcc_jit_block *block = plain(&child, GCC_JIT_FUNCTION_EXPORTED, "g", &scene->argument);
  dvt_gccjit_call(scene->layer, block, scene->where, scene->function, 1, &scene->argument);
  close_child(&child);
}

static void exported_twice(struct scene *scene)
{
  for (int i = 0; i < 2; i++)
    dvt_gccjit_function_new(scene->layer, scene->where, GCC_JIT_FUNCTION_EXPORTED, scene->signature,
                            "g", NULL);
}

static void always_inline(struct scene *scene)
{
  dvt_gccjit_function_new(scene->layer, scene->where, GCC_JIT_FUNCTION_ALWAYS_INLINE,
                          scene->signature, "g", NULL);
}

static void void_parameter(struct scene *scene)
{
  gcc_jit_type *type = basic(&scene->bench, GCC_JIT_TYPE_VOID);
  dvt_gccjit_signature_new(scene->layer, scene->where, type, 1, &type);
}

static void opaque_parameter(struct scene *scene)
{
  gcc_jit_type *type = gcc_jit_type_get_const(
      gcc_jit_struct_as_type(gcc_jit_context_new_opaque_struct(scene->bench.jit, NULL, "later")));
  dvt_gccjit_signature_new(scene->layer, scene->where, scene->bench.word, 1, &type);
}

static void entry_with_bad_name(struct scene *scene)
{
  dvt_gccjit_entry_new(scene->layer, scene->where, GCC_JIT_FUNCTION_EXPORTED, scene->function,
                       "list->vector");
}

static void parameter_past_the_last(struct scene *scene)
{
  dvt_gccjit_function_param(scene->function, 1);
}

static void module_that_is_refused(struct scene *scene)
{
  static const char text[] = "export func @g() cc \"padded\" {\n  ret\n}\n";
  dvt_gccjit_add_module(scene->layer,
                        dvt_module_parse(scene->bench.ctx, "g.dvt", text, strlen(text)));
}

struct misuse {
  void (*commit)(struct scene *scene);
  const char *message;
  uint32_t line;
};

enum { LINE = 12 };

static void try_misuse(const struct misuse *misuse)
{
  struct scene scene = {.bench = open_bench(0)};
  gcc_jit_context_set_bool_print_errors_to_stderr(scene.bench.jit, false);
  scene.layer = scene.bench.layer;
  scene.where = gcc_jit_context_new_location(scene.bench.jit, "c:/a.scm", LINE, 5);
  scene.signature = words(&scene.bench, 1);
  scene.function = internal(&scene.bench, scene.signature, "f");
  scene.block = dvt_gccjit_function_block(scene.function);
  scene.argument = param(scene.function, 0);
  misuse->commit(&scene);
  bool stays_failed = !dvt_gccjit_return(scene.layer, scene.block, NULL, scene.argument);

  const dvt_context *ctx = scene.bench.ctx;
  dvt_location where = dvt_context_error_location(ctx, 0);
  if (!CHECK(dvt_context_error_count(ctx) == 1 &&
                 strstr(dvt_context_error_message(ctx, 0), misuse->message) &&
                 where.line == misuse->line &&
                 (where.line != LINE || (where.column == 5 && !strcmp(where.file, "c:/a.scm"))) &&
                 stays_failed && !gcc_jit_context_compile(scene.bench.jit),
             "%s", misuse->message))
    dvt_context_print_errors(ctx, stdout, false);
  close_bench(&scene.bench);
}

int main(void)
{
  static const struct misuse misuses[] = {
      {too_few_arguments, "f takes 1 argument, but is given 0", LINE},
      {wrong_argument, "argument 1 of f has type double", LINE},
      {null_argument, "an argument is NULL", LINE},
      {wrong_result, "g returns void, but its caller returns", LINE},
      {wrong_return, "the value has type const char *", LINE},
      {wrong_pointer, "the pointer has type", LINE},
      {tail_call_from_plain, "g is a plain libgccjit function", LINE},
      {block_already_ended, "adding to terminated block", LINE},
      {foreign_parameter, "has scope limited to function", LINE},
      {member_from_outside, "inner is a member", LINE},
      {member_of_import, "g is defined elsewhere", LINE},
      {function_of_child, "g was made by neither this layer nor one of its parents", LINE},
      {block_of_child, "the block is in another gcc_jit_context", LINE},
      {exported_twice, "g is already exported", LINE},
      {always_inline, "g must be exported, internal or imported", LINE},
      {void_parameter, "a parameter cannot be void", LINE},
      {opaque_parameter, "struct later has no size yet", LINE},
      {entry_with_bad_name, "contains invalid character", LINE},
      {parameter_past_the_last, "f has no parameter 1", 0},
      {module_that_is_refused, "--backend=asm can", 1},
  };
  for (size_t i = 0; i < LENGTH(misuses); i++)
    try_misuse(&misuses[i]);

  dvt_context *ctx = dvt_context_new();
  dvt_gccjit *layer = dvt_gccjit_new(ctx, NULL);
  dvt_gccjit_signature *signature = dvt_gccjit_signature_new(layer, NULL, NULL, 0, NULL);
  dvt_gccjit_function *function =
      dvt_gccjit_function_new(layer, NULL, GCC_JIT_FUNCTION_INTERNAL, signature, "f", NULL);
  CHECK(
      !dvt_gccjit_tail_call(layer, dvt_gccjit_function_block(function), NULL, function, 0, NULL) &&
          dvt_context_error_count(ctx) == 1,
      "the NULL of a failure flows through quietly");
  dvt_context_release(ctx);
  return unit_status();
}

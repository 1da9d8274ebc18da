/* Each misuse of the layer is one error, at the user's location, and stops the compilation. */
#include "testsuite/gccjit/support.h"

#include "dovetail/ir.h"

#include <string.h>
#include <unistd.h>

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

/* Until it has compiled once, libgccjit 12 takes long for four bytes, and so for an int. Where long
   does have four, this is long long. */
static gcc_jit_type *wide_integer(const struct scene *scene)
{
  return basic(&scene->bench,
               sizeof(long) > sizeof(int) ? GCC_JIT_TYPE_LONG : GCC_JIT_TYPE_LONG_LONG);
}

static dvt_gccjit_function *typed(struct scene *scene, gcc_jit_type *result, gcc_jit_type *only)
{
  return internal(&scene->bench, signature_of(&scene->bench, result, 1, &only), "g");
}

static void hand_on(struct scene *scene, dvt_gccjit_function *caller, dvt_gccjit_function *callee)
{
  dvt_gccjit_tail_call(scene->layer, dvt_gccjit_function_block(caller), scene->where, callee, 1,
                       (gcc_jit_rvalue *[]){param(caller, 0)});
}

static void long_calls_int(struct scene *scene)
{
  gcc_jit_type *narrow = basic(&scene->bench, GCC_JIT_TYPE_INT);
  dvt_gccjit_function *caller = typed(scene, wide_integer(scene), narrow);
  hand_on(scene, caller, typed(scene, narrow, narrow));
}

static void pointer_to_int_for_long(struct scene *scene)
{
  gcc_jit_type *narrow = basic(&scene->bench, GCC_JIT_TYPE_INT);
  dvt_gccjit_function *caller = typed(scene, narrow, gcc_jit_type_get_pointer(narrow));
  hand_on(scene, caller, typed(scene, narrow, gcc_jit_type_get_pointer(wide_integer(scene))));
}

static void c_calls_own_convention(struct scene *scene)
{
  scene->bench.keeps_c_abi = true;
  hand_on(scene, typed(scene, scene->bench.word, scene->bench.word), scene->function);
}

static gcc_jit_function *plain_function(struct scene *scene)
{
  gcc_jit_rvalue *unused;
  return gcc_jit_block_get_function(plain(&scene->bench, GCC_JIT_FUNCTION_EXPORTED, "g", &unused));
}

static void c_pointer_with_own_signature(struct scene *scene)
{
  dvt_gccjit_tail_call_pointer(scene->layer, scene->block, scene->where, scene->signature,
                               gcc_jit_function_get_address(plain_function(scene), NULL), 1,
                               &scene->argument);
}

static void own_pointer_as_c(struct scene *scene)
{
  dvt_gccjit_tail_call_c_pointer(scene->layer, scene->block, scene->where,
                                 dvt_gccjit_function_address(scene->function), 1, &scene->argument);
}

static void body_as_c(struct scene *scene)
{
  dvt_gccjit_tail_call_c(scene->layer, scene->block, scene->where,
                         dvt_gccjit_function_body(scene->function), 1, &scene->argument);
}

static void too_many_for_c(struct scene *scene)
{
  dvt_gccjit_tail_call_c(scene->layer, scene->block, scene->where, plain_function(scene), 2,
                         (gcc_jit_rvalue *[]){scene->argument, scene->argument});
}

static dvt_gccjit_function *declare_g(const struct scene *scene, const struct bench *bench,
                                      enum gcc_jit_function_kind kind, size_t arity)
{
  return dvt_gccjit_function_new(bench->layer, scene->where, kind, words(bench, arity), "g", NULL);
}

static void two_signatures(struct scene *scene)
{
  declare_g(scene, &scene->bench, GCC_JIT_FUNCTION_EXPORTED, 1);
  declare_g(scene, &scene->bench, GCC_JIT_FUNCTION_IMPORTED, 2);
}

static void two_signatures_after_child(struct scene *scene)
{
  struct bench child = open_child(&scene->bench), grandchild = open_child(&child);
  declare_g(scene, &grandchild, GCC_JIT_FUNCTION_IMPORTED, 2);
  declare_g(scene, &scene->bench, GCC_JIT_FUNCTION_EXPORTED, 1);
  close_child(&grandchild);
  close_child(&child);
}

static void other_signature_than_compiled(struct scene *scene)
{
  struct bench earlier = open_bench(0);
  dvt_gccjit_function *function = dvt_gccjit_function_new(
      earlier.layer, NULL, GCC_JIT_FUNCTION_EXPORTED, words(&earlier, 2), "g", NULL);
  dvt_gccjit_return(earlier.layer, dvt_gccjit_function_block(function), NULL, param(function, 1));
  gcc_jit_result *result = gcc_jit_context_compile(earlier.jit);
  close_bench(&earlier);
  dvt_gccjit_function_from_result(scene->layer, scene->where, scene->signature, result, "g");
  gcc_jit_result_release(result);
}

static void other_signature_than_module(struct scene *scene)
{
  static const char text[] = "export func @g(f64 %x) -> f64 cc \"c\" {\n  ret %x\n}\n";
  dvt_gccjit_add_module(scene->layer,
                        dvt_module_parse(scene->bench.ctx, "g.dvt", text, strlen(text)));
  scene->bench.keeps_c_abi = true;
  declare_g(scene, &scene->bench, GCC_JIT_FUNCTION_IMPORTED, 1);
}

static void two_wide_numbers(struct scene *scene)
{
  const enum gcc_jit_types types[] = {GCC_JIT_TYPE_COMPLEX_FLOAT, GCC_JIT_TYPE_COMPLEX_DOUBLE};
  for (size_t i = 0; i < LENGTH(types); i++)
    dvt_gccjit_function_new(
        scene->layer, scene->where, GCC_JIT_FUNCTION_IMPORTED,
        dvt_gccjit_signature_new(scene->layer, NULL, basic(&scene->bench, types[i]), 0, NULL), "g",
        NULL);
}

static void c_library_from_result(struct scene *scene)
{
  gcc_jit_context *earlier = gcc_jit_context_acquire();
  gcc_jit_context_add_driver_option(earlier, "-Wl,--no-as-needed,-lc");
  gcc_jit_result *result = gcc_jit_context_compile(earlier);
  gcc_jit_context_release(earlier);
  scene->bench.keeps_c_abi = true;
  dvt_gccjit_function_from_result(scene->layer, scene->where, words(&scene->bench, 1), result,
                                  "read");
  gcc_jit_result_release(result);
}

static void entry_with_c_functions_name(struct scene *scene)
{
  scene->bench.keeps_c_abi = true;
  dvt_gccjit_entry_new(scene->layer, scene->where, GCC_JIT_FUNCTION_EXPORTED,
                       declare_g(scene, &scene->bench, GCC_JIT_FUNCTION_EXPORTED, 1), "g");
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

static void test_unfilled_block(void)
{
  struct bench bench = open_bench(0);
  gcc_jit_context_set_bool_print_errors_to_stderr(bench.jit, false);
  internal(&bench, words(&bench, 0), "list->vector");
  CHECK(!gcc_jit_context_compile(bench.jit) &&
            strstr(gcc_jit_context_get_first_error(bench.jit),
                   "the first block of list->vector (fill and end"),
        "an unfilled first block is reported with its function and the fix");
  close_bench(&bench);
}

static void test_export_by_two_layers(void)
{
  struct bench bench = open_bench(0);
  for (int i = 0; i < 2; i++) {
    bench.layer = dvt_gccjit_new(bench.ctx, bench.jit);
    dvt_gccjit_function *function = dvt_gccjit_function_new(
        bench.layer, NULL, GCC_JIT_FUNCTION_EXPORTED, words(&bench, 1), "g", NULL);
    dvt_gccjit_return(bench.layer, dvt_gccjit_function_block(function), NULL, param(function, 0));
  }
  /* The assembler writes to the standard error. */
  char said[512] = "";
  FILE *capture = tmpfile();
  int saved = dup(STDERR_FILENO);
  dup2(fileno(capture), STDERR_FILENO);
  bool fails = !gcc_jit_context_compile(bench.jit);
  dup2(saved, STDERR_FILENO);
  close(saved);
  rewind(capture);
  CHECK(fails && fread(said, 1, sizeof said - 1, capture) > 0 &&
            strstr(said, "two layers over one gcc_jit_context export g;"),
        "a name that two layers export is reported with the fix");
  fclose(capture);
  close_bench(&bench);
}

int main(void)
{
  static const struct misuse misuses[] = {
      /* These two must come before anything has been compiled. */
      {long_calls_int, "g returns int, but its caller returns long", LINE},
      {pointer_to_int_for_long, "argument 1 of g has type int *", LINE},
      {c_calls_own_convention, "its caller keeps the C ABI", LINE},
      {c_pointer_with_own_signature, "make the signature with dvt_gccjit_signature_new_c", LINE},
      {own_pointer_as_c, "which is no function pointer type", LINE},
      {body_as_c, "use dvt_gccjit_tail_call", LINE},
      {too_many_for_c, "g takes 1 argument, but is given 2", LINE},
      {two_signatures, "g is declared here as", LINE},
      {two_signatures_after_child, "g is declared here as", LINE},
      {other_signature_than_compiled,
       "g is declared here as i64 (i64), but was compiled as i64 (i64, i64)", LINE},
      {other_signature_than_module, "g is declared here as", LINE},
      {two_wide_numbers, "g is declared here as", LINE},
      {c_library_from_result, "exported no function read", LINE},
      {entry_with_c_functions_name, "g is already exported", LINE},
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
  test_unfilled_block();
  test_export_by_two_layers();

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

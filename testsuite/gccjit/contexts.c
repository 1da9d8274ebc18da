/* The layer among the user's own contexts: children, earlier results, imports, IR modules, and
   the optimisation of plain functions. */
#include "testsuite/gccjit/support.h"

#include "dovetail/compile.h"
#include "dovetail/ir.h"

#include <ctype.h>
#include <string.h>

enum { LAPS = 1000000, WIDE = 20 };

static dvt_gccjit_function *declare(const struct bench *bench, enum gcc_jit_function_kind kind,
                                    size_t arity, const char *name)
{
  return dvt_gccjit_function_new(bench->layer, NULL, kind, words(bench, arity), name, NULL);
}

/* bounce(k, n, sum, padding...) tail-calls k(n - 1, sum + 1), or returns sum. */
static dvt_gccjit_function *define_bounce(const struct bench *bench)
{
  dvt_gccjit_function *bounce = declare(bench, GCC_JIT_FUNCTION_EXPORTED, WIDE, "call/cc");
  gcc_jit_block *block = dvt_gccjit_function_block(bounce);
  dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(bounce, 1)), NULL,
                    param(bounce, WIDE - 1));
  gcc_jit_rvalue *arguments[] = {plus(bench, param(bounce, 1), -1),
                                 plus(bench, param(bounce, WIDE - 1), 1)};
  gcc_jit_rvalue *next = as_pointer(bench, param(bounce, 0));
  dvt_gccjit_tail_call_pointer(bench->layer, block, NULL, words(bench, 2), next, 2, arguments);
  return bounce;
}

/* Defines run(n), which goes n times round BOUNCE and a function that adds STEP. */
static void define_client(const struct bench *bench, dvt_gccjit_function *bounce, int64_t step)
{
  dvt_gccjit_function *back = internal(bench, words(bench, 2), "back");
  gcc_jit_rvalue *arguments[WIDE] = {as_word(bench, dvt_gccjit_function_address(back)),
                                     param(back, 0)};
  for (size_t i = 2; i < WIDE; i++)
    arguments[i] = plus(bench, param(back, 1), step);
  dvt_gccjit_tail_call(bench->layer, dvt_gccjit_function_block(back), NULL, bounce, WIDE,
                       arguments);
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  arguments[1] = word(bench, 0);
  gcc_jit_block_end_with_return(block, NULL,
                                dvt_gccjit_call(bench->layer, block, NULL, back, 2, arguments));
}

static uint64_t client_answer(uint64_t step)
{
  return LAPS * (step + 1) + step;
}

static void test_children(void)
{
  struct bench parent = open_bench(2);
  dvt_gccjit_function *bounce = define_bounce(&parent);
  for (int step = 1; step <= 2; step++) {
    struct bench child = open_child(&parent), grandchild = open_child(&child);
    CHECK(words(&grandchild, WIDE) == words(&parent, WIDE), "child %d shares a signature", step);
    define_client(&grandchild, bounce, step);
    CHECK(compile_and_run(&grandchild, LAPS) == client_answer(step),
          "child %d calls its ancestor's function", step);
    close_child(&grandchild);
    close_child(&child);
  }
  close_bench(&parent);
}

/* Each layer has a function "back", and they share nothing but the context and a linked name. */
static void test_unrelated_layers(void)
{
  enum { MANY = 40 };
  struct bench first = open_bench(1), second = first;
  define_bounce(&first);
  for (int i = 0; i < MANY; i++) {
    second.layer = dvt_gccjit_new(first.ctx, first.jit);
    dvt_gccjit_function *back = internal(&second, words(&second, 1), "back");
    dvt_gccjit_return(second.layer, dvt_gccjit_function_block(back), NULL, param(back, 0));
  }
  struct bench child = {.ctx = dvt_context_new(),
                        .jit = gcc_jit_context_new_child_context(first.jit),
                        .word = first.word};
  child.layer = dvt_gccjit_new(child.ctx, child.jit);
  define_client(&child, declare(&child, GCC_JIT_FUNCTION_IMPORTED, WIDE, "call/cc"), 4);
  CHECK(compile_and_run(&child, LAPS) == client_answer(4),
        "many layers over one context, and a new one over its child");
  close_bench(&child);
  close_bench(&first);
}

/* In a process's first compilation, libgccjit 12 itself would not assign one to the other. */
static void test_long_is_what_it_is(void)
{
  struct bench bench = open_bench(0);
  gcc_jit_type *alike[] = {basic(&bench, GCC_JIT_TYPE_UNSIGNED_LONG), bench.layer->uintptr_type};
  dvt_gccjit_function *pair[2];
  for (size_t i = 0; i < 2; i++)
    pair[i] = internal(&bench, signature_of(&bench, alike[i], 1, &alike[i]), "alike");
  gcc_jit_rvalue *argument = param(pair[0], 0);
  dvt_gccjit_tail_call(bench.layer, dvt_gccjit_function_block(pair[0]), NULL, pair[1], 1,
                       &argument);
  dvt_gccjit_return(bench.layer, dvt_gccjit_function_block(pair[1]), NULL, param(pair[1], 0));
  gcc_jit_block *block = plain(&bench, GCC_JIT_FUNCTION_EXPORTED, "run", &argument);
  argument = cast(&bench, argument, alike[1]);
  gcc_jit_block_end_with_return(
      block, NULL,
      cast(&bench, dvt_gccjit_call(bench.layer, block, NULL, pair[0], 1, &argument), bench.word));
  CHECK(compile_and_run(&bench, UINTPTR_MAX - 1) == UINTPTR_MAX - 1,
        "long is the integer of its true size");
  close_bench(&bench);
}

static void test_earlier_result(void)
{
  struct bench first = open_bench(0);
  const char *symbol = dvt_gccjit_function_symbol(define_bounce(&first));
  gcc_jit_result *result = gcc_jit_context_compile(first.jit);
  CHECK(result && gcc_jit_result_get_code(result, symbol), "an export is found by its symbol");
  close_bench(&first);

  struct bench second = open_bench(3);
  define_client(
      &second,
      dvt_gccjit_function_from_result(second.layer, NULL, words(&second, WIDE), result, "call/cc"),
      5);
  CHECK(compile_and_run(&second, LAPS) == client_answer(5),
        "a function of an earlier compilation, whose contexts are gone");
  close_bench(&second);
  gcc_jit_result_release(result);
}

static void test_import(void)
{
  struct bench library = open_bench(1);
  define_bounce(&library);
  gcc_jit_context_compile_to_file(library.jit, GCC_JIT_OUTPUT_KIND_OBJECT_FILE, "bounce.o");
  close_bench(&library);

  struct bench client = open_bench(2);
  gcc_jit_context_add_driver_option(client.jit, "bounce.o");
  define_client(&client, declare(&client, GCC_JIT_FUNCTION_IMPORTED, WIDE, "call/cc"), 3);
  CHECK(compile_and_run(&client, LAPS) == client_answer(3), "a function imported from an object");
  close_bench(&client);
  remove("bounce.o");
}

static void test_plain_functions_are_inlined(void)
{
  struct bench bench = open_bench(2);
  gcc_jit_rvalue *argument;
  gcc_jit_block *block = plain(&bench, GCC_JIT_FUNCTION_INTERNAL, "successor", &argument);
  gcc_jit_block_end_with_return(block, NULL, plus(&bench, argument, 1));
  dvt_gccjit_function *stop = internal(&bench, words(&bench, 1), "stop");
  dvt_gccjit_return(bench.layer, dvt_gccjit_function_block(stop), NULL, param(stop, 0));
  dvt_gccjit_function *go = internal(&bench, words(&bench, 1), "go");
  argument = param(go, 0);
  for (int i = 0; i < 2; i++)
    argument =
        gcc_jit_context_new_call(bench.jit, NULL, gcc_jit_block_get_function(block), 1, &argument);
  dvt_gccjit_tail_call(bench.layer, dvt_gccjit_function_block(go), NULL, stop, 1, &argument);
  dvt_gccjit_entry_new(bench.layer, NULL, GCC_JIT_FUNCTION_EXPORTED, go, "run");
  char *dump = NULL;
  gcc_jit_context_enable_dump(bench.jit, "tree-optimized", &dump);
  CHECK(compile_and_run(&bench, 40) == 42 && dump && strstr(dump, "_go") &&
            !strstr(dump, "successor"),
        "a plain function is inlined into one that makes a tail call");
  free(dump);
  close_bench(&bench);
}

static void add_text(const struct bench *bench, const char *text)
{
  dvt_gccjit_add_module(bench->layer, dvt_module_parse(bench->ctx, "text", text, strlen(text)));
}

/* Two modules and the user's own code call each other, and all have private names in common. */
static void test_modules(int level)
{
  struct bench bench = open_bench(level);
  add_text(&bench, "extern func @odd(i64, i64) -> i64\n"
                   "data @step = { i64 1 }\n"
                   "export data @next = { ptr @odd }\n"
                   "func @add(i64 %sum) -> i64 {\n"
                   "  i64 %step = load @step\n  i64 %sum = add %sum, %step\n  ret %sum\n}\n"
                   "export func @even(i64 %n, i64 %sum) -> i64 {\n"
                   "  i64 %sum = call @add(%sum)\n  tail @odd(%n, %sum)\n}\n");
  add_text(&bench, "extern func @even(i64, i64) -> i64\n"
                   "extern func @user(i64, i64) -> i64\n"
                   "extern func @twice(i64) -> i64 cc \"c\"\n"
                   "data @step = { i64 10, ptr @add }\n"
                   "func @add(i64 %n, i64 %sum) -> i64 {\n"
                   "  i64 %step = load @step\n  i64 %sum = add %sum, %step\n"
                   "  tail @user(%n, %sum)\n}\n"
                   "export func @odd(i64 %n, i64 %sum) -> i64 {\n  tail @add(%n, %sum)\n}\n"
                   "export func @run(i64 %n) -> i64 cc \"c\" {\n"
                   "  i64 %sum = call @even(%n, 0)\n  tail @twice(%sum)\n}\n");
  gcc_jit_rvalue *argument;
  gcc_jit_block *block = plain(&bench, GCC_JIT_FUNCTION_EXPORTED, "twice", &argument);
  gcc_jit_block_end_with_return(block, NULL,
                                apply(&bench, argument, GCC_JIT_BINARY_OP_PLUS, argument));
  block = plain(&bench, GCC_JIT_FUNCTION_EXPORTED, "add", &argument);
  gcc_jit_block_end_with_return(block, NULL, argument);

  dvt_gccjit_function *user = declare(&bench, GCC_JIT_FUNCTION_EXPORTED, 2, "user");
  block = dvt_gccjit_function_block(user);
  dvt_gccjit_return(bench.layer, if_zero(&bench, &block, param(user, 0)), NULL, param(user, 1));
  gcc_jit_rvalue *arguments[] = {plus(&bench, param(user, 0), -1), param(user, 1)};
  dvt_gccjit_tail_call(bench.layer, block, NULL,
                       declare(&bench, GCC_JIT_FUNCTION_IMPORTED, 2, "even"), 2, arguments);
  CHECK(compile_and_run(&bench, LAPS) == 2 * 11 * (LAPS + 1),
        "IR modules and the user's code in one context at -O%d", level);
  close_bench(&bench);
}

/* Reads the mnemonics of the assembly file PATH into MNEMONICS, and removes the file. */
static void take_mnemonics(const char *path, char *mnemonics, size_t size)
{
  FILE *file = fopen(path, "r");
  char line[256];
  size_t length = 0;
  *mnemonics = '\0';
  while (file && length < size && fgets(line, sizeof line, file))
    if (line[0] == '\t' && isalpha((unsigned char)line[1]))
      length += (size_t)snprintf(mnemonics + length, size - length, "%.*s ",
                                 (int)strcspn(line + 1, " \t\n"), line + 1);
  if (file)
    fclose(file);
  remove(path);
}

/* The module needs contification, and threading to make its jump through a pointer direct. */
static void test_added_module_is_optimised(void)
{
  static const char text[] = "sig step(i64, i64) -> i64\n"
                             "func @odd(i64 %n, i64 %sum) -> i64 {\n"
                             "  i64 %n = sub %n, 1\n  i64 %sum = mul %sum, 5\n"
                             "  tail @even(%n, %sum)\n}\n"
                             "func @stop(i64 %n, i64 %sum) -> i64 {\n  ret %sum\n}\n"
                             "export func @even(i64 %n, i64 %sum) -> i64 {\n"
                             "  i64 %sum = xor %sum, %n\n  ptr %next = copy @stop\n"
                             "  br %n, more, go\nmore:\n  ptr %next = copy @odd\n  jump go\n"
                             "go:\n  tail %next as step(%n, %sum)\n}\n";
  char added[1024], compiled[1024];
  struct bench bench = open_bench(2);
  dvt_module *module = dvt_module_parse(bench.ctx, "text", text, strlen(text));
  dvt_options *options = dvt_options_new(bench.ctx);
  dvt_options_set_backend(options, DVT_BACKEND_GCCJIT);
  dvt_options_set_level(options, 2);
  dvt_code_write_assembly(dvt_module_compile(module, options), 0, "compiled.s");
  take_mnemonics("compiled.s", compiled, sizeof compiled);
  dvt_gccjit_add_module(bench.layer, module);
  gcc_jit_context_compile_to_file(bench.jit, GCC_JIT_OUTPUT_KIND_ASSEMBLER, "added.s");
  take_mnemonics("added.s", added, sizeof added);
  const bool agree = *added && strcmp(added, compiled) == 0;
  if (!agree)
    fprintf(stderr, "added: %s\ncompiled: %s\n", added, compiled);
  CHECK(agree, "a module in the user's context gets the instructions that it gets alone");
  close_bench(&bench);
}

int main(void)
{
  test_long_is_what_it_is();
  test_children();
  test_unrelated_layers();
  test_earlier_result();
  test_import();
  test_plain_functions_are_inlined();
  test_added_module_is_optimised();
  for (int level = 0; level < LEVELS; level++)
    test_modules(level);
  return unit_status();
}

/* A REPL for a tiny Lisp of integers, in which each entry is one libgccjit compilation.

     (define (even n) (if n (odd (- n 1)) 1))
     (define (odd n) (if n (even (- n 1)) 0))
     (even 10000000)
     => 1

   An expression is an integer, a parameter, (if test then else), one of + - * with two operands, or
   a call. A function is known by its name and its number of parameters. Every call goes through
   that function's cell, so a new definition takes effect in all callers, and the old code can be
   freed. The functions keep the C ABI: a cell holds a plain pointer, which C can call or fill.

   usage: repl [LEVEL]     reads an entry a line, and compiles it at -OLEVEL */
#include <dovetail/gccjit.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME = 32, MAX_PARAMS = 16, MAX_CELLS = 256, MAX_DEPTH = 200, MAX_LINE = 4096 };

struct cell {
  char name[MAX_NAME];
  size_t arity;
  void *code;
  gcc_jit_result *owner; /* of CODE, once it is defined */
};

static struct cell cells[MAX_CELLS];
static size_t cell_count;

/* An entry, while it is being read and compiled in one pass. */
struct entry {
  const char *text;     /* what is left to read */
  char token[MAX_NAME]; /* empty at the end of the text */
  gcc_jit_context *jit;
  dvt_gccjit *layer;
  gcc_jit_type *number;
  dvt_gccjit_function *function;
  gcc_jit_block *block;
  char params[MAX_PARAMS][MAX_NAME];
  size_t param_count;
};

/* An error, in compiling or in running, abandons the entry. */
static jmp_buf top_level;

static _Noreturn void fail(const char *message, const char *subject)
{
  printf("error: %s%s\n", message, subject);
  longjmp(top_level, 1);
}

static long undefined(void)
{
  fail("a function is called that has no definition with so many parameters", "");
}

static struct cell *cell_of(const char *name, size_t arity)
{
  for (size_t i = 0; i < cell_count; i++)
    if (cells[i].arity == arity && strcmp(cells[i].name, name) == 0)
      return &cells[i];
  if (cell_count == MAX_CELLS)
    fail("there are too many functions to add ", name);
  struct cell *cell = &cells[cell_count++];
  *cell = (struct cell){.arity = arity, .code = (void *)undefined};
  snprintf(cell->name, sizeof cell->name, "%s", name);
  return cell;
}

/* Reading. */

static void advance(struct entry *entry)
{
  entry->text += strspn(entry->text, " \t\r\n");
  size_t length = strcspn(entry->text, "() \t\r\n");
  if (length == 0 && *entry->text)
    length = 1;
  if (length >= MAX_NAME)
    fail("a word is too long", "");
  snprintf(entry->token, sizeof entry->token, "%.*s", (int)length, entry->text);
  entry->text += length;
}

static bool accept(struct entry *entry, const char *token)
{
  bool matches = strcmp(entry->token, token) == 0;
  if (matches)
    advance(entry);
  return matches;
}

static void expect(struct entry *entry, const char *token)
{
  if (!accept(entry, token))
    fail("expected ", *token ? token : "the end of the line");
}

static void read_word(struct entry *entry, char word[MAX_NAME])
{
  if (strchr("()", *entry->token))
    fail("expected a word", "");
  memcpy(word, entry->token, MAX_NAME);
  advance(entry);
}

/* Compiling. In tail position an expression ends the block, and yields NULL. */

static gcc_jit_rvalue *expression(struct entry *entry, bool is_tail, int depth);

static dvt_gccjit_signature *signature_of(const struct entry *entry, size_t arity)
{
  gcc_jit_type *types[MAX_PARAMS];
  for (size_t i = 0; i < arity; i++)
    types[i] = entry->number;
  return dvt_gccjit_signature_new_c(entry->layer, NULL, entry->number, arity, types);
}

static gcc_jit_rvalue *yield(const struct entry *entry, bool is_tail, gcc_jit_rvalue *value)
{
  if (is_tail)
    dvt_gccjit_return(entry->layer, entry->block, NULL, value);
  return is_tail ? NULL : value;
}

static gcc_jit_rvalue *atom(struct entry *entry)
{
  char word[MAX_NAME], *end;
  read_word(entry, word);
  long value = strtol(word, &end, 10);
  if (!*end)
    return gcc_jit_context_new_rvalue_from_long(entry->jit, entry->number, value);
  for (size_t i = 0; i < entry->param_count; i++)
    if (strcmp(entry->params[i], word) == 0)
      return gcc_jit_lvalue_as_rvalue(dvt_gccjit_function_param(entry->function, i));
  fail("there is no parameter ", word);
}

static gcc_jit_rvalue *conditional(struct entry *entry, bool is_tail, int depth)
{
  gcc_jit_function *body = dvt_gccjit_function_body(entry->function);
  gcc_jit_rvalue *test = expression(entry, false, depth);
  test = gcc_jit_context_new_comparison(entry->jit, NULL, GCC_JIT_COMPARISON_NE, test,
                                        gcc_jit_context_zero(entry->jit, entry->number));
  gcc_jit_block *arms[2];
  arms[0] = gcc_jit_function_new_block(body, "then");
  arms[1] = gcc_jit_function_new_block(body, "else");
  gcc_jit_block_end_with_conditional(entry->block, NULL, test, arms[0], arms[1]);
  /* After two arms in tail position nothing would reach a join, which libgccjit would refuse. */
  gcc_jit_block *join = is_tail ? NULL : gcc_jit_function_new_block(body, "join");
  gcc_jit_lvalue *result = gcc_jit_function_new_local(body, NULL, entry->number, "result");
  for (int i = 0; i < 2; i++) {
    entry->block = arms[i];
    gcc_jit_rvalue *value = expression(entry, is_tail, depth);
    if (join) {
      gcc_jit_block_add_assignment(entry->block, NULL, result, value);
      gcc_jit_block_end_with_jump(entry->block, NULL, join);
    }
  }
  expect(entry, ")");
  entry->block = join;
  return join ? gcc_jit_lvalue_as_rvalue(result) : NULL;
}

static gcc_jit_rvalue *call(struct entry *entry, bool is_tail, const char *name, size_t count,
                            gcc_jit_rvalue **arguments)
{
  dvt_gccjit_signature *signature = signature_of(entry, count);
  gcc_jit_type *type = gcc_jit_type_get_pointer(dvt_gccjit_signature_pointer_type(signature));
  gcc_jit_rvalue *cell =
      gcc_jit_context_new_rvalue_from_ptr(entry->jit, type, &cell_of(name, count)->code);
  gcc_jit_rvalue *code = gcc_jit_lvalue_as_rvalue(gcc_jit_rvalue_dereference(cell, NULL));
  if (!is_tail)
    return dvt_gccjit_call_pointer(entry->layer, entry->block, NULL, signature, code, count,
                                   arguments);
  dvt_gccjit_tail_call_pointer(entry->layer, entry->block, NULL, signature, code, count, arguments);
  return NULL;
}

/* A call is a statement, but no expression here has an effect on another, so operands can wait. */
static gcc_jit_rvalue *expression(struct entry *entry, bool is_tail, int depth)
{
  static const char signs[] = "+-*";
  static const enum gcc_jit_binary_op ops[] = {GCC_JIT_BINARY_OP_PLUS, GCC_JIT_BINARY_OP_MINUS,
                                               GCC_JIT_BINARY_OP_MULT};
  if (depth == MAX_DEPTH)
    fail("this is nested too deeply", "");
  if (!accept(entry, "("))
    return yield(entry, is_tail, atom(entry));
  if (accept(entry, "if"))
    return conditional(entry, is_tail, depth + 1);
  char name[MAX_NAME];
  read_word(entry, name);
  gcc_jit_rvalue *operands[MAX_PARAMS];
  size_t count = 0;
  while (!accept(entry, ")")) {
    if (count == MAX_PARAMS)
      fail("there are too many arguments for ", name);
    operands[count++] = expression(entry, false, depth + 1);
  }
  const char *sign = strlen(name) == 1 && count == 2 ? strchr(signs, *name) : NULL;
  if (!sign)
    return call(entry, is_tail, name, count, operands);
  return yield(entry, is_tail,
               gcc_jit_context_new_binary_op(entry->jit, NULL, ops[sign - signs], entry->number,
                                             operands[0], operands[1]));
}

/* Reads "(define (NAME PARAMETER...)" if that comes next, and returns the cell. */
static struct cell *read_header(struct entry *entry)
{
  struct entry start = *entry;
  if (!accept(entry, "(") || !accept(entry, "define")) {
    *entry = start;
    return NULL;
  }
  char name[MAX_NAME];
  expect(entry, "(");
  read_word(entry, name);
  while (!accept(entry, ")")) {
    if (entry->param_count == MAX_PARAMS)
      fail("there are too many parameters for ", name);
    read_word(entry, entry->params[entry->param_count++]);
  }
  return cell_of(name, entry->param_count);
}

/* An expression is compiled as a definition of a function with no name, which is then called. */
static void evaluate(struct entry *entry)
{
  advance(entry);
  if (!*entry->token)
    return;
  struct cell *defined = read_header(entry), *cell = defined ? defined : cell_of("", 0);
  entry->function = dvt_gccjit_function_new(entry->layer, NULL, GCC_JIT_FUNCTION_EXPORTED,
                                            signature_of(entry, cell->arity), "entry", NULL);
  entry->block = dvt_gccjit_function_block(entry->function);
  expression(entry, true, 0);
  if (defined)
    expect(entry, ")");
  expect(entry, "");

  gcc_jit_result *result = gcc_jit_context_compile(entry->jit);
  if (!result)
    fail("libgccjit could not compile this", "");
  if (cell->owner)
    gcc_jit_result_release(cell->owner);
  cell->owner = result;
  cell->code = gcc_jit_result_get_code(result, "entry");
  if (!defined)
    printf("%ld\n", ((long (*)(void))cell->code)());
}

static void try_entry(struct entry *entry)
{
  if (!setjmp(top_level))
    evaluate(entry);
}

int main(int argc, char **argv)
{
  int level = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
  char line[MAX_LINE];
  while (fgets(line, sizeof line, stdin)) {
    dvt_context *ctx = dvt_context_new();
    struct entry entry = {.text = line, .jit = gcc_jit_context_acquire()};
    gcc_jit_context_set_int_option(entry.jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, level);
    gcc_jit_context_add_command_line_option(entry.jit, "-fwrapv");
    entry.number = gcc_jit_context_get_type(entry.jit, GCC_JIT_TYPE_LONG);
    entry.layer = dvt_gccjit_new(ctx, entry.jit);
    if (entry.layer)
      try_entry(&entry);
    dvt_context_print_errors(ctx, stderr, false);
    fflush(stdout);
    gcc_jit_context_release(entry.jit);
    dvt_context_release(ctx);
  }
  for (size_t i = 0; i < cell_count; i++)
    if (cells[i].owner)
      gcc_jit_result_release(cells[i].owner);
  return 0;
}

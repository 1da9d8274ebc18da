/* Each way in which libgccjit, used directly, loses, refuses or miscompiles a tail call. Through
   the layer they all give the right answer in a small stack, at every level, in the layer's own
   convention and in C's. */
#include "testsuite/gccjit/support.h"

enum { LAPS = 1000000, MAX_ARITY = 300 };

static void enter(const struct bench *bench, dvt_gccjit_function *function)
{
  dvt_gccjit_entry_new(bench->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, function, "run");
}

static void tail(const struct bench *bench, gcc_jit_block *block, dvt_gccjit_function *callee,
                 size_t count, gcc_jit_rvalue *const *arguments)
{
  dvt_gccjit_tail_call(bench->layer, block, NULL, callee, count, arguments);
}

static dvt_gccjit_function *make_twice(const struct bench *bench)
{
  dvt_gccjit_function *twice = internal(bench, words(bench, 1), "twice");
  dvt_gccjit_return(bench->layer, dvt_gccjit_function_block(twice), NULL,
                    apply(bench, param(twice, 0), GCC_JIT_BINARY_OP_MULT, word(bench, 2)));
  return twice;
}

/* run(n) = middle(n) + 1, where middle tail-calls twice. */
static bool caller_has_more_to_do(const struct bench *bench)
{
  dvt_gccjit_function *twice = make_twice(bench);
  dvt_gccjit_function *middle = internal(bench, words(bench, 1), "middle");
  gcc_jit_rvalue *argument = param(middle, 0);
  tail(bench, dvt_gccjit_function_block(middle), twice, 1, &argument);
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &argument);
  gcc_jit_rvalue *direct = dvt_gccjit_call(bench->layer, block, NULL, middle, 1, &argument);
  gcc_jit_rvalue *indirect = dvt_gccjit_call_pointer(
      bench->layer, block, NULL, words(bench, 1), dvt_gccjit_function_address(middle), 1, &direct);
  gcc_jit_block_end_with_return(block, NULL, plus(bench, indirect, 1));
  return compile_and_run(bench, 10) == 41;
}

/* f(0) tail-calls twice(21), and f(n) = f(n - 1) + 1: GCC would add to the tail call's result. */
static bool recursion_with_accumulator(const struct bench *bench)
{
  dvt_gccjit_function *twice = make_twice(bench);
  dvt_gccjit_function *count = internal(bench, words(bench, 1), "count");
  gcc_jit_block *block = dvt_gccjit_function_block(count);
  gcc_jit_rvalue *argument = word(bench, 21);
  tail(bench, if_zero(bench, &block, param(count, 0)), twice, 1, &argument);
  argument = plus(bench, param(count, 0), -1);
  gcc_jit_block_end_with_return(
      block, NULL, plus(bench, dvt_gccjit_call(bench->layer, block, NULL, count, 1, &argument), 1));
  enter(bench, count);
  return compile_and_run(bench, 100) == 142;
}

/* GCC refuses a required tail call to a function that it finds never to return. */
static bool callee_never_returns(const struct bench *bench)
{
  dvt_gccjit_function *spin = internal(bench, words(bench, 0), "spin");
  tail(bench, dvt_gccjit_function_block(spin), spin, 0, NULL);
  dvt_gccjit_function *first = internal(bench, words(bench, 1), "first");
  gcc_jit_block *block = dvt_gccjit_function_block(first);
  tail(bench, if_zero(bench, &block, param(first, 0)), spin, 0, NULL);
  dvt_gccjit_return(bench->layer, block, NULL, param(first, 0));
  enter(bench, first);
  return compile_and_run(bench, 7) == 7;
}

/* A ring of functions of these arities. Each returns a hash when its first argument is 0, and
   otherwise passes its other arguments on in reverse, repeating them as needed. */
static bool ring(const struct bench *bench, const size_t *arities, size_t count)
{
  dvt_gccjit_function **functions = calloc(count, sizeof *functions);
  for (size_t i = 0; i < count; i++)
    functions[i] = internal(bench, words(bench, arities[i]), "link");
  gcc_jit_rvalue *arguments[MAX_ARITY];
  for (size_t i = 0; i < count; i++) {
    size_t rest = arities[i] - 1, next = (i + 1) % count;
    gcc_jit_block *block = dvt_gccjit_function_block(functions[i]);
    gcc_jit_block *done = if_zero(bench, &block, param(functions[i], 0));
    gcc_jit_lvalue *hash = new_local(done, bench->word);
    gcc_jit_block_add_assignment(done, NULL, hash, word(bench, 0));
    for (size_t j = 1; j <= rest; j++)
      gcc_jit_block_add_assignment_op(
          done, NULL, hash, GCC_JIT_BINARY_OP_PLUS,
          apply(bench, param(functions[i], j), GCC_JIT_BINARY_OP_MULT, word(bench, j)));
    dvt_gccjit_return(bench->layer, done, NULL, get(hash));
    arguments[0] = plus(bench, param(functions[i], 0), -1);
    for (size_t j = 1; j < arities[next]; j++)
      arguments[j] = plus(bench, param(functions[i], rest - (j - 1) % rest), (int64_t)j);
    tail(bench, block, functions[next], arities[next], arguments);
  }
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  uint64_t values[2][MAX_ARITY];
  for (size_t j = 1; j < arities[0]; j++)
    arguments[j] = word(bench, values[0][j] = j * j);
  gcc_jit_block_end_with_return(
      block, NULL, dvt_gccjit_call(bench->layer, block, NULL, functions[0], arities[0], arguments));
  free(functions);

  const size_t steps = LAPS / 10 + 1;
  for (size_t step = 0; step < steps; step++) {
    size_t rest = arities[step % count] - 1;
    for (size_t j = 1; j < arities[(step + 1) % count]; j++)
      values[(step + 1) % 2][j] = values[step % 2][rest - (j - 1) % rest] + j;
  }
  uint64_t expected = 0;
  for (size_t j = 1; j < arities[steps % count]; j++)
    expected += values[steps % 2][j] * j;
  return compile_and_run(bench, steps) == expected;
}

static bool arity_grows_within_registers(const struct bench *bench)
{
  return ring(bench, (const size_t[]){2, 6}, 2);
}

static bool arity_grows_past_registers(const struct bench *bench)
{
  return ring(bench, (const size_t[]){2, 12, 8, 12, 12}, 5);
}

static bool area_is_outgrown_again_and_again(const struct bench *bench)
{
  return ring(bench, (const size_t[]){14, 2, 28, 29, 45, 80, 3, 170}, 8);
}

/* Six words and eight doubles are rotated through a pointer, from a frame with a local that is
   aligned to 256 bytes. */
static bool full_registers_and_aligned_frame(const struct bench *bench)
{
  enum { WORDS = 6, ALL = 14 };
  gcc_jit_type *types[ALL];
  for (size_t i = 0; i < ALL; i++)
    types[i] = i < WORDS ? bench->word : basic(bench, GCC_JIT_TYPE_DOUBLE);
  dvt_gccjit_signature *signature = signature_of(bench, bench->word, ALL, types);
  dvt_gccjit_function *spin = internal(bench, signature, "spin");
  gcc_jit_block *block = dvt_gccjit_function_block(spin);
  gcc_jit_lvalue *aligned = new_local(block, gcc_jit_type_get_volatile(bench->word));
  gcc_jit_lvalue_set_alignment(aligned, 256);
  gcc_jit_block_add_assignment(block, NULL, aligned, param(spin, 0));
  dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(spin, 0)), NULL,
                    small_cast(bench, param(spin, ALL - 1), bench->word));
  gcc_jit_rvalue *arguments[ALL] = {plus(bench, cast(bench, get(aligned), bench->word), -1)};
  for (size_t i = 1; i < ALL; i++)
    arguments[i] = small_cast(bench, param(spin, i % (ALL - 1) + 1), types[i]);
  dvt_gccjit_tail_call_pointer(bench->layer, block, NULL, signature,
                               dvt_gccjit_function_address(spin), ALL, arguments);

  block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  for (size_t i = 1; i < ALL; i++)
    arguments[i] = small_cast(bench, word(bench, i), types[i]);
  gcc_jit_block_end_with_return(block, NULL,
                                dvt_gccjit_call(bench->layer, block, NULL, spin, ALL, arguments));
  return compile_and_run(bench, LAPS) == (ALL - 2 + LAPS) % (ALL - 1) + 1;
}

/* ping and pong swap two structs of 32 bytes, and return the first. One field is const, so the
   struct cannot be taken apart. */
static bool structs_swapped_and_returned(const struct bench *bench)
{
  gcc_jit_field *fields[4];
  for (size_t i = 0; i < LENGTH(fields); i++)
    fields[i] = gcc_jit_context_new_field(
        bench->jit, NULL, i == 0 ? gcc_jit_type_get_const(bench->word) : bench->word, "field");
  gcc_jit_type *quad = gcc_jit_struct_as_type(
      gcc_jit_context_new_struct_type(bench->jit, NULL, "quad", LENGTH(fields), fields));
  gcc_jit_type *types[] = {bench->word, gcc_jit_type_get_const(quad), quad};
  dvt_gccjit_signature *signature = signature_of(bench, quad, 3, types);
  dvt_gccjit_function *pair[] = {internal(bench, signature, "ping"),
                                 internal(bench, signature, "pong")};
  for (size_t i = 0; i < 2; i++) {
    gcc_jit_block *block = dvt_gccjit_function_block(pair[i]);
    dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(pair[i], 0)), NULL,
                      param(pair[i], 1));
    gcc_jit_rvalue *arguments[] = {plus(bench, param(pair[i], 0), -1), param(pair[i], 2),
                                   param(pair[i], 1)};
    tail(bench, block, pair[!i], 3, arguments);
  }
  gcc_jit_rvalue *arguments[3];
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  for (size_t i = 1; i < 3; i++) {
    gcc_jit_lvalue *local = new_local(block, quad);
    gcc_jit_block_add_assignment(block, NULL, gcc_jit_lvalue_access_field(local, NULL, fields[3]),
                                 word(bench, 10 * i));
    arguments[i] = get(local);
  }
  gcc_jit_rvalue *result = dvt_gccjit_call(bench->layer, block, NULL, pair[0], 3, arguments);
  gcc_jit_block_end_with_return(block, NULL, gcc_jit_rvalue_access_field(result, NULL, fields[3]));
  return compile_and_run(bench, LAPS + 1) == 20;
}

/* next(n) = counter = 10 * counter + n. first(n) tail-calls show(next(1), counter, next(2), n),
   which lays its arguments side by side in decimal. */
static bool arguments_go_left_to_right(const struct bench *bench)
{
  gcc_jit_lvalue *counter =
      gcc_jit_context_new_global(bench->jit, NULL, GCC_JIT_GLOBAL_INTERNAL, bench->word, "counter");
  gcc_jit_rvalue *digit;
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_INTERNAL, "next", &digit);
  gcc_jit_function *next = gcc_jit_block_get_function(block);
  gcc_jit_block_add_assignment_op(block, NULL, counter, GCC_JIT_BINARY_OP_MULT, word(bench, 10));
  gcc_jit_block_add_assignment_op(block, NULL, counter, GCC_JIT_BINARY_OP_PLUS, digit);
  gcc_jit_block_end_with_return(block, NULL, get(counter));

  dvt_gccjit_function *show = internal(bench, words(bench, 4), "show");
  gcc_jit_rvalue *shown = word(bench, 0);
  for (size_t i = 0; i < 4; i++)
    shown = apply(bench, apply(bench, shown, GCC_JIT_BINARY_OP_MULT, word(bench, 100)),
                  GCC_JIT_BINARY_OP_PLUS, param(show, i));
  dvt_gccjit_return(bench->layer, dvt_gccjit_function_block(show), NULL, shown);

  dvt_gccjit_function *first = internal(bench, words(bench, 1), "first");
  gcc_jit_rvalue *one = word(bench, 1), *two = word(bench, 2);
  gcc_jit_rvalue *arguments[] = {
      gcc_jit_context_new_call(bench->jit, NULL, next, 1, &one), get(counter),
      gcc_jit_context_new_call(bench->jit, NULL, next, 1, &two), param(first, 0)};
  tail(bench, dvt_gccjit_function_block(first), show, 4, arguments);
  enter(bench, first);
  return compile_and_run(bench, 7) == 1011207;
}

/* Stores VALUE in 64 bytes from alloca, and returns what is then read there. */
static gcc_jit_rvalue *through_alloca(const struct bench *bench, gcc_jit_block *block,
                                      gcc_jit_rvalue *value)
{
  const struct dvt_gccjit_site site = {bench->layer, block, NULL};
  gcc_jit_rvalue *room = dvt_gccjit_call_builtin(bench->layer, "__builtin_alloca", word(bench, 64));
  room = dvt_gccjit_launder(&site, room);
  dvt_gccjit_set(&site, dvt_gccjit_at(bench->layer, room, bench->word), value);
  return get(dvt_gccjit_at(bench->layer, dvt_gccjit_launder(&site, room), bench->word));
}

/* A function and its member each call alloca. The first jumps to itself or the member, which jumps
   back. The calls to alloca are added last, to blocks that come first. */
static bool alloca_before_jumps(const struct bench *bench)
{
  dvt_gccjit_function *pair[2] = {internal(bench, words(bench, 2), "host")};
  pair[1] = dvt_gccjit_function_new_member(pair[0], NULL, words(bench, 2), "member", NULL);
  for (size_t i = 0; i < 2; i++) {
    gcc_jit_block *first = dvt_gccjit_function_block(pair[i]);
    gcc_jit_block *rest = gcc_jit_function_new_block(dvt_gccjit_function_body(pair[i]), NULL),
                  *block = rest;
    gcc_jit_rvalue *left = param(pair[i], 0);
    gcc_jit_rvalue *arguments[] = {plus(bench, left, -1), plus(bench, param(pair[i], 1), 2)};
    dvt_gccjit_return(bench->layer, if_zero(bench, &block, left), NULL, param(pair[i], 1));
    gcc_jit_rvalue *is_even = apply(bench, left, GCC_JIT_BINARY_OP_BITWISE_AND, word(bench, 2));
    tail(bench, if_zero(bench, &block, is_even), pair[i], 2, arguments);
    tail(bench, block, pair[!i], 2, arguments);
    gcc_jit_block_add_assignment(first, NULL, dvt_gccjit_function_param(pair[i], 1),
                                 through_alloca(bench, first, param(pair[i], 1)));
    gcc_jit_block_end_with_jump(first, NULL, rest);
  }
  gcc_jit_rvalue *arguments[] = {NULL, word(bench, 0)};
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  gcc_jit_block_end_with_return(block, NULL,
                                dvt_gccjit_call(bench->layer, block, NULL, pair[0], 2, arguments));
  return compile_and_run(bench, LAPS) == 2 * LAPS;
}

/* ping and pong count down in the last of COUNT bit-fields of TYPE, and return the struct. */
static gcc_jit_rvalue *count_in_bit_fields(const struct bench *bench, gcc_jit_block *caller,
                                           gcc_jit_rvalue *laps, enum gcc_jit_types type, int count)
{
  gcc_jit_field *fields[4];
  for (int i = 0; i < count; i++)
    fields[i] = gcc_jit_context_new_bitfield(bench->jit, NULL, basic(bench, type), 4 + i, "bits");
  gcc_jit_type *bits = gcc_jit_struct_as_type(
      gcc_jit_context_new_struct_type(bench->jit, NULL, "packed", count, fields));
  gcc_jit_type *types[] = {bench->word, bits};
  dvt_gccjit_function *pair[2];
  for (size_t i = 0; i < 2; i++)
    pair[i] = internal(bench, signature_of(bench, bits, 2, types), "ping");
  for (size_t i = 0; i < 2; i++) {
    gcc_jit_block *block = dvt_gccjit_function_block(pair[i]);
    dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(pair[i], 0)), NULL,
                      param(pair[i], 1));
    gcc_jit_rvalue *arguments[] = {plus(bench, param(pair[i], 0), -1), param(pair[i], 1)};
    tail(bench, block, pair[!i], 2, arguments);
  }
  gcc_jit_lvalue *start = new_local(caller, bits);
  for (int i = 0; i < count; i++)
    gcc_jit_block_add_assignment(caller, NULL, gcc_jit_lvalue_access_field(start, NULL, fields[i]),
                                 cast(bench, word(bench, (uint64_t)i + 1), basic(bench, type)));
  gcc_jit_rvalue *arguments[] = {laps, get(start)};
  gcc_jit_rvalue *result = dvt_gccjit_call(bench->layer, caller, NULL, pair[0], 2, arguments);
  return cast(bench, gcc_jit_rvalue_access_field(result, NULL, fields[count - 1]), bench->word);
}

static bool results_of_bit_fields(const struct bench *bench)
{
  static const struct {
    enum gcc_jit_types type;
    int count;
  } structs[] = {{GCC_JIT_TYPE_INT, 1},      {GCC_JIT_TYPE_INT, 3},  {GCC_JIT_TYPE_SIGNED_CHAR, 3},
                 {GCC_JIT_TYPE_UINT16_T, 4}, {GCC_JIT_TYPE_LONG, 2}, {GCC_JIT_TYPE_LONG, 3}};
  gcc_jit_rvalue *laps, *sum = word(bench, 0);
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &laps);
  for (size_t i = 0; i < LENGTH(structs); i++)
    sum = apply(bench, apply(bench, sum, GCC_JIT_BINARY_OP_MULT, word(bench, 10)),
                GCC_JIT_BINARY_OP_PLUS,
                count_in_bit_fields(bench, block, laps, structs[i].type, structs[i].count));
  gcc_jit_block_end_with_return(block, NULL, sum);
  return compile_and_run(bench, LAPS / 10) == 133423;
}

/* narrow(n, sum) has a local aligned to ALIGNMENT, and passes 12 arguments to wide, which comes
   back. On x86-64 such a frame hides where it began, which a trampoline must know. */
static bool grows_from_aligned_frame(const struct bench *bench, unsigned alignment)
{
  enum { WIDE = 12 };
  dvt_gccjit_function *narrow = internal(bench, words(bench, 2), "narrow");
  dvt_gccjit_function *wide = internal(bench, words(bench, WIDE), "wide");
  gcc_jit_block *block = dvt_gccjit_function_block(narrow);
  gcc_jit_lvalue *aligned = new_local(block, bench->word);
  gcc_jit_lvalue_set_alignment(aligned, alignment);
  gcc_jit_block_add_assignment(block, NULL, aligned, param(narrow, 1));
  dvt_gccjit_expose(&(struct dvt_gccjit_site){bench->layer, block, NULL},
                    gcc_jit_lvalue_get_address(aligned, NULL));
  dvt_gccjit_return(bench->layer, if_zero(bench, &block, param(narrow, 0)), NULL, get(aligned));
  gcc_jit_rvalue *arguments[WIDE] = {plus(bench, param(narrow, 0), -1)};
  for (size_t i = 1; i < WIDE; i++)
    arguments[i] = plus(bench, get(aligned), (int64_t)i);
  tail(bench, block, wide, WIDE, arguments);
  tail(bench, dvt_gccjit_function_block(wide), narrow, 2,
       (gcc_jit_rvalue *[]){param(wide, 0), param(wide, WIDE - 1)});
  block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  arguments[1] = word(bench, 0);
  gcc_jit_block_end_with_return(block, NULL,
                                dvt_gccjit_call(bench->layer, block, NULL, narrow, 2, arguments));
  return compile_and_run(bench, LAPS / 10) == (WIDE - 1) * (LAPS / 10);
}

static bool grows_from_frame_aligned_to_64(const struct bench *bench)
{
  return grows_from_aligned_frame(bench, 64);
}

static bool grows_from_frame_aligned_to_8192(const struct bench *bench)
{
  return grows_from_aligned_frame(bench, 8192);
}

/* Each of three functions returns its number. Their addresses are taken in code, which on arm64
   finds them in the GOT. */
static bool addresses_differ(const struct bench *bench)
{
  gcc_jit_rvalue *argument, *sum = word(bench, 0);
  gcc_jit_block *block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &argument);
  for (uint64_t i = 1; i <= 3; i++) {
    dvt_gccjit_function *function = internal(bench, words(bench, 0), "numbered");
    dvt_gccjit_return(bench->layer, dvt_gccjit_function_block(function), NULL, word(bench, i));
    gcc_jit_rvalue *pointer =
        dvt_gccjit_launder(&(struct dvt_gccjit_site){bench->layer, block, NULL},
                           dvt_gccjit_function_address(function));
    sum = apply(
        bench, apply(bench, sum, GCC_JIT_BINARY_OP_MULT, argument), GCC_JIT_BINARY_OP_PLUS,
        dvt_gccjit_call_pointer(bench->layer, block, NULL, words(bench, 0), pointer, 0, NULL));
  }
  gcc_jit_block_end_with_return(block, NULL, sum);
  return compile_and_run(bench, 10) == 123;
}

/* ping and pong return nothing, and pong takes 20 arguments. They count in a global. */
static bool no_result(const struct bench *bench)
{
  enum { WIDE = 20 };
  gcc_jit_lvalue *counter =
      gcc_jit_context_new_global(bench->jit, NULL, GCC_JIT_GLOBAL_INTERNAL, bench->word, "counter");
  gcc_jit_type *types[WIDE], *nothing = basic(bench, GCC_JIT_TYPE_VOID);
  gcc_jit_rvalue *arguments[WIDE];
  for (size_t i = 0; i < WIDE; i++) {
    types[i] = bench->word;
    arguments[i] = word(bench, i);
  }
  dvt_gccjit_function *ping = internal(bench, signature_of(bench, nothing, 1, types), "ping");
  dvt_gccjit_function *pong = internal(bench, signature_of(bench, nothing, WIDE, types), "pong");
  gcc_jit_block *block = dvt_gccjit_function_block(ping);
  gcc_jit_block_end_with_void_return(if_zero(bench, &block, param(ping, 0)), NULL);
  arguments[0] = plus(bench, param(ping, 0), -1);
  tail(bench, block, pong, WIDE, arguments);
  block = dvt_gccjit_function_block(pong);
  gcc_jit_block_add_assignment_op(block, NULL, counter, GCC_JIT_BINARY_OP_PLUS,
                                  param(pong, WIDE - 1));
  tail(bench, block, ping, 1, (gcc_jit_rvalue *[]){param(pong, 0)});
  block = plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]);
  dvt_gccjit_call(bench->layer, block, NULL, ping, 1, arguments);
  gcc_jit_block_end_with_return(block, NULL, get(counter));
  return compile_and_run(bench, LAPS) == (WIDE - 1) * LAPS;
}

/* usage: hazards [LEVELS [GCC-OPTION...]], such as `hazards 02` for -O0 and -O2 */
int main(int argc, char **argv)
{
  static const struct {
    const char *name;
    bool (*holds)(const struct bench *bench);
  } hazards[] = {
      {"the caller's caller has more to do", caller_has_more_to_do},
      {"recursion that GCC would give an accumulator", recursion_with_accumulator},
      {"a callee that never returns", callee_never_returns},
      {"2 to 6 arguments", arity_grows_within_registers},
      {"2 to 12, 8 to 12, and 12 to 12 permuted", arity_grows_past_registers},
      {"an area outgrown again and again", area_is_outgrown_again_and_again},
      {"full registers, through a pointer, from an aligned frame",
       full_registers_and_aligned_frame},
      {"32-byte structs swapped and returned", structs_swapped_and_returned},
      {"arguments are evaluated once, left to right", arguments_go_left_to_right},
      {"alloca before jumps to a host and its member", alloca_before_jumps},
      {"results made of bit-fields", results_of_bit_fields},
      {"a growing call from a frame aligned to 64", grows_from_frame_aligned_to_64},
      {"a growing call from a frame aligned to 8192", grows_from_frame_aligned_to_8192},
      {"each function has its own address", addresses_differ},
      {"functions with no result", no_result},
  };
  for (const char *level = argc > 1 ? argv[1] : "0123"; *level; level++) {
    for (size_t i = 0; i < 2 * LENGTH(hazards); i++) {
      struct bench bench = open_bench(*level - '0');
      bench.keeps_c_abi = i % 2;
      for (int j = 2; j < argc; j++)
        gcc_jit_context_add_command_line_option(bench.jit, argv[j]);
      CHECK(hazards[i / 2].holds(&bench), "%s at -O%c%s%s", hazards[i / 2].name, *level,
            argc > 2 ? ", with options" : "", bench.keeps_c_abi ? ", with the C ABI" : "");
      close_bench(&bench);
    }
  }
  return unit_status();
}

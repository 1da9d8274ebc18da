/* Seeded random webs of calls over random signatures, checked against a model.

   Every value is made from a 64-bit seed, scalar by scalar, so the model need only track seeds.
   A function hashes all its arguments. When its fuel is out it returns a value made from the hash;
   otherwise it may make an ordinary call, and then makes one of two tail calls.

   usage: webs [FIRST-SEED [COUNT]] */
#include "testsuite/gccjit/support.h"

#include <inttypes.h>

enum {
  MAX_KINDS = 32,
  MAX_PARTS = 6,
  MAX_PARAMS = 40,
  FUNCTIONS = 6,
  FUEL = 30000,
  FRESH = -1,
  NONE = -1
};

static const uint64_t multiplier = 0x9e3779b97f4a7c15;

enum form { NUMBER, POINTER, STRUCT, ARRAY, VECTOR };

/* A type, and how to fill and hash its values. A union is a struct of its first member. */
struct kind {
  enum form form;
  gcc_jit_type *type;
  unsigned bits; /* that a number holds exactly */
  bool is_signed;
  bool is_overaligned; /* libgccjit cannot pass it in C's way */
  unsigned count, scalars;
  const struct kind *parts[MAX_PARTS]; /* all the same for an array or a vector */
  gcc_jit_field *fields[MAX_PARTS];
};

struct call {
  int callee;
  bool by_pointer;
  int sources[MAX_PARAMS]; /* the caller's parameter, or FRESH */
};

struct function {
  int host; /* itself, unless it is a member */
  unsigned count;
  const struct kind *params[MAX_PARAMS];
  struct call ordinary, tails[2];
  dvt_gccjit_signature *signature;
  dvt_gccjit_function *made;
  gcc_jit_lvalue *pointer;
};

struct web {
  struct bench bench;
  uint64_t state;
  struct kind kinds[MAX_KINDS], bit_field;
  unsigned kind_count;
  const struct kind *result; /* or NULL, when it goes through OUTCOME */
  gcc_jit_lvalue *outcome;
  struct function functions[FUNCTIONS];
};

static unsigned below(struct web *web, unsigned bound)
{
  web->state = web->state * 6364136223846793005 + 1442695040888963407;
  return (unsigned)(web->state >> 33) % bound;
}

/* The kinds. */

static struct kind *add_kind(struct web *web, struct kind kind)
{
  for (unsigned i = 0; i < MAX_PARTS; i++)
    kind.is_overaligned |= kind.parts[i] && kind.parts[i]->is_overaligned;
  for (unsigned i = 0; i < kind.count; i++)
    kind.scalars += kind.parts[kind.form == STRUCT ? i : 0]->scalars;
  web->kinds[web->kind_count] = kind;
  return &web->kinds[web->kind_count++];
}

static struct kind *add_number(struct web *web, enum gcc_jit_types type, unsigned bits,
                               bool is_signed)
{
  return add_kind(web, (struct kind){.form = type == GCC_JIT_TYPE_VOID_PTR ? POINTER : NUMBER,
                                     .type = basic(&web->bench, type),
                                     .bits = bits,
                                     .is_signed = is_signed,
                                     .scalars = 1});
}

static void add_vector(struct web *web, const struct kind *element, unsigned count)
{
  add_kind(web, (struct kind){.form = VECTOR,
                              .type = gcc_jit_type_get_vector(element->type, count),
                              .is_overaligned = element->bits > 32,
                              .count = count,
                              .parts = {element}});
}

static const struct kind *any_kind(struct web *web)
{
  enum { MAX_SCALARS = 30 };
  for (;;) {
    const struct kind *kind = &web->kinds[below(web, web->kind_count)];
    if (kind->scalars <= MAX_SCALARS)
      return kind;
  }
}

static void add_compound(struct web *web)
{
  gcc_jit_context *jit = web->bench.jit;
  struct kind kind = {.form = STRUCT, .count = 1 + below(web, 4)};
  bool is_union = below(web, 5) == 0;
  for (unsigned i = 0; i < kind.count; i++) {
    const struct kind *part = any_kind(web);
    if (below(web, 8) == 0) {
      kind.parts[i] = &web->bit_field;
      kind.fields[i] = gcc_jit_context_new_bitfield(jit, NULL, web->bit_field.type,
                                                    (int)web->bit_field.bits, "bits");
    } else {
      kind.parts[i] = part;
      kind.fields[i] = gcc_jit_context_new_field(jit, NULL, part->type, "field");
    }
  }
  if (is_union) {
    kind.type = gcc_jit_context_new_union_type(jit, NULL, "either", (int)kind.count, kind.fields);
    kind.count = 1;
  } else {
    kind.type = gcc_jit_struct_as_type(
        gcc_jit_context_new_struct_type(jit, NULL, "record", (int)kind.count, kind.fields));
  }
  kind.is_overaligned = below(web, 6) == 0;
  if (kind.is_overaligned)
    kind.type = gcc_jit_type_get_aligned(kind.type, 64);
  add_kind(web, kind);
}

static void add_array_struct(struct web *web, const struct kind *element, unsigned count)
{
  gcc_jit_context *jit = web->bench.jit;
  struct kind *array = &web->kinds[MAX_KINDS - 1];
  *array =
      (struct kind){.form = ARRAY,
                    .type = gcc_jit_context_new_array_type(jit, NULL, element->type, (int)count),
                    .count = count,
                    .scalars = count,
                    .parts = {element}};
  struct kind kind = {.form = STRUCT, .count = 1, .parts = {array}};
  kind.fields[0] = gcc_jit_context_new_field(jit, NULL, array->type, "items");
  kind.type =
      gcc_jit_struct_as_type(gcc_jit_context_new_struct_type(jit, NULL, "row", 1, kind.fields));
  add_kind(web, kind);
}

/* A third of the webs have only what fits a register, and so fill all the registers. */
static void make_kinds(struct web *web)
{
  add_number(web, GCC_JIT_TYPE_BOOL, 1, false);
  add_number(web, GCC_JIT_TYPE_SIGNED_CHAR, 8, true);
  add_number(web, GCC_JIT_TYPE_UNSIGNED_SHORT, 16, false);
  const struct kind *integer = add_number(web, GCC_JIT_TYPE_INT, 32, true);
  add_number(web, GCC_JIT_TYPE_LONG_LONG, 64, true);
  add_number(web, GCC_JIT_TYPE_VOID_PTR, 64, false);
  const struct kind *single = add_number(web, GCC_JIT_TYPE_FLOAT, 24, true);
  const struct kind *real = add_number(web, GCC_JIT_TYPE_DOUBLE, 53, true);
  web->bit_field = *integer;
  web->bit_field.bits = 5;
  if (below(web, 3) == 0)
    return;
  for (unsigned i = 0; i < 3; i++)
    add_compound(web);
  add_number(web, GCC_JIT_TYPE_LONG_DOUBLE, 53, true);
  add_number(web, GCC_JIT_TYPE_INT128_T, 64, true);
  add_vector(web, single, 4);
  add_vector(web, integer, 2);
  add_vector(web, real, 4);
  add_array_struct(web, any_kind(web)->form == NUMBER ? integer : real, 1 + below(web, 20));
  for (unsigned i = 0; i < 3; i++)
    add_compound(web);
}

/* The shape of the web. */

static void choose_call(struct web *web, const struct function *caller, struct call *call,
                        int callee)
{
  const struct function *target = &web->functions[callee];
  call->callee = callee;
  call->by_pointer = target->host == callee && below(web, 3) == 0;
  for (unsigned i = 0; i < target->count; i++) {
    call->sources[i] = FRESH;
    for (unsigned tries = 0; tries < caller->count; tries++) {
      unsigned source = below(web, caller->count);
      if (caller->params[source] == target->params[i])
        call->sources[i] = (int)source;
    }
  }
}

/* The last function is a member of the one before it. Each function's first tail call goes to the
   next, so that all are reached. */
static void choose_functions(struct web *web)
{
  web->result = below(web, 8) == 0 ? NULL : any_kind(web);
  for (int i = 0; i < FUNCTIONS; i++) {
    struct function *function = &web->functions[i];
    function->host = i == FUNCTIONS - 1 ? i - 1 : i;
    function->count = below(web, below(web, 3) == 0 && web->kind_count < 10 ? MAX_PARAMS : 12);
    for (unsigned j = 0; j < function->count; j++)
      function->params[j] = any_kind(web);
  }
  for (int i = 0; i < FUNCTIONS; i++) {
    struct function *function = &web->functions[i];
    choose_call(web, function, &function->tails[0], (i + 1) % FUNCTIONS);
    choose_call(web, function, &function->tails[1],
                below(web, 4) == 0 ? i : (int)below(web, FUNCTIONS - 1));
    function->ordinary.callee = NONE;
    if (below(web, 3) == 0)
      choose_call(web, function, &function->ordinary, (int)below(web, FUNCTIONS - 1));
  }
}

/* The model. It recurses over a kind's parts, and one level into ordinary calls. */

static uint64_t model_hash(uint64_t hash, const struct kind *kind, uint64_t *seed)
{
  for (unsigned i = 0; i < kind->count; i++)
    hash = model_hash(hash, kind->parts[kind->form == STRUCT ? i : 0], seed);
  if (kind->count > 0)
    return hash;
  *seed = *seed * multiplier + 1;
  unsigned shift = 64 - kind->bits;
  return (hash + (kind->is_signed ? (uint64_t)((int64_t)*seed >> shift) : *seed >> shift)) *
         multiplier;
}

static uint64_t model_value(uint64_t hash, const struct kind *kind, uint64_t seed)
{
  return kind ? model_hash(hash, kind, &seed) : hash + seed;
}

struct arguments {
  uint64_t seeds[MAX_PARAMS];
};

static struct arguments model_arguments(const struct call *call, const struct arguments *own,
                                        uint64_t hash)
{
  struct arguments next;
  for (unsigned i = 0; i < MAX_PARAMS; i++)
    next.seeds[i] = call->sources[i] == FRESH ? hash + i : own->seeds[call->sources[i]];
  return next;
}

/* Returns the seed of the result. An ordinary call has fuel 1, so it makes one tail call. */
static uint64_t model(const struct web *web, int index, uint64_t fuel, uint64_t hash,
                      struct arguments arguments)
{
  for (;; fuel--) {
    const struct function *function = &web->functions[index];
    for (unsigned i = 0; i < function->count; i++)
      hash = model_value(hash, function->params[i], arguments.seeds[i]);
    hash = (hash + fuel) * multiplier;
    if (fuel == 0)
      return hash;
    const struct call *call = &function->ordinary;
    if (call->callee != NONE && fuel > 1)
      hash =
          model_value(hash, web->result,
                      model(web, call->callee, 1, hash, model_arguments(call, &arguments, hash)));
    call = &function->tails[hash >> 63];
    arguments = model_arguments(call, &arguments, hash);
    index = call->callee;
  }
}

/* The code. */

struct writer {
  const struct web *web;
  const struct bench *bench;
  gcc_jit_block *block;
  gcc_jit_lvalue *hash, *seed;
};

static struct writer start_writer(const struct web *web, gcc_jit_block *block)
{
  return (struct writer){web, &web->bench, block, new_local(block, web->bench.word),
                         new_local(block, web->bench.word)};
}

static void set(const struct writer *writer, gcc_jit_lvalue *to, gcc_jit_rvalue *from)
{
  gcc_jit_block_add_assignment(writer->block, NULL, to, from);
}

static gcc_jit_rvalue *scramble(const struct writer *writer, gcc_jit_rvalue *value)
{
  return apply(writer->bench, value, GCC_JIT_BINARY_OP_MULT, word(writer->bench, multiplier));
}

static gcc_jit_rvalue *next_scalar(const struct writer *writer, const struct kind *kind)
{
  const struct bench *bench = writer->bench;
  set(writer, writer->seed, plus(bench, scramble(writer, get(writer->seed)), 1));
  if (kind->form == POINTER)
    return gcc_jit_context_new_bitcast(bench->jit, NULL, get(writer->seed), kind->type);
  gcc_jit_type *wide = kind->is_signed ? basic(bench, GCC_JIT_TYPE_INT64_T) : bench->word;
  gcc_jit_rvalue *bits = gcc_jit_context_new_binary_op(
      bench->jit, NULL, GCC_JIT_BINARY_OP_RSHIFT, wide, cast(bench, get(writer->seed), wide),
      cast(bench, word(bench, 64 - kind->bits), wide));
  return cast(bench, bits, kind->type);
}

static gcc_jit_lvalue *part_of(const struct writer *writer, gcc_jit_lvalue *whole,
                               const struct kind *kind, unsigned index)
{
  const struct bench *bench = writer->bench;
  if (kind->form == STRUCT)
    return gcc_jit_lvalue_access_field(whole, NULL, kind->fields[index]);
  gcc_jit_rvalue *items = kind->form == ARRAY
                              ? get(whole)
                              : cast(bench, gcc_jit_lvalue_get_address(whole, NULL),
                                     gcc_jit_type_get_pointer(kind->parts[0]->type));
  return gcc_jit_context_new_array_access(bench->jit, NULL, items, word(bench, index));
}

static void fill(const struct writer *writer, gcc_jit_lvalue *place, const struct kind *kind)
{
  if (kind->count == 0)
    set(writer, place, next_scalar(writer, kind));
  for (unsigned i = 0; i < kind->count; i++)
    fill(writer, part_of(writer, place, kind, i), kind->parts[kind->form == STRUCT ? i : 0]);
}

static gcc_jit_rvalue *fresh(const struct writer *writer, const struct kind *kind, unsigned salt)
{
  gcc_jit_lvalue *local = new_local(writer->block, kind->type);
  set(writer, writer->seed, plus(writer->bench, get(writer->hash), salt));
  fill(writer, local, kind);
  return get(local);
}

static void mix(const struct writer *writer, gcc_jit_rvalue *value)
{
  set(writer, writer->hash,
      scramble(writer, apply(writer->bench, get(writer->hash), GCC_JIT_BINARY_OP_PLUS, value)));
}

static void hash(const struct writer *writer, gcc_jit_lvalue *place, const struct kind *kind)
{
  const struct bench *bench = writer->bench;
  if (kind->form == POINTER)
    mix(writer, gcc_jit_context_new_bitcast(bench->jit, NULL, get(place), bench->word));
  else if (kind->form == NUMBER)
    mix(writer,
        cast(bench, cast(bench, get(place), basic(bench, GCC_JIT_TYPE_INT64_T)), bench->word));
  for (unsigned i = 0; i < kind->count; i++)
    hash(writer, part_of(writer, place, kind, i), kind->parts[kind->form == STRUCT ? i : 0]);
}

static void hash_result(const struct writer *writer, gcc_jit_rvalue *result)
{
  const struct kind *kind = writer->web->result;
  if (!kind) {
    gcc_jit_block_add_assignment_op(writer->block, NULL, writer->hash, GCC_JIT_BINARY_OP_PLUS,
                                    get(writer->web->outcome));
    return;
  }
  gcc_jit_lvalue *local = new_local(writer->block, kind->type);
  set(writer, local, result);
  hash(writer, local, kind);
}

/* Every function's first two parameters are the fuel and the hash so far. */
enum { FIXED = 2 };

static gcc_jit_rvalue *write_call(const struct writer *writer, dvt_gccjit_function *caller,
                                  const struct call *call, gcc_jit_rvalue *fuel, bool is_tail)
{
  dvt_gccjit *layer = writer->bench->layer;
  const struct function *callee = &writer->web->functions[call->callee];
  gcc_jit_rvalue *arguments[FIXED + MAX_PARAMS] = {fuel, get(writer->hash)};
  for (unsigned i = 0; i < callee->count; i++)
    arguments[FIXED + i] = call->sources[i] == FRESH ? fresh(writer, callee->params[i], i)
                                                     : param(caller, FIXED + call->sources[i]);
  size_t count = FIXED + callee->count;
  if (!is_tail && call->by_pointer)
    return dvt_gccjit_call_pointer(layer, writer->block, NULL, callee->signature,
                                   get(callee->pointer), count, arguments);
  if (!is_tail)
    return dvt_gccjit_call(layer, writer->block, NULL, callee->made, count, arguments);
  if (call->by_pointer)
    dvt_gccjit_tail_call_pointer(layer, writer->block, NULL, callee->signature,
                                 get(callee->pointer), count, arguments);
  else
    dvt_gccjit_tail_call(layer, writer->block, NULL, callee->made, count, arguments);
  return NULL;
}

static void write_function(const struct web *web, const struct function *function)
{
  const struct bench *bench = &web->bench;
  dvt_gccjit_function *made = function->made;
  struct writer writer = start_writer(web, dvt_gccjit_function_block(made));
  gcc_jit_rvalue *fuel = param(made, 0);
  set(&writer, writer.hash, param(made, 1));
  for (unsigned i = 0; i < function->count; i++)
    hash(&writer, dvt_gccjit_function_param(made, FIXED + i), function->params[i]);
  mix(&writer, fuel);

  struct writer aside = writer;
  aside.block = if_zero(bench, &writer.block, fuel);
  if (!web->result)
    set(&aside, web->outcome, get(writer.hash));
  dvt_gccjit_return(bench->layer, aside.block, NULL,
                    web->result ? fresh(&aside, web->result, 0) : NULL);

  if (function->ordinary.callee != NONE) {
    gcc_jit_block *after = if_zero(bench, &writer.block, plus(bench, fuel, -1));
    hash_result(&writer, write_call(&writer, made, &function->ordinary, word(bench, 1), false));
    gcc_jit_block_end_with_jump(writer.block, NULL, after);
    writer.block = after;
  }
  aside.block = if_zero(bench, &writer.block,
                        apply(bench, get(writer.hash), GCC_JIT_BINARY_OP_RSHIFT, word(bench, 63)));
  write_call(&aside, made, &function->tails[0], plus(bench, fuel, -1), true);
  write_call(&writer, made, &function->tails[1], plus(bench, fuel, -1), true);
}

static void declare_function(struct web *web, int index)
{
  const struct bench *bench = &web->bench;
  struct function *function = &web->functions[index];
  gcc_jit_type *types[FIXED + MAX_PARAMS] = {bench->word, bench->word};
  for (unsigned i = 0; i < function->count; i++)
    types[FIXED + i] = function->params[i]->type;
  function->signature = dvt_gccjit_signature_new(
      bench->layer, NULL, web->result ? web->result->type : basic(bench, GCC_JIT_TYPE_VOID),
      FIXED + function->count, types);
  char name[] = {'f', (char)('0' + index), '\0'};
  if (function->host != index) {
    function->made = dvt_gccjit_function_new_member(web->functions[function->host].made, NULL,
                                                    function->signature, name, NULL);
    return;
  }
  function->made = dvt_gccjit_function_new(
      bench->layer, NULL, index % 2 ? GCC_JIT_FUNCTION_EXPORTED : GCC_JIT_FUNCTION_INTERNAL,
      function->signature, name, NULL);
  function->pointer =
      gcc_jit_context_new_global(bench->jit, NULL, GCC_JIT_GLOBAL_INTERNAL,
                                 dvt_gccjit_signature_pointer_type(function->signature), name);
  gcc_jit_global_set_initializer_rvalue(function->pointer,
                                        dvt_gccjit_function_address(function->made));
}

/* run(fuel) calls the first function through its C entry if it can, and hashes the result. */
static void write_run(const struct web *web)
{
  const struct bench *bench = &web->bench;
  const struct function *first = &web->functions[0];
  gcc_jit_rvalue *arguments[FIXED + MAX_PARAMS] = {NULL, word(bench, 0)};
  struct writer writer =
      start_writer(web, plain(bench, GCC_JIT_FUNCTION_EXPORTED, "run", &arguments[0]));
  set(&writer, writer.hash, word(bench, 0));
  bool suits_c = !web->result || !web->result->is_overaligned;
  for (unsigned i = 0; i < first->count; i++) {
    arguments[FIXED + i] = fresh(&writer, first->params[i], i);
    suits_c &= !first->params[i]->is_overaligned;
  }
  gcc_jit_rvalue *call;
  if (suits_c) {
    gcc_jit_function *entry =
        dvt_gccjit_entry_new(bench->layer, NULL, GCC_JIT_FUNCTION_INTERNAL, first->made, "enter");
    call =
        gcc_jit_context_new_call(bench->jit, NULL, entry, (int)(FIXED + first->count), arguments);
    if (!web->result)
      gcc_jit_block_add_eval(writer.block, NULL, call);
  } else {
    call = dvt_gccjit_call(bench->layer, writer.block, NULL, first->made, FIXED + first->count,
                           arguments);
  }
  hash_result(&writer, call);
  gcc_jit_block_end_with_return(writer.block, NULL, get(writer.hash));
}

static void try_web(unsigned seed)
{
  int level = (int)(seed % LEVELS);
  struct web web = {.bench = open_bench(level), .state = seed * multiplier};
  make_kinds(&web);
  choose_functions(&web);
  web.outcome = gcc_jit_context_new_global(web.bench.jit, NULL, GCC_JIT_GLOBAL_INTERNAL,
                                           web.bench.word, "outcome");
  for (int i = 0; i < FUNCTIONS; i++)
    declare_function(&web, i);
  for (int i = 0; i < FUNCTIONS; i++)
    write_function(&web, &web.functions[i]);
  write_run(&web);

  struct arguments first;
  for (unsigned i = 0; i < MAX_PARAMS; i++)
    first.seeds[i] = i;
  uint64_t expected = model_value(0, web.result, model(&web, 0, FUEL, 0, first));
  CHECK(compile_and_run(&web.bench, FUEL) == expected, "web %u at -O%d", seed, level);
  close_bench(&web.bench);
}

int main(int argc, char **argv)
{
  unsigned first = argc > 1 ? (unsigned)strtoul(argv[1], NULL, 10) : 0;
  unsigned count = argc > 2 ? (unsigned)strtoul(argv[2], NULL, 10) : 40;
  for (unsigned seed = first; seed < first + count; seed++)
    try_web(seed);
  return unit_status();
}

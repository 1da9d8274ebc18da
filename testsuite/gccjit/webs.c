/* Seeded random webs of calls over random signatures, checked against a model.

   Every value is made from a 64-bit seed, scalar by scalar, so the model need only track seeds.
   A function hashes all its arguments. When its fuel is out it returns a value made from the hash;
   otherwise it may make an ordinary call, and then makes one of two tail calls.

   Each web runs alone, and then in two threads under a rain of signals.

   usage: webs own|pinned|c FIRST-SEED COUNT [C-COMPILER [OPTION...]]

   The first word is the convention. With a compiler, calls also pass through C: see relays.c. */
#include "testsuite/gccjit/webs.h"

#include <dlfcn.h>
#include <float.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { REAL_BITS = sizeof(long) < sizeof(double) ? 31 : 53 };

static const uint64_t multiplier = 0x9e3779b97f4a7c15;

static unsigned below(struct web *web, unsigned bound)
{
  web->state = web->state * 6364136223846793005 + 1442695040888963407;
  return (unsigned)(web->state >> 33) % bound;
}

/* The kinds. */

static struct kind *add_kind(struct web *web, struct kind kind)
{
  for (unsigned i = 0; i < MAX_PARTS; i++)
    kind.is_unfit_for_c |= kind.parts[i] && kind.parts[i]->is_unfit_for_c;
  for (unsigned i = 0; i < kind.count; i++)
    kind.scalars += kind.parts[kind.form == STRUCT ? i : 0]->scalars;
  web->kinds[web->kind_count] = kind;
  return &web->kinds[web->kind_count++];
}

static struct kind *add_number(struct web *web, enum gcc_jit_types type, const char *c_name,
                               unsigned bits, bool is_signed)
{
  return add_kind(web, (struct kind){.form = type == GCC_JIT_TYPE_VOID_PTR ? POINTER : NUMBER,
                                     .type = basic(&web->bench, type),
                                     .c_name = c_name,
                                     .bits = bits,
                                     .is_signed = is_signed,
                                     .scalars = 1});
}

static void add_vector(struct web *web, const struct kind *element, unsigned count)
{
  add_kind(web, (struct kind){.form = VECTOR,
                              .type = gcc_jit_type_get_vector(element->type, count),
                              .is_unfit_for_c = element->bits > 32,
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
  kind.members = kind.count;
  kind.is_union = below(web, 5) == 0;
  for (unsigned i = 0; i < kind.count; i++) {
    const struct kind *part = any_kind(web);
    if (below(web, 5) == 0) {
      /* libgccjit crashes on some calls that pass a struct with a whole-byte bit-field as it is. */
      bool is_cut = web->convention != KEEPS_C && !kind.is_union;
      part = kind.parts[i] = &web->bit_fields[below(web, is_cut ? LENGTH(web->bit_fields) : 1)];
      kind.fields[i] = gcc_jit_context_new_bitfield(jit, NULL, part->type, (int)part->bits, "bits");
    } else {
      kind.parts[i] = part;
      kind.fields[i] = gcc_jit_context_new_field(jit, NULL, part->type, "field");
    }
  }
  if (kind.is_union) {
    kind.type = gcc_jit_context_new_union_type(jit, NULL, "either", (int)kind.count, kind.fields);
    kind.count = 1;
  } else {
    kind.type = gcc_jit_struct_as_type(
        gcc_jit_context_new_struct_type(jit, NULL, "record", (int)kind.count, kind.fields));
  }
  kind.is_unfit_for_c = below(web, 6) == 0 && web->convention != KEEPS_C;
  if (kind.is_unfit_for_c)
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
  struct kind kind = {.form = STRUCT, .count = 1, .members = 1, .parts = {array}};
  kind.fields[0] = gcc_jit_context_new_field(jit, NULL, array->type, "items");
  kind.type =
      gcc_jit_struct_as_type(gcc_jit_context_new_struct_type(jit, NULL, "row", 1, kind.fields));
  add_kind(web, kind);
}

static void add_long_double(struct web *web)
{
#if LDBL_MANT_DIG <= 64 /* libgccjit crashes on a conversion to a 128-bit float */
  add_number(web, GCC_JIT_TYPE_LONG_DOUBLE, "long double", REAL_BITS, true);
#else
  (void)web;
#endif
}

/* A third of the webs have only what fits a register, and so fill all the registers. */
static void make_kinds(struct web *web)
{
  add_number(web, GCC_JIT_TYPE_BOOL, "_Bool", 1, false);
  add_number(web, GCC_JIT_TYPE_SIGNED_CHAR, "signed char", 8, true);
  add_number(web, GCC_JIT_TYPE_UNSIGNED_SHORT, "unsigned short", 16, false);
  const struct kind *integer = add_number(web, GCC_JIT_TYPE_INT, "int", 32, true);
  add_number(web, GCC_JIT_TYPE_LONG_LONG, "long long", 64, true);
  add_number(web, GCC_JIT_TYPE_VOID_PTR, "void *", 8 * sizeof(void *), false);
  const struct kind *single = add_number(web, GCC_JIT_TYPE_FLOAT, "float", 24, true);
  const struct kind *real = add_number(web, GCC_JIT_TYPE_DOUBLE, "double", REAL_BITS, true);
  for (unsigned i = 0; i < LENGTH(web->bit_fields); i++) {
    web->bit_fields[i] = *integer;
    web->bit_fields[i].is_bit_field = true;
    web->bit_fields[i].is_unfit_for_c = i > 0;
    web->bit_fields[i].bits = i == 0 ? 5 : 8 * i;
  }
  if (below(web, 3) == 0)
    return;
  for (unsigned i = 0; i < 3; i++)
    add_compound(web);
  if (web->convention != KEEPS_C)
    add_long_double(web);
#ifdef __SIZEOF_INT128__
  add_number(web, GCC_JIT_TYPE_INT128_T, "__int128", 64, true);
#endif
  add_vector(web, single, 4);
  add_vector(web, integer, 2);
  if (web->convention != KEEPS_C)
    add_vector(web, real, 4);
  add_array_struct(web, any_kind(web)->form == NUMBER ? integer : real, 1 + below(web, 20));
  for (unsigned i = 0; i < 3; i++)
    add_compound(web);
  /* Last, to be in no union: libgccjit makes an error of GCC's note about passing such a union. */
  if (web->convention == KEEPS_C)
    add_long_double(web);
}

/* The shape of the web. */

static void choose_call(struct web *web, const struct function *caller, struct call *call,
                        int callee)
{
  const struct function *target = &web->functions[callee];
  call->callee = callee;
  call->by_pointer = target->host == callee && below(web, 3) == 0;
  call->by_c = target->host == callee && below(web, 3) == 0;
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

/* VALUE is a number of KIND, or is to become one. */
static gcc_jit_rvalue *convert(const struct bench *bench, const struct kind *kind,
                               gcc_jit_rvalue *value, gcc_jit_type *type)
{
  return kind->bits <= REAL_BITS ? small_cast(bench, value, type) : cast(bench, value, type);
}

static gcc_jit_rvalue *next_scalar(const struct writer *writer, const struct kind *kind)
{
  const struct bench *bench = writer->bench;
  set(writer, writer->seed, plus(bench, scramble(writer, get(writer->seed)), 1));
  gcc_jit_type *wide = kind->is_signed ? basic(bench, GCC_JIT_TYPE_INT64_T) : bench->word;
  gcc_jit_rvalue *bits = gcc_jit_context_new_binary_op(
      bench->jit, NULL, GCC_JIT_BINARY_OP_RSHIFT, wide, cast(bench, get(writer->seed), wide),
      cast(bench, word(bench, 64 - kind->bits), wide));
  return kind->form == POINTER ? as_pointer(bench, bits) : convert(bench, kind, bits, kind->type);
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
    mix(writer, as_word(bench, get(place)));
  else if (kind->form == NUMBER)
    mix(writer, cast(bench, convert(bench, kind, get(place), basic(bench, GCC_JIT_TYPE_INT64_T)),
                     bench->word));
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
  gcc_jit_rvalue *pointer = call->by_pointer ? get(callee->pointer) : NULL;
  void *relay = is_tail ? callee->tail_relay : callee->call_relay;
  if (call->by_c && relay)
    pointer = gcc_jit_context_new_rvalue_from_ptr(writer->bench->jit, layer->address_type, relay);
  if (!is_tail && pointer)
    return dvt_gccjit_call_pointer(layer, writer->block, NULL, callee->signature, pointer, count,
                                   arguments);
  if (!is_tail)
    return dvt_gccjit_call(layer, writer->block, NULL, callee->made, count, arguments);
  if (pointer)
    dvt_gccjit_tail_call_pointer(layer, writer->block, NULL, callee->signature, pointer, count,
                                 arguments);
  else
    dvt_gccjit_tail_call(layer, writer->block, NULL, callee->made, count, arguments);
  return NULL;
}

/* Returns RESULT, by a tail call to plain C if the web has any. */
static void write_return(const struct writer *writer, gcc_jit_rvalue *result)
{
  const struct web *web = writer->web;
  const struct bench *bench = writer->bench;
  if (!web->finish) {
    dvt_gccjit_return(bench->layer, writer->block, NULL, result);
    return;
  }
  gcc_jit_type *types[1 + FINISH_PADDING] = {web->result->type};
  gcc_jit_rvalue *arguments[1 + FINISH_PADDING] = {result};
  for (unsigned i = 1; i <= FINISH_PADDING; i++) {
    types[i] = bench->word;
    arguments[i] = word(bench, i);
  }
  gcc_jit_type *type = gcc_jit_context_new_function_ptr_type(bench->jit, NULL, types[0],
                                                             LENGTH(types), types, false);
  dvt_gccjit_tail_call_c_pointer(bench->layer, writer->block, NULL,
                                 gcc_jit_context_new_rvalue_from_ptr(bench->jit, type, web->finish),
                                 LENGTH(arguments), arguments);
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
  write_return(&aside, web->result ? fresh(&aside, web->result, 0) : NULL);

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
  function->signature =
      signature_of(bench, web->result ? web->result->type : basic(bench, GCC_JIT_TYPE_VOID),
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
  name[0] = 'p';
  function->pointer =
      gcc_jit_context_new_global(bench->jit, NULL, GCC_JIT_GLOBAL_EXPORTED,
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
  bool suits_c = !web->result || !web->result->is_unfit_for_c;
  for (unsigned i = 0; i < first->count; i++) {
    arguments[FIXED + i] = fresh(&writer, first->params[i], i);
    suits_c &= !first->params[i]->is_unfit_for_c;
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

/* Threads, signals and longjmp. A thread starts a chain that would never end. Each signal runs a
   short chain of its own in the midst of it, and one at last jumps out. Then the thread runs the
   whole web, while the signals go on. */

enum { THREADS = 2, SHORT_FUEL = 20, SIGNALS_BEFORE_JUMP = 5 };

static struct {
  uint64_t (*run)(uint64_t);
  uint64_t short_answer, answer;
  _Atomic unsigned wrong, finished;
} storm;

static _Thread_local sigjmp_buf way_out;
static _Thread_local volatile sig_atomic_t signals_left;

static void on_signal(int number)
{
  (void)number;
  storm.wrong += storm.run(SHORT_FUEL) != storm.short_answer;
  if (signals_left > 0 && --signals_left == 0)
    siglongjmp(way_out, 1);
}

static void *weather_storm(void *unused)
{
  if (!sigsetjmp(way_out, true)) {
    signals_left = SIGNALS_BEFORE_JUMP;
    storm.run(UINT64_MAX);
  }
  storm.wrong += storm.run(FUEL) != storm.answer;
  storm.finished++;
  return unused;
}

static bool survives_storm(void)
{
  storm.wrong = storm.finished = 0;
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SMALL_STACK);
  pthread_t threads[THREADS];
  for (size_t i = 0; i < THREADS; i++)
    if (pthread_create(&threads[i], &attributes, weather_storm, NULL) != 0)
      abort();
  while (storm.finished < THREADS) {
    usleep(1000);
    for (size_t i = 0; i < THREADS; i++)
      pthread_kill(threads[i], SIGUSR1);
  }
  for (size_t i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  pthread_attr_destroy(&attributes);
  return storm.wrong == 0;
}

static uint64_t answer(const struct web *web, uint64_t fuel)
{
  struct arguments first;
  for (unsigned i = 0; i < MAX_PARAMS; i++)
    first.seeds[i] = i;
  return model_value(0, web->result, model(web, 0, fuel, 0, first));
}

/* Tells each relay its target, as C would learn it: from a plain function pointer. */
static void aim_relays(void *relays, gcc_jit_result *result)
{
  void **targets = dlsym(relays, "targets");
  for (int i = 0; i < FUNCTIONS - 1; i++) {
    char name[] = {'p', (char)('0' + i), '\0'};
    targets[i] = *(void **)gcc_jit_result_get_global(result, name);
  }
}

static bool runs_rightly(const struct web *web, void *relays)
{
  dvt_context_print_errors(web->bench.ctx, stderr, false);
  gcc_jit_result *result = gcc_jit_context_compile(web->bench.jit);
  if (!result)
    return false;
  if (relays)
    aim_relays(relays, result);
  storm.run = (uint64_t(*)(uint64_t))gcc_jit_result_get_code(result, "run");
  storm.short_answer = answer(web, SHORT_FUEL);
  storm.answer = answer(web, FUEL);
  /* A web with no result keeps its outcome in one global. */
  bool is_right = run_result(result, FUEL) == storm.answer && (!web->result || survives_storm());
  gcc_jit_result_release(result);
  return is_right;
}

static const char *const conventions[] = {[OWN] = "own", [PINNED] = "pinned", [KEEPS_C] = "c"};

static void try_web(enum convention convention, unsigned seed, char *const *compiler)
{
  int level = (int)(seed % LEVELS);
  struct web web = {
      .convention = convention, .bench = open_bench(level), .state = seed * multiplier};
  web.bench.keeps_c_abi = convention == KEEPS_C;
  if (convention == PINNED && !dvt_gccjit_pin_registers(web.bench.layer))
    web.convention = convention = OWN;
  make_kinds(&web);
  choose_functions(&web);
  void *relays = *compiler ? load_relays(&web, compiler) : NULL;
  web.outcome = gcc_jit_context_new_global(web.bench.jit, NULL, GCC_JIT_GLOBAL_INTERNAL,
                                           web.bench.word, "outcome");
  for (int i = 0; i < FUNCTIONS; i++)
    declare_function(&web, i);
  for (int i = 0; i < FUNCTIONS; i++)
    write_function(&web, &web.functions[i]);
  write_run(&web);
  CHECK((relays || !*compiler) && runs_rightly(&web, relays), "%s web %u at -O%d%s",
        conventions[convention], seed, level,
        web.functions[0].tail_relay ? ", with the plugin"
        : relays                    ? ", with plain C"
                                    : "");
  if (relays)
    dlclose(relays);
  close_bench(&web.bench);
}

int main(int argc, char **argv)
{
  size_t convention = 0;
  while (argc > 3 && convention < LENGTH(conventions) &&
         strcmp(argv[1], conventions[convention]) != 0)
    convention++;
  if (argc < 4 || convention == LENGTH(conventions) || (argc > 4 && convention != KEEPS_C)) {
    fprintf(stderr, "usage: webs own|pinned|c FIRST-SEED COUNT [C-COMPILER [OPTION...]]\n");
    return 2;
  }
  unsigned first = (unsigned)strtoul(argv[2], NULL, 10),
           count = (unsigned)strtoul(argv[3], NULL, 10);
  for (unsigned seed = first; seed < first + count; seed++)
    try_web((enum convention)convention, seed, argv + 4);
  return unit_status();
}

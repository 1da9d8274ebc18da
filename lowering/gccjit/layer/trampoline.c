/* Tail calls by the trampoline of lowering/trampoline.h. Calls with the same types share two
   helpers, which work on a record in the stack:

   - "start" makes a record, writes the call into it, and runs its next step until there is none.
   - "step" reads a call from the record, and makes it, with a landing.

   At the call itself stands a "bounce". If a step called the function, the bounce writes the call
   into that step's record and returns. Otherwise it calls start. So a chain has one start and one
   step beneath it, whatever types, compilations and compilers it goes through. */
#include "lowering/gccjit/layer/layer.h"

#include "lowering/trampoline.h"

/* The callee's address follows the header, and the arguments follow that. */
enum { CODE_FIELD = DVT_RECORD_HEADER_WORDS, FIRST_ARGUMENT_FIELD };

struct trampoline {
  struct dvt_gccjit_c_call call;
  gcc_jit_type *record;
  gcc_jit_field **fields;
  gcc_jit_rvalue *step, *start;
};

static gcc_jit_lvalue *field(const dvt_gccjit *layer, const struct trampoline *trampoline,
                             gcc_jit_rvalue *record, uint32_t index)
{
  return gcc_jit_lvalue_access_field(dvt_gccjit_at(layer, record, trampoline->record), NULL,
                                     trampoline->fields[index]);
}

/* Not as a field: records of other types share the header, and GCC must know that they do. */
static gcc_jit_lvalue *header(const dvt_gccjit *layer, gcc_jit_rvalue *record,
                              enum dvt_record_word word)
{
  gcc_jit_rvalue *words =
      dvt_gccjit_cast(layer, record, gcc_jit_type_get_pointer(layer->uintptr_type));
  return gcc_jit_context_new_array_access(layer->jit, NULL, words, dvt_gccjit_uintptr(layer, word));
}

static void lay_out_record(dvt_gccjit *layer, struct trampoline *trampoline)
{
  uint32_t count = FIRST_ARGUMENT_FIELD + trampoline->call.count;
  trampoline->fields = DVT_ARRAY(layer->arena, gcc_jit_field *, count);
  for (uint32_t i = 0; i < count; i++) {
    gcc_jit_type *type = i == CODE_FIELD ? layer->address_type : layer->uintptr_type;
    /* A record is aligned to a word, whatever is put in it. */
    if (i >= FIRST_ARGUMENT_FIELD)
      type = gcc_jit_type_get_aligned(trampoline->call.types[i - FIRST_ARGUMENT_FIELD],
                                      sizeof(void *));
    trampoline->fields[i] = gcc_jit_context_new_field(layer->jit, NULL, type,
                                                      dvt_arena_printf(layer->scratch, "_%u", i));
  }
  trampoline->record = gcc_jit_struct_as_type(gcc_jit_context_new_struct_type(
      layer->jit, NULL, "dvt_record", (int)count, trampoline->fields));
}

static void write_call(const struct dvt_gccjit_site *site, const struct trampoline *trampoline,
                       gcc_jit_rvalue *record, gcc_jit_rvalue *code,
                       gcc_jit_rvalue *const *arguments)
{
  const dvt_gccjit *layer = site->layer;
  dvt_gccjit_set(site, field(layer, trampoline, record, CODE_FIELD), code);
  for (uint32_t i = 0; i < trampoline->call.count; i++) {
    dvt_gccjit_cut_run(site, i);
    dvt_gccjit_set(site, field(layer, trampoline, record, FIRST_ARGUMENT_FIELD + i), arguments[i]);
  }
  dvt_gccjit_set(site, header(layer, record, DVT_RECORD_NEXT), trampoline->step);
}

/* Repeats the site's block while `next step OP STEP` holds, and then returns RESULT. */
static void loop_while(const struct dvt_gccjit_site *site, gcc_jit_rvalue *record,
                       enum gcc_jit_comparison op, gcc_jit_rvalue *step, gcc_jit_rvalue *result)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_block *done = dvt_gccjit_new_block(site);
  gcc_jit_rvalue *next = dvt_gccjit_read(header(layer, record, DVT_RECORD_NEXT));
  gcc_jit_block_end_with_conditional(
      site->block, NULL, gcc_jit_context_new_comparison(layer->jit, NULL, op, next, step),
      site->block, done);
  if (result)
    gcc_jit_block_end_with_return(done, NULL, result);
  else
    gcc_jit_block_end_with_void_return(done, NULL);
}

static void enter_loop(struct dvt_gccjit_site *site)
{
  gcc_jit_block *loop = dvt_gccjit_new_block(site);
  gcc_jit_block_end_with_jump(site->block, NULL, loop);
  site->block = loop;
}

static void define_step(dvt_gccjit *layer, struct trampoline *trampoline)
{
  const struct dvt_gccjit_c_call *call = &trampoline->call;
  gcc_jit_function *step = dvt_gccjit_declare(
      layer, NULL, GCC_JIT_FUNCTION_INTERNAL, dvt_gccjit_fresh_name(layer, "step"),
      (struct dvt_gccjit_prototype){
          .returns = call->result, .count = 1, .types = &layer->address_type});
  trampoline->step =
      dvt_gccjit_bitcast(layer, gcc_jit_function_get_address(step, NULL), layer->uintptr_type);
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(step, NULL), NULL};
  gcc_jit_rvalue *record = dvt_gccjit_param(&site, 0);
  dvt_gccjit_publish_record(&site, record, trampoline->record);

  enter_loop(&site);
  dvt_gccjit_set(&site, header(layer, record, DVT_RECORD_NEXT), dvt_gccjit_uintptr(layer, 0));
  dvt_gccjit_begin_landing(&site, trampoline->record);
  gcc_jit_rvalue **arguments = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, call->count);
  for (uint32_t i = 0; i < call->count; i++) {
    arguments[i] = dvt_gccjit_read(field(layer, trampoline, record, FIRST_ARGUMENT_FIELD + i));
    /* The copy has the type's own alignment, by which C's ABI places it. */
    arguments[i] = dvt_gccjit_copy(&site, arguments[i]);
  }
  gcc_jit_rvalue *code = dvt_gccjit_read(field(layer, trampoline, record, CODE_FIELD));
  code = dvt_gccjit_cast(layer, code, dvt_gccjit_c_pointer_type(layer, call));
  gcc_jit_rvalue *result = dvt_gccjit_keep_result(
      &site,
      gcc_jit_context_new_call_through_ptr(layer->jit, NULL, code, (int)call->count, arguments));
  dvt_gccjit_end_landing(&site);
  loop_while(&site, record, GCC_JIT_COMPARISON_EQ, trampoline->step, result);
}

/* Twice the size of the call, and at least the protocol's least. */
static gcc_jit_type *storage_for(const dvt_gccjit *layer, const struct trampoline *trampoline)
{
  gcc_jit_context *jit = layer->jit;
  gcc_jit_type *least = gcc_jit_context_new_array_type(jit, NULL, layer->uintptr_type,
                                                       DVT_RECORD_LEAST_BYTES / 2 / sizeof(void *));
  gcc_jit_field *either[2];
  either[0] = gcc_jit_context_new_field(jit, NULL, least, "words");
  either[1] = gcc_jit_context_new_field(jit, NULL, trampoline->record, "call");
  return gcc_jit_context_new_array_type(
      jit, NULL, gcc_jit_context_new_union_type(jit, NULL, "dvt_storage", 2, either), 2);
}

/* Start takes the arguments, then the callee's address and the kind of result. */
static void define_start(dvt_gccjit *layer, struct trampoline *trampoline)
{
  const struct dvt_gccjit_c_call *call = &trampoline->call;
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, call->count + 2);
  for (uint32_t i = 0; i < call->count; i++)
    types[i] = call->types[i];
  types[call->count] = layer->address_type;
  types[call->count + 1] = layer->uintptr_type;
  struct dvt_gccjit_site site =
      dvt_gccjit_open_helper(layer, "start",
                             (struct dvt_gccjit_prototype){
                                 .returns = call->result, .count = call->count + 2, .types = types},
                             &trampoline->start);
  gcc_jit_rvalue **params = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, call->count + 2);
  for (uint32_t i = 0; i < call->count + 2; i++)
    params[i] = dvt_gccjit_param(&site, i);

  gcc_jit_type *storage = storage_for(layer, trampoline);
  gcc_jit_rvalue *record =
      gcc_jit_lvalue_get_address(dvt_gccjit_new_local(&site, storage, "_record"), NULL);
  record = dvt_gccjit_launder(&site, dvt_gccjit_cast(layer, record, layer->address_type));
  gcc_jit_rvalue *size = dvt_gccjit_size_of(layer, storage);
  dvt_gccjit_set(&site, header(layer, record, DVT_RECORD_SIZE), size);
  dvt_gccjit_set(&site, header(layer, record, DVT_RECORD_KIND), params[call->count + 1]);
  write_call(&site, trampoline, record, params[call->count], params);

  enter_loop(&site);
  gcc_jit_type *step_type = gcc_jit_context_new_function_ptr_type(layer->jit, NULL, call->result, 1,
                                                                  &layer->address_type, false);
  gcc_jit_rvalue *step =
      dvt_gccjit_bitcast(layer, dvt_gccjit_read(header(layer, record, DVT_RECORD_NEXT)), step_type);
  gcc_jit_rvalue *result = dvt_gccjit_keep_result(
      &site, gcc_jit_context_new_call_through_ptr(layer->jit, NULL, step, 1, &record));
  loop_while(&site, record, GCC_JIT_COMPARISON_NE, dvt_gccjit_uintptr(layer, 0), result);
}

static const struct trampoline *trampoline_for(dvt_gccjit *layer,
                                               const struct dvt_gccjit_c_call *call)
{
  /* The result and the arguments; and for a variadic call, where its named arguments end. */
  uintptr_t *key = DVT_ARRAY(layer->scratch, uintptr_t, call->count + 2);
  size_t key_size = (call->count + 2) * sizeof *key;
  key[0] = (uintptr_t)call->result;
  key[1] = call->variadic ? call->named : UINTPTR_MAX;
  for (uint32_t i = 0; i < call->count; i++)
    key[i + 2] = (uintptr_t)call->types[i];
  struct trampoline *trampoline = dvt_gccjit_recall(&layer->trampolines, key, key_size);
  if (trampoline)
    return trampoline;
  trampoline = DVT_NEW(layer->arena, struct trampoline);
  trampoline->call = *call;
  trampoline->call.types =
      dvt_arena_copy(layer->arena, call->types, call->count, sizeof *call->types);
  lay_out_record(layer, trampoline);
  define_step(layer, trampoline);
  define_start(layer, trampoline);
  dvt_gccjit_remember(layer->arena, &layer->trampolines, key, key_size, trampoline);
  return trampoline;
}

/* The kind of a void or scalar result, and otherwise NULL. */
static gcc_jit_rvalue *exact_kind(dvt_gccjit *layer, gcc_jit_type *result)
{
  if (result == layer->void_type)
    return dvt_gccjit_uintptr(layer, DVT_RESULT_KIND_VOID);
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, result);
  if (shape->count != 1 || shape->pieces->depth > 0 || shape->pieces->kind >= DVT_GCCJIT_VECTOR)
    return NULL;
  uint32_t number = shape->pieces->kind <= DVT_GCCJIT_POINTER ? layer->host->general_result
                                                              : layer->host->floating_result;
  return dvt_gccjit_uintptr(layer, dvt_result_kind_in_registers(shape->size, number, 0));
}

/* libgccjit does not say where any other result is returned. Its kind is then written as if it were
   in memory, and any kind of its size is taken for it. If the plugin's code knows better, it starts
   a second trampoline with the true kind; that happens once, since the kind is handed on. */
static gcc_jit_rvalue *kind_in_memory(const dvt_gccjit *layer, gcc_jit_type *result)
{
  gcc_jit_rvalue *size = dvt_gccjit_size_of(layer, result);
  gcc_jit_rvalue *twice = dvt_gccjit_compute(layer, size, GCC_JIT_BINARY_OP_PLUS, size);
  return dvt_gccjit_compute(layer, twice, GCC_JIT_BINARY_OP_PLUS,
                            dvt_gccjit_uintptr(layer, dvt_result_kind_in_memory(0)));
}

static void require_kind_of_size(struct dvt_gccjit_site *site, gcc_jit_rvalue *kind,
                                 gcc_jit_type *result, gcc_jit_block *otherwise)
{
  const dvt_gccjit *layer = site->layer;
  struct dvt_gccjit_site other = {site->layer, dvt_gccjit_new_block(site), site->where};
  dvt_gccjit_require(site, kind, GCC_JIT_COMPARISON_EQ, kind_in_memory(layer, result), other.block);
  gcc_jit_rvalue *size = dvt_gccjit_compute(layer, kind, GCC_JIT_BINARY_OP_RSHIFT,
                                            dvt_gccjit_uintptr(layer, DVT_RESULT_KIND_SIZE_SHIFT));
  size = dvt_gccjit_compute(layer, size, GCC_JIT_BINARY_OP_MINUS, dvt_gccjit_uintptr(layer, 1));
  dvt_gccjit_require(&other, size, GCC_JIT_COMPARISON_EQ, dvt_gccjit_size_of(layer, result),
                     otherwise);
  gcc_jit_block_end_with_jump(other.block, other.where, site->block);
}

/* Leaves for ALONE if no trampoline can take the call. If one's record is only too small, it has
   set KIND to that record's. */
static void join_chain(struct dvt_gccjit_site *site, const struct trampoline *trampoline,
                       gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments, gcc_jit_lvalue *kind,
                       gcc_jit_block *alone)
{
  dvt_gccjit *layer = site->layer;
  gcc_jit_rvalue *record = dvt_gccjit_find_record(site, alone);
  gcc_jit_rvalue *theirs = dvt_gccjit_read(header(layer, record, DVT_RECORD_KIND));
  /* The kind is that of the result as declared: the IR widens a narrow one in its calls to C. */
  gcc_jit_rvalue *ours = exact_kind(layer, dvt_gccjit_frame_at(site)->result);
  if (ours) {
    dvt_gccjit_require(site, theirs, GCC_JIT_COMPARISON_EQ, ours, alone);
  } else {
    require_kind_of_size(site, theirs, trampoline->call.result, alone);
    dvt_gccjit_set(site, kind, theirs);
  }
  /* GCC folds this away if the call is small. */
  gcc_jit_rvalue *bytes = dvt_gccjit_size_of(layer, trampoline->record);
  struct dvt_gccjit_site large = {layer, dvt_gccjit_new_block(site), site->where};
  dvt_gccjit_require(site, bytes, GCC_JIT_COMPARISON_LE,
                     dvt_gccjit_uintptr(layer, DVT_RECORD_LEAST_BYTES), large.block);
  dvt_gccjit_require(&large, bytes, GCC_JIT_COMPARISON_LE,
                     dvt_gccjit_read(header(layer, record, DVT_RECORD_SIZE)), alone);
  gcc_jit_block_end_with_jump(large.block, large.where, site->block);
  write_call(site, trampoline, record, code, arguments);
  dvt_gccjit_return_anything(site);
}

void dvt_gccjit_emit_bounce(const struct dvt_gccjit_site *start,
                            const struct dvt_gccjit_c_call *call, gcc_jit_rvalue *code,
                            gcc_jit_rvalue *const *arguments)
{
  struct dvt_gccjit_site site = *start;
  dvt_gccjit *layer = site.layer;
  const struct trampoline *trampoline = trampoline_for(layer, call);
  code = dvt_gccjit_cast(layer, code, layer->address_type);
  gcc_jit_lvalue *kind = dvt_gccjit_new_local(&site, layer->uintptr_type, "_kind");
  gcc_jit_rvalue *exact = exact_kind(layer, dvt_gccjit_frame_at(&site)->result);
  dvt_gccjit_set(&site, kind, exact ? exact : kind_in_memory(layer, call->result));
  /* A frame that returns its result otherwise than the callee does cannot share a chain with it. */
  if (dvt_gccjit_frame_at(&site)->returns == call->result) {
    gcc_jit_block *alone = dvt_gccjit_new_block(&site);
    join_chain(&site, trampoline, code, arguments, kind, alone);
    site.block = alone;
  }
  gcc_jit_rvalue **values = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, call->count + 2);
  for (uint32_t i = 0; i < call->count; i++)
    values[i] = arguments[i];
  values[call->count] = code;
  values[call->count + 1] = dvt_gccjit_read(kind);
  dvt_gccjit_emit_return(
      &site, dvt_gccjit_keep_result(&site, gcc_jit_context_new_call_through_ptr(
                                               layer->jit, site.where, trampoline->start,
                                               (int)call->count + 2, values)));
}

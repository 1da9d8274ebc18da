/* The public face of the layer: each function sets a guard, checks what it is given, and hands
   over to the inside. A misuse leaves through the guard. */
#include "lowering/gccjit/layer/check.h"

#include "lowering/symbol.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PARAMS = 1 << 24 };

/* After an error libgccjit hands out NULLs, and compiles nothing. */
void dvt_gccjit_begin(const dvt_gccjit *layer)
{
  if (gcc_jit_context_get_first_error(layer->jit))
    dvt_guard_escape(layer->ctx);
  dvt_arena_reset(layer->scratch);
}

/* libgccjit gives a location back only as "file:line:column". */
static dvt_location location_of(const dvt_gccjit *layer, gcc_jit_location *where)
{
  if (!where)
    return DVT_NOWHERE;
  char *file = dvt_arena_string(layer->ctx->arena,
                                gcc_jit_object_get_debug_string(gcc_jit_location_as_object(where)));
  uint32_t numbers[2];
  for (size_t i = 0; i < DVT_LENGTH(numbers); i++) {
    char *colon = strrchr(file, ':');
    if (!colon)
      return DVT_NOWHERE;
    numbers[i] = (uint32_t)strtoul(colon + 1, NULL, 10);
    *colon = '\0';
  }
  return (dvt_location){file, numbers[1], numbers[0]};
}

/* libgccjit has no call that records an error, but its complaint about a field quotes the name. */
void dvt_gccjit_spoil(const dvt_gccjit *layer, gcc_jit_location *where, const char *message)
{
  gcc_jit_context_new_field(layer->jit, where, layer->void_type,
                            dvt_arena_printf(layer->scratch, "dovetail: %s", message));
}

_Noreturn void dvt_gccjit_misuse(const dvt_gccjit *layer, gcc_jit_location *where,
                                 const char *format, ...)
{
  struct dvt_text message = {.arena = layer->scratch};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&message, format, arguments);
  va_end(arguments);
  dvt_error(layer->ctx, location_of(layer, where), "%s", dvt_text_string(&message));
  dvt_gccjit_spoil(layer, where, dvt_text_string(&message));
  dvt_guard_escape(layer->ctx);
}

void dvt_gccjit_need(const dvt_gccjit *layer, gcc_jit_location *where, const void *object,
                     const char *what)
{
  if (object)
    return;
  if (dvt_context_error_count(layer->ctx) > 0)
    dvt_guard_escape(layer->ctx);
  dvt_gccjit_misuse(layer, where, "%s is NULL", what);
}

/* Passes on what libgccjit found wrong in the call that is ending. */
void dvt_gccjit_finish(const dvt_gccjit *layer, gcc_jit_location *where, struct dvt_guard *guard)
{
  const char *error = gcc_jit_context_get_first_error(layer->jit);
  if (error) {
    dvt_error(layer->ctx, location_of(layer, where), "libgccjit: %s", error);
    dvt_guard_escape(layer->ctx);
  }
  dvt_guard_end(guard);
}

static const char *name_of(gcc_jit_type *type)
{
  return gcc_jit_object_get_debug_string(gcc_jit_type_as_object(type));
}

static void need_in_reach(const dvt_gccjit *layer, gcc_jit_location *where, const dvt_gccjit *owner,
                          const char *what)
{
  for (const dvt_gccjit *ancestor = layer; ancestor; ancestor = ancestor->parent)
    if (ancestor == owner)
      return;
  dvt_gccjit_misuse(layer, where, "%s was made by neither this layer nor one of its parents", what);
}

static void need_signature(const dvt_gccjit *layer, gcc_jit_location *where,
                           const dvt_gccjit_signature *signature)
{
  dvt_gccjit_need(layer, where, signature, "the signature");
  need_in_reach(layer, where, signature->layer, "the signature");
}

static void need_function(const dvt_gccjit *layer, gcc_jit_location *where,
                          const dvt_gccjit_function *function)
{
  dvt_gccjit_need(layer, where, function, "the function");
  need_in_reach(layer, where, function->layer, function->name);
}

static void need_code(const dvt_gccjit *layer, gcc_jit_location *where,
                      const dvt_gccjit_function *function)
{
  if (!function->code)
    dvt_gccjit_misuse(
        layer, where,
        "%s is a member, which only a tail call from within its host can reach; make it with "
        "dvt_gccjit_function_new",
        function->name);
}

static void need_body(const dvt_gccjit_function *function, gcc_jit_location *where)
{
  if (!function->frame)
    dvt_gccjit_misuse(function->layer, where, "%s is defined elsewhere, so it has no body here",
                      function->name);
}

/* libgccjit's own test takes a vector of integers for one of them. */
static bool accepts(gcc_jit_type *place, gcc_jit_type *value)
{
  place = dvt_gccjit_unqualified(place);
  value = dvt_gccjit_unqualified(value);
  return place == value ||
         (!gcc_jit_type_dyncast_vector(value) && gcc_jit_compatible_types(place, value));
}

static dvt_gccjit *open_layer(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit)
{
  if (!jit) {
    dvt_error(ctx, DVT_NOWHERE, "the gcc_jit_context is NULL");
    return NULL;
  }
  if (parent && (jit == parent->jit ||
                 gcc_jit_context_get_type(jit, GCC_JIT_TYPE_VOID) != parent->void_type)) {
    dvt_error(ctx, DVT_NOWHERE,
              "the gcc_jit_context is no child of the parent layer's; make it with "
              "gcc_jit_context_new_child_context");
    return NULL;
  }
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  dvt_gccjit *layer = dvt_gccjit_make(ctx, parent, jit);
  dvt_guard_end(&guard);
  return layer;
}

dvt_gccjit *dvt_gccjit_new(dvt_context *ctx, gcc_jit_context *jit)
{
  return ctx ? open_layer(ctx, NULL, jit) : NULL;
}

dvt_gccjit *dvt_gccjit_new_child(dvt_gccjit *parent, gcc_jit_context *child)
{
  return parent ? open_layer(parent->ctx, parent, child) : NULL;
}

void dvt_gccjit_release(dvt_gccjit *layer)
{
  if (!layer)
    return;
  dvt_arena_free(layer->scratch);
  dvt_arena_free(layer->arena);
}

static void need_complete(const dvt_gccjit *layer, gcc_jit_location *where, gcc_jit_type *type)
{
  if (type == layer->void_type)
    dvt_gccjit_misuse(layer, where, "a parameter cannot be void");
  if (!gcc_jit_context_new_field(layer->jit, where, type, "argument or result"))
    dvt_gccjit_misuse(layer, where, "%s has no size yet; set its fields first, or pass a pointer",
                      name_of(type));
}

dvt_gccjit_signature *dvt_gccjit_signature_new(dvt_gccjit *layer, gcc_jit_location *where,
                                               gcc_jit_type *result, size_t param_count,
                                               gcc_jit_type *const *params)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  dvt_gccjit_need(layer, where, result, "the result's type");
  if (param_count > MAX_PARAMS)
    dvt_gccjit_misuse(layer, where, "%zu parameters are too many; the limit is %d", param_count,
                      MAX_PARAMS);
  if (param_count > 0)
    dvt_gccjit_need(layer, where, params, "the array of parameter types");
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, param_count + 1);
  types[0] = dvt_gccjit_unqualified(result);
  if (types[0] != layer->void_type)
    need_complete(layer, where, types[0]);
  for (size_t i = 0; i < param_count; i++) {
    dvt_gccjit_need(layer, where, params[i], "a parameter's type");
    gcc_jit_type *bare = dvt_gccjit_unqualified(params[i]);
    need_complete(layer, where, bare);
    /* A parameter keeps its alignment, but a jump could not assign a const one. */
    types[i + 1] = gcc_jit_compatible_types(params[i], bare) ? params[i] : bare;
  }
  dvt_gccjit_signature *signature = dvt_gccjit_signature_of(layer, types, (uint32_t)param_count);
  dvt_gccjit_finish(layer, where, &guard);
  return signature;
}

gcc_jit_type *dvt_gccjit_signature_pointer_type(const dvt_gccjit_signature *signature)
{
  return signature ? signature->pointer_type : NULL;
}

static void need_declaration(const dvt_gccjit *layer,
                             const struct dvt_gccjit_declaration *declaration)
{
  need_signature(layer, declaration->where, declaration->signature);
  dvt_gccjit_need(layer, declaration->where, declaration->name, "the function's name");
  if (!*declaration->name)
    dvt_gccjit_misuse(layer, declaration->where, "the function's name is empty");
}

static void claim_export(dvt_gccjit *layer, gcc_jit_location *where, const char *name)
{
  if (!dvt_gccjit_claim(layer, dvt_symbol_label(layer->scratch, name, DVT_GCCJIT_ABI)))
    dvt_gccjit_misuse(layer, where, "%s is already exported; give this one another name", name);
}

dvt_gccjit_function *dvt_gccjit_function_new(dvt_gccjit *layer, gcc_jit_location *where,
                                             enum gcc_jit_function_kind kind,
                                             const dvt_gccjit_signature *signature,
                                             const char *name, const char *const *param_names)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_declaration declaration = {.where = where,
                                               .kind = kind,
                                               .signature = signature,
                                               .name = name,
                                               .param_names = param_names};
  need_declaration(layer, &declaration);
  if (kind == GCC_JIT_FUNCTION_EXPORTED)
    claim_export(layer, where, name);
  else if (kind != GCC_JIT_FUNCTION_INTERNAL && kind != GCC_JIT_FUNCTION_IMPORTED)
    dvt_gccjit_misuse(layer, where,
                      "%s must be exported, internal or imported; to inline it, make it with "
                      "dvt_gccjit_function_new_member",
                      name);
  dvt_gccjit_function *function = dvt_gccjit_function_make(layer, &declaration);
  dvt_gccjit_finish(layer, where, &guard);
  return function;
}

static void need_same_result(const dvt_gccjit *layer, gcc_jit_location *where,
                             const struct dvt_gccjit_frame *frame, const char *callee,
                             const dvt_gccjit_signature *signature)
{
  if (!accepts(frame->result, signature->result))
    dvt_gccjit_misuse(
        layer, where,
        "%s returns %s, but its caller returns %s; make an ordinary call and convert the result",
        callee, name_of(signature->result), name_of(frame->result));
}

dvt_gccjit_function *dvt_gccjit_function_new_member(dvt_gccjit_function *host,
                                                    gcc_jit_location *where,
                                                    const dvt_gccjit_signature *signature,
                                                    const char *name,
                                                    const char *const *param_names)
{
  DVT_GCCJIT_ENTER(host ? host->layer : NULL, NULL);
  struct dvt_gccjit_declaration declaration = {
      .where = where, .signature = signature, .name = name, .param_names = param_names};
  need_declaration(host->layer, &declaration);
  need_body(host, where);
  need_same_result(host->layer, where, host->frame, name, signature);
  dvt_gccjit_function *function =
      dvt_gccjit_member_make(host->layer, host->frame, &declaration, NULL);
  dvt_gccjit_finish(host->layer, where, &guard);
  return function;
}

dvt_gccjit_function *dvt_gccjit_function_from_result(dvt_gccjit *layer, gcc_jit_location *where,
                                                     const dvt_gccjit_signature *signature,
                                                     gcc_jit_result *result, const char *name)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_declaration declaration = {
      .where = where, .signature = signature, .name = name};
  need_declaration(layer, &declaration);
  dvt_gccjit_need(layer, where, result, "the gcc_jit_result");
  void *code =
      gcc_jit_result_get_code(result, dvt_symbol_label(layer->scratch, name, DVT_GCCJIT_ABI));
  if (!code)
    dvt_gccjit_misuse(layer, where, "that compilation exported no function %s through this layer",
                      name);
  dvt_gccjit_function *function = dvt_gccjit_loaded_make(layer, &declaration, code);
  dvt_gccjit_finish(layer, where, &guard);
  return function;
}

gcc_jit_function *dvt_gccjit_function_body(dvt_gccjit_function *function)
{
  DVT_GCCJIT_ENTER(function ? function->layer : NULL, NULL);
  need_body(function, NULL);
  dvt_guard_end(&guard);
  return function->frame->jit;
}

gcc_jit_block *dvt_gccjit_function_block(dvt_gccjit_function *function)
{
  return dvt_gccjit_function_body(function) ? function->start : NULL;
}

gcc_jit_lvalue *dvt_gccjit_function_param(dvt_gccjit_function *function, size_t index)
{
  DVT_GCCJIT_ENTER(function ? function->layer : NULL, NULL);
  need_body(function, NULL);
  if (index >= function->signature->param_count)
    dvt_gccjit_misuse(function->layer, NULL, "%s has no parameter %zu: it has %u, counted from 0",
                      function->name, index, function->signature->param_count);
  dvt_guard_end(&guard);
  return function->params[index];
}

gcc_jit_rvalue *dvt_gccjit_function_address(dvt_gccjit_function *function)
{
  DVT_GCCJIT_ENTER(function ? function->layer : NULL, NULL);
  need_code(function->layer, NULL, function);
  dvt_guard_end(&guard);
  return function->address;
}

const char *dvt_gccjit_function_symbol(dvt_gccjit_function *function)
{
  return function ? function->symbol : NULL;
}

static gcc_jit_rvalue *call_and_keep(const struct dvt_gccjit_site *site,
                                     const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                                     gcc_jit_rvalue *const *arguments)
{
  gcc_jit_lvalue *result = NULL;
  if (signature->result != site->layer->void_type)
    result = dvt_gccjit_new_local(site, signature->result, "_result");
  dvt_gccjit_emit_call(site, signature, code, arguments, result);
  return result ? dvt_gccjit_read(result) : NULL;
}

static void fill_entry(dvt_gccjit *layer, gcc_jit_location *where, gcc_jit_function *entry,
                       const dvt_gccjit_function *function)
{
  const dvt_gccjit_signature *signature = function->signature;
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(entry, NULL), where};
  gcc_jit_rvalue **arguments = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, signature->param_count);
  for (uint32_t i = 0; i < signature->param_count; i++)
    arguments[i] = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(entry, (int)i));
  gcc_jit_rvalue *result = call_and_keep(&site, signature, function->code, arguments);
  if (result)
    gcc_jit_block_end_with_return(site.block, where, result);
  else
    gcc_jit_block_end_with_void_return(site.block, where);
}

gcc_jit_function *dvt_gccjit_entry_new(dvt_gccjit *layer, gcc_jit_location *where,
                                       enum gcc_jit_function_kind kind,
                                       dvt_gccjit_function *function, const char *name)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  need_function(layer, where, function);
  need_code(layer, where, function);
  dvt_gccjit_need(layer, where, name, "the entry's name");
  if (kind == GCC_JIT_FUNCTION_IMPORTED)
    dvt_gccjit_misuse(layer, where, "the entry %s is defined here, so it cannot be imported", name);
  const dvt_gccjit_signature *signature = function->signature;
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, signature->param_count);
  for (uint32_t i = 0; i < signature->param_count; i++)
    types[i] = dvt_gccjit_unqualified(signature->params[i]);
  gcc_jit_function *entry = dvt_gccjit_declare(
      layer, where, kind, name,
      (struct dvt_gccjit_prototype){
          .returns = signature->result, .count = signature->param_count, .types = types});
  if (entry)
    fill_entry(layer, where, entry, function);
  dvt_gccjit_finish(layer, where, &guard);
  return entry;
}

static struct dvt_gccjit_site site_at(dvt_gccjit *layer, gcc_jit_block *block,
                                      gcc_jit_location *where)
{
  dvt_gccjit_need(layer, where, block, "the block");
  if (gcc_jit_object_get_context(gcc_jit_block_as_object(block)) != layer->jit)
    dvt_gccjit_misuse(layer, where,
                      "the block is in another gcc_jit_context; use that context's layer");
  return (struct dvt_gccjit_site){layer, block, where};
}

static const struct dvt_gccjit_frame *need_frame(const struct dvt_gccjit_site *site)
{
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  if (!frame)
    dvt_gccjit_misuse(
        site->layer, site->where,
        "%s is a plain libgccjit function; make it with dvt_gccjit_function_new, or use "
        "dvt_gccjit_call and libgccjit's own return",
        gcc_jit_object_get_debug_string(
            gcc_jit_function_as_object(gcc_jit_block_get_function(site->block))));
  return frame;
}

static gcc_jit_rvalue *evaluate(const struct dvt_gccjit_site *site, gcc_jit_type *type,
                                gcc_jit_rvalue *value)
{
  gcc_jit_lvalue *local = dvt_gccjit_new_local(site, dvt_gccjit_unqualified(type), "_argument");
  dvt_gccjit_set(site, local, value);
  return dvt_gccjit_read(local);
}

static gcc_jit_rvalue **evaluate_arguments(const struct dvt_gccjit_site *site, const char *callee,
                                           const dvt_gccjit_signature *signature, size_t count,
                                           gcc_jit_rvalue *const *arguments)
{
  const dvt_gccjit *layer = site->layer;
  if (count != signature->param_count)
    dvt_gccjit_misuse(layer, site->where, "%s takes %u argument%s, but is given %zu", callee,
                      signature->param_count, signature->param_count == 1 ? "" : "s", count);
  if (count > 0)
    dvt_gccjit_need(layer, site->where, arguments, "the array of arguments");
  gcc_jit_rvalue **values = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, count);
  for (size_t i = 0; i < count; i++) {
    dvt_gccjit_need(layer, site->where, arguments[i], "an argument");
    gcc_jit_type *type = gcc_jit_rvalue_get_type(arguments[i]);
    if (!accepts(signature->params[i], type))
      dvt_gccjit_misuse(layer, site->where, "argument %zu of %s has type %s, but must have type %s",
                        i + 1, callee, name_of(type), name_of(signature->params[i]));
    values[i] = evaluate(site, signature->params[i], arguments[i]);
  }
  return values;
}

static gcc_jit_rvalue *evaluate_pointer(const struct dvt_gccjit_site *site,
                                        const dvt_gccjit_signature *signature,
                                        gcc_jit_rvalue *pointer)
{
  const dvt_gccjit *layer = site->layer;
  need_signature(layer, site->where, signature);
  dvt_gccjit_need(layer, site->where, pointer, "the pointer");
  gcc_jit_type *type = dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(pointer));
  if (type != signature->pointer_type && type != layer->address_type)
    dvt_gccjit_misuse(layer, site->where,
                      "the pointer has type %s, but must have type %s or void *", name_of(type),
                      name_of(signature->pointer_type));
  return evaluate(site, type, pointer);
}

static void jump(const struct dvt_gccjit_site *site, const dvt_gccjit_function *callee,
                 gcc_jit_rvalue *const *values)
{
  uint32_t count = callee->signature->param_count;
  struct dvt_gccjit_move *moves = DVT_ARRAY(site->layer->scratch, struct dvt_gccjit_move, count);
  for (uint32_t i = 0; i < count; i++)
    moves[i] = (struct dvt_gccjit_move){callee->params[i], values[i], DVT_GCCJIT_ELSEWHERE};
  dvt_gccjit_assign(site, moves, count);
  gcc_jit_block_end_with_jump(site->block, site->where, callee->start);
}

bool dvt_gccjit_tail_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                          dvt_gccjit_function *callee, size_t count,
                          gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  const struct dvt_gccjit_frame *frame = need_frame(&site);
  need_function(layer, where, callee);
  need_same_result(layer, where, frame, callee->name, callee->signature);
  gcc_jit_rvalue **values =
      evaluate_arguments(&site, callee->name, callee->signature, count, arguments);
  if (callee->frame == frame) {
    jump(&site, callee, values);
  } else {
    need_code(layer, where, callee);
    dvt_gccjit_emit_sibling(&site, callee->signature, callee->code, values);
  }
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

bool dvt_gccjit_tail_call_pointer(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                  const dvt_gccjit_signature *signature, gcc_jit_rvalue *pointer,
                                  size_t count, gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  const struct dvt_gccjit_frame *frame = need_frame(&site);
  gcc_jit_rvalue *code = evaluate_pointer(&site, signature, pointer);
  need_same_result(layer, where, frame, "the callee", signature);
  dvt_gccjit_emit_sibling(&site, signature, code,
                          evaluate_arguments(&site, "the callee", signature, count, arguments));
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

bool dvt_gccjit_return(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                       gcc_jit_rvalue *value)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  const struct dvt_gccjit_frame *frame = need_frame(&site);
  if (frame->result != layer->void_type)
    dvt_gccjit_need(layer, where, value, "the value to return");
  if (value && (frame->result == layer->void_type ||
                !accepts(frame->result, gcc_jit_rvalue_get_type(value))))
    dvt_gccjit_misuse(layer, where, "the value has type %s, but the function returns %s",
                      name_of(gcc_jit_rvalue_get_type(value)), name_of(frame->result));
  dvt_gccjit_emit_return(&site, value ? evaluate(&site, frame->result, value) : NULL);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

gcc_jit_rvalue *dvt_gccjit_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                dvt_gccjit_function *callee, size_t count,
                                gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  need_function(layer, where, callee);
  need_code(layer, where, callee);
  gcc_jit_rvalue *result =
      call_and_keep(&site, callee->signature, callee->code,
                    evaluate_arguments(&site, callee->name, callee->signature, count, arguments));
  dvt_gccjit_finish(layer, where, &guard);
  return result;
}

gcc_jit_rvalue *dvt_gccjit_call_pointer(dvt_gccjit *layer, gcc_jit_block *block,
                                        gcc_jit_location *where,
                                        const dvt_gccjit_signature *signature,
                                        gcc_jit_rvalue *pointer, size_t count,
                                        gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  gcc_jit_rvalue *code = evaluate_pointer(&site, signature, pointer);
  gcc_jit_rvalue *result = call_and_keep(
      &site, signature, code, evaluate_arguments(&site, "the callee", signature, count, arguments));
  dvt_gccjit_finish(layer, where, &guard);
  return result;
}

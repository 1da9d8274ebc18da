/* The layer's public functions that make and inspect layers, signatures and functions. */
#include "lowering/gccjit/layer/check.h"

#include "lowering/symbol.h"

#include <dlfcn.h>
#include <string.h>

enum { MAX_PARAMS = 1 << 24 };

static const uint64_t names_per_layer = 1000000000;

static void need_body(const dvt_gccjit_function *function, gcc_jit_location *where)
{
  if (!function->frame)
    dvt_gccjit_misuse(function->layer, where, "%s is defined elsewhere, so it has no body here",
                      function->name);
}

/* How many layers have been made, with no parent, over JIT's family of contexts. Each must give the
   assembler names of its own, though they know nothing of each other.

   libgccjit has no place for a client's data. But a family has one copy of each builtin function,
   and the alignment of a builtin's parameter can be set and read, and means nothing. Each holds one
   digit of the count, as a power of two. */
static uint32_t count_layer(gcc_jit_context *jit)
{
  enum { BASE = 32 };
  gcc_jit_function *holder = gcc_jit_context_get_builtin_function(jit, "__builtin___memcpy_chk");
  uint32_t count = 0, weight = 1;
  bool carry = true;
  for (size_t i = 0; holder && i < gcc_jit_function_get_param_count(holder); i++, weight *= BASE) {
    gcc_jit_lvalue *place = gcc_jit_param_as_lvalue(gcc_jit_function_get_param(holder, (int)i));
    unsigned alignment = gcc_jit_lvalue_get_alignment(place);
    unsigned digit = alignment ? (unsigned)__builtin_ctz(alignment) : 0;
    count += digit * weight;
    if (carry)
      gcc_jit_lvalue_set_alignment(place, 1U << (digit + 1) % BASE);
    carry &= digit == BASE - 1;
  }
  return count;
}

/* A context has no warnings, so this goes where libgccjit's own messages do; once in a process. */
static void warn_of_version(void)
{
  static bool has_warned;
  const char *caveat = dvt_gccjit_caveat(gcc_jit_version_major());
  if (caveat && !__atomic_test_and_set(&has_warned, __ATOMIC_RELAXED))
    fprintf(stderr, "dovetail: warning: %s\n", caveat);
}

static dvt_gccjit *open_layer(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit)
{
  if (dvt_gccjit_refusal()) {
    dvt_error(ctx, DVT_NOWHERE, "%s", dvt_gccjit_refusal());
    return NULL;
  }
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
  warn_of_version();
  dvt_gccjit *layer = dvt_gccjit_make(ctx, parent, jit);
  layer->is_public = true;
  if (!parent)
    layer->names_made = count_layer(jit) * names_per_layer;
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
  if (layer->parent) {
    dvt_gccjit **link = &layer->parent->first_child;
    while (*link != layer)
      link = &(*link)->next_sibling;
    *link = layer->next_sibling;
  }
  for (dvt_gccjit *child = layer->first_child; child; child = child->next_sibling)
    child->parent = NULL;
  dvt_arena_free(layer->scratch);
  dvt_arena_free(layer->arena);
}

static void need_complete(const dvt_gccjit *layer, gcc_jit_location *where, gcc_jit_type *type)
{
  if (type == layer->void_type)
    dvt_gccjit_misuse(layer, where, "a parameter cannot be void");
  if (!gcc_jit_context_new_field(layer->jit, where, type, "argument or result"))
    dvt_gccjit_misuse(layer, where, "%s has no size yet; set its fields first, or pass a pointer",
                      dvt_gccjit_type_name(type));
}

static dvt_gccjit_signature *new_signature(dvt_gccjit *layer, gcc_jit_location *where, bool is_c,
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
  dvt_gccjit_signature *signature =
      is_c ? dvt_gccjit_c_signature_of(layer, types, (uint32_t)param_count)
           : dvt_gccjit_signature_of(layer, types, (uint32_t)param_count);
  dvt_gccjit_finish(layer, where, &guard);
  return signature;
}

dvt_gccjit_signature *dvt_gccjit_signature_new(dvt_gccjit *layer, gcc_jit_location *where,
                                               gcc_jit_type *result, size_t param_count,
                                               gcc_jit_type *const *params)
{
  return new_signature(layer, where, false, result, param_count, params);
}

dvt_gccjit_signature *dvt_gccjit_signature_new_c(dvt_gccjit *layer, gcc_jit_location *where,
                                                 gcc_jit_type *result, size_t param_count,
                                                 gcc_jit_type *const *params)
{
  return new_signature(layer, where, true, result, param_count, params);
}

gcc_jit_type *dvt_gccjit_signature_pointer_type(const dvt_gccjit_signature *signature)
{
  return signature ? signature->pointer_type : NULL;
}

static void need_declaration(const dvt_gccjit *layer,
                             const struct dvt_gccjit_declaration *declaration)
{
  dvt_gccjit_need_signature(layer, declaration->where, declaration->signature);
  dvt_gccjit_need(layer, declaration->where, declaration->name, "the function's name");
  if (!*declaration->name)
    dvt_gccjit_misuse(layer, declaration->where, "the function's name is empty");
}

static void claim_export(dvt_gccjit *layer, gcc_jit_location *where, const char *name, bool is_c)
{
  if (!dvt_gccjit_claim_export(layer, name,
                               dvt_symbol_label(layer->scratch, name, is_c ? NULL : layer->abi)))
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
                                               .param_names = param_names,
                                               .is_filled_by_user = true};
  need_declaration(layer, &declaration);
  if (kind == GCC_JIT_FUNCTION_EXPORTED)
    claim_export(layer, where, name, signature->is_c);
  else if (kind != GCC_JIT_FUNCTION_INTERNAL && kind != GCC_JIT_FUNCTION_IMPORTED)
    dvt_gccjit_misuse(layer, where,
                      "%s must be exported, internal or imported; to inline it, make it with "
                      "dvt_gccjit_function_new_member",
                      name);
  dvt_gccjit_function *function = dvt_gccjit_function_make(layer, &declaration);
  dvt_gccjit_finish(layer, where, &guard);
  return function;
}

dvt_gccjit_function *dvt_gccjit_function_new_member(dvt_gccjit_function *host,
                                                    gcc_jit_location *where,
                                                    const dvt_gccjit_signature *signature,
                                                    const char *name,
                                                    const char *const *param_names)
{
  DVT_GCCJIT_ENTER(host ? host->layer : NULL, NULL);
  struct dvt_gccjit_declaration declaration = {.where = where,
                                               .signature = signature,
                                               .name = name,
                                               .param_names = param_names,
                                               .is_filled_by_user = true};
  need_declaration(host->layer, &declaration);
  need_body(host, where);
  dvt_gccjit_need_same_result(host->layer, where, host->frame, name, signature->result);
  dvt_gccjit_function *function =
      dvt_gccjit_member_make(host->layer, host->frame, &declaration, NULL);
  dvt_gccjit_finish(host->layer, where, &guard);
  return function;
}

/* A result's symbols are looked for in the C library too. libgccjit calls its own file fake.so. */
static bool is_in_other_library(const void *code)
{
  Dl_info details;
  return dladdr(code, &details) && !strstr(details.dli_fname, "/fake.so");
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
  void *code = gcc_jit_result_get_code(result, dvt_gccjit_symbol_of(layer, name, signature->is_c));
  if (!code || is_in_other_library(code))
    dvt_gccjit_misuse(layer, where, "that compilation exported no function %s %s", name,
                      signature->is_c ? "that keeps the C ABI" : "through this layer");
  dvt_gccjit_check_loaded(
      layer, &(struct dvt_gccjit_linked_name){where, name, signature->is_c, signature}, code);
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
  dvt_gccjit_need_code(function->layer, NULL, function);
  dvt_guard_end(&guard);
  return function->address;
}

const char *dvt_gccjit_function_symbol(dvt_gccjit_function *function)
{
  return function ? function->symbol : NULL;
}

/* PROTOTYPE has FUNCTION's types, or the ones that stand in for them. */
static gcc_jit_function *define_entry(dvt_gccjit *layer, gcc_jit_location *where,
                                      enum gcc_jit_function_kind kind, const char *name,
                                      struct dvt_gccjit_prototype prototype,
                                      const dvt_gccjit_function *function)
{
  const dvt_gccjit_signature *signature = function->signature;
  gcc_jit_function *entry = dvt_gccjit_declare(layer, where, kind, name, prototype);
  if (!entry)
    return NULL;
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(entry, NULL), where};
  gcc_jit_rvalue **arguments = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, signature->param_count);
  for (uint32_t i = 0; i < signature->param_count; i++)
    arguments[i] = dvt_gccjit_convert(layer, dvt_gccjit_param(&site, i), signature->params[i]);
  gcc_jit_rvalue *result = dvt_gccjit_call_and_keep(&site, signature, function->code, arguments);
  if (result)
    gcc_jit_block_end_with_return(site.block, where,
                                  dvt_gccjit_convert(layer, result, prototype.returns));
  else
    gcc_jit_block_end_with_void_return(site.block, where);
  return entry;
}

/* If libgccjit passes one of the types otherwise than C does, the export is for C, and the function
   that is returned is a second one, for libgccjit's own calls. */
static gcc_jit_function *define_entries(dvt_gccjit *layer, gcc_jit_location *where,
                                        enum gcc_jit_function_kind kind, const char *name,
                                        const dvt_gccjit_function *function)
{
  const dvt_gccjit_signature *signature = function->signature;
  struct dvt_gccjit_c_call for_c = dvt_gccjit_c_call_of(layer, signature);
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, for_c.count);
  bool differs = for_c.result != signature->result;
  for (uint32_t i = 0; i < for_c.count; i++) {
    types[i] = dvt_gccjit_unqualified(signature->params[i]);
    differs |= types[i] != for_c.types[i];
  }
  if (differs && kind == GCC_JIT_FUNCTION_EXPORTED) {
    define_entry(layer, where, kind, name,
                 (struct dvt_gccjit_prototype){
                     .returns = for_c.result, .count = for_c.count, .types = for_c.types},
                 function);
    kind = GCC_JIT_FUNCTION_INTERNAL;
    name = dvt_gccjit_fresh_name(layer, name);
  }
  return define_entry(layer, where, kind, name,
                      (struct dvt_gccjit_prototype){
                          .returns = signature->result, .count = for_c.count, .types = types},
                      function);
}

gcc_jit_function *dvt_gccjit_entry_new(dvt_gccjit *layer, gcc_jit_location *where,
                                       enum gcc_jit_function_kind kind,
                                       dvt_gccjit_function *function, const char *name)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  dvt_gccjit_need_function(layer, where, function);
  dvt_gccjit_need_code(layer, where, function);
  dvt_gccjit_need(layer, where, name, "the entry's name");
  if (kind == GCC_JIT_FUNCTION_IMPORTED)
    dvt_gccjit_misuse(layer, where, "the entry %s is defined here, so it cannot be imported", name);
  const dvt_gccjit_signature *signature = function->signature;
  if (kind == GCC_JIT_FUNCTION_EXPORTED) {
    claim_export(layer, where, name, true);
    dvt_gccjit_declare_name(layer, &(struct dvt_gccjit_linked_name){where, name, true, signature},
                            true);
  }
  gcc_jit_function *entry = define_entries(layer, where, kind, name, function);
  dvt_gccjit_finish(layer, where, &guard);
  return entry;
}

/* Building a module's items: structs, signatures, data and the heads of functions. */
#include "ir/build/build.h"
#include "ir/limits.h"
#include "ir/text/lexer.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "ir/verify/verify.h"

#include <inttypes.h>
#include <string.h>

bool dvt_build_fail(struct dvt_module *module, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  dvt_verror(module->ctx, module->where, format, arguments);
  va_end(arguments);
  module->spoilt = true;
  return false;
}

bool dvt_build_given(struct dvt_module *module, bool given, const char *what)
{
  if (!given && !dvt_context_error_count(module->ctx))
    return dvt_build_fail(module, "the builder needs %s here, but was given NULL", what);
  module->spoilt |= !given;
  return given;
}

bool dvt_build_owns(struct dvt_module *module, const struct dvt_module *owner, const char *what)
{
  return owner == module ||
         dvt_build_fail(module, "%s belongs to another %s; make one like it in the module %s", what,
                        owner->ctx == module->ctx ? "module" : "context", module->name);
}

bool dvt_build_type(struct dvt_module *module, const struct dvt_type **type)
{
  if (!dvt_build_given(module, *type, "a type"))
    return false;
  *type = dvt_type_formal(*type).type;
  return dvt_type_is_scalar(*type) || dvt_build_owns(module, (*type)->module, "this type");
}

static struct dvt_module *new_module(dvt_context *ctx, const char *name)
{
  struct dvt_module *module = DVT_NEW(ctx->arena, struct dvt_module);
  module->ctx = ctx;
  module->name = dvt_arena_string(ctx->arena, name ? name : "module");
  return module;
}

dvt_module *dvt_module_new(dvt_context *ctx, const char *name)
{
  if (!ctx)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  struct dvt_module *module = new_module(ctx, name);
  dvt_guard_end(&guard);
  return module;
}

static bool move_to(struct dvt_module *module, dvt_location where)
{
  const size_t length = where.file ? strlen(where.file) : 0;
  module->where = dvt_intern_location(module, where.file, length, where.line, where.column);
  return true;
}

static bool set_location(struct dvt_module *module, dvt_location where)
{
  DVT_RETURN_BUILT(module, bool, move_to(module, where));
}

void dvt_module_set_location(dvt_module *module, dvt_location where)
{
  if (module)
    set_location(module, where);
}

/* Enters OBJECT under a copy of NAME, and returns that; or NULL if the name is taken. */
static const char *enter(struct dvt_module *module, struct dvt_names *names, const char *noun,
                         const char *name, void *object)
{
  struct dvt_arena *arena = module->ctx->arena;
  name = dvt_arena_string(arena, name);
  struct dvt_name *entry = dvt_names_enter(arena, names, name, strlen(name));
  if (entry->object) {
    dvt_build_fail(module, "there is already a %s named %s; choose another name", noun, name);
    return NULL;
  }
  entry->object = object;
  module->verified = false;
  return name;
}

static bool check_bare_name(struct dvt_module *module, const char *noun, const char *name)
{
  return dvt_name_is_bare(name) ||
         dvt_build_fail(module,
                        "\"%s\" cannot name a %s; use only A-Z a-z 0-9 _ . $, and no digit first",
                        name, noun);
}

static bool check_list(struct dvt_module *module, size_t count, const dvt_type *const *types)
{
  if (count > DVT_MAX_TYPE_SIZE)
    return dvt_build_fail(module, "a list of %zu types is past the limit; check its length", count);
  return dvt_build_given(module, types || !count, "an array of types");
}

/* ---- Types ---- */

static const struct dvt_type *new_struct(struct dvt_module *module, const char *name, size_t count,
                                         const dvt_type *const *types)
{
  if (!dvt_build_given(module, name, "a struct's name") ||
      !check_bare_name(module, "struct", name) || !check_list(module, count, types))
    return NULL;
  if (dvt_type_named(name, strlen(name)) || strcmp(name, "...") == 0) {
    dvt_build_fail(module, "%s is built in; give the struct another name", name);
    return NULL;
  }
  struct dvt_field *fields = DVT_ARRAY(module->ctx->arena, struct dvt_field, count);
  for (size_t i = 0; i < count; i++) {
    fields[i].type = types[i];
    if (!dvt_build_type(module, &fields[i].type))
      return NULL;
  }
  struct dvt_type *type = DVT_NEW(module->ctx->arena, struct dvt_type);
  *type = (struct dvt_type){.kind = DVT_STRUCT, .count = (uint32_t)count, .where = module->where};
  if (!dvt_type_complete(module, type, fields))
    return NULL;
  type->name = enter(module, &module->struct_names, "struct", name, type);
  return type->name ? type : NULL;
}

const dvt_type *dvt_module_new_struct(dvt_module *module, const char *name, size_t count,
                                      const dvt_type *const *fields)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, const dvt_type *, new_struct(module, name, count, fields));
}

static const struct dvt_type *new_array(struct dvt_module *module, size_t count,
                                        const struct dvt_type *element)
{
  if (!dvt_build_type(module, &element))
    return NULL;
  struct dvt_type *type = DVT_NEW(module->ctx->arena, struct dvt_type);
  *type = (struct dvt_type){.kind = DVT_ARRAY_OF,
                            .name = "an array",
                            .count = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX,
                            .element = element,
                            .where = module->where};
  return dvt_type_complete(module, type, NULL) ? type : NULL;
}

const dvt_type *dvt_module_new_array(dvt_module *module, size_t count, const dvt_type *element)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, const dvt_type *, new_array(module, count, element));
}

/* ---- Signatures ---- */

struct signature_request {
  const char *name, *convention;
  size_t param_count, result_count;
  const dvt_type *const *params, *const *results;
  bool variadic;
};

static const struct dvt_formal *new_formals(struct dvt_module *module, size_t count,
                                            const dvt_type *const *types)
{
  if (!check_list(module, count, types))
    return NULL;
  struct dvt_formal *formals = DVT_ARRAY(module->ctx->arena, struct dvt_formal, count);
  for (size_t i = 0; i < count; i++) {
    const struct dvt_type *type = types[i];
    if (!dvt_build_type(module, &type))
      return NULL;
    formals[i] = dvt_type_formal(types[i]);
  }
  return formals;
}

static const struct dvt_signature *new_signature(struct dvt_module *module,
                                                 const struct signature_request *request)
{
  struct dvt_arena *arena = module->ctx->arena;
  struct dvt_signature *signature = DVT_NEW(arena, struct dvt_signature);
  *signature = (struct dvt_signature){
      .convention = request->convention ? dvt_arena_string(arena, request->convention) : "tail",
      .params = new_formals(module, request->param_count, request->params),
      .results = new_formals(module, request->result_count, request->results),
      .param_count = (uint32_t)request->param_count,
      .result_count = (uint32_t)request->result_count,
      .variadic = request->variadic,
      .where = module->where,
      .module = module};
  if (!signature->params || !signature->results || !dvt_verify_signature(module->ctx, signature))
    return NULL;
  if (!request->name)
    return signature;
  if (!check_bare_name(module, "signature", request->name))
    return NULL;
  signature->name = enter(module, &module->signature_names, "signature", request->name, signature);
  if (!signature->name)
    return NULL;
  DVT_PUSH(arena, module->signatures, signature);
  return signature;
}

static const struct dvt_signature *build_signature(struct dvt_module *module,
                                                   const struct signature_request *request)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, const dvt_signature *, new_signature(module, request));
}

const dvt_signature *dvt_module_new_signature(dvt_module *module, const char *name,
                                              const char *convention, size_t param_count,
                                              const dvt_type *const *params, size_t result_count,
                                              const dvt_type *const *results)
{
  return build_signature(module, &(struct signature_request){name, convention, param_count,
                                                             result_count, params, results, false});
}

const dvt_signature *dvt_module_new_variadic_signature(dvt_module *module, const char *name,
                                                       const char *convention, size_t param_count,
                                                       const dvt_type *const *params,
                                                       size_t result_count,
                                                       const dvt_type *const *results)
{
  return build_signature(module, &(struct signature_request){name, convention, param_count,
                                                             result_count, params, results, true});
}

void dvt_build_name_signature(struct dvt_module *module, const struct dvt_signature *signature)
{
  if (signature->name)
    return;
  struct dvt_arena *arena = module->ctx->arena;
  struct dvt_signature *own = (struct dvt_signature *)signature; /* const only to its users */
  own->name =
      dvt_names_claim(arena, &module->signature_names, "sig", module->signatures.count, own);
  DVT_PUSH(arena, module->signatures, signature);
}

/* ---- Globals ---- */

static bool define_global(struct dvt_module *module, struct dvt_global *global, const char *name,
                          enum dvt_linkage linkage)
{
  if (!dvt_build_given(module, name, "a name"))
    return false;
  if (!*name)
    return dvt_build_fail(module, "a global's name is empty; give it one");
  if ((unsigned)linkage > DVT_LINKAGE_EXTERN)
    return dvt_build_fail(module, "%d is not a linkage; use one of DVT_LINKAGE_*", (int)linkage);
  global->linkage = linkage;
  global->where = module->where;
  global->name = enter(module, &module->global_names, "function or data", name, global);
  return global->name;
}

static struct dvt_function *new_function(struct dvt_module *module, const char *name,
                                         enum dvt_linkage linkage,
                                         const struct dvt_signature *signature)
{
  if (!dvt_build_given(module, signature, "a signature") ||
      !dvt_build_owns(module, signature->module, "this signature"))
    return NULL;
  struct dvt_function *function = DVT_NEW(module->ctx->arena, struct dvt_function);
  function->global = (struct dvt_global){.is_function = true, .index = module->functions.count};
  function->module = module;
  function->signature = signature;
  for (uint32_t i = 0; linkage != DVT_LINKAGE_EXTERN && i < signature->param_count; i++)
    dvt_build_local(function, signature->params[i].type, NULL);
  if (!define_global(module, &function->global, name, linkage))
    return NULL;
  DVT_PUSH(module->ctx->arena, module->functions, function);
  return function;
}

dvt_function *dvt_module_new_function(dvt_module *module, const char *name,
                                      enum dvt_linkage linkage, const dvt_signature *signature)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, dvt_function *, new_function(module, name, linkage, signature));
}

static struct dvt_data *new_data(struct dvt_module *module, const char *name,
                                 enum dvt_linkage linkage, bool is_const, size_t alignment)
{
  if (alignment && !dvt_verify_alignment(module->ctx, module->where, alignment))
    return NULL;
  struct dvt_data *data = DVT_NEW(module->ctx->arena, struct dvt_data);
  data->global.index = module->data.count;
  data->module = module;
  data->is_const = is_const;
  /* The alignment of extern data is for its definition to say. */
  data->align =
      alignment && linkage != DVT_LINKAGE_EXTERN ? (uint32_t)alignment : DVT_DEFAULT_ALIGNMENT;
  if (!define_global(module, &data->global, name, linkage))
    return NULL;
  DVT_PUSH(module->ctx->arena, module->data, data);
  return data;
}

dvt_data *dvt_module_new_data(dvt_module *module, const char *name, enum dvt_linkage linkage,
                              bool is_const, size_t alignment)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, dvt_data *, new_data(module, name, linkage, is_const, alignment));
}

static bool add_datum(struct dvt_data *data, struct dvt_datum datum)
{
  struct dvt_module *module = data->module;
  struct dvt_arena *arena = module->ctx->arena;
  if (data->global.linkage == DVT_LINKAGE_EXTERN)
    return dvt_build_fail(module, "%s is extern, so it has no contents; export it instead",
                          dvt_spell_name(arena, '@', data->global.name));
  if (datum.length > DVT_MAX_DATA_SIZE)
    return dvt_build_fail(module, "%s is larger than the limit of %d MiB; allocate it at run time",
                          dvt_spell_name(arena, '@', data->global.name), DVT_MAX_DATA_SIZE >> 20);
  if (datum.kind == DVT_DATUM_BYTES) {
    char *bytes = DVT_ARRAY(arena, char, datum.length + 1);
    datum.bytes = datum.length ? memcpy(bytes, datum.bytes, datum.length) : bytes;
  }
  DVT_PUSH(arena, data->items, datum);
  module->verified = false;
  return true;
}

static bool add_value(struct dvt_data *data, const struct dvt_type *type,
                      const struct dvt_value *value, int64_t addend)
{
  struct dvt_module *module = data->module;
  if (!dvt_build_type(module, &type) || !dvt_build_given(module, value, "a value") ||
      !dvt_build_owns(module, value->module, "this value"))
    return false;
  if (value->function)
    return dvt_build_fail(module, "data cannot hold a local; use a literal or a global's address");
  if (addend && value->operand.kind != DVT_OPERAND_GLOBAL)
    return dvt_build_fail(module, "only a global's address can have an offset; use an integer");
  if (addend < INT32_MIN || addend > INT32_MAX)
    return dvt_build_fail(module, "the offset %" PRId64 " does not fit 32 bits; add it at run time",
                          addend);
  struct dvt_datum datum = {.kind = DVT_DATUM_SCALAR, .addend = addend};
  return dvt_build_operand_as(value, type, &datum.scalar) && add_datum(data, datum);
}

bool dvt_data_add_value(dvt_data *data, const dvt_type *type, dvt_value *value)
{
  if (!data)
    return value && dvt_build_given(value->module, false, "some data");
  DVT_RETURN_BUILT(data->module, bool, add_value(data, type, value, 0));
}

bool dvt_data_add_address(dvt_data *data, dvt_value *address, int64_t offset)
{
  if (!data)
    return address && dvt_build_given(address->module, false, "some data");
  DVT_RETURN_BUILT(data->module, bool,
                   add_value(data, &dvt_scalar_types[DVT_PTR], address, offset));
}

bool dvt_data_add_bytes(dvt_data *data, size_t count, const char *bytes)
{
  if (!data || !dvt_build_given(data->module, bytes || !count, "an array of bytes"))
    return false;
  const struct dvt_datum datum = {.kind = DVT_DATUM_BYTES, .bytes = bytes, .length = count};
  DVT_RETURN_BUILT(data->module, bool, add_datum(data, datum));
}

bool dvt_data_add_zeros(dvt_data *data, size_t count)
{
  if (!data)
    return false;
  const struct dvt_datum datum = {.kind = DVT_DATUM_ZERO, .length = count};
  DVT_RETURN_BUILT(data->module, bool, add_datum(data, datum));
}

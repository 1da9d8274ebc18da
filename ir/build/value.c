/* Building what instructions refer to: literals, addresses, locals and blocks. A value is a handle
   on an operand, and any number of handles may stand for one local. */
#include "ir/build/build.h"
#include "ir/text/lexer.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "ir/verify/verify.h"

#include <inttypes.h>
#include <string.h>

struct dvt_scope {
  struct dvt_names locals, labels;
};

struct dvt_value *dvt_build_value(struct dvt_module *module, struct dvt_value value)
{
  value.module = module;
  return dvt_arena_copy(module->ctx->arena, &value, 1, sizeof value);
}

static struct dvt_value *new_value(struct dvt_module *module, struct dvt_operand operand)
{
  DVT_RETURN_BUILT(module, dvt_value *,
                   dvt_build_value(module, (struct dvt_value){.operand = operand}));
}

/* ---- Literals and addresses ---- */

static struct dvt_value *copy_literal(struct dvt_module *module, const struct dvt_literal *literal)
{
  return dvt_build_value(module,
                         (struct dvt_value){.operand.kind = DVT_OPERAND_CONSTANT,
                                            .literal = dvt_arena_copy(module->ctx->arena, literal,
                                                                      1, sizeof *literal)});
}

static struct dvt_value *new_literal(struct dvt_module *module, struct dvt_literal literal)
{
  if (!module)
    return NULL;
  DVT_RETURN_BUILT(module, dvt_value *, copy_literal(module, &literal));
}

dvt_value *dvt_module_int(dvt_module *module, int64_t value)
{
  return new_literal(module, dvt_literal_from_int(value));
}

dvt_value *dvt_module_float(dvt_module *module, double value)
{
  return new_literal(module, dvt_literal_from_double(value));
}

bool dvt_build_operand_as(const struct dvt_value *value, const struct dvt_type *type,
                          struct dvt_operand *operand)
{
  struct dvt_module *module = value->module;
  *operand = value->operand;
  operand->type = type;
  if (value->literal)
    return dvt_literal_encode(module->ctx, module->where, value->literal, type, &operand->bits);
  return value->operand.type == type ||
         dvt_build_fail(module, "%s has type %s, not %s; convert it first",
                        dvt_spell_operand(module->ctx->arena, &value->operand),
                        value->operand.type->name, type->name);
}

static struct dvt_value *with_type(const struct dvt_value *value, const struct dvt_type *type)
{
  struct dvt_value typed = {.function = value->function};
  if (!dvt_build_type(value->module, &type) || !dvt_build_operand_as(value, type, &typed.operand))
    return NULL;
  return dvt_build_value(value->module, typed);
}

dvt_value *dvt_value_with_type(dvt_value *literal, const dvt_type *type)
{
  if (!literal)
    return NULL;
  DVT_RETURN_BUILT(literal->module, dvt_value *, with_type(literal, type));
}

static struct dvt_value *from_bits(struct dvt_module *module, const struct dvt_type *type,
                                   uint64_t bits)
{
  if (!dvt_build_type(module, &type))
    return NULL;
  if (!dvt_type_is_scalar(type) || (type->kind == DVT_PTR && bits)) {
    dvt_build_fail(module, "a literal is an integer, a float or the ptr 0; use one of those");
    return NULL;
  }
  bits &= UINT64_MAX >> (64 - dvt_type_bits(type));
  return new_value(module,
                   (struct dvt_operand){.kind = DVT_OPERAND_CONSTANT, .type = type, .bits = bits});
}

dvt_value *dvt_module_bits(dvt_module *module, const dvt_type *type, uint64_t bits)
{
  return module ? from_bits(module, type, bits) : NULL;
}

static struct dvt_value *address_of(struct dvt_module *module, const struct dvt_global *global)
{
  return new_value(module, (struct dvt_operand){.kind = DVT_OPERAND_GLOBAL,
                                                .type = &dvt_scalar_types[DVT_PTR],
                                                .global = global});
}

dvt_value *dvt_data_address(dvt_data *data)
{
  return data ? address_of(data->module, &data->global) : NULL;
}

dvt_value *dvt_function_address(dvt_function *function)
{
  return function ? address_of(function->module, &function->global) : NULL;
}

const dvt_type *dvt_value_type(const dvt_value *value)
{
  return value ? value->operand.type : NULL;
}

/* ---- Locals and blocks ---- */

static struct dvt_arena *arena_of(const struct dvt_function *function)
{
  return function->module->ctx->arena;
}

/* A parsed function has no index of its names until the builder wants one. */
static struct dvt_scope *scope_of(struct dvt_function *function)
{
  if (function->scope)
    return function->scope;
  struct dvt_arena *arena = arena_of(function);
  struct dvt_scope *scope = DVT_NEW(arena, struct dvt_scope);
  for (uint32_t i = 0; i < function->locals.count; i++) {
    struct dvt_local *local = function->locals.items[i];
    dvt_names_claim(arena, &scope->locals, local->name, i, local);
  }
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    struct dvt_block *block = function->blocks.items[i];
    if (block->name)
      dvt_names_claim(arena, &scope->labels, block->name, i, block);
  }
  return function->scope = scope;
}

static char *numbered(struct dvt_arena *arena, const char *prefix, uint32_t number)
{
  char name[24];
  (void)snprintf(name, sizeof name, "%s%" PRIu32, prefix, number);
  return dvt_arena_string(arena, name);
}

static struct dvt_value *handle_on(struct dvt_function *function, struct dvt_local *local)
{
  const struct dvt_operand operand = {
      .kind = DVT_OPERAND_LOCAL, .type = local->type, .local = local};
  return dvt_build_value(function->module,
                         (struct dvt_value){.function = function, .operand = operand});
}

static void name_local(struct dvt_function *function, struct dvt_local *local, const char *hint)
{
  struct dvt_arena *arena = arena_of(function);
  struct dvt_names *names = &scope_of(function)->locals;
  const bool is_param = local->index < function->signature->param_count;
  hint = hint && *hint ? dvt_arena_string(arena, hint)
                       : numbered(arena, is_param ? "p" : "t", local->index);
  if (local->name)
    dvt_names_enter(arena, names, local->name, strlen(local->name))->object = NULL;
  local->name = dvt_names_claim(arena, names, hint, local->index, local);
}

struct dvt_value *dvt_build_local(struct dvt_function *function, const struct dvt_type *type,
                                  const char *name)
{
  struct dvt_local *local = DVT_NEW(arena_of(function), struct dvt_local);
  *local = (struct dvt_local){.type = type, .index = function->locals.count};
  name_local(function, local, name);
  DVT_PUSH(arena_of(function), function->locals, local);
  function->module->verified = false;
  return handle_on(function, local);
}

static bool has_body(struct dvt_function *function)
{
  return function->global.linkage != DVT_LINKAGE_EXTERN ||
         dvt_build_fail(function->module, "%s is extern, so it has no body; export it instead",
                        dvt_spell_name(arena_of(function), '@', function->global.name));
}

static struct dvt_value *new_local(struct dvt_function *function, const struct dvt_type *type,
                                   const char *name)
{
  struct dvt_module *module = function->module;
  if (!has_body(function) || !dvt_build_type(module, &type) ||
      !dvt_verify_value_type(module->ctx, module->where, type))
    return NULL;
  return dvt_build_local(function, type, name);
}

dvt_value *dvt_function_new_local(dvt_function *function, const dvt_type *type, const char *name)
{
  if (!function)
    return NULL;
  DVT_RETURN_BUILT(function->module, dvt_value *, new_local(function, type, name));
}

static struct dvt_value *param(struct dvt_function *function, size_t index, const char *name)
{
  if (!has_body(function))
    return NULL;
  if (index >= function->signature->param_count) {
    dvt_build_fail(function->module, "%s has no parameter %zu; it has %" PRIu32 ", counted from 0",
                   dvt_spell_name(arena_of(function), '@', function->global.name), index,
                   function->signature->param_count);
    return NULL;
  }
  if (name)
    name_local(function, function->locals.items[index], name);
  return handle_on(function, function->locals.items[index]);
}

dvt_value *dvt_function_param(dvt_function *function, size_t index, const char *name)
{
  if (!function)
    return NULL;
  DVT_RETURN_BUILT(function->module, dvt_value *, param(function, index, name));
}

static struct dvt_value *rename_local(struct dvt_value *local, const char *name)
{
  if (!local->function) {
    dvt_build_fail(local->module, "only a local can be named; copy the value to one first");
    return NULL;
  }
  name_local(local->function, local->operand.local, name);
  return local;
}

dvt_value *dvt_value_set_name(dvt_value *local, const char *name)
{
  if (!local)
    return NULL;
  DVT_RETURN_BUILT(local->module, dvt_value *, rename_local(local, name));
}

/* A label cannot be quoted, so whatever a bare name may not have becomes '_'. */
static const char *make_bare(struct dvt_arena *arena, const char *hint)
{
  char *name =
      dvt_is_digit(*hint) ? dvt_arena_printf(arena, "_%s", hint) : dvt_arena_string(arena, hint);
  for (char *next = name; *(next += dvt_name_span(next));)
    *next = '_';
  return name;
}

static struct dvt_block *new_block(struct dvt_function *function, const char *hint)
{
  if (!has_body(function))
    return NULL;
  struct dvt_arena *arena = arena_of(function);
  struct dvt_block *block = DVT_NEW(arena, struct dvt_block);
  *block = (struct dvt_block){
      .function = function, .index = function->blocks.count, .where = function->module->where};
  const bool is_named = hint && *hint;
  if (is_named || block->index)
    block->name =
        dvt_names_claim(arena, &scope_of(function)->labels,
                        is_named ? make_bare(arena, hint) : numbered(arena, "block", block->index),
                        block->index, block);
  DVT_PUSH(arena, function->blocks, block);
  function->module->verified = false;
  return block;
}

dvt_block *dvt_function_new_block(dvt_function *function, const char *name)
{
  if (!function)
    return NULL;
  DVT_RETURN_BUILT(function->module, dvt_block *, new_block(function, name));
}

static const struct dvt_scope *index_names(struct dvt_function *function)
{
  DVT_RETURN_BUILT(function->module, const struct dvt_scope *, scope_of(function));
}

static struct dvt_value *new_handle(struct dvt_function *function, struct dvt_local *local)
{
  DVT_RETURN_BUILT(function->module, dvt_value *, handle_on(function, local));
}

dvt_value *dvt_function_find_local(dvt_function *function, const char *name)
{
  const struct dvt_scope *scope = function && name ? index_names(function) : NULL;
  struct dvt_local *local = scope ? dvt_names_find(&scope->locals, name, strlen(name)) : NULL;
  return local ? new_handle(function, local) : NULL;
}

dvt_block *dvt_function_find_block(dvt_function *function, const char *name)
{
  const struct dvt_scope *scope = function && name ? index_names(function) : NULL;
  return scope ? dvt_names_find(&scope->labels, name, strlen(name)) : NULL;
}

/* Types, laid out once for every data model, and what the public interface asks of them. */
#include "ir/type.h"

#include "ir/limits.h"

#include <string.h>

#define SCALAR(KIND, NAME, wide, narrow, packed)                                                   \
  {                                                                                                \
    .kind = (KIND), .name = (NAME), .size = {wide, narrow, narrow},                                \
    .align = {wide, narrow, packed}, .leaves = 1, .shape = &dvt_scalar_types[KIND]                 \
  }

const struct dvt_type dvt_scalar_types[DVT_PTR + 1] = {
    SCALAR(DVT_I8, "i8", 1, 1, 1),   SCALAR(DVT_I16, "i16", 2, 2, 2),
    SCALAR(DVT_I32, "i32", 4, 4, 4), SCALAR(DVT_I64, "i64", 8, 8, 4),
    SCALAR(DVT_F32, "f32", 4, 4, 4), SCALAR(DVT_F64, "f64", 8, 8, 4),
    SCALAR(DVT_PTR, "ptr", 8, 4, 4)};

/* `signed i8` and `signed i16` in the public interface. A module holds the plain type and a flag.
 */
static const struct dvt_type signed_types[] = {SCALAR(DVT_I8, "i8", 1, 1, 1),
                                               SCALAR(DVT_I16, "i16", 2, 2, 2)};

static uint64_t round_up(uint64_t size, uint32_t align)
{
  return (size + align - 1) / align * align;
}

static uint64_t lay_out_struct(struct dvt_type *type, struct dvt_field *fields, int model)
{
  uint64_t size = 0;
  type->align[model] = 1;
  for (uint32_t i = 0; i < type->count; i++) {
    const struct dvt_type *field = fields[i].type;
    size = round_up(size, field->align[model]);
    fields[i].offset[model] = (uint32_t)size;
    size += field->size[model];
    if (field->align[model] > type->align[model])
      type->align[model] = field->align[model];
  }
  return round_up(size, type->align[model]);
}

static uint64_t lay_out_array(struct dvt_type *type, int model)
{
  type->align[model] = type->element->align[model];
  return (uint64_t)type->count * type->element->size[model];
}

/* Types of one structure share a shape, so comparing them never has to walk them. */
static const struct dvt_type *find_shape(struct dvt_module *module, const struct dvt_type *type)
{
  struct dvt_arena *arena = module->ctx->arena;
  const size_t members = type->kind == DVT_STRUCT ? type->count : 1;
  uintptr_t *key = DVT_ARRAY(arena, uintptr_t, members + 1);
  for (size_t i = 0; i < members; i++)
    key[i] = (uintptr_t)dvt_type_member(type, i)->shape;
  key[members] = type->kind == DVT_STRUCT ? 0 : type->count;
  struct dvt_name *entry =
      dvt_names_enter(arena, &module->shapes, (const char *)key, (members + 1) * sizeof *key);
  if (!entry->object)
    entry->object = (struct dvt_type *)type;
  return entry->object;
}

bool dvt_type_complete(struct dvt_module *module, struct dvt_type *type, struct dvt_field *fields)
{
  const bool is_struct = type->kind == DVT_STRUCT;
  const char *noun = is_struct ? "struct" : "array";
  if (!type->count) {
    dvt_error(module->ctx, type->where, "this %s is empty; give it at least one %s", noun,
              is_struct ? "field" : "element");
    return false;
  }
  type->module = module;
  type->fields = fields;
  for (uint32_t i = 0; i < (is_struct ? type->count : 1); i++) {
    const struct dvt_type *member = dvt_type_member(type, i);
    type->leaves += is_struct ? member->leaves : member->leaves * type->count;
    if (member->depth >= type->depth)
      type->depth = member->depth + 1;
  }
  if (type->depth > DVT_MAX_TYPE_DEPTH) {
    dvt_error(module->ctx, type->where, "this %s nests deeper than the limit of %d; flatten it",
              noun, DVT_MAX_TYPE_DEPTH);
    return false;
  }
  for (int model = 0; model < DVT_MODEL_COUNT; model++) {
    const uint64_t size =
        is_struct ? lay_out_struct(type, fields, model) : lay_out_array(type, model);
    if (size > DVT_MAX_TYPE_SIZE) {
      dvt_error(module->ctx, type->where, "this %s is larger than the limit of %d MiB; split it",
                noun, DVT_MAX_TYPE_SIZE >> 20);
      return false;
    }
    type->size[model] = (uint32_t)size;
  }
  type->shape = find_shape(module, type);
  if (is_struct)
    DVT_PUSH(module->ctx->arena, module->structs, type);
  return true;
}

const struct dvt_type *dvt_type_stride(struct dvt_module *module, uint32_t size)
{
  struct dvt_type *type = DVT_NEW(module->ctx->arena, struct dvt_type);
  *type = (struct dvt_type){.kind = DVT_ARRAY_OF,
                            .name = "an array",
                            .leaves = size,
                            .count = size,
                            .element = &dvt_scalar_types[DVT_I8],
                            .module = module,
                            .shape = type,
                            .depth = 1};
  for (int model = 0; model < DVT_MODEL_COUNT; model++)
    type->size[model] = (uint32_t)lay_out_array(type, model);
  return type;
}

const struct dvt_type *dvt_type_named(const char *name, size_t length)
{
  if (length == 2)
    return memcmp(name, "i8", 2) == 0 ? &dvt_scalar_types[DVT_I8] : NULL;
  if (length != 3)
    return NULL;
  /* The first two letters leave one candidate. */
  const int narrowest = *name == 'f' ? DVT_F32 : DVT_I32;
  const int kind = *name == 'p' ? DVT_PTR : name[1] == '1' ? DVT_I16 : narrowest + (name[1] == '6');
  return memcmp(name, dvt_scalar_types[kind].name, 3) == 0 ? &dvt_scalar_types[kind] : NULL;
}

struct dvt_formal dvt_type_formal(const struct dvt_type *type)
{
  const struct dvt_type *plain = dvt_type_is_scalar(type) ? type->shape : type;
  return (struct dvt_formal){plain, plain != type};
}

static bool formals_agree(const struct dvt_formal *left, const struct dvt_formal *right,
                          uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (left[i].type != right[i].type || left[i].is_signed != right[i].is_signed)
      return false;
  return true;
}

bool dvt_signatures_agree(const struct dvt_signature *left, const struct dvt_signature *right)
{
  return left == right ||
         (strcmp(left->convention, right->convention) == 0 && left->variadic == right->variadic &&
          left->param_count == right->param_count && left->result_count == right->result_count &&
          formals_agree(left->params, right->params, left->param_count) &&
          formals_agree(left->results, right->results, left->result_count));
}

const dvt_type *dvt_type_scalar(enum dvt_type_kind kind)
{
  return (size_t)kind < DVT_LENGTH(dvt_scalar_types) ? &dvt_scalar_types[kind] : NULL;
}

const dvt_type *dvt_type_signed(enum dvt_type_kind kind)
{
  return (size_t)kind < DVT_LENGTH(signed_types) ? &signed_types[kind] : NULL;
}

enum dvt_type_kind dvt_type_get_kind(const dvt_type *type)
{
  return type ? type->kind : DVT_I8;
}

size_t dvt_type_size(const dvt_type *type, enum dvt_data_model model)
{
  return type && (size_t)model < DVT_MODEL_COUNT ? type->size[model] : 0;
}

size_t dvt_type_alignment(const dvt_type *type, enum dvt_data_model model)
{
  return type && (size_t)model < DVT_MODEL_COUNT ? type->align[model] : 0;
}

size_t dvt_type_member_count(const dvt_type *type)
{
  return type ? type->count : 0;
}

const dvt_type *dvt_type_member(const dvt_type *type, size_t index)
{
  if (!type || index >= type->count)
    return NULL;
  return type->kind == DVT_STRUCT ? type->fields[index].type : type->element;
}

size_t dvt_type_member_offset(const dvt_type *type, size_t index, enum dvt_data_model model)
{
  if (!type || index >= type->count || (size_t)model >= DVT_MODEL_COUNT)
    return 0;
  return type->kind == DVT_STRUCT ? type->fields[index].offset[model]
                                  : index * type->element->size[model];
}

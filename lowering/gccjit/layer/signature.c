/* The convention: which register or which part of the area carries each piece of each argument.

   It depends only on the structure of the types, so separate compilations agree. libgccjit tells
   little about a type: a struct's fields, but nothing of a union, and no size. Whatever cannot be
   taken apart travels whole, as a field of a struct that GCC lays out. */
#include "lowering/gccjit/layer/layer.h"

#include "support/align.h"

enum { MAX_NODES = 4 * DVT_GCCJIT_MAX_PIECES, VECTOR_BYTES = 16 };

struct scalar {
  enum gcc_jit_types type;
  enum dvt_gccjit_class kind;
  uint32_t size;
};

/* gcc_jit_type_get_size reads GCC's options without its lock, and so may lie about `long`. */
static const struct scalar scalars[] = {
    {GCC_JIT_TYPE_UINT64_T, DVT_GCCJIT_INTEGER, 8},
    {GCC_JIT_TYPE_UINT32_T, DVT_GCCJIT_INTEGER, 4},
    {GCC_JIT_TYPE_UINT16_T, DVT_GCCJIT_INTEGER, 2},
    {GCC_JIT_TYPE_UINT8_T, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_DOUBLE, DVT_GCCJIT_DOUBLE, sizeof(double)},
    {GCC_JIT_TYPE_FLOAT, DVT_GCCJIT_FLOAT, sizeof(float)},
    {GCC_JIT_TYPE_INT64_T, DVT_GCCJIT_INTEGER, 8},
    {GCC_JIT_TYPE_INT32_T, DVT_GCCJIT_INTEGER, 4},
    {GCC_JIT_TYPE_INT16_T, DVT_GCCJIT_INTEGER, 2},
    {GCC_JIT_TYPE_INT8_T, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_BOOL, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_CHAR, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_SIGNED_CHAR, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_UNSIGNED_CHAR, DVT_GCCJIT_INTEGER, 1},
    {GCC_JIT_TYPE_SHORT, DVT_GCCJIT_INTEGER, sizeof(short)},
    {GCC_JIT_TYPE_UNSIGNED_SHORT, DVT_GCCJIT_INTEGER, sizeof(short)},
    {GCC_JIT_TYPE_INT, DVT_GCCJIT_INTEGER, sizeof(int)},
    {GCC_JIT_TYPE_UNSIGNED_INT, DVT_GCCJIT_INTEGER, sizeof(int)},
    {GCC_JIT_TYPE_LONG, DVT_GCCJIT_INTEGER, sizeof(long)},
    {GCC_JIT_TYPE_UNSIGNED_LONG, DVT_GCCJIT_INTEGER, sizeof(long)},
    {GCC_JIT_TYPE_LONG_LONG, DVT_GCCJIT_INTEGER, sizeof(long long)},
    {GCC_JIT_TYPE_UNSIGNED_LONG_LONG, DVT_GCCJIT_INTEGER, sizeof(long long)},
    {GCC_JIT_TYPE_SIZE_T, DVT_GCCJIT_INTEGER, sizeof(size_t)},
};

gcc_jit_type *dvt_gccjit_unqualified(gcc_jit_type *type)
{
  for (gcc_jit_type *inner; (inner = gcc_jit_type_unqualified(type)) != type;)
    type = inner;
  return type;
}

static struct scalar find_number(const dvt_gccjit *layer, const gcc_jit_type *type)
{
  for (size_t i = 0; i < DVT_LENGTH(scalars); i++)
    if (type == gcc_jit_context_get_type(layer->jit, scalars[i].type))
      return scalars[i];
  return (struct scalar){.kind = DVT_GCCJIT_WHOLE};
}

static struct scalar classify(const dvt_gccjit *layer, gcc_jit_type *type)
{
  gcc_jit_vector_type *vector = gcc_jit_type_dyncast_vector(type);
  if (vector) {
    gcc_jit_type *element = dvt_gccjit_unqualified(gcc_jit_vector_type_get_element_type(vector));
    size_t size = find_number(layer, element).size * gcc_jit_vector_type_get_num_units(vector);
    return (struct scalar){.kind = size == VECTOR_BYTES ? DVT_GCCJIT_VECTOR : DVT_GCCJIT_WHOLE,
                           .size = VECTOR_BYTES};
  }
  if (gcc_jit_type_is_pointer(type))
    return (struct scalar){.kind = DVT_GCCJIT_POINTER, .size = sizeof(void *)};
  return find_number(layer, type);
}

struct cutter {
  dvt_gccjit *layer;
  struct dvt_gccjit_piece pieces[DVT_GCCJIT_MAX_PIECES];
  gcc_jit_field *path[MAX_NODES];
  uint32_t count, nodes;
};

struct extent {
  uint32_t size, align;
};

static gcc_jit_type *type_of_field(const dvt_gccjit *layer, gcc_jit_type *whole,
                                   gcc_jit_field *field)
{
  gcc_jit_rvalue *nowhere = gcc_jit_context_null(layer->jit, gcc_jit_type_get_pointer(whole));
  return gcc_jit_rvalue_get_type(
      dvt_gccjit_read(gcc_jit_rvalue_dereference_field(nowhere, NULL, field)));
}

/* Adds TYPE's scalars, or returns false. MAX_NODES bounds the recursion. A qualified field stops
   it: a const one cannot be assigned, and an aligned one hides the struct's size. */
static bool cut(struct cutter *cutter, gcc_jit_type *type, uint32_t depth, struct extent *extent)
{
  if (++cutter->nodes > MAX_NODES || type != gcc_jit_type_unqualified(type))
    return false;
  gcc_jit_struct *structure = gcc_jit_type_is_struct(type);
  if (!structure) {
    struct scalar scalar = classify(cutter->layer, type);
    if (scalar.kind == DVT_GCCJIT_WHOLE || cutter->count == DVT_GCCJIT_MAX_PIECES)
      return false;
    cutter->pieces[cutter->count++] = (struct dvt_gccjit_piece){
        .kind = scalar.kind,
        .type = type,
        .path = dvt_arena_copy(cutter->layer->arena, cutter->path, depth, sizeof *cutter->path),
        .depth = depth,
    };
    *extent = (struct extent){scalar.size, scalar.size};
    return true;
  }

  *extent = (struct extent){0, 1};
  for (size_t i = 0; i < gcc_jit_struct_get_field_count(structure); i++) {
    gcc_jit_field *field = cutter->path[depth] = gcc_jit_struct_get_field(structure, i);
    uint32_t first = cutter->count;
    struct extent inner;
    if (!cut(cutter, type_of_field(cutter->layer, type, field), depth + 1, &inner))
      return false;
    uint32_t offset = dvt_round_up(extent->size, inner.align);
    for (uint32_t j = first; j < cutter->count; j++)
      cutter->pieces[j].offset += offset;
    extent->size = offset + inner.size;
    if (inner.align > extent->align)
      extent->align = inner.align;
  }
  extent->size = dvt_round_up(extent->size, extent->align);
  return true;
}

const struct dvt_gccjit_shape *dvt_gccjit_shape_of(dvt_gccjit *layer, gcc_jit_type *type)
{
  type = dvt_gccjit_unqualified(type);
  struct dvt_gccjit_shape *shape = dvt_gccjit_recall(&layer->shapes, &type, sizeof type);
  if (shape)
    return shape;
  struct cutter cutter = {.layer = layer};
  struct extent extent;
  if (!cut(&cutter, type, 0, &extent)) {
    cutter.pieces[0] = (struct dvt_gccjit_piece){.kind = DVT_GCCJIT_WHOLE, .type = type};
    cutter.count = 1;
    extent.size = UINT32_MAX;
  }
  shape = DVT_NEW(layer->arena, struct dvt_gccjit_shape);
  shape->pieces = dvt_arena_copy(layer->arena, cutter.pieces, cutter.count, sizeof *cutter.pieces);
  shape->count = cutter.count;
  shape->size = extent.size;
  dvt_gccjit_remember(layer->arena, &layer->shapes, &type, sizeof type, shape);
  return shape;
}

static void list_pieces(dvt_gccjit_signature *signature)
{
  dvt_gccjit *layer = signature->layer;
  size_t total = 0;
  for (uint32_t i = 0; i < signature->param_count; i++)
    total += dvt_gccjit_shape_of(layer, signature->params[i])->count;
  signature->pieces = DVT_ARRAY(layer->arena, struct dvt_gccjit_piece, total);
  for (uint32_t i = 0; i < signature->param_count; i++) {
    const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, signature->params[i]);
    for (uint32_t j = 0; j < shape->count; j++) {
      struct dvt_gccjit_piece *piece = &signature->pieces[signature->piece_count++];
      *piece = shape->pieces[j];
      piece->param = i;
      piece->storage = DVT_GCCJIT_IN_FIELD;
    }
  }
}

static bool take_register(dvt_gccjit_signature *signature, struct dvt_gccjit_piece *piece,
                          bool general)
{
  uint32_t *used = general ? &signature->general_count : &signature->floating_count;
  if (*used == (general ? DVT_GCCJIT_GENERAL_REGISTERS : DVT_GCCJIT_FLOATING_REGISTERS))
    return false;
  piece->storage = general ? DVT_GCCJIT_IN_GENERAL : DVT_GCCJIT_IN_FLOATING;
  piece->index = (*used)++;
  return true;
}

static bool is_general(const struct dvt_gccjit_piece *piece)
{
  return piece->kind <= DVT_GCCJIT_POINTER;
}

/* Each piece first tries the registers of its own kind. Those left over try the other kind. */
static void place_pieces(dvt_gccjit_signature *signature)
{
  struct dvt_gccjit_piece *first = signature->pieces, *end = first + signature->piece_count;
  signature->floating_count = 1 + signature->result_in_memory;
  signature->word_count = signature->field_count = 1;
  for (struct dvt_gccjit_piece *piece = first; piece < end; piece++)
    if (piece->kind != DVT_GCCJIT_WHOLE)
      take_register(signature, piece, is_general(piece));
  for (struct dvt_gccjit_piece *piece = first; piece < end; piece++) {
    if (piece->storage != DVT_GCCJIT_IN_FIELD)
      continue;
    if (piece->kind >= DVT_GCCJIT_VECTOR) {
      piece->index = signature->field_count++;
    } else if (!take_register(signature, piece, !is_general(piece))) {
      piece->storage = DVT_GCCJIT_IN_WORD;
      piece->index = signature->word_count++;
    }
  }
}

static void make_code_type(dvt_gccjit_signature *signature)
{
  const dvt_gccjit *layer = signature->layer;
  gcc_jit_type **general = signature->registers, **floating = general + signature->general_count;
  uint32_t count = signature->general_count + signature->floating_count;
  for (uint32_t i = 0; i < count; i++)
    general[i] = i < signature->general_count ? layer->word_type : layer->double_type;
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    if (piece->storage == (is_general(piece) ? DVT_GCCJIT_IN_GENERAL : DVT_GCCJIT_IN_FLOATING))
      (is_general(piece) ? general : floating)[piece->index] = piece->type;
  }
  signature->returns = signature->result_in_memory ? layer->void_type : signature->result;
  signature->code_type = gcc_jit_context_new_function_ptr_type(layer->jit, NULL, signature->returns,
                                                               (int)count, general, false);
}

static gcc_jit_field *words_field(const dvt_gccjit *layer, uint32_t count)
{
  gcc_jit_type *words =
      gcc_jit_context_new_array_type(layer->jit, NULL, layer->word_type, (int)count);
  return gcc_jit_context_new_field(layer->jit, NULL, words, "words");
}

static void make_layout(dvt_gccjit_signature *signature)
{
  const dvt_gccjit *layer = signature->layer;
  if (signature->word_count == 1 && signature->field_count == 1)
    return;
  signature->fields = DVT_ARRAY(layer->arena, gcc_jit_field *, signature->field_count);
  signature->fields[0] = words_field(layer, signature->word_count);
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    /* An area is aligned to a word, whatever is put in it. */
    if (piece->storage == DVT_GCCJIT_IN_FIELD)
      signature->fields[piece->index] = gcc_jit_context_new_field(
          layer->jit, NULL, gcc_jit_type_get_aligned(piece->type, sizeof(uint64_t)),
          dvt_arena_printf(layer->scratch, "_%u", piece->index));
  }
  signature->layout = gcc_jit_struct_as_type(gcc_jit_context_new_struct_type(
      layer->jit, NULL, "dvt_overflow", (int)signature->field_count, signature->fields));
  gcc_jit_field *either[] = {
      words_field(layer, DVT_GCCJIT_LEAST_AREA),
      gcc_jit_context_new_field(layer->jit, NULL, signature->layout, "overflow")};
  signature->room = gcc_jit_context_new_union_type(layer->jit, NULL, "dvt_area", 2, either);
}

static void make_far_params(dvt_gccjit_signature *signature)
{
  const dvt_gccjit *layer = signature->layer;
  if (signature->param_count <= DVT_GCCJIT_NEAR_PARAMS)
    return;
  uint32_t count = signature->param_count - DVT_GCCJIT_NEAR_PARAMS;
  gcc_jit_field **fields = DVT_ARRAY(layer->scratch, gcc_jit_field *, count);
  for (uint32_t i = DVT_GCCJIT_NEAR_PARAMS; i < signature->param_count; i++)
    fields[i - DVT_GCCJIT_NEAR_PARAMS] = gcc_jit_context_new_field(
        layer->jit, NULL, signature->params[i], dvt_arena_printf(layer->scratch, "param%u", i));
  signature->far_params =
      gcc_jit_context_new_struct_type(layer->jit, NULL, "dvt_far_params", (int)count, fields);
}

/* What messages about a pointer show: "dvt_function: int (int, double)". */
static const char *describe(const dvt_gccjit_signature *signature)
{
  enum { SHOWN = 12 };
  struct dvt_text text = {.arena = signature->layer->scratch};
  dvt_text_printf(&text, "dvt_function: %s (",
                  gcc_jit_object_get_debug_string(gcc_jit_type_as_object(signature->result)));
  for (uint32_t i = 0; i < signature->param_count && i < SHOWN; i++)
    dvt_text_printf(&text, "%s%s", i ? ", " : "",
                    gcc_jit_object_get_debug_string(gcc_jit_type_as_object(signature->params[i])));
  dvt_text_add(&text, signature->param_count > SHOWN ? ", and more)" : ")");
  return dvt_text_string(&text);
}

dvt_gccjit_signature *dvt_gccjit_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                              uint32_t param_count)
{
  size_t key_size = ((size_t)param_count + 1) * sizeof *types;
  for (const dvt_gccjit *owner = layer; owner; owner = owner->parent) {
    dvt_gccjit_signature *known = dvt_gccjit_recall(&owner->signatures, types, key_size);
    if (known)
      return known;
  }
  dvt_gccjit_signature *signature = DVT_NEW(layer->arena, dvt_gccjit_signature);
  signature->layer = layer;
  signature->result = types[0];
  signature->params = dvt_arena_copy(layer->arena, types + 1, param_count, sizeof *types);
  signature->param_count = param_count;
  if (types[0] != layer->void_type) {
    uint32_t size = dvt_gccjit_shape_of(layer, types[0])->size;
    signature->result_in_memory = size == 0 || size > DVT_GCCJIT_REGISTER_RESULT;
  }
  list_pieces(signature);
  place_pieces(signature);
  make_code_type(signature);
  make_layout(signature);
  make_far_params(signature);
  signature->pointer_type = gcc_jit_type_get_pointer(gcc_jit_struct_as_type(
      gcc_jit_context_new_opaque_struct(layer->jit, NULL, describe(signature))));
  dvt_gccjit_remember(layer->arena, &layer->signatures, types, key_size, signature);
  return signature;
}

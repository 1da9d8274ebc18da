/* What the layer knows of libgccjit's types: their sizes, which are alike, and the scalars that a
   struct is made of (scalar replacement of aggregates).

   libgccjit tells little about a type: a struct's fields, but nothing of a union. What it says of a
   size, and so of whether two integer types are compatible, depends on options that it sets only
   when it first compiles: until then it takes `long` for four bytes. So sizes come from the host's
   C compiler. Whatever cannot be taken apart stays whole, and GCC lays it out. */
#include "lowering/gccjit/layer/layer.h"

#include "support/align.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_NODES = 4 * DVT_GCCJIT_MAX_PIECES, VECTOR_BYTES = 16 };

/* Numbers of one family and size are alike. */
enum family { UNSIGNED, SIGNED, PLAIN_CHAR, BOOLEAN, REAL, LONG_REAL };

struct scalar {
  enum gcc_jit_types type;
  enum dvt_gccjit_class kind;
  uint32_t size;
  enum family family;
};

static const struct scalar scalars[] = {
    {GCC_JIT_TYPE_UINT64_T, DVT_GCCJIT_INTEGER, 8, UNSIGNED},
    {GCC_JIT_TYPE_UINT32_T, DVT_GCCJIT_INTEGER, 4, UNSIGNED},
    {GCC_JIT_TYPE_UINT16_T, DVT_GCCJIT_INTEGER, 2, UNSIGNED},
    {GCC_JIT_TYPE_UINT8_T, DVT_GCCJIT_INTEGER, 1, UNSIGNED},
    {GCC_JIT_TYPE_DOUBLE, DVT_GCCJIT_DOUBLE, sizeof(double), REAL},
    {GCC_JIT_TYPE_FLOAT, DVT_GCCJIT_FLOAT, sizeof(float), REAL},
    {GCC_JIT_TYPE_INT64_T, DVT_GCCJIT_INTEGER, 8, SIGNED},
    {GCC_JIT_TYPE_INT32_T, DVT_GCCJIT_INTEGER, 4, SIGNED},
    {GCC_JIT_TYPE_INT16_T, DVT_GCCJIT_INTEGER, 2, SIGNED},
    {GCC_JIT_TYPE_INT8_T, DVT_GCCJIT_INTEGER, 1, SIGNED},
    {GCC_JIT_TYPE_BOOL, DVT_GCCJIT_INTEGER, 1, BOOLEAN},
    {GCC_JIT_TYPE_CHAR, DVT_GCCJIT_INTEGER, 1, PLAIN_CHAR},
    {GCC_JIT_TYPE_SIGNED_CHAR, DVT_GCCJIT_INTEGER, 1, SIGNED},
    {GCC_JIT_TYPE_UNSIGNED_CHAR, DVT_GCCJIT_INTEGER, 1, UNSIGNED},
    {GCC_JIT_TYPE_SHORT, DVT_GCCJIT_INTEGER, sizeof(short), SIGNED},
    {GCC_JIT_TYPE_UNSIGNED_SHORT, DVT_GCCJIT_INTEGER, sizeof(short), UNSIGNED},
    {GCC_JIT_TYPE_INT, DVT_GCCJIT_INTEGER, sizeof(int), SIGNED},
    {GCC_JIT_TYPE_UNSIGNED_INT, DVT_GCCJIT_INTEGER, sizeof(int), UNSIGNED},
    {GCC_JIT_TYPE_LONG, DVT_GCCJIT_INTEGER, sizeof(long), SIGNED},
    {GCC_JIT_TYPE_UNSIGNED_LONG, DVT_GCCJIT_INTEGER, sizeof(long), UNSIGNED},
    {GCC_JIT_TYPE_LONG_LONG, DVT_GCCJIT_INTEGER, sizeof(long long), SIGNED},
    {GCC_JIT_TYPE_UNSIGNED_LONG_LONG, DVT_GCCJIT_INTEGER, sizeof(long long), UNSIGNED},
    {GCC_JIT_TYPE_SIZE_T, DVT_GCCJIT_INTEGER, sizeof(size_t), UNSIGNED},
    {GCC_JIT_TYPE_LONG_DOUBLE, DVT_GCCJIT_WHOLE, sizeof(long double), LONG_REAL},
#ifdef __SIZEOF_INT128__ /* elsewhere, even asking for these makes the context fail to compile */
    {GCC_JIT_TYPE_INT128_T, DVT_GCCJIT_WHOLE, 16, SIGNED},
    {GCC_JIT_TYPE_UINT128_T, DVT_GCCJIT_WHOLE, 16, UNSIGNED},
#endif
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
    bool fits = layer->host->has_vectors && size == VECTOR_BYTES &&
                find_number(layer, element).kind != DVT_GCCJIT_WHOLE;
    return (struct scalar){.kind = fits ? DVT_GCCJIT_VECTOR : DVT_GCCJIT_WHOLE,
                           .size = VECTOR_BYTES};
  }
  if (gcc_jit_type_is_pointer(type))
    return (struct scalar){.kind = DVT_GCCJIT_POINTER, .size = sizeof(void *)};
  return find_number(layer, type);
}

uint32_t dvt_gccjit_number_size(const dvt_gccjit *layer, gcc_jit_type *type)
{
  return find_number(layer, dvt_gccjit_unqualified(type)).size;
}

/* libgccjit says that plain char is signed, but whether it compiles it so depends on the version
   and the host. That matters only where a callee relies on how its caller extended it. */
static enum family family_of(const dvt_gccjit *layer, struct scalar number)
{
  return number.family == PLAIN_CHAR && !layer->host->extends_narrow ? SIGNED : number.family;
}

bool dvt_gccjit_is_signed(const dvt_gccjit *layer, gcc_jit_type *type)
{
  return find_number(layer, dvt_gccjit_unqualified(type)).family == SIGNED;
}

/* Only its text tells. */
bool dvt_gccjit_is_variadic(gcc_jit_type *pointer)
{
  static const char ending[] = "...)";
  const char *text = dvt_gccjit_type_name(dvt_gccjit_unqualified(pointer));
  size_t length = strlen(text);
  return length >= strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

static bool accepts_function(const dvt_gccjit *layer, gcc_jit_type *place, gcc_jit_type *value)
{
  gcc_jit_function_type *wanted = gcc_jit_type_dyncast_function_ptr_type(place);
  gcc_jit_function_type *given = gcc_jit_type_dyncast_function_ptr_type(value);
  size_t count = gcc_jit_function_type_get_param_count(wanted);
  if (!given || gcc_jit_function_type_get_param_count(given) != count ||
      dvt_gccjit_is_variadic(place) != dvt_gccjit_is_variadic(value))
    return false;
  for (size_t i = 0; i < count; i++)
    if (!dvt_gccjit_accepts(layer, gcc_jit_function_type_get_param_type(given, i),
                            gcc_jit_function_type_get_param_type(wanted, i)))
      return false;
  return dvt_gccjit_accepts(layer, gcc_jit_function_type_get_return_type(wanted),
                            gcc_jit_function_type_get_return_type(given));
}

/* This recurses over types that the user has built one call at a time, and never into a struct. */
bool dvt_gccjit_accepts(const dvt_gccjit *layer, gcc_jit_type *place, gcc_jit_type *value)
{
  place = dvt_gccjit_unqualified(place);
  value = dvt_gccjit_unqualified(value);
  if (place == value)
    return true;
  gcc_jit_vector_type *wanted = gcc_jit_type_dyncast_vector(place);
  gcc_jit_vector_type *given = gcc_jit_type_dyncast_vector(value);
  if (wanted || given)
    return wanted && given &&
           gcc_jit_vector_type_get_num_units(wanted) == gcc_jit_vector_type_get_num_units(given) &&
           dvt_gccjit_accepts(layer, gcc_jit_vector_type_get_element_type(wanted),
                              gcc_jit_vector_type_get_element_type(given));
  gcc_jit_type *pointee = gcc_jit_type_is_pointer(place);
  if (pointee) {
    if (!gcc_jit_type_is_pointer(value))
      return false;
    if (gcc_jit_type_dyncast_function_ptr_type(place))
      return accepts_function(layer, place, value);
    return pointee == layer->void_type ||
           dvt_gccjit_accepts(layer, pointee, gcc_jit_type_is_pointer(value));
  }
  gcc_jit_type *element = gcc_jit_type_dyncast_array(place);
  if (element)
    return gcc_jit_type_dyncast_array(value) && gcc_jit_compatible_types(place, value) &&
           dvt_gccjit_accepts(layer, element, gcc_jit_type_dyncast_array(value));
  struct scalar first = find_number(layer, place), second = find_number(layer, value);
  return first.size > 0 && first.size == second.size &&
         family_of(layer, first) == family_of(layer, second);
}

struct cutter {
  dvt_gccjit *layer;
  struct dvt_gccjit_piece pieces[DVT_GCCJIT_MAX_PIECES];
  gcc_jit_field *path[MAX_NODES];
  uint32_t count, nodes;
  bool has_bit_fields;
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

/* 0 unless FIELD is a bit-field, which libgccjit tells only by showing it as "name:width". */
static uint32_t width_of(gcc_jit_field *field)
{
  const char *colon = strrchr(gcc_jit_object_get_debug_string(gcc_jit_field_as_object(field)), ':');
  return colon ? (uint32_t)strtoul(colon + 1, NULL, 10) : 0;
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
        .size = scalar.size,
    };
    *extent = (struct extent){scalar.size, scalar.size};
    return true;
  }

  *extent = (struct extent){0, 1};
  for (size_t i = 0; i < gcc_jit_struct_get_field_count(structure); i++) {
    gcc_jit_field *field = cutter->path[depth] = gcc_jit_struct_get_field(structure, i);
    cutter->has_bit_fields |= width_of(field) > 0;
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

/* Proxies. Where a bit-field fills a narrower integer than its type, as `int c : 16` may, a C
   compiler gives the field that narrower type, and libgccjit does not. If the field is then
   misaligned, GCC for x86-64 passes the struct in memory, where C passes it in registers. In its
   place the layer passes a struct of plain numbers that C passes in the same registers. */

/* A struct's true layout, in bits. */
struct packing {
  uint32_t end, align;
  uint64_t integer_bytes; /* a set of offsets */
  bool misleads_gcc;
};

/* TYPE has been cut, so it is a scalar or a struct of few. */
static struct packing pack(const dvt_gccjit *layer, gcc_jit_type *type)
{
  enum { BYTE = 8, SET_SIZE = 64 };
  gcc_jit_struct *structure = gcc_jit_type_is_struct(type);
  if (!structure) {
    struct scalar scalar = classify(layer, type);
    return (struct packing){BYTE * scalar.size, BYTE * scalar.size,
                            scalar.kind <= DVT_GCCJIT_POINTER, false};
  }
  struct packing whole = {.align = BYTE};
  for (size_t i = 0; i < gcc_jit_struct_get_field_count(structure); i++) {
    gcc_jit_field *field = gcc_jit_struct_get_field(structure, i);
    struct packing part = pack(layer, type_of_field(layer, type, field));
    uint32_t width = width_of(field), offset = dvt_round_up(whole.end, part.align);
    if (width > 0 && whole.end + width <= offset)
      offset = whole.end;
    bool fills_integer = width >= BYTE && (width & (width - 1)) == 0 && offset % width == 0;
    whole.misleads_gcc |= part.misleads_gcc || (fills_integer && offset % part.align != 0);
    if (offset / BYTE < SET_SIZE)
      whole.integer_bytes |= part.integer_bytes << offset / BYTE;
    whole.end = offset + (width > 0 ? width : part.end);
    if (part.align > whole.align)
      whole.align = part.align;
  }
  whole.end = dvt_round_up(whole.end, whole.align);
  return whole;
}

static gcc_jit_type *proxy_for(const dvt_gccjit *layer, gcc_jit_type *type)
{
  enum { BYTE = 8, WORD = 8, MOST_BYTES = 2 * WORD };
  struct packing packing = pack(layer, type);
  uint32_t size = packing.end / BYTE, unit = packing.align / BYTE;
  if (layer->host->struct_rule != DVT_GCCJIT_STRUCTS_BY_WORD || !packing.misleads_gcc ||
      size > MOST_BYTES)
    return NULL;
  gcc_jit_field *fields[MOST_BYTES];
  for (uint32_t i = 0; i < size / unit; i++) {
    bool is_integer = (packing.integer_bytes >> i * unit / WORD * WORD) & ((1U << WORD) - 1);
    gcc_jit_type *part = is_integer     ? gcc_jit_context_get_int_type(layer->jit, (int)unit, false)
                         : unit == WORD ? layer->double_type
                                        : gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_FLOAT);
    fields[i] = gcc_jit_context_new_field(layer->jit, NULL, part, "part");
  }
  return gcc_jit_struct_as_type(gcc_jit_context_new_struct_type(
      layer->jit, NULL, "dvt_as_c_passes_it", (int)(size / unit), fields));
}

gcc_jit_type *dvt_gccjit_c_type(dvt_gccjit *layer, gcc_jit_type *type)
{
  gcc_jit_type *proxy = gcc_jit_type_is_struct(dvt_gccjit_unqualified(type))
                            ? dvt_gccjit_shape_of(layer, type)->proxy
                            : NULL;
  return proxy ? proxy : dvt_gccjit_unqualified(type);
}

gcc_jit_rvalue *dvt_gccjit_convert(const dvt_gccjit *layer, gcc_jit_rvalue *value,
                                   gcc_jit_type *type)
{
  gcc_jit_type *own = value ? dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(value)) : NULL;
  type = dvt_gccjit_unqualified(type);
  return own && own != type && gcc_jit_type_is_struct(own) ? dvt_gccjit_bitcast(layer, value, type)
                                                           : value;
}

const struct dvt_gccjit_shape *dvt_gccjit_shape_of(dvt_gccjit *layer, gcc_jit_type *type)
{
  type = dvt_gccjit_unqualified(type);
  struct dvt_gccjit_shape *shape;
  for (const dvt_gccjit *owner = layer; owner; owner = owner->parent)
    if ((shape = dvt_gccjit_recall(&owner->shapes, &type, sizeof type)))
      return shape;
  struct cutter cutter = {.layer = layer};
  struct extent extent;
  if (!cut(&cutter, type, 0, &extent)) {
    cutter.pieces[0] = (struct dvt_gccjit_piece){.kind = DVT_GCCJIT_WHOLE, .type = type};
    cutter.count = 1;
    cutter.has_bit_fields = false;
    extent.size = UINT32_MAX;
  }
  shape = DVT_NEW(layer->arena, struct dvt_gccjit_shape);
  shape->pieces = dvt_arena_copy(layer->arena, cutter.pieces, cutter.count, sizeof *cutter.pieces);
  shape->count = cutter.count;
  shape->size = extent.size;
  shape->has_bit_fields = cutter.has_bit_fields;
  if (shape->has_bit_fields)
    shape->proxy = proxy_for(layer, type);
  dvt_gccjit_remember(layer->arena, &layer->shapes, &type, sizeof type, shape);
  return shape;
}

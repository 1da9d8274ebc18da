/* Signatures, and the layer's own convention: which register, or which part of the shuffle area,
   carries each piece of each argument. It depends only on the structure of the types, so separate
   compilations agree. */
#include "lowering/gccjit/layer/layer.h"

#include <string.h>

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
  const dvt_gccjit *layer = signature->layer;
  if (!general && signature->floating_count < layer->host->floating_registers)
    piece->index = signature->floating_count++;
  else if (!general || piece->size > sizeof(void *))
    return false;
  else if (signature->general_count < layer->host->general_registers)
    piece->index = signature->general_count++;
  else if (signature->pinned_count < layer->pinned_count)
    piece->index = signature->general_count + signature->pinned_count++;
  else
    return false;
  piece->storage = general ? DVT_GCCJIT_IN_GENERAL : DVT_GCCJIT_IN_FLOATING;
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
  dvt_gccjit *layer = signature->layer;
  gcc_jit_type **general = signature->registers, **floating = general + signature->general_count;
  uint32_t count = signature->general_count + signature->floating_count;
  for (uint32_t i = 0; i < count; i++)
    general[i] = i < signature->general_count ? layer->uintptr_type : layer->double_type;
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    if (piece->storage == (is_general(piece) ? DVT_GCCJIT_IN_GENERAL : DVT_GCCJIT_IN_FLOATING) &&
        !dvt_gccjit_is_pinned(signature, piece))
      (is_general(piece) ? general : floating)[piece->index] = piece->type;
  }
  signature->returns =
      signature->result_in_memory ? layer->void_type : dvt_gccjit_c_type(layer, signature->result);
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

const char *dvt_gccjit_signature_text(struct dvt_arena *arena,
                                      const dvt_gccjit_signature *signature)
{
  enum { SHOWN = 12 };
  struct dvt_text text = {.arena = arena};
  dvt_text_printf(&text, "%s (", dvt_gccjit_type_name(signature->result));
  for (uint32_t i = 0; i < signature->param_count && i < SHOWN; i++)
    dvt_text_printf(&text, "%s%s", i ? ", " : "", dvt_gccjit_type_name(signature->params[i]));
  dvt_text_add(&text, signature->param_count > SHOWN ? ", and more)" : ")");
  return dvt_text_string(&text);
}

/* A name for a type that travels whole, if it is a wide floating type; else NULL. */
static const char *wide_float_name(gcc_jit_type *type)
{
  const char *name = gcc_jit_object_get_debug_string(gcc_jit_type_as_object(type));
  const bool is_complex = strncmp(name, "complex ", strlen("complex ")) == 0 && !strchr(name, '[');
  return is_complex || strcmp(name, "long double") == 0 ? name : NULL;
}

/* Integers have no sign here, as in the IR, unless the host passes the two signs differently. */
static void add_structure(dvt_gccjit *layer, struct dvt_text *text, gcc_jit_type *type)
{
  static const char *const classes[] = {
      [DVT_GCCJIT_INTEGER] = "i",  [DVT_GCCJIT_POINTER] = "ptr",   [DVT_GCCJIT_FLOAT] = "f32",
      [DVT_GCCJIT_DOUBLE] = "f64", [DVT_GCCJIT_VECTOR] = "vector", [DVT_GCCJIT_WHOLE] = "other"};
  if (type == layer->void_type) {
    dvt_text_add(text, "void");
    return;
  }
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, type);
  dvt_text_add(text, shape->count == 1 ? "" : "{");
  for (uint32_t i = 0; i < shape->count; i++) {
    const struct dvt_gccjit_piece *piece = &shape->pieces[i];
    const char *name = piece->kind == DVT_GCCJIT_WHOLE ? wide_float_name(piece->type) : NULL;
    dvt_text_printf(text, "%s%s", i ? ", " : "", name ? name : classes[piece->kind]);
    if (piece->kind != DVT_GCCJIT_INTEGER)
      continue;
    dvt_text_printf(text, "%u", 8 * piece->size);
    if (layer->host->extends_narrow && piece->size < sizeof(int) &&
        dvt_gccjit_is_signed(layer, piece->type))
      dvt_text_add(text, " signed");
  }
  dvt_text_add(text, shape->count == 1 ? "" : "}");
}

const char *dvt_gccjit_signature_structure(dvt_gccjit *layer, const dvt_gccjit_signature *signature)
{
  struct dvt_text text = {.arena = layer->scratch};
  add_structure(layer, &text, signature->result);
  dvt_text_add(&text, " (");
  for (uint32_t i = 0; i < signature->param_count; i++) {
    dvt_text_add(&text, i ? ", " : "");
    add_structure(layer, &text, signature->params[i]);
  }
  dvt_text_add(&text, ")");
  return dvt_text_string(&text);
}

static bool returns_in_memory(dvt_gccjit *layer, gcc_jit_type *result)
{
  if (result == layer->void_type)
    return false;
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, result);
  if (shape->count == 0 || shape->pieces[0].kind == DVT_GCCJIT_WHOLE)
    return true;
  return shape->pieces[0].depth > 0 && shape->size > layer->host->struct_result;
}

static void apply_own_convention(dvt_gccjit_signature *signature)
{
  dvt_gccjit *layer = signature->layer;
  signature->result_in_memory = returns_in_memory(layer, signature->result);
  list_pieces(signature);
  place_pieces(signature);
  make_code_type(signature);
  make_layout(signature);
  make_far_params(signature);
  /* Messages about a pointer show this name. */
  const char *name = dvt_arena_printf(layer->scratch, "dvt_function: %s",
                                      dvt_gccjit_signature_text(layer->scratch, signature));
  signature->pointer_type = gcc_jit_type_get_pointer(
      gcc_jit_struct_as_type(gcc_jit_context_new_opaque_struct(layer->jit, NULL, name)));
}

static void apply_c_convention(dvt_gccjit_signature *signature)
{
  struct dvt_gccjit_c_call call = dvt_gccjit_c_call_of(signature->layer, signature);
  signature->returns = call.result;
  signature->pointer_type = signature->code_type =
      dvt_gccjit_c_pointer_type(signature->layer, &call);
}

struct dvt_gccjit_c_call dvt_gccjit_c_call_of(dvt_gccjit *layer,
                                              const dvt_gccjit_signature *signature)
{
  uint32_t count = signature->param_count;
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, count);
  for (uint32_t i = 0; i < count; i++)
    types[i] = dvt_gccjit_c_type(layer, signature->params[i]);
  return (struct dvt_gccjit_c_call){dvt_gccjit_c_type(layer, signature->result), count, count,
                                    false, types};
}

static dvt_gccjit_signature *intern(dvt_gccjit *layer, gcc_jit_type *const *types,
                                    uint32_t param_count, bool is_c)
{
  size_t key_size = ((size_t)param_count + 1) * sizeof *types;
  for (const dvt_gccjit *owner = layer; owner; owner = owner->parent) {
    dvt_gccjit_signature *known =
        dvt_gccjit_recall(is_c ? &owner->c_signatures : &owner->signatures, types, key_size);
    if (known)
      return known;
  }
  dvt_gccjit_signature *signature = DVT_NEW(layer->arena, dvt_gccjit_signature);
  signature->layer = layer;
  signature->result = types[0];
  signature->params = dvt_arena_copy(layer->arena, types + 1, param_count, sizeof *types);
  signature->param_count = param_count;
  signature->is_c = is_c;
  if (is_c)
    apply_c_convention(signature);
  else
    apply_own_convention(signature);
  dvt_gccjit_remember(layer->arena, is_c ? &layer->c_signatures : &layer->signatures, types,
                      key_size, signature);
  return signature;
}

dvt_gccjit_signature *dvt_gccjit_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                              uint32_t param_count)
{
  return intern(layer, types, param_count, false);
}

dvt_gccjit_signature *dvt_gccjit_c_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                                uint32_t param_count)
{
  return intern(layer, types, param_count, true);
}

/* Calls and returns in the layer's own convention. As GCC sees them, all arguments are in
   registers, so it never refuses a sibling call. What the registers cannot hold is put in the
   shuffle area, and the callee copies it out before it does anything else; so one area serves a
   whole chain of calls, ordinary ones included.

   A chain starts with no area. The tail call that finds the area missing or too small is for that
   once an ordinary call, to a "grower": a helper whose frame holds an area twice as large as the
   call needs. Areas are handed on and only grow, so the stack that they take is bounded by the
   largest call. */
#include "lowering/gccjit/layer/layer.h"

/* The unsigned integer type with as many bits as PIECE, which is not an integer. */
static gcc_jit_type *bits_type(const dvt_gccjit *layer, const struct dvt_gccjit_piece *piece)
{
  return piece->size == sizeof(uint64_t)
             ? layer->word_type
             : gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_UINT32_T);
}

/* PIECE's VALUE in a CARRIER: an unsigned integer, a double, or the piece's own type. */
static gcc_jit_rvalue *pack(const dvt_gccjit *layer, const struct dvt_gccjit_piece *piece,
                            gcc_jit_rvalue *value, gcc_jit_type *carrier)
{
  if (carrier == piece->type)
    return value;
  if (piece->kind != DVT_GCCJIT_INTEGER)
    value = dvt_gccjit_bitcast(layer, value, bits_type(layer, piece));
  if (carrier != layer->double_type)
    return dvt_gccjit_cast(layer, value, carrier);
  return dvt_gccjit_bitcast(layer, dvt_gccjit_cast(layer, value, layer->word_type), carrier);
}

static gcc_jit_rvalue *unpack(const dvt_gccjit *layer, const struct dvt_gccjit_piece *piece,
                              gcc_jit_rvalue *value)
{
  gcc_jit_type *carrier = gcc_jit_rvalue_get_type(value);
  if (carrier == piece->type)
    return value;
  if (carrier == layer->double_type)
    value = dvt_gccjit_bitcast(layer, value, layer->word_type);
  if (piece->kind == DVT_GCCJIT_INTEGER)
    return dvt_gccjit_cast(layer, value, piece->type);
  return dvt_gccjit_bitcast(layer, dvt_gccjit_cast(layer, value, bits_type(layer, piece)),
                            piece->type);
}

static struct dvt_gccjit_piece address_piece(const dvt_gccjit *layer)
{
  return (struct dvt_gccjit_piece){
      .kind = DVT_GCCJIT_POINTER, .type = layer->address_type, .size = sizeof(void *)};
}

static gcc_jit_rvalue *as_double(const dvt_gccjit *layer, gcc_jit_rvalue *address)
{
  struct dvt_gccjit_piece piece = address_piece(layer);
  return pack(layer, &piece, address, layer->double_type);
}

static gcc_jit_rvalue *as_address(const dvt_gccjit *layer, gcc_jit_rvalue *carrier)
{
  struct dvt_gccjit_piece piece = address_piece(layer);
  return unpack(layer, &piece, carrier);
}

static gcc_jit_lvalue *in_area(const dvt_gccjit *layer, const dvt_gccjit_signature *signature,
                               gcc_jit_rvalue *area, const struct dvt_gccjit_piece *piece)
{
  gcc_jit_lvalue *contents = dvt_gccjit_at(layer, area, signature->layout);
  if (piece->storage == DVT_GCCJIT_IN_FIELD)
    return gcc_jit_lvalue_access_field(contents, NULL, signature->fields[piece->index]);
  gcc_jit_lvalue *words = gcc_jit_lvalue_access_field(contents, NULL, signature->fields[0]);
  return gcc_jit_context_new_array_access(layer->jit, NULL, dvt_gccjit_read(words),
                                          dvt_gccjit_word(layer, piece->index));
}

static gcc_jit_lvalue *capacity_of(const dvt_gccjit *layer, gcc_jit_rvalue *area)
{
  return dvt_gccjit_at(layer, area, layer->word_type);
}

static gcc_jit_rvalue *size_of(const dvt_gccjit *layer, gcc_jit_type *type)
{
  return dvt_gccjit_cast(layer, dvt_gccjit_size_of(layer, type), layer->word_type);
}

static gcc_jit_rvalue *area_register(const dvt_gccjit *layer, const struct dvt_gccjit_frame *frame)
{
  return frame && frame->area ? frame->area : gcc_jit_context_zero(layer->jit, layer->double_type);
}

static gcc_jit_rvalue *area_address(const dvt_gccjit *layer, const struct dvt_gccjit_frame *frame)
{
  return as_address(layer, area_register(layer, frame));
}

static gcc_jit_lvalue *piece_in(gcc_jit_lvalue *whole, const struct dvt_gccjit_piece *piece)
{
  for (uint32_t i = 0; i < piece->depth; i++)
    whole = gcc_jit_lvalue_access_field(whole, NULL, piece->path[i]);
  return whole;
}

void dvt_gccjit_receive(const struct dvt_gccjit_site *site, const dvt_gccjit_function *function)
{
  const dvt_gccjit *layer = site->layer;
  const dvt_gccjit_signature *signature = function->signature;
  gcc_jit_lvalue *area = NULL;
  if (signature->layout) {
    area = dvt_gccjit_temporary(site, layer->address_type);
    dvt_gccjit_set(site, area, area_address(layer, function->frame));
  }
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    dvt_gccjit_cut_run(site, i);
    if (dvt_gccjit_is_direct(signature, piece))
      continue;
    gcc_jit_rvalue *value;
    if (piece->storage >= DVT_GCCJIT_IN_WORD)
      value = dvt_gccjit_read(in_area(layer, signature, dvt_gccjit_read(area), piece));
    else if (dvt_gccjit_is_pinned(signature, piece))
      value = dvt_gccjit_read(layer->pinned[piece->index - signature->general_count]);
    else
      value = dvt_gccjit_param(site, dvt_gccjit_register_of(signature, piece));
    if (piece->storage != DVT_GCCJIT_IN_FIELD)
      value = unpack(layer, piece, value);
    dvt_gccjit_set(site, piece_in(function->params[piece->param], piece), value);
  }
}

/* The registers of a call. There is room for one more, which a grower takes. */
struct outgoing {
  const dvt_gccjit_signature *signature;
  gcc_jit_rvalue *registers[DVT_GCCJIT_MAX_REGISTERS + 1];
  gcc_jit_rvalue *pinned[DVT_GCCJIT_MAX_PINNED];
};

static uint32_t register_count(const dvt_gccjit_signature *signature)
{
  return signature->general_count + signature->floating_count;
}

/* Stores what goes in AREA, which is NULL if nothing does, and works out the registers. */
static struct outgoing send(const struct dvt_gccjit_site *site,
                            const dvt_gccjit_signature *signature, gcc_jit_rvalue *const *arguments,
                            gcc_jit_rvalue *area, gcc_jit_rvalue *result_address)
{
  const dvt_gccjit *layer = site->layer;
  struct outgoing outgoing = {.signature = signature};
  gcc_jit_rvalue **floating = outgoing.registers + signature->general_count;
  floating[0] = area ? as_double(layer, area) : area_register(layer, dvt_gccjit_frame_at(site));
  if (signature->result_in_memory)
    floating[1] = result_address;
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    dvt_gccjit_cut_run(site, i);
    gcc_jit_rvalue *value = arguments[piece->param];
    for (uint32_t j = 0; j < piece->depth; j++)
      value = gcc_jit_rvalue_access_field(value, NULL, piece->path[j]);
    if (piece->storage >= DVT_GCCJIT_IN_WORD) {
      if (piece->storage == DVT_GCCJIT_IN_WORD)
        value = pack(layer, piece, value, layer->word_type);
      dvt_gccjit_set(site, in_area(layer, signature, area, piece), value);
    } else if (dvt_gccjit_is_pinned(signature, piece)) {
      outgoing.pinned[piece->index - signature->general_count] =
          pack(layer, piece, value, layer->uintptr_type);
    } else {
      uint32_t index = dvt_gccjit_register_of(signature, piece);
      outgoing.registers[index] = pack(layer, piece, value, signature->registers[index]);
    }
  }
  return outgoing;
}

/* The registers with which the site's function was entered. The pinned ones stay where they are. */
static struct outgoing forward(const struct dvt_gccjit_site *site,
                               const dvt_gccjit_signature *signature)
{
  struct outgoing outgoing = {.signature = signature};
  for (uint32_t i = 0; i < register_count(signature); i++)
    outgoing.registers[i] = dvt_gccjit_param(site, i);
  return outgoing;
}

static void set_pinned(const struct dvt_gccjit_site *site, const struct outgoing *outgoing)
{
  for (uint32_t i = 0; i < outgoing->signature->pinned_count && outgoing->pinned[i]; i++)
    dvt_gccjit_set(site, site->layer->pinned[i], outgoing->pinned[i]);
}

/* RETURNS may differ from the callee's type in name: GCC makes a sibling call only if both
   functions seem to return the same type. */
static gcc_jit_rvalue *call_of(const struct dvt_gccjit_site *site, struct outgoing *outgoing,
                               gcc_jit_rvalue *code, gcc_jit_type *returns)
{
  const dvt_gccjit *layer = site->layer;
  const dvt_gccjit_signature *signature = outgoing->signature;
  int count = (int)register_count(signature);
  gcc_jit_type *type = signature->code_type;
  if (returns != signature->returns)
    type = gcc_jit_context_new_function_ptr_type(layer->jit, NULL, returns, count,
                                                 (gcc_jit_type **)signature->registers, false);
  set_pinned(site, outgoing);
  return gcc_jit_context_new_call_through_ptr(
      layer->jit, site->where, dvt_gccjit_cast(layer, code, type), count, outgoing->registers);
}

static bool fits_any_area(const dvt_gccjit_signature *signature)
{
  return signature->field_count == 1 && signature->word_count <= DVT_GCCJIT_LEAST_AREA;
}

bool dvt_gccjit_may_outgrow(const struct dvt_gccjit_frame *frame,
                            const dvt_gccjit_signature *signature)
{
  if (!signature->layout)
    return false;
  const dvt_gccjit_signature *own = frame ? frame->signature : NULL;
  if (!own || !own->layout)
    return true;
  return signature != own && !fits_any_area(signature) &&
         (signature->field_count > 1 || signature->word_count > own->word_count);
}

/* The address of LOCAL, which will travel as a double. GCC must not take it for lost there. */
static gcc_jit_rvalue *exposed_address(const struct dvt_gccjit_site *site, gcc_jit_lvalue *local)
{
  gcc_jit_rvalue *address = gcc_jit_lvalue_get_address(local, NULL);
  dvt_gccjit_expose(site, address);
  return address;
}

void dvt_gccjit_emit_call(const struct dvt_gccjit_site *site, const dvt_gccjit_signature *signature,
                          gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments,
                          gcc_jit_lvalue *into)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  gcc_jit_rvalue *area = NULL, *result_address = NULL;
  if (dvt_gccjit_may_outgrow(frame, signature)) {
    area = exposed_address(site, dvt_gccjit_temporary(site, signature->room));
    gcc_jit_rvalue *size = size_of(layer, signature->room);
    dvt_gccjit_set(site, capacity_of(layer, area), size);
  } else if (signature->layout) {
    area = area_address(layer, frame);
  }
  if (signature->result_in_memory)
    result_address = as_double(layer, exposed_address(site, into));

  struct outgoing outgoing = send(site, signature, arguments, area, result_address);
  gcc_jit_rvalue *call;
  if (layer->pinned_count > 0 && !(frame && frame->signature)) {
    call = dvt_gccjit_enter_pinned(site, signature, code, outgoing.registers, outgoing.pinned);
  } else {
    call = call_of(site, &outgoing, code, signature->returns);
    /* libgccjit may reserve a register only at its first use, and until then GCC would trust the
       callee to preserve it. */
    for (uint32_t i = 0; i < layer->pinned_count; i++)
      dvt_gccjit_expose(site, dvt_gccjit_read(layer->pinned[i]));
  }
  if (signature->returns == layer->void_type)
    gcc_jit_block_add_eval(site->block, site->where, call);
  else
    dvt_gccjit_set(site, into, dvt_gccjit_convert(layer, call, signature->result));
}

gcc_jit_rvalue *dvt_gccjit_call_and_keep(const struct dvt_gccjit_site *site,
                                         const dvt_gccjit_signature *signature,
                                         gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments)
{
  if (signature->is_c) {
    struct dvt_gccjit_c_call call = dvt_gccjit_c_call_of(site->layer, signature);
    gcc_jit_rvalue *value = dvt_gccjit_c_call_value(site, &call, code, arguments);
    return dvt_gccjit_keep_result(site, dvt_gccjit_convert(site->layer, value, signature->result));
  }
  gcc_jit_lvalue *result = NULL;
  if (signature->result != site->layer->void_type)
    result = dvt_gccjit_new_local(site, signature->result, "_result");
  dvt_gccjit_emit_call(site, signature, code, arguments, result);
  return result ? dvt_gccjit_read(result) : NULL;
}

/* Goes on only if the frame has an area that holds CONTENTS, which may be NULL for a small one. */
static void require_area(struct dvt_gccjit_site *site, gcc_jit_type *contents,
                         gcc_jit_block *otherwise)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  gcc_jit_rvalue *area = area_address(layer, frame);
  if (!frame->signature || !frame->signature->layout)
    dvt_gccjit_require(site, area, GCC_JIT_COMPARISON_NE,
                       gcc_jit_context_null(layer->jit, layer->address_type), otherwise);
  if (contents) {
    gcc_jit_rvalue *capacity = dvt_gccjit_read(capacity_of(layer, area));
    dvt_gccjit_require(site, capacity, GCC_JIT_COMPARISON_GE, size_of(layer, contents), otherwise);
  }
}

/* Ends a block of a function that was entered as SIGNATURE says. It makes an area twice as large as
   ROOM, moves the function's arguments there, and makes an ordinary call to CODE with them. */
static void call_with_new_area(const struct dvt_gccjit_site *site,
                               const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                               gcc_jit_type *room)
{
  const dvt_gccjit *layer = site->layer;
  struct outgoing outgoing = forward(site, signature);
  gcc_jit_rvalue **area_in = &outgoing.registers[signature->general_count];
  gcc_jit_type *type = gcc_jit_context_new_array_type(layer->jit, NULL, room, 2);
  gcc_jit_rvalue *area = exposed_address(site, dvt_gccjit_new_local(site, type, "_area"));
  if (signature->layout) {
    gcc_jit_lvalue *old = dvt_gccjit_at(layer, as_address(layer, *area_in), signature->layout);
    dvt_gccjit_set(site, dvt_gccjit_at(layer, area, signature->layout), dvt_gccjit_read(old));
  }
  gcc_jit_rvalue *size = size_of(layer, type);
  dvt_gccjit_set(site, capacity_of(layer, area), size);
  *area_in = as_double(layer, area);
  gcc_jit_type *returns = gcc_jit_function_get_return_type(gcc_jit_block_get_function(site->block));
  dvt_gccjit_return_value(site, call_of(site, &outgoing, code, returns));
}

void dvt_gccjit_emit_gate(const struct dvt_gccjit_site *start, gcc_jit_rvalue *code,
                          gcc_jit_type *room)
{
  struct dvt_gccjit_site site = *start;
  struct dvt_gccjit_site grow = {site.layer, dvt_gccjit_new_block(&site), site.where};
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(&site);
  struct outgoing outgoing = forward(&site, frame->signature);
  require_area(&site, room, grow.block);
  dvt_gccjit_require_tail(&site, call_of(&site, &outgoing, code, dvt_gccjit_tail_type(&site)));
  call_with_new_area(&grow, frame->signature, code, room);
}

/* A grower takes SIGNATURE's registers and then the callee. The area is in a helper's frame, and
   not made by alloca in the caller's, because GCC 15 refuses a tail call beside alloca. */
static gcc_jit_rvalue *grower_of(dvt_gccjit *layer, const dvt_gccjit_signature *signature,
                                 gcc_jit_type *returns)
{
  const void *key[] = {signature, returns};
  gcc_jit_rvalue *grower = dvt_gccjit_recall(&layer->growers, key, sizeof key);
  if (grower)
    return grower;
  uint32_t count = register_count(signature);
  gcc_jit_type *types[DVT_GCCJIT_MAX_REGISTERS + 1];
  for (uint32_t i = 0; i < count; i++)
    types[i] = signature->registers[i];
  types[count] = layer->address_type;
  struct dvt_gccjit_site site = dvt_gccjit_open_helper(
      layer, "grow",
      (struct dvt_gccjit_prototype){.returns = returns, .count = count + 1, .types = types},
      &grower);
  call_with_new_area(&site, signature, dvt_gccjit_param(&site, count), signature->room);
  dvt_gccjit_remember(layer->arena, &layer->growers, key, sizeof key, grower);
  return grower;
}

/* The arguments wait in a local that is just large enough, until the grower has made an area. */
static void call_grower(const struct dvt_gccjit_site *site, const dvt_gccjit_signature *signature,
                        gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments)
{
  dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  gcc_jit_rvalue *staging = exposed_address(site, dvt_gccjit_temporary(site, signature->layout));
  struct outgoing outgoing = send(site, signature, arguments, staging, frame->result_address);
  uint32_t count = register_count(signature);
  outgoing.registers[count] = dvt_gccjit_cast(layer, code, layer->address_type);
  set_pinned(site, &outgoing);
  dvt_gccjit_return_value(
      site, gcc_jit_context_new_call_through_ptr(layer->jit, site->where,
                                                 grower_of(layer, signature, frame->returns),
                                                 (int)count + 1, outgoing.registers));
}

void dvt_gccjit_emit_sibling(const struct dvt_gccjit_site *start,
                             const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                             gcc_jit_rvalue *const *arguments)
{
  struct dvt_gccjit_site site = *start;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(&site);
  if (!frame->is_gated && dvt_gccjit_may_outgrow(frame, signature)) {
    struct dvt_gccjit_site grow = {site.layer, dvt_gccjit_new_block(&site), site.where};
    require_area(&site, fits_any_area(signature) ? NULL : signature->layout, grow.block);
    call_grower(&grow, signature, code, arguments);
  }
  struct outgoing outgoing =
      send(&site, signature, arguments, signature->layout ? area_address(site.layer, frame) : NULL,
           frame->result_address);
  dvt_gccjit_require_tail(&site, call_of(&site, &outgoing, code, dvt_gccjit_tail_type(&site)));
}

/* GCC would build the struct in the frame and copy it in vectors, and a load that spans several
   recent stores stalls. So each piece is stored by itself. */
static void store_result(const struct dvt_gccjit_site *site, const struct dvt_gccjit_frame *frame,
                         gcc_jit_rvalue *value)
{
  dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, frame->result);
  gcc_jit_lvalue *result =
      dvt_gccjit_at(layer, as_address(layer, frame->result_address), frame->result);
  value = dvt_gccjit_convert(layer, value, frame->result);
  if (shape->count < 2) {
    dvt_gccjit_set(site, result, value);
    return;
  }
  gcc_jit_lvalue *whole = dvt_gccjit_new_local(site, frame->result, "_result");
  dvt_gccjit_set(site, whole, value);
  for (uint32_t i = 0; i < shape->count; i++)
    dvt_gccjit_set(site, piece_in(result, &shape->pieces[i]),
                   dvt_gccjit_read(piece_in(whole, &shape->pieces[i])));
}

void dvt_gccjit_emit_return(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  if (frame->result_address)
    store_result(site, frame, value);
  if (frame->returns == layer->void_type)
    gcc_jit_block_end_with_void_return(site->block, site->where);
  else
    gcc_jit_block_end_with_return(site->block, site->where,
                                  dvt_gccjit_convert(layer, value, frame->returns));
}

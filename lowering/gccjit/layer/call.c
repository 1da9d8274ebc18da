/* Calls and returns. As GCC sees them, all arguments are in registers, so it never refuses a
   sibling call. What the registers cannot hold is put in the area, and the callee copies it out
   before it does anything else; so one area serves a whole chain of calls, ordinary ones included.

   A chain starts with no area. The tail call that finds it missing or too small makes one on the
   stack, half as large again as it needs, and is for that once an ordinary call. Areas are handed
   on and only grow, so the stack that they take is bounded by the largest call. */
#include "lowering/gccjit/layer/layer.h"

static gcc_jit_type *bits_of_float(const dvt_gccjit *layer)
{
  return gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_UINT32_T);
}

static gcc_jit_rvalue *to_word(const dvt_gccjit *layer, const struct dvt_gccjit_piece *piece,
                               gcc_jit_rvalue *value)
{
  if (piece->kind == DVT_GCCJIT_POINTER || piece->kind == DVT_GCCJIT_DOUBLE)
    return dvt_gccjit_bitcast(layer, value, layer->word_type);
  if (piece->kind == DVT_GCCJIT_FLOAT)
    value = dvt_gccjit_bitcast(layer, value, bits_of_float(layer));
  return dvt_gccjit_cast(layer, value, layer->word_type);
}

static gcc_jit_rvalue *from_word(const dvt_gccjit *layer, const struct dvt_gccjit_piece *piece,
                                 gcc_jit_rvalue *word)
{
  if (piece->kind == DVT_GCCJIT_INTEGER)
    return dvt_gccjit_cast(layer, word, piece->type);
  if (piece->kind == DVT_GCCJIT_FLOAT)
    word = dvt_gccjit_cast(layer, word, bits_of_float(layer));
  return dvt_gccjit_bitcast(layer, word, piece->type);
}

static gcc_jit_lvalue *contents_of(const dvt_gccjit *layer, const dvt_gccjit_signature *signature,
                                   gcc_jit_rvalue *area)
{
  return gcc_jit_rvalue_dereference(
      dvt_gccjit_cast(layer, area, gcc_jit_type_get_pointer(signature->layout)), NULL);
}

static gcc_jit_lvalue *in_area(const dvt_gccjit *layer, const dvt_gccjit_signature *signature,
                               gcc_jit_rvalue *area, enum dvt_gccjit_storage storage,
                               uint32_t index)
{
  gcc_jit_lvalue *contents = contents_of(layer, signature, area);
  if (storage == DVT_GCCJIT_IN_FIELD)
    return gcc_jit_lvalue_access_field(contents, NULL, signature->fields[index]);
  gcc_jit_lvalue *words = gcc_jit_lvalue_access_field(contents, NULL, signature->fields[0]);
  return gcc_jit_context_new_array_access(layer->jit, NULL, dvt_gccjit_read(words),
                                          dvt_gccjit_word(layer, index));
}

static gcc_jit_lvalue *capacity_of(const dvt_gccjit *layer, gcc_jit_rvalue *area)
{
  return gcc_jit_rvalue_dereference(
      dvt_gccjit_cast(layer, area, gcc_jit_type_get_pointer(layer->word_type)), NULL);
}

static gcc_jit_rvalue *size_of(const dvt_gccjit *layer, gcc_jit_type *type)
{
  gcc_jit_rvalue *first = gcc_jit_context_null(layer->jit, gcc_jit_type_get_pointer(type));
  gcc_jit_lvalue *second =
      gcc_jit_context_new_array_access(layer->jit, NULL, first, dvt_gccjit_word(layer, 1));
  return dvt_gccjit_bitcast(layer, gcc_jit_lvalue_get_address(second, NULL), layer->word_type);
}

static gcc_jit_rvalue *as_double(const dvt_gccjit *layer, gcc_jit_rvalue *address)
{
  return dvt_gccjit_bitcast(layer, address, layer->double_type);
}

static gcc_jit_rvalue *area_register(const dvt_gccjit *layer, const struct dvt_gccjit_frame *frame)
{
  return frame && frame->area ? frame->area : gcc_jit_context_zero(layer->jit, layer->double_type);
}

static gcc_jit_rvalue *area_address(const dvt_gccjit *layer, const struct dvt_gccjit_frame *frame)
{
  return dvt_gccjit_bitcast(layer, area_register(layer, frame), layer->address_type);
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
    if (piece->storage >= DVT_GCCJIT_IN_WORD) {
      value = dvt_gccjit_read(
          in_area(layer, signature, dvt_gccjit_read(area), piece->storage, piece->index));
      if (piece->storage == DVT_GCCJIT_IN_WORD)
        value = from_word(layer, piece, value);
    } else {
      uint32_t index = dvt_gccjit_register_of(signature, piece);
      value = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(function->frame->jit, (int)index));
      if (signature->registers[index] != piece->type)
        value = from_word(layer, piece, dvt_gccjit_bitcast(layer, value, layer->word_type));
    }
    gcc_jit_lvalue *place = function->params[piece->param];
    for (uint32_t j = 0; j < piece->depth; j++)
      place = gcc_jit_lvalue_access_field(place, NULL, piece->path[j]);
    dvt_gccjit_set(site, place, value);
  }
}

struct outgoing {
  const dvt_gccjit_signature *signature;
  gcc_jit_rvalue *registers[DVT_GCCJIT_GENERAL_REGISTERS + DVT_GCCJIT_FLOATING_REGISTERS];
};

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
      dvt_gccjit_set(site, in_area(layer, signature, area, piece->storage, piece->index),
                     piece->storage == DVT_GCCJIT_IN_WORD ? to_word(layer, piece, value) : value);
      continue;
    }
    uint32_t index = dvt_gccjit_register_of(signature, piece);
    if (signature->registers[index] != piece->type)
      value = dvt_gccjit_bitcast(layer, to_word(layer, piece, value), signature->registers[index]);
    outgoing.registers[index] = value;
  }
  return outgoing;
}

/* GCC makes a sibling call only if both functions seem to return the same type. */
static gcc_jit_rvalue *call_of(const struct dvt_gccjit_site *site, struct outgoing *outgoing,
                               gcc_jit_rvalue *code, gcc_jit_type *returns)
{
  const dvt_gccjit *layer = site->layer;
  const dvt_gccjit_signature *signature = outgoing->signature;
  int count = (int)(signature->general_count + signature->floating_count);
  gcc_jit_type *type = signature->code_type;
  if (returns != signature->returns)
    type = gcc_jit_context_new_function_ptr_type(layer->jit, NULL, returns, count,
                                                 (gcc_jit_type **)signature->registers, false);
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

void dvt_gccjit_emit_call(const struct dvt_gccjit_site *site, const dvt_gccjit_signature *signature,
                          gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments,
                          gcc_jit_lvalue *into)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  gcc_jit_rvalue *area = NULL, *result_address = NULL;
  if (dvt_gccjit_may_outgrow(frame, signature)) {
    area = gcc_jit_lvalue_get_address(dvt_gccjit_temporary(site, signature->room), NULL);
    dvt_gccjit_set(site, capacity_of(layer, area), size_of(layer, signature->room));
  } else if (signature->layout) {
    area = area_address(layer, frame);
  }
  if (signature->result_in_memory)
    result_address = as_double(layer, gcc_jit_lvalue_get_address(into, NULL));

  struct outgoing outgoing = send(site, signature, arguments, area, result_address);
  gcc_jit_rvalue *call = call_of(site, &outgoing, code, signature->returns);
  if (signature->returns == layer->void_type)
    gcc_jit_block_add_eval(site->block, site->where, call);
  else
    dvt_gccjit_set(site, into, call);
}

static void return_call(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call)
{
  if (gcc_jit_rvalue_get_type(call) != site->layer->void_type) {
    gcc_jit_block_end_with_return(site->block, site->where, call);
    return;
  }
  gcc_jit_block_add_eval(site->block, site->where, call);
  gcc_jit_block_end_with_void_return(site->block, site->where);
}

/* Where GCC has not seen for itself that a call is in tail position, it crashes unless some
   instruction follows the jump. A result gives it one, so a void callee is said to have a result.
 */
gcc_jit_type *dvt_gccjit_tail_type(const struct dvt_gccjit_site *site)
{
  gcc_jit_type *returns = dvt_gccjit_frame_at(site)->returns;
  return returns == site->layer->void_type ? site->layer->word_type : returns;
}

/* GCC ignores the flag when it looks for equal blocks, and would keep either of a required tail
   call and an ordinary one. It takes no two blocks for equal that hold an asm statement. */
void dvt_gccjit_require_tail(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call)
{
  gcc_jit_block_add_extended_asm(site->block, site->where, "");
  gcc_jit_rvalue_set_bool_require_tail_call(call, true);
  if (dvt_gccjit_frame_at(site)->returns != site->layer->void_type) {
    gcc_jit_block_end_with_return(site->block, site->where, call);
    return;
  }
  /* Not a local, which at -O0 is in memory: GCC refuses to drop a store. */
  gcc_jit_extended_asm_add_input_operand(
      gcc_jit_block_add_extended_asm(site->block, site->where, ""), NULL, "r", call);
  gcc_jit_block_end_with_void_return(site->block, site->where);
}

/* Goes on in a new block if LEFT OP RIGHT holds, and otherwise leaves for OTHERWISE. */
static void require(struct dvt_gccjit_site *site, gcc_jit_rvalue *left, enum gcc_jit_comparison op,
                    gcc_jit_rvalue *right, gcc_jit_block *otherwise)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_context *jit = layer->jit;
  gcc_jit_type *long_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_LONG);
  gcc_jit_rvalue *likely[] = {
      dvt_gccjit_cast(layer, gcc_jit_context_new_comparison(jit, NULL, op, left, right), long_type),
      gcc_jit_context_one(jit, long_type)};
  gcc_jit_rvalue *holds = gcc_jit_context_new_call(
      jit, NULL, gcc_jit_context_get_builtin_function(jit, "__builtin_expect"), 2, likely);
  gcc_jit_block *next = dvt_gccjit_new_block(site);
  gcc_jit_block_end_with_conditional(
      site->block, site->where,
      dvt_gccjit_cast(layer, holds, gcc_jit_context_get_type(jit, GCC_JIT_TYPE_BOOL)), next,
      otherwise);
  site->block = next;
}

/* Goes on only if the frame has an area that holds CONTENTS, which may be NULL for a small one. */
static void require_area(struct dvt_gccjit_site *site, gcc_jit_type *contents,
                         gcc_jit_block *otherwise)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  gcc_jit_rvalue *area = area_address(layer, frame);
  if (!frame->signature || !frame->signature->layout)
    require(site, area, GCC_JIT_COMPARISON_NE,
            gcc_jit_context_null(layer->jit, layer->address_type), otherwise);
  if (contents)
    require(site, dvt_gccjit_read(capacity_of(layer, area)), GCC_JIT_COMPARISON_GE,
            size_of(layer, contents), otherwise);
}

/* An area half as large again as ROOM. With alloca it costs no stack on paths that make none. */
static gcc_jit_rvalue *new_area(const struct dvt_gccjit_site *site, gcc_jit_type *room,
                                const dvt_gccjit_signature *keep)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_context *jit = layer->jit;
  gcc_jit_rvalue *half =
      gcc_jit_context_new_binary_op(jit, NULL, GCC_JIT_BINARY_OP_DIVIDE, layer->word_type,
                                    size_of(layer, room), dvt_gccjit_word(layer, 2));
  gcc_jit_rvalue *size = gcc_jit_context_new_binary_op(
      jit, NULL, GCC_JIT_BINARY_OP_PLUS, layer->word_type, size_of(layer, room), half);
  gcc_jit_rvalue *request =
      dvt_gccjit_cast(layer, size, gcc_jit_context_get_type(jit, GCC_JIT_TYPE_SIZE_T));
  gcc_jit_function *allocate = gcc_jit_context_get_builtin_function(jit, "__builtin_alloca");
  gcc_jit_lvalue *area = dvt_gccjit_new_local(site, layer->address_type, "_area");
  dvt_gccjit_set(site, area, gcc_jit_context_new_call(jit, NULL, allocate, 1, &request));
  if (keep && keep->layout) {
    gcc_jit_rvalue *old = area_address(layer, dvt_gccjit_frame_at(site));
    dvt_gccjit_set(site, contents_of(layer, keep, dvt_gccjit_read(area)),
                   dvt_gccjit_read(contents_of(layer, keep, old)));
  }
  dvt_gccjit_set(site, capacity_of(layer, dvt_gccjit_read(area)), size);
  return dvt_gccjit_read(area);
}

void dvt_gccjit_emit_gate(const struct dvt_gccjit_site *start, gcc_jit_rvalue *code,
                          gcc_jit_type *room)
{
  struct dvt_gccjit_site site = *start;
  struct dvt_gccjit_site grow = {site.layer, dvt_gccjit_new_block(&site), site.where};
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(&site);
  const dvt_gccjit_signature *signature = frame->signature;
  struct outgoing outgoing = {.signature = signature};
  for (uint32_t i = 0; i < signature->general_count + signature->floating_count; i++)
    outgoing.registers[i] = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(frame->jit, (int)i));
  require_area(&site, room, grow.block);
  dvt_gccjit_require_tail(&site, call_of(&site, &outgoing, code, dvt_gccjit_tail_type(&site)));
  outgoing.registers[signature->general_count] =
      as_double(site.layer, new_area(&grow, room, signature));
  return_call(&grow, call_of(&grow, &outgoing, code, frame->returns));
}

void dvt_gccjit_emit_sibling(const struct dvt_gccjit_site *start,
                             const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                             gcc_jit_rvalue *const *arguments)
{
  struct dvt_gccjit_site site = *start;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(&site);
  struct outgoing outgoing;
  if (!frame->is_gated && dvt_gccjit_may_outgrow(frame, signature)) {
    struct dvt_gccjit_site grow = {site.layer, dvt_gccjit_new_block(&site), site.where};
    require_area(&site, fits_any_area(signature) ? NULL : signature->layout, grow.block);
    outgoing = send(&grow, signature, arguments, new_area(&grow, signature->room, NULL),
                    frame->result_address);
    return_call(&grow, call_of(&grow, &outgoing, code, frame->returns));
  }
  outgoing =
      send(&site, signature, arguments, signature->layout ? area_address(site.layer, frame) : NULL,
           frame->result_address);
  dvt_gccjit_require_tail(&site, call_of(&site, &outgoing, code, dvt_gccjit_tail_type(&site)));
}

void dvt_gccjit_emit_return(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  if (frame->result_address) {
    gcc_jit_rvalue *address =
        dvt_gccjit_bitcast(layer, frame->result_address, gcc_jit_type_get_pointer(frame->result));
    dvt_gccjit_set(site, gcc_jit_rvalue_dereference(address, NULL), value);
  }
  if (frame->returns == layer->void_type)
    gcc_jit_block_end_with_void_return(site->block, site->where);
  else
    gcc_jit_block_end_with_return(site->block, site->where, value);
}

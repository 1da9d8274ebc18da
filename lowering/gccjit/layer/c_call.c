/* Tail calls to functions with the C ABI. Such a call is a sibling call where GCC is certain to
   make one, and otherwise goes by the trampoline.

   GCC makes a sibling call if the result comes back in registers, and the arguments need no more
   stack than the caller was given. It may still refuse when a struct is involved in stack
   arguments. So this file classifies arguments as the host's ABI does, for the types that the
   layer can see into, and takes any other for uncertain. */
#include "lowering/gccjit/layer/layer.h"

#include "support/align.h"

enum { WORD = sizeof(void *), MAX_HOMOGENEOUS = 4 };

/* What the arguments so far have taken. */
struct usage {
  const struct dvt_gccjit_host *host;
  uint32_t general, floating, stack_bytes;
  bool has_aggregate, has_float;
  bool is_uncertain; /* some argument may be on the stack, and is not counted */
};

static bool is_floating(const struct dvt_gccjit_piece *piece)
{
  return piece->kind > DVT_GCCJIT_POINTER;
}

/* A float takes a whole register here. Where two share one, the count is too high; so once the
   floating registers seem full there, nothing is certain. */
static void pass_scalar(struct usage *usage, const struct dvt_gccjit_piece *piece)
{
  const struct dvt_gccjit_host *host = usage->host;
  uint32_t words = piece->size > WORD ? piece->size / WORD : 1;
  if (is_floating(piece)) {
    if (usage->floating < host->floating_registers) {
      usage->floating++;
      return;
    }
    usage->is_uncertain |= WORD < sizeof(double);
  }
  if (!is_floating(piece) || host->struct_rule == DVT_GCCJIT_STRUCTS_FLATTENED) {
    usage->general = dvt_round_up(usage->general, words) + words;
    if (usage->general <= host->general_registers)
      return;
    usage->general = host->general_registers;
  }
  usage->stack_bytes = dvt_round_up(usage->stack_bytes, words * WORD) + words * WORD;
}

/* The registers of each kind that a struct takes. False if it does not travel in registers. */
static bool classify_struct(const struct dvt_gccjit_host *host,
                            const struct dvt_gccjit_shape *shape, uint32_t *general,
                            uint32_t *floating)
{
  uint32_t floats = 0, words = dvt_round_up(shape->size, WORD) / WORD;
  bool is_homogeneous = true, has_pointer = false, word_has_integer[2] = {false, false};
  for (uint32_t i = 0; i < shape->count; i++) {
    const struct dvt_gccjit_piece *piece = &shape->pieces[i];
    if (piece->kind >= DVT_GCCJIT_VECTOR)
      return false;
    floats += is_floating(piece);
    has_pointer |= piece->kind == DVT_GCCJIT_POINTER;
    is_homogeneous &= is_floating(piece) && piece->kind == shape->pieces[0].kind;
    word_has_integer[piece->offset >= WORD] |= !is_floating(piece);
  }
  *general = words;
  *floating = 0;
  if (host->struct_rule == DVT_GCCJIT_STRUCTS_BY_WORD) {
    *general = word_has_integer[0] + word_has_integer[1];
    *floating = words - *general;
  } else if (host->struct_rule == DVT_GCCJIT_STRUCTS_HOMOGENEOUS && is_homogeneous &&
             floats <= MAX_HOMOGENEOUS) {
    *general = 0;
    *floating = floats;
    return true;
  } else if (host->struct_rule == DVT_GCCJIT_STRUCTS_FLATTENED && shape->count <= 2 && floats > 0 &&
             !has_pointer) {
    *general = shape->count - floats;
    *floating = floats;
  }
  return host->struct_rule != DVT_GCCJIT_STRUCTS_UNCERTAIN && words <= 2;
}

static void pass(dvt_gccjit *layer, struct usage *usage, gcc_jit_type *type)
{
  const struct dvt_gccjit_host *host = usage->host;
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, type);
  for (uint32_t i = 0; i < shape->count; i++)
    usage->has_float |= is_floating(&shape->pieces[i]);
  if (shape->count == 0 || shape->pieces[0].kind == DVT_GCCJIT_WHOLE || shape->has_bit_fields) {
    usage->is_uncertain = true;
  } else if (shape->pieces[0].depth == 0) {
    usage->has_aggregate |= shape->pieces[0].kind == DVT_GCCJIT_VECTOR;
    pass_scalar(usage, shape->pieces);
  } else {
    uint32_t general, floating;
    usage->has_aggregate = true;
    if (classify_struct(host, shape, &general, &floating) &&
        usage->general + general <= host->general_registers &&
        usage->floating + floating <= host->floating_registers) {
      usage->general += general;
      usage->floating += floating;
    } else {
      usage->is_uncertain = true;
    }
  }
}

static bool returns_in_registers(dvt_gccjit *layer, gcc_jit_type *result)
{
  if (result == layer->void_type || dvt_gccjit_number_size(layer, result) > 0)
    return true;
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, result);
  return shape->count > 0 && !shape->proxy && shape->pieces[0].kind != DVT_GCCJIT_WHOLE &&
         (shape->pieces[0].depth == 0 || shape->size <= layer->host->struct_result);
}

static bool is_general_result(dvt_gccjit *layer, gcc_jit_type *result)
{
  if (result == layer->void_type)
    return true;
  const struct dvt_gccjit_shape *shape = dvt_gccjit_shape_of(layer, result);
  return shape->count == 1 && !is_floating(shape->pieces);
}

static struct usage usage_of(dvt_gccjit *layer, const struct dvt_gccjit_c_call *call)
{
  struct usage usage = {.host = layer->host};
  for (uint32_t i = 0; i < call->count; i++)
    pass(layer, &usage, call->types[i]);
  if (call->variadic && layer->host->variadic_floats_general)
    usage.is_uncertain |= usage.has_float || !is_general_result(layer, call->result);
  usage.is_uncertain |=
      !returns_in_registers(layer, call->result) || (usage.has_aggregate && usage.stack_bytes > 0);
  return usage;
}

/* A lower bound of the stack arguments that FRAME was given. */
static uint32_t incoming_bytes(dvt_gccjit *layer, const struct dvt_gccjit_frame *frame)
{
  struct usage usage = {.host = layer->host};
  for (size_t i = 0; i < gcc_jit_function_get_param_count(frame->jit); i++)
    pass(layer, &usage,
         gcc_jit_rvalue_get_type(
             gcc_jit_param_as_rvalue(gcc_jit_function_get_param(frame->jit, (int)i))));
  return usage.is_uncertain ? 0 : usage.stack_bytes;
}

/* C's promotions. libgccjit does not widen a narrow integer, though a callee that Clang compiled
   relies on it. */
static gcc_jit_type *promoted(dvt_gccjit *layer, gcc_jit_type *type, bool is_named)
{
  type = dvt_gccjit_unqualified(type);
  uint32_t size = dvt_gccjit_number_size(layer, type);
  if (size > 0 && size < sizeof(int))
    return gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_INT);
  if (!is_named && type == gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_FLOAT))
    return layer->double_type;
  return type;
}

/* Changes CALL's types, and returns the arguments to match. */
static gcc_jit_rvalue **promote(dvt_gccjit *layer, struct dvt_gccjit_c_call *call,
                                gcc_jit_rvalue *const *arguments)
{
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, call->count);
  gcc_jit_rvalue **values = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, call->count);
  for (uint32_t i = 0; i < call->count; i++) {
    types[i] = promoted(layer, call->types[i], i < call->named);
    values[i] = types[i] == dvt_gccjit_unqualified(call->types[i])
                    ? dvt_gccjit_convert(layer, arguments[i], types[i])
                    : dvt_gccjit_cast(layer, arguments[i], types[i]);
  }
  call->types = types;
  return values;
}

static gcc_jit_rvalue *call_of(const struct dvt_gccjit_site *site,
                               const struct dvt_gccjit_c_call *call, gcc_jit_rvalue *code,
                               gcc_jit_rvalue **values)
{
  const dvt_gccjit *layer = site->layer;
  code = dvt_gccjit_cast(layer, code, dvt_gccjit_c_pointer_type(layer, call));
  return gcc_jit_context_new_call_through_ptr(layer->jit, site->where, code, (int)call->count,
                                              values);
}

gcc_jit_rvalue *dvt_gccjit_c_call_value(const struct dvt_gccjit_site *site,
                                        const struct dvt_gccjit_c_call *call, gcc_jit_rvalue *code,
                                        gcc_jit_rvalue *const *arguments)
{
  struct dvt_gccjit_c_call made = *call;
  gcc_jit_rvalue **values = promote(site->layer, &made, arguments);
  return call_of(site, &made, code, values);
}

enum dvt_gccjit_form dvt_gccjit_emit_c_tail(const struct dvt_gccjit_site *site,
                                            const struct dvt_gccjit_c_call *call,
                                            gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments)
{
  dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  struct dvt_gccjit_c_call made = *call;
  gcc_jit_rvalue **values = promote(layer, &made, arguments);
  /* GCC makes a sibling call only if both functions seem to return the same type. */
  bool returns_alike =
      !frame->result_address && (!gcc_jit_type_is_struct(frame->returns) ||
                                 frame->returns == dvt_gccjit_unqualified(call->result));
  made.result = returns_alike ? frame->returns : dvt_gccjit_unqualified(call->result);

  struct usage usage = usage_of(layer, &made);
  if (usage.is_uncertain || !returns_alike || frame->is_variadic ||
      (usage.stack_bytes > 0 && usage.stack_bytes > incoming_bytes(layer, frame))) {
    dvt_gccjit_emit_bounce(site, &made, code, values);
    return DVT_GCCJIT_FORM_TRAMPOLINE;
  }
  /* GCC refuses a call that reads an argument from a stack slot which the call overwrites. */
  for (uint32_t i = 0; usage.stack_bytes > 0 && i < call->count; i++)
    values[i] = dvt_gccjit_launder(site, values[i]);
  made.result = dvt_gccjit_tail_type(site);
  dvt_gccjit_require_tail(site, call_of(site, &made, code, values));
  return DVT_GCCJIT_FORM_SIBLING;
}

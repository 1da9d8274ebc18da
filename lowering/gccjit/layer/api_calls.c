/* The layer's public functions that add calls and returns to a block. Each checks its arguments,
   evaluates them into locals from left to right, and chooses the form of the call. */
#include "lowering/gccjit/layer/check.h"

/* What a call is made to. SIGNATURE is NULL for a plain C function. */
struct callee {
  const char *name;
  const dvt_gccjit_signature *signature;
  struct dvt_gccjit_c_call prototype; /* as the user gave it */
  gcc_jit_rvalue *code;
};

static struct dvt_gccjit_site site_at(dvt_gccjit *layer, gcc_jit_block *block,
                                      gcc_jit_location *where)
{
  dvt_gccjit_need(layer, where, block, "the block");
  if (gcc_jit_object_get_context(gcc_jit_block_as_object(block)) != layer->jit)
    dvt_gccjit_misuse(layer, where,
                      "the block is in another gcc_jit_context; use that context's layer");
  return (struct dvt_gccjit_site){layer, block, where};
}

static const char *function_name(gcc_jit_function *function)
{
  return gcc_jit_object_get_debug_string(gcc_jit_function_as_object(function));
}

static const struct dvt_gccjit_frame *need_frame(const struct dvt_gccjit_site *site)
{
  const struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(site);
  if (!frame)
    dvt_gccjit_misuse(
        site->layer, site->where,
        "%s is a plain libgccjit function, or another layer's; make it with this layer's "
        "dvt_gccjit_function_new, or use dvt_gccjit_call and libgccjit's own return",
        function_name(gcc_jit_block_get_function(site->block)));
  return frame;
}

/* TYPE accepts VALUE, though libgccjit may not think so. */
static gcc_jit_rvalue *evaluate(const struct dvt_gccjit_site *site, gcc_jit_type *type,
                                gcc_jit_rvalue *value)
{
  type = dvt_gccjit_unqualified(type);
  if (dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(value)) != type)
    value = gcc_jit_type_dyncast_vector(type) ? dvt_gccjit_bitcast(site->layer, value, type)
                                              : dvt_gccjit_cast(site->layer, value, type);
  return dvt_gccjit_copy(site, value);
}

static gcc_jit_rvalue **evaluate_arguments(const struct dvt_gccjit_site *site,
                                           const struct callee *callee, size_t count,
                                           gcc_jit_rvalue *const *arguments)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_c_call *call = &callee->prototype;
  if (count < call->named || (count > call->named && !call->variadic))
    dvt_gccjit_misuse(layer, site->where, "%s takes %s%u argument%s, but is given %zu",
                      callee->name, call->variadic ? "at least " : "", call->named,
                      call->named == 1 ? "" : "s", count);
  if (count > 0)
    dvt_gccjit_need(layer, site->where, arguments, "the array of arguments");
  gcc_jit_rvalue **values = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, count);
  for (size_t i = 0; i < count; i++) {
    dvt_gccjit_need(layer, site->where, arguments[i], "an argument");
    gcc_jit_type *type = gcc_jit_rvalue_get_type(arguments[i]);
    gcc_jit_type *wanted = i < call->named ? call->types[i] : type;
    if (!dvt_gccjit_accepts(layer, wanted, type))
      dvt_gccjit_misuse(layer, site->where, "argument %zu of %s has type %s, but must have type %s",
                        i + 1, callee->name, dvt_gccjit_type_name(type),
                        dvt_gccjit_type_name(wanted));
    values[i] = evaluate(site, wanted, arguments[i]);
  }
  return values;
}

static struct dvt_gccjit_c_call prototype_of(const dvt_gccjit_signature *signature)
{
  return (struct dvt_gccjit_c_call){signature->result, signature->param_count,
                                    signature->param_count, false, signature->params};
}

static struct callee named_callee(const struct dvt_gccjit_site *site,
                                  const dvt_gccjit_function *function)
{
  dvt_gccjit_need_function(site->layer, site->where, function);
  return (struct callee){function->name, function->signature, prototype_of(function->signature),
                         function->code};
}

/* GCC might inline a C callee that it could see, or refuse to jump to one that never returns. */
static gcc_jit_rvalue *hidden_code(const struct dvt_gccjit_site *site, gcc_jit_rvalue *pointer)
{
  return dvt_gccjit_launder(site, dvt_gccjit_cast(site->layer, pointer, site->layer->address_type));
}

static struct callee pointer_callee(const struct dvt_gccjit_site *site,
                                    const dvt_gccjit_signature *signature, gcc_jit_rvalue *pointer)
{
  const dvt_gccjit *layer = site->layer;
  dvt_gccjit_need_signature(layer, site->where, signature);
  dvt_gccjit_need(layer, site->where, pointer, "the pointer");
  gcc_jit_type *type = dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(pointer));
  if (!signature->is_c && gcc_jit_type_dyncast_function_ptr_type(type))
    dvt_gccjit_misuse(layer, site->where,
                      "the pointer has type %s, so it leads to a C function, but the signature is "
                      "not C's; make the signature with dvt_gccjit_signature_new_c",
                      dvt_gccjit_type_name(type));
  if (type != layer->address_type && !dvt_gccjit_accepts(layer, signature->pointer_type, type))
    dvt_gccjit_misuse(layer, site->where,
                      "the pointer has type %s, but must have type %s or void *",
                      dvt_gccjit_type_name(type), dvt_gccjit_type_name(signature->pointer_type));
  gcc_jit_rvalue *code =
      signature->is_c ? hidden_code(site, pointer) : dvt_gccjit_copy(site, pointer);
  return (struct callee){"the callee", signature, prototype_of(signature), code};
}

static struct callee plain_callee(const struct dvt_gccjit_site *site, const char *name,
                                  gcc_jit_rvalue *pointer)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_type *type = dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(pointer));
  gcc_jit_function_type *prototype = gcc_jit_type_dyncast_function_ptr_type(type);
  if (!prototype)
    dvt_gccjit_misuse(layer, site->where,
                      "the pointer has type %s, which is no function pointer type; cast it to the "
                      "callee's type, or use dvt_gccjit_tail_call_pointer",
                      dvt_gccjit_type_name(type));
  uint32_t named = (uint32_t)gcc_jit_function_type_get_param_count(prototype);
  gcc_jit_type **types = DVT_ARRAY(layer->scratch, gcc_jit_type *, named);
  for (uint32_t i = 0; i < named; i++)
    types[i] = gcc_jit_function_type_get_param_type(prototype, i);
  struct dvt_gccjit_c_call call = {gcc_jit_function_type_get_return_type(prototype), named, named,
                                   dvt_gccjit_is_variadic(type), types};
  return (struct callee){.name = name, .prototype = call, .code = hidden_code(site, pointer)};
}

static void jump(const struct dvt_gccjit_site *start, const dvt_gccjit_function *callee,
                 gcc_jit_rvalue *const *values)
{
  struct dvt_gccjit_site site = *start;
  uint32_t count = callee->signature->param_count;
  struct dvt_gccjit_move *moves = DVT_ARRAY(site.layer->scratch, struct dvt_gccjit_move, count);
  for (uint32_t i = 0; i < count; i++)
    moves[i] = (struct dvt_gccjit_move){callee->params[i], values[i], DVT_GCCJIT_ELSEWHERE};
  dvt_gccjit_assign(&site, moves, count);
  dvt_gccjit_restore_stack(&site);
  gcc_jit_block_end_with_jump(site.block, site.where, callee->start);
}

static dvt_gccjit_form leave_for_c(const struct dvt_gccjit_site *site, const struct callee *callee,
                                   size_t count, gcc_jit_rvalue *const *values)
{
  if (callee->signature) {
    struct dvt_gccjit_c_call call = dvt_gccjit_c_call_of(site->layer, callee->signature);
    return dvt_gccjit_emit_c_tail(site, &call, callee->code, values);
  }
  struct dvt_gccjit_c_call call = callee->prototype;
  gcc_jit_type **types = DVT_ARRAY(site->layer->scratch, gcc_jit_type *, count);
  for (size_t i = 0; i < count; i++)
    types[i] = gcc_jit_rvalue_get_type(values[i]);
  call.count = (uint32_t)count;
  call.types = types;
  return dvt_gccjit_emit_c_tail(site, &call, callee->code, values);
}

/* FUNCTION is the callee if the layer knows which it is, and otherwise NULL. */
static void tail_call(const struct dvt_gccjit_site *site, const struct callee *callee,
                      const dvt_gccjit_function *function, size_t count,
                      gcc_jit_rvalue *const *arguments)
{
  dvt_gccjit *layer = site->layer;
  const struct dvt_gccjit_frame *frame = need_frame(site);
  dvt_gccjit_need_same_result(layer, site->where, frame, callee->name, callee->prototype.result);
  gcc_jit_rvalue **values = evaluate_arguments(site, callee, count, arguments);
  if (function && function->frame != frame)
    dvt_gccjit_need_code(layer, site->where, function);
  /* What follows would only repeat an error that libgccjit found in the arguments. */
  if (gcc_jit_context_get_first_error(layer->jit))
    return;

  dvt_gccjit_form *form = DVT_NEW(layer->arena, dvt_gccjit_form);
  if (function && function->frame == frame) {
    jump(site, function, values);
    *form = DVT_GCCJIT_FORM_JUMP;
  } else if (!callee->signature || callee->signature->is_c) {
    *form = leave_for_c(site, callee, count, values);
  } else if (frame->signature) {
    dvt_gccjit_emit_sibling(site, callee->signature, callee->code, values);
    *form = DVT_GCCJIT_FORM_SIBLING;
  } else {
    dvt_gccjit_misuse(layer, site->where,
                      "this tail call cannot be guaranteed: its caller keeps the C ABI, so it has "
                      "no shuffle area to hand on to %s, which does not; make the callee's "
                      "signature with dvt_gccjit_signature_new_c, or use dvt_gccjit_call and "
                      "dvt_gccjit_return",
                      callee->name);
  }
  dvt_gccjit_remember(layer->arena, &layer->forms, &site->block, sizeof site->block, form);
}

bool dvt_gccjit_tail_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                          dvt_gccjit_function *callee, size_t count,
                          gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  struct callee target = named_callee(&site, callee);
  tail_call(&site, &target, callee, count, arguments);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

bool dvt_gccjit_tail_call_pointer(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                  const dvt_gccjit_signature *signature, gcc_jit_rvalue *pointer,
                                  size_t count, gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  struct callee target = pointer_callee(&site, signature, pointer);
  tail_call(&site, &target, NULL, count, arguments);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

bool dvt_gccjit_tail_call_c(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                            gcc_jit_function *callee, size_t count,
                            gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  dvt_gccjit_need(layer, where, callee, "the function");
  for (const dvt_gccjit *owner = layer; owner; owner = owner->parent)
    if (dvt_gccjit_recall(&owner->frames, &callee, sizeof callee))
      dvt_gccjit_misuse(
          layer, where,
          "the callee is the body of a function of this layer; use dvt_gccjit_tail_call");
  struct callee target =
      plain_callee(&site, function_name(callee), gcc_jit_function_get_address(callee, where));
  tail_call(&site, &target, NULL, count, arguments);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

bool dvt_gccjit_tail_call_c_pointer(dvt_gccjit *layer, gcc_jit_block *block,
                                    gcc_jit_location *where, gcc_jit_rvalue *pointer, size_t count,
                                    gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  dvt_gccjit_need(layer, where, pointer, "the pointer");
  struct callee target = plain_callee(&site, "the callee", pointer);
  tail_call(&site, &target, NULL, count, arguments);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

dvt_gccjit_form dvt_gccjit_tail_call_form(const dvt_gccjit *layer, gcc_jit_block *block)
{
  const dvt_gccjit_form *form =
      layer ? dvt_gccjit_recall(&layer->forms, &block, sizeof block) : NULL;
  return form ? *form : DVT_GCCJIT_FORM_NONE;
}

bool dvt_gccjit_return(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                       gcc_jit_rvalue *value)
{
  DVT_GCCJIT_ENTER(layer, false);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  const struct dvt_gccjit_frame *frame = need_frame(&site);
  if (frame->result != layer->void_type)
    dvt_gccjit_need(layer, where, value, "the value to return");
  if (value && (frame->result == layer->void_type ||
                !dvt_gccjit_accepts(layer, frame->result, gcc_jit_rvalue_get_type(value))))
    dvt_gccjit_misuse(layer, where, "the value has type %s, but the function returns %s",
                      dvt_gccjit_type_name(gcc_jit_rvalue_get_type(value)),
                      dvt_gccjit_type_name(frame->result));
  dvt_gccjit_emit_return(&site, value ? evaluate(&site, frame->result, value) : NULL);
  dvt_gccjit_finish(layer, where, &guard);
  return true;
}

gcc_jit_rvalue *dvt_gccjit_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                dvt_gccjit_function *callee, size_t count,
                                gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  struct callee target = named_callee(&site, callee);
  dvt_gccjit_need_code(layer, where, callee);
  gcc_jit_rvalue *result = dvt_gccjit_call_and_keep(
      &site, target.signature, target.code, evaluate_arguments(&site, &target, count, arguments));
  dvt_gccjit_finish(layer, where, &guard);
  return result;
}

gcc_jit_rvalue *dvt_gccjit_call_pointer(dvt_gccjit *layer, gcc_jit_block *block,
                                        gcc_jit_location *where,
                                        const dvt_gccjit_signature *signature,
                                        gcc_jit_rvalue *pointer, size_t count,
                                        gcc_jit_rvalue *const *arguments)
{
  DVT_GCCJIT_ENTER(layer, NULL);
  struct dvt_gccjit_site site = site_at(layer, block, where);
  struct callee target = pointer_callee(&site, signature, pointer);
  gcc_jit_rvalue *result = dvt_gccjit_call_and_keep(
      &site, signature, target.code, evaluate_arguments(&site, &target, count, arguments));
  dvt_gccjit_finish(layer, where, &guard);
  return result;
}

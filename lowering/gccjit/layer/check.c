/* The checks that the layer's public functions share, and how a misuse is reported. */
#include "lowering/gccjit/layer/check.h"

#include <stdlib.h>
#include <string.h>

/* After an error libgccjit hands out NULLs, and compiles nothing. */
void dvt_gccjit_begin(const dvt_gccjit *layer)
{
  if (gcc_jit_context_get_first_error(layer->jit))
    dvt_guard_escape(layer->ctx);
  dvt_arena_reset(layer->scratch);
}

/* libgccjit gives a location back only as "file:line:column". */
static dvt_location location_of(const dvt_gccjit *layer, gcc_jit_location *where)
{
  if (!where)
    return DVT_NOWHERE;
  char *file = dvt_arena_string(layer->ctx->arena,
                                gcc_jit_object_get_debug_string(gcc_jit_location_as_object(where)));
  uint32_t numbers[2];
  for (size_t i = 0; i < DVT_LENGTH(numbers); i++) {
    char *colon = strrchr(file, ':');
    if (!colon)
      return DVT_NOWHERE;
    numbers[i] = (uint32_t)strtoul(colon + 1, NULL, 10);
    *colon = '\0';
  }
  return (dvt_location){file, numbers[1], numbers[0]};
}

/* libgccjit has no call that records an error, but its complaint about a field quotes the name. */
void dvt_gccjit_spoil(const dvt_gccjit *layer, gcc_jit_location *where, const char *message)
{
  gcc_jit_context_new_field(layer->jit, where, layer->void_type,
                            dvt_arena_printf(layer->scratch, "dovetail: %s", message));
}

_Noreturn void dvt_gccjit_misuse(const dvt_gccjit *layer, gcc_jit_location *where,
                                 const char *format, ...)
{
  struct dvt_text message = {.arena = layer->scratch};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&message, format, arguments);
  va_end(arguments);
  dvt_error(layer->ctx, location_of(layer, where), "%s", dvt_text_string(&message));
  dvt_gccjit_spoil(layer, where, dvt_text_string(&message));
  dvt_guard_escape(layer->ctx);
}

void dvt_gccjit_need(const dvt_gccjit *layer, gcc_jit_location *where, const void *object,
                     const char *what)
{
  if (object)
    return;
  if (dvt_context_error_count(layer->ctx) > 0)
    dvt_guard_escape(layer->ctx);
  dvt_gccjit_misuse(layer, where, "%s is NULL", what);
}

/* Passes on what libgccjit found wrong in the call that is ending. */
void dvt_gccjit_finish(const dvt_gccjit *layer, gcc_jit_location *where, struct dvt_guard *guard)
{
  const char *error = gcc_jit_context_get_first_error(layer->jit);
  if (error) {
    dvt_error(layer->ctx, location_of(layer, where), "libgccjit: %s", error);
    dvt_guard_escape(layer->ctx);
  }
  dvt_guard_end(guard);
}

static void need_in_reach(const dvt_gccjit *layer, gcc_jit_location *where, const dvt_gccjit *owner,
                          const char *what)
{
  for (const dvt_gccjit *ancestor = layer; ancestor; ancestor = ancestor->parent)
    if (ancestor == owner)
      return;
  dvt_gccjit_misuse(layer, where, "%s was made by neither this layer nor one of its parents", what);
}

void dvt_gccjit_need_signature(const dvt_gccjit *layer, gcc_jit_location *where,
                               const dvt_gccjit_signature *signature)
{
  dvt_gccjit_need(layer, where, signature, "the signature");
  need_in_reach(layer, where, signature->layer, "the signature");
}

void dvt_gccjit_need_function(const dvt_gccjit *layer, gcc_jit_location *where,
                              const dvt_gccjit_function *function)
{
  dvt_gccjit_need(layer, where, function, "the function");
  need_in_reach(layer, where, function->layer, function->name);
}

void dvt_gccjit_need_code(const dvt_gccjit *layer, gcc_jit_location *where,
                          const dvt_gccjit_function *function)
{
  if (!function->code)
    dvt_gccjit_misuse(
        layer, where,
        "%s is a member, which only a tail call from within its host can reach; make it with "
        "dvt_gccjit_function_new",
        function->name);
}

void dvt_gccjit_need_same_result(const dvt_gccjit *layer, gcc_jit_location *where,
                                 const struct dvt_gccjit_frame *frame, const char *callee,
                                 gcc_jit_type *result)
{
  if (!dvt_gccjit_accepts(layer, frame->result, result))
    dvt_gccjit_misuse(
        layer, where,
        "%s returns %s, but its caller returns %s; make an ordinary call and convert the result",
        callee, dvt_gccjit_type_name(result), dvt_gccjit_type_name(frame->result));
}

/* What the layer's public functions share. Each sets a guard, checks what it is given, and hands
   over to the inside of the layer. A misuse is recorded, and leaves through the guard. */
#ifndef DVT_LOWERING_GCCJIT_LAYER_CHECK_H
#define DVT_LOWERING_GCCJIT_LAYER_CHECK_H

#include "lowering/gccjit/layer/layer.h"

/* Opens a public function that returns FAILURE on an error. The function must end `guard`. */
#define DVT_GCCJIT_ENTER(layer, failure)                                                           \
  struct dvt_guard guard;                                                                          \
  if (!(layer))                                                                                    \
    return failure;                                                                                \
  if (setjmp(dvt_guard_begin((layer)->ctx, &guard)->landing))                                      \
    return failure;                                                                                \
  dvt_gccjit_begin(layer)

void dvt_gccjit_begin(const dvt_gccjit *layer);
/* Passes on what libgccjit found wrong in the call that is ending, or else ends GUARD. */
void dvt_gccjit_finish(const dvt_gccjit *layer, gcc_jit_location *where, struct dvt_guard *guard);

/* Records an error on the gcc_jit_context alone, so that it will not compile. */
void dvt_gccjit_spoil(const dvt_gccjit *layer, gcc_jit_location *where, const char *message);
/* Records an error on both contexts. */
_Noreturn void dvt_gccjit_misuse(const dvt_gccjit *layer, gcc_jit_location *where,
                                 const char *format, ...) DVT_PRINTF(3, 4);
/* OBJECT, which messages call WHAT, must not be NULL. */
void dvt_gccjit_need(const dvt_gccjit *layer, gcc_jit_location *where, const void *object,
                     const char *what);
/* These two must be the layer's own or a parent's. */
void dvt_gccjit_need_signature(const dvt_gccjit *layer, gcc_jit_location *where,
                               const dvt_gccjit_signature *signature);
void dvt_gccjit_need_function(const dvt_gccjit *layer, gcc_jit_location *where,
                              const dvt_gccjit_function *function);
/* FUNCTION must not be a member. */
void dvt_gccjit_need_code(const dvt_gccjit *layer, gcc_jit_location *where,
                          const dvt_gccjit_function *function);
/* CALLEE, which returns RESULT, must be able to return in FRAME's stead. */
void dvt_gccjit_need_same_result(const dvt_gccjit *layer, gcc_jit_location *where,
                                 const struct dvt_gccjit_frame *frame, const char *callee,
                                 gcc_jit_type *result);

#endif

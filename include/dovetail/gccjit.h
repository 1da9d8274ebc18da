/* Tail calls in constant stack, for a front end that drives libgccjit itself.

     dvt_gccjit *layer = dvt_gccjit_new(ctx, jit);
     dvt_gccjit_signature *step = dvt_gccjit_signature_new(layer, NULL, int_type, 2, types);
     dvt_gccjit_function *f =
         dvt_gccjit_function_new(layer, NULL, GCC_JIT_FUNCTION_INTERNAL, step, "f", NULL);
     ... fill dvt_gccjit_function_block(f) with libgccjit's own calls ...
     dvt_gccjit_tail_call(layer, block, NULL, g, 2, arguments);
     dvt_gccjit_entry_new(layer, NULL, GCC_JIT_FUNCTION_EXPORTED, f, "run");

   With dvt_gccjit_signature_new_c instead, f keeps the C ABI and needs no entry.

   There is no finishing step: compile the gcc_jit_context as before. A location may be NULL.
   Misuse is an error on both contexts, with that location, so the compilation fails. */
#ifndef DOVETAIL_GCCJIT_H
#define DOVETAIL_GCCJIT_H

#include "dovetail/context.h"

/* libgccjit.h uses ssize_t, but does not declare it in strict C. */
#include <sys/types.h>

#include <libgccjit.h>

DVT_BEGIN_API

struct dvt_module;

/* The layer over one gcc_jit_context. It leaves that context's options alone, but for
   -ffunction-sections on an arm64 host. */
typedef struct dvt_gccjit dvt_gccjit;

dvt_gccjit *dvt_gccjit_new(dvt_context *ctx, gcc_jit_context *jit);
/* For a child of PARENT's gcc_jit_context. It may use all that PARENT has made. */
dvt_gccjit *dvt_gccjit_new_child(dvt_gccjit *parent, gcc_jit_context *child);
/* Frees the layer's signatures and functions early; what they put in the gcc_jit_context stays.
   Release a child before its parent. */
void dvt_gccjit_release(dvt_gccjit *layer);

/* Signatures. Equal ones are the same object. RESULT may be void. */

typedef struct dvt_gccjit_signature dvt_gccjit_signature;

dvt_gccjit_signature *dvt_gccjit_signature_new(dvt_gccjit *layer, gcc_jit_location *where,
                                               gcc_jit_type *result, size_t param_count,
                                               gcc_jit_type *const *params);
/* The same, for functions that keep the C ABI: each has its plain symbol, and C calls it with no
   entry. It is also the signature of any C function with these types. */
dvt_gccjit_signature *dvt_gccjit_signature_new_c(dvt_gccjit *layer, gcc_jit_location *where,
                                                 gcc_jit_type *result, size_t param_count,
                                                 gcc_jit_type *const *params);
/* For a C signature, an ordinary function pointer type. For any other, a type that converts to
   void *, and can be called only through this layer. */
gcc_jit_type *dvt_gccjit_signature_pointer_type(const dvt_gccjit_signature *signature);

/* Functions that can make and take tail calls. A name is any text. PARAM_NAMES may be NULL. */

typedef struct dvt_gccjit_function dvt_gccjit_function;

/* KIND is exported, internal or imported. */
dvt_gccjit_function *dvt_gccjit_function_new(dvt_gccjit *layer, gcc_jit_location *where,
                                             enum gcc_jit_function_kind kind,
                                             const dvt_gccjit_signature *signature,
                                             const char *name, const char *const *param_names);
/* A function made of blocks of HOST's gcc_jit_function. Tail calls among a host and its members
   are plain jumps, and a member can be reached in no other way. */
dvt_gccjit_function *dvt_gccjit_function_new_member(dvt_gccjit_function *host,
                                                    gcc_jit_location *where,
                                                    const dvt_gccjit_signature *signature,
                                                    const char *name,
                                                    const char *const *param_names);
/* The function that an earlier compilation exported as NAME. RESULT must outlive its callers. */
dvt_gccjit_function *dvt_gccjit_function_from_result(dvt_gccjit *layer, gcc_jit_location *where,
                                                     const dvt_gccjit_signature *signature,
                                                     gcc_jit_result *result, const char *name);

/* Where to make the function's blocks and locals. Never call it or take its address. */
gcc_jit_function *dvt_gccjit_function_body(dvt_gccjit_function *function);
/* The first block, for the caller to fill and end. */
gcc_jit_block *dvt_gccjit_function_block(dvt_gccjit_function *function);
gcc_jit_lvalue *dvt_gccjit_function_param(dvt_gccjit_function *function, size_t index);
/* A constant of the signature's pointer type, fit for a global's initialiser. */
gcc_jit_rvalue *dvt_gccjit_function_address(dvt_gccjit_function *function);
/* The symbol of an exported or imported function, as gcc_jit_result_get_code wants it. */
const char *dvt_gccjit_function_symbol(dvt_gccjit_function *function);

/* A function that C can call, with FUNCTION's parameters and result. */
gcc_jit_function *dvt_gccjit_entry_new(dvt_gccjit *layer, gcc_jit_location *where,
                                       enum gcc_jit_function_kind kind,
                                       dvt_gccjit_function *function, const char *name);

/* Calls. A pointer and then the arguments are evaluated once each, from left to right, before any
   parameter is overwritten. */

/* These end BLOCK, which belongs to a function of this layer with the same result as the callee.
   That function's locals are dead from here on: no argument may point to one. */
bool dvt_gccjit_tail_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                          dvt_gccjit_function *callee, size_t count,
                          gcc_jit_rvalue *const *arguments);
bool dvt_gccjit_tail_call_pointer(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                  const dvt_gccjit_signature *signature, gcc_jit_rvalue *pointer,
                                  size_t count, gcc_jit_rvalue *const *arguments);
/* The callee is a plain libgccjit function, or an ordinary function pointer. It may be variadic. */
bool dvt_gccjit_tail_call_c(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                            gcc_jit_function *callee, size_t count,
                            gcc_jit_rvalue *const *arguments);
bool dvt_gccjit_tail_call_c_pointer(dvt_gccjit *layer, gcc_jit_block *block,
                                    gcc_jit_location *where, gcc_jit_rvalue *pointer, size_t count,
                                    gcc_jit_rvalue *const *arguments);
/* VALUE is NULL for void. With void, a number or a pointer, libgccjit's own returns work too. */
bool dvt_gccjit_return(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                       gcc_jit_rvalue *value);

/* How a tail call is made. Every form runs in constant stack; they are in order of cost. */
typedef enum dvt_gccjit_form {
  DVT_GCCJIT_FORM_NONE,      /* there is no tail call */
  DVT_GCCJIT_FORM_JUMP,      /* to a block of the same gcc_jit_function */
  DVT_GCCJIT_FORM_SIBLING,   /* a jump to another function */
  DVT_GCCJIT_FORM_TRAMPOLINE /* a return to a loop, which makes the call */
} dvt_gccjit_form;

/* The form of the tail call with which LAYER ended BLOCK. */
dvt_gccjit_form dvt_gccjit_tail_call_form(const dvt_gccjit *layer, gcc_jit_block *block);

/* These add an ordinary call to BLOCK, which may belong to any function. They return the local
   that holds the result, or NULL for void. */
gcc_jit_rvalue *dvt_gccjit_call(dvt_gccjit *layer, gcc_jit_block *block, gcc_jit_location *where,
                                dvt_gccjit_function *callee, size_t count,
                                gcc_jit_rvalue *const *arguments);
gcc_jit_rvalue *dvt_gccjit_call_pointer(dvt_gccjit *layer, gcc_jit_block *block,
                                        gcc_jit_location *where,
                                        const dvt_gccjit_signature *signature,
                                        gcc_jit_rvalue *pointer, size_t count,
                                        gcc_jit_rvalue *const *arguments);

/* Verifies an IR module and lowers it into the layer's gcc_jit_context, where its exports and
   externs link by name. This one does set options there: those that the IR's meaning needs. */
bool dvt_gccjit_add_module(dvt_gccjit *layer, struct dvt_module *module);

DVT_END_API

#endif

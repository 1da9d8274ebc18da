/* The IR, lowered onto the layer: what the files of this folder share. Everything needs a guard.

   The optimiser has contified what it can, so each function that is left gets code of its own. Its
   tail calls to itself are jumps, and all others are the layer's. */
#ifndef DVT_LOWERING_GCCJIT_MODULE_LOWER_H
#define DVT_LOWERING_GCCJIT_MODULE_LOWER_H

#include "ir/ir.h"
#include "ir/type.h"
#include "lowering/backend.h"
#include "lowering/gccjit/layer/layer.h"
#include "lowering/symbol.h"

#include <string.h>

/* libgccjit compiles for the host alone. */
#define DVT_GCCJIT_MODEL (sizeof(void *) == 8 ? DVT_MODEL_LP64 : DVT_MODEL_ILP32)

/* What is known of one function of the module. */
struct dvt_gccjit_callable {
  const struct dvt_function *function;
  bool is_called, is_tail_called, address_is_taken;
  bool leaves;    /* by a tail call to another function */
  uint64_t frame; /* the bytes of its own allocas, large structs and far parameters */

  const bool *hides_slot; /* by local: whether GCC must not see an alloca that is assigned to it */

  /* A "c" function is native. So is a "tail" one that is called and makes no sibling call: GCC may
     inline and rework it at will, and its entry, if it needs one, is a wrapper. */
  gcc_jit_function *native;
  gcc_jit_rvalue *unseen; /* NATIVE's address, where GCC cannot see it */
  const char *local_name; /* NATIVE's, if it is exported only for GCC's eyes */
  dvt_gccjit_function *entry;
  const char *label;       /* of its address, for assembly text */
  gcc_jit_rvalue *address; /* the same for code; NULL if it is NATIVE's own */

  dvt_gccjit_function *member; /* its parameters and first block, while it is being lowered */
};

struct dvt_gccjit_lowering {
  /* The caller fills in these three. The job's dumps and report are added to. */
  struct dvt_job *job;
  dvt_gccjit *layer;
  bool is_alone; /* the context holds nothing else, so private names need no disguise */

  const struct dvt_module *module; /* as written, and then as optimised */
  struct dvt_arena *arena;
  struct dvt_gccjit_callable *callables; /* by function */
  gcc_jit_rvalue **data;                 /* addresses, by data */
  const bool *hides_data;                /* by data: whether GCC must not see that address */
  gcc_jit_type *scalars[DVT_PTR + 1];    /* the integers are unsigned */
  struct dvt_names disguises;            /* from a name made up for GCC to the function's own */
  struct dvt_names types, structures, tuples, signatures, c_types;
};

/* False if it has recorded an error. */
bool dvt_gccjit_lower(struct dvt_gccjit_lowering *lowering);

/* One function, while its blocks are being lowered. */
struct dvt_gccjit_body {
  struct dvt_gccjit_lowering *lowering;
  const struct dvt_gccjit_callable *callable;
  const struct dvt_function *function;
  struct dvt_gccjit_site site;
  gcc_jit_lvalue **locals;
  gcc_jit_block **blocks;
};

static inline bool dvt_gccjit_is_c(const struct dvt_signature *signature)
{
  return strcmp(signature->convention, "c") == 0;
}

static inline struct dvt_gccjit_callable *
dvt_gccjit_callable_of(const struct dvt_gccjit_lowering *lowering,
                       const struct dvt_function *function)
{
  return &lowering->callables[function->global.index];
}

/* What "tail" stands for, as the user would say it. */
static inline const char *dvt_gccjit_tail_convention(const struct dvt_gccjit_lowering *lowering)
{
  return lowering->layer->pinned_count > 0 ? "all-registers" : "tail";
}

/* The bytes that an index instruction adds, if its index is a constant. */
static inline uint64_t dvt_gccjit_index_distance(const struct dvt_instruction *instruction)
{
  const struct dvt_operand *index = &instruction->args[1];
  return (uint64_t)dvt_type_sign_extend(index->type, index->bits) *
         instruction->element->size[DVT_GCCJIT_MODEL];
}

/* refuse.c: false if the module asks for what this back end cannot promise. */
bool dvt_gccjit_accept(struct dvt_gccjit_lowering *lowering);

/* uses.c */
void dvt_gccjit_find_uses(struct dvt_gccjit_lowering *lowering);
/* The function that a call or a tail names, or NULL if it goes through a pointer. */
const struct dvt_function *dvt_gccjit_callee(const struct dvt_gccjit_lowering *lowering,
                                             const struct dvt_instruction *call);

/* options.c */
void dvt_gccjit_choose_options(struct dvt_gccjit_lowering *lowering);
void dvt_gccjit_add_option(struct dvt_gccjit_lowering *lowering, const char *option);

/* hidden.c */
void dvt_gccjit_choose_hidden(struct dvt_gccjit_lowering *lowering);

/* types.c */
void dvt_gccjit_start_types(struct dvt_gccjit_lowering *lowering);
/* The type of a local, a parameter or a field. */
gcc_jit_type *dvt_gccjit_type(struct dvt_gccjit_lowering *lowering, const struct dvt_type *type);
gcc_jit_type *dvt_gccjit_signed_type(const struct dvt_gccjit_lowering *lowering,
                                     const struct dvt_type *type);
/* The one result, the struct of several, or NULL for none. */
const struct dvt_type *dvt_gccjit_results(struct dvt_gccjit_lowering *lowering,
                                          const struct dvt_signature *signature);
gcc_jit_type *dvt_gccjit_result_type(struct dvt_gccjit_lowering *lowering,
                                     const struct dvt_signature *signature);
const dvt_gccjit_signature *dvt_gccjit_layer_signature(struct dvt_gccjit_lowering *lowering,
                                                       const struct dvt_signature *signature);
/* The type that a native function has in place of TYPE: C's narrow integers are widened. */
const struct dvt_type *dvt_gccjit_native_type(const struct dvt_signature *signature,
                                              const struct dvt_type *type);
/* The result and then the parameters of a native function. */
gcc_jit_type **dvt_gccjit_native_types(struct dvt_gccjit_lowering *lowering,
                                       const struct dvt_signature *signature);

/* lower.c: ties a label to its quoted symbol, once in each context. */
void dvt_gccjit_bind(struct dvt_gccjit_lowering *lowering, const struct dvt_global *global,
                     struct dvt_symbol symbol);

/* data.c, once the functions have their labels */
void dvt_gccjit_lower_data(struct dvt_gccjit_lowering *lowering);

/* body.c */
/* NULL unless the settings ask for locations. */
gcc_jit_location *dvt_gccjit_location(const struct dvt_gccjit_lowering *lowering,
                                      dvt_location where);
void dvt_gccjit_lower_body(struct dvt_gccjit_lowering *lowering,
                           const struct dvt_gccjit_callable *callable);

/* explain.c: these add to the job's report, if it has one. JUMP is a function's `tail` to itself,
   or a copy that the optimiser has made of a `tail`. */
void dvt_gccjit_explain_jump(struct dvt_gccjit_body *body, const struct dvt_instruction *jump,
                             const dvt_move_plan *plan);
void dvt_gccjit_explain_sibling(struct dvt_gccjit_body *body, const struct dvt_instruction *tail);
void dvt_gccjit_explain_c_tail(struct dvt_gccjit_body *body, const struct dvt_instruction *tail,
                               enum dvt_gccjit_form form);

#endif

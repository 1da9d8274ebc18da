/* What the three files of the emitter share. None of them checks for errors: the builder lets a
   failure flow through, and main.c finds out when it verifies the module. */
#ifndef SCHEME_EMIT_H
#define SCHEME_EMIT_H

#include "scheme.h"

#define I64 dvt_type_scalar(DVT_I64)
#define PTR dvt_type_scalar(DVT_PTR)

struct emitter {
  struct compiler *compiler;
  dvt_module *module;
  dvt_block *block;     /* where the next instruction goes */
  dvt_block *constants; /* the same, in the function that builds the quoted lists and vectors */
  unsigned serial;      /* for telling globals of one name apart */
};

static inline dvt_value *word(const struct emitter *emitter, int64_t value)
{
  return dvt_module_int(emitter->module, value);
}

static inline dvt_block *new_block(const struct emitter *emitter, const char *name)
{
  return dvt_function_new_block(dvt_block_function(emitter->block), name);
}

/* constant.c: objects in memory. */

/* A name that no global has yet. */
const char *global_name(struct emitter *emitter, const char *kind, const struct symbol *symbol);
/* The address of a new global slot that holds no value yet. */
dvt_value *new_cell(struct emitter *emitter, const char *kind, const struct symbol *symbol);
dvt_data *symbol_object(struct emitter *emitter, struct symbol *symbol);
dvt_data *string_object(struct emitter *emitter, const char *name, const char *text);
dvt_value *emit_tagged(struct emitter *emitter, dvt_data *object, enum tag tag);
dvt_value *emit_constant(struct emitter *emitter, struct datum *datum);

dvt_value *emit_load(struct emitter *emitter, const dvt_type *type, dvt_value *object,
                     int64_t offset);
void emit_store(struct emitter *emitter, const dvt_type *type, dvt_value *value, dvt_value *object,
                int64_t offset);
dvt_value *emit_allocation(struct emitter *emitter, size_t slots, enum tag tag);
dvt_value *emit_cons(struct emitter *emitter, dvt_value *car, dvt_value *cdr);
dvt_value *emit_list(struct emitter *emitter, size_t count, dvt_value *const *items);
/* Goes on in a new block if the comparison holds, as it most often will; or else in OTHERWISE. */
void emit_guard(struct emitter *emitter, enum dvt_op op, dvt_value *left, dvt_value *right,
                dvt_block *otherwise);

/* procedure.c: how procedures are laid out and called. */

/* Declares every lambda's function, and defines @apply. */
void declare_procedures(struct emitter *emitter);
/* Starts LAMBDA's function, and gives its free variables their values. */
void emit_entry(struct emitter *emitter, const struct lambda *lambda);
dvt_value *param_value(const struct lambda *lambda, size_t index);
/* A closure is made in two steps, so that closures can hold each other. */
dvt_value *emit_empty_closure(struct emitter *emitter, struct lambda *lambda);
void emit_captures(struct emitter *emitter, const struct lambda *lambda, dvt_value *closure);
/* VALUES are the procedure and then its COUNT arguments; LAMBDA is the procedure, if it is known.
   These return the result, unless the call is a tail call. */
dvt_value *emit_known_call(struct emitter *emitter, const struct lambda *lambda, size_t count,
                           dvt_value *const *values, bool is_tail);
dvt_value *emit_unknown_call(struct emitter *emitter, size_t count, dvt_value *const *values,
                             bool is_tail);
/* Calls the prelude's procedure NAME, which reports an error and does not return. */
void emit_failure(struct emitter *emitter, const char *name, size_t count, dvt_value *const *args);

#endif

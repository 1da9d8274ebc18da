/* Procedures and calls. A procedure is one function:

     one that escapes      (closure, parameters...)
     one that does not     (parameters..., free variables...)

   A call of an unknown procedure checks the arity in its descriptor, and then goes straight to its
   code. If the arity is another, the call goes to @spread.N instead, which makes a list of the N
   arguments for @apply. That knows every arity in the program: it takes the list apart again and
   makes a tail call, with the rest list if there is one, or reports the error. */
#include "emit.h"

/* Negative for a procedure with a rest parameter, so that no call matches it. */
static int64_t arity(const struct lambda *lambda)
{
  return lambda->has_rest ? -(int64_t)lambda->params.count : (int64_t)lambda->params.count;
}

static dvt_value **new_values(const struct emitter *emitter, size_t count)
{
  return allocate(emitter->compiler, count * sizeof(dvt_value *));
}

/* Takes COUNT words, and returns one. */
static const dvt_signature *signature(const struct emitter *emitter, size_t count)
{
  const char *name = format(emitter->compiler, "words.%zu", count);
  const dvt_signature *known = dvt_module_find_signature(emitter->module, name);
  if (known)
    return known;
  const dvt_type **params = allocate(emitter->compiler, count * sizeof(dvt_type *));
  for (size_t i = 0; i < count; i++)
    params[i] = I64;
  return dvt_module_new_signature(emitter->module, name, NULL, count, params, DVT_TYPES(I64));
}

static dvt_function *new_function(const struct emitter *emitter, const char *name, size_t count)
{
  return dvt_module_new_function(emitter->module, name, DVT_LINKAGE_INTERNAL,
                                 signature(emitter, count));
}

static dvt_value *transfer(const struct emitter *emitter, dvt_value *code, size_t count,
                           dvt_value *const *args, bool is_tail)
{
  if (!is_tail)
    return dvt_block_call_pointer(emitter->block, code, signature(emitter, count), count, args);
  dvt_block_tail_pointer(emitter->block, code, signature(emitter, count), count, args);
  return NULL;
}

/* ---- Closures ---- */

static void describe(struct emitter *emitter, struct lambda *lambda)
{
  struct symbol *name = lambda->name ? lambda->name : intern(emitter->compiler, "lambda");
  dvt_data *descriptor = dvt_module_new_data(
      emitter->module, global_name(emitter, "descriptor", name), DVT_LINKAGE_INTERNAL, true, SLOT);
  dvt_data_add_value(descriptor, I64, word(emitter, arity(lambda)));
  dvt_data_add_value(descriptor, PTR, dvt_function_address(lambda->function));
  dvt_data_add_address(descriptor, dvt_data_address(symbol_object(emitter, name)), TAG_SYMBOL);
  lambda->descriptor = descriptor;
  if (!lambda->free.count) {
    lambda->closure = dvt_module_new_data(emitter->module, global_name(emitter, "closure", name),
                                          DVT_LINKAGE_INTERNAL, true, SLOT);
    dvt_data_add_value(lambda->closure, PTR, dvt_data_address(descriptor));
  }
}

static int64_t capture_offset(size_t index)
{
  return (int64_t)(1 + index) * SLOT - TAG_PROCEDURE;
}

dvt_value *emit_empty_closure(struct emitter *emitter, struct lambda *lambda)
{
  if (!lambda->free.count)
    return emit_tagged(emitter, lambda->closure, TAG_PROCEDURE);
  dvt_value *closure = emit_allocation(emitter, 1 + lambda->free.count, TAG_PROCEDURE);
  emit_store(emitter, PTR, dvt_data_address(lambda->descriptor), closure, -TAG_PROCEDURE);
  return closure;
}

void emit_captures(struct emitter *emitter, const struct lambda *lambda, dvt_value *closure)
{
  for (size_t i = 0; i < lambda->free.count; i++)
    emit_store(emitter, I64, lambda->free.items[i]->value, closure, capture_offset(i));
}

static const char *name_of(const struct variable *variable)
{
  return variable->symbol ? variable->symbol->name : NULL;
}

dvt_value *param_value(const struct lambda *lambda, size_t index)
{
  return dvt_function_param(lambda->function, lambda->escapes + index,
                            name_of(lambda->params.items[index]));
}

void emit_entry(struct emitter *emitter, const struct lambda *lambda)
{
  emitter->block = dvt_function_new_block(lambda->function, NULL);
  dvt_value *closure = lambda->escapes ? dvt_function_param(lambda->function, 0, "self") : NULL;
  for (size_t i = 0; i < lambda->free.count; i++) {
    struct variable *variable = lambda->free.items[i];
    dvt_value *value = lambda->escapes
                           ? emit_load(emitter, I64, closure, capture_offset(i))
                           : dvt_function_param(lambda->function, lambda->params.count + i, NULL);
    variable->value = dvt_value_set_name(value, name_of(variable));
  }
}

/* ---- Calls ---- */

dvt_value *emit_known_call(struct emitter *emitter, const struct lambda *lambda, size_t count,
                           dvt_value *const *values, bool is_tail)
{
  const size_t required = lambda->params.count - lambda->has_rest;
  dvt_value **args = new_values(emitter, 1 + lambda->params.count + lambda->free.count);
  size_t total = 0;
  for (size_t i = !lambda->escapes; i <= required; i++)
    args[total++] = values[i];
  if (lambda->has_rest)
    args[total++] = emit_list(emitter, count - required, values + 1 + required);
  for (size_t i = 0; !lambda->escapes && i < lambda->free.count; i++)
    args[total++] = lambda->free.items[i]->value;
  return transfer(emitter, dvt_function_address(lambda->function), total, args, is_tail);
}

void emit_failure(struct emitter *emitter, const char *name, size_t count, dvt_value *const *args)
{
  const struct lambda *lambda = intern(emitter->compiler, name)->builtin->lambda;
  dvt_block_call(emitter->block, lambda->function, count, args);
  dvt_block_trap(emitter->block);
}

/* Goes to OTHERWISE unless PROCEDURE is one. Returns its descriptor. */
static dvt_value *emit_descriptor(struct emitter *emitter, dvt_value *procedure,
                                  dvt_block *otherwise)
{
  dvt_value *tag = dvt_block_binary(emitter->block, DVT_OP_AND, procedure, word(emitter, TAG_MASK));
  emit_guard(emitter, DVT_OP_EQ, tag, word(emitter, TAG_PROCEDURE), otherwise);
  return emit_load(emitter, PTR, procedure, -TAG_PROCEDURE);
}

static dvt_function *spreader(struct emitter *emitter, size_t count)
{
  const char *name = format(emitter->compiler, "spread.%zu", count);
  dvt_function *function = dvt_module_find_function(emitter->module, name);
  if (function)
    return function;
  function = new_function(emitter, name, 1 + count);
  dvt_block *user = emitter->block, *body = dvt_function_new_block(function, NULL);
  emitter->block = body;
  dvt_value **args = new_values(emitter, count);
  for (size_t i = 0; i < count; i++)
    args[i] = dvt_function_param(function, 1 + i, NULL);
  dvt_value *list = emit_list(emitter, count, args);
  dvt_block_tail(body, dvt_module_find_function(emitter->module, "apply"),
                 DVT_VALUES(dvt_function_param(function, 0, "procedure"), list));
  emitter->block = user;
  return function;
}

dvt_value *emit_unknown_call(struct emitter *emitter, size_t count, dvt_value *const *values,
                             bool is_tail)
{
  dvt_block *mismatch = new_block(emitter, "mismatch");
  dvt_value *descriptor = emit_descriptor(emitter, values[0], mismatch);
  dvt_value *code = dvt_block_load(emitter->block, PTR, descriptor, SLOT);
  emit_guard(emitter, DVT_OP_EQ, dvt_block_load(emitter->block, I64, descriptor, 0),
             word(emitter, (int64_t)count), mismatch);

  dvt_block_assign(mismatch, code, dvt_function_address(spreader(emitter, count)));
  dvt_block_jump(mismatch, emitter->block);
  return transfer(emitter, code, 1 + count, values, is_tail);
}

/* ---- @apply(procedure, list) ---- */

/* Takes LIST apart for a procedure with the parameters of LAMBDA, and tail-calls CODE. */
static void emit_unpacking(struct emitter *emitter, const struct lambda *lambda,
                           dvt_value *procedure, dvt_value *code, dvt_value *list, dvt_block *bad)
{
  const size_t count = lambda->params.count;
  dvt_value **args = new_values(emitter, 1 + count);
  args[0] = procedure;
  for (size_t i = 1; i <= count - lambda->has_rest; i++) {
    emit_guard(emitter, DVT_OP_NE, list, word(emitter, NIL_WORD), bad);
    args[i] = emit_load(emitter, I64, list, -TAG_PAIR);
    list = emit_load(emitter, I64, list, SLOT - TAG_PAIR);
  }
  if (lambda->has_rest)
    args[count] = list;
  else
    emit_guard(emitter, DVT_OP_EQ, list, word(emitter, NIL_WORD), bad);
  transfer(emitter, code, 1 + count, args, true);
}

static void define_apply(struct emitter *emitter, size_t lambda_count)
{
  dvt_function *apply = new_function(emitter, "apply", 2);
  dvt_value *procedure = dvt_function_param(apply, 0, "procedure");
  dvt_value *list = dvt_function_param(apply, 1, "list");
  emitter->block = dvt_function_new_block(apply, NULL);
  dvt_block *bad = new_block(emitter, "bad");
  dvt_value *descriptor = emit_descriptor(emitter, procedure, bad);
  dvt_block *dispatch = emitter->block;
  dvt_value *code = dvt_block_load(dispatch, PTR, descriptor, SLOT);

  dvt_switch_case *cases = allocate(emitter->compiler, lambda_count * sizeof *cases);
  size_t count = 0;
  for (const struct lambda *lambda = emitter->compiler->program; lambda; lambda = lambda->next) {
    const char *label = format(emitter->compiler, "takes.%zu%s", lambda->params.count,
                               lambda->has_rest ? ".with.rest" : "");
    if (lambda->escapes && !dvt_function_find_block(apply, label)) {
      emitter->block = dvt_function_new_block(apply, label);
      cases[count++] = (dvt_switch_case){arity(lambda), emitter->block};
      emit_unpacking(emitter, lambda, procedure, code, list, bad);
    }
  }
  dvt_block_switch(dispatch, dvt_block_load(dispatch, I64, descriptor, 0), bad, count, cases);
  emitter->block = bad;
  emit_failure(emitter, "%bad-call", DVT_VALUES(procedure, list));
}

void declare_procedures(struct emitter *emitter)
{
  size_t count = 0;
  for (struct lambda *lambda = emitter->compiler->program; lambda; lambda = lambda->next, count++) {
    dvt_module_set_location(emitter->module, lambda->where);
    lambda->function = new_function(
        emitter, global_name(emitter, lambda->name ? "scheme" : "lambda", lambda->name),
        lambda->params.count + (lambda->escapes ? 1 : lambda->free.count));
    if (lambda->escapes)
      describe(emitter, lambda);
  }
  dvt_module_set_location(emitter->module, (dvt_location){0});
  define_apply(emitter, count);
}

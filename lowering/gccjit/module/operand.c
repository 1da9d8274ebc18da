/* The IR's operands as libgccjit's rvalues, and the small expressions that libgccjit lacks. */
#include "lowering/gccjit/module/body.h"

gcc_jit_rvalue *dvt_gccjit_like(const struct dvt_gccjit_body *body, gcc_jit_rvalue *model,
                                uint64_t bits)
{
  return dvt_gccjit_integer(body->site.layer, gcc_jit_rvalue_get_type(model), bits);
}

/* A float is made from its bits, which keeps every NaN as it is. */
gcc_jit_rvalue *dvt_gccjit_constant(const struct dvt_gccjit_body *body, const struct dvt_type *type,
                                    uint64_t bits)
{
  gcc_jit_type *lowered = dvt_gccjit_type(body->lowering, type);
  if (type->kind == DVT_PTR && bits == 0)
    return gcc_jit_context_null(body->site.layer->jit, lowered);
  if (dvt_type_is_integer(type))
    return dvt_gccjit_integer(body->site.layer, lowered, bits);
  gcc_jit_type *encoding =
      dvt_gccjit_unsigned(body, type->size[DVT_GCCJIT_MODEL] == 4 ? DVT_I32 : DVT_I64);
  return dvt_gccjit_bitcast(body->site.layer, dvt_gccjit_integer(body->site.layer, encoding, bits),
                            lowered);
}

gcc_jit_rvalue *dvt_gccjit_hide(struct dvt_gccjit_body *body, gcc_jit_rvalue *pointer)
{
  return dvt_gccjit_launder(
      &body->site, dvt_gccjit_cast(body->site.layer, pointer, body->lowering->scalars[DVT_PTR]));
}

/* GCC must not follow a pointer to a function that makes a required tail call. */
static gcc_jit_rvalue *address(struct dvt_gccjit_body *body, const struct dvt_global *global)
{
  if (!global->is_function) {
    gcc_jit_rvalue *data = body->lowering->data[global->index];
    return body->lowering->hides_data[global->index] ? dvt_gccjit_hide(body, data) : data;
  }
  const struct dvt_gccjit_callable *callable = &body->lowering->callables[global->index];
  gcc_jit_rvalue *code =
      callable->address ? callable->address : gcc_jit_function_get_address(callable->native, NULL);
  if (!callable->address && callable->leaves)
    return dvt_gccjit_hide(body, code);
  return dvt_gccjit_cast(body->site.layer, code, body->lowering->scalars[DVT_PTR]);
}

gcc_jit_rvalue *dvt_gccjit_operand(struct dvt_gccjit_body *body, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return dvt_gccjit_read(body->locals[operand->local->index]);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return address(body, operand->global);
  return dvt_gccjit_constant(body, operand->type, operand->bits);
}

gcc_jit_rvalue *dvt_gccjit_number(struct dvt_gccjit_body *body, const struct dvt_operand *operand,
                                  bool is_signed)
{
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_rvalue *value = dvt_gccjit_operand(body, operand);
  if (operand->type->kind == DVT_PTR)
    value = dvt_gccjit_bitcast(layer, value, body->site.layer->uintptr_type);
  if (is_signed)
    return dvt_gccjit_cast(layer, value, dvt_gccjit_signed_type(body->lowering, operand->type));
  if (dvt_type_is_integer(operand->type))
    return dvt_gccjit_cast(layer, value, dvt_gccjit_unsigned(body, operand->type->kind));
  return value;
}

gcc_jit_rvalue *dvt_gccjit_builtin(const struct dvt_gccjit_body *body, const char *name, int count,
                                   gcc_jit_rvalue **arguments)
{
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_function *builtin = gcc_jit_context_get_builtin_function(layer->jit, name);
  for (int i = 0; i < count; i++) {
    gcc_jit_rvalue *param = gcc_jit_param_as_rvalue(gcc_jit_function_get_param(builtin, i));
    arguments[i] = dvt_gccjit_cast(layer, arguments[i], gcc_jit_rvalue_get_type(param));
  }
  return gcc_jit_context_new_call(layer->jit, body->site.where, builtin, count, arguments);
}

static void cast_and_set(const struct dvt_gccjit_site *site, gcc_jit_lvalue *to,
                         gcc_jit_rvalue *value)
{
  dvt_gccjit_set(site, to,
                 dvt_gccjit_cast(site->layer, value, gcc_jit_rvalue_get_type(dvt_gccjit_read(to))));
}

void dvt_gccjit_define(struct dvt_gccjit_body *body, const struct dvt_local *local,
                       gcc_jit_rvalue *value)
{
  cast_and_set(&body->site, body->locals[local->index], value);
}

void dvt_gccjit_select(struct dvt_gccjit_body *body, gcc_jit_lvalue *to, gcc_jit_rvalue *condition,
                       gcc_jit_rvalue *if_true, gcc_jit_rvalue *if_false)
{
  struct dvt_gccjit_site first = body->site, second = body->site;
  first.block = dvt_gccjit_new_block(&body->site);
  second.block = dvt_gccjit_new_block(&body->site);
  gcc_jit_block_end_with_conditional(body->site.block, body->site.where, condition, first.block,
                                     second.block);
  body->site.block = dvt_gccjit_new_block(&body->site);
  cast_and_set(&first, to, if_true);
  gcc_jit_block_end_with_jump(first.block, first.where, body->site.block);
  cast_and_set(&second, to, if_false);
  gcc_jit_block_end_with_jump(second.block, second.where, body->site.block);
}

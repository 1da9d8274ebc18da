/* The IR's operands as libgccjit's rvalues, and the small expressions that libgccjit lacks. */
#include "lowering/gccjit/module/body.h"

static gcc_jit_rvalue *integer(const struct dvt_gccjit_body *body, gcc_jit_type *type,
                               uint64_t bits)
{
  gcc_jit_context *jit = body->site.layer->jit;
  if ((uint64_t)(int64_t)(long)bits == bits)
    return gcc_jit_context_new_rvalue_from_long(jit, type, (long)bits);
  /* libgccjit takes no constant wider than a long. */
  gcc_jit_type *half = dvt_gccjit_unsigned(body, DVT_I32), *whole = body->site.layer->word_type;
  gcc_jit_rvalue *low = gcc_jit_context_new_rvalue_from_long(jit, half, (long)bits);
  gcc_jit_rvalue *high =
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_LSHIFT,
                        gcc_jit_context_new_rvalue_from_long(jit, whole, (long)(bits >> 32)),
                        gcc_jit_context_new_rvalue_from_long(jit, whole, 32));
  return dvt_gccjit_cast(body->site.layer,
                         dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_OR, high,
                                           dvt_gccjit_cast(body->site.layer, low, whole)),
                         type);
}

gcc_jit_rvalue *dvt_gccjit_like(const struct dvt_gccjit_body *body, gcc_jit_rvalue *model,
                                uint64_t bits)
{
  return integer(body, gcc_jit_rvalue_get_type(model), bits);
}

/* A float is made from its bits, which keeps every NaN as it is. */
gcc_jit_rvalue *dvt_gccjit_constant(const struct dvt_gccjit_body *body, const struct dvt_type *type,
                                    uint64_t bits)
{
  gcc_jit_type *lowered = dvt_gccjit_type(body->lowering, type);
  if (type->kind == DVT_PTR && bits == 0)
    return gcc_jit_context_null(body->site.layer->jit, lowered);
  if (dvt_type_is_integer(type))
    return integer(body, lowered, bits);
  gcc_jit_type *encoding =
      dvt_gccjit_unsigned(body, type->size[DVT_GCCJIT_MODEL] == 4 ? DVT_I32 : DVT_I64);
  return dvt_gccjit_bitcast(body->site.layer, integer(body, encoding, bits), lowered);
}

gcc_jit_rvalue *dvt_gccjit_hide(struct dvt_gccjit_body *body, gcc_jit_rvalue *pointer)
{
  gcc_jit_type *type = body->lowering->scalars[DVT_PTR];
  gcc_jit_lvalue *hidden = dvt_gccjit_new_local(&body->site, type, "_hidden");
  dvt_gccjit_set(&body->site, hidden, dvt_gccjit_cast(body->site.layer, pointer, type));
  gcc_jit_extended_asm_add_output_operand(
      gcc_jit_block_add_extended_asm(body->site.block, body->site.where, ""), NULL, "+r", hidden);
  return dvt_gccjit_read(hidden);
}

/* GCC must not follow a pointer to a function that makes a required tail call. */
static gcc_jit_rvalue *address(struct dvt_gccjit_body *body, const struct dvt_global *global)
{
  if (!global->is_function) {
    gcc_jit_rvalue *data = body->lowering->data[global->index];
    return body->lowering->hides_data[global->index] ? dvt_gccjit_hide(body, data) : data;
  }
  const struct dvt_gccjit_container *container = &body->lowering->containers[global->index];
  gcc_jit_rvalue *code = container->address ? container->address
                                            : gcc_jit_function_get_address(container->native, NULL);
  if (!container->address && container->leaves)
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
    value = dvt_gccjit_bitcast(layer, value, dvt_gccjit_address_bits(body));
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

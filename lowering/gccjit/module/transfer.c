/* call, tail and ret. Between "tail" functions the layer does the work. A native function is
   called as C would call it. Several results travel as the struct of them. */
#include "lowering/gccjit/module/body.h"

static gcc_jit_rvalue *widen(struct dvt_gccjit_body *body, gcc_jit_rvalue *value,
                             struct dvt_formal formal, const struct dvt_type *wide)
{
  if (wide == formal.type)
    return value;
  if (formal.is_signed)
    value = dvt_gccjit_cast(body->site.layer, value,
                            dvt_gccjit_signed_type(body->lowering, formal.type));
  return dvt_gccjit_cast(body->site.layer, value, dvt_gccjit_type(body->lowering, wide));
}

static gcc_jit_rvalue **arguments_of(struct dvt_gccjit_body *body,
                                     const struct dvt_instruction *call)
{
  const struct dvt_signature *signature = call->signature;
  uint32_t count = call->arg_count - 1;
  gcc_jit_rvalue **values = DVT_ARRAY(body->site.layer->scratch, gcc_jit_rvalue *, count);
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_operand *argument = &call->args[i + 1];
    bool is_extra = i >= signature->param_count;
    struct dvt_formal formal = {argument->type, !is_extra && signature->params[i].is_signed};
    const struct dvt_type *wide = is_extra && formal.type->kind == DVT_F32
                                      ? &dvt_scalar_types[DVT_F64]
                                      : dvt_gccjit_native_type(signature, formal.type);
    values[i] = widen(body, dvt_gccjit_operand(body, argument), formal, wide);
  }
  return values;
}

/* How C sees CALL, whose widened arguments are VALUES. */
static struct dvt_gccjit_c_call c_call_of(struct dvt_gccjit_body *body,
                                          const struct dvt_instruction *call,
                                          gcc_jit_rvalue *const *values)
{
  const uint32_t count = call->arg_count - 1;
  gcc_jit_type **types = DVT_ARRAY(body->site.layer->scratch, gcc_jit_type *, count);
  for (uint32_t i = 0; i < count; i++)
    types[i] = gcc_jit_rvalue_get_type(values[i]);
  return (struct dvt_gccjit_c_call){.result =
                                        dvt_gccjit_native_types(body->lowering, call->signature)[0],
                                    .count = count,
                                    .named = call->signature->param_count,
                                    .variadic = call->signature->variadic,
                                    .types = types};
}

static const struct dvt_gccjit_callable *callee_of(const struct dvt_gccjit_body *body,
                                                   const struct dvt_instruction *call)
{
  const struct dvt_function *callee = dvt_gccjit_callee(body->lowering, call);
  return callee ? dvt_gccjit_callable_of(body->lowering, callee) : NULL;
}

static gcc_jit_rvalue *native_call(struct dvt_gccjit_body *body, const struct dvt_instruction *call,
                                   const struct dvt_gccjit_callable *callee)
{
  gcc_jit_rvalue **values = arguments_of(body, call);
  if (callee && !callee->leaves)
    return gcc_jit_context_new_call(body->site.layer->jit, body->site.where, callee->native,
                                    (int)call->arg_count - 1, values);
  const struct dvt_gccjit_c_call types = c_call_of(body, call, values);
  return dvt_gccjit_c_call_value(
      &body->site, &types, callee ? callee->unseen : dvt_gccjit_operand(body, call->args), values);
}

void dvt_gccjit_lower_call(struct dvt_gccjit_body *body, const struct dvt_instruction *call)
{
  struct dvt_gccjit_lowering *lowering = body->lowering;
  const struct dvt_gccjit_site *site = &body->site;
  const struct dvt_gccjit_callable *callee = callee_of(body, call);
  const struct dvt_type *results = dvt_gccjit_results(lowering, call->signature);
  gcc_jit_type *type = dvt_gccjit_result_type(lowering, call->signature);
  gcc_jit_lvalue *into = NULL;
  if (call->dest_count == 1 && results->kind != DVT_STRUCT)
    into = body->locals[call->dests[0]->index];
  else if (results)
    into = dvt_gccjit_temporary(site, type);

  if (callee ? !callee->native : !dvt_gccjit_is_c(call->signature)) {
    gcc_jit_rvalue *code = callee ? callee->entry->code : dvt_gccjit_operand(body, call->args);
    dvt_gccjit_emit_call(site, dvt_gccjit_layer_signature(lowering, call->signature), code,
                         arguments_of(body, call), into);
  } else if (call->dest_count > 0) {
    dvt_gccjit_set(site, into, dvt_gccjit_cast(site->layer, native_call(body, call, callee), type));
  } else {
    gcc_jit_block_add_eval(site->block, site->where, native_call(body, call, callee));
  }

  if (call->dest_count == 0 || results->kind != DVT_STRUCT)
    return;
  for (uint32_t i = 0; i < call->dest_count; i++)
    dvt_gccjit_set(site, body->locals[call->dests[i]->index],
                   dvt_gccjit_read(call->dest_count == 1
                                       ? into
                                       : dvt_gccjit_field(body, into, &results->fields[i])));
}

static void jump_to_start(struct dvt_gccjit_body *body, const struct dvt_instruction *tail,
                          const struct dvt_gccjit_callable *callee)
{
  uint32_t count = tail->arg_count - 1;
  struct dvt_gccjit_move *moves =
      DVT_ARRAY(body->site.layer->scratch, struct dvt_gccjit_move, count);
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_operand *argument = &tail->args[i + 1];
    moves[i] = (struct dvt_gccjit_move){callee->member->params[i],
                                        dvt_gccjit_operand(body, argument), DVT_GCCJIT_ELSEWHERE};
    if (argument->kind == DVT_OPERAND_LOCAL && argument->local->index < count)
      moves[i].reads = argument->local->index;
  }
  dvt_move_plan plan = dvt_gccjit_assign(&body->site, moves, count);
  gcc_jit_block_end_with_jump(body->site.block, body->site.where, callee->member->start);
  dvt_gccjit_explain_jump(body, tail, &plan);
}

void dvt_gccjit_lower_tail(struct dvt_gccjit_body *body, const struct dvt_instruction *tail)
{
  const struct dvt_gccjit_callable *callee = callee_of(body, tail);
  if (callee == body->callable) {
    jump_to_start(body, tail, callee);
    return;
  }
  gcc_jit_rvalue **values = arguments_of(body, tail);
  if (dvt_gccjit_is_c(tail->signature)) {
    gcc_jit_rvalue *code =
        callee ? callee->unseen : dvt_gccjit_hide(body, dvt_gccjit_operand(body, tail->args));
    const struct dvt_gccjit_c_call types = c_call_of(body, tail, values);
    dvt_gccjit_explain_c_tail(body, tail,
                              dvt_gccjit_emit_c_tail(&body->site, &types, code, values));
    return;
  }
  gcc_jit_rvalue *code = callee ? callee->entry->code : dvt_gccjit_operand(body, tail->args);
  dvt_gccjit_emit_sibling(&body->site, dvt_gccjit_layer_signature(body->lowering, tail->signature),
                          code, values);
  dvt_gccjit_explain_sibling(body, tail);
}

void dvt_gccjit_lower_return(struct dvt_gccjit_body *body, const struct dvt_instruction *ret)
{
  const struct dvt_signature *signature = body->callable->function->signature;
  const struct dvt_type *results = dvt_gccjit_results(body->lowering, signature);
  gcc_jit_rvalue *value = NULL;
  if (ret->arg_count == 1) {
    value = widen(body, dvt_gccjit_operand(body, ret->args), signature->results[0],
                  dvt_gccjit_native_type(signature, results));
  } else if (results) {
    gcc_jit_lvalue *tuple =
        dvt_gccjit_temporary(&body->site, dvt_gccjit_type(body->lowering, results));
    for (uint32_t i = 0; i < ret->arg_count; i++) {
      dvt_gccjit_cut_run(&body->site, i);
      dvt_gccjit_set(&body->site, dvt_gccjit_field(body, tuple, &results->fields[i]),
                     dvt_gccjit_operand(body, &ret->args[i]));
    }
    value = dvt_gccjit_read(tuple);
  }
  dvt_gccjit_emit_return(&body->site, value);
}

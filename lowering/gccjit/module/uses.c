/* How each function is used: called, tail-called or pointed to. That decides the form in which GCC
   is given it. */
#include "lowering/gccjit/module/lower.h"

const struct dvt_function *dvt_gccjit_callee(const struct dvt_gccjit_lowering *lowering,
                                             const struct dvt_instruction *call)
{
  const struct dvt_function *named = dvt_operand_function(&call->args[0]);
  if (!named)
    return NULL;
  /* The optimiser leaves operands pointing at the functions as they were written. */
  const struct dvt_function *function = lowering->module->functions.items[named->global.index];
  return dvt_signatures_agree(function->signature, call->signature) ? function : NULL;
}

static void note_address(struct dvt_gccjit_lowering *lowering, const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  if (function)
    dvt_gccjit_callable_of(lowering, function)->address_is_taken = true;
}

static void note_instruction(struct dvt_gccjit_lowering *lowering,
                             struct dvt_gccjit_callable *callable,
                             const struct dvt_instruction *instruction)
{
  const bool is_call = instruction->op == DVT_OP_CALL, is_tail = instruction->op == DVT_OP_TAIL;
  const struct dvt_function *callee =
      is_call || is_tail ? dvt_gccjit_callee(lowering, instruction) : NULL;
  if (callee && is_call)
    dvt_gccjit_callable_of(lowering, callee)->is_called = true;
  if (is_tail && callee != callable->function) {
    callable->leaves = true;
    if (callee)
      dvt_gccjit_callable_of(lowering, callee)->is_tail_called = true;
  }
  for (uint32_t i = callee != NULL; i < instruction->arg_count; i++)
    note_address(lowering, &instruction->args[i]);
  if (instruction->op == DVT_OP_ALLOCA)
    callable->frame += (uint64_t)instruction->slot.size + instruction->slot.align;
}

static void note_function(struct dvt_gccjit_lowering *lowering,
                          struct dvt_gccjit_callable *callable)
{
  const struct dvt_function *function = callable->function;
  for (uint32_t i = 0; i < function->locals.count; i++)
    if (function->locals.items[i]->type->leaves > DVT_GCCJIT_MAX_PIECES ||
        (i >= DVT_GCCJIT_NEAR_PARAMS && i < function->signature->param_count))
      callable->frame += function->locals.items[i]->type->size[DVT_GCCJIT_MODEL];
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      note_instruction(lowering, callable, &block->code.items[j]);
  }
}

void dvt_gccjit_find_uses(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  lowering->callables =
      DVT_ARRAY(lowering->arena, struct dvt_gccjit_callable, module->functions.count);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    lowering->callables[i].function = module->functions.items[i];
    note_function(lowering, &lowering->callables[i]);
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        note_address(lowering, &data->items.items[j].scalar);
  }
}

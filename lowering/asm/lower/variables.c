/* Locals as a debugger sees them. At -O0 with debugging on, each local lives in the frame, laid out
   as in memory. An instruction loads its operands from there and stores its results, so that the
   debugger can both print a local and change it. */
#include "lowering/asm/lower/instructions.h"

static struct lir_operand address_of(const struct lir_builder *builder,
                                     const struct dvt_local *local)
{
  return builder->function->variables.items[local->index].address;
}

void dvt_variables_begin(struct lir_builder *builder)
{
  struct lir_function *function = builder->function;
  const struct dvt_function *source = function->source;
  if (!builder->unit->settings->debug || builder->unit->settings->level || !source->locals.count)
    return;
  /* A large struct has a slot already. The other locals share one, so that one loop clears it. */
  builder->variables = dvt_lir_new_slot(function, LIR_AREA_DATA, 0, 8);
  int64_t size = 0;
  for (uint32_t i = 0; i < source->locals.count; i++) {
    const struct lir_object *object = &builder->locals[i];
    struct lir_variable variable = {source->locals.items[i], object->address};
    if (object->parts) {
      variable.address = lir_offset(builder->variables, lir_round_up(size, object->align));
      size = variable.address.constant + object->size;
      if (builder->unit->settings->frame_tables)
        dvt_object_pin_pointers(builder, object->type, variable.address);
    }
    DVT_PUSH(builder->arena, function->variables, variable);
  }
  function->slots.items[builder->variables.number].size = (uint64_t)lir_round_up(size, 8);
}

static void store(struct lir_builder *builder, const struct dvt_local *local)
{
  if (builder->locals[local->index].parts)
    dvt_object_store(builder, &builder->locals[local->index], address_of(builder, local));
}

void dvt_variables_enter(struct lir_builder *builder)
{
  const struct lir_function *function = builder->function;
  dvt_build_copy_bytes(builder, builder->variables, lir_constant(builder->word, 0),
                       function->slots.items[builder->variables.number].size, 8);
  for (uint32_t i = 0; i < function->source->signature->param_count; i++)
    store(builder, function->source->locals.items[i]);
}

void dvt_variables_load(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  for (uint32_t i = 0; i < instruction->arg_count; i++) {
    if (instruction->args[i].kind != DVT_OPERAND_LOCAL)
      continue;
    const struct dvt_local *local = instruction->args[i].local;
    if (builder->locals[local->index].parts)
      dvt_object_load(builder, &builder->locals[local->index], address_of(builder, local));
  }
}

void dvt_variables_store(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  for (uint32_t i = 0; i < instruction->dest_count; i++)
    store(builder, instruction->dests[i]);
}

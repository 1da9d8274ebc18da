/* A function's blocks, an instruction at a time. */
#include "lowering/asm/lower/lower.h"

#include "lowering/asm/lower/call_abi.h"
#include "lowering/asm/lower/instructions.h"

static void lower_branch(struct lir_builder *builder, const struct dvt_instruction *branch)
{
  const struct lir_operand truth = dvt_object_truth(builder, &branch->args[0]);
  dvt_build_branch(builder, LIR_NE, truth, lir_constant(truth.type, 0),
                   builder->blocks[branch->targets[0]->index],
                   builder->blocks[branch->targets[1]->index]);
}

static void lower_instruction(struct lir_builder *builder,
                              const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  switch (op) {
  case DVT_OP_CALL:
    dvt_lower_call(builder, instruction);
    break;
  case DVT_OP_VACOUNT:
  case DVT_OP_VAARG:
    dvt_lower_extra(builder, instruction);
    break;
  case DVT_OP_CONTINUATION:
  case DVT_OP_RECEIVE:
  case DVT_OP_CUT:
    dvt_lower_cutting(builder, instruction);
    break;
  case DVT_OP_JUMP:
    dvt_build_jump(builder, builder->blocks[instruction->targets[0]->index]);
    break;
  case DVT_OP_BR:
    lower_branch(builder, instruction);
    break;
  case DVT_OP_SWITCH:
    dvt_lower_switch(builder, instruction);
    break;
  case DVT_OP_RET:
    dvt_lower_return(builder, instruction);
    break;
  case DVT_OP_TAIL:
    dvt_lower_tail(builder, instruction);
    break;
  case DVT_OP_TRAP:
    dvt_build(builder, LIR_TRAP, 0, NULL, 0);
    break;
  default:
    if (op >= DVT_OP_ADD && op <= DVT_OP_NOT)
      dvt_lower_arithmetic(builder, instruction);
    else if (dvt_op_is_comparison(op))
      dvt_lower_comparison(builder, instruction);
    else if (op >= DVT_OP_SEXT && op <= DVT_OP_INTTOPTR)
      dvt_lower_conversion(builder, instruction);
    else
      dvt_lower_movement(builder, instruction);
  }
}

static void lower_block(struct lir_builder *builder, const struct dvt_block *source)
{
  struct lir_block *block = builder->block = builder->blocks[source->index];
  builder->source_block = source;
  block->code.capacity = source->code.count + source->code.count / 2 + 1;
  block->code.items = DVT_ARRAY(builder->arena, struct lir_instruction, block->code.capacity);
  const struct dvt_instruction *last = dvt_block_terminator(source);
  for (const struct dvt_instruction *next = source->code.items; next <= last; next++) {
    builder->where = &next->where;
    if (next->op == DVT_OP_COPY && next + 1 == last && last->op == DVT_OP_JUMP &&
        (next->dest_count > 1 || next->merged) &&
        dvt_lower_copy_and_jump(builder, next, builder->blocks[last->targets[0]->index]))
      return;
    lower_instruction(builder, next);
  }
}

static struct lir_function *begin_function(struct lir_unit *unit, struct dvt_arena *arena,
                                           const struct dvt_function *source)
{
  const struct dvt_machine *machine = unit->machine;
  struct lir_function *function = DVT_NEW(arena, struct lir_function);
  function->arena = arena;
  function->unit = unit;
  function->machine = machine;
  function->source = source;
  function->convention = unit->functions[source->global.index].convention;
  function->allocatable = machine->allocatable;
  if (function->convention->above_frame)
    function->allocatable &= ~lir_bit(machine->frame_pointer);
  function->preserved = dvt_unit_preserved(function->convention) & function->allocatable;
  function->values.capacity = source->locals.count * 2 + 8;
  function->values.items = DVT_ARRAY(arena, struct lir_value, function->values.capacity);
  for (unsigned i = 0; i < LIR_FIRST_FRAME_SLOT; i++)
    dvt_lir_new_slot(function, LIR_AREA_SPILLS, 0, 1);
  dvt_lir_new_block(function, NULL);
  return function;
}

struct lir_function *dvt_lower(struct lir_unit *unit, struct dvt_arena *arena,
                               const struct dvt_function *source)
{
  struct lir_call_abi own;
  if (!dvt_call_abi_of_function(unit, arena, source, &own))
    return NULL;
  struct lir_function *function = begin_function(unit, arena, source);
  const uint32_t count = source->blocks.count;
  struct lir_builder builder = {.function = function,
                                .unit = unit,
                                .arena = arena,
                                .machine = unit->machine,
                                .word = lir_word(unit->machine),
                                .blocks = DVT_ARRAY(arena, struct lir_block *, count),
                                .continuations = DVT_ARRAY(arena, struct lir_operand, count),
                                .successor_of = DVT_ARRAY(arena, uint32_t, count),
                                .own = &own};
  for (uint32_t i = 0; i < count; i++) {
    builder.blocks[i] = dvt_lir_new_block(function, source->blocks.items[i]->name);
    function->has_continuations |= source->blocks.items[i]->code.items[0].op == DVT_OP_RECEIVE;
  }
  dvt_objects_begin(&builder);
  dvt_lower_prepare(&builder);
  for (uint32_t i = 0; i < count && !builder.failed; i++)
    lower_block(&builder, source->blocks.items[i]);
  if (builder.failed)
    return NULL;

  builder.block = function->blocks.items[0];
  builder.where = &source->global.where;
  dvt_lower_entry(&builder);
  return function;
}

/* Ordinary calls, and calls to libgcc and the C library. A callee that pops its arguments is given
   room for them just before the call, so that its return brings the stack pointer back to its
   stable place. Any other callee finds its arguments in the frame's young block, or below the stack
   pointer. */
#include "lowering/asm/lower/arguments.h"
#include "lowering/asm/lower/instructions.h"

#include <string.h>

struct call {
  const struct lir_call_abi *abi;
  struct lir_operand callee;
  const struct lir_object *arguments;
  uint32_t argument_count;
  const struct lir_object *results; /* NULL if they are dropped */
  bool returns_twice;
};

static void make_room(struct lir_builder *builder, const struct lir_call_abi *abi)
{
  struct lir_frame *frame = &builder->function->frame;
  frame->makes_calls = true;
  const int64_t popped = abi->cfa - abi->pushed + abi->extras_size;
  if (popped)
    dvt_build(builder, LIR_LOWER_STACK, 0, LIR_OPERANDS(lir_constant(builder->word, popped)));
  else if (!abi->convention->arguments_below_sp && (uint64_t)abi->size > frame->outbound_size)
    frame->outbound_size = (uint64_t)abi->size;
}

/* A register that is not allocated, such as the top of a stack, must be read even so. */
static bool must_take_results(const struct lir_builder *builder, const struct lir_call_abi *abi)
{
  for (uint32_t i = 0; i < lir_placed_results(abi); i++)
    for (uint32_t j = 0; j < abi->places.results[i].piece_count; j++) {
      const dvt_register *reg = abi->places.results[i].pieces[j].reg;
      if (reg && !(builder->machine->allocatable & lir_bit((int)reg->number)))
        return true;
    }
  return false;
}

static void build_call(struct lir_builder *builder, const struct call *call)
{
  const struct lir_call_abi *abi = call->abi;
  struct lir_operand block = lir_none(), block_address = lir_none();
  if (abi->places.has_result_address) {
    const int64_t size = lir_round_up((int64_t)abi->places.result_block.block_size + 1, 8);
    block = dvt_lir_shared_slot(builder->function, &builder->results, (uint64_t)size, 8);
    block_address = dvt_build_address(builder, block);
  }

  const bool is_tuple = call->results && abi->places.result_offsets;
  const struct lir_object tuple =
      is_tuple ? dvt_arguments_tuple(builder, abi, call->results) : (struct lir_object){0};
  const uint32_t taken = call->results ? lir_placed_results(abi) : 0;
  struct lir_arrival *arrivals = DVT_ARRAY(builder->arena, struct lir_arrival, taken);
  for (uint32_t i = 0; i < taken; i++)
    arrivals[i] = (struct lir_arrival){.object = is_tuple ? &tuple : &call->results[i],
                                       .overflow = dvt_arguments_result_block(abi, block)};
  struct lir_call_operands call_operands = {.convention = abi->convention};
  dvt_call_operands_expect(builder, &call_operands, arrivals, abi->places.results, taken);

  make_room(builder, abi);
  dvt_arguments_send(builder, &call_operands, abi, call->arguments, call->argument_count,
                     (struct lir_overflow){lir_from(builder, LIR_SLOT_SP, -abi->pushed), true},
                     block_address);
  const struct lir_operand callee = dvt_arguments_aim(builder, &call_operands, call->callee);
  struct lir_transfer *transfer = dvt_call_operands_build(builder, &call_operands, LIR_CALL);
  transfer->callee = callee;
  transfer->returns_twice = call->returns_twice;
  transfer->clobbers = builder->machine->allocatable & ~dvt_unit_preserved(abi->convention);
  transfer->popped = abi->sp_afterwards - abi->pushed + abi->extras_size;
  transfer->callee_pops = lir_moves_sp(abi->convention);
  transfer->link_offset = abi->size;

  for (uint32_t i = 0; i < taken; i++)
    dvt_call_operands_collect(builder, &call_operands, &arrivals[i]);
  for (uint32_t i = 0; is_tuple && !tuple.parts && i < abi->signature->result_count; i++)
    dvt_object_load(builder, &call->results[i],
                    lir_offset(tuple.address, abi->places.result_offsets[i]));
}

void dvt_lower_call(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  struct lir_call_abi abi;
  if (!dvt_call_abi_of_call(builder->unit, builder->arena, instruction, &abi)) {
    builder->failed = true;
    return;
  }
  const bool returns_twice = dvt_symbol_returns_twice(dvt_operand_function(instruction->args));
  builder->function->calls_setjmp |= returns_twice;
  struct lir_object *results = NULL;
  if (instruction->dest_count || must_take_results(builder, &abi)) {
    results = DVT_ARRAY(builder->arena, struct lir_object, abi.signature->result_count);
    for (uint32_t i = 0; i < abi.signature->result_count; i++)
      results[i] = instruction->dest_count
                       ? *lir_dest(builder, instruction, i)
                       : dvt_object_new(builder, abi.signature->results[i].type);
  }
  const struct lir_operand callee = dvt_arguments_callee(builder, &instruction->args[0]);
  build_call(builder, &(struct call){&abi, callee, dvt_arguments_of(builder, &abi, instruction),
                                     instruction->arg_count - 1, results, returns_twice});
}

void dvt_lower_helper_call(struct lir_builder *builder, const char *name,
                           const struct lir_object *to, const struct lir_object *arguments,
                           uint32_t count)
{
  struct dvt_formal *params = DVT_ARRAY(builder->arena, struct dvt_formal, count);
  struct dvt_operand *operands = DVT_ARRAY(builder->arena, struct dvt_operand, (size_t)count + 1);
  operands[0].kind = DVT_OPERAND_CONSTANT;
  for (uint32_t i = 0; i < count; i++)
    params[i].type = arguments[i].type;
  const struct dvt_formal result = {to ? to->type : NULL, false};
  const struct dvt_signature signature = {.convention = "c",
                                          .params = params,
                                          .results = &result,
                                          .param_count = count,
                                          .result_count = to != NULL};
  const struct dvt_instruction call = {.op = DVT_OP_CALL,
                                       .arg_count = count + 1,
                                       .args = operands,
                                       .signature = &signature,
                                       .where = *builder->where};
  struct lir_call_abi abi;
  if (!dvt_call_abi_of_call(builder->unit, builder->arena, &call, &abi)) {
    builder->failed = true;
    return;
  }
  const struct lir_operand callee = dvt_unit_add_symbol(
      builder->unit, (struct lir_symbol){.label = name, .is_function = true, .is_global = true});
  build_call(builder, &(struct call){&abi, callee, arguments, count, to, false});
}

static const struct dvt_global *definition_in(const struct dvt_module *module, const char *name)
{
  const struct dvt_global *global = dvt_names_find(&module->global_names, name, strlen(name));
  return global && global->linkage != DVT_LINKAGE_EXTERN ? global : NULL;
}

bool dvt_lower_name_is_taken(const struct lir_builder *builder, const char *name)
{
  const struct lir_unit *unit = builder->unit;
  for (size_t i = 0; i < unit->job->program_size; i++) {
    const struct dvt_global *global = definition_in(unit->job->program[i], name);
    if (global && global->linkage == DVT_LINKAGE_EXPORT)
      return true;
  }
  const struct dvt_global *own = definition_in(unit->job->module, name);
  return own && strcmp(lir_symbol_of(unit, dvt_unit_address_of(unit, own))->label, name) == 0;
}

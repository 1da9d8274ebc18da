/* Sends a call's arguments, with the hidden ones that its convention adds: a result address, a
   description of the extra arguments, a count of floats, and the callee itself. */
#include "lowering/asm/lower/arguments.h"

struct lir_object *dvt_arguments_of(struct lir_builder *builder, const struct lir_call_abi *abi,
                                    const struct dvt_instruction *call)
{
  struct lir_object *arguments = DVT_ARRAY(builder->arena, struct lir_object, call->arg_count - 1);
  for (uint32_t i = 0; i + 1 < call->arg_count; i++) {
    const struct lir_object given = arguments[i] = dvt_object_of(builder, &call->args[i + 1]);
    const struct dvt_type *promoted = dvt_call_abi_promoted(given.type);
    if (i < abi->signature->param_count || abi->has_extras || promoted == given.type)
      continue;
    arguments[i] =
        dvt_object_holding(builder, promoted->kind,
                           promoted->kind == DVT_F64 ? dvt_build_unary(builder, LIR_FLOAT_TO_FLOAT,
                                                                       LIR_F64, given.held[0])
                                                     : dvt_object_extended(builder, &given, false));
    arguments[i].name = given.name;
  }
  return arguments;
}

static void send_word(struct lir_builder *builder, struct lir_call_operands *call_operands,
                      struct lir_operand word, const char *name, const dvt_placement *placement,
                      struct lir_overflow overflow)
{
  struct lir_object object = dvt_object_holding(builder, DVT_PTR, word);
  object.name = name;
  dvt_call_operands_send(builder, call_operands, &object, placement, overflow);
}

void dvt_arguments_send(struct lir_builder *builder, struct lir_call_operands *call_operands,
                        const struct lir_call_abi *abi, const struct lir_object *arguments,
                        uint32_t count, struct lir_overflow entry_sp,
                        struct lir_operand result_address)
{
  const struct lir_overflow block = {lir_offset(entry_sp.origin, abi->origin), entry_sp.in_shuffle};
  const dvt_placement *placements = abi->places.arguments;
  const uint32_t placed = abi->placed_count - abi->has_extras,
                 first = call_operands->operands.count;
  if (abi->places.has_result_address)
    send_word(builder, call_operands, result_address, "the result address",
              &abi->places.result_address, block);

  int64_t copied = 0;
  for (uint32_t i = 0; i < placed; i++) {
    if (!placements[i].by_reference) {
      dvt_call_operands_send(builder, call_operands, &arguments[i], &placements[i], block);
      continue;
    }
    const int64_t end = copied + lir_round_up(arguments[i].size, 8);
    const struct lir_operand copy = lir_offset(
        dvt_lir_shared_slot(builder->function, &builder->copies, (uint64_t)end, 8), copied);
    copied = end;
    dvt_object_store(builder, &arguments[i], copy);
    send_word(builder, call_operands, dvt_build_address(builder, copy), arguments[i].name,
              &placements[i], block);
  }
  if (abi->has_extras)
    send_word(builder, call_operands,
              dvt_variadic_store(builder, abi, arguments + placed, count - placed,
                                 lir_offset(entry_sp.origin, abi->cfa)),
              "the extra arguments", &placements[placed], block);

  const dvt_register *counter = abi->convention->float_count_register;
  if (!abi->signature->variadic || !counter)
    return;
  int64_t floats = 0;
  for (uint32_t i = first; i < call_operands->places.count; i++)
    floats += call_operands->places.items[i].kind == LIR_REGISTER &&
              lir_is_float(call_operands->places.items[i].type);
  dvt_call_operands_add(builder, call_operands, lir_constant(LIR_I32, floats),
                        lir_register(LIR_I32, (int)counter->number), "the count of floats");
}

struct lir_operand dvt_arguments_callee(struct lir_builder *builder,
                                        const struct dvt_operand *callee)
{
  if (dvt_operand_function(callee))
    return dvt_unit_symbol(builder->unit, builder->unit->functions[callee->global->index].entry);
  return lir_operand_of(builder, callee);
}

struct lir_operand dvt_arguments_aim(struct lir_builder *builder,
                                     struct lir_call_operands *call_operands,
                                     struct lir_operand callee)
{
  if (callee.kind == LIR_SYMBOL) {
    if (builder->machine->calls_by_name(builder->unit, callee, call_operands->convention))
      return callee;
    callee = dvt_build_address(builder, callee);
  }
  const struct lir_operand jump_register =
      lir_register(builder->word, (int)call_operands->convention->jump_register->number);
  dvt_call_operands_add(builder, call_operands, callee, jump_register, "the callee");
  return jump_register;
}

struct lir_object dvt_arguments_tuple(struct lir_builder *builder, const struct lir_call_abi *abi,
                                      const struct lir_object *members)
{
  struct lir_object tuple = {.name = "the results", .align = 1};
  bool in_memory = false;
  for (uint32_t i = 0; i < abi->signature->result_count; i++) {
    tuple.size = abi->places.result_offsets[i] + members[i].size;
    tuple.align = members[i].align > tuple.align ? members[i].align : tuple.align;
    tuple.count += members[i].count;
    in_memory |= !members[i].parts;
  }
  tuple.size = (uint32_t)lir_round_up(tuple.size, tuple.align);
  if (in_memory) {
    tuple.count = 0;
    tuple.address = dvt_lir_shared_slot(builder->function, &builder->tuple,
                                        (uint64_t)lir_round_up(tuple.size, 8), 8);
    return tuple;
  }
  struct lir_part *parts = DVT_ARRAY(builder->arena, struct lir_part, tuple.count);
  tuple.parts = parts;
  tuple.held = DVT_ARRAY(builder->arena, struct lir_operand, tuple.count);
  for (uint32_t i = 0, at = 0; i < abi->signature->result_count; i++)
    for (uint32_t j = 0; j < members[i].count; j++, at++) {
      parts[at] = members[i].parts[j];
      parts[at].offset += abi->places.result_offsets[i];
      tuple.held[at] = members[i].held[j];
    }
  return tuple;
}

struct lir_overflow dvt_arguments_result_block(const struct lir_call_abi *abi,
                                               struct lir_operand address)
{
  const dvt_frozen *block = &abi->places.result_block;
  const int64_t size =
      block->growth == DVT_GROW_DOWN ? lir_round_up((int64_t)block->block_size, 8) : 0;
  return (struct lir_overflow){lir_offset(address, size), false};
}

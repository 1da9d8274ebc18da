/* Tail calls, sibling calls and returns. Each leaves the stack as the function's caller expects to
   find it, less whatever the callee will pop. A return address on the stack is moved like an
   argument. */
#include "lowering/asm/lower/arguments.h"
#include "lowering/asm/lower/instructions.h"

/* The address OFFSET bytes from the vfp; but in a variadic function, from where the vfp would be
   if it had no extra arguments. */
static struct lir_operand exit_address(struct lir_builder *builder, int64_t offset)
{
  if (!builder->own->has_extras)
    return lir_from(builder, LIR_SLOT_VFP, offset);
  return lir_offset(dvt_build_load(builder, builder->word, builder->function->frame.kept_top),
                    offset - builder->own->cfa);
}

static struct lir_transfer *leave(struct lir_builder *builder,
                                  struct lir_call_operands *call_operands, enum lir_op op,
                                  struct lir_operand stack_pointer)
{
  const struct lir_frame *frame = &builder->function->frame;
  const struct lir_operand kept = frame->kept_return_address;
  uint32_t return_address = 0;
  if (stack_pointer.kind == LIR_VALUE) {
    /* The last thing that it does is to load the stack pointer from the frame. */
    if (kept.kind != LIR_NONE)
      dvt_build_store(builder, dvt_build_load(builder, builder->word, kept), stack_pointer,
                      builder->machine->word);
    const struct lir_operand slot = dvt_lir_shared_slot(builder->function, &builder->copies, 8, 8);
    dvt_build_store(builder, dvt_build_address(builder, stack_pointer), slot,
                    builder->machine->word);
    stack_pointer = lir_content(slot, builder->word);
  } else if (builder->own->pushed &&
             (stack_pointer.constant != 0 || (kept.kind != LIR_NONE && op == LIR_TAIL))) {
    const struct lir_operand from =
        kept.kind != LIR_NONE ? kept : lir_from(builder, LIR_SLOT_VFP, 0);
    dvt_call_operands_add(builder, call_operands, lir_content(from, builder->word),
                          lir_content(stack_pointer, builder->word), "the return address");
    return_address = call_operands->operands.count;
  }
  struct lir_transfer *transfer = dvt_call_operands_build(builder, call_operands, op);
  transfer->exit_sp = stack_pointer;
  transfer->return_address_operand = return_address;
  return transfer;
}

static void build_tail(struct lir_builder *builder, const struct lir_call_abi *abi,
                       const struct dvt_instruction *instruction)
{
  const struct lir_object *arguments = dvt_arguments_of(builder, abi, instruction);
  const struct lir_operand entry_sp = exit_address(builder, abi->entry_sp);
  struct lir_call_operands call_operands = {.convention = abi->convention};
  dvt_arguments_send(builder, &call_operands, abi, arguments, instruction->arg_count - 1,
                     (struct lir_overflow){entry_sp, !builder->function->frame.clears_inbound},
                     builder->result_address);
  const struct lir_operand callee = dvt_arguments_aim(
      builder, &call_operands, dvt_arguments_callee(builder, &instruction->args[0]));
  if (abi->entry_sp < 0)
    dvt_build(builder, LIR_COVER, 0, LIR_OPERANDS(lir_constant(builder->word, abi->entry_sp)));

  struct lir_transfer *transfer = leave(builder, &call_operands, LIR_TAIL, entry_sp);
  transfer->callee = callee;
  transfer->exit_cfa = builder->own->cfa - abi->entry_sp;
  transfer->source = instruction;
  transfer->arguments = abi->entry_sp + abi->base;
  transfer->arguments_size = abi->size + abi->extras_size;
}

void dvt_lower_tail(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  build_tail(builder, builder->next_tail++, instruction);
}

/* Whether CALL, the last instruction before its block's terminator, is followed only by a return of
   its results. */
static bool is_in_tail_position(const struct dvt_instruction *call)
{
  const struct dvt_instruction *next = call + 1;
  if (next->op == DVT_OP_JUMP)
    next = next->targets[0]->code.items;
  if (next->op != DVT_OP_RET || next->arg_count != call->signature->result_count ||
      next->arg_count != call->dest_count)
    return false;
  for (uint32_t i = 0; i < next->arg_count; i++)
    if (next->args[i].kind != DVT_OPERAND_LOCAL || next->args[i].local != call->dests[i])
      return false;
  return true;
}

/* Whether a callee might use the function's frame: through an address, or by returning to it. */
static bool shares_frame(const struct dvt_function *source)
{
  for (uint32_t i = 0; i < source->blocks.count; i++)
    for (uint32_t j = 0; j < source->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *instruction = &source->blocks.items[i]->code.items[j];
      if (instruction->op == DVT_OP_ALLOCA || instruction->op == DVT_OP_CONTINUATION ||
          (instruction->op == DVT_OP_CALL &&
           dvt_symbol_returns_twice(dvt_operand_function(instruction->args))))
        return true;
    }
  return false;
}

bool dvt_lower_sibling_call(struct lir_builder *builder, const struct dvt_instruction *call)
{
  const struct dvt_settings *settings = builder->unit->settings;
  if (settings->level < 2 || settings->debug || settings->frame_tables ||
      settings->shuffle != DVT_SHUFFLE_OPTIMAL || !is_in_tail_position(call))
    return false;
  if (builder->frame_use == LIR_FRAME_UNEXAMINED)
    builder->frame_use =
        shares_frame(builder->function->source) ? LIR_FRAME_SHARED : LIR_FRAME_PRIVATE;
  if (builder->frame_use == LIR_FRAME_SHARED)
    return false;
  struct lir_call_abi abi;
  if (!dvt_call_abi_of_call(builder->unit, builder->arena, call, &abi))
    builder->failed = true;
  else if (dvt_call_abi_is_sibling(builder->unit, builder->own, &abi))
    build_tail(builder, &abi, call);
  else
    return false;
  return true;
}

static void send_results(struct lir_builder *builder, struct lir_call_operands *call_operands,
                         const struct dvt_instruction *instruction)
{
  const struct lir_call_abi *own = builder->own;
  struct lir_object *results = DVT_ARRAY(builder->arena, struct lir_object, instruction->arg_count);
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    results[i] = dvt_object_of(builder, &instruction->args[i]);
  if (own->places.result_offsets) {
    const struct lir_object tuple = dvt_arguments_tuple(builder, own, results);
    for (uint32_t i = 0; !tuple.parts && i < instruction->arg_count; i++)
      dvt_object_store(builder, &results[i],
                       lir_offset(tuple.address, own->places.result_offsets[i]));
    results[0] = tuple;
  }
  const struct lir_overflow block = dvt_arguments_result_block(own, builder->result_address);
  for (uint32_t i = 0; i < lir_placed_results(own); i++)
    dvt_call_operands_send(builder, call_operands, &results[i], &own->places.results[i], block);
  if (!own->places.has_result_address || !own->convention->returns_result_address)
    return;

  const struct dvt_formal pointer = {&dvt_scalar_types[DVT_PTR], false};
  const struct dvt_signature returns_pointer = {.results = &pointer, .result_count = 1};
  struct dvt_call_places places;
  if (!dvt_convention_place(builder->arena, own->convention, &returns_pointer, NULL, 0,
                            instruction->where, &places)) {
    builder->failed = true;
    return;
  }
  struct lir_object address = dvt_object_holding(builder, DVT_PTR, builder->result_address);
  address.name = "the result address";
  if (!places.has_result_address)
    dvt_call_operands_send(builder, call_operands, &address, &places.results[0], block);
}

void dvt_lower_return(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const struct lir_call_abi *own = builder->own;
  struct lir_call_operands call_operands = {.convention = own->convention};
  send_results(builder, &call_operands, instruction);

  /* A return instruction that pops its address can pop a few bytes more. */
  int64_t exit_sp = own->sp_afterwards - own->pushed, popped = 0;
  if (own->pushed && !own->has_extras && exit_sp <= LIR_MOST_POPPED) {
    popped = exit_sp;
    exit_sp = 0;
  } else if (own->convention->above_frame)
    exit_sp -= lir_pushed_by_call(builder->machine);
  struct lir_transfer *transfer =
      leave(builder, &call_operands, LIR_RETURN, exit_address(builder, exit_sp));
  transfer->popped = popped;
  transfer->exit_cfa = own->cfa - exit_sp;
}

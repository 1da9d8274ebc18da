/* Stack cutting. A continuation is the address of a record in the frame that will receive:

     code address | stack pointer | the values, each rounded up to 8 bytes

   A cut fills in the values, and loads the other two. It restores no register, so the receiving
   function saves all that its convention preserves, and keeps in its frame the locals that it
   needs afterwards. That makes a cut independent of every convention in between. */
#include "lowering/asm/lower/instructions.h"

#include "lowering/target.h"
#include "support/text.h"

enum { CODE = 0, STACK_POINTER = 8, VALUES = 16 };

static int64_t room_for(const struct lir_builder *builder, const struct dvt_type *type)
{
  return lir_round_up(type->size[builder->unit->target->model], 8);
}

static struct lir_operand record_of(struct lir_builder *builder, const struct dvt_block *block)
{
  struct lir_operand *record = &builder->continuations[block->index];
  if (record->kind == LIR_NONE) {
    const struct dvt_instruction *receive = &block->code.items[0];
    int64_t size = VALUES;
    for (uint32_t i = 0; i < receive->dest_count; i++)
      size += room_for(builder, receive->dests[i]->type);
    *record = dvt_lir_new_slot(builder->function, LIR_AREA_CONTINUATIONS, (uint64_t)size, 8);
  }
  return *record;
}

static void lower_continuation(struct lir_builder *builder,
                               const struct dvt_instruction *instruction)
{
  struct lir_unit *unit = builder->unit;
  const struct lir_operand record = record_of(builder, instruction->targets[0]);
  struct lir_block *target = builder->blocks[instruction->targets[0]->index];
  target->is_continuation = true;
  struct dvt_text label = {.arena = unit->arena};
  dvt_lir_write_label(&label, target->label, target->name);
  const struct lir_operand code =
      dvt_unit_add_symbol(unit, (struct lir_symbol){.label = label.bytes, .is_local = true});
  dvt_build_store(builder, dvt_build_address(builder, code), lir_offset(record, CODE),
                  builder->machine->word);
  dvt_build_store(builder, dvt_build_address(builder, lir_from(builder, LIR_SLOT_SP, 0)),
                  lir_offset(record, STACK_POINTER), builder->machine->word);
  dvt_build_result(builder, lir_dest(builder, instruction, 0)->held[0],
                   dvt_build_address(builder, record));
}

static void lower_receive(struct lir_builder *builder, const struct dvt_instruction *receive)
{
  struct lir_operand next = lir_offset(record_of(builder, builder->source_block), VALUES);
  for (uint32_t i = 0; i < receive->dest_count; i++) {
    dvt_object_load(builder, lir_dest(builder, receive, i), next);
    next = lir_offset(next, room_for(builder, receive->dests[i]->type));
  }
}

static void lower_cut(struct lir_builder *builder, const struct dvt_instruction *cut)
{
  const struct lir_operand record =
      dvt_build_in_register(builder, lir_operand_of(builder, &cut->args[0]));
  struct lir_operand next = lir_offset(record, VALUES);
  for (uint32_t i = 1; i < cut->arg_count; i++) {
    const struct lir_object value = dvt_object_of(builder, &cut->args[i]);
    dvt_object_store(builder, &value, next);
    next = lir_offset(next, room_for(builder, value.type));
  }
  const struct lir_operand code = dvt_build_load(builder, builder->word, lir_offset(record, CODE));
  const struct lir_operand stack =
      dvt_build_load(builder, builder->word, lir_offset(record, STACK_POINTER));
  dvt_build(builder, LIR_CUT, 0, LIR_OPERANDS(code, stack));
}

void dvt_lower_cutting(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  if (instruction->op == DVT_OP_CONTINUATION)
    lower_continuation(builder, instruction);
  else if (instruction->op == DVT_OP_RECEIVE)
    lower_receive(builder, instruction);
  else
    lower_cut(builder, instruction);
}

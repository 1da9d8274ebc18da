/* Lowers the instructions that move values of any type without computing on them: copies, selects,
   addresses, and the building and reading of structs. */
#include "lowering/asm/lower/instructions.h"

#include "lowering/target.h"

static void lower_copy(struct lir_builder *builder, const struct dvt_instruction *copy)
{
  if (copy->merged)
    DVT_PUSH(builder->arena, builder->function->inlined_tails, copy);
  struct lir_object *sources = DVT_ARRAY(builder->arena, struct lir_object, copy->arg_count);
  for (uint32_t i = 0; i < copy->arg_count; i++) {
    sources[i] = dvt_object_of(builder, &copy->args[i]);
    const bool may_be_overwritten =
        i > 0 && copy->args[i].kind == DVT_OPERAND_LOCAL && copy->args[i].local != copy->dests[i];
    if (may_be_overwritten) {
      const struct lir_object held = dvt_object_new(builder, sources[i].type);
      dvt_object_copy(builder, &held, &sources[i]);
      sources[i] = held;
    }
  }
  for (uint32_t i = 0; i < copy->arg_count; i++)
    if (copy->args[i].kind != DVT_OPERAND_LOCAL || copy->args[i].local != copy->dests[i])
      dvt_object_copy(builder, lir_dest(builder, copy, i), &sources[i]);
}

bool dvt_lower_copy_and_jump(struct lir_builder *builder, const struct dvt_instruction *copy,
                             struct lir_block *to)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < copy->dest_count; i++) {
    if (!lir_dest(builder, copy, i)->parts)
      return false;
    count += lir_dest(builder, copy, i)->count;
  }
  struct lir_operand *operands = dvt_lir_new_operands(builder->function, count * 2);
  const char **carries = DVT_ARRAY(builder->arena, const char *, (size_t)count * 2);
  for (uint32_t i = 0, at = 0; i < copy->dest_count; i++) {
    const struct lir_object source = dvt_object_of(builder, &copy->args[i]);
    for (uint32_t part = 0; part < source.count; part++, at++) {
      operands[at] = lir_dest(builder, copy, i)->held[part];
      operands[count + at] = source.held[part];
      carries[count + at] = source.name;
    }
  }
  dvt_build_jump(builder, to);
  struct lir_instruction *jump = lir_last(builder->block);
  jump->operands = operands;
  jump->def_count = count;
  jump->operand_count = count * 2;
  if (copy->merged) {
    builder->makes_tail_calls = true;
    jump->transfer = DVT_NEW(builder->arena, struct lir_transfer);
    jump->transfer->carries = carries;
    jump->transfer->source = copy;
  }
  return true;
}

static void lower_select(struct lir_builder *builder, const struct dvt_instruction *select)
{
  const struct lir_object *to = lir_dest(builder, select, 0);
  const struct lir_object if_true = dvt_object_of(builder, &select->args[1]);
  const struct lir_object if_false = dvt_object_of(builder, &select->args[2]);
  const struct lir_operand choice = dvt_object_truth(builder, &select->args[0]);
  if (!to->parts) {
    const struct lir_operand first = dvt_build_address(builder, if_true.address);
    const struct lir_operand second = dvt_build_address(builder, if_false.address);
    dvt_object_load(builder, to, dvt_build_select(builder, choice, first, second));
  }
  for (uint32_t i = 0; i < to->count; i++)
    dvt_build_result(builder, to->held[i],
                     dvt_build_select(builder, choice, if_true.held[i], if_false.held[i]));
}

static void lower_index(struct lir_builder *builder, const struct dvt_instruction *index)
{
  const uint32_t size = index->element->size[builder->unit->target->model];
  const struct lir_operand offset = dvt_lower_multiply(
      builder, lir_index_of(builder, &index->args[1]), lir_constant(builder->word, size));
  dvt_build_result(
      builder, lir_dest(builder, index, 0)->held[0],
      dvt_build_binary(builder, LIR_ADD, lir_base_of(builder, &index->args[0], 0), offset));
}

/* The stack is never realigned: a slot that needs more has room to be rounded up in. */
static void lower_alloca(struct lir_builder *builder, const struct dvt_instruction *alloca)
{
  const uint32_t align = alloca->slot.align, most = builder->machine->stack_align;
  const uint32_t slack = align > most ? align - most : 0;
  const uint64_t size = (uint64_t)(alloca->slot.size ? alloca->slot.size : 1) + slack;
  const struct lir_operand slot =
      dvt_lir_new_slot(builder->function, LIR_AREA_DATA, size, slack ? most : align);
  struct lir_operand address = dvt_build_address(builder, lir_offset(slot, slack));
  if (slack)
    address = dvt_build_with_constant(builder, LIR_AND, address, -(int64_t)align);
  dvt_build_result(builder, lir_dest(builder, alloca, 0)->held[0], address);
}

static uint32_t field_offset(const struct lir_builder *builder, const struct dvt_type *type,
                             uint32_t field)
{
  return type->fields[field].offset[builder->unit->target->model];
}

static void lower_make(struct lir_builder *builder, const struct dvt_instruction *make)
{
  const struct lir_object *to = lir_dest(builder, make, 0);
  for (uint32_t i = 0, part = 0; i < make->arg_count; i++) {
    const struct lir_object field = dvt_object_of(builder, &make->args[i]);
    if (!to->parts)
      dvt_object_store(builder, &field,
                       lir_offset(to->address, field_offset(builder, to->type, i)));
    for (uint32_t j = 0; to->parts && j < field.count; j++)
      dvt_build_move(builder, to->held[part++], field.held[j]);
  }
}

static void lower_extract(struct lir_builder *builder, const struct dvt_instruction *extract)
{
  const struct lir_object *to = lir_dest(builder, extract, 0);
  const struct lir_object whole = dvt_object_of(builder, &extract->args[0]);
  const uint32_t offset = field_offset(builder, whole.type, extract->field);
  if (!whole.parts)
    dvt_object_load(builder, to, lir_offset(whole.address, offset));
  for (uint32_t i = 0, part = 0; i < whole.count && part < to->count; i++)
    if (whole.parts[i].offset >= offset)
      dvt_build_move(builder, to->held[part++], whole.held[i]);
}

static void lower_insert(struct lir_builder *builder, const struct dvt_instruction *insert)
{
  const struct lir_object *to = lir_dest(builder, insert, 0);
  const struct lir_object whole = dvt_object_of(builder, &insert->args[0]);
  const struct lir_object field = dvt_object_of(builder, &insert->args[1]);
  const uint32_t offset = field_offset(builder, whole.type, insert->field);
  if (!to->parts) {
    if (!lir_same(to->address, whole.address))
      dvt_object_copy(builder, to, &whole);
    dvt_object_store(builder, &field, lir_offset(to->address, offset));
  }
  for (uint32_t i = 0, part = 0; i < to->count; i++) {
    const bool is_replaced = to->parts[i].offset >= offset && part < field.count;
    dvt_build_move(builder, to->held[i], is_replaced ? field.held[part++] : whole.held[i]);
  }
}

void dvt_lower_movement(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  switch (instruction->op) {
  case DVT_OP_COPY:
    lower_copy(builder, instruction);
    break;
  case DVT_OP_SELECT:
    lower_select(builder, instruction);
    break;
  case DVT_OP_INDEX:
    lower_index(builder, instruction);
    break;
  case DVT_OP_ALLOCA:
    lower_alloca(builder, instruction);
    break;
  case DVT_OP_MAKE:
    lower_make(builder, instruction);
    break;
  case DVT_OP_INSERT:
    lower_insert(builder, instruction);
    break;
  default:
    lower_extract(builder, instruction);
  }
}

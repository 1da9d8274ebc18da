/* The one path by which the builder adds an instruction: check the draft, type its literals, verify
   the instruction, and append it to its block. */
#include "ir/build/draft.h"

#include "ir/limits.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "ir/verify/verify.h"

/* The state of adding one draft. */
struct addition {
  struct dvt_module *module;
  struct dvt_function *function;
  struct dvt_arena *arena;
  const struct dvt_draft *draft;
  struct dvt_instruction instruction;
};

static const struct dvt_type *scalar(enum dvt_type_kind kind)
{
  return &dvt_scalar_types[kind];
}

static bool has_head(enum dvt_op op)
{
  return op == DVT_OP_CALL || op == DVT_OP_TAIL || op == DVT_OP_CUT;
}

static const char *spell_function(const struct dvt_function *function)
{
  return dvt_spell_name(function->module->ctx->arena, '@', function->global.name);
}

static bool check_value(const struct addition *addition, const struct dvt_value *value)
{
  struct dvt_module *module = addition->module;
  if (!dvt_build_given(module, value, "a value") ||
      !dvt_build_owns(module, value->module, "this value"))
    return false;
  return !value->function || value->function == addition->function ||
         dvt_build_fail(module, "%s is a local of %s, not of %s; pass it as an argument",
                        dvt_spell_operand(addition->arena, &value->operand),
                        spell_function(value->function), spell_function(addition->function));
}

static bool check_list(const struct addition *addition, struct dvt_value_list list)
{
  if (list.count > DVT_MAX_VALUE_SIZE)
    return dvt_build_fail(addition->module,
                          "a list of %zu values is past the limit; check its length", list.count);
  if (!dvt_build_given(addition->module, list.items || !list.count, "an array of values"))
    return false;
  for (size_t i = 0; i < list.count; i++)
    if (!check_value(addition, list.items[i]))
      return false;
  return true;
}

static bool check_target(const struct addition *addition, const struct dvt_block *target)
{
  struct dvt_module *module = addition->module;
  if (!dvt_build_given(module, target, "a block") ||
      !dvt_build_owns(module, target->function->module, "this block"))
    return false;
  return target->function == addition->function ||
         dvt_build_fail(module, "this block is in %s, not in %s; reach that with a tail call",
                        spell_function(target->function), spell_function(addition->function));
}

static const struct dvt_value *operand_value(const struct dvt_draft *draft, uint32_t index)
{
  if (has_head(draft->op))
    return index ? draft->args.items[index - 1] : draft->head;
  return draft->args.items[index];
}

static bool take_operands(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_instruction *instruction = &addition->instruction;
  if ((has_head(draft->op) && !check_value(addition, draft->head)) ||
      !check_list(addition, draft->args))
    return false;
  instruction->arg_count = has_head(draft->op) + (uint32_t)draft->args.count;
  instruction->args = DVT_ARRAY(addition->arena, struct dvt_operand, instruction->arg_count);
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    instruction->args[i] = operand_value(draft, i)->operand;
  return true;
}

static bool take_signature(struct addition *addition)
{
  struct dvt_module *module = addition->module;
  const struct dvt_signature *signature = addition->draft->signature;
  if (!dvt_build_given(module, signature, "a signature") ||
      !dvt_build_owns(module, signature->module, "this signature"))
    return false;
  addition->instruction.signature = signature;
  if (addition->instruction.args[0].kind == DVT_OPERAND_LOCAL)
    dvt_build_name_signature(module, signature);
  return dvt_call_bind(module->ctx, &addition->instruction);
}

static bool take_cases(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_module *module = addition->module;
  if (draft->case_count > INT32_MAX)
    return dvt_build_fail(module, "a list of %zu cases is past the limit; check its length",
                          draft->case_count);
  if (!dvt_build_given(module, draft->cases || !draft->case_count, "an array of cases"))
    return false;
  struct dvt_switch *table = DVT_NEW(addition->arena, struct dvt_switch);
  *table = (struct dvt_switch){draft->targets[0],
                               DVT_ARRAY(addition->arena, struct dvt_case, draft->case_count),
                               (uint32_t)draft->case_count};
  addition->instruction.table = table;
  const struct dvt_type *type = addition->instruction.args[0].type;
  if (!type || !dvt_type_is_integer(type))
    type = scalar(DVT_I64);
  for (uint32_t i = 0; i < table->count; i++) {
    const struct dvt_literal literal = dvt_literal_from_int(draft->cases[i].value);
    table->cases[i].target = draft->cases[i].target;
    if (!check_target(addition, table->cases[i].target) ||
        !dvt_literal_encode(module->ctx, module->where, &literal, type, &table->cases[i].value))
      return false;
  }
  return true;
}

static bool take_slot(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_module *module = addition->module;
  if (draft->size > DVT_MAX_FRAME_SIZE)
    return dvt_build_fail(module, "this slot is larger than the limit of %d MiB; use the heap",
                          DVT_MAX_FRAME_SIZE >> 20);
  addition->instruction.slot.size = (uint32_t)draft->size;
  addition->instruction.slot.align = (uint32_t)draft->alignment;
  return dvt_verify_alignment(module->ctx, module->where, draft->alignment);
}

static bool take_element(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_module *module = addition->module;
  const struct dvt_type **element = &addition->instruction.element;
  if (!draft->by_bytes) {
    *element = draft->type;
    return dvt_build_type(module, element) &&
           ((*element)->kind != DVT_ARRAY_OF ||
            dvt_verify_value_type(module->ctx, module->where, *element));
  }
  if (draft->size > DVT_MAX_TYPE_SIZE)
    return dvt_build_fail(module, "this element is larger than the limit of %d MiB; use mul",
                          DVT_MAX_TYPE_SIZE >> 20);
  *element = dvt_type_stride(module, (uint32_t)draft->size);
  return true;
}

static bool take_suffix(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  if ((unsigned)draft->access > DVT_ACCESS_VOLATILE)
    return dvt_build_fail(addition->module, "%d is not a kind of access; use one of DVT_ACCESS_*",
                          (int)draft->access);
  if ((unsigned)draft->likelihood > DVT_UNLIKELY)
    return dvt_build_fail(addition->module,
                          "%d is not a likelihood; use DVT_LIKELY or DVT_UNLIKELY",
                          (int)draft->likelihood);
  addition->instruction.access = (uint8_t)draft->access;
  addition->instruction.likelihood = (uint8_t)draft->likelihood;
  return true;
}

/* Whatever the instruction has besides its operands and results. */
static bool take_details(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_instruction *instruction = &addition->instruction;
  const struct dvt_type *type = draft->type;
  switch (draft->op) {
  case DVT_OP_INDEX:
    return take_element(addition);
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    instruction->offset = draft->offset;
    return draft->op == DVT_OP_LOAD ||
           (dvt_build_type(addition->module, &type) &&
            dvt_build_operand_as(draft->args.items[0], type, &instruction->args[0]));
  case DVT_OP_ALLOCA:
    return take_slot(addition);
  case DVT_OP_EXTRACT:
  case DVT_OP_INSERT:
    instruction->field = draft->field < UINT32_MAX ? (uint32_t)draft->field : UINT32_MAX;
    return true;
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    return take_signature(addition);
  case DVT_OP_CONTINUATION:
  case DVT_OP_JUMP:
  case DVT_OP_BR:
    instruction->targets[0] = draft->targets[0];
    instruction->targets[1] = draft->targets[1];
    return check_target(addition, draft->targets[0]) &&
           (draft->op != DVT_OP_BR || check_target(addition, draft->targets[1]));
  case DVT_OP_SWITCH:
    return check_target(addition, draft->targets[0]) && take_cases(addition);
  default:
    return true;
  }
}

/* The type of the first of OP's VALUES that has one. Bare literals alone make an i64, or an f64. */
static const struct dvt_type *common_type(enum dvt_op op, size_t count, dvt_value *const *values)
{
  bool integers = op < DVT_OP_SQRT || op > DVT_OP_COPYSIGN;
  for (size_t i = 0; i < count; i++) {
    if (!values[i]->literal)
      return values[i]->operand.type;
    integers &= values[i]->literal->is_integer;
  }
  return scalar(integers ? DVT_I64 : DVT_F64);
}

/* NULL after an error. */
static const struct dvt_type *result_type(const struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  const struct dvt_instruction *instruction = &addition->instruction;
  const struct dvt_type *type = draft->type;
  if (draft->op == DVT_OP_COPY || dvt_op_is_arithmetic(draft->op) ||
      dvt_op_checks_overflow(draft->op))
    return common_type(draft->op, draft->args.count, draft->args.items);
  if (dvt_op_is_comparison(draft->op))
    return scalar(DVT_I32);
  switch (draft->op) {
  case DVT_OP_SELECT:
    return common_type(draft->op, 2, draft->args.items + 1);
  case DVT_OP_INSERT:
    return common_type(draft->op, 1, draft->args.items);
  case DVT_OP_INDEX:
    return scalar(DVT_PTR);
  case DVT_OP_EXTRACT:
    /* If there is no such field, any type will do for the verifier to say so. */
    type = dvt_type_member(instruction->args[0].type, instruction->field);
    return type && type->kind != DVT_ARRAY_OF ? type : scalar(DVT_I64);
  case DVT_OP_CALL:
    if (instruction->signature->result_count == 1)
      return instruction->signature->results[0].type;
    dvt_build_fail(addition->module, "%s does not have exactly one result; use %s",
                   instruction->args[0].type
                       ? dvt_spell_operand(addition->arena, &instruction->args[0])
                       : "the callee",
                   "dvt_block_call_into or dvt_block_call_pointer_into");
    return NULL;
  default:
    return dvt_build_type(addition->module, &type) ? type : NULL;
  }
}

static bool take_results(struct addition *addition)
{
  const struct dvt_draft *draft = addition->draft;
  struct dvt_instruction *instruction = &addition->instruction;
  struct dvt_value_list dests = draft->dests;
  dvt_value *made[2];
  if (draft->result) {
    const struct dvt_type *type = result_type(addition);
    if (!type)
      return false;
    dests = (struct dvt_value_list){draft->flag ? 2 : 1, made};
    made[0] = *draft->result = dvt_build_local(addition->function, type, NULL);
    if (draft->flag)
      made[1] = *draft->flag = dvt_build_local(addition->function, scalar(DVT_I32), NULL);
  }
  if (!check_list(addition, dests))
    return false;
  instruction->dest_count = (uint32_t)dests.count;
  instruction->dests = DVT_ARRAY(addition->arena, struct dvt_local *, dests.count);
  for (size_t i = 0; i < dests.count; i++) {
    if (!dests.items[i]->function)
      return dvt_build_fail(addition->module,
                            "only a local can be assigned; to change data, store to its address");
    instruction->dests[i] = dests.items[i]->operand.local;
  }
  return true;
}

static bool settle_literals(struct addition *addition)
{
  struct dvt_instruction *instruction = &addition->instruction;
  struct dvt_literal few[8];
  struct dvt_literal *literals =
      instruction->arg_count <= DVT_LENGTH(few)
          ? few
          : DVT_ARRAY(addition->arena, struct dvt_literal, instruction->arg_count);
  for (uint32_t i = 0; i < instruction->arg_count; i++) {
    const struct dvt_literal *literal = operand_value(addition->draft, i)->literal;
    literals[i] = literal ? *literal : (struct dvt_literal){0};
  }
  return dvt_instruction_settle(addition->function, instruction, literals);
}

static bool add(struct dvt_block *block, const struct dvt_draft *draft)
{
  struct dvt_function *function = block->function;
  struct dvt_module *module = function->module;
  if (draft->misused)
    return dvt_build_fail(
        module, "%s cannot build %s; use the function meant for it", draft->misused,
        (unsigned)draft->op < DVT_OP_COUNT ? dvt_op_name(draft->op) : "an unknown operation");
  if (dvt_block_is_terminated(block))
    return dvt_build_fail(module, "this block of %s already ends in %s; add the %s to a new block",
                          spell_function(function), dvt_op_name(dvt_block_terminator(block)->op),
                          dvt_op_name(draft->op));
  struct addition addition = {
      module, function, module->ctx->arena, draft, {.op = draft->op, .where = module->where}};
  if (!take_operands(&addition) || !take_suffix(&addition) || !take_details(&addition) ||
      !take_results(&addition) || !settle_literals(&addition) ||
      !dvt_verify_instruction(function, &addition.instruction))
    return false;
  DVT_PUSH(addition.arena, block->code, addition.instruction);
  module->verified = false;
  return true;
}

/* An instruction with no block must not just vanish, so spoil any module that it mentions. */
static bool report_no_block(const struct dvt_draft *draft)
{
  const struct dvt_value *value = draft->head;
  for (size_t i = 0; !value && draft->args.items && i < draft->args.count; i++)
    value = draft->args.items[i];
  return value && dvt_build_given(value->module, false, "a block");
}

bool dvt_draft_add(struct dvt_block *block, struct dvt_draft draft)
{
  if (!block)
    return report_no_block(&draft);
  DVT_RETURN_BUILT(block->function->module, bool, add(block, &draft));
}

dvt_value *dvt_draft_add_value(struct dvt_block *block, struct dvt_draft draft)
{
  dvt_value *result = NULL;
  draft.result = &result;
  return dvt_draft_add(block, draft) ? result : NULL;
}

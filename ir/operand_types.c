/* What type each operand's place needs. These rules run before an instruction is checked, so they
   assume nothing of how many operands and results it has. */
#include "ir/literal.h"
#include "ir/text/print.h"
#include "ir/type.h"

static const struct dvt_type *scalar(enum dvt_type_kind kind)
{
  return &dvt_scalar_types[kind];
}

static const struct dvt_type *dest_type(const struct dvt_instruction *instruction, uint32_t index)
{
  return index < instruction->dest_count ? instruction->dests[index]->type : NULL;
}

/* Of the struct that is built. An array is no operand's type, as the verifier will say. */
static const struct dvt_type *field_type(const struct dvt_instruction *instruction, uint32_t field)
{
  const struct dvt_type *type = dvt_type_member(dest_type(instruction, 0), field);
  return type && type->kind != DVT_ARRAY_OF ? type : NULL;
}

static const struct dvt_type *formal_type(const struct dvt_formal *formals, uint32_t count,
                                          uint32_t index)
{
  return index < count ? formals[index].type : NULL;
}

const struct dvt_type *dvt_place_type(const struct dvt_function *function,
                                      const struct dvt_instruction *instruction, uint32_t index)
{
  const enum dvt_op op = instruction->op;
  if (dvt_op_is_arithmetic(op) || dvt_op_checks_overflow(op))
    return dest_type(instruction, 0);
  if (dvt_op_is_comparison(op))
    return instruction->arg_count == 2 ? instruction->args[1 - index].type : NULL;
  switch (op) {
  case DVT_OP_COPY:
    return dest_type(instruction, index);
  case DVT_OP_SELECT:
    return index ? dest_type(instruction, 0) : NULL;
  case DVT_OP_PTRTOINT:
  case DVT_OP_INDEX:
  case DVT_OP_LOAD:
  case DVT_OP_CUT:
  case DVT_OP_MEMSET:
    return index ? NULL : scalar(DVT_PTR);
  case DVT_OP_STORE:
    return index ? scalar(DVT_PTR) : NULL;
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
    return index < 2 ? scalar(DVT_PTR) : NULL;
  case DVT_OP_MAKE:
    return field_type(instruction, index);
  case DVT_OP_INSERT:
    return index ? field_type(instruction, instruction->field) : dest_type(instruction, 0);
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    return index ? formal_type(instruction->signature->params, instruction->signature->param_count,
                               index - 1)
                 : scalar(DVT_PTR);
  case DVT_OP_RET:
    return formal_type(function->signature->results, function->signature->result_count, index);
  default:
    return NULL;
  }
}

bool dvt_place_takes_any_integer(const struct dvt_instruction *instruction, uint32_t index)
{
  const enum dvt_op op = instruction->op;
  if (op == DVT_OP_INDEX)
    return index == 1;
  if (dvt_op_is_bulk_memory(op))
    return index == 2 || (index == 1 && op == DVT_OP_MEMSET);
  return index == 0 &&
         (op == DVT_OP_SELECT || op == DVT_OP_BR || op == DVT_OP_SWITCH || op == DVT_OP_VAARG);
}

/* The type of a bare literal that is converted, or NULL if the result would depend on a guess. */
static const struct dvt_type *converted_type(enum dvt_op op, const struct dvt_type *result,
                                             const struct dvt_literal *literal)
{
  switch (op) {
  case DVT_OP_UITOF:
    return literal->negative ? NULL : scalar(DVT_I64);
  case DVT_OP_TRUNC:
  case DVT_OP_SITOF:
  case DVT_OP_INTTOPTR:
    return scalar(DVT_I64);
  case DVT_OP_FTOSI:
  case DVT_OP_FTOUI:
    return scalar(DVT_F64);
  case DVT_OP_FCONV:
    return scalar(result->kind == DVT_F64 ? DVT_F32 : DVT_F64);
  case DVT_OP_BITCAST:
    if (dvt_type_is_float(result))
      return scalar(result->kind == DVT_F32 ? DVT_I32 : DVT_I64);
    return scalar(result->kind == DVT_I32 ? DVT_F32 : DVT_F64);
  default:
    return NULL;
  }
}

/* Whether a literal that nothing gives a type must be one operand too many. The verifier will
   report that, so any type will do. */
static bool is_surplus(const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  if (op == DVT_OP_CALL || op == DVT_OP_TAIL)
    return !instruction->signature->variadic;
  return !dvt_op_is_conversion(op) && op != DVT_OP_CUT && op != DVT_OP_STORE;
}

static const struct dvt_type *literal_type(const struct dvt_function *function,
                                           const struct dvt_instruction *instruction,
                                           uint32_t index, const struct dvt_literal *literals)
{
  const enum dvt_op op = instruction->op;
  const struct dvt_type *type = dvt_place_type(function, instruction, index);
  if (type)
    return type;
  if (dvt_place_takes_any_integer(instruction, index))
    return scalar(DVT_I64);
  if (dvt_op_is_conversion(op) && instruction->dest_count)
    return converted_type(op, instruction->dests[0]->type, &literals[index]);
  if (dvt_op_is_comparison(op) && instruction->arg_count == 2) {
    const bool integers = op < DVT_OP_LT && literals[0].is_integer && literals[1].is_integer;
    return scalar(integers ? DVT_I64 : DVT_F64);
  }
  if (is_surplus(instruction))
    return scalar(literals[index].is_integer ? DVT_I64 : DVT_F64);
  return NULL;
}

bool dvt_instruction_settle(const struct dvt_function *function,
                            struct dvt_instruction *instruction, const struct dvt_literal *literals)
{
  dvt_context *ctx = function->module->ctx;
  for (uint32_t i = 0; i < instruction->arg_count; i++) {
    struct dvt_operand *operand = &instruction->args[i];
    if (operand->type)
      continue;
    const dvt_location where = dvt_operand_location(instruction, i);
    operand->type = literal_type(function, instruction, i, literals);
    if (!operand->type) {
      dvt_error(ctx, where, "nothing here says what type this literal has; give it one, as in %s",
                literals[i].is_integer ? "'i32 7'" : "'f64 1.5'");
      return false;
    }
    if (!dvt_literal_encode(ctx, where, &literals[i], operand->type, &operand->bits))
      return false;
  }
  return true;
}

dvt_location dvt_operand_location(const struct dvt_instruction *instruction, uint32_t index)
{
  const struct dvt_operand *operand = &instruction->args[index];
  dvt_location where = instruction->where;
  if (operand->column) {
    where.line += operand->lines_below;
    where.column = operand->column;
  }
  return where;
}

bool dvt_call_bind(dvt_context *ctx, struct dvt_instruction *call)
{
  const struct dvt_operand *callee = &call->args[0];
  if (callee->kind != DVT_OPERAND_GLOBAL)
    return true;
  const struct dvt_function *function = dvt_operand_function(callee);
  if (function &&
      (!call->signature || dvt_signatures_agree(call->signature, function->signature))) {
    call->signature = function->signature;
    return true;
  }
  dvt_error(ctx, dvt_operand_location(call, 0),
            function ? "%s is declared with another signature; to call it as this one, copy its "
                       "address to a local first"
                     : "%s is data, not a function; load a pointer from it, and call that",
            dvt_spell_operand(ctx->arena, callee));
  return false;
}

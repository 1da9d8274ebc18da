/* Square roots, sign operations and rounding to an integer. Where the machine has no instruction,
   the sign is handled as a bit of an integer, and only the square root calls the C library. */
#include "lowering/asm/lower/instructions.h"

#include "lowering/target.h"

/* Whether a float of TYPE is wider than any integer register. */
static bool is_wide(const struct lir_builder *builder, enum lir_type type)
{
  return lir_size(type) > builder->machine->word;
}

/* Stores a wide float in the staging slot, and returns the address of its upper word. */
static struct lir_operand stage(struct lir_builder *builder, struct lir_operand value)
{
  const struct lir_operand slot = dvt_lir_shared_slot(builder->function, &builder->staging, 8, 8);
  dvt_build_store(builder, value, slot, 8);
  return lir_offset(slot, builder->unit->target->big_endian ? 0 : 4);
}

/* The integer that holds VALUE's sign as its top bit. */
static struct lir_operand top_word(struct lir_builder *builder, struct lir_operand value)
{
  if (is_wide(builder, value.type))
    return dvt_build_load(builder, LIR_I32, stage(builder, value));
  return dvt_build_unary(builder, LIR_BITCAST, value.type == LIR_F32 ? LIR_I32 : LIR_I64, value);
}

/* VALUE with the sign of SIGN, or positive if that is LIR_NONE. */
static struct lir_operand with_sign(struct lir_builder *builder, struct lir_operand value,
                                    struct lir_operand sign)
{
  const enum lir_op op = sign.kind == LIR_NONE ? LIR_FABS : LIR_COPYSIGN;
  if (lir_has(builder->machine, op, value.type))
    return dvt_build_binary(builder, op, value, sign);
  const struct lir_operand signs = op == LIR_COPYSIGN ? top_word(builder, sign) : sign;
  struct lir_operand word = top_word(builder, value);
  const int64_t sign_bit = word.type == LIR_I32 ? INT32_MIN : INT64_MIN;
  word = dvt_build_with_constant(builder, LIR_AND, word, ~sign_bit);
  if (op == LIR_COPYSIGN)
    word = dvt_build_binary(builder, LIR_OR, word,
                            dvt_build_with_constant(builder, LIR_AND, signs, sign_bit));
  if (!is_wide(builder, value.type))
    return dvt_build_unary(builder, LIR_BITCAST, value.type, word);
  dvt_build_store(builder, word,
                  lir_offset(builder->staging, builder->unit->target->big_endian ? 0 : 4), 4);
  return dvt_build_load(builder, value.type, builder->staging);
}

/* From 2^52 up (2^23 for an f32) every float is an integer. So adding that and taking it away
   again rounds a smaller magnitude to a neighbouring integer, in any rounding mode; a step of one
   mends a result on the wrong side. A zero result takes the operand's sign. */
static struct lir_operand round_to_integer(struct lir_builder *builder, enum lir_op op,
                                           struct lir_operand value)
{
  const enum lir_type type = value.type;
  if (lir_has(builder->machine, op, type))
    return dvt_build_unary(builder, op, type, value);
  const struct lir_operand limit = dvt_build_power_of_two(builder, type, type == LIR_F32 ? 23 : 52);
  const struct lir_operand magnitude = with_sign(builder, value, lir_none());
  const struct lir_operand raised = dvt_build_binary(builder, LIR_ADD, magnitude, limit);
  const struct lir_operand near =
      with_sign(builder, dvt_build_binary(builder, LIR_SUB, raised, limit), value);
  const struct lir_operand is_beyond = op == LIR_FLOOR
                                           ? dvt_build_set(builder, LIR_FLT, value, near)
                                           : dvt_build_set(builder, LIR_FLT, near, value);
  const struct lir_operand step = dvt_build_unary(builder, LIR_INT_TO_FLOAT, type, is_beyond);
  const struct lir_operand rounded = with_sign(
      builder, dvt_build_binary(builder, op == LIR_FLOOR ? LIR_SUB : LIR_ADD, near, step), value);
  return dvt_build_select(builder, dvt_build_set(builder, LIR_FLT, magnitude, limit), rounded,
                          value);
}

static void square_root(struct lir_builder *builder, const struct lir_object *to,
                        const struct lir_object *from)
{
  /* The C library has each function under two names. */
  static const char *const names[][2] = {{"sqrtf", "sqrtf32"}, {"sqrt", "sqrtf64"}};
  const char *const *name = names[from->size == 8];
  if (lir_has(builder->machine, LIR_SQRT, from->held[0].type))
    dvt_build_into(builder, LIR_SQRT, to->held[0], from->held[0], lir_none());
  else
    dvt_lower_helper_call(builder, name[dvt_lower_name_is_taken(builder, name[0])], to, from, 1);
}

void dvt_lower_float_function(struct lir_builder *builder,
                              const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  const struct lir_object from = dvt_object_of(builder, &instruction->args[0]);
  if (op == DVT_OP_SQRT)
    square_root(builder, to, &from);
  else if (op == DVT_OP_FLOOR || op == DVT_OP_CEIL)
    dvt_build_result(
        builder, to->held[0],
        round_to_integer(builder, op == DVT_OP_FLOOR ? LIR_FLOOR : LIR_CEIL, from.held[0]));
  else
    dvt_build_result(
        builder, to->held[0],
        with_sign(builder, from.held[0],
                  op == DVT_OP_FABS ? lir_none() : lir_operand_of(builder, &instruction->args[1])));
}

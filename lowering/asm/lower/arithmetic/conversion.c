/* Lowers conversions. A machine need only convert signed words to and from floats. Every other
   conversion is built from those, in such a way that it rounds only once. */
#include "lowering/asm/lower/instructions.h"

static struct lir_operand as_float(struct lir_builder *builder, enum lir_type type,
                                   struct lir_operand from)
{
  return from.type == type ? from : dvt_build_unary(builder, LIR_FLOAT_TO_FLOAT, type, from);
}

static struct lir_operand convert(struct lir_builder *builder, enum lir_op op, enum lir_type type,
                                  struct lir_operand from, bool is_signed)
{
  const struct lir_operand result = dvt_build_unary(builder, op, type, from);
  lir_last(builder->block)->is_signed = is_signed;
  return result;
}

static struct lir_operand word_to_float(struct lir_builder *builder, enum lir_type type,
                                        struct lir_operand from, bool is_signed)
{
  if (is_signed || builder->machine->converts_unsigned)
    return convert(builder, LIR_INT_TO_FLOAT, type, from, is_signed);
  if (from.type != builder->word)
    return convert(builder, LIR_INT_TO_FLOAT, type,
                   dvt_build_resize(builder, LIR_I64, from, 4, false), true);
  if (from.type == LIR_I32) {
    const struct lir_operand lowered =
        convert(builder, LIR_INT_TO_FLOAT, LIR_F64,
                dvt_build_with_constant(builder, LIR_XOR, from, INT32_MIN), true);
    return as_float(
        builder, type,
        dvt_build_binary(builder, LIR_ADD, lowered, dvt_build_power_of_two(builder, LIR_F64, 31)));
  }
  /* With its top bit set it is halved, keeping the lost bit for the rounding, and then doubled. */
  const struct lir_operand lost = dvt_build_with_constant(builder, LIR_AND, from, 1);
  const struct lir_operand half =
      dvt_build_binary(builder, LIR_OR, dvt_build_with_constant(builder, LIR_LSHR, from, 1), lost);
  const struct lir_operand is_large =
      dvt_build_set(builder, LIR_SLT, from, lir_constant(LIR_I64, 0));
  const struct lir_operand converted = convert(
      builder, LIR_INT_TO_FLOAT, type, dvt_build_select(builder, is_large, half, from), true);
  return dvt_build_select(builder, is_large,
                          dvt_build_binary(builder, LIR_ADD, converted, converted), converted);
}

static struct lir_operand float_to_word(struct lir_builder *builder, enum lir_type type,
                                        struct lir_operand from, bool is_signed)
{
  if (is_signed || builder->machine->converts_unsigned)
    return convert(builder, LIR_FLOAT_TO_INT, type, from, is_signed);
  if (type != builder->word)
    return dvt_build_resize(builder, type, convert(builder, LIR_FLOAT_TO_INT, LIR_I64, from, true),
                            4, false);
  const int top = lir_size(type) * 8 - 1;
  const struct lir_operand limit = dvt_build_power_of_two(builder, from.type, top);
  const struct lir_operand is_large = dvt_build_set(builder, LIR_FLE, limit, from);
  const struct lir_operand small =
      dvt_build_select(builder, is_large, dvt_build_binary(builder, LIR_SUB, from, limit), from);
  const struct lir_operand top_bit = dvt_build_with_constant(
      builder, LIR_SHL, dvt_build_resize(builder, type, is_large, 4, false), top);
  return dvt_build_binary(builder, LIR_XOR, convert(builder, LIR_FLOAT_TO_INT, type, small, true),
                          top_bit);
}

static struct lir_operand pair_to_float(struct lir_builder *builder, enum lir_type type,
                                        struct lir_pair from, bool is_signed)
{
  if (type == LIR_F32) {
    /* Past 53 bits the f64 would round too. The 11 bits that it might lose are folded into the
       next one up, which is all that the rounding to f32 needs of them. */
    const struct lir_operand dropped = dvt_build_with_constant(builder, LIR_AND, from.low, 0x7ff);
    const struct lir_operand sticky = dvt_build_with_constant(builder, LIR_ADD, dropped, 0x7ff);
    const struct lir_operand folded = dvt_build_with_constant(
        builder, LIR_AND, dvt_build_binary(builder, LIR_OR, from.low, sticky), ~0x7ff);
    const struct lir_operand biased =
        dvt_build_with_constant(builder, LIR_ADD, from.high, is_signed ? 1 << 21 : 0);
    const struct lir_operand is_large =
        dvt_build_with_constant(builder, LIR_LSHR, biased, is_signed ? 22 : 21);
    from.low = dvt_build_select(builder, is_large, folded, from.low);
  }
  const struct lir_operand high = word_to_float(builder, LIR_F64, from.high, is_signed);
  const struct lir_operand scaled =
      dvt_build_binary(builder, LIR_MUL, high, dvt_build_power_of_two(builder, LIR_F64, 32));
  return as_float(
      builder, type,
      dvt_build_binary(builder, LIR_ADD, scaled, word_to_float(builder, LIR_F64, from.low, false)));
}

static struct lir_pair float_to_pair(struct lir_builder *builder, struct lir_operand from,
                                     bool is_signed)
{
  struct lir_operand magnitude = as_float(builder, LIR_F64, from), is_negative = lir_none();
  if (is_signed) {
    is_negative = dvt_build_set(builder, LIR_FLT, magnitude, dvt_build_float(builder, LIR_F64, 0));
    magnitude = dvt_build_select(builder, is_negative,
                                 dvt_build_unary(builder, LIR_NEG, LIR_F64, magnitude), magnitude);
  }
  struct lir_pair result;
  result.high = float_to_word(
      builder, LIR_I32,
      dvt_build_binary(builder, LIR_MUL, magnitude, dvt_build_power_of_two(builder, LIR_F64, -32)),
      false);
  const struct lir_operand high = word_to_float(builder, LIR_F64, result.high, false);
  const struct lir_operand taken =
      dvt_build_binary(builder, LIR_MUL, high, dvt_build_power_of_two(builder, LIR_F64, 32));
  result.low =
      float_to_word(builder, LIR_I32, dvt_build_binary(builder, LIR_SUB, magnitude, taken), false);
  if (!is_signed)
    return result;
  const struct lir_operand mask = dvt_build_unary(builder, LIR_NEG, LIR_I32, is_negative);
  const struct lir_pair sign = {mask, mask};
  return dvt_lower_wide(builder, LIR_SUB, dvt_lower_wide(builder, LIR_XOR, result, sign), sign);
}

static void resize(struct lir_builder *builder, const struct lir_object *to,
                   const struct lir_object *from, bool is_signed)
{
  const enum lir_type type = to->held[0].type;
  const uint32_t width = to->size > from->size ? from->parts[0].size : lir_size(type);
  const struct lir_operand low = dvt_build_resize(builder, type, from->held[0], width, is_signed);
  if (to->count == 1)
    dvt_build_result(builder, to->held[0], low);
  else
    dvt_lower_set_pair(
        builder, to,
        (struct lir_pair){low, is_signed ? dvt_build_with_constant(builder, LIR_ASHR, low, 31)
                                         : lir_constant(LIR_I32, 0)});
}

static void bitcast(struct lir_builder *builder, const struct lir_object *to,
                    const struct lir_object *from)
{
  if (to->count == from->count) {
    dvt_build_into(builder, LIR_BITCAST, to->held[0], from->held[0], lir_none());
    return;
  }
  const struct lir_operand slot = dvt_lir_shared_slot(builder->function, &builder->staging, 8, 8);
  dvt_object_store(builder, from, slot);
  dvt_object_load(builder, to, slot);
}

void dvt_lower_conversion(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  const bool is_signed = op == DVT_OP_SEXT || op == DVT_OP_SITOF || op == DVT_OP_FTOSI;
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  const struct lir_object from = dvt_object_of(builder, &instruction->args[0]);
  const struct lir_operand result = to->held[0];
  switch (op) {
  case DVT_OP_SITOF:
  case DVT_OP_UITOF:
    dvt_build_result(builder, result,
                     from.count == 2
                         ? pair_to_float(builder, result.type, lir_pair_of(&from), is_signed)
                         : word_to_float(builder, result.type,
                                         dvt_object_extended(builder, &from, is_signed),
                                         is_signed || from.size < 4));
    break;
  case DVT_OP_FTOSI:
  case DVT_OP_FTOUI:
    if (to->count == 2)
      dvt_lower_set_pair(builder, to, float_to_pair(builder, from.held[0], is_signed));
    else
      dvt_build_result(
          builder, result,
          float_to_word(builder, result.type, from.held[0], is_signed || to->size < 4));
    break;
  case DVT_OP_FCONV:
    dvt_build_result(builder, result, as_float(builder, result.type, from.held[0]));
    break;
  case DVT_OP_BITCAST:
    bitcast(builder, to, &from);
    break;
  default:
    resize(builder, to, &from, is_signed);
  }
}

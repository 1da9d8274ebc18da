/* Type legalisation: on a 32-bit machine, an operation on i64 is expanded into operations on pairs
   of words. */
#include "lowering/asm/lower/instructions.h"

static struct lir_operand word(int64_t constant)
{
  return lir_constant(LIR_I32, constant);
}

static bool is_zero(struct lir_operand operand)
{
  return operand.kind == LIR_CONSTANT && operand.constant == 0;
}

static struct lir_pair add_or_subtract(struct lir_builder *builder, enum lir_op op,
                                       struct lir_pair left, struct lir_pair right)
{
  struct lir_pair result;
  if (builder->machine->has_carry) {
    /* Loading a constant between the halves might change the carry. */
    left.high = dvt_build_in_register(builder, left.high);
    result.low =
        dvt_build_binary(builder, op == LIR_ADD ? LIR_ADD_LOW : LIR_SUB_LOW, left.low, right.low);
    result.high = dvt_build_binary(builder, op == LIR_ADD ? LIR_ADD_HIGH : LIR_SUB_HIGH, left.high,
                                   right.high);
    return result;
  }
  result.low = dvt_build_binary(builder, op, left.low, right.low);
  const struct lir_operand carry = op == LIR_ADD
                                       ? dvt_build_set(builder, LIR_ULT, result.low, left.low)
                                       : dvt_build_set(builder, LIR_ULT, left.low, right.low);
  result.high =
      dvt_build_binary(builder, op, dvt_build_binary(builder, op, left.high, right.high), carry);
  return result;
}

static struct lir_pair multiply(struct lir_builder *builder, struct lir_pair left,
                                struct lir_pair right)
{
  struct lir_operand high = dvt_build_binary(builder, LIR_UMUL_HIGH, left.low, right.low);
  high =
      dvt_build_binary(builder, LIR_ADD, high, dvt_lower_multiply(builder, left.low, right.high));
  high =
      dvt_build_binary(builder, LIR_ADD, high, dvt_lower_multiply(builder, left.high, right.low));
  return (struct lir_pair){dvt_lower_multiply(builder, left.low, right.low), high};
}

/* A shift moves bits from the FAR word into the NEAR one: from low to high, for a left shift. */
struct halves {
  struct lir_operand near, far;
};

static struct lir_operand filling(struct lir_builder *builder, enum lir_op op, struct halves from)
{
  return op == LIR_ASHR ? dvt_build_with_constant(builder, LIR_ASHR, from.far, 31) : word(0);
}

static struct halves shift_by_constant(struct lir_builder *builder, enum lir_op op,
                                       struct halves from, int64_t count)
{
  const enum lir_op along = op == LIR_SHL ? LIR_SHL : LIR_LSHR;
  const enum lir_op back = op == LIR_SHL ? LIR_LSHR : LIR_SHL;
  if (count == 0)
    return from;
  if (count >= 32) {
    const struct lir_operand near = dvt_build_with_constant(builder, op, from.far, count - 32);
    return (struct halves){near, filling(builder, op, from)};
  }
  const struct lir_operand carried = dvt_build_with_constant(builder, back, from.far, 32 - count);
  const struct lir_operand near = dvt_build_binary(
      builder, LIR_OR, dvt_build_with_constant(builder, along, from.near, count), carried);
  return (struct halves){near, dvt_build_with_constant(builder, op, from.far, count)};
}

static struct halves shift_by_value(struct lir_builder *builder, enum lir_op op, struct halves from,
                                    struct lir_operand count)
{
  const enum lir_op along = op == LIR_SHL ? LIR_SHL : LIR_LSHR;
  const enum lir_op back = op == LIR_SHL ? LIR_LSHR : LIR_SHL;
  const struct lir_operand within = dvt_build_with_constant(builder, LIR_AND, count, 31);
  /* Two steps, since 32 - WITHIN may be 32. */
  const struct lir_operand once = dvt_build_with_constant(builder, back, from.far, 1);
  const struct lir_operand carried =
      dvt_build_binary(builder, back, once, dvt_build_with_constant(builder, LIR_XOR, within, 31));
  const struct lir_operand near = dvt_build_binary(
      builder, LIR_OR, dvt_build_binary(builder, along, from.near, within), carried);
  const struct lir_operand far = dvt_build_binary(builder, op, from.far, within);
  const struct lir_operand fill = filling(builder, op, from);
  const struct lir_operand is_long = dvt_build_with_constant(builder, LIR_AND, count, 32);
  const struct lir_operand chosen = dvt_build_select(builder, is_long, far, near);
  return (struct halves){chosen, dvt_build_select(builder, is_long, fill, far)};
}

static struct lir_pair shift(struct lir_builder *builder, enum lir_op op, struct lir_pair value,
                             struct lir_operand count)
{
  const struct halves from = op == LIR_SHL ? (struct halves){value.high, value.low}
                                           : (struct halves){value.low, value.high};
  const struct halves to = count.kind == LIR_CONSTANT
                               ? shift_by_constant(builder, op, from, count.constant & 63)
                               : shift_by_value(builder, op, from, count);
  return op == LIR_SHL ? (struct lir_pair){to.far, to.near} : (struct lir_pair){to.near, to.far};
}

static struct lir_operand bitwise(struct lir_builder *builder, enum lir_op op,
                                  struct lir_operand left, struct lir_operand right)
{
  if (op == LIR_NOT)
    return dvt_build_unary(builder, op, LIR_I32, left);
  return op == LIR_AND && is_zero(right) ? right : dvt_build_binary(builder, op, left, right);
}

struct lir_pair dvt_lower_wide(struct lir_builder *builder, enum lir_op op, struct lir_pair left,
                               struct lir_pair right)
{
  switch (op) {
  case LIR_ADD:
  case LIR_SUB:
    return add_or_subtract(builder, op, left, right);
  case LIR_NEG:
    return add_or_subtract(builder, LIR_SUB, (struct lir_pair){word(0), word(0)}, left);
  case LIR_MUL:
    return multiply(builder, left, right);
  case LIR_SHL:
  case LIR_LSHR:
  case LIR_ASHR:
    return shift(builder, op, left, right.low);
  default: {
    const struct lir_operand low = bitwise(builder, op, left.low, right.low);
    return (struct lir_pair){low, bitwise(builder, op, left.high, right.high)};
  }
  }
}

/* An order is the borrow of a subtraction, once any sign bits are flipped to make it unsigned. */
static struct lir_operand compare_by_borrow(struct lir_builder *builder,
                                            enum lir_condition condition, struct lir_pair left,
                                            struct lir_pair right)
{
  const bool is_signed = condition < LIR_ULT;
  const enum lir_condition order = is_signed ? condition + (LIR_ULT - LIR_SLT) : condition;
  const bool swaps = order == LIR_ULE || order == LIR_UGT;
  struct lir_pair sides[] = {swaps ? right : left, swaps ? left : right};
  for (int i = 0; is_signed && i < 2; i++)
    sides[i].high = sides[i].high.kind == LIR_CONSTANT
                        ? word(sides[i].high.constant ^ INT32_MIN)
                        : dvt_build_with_constant(builder, LIR_XOR, sides[i].high, INT32_MIN);
  add_or_subtract(builder, LIR_SUB, sides[0], sides[1]);
  lir_last(builder->block)->condition = LIR_BORROW;
  return dvt_build_set(builder, order == LIR_ULT || order == LIR_UGT ? LIR_BORROW : LIR_NO_BORROW,
                       lir_none(), lir_none());
}

struct lir_operand dvt_lower_wide_comparison(struct lir_builder *builder,
                                             enum lir_condition condition, struct lir_pair left,
                                             struct lir_pair right)
{
  if (condition <= LIR_NE) {
    const struct lir_pair differing = dvt_lower_wide(builder, LIR_XOR, left, right);
    return dvt_build_set(builder, condition,
                         dvt_build_binary(builder, LIR_OR, differing.low, differing.high), word(0));
  }
  if (is_zero(right.low) && (condition == LIR_SLT || condition == LIR_SGE))
    return dvt_build_set(builder, condition, left.high, right.high);
  if (builder->machine->has_carry && lir_has(builder->machine, LIR_SUB_CHECKED, LIR_I64))
    return compare_by_borrow(builder, condition, left, right);
  const enum lir_condition as_unsigned =
      condition < LIR_ULT ? condition + (LIR_ULT - LIR_SLT) : condition;
  const struct lir_operand by_low = dvt_build_set(builder, as_unsigned, left.low, right.low);
  const struct lir_operand by_high = dvt_build_set(builder, condition, left.high, right.high);
  return dvt_build_select(builder, dvt_build_set(builder, LIR_EQ, left.high, right.high), by_low,
                          by_high);
}

void dvt_lower_set_pair(struct lir_builder *builder, const struct lir_object *to,
                        struct lir_pair from)
{
  /* After a shift by 32, the high word comes from the low one. */
  if (lir_same(from.high, to->held[0]))
    from.high = dvt_build_unary(builder, LIR_MOVE, LIR_I32, from.high);
  dvt_build_move(builder, to->held[0], from.low);
  dvt_build_move(builder, to->held[1], from.high);
}

/* Results that outgrow their type: the upper half of a product, and overflow checks. A check uses
   the machine's flags if it has them, and otherwise compares the wrapped result with the operands.
 */
#include "lowering/asm/lower/arithmetic/integer.h"

/* All ones if INTEGER is negative, else zero. */
static struct lir_pair sign_of(struct lir_builder *builder, struct lir_pair integer)
{
  if (!lir_is_pair(integer))
    return lir_single(
        dvt_build_with_constant(builder, LIR_ASHR, integer.low, lir_bits_of(integer) - 1));
  const struct lir_operand sign = dvt_build_with_constant(builder, LIR_ASHR, integer.high, 31);
  return (struct lir_pair){sign, sign};
}

/* LEFT * RIGHT + ADDED, for unsigned words. It always fits a pair. */
static struct lir_pair multiply_and_add(struct lir_builder *builder, struct lir_operand left,
                                        struct lir_operand right, struct lir_operand added)
{
  struct lir_pair product;
  product.low = dvt_lower_multiply(builder, left, right);
  product.high = dvt_build_binary(builder, LIR_UMUL_HIGH, left, right);
  return dvt_lower_wide(builder, LIR_ADD, product,
                        (struct lir_pair){added, lir_constant(LIR_I32, 0)});
}

/* Long multiplication, with words for digits. */
static struct lir_pair high_product_of_pairs(struct lir_builder *builder, struct lir_pair left,
                                             struct lir_pair right, bool is_signed)
{
  const struct lir_pair first = multiply_and_add(
      builder, left.high, right.low, dvt_build_binary(builder, LIR_UMUL_HIGH, left.low, right.low));
  const struct lir_pair second = multiply_and_add(builder, left.low, right.high, first.low);
  struct lir_pair high =
      dvt_lower_wide(builder, LIR_ADD, multiply_and_add(builder, left.high, right.high, first.high),
                     (struct lir_pair){second.high, lir_constant(LIR_I32, 0)});
  /* A negative factor was taken for 2^64 more than it is. */
  const struct lir_pair factors[] = {left, right};
  for (int i = 0; is_signed && i < 2; i++)
    high = dvt_lower_wide(
        builder, LIR_SUB, high,
        dvt_lower_wide(builder, LIR_AND, sign_of(builder, factors[i]), factors[1 - i]));
  return high;
}

static struct lir_operand high_product_of_words(struct lir_builder *builder,
                                                struct lir_operand left, struct lir_operand right,
                                                bool is_signed)
{
  if (left.type == builder->word)
    return dvt_build_binary(builder, is_signed ? LIR_SMUL_HIGH : LIR_UMUL_HIGH, left, right);
  const struct lir_operand wide_left = dvt_build_resize(builder, LIR_I64, left, 4, is_signed);
  const struct lir_operand product = dvt_build_binary(
      builder, LIR_MUL, wide_left, dvt_build_resize(builder, LIR_I64, right, 4, is_signed));
  return dvt_build_resize(builder, LIR_I32, dvt_build_with_constant(builder, LIR_LSHR, product, 32),
                          4, false);
}

struct lir_pair dvt_integer_high_product(struct lir_builder *builder, struct lir_pair left,
                                         struct lir_pair right, bool is_signed)
{
  return lir_is_pair(left)
             ? high_product_of_pairs(builder, left, right, is_signed)
             : lir_single(high_product_of_words(builder, left.low, right.low, is_signed));
}

void dvt_lower_upper_half(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const bool is_signed = instruction->op == DVT_OP_SMULH;
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  const struct lir_pair left = dvt_integer_argument(builder, instruction, 0, is_signed);
  const struct lir_pair right = dvt_integer_argument(builder, instruction, 1, is_signed);
  if (to->size >= 4)
    dvt_integer_set(builder, to, dvt_integer_high_product(builder, left, right, is_signed));
  else
    dvt_build_result(builder, to->held[0],
                     dvt_build_with_constant(builder, LIR_LSHR,
                                             dvt_lower_multiply(builder, left.low, right.low),
                                             (int64_t)to->size * 8));
}

struct check {
  enum lir_op op; /* LIR_ADD, LIR_SUB or LIR_MUL */
  bool is_signed;
  struct lir_pair left, right;
};

/* Returns false if the machine has no flags for the check. */
static bool check_by_flags(struct lir_builder *builder, struct check check,
                           const struct lir_object *to, struct lir_operand overflowed)
{
  const bool adds = check.op == LIR_ADD, multiplies = check.op == LIR_MUL;
  enum lir_op op = multiplies ? LIR_MUL_CHECKED : adds ? LIR_ADD_CHECKED : LIR_SUB_CHECKED;
  if (to->size < 4 || !lir_has(builder->machine, op, to->size == 8 ? LIR_I64 : LIR_I32) ||
      (to->count == 2 && (multiplies || !builder->machine->has_carry)))
    return false;
  struct lir_operand left = check.left.low, right = check.right.low;
  if (to->count == 2) {
    /* Loading a constant between the halves might change the carry. */
    left = dvt_build_in_register(builder, check.left.high);
    right = check.right.high;
    op = adds ? LIR_ADD_HIGH : LIR_SUB_HIGH;
    dvt_build_into(builder, adds ? LIR_ADD_LOW : LIR_SUB_LOW, to->held[0], check.left.low,
                   check.right.low);
  }
  const enum lir_condition if_unsigned = adds ? LIR_CARRY : LIR_BORROW;
  const enum lir_condition condition = multiplies        ? LIR_PRODUCT_OVERFLOW
                                       : check.is_signed ? LIR_OVERFLOW
                                                         : if_unsigned;
  struct lir_instruction *checked =
      dvt_build(builder, op, 1, LIR_OPERANDS(to->held[to->count - 1], left, right));
  checked->condition = condition;
  checked->is_signed = check.is_signed;
  dvt_build(builder, LIR_SET, 1, LIR_OPERANDS(overflowed, lir_none(), lir_none()))->condition =
      condition;
  return true;
}

/* Whether the true result differs from WRAPPED, whose type has SIZE bytes. */
static struct lir_operand check_by_comparing(struct lir_builder *builder, struct check check,
                                             struct lir_pair wrapped, uint32_t size)
{
  if (size < 4)
    return dvt_build_set(builder, LIR_NE, wrapped.low,
                         dvt_build_resize(builder, LIR_I32, wrapped.low, size, check.is_signed));
  if (check.op == LIR_MUL) {
    const struct lir_pair high =
        dvt_integer_high_product(builder, check.left, check.right, check.is_signed);
    return dvt_integer_compare(builder, LIR_NE, high,
                               check.is_signed ? sign_of(builder, wrapped)
                                               : lir_integer_like(wrapped, 0));
  }
  const bool adds = check.op == LIR_ADD;
  if (!check.is_signed)
    return adds ? dvt_integer_compare(builder, LIR_ULT, wrapped, check.left)
                : dvt_integer_compare(builder, LIR_ULT, check.left, check.right);

  /* A true sum is below its first operand just if the second is negative; a difference, above. */
  const struct lir_operand top = lir_is_pair(wrapped) ? check.right.high : check.right.low;
  const enum lir_condition moved_back = adds ? LIR_SLT : LIR_SGT;
  if (top.kind == LIR_CONSTANT)
    return dvt_integer_compare(builder, moved_back ^ (top.constant < 0), wrapped, check.left);
  const struct lir_operand is_negative =
      dvt_build_set(builder, LIR_SLT, top, lir_constant(top.type, 0));
  return dvt_build_set(builder, LIR_NE, is_negative,
                       dvt_integer_compare(builder, moved_back, wrapped, check.left));
}

void dvt_lower_overflow_check(struct lir_builder *builder,
                              const struct dvt_instruction *instruction)
{
  static const uint8_t operations[] = {LIR_ADD, LIR_SUB, LIR_MUL};
  const unsigned kind = instruction->op - DVT_OP_SADD_OVERFLOW;
  struct check check = {.op = operations[kind % DVT_LENGTH(operations)],
                        .is_signed = instruction->op <= DVT_OP_SMUL_OVERFLOW};
  const bool swaps = check.op != LIR_SUB && instruction->args[0].kind == DVT_OPERAND_CONSTANT;
  check.left = dvt_integer_argument(builder, instruction, swaps, check.is_signed);
  check.right = dvt_integer_argument(builder, instruction, !swaps, check.is_signed);
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  const struct lir_operand flag = lir_dest(builder, instruction, 1)->held[0];
  if (check_by_flags(builder, check, to, flag))
    return;

  /* Either destination may be an operand, so the result is copied out before the flag is set. */
  struct lir_pair wrapped = dvt_integer_binary(builder, check.op, check.left, check.right);
  const struct lir_operand overflowed = check_by_comparing(builder, check, wrapped, to->size);
  if (lir_is_pair(wrapped))
    dvt_lower_set_pair(builder, to, wrapped);
  else
    dvt_build_move(builder, to->held[0], wrapped.low);
  dvt_build_move(builder, flag, overflowed);
}

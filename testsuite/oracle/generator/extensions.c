/* Statements that compute with the IR's extensions: bit counts, rotations, minima and maxima, high
   products, overflow checks, and the float functions. */
#include "testsuite/oracle/generator/plan.h"

void write_bit_operation(struct plan *plan)
{
  static const char *const unary[] = {"clz", "ctz", "popcount", "bswap"};
  static const char *const binary[] = {"rotl", "rotr", "smin",  "smax",
                                       "umin", "umax", "smulh", "umulh"};
  const struct shape *shape = any_integer(plan);
  const char *left = operand(plan, shape);
  if (chance(plan, 30)) /* a narrow sum may leave rubbish above it in its register */
    left = compute(plan, shape, "add %s, %s", left, operand(plan, shape));
  /* Half the time a second operation follows, which an optimiser may combine with the first. */
  for (bool again = chance(plan, 50);; again = false) {
    const char *text = NULL;
    if (chance(plan, 35)) {
      text = FORMAT(plan, "%s %s", PICK(plan, unary), left);
    } else {
      const char *right = chance(plan, 6) ? left : operand(plan, shape);
      const bool swaps = chance(plan, 25);
      text =
          FORMAT(plan, "%s %s, %s", PICK(plan, binary), swaps ? right : left, swaps ? left : right);
    }
    if (!again) {
      assign(plan, shape, "%s", text);
      return;
    }
    left = compute(plan, shape, "%s", text);
  }
}

/* Operands whose result is just inside the type's range, or just outside. */
static void choose_near_overflow(struct plan *plan, const struct shape *shape,
                                 const char *operation, const char *operands[2])
{
  const uint64_t greatest = operation[0] == 's' ? mask_of(shape) / 2 : mask_of(shape);
  const uint64_t bits = edge_bits(plan, shape);
  const bool is_negative = operation[0] == 's' && bits > greatest;
  uint64_t limit = operation[1] == 'a' ? greatest - bits : greatest + bits;
  if (operation[1] == 'm' && bits)
    limit = greatest / (is_negative ? -bits & mask_of(shape) : bits);
  const uint64_t near[] = {limit - 1, limit, limit + 1, limit + 2, -limit, -limit - 1};
  operands[0] =
      hidden_choice(plan, shape, hide(plan, shape, near, DVT_LENGTH(near)), DVT_LENGTH(near));
  operands[1] = chance(plan, 50) ? literal(plan, shape, bits)
                                 : hidden_choice(plan, shape, hide(plan, shape, &bits, 1), 1);
}

/* The form that front ends use, and that the back ends fuse. Either arm may read the result. */
static void branch_on_overflow(struct plan *plan, const struct shape *shape, const char *result,
                               const char *flag, const char *operand_after)
{
  const char *overflowed = new_label(plan);
  const char *fits = new_label(plan);
  const char *after = new_label(plan);
  if (chance(plan, 15)) /* it clobbers the machine's flags */
    stir(plan);
  if (chance(plan, 15))
    branch(plan, compute(plan, SCALAR(plan, DVT_I32), "eq %s, 0", flag), fits, overflowed);
  else
    branch(plan, flag, overflowed, fits);
  begin_block(plan, overflowed);
  stir(plan);
  if (operand_after[0] == '%' && chance(plan, 50))
    absorb(plan, shape, operand_after);
  if (chance(plan, 25))
    absorb(plan, shape, result);
  emit(plan, "jump %s", after);
  begin_block(plan, fits);
  if (chance(plan, 85))
    absorb(plan, shape, result);
  emit(plan, "jump %s", after);
  begin_block(plan, after);
}

void write_overflow_check(struct plan *plan)
{
  static const char *const operations[] = {"sadd", "ssub", "smul", "uadd", "usub", "umul"};
  const struct shape *shape = any_integer(plan);
  const struct shape *word = SCALAR(plan, DVT_I32);
  const char *operation = PICK(plan, operations);
  const char *operands[2];
  if (!plan->body.swept && chance(plan, 50)) {
    choose_near_overflow(plan, shape, operation, operands);
  } else {
    operands[0] = operand(plan, shape);
    operands[1] = chance(plan, 6) ? operands[0] : operand(plan, shape);
  }
  /* A result may overwrite an operand. */
  const char *result = operands[below(plan, 2)];
  const char *flag = operands[below(plan, 2)];
  if (result[0] != '%' || chance(plan, 75))
    result = destination(plan, shape);
  if (flag[0] != '%' || shape != word || flag == result || chance(plan, 75))
    flag = new_temporary(plan);
  const bool swaps = chance(plan, 20);
  emit(plan, "%s %s, i32 %s = %s.overflow %s, %s", shape->name, result, flag, operation,
       operands[swaps], operands[!swaps]);

  const unsigned way = below(plan, 100);
  if (way < 55)
    branch_on_overflow(plan, shape, result, flag, operands[0]);
  else if (way < 70)
    assign(plan, shape, "select %s, %s, %s", flag, edge_literal(plan, shape), result);
  else if (way < 90)
    absorb(plan, shape, result);
  if (way >= 75 || chance(plan, 10))
    absorb(plan, word, flag);
}

void write_float_function(struct plan *plan)
{
  static const char *const unary[] = {"sqrt", "fabs", "floor", "ceil"};
  const struct shape *shape = any_float(plan);
  const char *value = NULL;
  if (!plan->body.swept && chance(plan, 30)) {
    /* Around zero, one, and the least float that has no bits for a fraction. */
    const uint64_t sign = (uint64_t)1 << (8 * shape->size - 1);
    const uint64_t one = float_bits(shape, 1);
    const uint64_t whole = float_bits(shape, shape->kind == DVT_F32 ? 0x1p23 : 0x1p52);
    const uint64_t near[] = {1,         sign | 1,           one - 1,   sign | (one - 1),
                             whole - 1, sign | (whole - 1), whole + 1, sign | (whole + 1)};
    value = hidden_choice(plan, shape, hide(plan, shape, near, DVT_LENGTH(near)), DVT_LENGTH(near));
  } else {
    value = operand(plan, shape);
  }
  if (chance(plan, 25))
    value = compute(plan, shape, "%s %s", chance(plan, 40) ? "neg" : PICK(plan, unary), value);
  if (chance(plan, 75)) {
    assign(plan, shape, "%s %s", PICK(plan, unary), value);
    return;
  }
  /* The sign of a NaN differs between targets. */
  const char *sign = chance(plan, 25) ? (chance(plan, 50) ? "-0.0" : "2.5")
                                      : without_nan(plan, shape, local_operand(plan, shape));
  assign(plan, shape, "copysign %s, %s", value, sign);
}

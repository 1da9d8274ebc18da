/* Lowers the core's arithmetic and comparisons, and min and max. An i8 or an i16 is held in 32
   bits, and is extended only for an operation whose result depends on the upper bits. */
#include "lowering/asm/lower/arithmetic/integer.h"

struct lir_pair dvt_integer_of(struct lir_builder *builder, const struct lir_object *object,
                               bool is_signed)
{
  return object->count == 2 ? lir_pair_of(object)
                            : lir_single(dvt_object_extended(builder, object, is_signed));
}

struct lir_pair dvt_integer_argument(struct lir_builder *builder,
                                     const struct dvt_instruction *instruction, uint32_t index,
                                     bool is_signed)
{
  const struct lir_object object = dvt_object_of(builder, &instruction->args[index]);
  return dvt_integer_of(builder, &object, is_signed);
}

struct lir_pair dvt_integer_binary(struct lir_builder *builder, enum lir_op op,
                                   struct lir_pair left, struct lir_pair right)
{
  if (lir_is_pair(left))
    return dvt_lower_wide(builder, op, left, right);
  return lir_single(op == LIR_MUL ? dvt_lower_multiply(builder, left.low, right.low)
                                  : dvt_build_binary(builder, op, left.low, right.low));
}

struct lir_operand dvt_integer_compare(struct lir_builder *builder, enum lir_condition condition,
                                       struct lir_pair left, struct lir_pair right)
{
  return lir_is_pair(left) ? dvt_lower_wide_comparison(builder, condition, left, right)
                           : dvt_build_set(builder, condition, left.low, right.low);
}

void dvt_integer_set(struct lir_builder *builder, const struct lir_object *to, struct lir_pair from)
{
  if (lir_is_pair(from))
    dvt_lower_set_pair(builder, to, from);
  else
    dvt_build_result(builder, to->held[0], from.low);
}

static const uint8_t operations[] = {
    [DVT_OP_ADD] = LIR_ADD,   [DVT_OP_SUB] = LIR_SUB,   [DVT_OP_MUL] = LIR_MUL,
    [DVT_OP_DIV] = LIR_SDIV,  [DVT_OP_SDIV] = LIR_SDIV, [DVT_OP_UDIV] = LIR_UDIV,
    [DVT_OP_SREM] = LIR_SREM, [DVT_OP_UREM] = LIR_UREM, [DVT_OP_AND] = LIR_AND,
    [DVT_OP_OR] = LIR_OR,     [DVT_OP_XOR] = LIR_XOR,   [DVT_OP_SHL] = LIR_SHL,
    [DVT_OP_LSHR] = LIR_LSHR, [DVT_OP_ASHR] = LIR_ASHR, [DVT_OP_NEG] = LIR_NEG,
    [DVT_OP_NOT] = LIR_NOT};

static bool is_division(enum lir_op op)
{
  return op >= LIR_SDIV && op <= LIR_UREM;
}

static const char *helper_for(enum lir_op op, bool is_wide)
{
  static const char *const names[][2] = {{"__divsi3", "__divdi3"},
                                         {"__udivsi3", "__udivdi3"},
                                         {"__modsi3", "__moddi3"},
                                         {"__umodsi3", "__umoddi3"}};
  return names[op - LIR_SDIV][is_wide];
}

static struct lir_object object_holding(struct lir_builder *builder, struct lir_pair integer)
{
  struct lir_object object =
      dvt_object_shape(builder, &dvt_scalar_types[lir_bits_of(integer) == 64 ? DVT_I64 : DVT_I32]);
  const struct lir_operand words[] = {integer.low, integer.high};
  object.held = dvt_arena_copy(builder->arena, words, object.count, sizeof *words);
  return object;
}

static struct lir_pair divide(struct lir_builder *builder, enum lir_op op,
                              const struct lir_object *left, const struct lir_object *right)
{
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM;
  const struct lir_pair dividend = dvt_integer_of(builder, left, is_signed);
  const struct lir_pair divisor = dvt_integer_of(builder, right, is_signed);
  const uint64_t constant =
      lir_is_pair(divisor) ? (uint64_t)divisor.high.constant << 32 | (uint32_t)divisor.low.constant
                           : (uint64_t)divisor.low.constant;
  if (divisor.low.kind == LIR_CONSTANT && constant != 0)
    return dvt_integer_divide_by_constant(builder, op, dividend, (int64_t)constant);
  if (builder->machine->has_divide && !lir_is_pair(dividend))
    return lir_single(dvt_build_binary(builder, op, dividend.low, divisor.low));

  const struct lir_object arguments[] = {object_holding(builder, dividend),
                                         object_holding(builder, divisor)};
  const struct lir_object result = dvt_object_new(builder, arguments[0].type);
  dvt_lower_helper_call(builder, helper_for(op, result.size == 8), &result, arguments, 2);
  return dvt_integer_of(builder, &result, false);
}

static bool is_same(const struct dvt_operand *one, const struct dvt_operand *other)
{
  if (one->kind != other->kind || one->type != other->type)
    return false;
  return one->kind == DVT_OPERAND_LOCAL ? one->local == other->local : one->bits == other->bits;
}

/* The remainder that goes with a quotient, or the reverse, if it comes soon after DIVISION and
   before any call, which might return twice. */
static const struct dvt_instruction *find_partner(const struct dvt_instruction *division)
{
  static const uint8_t partners[] = {DVT_OP_SREM, DVT_OP_UREM, DVT_OP_SDIV, DVT_OP_UDIV};
  const struct dvt_operand *args = division->args;
  const int most_between = 16;
  for (const struct dvt_instruction *next = division;
       next - division <= most_between && !dvt_op_is_terminator(next->op) &&
       next->op != DVT_OP_CALL;
       next++) {
    if (next->op == partners[division->op - DVT_OP_SDIV] && is_same(&next->args[0], &args[0]) &&
        is_same(&next->args[1], &args[1]))
      return next;
    for (uint32_t i = 0; i < next->dest_count; i++)
      for (int j = 0; j < 2; j++)
        if (args[j].kind == DVT_OPERAND_LOCAL && args[j].local == next->dests[i])
          return NULL;
  }
  return NULL;
}

/* A quotient and a remainder of the same operands take one division between them. */
static void lower_division(struct lir_builder *builder, const struct dvt_instruction *division,
                           const struct lir_object *left, const struct lir_object *right)
{
  const struct lir_object *to = lir_dest(builder, division, 0);
  const enum lir_op op = operations[division->op];
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM;
  const bool is_mask = !is_signed && right->held[0].kind == LIR_CONSTANT &&
                       (division->args[1].bits & (division->args[1].bits - 1)) == 0;
  if (builder->shares_quotient == division)
    builder->shares_quotient = NULL;
  else {
    const bool may_share = builder->unit->settings->level && !builder->shares_quotient && !is_mask;
    const struct dvt_instruction *partner = may_share ? find_partner(division) : NULL;
    if (!partner) {
      dvt_integer_set(builder, to, divide(builder, op, left, right));
      return;
    }
    const struct lir_pair quotient = divide(builder, is_signed ? LIR_SDIV : LIR_UDIV, left, right);
    builder->shares_quotient = partner;
    builder->quotient[0] = quotient.low;
    builder->quotient[1] = quotient.high;
  }
  struct lir_pair result = {builder->quotient[0], builder->quotient[1]};
  if (op == LIR_SREM || op == LIR_UREM) {
    const struct lir_pair dividend = dvt_integer_of(builder, left, is_signed);
    const struct lir_pair product =
        dvt_integer_binary(builder, LIR_MUL, result, dvt_integer_of(builder, right, is_signed));
    result = dvt_integer_binary(builder, LIR_SUB, dividend, product);
  }
  if (lir_is_pair(result))
    dvt_lower_set_pair(builder, to, result);
  else
    dvt_build_move(builder, to->held[0], result.low);
}

static struct lir_operand shift(struct lir_builder *builder, enum lir_op op,
                                const struct lir_object *left, struct lir_operand count)
{
  const int64_t mask = (int64_t)left->size * 8 - 1;
  if (count.kind == LIR_CONSTANT)
    count.constant &= mask;
  else if (left->size < 4 || !builder->machine->masks_shift_counts)
    count = dvt_build_with_constant(builder, LIR_AND, count, mask);
  return dvt_build_binary(
      builder, op,
      op == LIR_SHL ? left->held[0] : dvt_object_extended(builder, left, op == LIR_ASHR), count);
}

void dvt_lower_arithmetic(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const enum lir_op op = operations[instruction->op];
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  const struct lir_object left = dvt_object_of(builder, &instruction->args[0]);
  const struct lir_object right =
      instruction->arg_count == 2 ? dvt_object_of(builder, &instruction->args[1]) : left;
  const struct lir_operand result = to->held[0];
  const bool is_integer = !lir_is_float(result.type);
  if (is_integer && is_division(op))
    lower_division(builder, instruction, &left, &right);
  else if (to->count == 2)
    dvt_lower_set_pair(builder, to,
                       dvt_lower_wide(builder, op, lir_pair_of(&left), lir_pair_of(&right)));
  else if (is_integer && op == LIR_MUL)
    dvt_build_result(builder, result, dvt_lower_multiply(builder, left.held[0], right.held[0]));
  else if (op >= LIR_SHL && op <= LIR_ASHR)
    dvt_build_result(builder, result, shift(builder, op, &left, right.held[0]));
  else
    dvt_build_into(builder, op, result, left.held[0],
                   instruction->arg_count == 2 ? right.held[0] : lir_none());
}

void dvt_lower_comparison(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  static const uint8_t conditions[] = {
      [DVT_OP_EQ] = LIR_EQ,   [DVT_OP_NE] = LIR_NE,   [DVT_OP_SLT] = LIR_SLT,
      [DVT_OP_SLE] = LIR_SLE, [DVT_OP_SGT] = LIR_SGT, [DVT_OP_SGE] = LIR_SGE,
      [DVT_OP_ULT] = LIR_ULT, [DVT_OP_ULE] = LIR_ULE, [DVT_OP_UGT] = LIR_UGT,
      [DVT_OP_UGE] = LIR_UGE, [DVT_OP_LT] = LIR_FLT,  [DVT_OP_LE] = LIR_FLE,
      [DVT_OP_GT] = LIR_FLT,  [DVT_OP_GE] = LIR_FLE};
  const enum lir_condition condition = conditions[instruction->op];
  const bool reversed = instruction->op == DVT_OP_GT || instruction->op == DVT_OP_GE;
  struct lir_operand result;
  if (dvt_type_is_float(instruction->args[0].type)) {
    const struct lir_operand left = lir_operand_of(builder, &instruction->args[reversed]);
    result = dvt_build_set(builder, condition <= LIR_NE ? LIR_FEQ + condition : condition, left,
                           lir_operand_of(builder, &instruction->args[!reversed]));
  } else {
    const bool is_signed = condition >= LIR_SLT && condition <= LIR_SGT;
    const struct lir_pair left = dvt_integer_argument(builder, instruction, 0, is_signed);
    result = dvt_integer_compare(builder, condition, left,
                                 dvt_integer_argument(builder, instruction, 1, is_signed));
  }
  dvt_build_result(builder, lir_dest(builder, instruction, 0)->held[0], result);
}

void dvt_lower_min_or_max(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  static const uint8_t conditions[] = {LIR_SLT, LIR_SGT, LIR_ULT, LIR_UGT};
  const bool is_signed = instruction->op <= DVT_OP_SMAX;
  const struct lir_pair left = dvt_integer_argument(builder, instruction, 0, is_signed);
  const struct lir_pair right = dvt_integer_argument(builder, instruction, 1, is_signed);
  const struct lir_operand takes_left =
      dvt_integer_compare(builder, conditions[instruction->op - DVT_OP_SMIN], left, right);
  struct lir_pair result = lir_single(dvt_build_select(builder, takes_left, left.low, right.low));
  if (lir_is_pair(left))
    result.high = dvt_build_select(builder, takes_left, left.high, right.high);
  dvt_integer_set(builder, lir_dest(builder, instruction, 0), result);
}

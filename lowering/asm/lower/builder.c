/* Appends low instructions to the current block. An operation that would change nothing is left
   out here, so that the expansions need not look for such cases. */
#include "lowering/asm/lower/builder.h"

struct lir_instruction *dvt_build(struct lir_builder *builder, enum lir_op op, uint32_t def_count,
                                  const struct lir_operand *operands, uint32_t count)
{
  struct lir_instruction *instruction =
      dvt_lir_add(builder->function, builder->block, op, def_count, operands, count);
  instruction->where = builder->where;
  return instruction;
}

void dvt_build_move(struct lir_builder *builder, struct lir_operand to, struct lir_operand from)
{
  dvt_build(builder, LIR_MOVE, 1, LIR_OPERANDS(to, from));
}

void dvt_build_result(struct lir_builder *builder, struct lir_operand to, struct lir_operand from)
{
  struct lir_instruction *last = builder->block->code.count ? lir_last(builder->block) : NULL;
  if (last && last->op < LIR_STORE && from.number >= builder->first_temporary &&
      lir_same(last->operands[0], from))
    last->operands[0] = to;
  else
    dvt_build_move(builder, to, from);
}

void dvt_build_into(struct lir_builder *builder, enum lir_op op, struct lir_operand to,
                    struct lir_operand left, struct lir_operand right)
{
  if (op == LIR_SUB && right.kind == LIR_CONSTANT) {
    op = LIR_ADD;
    right = lir_constant(right.type, (int64_t)(0 - (uint64_t)right.constant));
  } else if (op == LIR_SUB && left.kind == LIR_CONSTANT && left.constant == 0) {
    op = LIR_NEG;
    left = right;
    right = lir_none();
  }
  const struct lir_operand operands[] = {to, left, right};
  dvt_build(builder, op, 1, operands, right.kind == LIR_NONE ? 2 : 3)->is_signed = true;
}

struct lir_operand dvt_build_binary(struct lir_builder *builder, enum lir_op op,
                                    struct lir_operand left, struct lir_operand right)
{
  const bool is_identity =
      right.kind == LIR_CONSTANT &&
      (op == LIR_AND ? right.constant == -1
                     : right.constant == 0 &&
                           (op == LIR_ADD || op == LIR_SUB || (op >= LIR_OR && op <= LIR_ASHR)));
  if (is_identity)
    return left;
  const struct lir_operand result = lir_fresh(builder, left.type);
  dvt_build_into(builder, op, result, left, right);
  return result;
}

struct lir_operand dvt_build_with_constant(struct lir_builder *builder, enum lir_op op,
                                           struct lir_operand left, int64_t right)
{
  return dvt_build_binary(builder, op, left, lir_constant(left.type, right));
}

struct lir_operand dvt_build_unary(struct lir_builder *builder, enum lir_op op, enum lir_type type,
                                   struct lir_operand from)
{
  const struct lir_operand result = lir_fresh(builder, type);
  dvt_build_into(builder, op, result, from, lir_none());
  return result;
}

struct lir_operand dvt_build_in_register(struct lir_builder *builder, struct lir_operand operand)
{
  return operand.kind == LIR_VALUE ? operand
                                   : dvt_build_unary(builder, LIR_MOVE, operand.type, operand);
}

struct lir_operand dvt_build_resize(struct lir_builder *builder, enum lir_type type,
                                    struct lir_operand from, uint32_t width, bool is_signed)
{
  if (from.kind == LIR_CONSTANT) {
    const uint64_t sign = (uint64_t)1 << (width * 8 - 1);
    const uint64_t bits = (uint64_t)from.constant & (sign * 2 - 1);
    return lir_constant(type, (int64_t)(is_signed ? (bits ^ sign) - sign : bits));
  }
  if (width >= lir_size(type)) {
    if (type == from.type)
      return from;
    return builder->machine->sign_extends_i32
               ? dvt_build_unary(builder, LIR_TRUNCATE, type, from)
               : dvt_build_unary(builder, LIR_MOVE, type, lir_as(type, from));
  }
  const struct lir_operand result = dvt_build_unary(builder, LIR_EXTEND, type, from);
  lir_last(builder->block)->width = (uint8_t)width;
  lir_last(builder->block)->is_signed = is_signed;
  return result;
}

struct lir_operand dvt_build_set(struct lir_builder *builder, enum lir_condition condition,
                                 struct lir_operand left, struct lir_operand right)
{
  const struct lir_operand result = lir_fresh(builder, LIR_I32);
  dvt_build(builder, LIR_SET, 1, LIR_OPERANDS(result, left, right))->condition = condition;
  return result;
}

struct lir_operand dvt_build_select(struct lir_builder *builder, struct lir_operand choice,
                                    struct lir_operand if_true, struct lir_operand if_false)
{
  const struct lir_operand result = lir_fresh(builder, if_true.type);
  dvt_build(builder, LIR_SELECT, 1,
            LIR_OPERANDS(result, choice, lir_constant(choice.type, 0), if_true, if_false))
      ->condition = LIR_NE;
  return result;
}

struct lir_operand dvt_build_float(struct lir_builder *builder, enum lir_type type, uint64_t bits)
{
  struct lir_operand operands[] = {lir_fresh(builder, type), lir_constant(type, (int64_t)bits)};
  const struct lir_instruction move = {
      .op = LIR_MOVE, .def_count = 1, .operand_count = 2, .operands = operands};
  if (bits == 0 || builder->machine->takes_constant(&move, 1))
    dvt_build(builder, LIR_MOVE, 1, operands, 2);
  else
    dvt_build_load_into(builder, operands[0],
                        dvt_build_address(builder, dvt_unit_pool_float(builder->unit, type, bits)),
                        lir_size(type));
  return operands[0];
}

struct lir_operand dvt_build_power_of_two(struct lir_builder *builder, enum lir_type type,
                                          int power)
{
  return dvt_build_float(builder, type,
                         type == LIR_F32 ? (uint64_t)(127 + power) << 23
                                         : (uint64_t)(1023 + power) << 52);
}

struct lir_operand dvt_build_address(struct lir_builder *builder, struct lir_operand base)
{
  if (base.kind == LIR_VALUE)
    return dvt_build_with_constant(builder, LIR_ADD, lir_offset(base, -base.constant),
                                   base.constant);
  struct lir_operand index = lir_none();
  if (base.kind == LIR_SYMBOL && builder->machine->has_got_pointer) {
    if (builder->got.kind == LIR_NONE)
      builder->got = lir_fresh(builder, builder->word);
    index = builder->got;
  }
  const struct lir_operand result = lir_fresh(builder, builder->word);
  dvt_build(builder, LIR_ADDRESS, 1, LIR_OPERANDS(result, base, index));
  return result;
}

struct lir_operand dvt_build_near_base(struct lir_builder *builder, struct lir_operand base)
{
  const int64_t reach = 1 << 30;
  const bool is_far = base.kind == LIR_VALUE && (base.constant < -reach || base.constant > reach);
  return is_far ? dvt_build_address(builder, base) : base;
}

void dvt_build_load_into(struct lir_builder *builder, struct lir_operand to,
                         struct lir_operand base, uint32_t width)
{
  base = dvt_build_near_base(builder, base);
  dvt_build(builder, LIR_LOAD, 1, LIR_OPERANDS(to, base, lir_none()))->width = (uint8_t)width;
}

struct lir_operand dvt_build_load(struct lir_builder *builder, enum lir_type type,
                                  struct lir_operand base)
{
  const struct lir_operand result = lir_fresh(builder, type);
  dvt_build_load_into(builder, result, base, lir_size(type));
  return result;
}

void dvt_build_store(struct lir_builder *builder, struct lir_operand from, struct lir_operand base,
                     uint32_t width)
{
  base = dvt_build_near_base(builder, base);
  dvt_build(builder, LIR_STORE, 0, LIR_OPERANDS(from, base, lir_none()))->width = (uint8_t)width;
}

void dvt_build_load_part(struct lir_builder *builder, struct lir_operand to,
                         struct lir_operand base, struct lir_part part)
{
  dvt_build_load_into(builder, to, lir_offset(base, part.offset), part.size);
  lir_last(builder->block)->is_unaligned = part.is_unaligned;
}

void dvt_build_store_part(struct lir_builder *builder, struct lir_operand from,
                          struct lir_operand base, struct lir_part part)
{
  dvt_build_store(builder, from, lir_offset(base, part.offset), part.size);
  lir_last(builder->block)->is_unaligned = part.is_unaligned;
}

void dvt_build_jump(struct lir_builder *builder, struct lir_block *to)
{
  dvt_build(builder, LIR_JUMP, 0, NULL, 0);
  dvt_lir_add_edge(builder->function, builder->block, to);
}

void dvt_build_branch(struct lir_builder *builder, enum lir_condition condition,
                      struct lir_operand left, struct lir_operand right, struct lir_block *if_true,
                      struct lir_block *if_false)
{
  if (if_true == if_false) {
    dvt_build_jump(builder, if_true);
    return;
  }
  dvt_build(builder, LIR_BRANCH, 0, LIR_OPERANDS(left, right))->condition = condition;
  dvt_lir_add_edge(builder->function, builder->block, if_true);
  dvt_lir_add_edge(builder->function, builder->block, if_false);
}

/* x86's arithmetic, with the baseline's instructions only: no lzcnt, popcnt or SSE4.1. Most take
   two addresses, so the first operand is moved to the result unless it is there already. */
#include "lowering/asm/targets/x86/emit.h"

static void two_addresses(struct lir_emitter *emitter, const char *name, operand *operands)
{
  const bool swaps = lir_same(operands[0], operands[2]) && !lir_same(operands[0], operands[1]);
  dvt_x86_move(emitter, operands[1 + swaps], operands[0]);
  if (operands[2].kind == LIR_MEMORY)
    dvt_emit_line(emitter, "%s%s %a, %o", name, x86_suffix(operands[0]), &operands[3],
                  &operands[0]);
  else
    dvt_x86_binary(emitter, name, operands[2 - swaps], operands[0]);
}

static bool adds_by_lea(operand *operands)
{
  return !lir_is_float(operands[0].type) && operands[1].kind == LIR_REGISTER &&
         operands[2].kind != LIR_STACK && operands[2].kind != LIR_MEMORY &&
         !lir_same(operands[0], operands[1]) && !lir_same(operands[0], operands[2]);
}

static void add(struct lir_emitter *emitter, operand *operands)
{
  const bool by_constant = operands[2].kind == LIR_CONSTANT;
  const int64_t constant = by_constant ? operands[2].constant : 0;
  if (adds_by_lea(operands)) {
    operand address[] = {lir_offset(operands[1], constant), by_constant ? lir_none() : operands[2]};
    dvt_emit_line(emitter, "lea%s %a, %o", x86_suffix(operands[0]), address, &operands[0]);
  } else if (constant < 0 && constant > INT32_MIN && constant != -128)
    two_addresses(emitter, "sub",
                  (operand[]){operands[0], operands[1], lir_constant(operands[2].type, -constant)});
  else
    two_addresses(emitter, "add", operands);
}

/* That saves the move to the result's register. */
static bool shifts_by_lea(enum lir_op op, operand *operands)
{
  return op == LIR_SHL && operands[2].kind == LIR_CONSTANT && operands[2].constant >= 1 &&
         operands[2].constant <= 3 && operands[1].kind == LIR_REGISTER &&
         !lir_same(operands[0], operands[1]);
}

static void scale(struct lir_emitter *emitter, operand *operands)
{
  const int from = (int)operands[1].number;
  if (operands[2].constant == 1)
    dvt_emit_line(emitter, "lea%s (%%%r,%%%r), %o", x86_suffix(operands[0]), from, from, operands);
  else
    dvt_emit_line(emitter, "lea%s (,%%%r,%d), %o", x86_suffix(operands[0]), from,
                  1 << operands[2].constant, operands);
}

static void shift(struct lir_emitter *emitter, const char *name, operand *operands)
{
  operand count = operands[2].kind == LIR_CONSTANT ? operands[2] : lir_register(LIR_I32, X86_CX);
  dvt_x86_move(emitter, operands[2], count);
  dvt_x86_move(emitter, operands[1], operands[0]);
  dvt_x86_binary(emitter, name, x86_sized(count, 1), operands[0]);
}

/* The instructions whose first operand is in eax, and whose results are in eax and edx. */
static void double_width(struct lir_emitter *emitter, const char *name, operand *operands,
                         enum x86_register result)
{
  const enum lir_type type = operands[0].type;
  dvt_x86_move(emitter, operands[1], lir_register(type, X86_AX));
  dvt_emit_line(emitter, "%s%s %o", name, x86_suffix(operands[0]), &operands[2]);
  dvt_x86_move(emitter, lir_register(type, result), operands[0]);
}

static void divide(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM;
  operand dividend = lir_register(operands[0].type, X86_AX);
  const char *sign_extension = dividend.type == LIR_I64 ? "cqto" : "cltd";
  dvt_x86_move(emitter, operands[1], dividend);
  dvt_emit_line(emitter, is_signed ? sign_extension : "xorl %%edx, %%edx");
  double_width(emitter, is_signed ? "idiv" : "div", (operand[]){operands[0], dividend, operands[2]},
               op <= LIR_UDIV ? X86_AX : X86_DX);
}

static void multiply(struct lir_emitter *emitter, operand *operands)
{
  if (operands[2].kind == LIR_CONSTANT)
    dvt_emit_line(emitter, "imul%s %o, %o, %o", x86_suffix(operands[0]), &operands[2], &operands[1],
                  &operands[0]);
  else
    two_addresses(emitter, "imul", operands);
}

static void in_place(struct lir_emitter *emitter, const char *name, operand *operands)
{
  dvt_x86_move(emitter, operands[1], operands[0]);
  dvt_emit_line(emitter, "%s%s %o", name, x86_suffix(operands[0]), operands);
}

/* Given zero, bsf and bsr leave their destination as it was, so the answer for zero is put there
   first. With its prefix bsf is tzcnt on the processors that have that, and gives the same. */
static void count_zeros(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const int bits = lir_size(operands[0].type) * 8;
  operand low_half = x86_sized(operands[0], 4);
  dvt_x86_move(emitter, lir_constant(LIR_I32, op == LIR_CTZ ? bits : bits * 2 - 1), low_half);
  dvt_x86_binary(emitter, op == LIR_CTZ ? "rep bsf" : "bsr", operands[1], operands[0]);
  if (op == LIR_CLZ)
    dvt_x86_binary(emitter, "xor", lir_constant(LIR_I32, bits - 1), low_half);
}

/* The mnemonics of the operations that need nothing but two addresses. */
static const char *const names[LIR_SET] = {
    [LIR_ADD] = "add",         [LIR_SUB] = "sub",        [LIR_AND] = "and",
    [LIR_OR] = "or",           [LIR_XOR] = "xor",        [LIR_ADD_LOW] = "add",
    [LIR_ADD_HIGH] = "adc",    [LIR_SUB_LOW] = "sub",    [LIR_SUB_HIGH] = "sbb",
    [LIR_ADD_CHECKED] = "add", [LIR_SUB_CHECKED] = "sub"};

static void integer_arithmetic(struct lir_emitter *emitter,
                               const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  switch (op) {
  case LIR_ADD:
    add(emitter, operands);
    break;
  case LIR_MUL:
  case LIR_MUL_CHECKED:
    if (op == LIR_MUL || instruction->is_signed)
      multiply(emitter, operands);
    else
      double_width(emitter, "mul", operands, X86_AX);
    break;
  case LIR_SMUL_HIGH:
  case LIR_UMUL_HIGH:
    double_width(emitter, op == LIR_SMUL_HIGH ? "imul" : "mul", operands, X86_DX);
    break;
  case LIR_SDIV:
  case LIR_UDIV:
  case LIR_SREM:
  case LIR_UREM:
    divide(emitter, op, operands);
    break;
  case LIR_SHL:
  case LIR_LSHR:
  case LIR_ASHR:
    if (shifts_by_lea(op, operands))
      scale(emitter, operands);
    else
      shift(emitter, op == LIR_SHL ? "shl" : op == LIR_LSHR ? "shr" : "sar", operands);
    break;
  case LIR_ROTL:
  case LIR_ROTR:
    shift(emitter, op == LIR_ROTL ? "rol" : "ror", operands);
    break;
  case LIR_NEG:
  case LIR_NOT:
  case LIR_BSWAP:
    in_place(emitter, op == LIR_NEG ? "neg" : op == LIR_NOT ? "not" : "bswap", operands);
    break;
  case LIR_CLZ:
  case LIR_CTZ:
    count_zeros(emitter, op, operands);
    break;
  default:
    if (!names[op])
      dvt_emit_unknown(emitter, instruction);
    two_addresses(emitter, names[op], operands);
  }
}

/* Shifts the bits of a float register left or right, by all but one of its type's width. */
static void shift_float(struct lir_emitter *emitter, const char *direction, operand *reg)
{
  dvt_emit_line(emitter, reg->type == LIR_F32 ? "ps%sld $31, %o" : "ps%slq $63, %o", direction,
                reg);
}

/* The masks are made in the result's register, and need no memory. */
static void change_sign(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  operand *to = &operands[0], *from = &operands[1];
  if (op == LIR_COPYSIGN) {
    dvt_x86_move(emitter, operands[2], *to);
    dvt_emit_line(emitter, "xorps %o, %o", from, to);
    shift_float(emitter, "r", to);
  } else
    dvt_emit_line(emitter, "pcmpeqd %o, %o", to, to);
  if (op == LIR_FABS)
    dvt_emit_line(emitter, to->type == LIR_F32 ? "psrld $1, %o" : "psrlq $1, %o", to);
  else
    shift_float(emitter, "l", to);
  dvt_emit_line(emitter, op == LIR_FABS ? "andps %o, %o" : "xorps %o, %o", from, to);
}

static void float_arithmetic(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  static const char *const float_names[] = {"add", "sub", "mul", "div"};
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op <= LIR_SDIV)
    two_addresses(emitter, float_names[op - LIR_ADD], operands);
  else if (op == LIR_NEG || op == LIR_FABS || op == LIR_COPYSIGN)
    change_sign(emitter, op, operands);
  else if (op == LIR_SQRT) {
    /* It keeps the rest of its destination, and so would wait for whatever wrote that last. */
    dvt_x86_move(emitter, operands[1], operands[0]);
    dvt_x86_binary(emitter, "sqrt", operands[0], operands[0]);
  } else
    dvt_emit_unknown(emitter, instruction);
}

void dvt_x86_emit_arithmetic(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  if (instruction->op == LIR_UPDATE) {
    operand value = x86_sized(operands[0], instruction->width);
    dvt_emit_line(emitter, "%s%s %o, %a", names[instruction->update], x86_suffix(value), &value,
                  &operands[1]);
  } else if (lir_is_float(operands[0].type))
    float_arithmetic(emitter, instruction);
  else
    integer_arithmetic(emitter, instruction);
}

bool dvt_x86_sets_result_flags(const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op >= LIR_SHL && op <= LIR_ASHR)
    return operands[2].kind == LIR_CONSTANT && operands[2].constant && !shifts_by_lea(op, operands);
  return op == LIR_SUB || op == LIR_NEG || (op >= LIR_AND && op <= LIR_XOR) ||
         (op == LIR_ADD && !adds_by_lea(operands));
}

/* MIPS instructions that compute and that branch. Each goes in the listing with all that it reads
   and writes, which is what delay_slots.c goes by. */
#include "lowering/asm/targets/mips/mips.h"

typedef const struct lir_operand operand;

operand dvt_mips_scratch = {LIR_REGISTER, LIR_I32, MIPS_AT, 0};
operand dvt_mips_second_scratch = {LIR_REGISTER, LIR_I32, MIPS_GP, 0};
operand dvt_mips_link = {LIR_REGISTER, LIR_I32, MIPS_RA, 0};
static operand zero = {LIR_REGISTER, LIR_I32, MIPS_ZERO, 0};

/* The constant 0 is written as the register that holds it. */
void dvt_mips_write_operand(struct lir_emitter *emitter, operand *value)
{
  dvt_emit(emitter, "$%r", value->kind == LIR_REGISTER ? (int)value->number : MIPS_ZERO);
}

static const char *format_of(operand *value)
{
  return value->type == LIR_F32 ? ".s" : value->type == LIR_F64 ? ".d" : "";
}

static bool is_immediate(operand *value)
{
  return value->kind == LIR_CONSTANT && value->constant != 0;
}

static void move(struct lir_emitter *emitter, operand *to, operand *from)
{
  if (!lir_same(*to, *from))
    dvt_listing_add(emitter, "mov%s %w, %o", lir_is_float(to->type) ? format_of(to) : "e", to,
                    from);
}

static void load_integer(struct lir_emitter *emitter, operand *to, int32_t constant)
{
  if (mips_is_short(constant) || constant == (uint16_t)constant) {
    dvt_listing_add(emitter, "li %w, %d", to, constant);
    return;
  }
  dvt_listing_add(emitter, "lui %w, %d", to, (int)((uint32_t)constant >> 16));
  if ((uint16_t)constant)
    dvt_listing_add(emitter, "ori %w, %o, %d", to, to, (uint16_t)constant);
}

static operand *in_scratch(struct lir_emitter *emitter, int32_t constant)
{
  if (!constant)
    return &zero;
  load_integer(emitter, &dvt_mips_scratch, constant);
  return &dvt_mips_scratch;
}

static void load_constant(struct lir_emitter *emitter, operand *to, int64_t bits)
{
  if (!lir_is_float(to->type)) {
    load_integer(emitter, to, (int32_t)bits);
    return;
  }
  dvt_listing_add(emitter, "mtc1 %o, %u", in_scratch(emitter, (int32_t)bits), to);
  if (to->type == LIR_F64)
    dvt_listing_add(emitter, "mthc1 %o, %u", in_scratch(emitter, (int32_t)(bits >> 32)), to);
}

void dvt_mips_add(struct lir_emitter *emitter, operand *to, operand *from, int64_t constant)
{
  if (constant == 0 && from->kind == LIR_REGISTER && to->number == from->number)
    return;
  if (mips_is_short(constant))
    dvt_listing_add(emitter, "addiu %w, %o, %l", to, from, constant);
  else
    dvt_listing_add(emitter, "addu %w, %o, %o", to, from, in_scratch(emitter, (int32_t)constant));
}

static void with_immediate(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const names[] = {
      [LIR_AND] = "andi", [LIR_OR] = "ori",   [LIR_XOR] = "xori", [LIR_SHL] = "sll",
      [LIR_LSHR] = "srl", [LIR_ASHR] = "sra", [LIR_ROTR] = "rotr"};
  const int64_t constant = operands[2].constant;
  if (op == LIR_ADD)
    dvt_mips_add(emitter, &operands[0], &operands[1], constant);
  else if (op == LIR_AND && constant > UINT16_MAX)
    dvt_listing_add(emitter, "ext %w, %o, 0, %d", &operands[0], &operands[1],
                    __builtin_popcountll((uint64_t)constant));
  else
    dvt_listing_add(emitter, "%s %w, %o, %l", names[op], &operands[0], &operands[1],
                    op >= LIR_SHL ? constant & 31 : constant);
}

/* A division or a high product leaves its result in the registers hi and lo. */
static void double_width(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const bool is_unsigned = op == LIR_UDIV || op == LIR_UREM || op == LIR_UMUL_HIGH;
  const char *format = op >= LIR_SMUL_HIGH ? "mult%s %o, %o" : "div%s $zero, %o, %o";
  dvt_listing_add(emitter, format, is_unsigned ? "u" : "", &operands[1], &operands[2])->writes |=
      lir_bit(MIPS_HI_AND_LO);
  format = op == LIR_SDIV || op == LIR_UDIV ? "mflo %w" : "mfhi %w";
  dvt_listing_add(emitter, format, &operands[0])->reads |= lir_bit(MIPS_HI_AND_LO);
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const for_floats[] = {
      [LIR_ADD] = "add", [LIR_SUB] = "sub", [LIR_MUL] = "mul", [LIR_SDIV] = "div"};
  static const char *const for_integers[] = {
      [LIR_ADD] = "addu",  [LIR_SUB] = "subu",  [LIR_MUL] = "mul",  [LIR_AND] = "and",
      [LIR_OR] = "or",     [LIR_XOR] = "xor",   [LIR_SHL] = "sllv", [LIR_LSHR] = "srlv",
      [LIR_ASHR] = "srav", [LIR_ROTR] = "rotrv"};
  const char *name = lir_is_float(operands[0].type) ? for_floats[op] : for_integers[op];
  if (is_immediate(&operands[2]))
    with_immediate(emitter, op, operands);
  else if (name) {
    struct lir_line *line = dvt_listing_add(emitter, "%s%s %w, %o, %o", name, format_of(operands),
                                            &operands[0], &operands[1], &operands[2]);
    line->writes |= op == LIR_MUL && operands[0].type == LIR_I32 ? lir_bit(MIPS_HI_AND_LO) : 0;
  } else
    double_width(emitter, op, operands);
}

/* LIR_NEG, LIR_FABS and LIR_COPYSIGN change the word that has the sign. The neg and abs
   instructions are arithmetic: they would not keep a NaN's bits. */
static void change_sign(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  operand *to = &operands[0], *from = &operands[1];
  operand *word = &dvt_mips_scratch, *sign = &dvt_mips_second_scratch;
  const char *half = to->type == LIR_F64 ? "h" : "";
  dvt_listing_add(emitter, "mf%sc1 %w, %o", half, word, from);
  if (op == LIR_NEG) {
    load_integer(emitter, sign, INT32_MIN);
    dvt_listing_add(emitter, "xor %w, %o, %o", word, word, sign);
  } else if (op == LIR_FABS)
    dvt_listing_add(emitter, "ext %w, %o, 0, 31", word, word);
  else {
    dvt_listing_add(emitter, "mf%sc1 %w, %o", half, sign, &operands[2]);
    dvt_listing_add(emitter, "ins %u, %o, 0, 31", sign, word);
    word = sign;
  }
  if (to->type == LIR_F64)
    move(emitter, to, from);
  dvt_listing_add(emitter, "mt%sc1 %o, %u", half, word, to);
}

static void extend(struct lir_emitter *emitter, const struct lir_instruction *extension)
{
  operand *to = &extension->operands[0], *from = &extension->operands[1];
  if (extension->is_signed)
    dvt_listing_add(emitter, extension->width == 1 ? "seb %w, %o" : "seh %w, %o", to, from);
  else
    dvt_listing_add(emitter, "andi %w, %o, %d", to, from, (1 << extension->width * 8) - 1);
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  switch (instruction->op) {
  case LIR_NEG:
    if (lir_is_float(to->type))
      change_sign(emitter, LIR_NEG, to);
    else
      dvt_listing_add(emitter, "negu %w, %o", to, from);
    break;
  case LIR_NOT:
    dvt_listing_add(emitter, "nor %w, %o, $zero", to, from);
    break;
  case LIR_EXTEND:
    extend(emitter, instruction);
    break;
  case LIR_INT_TO_FLOAT:
    dvt_listing_add(emitter, "mtc1 %o, %u", from, to);
    dvt_listing_add(emitter, "cvt%s.w %w, %o", format_of(to), to, to);
    break;
  case LIR_FLOAT_TO_INT: {
    operand truncated = lir_register(LIR_F32, MIPS_F18);
    dvt_listing_add(emitter, "trunc.w%s %w, %o", format_of(from), &truncated, from);
    dvt_listing_add(emitter, "mfc1 %w, %o", to, &truncated);
    break;
  }
  case LIR_FLOAT_TO_FLOAT:
    dvt_listing_add(emitter, "cvt%s%s %w, %o", format_of(to), format_of(from), to, from);
    break;
  case LIR_BITCAST:
    if (lir_is_float(to->type))
      dvt_listing_add(emitter, "mtc1 %o, %u", from, to);
    else
      dvt_listing_add(emitter, "mfc1 %w, %o", to, from);
    break;
  case LIR_CLZ:
    dvt_listing_add(emitter, "clz %w, %o", to, from);
    break;
  case LIR_BSWAP:
    dvt_listing_add(emitter, "wsbh %w, %o", to, from);
    dvt_listing_add(emitter, "rotr %w, %o, 16", to, to);
    break;
  case LIR_SQRT:
    dvt_listing_add(emitter, "sqrt%s %w, %o", format_of(to), to, from);
    break;
  default:
    dvt_emit_unknown(emitter, instruction);
  }
}

/* Where a comparison left its result. The condition holds if the register VALUE is not zero; or,
   when VALUE is NULL, if the float flag is set. REVERSED negates that. */
struct outcome {
  operand *value;
  bool reversed;
};

/* May use TO. A test of order between integers leaves exactly 1 or 0 there. */
static struct outcome compare(struct lir_emitter *emitter, enum lir_condition condition,
                              operand *pair, operand *to)
{
  const bool negated = condition & 1, by_constant = pair[1].kind == LIR_CONSTANT;
  if (condition >= LIR_FEQ) {
    static const char *const names[] = {"eq", "olt", "ole"};
    dvt_listing_add(emitter, "c.%s%s %o, %o", names[(condition - LIR_FEQ) / 2], format_of(pair),
                    &pair[0], &pair[1])
        ->writes |= lir_bit(MIPS_FLOAT_FLAG);
    return (struct outcome){NULL, negated};
  }
  if (condition <= LIR_NE) {
    if (is_immediate(&pair[1]))
      dvt_mips_add(emitter, to, &pair[0], -pair[1].constant);
    else if (!by_constant)
      dvt_listing_add(emitter, "xor %w, %o, %o", to, &pair[0], &pair[1]);
    return (struct outcome){by_constant && !pair[1].constant ? &pair[0] : to, !negated};
  }
  const char *sign = condition >= LIR_ULT ? "u" : "";
  const bool or_equal = (condition & ~1U) == LIR_SLE || (condition & ~1U) == LIR_ULE;
  if (by_constant)
    dvt_listing_add(emitter, "slti%s %w, %o, %l", sign, to, &pair[0], pair[1].constant + or_equal);
  else
    dvt_listing_add(emitter, "slt%s %w, %o, %o", sign, to, &pair[or_equal], &pair[!or_equal]);
  return (struct outcome){to, negated != (or_equal && !by_constant)};
}

static void move_if(struct lir_emitter *emitter, struct outcome outcome, operand *to, operand *from)
{
  if (outcome.value)
    dvt_listing_add(emitter, "mov%s%s %u, %o, %o", outcome.reversed ? "z" : "n", format_of(to), to,
                    from, outcome.value);
  else
    dvt_listing_add(emitter, "mov%s%s %u, %o, $fcc0", outcome.reversed ? "f" : "t", format_of(to),
                    to, from)
        ->reads |= lir_bit(MIPS_FLOAT_FLAG);
}

static void set(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0];
  const struct outcome outcome = compare(emitter, condition, operands + 1, to);
  if (!outcome.value) {
    load_integer(emitter, to, 1);
    move_if(emitter, (struct outcome){NULL, !outcome.reversed}, to, &zero);
  } else if (outcome.reversed)
    dvt_listing_add(emitter, "sltiu %w, %o, 1", to, outcome.value);
  else if (condition == LIR_NE)
    dvt_listing_add(emitter, "sltu %w, $zero, %o", to, outcome.value);
}

static void choose(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0];
  struct outcome outcome = compare(emitter, condition, operands + 1, &dvt_mips_scratch);
  const bool swaps = lir_same(*to, operands[3]);
  operand *otherwise = &operands[4 - swaps];
  if (outcome.value && lir_same(*outcome.value, *to) && !lir_same(*to, *otherwise)) {
    move(emitter, &dvt_mips_scratch, to);
    outcome.value = &dvt_mips_scratch;
  }
  move(emitter, to, otherwise);
  outcome.reversed ^= swaps;
  move_if(emitter, outcome, to, &operands[3 + swaps]);
}

/* NAMES come in pairs of opposites. */
static struct lir_line *branch_on(struct lir_emitter *emitter, const char *const *names,
                                  unsigned which, operand first, operand second, operand *target)
{
  return dvt_listing_branch(emitter, (struct lir_branch){.name = names[which],
                                                         .opposite = names[which ^ 1],
                                                         .operands = {first, second},
                                                         .target = *target});
}

static void branch(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  static const char *const against_zero[] = {"beqz", "bnez", "bltz", "bgez", "blez", "bgtz"};
  static const char *const on_pair[] = {"beq", "bne"}, *const on_flag[] = {"bc1f", "bc1t"};
  const bool with_zero = operands[1].kind == LIR_CONSTANT && operands[1].constant == 0;
  operand *target = &operands[2], none = lir_none();
  if (with_zero && condition <= LIR_SGT)
    branch_on(emitter, against_zero, condition, operands[0], none, target);
  else if (condition <= LIR_NE && operands[1].kind == LIR_REGISTER)
    branch_on(emitter, on_pair, condition, operands[0], operands[1], target);
  else {
    const struct outcome outcome = compare(emitter, condition, operands, &dvt_mips_scratch);
    if (outcome.value)
      branch_on(emitter, against_zero, !outcome.reversed, *outcome.value, none, target);
    else
      branch_on(emitter, on_flag, !outcome.reversed, none, none, target)->reads |=
          lir_bit(MIPS_FLOAT_FLAG);
  }
}

static void go_to(struct lir_emitter *emitter, operand *target, bool links)
{
  if (target->kind != LIR_REGISTER) {
    dvt_listing_branch(
        emitter,
        (struct lir_branch){.name = links ? "bal" : "b", .target = *target, .links = links});
    return;
  }
  struct lir_line *jump = dvt_listing_add(emitter, links ? "jalr %o" : "jr %o", target);
  jump->transfers = true;
  jump->writes = links ? lir_bit(MIPS_RA) : 0;
}

static void control(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  const enum lir_op op = instruction->op;
  if (op == LIR_BRANCH)
    branch(emitter, instruction->condition, instruction->operands);
  else
    go_to(emitter, op == LIR_RETURN ? &dvt_mips_link : instruction->operands, op == LIR_CALL);
  /* An unwinder looks up a return address less one: in the delay slot, where no signal stops. */
  if (instruction->names_new_sp)
    dvt_emit_row_after_call(emitter, instruction);
  dvt_listing_add(emitter, "nop")->is_empty_slot = true;
}

void dvt_mips_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE && operands[1].kind == LIR_CONSTANT)
    load_constant(emitter, &operands[0], operands[1].constant);
  else if (op == LIR_MOVE)
    move(emitter, &operands[0], &operands[1]);
  else if ((op >= LIR_ADD && op <= LIR_UMUL_HIGH) || op == LIR_ROTR)
    arithmetic(emitter, op, operands);
  else if (op == LIR_FABS || op == LIR_COPYSIGN)
    change_sign(emitter, op, operands);
  else if (op == LIR_SET || op == LIR_SELECT)
    (op == LIR_SET ? set : choose)(emitter, instruction->condition, operands);
  else if (op == LIR_ADDRESS)
    dvt_mips_take_address(emitter, &operands[0], &operands[1]);
  else if (op == LIR_LOAD || op == LIR_STORE)
    dvt_mips_access(emitter, instruction);
  else if (op == LIR_GOT)
    dvt_mips_find_got(emitter, operands);
  else if (op == LIR_TRAP)
    dvt_listing_add(emitter, "teq $zero, $zero")->transfers = true;
  else if (op == LIR_CALL || op == LIR_JUMP || op == LIR_BRANCH || op == LIR_RETURN)
    control(emitter, instruction);
  else
    unary(emitter, instruction);
}

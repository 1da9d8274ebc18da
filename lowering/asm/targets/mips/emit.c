/* MIPS instructions. */
#include "lowering/asm/targets/mips/mips.h"

typedef const struct lir_operand operand;

static operand scratch = {LIR_REGISTER, LIR_I32, MIPS_AT, 0};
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
    dvt_emit_line(emitter, "mov%s %o, %o", lir_is_float(to->type) ? format_of(to) : "e", to, from);
}

static void load_integer(struct lir_emitter *emitter, operand *to, int32_t constant)
{
  if (mips_is_short(constant) || constant == (uint16_t)constant) {
    dvt_emit_line(emitter, "li %o, %d", to, constant);
    return;
  }
  dvt_emit_line(emitter, "lui %o, %d", to, (int)((uint32_t)constant >> 16));
  if ((uint16_t)constant)
    dvt_emit_line(emitter, "ori %o, %o, %d", to, to, (uint16_t)constant);
}

static operand *in_scratch(struct lir_emitter *emitter, int32_t constant)
{
  if (!constant)
    return &zero;
  load_integer(emitter, &scratch, constant);
  return &scratch;
}

static void load_constant(struct lir_emitter *emitter, operand *to, int64_t bits)
{
  if (!lir_is_float(to->type)) {
    load_integer(emitter, to, (int32_t)bits);
    return;
  }
  dvt_emit_line(emitter, "mtc1 %o, %o", in_scratch(emitter, (int32_t)bits), to);
  if (to->type == LIR_F64)
    dvt_emit_line(emitter, "mthc1 %o, %o", in_scratch(emitter, (int32_t)(bits >> 32)), to);
}

static void add_constant(struct lir_emitter *emitter, operand *to, operand *from, int64_t constant)
{
  if (constant == 0 && from->kind == LIR_REGISTER && to->number == from->number)
    return;
  if (mips_is_short(constant))
    dvt_emit_line(emitter, "addiu %o, %o, %l", to, from, constant);
  else
    dvt_emit_line(emitter, "addu %o, %o, %o", to, from, in_scratch(emitter, (int32_t)constant));
}

static void with_immediate(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const names[] = {[LIR_AND] = "andi", [LIR_OR] = "ori",   [LIR_XOR] = "xori",
                                      [LIR_SHL] = "sll",  [LIR_LSHR] = "srl", [LIR_ASHR] = "sra"};
  const int64_t constant = operands[2].constant;
  if (op == LIR_ADD)
    add_constant(emitter, &operands[0], &operands[1], constant);
  else if (op == LIR_AND && constant > UINT16_MAX)
    dvt_emit_line(emitter, "ext %o, %o, 0, %d", &operands[0], &operands[1],
                  __builtin_popcountll((uint64_t)constant));
  else
    dvt_emit_line(emitter, "%s %o, %o, %l", names[op], &operands[0], &operands[1],
                  op >= LIR_SHL ? constant & 31 : constant);
}

/* These leave their results in the registers hi and lo. */
static void double_width(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const bool is_unsigned = op == LIR_UDIV || op == LIR_UREM || op == LIR_UMUL_HIGH;
  dvt_emit_line(emitter, op >= LIR_SMUL_HIGH ? "mult%s %o, %o" : "div%s $zero, %o, %o",
                is_unsigned ? "u" : "", &operands[1], &operands[2]);
  dvt_emit_line(emitter, op == LIR_SDIV || op == LIR_UDIV ? "mflo %o" : "mfhi %o", &operands[0]);
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const for_floats[] = {
      [LIR_ADD] = "add", [LIR_SUB] = "sub", [LIR_MUL] = "mul", [LIR_SDIV] = "div"};
  static const char *const for_integers[LIR_UMUL_HIGH + 1] = {
      [LIR_ADD] = "addu", [LIR_SUB] = "subu",  [LIR_MUL] = "mul",
      [LIR_AND] = "and",  [LIR_OR] = "or",     [LIR_XOR] = "xor",
      [LIR_SHL] = "sllv", [LIR_LSHR] = "srlv", [LIR_ASHR] = "srav"};
  const char *name = lir_is_float(operands[0].type) ? for_floats[op] : for_integers[op];
  if (is_immediate(&operands[2]))
    with_immediate(emitter, op, operands);
  else if (name)
    dvt_emit_line(emitter, "%s%s %o, %o, %o", name, format_of(operands), &operands[0], &operands[1],
                  &operands[2]);
  else
    double_width(emitter, op, operands);
}

/* The neg instruction is arithmetic: it would not keep a NaN's bits. */
static void negate_float(struct lir_emitter *emitter, operand *to, operand *from, operand *sign)
{
  const char *half = to->type == LIR_F64 ? "h" : "";
  dvt_emit_line(emitter, "mf%sc1 $at, %o", half, from);
  load_integer(emitter, sign, INT32_MIN);
  dvt_emit_line(emitter, "xor $at, $at, %o", sign);
  if (to->type == LIR_F64)
    move(emitter, to, from);
  dvt_emit_line(emitter, "mt%sc1 $at, %o", half, to);
}

static void extend(struct lir_emitter *emitter, const struct lir_instruction *extension)
{
  operand *to = &extension->operands[0], *from = &extension->operands[1];
  if (extension->is_signed)
    dvt_emit_line(emitter, extension->width == 1 ? "seb %o, %o" : "seh %o, %o", to, from);
  else
    dvt_emit_line(emitter, "andi %o, %o, %d", to, from, (1 << extension->width * 8) - 1);
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  switch (instruction->op) {
  case LIR_NEG:
    if (lir_is_float(to->type))
      negate_float(emitter, to, from, &(operand){LIR_REGISTER, LIR_I32, MIPS_GP, 0});
    else
      dvt_emit_line(emitter, "negu %o, %o", to, from);
    break;
  case LIR_NOT:
    dvt_emit_line(emitter, "nor %o, %o, $zero", to, from);
    break;
  case LIR_EXTEND:
    extend(emitter, instruction);
    break;
  case LIR_INT_TO_FLOAT:
    dvt_emit_line(emitter, "mtc1 %o, %o", from, to);
    dvt_emit_line(emitter, "cvt%s.w %o, %o", format_of(to), to, to);
    break;
  case LIR_FLOAT_TO_INT:
    dvt_emit_line(emitter, "trunc.w%s $%r, %o", format_of(from), MIPS_F18, from);
    dvt_emit_line(emitter, "mfc1 %o, $%r", to, MIPS_F18);
    break;
  case LIR_FLOAT_TO_FLOAT:
    dvt_emit_line(emitter, "cvt%s%s %o, %o", format_of(to), format_of(from), to, from);
    break;
  default:
    if (lir_is_float(to->type))
      dvt_emit_line(emitter, "mtc1 %o, %o", from, to);
    else
      dvt_emit_line(emitter, "mfc1 %o, %o", to, from);
  }
}

/* How a comparison came out: it holds if VALUE is not zero, or if the float flag is set where VALUE
   is NULL; or the reverse. */
struct outcome {
  operand *value;
  bool reversed;
};

/* An ordering leaves 1 or 0 in TO. */
static struct outcome compare(struct lir_emitter *emitter, enum lir_condition condition,
                              operand *pair, operand *to)
{
  const bool negated = condition & 1, by_constant = pair[1].kind == LIR_CONSTANT;
  if (condition >= LIR_FEQ) {
    static const char *const names[] = {"eq", "olt", "ole"};
    dvt_emit_line(emitter, "c.%s%s %o, %o", names[(condition - LIR_FEQ) / 2], format_of(pair),
                  &pair[0], &pair[1]);
    return (struct outcome){NULL, negated};
  }
  if (condition <= LIR_NE) {
    if (is_immediate(&pair[1]))
      add_constant(emitter, to, &pair[0], -pair[1].constant);
    else if (!by_constant)
      dvt_emit_line(emitter, "xor %o, %o, %o", to, &pair[0], &pair[1]);
    return (struct outcome){by_constant && !pair[1].constant ? &pair[0] : to, !negated};
  }
  const char *sign = condition >= LIR_ULT ? "u" : "";
  const bool or_equal = (condition & ~1U) == LIR_SLE || (condition & ~1U) == LIR_ULE;
  if (by_constant)
    dvt_emit_line(emitter, "slti%s %o, %o, %l", sign, to, &pair[0], pair[1].constant + or_equal);
  else
    dvt_emit_line(emitter, "slt%s %o, %o, %o", sign, to, &pair[or_equal], &pair[!or_equal]);
  return (struct outcome){to, negated != (or_equal && !by_constant)};
}

static void move_if(struct lir_emitter *emitter, struct outcome outcome, operand *to, operand *from)
{
  if (outcome.value)
    dvt_emit_line(emitter, "mov%s%s %o, %o, %o", outcome.reversed ? "z" : "n", format_of(to), to,
                  from, outcome.value);
  else
    dvt_emit_line(emitter, "mov%s%s %o, %o, $fcc0", outcome.reversed ? "f" : "t", format_of(to), to,
                  from);
}

static void set(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0];
  const struct outcome outcome = compare(emitter, condition, operands + 1, to);
  if (!outcome.value) {
    load_integer(emitter, to, 1);
    move_if(emitter, (struct outcome){NULL, !outcome.reversed}, to, &zero);
  } else if (outcome.reversed)
    dvt_emit_line(emitter, "sltiu %o, %o, 1", to, outcome.value);
  else if (condition == LIR_NE)
    dvt_emit_line(emitter, "sltu %o, $zero, %o", to, outcome.value);
}

static void choose(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0];
  struct outcome outcome = compare(emitter, condition, operands + 1, &scratch);
  const bool swaps = lir_same(*to, operands[3]);
  operand *otherwise = &operands[4 - swaps];
  if (outcome.value && lir_same(*outcome.value, *to) && !lir_same(*to, *otherwise)) {
    move(emitter, &scratch, to);
    outcome.value = &scratch;
  }
  move(emitter, to, otherwise);
  outcome.reversed ^= swaps;
  move_if(emitter, outcome, to, &operands[3 + swaps]);
}

static void branch(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  static const char *const names[] = {"beq", "bne", "bltz", "bgez", "blez", "bgtz"};
  const bool with_zero = operands[1].kind == LIR_CONSTANT && operands[1].constant == 0;
  operand *target = &operands[2];
  if (with_zero && condition <= LIR_SGT)
    dvt_emit_line(emitter, "%s%s %o, %y", names[condition], condition <= LIR_NE ? "z" : "",
                  &operands[0], target);
  else if (condition <= LIR_NE && operands[1].kind == LIR_REGISTER)
    dvt_emit_line(emitter, "%s %o, %o, %y", names[condition], &operands[0], &operands[1], target);
  else {
    const struct outcome outcome = compare(emitter, condition, operands, &scratch);
    if (outcome.value)
      dvt_emit_line(emitter, outcome.reversed ? "beqz %o, %y" : "bnez %o, %y", outcome.value,
                    target);
    else
      dvt_emit_line(emitter, outcome.reversed ? "bc1f %y" : "bc1t %y", target);
  }
}

/* _gp_disp is the distance to the GOT pointer from the lui, which ra is one instruction past. */
static void find_got(struct lir_emitter *emitter, operand *to)
{
  const bool link_is_saved = emitter->row.saved & lir_bit(MIPS_RA);
  dvt_mips_begin_reading_pc(emitter, link_is_saved);
  dvt_emit_line(emitter, "lui %o, %%hi(_gp_disp-4)", to);
  dvt_emit_line(emitter, "addiu %o, %o, %%lo(_gp_disp-4)", to, to);
  dvt_emit_line(emitter, "addu %o, %o, $ra", to, to);
  dvt_mips_end_reading_pc(emitter, link_is_saved);
}

/* Loads a global symbol's address, or another's page. The linker can give each object a GOT of its
   own, but 16 bits reach only 16,384 entries of one. */
static void load_from_got(struct lir_emitter *emitter, operand *to, operand *symbol)
{
  const struct dvt_module *module = emitter->unit->module;
  const uint32_t many = 12000;
  operand *got = symbol + 1;
  if (module->functions.count + module->data.count < many ||
      !lir_symbol_of(emitter->unit, *symbol)->is_global) {
    dvt_emit_line(emitter, "lw %o, %%got(%y)(%o)", to, symbol, got);
    return;
  }
  dvt_emit_line(emitter, "lui $at, %%got_hi(%y)", symbol);
  dvt_emit_line(emitter, "addu $at, $at, %o", got);
  dvt_emit_line(emitter, "lw %o, %%got_lo(%y)($at)", to, symbol);
}

static void take_address(struct lir_emitter *emitter, operand *to, operand *base)
{
  if (base->kind != LIR_SYMBOL) {
    add_constant(emitter, to, base, base->constant);
    return;
  }
  load_from_got(emitter, to, base);
  if (!lir_symbol_of(emitter->unit, *base)->is_global)
    dvt_emit_line(emitter, "addiu %o, %o, %%lo(%y)", to, to, base);
}

static const char *access_name(const struct lir_instruction *access)
{
  static const char *const loads[][2] = {{"lbu", "lb"}, {"lhu", "lh"}, {"lw", "lw"}};
  static const char *const stores[] = {"sb", "sh", "sw"};
  static const char *const floats[][2] = {{"swc1", "lwc1"}, {"sdc1", "ldc1"}};
  const enum lir_type type = access->operands[0].type;
  if (lir_is_float(type))
    return floats[type == LIR_F64][access->op == LIR_LOAD];
  return access->op == LIR_LOAD ? loads[access->width / 2][access->is_signed]
                                : stores[access->width / 2];
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *access)
{
  operand *value = &access->operands[0], *base = &access->operands[1];
  const int16_t low = (int16_t)base->constant;
  if (base->kind == LIR_SYMBOL) {
    load_from_got(emitter, &scratch, base);
    dvt_emit_line(emitter, "%s %o, %%lo(%y)($at)", access_name(access), value, base);
    return;
  }
  if (base->constant != low) {
    add_constant(emitter, &scratch, base, base->constant - low);
    base = &scratch;
  }
  dvt_emit_line(emitter, "%s %o, %d(%o)", access_name(access), value, low, base);
}

static void control(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *target = instruction->operands;
  if (instruction->op == LIR_BRANCH)
    branch(emitter, instruction->condition, instruction->operands);
  else if (instruction->op == LIR_RETURN)
    dvt_emit_line(emitter, "jr $ra");
  else if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, instruction->op == LIR_CALL ? "jalr %o" : "jr %o", target);
  else
    dvt_emit_line(emitter, instruction->op == LIR_CALL ? "bal %y" : "b %y", target);
  /* An unwinder looks up a return address less one: in the delay slot, where no signal stops. */
  if (instruction->names_new_sp)
    dvt_emit_row_after_call(emitter, instruction);
  dvt_emit_line(emitter, "nop");
}

void dvt_mips_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE && operands[1].kind == LIR_CONSTANT)
    load_constant(emitter, &operands[0], operands[1].constant);
  else if (op == LIR_MOVE)
    move(emitter, &operands[0], &operands[1]);
  else if (op <= LIR_UMUL_HIGH)
    arithmetic(emitter, op, operands);
  else if (op <= LIR_BITCAST)
    unary(emitter, instruction);
  else if (op == LIR_SET || op == LIR_SELECT)
    (op == LIR_SET ? set : choose)(emitter, instruction->condition, operands);
  else if (op == LIR_ADDRESS)
    take_address(emitter, &operands[0], &operands[1]);
  else if (op == LIR_LOAD || op == LIR_STORE)
    access_memory(emitter, instruction);
  else if (op == LIR_GOT)
    find_got(emitter, operands);
  else if (op == LIR_TRAP)
    dvt_emit_line(emitter, "teq $zero, $zero");
  else
    control(emitter, instruction);
}

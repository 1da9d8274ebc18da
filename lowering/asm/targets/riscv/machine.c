/* RV64GC instructions: the forms that they take, and how they are written. The assembler picks the
   compressed ones, and the sequences that load constants. */
#include "lowering/asm/emit/emitter.h"
#include "lowering/asm/targets/riscv/riscv.h"

typedef const struct lir_operand operand;

/* Forms */

static bool is_short(int64_t constant)
{
  return constant >= -2048 && constant < 2048;
}

static bool is_less_or_not(enum lir_condition condition)
{
  return condition == LIR_SLT || condition == LIR_SGE || condition == LIR_ULT ||
         condition == LIR_UGE;
}

/* The bit counts, rotations and byte swap belong to Zbb, which RV64GC lacks. */
static bool has_operation(enum lir_op op, enum lir_type type)
{
  return lir_is_float(type) && (op == LIR_SQRT || op == LIR_FABS || op == LIR_COPYSIGN);
}

/* Any operand may be zero, for which there is a register. */
static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  operand constant = instruction->operands[index];
  const enum lir_op op = instruction->op;
  if (lir_is_float(constant.type))
    return false;
  const bool has_immediate_form = op == LIR_ADD || (op >= LIR_AND && op <= LIR_ASHR) ||
                                  (op == LIR_SET && (instruction->condition <= LIR_NE ||
                                                     is_less_or_not(instruction->condition)));
  return constant.constant == 0 ||
         (index == 2 && has_immediate_form && is_short(constant.constant));
}

static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  operand base = instruction->operands[1];
  return base.kind == LIR_SYMBOL && lir_symbol_of(unit, base)->is_local && is_short(base.constant);
}

static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  if (instruction->op == LIR_SELECT)
    constraints->early_clobbered = 1 << 1 | 1 << 2;
}

/* Writing */

static const struct lir_operand scratch = {LIR_REGISTER, LIR_I64, RISCV_SCRATCH, 0};
static const struct lir_operand zero = {LIR_CONSTANT, LIR_I64, 0, 0};

/* A constant that is written as an operand is zero, whose register is number 0. */
static void write_operand(struct lir_emitter *emitter, operand *value)
{
  dvt_emit_text(emitter, emitter->machine->register_names[value->number]);
}

static const char *format_of(operand value)
{
  static const char *const formats[] = {"w", "l", "s", "d"};
  return formats[value.type];
}

/* The suffix of an instruction that keeps 32 bits sign-extended. */
static const char *narrowing(operand value)
{
  return value.type == LIR_I32 ? "w" : "";
}

static void move(struct lir_emitter *emitter, operand *to, operand *from)
{
  const bool is_constant = from->kind == LIR_CONSTANT;
  if (lir_same(*to, *from))
    return;
  if (!lir_is_float(to->type))
    dvt_emit_line(emitter, is_constant ? "li %o, %l" : "mv %o, %_%o", to, from->constant, from);
  else if (is_constant)
    dvt_emit_line(emitter, to->type == LIR_F32 ? "fmv.w.x %o, zero" : "fmv.d.x %o, zero", to);
  else
    dvt_emit_line(emitter, "fmv.%s %o, %o", format_of(*to), to, from);
}

static void add_constant(struct lir_emitter *emitter, operand *to, operand *from, int64_t constant)
{
  if (is_short(constant)) {
    dvt_emit_line(emitter, "addi%s %o, %o, %l", narrowing(*to), to, from, constant);
    return;
  }
  dvt_emit_line(emitter, "li %o, %l", &scratch, constant);
  dvt_emit_line(emitter, "add%s %o, %o, %o", narrowing(*to), to, from, &scratch);
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const names[] = {
      [LIR_ADD] = "add",      [LIR_SUB] = "sub",        [LIR_MUL] = "mul",
      [LIR_SDIV] = "div",     [LIR_UDIV] = "divu",      [LIR_SREM] = "rem",
      [LIR_UREM] = "remu",    [LIR_AND] = "and",        [LIR_OR] = "or",
      [LIR_XOR] = "xor",      [LIR_SHL] = "sll",        [LIR_LSHR] = "srl",
      [LIR_ASHR] = "sra",     [LIR_SMUL_HIGH] = "mulh", [LIR_UMUL_HIGH] = "mulhu",
      [LIR_COPYSIGN] = "sgnj"};
  operand *to = &operands[0], *left = &operands[1], *right = &operands[2];
  const char *suffix = op >= LIR_AND && op <= LIR_XOR ? "" : narrowing(*to);
  const bool by_constant = right->kind == LIR_CONSTANT;
  if (lir_is_float(to->type))
    dvt_emit_line(emitter, "f%s.%s %o, %o, %o", names[op], format_of(*to), to, left, right);
  else if (by_constant && op == LIR_ADD)
    add_constant(emitter, to, left, right->constant);
  else if (by_constant && right->constant)
    dvt_emit_line(emitter, "%si%s %o, %o, %l", names[op], suffix, to, left, right->constant);
  else
    dvt_emit_line(emitter, "%s%s %o, %o, %o", names[op], suffix, to, left, right);
}

static void extend(struct lir_emitter *emitter, operand *operands, int width, bool is_signed)
{
  if (width == 4 && is_signed)
    dvt_emit_line(emitter, "sext.w %o, %o", operands, operands + 1);
  else if (width == 1 && !is_signed)
    dvt_emit_line(emitter, "andi %o, %o, 255", operands, operands + 1);
  else {
    dvt_emit_line(emitter, "slli %o, %o, %d", operands, operands + 1, 64 - 8 * width);
    dvt_emit_line(emitter, "sr%si %o, %o, %d", is_signed ? "a" : "l", operands, operands,
                  64 - 8 * width);
  }
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  const char *sign = instruction->is_signed ? "" : "u", *size = lir_size(to->type) == 4 ? "w" : "d";
  const bool to_float = lir_is_float(to->type);
  switch (instruction->op) {
  case LIR_NEG:
    dvt_emit_line(emitter, to_float ? "fneg.%s %o, %o" : "neg%s %o, %o",
                  to_float ? format_of(*to) : narrowing(*to), to, from);
    break;
  case LIR_NOT:
    dvt_emit_line(emitter, "not %o, %o", to, from);
    break;
  case LIR_EXTEND:
    extend(emitter, to, instruction->width, instruction->is_signed);
    break;
  case LIR_TRUNCATE:
    extend(emitter, to, 4, true);
    break;
  case LIR_FLOAT_TO_INT:
    dvt_emit_line(emitter, "fcvt.%s%s.%s %o, %o, rtz", format_of(*to), sign, format_of(*from), to,
                  from);
    break;
  case LIR_BITCAST:
    dvt_emit_line(emitter, to_float ? "fmv.%s.x %o, %o" : "fmv.x.%s %o, %o", size, to, from);
    break;
  case LIR_SQRT:
  case LIR_FABS:
    dvt_emit_line(emitter, "f%s.%s %o, %o", instruction->op == LIR_SQRT ? "sqrt" : "abs",
                  format_of(*to), to, from);
    break;
  case LIR_INT_TO_FLOAT:
  case LIR_FLOAT_TO_FLOAT:
    dvt_emit_line(emitter, "fcvt.%s.%s%s %o, %o", format_of(*to), format_of(*from),
                  instruction->op == LIR_INT_TO_FLOAT ? sign : "", to, from);
    break;
  default:
    dvt_emit_unknown(emitter, instruction);
  }
}

/* Sets TO to 1 or 0 by a float condition, ignoring its negation: there are instructions only for
   equal, less, and less or equal. */
static void compare_floats(struct lir_emitter *emitter, enum lir_condition condition, operand *to,
                           operand *pair)
{
  static const char *const names[] = {"eq", "lt", "le"};
  dvt_emit_line(emitter, "f%s.%s %o, %o, %o", names[(condition - LIR_FEQ) / 2], format_of(*pair),
                to, pair, pair + 1);
}

static void set(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0], *left = &operands[1], *right = &operands[2];
  if (condition <= LIR_NE) {
    if (!lir_same(*right, zero))
      arithmetic(emitter, LIR_XOR, operands);
    dvt_emit_line(emitter, condition == LIR_EQ ? "seqz %o, %o" : "snez %o, %o", to,
                  lir_same(*right, zero) ? left : to);
    return;
  }
  const char *sign = condition >= LIR_ULT ? "u" : "";
  bool negates = condition & 1;
  if (condition >= LIR_FEQ)
    compare_floats(emitter, condition, to, left);
  else if (!is_less_or_not(condition)) {
    dvt_emit_line(emitter, "slt%s %o, %o, %o", sign, to, right, left);
    negates = !negates;
  } else if (right->kind == LIR_CONSTANT)
    dvt_emit_line(emitter, "slti%s %o, %o, %l", sign, to, left, right->constant);
  else
    dvt_emit_line(emitter, "slt%s %o, %o, %o", sign, to, left, right);
  if (negates)
    dvt_emit_line(emitter, "xori %o, %o, 1", to, to);
}

/* The assembler relaxes a branch as far as a jump reaches, which is 1 MiB. No low instruction
   takes over 32 bytes. */
static bool is_far(const struct lir_emitter *emitter)
{
  return emitter->size > (1 << 20) / 32;
}

static void branch_near(struct lir_emitter *emitter, enum lir_condition condition, operand *pair,
                        operand *target)
{
  static const char *const names[] = {"eq", "ne",  "lt",  "ge",  "le",
                                      "gt", "ltu", "geu", "leu", "gtu"};
  if (condition < LIR_FEQ) {
    dvt_emit_line(emitter, "b%s %o, %o, %y", names[condition], pair, pair + 1, target);
    return;
  }
  compare_floats(emitter, condition, &scratch, pair);
  dvt_emit_line(emitter, condition & 1 ? "beqz %o, %y" : "bnez %o, %y", &scratch, target);
}

static void jump(struct lir_emitter *emitter, operand *target)
{
  if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, "jr %o", target);
  else if (target->kind == LIR_LABEL)
    dvt_emit_line(emitter, is_far(emitter) ? "jump %y, t1" : "j %y", target);
  else
    dvt_emit_line(emitter, "tail %y", target);
}

static void branch(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  if (!is_far(emitter)) {
    branch_near(emitter, condition, operands, &operands[2]);
    return;
  }
  operand past = dvt_emit_new_label(emitter);
  branch_near(emitter, condition ^ 1, operands, &past);
  jump(emitter, &operands[2]);
  dvt_emit_label(emitter, &past);
}

/* There is no conditional move, so a select branches over a move. */
static void choose(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  const bool swaps = lir_same(operands[0], operands[3]);
  operand past = dvt_emit_new_label(emitter);
  move(emitter, operands, &operands[4 - swaps]);
  branch_near(emitter, condition ^ !swaps, operands + 1, &past);
  move(emitter, operands, &operands[3 + swaps]);
  dvt_emit_label(emitter, &past);
}

static void address(struct lir_emitter *emitter, operand *to, operand *base)
{
  if (base->kind != LIR_SYMBOL)
    add_constant(emitter, to, base, base->constant);
  else
    dvt_emit_line(emitter,
                  lir_symbol_of(emitter->unit, *base)->is_local ? "lla %o, %y" : "la %o, %y", to,
                  base);
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  static const char *const sizes[] = {[1] = "b", [2] = "h", [4] = "w", [8] = "d"};
  operand *value = &instruction->operands[0];
  struct lir_operand base = instruction->operands[1];
  if (base.kind == LIR_SYMBOL || !is_short(base.constant)) {
    address(emitter, &scratch, &base);
    base = scratch;
  }
  const bool loads = instruction->op == LIR_LOAD;
  const bool clears =
      loads && !instruction->is_signed && instruction->width < lir_size(value->type);
  dvt_emit_line(emitter, "%s%s%s%s %o, %l(%o)", lir_is_float(value->type) ? "f" : "",
                loads ? "l" : "s", sizes[instruction->width], clears ? "u" : "", value,
                base.constant, &base);
}

static void call(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *target = &instruction->operands[0];
  /* When the link register is named, the address is built in t1, and ra changes only once. */
  if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, "jalr %o", target);
  else
    dvt_emit_line(emitter, instruction->names_new_sp ? "call ra, %y" : "call %y", target);
}

static void emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE || op == LIR_ADDRESS)
    (op == LIR_MOVE ? move : address)(emitter, operands, operands + 1);
  else if ((op >= LIR_ADD && op <= LIR_UMUL_HIGH) || op == LIR_COPYSIGN)
    arithmetic(emitter, op, operands);
  else if (op == LIR_SET || op == LIR_SELECT)
    (op == LIR_SET ? set : choose)(emitter, instruction->condition, operands);
  else if (op == LIR_LOAD || op == LIR_STORE)
    access_memory(emitter, instruction);
  else if (op == LIR_CALL)
    call(emitter, instruction);
  else if (op == LIR_JUMP)
    jump(emitter, operands);
  else if (op == LIR_BRANCH)
    branch(emitter, instruction->condition, operands);
  else if (op == LIR_RETURN || op == LIR_TRAP)
    dvt_emit_line(emitter, op == LIR_RETURN ? "ret" : "ebreak");
  else
    unary(emitter, instruction);
}

static void begin_unit(struct lir_emitter *emitter)
{
  dvt_emit_line(emitter, ".option pic");
}

/* clang-format off */
static const char *const names[] = {
  "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5",
  "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
  "ft0", "ft1", "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3",
  "fa4", "fa5", "fa6", "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10",
  "fs11", "ft8", "ft9", "ft10", "ft11"};
static const uint16_t dwarf_numbers[] = {
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
  32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47,
  48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63};
/* clang-format on */

const struct dvt_machine dvt_riscv64_machine = {.word = 8,
                                                .stack_align = 16,
                                                .allocatable = 0xffffffffffffffa0,
                                                .floats = 0xffffffff00000000,
                                                .byte_registers = 0xffffffff,
                                                .stack_pointer = RISCV_SP,
                                                .frame_pointer = LIR_NO_REGISTER,
                                                .link_register = RISCV_RA,
                                                .register_names = names,
                                                .dwarf_numbers = dwarf_numbers,
                                                .dwarf_return_address = RISCV_RA,
                                                .sign_extends_i32 = true,
                                                .masks_shift_counts = true,
                                                .has_divide = true,
                                                .converts_unsigned = true,
                                                .comment = "#",
                                                .function_align = 2,
                                                .has_operation = has_operation,
                                                .takes_constant = takes_constant,
                                                .takes_address = takes_address,
                                                .calls_by_name = dvt_unit_calls_unless_lazy,
                                                .constrain = constrain,
                                                .emit = emit,
                                                .write_operand = write_operand,
                                                .begin_unit = begin_unit};

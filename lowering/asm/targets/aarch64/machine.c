/* ARMv8-A instructions: the forms that they take, and how they are written. */
#include "lowering/asm/emit/emitter.h"
#include "lowering/asm/targets/aarch64/aarch64.h"

typedef const struct lir_operand operand;

/* Forms */

static bool is_addable(int64_t constant)
{
  const uint64_t size = constant < 0 ? 0 - (uint64_t)constant : (uint64_t)constant;
  return size < 4096 || (size % 4096 == 0 && size >> 24 == 0);
}

/* A logical instruction takes a rotated run of ones, repeated across the register. */
static bool is_bitmask(operand constant)
{
  uint64_t bits = (uint64_t)constant.constant;
  if (constant.type == LIR_I32)
    bits = bits << 32 | (uint32_t)bits;
  unsigned period = 64;
  while (period > 2 && (bits >> period / 2 | bits << (64 - period / 2)) == bits)
    period /= 2;
  const unsigned edges = (unsigned)__builtin_popcountll(bits ^ (bits >> 1 | bits << 63));
  return edges == 2 * 64 / period;
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  operand constant = instruction->operands[index];
  const enum lir_op op = instruction->op;
  if (lir_is_float(constant.type))
    return false;
  if (op == LIR_STORE || (op == LIR_SELECT && index > 2))
    return constant.constant == 0;
  if (index != instruction->def_count + 1)
    return false;
  if (op == LIR_SET || op == LIR_SELECT || op == LIR_BRANCH)
    return instruction->condition >= LIR_TEST_ZERO ? is_bitmask(constant)
                                                   : is_addable(constant.constant);
  if (op >= LIR_AND && op <= LIR_XOR)
    return is_bitmask(constant);
  return op == LIR_ADD ? is_addable(constant.constant) : op >= LIR_SHL && op <= LIR_ASHR;
}

static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  operand base = instruction->operands[1], index = instruction->operands[2];
  const bool is_sum = instruction->op == LIR_ADDRESS;
  if (base.kind == LIR_SYMBOL)
    return is_sum && lir_symbol_of(unit, base)->is_local && is_addable(base.constant);
  return base.kind == LIR_VALUE && base.constant == 0 &&
         (is_sum || index.constant == 0 || (int64_t)1 << index.constant == instruction->width);
}

/* Writing */

static const struct lir_operand scratch = {LIR_REGISTER, LIR_I64, AARCH64_SCRATCH, 0};

static void write_operand(struct lir_emitter *emitter, operand *value)
{
  static const char *const banks[] = {"w", "x", "s", "d"};
  if (value->kind == LIR_CONSTANT)
    dvt_emit(emitter, "%l", value->constant);
  else if (value->kind == LIR_NONE)
    dvt_emit(emitter, "%szr", banks[value->type]);
  else if (value->number == AARCH64_SP)
    dvt_emit(emitter, "sp");
  else
    dvt_emit(emitter, "%s%d", banks[value->type], value->number % 32);
}

/* Where only a register will do, a constant is zero. */
static struct lir_operand or_zero_register(operand value)
{
  return value.kind == LIR_CONSTANT ? lir_as(value.type, lir_none()) : value;
}

static void three(struct lir_emitter *emitter, const char *name, operand to, operand left,
                  operand right)
{
  dvt_emit_line(emitter, "%s %o, %o, %o", name, &to, &left, &right);
}

static void load_constant(struct lir_emitter *emitter, operand to, int64_t constant)
{
  const unsigned halves = lir_size(to.type) / 2;
  unsigned zeros = 0, ones = 0;
  for (unsigned i = 0; i < halves; i++) {
    zeros += (uint16_t)(constant >> 16 * i) == 0;
    ones += (uint16_t)(constant >> 16 * i) == UINT16_MAX;
  }
  if (zeros + 1 >= halves || ones + 1 >= halves || is_bitmask(lir_constant(to.type, constant))) {
    dvt_emit_line(emitter, "mov %o, %l", &to, constant);
    return;
  }
  const uint16_t background = ones > zeros ? UINT16_MAX : 0;
  const char *name = background ? "movn" : "movz";
  for (unsigned i = 0, flip = background; i < halves; i++) {
    const uint16_t half = (uint16_t)(constant >> 16 * i);
    if (half == background)
      continue;
    dvt_emit_line(emitter, "%s %o, %d, lsl %d", name, &to, half ^ flip, 16 * i);
    name = "movk";
    flip = 0;
  }
}

static void move(struct lir_emitter *emitter, operand to, operand from)
{
  if (from.kind == LIR_REGISTER)
    dvt_emit_line(emitter, lir_is_float(to.type) ? "fmov %o, %o" : "mov %o, %o", &to,
                  (operand[]){lir_as(to.type, from)});
  else if (lir_is_float(to.type))
    dvt_emit_line(emitter, "movi d%d, 0", to.number % 32);
  else
    load_constant(emitter, to, from.constant);
}

static void add_constant(struct lir_emitter *emitter, operand to, operand from, int64_t constant)
{
  if (is_addable(constant)) {
    dvt_emit_line(emitter, "%s %o, %o, %l", constant < 0 ? "sub" : "add", &to, &from,
                  constant < 0 ? -constant : constant);
    return;
  }
  load_constant(emitter, lir_as(to.type, scratch), constant);
  three(emitter, "add", to, from, lir_as(to.type, scratch));
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const names[] = {
      [LIR_ADD] = "add",   [LIR_SUB] = "sub",         [LIR_MUL] = "mul",        [LIR_SDIV] = "sdiv",
      [LIR_UDIV] = "udiv", [LIR_SREM] = "sdiv",       [LIR_UREM] = "udiv",      [LIR_AND] = "and",
      [LIR_OR] = "orr",    [LIR_XOR] = "eor",         [LIR_SHL] = "lsl",        [LIR_LSHR] = "lsr",
      [LIR_ASHR] = "asr",  [LIR_SMUL_HIGH] = "smulh", [LIR_UMUL_HIGH] = "umulh"};
  operand to = operands[0], left = operands[1], right = lir_as(to.type, operands[2]);
  if (lir_is_float(to.type))
    dvt_emit_line(emitter, "f%s %o, %o, %o", op == LIR_SDIV ? "div" : names[op], &to, &left,
                  &right);
  else if (op == LIR_ADD && right.kind == LIR_CONSTANT)
    add_constant(emitter, to, left, right.constant);
  else if (op == LIR_SREM || op == LIR_UREM) {
    operand quotient = lir_as(to.type, scratch);
    three(emitter, names[op], quotient, left, right);
    dvt_emit_line(emitter, "msub %o, %o, %o, %o", &to, &quotient, &right, &left);
  } else
    three(emitter, names[op], to, left, right);
}

static const char *size_letter(unsigned width)
{
  return width == 1 ? "b" : width == 2 ? "h" : "w";
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  struct lir_operand to = instruction->operands[0], from = instruction->operands[1];
  const bool is_signed = instruction->is_signed;
  const char *name = "fmov", *size = "";
  if (instruction->op == LIR_NEG || instruction->op == LIR_NOT)
    name = instruction->op == LIR_NOT ? "mvn" : lir_is_float(to.type) ? "fneg" : "neg";
  else if (instruction->op == LIR_EXTEND) {
    /* Writing the low half of a register clears the high one. */
    to.type = is_signed ? to.type : LIR_I32;
    from.type = LIR_I32;
    name = is_signed ? "sxt" : "uxt";
    size = size_letter(instruction->width);
  } else if (instruction->op == LIR_INT_TO_FLOAT)
    name = is_signed ? "scvtf" : "ucvtf";
  else if (instruction->op == LIR_FLOAT_TO_INT)
    name = is_signed ? "fcvtzs" : "fcvtzu";
  else if (instruction->op == LIR_FLOAT_TO_FLOAT)
    name = "fcvt";
  dvt_emit_line(emitter, "%s%s %o, %o", name, size, &to, &from);
}

static const char *const conditions[] = {"eq", "ne", "lt", "ge", "le", "gt", "lo", "hs", "ls",
                                         "hi", "eq", "ne", "eq", "ne", "mi", "pl", "ls", "hi"};

static void compare(struct lir_emitter *emitter, enum lir_condition condition, operand *pair)
{
  if (condition >= LIR_TEST_ZERO)
    dvt_emit_line(emitter, condition >= LIR_FEQ ? "fcmp %o, %o" : "tst %o, %o", pair, pair + 1);
  else if (pair[1].kind == LIR_CONSTANT && pair[1].constant < 0)
    dvt_emit_line(emitter, "cmn %o, %l", pair, -pair[1].constant);
  else
    dvt_emit_line(emitter, "cmp %o, %o", pair, pair + 1);
}

static void choose(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const char *condition = conditions[instruction->condition];
  compare(emitter, instruction->condition, operands + 1);
  if (instruction->op == LIR_SET)
    dvt_emit_line(emitter, "cset %o, %s", operands, condition);
  else
    dvt_emit_line(emitter, "%scsel %o, %o, %o, %s", lir_is_float(operands[0].type) ? "f" : "",
                  operands, (operand[]){or_zero_register(operands[3])},
                  (operand[]){or_zero_register(operands[4])}, condition);
}

/* A conditional branch reaches 1 MiB, and no low instruction takes over 24 bytes. */
static void branch(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  const bool is_far = emitter->size > (1 << 20) / 24;
  operand target = is_far ? dvt_emit_new_label(emitter) : operands[2];
  condition ^= is_far;
  if (condition <= LIR_NE && operands[1].kind == LIR_CONSTANT && operands[1].constant == 0)
    dvt_emit_line(emitter, condition == LIR_EQ ? "cbz %o, %y" : "cbnz %o, %y", operands, &target);
  else {
    compare(emitter, condition, operands);
    dvt_emit_line(emitter, "b.%s %y", conditions[condition], &target);
  }
  if (is_far)
    dvt_emit(emitter, "\tb\t%y\n%y:\n", &operands[2], &target);
}

static void address(struct lir_emitter *emitter, operand *operands)
{
  operand *to = &operands[0], *base = &operands[1], *index = &operands[2];
  if (base->kind == LIR_SYMBOL) {
    const bool is_local = lir_symbol_of(emitter->unit, *base)->is_local;
    dvt_emit_line(emitter, is_local ? "adrp %o, %y" : "adrp %o, :got:%y", to, base);
    dvt_emit_line(emitter, is_local ? "add %o, %o, :lo12:%y" : "ldr %o, [%o, :got_lo12:%y]", to, to,
                  base);
  } else if (index->kind == LIR_NONE)
    add_constant(emitter, *to, *base, base->constant);
  else
    dvt_emit_line(emitter, "add %o, %o, %o, lsl %l", to, base, index, index->constant);
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  struct lir_operand value = or_zero_register(instruction->operands[0]);
  struct lir_operand index = instruction->operands[2];
  operand base = instruction->operands[1];
  const int64_t width = instruction->width, offset = base.constant;
  if (!(offset >= -256 && offset < 256) && (offset < 0 || offset % width || offset / width >= 4096))
    load_constant(emitter, index = scratch, offset);

  const bool loads_sp = value.kind == LIR_REGISTER && value.number == AARCH64_SP;
  const bool extends = instruction->is_signed && width < lir_size(value.type);
  if (loads_sp)
    value = scratch;
  else if (!lir_is_float(value.type) && !extends && width < 8)
    value.type = LIR_I32;
  dvt_emit(emitter, "\t%s%s%s\t%o, [%o", instruction->op == LIR_LOAD ? "ldr" : "str",
           extends ? "s" : "", width < lir_size(value.type) ? size_letter(instruction->width) : "",
           &value, &base);
  if (index.kind == LIR_NONE)
    dvt_emit(emitter, offset ? ", %l]\n" : "]\n", offset);
  else
    dvt_emit(emitter, index.constant ? ", %o, lsl %l]\n" : ", %o]\n", &index, index.constant);
  if (loads_sp)
    move(emitter, instruction->operands[0], scratch);
}

static void go_to(struct lir_emitter *emitter, const char *name, operand *target)
{
  if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, "%sr %o", name, target);
  else
    dvt_emit_line(emitter, "%s %y", name, target);
}

static void emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE)
    move(emitter, operands[0], operands[1]);
  else if (op <= LIR_UMUL_HIGH)
    arithmetic(emitter, op, operands);
  else if (op <= LIR_BITCAST)
    unary(emitter, instruction);
  else if (op == LIR_SET || op == LIR_SELECT)
    choose(emitter, instruction);
  else if (op == LIR_ADDRESS)
    address(emitter, operands);
  else if (op == LIR_LOAD || op == LIR_STORE)
    access_memory(emitter, instruction);
  else if (op == LIR_CALL || op == LIR_JUMP)
    go_to(emitter, op == LIR_CALL ? "bl" : "b", operands);
  else if (op == LIR_BRANCH)
    branch(emitter, instruction->condition, operands);
  else
    dvt_emit_line(emitter, op == LIR_RETURN ? "ret" : "brk 1000");
}

/* clang-format off */
static const char *const names[] = {
  "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14",
  "x15", "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28",
  "x29", "x30", "sp",
  "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13", "v14",
  "v15", "v16", "v17", "v18", "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26", "v27", "v28",
  "v29", "v30", "v31"};
static const uint16_t dwarf_numbers[] = {
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
  64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79,
  80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93, 94, 95};
/* clang-format on */

const struct dvt_machine dvt_aarch64_machine = {.word = 8,
                                                .stack_align = 16,
                                                .allocatable = 0xffffffff3ffcffff,
                                                .floats = 0xffffffff00000000,
                                                .byte_registers = 0xffffffff,
                                                .stack_pointer = AARCH64_SP,
                                                .frame_pointer = LIR_NO_REGISTER,
                                                .link_register = AARCH64_LR,
                                                .register_names = names,
                                                .dwarf_numbers = dwarf_numbers,
                                                .dwarf_return_address = AARCH64_LR,
                                                .masks_shift_counts = true,
                                                .has_test = true,
                                                .has_divide = true,
                                                .converts_unsigned = true,
                                                .selects_on_floats = true,
                                                .comment = "//",
                                                .function_align = 4,
                                                .loop_align = 3,
                                                .takes_constant = takes_constant,
                                                .takes_address = takes_address,
                                                .calls_by_name = dvt_unit_calls_unless_lazy,
                                                .emit = emit,
                                                .write_operand = write_operand};

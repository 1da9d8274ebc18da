/* ARMv8-A instructions: the forms that they take, and how they are written. */
#include "lowering/asm/emit/protection.h"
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

static bool has_operation(enum lir_op op, enum lir_type type)
{
  if (lir_is_float(type))
    return op == LIR_COPYSIGN || (op >= LIR_SQRT && op <= LIR_CEIL);
  return op == LIR_ROTR || (op >= LIR_ADD_CHECKED && op <= LIR_BSWAP);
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
  if (op == LIR_ADD || op == LIR_ADD_CHECKED || op == LIR_SUB_CHECKED)
    return is_addable(constant.constant);
  return (op >= LIR_SHL && op <= LIR_ASHR) || op == LIR_ROTR;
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

/* Two operations go through a vector register. */
static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  if (instruction->op == LIR_POPCOUNT || instruction->op == LIR_COPYSIGN)
    constraints->clobbers = lir_bit(AARCH64_V31);
  if (instruction->op == LIR_COPYSIGN)
    constraints->unclobbered = 1 << 1 | 1 << 2;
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
      [LIR_ADD] = "add",   [LIR_SUB] = "sub",         [LIR_MUL] = "mul",
      [LIR_SDIV] = "sdiv", [LIR_UDIV] = "udiv",       [LIR_SREM] = "sdiv",
      [LIR_UREM] = "udiv", [LIR_AND] = "and",         [LIR_OR] = "orr",
      [LIR_XOR] = "eor",   [LIR_SHL] = "lsl",         [LIR_LSHR] = "lsr",
      [LIR_ASHR] = "asr",  [LIR_SMUL_HIGH] = "smulh", [LIR_UMUL_HIGH] = "umulh",
      [LIR_ROTR] = "ror"};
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

/* Adding a negative constant sets the same flags as subtracting its magnitude, and the reverse. */
static void add_checked(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const bool negates = operands[2].kind == LIR_CONSTANT && operands[2].constant < 0;
  three(emitter, (op == LIR_ADD_CHECKED) != negates ? "adds" : "subs", operands[0], operands[1],
        negates ? lir_constant(operands[2].type, -operands[2].constant) : operands[2]);
}

/* Sets the flags to "not equal" if the whole product is not the extension of its low half. */
static void multiply_checked(struct lir_emitter *emitter, operand *operands, bool is_signed)
{
  if (operands[0].type == LIR_I32) {
    three(emitter, is_signed ? "smull" : "umull", scratch, operands[1], operands[2]);
    move(emitter, operands[0], scratch);
    dvt_emit_line(emitter, "cmp %o, %o, %sxtw", &scratch, operands, is_signed ? "s" : "u");
    return;
  }
  three(emitter, is_signed ? "smulh" : "umulh", scratch, operands[1], operands[2]);
  three(emitter, "mul", operands[0], operands[1], operands[2]);
  dvt_emit_line(emitter, is_signed ? "cmp %o, %o, asr 63" : "cmp %o, 0", &scratch, operands);
}

static void count_ones(struct lir_emitter *emitter, operand *to, operand *from)
{
  dvt_emit_line(emitter, from->type == LIR_I32 ? "fmov s31, %o" : "fmov d31, %o", from);
  dvt_emit_line(emitter, "cnt v31.8b, v31.8b");
  dvt_emit_line(emitter, "addv b31, v31.8b");
  dvt_emit_line(emitter, "fmov %o, s31", (operand[]){lir_as(LIR_I32, *to)});
}

/* The bits of -0.0 are the mask that picks the sign. */
static void copy_sign(struct lir_emitter *emitter, operand *operands)
{
  operand mask = lir_register(operands[0].type, AARCH64_V31);
  dvt_emit_line(emitter, "movi d31, 0");
  dvt_emit_line(emitter, "fneg %o, %o", &mask, &mask);
  dvt_emit_line(emitter, "bsl v31.8b, %r.8b, %r.8b", operands[2].number, operands[1].number);
  move(emitter, operands[0], mask);
}

static const char *size_letter(unsigned width)
{
  return width == 1 ? "b" : width == 2 ? "h" : "w";
}

static void extend(struct lir_emitter *emitter, const struct lir_instruction *extension)
{
  /* Writing the low half of a register clears the high one. */
  const bool is_signed = extension->is_signed;
  operand to = is_signed ? extension->operands[0] : lir_as(LIR_I32, extension->operands[0]);
  operand from = lir_as(LIR_I32, extension->operands[1]);
  dvt_emit_line(emitter, "%sxt%s %o, %o", is_signed ? "s" : "u", size_letter(extension->width), &to,
                &from);
}

/* Any operation that is one instruction with two registers. */
static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  static const char *const names[] = {[LIR_NEG] = "neg",
                                      [LIR_NOT] = "mvn",
                                      [LIR_INT_TO_FLOAT] = "ucvtf",
                                      [LIR_FLOAT_TO_INT] = "fcvtzu",
                                      [LIR_FLOAT_TO_FLOAT] = "fcvt",
                                      [LIR_BITCAST] = "fmov",
                                      [LIR_CLZ] = "clz",
                                      [LIR_BSWAP] = "rev",
                                      [LIR_SQRT] = "fsqrt",
                                      [LIR_FABS] = "fabs",
                                      [LIR_FLOOR] = "frintm",
                                      [LIR_CEIL] = "frintp"};
  const enum lir_op op = instruction->op;
  const char *name = op < DVT_LENGTH(names) ? names[op] : NULL;
  if (!name)
    dvt_emit_unknown(emitter, instruction);
  operand *to = &instruction->operands[0];
  if (op == LIR_NEG && lir_is_float(to->type))
    name = "fneg";
  else if (instruction->is_signed && (op == LIR_INT_TO_FLOAT || op == LIR_FLOAT_TO_INT))
    name = op == LIR_INT_TO_FLOAT ? "scvtf" : "fcvtzs";
  dvt_emit_line(emitter, "%s %o, %o", name, to, to + 1);
}

/* In the order of enum lir_condition. */
static const char *const conditions[] = {"eq", "ne", "lt", "ge", "le", "gt", "lo", "hs", "ls",
                                         "hi", "eq", "ne", "eq", "ne", "mi", "pl", "ls", "hi",
                                         "vs", "vc", "cs", "cc", "cc", "cs", "ne", "eq"};

static void compare(struct lir_emitter *emitter, enum lir_condition condition, operand *pair)
{
  if (lir_reads_flags(condition))
    return;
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

/* The one bit that a condition tests, or -1. *IS_SET says which way it holds. */
static int tested_bit(enum lir_condition condition, operand *pair, bool *is_set)
{
  const uint64_t mask =
      pair[0].type == LIR_I32 ? (uint32_t)pair[1].constant : (uint64_t)pair[1].constant;
  *is_set = condition == LIR_SLT || condition == LIR_TEST_NONZERO;
  if (pair[1].kind != LIR_CONSTANT)
    return -1;
  if ((condition == LIR_SLT || condition == LIR_SGE) && mask == 0)
    return 8 * lir_size(pair[0].type) - 1;
  const bool tests = condition == LIR_TEST_ZERO || condition == LIR_TEST_NONZERO;
  return tests && __builtin_popcountll(mask) == 1 ? __builtin_ctzll(mask) : -1;
}

/* A conditional branch reaches 1 MiB, and one that tests a bit 32 KiB. No low instruction takes
   over 24 bytes. */
static void branch(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  const bool is_far = emitter->size > (1 << 20) / 24;
  operand target = is_far ? dvt_emit_new_label(emitter) : operands[2];
  condition ^= is_far;
  bool is_set;
  const int bit = tested_bit(condition, operands, &is_set);
  if (condition <= LIR_NE && operands[1].kind == LIR_CONSTANT && operands[1].constant == 0)
    dvt_emit_line(emitter, condition == LIR_EQ ? "cbz %o, %y" : "cbnz %o, %y", operands, &target);
  else if (bit >= 0 && (is_far || emitter->size < (1 << 15) / 24))
    dvt_emit_line(emitter, is_set ? "tbnz %o, %d, %y" : "tbz %o, %d, %y", operands, bit, &target);
  else {
    compare(emitter, condition, operands);
    dvt_emit_line(emitter, "b.%s %y", conditions[condition], &target);
  }
  if (is_far) {
    dvt_emit_line(emitter, "b %y", &operands[2]);
    dvt_emit_label(emitter, &target);
  }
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

/* The landing pad of a C function takes a jump only from x16 or x17. */
static void go_to(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *target = &instruction->operands[0];
  const char *name = instruction->op == LIR_CALL ? "bl" : "b";
  const bool is_tail_call = instruction->op == LIR_JUMP && instruction->transfer;
  if (target->kind != LIR_REGISTER) {
    dvt_emit_line(emitter, "%s %y", name, target);
    return;
  }
  if (is_tail_call && dvt_protection_lands(emitter)) {
    move(emitter, scratch, *target);
    target = &scratch;
  }
  dvt_emit_line(emitter, "%sr %o", name, target);
}

static void emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if ((op >= LIR_ADD && op <= LIR_UMUL_HIGH) || op == LIR_ROTR) {
    arithmetic(emitter, op, operands);
    return;
  }
  switch (op) {
  case LIR_MOVE:
    move(emitter, operands[0], operands[1]);
    break;
  case LIR_EXTEND:
    extend(emitter, instruction);
    break;
  case LIR_COPYSIGN:
    copy_sign(emitter, operands);
    break;
  case LIR_ADD_CHECKED:
  case LIR_SUB_CHECKED:
    add_checked(emitter, op, operands);
    break;
  case LIR_MUL_CHECKED:
    multiply_checked(emitter, operands, instruction->is_signed);
    break;
  case LIR_CTZ:
    dvt_emit_line(emitter, "rbit %o, %o", operands, operands + 1);
    dvt_emit_line(emitter, "clz %o, %o", operands, operands);
    break;
  case LIR_POPCOUNT:
    count_ones(emitter, operands, operands + 1);
    break;
  case LIR_SET:
  case LIR_SELECT:
    choose(emitter, instruction);
    break;
  case LIR_ADDRESS:
    address(emitter, operands);
    break;
  case LIR_LOAD:
  case LIR_STORE:
    access_memory(emitter, instruction);
    break;
  case LIR_CALL:
  case LIR_JUMP:
    go_to(emitter, instruction);
    break;
  case LIR_BRANCH:
    branch(emitter, instruction->condition, operands);
    break;
  case LIR_RETURN:
  case LIR_TRAP:
    dvt_emit_line(emitter, op == LIR_RETURN ? "ret" : "brk 1000");
    break;
  default:
    unary(emitter, instruction);
  }
}

/* BTI and PAC. Only instructions that older processors take for hints are used. */

static void write_landing_pad(struct lir_emitter *emitter, enum lir_landing landing)
{
  dvt_emit_line(emitter, landing == LIR_LANDING_CALL ? "bti c" : "bti j");
}

/* The one hint that takes a modifier other than sp works on x17, with x16. */
static void write_signing(struct lir_emitter *emitter, bool authenticates, int64_t sp_to_cfa)
{
  const char *name = authenticates ? "autia" : "pacia";
  if (!sp_to_cfa) {
    dvt_emit_line(emitter, "%ssp", name);
    return;
  }
  add_constant(emitter, scratch, lir_register(LIR_I64, AARCH64_SP), sp_to_cfa);
  dvt_emit_line(emitter, "mov x17, x30");
  dvt_emit_line(emitter, "%s1716", name);
  dvt_emit_line(emitter, "mov x30, x17");
}

static const struct lir_protection protection = {
    .property = 0xc0000000, /* GNU_PROPERTY_AARCH64_FEATURE_1_AND */
    .write_landing_pad = write_landing_pad,
    .write_signing = write_signing,
    .signing_directive = "negate_ra_state"};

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
                                                .unaligned_types = 1 << LIR_I32 | 1 << LIR_I64 |
                                                                   1 << LIR_F32 | 1 << LIR_F64,
                                                .masks_shift_counts = true,
                                                .has_test = true,
                                                .has_divide = true,
                                                .converts_unsigned = true,
                                                .selects_on_floats = true,
                                                .protection = &protection,
                                                .comment = "//",
                                                .function_align = 4,
                                                .loop_align = 3,
                                                .has_operation = has_operation,
                                                .takes_constant = takes_constant,
                                                .takes_address = takes_address,
                                                .calls_by_name = dvt_unit_calls_unless_lazy,
                                                .constrain = constrain,
                                                .emit = emit,
                                                .write_operand = write_operand};

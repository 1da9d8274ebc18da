/* AArch64 instructions that compute and that branch. */
#include "lowering/asm/emit/fuse.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/asm/emit/small_float.h"
#include "lowering/asm/targets/aarch64/aarch64.h"

typedef const struct lir_operand operand;

static const struct lir_operand scratch = {LIR_REGISTER, LIR_I64, AARCH64_SCRATCH, 0};

void dvt_aarch64_write_operand(struct lir_emitter *emitter, operand *value)
{
  static const char *const banks[] = {"w", "x", "s", "d"};
  if (value->kind == LIR_CONSTANT && lir_is_float(value->type))
    lir_write_small_float(emitter, *value);
  else if (value->kind == LIR_CONSTANT)
    dvt_emit(emitter, "%l", value->constant);
  else if (value->kind == LIR_NONE)
    dvt_emit(emitter, "%szr", banks[value->type]);
  else if (value->number == AARCH64_SP)
    dvt_emit(emitter, "sp");
  else {
    /* A register's name is a letter and its number. */
    dvt_emit_text(emitter, banks[value->type]);
    dvt_emit_text(emitter, emitter->machine->register_names[value->number] + 1);
  }
}

static void three(struct lir_emitter *emitter, const char *name, operand to, operand left,
                  operand right)
{
  dvt_emit_line(emitter, "%s %o, %o, %o", name, &to, &left, &right);
}

static void move(struct lir_emitter *emitter, operand to, operand from)
{
  if (from.kind == LIR_REGISTER)
    dvt_emit_line(emitter, lir_is_float(to.type) ? "fmov %o, %o" : "mov %o, %o", &to,
                  (operand[]){lir_as(to.type, from)});
  else if (lir_is_float(to.type) && from.constant)
    dvt_emit_line(emitter, "fmov %o, %o", &to, &from);
  else if (lir_is_float(to.type))
    dvt_emit_line(emitter, "movi d%d, 0", to.number % 32);
  else
    dvt_aarch64_load_constant(emitter, to, from.constant);
}

static const char *const operations[] = {
    [LIR_ADD] = "add",   [LIR_SUB] = "sub",         [LIR_MUL] = "mul",         [LIR_SDIV] = "sdiv",
    [LIR_UDIV] = "udiv", [LIR_SREM] = "sdiv",       [LIR_UREM] = "udiv",       [LIR_AND] = "and",
    [LIR_OR] = "orr",    [LIR_XOR] = "eor",         [LIR_SHL] = "lsl",         [LIR_LSHR] = "lsr",
    [LIR_ASHR] = "asr",  [LIR_SMUL_HIGH] = "smulh", [LIR_UMUL_HIGH] = "umulh", [LIR_ROTR] = "ror"};

/* An operation can shift its right operand, and a sum or a difference can multiply or extend it. */
static bool fuse(struct lir_emitter *emitter, const struct lir_instruction *outer)
{
  struct lir_chain chain;
  if (!dvt_fuse_chain(emitter, outer, &chain))
    return false;
  const struct lir_instruction *inner = chain.inner;
  operand *to = &outer->operands[0], *from = &inner->operands[1];
  const char *name = operations[outer->op];
  const bool is_additive = outer->op <= LIR_SUB;
  const bool shifts =
      (inner->op >= LIR_SHL && inner->op <= LIR_ASHR) || (inner->op == LIR_ROTR && !is_additive);
  if (shifts ? from[1].kind != LIR_CONSTANT
             : !is_additive || (inner->op != LIR_MUL && inner->op != LIR_EXTEND))
    return false;
  dvt_fuse_retract(emitter);
  if (shifts)
    dvt_emit_line(emitter, "%s %o, %o, %o, %s %o", name, to, &chain.other, from,
                  operations[inner->op], from + 1);
  else if (inner->op == LIR_MUL)
    dvt_emit_line(emitter, "m%s %o, %o, %o, %o", name, to, from, from + 1, &chain.other);
  else
    dvt_emit_line(emitter, "%s %o, %o, %o, %sxt%s", name, to, &chain.other,
                  (operand[]){lir_as(LIR_I32, *from)}, inner->is_signed ? "s" : "u",
                  aarch64_size_letter(inner->width));
  return true;
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  operand to = operands[0], left = operands[1], right = lir_as(to.type, operands[2]);
  if (lir_is_float(to.type))
    dvt_emit_line(emitter, "f%s %o, %o, %o", op == LIR_SDIV ? "div" : operations[op], &to, &left,
                  &right);
  else if (op == LIR_ADD && right.kind == LIR_CONSTANT)
    dvt_aarch64_add(emitter, to, left, right.constant);
  else if (op == LIR_SREM || op == LIR_UREM) {
    operand quotient = lir_as(to.type, scratch);
    three(emitter, operations[op], quotient, left, right);
    dvt_emit_line(emitter, "msub %o, %o, %o, %o", &to, &quotient, &right, &left);
  } else
    three(emitter, operations[op], to, left, right);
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

static void extend(struct lir_emitter *emitter, const struct lir_instruction *extension)
{
  /* Writing the low half of a register clears the high one. */
  const bool is_signed = extension->is_signed;
  operand to = is_signed ? extension->operands[0] : lir_as(LIR_I32, extension->operands[0]);
  operand from = lir_as(LIR_I32, extension->operands[1]);
  dvt_emit_line(emitter, "%sxt%s %o, %o", is_signed ? "s" : "u",
                aarch64_size_letter(extension->width), &to, &from);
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
  /* A branch on zero or on one bit may have set no flags. */
  const struct lir_instruction *same = dvt_fuse_same_comparison(emitter, condition, pair);
  const bool tests = condition == LIR_TEST_ZERO || condition == LIR_TEST_NONZERO;
  const bool is_on_zero = pair[1].kind == LIR_CONSTANT && pair[1].constant == 0;
  if (lir_reads_flags(condition) || (same && (same->op != LIR_BRANCH || !(tests || is_on_zero))))
    return;
  if (condition >= LIR_TEST_ZERO)
    dvt_emit_line(emitter, condition >= LIR_FEQ ? "fcmp %o, %o" : "tst %o, %o", pair, pair + 1);
  else if (pair[1].kind == LIR_CONSTANT && pair[1].constant < 0)
    dvt_emit_line(emitter, "cmn %o, %l", pair, -pair[1].constant);
  else
    dvt_emit_line(emitter, "cmp %o, %o", pair, pair + 1);
}

/* LIR_SET and LIR_SELECT. */
static void choose(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const char *condition = conditions[instruction->condition];
  compare(emitter, instruction->condition, operands + 1);
  if (instruction->op == LIR_SET)
    dvt_emit_line(emitter, "cset %o, %s", operands, condition);
  else
    dvt_emit_line(emitter, "%scsel %o, %o, %o, %s", lir_is_float(operands[0].type) ? "f" : "",
                  operands, (operand[]){aarch64_or_zero_register(operands[3])},
                  (operand[]){aarch64_or_zero_register(operands[4])}, condition);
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

void dvt_aarch64_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if ((op >= LIR_ADD && op <= LIR_UMUL_HIGH) || op == LIR_ROTR) {
    if (!fuse(emitter, instruction))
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
    dvt_aarch64_take_address(emitter, operands);
    break;
  case LIR_LOAD:
  case LIR_STORE:
    dvt_aarch64_access(emitter, instruction);
    break;
  case LIR_VECTOR_COPY:
  case LIR_VECTOR_FILL:
    dvt_aarch64_move_block(emitter, instruction);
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
  dvt_aarch64_add(emitter, scratch, lir_register(LIR_I64, AARCH64_SP), sp_to_cfa);
  dvt_emit_line(emitter, "mov x17, x30");
  dvt_emit_line(emitter, "%s1716", name);
  dvt_emit_line(emitter, "mov x30, x17");
}

const struct lir_protection dvt_aarch64_protection = {
    .property = 0xc0000000, /* GNU_PROPERTY_AARCH64_FEATURE_1_AND */
    .write_landing_pad = write_landing_pad,
    .write_signing = write_signing,
    .signing_directive = "negate_ra_state"};

/* ARM instructions. The emitter has no scratch register of its own, because ip must carry the
   target of a tail call with four arguments. To address a slot that is out of reach it uses lr,
   which a function with so large a frame always saves. */
#include "lowering/asm/emit/fuse.h"
#include "lowering/asm/emit/small_float.h"
#include "lowering/asm/targets/arm/arm.h"

typedef const struct lir_operand operand;

void dvt_arm_write_operand(struct lir_emitter *emitter, operand *value)
{
  if (value->kind == LIR_CONSTANT && lir_is_float(value->type)) {
    dvt_emit_text(emitter, "#");
    lir_write_small_float(emitter, *value);
  } else if (value->kind == LIR_CONSTANT)
    dvt_emit(emitter, "#%l", value->constant);
  else if (value->type == LIR_F32)
    dvt_emit(emitter, "s%d", 2 * (value->number - ARM_D0));
  else
    dvt_emit_text(emitter, emitter->machine->register_names[value->number]);
}

void dvt_arm_write_list(struct lir_emitter *emitter, const char *directive, lir_registers registers)
{
  dvt_emit(emitter, "\t%s\t{", directive);
  for (; registers; registers &= registers - 1)
    dvt_emit(emitter, registers & (registers - 1) ? "%r, " : "%r}\n", lir_first(registers));
}

static const char *format_of(operand value)
{
  return value.type == LIR_F32 ? "f32" : "f64";
}

/* CONDITION is a suffix, or empty. Leaves the flags alone. */
static void move(struct lir_emitter *emitter, const char *condition, operand *to, operand *from)
{
  const uint32_t bits = (uint32_t)from->constant;
  if (lir_same(*to, *from))
    return;
  if (lir_is_float(to->type) && from->kind == LIR_CONSTANT && !from->constant) {
    /* No instruction makes a float zero, so it is loaded from the two words after the branch. */
    dvt_emit_line(emitter, "vldr %r, [pc]", to->number);
    dvt_emit(emitter, "\tb\t.+12\n\t.8byte\t0\n");
  } else if (lir_is_float(to->type))
    dvt_emit_line(emitter, "vmov%s.%s %o, %o", condition, format_of(*to), to,
                  (operand[]){lir_as(to->type, *from)});
  else if (from->kind == LIR_REGISTER || arm_is_immediate(bits))
    dvt_emit_line(emitter, "mov%s %o, %o", condition, to, from);
  else if (arm_is_immediate(~bits))
    dvt_emit_line(emitter, "mvn%s %o, #%d", condition, to, ~bits);
  else {
    dvt_emit_line(emitter, "movw %o, #%d", to, bits & UINT16_MAX);
    if (bits >> 16)
      dvt_emit_line(emitter, "movt %o, #%d", to, bits >> 16);
  }
}

/* Adds the constant eight bits at a time. Every step has the same sign, so the stack pointer never
   passes above live data. The unwind table follows each step but the last, which shared code
   describes. */
static void add_constant(struct lir_emitter *emitter, operand *to, operand *from, int64_t constant)
{
  const bool subtracts =
      constant < 0 && !(arm_is_immediate(constant) && !arm_is_immediate(-constant));
  uint32_t rest = (uint32_t)(subtracts ? -constant : constant);
  do {
    const uint32_t step =
        arm_is_immediate(rest) ? rest : rest & (uint32_t)UINT8_MAX << (__builtin_ctz(rest) & ~1);
    dvt_emit_line(emitter, "%s %o, %o, #%l", subtracts ? "sub" : "add", to, from, (int64_t)step);
    rest -= step;
    from = to;
    if (rest && to->number == ARM_SP)
      dvt_emit_line(emitter, ".cfi_adjust_cfa_offset %l", subtracts ? step : -(int64_t)step);
  } while (rest);
}

/* Sets the flags to "not equal" if the high word is not the extension of the low one. */
static void multiply_checked(struct lir_emitter *emitter, operand *operands, bool is_signed)
{
  operand *low = &operands[0], *high = &operands[3];
  dvt_emit_line(emitter, "%smull %o, %o, %o, %o", is_signed ? "s" : "u", low, high, &operands[1],
                &operands[2]);
  dvt_emit_line(emitter, is_signed ? "cmp %o, %o, asr #31" : "cmp %o, #0", high, low);
}

static const char *const operations[] = {
    [LIR_ADD] = "add",     [LIR_SUB] = "sub",         [LIR_MUL] = "mul",
    [LIR_SDIV] = "div",    [LIR_AND] = "and",         [LIR_OR] = "orr",
    [LIR_XOR] = "eor",     [LIR_SHL] = "lsl",         [LIR_LSHR] = "lsr",
    [LIR_ASHR] = "asr",    [LIR_ADD_LOW] = "add",     [LIR_ADD_HIGH] = "adc",
    [LIR_SUB_LOW] = "sub", [LIR_SUB_HIGH] = "sbc",    [LIR_SMUL_HIGH] = "smmul",
    [LIR_ROTR] = "ror",    [LIR_ADD_CHECKED] = "add", [LIR_SUB_CHECKED] = "sub"};

/* An operation can shift its right operand, and a sum or a difference can multiply it. */
static bool fuse(struct lir_emitter *emitter, const struct lir_instruction *outer)
{
  struct lir_chain chain;
  if (!dvt_fuse_chain(emitter, outer, &chain))
    return false;
  const enum lir_op inner = chain.inner->op;
  operand *to = &outer->operands[0], *from = &chain.inner->operands[1];
  const bool shifts = (inner >= LIR_SHL && inner <= LIR_ASHR) || inner == LIR_ROTR;
  if (!shifts && (inner != LIR_MUL || outer->op > LIR_SUB))
    return false;
  dvt_fuse_retract(emitter);
  if (shifts)
    dvt_emit_line(emitter, "%s %o, %o, %o, %s %o", operations[outer->op], to, &chain.other, from,
                  operations[inner], from + 1);
  else
    dvt_emit_line(emitter, "%s %o, %o, %o, %o", outer->op == LIR_ADD ? "mla" : "mls", to, from,
                  from + 1, &chain.other);
  return true;
}

static void arithmetic(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  if (fuse(emitter, instruction))
    return;
  const enum lir_op op = instruction->op;
  operand *operands = instruction->operands;
  operand *to = &operands[0], *left = &operands[1], *right = &operands[2];
  const bool by_constant = right->kind == LIR_CONSTANT;
  if (lir_is_float(to->type))
    dvt_emit_line(emitter, "v%s.%s %o, %o, %o", operations[op], format_of(*to), to, left, right);
  else if (op == LIR_ADD && by_constant)
    add_constant(emitter, to, left, right->constant);
  else if (op == LIR_AND && by_constant && !arm_is_immediate(right->constant))
    dvt_emit_line(emitter, "bic %o, %o, #%l", to, left, ~right->constant);
  else if (left->kind == LIR_CONSTANT)
    dvt_emit_line(emitter, "rsb %o, %o, %o", to, right, left);
  else if (op == LIR_UMUL_HIGH)
    dvt_emit_line(emitter, "umull %o, %o, %o, %o", &operands[3], to, left, right);
  else if (op == LIR_MUL_CHECKED)
    multiply_checked(emitter, operands, instruction->is_signed);
  else if (operations[op] && op != LIR_SDIV)
    dvt_emit_line(emitter, "%s%s %o, %o, %o", operations[op],
                  lir_sets_flags(instruction) ? "s" : "", to, left, right);
  else
    dvt_emit_unknown(emitter, instruction);
}

static void convert(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  const char *integer = instruction->is_signed ? "s32" : "u32";
  if (instruction->op == LIR_INT_TO_FLOAT) {
    operand single = lir_as(LIR_F32, *to);
    dvt_emit_line(emitter, "vmov %o, %o", &single, from);
    dvt_emit_line(emitter, "vcvt.%s.%s %o, %o", format_of(*to), integer, to, &single);
  } else if (instruction->op == LIR_FLOAT_TO_INT) {
    operand single = lir_register(LIR_F32, ARM_D7);
    dvt_emit_line(emitter, "vcvt.%s.%s %o, %o", integer, format_of(*from), &single, from);
    dvt_emit_line(emitter, "vmov %o, %o", to, &single);
  } else
    dvt_emit_line(emitter, "vcvt.%s.%s %o, %o", format_of(*to), format_of(*from), to, from);
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  switch (instruction->op) {
  case LIR_NEG:
    dvt_emit_line(emitter, lir_is_float(to->type) ? "vneg.%s %o, %o" : "rsb%s %o, %o, #0",
                  lir_is_float(to->type) ? format_of(*to) : "", to, from);
    break;
  case LIR_NOT:
    dvt_emit_line(emitter, "mvn %o, %o", to, from);
    break;
  case LIR_EXTEND:
    dvt_emit_line(emitter, "%sxt%s %o, %o", instruction->is_signed ? "s" : "u",
                  instruction->width == 1 ? "b" : "h", to, from);
    break;
  case LIR_BITCAST:
    dvt_emit_line(emitter, "vmov %o, %o", to, from);
    break;
  case LIR_HIGH_FLOAT:
    dvt_emit_line(emitter, "vmov.f32 %o, s%d", to, 2 * (from->number - ARM_D0) + 1);
    break;
  case LIR_TWO_FLOATS:
    /* No f32 is held in a high half, so writing that first spoils neither. */
    dvt_emit_line(emitter, "vmov.f32 s%d, %o", 2 * (to->number - ARM_D0) + 1, from + 1);
    move(emitter, "", (operand[]){lir_as(LIR_F32, *to)}, from);
    break;
  case LIR_INT_TO_FLOAT:
  case LIR_FLOAT_TO_INT:
  case LIR_FLOAT_TO_FLOAT:
    convert(emitter, instruction);
    break;
  case LIR_CLZ:
  case LIR_BSWAP:
    dvt_emit_line(emitter, instruction->op == LIR_CLZ ? "clz %o, %o" : "rev %o, %o", to, from);
    break;
  case LIR_CTZ:
    dvt_emit_line(emitter, "rbit %o, %o", to, from);
    dvt_emit_line(emitter, "clz %o, %o", to, to);
    break;
  case LIR_SQRT:
  case LIR_FABS:
    dvt_emit_line(emitter, "v%s.%s %o, %o", instruction->op == LIR_SQRT ? "sqrt" : "abs",
                  format_of(*to), to, from);
    break;
  default:
    dvt_emit_unknown(emitter, instruction);
  }
}

/* In the order of enum lir_condition. */
static const char *const conditions[] = {"eq", "ne", "lt", "ge", "le", "gt", "lo", "hs", "ls",
                                         "hi", "eq", "ne", "eq", "ne", "mi", "pl", "ls", "hi",
                                         "vs", "vc", "cs", "cc", "cc", "cs", "ne", "eq"};

static void compare(struct lir_emitter *emitter, enum lir_condition condition, operand *pair)
{
  if (lir_reads_flags(condition) || dvt_fuse_same_comparison(emitter, condition, pair))
    return;
  if (condition >= LIR_FEQ) {
    dvt_emit_line(emitter, "vcmp.%s %o, %o", format_of(*pair), pair, pair + 1);
    dvt_emit_line(emitter, "vmrs APSR_nzcv, fpscr");
  } else if (pair[1].kind == LIR_CONSTANT && !arm_is_immediate(pair[1].constant))
    dvt_emit_line(emitter, "cmn %o, #%l", pair, -pair[1].constant);
  else
    dvt_emit_line(emitter, condition >= LIR_TEST_ZERO ? "tst %o, %o" : "cmp %o, %o", pair,
                  pair + 1);
}

static void conditional(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_condition condition = instruction->condition;
  compare(emitter, condition, operands + instruction->def_count);
  if (instruction->op == LIR_BRANCH) {
    dvt_emit_line(emitter, "b%s %y", conditions[condition], &operands[2]);
    return;
  }
  operand truths[] = {lir_constant(LIR_I32, 1), lir_constant(LIR_I32, 0)};
  operand *choices = instruction->op == LIR_SET ? truths : operands + 3;
  move(emitter, conditions[condition], operands, &choices[0]);
  move(emitter, conditions[condition ^ 1], operands, &choices[1]);
}

/* An instruction reads pc as its own address plus 8. */
static void address(struct lir_emitter *emitter, operand *operands)
{
  operand *to = &operands[0], *base = &operands[1], *index = &operands[2];
  if (index->kind != LIR_NONE)
    dvt_emit_line(emitter, "add %o, %o, %o, lsl #%l", to, base, index, index->constant);
  else if (base->kind != LIR_SYMBOL)
    add_constant(emitter, to, base, base->constant);
  else if (lir_symbol_of(emitter->unit, *base)->is_local) {
    dvt_emit_line(emitter, "movw %o, #:lower16:(%y-(.+16))", to, base);
    dvt_emit_line(emitter, "movt %o, #:upper16:(%y-(.+12))", to, base);
    dvt_emit_line(emitter, "add %o, pc, %o", to, to);
  } else {
    dvt_emit_line(emitter, "ldr %o, [pc, #4]", to);
    dvt_emit_line(emitter, "ldr %o, [pc, %o]", to, to);
    dvt_emit(emitter, "\tb\t.+8\n\t.word\t%y(GOT_PREL)\n", base);
  }
}

/* An ldrd or an strd takes an even register and the next, at an address that is aligned to 4. */
static bool access_pair(struct lir_emitter *emitter, const struct lir_instruction *second)
{
  struct lir_access_pair pair;
  if (!dvt_fuse_accesses(emitter, second, &pair) || pair.low->is_unaligned ||
      pair.high->is_unaligned)
    return false;
  operand *low = &pair.low->operands[0], *high = &pair.high->operands[0], *base = low + 1;
  if (low->type != LIR_I32 || low->number % 2 || low->number >= ARM_IP ||
      high->number != low->number + 1 || base->constant <= -256 || base->constant >= 256)
    return false;
  dvt_fuse_retract(emitter);
  dvt_emit_line(emitter, base->constant ? "%srd %o, %o, [%o, #%l]" : "%srd %o, %o, [%o]",
                second->op == LIR_LOAD ? "ld" : "st", low, high, base, base->constant);
  return true;
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  if (access_pair(emitter, instruction))
    return;
  static const char *const sizes[] = {[1] = "b", [2] = "h", [4] = ""};
  operand *value = &instruction->operands[0], *index = &instruction->operands[2];
  struct lir_operand base = instruction->operands[1];
  const bool loads = instruction->op == LIR_LOAD, is_float = lir_is_float(value->type);
  if (!arm_reaches(instruction)) {
    operand pointer = instruction->operand_count > 3 ? instruction->operands[3]
                      : loads && !is_float           ? *value
                                                     : lir_register(LIR_I32, ARM_LR);
    add_constant(emitter, &pointer, &base, base.constant);
    base = pointer;
  }
  dvt_emit(emitter, "\t%s%s%s%s\t%o, [%o", is_float ? "v" : "", loads ? "ldr" : "str",
           instruction->is_signed && instruction->width < 4 ? "s" : "",
           is_float ? "" : sizes[instruction->width], value, &base);
  if (index->kind == LIR_NONE)
    dvt_emit(emitter, base.constant ? ", #%l]\n" : "]\n", base.constant);
  else
    dvt_emit(emitter, index->constant ? ", %o, lsl #%l]\n" : ", %o]\n", index, index->constant);
}

/* bx and blx interwork with Thumb code; the linker sees to it for b and bl. */
void dvt_arm_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE)
    move(emitter, "", operands, operands + 1);
  else if ((op >= LIR_ADD && op <= LIR_SUB_HIGH) || op == LIR_ROTR ||
           (op >= LIR_ADD_CHECKED && op <= LIR_MUL_CHECKED))
    arithmetic(emitter, instruction);
  else if (op == LIR_SET || op == LIR_SELECT || op == LIR_BRANCH)
    conditional(emitter, instruction);
  else if (op == LIR_ADDRESS)
    address(emitter, operands);
  else if (op == LIR_LOAD || op == LIR_STORE)
    access_memory(emitter, instruction);
  else if (op == LIR_PUSH || op == LIR_POP)
    dvt_arm_write_list(emitter, op == LIR_PUSH ? "push" : "pop", (lir_registers)operands->constant);
  else if (op == LIR_CALL || op == LIR_JUMP)
    dvt_emit_line(emitter, operands->kind == LIR_REGISTER ? "b%sx %o" : "b%s %y",
                  op == LIR_CALL ? "l" : "", operands);
  else if (op == LIR_RETURN || op == LIR_TRAP)
    dvt_emit_line(emitter, op == LIR_RETURN ? "bx lr" : "udf #0");
  else
    unary(emitter, instruction);
}

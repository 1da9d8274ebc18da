/* Alpha instructions for integers and for control. The listing serves only branch relaxation here,
   so no instruction says which of its registers it writes. */
#include "lowering/asm/targets/alpha/alpha.h"

alpha_operand dvt_alpha_scratch = {LIR_REGISTER, LIR_I64, ALPHA_AT, 0};
alpha_operand dvt_alpha_second_scratch = {LIR_REGISTER, LIR_I64, ALPHA_GP, 0};
alpha_operand dvt_alpha_zero = {LIR_REGISTER, LIR_I64, ALPHA_ZERO, 0};

/* The constant 0 is written as the register that holds it. An LIR_STACK names its base. */
void dvt_alpha_write_operand(struct lir_emitter *emitter, alpha_operand *value)
{
  const bool is_constant = value->kind == LIR_CONSTANT;
  const int number = emitter->machine->dwarf_numbers[is_constant ? ALPHA_ZERO : value->number];
  if (is_constant && value->constant)
    dvt_emit(emitter, "%l", value->constant);
  else if (value->kind == LIR_STACK)
    dvt_emit(emitter, "%l($%d)", value->constant, number);
  else
    dvt_emit(emitter, number < 32 ? "$%d" : "$f%d", number % 32);
}

static const char *size_of(alpha_operand *value)
{
  return value->type == LIR_I32 ? "l" : "q";
}

static void operate(struct lir_emitter *emitter, const char *name, alpha_operand *left,
                    alpha_operand *right, alpha_operand *to)
{
  dvt_listing_add(emitter, "%s %o, %o, %o", name, left, right, to);
}

static void operate_with(struct lir_emitter *emitter, const char *name, alpha_operand *left,
                         int64_t literal, alpha_operand *to)
{
  dvt_listing_add(emitter, "%s %o, %l, %o", name, left, literal, to);
}

static void move(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from)
{
  if (lir_same(*to, *from))
    return;
  if (from->kind != LIR_CONSTANT)
    dvt_listing_add(emitter, lir_is_float(to->type) ? "fmov %o, %o" : "mov %o, %o", from, to);
  else if (lir_is_float(to->type))
    dvt_listing_add(emitter, "fclr %o", to);
  else
    dvt_alpha_add(emitter, to, &dvt_alpha_zero, from->constant);
}

void dvt_alpha_extend(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                      unsigned width, bool is_signed)
{
  if (!is_signed)
    operate_with(emitter, "zapnot", from, (1 << width) - 1, to);
  else if (width == 4)
    dvt_listing_add(emitter, "sextl %o, %o", from, to);
  else {
    operate_with(emitter, "sll", from, 64 - 8 * width, to);
    operate_with(emitter, "sra", to, 64 - 8 * width, to);
  }
}

/* Restores the rule that an i32 in a register is sign-extended. */
static void extend_i32(struct lir_emitter *emitter, alpha_operand *value)
{
  if (value->type == LIR_I32)
    dvt_alpha_extend(emitter, value, value, 4, true);
}

static void add_constant(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                         int64_t constant)
{
  const int64_t magnitude = constant < 0 ? -constant : constant;
  if (to->type == LIR_I32 && alpha_is_literal(magnitude)) {
    operate_with(emitter, constant < 0 ? "subl" : "addl", from, magnitude, to);
    return;
  }
  dvt_alpha_add(emitter, to, from, constant);
  extend_i32(emitter, to);
}

static void bitwise(struct lir_emitter *emitter, enum lir_op op, alpha_operand *operands)
{
  static const char *const names[][2] = {{"and", "bic"}, {"bis", "ornot"}, {"xor", "eqv"}};
  const int64_t constant = operands[2].constant;
  if (operands[2].kind != LIR_CONSTANT || alpha_is_literal(constant))
    operate(emitter, names[op - LIR_AND][0], &operands[1], &operands[2], operands);
  else if (alpha_is_literal(~constant))
    operate_with(emitter, names[op - LIR_AND][1], &operands[1], ~constant, operands);
  else
    operate_with(emitter, "zapnot", &operands[1], dvt_alpha_whole_bytes(constant), operands);
}

static void shift(struct lir_emitter *emitter, enum lir_op op, alpha_operand *operands)
{
  static const char *const names[] = {"sll", "srl", "sra"};
  static const char *const scalings[] = {NULL, "addl", "s4addl", "s8addl"};
  alpha_operand *to = &operands[0], *from = &operands[1], *count = &operands[2];
  const bool is_narrow = to->type == LIR_I32, by_constant = count->kind == LIR_CONSTANT;
  const int64_t places = by_constant ? count->constant : 0;
  if (is_narrow && op == LIR_SHL && places >= 1 && places <= 3) {
    operate(emitter, scalings[places], from, places == 1 ? from : &dvt_alpha_zero, to);
    return;
  }
  if (is_narrow && !by_constant) {
    operate_with(emitter, "and", count, 31, &dvt_alpha_scratch);
    count = &dvt_alpha_scratch;
  }
  if (is_narrow && op == LIR_LSHR) {
    dvt_alpha_extend(emitter, to, from, 4, false);
    from = to;
  }
  operate(emitter, names[op - LIR_SHL], from, count, to);
  if (op == LIR_SHL || (op == LIR_LSHR && !places))
    extend_i32(emitter, to);
}

/* The C library's division functions take r24 and r25, answer in r27, and return by r23. */
static void divide(struct lir_emitter *emitter, enum lir_op op, alpha_operand *operands)
{
  alpha_operand dividend = lir_register(LIR_I64, ALPHA_R24);
  alpha_operand divisor = lir_register(LIR_I64, ALPHA_R25);
  alpha_operand result = lir_register(LIR_I64, ALPHA_PV);
  const bool is_in_the_way = lir_same(operands[2], dividend);
  if (is_in_the_way)
    move(emitter, &dvt_alpha_scratch, &operands[2]);
  move(emitter, &dividend, &operands[1]);
  move(emitter, &divisor, is_in_the_way ? &dvt_alpha_scratch : &operands[2]);
  dvt_alpha_find_got(emitter, &result);
  dvt_listing_add(emitter, "ldq $27, __%s%s%s($27) !literal", op >= LIR_SREM ? "rem" : "div",
                  size_of(operands), op == LIR_UDIV || op == LIR_UREM ? "u" : "");
  dvt_listing_add(emitter, "jsr $23, ($27), 0");
  move(emitter, operands, &result);
}

/* There is only an unsigned high product. In that, each negative factor has added the other factor
   to the high word, so those are subtracted again. */
static void signed_high_product(struct lir_emitter *emitter, alpha_operand *operands)
{
  alpha_operand *excess = &dvt_alpha_scratch, *more = &dvt_alpha_second_scratch;
  operate_with(emitter, "sra", &operands[1], 63, excess);
  operate(emitter, "and", excess, &operands[2], excess);
  if (operands[2].kind == LIR_REGISTER) {
    operate_with(emitter, "sra", &operands[2], 63, more);
    operate(emitter, "and", more, &operands[1], more);
    operate(emitter, "addq", excess, more, excess);
  }
  operate(emitter, "umulh", &operands[1], &operands[2], operands);
  operate(emitter, "subq", operands, excess, operands);
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, alpha_operand *operands)
{
  static const char *const names[] = {[LIR_ADD] = "add", [LIR_SUB] = "sub", [LIR_MUL] = "mul"};
  if (op == LIR_ADD && operands[2].kind == LIR_CONSTANT)
    add_constant(emitter, operands, &operands[1], operands[2].constant);
  else if (op <= LIR_MUL)
    dvt_listing_add(emitter, "%s%s %o, %o, %o", names[op], size_of(operands), &operands[1],
                    &operands[2], operands);
  else if (op <= LIR_UREM)
    divide(emitter, op, operands);
  else if (op <= LIR_XOR)
    bitwise(emitter, op, operands);
  else if (op <= LIR_ASHR)
    shift(emitter, op, operands);
  else if (op == LIR_SMUL_HIGH)
    signed_high_product(emitter, operands);
  else
    operate(emitter, "umulh", &operands[1], &operands[2], operands);
}

static void unary(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  alpha_operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  if (instruction->op == LIR_NEG)
    dvt_listing_add(emitter, "neg%s %o, %o", size_of(to), from, to);
  else if (instruction->op == LIR_NOT)
    dvt_listing_add(emitter, "not %o, %o", from, to);
  else if (instruction->op == LIR_TRUNCATE)
    dvt_alpha_extend(emitter, to, from, 4, true);
  else if (instruction->is_signed && instruction->width == 4 && from->type == LIR_I32)
    move(emitter, to, from);
  else
    dvt_alpha_extend(emitter, to, from, instruction->width, instruction->is_signed);
}

/* A comparison, reduced to what branches and conditional moves test: a register against zero. */
struct outcome {
  struct lir_operand value;
  enum lir_condition condition; /* up to LIR_SGT */
};

static const char *const tests[] = {"eq", "ne", "lt", "ge", "le", "gt"};

/* Leaves 1 or 0 in TO, unless the comparison is of floats. */
static struct outcome compare_into(struct lir_emitter *emitter, enum lir_condition condition,
                                   alpha_operand *pair, alpha_operand *to)
{
  static const char *const names[] = {"cmpeq", "cmplt", "cmple", "cmpult", "cmpule"};
  const enum lir_condition test = condition & 1 ? LIR_EQ : LIR_NE;
  if (condition >= LIR_FEQ) {
    dvt_alpha_compare_floats(emitter, condition & ~1U, pair);
    return (struct outcome){lir_register(LIR_F64, ALPHA_F30), test};
  }
  operate(emitter, names[condition / 2], &pair[0], &pair[1], to);
  return (struct outcome){*to, test};
}

static struct outcome compare(struct lir_emitter *emitter, enum lir_condition condition,
                              alpha_operand *pair)
{
  if (condition <= LIR_SGT && pair[1].kind == LIR_CONSTANT && pair[1].constant == 0)
    return (struct outcome){pair[0], condition};
  return compare_into(emitter, condition, pair, &dvt_alpha_scratch);
}

static void branch(struct lir_emitter *emitter, struct outcome outcome, alpha_operand *target)
{
  static const char *const names[][6] = {{"beq", "bne", "blt", "bge", "ble", "bgt"},
                                         {"fbeq", "fbne", "fblt", "fbge", "fble", "fbgt"}};
  const char *const *bank = names[lir_is_float(outcome.value.type)];
  dvt_listing_branch(emitter, (struct lir_branch){.name = bank[outcome.condition],
                                                  .opposite = bank[outcome.condition ^ 1],
                                                  .operands = {outcome.value},
                                                  .target = *target});
}

/* A conditional move can test only a register of its own class. Any other select is a branch. */
static void choose(struct lir_emitter *emitter, struct outcome outcome, alpha_operand *to,
                   alpha_operand *choices)
{
  const bool swaps = lir_same(*to, choices[0]), is_float = lir_is_float(to->type);
  if (lir_same(outcome.value, *to) && !lir_same(*to, choices[!swaps])) {
    move(emitter, &dvt_alpha_scratch, to);
    outcome.value = dvt_alpha_scratch;
  }
  move(emitter, to, &choices[!swaps]);
  outcome.condition ^= swaps;
  if (is_float == lir_is_float(outcome.value.type)) {
    dvt_listing_add(emitter, "%scmov%s %o, %o, %o", is_float ? "f" : "", tests[outcome.condition],
                    &outcome.value, &choices[swaps], to);
    return;
  }
  alpha_operand past = dvt_emit_new_label(emitter);
  outcome.condition ^= 1;
  branch(emitter, outcome, &past);
  move(emitter, to, &choices[swaps]);
  dvt_emit_label(emitter, &past);
}

static void set(struct lir_emitter *emitter, enum lir_condition condition, alpha_operand *operands)
{
  alpha_operand *to = &operands[0], *pair = &operands[1];
  const bool with_zero = pair[1].kind == LIR_CONSTANT && pair[1].constant == 0;
  if (condition >= LIR_FEQ)
    choose(emitter, compare(emitter, condition, pair), to,
           (alpha_operand[]){lir_constant(LIR_I32, 1), lir_constant(LIR_I32, 0)});
  else if (condition & 1 && (with_zero || (condition != LIR_NE && pair[1].kind == LIR_REGISTER)))
    compare_into(emitter, condition == LIR_NE ? LIR_ULT : dvt_lir_mirror(condition),
                 (alpha_operand[]){pair[1], pair[0]}, to);
  else if (compare_into(emitter, condition, pair, to).condition == LIR_EQ)
    operate_with(emitter, "xor", to, 1, to);
}

static void control(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  alpha_operand *operands = instruction->operands;
  const bool calls = instruction->op == LIR_CALL;
  if (instruction->op == LIR_TRAP)
    dvt_listing_add(emitter, "call_pal 0x81"); /* bugchk */
  else if (instruction->op == LIR_RETURN)
    dvt_listing_add(emitter, "ret $31, ($26), 1");
  else if (instruction->op == LIR_BRANCH)
    branch(emitter, compare(emitter, instruction->condition, operands), &operands[2]);
  else if (operands[0].kind == LIR_REGISTER)
    dvt_listing_add(emitter, calls ? "jsr $26, (%o), 0" : "jmp $31, (%o), 0", operands);
  else
    dvt_listing_branch(
        emitter,
        (struct lir_branch){.name = calls ? "bsr" : "br",
                            .operands = {lir_register(LIR_I64, calls ? ALPHA_RA : ALPHA_ZERO)},
                            .target = operands[0],
                            .links = calls});
}

void dvt_alpha_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  alpha_operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE)
    move(emitter, &operands[0], &operands[1]);
  else if (op > LIR_MOVE && op < LIR_SET &&
           (lir_is_float(operands[0].type) || lir_is_float(operands[1].type)))
    dvt_alpha_compute_float(emitter, instruction);
  else if (op >= LIR_ADD && op <= LIR_UMUL_HIGH)
    arithmetic(emitter, op, operands);
  else if (op >= LIR_NEG && op <= LIR_TRUNCATE)
    unary(emitter, instruction);
  else if (op == LIR_SET)
    set(emitter, instruction->condition, operands);
  else if (op == LIR_SELECT)
    choose(emitter, compare(emitter, instruction->condition, operands + 1), operands, operands + 3);
  else if (op == LIR_ADDRESS || op == LIR_LOAD || op == LIR_STORE)
    dvt_alpha_access(emitter, instruction);
  else if (op == LIR_GOT)
    dvt_alpha_find_got(emitter, operands);
  else if (op == LIR_CALL || (op >= LIR_JUMP && op <= LIR_TRAP))
    control(emitter, instruction);
  else
    dvt_emit_unknown(emitter, instruction);
}

/* A branch reaches 4 MiB. Further than that, the target is computed from the program counter. */
static void relax(struct lir_emitter *emitter, const struct lir_branch *branch, const char *target,
                  bool link_is_saved)
{
  (void)link_is_saved;
  alpha_operand here = dvt_emit_new_label(emitter), past = dvt_emit_new_label(emitter);
  if (branch->opposite)
    dvt_listing_skip(emitter, branch, &past);
  dvt_emit_line(emitter, "br $28, %y", &here);
  dvt_emit_label(emitter, &here);
  dvt_emit_line(emitter, "ldah $28, ((((%s-%y+0x80008000)>>16)&0xffff)-0x8000)($28)", target,
                &here);
  dvt_emit_line(emitter, "lda $28, (((%s-%y+0x8000)&0xffff)-0x8000)($28)", target, &here);
  dvt_emit_line(emitter, branch->links ? "jsr $26, ($28), 0" : "jmp $31, ($28), 0");
  dvt_emit_label(emitter, &past);
}

const struct lir_reach dvt_alpha_reach = {1 << 20, 5, relax};

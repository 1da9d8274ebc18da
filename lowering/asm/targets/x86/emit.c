/* x86 instructions, in AT&T syntax. Floats are in SSE2 registers. */
#include "lowering/asm/emit/emitter.h"
#include "lowering/asm/targets/x86/x86.h"
#include "lowering/convention/convention.h"

/* The sizes of integer that no lir_type has, for an operand that is about to be written. */
enum { BYTE = LIR_F64 + 1, HALF };

typedef const struct lir_operand operand;

static struct lir_operand sized(struct lir_operand value, unsigned bytes)
{
  value.type = bytes == 1 ? BYTE : bytes == 2 ? HALF : bytes == 4 ? LIR_I32 : LIR_I64;
  return value;
}

static const char *suffix(struct lir_operand value)
{
  static const char *const suffixes[] = {"l", "q", "ss", "sd", "b", "w"};
  return suffixes[value.type];
}

static void write_register(struct lir_emitter *emitter, operand *reg)
{
  static const char *const stems[] = {
      "a", "c", "d", "si", "di", [X86_BX] = "b", "bp", [X86_SP] = "sp"};
  const int number = (int)reg->number;
  const char *stem = number <= X86_SP ? stems[number] : NULL;
  const char *x = stem && !stem[1] ? "x" : "";
  if (number > X86_SP || reg->type == LIR_I64)
    dvt_emit(emitter, "%%%r", number);
  else if (!stem)
    dvt_emit(emitter, "%%%r%s", number, reg->type == LIR_I32 ? "d" : suffix(*reg));
  else if (reg->type == BYTE)
    dvt_emit(emitter, "%%%sl", stem);
  else
    dvt_emit(emitter, reg->type == HALF ? "%%%s%s" : "%%e%s%s", stem, x);
}

void dvt_x86_write_operand(struct lir_emitter *emitter, operand *value)
{
  if (value->kind == LIR_REGISTER)
    write_register(emitter, value);
  else if (value->kind == LIR_STACK)
    dvt_emit(emitter, value->constant ? "%l(%%%r)" : "%_(%%%r)", value->constant, X86_SP);
  else if (value->type == BYTE || value->type == HALF)
    dvt_emit(emitter, "$%d",
             value->type == BYTE ? (int8_t)value->constant : (int16_t)value->constant);
  else
    dvt_emit(emitter, "$%l", value->constant);
}

void dvt_x86_write_address(struct lir_emitter *emitter, operand *base)
{
  operand *index = base + 1;
  if (base->kind == LIR_SYMBOL) {
    const bool is_local = lir_symbol_of(emitter->unit, *base)->is_local;
    if (index->kind == LIR_NONE)
      dvt_emit(emitter, is_local ? "%y(%%rip)" : "%y@GOTPCREL(%%rip)", base);
    else
      dvt_emit(emitter, is_local ? "%y@GOTOFF(%%%r)" : "%y@GOT(%%%r)", base, index->number);
    return;
  }
  dvt_emit(emitter, base->constant ? "%l(%%%r" : "%_(%%%r", base->constant, base->number);
  if (index->kind != LIR_NONE)
    dvt_emit(emitter, index->constant ? ",%%%r,%d" : ",%%%r", index->number, 1 << index->constant);
  dvt_emit(emitter, ")");
}

/* NAME FROM, TO; with TO's size. */
static void binary(struct lir_emitter *emitter, const char *name, operand from, operand to)
{
  dvt_emit_line(emitter, "%s%s %o, %o", name, suffix(to), &from, &to);
}

/* Leaves the flags alone. */
static void move(struct lir_emitter *emitter, operand from, operand to)
{
  if (lir_same(from, to))
    return;
  if (lir_is_float(to.type) && from.kind == LIR_REGISTER && to.kind == LIR_REGISTER)
    dvt_emit_line(emitter, "movaps %o, %o", &from, &to);
  else
    binary(emitter, "mov", lir_as(to.type, from), to);
}

static void load_constant(struct lir_emitter *emitter, operand constant, operand to)
{
  if (lir_is_float(to.type))
    dvt_emit_line(emitter, "xorps %o, %o", &to, &to);
  else if (constant.constant == 0)
    binary(emitter, "xor", sized(to, 4), sized(to, 4));
  else if (constant.constant == (uint32_t)constant.constant)
    binary(emitter, "mov", constant, sized(to, 4));
  else
    binary(emitter, constant.constant == (int32_t)constant.constant ? "mov" : "movabs", constant,
           to);
}

static void two_addresses(struct lir_emitter *emitter, const char *name, operand *operands)
{
  const bool swaps = lir_same(operands[0], operands[2]) && !lir_same(operands[0], operands[1]);
  move(emitter, operands[1 + swaps], operands[0]);
  if (operands[2].kind == LIR_MEMORY)
    dvt_emit_line(emitter, "%s%s %a, %o", name, suffix(operands[0]), &operands[3], &operands[0]);
  else
    binary(emitter, name, operands[2 - swaps], operands[0]);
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
    dvt_emit_line(emitter, "lea%s %a, %o", suffix(operands[0]), address, &operands[0]);
  } else if (constant < 0 && constant > INT32_MIN && constant != -128)
    two_addresses(emitter, "sub",
                  (operand[]){operands[0], operands[1], lir_constant(operands[2].type, -constant)});
  else
    two_addresses(emitter, "add", operands);
}

static void shift(struct lir_emitter *emitter, const char *name, operand *operands)
{
  operand count = operands[2].kind == LIR_CONSTANT ? operands[2] : lir_register(LIR_I32, X86_CX);
  move(emitter, operands[2], count);
  move(emitter, operands[1], operands[0]);
  binary(emitter, name, sized(count, 1), operands[0]);
}

static void double_width(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  const enum lir_type type = operands[0].type;
  const bool multiplies = op == LIR_SMUL_HIGH || op == LIR_UMUL_HIGH;
  const bool is_signed = op == LIR_SDIV || op == LIR_SREM || op == LIR_SMUL_HIGH;
  move(emitter, operands[1], lir_register(type, X86_AX));
  if (!multiplies)
    dvt_emit_line(emitter, !is_signed ? "xorl %%edx, %%edx" : type == LIR_I64 ? "cqto" : "cltd");
  dvt_emit_line(emitter, "%s%s%s %o", is_signed ? "i" : "", multiplies ? "mul" : "div",
                suffix(operands[0]), &operands[2]);
  move(emitter, lir_register(type, op == LIR_SDIV || op == LIR_UDIV ? X86_AX : X86_DX),
       operands[0]);
}

static void arithmetic(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  static const char *const names[] = {
      [LIR_SUB] = "sub",     [LIR_MUL] = "mul",     [LIR_SDIV] = "div",     [LIR_AND] = "and",
      [LIR_OR] = "or",       [LIR_XOR] = "xor",     [LIR_SHL] = "shl",      [LIR_LSHR] = "shr",
      [LIR_ASHR] = "sar",    [LIR_ADD_LOW] = "add", [LIR_ADD_HIGH] = "adc", [LIR_SUB_LOW] = "sub",
      [LIR_SUB_HIGH] = "sbb"};
  const bool is_integer = !lir_is_float(operands[0].type);
  if (op == LIR_ADD)
    add(emitter, operands);
  else if (op == LIR_MUL && operands[2].kind == LIR_CONSTANT)
    dvt_emit_line(emitter, "imul%s %o, %o, %o", suffix(operands[0]), &operands[2], &operands[1],
                  &operands[0]);
  else if (op == LIR_MUL && is_integer)
    two_addresses(emitter, "imul", operands);
  else if (op >= LIR_SHL && op <= LIR_ASHR)
    shift(emitter, names[op], operands);
  else if (!names[op] || (op == LIR_SDIV && is_integer))
    double_width(emitter, op, operands);
  else
    two_addresses(emitter, names[op], operands);
}

static void negate(struct lir_emitter *emitter, enum lir_op op, operand *to, operand *from)
{
  if (!lir_is_float(to->type)) {
    move(emitter, *from, *to);
    dvt_emit_line(emitter, "%s%s %o", op == LIR_NEG ? "neg" : "not", suffix(*to), to);
    return;
  }
  dvt_emit_line(emitter, "pcmpeqd %o, %o", to, to);
  dvt_emit_line(emitter, to->type == LIR_F32 ? "pslld $31, %o" : "psllq $63, %o", to);
  dvt_emit_line(emitter, "xorps %o, %o", from, to);
}

/* Writes the mnemonic that loads or extends into *TO, which it may narrow: writing 32 bits of a
   register clears the rest. */
static void begin_extension(struct lir_emitter *emitter, const struct lir_instruction *instruction,
                            struct lir_operand *to)
{
  *to = instruction->operands[0];
  if (!lir_is_float(to->type) && !instruction->is_signed && instruction->width < 8)
    to->type = LIR_I32;
  if (instruction->width == lir_size(to->type))
    dvt_emit(emitter, "\tmov%s\t", suffix(*to));
  else
    dvt_emit(emitter, "\tmov%s%s%s\t", instruction->is_signed ? "s" : "z",
             suffix(sized(*to, instruction->width)), suffix(*to));
}

static void convert(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  if (instruction->op == LIR_EXTEND) {
    struct lir_operand written;
    operand narrow = sized(*from, instruction->width);
    begin_extension(emitter, instruction, &written);
    dvt_emit(emitter, "%o, %o\n", &narrow, &written);
  } else if (instruction->op == LIR_FLOAT_TO_INT)
    dvt_emit_line(emitter, "cvtt%s2si %o, %o", suffix(*from), from, to);
  else if (instruction->op == LIR_BITCAST && from->kind == LIR_STACK)
    move(emitter, *from, *to);
  else if (instruction->op == LIR_BITCAST)
    dvt_emit_line(emitter, lir_size(to->type) == 4 ? "movd %o, %o" : "movq %o, %o", from, to);
  else {
    /* These keep the rest of the register, and so would wait for whatever wrote it last. */
    if (!lir_same(*to, *from))
      dvt_emit_line(emitter, "xorps %o, %o", to, to);
    if (instruction->op == LIR_INT_TO_FLOAT)
      dvt_emit_line(emitter, "cvtsi2%s%s %o, %o", suffix(*to), suffix(*from), from, to);
    else
      dvt_emit_line(emitter, "cvt%s2%s %o, %o", suffix(*from), suffix(*to), from, to);
  }
}

/* A float comparison is made backwards, so that a NaN, which sets the carry, reads as false. */
static const char *const conditions[] = {"e", "ne", "l",  "ge", "le", "g", "b",  "ae", "be",
                                         "a", "e",  "ne", "e",  "ne", "a", "be", "ae", "b"};

static bool has_set_zero_flag(const struct lir_instruction *previous, operand value)
{
  if (!previous || !previous->def_count || !lir_same(previous->operands[0], value) ||
      previous->operands[0].type != value.type)
    return false;
  const enum lir_op op = previous->op;
  return op == LIR_SUB || (op >= LIR_AND && op <= LIR_XOR) ||
         (op == LIR_ADD && !adds_by_lea(previous->operands));
}

static void compare(struct lir_emitter *emitter, enum lir_condition condition, operand *pair)
{
  const bool with_zero = pair[1].kind == LIR_CONSTANT && pair[1].constant == 0;
  if (condition >= LIR_FEQ)
    binary(emitter, "ucomi", pair[0], pair[1]);
  else if (condition >= LIR_TEST_ZERO)
    binary(emitter, "test", pair[1], pair[0]);
  else if (with_zero && condition <= LIR_NE && has_set_zero_flag(emitter->previous, pair[0]))
    return;
  else if (with_zero && pair[0].kind == LIR_REGISTER)
    binary(emitter, "test", pair[0], pair[0]);
  else
    binary(emitter, "cmp", pair[1], pair[0]);
}

/* After a float comparison, the parity flag means that the two were unordered. */
static void jump_if(struct lir_emitter *emitter, enum lir_condition condition, operand *target)
{
  operand past = condition == LIR_FEQ ? dvt_emit_new_label(emitter) : *target;
  if (condition == LIR_FEQ || condition == LIR_FNE)
    dvt_emit_line(emitter, "jp %y", &past);
  dvt_emit_line(emitter, "j%s %y", conditions[condition], target);
  if (condition == LIR_FEQ)
    dvt_emit(emitter, "%y:\n", &past);
}

static void set(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand low = sized(operands[0], 1);
  compare(emitter, condition, operands + 1);
  dvt_emit_line(emitter, "set%s %o", conditions[condition], &low);
  if (condition == LIR_FEQ || condition == LIR_FNE) {
    operand ordered = dvt_emit_new_label(emitter);
    dvt_emit_line(emitter, "jnp %y", &ordered);
    dvt_emit_line(emitter, "movb $%d, %o", condition == LIR_FNE, &low);
    dvt_emit(emitter, "%y:\n", &ordered);
  }
  dvt_emit_line(emitter, "movzbl %o, %o", &low, &operands[0]);
}

static void choose(struct lir_emitter *emitter, enum lir_condition condition, operand *operands)
{
  operand *to = &operands[0];
  const bool swaps = lir_same(*to, operands[3]);
  operand *taken = &operands[3 + swaps];
  compare(emitter, condition, operands + 1);
  move(emitter, operands[4 - swaps], *to);
  condition ^= swaps;
  if (!lir_is_float(to->type) && condition != LIR_FEQ && condition != LIR_FNE) {
    dvt_emit_line(emitter, "cmov%s %o, %o", conditions[condition], taken, to);
    return;
  }
  operand past = dvt_emit_new_label(emitter);
  jump_if(emitter, condition ^ 1, &past);
  move(emitter, *taken, *to);
  dvt_emit(emitter, "%y:\n", &past);
}

static void go_to(struct lir_emitter *emitter, const char *name,
                  const struct lir_instruction *instruction)
{
  operand *target = &instruction->operands[0];
  if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, "%s *%o", name, target);
  else if (target->kind == LIR_LABEL || lir_symbol_of(emitter->unit, *target)->is_local)
    dvt_emit_line(emitter, "%s %y", name, target);
  else if (instruction->transfer->convention->c_symbols)
    dvt_emit_line(emitter, "%s %y@PLT", name, target);
  else
    dvt_emit_line(emitter, "%s *%y@GOTPCREL(%%rip)", name, target);
}

/* Processors know that a call to the next instruction will not return. */
static void find_got(struct lir_emitter *emitter, operand *to)
{
  operand here = dvt_emit_new_label(emitter);
  dvt_emit(emitter, "\tcall\t%y\n%y:\n\t.cfi_adjust_cfa_offset 4\n", &here, &here);
  dvt_emit(emitter, "\tpopl\t%o\n\t.cfi_adjust_cfa_offset -4\n", to);
  dvt_emit_line(emitter, "addl $_GLOBAL_OFFSET_TABLE_+(.-%y), %o", &here, to);
}

/* The x87 stack, where i686's C returns a float, is reached through memory. */
static void cross_x87(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  operand slot = lir_as(operands[0].type, operands[2]);
  const char *size = slot.type == LIR_F32 ? "s" : "l";
  if (op == LIR_WRITE_SPECIAL)
    move(emitter, operands[0], slot);
  dvt_emit_line(emitter, op == LIR_WRITE_SPECIAL ? "fld%s %o" : "fstp%s %o", size, &slot);
  if (op == LIR_READ_SPECIAL)
    move(emitter, slot, operands[0]);
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *address = &instruction->operands[1];
  struct lir_operand value = instruction->operands[0];
  if (instruction->op == LIR_LOAD) {
    begin_extension(emitter, instruction, &value);
    dvt_emit(emitter, "%a, %o\n", address, &value);
  } else if (instruction->op == LIR_STORE) {
    value = lir_is_float(value.type) ? value : sized(value, instruction->width);
    dvt_emit_line(emitter, "mov%s %o, %a", suffix(value), &value, address);
  } else {
    const bool is_in_got =
        address->kind == LIR_SYMBOL && !lir_symbol_of(emitter->unit, *address)->is_local;
    dvt_emit_line(emitter, "%s%s %a, %o", is_in_got ? "mov" : "lea", suffix(value), address,
                  &value);
  }
}

static void control(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  switch (instruction->op) {
  case LIR_CALL:
    /* An unwinder looks up a return address less one. A harmless prefix gives that byte a row
       that the instruction's first byte does not have. */
    if (instruction->names_new_sp) {
      dvt_emit_line(emitter, ".byte 0x2e");
      dvt_emit_row_after_call(emitter, instruction);
    }
    go_to(emitter, "call", instruction);
    break;
  case LIR_PUSH:
  case LIR_POP:
    dvt_emit_line(emitter, instruction->op == LIR_PUSH ? "push%s %o" : "pop%s %o",
                  suffix(operands[0]), operands);
    break;
  case LIR_EXCHANGE:
    binary(emitter, "xchg", operands[1], operands[0]);
    break;
  case LIR_JUMP:
    go_to(emitter, "jmp", instruction);
    break;
  case LIR_BRANCH:
    compare(emitter, instruction->condition, operands);
    jump_if(emitter, instruction->condition, &operands[2]);
    break;
  case LIR_RETURN:
    dvt_emit_line(emitter, operands[0].constant ? "ret %o" : "ret", operands);
    break;
  default:
    dvt_emit_line(emitter, "ud2");
  }
}

void dvt_x86_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  if (op == LIR_MOVE)
    (operands[1].kind == LIR_CONSTANT ? load_constant : move)(emitter, operands[1], operands[0]);
  else if (op <= LIR_SUB_HIGH)
    arithmetic(emitter, op, operands);
  else if (op <= LIR_NOT)
    negate(emitter, op, &operands[0], &operands[1]);
  else if (op <= LIR_BITCAST)
    convert(emitter, instruction);
  else if (op == LIR_SET || op == LIR_SELECT)
    (op == LIR_SET ? set : choose)(emitter, instruction->condition, operands);
  else if (op == LIR_ADDRESS || op == LIR_LOAD || op == LIR_STORE)
    access_memory(emitter, instruction);
  else if (op == LIR_GOT)
    find_got(emitter, operands);
  else if (op == LIR_READ_SPECIAL || op == LIR_WRITE_SPECIAL)
    cross_x87(emitter, op, operands);
  else
    control(emitter, instruction);
}

/* Writes each low instruction as x86 instructions. Moves, conversions, memory and control are here.
   Floats are in SSE2 registers. */
#include "lowering/asm/targets/x86/emit.h"

#include "lowering/asm/emit/protection.h"
#include "lowering/convention/convention.h"

static void load_constant(struct lir_emitter *emitter, operand constant, operand to)
{
  if (lir_is_float(to.type))
    dvt_emit_line(emitter, "xorps %o, %o", &to, &to);
  else if (constant.constant == 0)
    dvt_x86_binary(emitter, "xor", x86_sized(to, 4), x86_sized(to, 4));
  else if (constant.constant == (uint32_t)constant.constant)
    dvt_x86_binary(emitter, "mov", constant, x86_sized(to, 4));
  else
    dvt_x86_binary(emitter, constant.constant == (int32_t)constant.constant ? "mov" : "movabs",
                   constant, to);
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
    dvt_emit(emitter, "\tmov%s\t", x86_suffix(*to));
  else
    dvt_emit(emitter, "\tmov%s%s%s\t", instruction->is_signed ? "s" : "z",
             x86_suffix(x86_sized(*to, instruction->width)), x86_suffix(*to));
}

static void convert(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  if (instruction->op == LIR_EXTEND) {
    struct lir_operand written;
    operand narrow = x86_sized(*from, instruction->width);
    begin_extension(emitter, instruction, &written);
    dvt_emit(emitter, "%o, %o\n", &narrow, &written);
  } else if (instruction->op == LIR_FLOAT_TO_INT)
    dvt_emit_line(emitter, "cvtt%s2si %o, %o", x86_suffix(*from), from, to);
  else if (instruction->op == LIR_BITCAST && from->kind == LIR_STACK)
    dvt_x86_move(emitter, *from, *to);
  else if (instruction->op == LIR_BITCAST)
    dvt_emit_line(emitter, lir_size(to->type) == 4 ? "movd %o, %o" : "movq %o, %o", from, to);
  else {
    /* These keep the rest of the register, and so would wait for whatever wrote it last. */
    if (!lir_same(*to, *from))
      dvt_emit_line(emitter, "xorps %o, %o", to, to);
    if (instruction->op == LIR_INT_TO_FLOAT)
      dvt_emit_line(emitter, "cvtsi2%s%s %o, %o", x86_suffix(*to), x86_suffix(*from), from, to);
    else
      dvt_emit_line(emitter, "cvt%s2%s %o, %o", x86_suffix(*from), x86_suffix(*to), from, to);
  }
}

static void go_to(struct lir_emitter *emitter, const char *name,
                  const struct lir_instruction *instruction)
{
  operand *target = &instruction->operands[0];
  if (instruction->is_dispatch && emitter->unit->settings->protect_branches)
    dvt_emit_line(emitter, "notrack %s *%o", name, target);
  else if (target->kind == LIR_REGISTER)
    dvt_emit_line(emitter, "%s *%o", name, target);
  else if (target->kind == LIR_MEMORY)
    dvt_emit_line(emitter, "%s *%a", name, target + 1);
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
  dvt_emit_line(emitter, "call %y", &here);
  dvt_emit_label(emitter, &here);
  dvt_emit_row_after_push(emitter, 4);
  dvt_emit_line(emitter, "popl %o", to);
  dvt_emit_row_after_push(emitter, -4);
  dvt_emit_line(emitter, "addl $_GLOBAL_OFFSET_TABLE_+(.-%y), %o", &here, to);
}

/* The x87 stack, where i686's C returns a float, is reached through memory. */
static void cross_x87(struct lir_emitter *emitter, enum lir_op op, operand *operands)
{
  operand slot = lir_as(operands[0].type, operands[2]);
  const char *size = slot.type == LIR_F32 ? "s" : "l";
  if (op == LIR_WRITE_SPECIAL)
    dvt_x86_move(emitter, operands[0], slot);
  dvt_emit_line(emitter, op == LIR_WRITE_SPECIAL ? "fld%s %o" : "fstp%s %o", size, &slot);
  if (op == LIR_READ_SPECIAL)
    dvt_x86_move(emitter, slot, operands[0]);
}

static void access_memory(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *address = &instruction->operands[1];
  struct lir_operand value = instruction->operands[0];
  if (instruction->op == LIR_LOAD) {
    begin_extension(emitter, instruction, &value);
    dvt_emit(emitter, "%a, %o\n", address, &value);
  } else if (instruction->op == LIR_STORE) {
    value = lir_is_float(value.type) ? value : x86_sized(value, instruction->width);
    dvt_emit_line(emitter, "mov%s %o, %a", x86_suffix(value), &value, address);
  } else {
    const bool is_in_got =
        address->kind == LIR_SYMBOL && !lir_symbol_of(emitter->unit, *address)->is_local;
    dvt_emit_line(emitter, "%s%s %a, %o", is_in_got ? "mov" : "lea", x86_suffix(value), address,
                  &value);
  }
}

static void spread(struct lir_emitter *emitter, operand *word, operand *vector)
{
  if (word->kind == LIR_CONSTANT)
    dvt_emit_line(emitter, "xorps %o, %o", vector, vector);
  else {
    dvt_emit_line(emitter, "movd %o, %o", (operand[]){x86_sized(*word, 4)}, vector);
    dvt_emit_line(emitter, "pshufd $0, %o, %o", vector, vector);
  }
}

/* The last move overlaps the one before it, unless the size is a whole number of vectors. */
static void move_vectors(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands, *vector = &operands[0];
  const int last = instruction->width - LIR_VECTOR_SIZE;
  if (instruction->op == LIR_VECTOR_FILL)
    spread(emitter, &operands[3], vector);
  for (int done = 0; done < instruction->width; done += LIR_VECTOR_SIZE) {
    const int offset = done < last ? done : last;
    if (instruction->op == LIR_VECTOR_COPY)
      dvt_emit_line(emitter, "movups %a, %o",
                    (operand[]){lir_offset(operands[3], offset), operands[4]}, vector);
    dvt_emit_line(emitter, "movups %o, %a", vector,
                  (operand[]){lir_offset(operands[1], offset), operands[2]});
  }
}

static void call(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  /* An unwinder looks up a return address less one. A harmless prefix gives that byte a row that
     the instruction's first byte does not have. */
  if (instruction->names_new_sp) {
    dvt_emit_line(emitter, ".byte 0x2e");
    dvt_emit_row_after_call(emitter, instruction);
  }
  go_to(emitter, "call", instruction);
}

static void write_landing_pad(struct lir_emitter *emitter, enum lir_landing landing)
{
  (void)landing;
  dvt_emit_line(emitter, emitter->machine->word == 8 ? "endbr64" : "endbr32");
}

/* Intel's CET. The property is GNU_PROPERTY_X86_FEATURE_1_AND. */
const struct lir_protection dvt_x86_protection = {
    .property = 0xc0000002, .write_landing_pad = write_landing_pad, .dispatches_untracked = true};

void dvt_x86_emit(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const enum lir_op op = instruction->op;
  switch (op) {
  case LIR_MOVE:
    if (operands[1].kind == LIR_CONSTANT)
      load_constant(emitter, operands[1], operands[0]);
    else
      dvt_x86_move(emitter, operands[1], operands[0]);
    break;
  case LIR_EXTEND:
  case LIR_INT_TO_FLOAT:
  case LIR_FLOAT_TO_INT:
  case LIR_FLOAT_TO_FLOAT:
  case LIR_BITCAST:
    convert(emitter, instruction);
    break;
  case LIR_SET:
  case LIR_SELECT:
  case LIR_BRANCH:
    dvt_x86_emit_conditional(emitter, instruction);
    break;
  case LIR_ADDRESS:
  case LIR_LOAD:
  case LIR_STORE:
    access_memory(emitter, instruction);
    break;
  case LIR_VECTOR_COPY:
  case LIR_VECTOR_FILL:
    move_vectors(emitter, instruction);
    break;
  case LIR_GOT:
    find_got(emitter, operands);
    break;
  case LIR_READ_SPECIAL:
  case LIR_WRITE_SPECIAL:
    cross_x87(emitter, op, operands);
    break;
  case LIR_CALL:
    call(emitter, instruction);
    break;
  case LIR_PUSH:
  case LIR_POP:
    dvt_emit_line(emitter, op == LIR_PUSH ? "push%s %o" : "pop%s %o", x86_suffix(operands[0]),
                  operands);
    break;
  case LIR_EXCHANGE:
    dvt_x86_binary(emitter, "xchg", operands[1], operands[0]);
    break;
  case LIR_JUMP:
    go_to(emitter, "jmp", instruction);
    break;
  case LIR_RETURN:
    dvt_emit_line(emitter, operands[0].constant ? "ret %o" : "ret", operands);
    break;
  case LIR_TRAP:
    dvt_emit_line(emitter, "ud2");
    break;
  default:
    if ((op < LIR_ADD || op >= LIR_SET) && op != LIR_UPDATE)
      dvt_emit_unknown(emitter, instruction);
    dvt_x86_emit_arithmetic(emitter, instruction);
  }
}

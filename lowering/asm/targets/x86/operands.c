/* How x86's registers, constants and addresses are spelt, and the two commonest instructions. */
#include "lowering/asm/targets/x86/emit.h"

static void write_register(struct lir_emitter *emitter, operand *reg)
{
  /* clang-format off */
#define NAMES(whole, word, half, byte) \
  {[LIR_I64] = "%" whole, [LIR_I32] = "%" word, [X86_HALF] = "%" half, [X86_BYTE] = "%" byte}
#define LETTERED(x) NAMES("r" x "x", "e" x "x", x "x", x "l")
#define POINTER(x) NAMES("r" x, "e" x, x, x "l")
#define NUMBERED(x) NAMES(x, x "d", x "w", x "b")
  static const char *const names[][X86_HALF + 1] = {
    LETTERED("a"), LETTERED("c"), LETTERED("d"), POINTER("si"), POINTER("di"), NUMBERED("r8"),
    NUMBERED("r9"), NUMBERED("r10"), NUMBERED("r11"), LETTERED("b"), POINTER("bp"), NUMBERED("r12"),
    NUMBERED("r13"), NUMBERED("r14"), NUMBERED("r15"), POINTER("sp")};
  /* clang-format on */
  if (reg->number > X86_SP)
    dvt_emit(emitter, "%%%r", (int)reg->number);
  else
    dvt_emit_text(emitter, names[reg->number][reg->type]);
}

void dvt_x86_write_operand(struct lir_emitter *emitter, operand *value)
{
  if (value->kind == LIR_REGISTER)
    write_register(emitter, value);
  else if (value->kind == LIR_STACK)
    dvt_x86_write_address(
        emitter, (operand[]){{LIR_REGISTER, LIR_I64, X86_SP, value->constant}, lir_none()});
  else if (value->type == X86_BYTE || value->type == X86_HALF)
    dvt_emit(emitter, "$%d",
             value->type == X86_BYTE ? (int8_t)value->constant : (int16_t)value->constant);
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
  static const char *const ends[] = {")", ",2)", ",4)", ",8)"};
  if (base->constant)
    dvt_text_add_int(emitter->out, base->constant);
  dvt_emit_text(emitter, "(%");
  dvt_emit_text(emitter, emitter->machine->register_names[base->number]);
  if (index->kind != LIR_NONE) {
    dvt_emit_text(emitter, ",%");
    dvt_emit_text(emitter, emitter->machine->register_names[index->number]);
  }
  dvt_emit_text(emitter, ends[index->constant]);
}

void dvt_x86_binary(struct lir_emitter *emitter, const char *name, operand from, operand to)
{
  dvt_emit_line(emitter, "%s%s %o, %o", name, x86_suffix(to), &from, &to);
}

void dvt_x86_move(struct lir_emitter *emitter, operand from, operand to)
{
  if (lir_same(from, to))
    return;
  if (lir_is_float(to.type) && from.kind == LIR_REGISTER && to.kind == LIR_REGISTER)
    dvt_emit_line(emitter, "movaps %o, %o", &from, &to);
  else
    dvt_x86_binary(emitter, "mov", lir_as(to.type, from), to);
}

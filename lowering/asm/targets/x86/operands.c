/* How x86's registers, constants and addresses are spelt, and the two commonest instructions. */
#include "lowering/asm/targets/x86/emit.h"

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
    dvt_emit(emitter, "%%%r%s", number, reg->type == LIR_I32 ? "d" : x86_suffix(*reg));
  else if (reg->type == X86_BYTE)
    dvt_emit(emitter, "%%%sl", stem);
  else
    dvt_emit(emitter, reg->type == X86_HALF ? "%%%s%s" : "%%e%s%s", stem, x);
}

void dvt_x86_write_operand(struct lir_emitter *emitter, operand *value)
{
  if (value->kind == LIR_REGISTER)
    write_register(emitter, value);
  else if (value->kind == LIR_STACK)
    dvt_emit(emitter, value->constant ? "%l(%%%r)" : "%_(%%%r)", value->constant, X86_SP);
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
  dvt_emit(emitter, base->constant ? "%l(%%%r" : "%_(%%%r", base->constant, base->number);
  if (index->kind != LIR_NONE)
    dvt_emit(emitter, index->constant ? ",%%%r,%d" : ",%%%r", index->number, 1 << index->constant);
  dvt_emit(emitter, ")");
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

/* Alpha instructions for floats. The hardware traps on NaNs, infinities and denormals, and with /s
   the kernel then finishes the instruction. Traps are imprecise, so it needs a trapb after the
   instruction, and the operands unchanged. */
#include "lowering/asm/targets/alpha/alpha.h"

static const char *format_of(alpha_operand *value)
{
  return value->type == LIR_F32 ? "s" : "t";
}

static void await_traps(struct lir_emitter *emitter)
{
  dvt_listing_add(emitter, "trapb");
}

void dvt_alpha_compare_floats(struct lir_emitter *emitter, enum lir_condition condition,
                              alpha_operand *pair)
{
  static const char *const names[] = {"eq", "lt", "le"};
  dvt_listing_add(emitter, "cmpt%s/su %o, %o, $f30", names[(condition - LIR_FEQ) / 2], &pair[0],
                  &pair[1]);
  await_traps(emitter);
}

/* No instruction moves between integer and float registers, so the bits go through SLOT. */
static void convert(struct lir_emitter *emitter, enum lir_op op, alpha_operand *to,
                    alpha_operand *from, alpha_operand *slot)
{
  static const char *const letters[] = {
      [LIR_I32] = "l", [LIR_I64] = "q", [LIR_F32] = "s", [LIR_F64] = "t"};
  if (op == LIR_INT_TO_FLOAT) {
    dvt_listing_add(emitter, "stq %o, %o", from, slot);
    dvt_listing_add(emitter, "ldt $f30, %o", slot);
    dvt_listing_add(emitter, "cvtq%s $f30, %o", format_of(to), to);
    return;
  }
  if (op == LIR_FLOAT_TO_INT) {
    dvt_listing_add(emitter, "cvttq/svc %o, $f30", from);
    await_traps(emitter);
    dvt_listing_add(emitter, "stt $f30, %o", slot);
  } else
    dvt_listing_add(emitter, "st%s %o, %o", letters[from->type], from, slot);
  dvt_listing_add(emitter, "ld%s %o, %o", letters[to->type], to, slot);
}

void dvt_alpha_compute_float(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  static const char *const names[] = {
      [LIR_ADD] = "add", [LIR_SUB] = "sub", [LIR_MUL] = "mul", [LIR_SDIV] = "div"};
  alpha_operand *to = &instruction->operands[0], *from = &instruction->operands[1];
  const enum lir_op op = instruction->op;
  if (op >= LIR_ADD && op <= LIR_SDIV) {
    dvt_listing_add(emitter, "%s%s/su %o, %o, %o", names[op], format_of(to), from, from + 1, to);
    await_traps(emitter);
  } else if (op == LIR_FLOAT_TO_FLOAT) {
    dvt_listing_add(emitter, to->type == LIR_F32 ? "cvtts/su %o, %o" : "cvtst/s %o, %o", from, to);
    await_traps(emitter);
  } else if (op == LIR_NEG)
    dvt_listing_add(emitter, "fneg %o, %o", from, to);
  else if (op == LIR_FABS)
    dvt_listing_add(emitter, "fabs %o, %o", from, to);
  else if (op == LIR_COPYSIGN)
    dvt_listing_add(emitter, "cpys %o, %o, %o", from + 1, from, to);
  else if (op != LIR_INT_TO_FLOAT && op != LIR_FLOAT_TO_INT && op != LIR_BITCAST)
    dvt_emit_unknown(emitter, instruction);
  else {
    struct lir_operand slot = {LIR_STACK, LIR_I64, ALPHA_SP, instruction->operands[2].constant};
    if (!alpha_is_short(slot.constant)) {
      alpha_operand stack_pointer = lir_register(LIR_I64, ALPHA_SP);
      dvt_alpha_add(emitter, &dvt_alpha_scratch, &stack_pointer, slot.constant);
      slot = (struct lir_operand){LIR_STACK, LIR_I64, ALPHA_AT, 0};
    }
    convert(emitter, op, to, from, &slot);
  }
}

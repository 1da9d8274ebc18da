/* The floats that fit eight bits: a sign, an exponent from -3 to 4, and four bits of fraction. Some
   machines can move one of these to a register without a load. */
#ifndef DVT_LOWERING_ASM_EMIT_SMALL_FLOAT_H
#define DVT_LOWERING_ASM_EMIT_SMALL_FLOAT_H

#include "lowering/asm/emit/emitter.h"

static inline int lir_fraction_bits(struct lir_operand constant)
{
  return constant.type == LIR_F32 ? 23 : 52;
}

static inline int lir_exponent(struct lir_operand constant)
{
  const int bias = constant.type == LIR_F32 ? 127 : 1023;
  return (int)((uint64_t)constant.constant >> lir_fraction_bits(constant) & (2U * bias + 1)) - bias;
}

static inline bool lir_is_small_float(struct lir_operand constant)
{
  return lir_exponent(constant) >= -3 && lir_exponent(constant) <= 4 &&
         (uint64_t)constant.constant << (64 + 4 - lir_fraction_bits(constant)) == 0;
}

/* Writes one in decimal. It is a multiple of 1/128, which is exactly 78125e-7. */
static inline void lir_write_small_float(struct lir_emitter *emitter, struct lir_operand constant)
{
  const uint64_t bits = (uint64_t)constant.constant;
  const int sixteenths = 16 + (int)(bits >> (lir_fraction_bits(constant) - 4) & 15);
  const int scaled = (sixteenths << (lir_exponent(constant) + 3)) * 78125;
  dvt_emit(emitter, "%s%d.", bits >> (8 * lir_size(constant.type) - 1) & 1 ? "-" : "",
           scaled / 10000000);
  int rest = scaled % 10000000;
  do {
    dvt_emit(emitter, "%d", rest / 1000000);
    rest = rest % 1000000 * 10;
  } while (rest);
}

#endif

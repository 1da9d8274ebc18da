/* DWARF expressions, as bytes: for unwind tables, and for the locations of variables. */
#ifndef DVT_LOWERING_ASM_EMIT_EXPRESSION_H
#define DVT_LOWERING_ASM_EMIT_EXPRESSION_H

#include "lowering/asm/emit/emitter.h"

enum lir_dwarf_operation {
  DW_OP_deref = 0x06,
  DW_OP_consts = 0x11,
  DW_OP_dup = 0x12,
  DW_OP_over = 0x14,
  DW_OP_and = 0x1a,
  DW_OP_minus = 0x1c,
  DW_OP_mul = 0x1e,
  DW_OP_plus = 0x22,
  DW_OP_eq = 0x29,
  DW_OP_lit0 = 0x30,
  DW_OP_regx = 0x90,
  DW_OP_fbreg = 0x91,
  DW_OP_bregx = 0x92,
  DW_OP_piece = 0x93,
  DW_OP_call_frame_cfa = 0x9c
};

/* Its length fits one byte of LEB128. */
struct lir_expression {
  uint8_t bytes[127];
  uint8_t length;
};

static inline void lir_expression_add(struct lir_expression *expression, int byte)
{
  expression->bytes[expression->length++] = (uint8_t)byte;
}

/* In signed LEB128, which is also right for a positive VALUE that is read as unsigned. */
static inline void lir_expression_number(struct lir_expression *expression, int64_t value)
{
  for (; value >= 64 || value < -64; value = (value - (value & 127)) / 128)
    lir_expression_add(expression, (int)(value & 127) | 0x80);
  lir_expression_add(expression, (int)(value & 127));
}

/* An OPERATION that has one number after it. */
static inline void lir_expression_with(struct lir_expression *expression,
                                       enum lir_dwarf_operation operation, int64_t number)
{
  lir_expression_add(expression, operation);
  lir_expression_number(expression, number);
}

/* Pushes the contents of the register in COLUMN, plus OFFSET. */
static inline void lir_expression_register(struct lir_expression *expression, int column,
                                           int64_t offset)
{
  lir_expression_with(expression, DW_OP_bregx, column);
  lir_expression_number(expression, offset);
}

/* Ends a directive's line with the bytes, which commas separate. */
static inline void lir_expression_write(struct lir_emitter *emitter,
                                        const struct lir_expression *expression)
{
  for (unsigned i = 0; i < expression->length; i++)
    dvt_emit(emitter, i ? ", %d" : "%d", expression->bytes[i]);
  dvt_emit(emitter, "\n");
}

#endif

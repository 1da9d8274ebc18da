/* Writing assembly: the state of it, and the formatter that targets use. */
#ifndef DVT_LOWERING_ASM_EMIT_EMITTER_H
#define DVT_LOWERING_ASM_EMIT_EMITTER_H

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"
#include "support/names.h"

/* What the unwind table says at this point of the text. Offsets are from the vfp. */
struct lir_unwind_row {
  int64_t sp_to_cfa;
  lir_registers saved;
  struct lir_operand return_address; /* a register, or a slot of the vfp's */
  bool top_is_kept;
};

struct lir_emitter {
  struct dvt_text *out;
  struct lir_unit *unit;
  const struct dvt_machine *machine;
  const struct lir_function *function;
  /* A bound on the function's low instructions, by which a target can tell if branches reach. */
  uint64_t size;
  /* The instruction just written, if control can only have come through it; else NULL. */
  const struct lir_instruction *previous;
  struct lir_unwind_row row; /* for a target only to read */

  /* The rest is not for targets. */
  struct lir_instruction last;
  struct lir_operand last_operands[12];
  int64_t sp; /* from the vfp */
  struct dvt_text frame_table;
  const struct dvt_function *last_in_frame_table;
  struct dvt_names files; /* to their numbers */
  dvt_location line;      /* the last that was marked */
};

/* As printf, with these conversions:
     %s  a string           %d  an int                   %l  an int64_t
     %r  a register's name, from its number              %_  skips an int64_t
     %y  a label, or a symbol and its offset, from a pointer to the operand
     %o  a pointer to an operand, and %a one to an address's base, as the machine writes them */
void dvt_emit(struct lir_emitter *emitter, const char *format, ...);
/* The same, as an indented line of its own, with a tab for the first space. */
void dvt_emit_line(struct lir_emitter *emitter, const char *format, ...);
/* Adds a comment to the line just written. Any bytes in TEXT stay in the comment. */
void dvt_emit_remark(struct lir_emitter *emitter, const char *text);
/* BYTES in quotes, as the assembler reads a string. */
void dvt_emit_string(struct lir_emitter *emitter, const char *bytes, size_t length);
struct lir_operand dvt_emit_new_label(struct lir_emitter *emitter);

/* unwind.c. For a machine whose calls push or have delay slots: a call that names_new_sp must write
   this between its first byte and its last. */
void dvt_emit_row_after_call(struct lir_emitter *emitter, const struct lir_instruction *call);

#endif

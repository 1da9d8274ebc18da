/* The state of a unit's emission, and the formatter through which all assembly text is written. */
#ifndef DVT_LOWERING_ASM_EMIT_EMITTER_H
#define DVT_LOWERING_ASM_EMIT_EMITTER_H

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"
#include "lowering/quote.h"

/* What the unwind table says at this point of the text. Offsets are from the vfp. */
struct lir_unwind_row {
  int base; /* the register that the row counts from: the stack pointer, but in a probe loop */
  int64_t sp_to_cfa; /* from that */
  lir_registers saved;
  struct lir_operand return_address; /* a register, or a slot of the vfp's */
  bool top_is_kept;
  bool return_is_signed;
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
  struct {
    size_t start, end;
    size_t marks_end; /* past any line numbers and source comments that follow it */
  } last_text;
  const char *last_remark;
  bool has_fused; /* the target has taken back that text, for the instruction that it is writing */
  int64_t sp;     /* from the vfp */
  lir_registers reads, writes; /* the registers that %o, %w and %u have written out */
  struct lir_listing *listing; /* NULL unless the target has begun one */

  struct dvt_text frame_table;
  uint32_t last_in_frame_table; /* the index of a function, plus one */

  struct dvt_names files;   /* to their numbers in the line table */
  struct dvt_quoter quoter; /* for source comments */
  dvt_location line;        /* the last that was marked */
  struct lir_dwarf *dwarf;  /* NULL until a function has been described */
  bool in_prologue;         /* at -O0 -g: the parameters are not yet in their slots */

  bool *address_taken;       /* for each of the module's functions; NULL until it is needed */
  bool defeats_shadow_stack; /* some code leaves a frame other than by returning to its call */
};

/* As printf, with these conversions:
     %s  a string           %d  an int                   %l  an int64_t
     %r  a register's name, from its number              %_  skips an int64_t
     %y  a label, or a symbol and its offset, from a pointer to the operand
     %o  a pointer to an operand, and %a one to an address's base, as the machine writes them
     %w  as %o, for a register that the instruction writes; %u for one that it reads and writes.
         Only a listing's user tells these apart from %o. */
void dvt_emit(struct lir_emitter *emitter, const char *format, ...);
/* The same, as an indented line of its own, with a tab for the first space. */
void dvt_emit_line(struct lir_emitter *emitter, const char *format, ...);
void dvt_emit_line_from(struct lir_emitter *emitter, const char *format, va_list *arguments);
/* TEXT as it is. It is much faster than a format, which counts for the names of registers. */
void dvt_emit_text(struct lir_emitter *emitter, const char *text);
/* A line that holds a .cfi directive. FORMAT is what follows ".cfi_". */
void dvt_emit_cfi(struct lir_emitter *emitter, const char *format, ...);
/* Adds a comment to the line just written. Any bytes in TEXT stay in the comment. */
void dvt_emit_remark(struct lir_emitter *emitter, const char *text);
/* BYTES in quotes, as the assembler reads a string. */
void dvt_emit_string(struct lir_emitter *emitter, const char *bytes, size_t length);

struct lir_operand dvt_emit_new_label(struct lir_emitter *emitter);
/* Defines LABEL, an LIR_LABEL or an LIR_SYMBOL, at this point of the code. */
void dvt_emit_label(struct lir_emitter *emitter, const struct lir_operand *label);

/* Ends the compilation with an internal error: the target was given an instruction that it cannot
   write. */
_Noreturn void dvt_emit_unknown(struct lir_emitter *emitter,
                                const struct lir_instruction *instruction);

/* unwind.c. For a machine whose calls push or have delay slots: a call that names_new_sp must write
   this between its first byte and its last. */
void dvt_emit_row_after_call(struct lir_emitter *emitter, const struct lir_instruction *call);
/* For a sequence that pushes BYTES, and later pops them with a negative count. */
void dvt_emit_row_after_push(struct lir_emitter *emitter, int64_t bytes);

#endif

/* A listing: a record of each line of a unit's code, made as the line is written. It says what an
   instruction reads and writes, and where it branches to.

   It serves a target whose assembler neither relaxes branches nor fills delay slots. Both must wait
   until the unit is complete, because a call may name a function that is compiled later. Such a
   target writes every instruction with dvt_listing_add or dvt_listing_branch. */
#ifndef DVT_LOWERING_ASM_EMIT_LISTING_H
#define DVT_LOWERING_ASM_EMIT_LISTING_H

#include "lowering/asm/emit/emitter.h"

enum lir_line_kind {
  LIR_LINE_INSTRUCTION,
  LIR_LINE_LABEL,
  LIR_LINE_UNWIND,   /* a .cfi directive */
  LIR_LINE_LOCATION, /* a line number, or a source comment */
  LIR_LINE_OTHER,    /* any text that nobody recorded: directives, which may align the code */
  LIR_LINE_DELETED
};

/* A branch to a label or a symbol. It is written "NAME FIRST, SECOND, TARGET". */
struct lir_branch {
  const char *name;
  const char *opposite;           /* the name that negates its condition; NULL if it has none */
  struct lir_operand operands[2]; /* registers, or LIR_NONE */
  struct lir_operand target;
  bool links; /* it is a call */

  bool skips_one;       /* it goes to the instruction after the one at TARGET */
  const char *spelling; /* of TARGET; filled in by the listing */
};

struct lir_line {
  size_t start; /* in the unit's text. A branch has none until the listing is finished. */
  uint32_t length;
  uint8_t kind;           /* enum lir_line_kind */
  bool link_is_saved : 1; /* by the unwind table, before the instruction runs */
  bool transfers : 1;     /* it is a branch, a jump, a call or a trap */
  bool is_empty_slot : 1; /* it is the nop in a delay slot */
  bool is_unique : 1;     /* it must not be copied: it has one of a pair of relocations, say */
  /* Registers; and in the bits that no register has, whatever else the target tracks. */
  lir_registers reads, writes;
  union {
    struct lir_branch *branch; /* of an instruction, or NULL */
    uint32_t label;            /* of a label: its index in label_lines */
  };
};

struct lir_listing {
  struct dvt_arena *arena;
  DVT_VECTOR(struct lir_line) lines;
  size_t recorded;       /* the length of text that the lines cover */
  uint32_t *label_lines; /* once it is closed: each label's line, plus one */
};

/* How a machine with four-byte instructions branches. */
struct lir_reach {
  uint32_t instructions; /* that a branch can cross */
  uint32_t longest;      /* instructions that relax writes */
  /* Writes code that does what BRANCH does, and reaches any TARGET, which is an expression. */
  void (*relax)(struct lir_emitter *emitter, const struct lir_branch *branch, const char *target,
                bool link_is_saved);
};

void dvt_listing_begin(struct lir_emitter *emitter);

/* Writes one instruction, as dvt_emit_line does, and records the registers that FORMAT names. The
   caller adds any implicit effects to the result, which is good until the next line is written. */
struct lir_line *dvt_listing_add(struct lir_emitter *emitter, const char *format, ...);
/* The same for a branch, which reads its operands. */
struct lir_line *dvt_listing_branch(struct lir_emitter *emitter, struct lir_branch branch);
/* For relax: writes the opposite of a conditional BRANCH, which goes to PAST. */
void dvt_listing_skip(struct lir_emitter *emitter, const struct lir_branch *branch,
                      const struct lir_operand *past);

/* For shared code; each does nothing without a listing. The first records the text from START on as
   a line; the second, that LABEL stands for this point; the third, that the last line has grown. */
void dvt_listing_record(struct lir_emitter *emitter, enum lir_line_kind kind, size_t start);
void dvt_listing_label(struct lir_emitter *emitter, const struct lir_operand *label, size_t start);
void dvt_listing_extend(struct lir_emitter *emitter, size_t old_length);

/* Follows the last function. The target may then rearrange the lines between labels. */
struct lir_listing *dvt_listing_close(struct lir_emitter *emitter);
/* The line of the label that BRANCH names; NULL if that is not in the listing. */
const struct lir_line *dvt_listing_target(const struct lir_listing *listing,
                                          const struct lir_branch *branch);
/* Writes the unit's code afresh from the lines, relaxing each branch that might not reach. */
void dvt_listing_finish(struct lir_emitter *emitter, const struct lir_reach *reach);

#endif

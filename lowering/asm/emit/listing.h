/* A unit's finished text as lines, for a target whose assembler does not relax branches. Only
   here is it known how far each one goes: a call may name a function that was compiled later. */
#ifndef DVT_LOWERING_ASM_EMIT_LISTING_H
#define DVT_LOWERING_ASM_EMIT_LISTING_H

#include "lowering/asm/emit/emitter.h"

enum lir_line_kind {
  LIR_LINE_INSTRUCTION,
  LIR_LINE_LABEL,
  LIR_LINE_UNWIND,   /* a .cfi directive */
  LIR_LINE_LOCATION, /* .loc or .file */
  LIR_LINE_OTHER,
  LIR_LINE_DELETED
};

struct lir_line {
  const char *text; /* with its indentation and its remark, but no newline */
  uint8_t kind;     /* enum lir_line_kind */
};

struct lir_listing {
  struct lir_emitter *emitter;
  struct dvt_arena *arena;
  struct lir_line *lines;
  uint32_t count;
  struct dvt_names labels; /* to their lines, which therefore must not move */
};

/* How a machine with four-byte instructions branches. */
struct lir_reach {
  uint32_t instructions; /* that a branch can cross */
  uint32_t longest;      /* instructions that relax writes */
  /* Whether an instruction is a branch whose last operand is a label. */
  bool (*is_branch)(const char *text);
  /* Writes what reaches any TARGET. OPERANDS are the others, each followed by ", ". */
  void (*relax)(struct lir_emitter *emitter, const char *mnemonic, const char *operands,
                const char *target, bool link_is_saved);
};

/* Takes the emitter's text, and leaves it none. */
struct lir_listing dvt_listing_take(struct lir_emitter *emitter);
/* Gives it back, with each branch that might not reach made longer. */
void dvt_listing_put_back(struct lir_listing *listing, const struct lir_reach *reach);

/* An instruction's last operand, which has *LENGTH bytes. */
const char *dvt_listing_last_operand(const char *text, size_t *length);
/* The line of the label that a branch names, with or without an offset; NULL if there is none. */
const struct lir_line *dvt_listing_target(const struct lir_listing *listing, const char *branch);

#endif

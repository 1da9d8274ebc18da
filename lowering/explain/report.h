/* How each tail call was lowered. A back end writes this down from the code that it emits, and
   --explain only formats it. All strings are plain text that still needs quoting. */
#ifndef DVT_LOWERING_EXPLAIN_REPORT_H
#define DVT_LOWERING_EXPLAIN_REPORT_H

#include "support/context.h"

enum dvt_tail_form {
  DVT_TAIL_LOOP,       /* to the function itself: a jump to its first block */
  DVT_TAIL_MERGED,     /* caller and callee became blocks of one function */
  DVT_TAIL_JUMP,       /* the frame is given up, and control jumps to the callee */
  DVT_TAIL_SIBLING,    /* libgccjit's required sibling call */
  DVT_TAIL_TRAMPOLINE, /* libgccjit, between C functions: a loop in an earlier frame makes it */
  DVT_TAIL_REMOVED     /* it can never run */
};

struct dvt_reported_move {
  const char *to, *from; /* places: "rdi", "[sp+8]", "area[2]"; or a constant as FROM */
  const char *carries;   /* "%acc", "return address", ... */
};

/* One stretch of a frame's picture. */
struct dvt_reported_slot {
  int64_t offset; /* of its low end, from the stack pointer on entry to the caller */
  uint64_t size;
  const char *holds;
};

struct dvt_reported_frame {
  DVT_VECTOR(struct dvt_reported_slot) slots; /* the highest first */
  int64_t stack_pointer;                      /* measured as the slots are */
};

struct dvt_reported_tail {
  dvt_location where;
  const char *caller;
  const char *callee;    /* NULL for a call through a pointer */
  const char *signature; /* the name of that call's signature */
  const char *convention;
  enum dvt_tail_form form;
  const char *note;                           /* one more sentence, or NULL */
  DVT_VECTOR(struct dvt_reported_move) moves; /* in the order in which they are made */
  uint32_t cycles;
  const char *scratch;    /* where cycles are broken, or NULL */
  uint64_t shuffle_bytes; /* the shuffle space or area that it uses */
  struct dvt_reported_frame before, after;
};

/* A call that was copied by the optimiser is listed once for each copy. */
struct dvt_report {
  DVT_VECTOR(struct dvt_reported_tail) tails;
};

#endif

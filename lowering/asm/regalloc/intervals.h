/* Where each value is live, and what it would like of a register. */
#ifndef DVT_LOWERING_ASM_REGALLOC_INTERVALS_H
#define DVT_LOWERING_ASM_REGALLOC_INTERVALS_H

#include "lowering/asm/regalloc/occupancy.h"

/* Instructions are numbered in block order, and each has three positions. */
enum { LIR_AT_READ, LIR_AT_CLOBBER, LIR_AT_WRITE, LIR_POSITIONS };

/* One of a list in rising order. Index 0 is the end of a list. */
struct lir_range {
  uint32_t start, end, next;
};

struct lir_life {
  uint32_t ranges, range_count;
  uint32_t partner; /* plus one: a value that it is copied to or from, but could not merge with */
  float weight;     /* what it would cost to keep in memory */
  float calls;      /* how often a call is made while it is live */
  float hint_weight;
  int8_t hint; /* the register in which it is most often wanted */
  int8_t home;
  bool spans_blocks;
  bool always_stored; /* a parameter that never changes, so that its inbound slot stays good */
};

/* Two values that would best share a register; or, for a commutative instruction, either pair. */
struct lir_affinity {
  uint32_t dest, source, other_source;
  float weight;
  bool is_copy;
};

struct lir_lives {
  struct lir_function *function;
  struct lir_life *of; /* by value */
  DVT_VECTOR(struct lir_range) ranges;
  DVT_VECTOR(struct lir_affinity) affinities;
  uint32_t positions;
  struct lir_occupancy busy;          /* homes, and what single instructions clobber */
  struct lir_occupancy call_clobbers; /* only in a function that makes calls */
  lir_registers homes;                /* every register that is one */
};

void dvt_lives_find(struct lir_lives *lives, struct lir_function *function);
/* Merges values, renames them in the code, and then weighs them. */
void dvt_lives_coalesce(struct lir_lives *lives);
void dvt_lives_choose_homes(struct lir_lives *lives);

#endif

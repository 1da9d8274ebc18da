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

struct lir_interval {
  uint32_t ranges, range_count;
  uint32_t partner; /* plus one: a value that it is copied to or from, but could not merge with */
  float weight;     /* what it would cost to keep in memory */
  float calls;      /* how often a call is made while it is live */
  float hint_weight;
  int8_t hint; /* the register in which it is most often wanted */
  int8_t assigned;
  bool spans_blocks;
  bool always_stored; /* a parameter that never changes, so that its inbound slot stays good */
};

/* Two values that would best share a register; or, for a commutative instruction, either pair. */
struct lir_affinity {
  uint32_t dest, source, other_source;
  float weight;
  bool is_copy;
};

struct lir_intervals {
  struct lir_function *function;
  struct lir_interval *of; /* by value */
  DVT_VECTOR(struct lir_range) ranges;
  DVT_VECTOR(struct lir_affinity) affinities;
  uint32_t positions;
  struct lir_occupancy busy;          /* assigned registers, and what single instructions clobber */
  struct lir_occupancy call_clobbers; /* only in a function that makes calls */
  lir_registers assigned_registers;   /* every register that is assigned to some value */
};

void dvt_intervals_build(struct lir_intervals *intervals, struct lir_function *function);
/* Merges values, renames them in the code, and then weighs them. */
void dvt_intervals_coalesce(struct lir_intervals *intervals);
void dvt_intervals_assign(struct lir_intervals *intervals);

#endif

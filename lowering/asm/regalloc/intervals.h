/* Live intervals in one region, which is the whole function or a loop: where each value is live
   there, what it would cost to keep in memory, and which register it is assigned. */
#ifndef DVT_LOWERING_ASM_REGALLOC_INTERVALS_H
#define DVT_LOWERING_ASM_REGALLOC_INTERVALS_H

#include "lowering/asm/regalloc/occupancy.h"

/* A region's instructions are numbered in block order, and each has three positions. */
enum { LIR_AT_READ, LIR_AT_CLOBBER, LIR_AT_WRITE, LIR_POSITIONS };

/* The positions from START up to END. An interval is a list of these in rising order, linked by
   their indices. Index 0 ends a list. */
struct lir_range {
  uint32_t start, end, next;
};

/* Where a value is set. They form a ring for each value, so that two rings join in one step. */
struct lir_definition {
  uint32_t position, next;
  uint32_t source; /* plus one: the value that it copies */
};

struct lir_interval {
  uint32_t ranges, range_count;
  uint32_t definitions, definition_count; /* only in the function's region */
  uint32_t partner; /* plus one: a value that it is copied to or from, but could not merge with */
  float weight; /* the spill weight: the loads and stores that keeping it in memory would cost */
  float calls;  /* how often a call is made while it is live */
  float hint_weight;
  int8_t hint;     /* the register in which instructions most often want it */
  int8_t incoming; /* in a loop: the register that it has outside */
  int8_t assigned;
  bool spans_blocks : 1;
  bool changes : 1;  /* the region defines it, so a copy in its slot does not stay good */
  bool is_saved : 1; /* its assigned register does not survive the calls that it crosses */
};

/* Two values that would best share a register; or, for a commutative instruction, either pair. */
struct lir_affinity {
  uint32_t dest, source, other_source;
  float weight;
  bool is_copy;
};

struct lir_intervals {
  struct lir_function *function;
  const struct lir_intervals *outer; /* the region around a loop; NULL for the function */
  uint32_t first_block, end_block;
  float entries; /* how often the region is entered */

  struct lir_interval *of;     /* by value */
  DVT_VECTOR(uint32_t) values; /* those that are live in the region */
  DVT_VECTOR(struct lir_range) ranges;
  /* These two only for the function. */
  DVT_VECTOR(struct lir_affinity) affinities;
  DVT_VECTOR(struct lir_definition) definitions;
  uint32_t positions;
  uint32_t *block_starts;             /* the first position of each block, and the last's end */
  struct lir_occupancy busy;          /* assigned registers, and what single instructions clobber */
  struct lir_occupancy call_clobbers; /* only in a region that makes calls */
  lir_registers assigned_registers;   /* every register that is assigned here or outside */

  /* All regions share these. By value: the operand that a constant is made from, or NULL. */
  const struct lir_operand **constants;
  uint32_t *open_until; /* scratch for building */
};

/* Builds the intervals of the whole function. */
void dvt_intervals_build(struct lir_intervals *intervals, struct lir_function *function);
/* Merges the function's values where it can, and renames them in the code. */
void dvt_intervals_coalesce(struct lir_intervals *intervals);
/* Finds the constants of a coalesced function, and the weights of its intervals. */
void dvt_intervals_weigh(struct lir_intervals *intervals);
/* Builds and weighs the intervals of the loop that HEADER heads, inside OUTER. INTERVALS is all
   zeros, or those of an earlier loop, whose memory is used again. */
void dvt_intervals_build_loop(struct lir_intervals *intervals, const struct lir_intervals *outer,
                              const struct lir_block *header);
void dvt_intervals_assign(struct lir_intervals *intervals);

#endif

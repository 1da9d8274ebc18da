/* The two forms of an automaton. The constructors build a tree of stages. flatten.c turns that into
   a graph to run, in which each node points to the next and each counter has a number. */
#ifndef DVT_LOWERING_CONVENTION_AUTOMATON_STAGE_H
#define DVT_LOWERING_CONVENTION_AUTOMATON_STAGE_H

#include "lowering/convention/automaton/automaton.h"

/* These bound the time that a request takes, and the depth of every recursion over stages. */
enum { DVT_MAX_STAGES = 512, DVT_MAX_LIST_REGISTERS = 128, DVT_MAX_STAGE_BYTES = 1 << 16 };

/* The numbers go into the hash in a convention's symbols: add at the end. */
enum dvt_stage_kind {
  DVT_STAGE_SEQUENCE,
  DVT_STAGE_CHOICE,
  DVT_STAGE_FIRST_CHOICE,
  DVT_STAGE_ALL_OR_NOTHING,
  DVT_STAGE_OVERFLOW,
  DVT_STAGE_RESERVE,
  DVT_STAGE_LEAST_BLOCK,
  DVT_STAGE_WIDTHS,
  DVT_STAGE_WIDEN,
  DVT_STAGE_EXTEND,
  DVT_STAGE_ALIGN_TO,
  DVT_STAGE_COUNT_BITS,
  DVT_STAGE_COUNT_ARGS,
  DVT_STAGE_ALIGN_COUNTER,
  DVT_STAGE_CLOSE,
  DVT_STAGE_REGS_BY_BITS,
  DVT_STAGE_REGS_BY_ARGS,
  DVT_STAGE_BACK_FILL,
  DVT_STAGE_FLATTEN,
  DVT_STAGE_CLASSIFY,
  DVT_STAGE_BY_REFERENCE
};

/* A counter is known by its address; its value is kept by each run of the automaton. */
struct dvt_counter {
  char unused;
};

struct dvt_stage {
  enum dvt_stage_kind kind;
  uint32_t amount; /* a count of bytes; or for flatten, of fields */
  enum dvt_growth growth;
  enum dvt_extension extension;
  const dvt_counter *counter;
  struct dvt_register_list registers;
  const uint32_t *widths;
  const dvt_alternative *children; /* only a choice reads their predicates */
  uint32_t width_count, child_count;
  uint32_t weight; /* how many stages it is made of, itself included */
};

struct dvt_stage_branch {
  const struct dvt_stage_node *first;
  uint32_t counter; /* the predicate's */
};

/* For back_fill, whose counter has a bit for each register, set when it can no longer be taken. */
struct dvt_fill_bits {
  uint64_t own, overlapping;
};

struct dvt_stage_node {
  const dvt_stage *stage;
  const struct dvt_stage_node *next; /* NULL when nothing follows */
  uint32_t counter;
  const struct dvt_stage_branch *branches; /* one for each child */
  struct dvt_fill_bits *fill;              /* one for each register */
};

struct dvt_stage_program {
  const struct dvt_stage_node *first;
  /* Each counter saturates at its limit, past which no stage tells its values apart. */
  uint64_t limits[DVT_MAX_COUNTERS];
  uint32_t counter_count;
  enum dvt_growth growth;
  uint32_t max_align, least_block;
  bool for_results;
  bool reads_flags;                   /* a predicate tests a request's flags */
  struct dvt_register_list registers; /* all that it names, once each */
  uint64_t hash;
};

/* Flattens STAGES in the context's arena. Needs a guard. NULL, with an error recorded at WHERE, if
   they contradict each other. */
const struct dvt_stage_program *dvt_stages_flatten(dvt_context *ctx, const dvt_stage *stages,
                                                   bool for_results, dvt_location where);

#endif

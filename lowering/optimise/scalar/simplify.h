/* The parts of the simplifier. simplify.c walks a function, and asks the files named below what
   each value comes to. */
#ifndef DVT_LOWERING_OPTIMISE_SCALAR_SIMPLIFY_H
#define DVT_LOWERING_OPTIMISE_SCALAR_SIMPLIFY_H

#include "lowering/optimise/ssa/ssa.h"

/* fold.c. The result of an operation on constants; NULL if it must wait until run time. */
struct value *dvt_opt_fold(struct optimiser *opt, const struct value *value);
/* Of two integers or pointers of TYPE. */
bool dvt_opt_compare(unsigned op, const struct dvt_type *type, uint64_t left, uint64_t right);
/* Whether OP, an X.overflow, overflows on two integers of TYPE. */
bool dvt_opt_overflows(unsigned op, const struct dvt_type *type, uint64_t left, uint64_t right);

/* algebra.c. Applies one identity to VALUE. Returns another value to use in its place; or VALUE,
   rewritten; or NULL if none applies. */
struct value *dvt_opt_rewrite(struct optimiser *opt, struct value *value);
/* addresses.c. Simplifies the operands of VALUE, a load or a store. */
void dvt_opt_rewrite_access(struct value *value);

/* operators.c. */
bool dvt_opt_is_commutative(unsigned op);
/* Whether OP, on integers, is both associative and commutative. */
bool dvt_opt_is_associative(unsigned op);
/* The comparison under which OP, a minimum or a maximum, chooses its first operand. */
unsigned dvt_opt_choosing_comparison(unsigned op);
/* The comparison that holds with the operands exchanged; and, of integers, when OP does not. */
unsigned dvt_opt_mirrored(unsigned op);
unsigned dvt_opt_negated(unsigned op);

/* facts.c. The bits of an integer that may be set. */
uint64_t dvt_opt_possible_bits(const struct value *value);
/* Notes what must hold if control took EDGE, the only way into its target. The blocks must be
   visited in order, and each value's facts cleared where it is defined. */
void dvt_opt_learn(struct optimiser *opt, const struct edge *edge);
enum verdict { VERDICT_FALSE, VERDICT_TRUE, VERDICT_UNKNOWN };
/* Of a comparison of integers or pointers, in BLOCK. */
enum verdict dvt_opt_decide(const struct block *block, unsigned op, struct value *left,
                            struct value *right);
/* Whether CONDITION, an integer, is other than zero in BLOCK. */
enum verdict dvt_opt_truth(struct optimiser *opt, const struct block *block,
                           struct value *condition);
/* Whether CHECK, an X.overflow, is known not to overflow. */
bool dvt_opt_cannot_overflow(const struct value *check);
/* The most that VALUE, an integer read as unsigned, may be in BLOCK. */
uint64_t dvt_opt_upper_bound(const struct block *block, struct value *value);
/* The constant that VALUE is known to equal in BLOCK, or NULL. */
const struct value *dvt_opt_known_constant(const struct block *block, struct value *value);

/* load_store.c. What the latest loads and stores have shown memory to hold. */
enum { MOST_CELLS = 12 };
struct cell {
  const struct value *base;
  int64_t offset;
  struct value *content;
  struct value *unread_store; /* that put it there, if nothing can have read it since */
};
struct memory {
  uint32_t count;
  struct cell *cells; /* with room for MOST_CELLS, unless it is only kept to be copied */
};
/* Keeps in MEMORY only what OTHER, which may be NULL, knows too. */
void dvt_opt_meet_memory(struct memory *memory, const struct memory *other);
/* Returns what LOAD will read, if that is known. */
struct value *dvt_opt_load(struct optimiser *opt, struct memory *memory, struct value *load);
/* Unlinks STORE if it changes nothing, or an earlier one that it overwrites. */
void dvt_opt_store(struct optimiser *opt, struct memory *memory, struct value *store);
/* Turns a memcpy, memmove or memset of one integer's size into a load and a store, and drops one of
   no size. Returns whether it did. */
bool dvt_opt_shrink_bulk_write(struct optimiser *opt, struct value *write);
/* An integer of TYPE, made before ANCHOR, that has the low eight bits of BYTE in each byte. */
struct value *dvt_opt_repeat_byte(struct optimiser *opt, struct value *anchor, struct value *byte,
                                  const struct dvt_type *type);
bool dvt_opt_reads_const_data(const struct value *load);

/* constant_data.c. The constant data that ADDRESS, which may be NULL, names; or NULL. */
const struct dvt_data *dvt_opt_const_data(const struct value *address);
/* What LOAD finds at OFFSET in DATA, or NULL if no literal says it. */
struct value *dvt_opt_read_data(struct optimiser *opt, const struct dvt_data *data, int64_t offset,
                                struct value *load);
/* If LAST, a switch, tests an entry of a constant table, has it test the entry's index instead. */
void dvt_opt_switch_on_index(struct optimiser *opt, struct value *last);

#endif

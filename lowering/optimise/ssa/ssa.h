/* The form that the passes work on: static single assignment, with block parameters.

   A function is a list of blocks. A block takes parameters and holds a list of values,
   of which the last is its terminator; its edges pass arguments to their targets' parameters. The
   first block's parameters are the function's, and no edge leads to it.

   A value has no list of its users. To replace one, a pass points its `same` at the replacement;
   the next dead-code elimination (DCE) rewrites the users, and counts them. */
#ifndef DVT_LOWERING_OPTIMISE_SSA_SSA_H
#define DVT_LOWERING_OPTIMISE_SSA_SSA_H

#include "ir/type.h"
#include "lowering/backend.h"

/* Operations besides those of enum dvt_op. There is no copy. */
enum {
  OP_CONSTANT = 128, /* bits; of a struct type, all zeros. Shared, and in no block */
  OP_GLOBAL,         /* global. Likewise */
  OP_PARAM,          /* in its block's params, and not in its list */
  OP_RESULT, /* one for each result of a call, straight after it; they live and die with it */
  /* Whether its argument, an X.overflow, overflowed. That value is the wrapped result, and the flag
     stands straight after it. No pass moves either; without its flag it becomes a plain X. */
  OP_FLAG,
  OP_MERGED, /* merged: marks where a `tail` was */
  OP_GET,    /* variable. These two last only until dvt_opt_promote */
  OP_SET
};

/* A mutable cell, for the passes that cannot say at once which value reaches a use. */
struct variable {
  const struct dvt_type *type;
  const char *name;
  struct block_list *sets, *reads; /* defining blocks; blocks with an upward-exposed use */
  struct value *current;
};

/* A switch's cases. Edge 0 is the default. The copies of a switch share one table. */
struct cases {
  uint32_t count;
  uint64_t *values;
  uint32_t *edges;
};

struct value {
  uint16_t op;
  bool marked; /* any pass may use it, and leaves it clear */
  union {
    uint8_t access;     /* of a load or a store: enum dvt_access */
    uint8_t likelihood; /* of a `br`: enum dvt_likelihood */
  };
  uint32_t arg_count;
  uint32_t uses;               /* as of the last dead-code elimination */
  uint32_t number;             /* any pass may use it */
  const struct dvt_type *type; /* NULL if it yields nothing */
  struct value *same;
  struct block *block;
  struct value *previous, *next;
  const dvt_location *where;
  union {
    const char *name;
    const struct dvt_function *caller; /* of a `tail`, as written; NULL if the optimiser made it */
  };
  union {
    uint64_t bits;
    const struct dvt_global *global;
    const struct dvt_type *element;
    int64_t offset;
    struct {
      uint32_t size, align;
    } slot;
    uint32_t field;
    const struct dvt_signature *signature;
    const struct dvt_merged_tail *merged;
    const struct cases *cases;
    struct variable *variable;
  };
  union { /* any pass may use these, and must set them first */
    struct value *copy;
    struct fact *facts;
    struct variable *as_variable;
    struct slot *cells;
    struct dvt_local *local;
    struct {
      uint32_t first, last;
    } users;
  };
  struct value *args[]; /* as in ir/ir.h */
};

struct edge {
  struct block *from, *to;
  struct edge *next_in;
  struct value **args; /* one for each parameter of TO */
};

struct block {
  struct value *first, *last;
  DVT_VECTOR(struct value *) params;
  struct edge *edges; /* of a `br`, the one for true comes first */
  uint32_t edge_count;
  const struct dvt_function *origin; /* where it was written */
  const char *label;                 /* or NULL */

  /* Set by dvt_opt_order. The block dominates the blocks whose indexes run from INDEX up to END. */
  uint32_t index, end;
  struct block *dominator;
  struct edge *in;
  uint32_t in_count;
  /* Set by dvt_opt_dce: the block leads straight to a trap, as an error path does, or branch hints
     say that it is seldom reached. */
  bool cold;

  uint32_t number, stamp; /* any pass may use these and the next, and must set them first */
  union {
    struct block *copy;
    struct block *loop;
    struct memory *memory;
    struct block_list *frontier;
    struct dvt_block *written;
  };
};

enum reference_kind { REFERENCE_CALL, REFERENCE_TAIL, REFERENCE_ADDRESS };

struct reference {
  enum reference_kind kind;
  struct ssa_function *target;
  struct value *site; /* of a call or a tail call */
};

struct ssa_function {
  struct dvt_function *source;
  const struct dvt_signature *signature;
  DVT_VECTOR(struct block *) blocks; /* none if it is extern, dropped, or kept as written */
  bool as_written;                   /* the passes leave it alone */
  bool dropped;
  /* It has a call that the back end may refuse. Refusals must not depend on the level, so the
     function keeps all its branches, and is neither copied nor dropped. */
  bool pinned;
  bool calls_setjmp; /* or the like: it is never copied, and its slots stay in memory */
  bool ordered;      /* the blocks are as dvt_opt_order leaves them; clear it on changing an edge */
  bool revisit;      /* one of its calls has become direct since inlining last saw it */

  /* Set by dvt_opt_dce. */
  DVT_VECTOR(struct reference) references; /* to the functions that the module defines */
  uint32_t size;                           /* in instructions, roughly */
  uint32_t warm_size;                      /* the same, but a cold block counts for a quarter */
  uint64_t slot_bytes;
  bool has_slots, has_loop, has_tail, returns, has_struct_params;
  bool dispatches;    /* it has a tail call through a pointer */
  bool calls_unknown; /* it has a call that is not among the references */
  bool touches_memory;

  /* Set by dvt_opt_build_call_graph. */
  uint32_t call_count, tail_count; /* of the direct calls to it */
  bool escapes;                    /* it has callers that the passes cannot see, or cannot change */
  bool cyclic;                     /* it can reach itself by direct calls of either kind */
  bool recursive;                  /* it lies on a cycle that has an ordinary call */
  bool pure;                       /* its results depend on its arguments, and it does no more */
  uint32_t component;

  struct ssa_function *exits; /* its early exits, to inline at its recursive calls; or NULL */

  /* For contification: the function that is taking in its blocks, and its first block there. */
  struct ssa_function *host;
  struct block *hosted_entry;
};

struct constant_slot {
  struct value *value;
  uint32_t hash;
};

struct constants {
  struct constant_slot *slots;
  uint32_t count, capacity;
};

/* Passes that take one function after another, and how many functions they have taken. */
struct pass_group {
  const struct pass *first, *end;
  uint32_t done;
};

struct optimiser {
  const struct dvt_settings *settings;
  const struct dvt_module *module;
  struct dvt_arena *output;  /* the job's */
  struct dvt_arena *arena;   /* lasts until the module has left SSA form */
  struct dvt_arena *scratch; /* emptied after each function of each pass */
  enum dvt_data_model model;
  const struct dvt_type *word; /* the integer as wide as a pointer */
  bool loads_unaligned;        /* see struct dvt_machine_traits */
  bool for_gcc;                /* the back end is libgccjit */
  bool keep_calls;             /* the user chose a convention or a shuffle, to measure the calls */
  bool moving_gc;              /* a collector may change any pointer at any call */
  bool contified;              /* contification has run */
  int64_t allowance,
      reserve; /* how many instructions may yet be copied; and the least a pass gets */

  struct ssa_function *functions; /* by the index of their functions */
  DVT_VECTOR(struct ssa_function *)
  bottom_up; /* set by dvt_opt_build_call_graph: callees before callers */
  struct pass_group group;
  struct constants constants;
  struct value **function_addresses, **data_addresses;
  uint64_t **item_offsets; /* of each data's items, once needed */
};

#define EACH_BLOCK(block, function)                                                                \
  for (struct block **block##_at = (function)->blocks.items,                                       \
                    **block##_end = block##_at + (function)->blocks.count, *block;                 \
       block##_at != block##_end && (block = *block##_at); block##_at++)

/* The body may unlink or move VALUE, and insert before it. */
#define EACH_VALUE(value, block)                                                                   \
  for (struct value *value = (block)->first, *value##_next;                                        \
       value && (value##_next = value->next, true); value = value##_next)

#define EACH_EDGE(edge, block)                                                                     \
  for (struct edge *edge = (block)->edges; edge && edge != (block)->edges + (block)->edge_count;   \
       edge++)

static inline struct value *resolved(struct value *value)
{
  struct value *end = value;
  while (end->same)
    end = end->same;
  while (value != end) {
    struct value *next = value->same;
    value->same = end;
    value = next;
  }
  return end;
}

static inline bool is_constant(const struct value *value)
{
  return value->op == OP_CONSTANT;
}

/* A constant, or a global's address. */
static inline bool is_literal(const struct value *value)
{
  return value->op == OP_CONSTANT || value->op == OP_GLOBAL;
}

static inline bool is_comparison(const struct value *value)
{
  return value->op >= DVT_OP_EQ && value->op <= DVT_OP_GE;
}

/* Whether VALUE is computed from its arguments alone, and may stand wherever they are known. */
static inline bool is_arithmetic(const struct value *value)
{
  const unsigned op = value->op;
  return op <= DVT_OP_INDEX || (op >= DVT_OP_CLZ && op <= DVT_OP_COPYSIGN) || op == DVT_OP_MAKE ||
         op == DVT_OP_EXTRACT || op == DVT_OP_INSERT;
}

static inline bool checks_overflow(const struct value *value)
{
  return value->op >= DVT_OP_SADD_OVERFLOW && value->op <= DVT_OP_UMUL_OVERFLOW;
}

/* The operation that an X.overflow checks: add, sub or mul. */
static inline unsigned unchecked_op(const struct value *value)
{
  return DVT_OP_ADD + (value->op - DVT_OP_SADD_OVERFLOW) % 3;
}

static inline bool is_access(const struct value *value)
{
  return value->op == DVT_OP_LOAD || value->op == DVT_OP_STORE;
}

static inline bool is_volatile(const struct value *value)
{
  return is_access(value) && value->access == DVT_ACCESS_VOLATILE;
}

/* A load that has no effect, and so may be dropped, repeated or moved. */
static inline bool is_pure_load(const struct value *value)
{
  return value->op == DVT_OP_LOAD && value->access != DVT_ACCESS_VOLATILE;
}

/* A memcpy, a memmove or a memset. */
static inline bool is_bulk_write(const struct value *value)
{
  return value->op >= DVT_OP_MEMCPY && value->op <= DVT_OP_MEMSET;
}

/* Whether no load may be moved past VALUE without asking what it writes. */
static inline bool may_write(const struct value *value)
{
  return value->op == DVT_OP_CALL || value->op == DVT_OP_STORE || is_bulk_write(value) ||
         is_volatile(value);
}

static inline bool is_division(const struct value *value)
{
  return value->op >= DVT_OP_DIV && value->op <= DVT_OP_UREM;
}

/* All the bits of an integer type. */
static inline uint64_t mask_of(const struct dvt_type *type)
{
  return UINT64_MAX >> (64 - dvt_type_bits(type));
}

static inline int64_t signed_value(const struct value *constant)
{
  return dvt_type_sign_extend(constant->type, constant->bits);
}

static inline bool dominates(const struct block *above, const struct block *below)
{
  return above->index <= below->index && below->index < above->end;
}

/* Where to add a value at the end of BLOCK: before its terminator, and any OP_MERGED that marks it.
 */
static inline struct value *end_of_body(const struct block *block)
{
  struct value *before = block->last->previous;
  return before && before->op == OP_MERGED ? before : block->last;
}

/* A value in no block, with room for its arguments. It takes its place in the source from LIKE. */
struct value *dvt_opt_value(struct dvt_arena *arena, unsigned op, const struct dvt_type *type,
                            uint32_t arg_count, const struct value *like);
/* A new value of one or two arguments, put before ANCHOR. RIGHT may be NULL. */
struct value *dvt_opt_insert(struct optimiser *opt, struct value *anchor, unsigned op,
                             const struct dvt_type *type, struct value *left, struct value *right);
/* A new load or store at OFFSET from ADDRESS, put before ANCHOR. */
struct value *dvt_opt_insert_load(struct optimiser *opt, struct value *anchor,
                                  const struct dvt_type *type, struct value *address,
                                  int64_t offset, enum dvt_access access);
struct value *dvt_opt_insert_store(struct optimiser *opt, struct value *anchor,
                                   struct value *content, struct value *address, int64_t offset,
                                   enum dvt_access access);
/* A new value put before ANCHOR: LEFT, an integer, combined by OP with the constant BITS. */
struct value *dvt_opt_insert_by(struct optimiser *opt, struct value *anchor, unsigned op,
                                struct value *left, uint64_t bits);
/* INTEGER as TYPE: itself, or a truncation or an extension with zeros, put before ANCHOR. */
struct value *dvt_opt_resize(struct optimiser *opt, struct value *anchor, struct value *integer,
                             const struct dvt_type *type);
/* The integer type of SIZE bytes, or NULL. */
const struct dvt_type *dvt_opt_integer_type(uint64_t size);
struct value *dvt_opt_constant(struct optimiser *opt, const struct dvt_type *type, uint64_t bits);
struct value *dvt_opt_address(struct optimiser *opt, const struct dvt_global *global);

void dvt_opt_append(struct block *block, struct value *value);
void dvt_opt_insert_before(struct value *anchor, struct value *value);
void dvt_opt_unlink(struct value *value);

/* A new last block of FUNCTION, labelled as LIKE is unless that is NULL. */
struct block *dvt_opt_block(struct optimiser *opt, struct ssa_function *function,
                            const struct block *like);
struct value *dvt_opt_param(struct optimiser *opt, struct block *block, const struct dvt_type *type,
                            const char *name);
void dvt_opt_make_edges(struct optimiser *opt, struct block *block, uint32_t count);
/* Ends BLOCK, which has no terminator, with a jump. ARGS is kept, and not copied. */
void dvt_opt_jump(struct optimiser *opt, struct block *block, struct block *target,
                  struct value **args, const struct value *like);

/* Whether COUNT formals have the very same types, and not just types of the same structure. */
bool dvt_opt_same_types(const struct dvt_formal *left, const struct dvt_formal *right,
                        uint32_t count);
/* The function that a call or a tail call names, if the module defines it. */
struct ssa_function *dvt_opt_callee(const struct optimiser *opt, const struct value *call);
/* Whether VALUE may run where the source would not have run it. */
bool dvt_opt_can_speculate(const struct optimiser *opt, const struct value *value);
/* Whether VALUE involves a pointer that a moving collector may change at any call, so that VALUE
   must be neither moved nor reused. */
bool dvt_opt_is_gc_sensitive(const struct optimiser *opt, const struct value *value);
/* Roughly how many instructions a value, or a block, becomes. */
static inline uint32_t dvt_opt_cost(const struct value *value)
{
  switch (value->op) {
  case DVT_OP_JUMP:
  case OP_FLAG:
    return 0;
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
  case DVT_OP_MEMSET:
    return 3;
  case DVT_OP_SWITCH:
    return 2 + value->cases->count / 2;
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
  case DVT_OP_CUT:
  case DVT_OP_RET:
  case DVT_OP_MAKE:
    return 1 + value->arg_count / 2;
  default:
    return 1;
  }
}
uint32_t dvt_opt_block_cost(const struct block *block);
/* Roughly how many cycles VALUE takes, on a machine that lacks the rarer instructions. */
uint32_t dvt_opt_latency(const struct value *value);
bool dvt_opt_has_call(const struct block *block);

/* block_order.c. Drops the unreachable blocks, lists each block's incoming edges, and sorts the
   rest so that a block precedes those it dominates, and only an edge that closes a cycle leads
   back. */
void dvt_opt_order(struct optimiser *opt, struct ssa_function *function);

/* variables.c. These are new values in the scratch arena, for the caller to place. */
struct variable *dvt_opt_variable(struct optimiser *opt, const struct dvt_type *type,
                                  const char *name);
struct value *dvt_opt_get(struct optimiser *opt, struct variable *variable);
struct value *dvt_opt_set(struct optimiser *opt, struct variable *variable, struct value *value);
/* Replaces every get with the value that reaches it, or zero. After more than BUDGET steps it
   returns false, and the function is of no more use. */
bool dvt_opt_promote(struct optimiser *opt, struct ssa_function *function, uint64_t budget);
/* Promotion may take quadratic time. A pass that cannot undo its work skips larger functions. */
enum { MOST_BLOCKS_TO_PROMOTE = 2000 };

/* clone.c. Fills COPY, an empty block, with copies of what BLOCK holds. Each original's `copy` is
   set; an argument is replaced by its copy if it is BLOCK's own or if WHOLE. The edges lead where
   the originals do. */
void dvt_opt_clone_block(struct optimiser *opt, struct block *copy, const struct block *block,
                         bool whole);
/* Adds copies of all FROM's blocks, which are ordered, to INTO, and returns the first. */
struct block *dvt_opt_clone(struct optimiser *opt, struct ssa_function *into,
                            struct ssa_function *from);
/* A function like FUNCTION that is no part of the module. */
struct ssa_function *dvt_opt_snapshot(struct optimiser *opt, struct ssa_function *function);

/* verify.c. If FUNCTION is not in SSA form, records an internal error that blames PASS, and leaves
   through the guard. */
void dvt_opt_verify(struct optimiser *opt, const struct ssa_function *function, const char *pass);

#endif

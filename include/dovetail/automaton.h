/* Automata that place arguments and results, after Ramsey and Lindig's "Custom Calling
   Conventions in a Portable Assembly Language". They know nothing of any target.

   An automaton is a chain of stages. Values are presented from left to right, and each stage
   places a request, or places part of it, or changes it and hands it on to the next:

     const dvt_counter *used = dvt_counter_new(ctx);
     dvt_stages(ctx,
       dvt_stage_pad(ctx, 64),
       dvt_stage_count_bits(ctx, used),
       dvt_stage_choice(ctx,
         {DVT_IS_FLOAT, dvt_stage_regs_by_bits(ctx, used, f16_to_f21)},
         {DVT_IS_ANY, dvt_stage_regs_by_bits(ctx, used, r16_to_r21)}),
       dvt_stage_overflow(ctx, DVT_GROW_UP, 16));

   Stages never change, and may be shared. Widths in stages are in bits; all else is in bytes. */
#ifndef DOVETAIL_AUTOMATON_H
#define DOVETAIL_AUTOMATON_H

#include "dovetail/context.h"

DVT_BEGIN_API

/* Registers */

enum dvt_register_class { DVT_CLASS_INTEGER, DVT_CLASS_FLOAT };

/* The caller's own, and it must outlive the context. Each class is one bank, and two registers
   overlap if their bytes in it do. */
typedef struct dvt_register {
  const char *name;
  uint32_t number; /* for the code generator */
  enum dvt_register_class register_class;
  uint32_t bits;
  uint32_t offset; /* of its first byte in the bank */
} dvt_register;

typedef struct dvt_register_list dvt_register_list;

const dvt_register_list *dvt_register_list_new(dvt_context *ctx,
                                               const dvt_register *const *registers, size_t count);
/* COUNT neighbours in an array. */
const dvt_register_list *dvt_register_list_range(dvt_context *ctx, const dvt_register *first,
                                                 size_t count);
size_t dvt_register_list_count(const dvt_register_list *list);
const dvt_register *dvt_register_list_get(const dvt_register_list *list, size_t index);

/* Requests */

/* A request has one hint; a predicate has a set of them. */
enum dvt_hint {
  DVT_HINT_INTEGER = 1,
  DVT_HINT_ADDRESS = 2,
  DVT_HINT_FLOAT = 4,
  DVT_HINT_STRUCT = 8,
  DVT_HINT_RESULT_ADDRESS = 16 /* the hidden pointer to results in memory */
};

enum dvt_request_flag {
  DVT_REQUEST_SIGNED = 1,
  DVT_REQUEST_VARIADIC = 2, /* any argument or result of a variadic function */
  DVT_REQUEST_EXTRA = 4     /* an argument that stands for its `...` */
};

enum { DVT_MAX_FIELDS = 32 };

/* A scalar in a struct, however deep. */
typedef struct dvt_request_field {
  uint32_t offset, size;
  enum dvt_hint hint;
} dvt_request_field;

typedef struct dvt_request {
  uint32_t size, align;
  enum dvt_hint hint;
  unsigned flags;
  /* A struct's scalars, by rising offset. FIELDS is not read if there are over DVT_MAX_FIELDS. */
  uint32_t field_count;
  const dvt_request_field *fields;
} dvt_request;

/* Placements */

/* How a piece fills its container. */
enum dvt_extension {
  DVT_EXTEND_NONE,  /* a scalar, or part of one, as wide as its container */
  DVT_EXTEND_SIGN,  /* an integer, widened */
  DVT_EXTEND_ZERO,  /* likewise */
  DVT_EXTEND_FLOAT, /* a float, converted to a wider format */
  DVT_EXTEND_IMAGE, /* a struct's bytes, placed as a load of the container would place them */
  DVT_EXTEND_BY_SIGNEDNESS /* only for dvt_stage_extend: SIGN or ZERO, as the request says */
};

typedef struct dvt_piece {
  uint32_t offset, size;   /* which of the value's bytes, as they lie in memory */
  const dvt_register *reg; /* NULL for the overflow block */
  /* Where the container starts in the overflow block: from its low end if it grows up, and
     from its high end, so below zero, if it grows down. */
  int64_t block_offset;
  bool has_slot;  /* BLOCK_OFFSET counts: there is no register, or a slot is reserved for it */
  uint32_t width; /* of the container: the low bytes of the register, or bytes of the block */
  enum dvt_extension extension;
  enum dvt_hint hint; /* of the scalar or chunk that it is, or is part of; else DVT_HINT_STRUCT */
} dvt_piece;

typedef struct dvt_placement {
  const dvt_piece *pieces; /* by rising offset; a struct's padding may be in none */
  uint32_t piece_count;
  bool by_reference; /* the pieces place the address of a copy that the caller makes */
} dvt_placement;

/* Stages */

typedef struct dvt_stage dvt_stage;

/* Names a number that each running automaton keeps for itself. It starts at zero. */
typedef struct dvt_counter dvt_counter;
const dvt_counter *dvt_counter_new(dvt_context *ctx);

enum dvt_growth { DVT_GROW_UP, DVT_GROW_DOWN };

/* Holds when all of its members do; one that is zero always does. A scalar counts as its own one
   field. Widths are those after the stages so far. */
typedef struct dvt_predicate {
  unsigned hints; /* the request has one of these */
  unsigned flags; /* and all of these */
  uint32_t min_bits, max_bits;
  uint32_t max_fields;
  unsigned field_hints; /* every field has one of these */
  uint32_t min_floats;  /* so many fields are floats */
  uint32_t float_bits;  /* there are fields, and each is a float of this width */
  bool block_empty;     /* nothing is in the overflow block yet */
  const dvt_counter *counter;
  uint32_t below; /* COUNTER is less than this */
} dvt_predicate;

/* clang-format off */
#define DVT_IS_ANY {.hints = 0}
#define DVT_IS_FLOAT {.hints = DVT_HINT_FLOAT}
#define DVT_IS_STRUCT {.hints = DVT_HINT_STRUCT}
/* clang-format on */

typedef struct dvt_alternative {
  dvt_predicate when;
  const dvt_stage *stage;
} dvt_alternative;

/* Each stage hands on to the next. */
const dvt_stage *dvt_stage_sequence(dvt_context *ctx, const dvt_stage *const *stages, size_t count);
/* Hands every request on. */
const dvt_stage *dvt_stage_unit(dvt_context *ctx);
/* Acts as the first alternative that holds. If none does, the request is refused. */
const dvt_stage *dvt_stage_choice_of(dvt_context *ctx, const dvt_alternative *alternatives,
                                     size_t count);
/* The same, but what it chooses for the first request it keeps for all. */
const dvt_stage *dvt_stage_first_choice_of(dvt_context *ctx, const dvt_alternative *alternatives,
                                           size_t count);
/* If STAGE cannot place the whole request, undoes what it did and hands the request on. */
const dvt_stage *dvt_stage_all_or_nothing(dvt_context *ctx, const dvt_stage *stage);

/* Places every request in the overflow block, aligned as it asks but to MAX_ALIGN at most. */
const dvt_stage *dvt_stage_overflow(dvt_context *ctx, enum dvt_growth growth, uint32_t max_align);
/* Takes a slot as overflow does, but hands the request on. Whatever part of it overflows later
   goes in that slot. */
const dvt_stage *dvt_stage_reserve(dvt_context *ctx, enum dvt_growth growth, uint32_t max_align);
/* The overflow block has at least BYTES, even if no request comes. */
const dvt_stage *dvt_stage_least_block(dvt_context *ctx, uint32_t bytes);

/* Refuses a request of any other width. */
const dvt_stage *dvt_stage_widths(dvt_context *ctx, const uint32_t *bits, size_t count);
/* Rounds the width up to a multiple of BITS, and the alignment to match: extends an integer by
   its signedness, converts a float, and pads a struct. */
const dvt_stage *dvt_stage_widen(dvt_context *ctx, uint32_t bits);
/* The same, but extends an integer as HOW says, unless it is extended already; pads all else. */
const dvt_stage *dvt_stage_extend(dvt_context *ctx, uint32_t bits, enum dvt_extension how);
/* The same, but only pads: the value takes more room, and keeps its own container. */
const dvt_stage *dvt_stage_pad(dvt_context *ctx, uint32_t bits);
/* Sets the alignment. 0 aligns a request to its width, as far as that is a power of two. */
const dvt_stage *dvt_stage_align_to(dvt_context *ctx, uint32_t bytes);

/* Add the request's width, or one, to COUNTER, once the later stages have placed it. */
const dvt_stage *dvt_stage_count_bits(dvt_context *ctx, const dvt_counter *counter);
const dvt_stage *dvt_stage_count_args(dvt_context *ctx, const dvt_counter *counter);
/* Rounds a count of bits up to the request's alignment: for even pairs of registers. */
const dvt_stage *dvt_stage_align_counter(dvt_context *ctx, const dvt_counter *counter);
/* Leaves no register to any stage that reads COUNTER. */
const dvt_stage *dvt_stage_close(dvt_context *ctx, const dvt_counter *counter);

/* Skips COUNTER's bits of registers, takes as many as the request needs, and hands on what did
   not fit. COUNTER moves past the registers taken, whether or not a stage counts for it. */
const dvt_stage *dvt_stage_regs_by_bits(dvt_context *ctx, const dvt_counter *counter,
                                        const dvt_register_list *registers);
/* Skips COUNTER registers and takes the next, if the whole request fits in it. */
const dvt_stage *dvt_stage_regs_by_args(dvt_context *ctx, const dvt_counter *counter,
                                        const dvt_register_list *registers);
/* regs_by_bits, with a counter of its own. */
const dvt_stage *dvt_stage_use_regs(dvt_context *ctx, const dvt_register_list *registers);
/* Takes the first run of neighbours in the list that holds the whole request and overlaps no
   register taken under COUNTER, which may serve no other kind of stage but close. */
const dvt_stage *dvt_stage_back_fill(dvt_context *ctx, const dvt_counter *counter,
                                     const dvt_register_list *registers);

/* Hands on a struct of at most MAX_FIELDS scalars as a request for each; all else as it is. */
const dvt_stage *dvt_stage_flatten(dvt_context *ctx, uint32_t max_fields);
/* Hands on a struct as chunks of BITS: floats where they hold only floats, else integers. One of
   over DVT_MAX_FIELDS scalars or chunks is handed on whole. */
const dvt_stage *dvt_stage_classify(dvt_context *ctx, uint32_t bits);
/* Hands on the address of a copy instead, unless the value is an address. Among a convention's
   results, it puts any value in the overflow block, whose address the caller passes. */
const dvt_stage *dvt_stage_by_reference(dvt_context *ctx, uint32_t address_bits);

/* In C, these count their arguments. */
#define DVT_COUNTED(T, ...) (T[]){__VA_ARGS__}, sizeof((T[]){__VA_ARGS__}) / sizeof(T)
#define dvt_stages(ctx, ...) dvt_stage_sequence(ctx, DVT_COUNTED(const dvt_stage *, __VA_ARGS__))
#define dvt_stage_choice(ctx, ...)                                                                 \
  dvt_stage_choice_of(ctx, DVT_COUNTED(dvt_alternative, __VA_ARGS__))
#define dvt_stage_first_choice(ctx, ...)                                                           \
  dvt_stage_first_choice_of(ctx, DVT_COUNTED(dvt_alternative, __VA_ARGS__))

/* Running */

typedef struct dvt_automaton dvt_automaton;

/* What a list of values took. */
typedef struct dvt_frozen {
  uint64_t block_size; /* not rounded up to the alignment */
  uint32_t block_align;
  enum dvt_growth growth;
  const dvt_register *const *registers; /* in the order in which they were taken */
  uint32_t register_count;
} dvt_frozen;

enum { DVT_MAX_COUNTERS = 15 };

/* All that decides where later requests go, but for the distance that the block has grown. An
   automaton has finitely many, and they can be compared with memcmp. */
typedef struct dvt_automaton_state {
  uint64_t counters[DVT_MAX_COUNTERS];
  uint64_t block_phase;
} dvt_automaton_state;

dvt_automaton *dvt_automaton_new(dvt_context *ctx, const dvt_stage *stages);
/* What these two return is good until the automaton is reset. A request that the stages refuse
   or do not place is an error, and changes nothing. */
const dvt_placement *dvt_automaton_allocate(dvt_automaton *automaton, const dvt_request *request);
const dvt_frozen *dvt_automaton_freeze(dvt_automaton *automaton);
/* Starts a new list of values, and takes back the memory of the last. */
void dvt_automaton_reset(dvt_automaton *automaton);
dvt_automaton_state dvt_automaton_get_state(const dvt_automaton *automaton);

DVT_END_API

#endif

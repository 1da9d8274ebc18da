/* The parallel-move resolver. It turns moves that happen all at once into steps that happen one
   after another, in time linear in their number. It knows nothing of any target.

   There are three passes, each of which may be the last:
     order          puts the moves in sequence, and breaks cycles through an abstract scratch;
     place_scratch  gives the scratch a free register, or else a frame slot;
     expand         routes what no instruction can do through a temporary register. */
#ifndef DOVETAIL_MOVES_H
#define DOVETAIL_MOVES_H

#include "dovetail/context.h"

DVT_BEGIN_API

enum dvt_place_kind {
  DVT_PLACE_REGISTER,
  DVT_PLACE_MEMORY,
  DVT_PLACE_CONSTANT,      /* a source that one instruction can put anywhere */
  DVT_PLACE_WIDE_CONSTANT, /* a source that can only be put in a register of its class */
  DVT_PLACE_SCRATCH        /* made by the first pass, and replaced by the second */
};

/* A range of bytes. Two places meet if they have the same kind and space, and share a byte: so
   ARM's s1 is bytes 4 to 7 of the bank in which d0 is bytes 0 to 7. */
typedef struct dvt_place {
  enum dvt_place_kind kind;
  uint32_t space; /* a bank of registers, or an area of memory that aliases no other */
  int64_t offset; /* for a constant, SPACE and OFFSET mean whatever the caller likes */
  uint32_t size;
  /* For memory and constants, the class of register that may carry the value. Class 0 must be
     able to load and store any power of two of bytes up to its size. */
  uint16_t register_class;
  /* A register may be cut into pieces of this many bytes, a power of two; 0 keeps it whole.
     Memory can always be cut. */
  uint16_t grain;
} dvt_place;

/* TO and FROM have the same size. */
typedef struct dvt_move {
  dvt_place to, from;
  uint32_t tag;  /* the caller's own; every step that serves this move carries it */
  uint32_t part; /* in a step, how far into the move's value its bytes lie */
} dvt_move;

/* The tag of the steps that save and restore a borrowed register. */
#define DVT_TAG_BORROWED UINT32_MAX

enum { DVT_MAX_MOVE_REGISTERS = 64 };

/* What the last two passes may use. */
typedef struct dvt_move_room {
  /* Whole registers that do not meet each other, the most preferred first. The first FREE_COUNT
     hold nothing that matters except what the moves themselves read and write, and are used
     while they are dead. When none is, any of them may be saved, used and restored. */
  const dvt_place *registers;
  uint32_t register_count, free_count;
  /* The start of some memory that no move touches, aligned for any register. Its size is ignored:
     the plan says how much was used. */
  dvt_place slot;
} dvt_move_room;

typedef struct dvt_move_plan {
  const dvt_move *steps;
  uint32_t step_count;
  uint32_t cycles;        /* those that needed no scratch included */
  bool overwrites_source; /* some move writes what a move reads: their order matters */
  /* The scratch holds one value at a time, unless a register that cannot be cut is loaded from
     bytes that several moves write. 0 if no scratch is needed. */
  uint32_t scratch_size;
  uint32_t slot_size; /* how much of the room's slot the steps use */
} dvt_move_plan;

typedef struct dvt_resolver dvt_resolver;

/* A resolver can be used again and again, and its memory does not grow with use. */
dvt_resolver *dvt_resolver_new(dvt_context *ctx);

/* Each pass returns the resolver's plan, which is good until its next call. Destinations that
   meet are an error. A move to its own place takes no step, but keeps that place from being used.
 */
const dvt_move_plan *dvt_resolver_order(dvt_resolver *resolver, const dvt_move *moves,
                                        size_t count);
const dvt_move_plan *dvt_resolver_place_scratch(dvt_resolver *resolver, const dvt_move_room *room);
/* Leaves no step from memory to memory, and wide constants only where they can go. */
const dvt_move_plan *dvt_resolver_expand(dvt_resolver *resolver, const dvt_move_room *room);

DVT_END_API

#endif

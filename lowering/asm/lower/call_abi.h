/* Everything that a convention decides about one call, and whether it can be a tail call. */
#ifndef DVT_LOWERING_ASM_LOWER_CALL_ABI_H
#define DVT_LOWERING_ASM_LOWER_CALL_ABI_H

#include "lowering/asm/unit.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

enum {
  LIR_EXTRA_SIZE = 8,     /* of the slot for each of a variadic call's extra arguments */
  LIR_MOST_POPPED = 65535 /* by a return instruction */
};

/* Offsets are from the stack pointer on entry to the callee. Higher addresses are on the right.

   caller pops     sp | return address | arguments |                 the CFA is below the arguments
   callee pops     sp | return address | arguments | CFA | extras |
   below sp        arguments | sp | return address | CFA
   above frame     sp | arguments | frame pointer | return address | CFA

   A machine with a link register has the return address on the stack only in the last. */
struct lir_call_abi {
  const struct dvt_convention *convention;
  const struct dvt_signature *signature;
  struct dvt_call_places places;
  uint32_t placed_count; /* the arguments that the automaton saw, less a hidden result address */

  int64_t pushed;     /* by the call instruction */
  int64_t base, size; /* of the arguments' overflow block */
  int64_t origin;     /* what the automaton's offsets count from */
  int64_t cfa;
  int64_t sp_afterwards;

  /* Extras that the automaton does not see; it places one word that describes them instead. */
  bool has_extras;
  int64_t extras_size;

  int64_t entry_sp; /* for a tail call: that stack pointer, from the caller's vfp */
};

/* Each returns false once it has recorded an error. */
bool dvt_call_abi_of_function(const struct lir_unit *unit, struct dvt_arena *arena,
                              const struct dvt_function *function, struct lir_call_abi *abi);
bool dvt_call_abi_of_call(const struct lir_unit *unit, struct dvt_arena *arena,
                          const struct dvt_instruction *call, struct lir_call_abi *abi);
/* Decides whether a function called as OWN can hand its return over to CALLEE, and if so sets
   CALLEE's entry_sp. */
bool dvt_call_abi_fit_tail(const struct lir_unit *unit, const struct lir_call_abi *own,
                           struct lir_call_abi *callee, dvt_location where);

/* Whether a call to CALLEE, just before a return, can be a jump that moves nothing on the stack. */
bool dvt_call_abi_is_sibling(const struct lir_unit *unit, const struct lir_call_abi *own,
                             const struct lir_call_abi *callee);

/* Whether a call lowers the stack pointer, and the callee raises it again. */
static inline bool lir_moves_sp(const struct dvt_convention *convention)
{
  return (convention->callee_pops || convention->above_frame) && !convention->arguments_below_sp;
}

static inline uint32_t lir_placed_results(const struct lir_call_abi *abi)
{
  return abi->places.result_offsets ? 1 : abi->signature->result_count;
}

/* The type that C passes an extra argument of TYPE as. */
const struct dvt_type *dvt_call_abi_promoted(const struct dvt_type *type);

/* Whether a scalar of SIZE bytes at OFFSET is as aligned as the target's data model has it. */
static inline bool lir_is_aligned(const struct lir_unit *unit, int64_t offset, uint32_t size)
{
  const uint32_t most = dvt_scalar_types[DVT_F64].align[unit->target->model];
  return offset % (size < most ? size : most) == 0;
}

#endif

/* The optimiser: from IR to IR, by way of SSA form. It knows no target's instructions, only its
   data layout and the traits below. */
#ifndef DVT_LOWERING_OPTIMISE_OPTIMISE_H
#define DVT_LOWERING_OPTIMISE_OPTIMISE_H

#include "lowering/backend.h"

/* What the optimiser needs to know of the machine's instructions. */
struct dvt_machine_traits {
  bool loads_unaligned; /* one instruction loads an integer from any address */
};

/* Returns job->module as the back end should compile it, in job->arena; job->module is left as it
   was, and the two share whatever did not change. Needs the job's guard.

   - A global keeps its index and name. Operands may point at the globals as written, so find a
     callee's present form by its index. An internal function that was dropped has no blocks.
   - A `tail` that became a jump leaves a copy, perhaps of nothing, with `merged` set. So does one
     that inlining made an ordinary call; if it goes through a pointer, its `callee` is NULL.
   - Locals may share a name, and so may blocks.
   - At level 0 the only change is that a function's tail calls to itself become jumps.
   - The passes that settings->dump_after names add their IR text to job->dumps. */
const struct dvt_module *dvt_optimise_for_machine(struct dvt_job *job,
                                                  struct dvt_machine_traits machine);

/* The same for a back end with an optimiser of its own: it runs only the passes that GCC lacks,
   which are those that work on calls. */
const struct dvt_module *dvt_optimise_for_gcc(struct dvt_job *job);

/* Whether settings->dump_after may be NAME. */
bool dvt_optimise_has_pass(const char *name);
/* The passes in their order; NULL past the last. */
const char *dvt_optimise_pass_name(size_t index);

#endif

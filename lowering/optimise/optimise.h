/* The optimiser: from IR to IR, by way of SSA form. It knows no target's instructions, only its
   data layout and the traits below. */
#ifndef DVT_LOWERING_OPTIMISE_OPTIMISE_H
#define DVT_LOWERING_OPTIMISE_OPTIMISE_H

#include "lowering/backend.h"

/* What the optimiser needs to know of the machine's instructions. */
struct dvt_machine_traits {
  bool loads_unaligned; /* one instruction loads an integer from any address */
};

struct optimiser;

/* Starts to optimise job->module, which is left as it was. Needs the job's guard, until
   dvt_optimise_end. */
struct optimiser *dvt_optimise_begin(struct dvt_job *job, struct dvt_machine_traits machine);
void dvt_optimise_end(struct optimiser *opt);

/* The module's function at INDEX as the back end should compile it, in ARENA. It shares with the
   module whatever did not change.

   - A global keeps its index and name. Operands point at the globals as written, and a call has
     its callee's present signature. An internal function that was dropped has no blocks.
   - A `tail` that became a jump leaves a copy, perhaps of nothing, with `merged` set. So does one
     that inlining made an ordinary call; if it goes through a pointer, its `callee` is NULL.
   - Locals may share a name, and so may blocks.
   - At level 0 the only change is that a function's tail calls to itself become jumps.
   - The passes that settings->dump_after names add their IR text to job->dumps. */
struct dvt_function *dvt_optimise_function(struct optimiser *opt, struct dvt_arena *arena,
                                           uint32_t index);

/* The whole module in that form, in job->arena, for a back end with an optimiser of its own. Only
   the passes that GCC lacks, or does less well on tail calls, are run. */
const struct dvt_module *dvt_optimise_for_gcc(struct dvt_job *job);

/* Whether settings->dump_after may be NAME. */
bool dvt_optimise_has_pass(const char *name);
/* The passes in their order; NULL past the last. */
const char *dvt_optimise_pass_name(size_t index);

#endif

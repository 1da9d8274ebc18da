/* The optimiser's passes. Each takes functions whose blocks are ordered and whose dead code is
   gone, and leaves them so. ssa/ssa.h describes the form that they work on. */
#ifndef DVT_LOWERING_OPTIMISE_PASSES_H
#define DVT_LOWERING_OPTIMISE_PASSES_H

#include "lowering/optimise/optimise.h"
#include "lowering/optimise/ssa/ssa.h"

struct pass {
  const char *name;
  const char *usual_name; /* what other compilers call it, if not NAME; either will do */
  unsigned level;         /* the lowest that runs it */
  void (*on_module)(struct optimiser *opt);
  /* Runs after ON_MODULE, on each function. Either may be NULL. */
  void (*on_function)(struct optimiser *opt, struct ssa_function *function);
  bool is_local; /* it reads and changes nothing outside its function, but for the allowance */
  bool for_gcc;  /* dvt_optimise_for_gcc runs it too */
};

/* The whole module after the COUNT passes of TABLE, in job->arena. The first pass must be
   dvt_opt_module_into_ssa. MACHINE is NULL if the back end is libgccjit. */
const struct dvt_module *dvt_opt_run(struct dvt_job *job, const struct pass *table, size_t count,
                                     const struct dvt_machine_traits *machine);
void dvt_opt_module_into_ssa(struct optimiser *opt);

/* Into SSA form, unless the function must stay as written; and out of it. A module that is only to
   be printed has no empty copies, for which there is no text. */
void dvt_opt_into_ssa(struct optimiser *opt, struct ssa_function *function);
const struct dvt_module *dvt_opt_module_to_print(struct optimiser *opt, struct dvt_arena *arena);
struct dvt_function *dvt_opt_function_out_of_ssa(struct optimiser *opt, struct dvt_arena *arena,
                                                 const struct ssa_function *function);

/* The simplifier, which follows any change, and takes a function with dead code or unordered
   blocks. */
void dvt_opt_simplify(struct optimiser *opt, struct ssa_function *function);
/* The same, and then dvt_opt_sroa: for a change that may bring in slots or struct parameters. */
void dvt_opt_simplify_and_split(struct optimiser *opt, struct ssa_function *function);
/* The parts of the simplifier. */
void dvt_opt_propagate_copies(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_dce(struct optimiser *opt, struct ssa_function *function);
bool dvt_opt_simplify_cfg(struct optimiser *opt, struct ssa_function *function);

/* Drops the functions that nothing reaches, and describes how the rest call each other. */
void dvt_opt_build_call_graph(struct optimiser *opt);
/* Whether FUNCTION's blocks may be copied or moved into another's. */
bool dvt_opt_is_movable(const struct optimiser *opt, const struct ssa_function *function);
bool dvt_opt_has_convention(const struct dvt_signature *signature, const char *name);

/* Puts a copy of BODY in the place of CALL, a call or a tail call. FUNCTION then needs simplifying.
   Take the calls of a block from last to first, since what follows a call is moved to a new
   block, which is returned. */
struct block *dvt_opt_inline_call(struct optimiser *opt, struct ssa_function *function,
                                  struct value *call, struct ssa_function *body);
/* A function that holds only the path that CALL is sure to take through CALLEE, if there is one and
   it folds to a size of at most LARGEST; or NULL. It needs simplifying. */
struct ssa_function *dvt_opt_specialise(struct optimiser *opt, const struct ssa_function *callee,
                                        const struct value *call, uint32_t largest);
/* The edge that LAST, a `br` or a `switch`, takes when its operand is BITS. */
static inline uint32_t dvt_opt_edge_for(const struct value *last, uint64_t bits)
{
  if (last->op == DVT_OP_BR)
    return bits == 0;
  for (uint32_t i = 0; i < last->cases->count; i++)
    if (last->cases->values[i] == bits)
      return last->cases->edges[i];
  return 0;
}
/* Makes BLOCK's terminator a jump along its edge number KEPT. */
static inline void dvt_opt_keep_edge(struct block *block, uint32_t kept)
{
  block->edges += kept;
  block->edge_count = 1;
  block->last->op = DVT_OP_JUMP;
  block->last->arg_count = 0;
}
/* Takes TAIL out of its block, leaving an OP_MERGED in its place. */
void dvt_opt_remove_tail(struct optimiser *opt, struct value *tail);
/* Gives FUNCTION a new first block, and returns the old, which can then be jumped to. */
struct block *dvt_opt_open_entry(struct optimiser *opt, struct ssa_function *function);
/* Turns FUNCTION's tail calls to itself into jumps, and returns whether it needs simplifying. */
bool dvt_opt_close_loops(struct optimiser *opt, struct ssa_function *function);

/* Passes over the module. */
void dvt_opt_trim_parameters(struct optimiser *opt);
void dvt_opt_inline(struct optimiser *opt);
void dvt_opt_contify(struct optimiser *opt);
void dvt_opt_find_exits(struct optimiser *opt);

/* Passes over one function. */
void dvt_opt_sroa(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_unfold(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_inline_exits(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_rotate(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_accumulate(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_if_convert(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_thread_jumps(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_licm(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_reassociate(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_split_branches(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_sink_addresses(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_sink(struct optimiser *opt, struct ssa_function *function);
void dvt_opt_schedule(struct optimiser *opt, struct ssa_function *function);

/* As dvt_opt_sink, but it adds no block to an edge. */
void dvt_opt_sink_into_blocks(struct optimiser *opt, struct ssa_function *function);

/* The first half of dvt_opt_sroa. Returns whether the function needs simplifying. */
bool dvt_opt_mem2reg(struct optimiser *opt, struct ssa_function *function);
/* Whether TYPE is a struct that is worth passing as its fields, and can be. */
bool dvt_opt_is_small_struct(const struct dvt_type *type);
/* Replaces PARAM, which its block no longer lists, with new last parameters for its fields. */
void dvt_opt_split_param(struct optimiser *opt, struct value *param);
struct value *dvt_opt_extract(struct optimiser *opt, struct value *anchor, struct value *whole,
                              uint32_t field);

/* Gives each of COUNT edges its own copy of its target. FUNCTION then needs simplifying. */
void dvt_opt_duplicate(struct optimiser *opt, struct ssa_function *function,
                       struct edge *const *edges, uint32_t count);
bool dvt_opt_can_duplicate(const struct block *block);

#endif

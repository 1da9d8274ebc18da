/* The passes. Each takes routines that are ordered and swept, and leaves them so. */
#ifndef DVT_LOWERING_OPTIMISE_PASSES_H
#define DVT_LOWERING_OPTIMISE_PASSES_H

#include "lowering/optimise/ssa/ssa.h"

/* Into SSA form, unless the routine must stay as written; and the whole module out of it. A module
   that is only to be printed has no empty copies, for which there is no text. */
void dvt_opt_import(struct optimiser *opt, struct routine *routine);
const struct dvt_module *dvt_opt_export(struct optimiser *opt, struct dvt_arena *arena,
                                        bool to_print);
struct dvt_function *dvt_opt_export_routine(struct optimiser *opt, struct dvt_arena *arena,
                                            const struct routine *routine);

/* The clean-up that follows any change, which takes a routine in any state. Returns how many calls
   it found to repeat an earlier one. */
uint32_t dvt_opt_tidy(struct optimiser *opt, struct routine *routine);
/* The same, and then dvt_opt_scalarise: for a change that may bring in slots or new joins. */
void dvt_opt_clean(struct optimiser *opt, struct routine *routine);
/* The parts of tidying. */
void dvt_opt_forward_params(struct optimiser *opt, struct routine *routine);
void dvt_opt_sweep(struct optimiser *opt, struct routine *routine);
bool dvt_opt_straighten(struct optimiser *opt, struct routine *routine);

/* Drops the routines that nothing reaches, and describes how the rest call each other. */
void dvt_opt_survey(struct optimiser *opt);
/* Whether ROUTINE's blocks may be copied or moved into another's. */
bool dvt_opt_is_movable(const struct optimiser *opt, const struct routine *routine);
bool dvt_opt_has_convention(const struct dvt_signature *signature, const char *name);

/* Puts a copy of BODY in the place of CALL, a call or a tail call. ROUTINE then needs tidying.
   Take the calls of a block from last to first, since what follows a call is moved to a new
   block, which is returned. */
struct block *dvt_opt_inline_call(struct optimiser *opt, struct routine *routine,
                                  struct value *call, struct routine *body);
/* Takes TAIL out of its block, leaving a mark that says so. */
void dvt_opt_remove_tail(struct optimiser *opt, struct value *tail);
/* Gives ROUTINE a new first block, and returns the old, which can then be jumped to. */
struct block *dvt_opt_open_entry(struct optimiser *opt, struct routine *routine);
/* Turns ROUTINE's tail calls to itself into jumps, and returns whether it needs tidying. */
bool dvt_opt_close_loops(struct optimiser *opt, struct routine *routine);

/* Passes over the module. */
void dvt_opt_trim_parameters(struct optimiser *opt);
void dvt_opt_inline(struct optimiser *opt);
void dvt_opt_merge(struct optimiser *opt);
void dvt_opt_find_exits(struct optimiser *opt);

/* Passes over one routine. */
void dvt_opt_scalarise(struct optimiser *opt, struct routine *routine);
void dvt_opt_share_calls(struct optimiser *opt, struct routine *routine);
void dvt_opt_unfold(struct optimiser *opt, struct routine *routine);
void dvt_opt_inline_exits(struct optimiser *opt, struct routine *routine);
void dvt_opt_rotate(struct optimiser *opt, struct routine *routine);
void dvt_opt_accumulate(struct optimiser *opt, struct routine *routine);
void dvt_opt_select(struct optimiser *opt, struct routine *routine);
void dvt_opt_thread(struct optimiser *opt, struct routine *routine);
void dvt_opt_hoist(struct optimiser *opt, struct routine *routine);
void dvt_opt_reassociate(struct optimiser *opt, struct routine *routine);
void dvt_opt_sink(struct optimiser *opt, struct routine *routine);
void dvt_opt_schedule(struct optimiser *opt, struct routine *routine);

/* The size of the largest routine that is inlined into itself. */
enum { LARGEST_UNFOLDED = 40 };
/* The total with which ROUTINE starts to gather. */
struct value *dvt_opt_empty_total(struct optimiser *opt, const struct routine *routine);

/* The first half of dvt_opt_scalarise. Returns whether the routine needs tidying. */
bool dvt_opt_promote_slots(struct optimiser *opt, struct routine *routine);
/* Whether TYPE is a struct that is worth passing as its fields, and can be. */
bool dvt_opt_is_small_struct(const struct dvt_type *type);
/* Replaces PARAM, which its block no longer lists, with new last parameters for its fields. */
void dvt_opt_split_param(struct optimiser *opt, struct value *param);
struct value *dvt_opt_extract(struct optimiser *opt, struct value *place, struct value *whole,
                              uint32_t field);

/* Gives each of COUNT edges its own copy of its target. ROUTINE then needs tidying. */
void dvt_opt_duplicate(struct optimiser *opt, struct routine *routine, struct edge *const *edges,
                       uint32_t count);
bool dvt_opt_can_duplicate(const struct block *block);

#endif

/* Running an automaton in an arena of the caller's, under the caller's guard. */
#ifndef DVT_LOWERING_CONVENTION_AUTOMATON_AUTOMATON_H
#define DVT_LOWERING_CONVENTION_AUTOMATON_AUTOMATON_H

#include "dovetail/automaton.h"
#include "ir/ir.h"

struct dvt_register_list {
  const dvt_register *const *items;
  uint32_t count;
};

static inline uint32_t dvt_register_bytes(const dvt_register *reg)
{
  return reg->bits / 8;
}

static inline bool dvt_registers_overlap(const dvt_register *one, const dvt_register *other)
{
  return one->register_class == other->register_class &&
         one->offset < other->offset + dvt_register_bytes(other) &&
         other->offset < one->offset + dvt_register_bytes(one);
}

/* Stages, flattened and ready to run. */
struct dvt_stage_program;

/* What the requests so far have used up. */
struct dvt_progress {
  uint64_t counters[DVT_MAX_COUNTERS];
  uint64_t block_size;
  uint32_t block_align;
};

/* Lives on the caller's stack, and may be copied to try a request out. */
struct dvt_run {
  const struct dvt_stage_program *program;
  struct dvt_arena *arena;
  struct dvt_progress progress;
  const char *refusal; /* why the last request failed: "no stage places it" */
};

void dvt_run_start(struct dvt_run *run, const struct dvt_stage_program *program,
                   struct dvt_arena *arena);
/* The pieces are in the run's arena. On failure it records no error, and changes only REFUSAL. */
bool dvt_run_allocate(struct dvt_run *run, const dvt_request *request, dvt_placement *placement);
/* The overflow block; the list of registers is left empty. */
dvt_frozen dvt_run_freeze(const struct dvt_run *run);
dvt_automaton_state dvt_run_state(const struct dvt_run *run);

/* FLAGS are of enum dvt_request_flag. Only a struct takes any memory. */
dvt_request dvt_request_of_type(struct dvt_arena *arena, const struct dvt_type *type,
                                enum dvt_data_model model, unsigned flags);
/* The struct whose fields are FORMALS. OFFSETS gets the offset of each. */
dvt_request dvt_request_of_formals(struct dvt_arena *arena, const struct dvt_formal *formals,
                                   uint32_t count, enum dvt_data_model model, unsigned flags,
                                   uint32_t *offsets);

/* An automaton for the public interface; NULL, with the error recorded, if memory runs out. */
dvt_automaton *dvt_automaton_of_program(dvt_context *ctx, const struct dvt_stage_program *program);

#endif

/* The public face of a running automaton: it checks requests, and keeps their placements. */
#include "lowering/convention/automaton/stage.h"
#include "support/align.h"

#include <inttypes.h>

enum { MAX_REQUEST_SIZE = 1 << 30 };

struct dvt_automaton {
  dvt_context *ctx;
  struct dvt_run run;
  DVT_VECTOR(const dvt_register *) taken;
};

dvt_automaton *dvt_automaton_of_program(dvt_context *ctx, const struct dvt_stage_program *program)
{
  dvt_automaton *automaton = dvt_arena_try(ctx->arena, 1, sizeof *automaton);
  struct dvt_arena *arena = automaton ? dvt_arena_try_new(ctx) : NULL;
  if (!arena)
    return NULL;
  automaton->ctx = ctx;
  dvt_run_start(&automaton->run, program, arena);
  return automaton;
}

dvt_automaton *dvt_automaton_new(dvt_context *ctx, const dvt_stage *stages)
{
  if (!ctx || !stages)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  const struct dvt_stage_program *program = dvt_stages_flatten(ctx, stages, false, DVT_NOWHERE);
  dvt_guard_end(&guard);
  return program ? dvt_automaton_of_program(ctx, program) : NULL;
}

static bool is_scalar_hint(enum dvt_hint hint)
{
  return hint == DVT_HINT_INTEGER || hint == DVT_HINT_ADDRESS || hint == DVT_HINT_FLOAT;
}

/* What is wrong with REQUEST, or NULL. */
static const char *request_fault(const dvt_request *request)
{
  if (request->size == 0 || request->size > MAX_REQUEST_SIZE)
    return "a size from 1 byte to 1 GiB";
  if (!dvt_is_power_of_two(request->align) || request->align > DVT_MAX_STAGE_BYTES)
    return "an alignment that is a power of two, up to 64 KiB";
  if (is_scalar_hint(request->hint) || request->hint == DVT_HINT_RESULT_ADDRESS)
    return NULL;
  if (request->hint != DVT_HINT_STRUCT)
    return "exactly one hint";
  if (request->field_count > DVT_MAX_FIELDS)
    return NULL;
  if (request->field_count > 0 && !request->fields)
    return "the fields that it counts";
  uint64_t end = 0;
  for (uint32_t i = 0; i < request->field_count; i++) {
    const dvt_request_field *field = &request->fields[i];
    if (!is_scalar_hint(field->hint) || field->size == 0 || field->offset < end)
      return "fields that are scalars, by rising offset, and do not overlap";
    end = (uint64_t)field->offset + field->size;
  }
  return end > request->size ? "fields that lie inside it" : NULL;
}

static const dvt_placement *allocate(dvt_automaton *automaton, const dvt_request *request)
{
  struct dvt_run *run = &automaton->run;
  dvt_placement *placement = DVT_NEW(run->arena, dvt_placement);
  if (!dvt_run_allocate(run, request, placement)) {
    dvt_error(automaton->ctx, DVT_NOWHERE, "a value of %" PRIu32 " bytes has no place: %s",
              request->size, run->refusal);
    return NULL;
  }
  for (uint32_t i = 0; i < placement->piece_count; i++)
    if (placement->pieces[i].reg)
      DVT_PUSH(run->arena, automaton->taken, placement->pieces[i].reg);
  return placement;
}

const dvt_placement *dvt_automaton_allocate(dvt_automaton *automaton, const dvt_request *request)
{
  if (!automaton || !request)
    return NULL;
  const char *fault = request_fault(request);
  if (fault) {
    dvt_error(automaton->ctx, DVT_NOWHERE, "a request needs %s", fault);
    return NULL;
  }
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(automaton->ctx, &guard)->landing))
    return NULL;
  const dvt_placement *placement = allocate(automaton, request);
  dvt_guard_end(&guard);
  return placement;
}

const dvt_frozen *dvt_automaton_freeze(dvt_automaton *automaton)
{
  dvt_frozen *frozen = automaton ? dvt_arena_try(automaton->run.arena, 1, sizeof *frozen) : NULL;
  if (!frozen)
    return NULL;
  *frozen = dvt_run_freeze(&automaton->run);
  frozen->registers = automaton->taken.items;
  frozen->register_count = automaton->taken.count;
  return frozen;
}

void dvt_automaton_reset(dvt_automaton *automaton)
{
  if (!automaton)
    return;
  const struct dvt_run last = automaton->run;
  dvt_arena_reset(last.arena);
  *automaton = (dvt_automaton){.ctx = automaton->ctx};
  dvt_run_start(&automaton->run, last.program, last.arena);
}

dvt_automaton_state dvt_automaton_get_state(const dvt_automaton *automaton)
{
  return automaton ? dvt_run_state(&automaton->run) : (dvt_automaton_state){0};
}

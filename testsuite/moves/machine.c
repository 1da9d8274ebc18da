/* A symbolic machine that runs the resolver's plans. */
#include "testsuite/moves/machine.h"

#include <stdlib.h>
#include <string.h>

enum stage { ORDERED, PLACED, EXPANDED };
enum { BANKS = 2 * SPACES + 1, FIRST_CONSTANT = 1 << 30, LARGEST_STEP = 256 };

struct machine {
  const struct trial *trial;
  uint32_t *bytes;
  size_t size;
};

static bool is_constant(const dvt_place *place)
{
  return place->kind == DVT_PLACE_CONSTANT || place->kind == DVT_PLACE_WIDE_CONSTANT;
}

/* Where a place starts among the machine's bytes, which is also its first byte's name. */
static uint32_t name_of(const struct trial *trial, const dvt_place *place)
{
  if (is_constant(place))
    return FIRST_CONSTANT + 16 * (uint32_t)place->offset;
  const uint32_t bank =
      place->kind == DVT_PLACE_SCRATCH ? BANKS - 1 : place->kind * SPACES + place->space;
  return (uint32_t)((2 * bank + 1) * trial->extent + place->offset);
}

static bool is_inside(const struct trial *trial, const dvt_place *place)
{
  return is_constant(place) || (place->space < SPACES && place->offset >= -(int64_t)trial->extent &&
                                place->offset + place->size <= trial->extent);
}

/* Whether a step of SIZE bytes cuts the register that a move has as PLACE against its grain. */
static bool cuts_badly(const dvt_place *place, uint32_t size)
{
  return place->kind == DVT_PLACE_REGISTER && size != place->size &&
         (!place->grain || size % place->grain != 0);
}

static const char *place_fault(const dvt_move_plan *plan, enum stage stage, const dvt_place *place)
{
  const int64_t end = place->offset + place->size;
  if (place->kind == DVT_PLACE_SCRATCH && (stage != ORDERED || end > plan->scratch_size))
    return "the scratch is used where it should not be";
  if (place->kind == DVT_PLACE_MEMORY && place->space == SLOT_SPACE && end > plan->slot_size)
    return "more of the slot is used than the plan says";
  return NULL;
}

static const char *step_fault(const struct trial *trial, const dvt_move_plan *plan,
                              enum stage stage, const dvt_move *step)
{
  if (step->to.size != step->from.size || step->to.size > LARGEST_STEP ||
      !is_inside(trial, &step->to) || !is_inside(trial, &step->from) ||
      (step->tag >= trial->count && step->tag != DVT_TAG_BORROWED))
    return "a step is malformed";
  const bool in_memory = step->to.kind == DVT_PLACE_MEMORY && step->from.kind == DVT_PLACE_MEMORY;
  if (in_memory && step->to.space == step->from.space &&
      llabs(step->to.offset - step->from.offset) < step->to.size)
    return "a step in memory overlaps itself";
  if (stage == EXPANDED && in_memory)
    return "a step from memory to memory is left";
  if (stage == EXPANDED && step->from.kind == DVT_PLACE_WIDE_CONSTANT &&
      (step->to.kind != DVT_PLACE_REGISTER || step->to.register_class != step->from.register_class))
    return "a wide constant goes where it cannot";
  if (stage == ORDERED && (cuts_badly(&trial->moves[step->tag].to, step->to.size) ||
                           cuts_badly(&trial->moves[step->tag].from, step->to.size)))
    return "a register is cut against its grain";
  const char *fault = place_fault(plan, stage, &step->to);
  return fault ? fault : place_fault(plan, stage, &step->from);
}

static const char *make_step(struct machine *machine, const dvt_move *step)
{
  const struct trial *trial = machine->trial;
  uint32_t value[LARGEST_STEP];
  const uint32_t from = name_of(trial, &step->from);
  for (uint32_t i = 0; i < step->from.size; i++) {
    value[i] = is_constant(&step->from) ? from + i : machine->bytes[from + i];
    if (step->tag != DVT_TAG_BORROWED &&
        value[i] != name_of(trial, &trial->moves[step->tag].from) + step->part + i)
      return "a step does not carry what its tag says";
  }
  memcpy(machine->bytes + name_of(trial, &step->to), value, step->to.size * sizeof *value);
  return NULL;
}

/* Puts back the bytes of a place that was allowed to change. */
static void forgive(struct machine *machine, const dvt_place *place)
{
  const uint32_t start = name_of(machine->trial, place);
  for (uint32_t i = start; i < start + place->size; i++)
    machine->bytes[i] = i;
}

static const char *outcome_fault(struct machine *machine, const dvt_move_plan *plan)
{
  const struct trial *trial = machine->trial;
  for (const dvt_move *move = trial->moves; move < trial->moves + trial->count; move++) {
    const uint32_t to = name_of(trial, &move->to), from = name_of(trial, &move->from);
    for (uint32_t i = 0; i < move->to.size; i++)
      if (machine->bytes[to + i] != from + i)
        return "a destination is wrong";
    forgive(machine, &move->to);
  }
  for (uint32_t i = 0; i < trial->room.free_count; i++)
    forgive(machine, &trial->room.registers[i]);
  forgive(machine, &(dvt_place){.kind = DVT_PLACE_SCRATCH, .size = plan->scratch_size});
  forgive(machine, &(dvt_place){DVT_PLACE_MEMORY, SLOT_SPACE, .size = plan->slot_size});
  for (const dvt_move *step = plan->steps; step < plan->steps + plan->step_count; step++)
    for (uint32_t i = 0, to = name_of(trial, &step->to); i < step->to.size; i++)
      if (machine->bytes[to + i] != to + i)
        return "a bystander was overwritten";
  return NULL;
}

/* Unless it finds a fault, this leaves the machine as it was. */
static const char *run(struct machine *machine, const dvt_move_plan *plan, enum stage stage,
                       dvt_move_plan *kept)
{
  if (!plan)
    return "a pass failed";
  *kept = *plan;
  kept->steps = NULL;
  for (uint32_t i = 0; i < plan->step_count; i++) {
    const char *fault = step_fault(machine->trial, plan, stage, &plan->steps[i]);
    if (!fault)
      fault = make_step(machine, &plan->steps[i]);
    if (fault)
      return fault;
  }
  return outcome_fault(machine, plan);
}

const char *run_trial(dvt_resolver *resolver, struct trial *trial)
{
  struct machine machine = {trial, .size = (size_t)2 * BANKS * trial->extent};
  machine.bytes = malloc(machine.size * sizeof *machine.bytes);
  if (!machine.bytes)
    return "out of memory";
  for (uint32_t i = 0; i < machine.size; i++)
    machine.bytes[i] = i;
  const char *fault = run(&machine, dvt_resolver_order(resolver, trial->moves, trial->count),
                          ORDERED, &trial->ordered);
  if (!fault)
    fault =
        run(&machine, dvt_resolver_place_scratch(resolver, &trial->room), PLACED, &trial->placed);
  if (!fault)
    fault = run(&machine, dvt_resolver_expand(resolver, &trial->room), EXPANDED, &trial->expanded);
  free(machine.bytes);
  return fault;
}

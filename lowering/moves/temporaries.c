/* The resolver's second and third passes. Both want a register for a short while, and find one
   by asking which of the room's registers are dead after each step. */
#include "lowering/moves/moves.h"

#include "support/context.h"

#include <inttypes.h>

/* Bit I stands for register I of the room. */
typedef uint64_t register_set;

static uint64_t low_bits(uint64_t count)
{
  return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

/* A bit for each byte of REG that PLACE covers. */
static uint64_t bytes_covered(const dvt_place *reg, const dvt_place *place)
{
  if (!dvt_places_meet(reg, place))
    return 0;
  const int64_t start = place->offset - reg->offset;
  const int64_t end = start + place->size < reg->size ? start + place->size : reg->size;
  return low_bits((uint64_t)end) & ~low_bits(start > 0 ? (uint64_t)start : 0);
}

static register_set set_of(const dvt_move_room *room, const dvt_place *reg)
{
  return (register_set)1 << (reg - room->registers);
}

static register_set registers_met(const dvt_move_room *room, const dvt_place *place)
{
  register_set met = 0;
  for (uint32_t i = 0; place->kind == DVT_PLACE_REGISTER && i < room->register_count; i++)
    met |= (register_set)dvt_places_meet(&room->registers[i], place) << i;
  return met;
}

/* Kept by the byte, since a step may write a part of a register and leave the rest alive. */
struct liveness {
  const dvt_move_room *room;
  uint64_t bytes[DVT_MAX_MOVE_REGISTERS];
  register_set dead;
};

static void set_live(struct liveness *liveness, const dvt_place *place, bool live)
{
  for (uint32_t i = 0; place->kind == DVT_PLACE_REGISTER && i < liveness->room->free_count; i++) {
    const uint64_t covered = bytes_covered(&liveness->room->registers[i], place);
    if (!covered)
      continue;
    liveness->bytes[i] = live ? liveness->bytes[i] | covered : liveness->bytes[i] & ~covered;
    liveness->dead &= ~((register_set)1 << i);
    liveness->dead |= (register_set)(liveness->bytes[i] == 0) << i;
  }
}

/* For each step, the free registers that are dead after it. */
static const register_set *find_dead(const struct dvt_shuffle *shuffle, const dvt_move_room *room)
{
  const dvt_move_plan *plan = &shuffle->plan;
  struct liveness liveness = {.room = room, .dead = low_bits(room->free_count)};
  for (uint32_t i = 0; i < shuffle->move_count; i++)
    set_live(&liveness, &shuffle->moves[i].to, true);
  register_set *dead = DVT_ARRAY(shuffle->arena, register_set, plan->step_count);
  for (uint32_t i = plan->step_count; i-- > 0;) {
    dead[i] = liveness.dead;
    set_live(&liveness, &plan->steps[i].to, false);
    set_live(&liveness, &plan->steps[i].from, true);
  }
  return dead;
}

/* The first of CANDIDATES that has the class and at least SIZE bytes, or NULL. */
static const dvt_place *pick(const dvt_move_room *room, register_set candidates,
                             uint16_t register_class, uint32_t size)
{
  for (uint32_t i = 0; i < room->register_count; i++) {
    const dvt_place *reg = &room->registers[i];
    if (candidates >> i & 1 && reg->register_class == register_class && reg->size >= size)
      return reg;
  }
  return NULL;
}

static bool needs_temporary(const dvt_move *step)
{
  if (step->from.kind == DVT_PLACE_WIDE_CONSTANT)
    return step->to.kind != DVT_PLACE_REGISTER ||
           step->to.register_class != step->from.register_class;
  return step->from.kind == DVT_PLACE_MEMORY && step->to.kind == DVT_PLACE_MEMORY;
}

/* One of CANDIDATES that can carry STEP: whole, or if it is from memory, in pieces. */
static const dvt_place *pick_carrier(const dvt_move_room *room, register_set candidates,
                                     const dvt_move *step)
{
  const bool is_constant = dvt_place_is_constant(&step->from);
  const dvt_place *reg = NULL;
  if (is_constant || dvt_is_power_of_two(step->from.size))
    reg = pick(room, candidates, step->from.register_class, step->from.size);
  return reg || is_constant ? reg : pick(room, candidates, 0, 1);
}

/* A place in the room's slot, with the size and class of LIKE. */
static dvt_place use_slot(dvt_move_plan *plan, const dvt_move_room *room, uint32_t offset,
                          const dvt_place *like)
{
  dvt_place slot = dvt_place_part(room->slot, offset, like->size);
  slot.register_class = like->register_class;
  if (plan->slot_size < offset + like->size)
    plan->slot_size = offset + like->size;
  return slot;
}

/* The second pass */

/* A register for the value that step SAVE puts at the start of the scratch, or NULL. */
static const dvt_place *scratch_register(const dvt_move *steps, uint32_t save,
                                         const register_set *dead, const dvt_move_room *room)
{
  const dvt_place *scratch = &steps[save].to;
  if (!dvt_is_power_of_two(scratch->size))
    return NULL;
  register_set touched = 0;
  uint32_t last = save;
  do {
    last++;
    touched |= registers_met(room, &steps[last].to) | registers_met(room, &steps[last].from);
  } while (!dvt_places_meet(&steps[last].from, scratch));
  const dvt_place *reg = pick(room, dead[last] & ~touched, scratch->register_class, scratch->size);
  /* The slot costs no more than the borrowing that would follow from taking the last register. */
  for (uint32_t i = save + 1; reg && i < last; i++)
    if (needs_temporary(&steps[i]) && pick_carrier(room, set_of(room, reg), &steps[i]) &&
        !pick_carrier(room, dead[i] & ~set_of(room, reg), &steps[i]))
      reg = NULL;
  return reg;
}

void dvt_shuffle_place_scratch(struct dvt_shuffle *shuffle, const dvt_move_room *room)
{
  dvt_move_plan *plan = &shuffle->plan;
  if (plan->scratch_size == 0)
    return;
  const register_set *dead = find_dead(shuffle, room);
  dvt_move *steps = dvt_arena_copy(shuffle->arena, plan->steps, plan->step_count, sizeof *steps);
  const dvt_place *reg = NULL;
  for (uint32_t i = 0; i < plan->step_count; i++) {
    const bool saves = steps[i].to.kind == DVT_PLACE_SCRATCH;
    dvt_place *scratch = saves ? &steps[i].to : &steps[i].from;
    if (scratch->kind != DVT_PLACE_SCRATCH)
      continue;
    if (saves && scratch->offset == 0)
      reg = scratch_register(steps, i, dead, room);
    if (reg && scratch->offset == 0)
      *scratch = dvt_place_part(*reg, 0, scratch->size);
    else
      *scratch = use_slot(plan, room, (uint32_t)scratch->offset, scratch);
  }
  plan->steps = steps;
}

/* The third pass */

struct expander {
  struct dvt_shuffle *shuffle;
  const dvt_move_room *room;
  DVT_VECTOR(dvt_move) steps;
  uint32_t scratch_end; /* in the slot */
  /* A borrowed register is not given back until it is wanted, so a run of steps can share it. */
  const dvt_place *borrowed;
  dvt_place borrowed_at;
};

static void add_step(struct expander *expander, dvt_move step)
{
  DVT_PUSH(expander->shuffle->arena, expander->steps, step);
}

static void give_back(struct expander *expander)
{
  if (expander->borrowed)
    add_step(expander, (dvt_move){*expander->borrowed, expander->borrowed_at, DVT_TAG_BORROWED, 0});
  expander->borrowed = NULL;
}

static void borrow(struct expander *expander, const dvt_place *reg)
{
  give_back(expander);
  const uint32_t offset = dvt_round_up(expander->scratch_end, dvt_slot_alignment(reg->size));
  expander->borrowed = reg;
  expander->borrowed_at = use_slot(&expander->shuffle->plan, expander->room, offset, reg);
  add_step(expander, (dvt_move){expander->borrowed_at, *reg, DVT_TAG_BORROWED, 0});
}

static const dvt_place *find_temporary(struct expander *expander, const dvt_move *step,
                                       register_set dead)
{
  const dvt_move_room *room = expander->room;
  const register_set usable = ~registers_met(room, &step->to);
  if (expander->borrowed)
    dead |= set_of(room, expander->borrowed);
  const dvt_place *reg = pick_carrier(room, dead & usable, step);
  if (!reg && (reg = pick_carrier(room, usable, step)))
    borrow(expander, reg);
  return reg;
}

/* The most that REG can carry of what is left of STEP after DONE bytes. Class 0 keeps its loads
   and stores aligned. */
static uint32_t load_size(const dvt_move *step, const dvt_place *reg, uint32_t done)
{
  if (dvt_place_is_constant(&step->from) || reg->register_class != 0)
    return step->from.size;
  const uint64_t offsets =
      (uint64_t)(step->from.offset + done) | (uint64_t)(step->to.offset + done);
  uint32_t size = 1;
  while (!(offsets & size) && 2 * size <= reg->size && 2 * size <= step->from.size - done)
    size *= 2;
  return size;
}

static void carry(struct expander *expander, const dvt_move *step, const dvt_place *reg)
{
  for (uint32_t done = 0, size; done < step->from.size; done += size) {
    size = load_size(step, reg, done);
    dvt_move load = dvt_move_part(step, done, size), store = load;
    load.to = store.from = dvt_place_part(*reg, 0, size);
    add_step(expander, load);
    add_step(expander, store);
  }
}

bool dvt_shuffle_expand(struct dvt_shuffle *shuffle, const dvt_move_room *room)
{
  dvt_move_plan *plan = &shuffle->plan;
  uint32_t first = 0;
  while (first < plan->step_count && !needs_temporary(&plan->steps[first]))
    first++;
  if (first == plan->step_count)
    return true;

  const register_set *dead = find_dead(shuffle, room);
  struct expander expander = {.shuffle = shuffle, .room = room, .scratch_end = plan->slot_size};
  expander.steps.capacity = 2 * plan->step_count + 2;
  expander.steps.items = DVT_ARRAY(shuffle->arena, dvt_move, expander.steps.capacity);
  for (uint32_t i = 0; i < plan->step_count; i++) {
    const dvt_move *step = &plan->steps[i];
    if (expander.borrowed && (dvt_places_meet(expander.borrowed, &step->to) ||
                              dvt_places_meet(expander.borrowed, &step->from)))
      give_back(&expander);
    if (!needs_temporary(step)) {
      add_step(&expander, *step);
      continue;
    }
    const dvt_place *reg = find_temporary(&expander, step, dead[i]);
    if (!reg) {
      dvt_error(dvt_arena_context(shuffle->arena), DVT_NOWHERE,
                "no register can carry the %" PRIu32 " bytes of the move tagged %" PRIu32
                "; put one of class %u in the room",
                step->from.size, step->tag, (unsigned)step->from.register_class);
      return false;
    }
    carry(&expander, step, reg);
  }
  give_back(&expander);
  plan->steps = expander.steps.items;
  plan->step_count = expander.steps.count;
  return true;
}

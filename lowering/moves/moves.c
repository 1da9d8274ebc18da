/* The public functions of the parallel-move resolver. Each checks what it is given, and runs the
 * passes under a guard. */
#include "lowering/moves/moves.h"

#include "support/context.h"

enum { MAX_MOVES = 1 << 28, MAX_PLACE_SIZE = 1 << 30, MAX_REGISTER_SIZE = 64 };
#define MAX_OFFSET (INT64_C(1) << 60)

enum pass { PASS_NONE, PASS_ORDER, PASS_PLACE_SCRATCH, PASS_EXPAND };

struct dvt_resolver {
  dvt_context *ctx;
  struct dvt_arena *arena;
  struct dvt_shuffle shuffle;
  enum pass last_pass;
  bool failed;
};

dvt_resolver *dvt_resolver_new(dvt_context *ctx)
{
  dvt_resolver *resolver = ctx ? dvt_arena_try(ctx->arena, 1, sizeof *resolver) : NULL;
  if (!resolver)
    return NULL;
  resolver->ctx = ctx;
  resolver->arena = dvt_arena_try_new(ctx);
  return resolver->arena ? resolver : NULL;
}

/* These say what is wrong, or return NULL. */

static const char *place_fault(const dvt_place *place)
{
  if (place->size == 0 || place->size > MAX_PLACE_SIZE)
    return "has a size that is not from 1 byte to 1 GiB";
  if (dvt_place_is_constant(place))
    return NULL;
  if (place->kind != DVT_PLACE_REGISTER && place->kind != DVT_PLACE_MEMORY)
    return "is not a register, memory or a constant";
  if (place->offset > MAX_OFFSET || place->offset < -MAX_OFFSET)
    return "has an offset beyond 2^60";
  if (place->grain != 0 && !dvt_is_power_of_two(place->grain))
    return "has a grain that is not a power of two";
  return NULL;
}

static const char *register_fault(const dvt_move_room *room, uint32_t index)
{
  const dvt_place *reg = &room->registers[index];
  if (reg->kind != DVT_PLACE_REGISTER || reg->size > MAX_REGISTER_SIZE)
    return "is not a register of at most 64 bytes";
  const char *fault = place_fault(reg);
  for (uint32_t i = 0; !fault && i < index; i++)
    if (dvt_places_meet(reg, &room->registers[i]))
      fault = "overlaps an earlier one";
  return fault;
}

static bool check_move(dvt_context *ctx, const dvt_move *move, size_t index)
{
  const char *side = "destination";
  const char *fault = dvt_place_is_constant(&move->to) ? "is a constant" : place_fault(&move->to);
  if (!fault) {
    side = "source";
    fault = move->from.size != move->to.size ? "differs in size from its destination"
                                             : place_fault(&move->from);
  }
  if (fault)
    dvt_error(ctx, DVT_NOWHERE, "the %s of move %zu %s", side, index, fault);
  return !fault;
}

static bool check_room(dvt_context *ctx, const dvt_move_room *room)
{
  if (!room || room->register_count > DVT_MAX_MOVE_REGISTERS ||
      room->free_count > room->register_count || (room->register_count && !room->registers)) {
    dvt_error(ctx, DVT_NOWHERE,
              "the resolver needs a room of at most %d registers, the free ones among them",
              DVT_MAX_MOVE_REGISTERS);
    return false;
  }
  const dvt_place first_byte = dvt_place_part(room->slot, 0, 1);
  if (first_byte.kind != DVT_PLACE_MEMORY || place_fault(&first_byte)) {
    dvt_error(ctx, DVT_NOWHERE, "the room's slot must be a place in memory");
    return false;
  }
  for (uint32_t i = 0; i < room->register_count; i++) {
    const char *fault = register_fault(room, i);
    if (fault) {
      dvt_error(ctx, DVT_NOWHERE, "register %u of the room %s", (unsigned)i, fault);
      return false;
    }
  }
  return true;
}

static const dvt_move_plan *finish(dvt_resolver *resolver, enum pass pass, bool succeeded)
{
  resolver->last_pass = pass;
  resolver->failed = !succeeded;
  return succeeded ? &resolver->shuffle.plan : NULL;
}

static bool order(dvt_resolver *resolver, const dvt_move *moves, size_t count)
{
  if (count > MAX_MOVES || (count && !moves)) {
    dvt_error(resolver->ctx, DVT_NOWHERE, "the resolver needs an array of at most %d moves",
              MAX_MOVES);
    return false;
  }
  for (size_t i = 0; i < count; i++)
    if (!check_move(resolver->ctx, &moves[i], i))
      return false;
  dvt_arena_reset(resolver->arena);
  const dvt_move *kept = dvt_arena_copy(resolver->arena, moves, count, sizeof *moves);
  return dvt_shuffle_order(&resolver->shuffle, resolver->arena, kept, (uint32_t)count);
}

const dvt_move_plan *dvt_resolver_order(dvt_resolver *resolver, const dvt_move *moves, size_t count)
{
  if (!resolver)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(resolver->ctx, &guard)->landing))
    return finish(resolver, PASS_ORDER, false);
  const bool ordered = order(resolver, moves, count);
  dvt_guard_end(&guard);
  return finish(resolver, PASS_ORDER, ordered);
}

static bool use_room(dvt_resolver *resolver, enum pass pass, const dvt_move_room *room)
{
  if (resolver->last_pass + 1 != pass) {
    dvt_error(resolver->ctx, DVT_NOWHERE,
              "the resolver's passes run once each, in the order order, place_scratch, expand");
    return false;
  }
  if (!check_room(resolver->ctx, room))
    return false;
  if (pass == PASS_EXPAND)
    return dvt_shuffle_expand(&resolver->shuffle, room);
  dvt_shuffle_place_scratch(&resolver->shuffle, room);
  return true;
}

static const dvt_move_plan *run_later_pass(dvt_resolver *resolver, enum pass pass,
                                           const dvt_move_room *room)
{
  if (!resolver || resolver->failed)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(resolver->ctx, &guard)->landing))
    return finish(resolver, pass, false);
  const bool succeeded = use_room(resolver, pass, room);
  dvt_guard_end(&guard);
  return finish(resolver, pass, succeeded);
}

const dvt_move_plan *dvt_resolver_place_scratch(dvt_resolver *resolver, const dvt_move_room *room)
{
  return run_later_pass(resolver, PASS_PLACE_SCRATCH, room);
}

const dvt_move_plan *dvt_resolver_expand(dvt_resolver *resolver, const dvt_move_room *room)
{
  return run_later_pass(resolver, PASS_EXPAND, room);
}

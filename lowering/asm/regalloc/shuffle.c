/* Parallel moves of the low IR, and the strategies that the user may choose for a tail call's. No
   two of a shuffle's places overlap in part, so each is shown to the resolver as one cell. */
#include "lowering/asm/regalloc/shuffle.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"
#include "lowering/moves/moves.h"
#include "support/sort.h"

enum { CELL = 8 };

/* Neither is 0, the class with which the resolver would carry any value in pieces. */
enum { INTEGER_CLASS = 1, FLOAT_CLASS };

/* A slot's number is its space. The function's scratch slot is made only if it turns out to be
   needed, so until then it has a space of its own. */
enum { SCRATCH_SPACE = INT32_MAX };

static dvt_place place_of(const struct lir_function *function, const struct lir_move *move,
                          struct lir_operand operand)
{
  dvt_place place = {.size = CELL,
                     .register_class = lir_is_float(move->to.type) ? FLOAT_CLASS : INTEGER_CLASS};
  if (operand.kind == LIR_REGISTER) {
    place.kind = DVT_PLACE_REGISTER;
    place.offset = (int64_t)operand.number * CELL;
  } else if (operand.kind == LIR_SLOT) {
    place.kind = DVT_PLACE_MEMORY;
    place.space = operand.number;
    place.offset = operand.constant * CELL;
  } else {
    struct lir_operand operands[] = {operand, lir_register(LIR_I64, 0), lir_none()};
    const struct lir_instruction store = {
        .op = LIR_STORE, .width = lir_size(operand.type), .operand_count = 3, .operands = operands};
    place.kind = move->to.kind == LIR_REGISTER || (operand.kind == LIR_CONSTANT &&
                                                   function->machine->takes_constant(&store, 0))
                     ? DVT_PLACE_CONSTANT
                     : DVT_PLACE_WIDE_CONSTANT;
  }
  return place;
}

static struct lir_operand operand_of(const struct lir_function *function, dvt_place place,
                                     enum lir_type type)
{
  if (place.kind == DVT_PLACE_REGISTER)
    return lir_register(type, (int)(place.offset / CELL));
  if (place.space == SCRATCH_SPACE)
    return lir_content(lir_offset(function->scratch, place.offset), type);
  return (struct lir_operand){LIR_SLOT, type, place.space, place.offset / CELL};
}

static void offer(const struct lir_function *function, dvt_place *places, uint32_t *count,
                  lir_registers registers)
{
  for (; registers; registers &= registers - 1) {
    const int number = lir_first(registers);
    places[(*count)++] =
        (dvt_place){.kind = DVT_PLACE_REGISTER,
                    .offset = (int64_t)number * CELL,
                    .size = CELL,
                    .register_class =
                        function->machine->floats & lir_bit(number) ? FLOAT_CLASS : INTEGER_CLASS};
  }
}

static bool needs_room(const dvt_move_plan *plan)
{
  for (uint32_t i = 0; i < plan->step_count; i++)
    if (plan->steps[i].to.kind == DVT_PLACE_MEMORY &&
        (plan->steps[i].from.kind == DVT_PLACE_MEMORY ||
         plan->steps[i].from.kind == DVT_PLACE_WIDE_CONSTANT))
      return true;
  return plan->scratch_size != 0;
}

/* The resolver's second and third passes. Returns where cycles are broken. */
static struct lir_operand find_room(struct lir_function *function, struct dvt_shuffle *resolved,
                                    lir_registers free)
{
  dvt_place registers[LIR_MAX_REGISTERS];
  dvt_move_room room = {.registers = registers,
                        .slot = {.kind = DVT_PLACE_MEMORY, .space = SCRATCH_SPACE}};
  offer(function, registers, &room.register_count, free & ~function->preserved);
  offer(function, registers, &room.register_count, free & function->preserved);
  room.free_count = room.register_count;
  offer(function, registers, &room.register_count, function->allocatable & ~free);

  uint32_t saving = 0;
  while (saving < resolved->plan.step_count &&
         resolved->plan.steps[saving].to.kind != DVT_PLACE_SCRATCH)
    saving++;
  dvt_shuffle_place_scratch(resolved, &room);
  const bool has_scratch = saving < resolved->plan.step_count;
  const dvt_place scratch = has_scratch ? resolved->plan.steps[saving].to : (dvt_place){0};
  if (!dvt_shuffle_expand(resolved, &room))
    dvt_guard_escape(function->unit->ctx);
  if (resolved->plan.slot_size)
    dvt_lir_shared_slot(function, &function->scratch, resolved->plan.slot_size, CELL);
  return has_scratch ? operand_of(function, scratch, LIR_I64) : lir_none();
}

struct lir_instruction *dvt_shuffle_add_move(struct lir_function *function, struct lir_block *block,
                                             struct lir_operand to, struct lir_operand from)
{
  if (from.kind != LIR_SYMBOL && from.kind != LIR_SLOT_ADDRESS)
    return dvt_lir_add(function, block, LIR_MOVE, 1, LIR_OPERANDS(to, from));
  const enum lir_type word = lir_word(function->machine);
  return dvt_lir_add(function, block, LIR_ADDRESS, 1,
                     LIR_OPERANDS(lir_as(word, to), lir_as(word, from), lir_none()));
}

static struct lir_instruction *add_move(struct lir_function *function, struct lir_block *block,
                                        const struct lir_shuffle *shuffle, struct lir_operand to,
                                        struct lir_operand from)
{
  struct lir_instruction *move = dvt_shuffle_add_move(function, block, to, from);
  move->where = shuffle->where;
  return move;
}

static void add_steps(struct lir_function *function, struct lir_block *block,
                      const struct lir_shuffle *shuffle, const dvt_move_plan *plan)
{
  struct lir_operand return_address = lir_none();
  for (uint32_t i = 0; i < shuffle->count; i++)
    if (shuffle->moves[i].is_return_address)
      return_address = shuffle->moves[i].from;

  for (uint32_t i = 0; i < plan->step_count; i++) {
    const dvt_move *step = &plan->steps[i];
    const struct lir_move *served =
        step->tag == DVT_TAG_BORROWED ? NULL : &shuffle->moves[step->tag];
    const dvt_place *reg = step->to.kind == DVT_PLACE_REGISTER ? &step->to : &step->from;
    const enum lir_type type =
        served ? served->to.type
               : lir_whole_register(function->machine, (int)(reg->offset / CELL)).type;
    const struct lir_operand to = operand_of(function, step->to, type);
    const struct lir_operand from = served && dvt_place_is_constant(&step->from)
                                        ? served->from
                                        : operand_of(function, step->from, type);
    struct lir_instruction *move = add_move(function, block, shuffle, to, from);
    move->carries = served ? served->carries : "a borrowed register";
    move->moves_return_address = lir_same(from, return_address);
    if (move->moves_return_address)
      return_address = to;
  }
}

/* The resolver's first pass. */
static void order(struct lir_function *function, const struct lir_shuffle *shuffle,
                  struct dvt_shuffle *resolved)
{
  dvt_move *moves = DVT_ARRAY(function->step, dvt_move, shuffle->count);
  for (uint32_t i = 0; i < shuffle->count; i++) {
    const struct lir_move *move = &shuffle->moves[i];
    moves[i] =
        (dvt_move){place_of(function, move, move->to), place_of(function, move, move->from), i, 0};
  }
  if (!dvt_shuffle_order(resolved, function->step, moves, shuffle->count))
    dvt_guard_escape(function->unit->ctx);
}

/* Where the last cycle of the first END steps starts, if it is all of integer registers; or END. */
static uint32_t register_cycle(const dvt_move *steps, uint32_t end)
{
  if (!end || steps[end - 1].from.kind != DVT_PLACE_SCRATCH)
    return end;
  for (uint32_t i = end - 1; steps[i].to.kind == DVT_PLACE_REGISTER &&
                             steps[i].to.register_class == INTEGER_CLASS &&
                             dvt_places_meet(&steps[i].to, &steps[i - 1].from);)
    if (steps[--i].to.kind == DVT_PLACE_SCRATCH)
      return i;
  return end;
}

/* With no register to spare, exchanges turn a cycle sooner than a slot would. Takes such cycles off
   the end of the plan, and their registers out of *FREE. */
static void leave_cycles(const struct lir_function *function, const struct lir_shuffle *shuffle,
                         dvt_move_plan *plan, lir_registers *free)
{
  lir_registers spare = *free & ~function->machine->floats;
  for (uint32_t i = 0; i < shuffle->count; i++)
    if (shuffle->moves[i].to.kind == LIR_REGISTER)
      spare &= ~lir_bit((int)shuffle->moves[i].to.number);
  for (uint32_t start;
       !spare && (start = register_cycle(plan->steps, plan->step_count)) < plan->step_count;
       plan->step_count = start)
    for (uint32_t i = start + 1; i < plan->step_count; i++)
      *free &= ~lir_bit((int)(plan->steps[i].to.offset / CELL));
}

static void add_exchanges(struct lir_function *function, struct lir_block *block,
                          const struct lir_shuffle *shuffle, const dvt_move *steps, uint32_t count)
{
  const enum lir_type word = lir_word(function->machine);
  for (uint32_t i = 0; i < count; i++) {
    if (steps[i].to.kind == DVT_PLACE_SCRATCH || steps[i].from.kind == DVT_PLACE_SCRATCH)
      continue;
    struct lir_instruction *exchange =
        add_move(function, block, shuffle, operand_of(function, steps[i].to, word),
                 operand_of(function, steps[i].from, word));
    exchange->op = LIR_EXCHANGE;
    exchange->carries = shuffle->moves[steps[i].tag].carries;
    /* A cycle's last exchange puts two values in place. */
    const char *other = i + 1 < count && steps[i + 1].from.kind == DVT_PLACE_SCRATCH
                            ? shuffle->moves[steps[i + 1].tag].carries
                            : NULL;
    if (exchange->carries && other)
      exchange->carries = dvt_arena_printf(function->arena, "%s and %s", exchange->carries, other);
  }
}

static void finish(struct lir_function *function, struct lir_block *block,
                   const struct lir_shuffle *shuffle, struct dvt_shuffle *resolved)
{
  const dvt_move_plan whole = resolved->plan;
  lir_registers free = shuffle->free;
  if (function->machine->exchanges && whole.scratch_size)
    leave_cycles(function, shuffle, &resolved->plan, &free);
  const uint32_t kept = resolved->plan.step_count;
  const struct lir_operand scratch =
      needs_room(&resolved->plan) ? find_room(function, resolved, free) : lir_none();
  add_steps(function, block, shuffle, &resolved->plan);
  if (kept < whole.step_count)
    add_exchanges(function, block, shuffle, whole.steps + kept, whole.step_count - kept);
  if (shuffle->tail) {
    shuffle->tail->cycles += resolved->plan.cycles;
    if (scratch.kind != LIR_NONE)
      shuffle->tail->scratch = scratch;
  }
}

/* The push-pop strategy: every value goes to the frame, and then from there to its place. The
   slots are made once, with the frame, so that the stack pointer stays stable. */
static void go_by_the_stack(struct lir_function *function, struct lir_block *block,
                            const struct lir_shuffle *shuffle)
{
  const struct lir_operand pushed =
      dvt_lir_shared_slot(function, &function->pushed, (uint64_t)shuffle->count * CELL, CELL);
  struct lir_shuffle half = *shuffle;
  half.moves = DVT_ARRAY(function->step, struct lir_move, shuffle->count);
  for (int popping = 0; popping < 2; popping++) {
    for (uint32_t i = 0; i < shuffle->count; i++) {
      struct lir_move *move = &half.moves[i];
      *move = shuffle->moves[i];
      *(popping ? &move->from : &move->to) =
          lir_content(lir_offset(pushed, (int64_t)i * CELL), move->to.type);
    }
    struct dvt_shuffle resolved;
    order(function, &half, &resolved);
    finish(function, block, &half, &resolved);
  }
}

/* Most shuffles only load registers that none of their moves reads. */
static bool add_if_independent(struct lir_function *function, struct lir_block *block,
                               const struct lir_shuffle *shuffle)
{
  lir_registers read = 0, written = 0;
  for (uint32_t i = 0; i < shuffle->count; i++) {
    const struct lir_move *move = &shuffle->moves[i];
    if (lir_same(move->to, move->from))
      continue;
    if (move->to.kind != LIR_REGISTER)
      return false;
    written |= lir_bit((int)move->to.number);
    read |= move->from.kind == LIR_REGISTER ? lir_bit((int)move->from.number) : 0;
  }
  for (uint32_t i = 0; !(read & written) && i < shuffle->count; i++) {
    const struct lir_move *move = &shuffle->moves[i];
    if (!lir_same(move->to, move->from))
      add_move(function, block, shuffle, move->to, lir_as(move->to.type, move->from))->carries =
          move->carries;
  }
  return !(read & written);
}

/* A number for a register or a slot that a move reads. */
static uint32_t source_key(struct lir_operand source)
{
  if (source.kind == LIR_REGISTER)
    return source.number;
  return source.number == LIR_SLOT_VFP ? (uint32_t)(source.constant / 4) | 1U << 31
                                       : LIR_MAX_REGISTERS + source.number;
}

/* The resolver may take a value from another of its destinations, so one that is read both whole
   and in part must be moved whole. Returns false if a part goes to memory, where there is no room.
 */
static bool widen_shared_sources(const struct lir_function *function,
                                 const struct lir_shuffle *shuffle)
{
  struct lir_move *moves = shuffle->moves;
  unsigned sizes = 0;
  for (uint32_t i = 0; i < shuffle->count; i++)
    sizes |= lir_size(moves[i].to.type);
  if (sizes != (4 | 8))
    return true;
  uint64_t *keys = DVT_ARRAY(function->step, uint64_t, shuffle->count);
  uint32_t count = 0;
  for (unsigned size = 8; size >= 4; size -= 4)
    for (uint32_t i = 0; i < shuffle->count; i++)
      if (lir_size(moves[i].to.type) == size && !lir_same(moves[i].to, moves[i].from) &&
          (moves[i].from.kind == LIR_REGISTER || moves[i].from.kind == LIR_SLOT))
        keys[count++] = (uint64_t)source_key(moves[i].from) << 32 | i;
  dvt_sort_keys(function->step, keys, count);
  for (uint32_t i = 1; i < count; i++) {
    const struct lir_move *wider = &moves[(uint32_t)keys[i - 1]];
    struct lir_move *move = &moves[(uint32_t)keys[i]];
    if (!lir_same(move->from, wider->from) || lir_size(move->to.type) == lir_size(wider->to.type))
      continue;
    if (move->to.kind != LIR_REGISTER)
      return false;
    move->to.type = wider->to.type;
  }
  return true;
}

void dvt_shuffle_emit(struct lir_function *function, struct lir_block *block,
                      const struct lir_shuffle *shuffle)
{
  const enum dvt_shuffle_strategy strategy =
      shuffle->tail && shuffle->count ? function->unit->settings->shuffle : DVT_SHUFFLE_OPTIMAL;
  const uint32_t first = block->code.count;
  bool by_the_stack = strategy == DVT_SHUFFLE_PUSH_POP;
  if (!by_the_stack && !add_if_independent(function, block, shuffle)) {
    const bool is_uniform = widen_shared_sources(function, shuffle);
    struct dvt_shuffle resolved;
    order(function, shuffle, &resolved);
    by_the_stack = (strategy == DVT_SHUFFLE_PUSH_OVERLAP && resolved.plan.overwrites_source) ||
                   (!is_uniform && resolved.plan.cycles);
    if (!by_the_stack)
      finish(function, block, shuffle, &resolved);
  }
  if (by_the_stack)
    go_by_the_stack(function, block, shuffle);
  if (!shuffle->tail)
    return;
  shuffle->tail->steps = block->code.count - first;
  for (uint32_t i = 0; i < shuffle->count && !by_the_stack; i++)
    shuffle->tail->unmoved += !shuffle->moves[i].is_return_address &&
                              lir_same(shuffle->moves[i].to, shuffle->moves[i].from);
}

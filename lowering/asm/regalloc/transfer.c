/* Registers for an entry, a call, a tail call or a return. One shuffle takes the operands to their
   places and, at a call, moves what must survive out of the way. Parameters and results are left
   where they arrive. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/rewrite.h"
#include "lowering/asm/regalloc/shuffle.h"
#include "lowering/asm/unit.h"
#include "lowering/convention/convention.h"

static void receive(struct lir_register_state *state, const struct lir_instruction *instruction,
                    const uint32_t *next_uses)
{
  for (uint32_t i = 0; i < instruction->def_count; i++) {
    const uint32_t value = instruction->operands[i].number;
    const struct lir_operand place = instruction->transfer->places[i];
    if (next_uses[i] == LIR_DEAD)
      continue;
    const bool on_stack = place.kind == LIR_SLOT;
    dvt_state_put(state, value, on_stack ? LIR_NO_REGISTER : (int)place.number, on_stack);
    state->at[value].next_use = next_uses[i];
  }
}

/* The registers in which VALUE survives CALL. A collector cannot see where C has saved a register,
 * so no pointer stays in one. */
static lir_registers surviving_registers(const struct lir_register_state *state,
                                         const struct lir_transfer *call, uint32_t value)
{
  const struct lir_function *function = state->function;
  const struct lir_value *described = &function->values.items[value];
  if (function->unit->settings->frame_tables && described->is_pointer &&
      call->convention->c_symbols)
    return 0;
  return function->allocatable & lir_class(function->machine, described->type) & ~call->clobbers;
}

/* Adds the moves that take live values out of the registers that CALL may change. */
static void save_around_call(struct lir_register_state *state, const struct lir_transfer *call,
                             struct lir_shuffle *shuffle)
{
  for (lir_registers rest = state->held; rest; rest &= rest - 1) {
    const int reg = lir_first(rest);
    const uint32_t value = state->holder[reg];
    const lir_registers surviving = surviving_registers(state, call, value);
    if (surviving & lir_bit(reg))
      continue;
    const enum lir_type type = state->function->values.items[value].type;
    const lir_registers assigned = lir_bit(state->intervals->of[value].assigned) & surviving;
    const lir_registers free = assigned && !state->constants[value]
                                   ? surviving & state->intervals->assigned_registers & ~state->held
                                   : 0;
    const int safe = lir_first(assigned & free ? assigned : free);
    const bool stored = state->at[value].stored;
    if (free || !stored)
      shuffle->moves[shuffle->count++] = (struct lir_move){
          .to = free ? lir_register(type, safe)
                     : dvt_state_in_memory(state, (struct lir_operand){LIR_VALUE, type, value, 0}),
          .from = lir_register(type, reg)};
    dvt_state_put(state, value, safe, stored || !free);
  }
}

static void list_roots(struct lir_register_state *state, struct lir_transfer *call)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < state->pointers.count; i++) {
    const uint32_t value = state->pointers.items[i];
    struct lir_location *at = &state->at[value];
    at->listed = at->next_use != LIR_DEAD;
    if (!at->listed)
      continue;
    state->pointers.items[kept++] = value;
    /* The collector updates only the copy that the table names. */
    at->stored = at->reg == LIR_NO_REGISTER;
    const struct lir_operand pointer = {LIR_VALUE, lir_word(state->function->machine), value, 0};
    DVT_PUSH(state->function->arena, call->roots, dvt_state_locate(state, pointer));
  }
  state->pointers.count = kept;
}

static void send(struct lir_register_state *state, const struct lir_instruction *instruction,
                 const uint32_t *next_uses)
{
  struct lir_transfer *transfer = instruction->transfer;
  const uint32_t most = instruction->operand_count + (uint32_t)__builtin_popcountll(state->held);
  struct lir_shuffle shuffle = {.moves = DVT_ARRAY(state->function->step, struct lir_move, most),
                                .tail = instruction->op == LIR_TAIL ? transfer : NULL,
                                .where = instruction->where};
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    const struct lir_operand operand = instruction->operands[i];
    const struct lir_operand place = lir_as(operand.type, transfer->places[i]);
    const bool is_there = operand.kind == LIR_VALUE && state->at[operand.number].stored &&
                          lir_same(place, state->function->values.items[operand.number].inbound);
    shuffle.moves[shuffle.count++] =
        (struct lir_move){place, is_there ? place : dvt_state_locate(state, operand),
                          transfer->carries[i], transfer->return_address_operand == i + 1};
  }
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    if (instruction->operands[i].kind != LIR_VALUE)
      continue;
    state->at[instruction->operands[i].number].next_use = next_uses[i];
    if (next_uses[i] == LIR_DEAD)
      dvt_state_release(state, instruction->operands[i].number);
  }
  const lir_registers held_before = state->held;
  if (instruction->op == LIR_CALL)
    save_around_call(state, transfer, &shuffle);
  shuffle.free = lir_spare_registers(state, state->shunned) & ~(state->held & held_before);
  dvt_shuffle_emit(state->function, state->block, &shuffle);
  dvt_arena_reset(state->function->step);

  if (instruction->op == LIR_CALL)
    list_roots(state, transfer);
}

void dvt_rewrite_transfer(struct lir_register_state *state, struct lir_instruction instruction,
                          const uint32_t *next_uses)
{
  if (instruction.op != LIR_ENTRY)
    send(state, &instruction, next_uses);
  receive(state, &instruction, next_uses);
  instruction.def_count = instruction.operand_count = 0;
  if (instruction.op != LIR_ENTRY)
    DVT_PUSH(state->function->arena, state->block->code, instruction);
}

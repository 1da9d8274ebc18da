/* Registers for an entry, a call, a tail call or a return. One shuffle takes the operands to their
   places and, at a call, moves what must survive out of the way. Parameters and results are left
   where they arrive. */
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/rewrite.h"
#include "lowering/asm/regalloc/shuffle.h"
#include "lowering/asm/unit.h"
#include "lowering/convention/convention.h"

static void receive(struct lir_holdings *holdings, const struct lir_instruction *instruction,
                    const uint32_t *next_uses)
{
  for (uint32_t i = 0; i < instruction->def_count; i++) {
    const uint32_t value = instruction->operands[i].number;
    const struct lir_operand place = instruction->transfer->places[i];
    if (next_uses[i] == LIR_DEAD)
      continue;
    const bool on_stack = place.kind == LIR_SLOT;
    dvt_holdings_put(holdings, value, on_stack ? LIR_NO_REGISTER : (int)place.number, on_stack);
    holdings->at[value].next_use = next_uses[i];
  }
}

/* A collector cannot see where C has saved a register, so no pointer stays in one. */
static lir_registers refuges_for(const struct lir_holdings *holdings,
                                 const struct lir_transfer *call, uint32_t value)
{
  const struct lir_function *function = holdings->function;
  const struct lir_value *described = &function->values.items[value];
  if (function->unit->settings->frame_tables && described->is_pointer &&
      call->convention->c_symbols)
    return 0;
  return function->allocatable & lir_class(function->machine, described->type) & ~call->clobbers;
}

/* Adds the moves that save the values still in registers. */
static void step_aside(struct lir_holdings *holdings, const struct lir_transfer *call,
                       struct lir_shuffle *shuffle)
{
  for (lir_registers rest = holdings->held; rest; rest &= rest - 1) {
    const int reg = lir_first(rest);
    const uint32_t value = holdings->holder[reg];
    const lir_registers refuges = refuges_for(holdings, call, value);
    if (refuges & lir_bit(reg))
      continue;
    const enum lir_type type = holdings->function->values.items[value].type;
    const lir_registers home = lir_bit(holdings->lives->of[value].home) & refuges;
    const lir_registers free = home ? refuges & holdings->lives->homes & ~holdings->held : 0;
    const int refuge = lir_first(home & free ? home : free);
    const bool stored = holdings->at[value].stored;
    if (free || !stored)
      shuffle->moves[shuffle->count++] = (struct lir_move){
          .to = free ? lir_register(type, refuge) : dvt_holdings_slot(holdings, value),
          .from = lir_register(type, reg)};
    dvt_holdings_put(holdings, value, refuge, stored || !free);
  }
}

static void list_roots(struct lir_holdings *holdings, struct lir_transfer *call)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; i < holdings->pointers.count; i++) {
    const uint32_t value = holdings->pointers.items[i];
    struct lir_whereabouts *at = &holdings->at[value];
    at->listed = at->next_use != LIR_DEAD;
    if (!at->listed)
      continue;
    holdings->pointers.items[kept++] = value;
    /* The collector updates only the copy that the table names. */
    at->stored = at->reg == LIR_NO_REGISTER;
    const struct lir_operand pointer = {LIR_VALUE, lir_word(holdings->function->machine), value, 0};
    DVT_PUSH(holdings->function->arena, call->roots, dvt_holdings_locate(holdings, pointer));
  }
  holdings->pointers.count = kept;
}

static void send(struct lir_holdings *holdings, const struct lir_instruction *instruction,
                 const uint32_t *next_uses)
{
  struct lir_transfer *transfer = instruction->transfer;
  const uint32_t most = instruction->operand_count + (uint32_t)__builtin_popcountll(holdings->held);
  struct lir_shuffle shuffle = {.moves =
                                    DVT_ARRAY(holdings->function->arena, struct lir_move, most),
                                .tail = instruction->op == LIR_TAIL ? transfer : NULL,
                                .where = instruction->where};
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    const struct lir_operand operand = instruction->operands[i];
    const struct lir_operand place = lir_as(operand.type, transfer->places[i]);
    const bool is_there = operand.kind == LIR_VALUE && holdings->at[operand.number].stored &&
                          lir_same(place, holdings->function->values.items[operand.number].inbound);
    shuffle.moves[shuffle.count++] =
        (struct lir_move){place, is_there ? place : dvt_holdings_locate(holdings, operand),
                          transfer->carries[i], transfer->return_address_operand == i + 1};
  }
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    if (instruction->operands[i].kind != LIR_VALUE)
      continue;
    holdings->at[instruction->operands[i].number].next_use = next_uses[i];
    if (next_uses[i] == LIR_DEAD)
      dvt_holdings_release(holdings, instruction->operands[i].number);
  }
  const lir_registers held_before = holdings->held;
  if (instruction->op == LIR_CALL)
    step_aside(holdings, transfer, &shuffle);
  shuffle.free = lir_spare_registers(holdings) & ~(holdings->held & held_before);
  dvt_shuffle_emit(holdings->function, holdings->block, &shuffle);

  if (instruction->op == LIR_CALL)
    list_roots(holdings, transfer);
}

void dvt_assign_transfer(struct lir_holdings *holdings, struct lir_instruction instruction,
                         const uint32_t *next_uses)
{
  if (instruction.op != LIR_ENTRY)
    send(holdings, &instruction, next_uses);
  receive(holdings, &instruction, next_uses);
  instruction.def_count = instruction.operand_count = 0;
  if (instruction.op != LIR_ENTRY)
    DVT_PUSH(holdings->function->arena, holdings->block->code, instruction);
}

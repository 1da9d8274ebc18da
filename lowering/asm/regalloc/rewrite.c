/* Registers for one ordinary instruction: bring its operands in, clear what it clobbers, let go
   of what dies, and place its result. */
#include "lowering/asm/regalloc/rewrite.h"

#include "lowering/asm/machine.h"

enum { MOST_OPERANDS = 5 };

struct assignment {
  struct lir_register_state *state;
  const struct lir_instruction *instruction;
  struct lir_constraints constraints;
  uint32_t next_uses[MOST_OPERANDS];
  struct lir_operand placed[MOST_OPERANDS + 8];
  uint32_t count;
  lir_registers locked;          /* read by the instruction, or its temporaries */
  lir_registers early_clobbered; /* those of them that the result may not share */
  bool in_place;                 /* the result stays in memory */
};

static bool is_use_of(const struct lir_instruction *instruction, uint32_t index, uint32_t value)
{
  return instruction->operands[index].kind == LIR_VALUE &&
         instruction->operands[index].number == value;
}

static lir_registers allowed_for(const struct assignment *assignment, uint32_t index)
{
  const struct lir_function *function = assignment->state->function;
  lir_registers allowed =
      function->allocatable &
      lir_class(function->machine, assignment->instruction->operands[index].type);
  if (assignment->constraints.bytes >> index & 1)
    allowed &= function->machine->byte_registers;
  if (assignment->constraints.unclobbered >> index & 1)
    allowed &= ~assignment->constraints.clobbers;
  return allowed;
}

/* What suits every use of one value. */
static lir_registers allowed_for_value(const struct assignment *assignment, uint32_t value,
                                       uint32_t *uses)
{
  const struct lir_instruction *instruction = assignment->instruction;
  lir_registers allowed = ~(lir_registers)0;
  *uses = 0;
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++)
    if (is_use_of(instruction, i, value)) {
      allowed &= allowed_for(assignment, i);
      ++*uses;
    }
  return allowed;
}

/* Loading pays if the value is used again soon, and a register is to be had. The tail call that
   ends a block is likely to want a parameter just where it came. */
static bool is_worth_loading(const struct assignment *assignment, uint32_t index)
{
  const struct lir_register_state *state = assignment->state;
  const uint32_t next_use = assignment->next_uses[index];
  const struct lir_value *value =
      &state->function->values.items[assignment->instruction->operands[index].number];
  if (next_use == LIR_DEAD || next_use == LIR_LIVE_OUT ||
      (value->inbound.kind != LIR_NONE && next_use >= state->end_position && state->ends_in_tail))
    return false;
  return allowed_for(assignment, index) & lir_spare_registers(state, state->shunned) & ~state->held;
}

/* Returns the operand that is to stay in memory, or MOST_OPERANDS. */
static uint32_t choose_memory_operand(struct assignment *assignment)
{
  const struct lir_register_state *state = assignment->state;
  const struct lir_instruction *instruction = assignment->instruction;
  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    const struct lir_operand operand = instruction->operands[i];
    if (operand.kind != LIR_VALUE || state->at[operand.number].reg != LIR_NO_REGISTER ||
        state->constants[operand.number])
      continue;
    uint32_t uses;
    allowed_for_value(assignment, operand.number, &uses);
    if (uses > 1)
      continue;
    assignment->in_place = i == 1 && assignment->constraints.updates_memory &&
                           is_use_of(instruction, 0, operand.number) &&
                           operand.type == state->function->values.items[operand.number].type &&
                           !is_worth_loading(assignment, 0) &&
                           state->intervals->of[operand.number].assigned == LIR_NO_REGISTER;
    if (assignment->in_place ||
        (assignment->constraints.may_be_memory >> i & 1 && !is_worth_loading(assignment, i)))
      return i;
  }
  return MOST_OPERANDS;
}

static void bring_in_uses(struct assignment *assignment)
{
  struct lir_register_state *state = assignment->state;
  const struct lir_instruction *instruction = assignment->instruction;
  const uint32_t in_memory = choose_memory_operand(assignment);
  /* Those already in place are locked first, so that fetching the others cannot disturb them. */
  for (int fetching = 0; fetching < 2; fetching++)
    for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
      const uint32_t value = instruction->operands[i].number;
      if (instruction->operands[i].kind != LIR_VALUE || i == in_memory)
        continue;
      uint32_t uses;
      const lir_registers allowed =
          assignment->constraints.bytes | assignment->constraints.unclobbered
              ? allowed_for_value(assignment, value, &uses)
              : allowed_for(assignment, i);
      if (fetching && !(allowed & lir_bit(state->at[value].reg)))
        dvt_state_fetch(state, value, allowed, assignment->locked);
      assignment->locked |= allowed & lir_bit(state->at[value].reg);
    }

  for (uint32_t i = instruction->def_count; i < instruction->operand_count; i++) {
    assignment->placed[i] = dvt_state_locate(state, instruction->operands[i]);
    if (instruction->operands[i].kind == LIR_VALUE)
      state->at[instruction->operands[i].number].next_use = assignment->next_uses[i];
    if (assignment->placed[i].kind == LIR_REGISTER &&
        assignment->constraints.early_clobbered >> i & 1)
      assignment->early_clobbered |= lir_bit((int)assignment->placed[i].number);
  }
  if (assignment->constraints.tie == LIR_TIED &&
      !(assignment->constraints.early_clobbered >> 1 & 1) &&
      assignment->placed[1].kind == LIR_REGISTER)
    assignment->early_clobbered &= ~lir_bit((int)assignment->placed[1].number);
}

static void add_temporaries(struct assignment *assignment)
{
  struct lir_register_state *state = assignment->state;
  struct lir_function *function = state->function;
  const struct dvt_machine *machine = function->machine;
  for (unsigned i = 0; i < assignment->constraints.temporaries; i++) {
    const lir_registers taken = assignment->locked | assignment->constraints.clobbers;
    lir_registers allowed = function->allocatable & ~machine->floats & ~taken;
    if (assignment->constraints.bytes >> assignment->count & 1)
      allowed &= machine->byte_registers;
    const lir_registers free = allowed & ~state->held;
    const lir_registers spare = free & lir_spare_registers(state, state->shunned);
    const int reg = free ? lir_first(spare ? spare : free) : dvt_state_evict(state, allowed, taken);
    assignment->locked |= lir_bit(reg);
    assignment->early_clobbered |= lir_bit(reg);
    assignment->placed[assignment->count++] = lir_register(lir_word(machine), reg);
  }
  if (assignment->constraints.scratch_slot)
    assignment->placed[assignment->count++] =
        lir_content(dvt_lir_shared_slot(function, &function->scratch, 8, 8), LIR_I64);
}

static void place_result(struct assignment *assignment)
{
  struct lir_register_state *state = assignment->state;
  const struct lir_operand result = assignment->instruction->operands[0];
  const struct lir_interval *interval = &state->intervals->of[result.number];
  state->at[result.number].next_use = assignment->next_uses[0];
  if (assignment->in_place) {
    assignment->placed[0] = assignment->placed[1];
    return;
  }
  const lir_registers allowed = allowed_for(assignment, 0) & ~assignment->early_clobbered;
  if (interval->spans_blocks || interval->calls > 0)
    dvt_state_reclaim(state, lir_bit(interval->assigned) & allowed & ~assignment->locked);
  int reg = dvt_state_choose(state, result.number, allowed);

  /* The first operand's register saves a move now. Leaving it is right only if that saves one
     later: if the result is wanted where it would go instead. */
  const bool is_wanted_there =
      reg != LIR_NO_REGISTER &&
      (reg == interval->hint ||
       (reg == interval->assigned && (interval->spans_blocks || interval->calls > 0)));
  lir_registers cheap = assignment->constraints.hints[0];
  if (!cheap && assignment->constraints.tie && assignment->placed[1].kind == LIR_REGISTER &&
      (assignment->constraints.tie == LIR_TIED || reg != interval->assigned))
    cheap = lir_bit((int)assignment->placed[1].number);
  if (!is_wanted_there && (cheap & allowed & ~state->held))
    reg = lir_first(cheap & allowed & ~state->held);

  if (reg == LIR_NO_REGISTER || reg != interval->assigned)
    reg = dvt_state_secure(state, reg, allowed,
                           assignment->locked | assignment->constraints.clobbers);
  dvt_state_put(state, result.number, reg, false);
  assignment->placed[0] = lir_register(result.type, reg);
}

/* A copy of a value that dies in a register only gives that register a new holder. */
static bool rename_instead(struct lir_register_state *state, const struct lir_instruction *move,
                           const uint32_t *next_uses)
{
  const struct lir_operand to = move->operands[0], from = move->operands[1];
  if (from.kind != LIR_VALUE)
    return false;
  const int reg = state->at[from.number].reg;
  if (to.number != from.number) {
    if (next_uses[1] != LIR_DEAD || reg == LIR_NO_REGISTER)
      return false;
    dvt_state_release(state, from.number);
    state->at[from.number].next_use = LIR_DEAD;
    dvt_state_put(state, to.number, reg, false);
  }
  state->at[to.number].next_use = next_uses[0];
  if (next_uses[0] == LIR_DEAD)
    dvt_state_release(state, to.number);
  return true;
}

/* A two-address instruction overwrites its first operand, which should be the one that dies. */
static void commute(const struct lir_instruction *instruction, uint32_t *next_uses)
{
  struct lir_operand *operands = instruction->operands;
  if (!lir_is_commutative(instruction->op) || operands[2].kind != LIR_VALUE ||
      !(operands[2].number == operands[0].number ||
        (next_uses[1] != LIR_DEAD && next_uses[2] == LIR_DEAD)))
    return;
  const struct lir_operand first = operands[1];
  const uint32_t first_use = next_uses[1];
  operands[1] = operands[2];
  operands[2] = first;
  next_uses[1] = next_uses[2];
  next_uses[2] = first_use;
}

void dvt_rewrite_operands(struct lir_register_state *state, struct lir_instruction instruction,
                          const uint32_t *next_uses)
{
  if (instruction.op == LIR_MOVE && rename_instead(state, &instruction, next_uses))
    return;
  /* A constant is made when it is first wanted in a register. */
  if (instruction.def_count && state->constants[instruction.operands[0].number]) {
    dvt_state_put(state, instruction.operands[0].number, LIR_NO_REGISTER, true);
    state->at[instruction.operands[0].number].next_use = next_uses[0];
    return;
  }
  struct assignment assignment;
  assignment.state = state;
  assignment.instruction = &instruction;
  assignment.count = instruction.operand_count;
  assignment.locked = assignment.early_clobbered = 0;
  assignment.in_place = false;
  for (uint32_t i = 0; i < MOST_OPERANDS; i++)
    assignment.next_uses[i] = i < instruction.operand_count ? next_uses[i] : LIR_DEAD;
  commute(&instruction, assignment.next_uses);
  dvt_lir_constrain(state->function->machine, &instruction, &assignment.constraints);

  bring_in_uses(&assignment);
  add_temporaries(&assignment);
  const struct lir_operand *operands = instruction.operands;
  for (uint32_t i = instruction.def_count; i < instruction.operand_count; i++)
    if (operands[i].kind == LIR_VALUE && assignment.next_uses[i] == LIR_DEAD)
      dvt_state_release(state, operands[i].number);
  const lir_registers clobbers = assignment.constraints.clobbers;
  while (state->held & clobbers)
    dvt_state_vacate(state, lir_first(state->held & clobbers), assignment.locked | clobbers);
  if (instruction.def_count)
    place_result(&assignment);

  for (uint32_t i = 0; i < instruction.operand_count; i++)
    if (operands[i].kind == LIR_VALUE && state->at[operands[i].number].next_use == LIR_DEAD)
      dvt_state_release(state, operands[i].number);
  if (assignment.count > instruction.operand_count)
    instruction.operands = DVT_ARRAY(state->function->arena, struct lir_operand, assignment.count);
  instruction.operand_count = assignment.count;
  for (uint32_t i = 0; i < assignment.count; i++)
    instruction.operands[i] = assignment.placed[i];
  DVT_PUSH(state->function->arena, state->block->code, instruction);
}

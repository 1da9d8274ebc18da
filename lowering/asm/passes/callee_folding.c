/* Folding the load of a tail call's callee into its jump, on a machine that jumps through memory.
   It comes after allocation, when the shuffle has shown which registers outlast it. An
   interpreter's handler then ends in two instructions:

     r11 = load (rdi+16)
     rdi = add rdi, 16      becomes    rdi = add rdi, 16
     tail r11                          tail memory (rdi) */
#include "lowering/asm/machine.h"
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/unit.h"

#include <string.h>

enum { MOST_PASSED = 8 };

static lir_registers register_of(struct lir_operand operand)
{
  return operand.kind == LIR_REGISTER ? lir_bit((int)operand.number) : 0;
}

/* Whether INSTRUCTION changes nothing but a register. */
static bool is_passable(const struct lir_instruction *instruction)
{
  return instruction->op == LIR_NOTHING ||
         (lir_is_pure(instruction) && instruction->operands[0].kind == LIR_REGISTER);
}

static bool steps(const struct lir_instruction *add, struct lir_operand base)
{
  return add->op == LIR_ADD &&
         lir_same(add->operands[0], lir_register(base.type, (int)base.number)) &&
         add->operands[0].type == base.type && lir_same(add->operands[1], add->operands[0]) &&
         add->operands[2].kind == LIR_CONSTANT;
}

/* The load that puts the callee of BLOCK's tail call in its register, if nothing between the two
   uses that register or writes memory; or NULL. */
static struct lir_instruction *find_load(const struct dvt_machine *machine,
                                         const struct lir_block *block)
{
  struct lir_instruction *tail = lir_last(block);
  const struct lir_operand callee = tail->transfer->callee;
  for (struct lir_instruction *next = tail;
       next > block->code.items && tail - next < MOST_PASSED;) {
    if (!is_passable(--next))
      return NULL;
    if (next->op == LIR_NOTHING || !(dvt_lir_touched(machine, next) & register_of(callee)))
      continue;
    const bool loads_callee =
        next->op == LIR_LOAD && lir_same(next->operands[0], callee) && next->width == machine->word;
    return loads_callee ? next : NULL;
  }
  return NULL;
}

/* Rewrites ADDRESS, which is LOAD's, in terms of the registers at TAIL. Returns false if they no
   longer give that address. */
static bool carry_address(const struct lir_function *function, const struct lir_instruction *load,
                          const struct lir_instruction *tail, struct lir_operand address[2])
{
  const lir_registers base = register_of(address[0]), index = register_of(address[1]);
  if ((!base && address[0].kind != LIR_SYMBOL) || base & index ||
      (base | index) & ~(function->allocatable & ~function->preserved))
    return false;
  address[0].type = lir_word(function->machine);
  for (const struct lir_instruction *next = load + 1; next < tail; next++)
    if (base && steps(next, address[0]))
      address[0].constant -= next->operands[2].constant;
    else if (next->op != LIR_NOTHING && dvt_lir_touched(function->machine, next) & (base | index))
      return false;
  return address[0].constant == (int32_t)address[0].constant;
}

static void fold_callee(struct lir_function *function, struct lir_block *block)
{
  struct lir_instruction *load = find_load(function->machine, block), tail = *lir_last(block);
  if (!load)
    return;
  struct lir_operand address[] = {load->operands[1], load->operands[2]};
  if (!carry_address(function, load, lir_last(block), address))
    return;
  tail.transfer = dvt_arena_copy(function->arena, tail.transfer, 1, sizeof *tail.transfer);
  tail.transfer->callee = (struct lir_operand){.kind = LIR_MEMORY, .type = address[0].type};
  tail.operands = dvt_arena_copy(function->arena, address, DVT_LENGTH(address), sizeof *address);
  tail.operand_count = DVT_LENGTH(address);
  memmove(load, load + 1, (size_t)(lir_last(block) - load) * sizeof *load);
  block->code.count--;
  *lir_last(block) = tail;
}

/* A folded load comes after the epilogue, so the load must not be able to read what the epilogue
   gives up: the function's slots, or popped arguments. */
void dvt_fold_callees(struct lir_function *function)
{
  if (!function->machine->computes_from_memory || !function->unit->settings->level ||
      function->frame.areas[LIR_AREA_DATA].size > 0)
    return;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_instruction *last = lir_last(function->blocks.items[i]);
    if (last->op == LIR_TAIL && last->transfer->callee.kind == LIR_REGISTER &&
        last->transfer->exit_sp.kind == LIR_SLOT_ADDRESS && last->transfer->exit_sp.constant == 0)
      fold_callee(function, function->blocks.items[i]);
  }
}

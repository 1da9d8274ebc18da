/* Which forms ARM instructions take, and the directives around the code. Those include the unwind
   tables of ARM's exception-handling ABI (EHABI), which the target has in place of .eh_frame. */
#include "lowering/asm/emit/small_float.h"
#include "lowering/asm/targets/arm/arm.h"
#include "lowering/convention/convention.h"

/* A checked sum or difference of two words ends in adcs or sbcs. VFPv3 cannot round to an integral
   value. */
static bool has_operation(enum lir_op op, enum lir_type type)
{
  if (lir_is_float(type))
    return op == LIR_SQRT || op == LIR_FABS;
  if (op == LIR_ADD_CHECKED || op == LIR_SUB_CHECKED)
    return true;
  return type == LIR_I32 && (op == LIR_MUL_CHECKED || op == LIR_ROTR || op == LIR_CLZ ||
                             op == LIR_CTZ || op == LIR_BSWAP);
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  const int64_t constant = instruction->operands[index].constant;
  const enum lir_op op = instruction->op;
  const bool compares = op == LIR_SET || op == LIR_SELECT || op == LIR_BRANCH;
  if (lir_is_float(instruction->operands[index].type))
    return op == LIR_MOVE && lir_is_small_float(instruction->operands[index]);
  /* Only a subtraction has a reversed form, for a constant on the left. */
  if (op == LIR_STORE || index == instruction->def_count)
    return op == LIR_SUB && instruction->operands[2].kind != LIR_CONSTANT &&
           arm_is_immediate(constant);
  if (op == LIR_AND || (op == LIR_SELECT && index > 2))
    return arm_is_immediate(constant) || arm_is_immediate(~constant);
  if (op == LIR_ADD || (compares && instruction->condition < LIR_TEST_ZERO))
    return arm_is_immediate(constant) || arm_is_immediate(-constant);
  return op != LIR_MUL && op != LIR_SMUL_HIGH && op != LIR_UMUL_HIGH && op != LIR_MUL_CHECKED &&
         arm_is_immediate(constant);
}

static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  const struct lir_operand base = instruction->operands[1], index = instruction->operands[2];
  const bool is_sum = instruction->op == LIR_ADDRESS;
  /* The relocation keeps its offset in the instruction's 16 bits. */
  if (base.kind == LIR_SYMBOL)
    return is_sum && lir_symbol_of(unit, base)->is_local && base.constant > -4096 &&
           base.constant < 4096;
  return base.kind == LIR_VALUE && base.constant == 0 &&
         !lir_is_float(instruction->operands[0].type) &&
         (is_sum || !index.constant || !arm_has_short_offset(instruction));
}

static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  const enum lir_op op = instruction->op;
  if (op == LIR_LOAD || op == LIR_STORE)
    constraints->temporaries =
        instruction->operands[1].kind == LIR_VALUE && !arm_reaches(instruction);
  else if (op == LIR_FLOAT_TO_INT)
    constraints->clobbers = lir_bit(ARM_D7);
  else
    constraints->temporaries = op == LIR_UMUL_HIGH || op == LIR_MUL_CHECKED;
}

static void begin_unit(struct lir_emitter *emitter)
{
  dvt_emit(emitter, "\t.syntax\tunified\n\t.arch\tarmv7-a\n\t.fpu\tvfpv3-d16\n\t.arm\n"
                    "\t.eabi_attribute\tTag_ABI_VFP_args, 1\n"
                    "\t.eabi_attribute\tTag_ABI_align_needed, 1\n"
                    "\t.eabi_attribute\tTag_ABI_align_preserved, 1\n"
                    "\t.cfi_sections\t.debug_frame\n");
}

static void begin_function(struct lir_emitter *emitter)
{
  dvt_emit_line(emitter, ".fnstart");
}

/* The frame is described down to the offset *AT. Writes the padding from there to the SIZE bytes at
   OFFSET, which the caller describes next, and moves *AT past them. */
static void pad_to(struct lir_emitter *emitter, int64_t *at, int64_t offset, int64_t size)
{
  if (*at != offset + size)
    dvt_emit_line(emitter, ".pad #%l", *at - offset - size);
  *at = offset;
}

/* EHABI has one description of a frame, which must hold at each call once the callee has popped
   its arguments. It is written from the top down, as a prologue would build it. */
static void end_function(struct lir_emitter *emitter)
{
  const struct lir_function *function = emitter->function;
  const struct lir_frame *frame = &function->frame;
  int64_t at = frame->cfa;
  if (frame->kept_top.kind != LIR_NONE) {
    at = function->slots.items[frame->kept_top.number].offset;
    dvt_arm_write_list(emitter, ".save", lir_bit(ARM_SP));
  } else if (function->convention->above_frame) {
    at -= 8;
    dvt_arm_write_list(emitter, ".save", lir_bit(ARM_FP) | lir_bit(ARM_LR));
  }
  const lir_registers core = frame->saved & ~emitter->machine->floats;
  if (core) {
    pad_to(emitter, &at, frame->saved_at[lir_first(core)], 4 * (int64_t)__builtin_popcountll(core));
    dvt_arm_write_list(emitter, ".save", core);
  }
  for (int number = ARM_D0 + 15; number >= ARM_D0; number--)
    if (frame->saved & lir_bit(number)) {
      pad_to(emitter, &at, frame->saved_at[number], 8);
      dvt_arm_write_list(emitter, ".vsave", lir_bit(number));
    }
  pad_to(emitter, &at, frame->stable_sp, 0);
  dvt_emit_line(emitter, ".fnend");
}

/* clang-format off */
static const char *const names[] = {
  "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12", "sp", "lr", "pc",
  "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "d8", "d9", "d10", "d11", "d12", "d13", "d14", "d15"};
static const uint16_t dwarf_numbers[] = {
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  256, 257, 258, 259, 260, 261, 262, 263, 264, 265, 266, 267, 268, 269, 270, 271};
/* clang-format on */

const struct dvt_machine dvt_arm_machine = {.word = 4,
                                            .stack_align = 8,
                                            .near_frame = 248,
                                            .allocatable = 0xffff1fff,
                                            .floats = 0xffff0000,
                                            .byte_registers = 0xffff,
                                            .stack_pointer = ARM_SP,
                                            .frame_pointer = ARM_FP,
                                            .link_register = ARM_LR,
                                            .register_names = names,
                                            .dwarf_numbers = dwarf_numbers,
                                            .dwarf_return_address = ARM_LR,
                                            .pushes = true,
                                            .pushes_many = true,
                                            .unaligned_types = 1 << LIR_I32,
                                            .has_carry = true,
                                            .has_test = true,
                                            .converts_unsigned = true,
                                            .selects_on_floats = true,
                                            .branches_to_symbols = true,
                                            .comment = "@",
                                            .function_align = 2,
                                            .has_operation = has_operation,
                                            .takes_constant = takes_constant,
                                            .takes_address = takes_address,
                                            .calls_by_name = dvt_unit_calls_unless_lazy,
                                            .constrain = constrain,
                                            .emit = dvt_arm_emit,
                                            .write_operand = dvt_arm_write_operand,
                                            .begin_unit = begin_unit,
                                            .begin_function = begin_function,
                                            .end_function = end_function};

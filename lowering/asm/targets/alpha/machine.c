/* Which forms Alpha instructions take, and what they ask of the register allocator. */
#include "lowering/asm/targets/alpha/alpha.h"

/* Sets of operands. */
enum { SECOND = 2, THIRD = 4 };

int dvt_alpha_whole_bytes(int64_t mask)
{
  int kept = 0;
  for (int i = 0; i < 8; i++) {
    const uint8_t byte = (uint8_t)((uint64_t)mask >> i * 8);
    if (byte != 0 && byte != UINT8_MAX)
      return -1;
    kept |= (byte & 1) << i;
  }
  return kept;
}

static bool has_operation(enum lir_op op, enum lir_type type)
{
  return lir_is_float(type) && (op == LIR_FABS || op == LIR_COPYSIGN);
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  const int64_t constant = instruction->operands[index].constant;
  const enum lir_op op = instruction->op;
  if (lir_is_float(instruction->operands[index].type))
    return false;
  if (constant == 0 || (op >= LIR_SDIV && op <= LIR_UREM))
    return true;
  if (op == LIR_SELECT && index >= 3)
    return alpha_is_literal(constant);
  if (index != instruction->def_count + 1)
    return false;
  switch (op) {
  case LIR_ADD:
    return alpha_is_short(constant);
  case LIR_AND:
    return alpha_is_literal(constant) || alpha_is_literal(~constant) ||
           dvt_alpha_whole_bytes(constant) >= 0;
  case LIR_OR:
  case LIR_XOR:
    return alpha_is_literal(constant) || alpha_is_literal(~constant);
  default:
    return alpha_is_literal(constant);
  }
}

/* Only a sum takes an index, scaled by 4 or 8. A narrow or unaligned access needs its address in a
 * register. */
static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  const struct lir_operand base = instruction->operands[1], index = instruction->operands[2];
  const bool is_sum = instruction->op == LIR_ADDRESS;
  if (base.kind == LIR_SYMBOL)
    return lir_symbol_of(unit, base)->is_local && alpha_is_short(base.constant) &&
           (is_sum || (instruction->width >= 4 && !instruction->is_unaligned));
  return is_sum && base.kind == LIR_VALUE && base.constant == 0 &&
         (index.constant == 2 || index.constant == 3);
}

/* Lazy binding preserves only C's registers. The GOT has every function's real address. */
static bool calls_by_name(const struct lir_unit *unit, struct lir_operand symbol,
                          const struct dvt_convention *convention)
{
  (void)convention;
  return lir_symbol_of(unit, symbol)->is_local;
}

static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  const enum lir_op op = instruction->op;
  const bool is_float = instruction->def_count && lir_is_float(instruction->operands[0].type);
  if (op == LIR_INT_TO_FLOAT || op == LIR_FLOAT_TO_INT || op == LIR_BITCAST)
    constraints->scratch_slot = true;
  else if (op == LIR_STORE)
    constraints->temporaries = alpha_is_unaligned(instruction);
  else if (is_float && ((op >= LIR_ADD && op <= LIR_SDIV) || op == LIR_FLOAT_TO_FLOAT))
    constraints->early_clobbered = SECOND | THIRD; /* the kernel may have to do it again */
  else if (op >= LIR_SDIV && op <= LIR_UREM)
    *constraints = (struct lir_constraints){
        .clobbers =
            lir_bit(ALPHA_R23) | lir_bit(ALPHA_R24) | lir_bit(ALPHA_R25) | lir_bit(ALPHA_PV),
        .hints = {lir_bit(ALPHA_PV), lir_bit(ALPHA_R24), lir_bit(ALPHA_R25)}};
}

static void begin_unit(struct lir_emitter *emitter)
{
  dvt_emit(emitter, "\t.arch\tev4\n\t.set\tnomacro\n\t.set\tnoat\n");
  dvt_listing_begin(emitter);
}

static void end_code(struct lir_emitter *emitter)
{
  dvt_listing_close(emitter);
  dvt_listing_finish(emitter, &dvt_alpha_reach);
}

/* clang-format off */
static const char *const names[ALPHA_REGISTER_COUNT] = {
  "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8",
  "r16", "r17", "r18", "r19", "r20", "r21", "r22", "r23", "r24", "r25", "r27",
  "r9", "r10", "r11", "r12", "r13", "r14", "r15", "r26", "r28", "r29", "sp", "r31",
  "f0", "f1", "f10", "f11", "f12", "f13", "f14", "f15", "f16", "f17", "f18", "f19",
  "f20", "f21", "f22", "f23", "f24", "f25", "f26", "f27", "f28", "f29",
  "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f30"};
static const uint16_t dwarf_numbers[ALPHA_REGISTER_COUNT] = {
  0, 1, 2, 3, 4, 5, 6, 7, 8,
  16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 27,
  9, 10, 11, 12, 13, 14, 15, 26, 28, 29, 30, 31,
  32, 33, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51,
  52, 53, 54, 55, 56, 57, 58, 59, 60, 61,
  34, 35, 36, 37, 38, 39, 40, 41, 62};
/* clang-format on */

#define FLOATS (((lir_registers)1 << ALPHA_F30) - ((lir_registers)1 << ALPHA_F0))
#define INTEGERS (((lir_registers)1 << ALPHA_RA) - 1)

const struct dvt_machine dvt_alpha_machine = {.word = 8,
                                              .stack_align = 16,
                                              .allocatable = INTEGERS | FLOATS,
                                              .floats = FLOATS,
                                              .byte_registers = INTEGERS,
                                              .stack_pointer = ALPHA_SP,
                                              .frame_pointer = LIR_NO_REGISTER,
                                              .link_register = ALPHA_RA,
                                              .register_names = names,
                                              .dwarf_numbers = dwarf_numbers,
                                              .dwarf_return_address = 26,
                                              .has_got_pointer = true,
                                              .sign_extends_i32 = true,
                                              .unaligned_types = 1 << LIR_I32 | 1 << LIR_I64,
                                              .masks_shift_counts = true,
                                              .has_divide = true,
                                              .selects_on_floats = true,
                                              .branches_to_symbols = true,
                                              .comment = "#",
                                              .function_align = 4,
                                              .has_operation = has_operation,
                                              .takes_constant = takes_constant,
                                              .takes_address = takes_address,
                                              .calls_by_name = calls_by_name,
                                              .constrain = constrain,
                                              .emit = dvt_alpha_emit,
                                              .write_operand = dvt_alpha_write_operand,
                                              .begin_unit = begin_unit,
                                              .end_code = end_code};

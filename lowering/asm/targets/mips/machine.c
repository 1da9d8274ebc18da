/* Which forms MIPS instructions take, and what surrounds a unit's code. */
#include "lowering/asm/targets/mips/mips.h"

static bool has_operation(enum lir_op op, enum lir_type type)
{
  if (lir_is_float(type))
    return op == LIR_SQRT || op == LIR_FABS || op == LIR_COPYSIGN;
  return type == LIR_I32 && (op == LIR_ROTR || op == LIR_CLZ || op == LIR_BSWAP);
}

/* "At most C" is written as "below C + 1". */
static bool compares_with(enum lir_condition condition, int64_t constant)
{
  if (condition == LIR_ULE || condition == LIR_UGT)
    return constant != -1 && mips_is_short(constant + 1);
  if (condition == LIR_SLE || condition == LIR_SGT)
    return mips_is_short(constant + 1);
  return mips_is_short(condition <= LIR_NE ? -constant : constant);
}

/* The mask of an ext instruction. */
static bool is_low_bits(int64_t constant)
{
  return constant > 0 && !(constant & (constant + 1));
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  const struct lir_operand operand = instruction->operands[index];
  const int64_t constant = operand.constant;
  if (lir_is_float(operand.type))
    return instruction->op == LIR_MOVE && (operand.type == LIR_F32 || (uint32_t)constant == 0);
  if (constant == 0)
    return true;
  if (index != instruction->def_count + 1)
    return false;
  switch (instruction->op) {
  case LIR_ADD:
    return mips_is_short(constant);
  case LIR_AND:
    return constant == (uint16_t)constant || is_low_bits(constant);
  case LIR_OR:
  case LIR_XOR:
    return constant == (uint16_t)constant;
  case LIR_SHL:
  case LIR_LSHR:
  case LIR_ASHR:
  case LIR_ROTR:
    return true;
  case LIR_SET:
  case LIR_SELECT:
  case LIR_BRANCH:
    return compares_with(instruction->condition, constant);
  default:
    return false;
  }
}

/* The GOT has the page of a symbol that the linker does not see, and an access adds the rest. */
static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  const struct lir_operand base = instruction->operands[1];
  return base.kind == LIR_SYMBOL && !lir_symbol_of(unit, base)->is_global &&
         mips_is_short(base.constant) && !instruction->is_unaligned;
}

/* A lazy stub needs gp, and clobbers t7 and t8. The GOT has every function's real address. */
static bool calls_by_name(const struct lir_unit *unit, struct lir_operand symbol,
                          const struct dvt_convention *convention)
{
  (void)convention;
  return lir_symbol_of(unit, symbol)->is_local;
}

static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  if (instruction->op == LIR_FLOAT_TO_INT)
    constraints->clobbers = lir_bit(MIPS_F18);
}

/* FPXX code runs whether float registers have 32 bits or 64, and links with C of either kind. */
static void begin_unit(struct lir_emitter *emitter)
{
  dvt_emit(emitter, "\t.module\tarch=mips32r2\n\t.module\tfp=xx\n\t.module\tnooddspreg\n"
                    "\t.abicalls\n\t.set\tnoreorder\n\t.set\tnomacro\n\t.set\tnoat\n");
  dvt_listing_begin(emitter);
}

static void end_code(struct lir_emitter *emitter)
{
  struct lir_listing *listing = dvt_listing_close(emitter);
  if (emitter->unit->settings->level)
    dvt_mips_fill_delay_slots(listing);
  dvt_listing_finish(emitter, &dvt_mips_reach);
}

/* clang-format off */
static const char *const names[MIPS_REGISTER_COUNT] = {
  "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2", "t3", "t4", "t5", "t6", "t7", "t8", "t9",
  "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "at", "gp", "sp", "ra", "zero",
  [MIPS_F0] = "f0", "f2", "f4", "f6", "f8", "f10", "f12", "f14",
  "f16", "f18", "f20", "f22", "f24", "f26", "f28", "f30"};
static const uint16_t dwarf_numbers[MIPS_REGISTER_COUNT] = {
  2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 24, 25,
  16, 17, 18, 19, 20, 21, 22, 23, 30, 1, 28, 29, 31, 0,
  [MIPS_F0] = 32, 34, 36, 38, 40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62};
/* clang-format on */

#define FLOATS ((lir_registers)0xffff << MIPS_F0)
#define INTEGERS (((lir_registers)1 << MIPS_AT) - 1)

const struct dvt_machine dvt_mips_machine = {.word = 4,
                                             .stack_align = 8,
                                             .allocatable = INTEGERS | FLOATS,
                                             .floats = FLOATS,
                                             .byte_registers = INTEGERS,
                                             .stack_pointer = MIPS_SP,
                                             .frame_pointer = LIR_NO_REGISTER,
                                             .link_register = MIPS_RA,
                                             .register_names = names,
                                             .dwarf_numbers = dwarf_numbers,
                                             .dwarf_return_address = 31,
                                             .dwarf_splits_floats = true,
                                             .has_got_pointer = true,
                                             .unaligned_types = 1 << LIR_I32,
                                             .has_delay_slots = true,
                                             .masks_shift_counts = true,
                                             .has_divide = true,
                                             .selects_on_floats = true,
                                             .branches_to_symbols = true,
                                             .comment = "#",
                                             .function_align = 2,
                                             .has_operation = has_operation,
                                             .takes_constant = takes_constant,
                                             .takes_address = takes_address,
                                             .calls_by_name = calls_by_name,
                                             .constrain = constrain,
                                             .emit = dvt_mips_emit,
                                             .write_operand = dvt_mips_write_operand,
                                             .begin_unit = begin_unit,
                                             .end_code = end_code};

/* Which forms ARMv8-A instructions take, and what they ask of the register allocator. */
#include "lowering/asm/emit/small_float.h"
#include "lowering/asm/targets/aarch64/aarch64.h"

typedef const struct lir_operand operand;

static bool has_operation(enum lir_op op, enum lir_type type)
{
  if (lir_is_float(type))
    return op == LIR_COPYSIGN || (op >= LIR_SQRT && op <= LIR_CEIL) || op == LIR_VECTOR_COPY ||
           op == LIR_VECTOR_FILL;
  return op == LIR_ROTR || (op >= LIR_ADD_CHECKED && op <= LIR_BSWAP);
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  operand constant = instruction->operands[index];
  const enum lir_op op = instruction->op;
  const bool compares = op == LIR_SET || op == LIR_SELECT || op == LIR_BRANCH;
  if (lir_is_float(constant.type))
    return op == LIR_MOVE && lir_is_small_float(constant);
  if (op == LIR_STORE || op == LIR_VECTOR_FILL || (op == LIR_SELECT && index > 2))
    return constant.constant == 0;
  if (index != instruction->def_count + 1)
    return false;
  if (compares)
    return instruction->condition >= LIR_TEST_ZERO ? aarch64_is_bitmask(constant)
                                                   : aarch64_is_addable(constant.constant);
  if (op >= LIR_AND && op <= LIR_XOR)
    return aarch64_is_bitmask(constant);
  if (op == LIR_ADD || op == LIR_ADD_CHECKED || op == LIR_SUB_CHECKED)
    return aarch64_is_addable(constant.constant);
  return (op >= LIR_SHL && op <= LIR_ASHR) || op == LIR_ROTR;
}

/* An access holds the low bits of a symbol's address only as a multiple of its width. The unit's
   symbols start with its data; a float at any other local symbol is a constant in the pool. */
static bool is_aligned_symbol(const struct lir_unit *unit, const struct lir_instruction *access)
{
  operand base = access->operands[1];
  const bool is_aligned =
      base.number < unit->module->data.count
          ? unit->module->data.items[base.number]->align >= access->width
          : lir_is_float(access->operands[0].type) && !lir_symbol_of(unit, base)->is_function;
  return is_aligned && base.constant % access->width == 0;
}

static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  operand base = instruction->operands[1], index = instruction->operands[2];
  const bool is_sum = instruction->op == LIR_ADDRESS;
  if (instruction->op == LIR_VECTOR_COPY || instruction->op == LIR_VECTOR_FILL)
    return false;
  if (base.kind == LIR_SYMBOL)
    return lir_symbol_of(unit, base)->is_local && aarch64_is_addable(base.constant) &&
           (is_sum || is_aligned_symbol(unit, instruction));
  return base.kind == LIR_VALUE && base.constant == 0 &&
         (is_sum || index.constant == 0 || (int64_t)1 << index.constant == instruction->width);
}

/* A population count and a copysign each work in v31. */
static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  if (instruction->op == LIR_POPCOUNT || instruction->op == LIR_COPYSIGN)
    constraints->clobbers = lir_bit(AARCH64_V31);
  if (instruction->op == LIR_COPYSIGN)
    constraints->unclobbered = 1 << 1 | 1 << 2;
}

/* clang-format off */
static const char *const names[] = {
  "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14",
  "x15", "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28",
  "x29", "x30", "sp",
  "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13", "v14",
  "v15", "v16", "v17", "v18", "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26", "v27", "v28",
  "v29", "v30", "v31"};
static const uint16_t dwarf_numbers[] = {
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
  64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79,
  80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93, 94, 95};
/* clang-format on */

const struct dvt_machine dvt_aarch64_machine = {.word = 8,
                                                .stack_align = 16,
                                                .allocatable = 0xffffffff3ffcffff,
                                                .floats = 0xffffffff00000000,
                                                .byte_registers = 0xffffffff,
                                                .stack_pointer = AARCH64_SP,
                                                .frame_pointer = LIR_NO_REGISTER,
                                                .link_register = AARCH64_LR,
                                                .register_names = names,
                                                .dwarf_numbers = dwarf_numbers,
                                                .dwarf_return_address = AARCH64_LR,
                                                .unaligned_types = 1 << LIR_I32 | 1 << LIR_I64 |
                                                                   1 << LIR_F32 | 1 << LIR_F64,
                                                .masks_shift_counts = true,
                                                .zero_extends_i32 = true,
                                                .has_test = true,
                                                .has_divide = true,
                                                .converts_unsigned = true,
                                                .selects_on_floats = true,
                                                .protection = &dvt_aarch64_protection,
                                                .comment = "//",
                                                .function_align = 4,
                                                .loop_align = 3,
                                                .has_operation = has_operation,
                                                .takes_constant = takes_constant,
                                                .takes_address = takes_address,
                                                .calls_by_name = dvt_unit_calls_unless_lazy,
                                                .constrain = constrain,
                                                .emit = dvt_aarch64_emit,
                                                .write_operand = dvt_aarch64_write_operand};

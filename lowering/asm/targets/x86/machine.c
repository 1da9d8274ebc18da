/* Which forms x86 instructions take, and what they ask of the register allocator. */
#include "lowering/asm/targets/x86/x86.h"
#include "lowering/asm/unit.h"

/* Sets of operands. */
enum { FIRST = 1, SECOND = 2, THIRD = 4, FOURTH = 8, FIFTH = 16 };

static bool has_operation(enum lir_op op, enum lir_type type)
{
  (void)type;
  return op != LIR_POPCOUNT && op != LIR_FLOOR && op != LIR_CEIL;
}

static bool takes_constant(const struct lir_instruction *instruction, uint32_t index)
{
  const struct lir_operand operand = instruction->operands[index];
  if (lir_is_float(operand.type) || operand.constant != (int32_t)operand.constant)
    return false;
  switch (instruction->op) {
  case LIR_STORE:
  case LIR_UPDATE:
    return index == 0;
  case LIR_VECTOR_FILL:
    return operand.constant == 0;
  case LIR_MUL_CHECKED:
    return index == 2 && instruction->is_signed;
  case LIR_BRANCH:
    return index == 1;
  case LIR_SDIV:
  case LIR_UDIV:
  case LIR_SREM:
  case LIR_UREM:
  case LIR_SMUL_HIGH:
  case LIR_UMUL_HIGH:
    return false;
  default:
    return index == 2;
  }
}

static bool takes_address(const struct lir_unit *unit, const struct lir_instruction *instruction)
{
  const struct lir_operand base = instruction->operands[1], index = instruction->operands[2];
  if (base.kind != LIR_SYMBOL)
    return index.constant <= 3;
  const int64_t reach = 1 << 24;
  return lir_symbol_of(unit, base)->is_local && base.constant > -reach && base.constant < reach;
}

/* x86-64 goes through the GOT where the PLT's lazy binding would clobber a register. i686's PLT
   needs the GOT pointer in ebx, which a tail call cannot leave there, so it is never used. */
static bool calls_by_name(const struct lir_unit *unit, struct lir_operand symbol,
                          const struct dvt_convention *convention)
{
  (void)convention;
  return unit->machine->word == 8 || lir_symbol_of(unit, symbol)->is_local;
}

/* One operand is in eax, and the results are in eax and edx. */
static void constrain_double_width(struct lir_constraints *constraints, enum x86_register result)
{
  constraints->clobbers = lir_bit(X86_AX) | lir_bit(X86_DX);
  constraints->unclobbered = constraints->may_be_memory = THIRD;
  constraints->hints[0] = lir_bit(result);
  constraints->hints[1] = lir_bit(X86_AX);
}

static void constrain_two_addresses(const struct lir_instruction *instruction,
                                    struct lir_constraints *constraints)
{
  const enum lir_op op = instruction->op;
  const bool is_integer = !lir_is_float(instruction->operands[0].type);
  constraints->tie = op == LIR_ADD && is_integer ? LIR_TIE_HELPS : LIR_TIED;
  constraints->may_be_memory = SECOND | THIRD;
  constraints->updates_memory = is_integer && op != LIR_MUL && op != LIR_MUL_CHECKED;
  if (op == LIR_SHL && instruction->operands[2].constant <= 3)
    constraints->tie = LIR_TIE_HELPS;
  if (instruction->operand_count == 3 && !lir_is_commutative(op))
    constraints->early_clobbered = THIRD;
  if (instruction->operand_count > 3)
    *constraints = (struct lir_constraints){.tie = LIR_TIED, .early_clobbered = FOURTH | FIFTH};
}

static void constrain_arithmetic(const struct lir_instruction *instruction,
                                 struct lir_constraints *constraints)
{
  const bool by_constant = instruction->operands[2].kind == LIR_CONSTANT;
  const enum lir_op op = instruction->op;
  if (op == LIR_SREM || op == LIR_UREM || op == LIR_SMUL_HIGH || op == LIR_UMUL_HIGH)
    constrain_double_width(constraints, X86_DX);
  else if (((op == LIR_SDIV || op == LIR_UDIV) && !lir_is_float(instruction->operands[0].type)) ||
           (op == LIR_MUL_CHECKED && !instruction->is_signed))
    constrain_double_width(constraints, X86_AX);
  else if ((op == LIR_MUL || op == LIR_MUL_CHECKED) && by_constant)
    constraints->may_be_memory = SECOND;
  else if (((op >= LIR_SHL && op <= LIR_ASHR) || op == LIR_ROTL || op == LIR_ROTR) && !by_constant)
    *constraints = (struct lir_constraints){.clobbers = lir_bit(X86_CX),
                                            .unclobbered = FIRST | SECOND,
                                            .tie = LIR_TIED,
                                            .hints[2] = lir_bit(X86_CX)};
  else
    constrain_two_addresses(instruction, constraints);
}

static void constrain_comparison(const struct lir_instruction *instruction,
                                 struct lir_constraints *constraints)
{
  const struct lir_operand *pair = instruction->operands + instruction->def_count;
  const unsigned first = FIRST << instruction->def_count, compared = first | first << 1;
  constraints->bytes = instruction->op == LIR_SET ? FIRST : 0;
  constraints->bytes |= instruction->width == 1 ? compared : 0;
  if (pair[0].kind != LIR_MEMORY && pair[1].kind != LIR_MEMORY)
    constraints->may_be_memory = (uint8_t)(lir_is_float(pair[0].type) ? first : compared);
  /* So that minsd or maxsd can start from the other choice. */
  if (instruction->op == LIR_SELECT && lir_is_float(instruction->operands[0].type) &&
      (instruction->condition == LIR_FLT || instruction->condition == LIR_NOT_FLT))
    constraints->early_clobbered = instruction->condition == LIR_FLT ? FIFTH : FOURTH;
}

static void constrain(const struct lir_instruction *instruction,
                      struct lir_constraints *constraints)
{
  const enum lir_op op = instruction->op;
  const bool is_byte = instruction->width == 1;
  switch (op) {
  case LIR_ADDRESS:
  case LIR_LOAD:
  case LIR_GOT:
  case LIR_VECTOR_COPY:
  case LIR_VECTOR_FILL:
    break;
  case LIR_STORE:
  case LIR_UPDATE:
    constraints->bytes = is_byte ? FIRST : 0;
    break;
  case LIR_SET:
  case LIR_SELECT:
  case LIR_BRANCH:
    constrain_comparison(instruction, constraints);
    break;
  case LIR_NEG:
  case LIR_NOT:
  case LIR_FABS:
  case LIR_COPYSIGN:
    if (lir_is_float(instruction->operands[0].type))
      constraints->early_clobbered = SECOND;
    else
      constrain_two_addresses(instruction, constraints);
    break;
  case LIR_CLZ:
  case LIR_CTZ:
    constraints->early_clobbered = constraints->may_be_memory = SECOND;
    break;
  case LIR_BSWAP:
  case LIR_SQRT:
    *constraints = (struct lir_constraints){.may_be_memory = SECOND, .tie = LIR_TIED};
    break;
  case LIR_READ_SPECIAL:
  case LIR_WRITE_SPECIAL:
    constraints->scratch_slot = true;
    break;
  default:
    if (op >= LIR_EXTEND && op <= LIR_BITCAST)
      *constraints =
          (struct lir_constraints){.may_be_memory = SECOND, .bytes = is_byte ? SECOND : 0};
    else if (op >= LIR_ADD)
      constrain_arithmetic(instruction, constraints);
  }
}

/* clang-format off */
#define XMM_NAMES "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", \
                  "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "st0"

static const char *const x86_64_names[X86_REGISTER_COUNT] = {
  "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10",
  "r11", "rbx", "rbp", "r12", "r13", "r14", "r15", "rsp", XMM_NAMES};
static const uint16_t x86_64_dwarf[X86_REGISTER_COUNT] = {
  0, 2, 1, 4, 5, 8, 9, 10, 11, 3, 6, 12, 13, 14, 15, 7,
  17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33};

static const char *const i686_names[X86_REGISTER_COUNT] = {
  "eax", "ecx", "edx", "esi", "edi", [X86_BX] = "ebx", "ebp", [X86_SP] = "esp", XMM_NAMES};
static const uint16_t i686_dwarf[X86_REGISTER_COUNT] = {
  0, 1, 2, 6, 7, [X86_BX] = 3, 5, [X86_SP] = 4, 21, 22, 23, 24, 25, 26, 27, 28};

#define SHARED_BY_BOTH \
  .stack_align = 16, .floats = (lir_registers)0x1ffff << X86_XMM0, \
  .stack_pointer = X86_SP, .link_register = LIR_NO_REGISTER, \
  .pushes = true, .masks_shift_counts = true, .has_test = true, .exchanges = true, \
  .computes_from_memory = true, .has_divide = true, \
  .selects_on_floats = true, .branches_to_symbols = true, \
  .comment = "#", .function_align = 5, .loop_align = 4, \
  .unaligned_types = 0xf, .protection = &dvt_x86_protection, .has_operation = has_operation, \
  .takes_constant = takes_constant, .takes_address = takes_address, \
  .calls_by_name = calls_by_name, .constrain = constrain, .emit = dvt_x86_emit, \
  .write_operand = dvt_x86_write_operand, .write_address = dvt_x86_write_address
/* clang-format on */

const struct dvt_machine dvt_x86_64_machine = {SHARED_BY_BOTH,
                                               .word = 8,
                                               .red_zone = 128,
                                               .zero_extends_i32 = true,
                                               .allocatable = 0xffff7fff,
                                               .byte_registers = 0x7fff,
                                               .frame_pointer = X86_BP,
                                               .register_names = x86_64_names,
                                               .dwarf_numbers = x86_64_dwarf,
                                               .dwarf_return_address = 16};

const struct dvt_machine dvt_i686_machine = {SHARED_BY_BOTH,
                                             .word = 4,
                                             .allocatable = 0xff061f,
                                             .byte_registers = 0x207,
                                             .frame_pointer = LIR_NO_REGISTER,
                                             .register_names = i686_names,
                                             .dwarf_numbers = i686_dwarf,
                                             .dwarf_return_address = 8,
                                             .has_got_pointer = true,
                                             .has_carry = true};

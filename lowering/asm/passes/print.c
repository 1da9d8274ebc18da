/* The printer of the low IR. doc/internals/regalloc.md explains the notation. */
#include "lowering/asm/passes/print.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"

#include <inttypes.h>

/* clang-format off */
static const char *const op_names[] = {
  [LIR_NOTHING] = "nothing", [LIR_MOVE] = "move",
  [LIR_ADD] = "add", [LIR_SUB] = "sub", [LIR_MUL] = "mul",
  [LIR_SDIV] = "sdiv", [LIR_UDIV] = "udiv", [LIR_SREM] = "srem", [LIR_UREM] = "urem",
  [LIR_AND] = "and", [LIR_OR] = "or", [LIR_XOR] = "xor",
  [LIR_SHL] = "shl", [LIR_LSHR] = "lshr", [LIR_ASHR] = "ashr",
  [LIR_SMUL_HIGH] = "smul_high", [LIR_UMUL_HIGH] = "umul_high",
  [LIR_ADD_LOW] = "add_low", [LIR_ADD_HIGH] = "add_high",
  [LIR_SUB_LOW] = "sub_low", [LIR_SUB_HIGH] = "sub_high",
  [LIR_NEG] = "neg", [LIR_NOT] = "not", [LIR_EXTEND] = "extend", [LIR_TRUNCATE] = "truncate",
  [LIR_INT_TO_FLOAT] = "int_to_float", [LIR_FLOAT_TO_INT] = "float_to_int",
  [LIR_FLOAT_TO_FLOAT] = "float_to_float", [LIR_BITCAST] = "bitcast",
  [LIR_HIGH_FLOAT] = "high_float", [LIR_TWO_FLOATS] = "two_floats",
  [LIR_ROTL] = "rotl", [LIR_ROTR] = "rotr", [LIR_COPYSIGN] = "copysign",
  [LIR_ADD_CHECKED] = "add_checked", [LIR_SUB_CHECKED] = "sub_checked",
  [LIR_MUL_CHECKED] = "mul_checked",
  [LIR_CLZ] = "clz", [LIR_CTZ] = "ctz", [LIR_POPCOUNT] = "popcount", [LIR_BSWAP] = "bswap",
  [LIR_SQRT] = "sqrt", [LIR_FABS] = "fabs", [LIR_FLOOR] = "floor", [LIR_CEIL] = "ceil",
  [LIR_SET] = "set", [LIR_SELECT] = "select", [LIR_ADDRESS] = "address", [LIR_LOAD] = "load",
  [LIR_GOT] = "got", [LIR_STORE] = "store", [LIR_UPDATE] = "update",
  [LIR_VECTOR_COPY] = "vector_copy", [LIR_VECTOR_FILL] = "vector_fill",
  [LIR_READ_SPECIAL] = "read_special", [LIR_WRITE_SPECIAL] = "write_special",
  [LIR_CALL] = "call", [LIR_PUSH] = "push", [LIR_POP] = "pop", [LIR_EXCHANGE] = "exchange",
  [LIR_ENTRY] = "entry", [LIR_COPY_BYTES] = "copy_bytes",
  [LIR_LOWER_STACK] = "lower_stack", [LIR_COVER] = "cover",
  [LIR_JUMP] = "jump", [LIR_BRANCH] = "branch", [LIR_RETURN] = "return", [LIR_TRAP] = "trap",
  [LIR_DISPATCH] = "dispatch", [LIR_TAIL] = "tail", [LIR_CUT] = "cut"};

static const char *const condition_names[] = {
  "eq", "ne", "slt", "sge", "sle", "sgt", "ult", "uge", "ule", "ugt", "test_zero", "test_nonzero",
  "feq", "fne", "flt", "not_flt", "fle", "not_fle", "overflow", "no_overflow", "carry", "no_carry",
  "borrow", "no_borrow", "product_overflow", "no_product_overflow"};
/* clang-format on */

static const char *const type_names[] = {"i32", "i64", "f32", "f64"};

static void print_op(struct dvt_text *text, unsigned op)
{
  if (op < DVT_LENGTH(op_names) && op_names[op])
    dvt_text_add(text, op_names[op]);
  else
    dvt_text_printf(text, "op%u", op);
}

void dvt_lir_print_name(struct dvt_text *text, const char *name)
{
  dvt_text_add_char(text, '@');
  for (; *name; name++)
    dvt_text_add_char(text, (char)((unsigned char)*name < ' ' ? '?' : *name));
}

static void print_slot(struct dvt_text *text, uint32_t slot)
{
  if (slot < LIR_FIRST_FRAME_SLOT)
    dvt_text_add(text, slot == LIR_SLOT_VFP ? "vfp" : "sp");
  else
    dvt_text_printf(text, "slot%" PRIu32, slot);
}

void dvt_lir_print_operand(struct dvt_text *text, const struct lir_function *function,
                           struct lir_operand operand)
{
  switch (operand.kind) {
  case LIR_VALUE:
    dvt_text_printf(text, "v%" PRIu32, operand.number);
    break;
  case LIR_REGISTER:
    dvt_text_add(text, function->machine->register_names[operand.number]);
    break;
  case LIR_CONSTANT:
    dvt_text_printf(text, lir_is_float(operand.type) ? "%#" PRIx64 : "%" PRId64, operand.constant);
    return;
  case LIR_SLOT:
  case LIR_SLOT_ADDRESS:
    dvt_text_add_char(text, operand.kind == LIR_SLOT ? '[' : '&');
    print_slot(text, operand.number);
    break;
  case LIR_SYMBOL:
    dvt_lir_print_name(text, lir_symbol_of(function->unit, operand)->label);
    break;
  default:
    dvt_text_add(text, operand.kind == LIR_MEMORY ? "memory" : "_");
    return;
  }
  if (operand.constant)
    dvt_text_printf(text, "%+" PRId64, operand.constant);
  if (operand.kind == LIR_SLOT)
    dvt_text_add_char(text, ']');
}

/* Whether operand INDEX and the next are a base and an index. */
static bool starts_address(const struct lir_instruction *instruction, uint32_t index)
{
  const enum lir_op op = instruction->op;
  if (op == LIR_ADDRESS || (op >= LIR_LOAD && op <= LIR_UPDATE))
    return index == 1 || (op == LIR_VECTOR_COPY && index == 3);
  if (op == LIR_TAIL && instruction->transfer->callee.kind == LIR_MEMORY)
    return index == 0;
  for (uint32_t i = 0; i < index && !lir_is_transfer(op); i++)
    if (instruction->operands[i].kind == LIR_MEMORY)
      return index + 2 == instruction->operand_count;
  return false;
}

static void print_address(struct dvt_text *text, const struct lir_function *function,
                          const struct lir_operand *base)
{
  struct lir_operand index = base[1];
  dvt_text_add_char(text, '(');
  dvt_lir_print_operand(text, function, *base);
  if (index.kind != LIR_NONE) {
    dvt_text_add(text, " + ");
    index.constant = 0;
    dvt_lir_print_operand(text, function, index);
    if (base[1].constant)
      dvt_text_printf(text, " << %" PRId64, base[1].constant);
  }
  dvt_text_add_char(text, ')');
}

static void print_operands(struct dvt_text *text, const struct lir_function *function,
                           const struct lir_instruction *instruction, uint32_t first, uint32_t end)
{
  const bool has_places = lir_is_transfer(instruction->op) && instruction->op != LIR_JUMP;
  for (uint32_t i = first; i < end; i++) {
    dvt_text_add(text, i > first ? ", " : "");
    if (starts_address(instruction, i)) {
      print_address(text, function, &instruction->operands[i++]);
      continue;
    }
    dvt_lir_print_operand(text, function, instruction->operands[i]);
    if (i < instruction->def_count)
      dvt_text_printf(text, ":%s", type_names[instruction->operands[i].type]);
    if (has_places) {
      dvt_text_add(text, " in ");
      dvt_lir_print_operand(text, function, instruction->transfer->places[i]);
    }
  }
}

void dvt_lir_print_instruction(struct dvt_text *text, const struct lir_function *function,
                               const struct lir_instruction *instruction)
{
  const enum lir_op op = instruction->op;
  print_operands(text, function, instruction, 0, instruction->def_count);
  dvt_text_add(text, instruction->def_count ? " = " : "");
  print_op(text, op);
  if (op == LIR_UPDATE) {
    dvt_text_add_char(text, '.');
    print_op(text, instruction->update);
  }
  if ((op == LIR_SET || op == LIR_SELECT || op == LIR_BRANCH || instruction->condition) &&
      instruction->condition < DVT_LENGTH(condition_names))
    dvt_text_printf(text, ".%s", condition_names[instruction->condition]);
  if (instruction->width)
    dvt_text_printf(text, ".%u", instruction->width);
  dvt_text_add(text, instruction->is_signed && (op == LIR_LOAD || op == LIR_MUL_CHECKED ||
                                                (op >= LIR_EXTEND && op <= LIR_FLOAT_TO_INT))
                         ? ".signed"
                         : "");
  dvt_text_add(text, instruction->is_volatile ? ".volatile" : "");
  dvt_text_add(text, instruction->is_unaligned ? ".unaligned" : "");
  if (op == LIR_CALL || op == LIR_TAIL) {
    dvt_text_add_char(text, ' ');
    dvt_lir_print_operand(text, function, instruction->transfer->callee);
  }
  dvt_text_add(text, instruction->operand_count > instruction->def_count ? " " : "");
  print_operands(text, function, instruction, instruction->def_count, instruction->operand_count);
}

static void print_block(struct dvt_text *text, const struct lir_function *function,
                        const struct lir_block *block, const char *margin)
{
  dvt_text_add(text, margin);
  dvt_lir_write_label(text, block->label, block->name);
  dvt_text_add_char(text, ':');
  if (block->frequency > 0)
    dvt_text_printf(text, " frequency %.3g", (double)block->frequency);
  if (block->loop_depth)
    dvt_text_printf(text, " depth %" PRIu32, block->loop_depth);
  dvt_text_add(text, block->is_continuation ? " continuation" : "");
  dvt_text_add(text, block->has_prologue ? " prologue" : block->framed ? " framed" : "");
  dvt_text_add(text, block->has_epilogue ? " epilogue" : "");
  for (uint32_t i = 0; i < block->live_in.count; i++)
    dvt_text_printf(text, "%s v%" PRIu32, i ? "" : " live", block->live_in.items[i]);

  for (uint32_t i = 0; i < block->code.count; i++) {
    dvt_text_printf(text, "\n%s  ", margin);
    dvt_lir_print_instruction(text, function, &block->code.items[i]);
  }
  for (uint32_t i = 0; i < block->successors.count; i++) {
    const struct lir_edge *edge = &block->successors.items[i];
    dvt_text_add(text, i ? ", " : " -> ");
    dvt_lir_write_label(text, edge->to->label, edge->to->name);
    dvt_text_add(text, edge->likelihood == DVT_LIKELY ? " (likely)" : "");
  }
  dvt_text_add_char(text, '\n');
}

void dvt_lir_print_function(struct dvt_text *text, const struct lir_function *function,
                            const char *margin)
{
  const struct lir_frame *frame = &function->frame;
  const bool is_laid_out = frame->areas[LIR_AREA_SPILLS].size || frame->areas[LIR_AREA_DATA].size ||
                           frame->areas[LIR_AREA_CONTINUATIONS].size;
  for (uint32_t i = LIR_FIRST_FRAME_SLOT; i < function->slots.count; i++) {
    const struct lir_slot *slot = &function->slots.items[i];
    dvt_text_printf(text, "%sslot%" PRIu32 ": %" PRIu64 " bytes", margin, i, slot->size);
    if (is_laid_out)
      dvt_text_printf(text, " at vfp%+" PRId64, slot->offset);
    dvt_text_add_char(text, '\n');
  }
  for (lir_registers rest = frame->saved; rest; rest &= rest - 1)
    dvt_text_printf(text, "%s%s: saved at vfp%+" PRId64 "\n", margin,
                    function->machine->register_names[lir_first(rest)],
                    frame->saved_at[lir_first(rest)]);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    print_block(text, function, function->blocks.items[i], margin);
}

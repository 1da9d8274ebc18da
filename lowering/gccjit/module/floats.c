/* sqrt, fabs, floor, ceil and copysign. GCC's built-in functions for these may call the maths
   library, always so at -O0, and emitted code must need no library. So each is the machine's
   instruction in an `asm` statement, or plain arithmetic. */
#include "lowering/gccjit/module/body.h"
#include "lowering/gccjit/module/host.h"

static gcc_jit_rvalue *mask_bits(const struct dvt_gccjit_body *body, const struct dvt_type *type,
                                 gcc_jit_rvalue *value, uint64_t mask)
{
  gcc_jit_rvalue *bits =
      dvt_gccjit_bitcast(body->site.layer, value,
                         dvt_gccjit_unsigned(body, type->kind == DVT_F32 ? DVT_I32 : DVT_I64));
  return dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_AND, bits,
                           dvt_gccjit_like(body, bits, mask));
}

static gcc_jit_rvalue *copy_sign(const struct dvt_gccjit_body *body, const struct dvt_type *type,
                                 gcc_jit_rvalue *magnitude, gcc_jit_rvalue *sign)
{
  const uint64_t sign_bit = UINT64_C(1) << (type->kind == DVT_F32 ? 31 : 63);
  gcc_jit_rvalue *bits = dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_BITWISE_OR,
                                           mask_bits(body, type, magnitude, sign_bit - 1),
                                           mask_bits(body, type, sign, sign_bit));
  return dvt_gccjit_bitcast(body->site.layer, bits, gcc_jit_rvalue_get_type(sign));
}

static gcc_jit_rvalue *absolute(const struct dvt_gccjit_body *body, gcc_jit_rvalue *value)
{
  return gcc_jit_context_new_unary_op(body->site.layer->jit, NULL, GCC_JIT_UNARY_OP_ABS,
                                      gcc_jit_rvalue_get_type(value), value);
}

/* From 2^52 up (2^23 for f32) every float is an integer. So adding that much to a smaller magnitude
   and taking it away again gives one of the two nearest integers, and a step of 1 corrects the
   wrong one. The result always has the operand's sign. */
static void round_towards(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction,
                          gcc_jit_rvalue *value)
{
  gcc_jit_context *jit = body->site.layer->jit;
  const struct dvt_type *type = instruction->dests[0]->type;
  const bool is_down = instruction->op == DVT_OP_FLOOR;
  gcc_jit_type *lowered = gcc_jit_rvalue_get_type(value);
  gcc_jit_rvalue *limit =
      gcc_jit_context_new_rvalue_from_double(jit, lowered, type->kind == DVT_F32 ? 0x1p23 : 0x1p52);
  gcc_jit_rvalue *magnitude = absolute(body, value);
  gcc_jit_rvalue *rounded =
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MINUS,
                        dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS, magnitude, limit), limit);
  gcc_jit_lvalue *nearest = dvt_gccjit_temporary(&body->site, lowered);
  dvt_gccjit_select(body, nearest,
                    dvt_gccjit_compare(body, GCC_JIT_COMPARISON_LT, magnitude, limit),
                    copy_sign(body, type, rounded, value), value);

  gcc_jit_rvalue *overshoots =
      dvt_gccjit_compare(body, is_down ? GCC_JIT_COMPARISON_GT : GCC_JIT_COMPARISON_LT,
                         dvt_gccjit_read(nearest), value);
  gcc_jit_rvalue *step =
      dvt_gccjit_cast(body->site.layer,
                      dvt_gccjit_cast(body->site.layer, overshoots,
                                      gcc_jit_context_get_type(jit, GCC_JIT_TYPE_INT)),
                      lowered);
  gcc_jit_rvalue *corrected =
      dvt_gccjit_binary(body, is_down ? GCC_JIT_BINARY_OP_MINUS : GCC_JIT_BINARY_OP_PLUS,
                        dvt_gccjit_read(nearest), step);
  dvt_gccjit_define(body, instruction->dests[0], copy_sign(body, type, corrected, value));
}

void dvt_gccjit_lower_float(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  const struct dvt_local *dest = instruction->dests[0];
  const struct dvt_gccjit_float_instructions *machine =
      dest->type->kind == DVT_F32 ? &dvt_gccjit_module_host.f32 : &dvt_gccjit_module_host.f64;
  const char *text = op == DVT_OP_SQRT    ? machine->sqrt
                     : op == DVT_OP_FLOOR ? machine->floor
                     : op == DVT_OP_CEIL  ? machine->ceil
                                          : NULL;
  gcc_jit_rvalue *value = dvt_gccjit_operand(body, instruction->args);
  if (text) {
    dvt_gccjit_define(body, dest, value);
    gcc_jit_extended_asm_add_output_operand(
        gcc_jit_block_add_extended_asm(body->site.block, body->site.where, text), NULL,
        machine->constraint, body->locals[dest->index]);
  } else if (op == DVT_OP_FABS) {
    dvt_gccjit_define(body, dest, absolute(body, value));
  } else if (op == DVT_OP_COPYSIGN) {
    gcc_jit_rvalue *sign = dvt_gccjit_operand(body, &instruction->args[1]);
    dvt_gccjit_define(body, dest, copy_sign(body, dest->type, value, sign));
  } else {
    round_towards(body, instruction, value);
  }
}

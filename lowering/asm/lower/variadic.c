/* The extra arguments of a variadic function that is not C's. They lie above the fixed ones, eight
   bytes each, and the callee pops them too. One more argument describes them:

   counted   lowest | first ... last            the count
   flipped   lowest | last ... first            the address of the first
   vector    lowest | count | first ... last    the address of the count */
#include "lowering/asm/lower/arguments.h"
#include "lowering/asm/lower/instructions.h"

enum { EXTRA_SHIFT = 3 };

struct lir_operand dvt_variadic_store(struct lir_builder *builder, const struct lir_call_abi *abi,
                                      const struct lir_object *extras, uint32_t count,
                                      struct lir_operand lowest)
{
  const enum dvt_variadic_style style = abi->convention->variadic;
  const struct lir_operand how_many = lir_constant(builder->word, count);
  const int64_t step = style == DVT_VARIADIC_FLIPPED ? -LIR_EXTRA_SIZE : LIR_EXTRA_SIZE;
  const int64_t slots_below =
      style == DVT_VARIADIC_FLIPPED ? (int64_t)count - 1 : style == DVT_VARIADIC_VECTOR;
  const struct lir_operand first = lir_offset(lowest, slots_below * LIR_EXTRA_SIZE);
  for (uint32_t i = 0; i < count; i++)
    dvt_object_store(builder, &extras[i], lir_offset(first, step * i));
  if (style == DVT_VARIADIC_VECTOR)
    dvt_build_store(builder, how_many, lowest, builder->machine->word);
  if (style == DVT_VARIADIC_COUNTED)
    return how_many;
  return dvt_build_address(builder, style == DVT_VARIADIC_FLIPPED ? first : lowest);
}

struct lir_operand dvt_variadic_find(struct lir_builder *builder, struct lir_operand description)
{
  const enum dvt_variadic_style style = builder->own->convention->variadic;
  const struct lir_operand lowest =
      dvt_build_address(builder, lir_from(builder, LIR_SLOT_VFP, builder->own->cfa));
  struct lir_operand first = lowest, count = description;
  if (style == DVT_VARIADIC_FLIPPED) {
    first = description;
    const struct lir_operand span = dvt_build_binary(builder, LIR_SUB, first, lowest);
    count = dvt_build_with_constant(
        builder, LIR_ADD, dvt_build_with_constant(builder, LIR_ASHR, span, EXTRA_SHIFT), 1);
  } else if (style == DVT_VARIADIC_VECTOR) {
    first = dvt_build_with_constant(builder, LIR_ADD, description, LIR_EXTRA_SIZE);
    count = dvt_build_load(builder, builder->word, description);
  }
  dvt_build_move(builder, builder->extras, first);
  dvt_build_move(builder, builder->extra_count, count);

  const int64_t align = builder->machine->stack_align;
  const int64_t header = style == DVT_VARIADIC_VECTOR ? LIR_EXTRA_SIZE : 0;
  const struct lir_operand size = dvt_build_with_constant(
      builder, LIR_ADD, dvt_build_with_constant(builder, LIR_SHL, count, EXTRA_SHIFT),
      header + align - 1);
  return dvt_build_binary(builder, LIR_ADD, dvt_build_with_constant(builder, LIR_AND, size, -align),
                          lowest);
}

void dvt_lower_extra(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const struct lir_object *to = lir_dest(builder, instruction, 0);
  if (instruction->op == DVT_OP_VACOUNT) {
    dvt_build_move(builder, to->held[0],
                   dvt_build_resize(builder, LIR_I32, builder->extra_count, 4, false));
    return;
  }
  const bool is_flipped = builder->own->convention->variadic == DVT_VARIADIC_FLIPPED;
  const struct lir_operand offset =
      dvt_lower_multiply(builder, lir_index_of(builder, &instruction->args[0]),
                         lir_constant(builder->word, LIR_EXTRA_SIZE));
  dvt_object_load(
      builder, to,
      dvt_build_binary(builder, is_flipped ? LIR_SUB : LIR_ADD, builder->extras, offset));
}

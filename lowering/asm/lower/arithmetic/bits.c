/* Bit counts, byte swaps and rotations. Each is the machine's instruction if it has one, and else
   a branch-free sequence: population count by parallel sums, and the other counts from that. */
#include "lowering/asm/lower/arithmetic/integer.h"

static bool has(const struct lir_builder *builder, enum lir_op op, struct lir_operand word)
{
  return lir_has(builder->machine, op, word.type);
}

static int bits_of(struct lir_operand word)
{
  return lir_size(word.type) * 8;
}

/* WORD's even-numbered fields of SPAN bits: the mask is 0x55... for 1, and 0x00ff... for 8. */
static struct lir_operand even_fields(struct lir_builder *builder, struct lir_operand word,
                                      int span)
{
  const uint64_t mask = UINT64_MAX / (((uint64_t)1 << span) + 1);
  return dvt_build_with_constant(builder, LIR_AND, word, (int64_t)mask);
}

/* The odd-numbered ones, moved down into the even-numbered places. */
static struct lir_operand odd_fields(struct lir_builder *builder, struct lir_operand word, int span)
{
  return even_fields(builder, dvt_build_with_constant(builder, LIR_LSHR, word, span), span);
}

static struct lir_operand count_ones(struct lir_builder *builder, struct lir_operand word)
{
  if (has(builder, LIR_POPCOUNT, word))
    return dvt_build_unary(builder, LIR_POPCOUNT, word.type, word);
  const struct lir_operand twos =
      dvt_build_binary(builder, LIR_SUB, word, odd_fields(builder, word, 1));
  const struct lir_operand upper_twos = odd_fields(builder, twos, 2);
  const struct lir_operand fours =
      dvt_build_binary(builder, LIR_ADD, even_fields(builder, twos, 2), upper_twos);
  const struct lir_operand upper_fours = dvt_build_with_constant(builder, LIR_LSHR, fours, 4);
  const struct lir_operand bytes =
      even_fields(builder, dvt_build_binary(builder, LIR_ADD, upper_fours, fours), 4);
  /* The product's top byte is the sum of all the bytes. */
  const struct lir_operand sums =
      dvt_build_with_constant(builder, LIR_MUL, bytes, (int64_t)(UINT64_MAX / UINT8_MAX));
  return dvt_build_with_constant(builder, LIR_LSHR, sums, bits_of(word) - 8);
}

static struct lir_operand count_leading_zeros(struct lir_builder *builder, struct lir_operand word)
{
  if (has(builder, LIR_CLZ, word))
    return dvt_build_unary(builder, LIR_CLZ, word.type, word);
  /* Once the highest one is copied to every lower bit, only the leading zeros are left. */
  for (int span = 1; span < bits_of(word); span *= 2)
    word = dvt_build_binary(builder, LIR_OR, dvt_build_with_constant(builder, LIR_LSHR, word, span),
                            word);
  return count_ones(builder, dvt_build_unary(builder, LIR_NOT, word.type, word));
}

static struct lir_operand count_trailing_zeros(struct lir_builder *builder, struct lir_operand word)
{
  if (has(builder, LIR_CTZ, word))
    return dvt_build_unary(builder, LIR_CTZ, word.type, word);
  const struct lir_operand less_one = dvt_build_with_constant(builder, LIR_ADD, word, -1);
  const struct lir_operand trailing = dvt_build_binary(
      builder, LIR_AND, dvt_build_unary(builder, LIR_NOT, word.type, word), less_one);
  if (has(builder, LIR_POPCOUNT, word) || !has(builder, LIR_CLZ, word))
    return count_ones(builder, trailing);
  return dvt_build_binary(builder, LIR_SUB, lir_constant(word.type, bits_of(word)),
                          count_leading_zeros(builder, trailing));
}

static struct lir_operand count_in_word(struct lir_builder *builder, enum dvt_op op,
                                        struct lir_operand word)
{
  if (op == DVT_OP_POPCOUNT)
    return count_ones(builder, word);
  return op == DVT_OP_CLZ ? count_leading_zeros(builder, word)
                          : count_trailing_zeros(builder, word);
}

static struct lir_operand count_in_pair(struct lir_builder *builder, enum dvt_op op,
                                        struct lir_pair pair)
{
  if (op == DVT_OP_POPCOUNT) {
    const struct lir_operand in_low = count_ones(builder, pair.low);
    return dvt_build_binary(builder, LIR_ADD, in_low, count_ones(builder, pair.high));
  }
  /* The count passes on to the second word only if the first is zero. */
  const struct lir_operand first = op == DVT_OP_CLZ ? pair.high : pair.low;
  const struct lir_operand second = op == DVT_OP_CLZ ? pair.low : pair.high;
  const struct lir_operand within =
      count_in_word(builder, op, dvt_build_select(builder, first, first, second));
  return dvt_build_select(builder, first, within,
                          dvt_build_with_constant(builder, LIR_ADD, within, 32));
}

static struct lir_pair count_bits(struct lir_builder *builder, enum dvt_op op,
                                  const struct lir_object *from)
{
  if (from->count == 2)
    return (struct lir_pair){count_in_pair(builder, op, lir_pair_of(from)),
                             lir_constant(LIR_I32, 0)};
  const int bits = (int)from->size * 8, spare = bits_of(from->held[0]) - bits;
  /* A one just above a narrow integer ends its trailing zeros. */
  const struct lir_operand word =
      op == DVT_OP_CTZ && spare
          ? dvt_build_with_constant(builder, LIR_OR, from->held[0], (int64_t)1 << bits)
          : dvt_object_extended(builder, from, false);
  return lir_single(dvt_build_with_constant(builder, LIR_SUB, count_in_word(builder, op, word),
                                            op == DVT_OP_CLZ ? spare : 0));
}

/* Reverses the low BITS of WORD by bytes. */
static struct lir_operand swap_bytes(struct lir_builder *builder, struct lir_operand word, int bits)
{
  if (bits > 8 && has(builder, LIR_BSWAP, word))
    return dvt_build_with_constant(builder, LIR_LSHR,
                                   dvt_build_unary(builder, LIR_BSWAP, word.type, word),
                                   bits_of(word) - bits);
  for (int span = 8; span < bits; span *= 2) {
    const bool swaps_halves = span * 2 == bits_of(word);
    const struct lir_operand raised = dvt_build_with_constant(
        builder, LIR_SHL, swaps_halves ? word : even_fields(builder, word, span), span);
    word = dvt_build_binary(builder, LIR_OR, raised,
                            swaps_halves ? dvt_build_with_constant(builder, LIR_LSHR, word, span)
                                         : odd_fields(builder, word, span));
  }
  return word;
}

/* COUNT, or its negation, modulo BITS. It is left unreduced where the machine will reduce it. */
static struct lir_pair rotation_count(struct lir_builder *builder, struct lir_operand count,
                                      int bits, bool negates)
{
  if (count.kind == LIR_CONSTANT) {
    const int64_t reduced = count.constant & (bits - 1);
    return lir_single(lir_constant(count.type, (negates ? bits - reduced : reduced) & (bits - 1)));
  }
  if (negates)
    count = dvt_build_unary(builder, LIR_NEG, count.type, count);
  const bool is_reduced =
      bits > bits_of(count) || (bits >= 32 && builder->machine->masks_shift_counts);
  return lir_single(is_reduced ? count
                               : dvt_build_with_constant(builder, LIR_AND, count, bits - 1));
}

static struct lir_pair rotate(struct lir_builder *builder, bool leftwards,
                              const struct lir_object *from, struct lir_operand count)
{
  const int bits = (int)from->size * 8;
  const struct lir_pair value = dvt_integer_of(builder, from, false);
  if (count.kind == LIR_CONSTANT && (count.constant & (bits - 1)) == 0)
    return value;
  for (int reverses = 0; reverses < 2 && bits == bits_of(value.low); reverses++) {
    const enum lir_op op = leftwards != reverses ? LIR_ROTL : LIR_ROTR;
    if (has(builder, op, value.low))
      return dvt_integer_binary(builder, op, value, rotation_count(builder, count, bits, reverses));
  }
  const struct lir_pair raised =
      dvt_integer_binary(builder, LIR_SHL, value, rotation_count(builder, count, bits, !leftwards));
  const struct lir_pair lowered =
      dvt_integer_binary(builder, LIR_LSHR, value, rotation_count(builder, count, bits, leftwards));
  return dvt_integer_binary(builder, LIR_OR, raised, lowered);
}

void dvt_lower_bits(struct lir_builder *builder, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  const struct lir_object from = dvt_object_of(builder, &instruction->args[0]);
  struct lir_pair result;
  if (op == DVT_OP_ROTL || op == DVT_OP_ROTR)
    result =
        rotate(builder, op == DVT_OP_ROTL, &from, lir_operand_of(builder, &instruction->args[1]));
  else if (op != DVT_OP_BSWAP)
    result = count_bits(builder, op, &from);
  else if (from.count == 1)
    result = lir_single(swap_bytes(builder, from.held[0], (int)from.size * 8));
  else {
    result.low = swap_bytes(builder, from.held[1], 32);
    result.high = swap_bytes(builder, from.held[0], 32);
  }
  dvt_integer_set(builder, lir_dest(builder, instruction, 0), result);
}

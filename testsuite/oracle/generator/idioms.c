/* Statements of several instructions, in the shapes that C compilers leave and that an optimiser or
   an instruction selector looks for. Each is now and then slightly wrong, and must then not match.
 */
#include "testsuite/oracle/generator/plan.h"

/* An expression of the given depth, which mixes widths. No intermediate value is absorbed, so each
   has one use. */
static const char *write_tree(struct plan *plan, const struct shape *shape, unsigned depth)
{
  static const char *const binary[] = {"add", "sub",  "mul",  "and",  "and",  "or",   "xor",
                                       "shl", "lshr", "ashr", "rotl", "umin", "smax", "umulh"};
  static const char *const unary[] = {"neg", "not", "bswap", "clz", "popcount"};
  static const char *const tests[] = {"eq", "ne", "ult", "ugt", "slt", "sge"};
  if (!depth)
    return local_operand(plan, shape);
  const unsigned way = below(plan, 100);
  const struct shape *inner = way < 30 || way >= 85 ? any_integer(plan) : shape;
  const char *left = write_tree(plan, inner, depth - 1);
  if (way < 30 && inner != shape)
    return compute(plan, shape, "%s %s",
                   inner->size > shape->size ? "trunc"
                   : chance(plan, 50)        ? "zext"
                                             : "sext",
                   left);
  if (way < 38)
    return compute(plan, shape, "%s %s", PICK(plan, unary), left);
  const char *right = chance(plan, 35)   ? write_tree(plan, inner, below(plan, depth))
                      : chance(plan, 50) ? edge_literal(plan, inner)
                                         : FORMAT(plan, "%u", below(plan, 8 * inner->size));
  if (way < 85)
    return compute(plan, shape, "%s %s, %s", PICK(plan, binary), left, right);
  const char *test =
      compute(plan, SCALAR(plan, DVT_I32), "%s %s, %s", PICK(plan, tests), left, right);
  if (shape->kind == DVT_I32 && chance(plan, 50))
    return test;
  const char *if_true = inner == shape && chance(plan, 60) ? left : operand(plan, shape);
  const char *if_false = inner == shape && chance(plan, 60) ? right : edge_literal(plan, shape);
  return compute(plan, shape, "select %s, %s, %s", test, if_true, if_false);
}

void write_expression(struct plan *plan)
{
  const struct shape *shape = any_integer(plan);
  assign(plan, shape, "copy %s", write_tree(plan, shape, between(plan, 2, 5)));
}

/* A branch on two comparisons of one value, with bounds that are close to it and to each other. */
void write_compound_branch(struct plan *plan)
{
  static const char *const tests[] = {"eq",  "ne",  "ult", "ule", "ugt",
                                      "uge", "slt", "sle", "sgt", "sge"};
  static const char *const joins[] = {"and %s, %s", "or %s, %s", "xor %s, %s", "select %s, %s, 0",
                                      "select %s, 1, %s"};
  const struct shape *shape = any_integer(plan);
  const struct shape *word = SCALAR(plan, DVT_I32);
  const uint64_t bound = edge_bits(plan, shape);
  const uint64_t near[] = {bound - 1, bound, bound + 1, bound + 2, ~bound};
  const unsigned table = hide(plan, shape, near, DVT_LENGTH(near));
  const char *value = hidden_choice(plan, shape, table, DVT_LENGTH(near));
  const char *other = chance(plan, 30) ? hidden_choice(plan, shape, table, DVT_LENGTH(near)) : NULL;
  const char *flags[2];
  for (unsigned i = 0; i < 2; i++) {
    const char *right = other ? other : literal(plan, shape, PICK(plan, near));
    const bool swaps = chance(plan, 20);
    flags[i] = compute(plan, word, "%s %s, %s", PICK(plan, tests), swaps ? right : value,
                       swaps ? value : right);
  }
  const char *second = new_label(plan);
  const char *taken = new_label(plan);
  const char *after = new_label(plan);
  if (chance(plan, 50)) {
    branch(plan, compute(plan, word, PICK(plan, joins), flags[0], flags[1]), taken, after);
  } else {
    branch(plan, flags[0], second, chance(plan, 50) ? taken : after);
    begin_block(plan, second);
    if (chance(plan, 30))
      stir(plan);
    branch(plan, flags[1], taken, after);
  }
  begin_block(plan, taken);
  absorb(plan, shape, value);
  emit(plan, "jump %s", after);
  begin_block(plan, after);
}

/* x << n | x >> (width - n), for a variable n. */
static void write_variable_rotation(struct plan *plan, const struct shape *shape)
{
  const unsigned width = 8 * shape->size;
  const char *value = local_operand(plan, shape);
  const char *count = local_operand(plan, shape);
  const char *rest =
      compute(plan, shape, "sub %u, %s", chance(plan, 60) ? width : below(plan, 2), count);
  if (chance(plan, 40))
    rest = compute(plan, shape, "and %s, %u", rest, chance(plan, 80) ? width - 1 : width / 2 - 1);
  const bool goes_left = chance(plan, 50);
  const char *high = compute(plan, shape, "shl %s, %s", value, goes_left ? count : rest);
  const char *low = compute(plan, shape, "%s %s, %s", chance(plan, 90) ? "lshr" : "ashr", value,
                            goes_left ? rest : count);
  assign(plan, shape, "%s %s, %s",
         chance(plan, 70)   ? "or"
         : chance(plan, 50) ? "xor"
                            : "add",
         high, low);
}

/* A word put together from its bytes, in either order: from memory, or from another word. */
static void write_byte_assembly(struct plan *plan, const struct shape *shape)
{
  const struct shape *byte = SCALAR(plan, DVT_I8);
  const char *source = chance(plan, 40) ? local_operand(plan, shape) : NULL;
  const char *base = compute(plan, SCALAR(plan, DVT_PTR), "index %s, %s, 1",
                             use(plan, byte_buffer(plan)), hash_below(plan, 16));
  const bool reverses = chance(plan, 50);
  const unsigned flawed = chance(plan, 35) ? below(plan, shape->size) : shape->size;
  const unsigned flaw = below(plan, 3);
  const char *word = NULL;
  for (unsigned i = 0; i < shape->size; i++) {
    const unsigned from = (reverses ? shape->size - 1 - i : i) ^ (i == flawed && flaw == 0);
    if (i == flawed && flaw == 1)
      emit(plan, "store i8 %s, %s, %u", from_hash(plan, byte), base, shape->size / 2);
    const char *part = NULL;
    if (source) {
      part = compute(plan, shape, "and %s, 255",
                     compute(plan, shape, "lshr %s, %u", source, 8 * from));
    } else {
      part = compute(plan, byte, "load %s, %u", base, from);
      part = compute(plan, shape, "%s %s", i == flawed && flaw == 2 ? "sext" : "zext", part);
    }
    part = compute(plan, shape, "shl %s, %u", part, 8 * i);
    word = word ? compute(plan, shape, "or %s, %s", word, part) : part;
  }
  assign(plan, shape, "copy %s", word);
}

void write_bit_idiom(struct plan *plan)
{
  const struct shape *shape = any_integer(plan);
  if (shape->size == 1 || chance(plan, 40))
    write_variable_rotation(plan, shape);
  else
    write_byte_assembly(plan, shape);
}

/* A loop over an array, by an index or by a pointer, whose iterations may feed each other. */
void write_array_loop(struct plan *plan)
{
  static const char *const operations[] = {"add", "sub", "xor", "and", "or", "mul", "umax"};
  const struct shape *shape = any_integer(plan);
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const struct shape *counter = any_integer(plan);
  const bool by_pointer = chance(plan, 40), descends = chance(plan, 30);
  const char *first = hash_below(plan, 3);
  const char *base =
      compute(plan, pointer, "index %s, %u, 1", use(plan, plan->memory), region_of(shape));
  const char *start =
      compute(plan, SCALAR(plan, DVT_I32), descends ? "sub 6, %s" : "add 1, %s", first);
  const char *index =
      counter->kind == DVT_I32
          ? start
          : compute(plan, counter, "%s %s", counter->size < 4 ? "trunc" : "sext", start);
  const char *cell = compute(plan, pointer, "index %s, %s, %s", base, index, shape->name);
  const char *total = compute(plan, shape, "copy %s", operand(plan, shape));
  const char *head = new_label(plan);
  const char *after = new_label(plan);
  const int step = descends ? -1 : 1;
  emit(plan, "jump %s", head);
  begin_block(plan, head);
  plan->body.weight *= 6;
  if (!by_pointer)
    emit(plan, "ptr %s = index %s, %s, %s", cell, base, index, shape->name);
  const int neighbour = ((int)below(plan, 3) - 1) * (int)shape->size;
  const char *element = compute(plan, shape, "load %s, %d", cell, neighbour);
  emit(plan, "%s %s = %s %s, %s", shape->name, total, PICK(plan, operations), total, element);
  if (chance(plan, 30)) /* it looks invariant, but the store may change it */
    emit(plan, "%s %s = add %s, %s", shape->name, total, total,
         compute(plan, shape, "load %s, %u", base, shape->size * below(plan, CELLS)));
  if (chance(plan, 60))
    emit(plan, "store %s %s, %s", shape->name, total, cell);
  emit(plan, "%s %s = add %s, %d", counter->name, index, index, step);
  emit(plan, "ptr %s = index %s, %d, %s", cell, cell, step, shape->name);
  const char *end =
      compute(plan, pointer, "index %s, %u, %s", base, descends ? 0 : CELLS - 1, shape->name);
  const char *more = by_pointer ? compute(plan, SCALAR(plan, DVT_I32), "ne %s, %s", cell, end)
                                : compute(plan, SCALAR(plan, DVT_I32),
                                          descends ? "sgt %s, 0" : "ult %s, 7", index);
  branch(plan, more, head, after);
  plan->body.weight /= 6;
  begin_block(plan, after);
  absorb(plan, shape, total);
  if (chance(plan, 30))
    absorb(plan, counter, index);
}

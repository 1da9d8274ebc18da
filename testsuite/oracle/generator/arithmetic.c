/* Statements that compute. An operation that is undefined for some operands is guarded by a
   `select` that lets every defined case through, up to the very boundary. */
#include "testsuite/oracle/generator/plan.h"

static void write_binary(struct plan *plan, const struct shape *shape, const char *operation)
{
  const char *left = operand(plan, shape);
  const char *right = chance(plan, 6) ? left : operand(plan, shape);
  assign(plan, shape, "%s %s, %s", operation, left, right);
}

/* Pairs of operations that an instruction selector or an optimiser likes to fuse. */
static void write_idiom(struct plan *plan, const struct shape *shape)
{
  static const char *const pairs[][2] = {
      {"mul", "add"},  {"mul", "sub"},  {"shl", "add"},   {"shl", "ashr"}, {"shl", "lshr"},
      {"lshr", "and"}, {"add", "add"},  {"sub", "sub"},   {"and", "or"},   {"xor", "and"},
      {"shl", "shl"},  {"lshr", "shl"}, {"ashr", "ashr"}, {"add", "lshr"}, {"and", "shl"}};
  const char *const *pair = PICK(plan, pairs);
  const char *first = local_operand(plan, shape);
  const char *second = chance(plan, 60) ? edge_literal(plan, shape) : operand(plan, shape);
  const char *third = chance(plan, 50) ? edge_literal(plan, shape) : operand(plan, shape);
  const char *inner = compute(plan, shape, "%s %s, %s", pair[0], first, second);
  if (chance(plan, 20)) /* the fused form must not read the new value */
    emit(plan, "%s %s = not %s", shape->name, first, first);
  if (chance(plan, 70))
    assign(plan, shape, "%s %s, %s", pair[1], inner, third);
  else
    assign(plan, shape, "%s %s, %s", pair[1], third, inner);
}

static void write_rotation(struct plan *plan, const struct shape *shape)
{
  const char *value = local_operand(plan, shape);
  unsigned count = below(plan, 8 * shape->size + 1);
  const char *high = compute(plan, shape, "shl %s, %u", value, count);
  const char *low = compute(plan, shape, "lshr %s, %u", value, 8 * shape->size - count);
  assign(plan, shape, "%s %s, %s", chance(plan, 70) ? "or" : "xor", high, low);
}

void write_integer_operation(struct plan *plan)
{
  static const char *const binary[] = {"add", "sub", "mul",  "and", "or",
                                       "xor", "shl", "lshr", "ashr"};
  static const char *const unary[] = {"neg", "not", "copy"};
  const struct shape *shape = any_integer(plan);
  unsigned way = below(plan, 100);
  if (way < 62) {
    write_binary(plan, shape, PICK(plan, binary));
  } else if (way < 84) {
    write_idiom(plan, shape);
  } else if (way < 88) {
    write_rotation(plan, shape);
  } else {
    const char *value = operand(plan, shape);
    assign(plan, shape, "%s %s", PICK(plan, unary), value);
  }
}

void write_division(struct plan *plan)
{
  const struct shape *shape = any_integer(plan);
  const struct shape *flag = SCALAR(plan, DVT_I32);
  bool is_signed = chance(plan, 50);
  const char *dividend = NULL;
  const char *divisor = NULL;
  const char *least = literal(plan, shape, mask_of(shape) / 2 + 1);
  if (chance(plan, 50)) {
    uint64_t bits = edge_bits(plan, shape);
    if (chance(plan, 50)) { /* these become shifts and multiplications */
      bits = chance(plan, 50) ? between(plan, 2, 25) : (uint64_t)1 << below(plan, 8 * shape->size);
      bits = (chance(plan, 25) ? -bits : bits) & mask_of(shape);
    }
    dividend = local_operand(plan, shape);
    divisor = literal(plan, shape, bits ? bits : 7);
    if (is_signed && bits == mask_of(shape))
      dividend = compute(plan, shape, "or %s, 1", dividend);
  } else {
    dividend = typed_operand(plan, shape);
    divisor = local_operand(plan, shape);
    const char *undefined = compute(plan, flag, "eq %s, 0", divisor);
    if (is_signed) {
      const char *is_least = compute(plan, flag, "eq %s, %s", dividend, least);
      const char *negates = compute(plan, flag, "eq %s, -1", divisor);
      const char *overflows = compute(plan, flag, "and %s, %s", is_least, negates);
      undefined = compute(plan, flag, "or %s, %s", undefined, overflows);
    }
    if (chance(plan, 30)) { /* an optimiser must not hoist this one */
      const char *divide = new_label(plan);
      const char *after = new_label(plan);
      branch(plan, undefined, after, divide);
      begin_block(plan, divide);
      assign(plan, shape, "%c%s %s, %s", is_signed ? 's' : 'u', chance(plan, 50) ? "div" : "rem",
             dividend, divisor);
      emit(plan, "jump %s", after);
      begin_block(plan, after);
      return;
    }
    divisor = compute(plan, shape, "select %s, 3, %s", undefined, divisor);
  }
  assign(plan, shape, "%c%s %s, %s", is_signed ? 's' : 'u', chance(plan, 50) ? "div" : "rem",
         dividend, divisor);
}

void write_float_operation(struct plan *plan)
{
  static const char *const binary[] = {"add", "sub", "mul", "div"};
  const struct shape *shape = any_float(plan);
  unsigned way = below(plan, 100);
  if (way < 70) {
    write_binary(plan, shape, PICK(plan, binary));
  } else if (way < 85) {
    assign(plan, shape, "%s %s", way < 81 ? "neg" : "copy", operand(plan, shape));
  } else { /* fusing, or keeping extra precision, changes the answer */
    const char *left = local_operand(plan, shape);
    const char *product = compute(plan, shape, "mul %s, %s", left, operand(plan, shape));
    const char *term = chance(plan, 30) ? product : operand(plan, shape);
    assign(plan, shape, "%s %s, %s", chance(plan, 50) ? "add" : "sub", product, term);
  }
}

void write_comparison(struct plan *plan)
{
  assign(plan, SCALAR(plan, DVT_I32), "%s", comparison(plan));
}

static void write_resize(struct plan *plan)
{
  enum dvt_type_kind narrow = below(plan, DVT_I64);
  enum dvt_type_kind wide = between(plan, narrow + 1, DVT_I64);
  if (chance(plan, 40)) {
    assign(plan, SCALAR(plan, narrow), "trunc %s", typed_operand(plan, SCALAR(plan, wide)));
    return;
  }
  const char *value = typed_operand(plan, SCALAR(plan, narrow));
  assign(plan, SCALAR(plan, wide), "%s %s", chance(plan, 50) ? "sext" : "zext", value);
}

static void write_integer_to_float(struct plan *plan)
{
  const struct shape *from = any_integer(plan);
  const struct shape *result = any_float(plan);
  unsigned digits = result->kind == DVT_F32 ? 24 : 53;
  const char *value = NULL;
  if (8 * from->size > digits && chance(plan, 60)) {
    /* Around a tie, where rounding twice or losing the last bit shows. */
    unsigned top = 8 * from->size - 1 - below(plan, 3);
    uint64_t tie = (uint64_t)1 << top | (uint64_t)1 << (top - digits);
    uint64_t near[] = {tie, tie + 1, tie - 1, tie | (uint64_t)2 << (top - digits), -tie, ~tie};
    value = hidden_choice(plan, from, hide(plan, from, near, DVT_LENGTH(near)), DVT_LENGTH(near));
  } else {
    value = typed_operand(plan, from);
  }
  assign(plan, result, "%s %s", chance(plan, 50) ? "sitof" : "uitof", value);
}

static void write_float_to_integer(struct plan *plan)
{
  const struct shape *from = any_float(plan);
  const struct shape *result = any_integer(plan);
  const struct shape *flag = SCALAR(plan, DVT_I32);
  bool is_signed = chance(plan, 50);
  double half = (double)((uint64_t)1 << (8 * result->size - 1));

  /* The nearest floats that are out of range. A float's neighbours are its bits, plus or less 1. */
  uint64_t above = float_bits(from, is_signed ? half : 2 * half);
  uint64_t under = float_bits(from, is_signed ? -half - 1 : -1);
  if (is_signed && under == float_bits(from, -half))
    under++;
  uint64_t middle = float_bits(from, is_signed ? half / 2 : half);
  uint64_t near[] = {above - 1,  under - 1,  middle,
                     middle - 1, middle + 1, float_bits(from, half / 65536 + 0.75)};

  const char *value = NULL;
  unsigned way = below(plan, 100);
  if (way < 10 && !plan->options->core) {
    value = FORMAT(plan, "%s %s", from->name, literal(plan, from, PICK(plan, near)));
  } else if (way < 55) {
    value = hidden_choice(plan, from, hide(plan, from, near, DVT_LENGTH(near)), DVT_LENGTH(near));
  } else {
    value = local_operand(plan, from);
    const char *low = compute(plan, flag, "gt %s, %s", value, literal(plan, from, under));
    const char *high = compute(plan, flag, "lt %s, %s", value, literal(plan, from, above));
    const char *fits = compute(plan, flag, "and %s, %s", low, high);
    value = compute(plan, from, "select %s, %s, 42.75", fits, value);
  }
  assign(plan, result, "%s %s", is_signed ? "ftosi" : "ftoui", value);
}

static void write_float_conversion(struct plan *plan)
{
  const struct shape *real = any_float(plan);
  const struct shape *other = SCALAR(plan, real->kind == DVT_F32 ? DVT_F64 : DVT_F32);
  const struct shape *bits = SCALAR(plan, real->kind == DVT_F32 ? DVT_I32 : DVT_I64);
  unsigned way = below(plan, 4);
  if (way == 0)
    assign(plan, real, "bitcast %s", typed_operand(plan, bits));
  else if (way == 1)
    assign(plan, bits, "bitcast %s", without_nan(plan, real, local_operand(plan, real)));
  else
    assign(plan, other, "fconv %s", typed_operand(plan, real));
}

void write_conversion(struct plan *plan)
{
  static void (*const writers[])(struct plan *) = {write_resize, write_integer_to_float,
                                                   write_float_to_integer, write_float_conversion};
  PICK(plan, writers)(plan);
}

void write_selection(struct plan *plan)
{
  const struct shape *shape = any_shape(plan);
  const char *first = operand(plan, shape);
  const char *second = operand(plan, shape);
  const char *test = NULL;
  if (shape->kind < DVT_PTR && first[0] == '%' && chance(plan, 30)) /* a minimum or a maximum */
    test = compute(plan, SCALAR(plan, DVT_I32), "%s%s %s, %s", is_float(shape) ? "" : "s",
                   chance(plan, 50) ? "lt" : "ge", first, second);
  else
    test = condition(plan);
  assign(plan, shape, "select %s, %s, %s", test, first, second);
}

void write_parallel_copy(struct plan *plan)
{
  if (plan->options->core) {
    const struct shape *shape = any_shape(plan);
    assign(plan, shape, "copy %s", operand(plan, shape));
    return;
  }
  struct shapes shapes = {0};
  const struct shape *shape = any_shape(plan);
  for (unsigned count = between(plan, 2, 7); count > 0; count--) {
    if (chance(plan, 30))
      shape = any_shape(plan);
    DVT_PUSH(plan->arena, shapes, shape);
    add_variable(plan, shape, from_hash(plan, shape));
  }
  const char *list = NULL;
  const struct variable *targets = destinations(plan, shapes, &list);
  struct dvt_text sources = {.arena = plan->arena};
  for (unsigned i = 0; i < shapes.count; i++) {
    unsigned next = (i + 1) % shapes.count; /* the next of its type closes a cycle */
    while (targets[next].shape != targets[i].shape)
      next = (next + 1) % shapes.count;
    dvt_text_printf(&sources, "%s%s", i ? ", " : "",
                    chance(plan, 75) ? targets[next].name : operand(plan, targets[i].shape));
  }
  emit(plan, "%scopy %s", list, sources.bytes);
  for (unsigned i = 0; i < shapes.count; i++)
    absorb(plan, targets[i].shape, targets[i].name);
}

/* Operations on every pair from the special values and a few other edges of one type. It is the
   cheapest way to the rare operands, since it makes the run longer and not the program. */
void write_sweep(struct plan *plan)
{
  enum { COUNT = SPECIAL_COUNT + 4 };
  static void (*const on_integers[])(struct plan *) = {
      write_integer_operation, write_integer_operation, write_integer_operation,
      write_comparison,        write_comparison,        write_division,
      write_division,          write_conversion,        write_selection};
  static void (*const on_floats[])(struct plan *) = {write_float_operation, write_float_operation,
                                                     write_comparison,      write_comparison,
                                                     write_conversion,      write_selection};
  const struct shape *shape = SCALAR(plan, below(plan, DVT_PTR));
  uint64_t bits[COUNT];
  for (unsigned i = 0; i < COUNT; i++)
    bits[i] = i < SPECIAL_COUNT ? special_bits(shape, i) : edge_bits(plan, shape);
  unsigned offset = hide(plan, shape, bits, COUNT);

  struct loop loops[2];
  for (unsigned i = 0; i < 2; i++) {
    loops[i] = begin_loop(plan, COUNT);
    plan->body.pair[i] = hidden_element(plan, shape, offset, loops[i].counter);
  }
  plan->body.swept = shape;
  for (unsigned count = between(plan, 5, 10); count > 0; count--) {
    if (chance(plan, 15)) { /* a branch is not made as a value is */
      const char *taken = new_label(plan);
      const char *after = new_label(plan);
      const char *test = compute(plan, SCALAR(plan, DVT_I32), "%s", comparison(plan));
      bool if_true = chance(plan, 50);
      branch(plan, test, if_true ? taken : after, if_true ? after : taken);
      begin_block(plan, taken);
      stir(plan);
      emit(plan, "jump %s", after);
      begin_block(plan, after);
    } else if (!is_float(shape) && extended(plan, 15)) {
      write_expression(plan);
    } else if (extended(plan, 40)) {
      (is_float(shape)    ? write_float_function
       : chance(plan, 50) ? write_bit_operation
                          : write_overflow_check)(plan);
    } else {
      (is_float(shape) ? PICK(plan, on_floats) : PICK(plan, on_integers))(plan);
    }
  }
  plan->body.swept = NULL;
  end_loop(plan, loops[1]);
  end_loop(plan, loops[0]);
}

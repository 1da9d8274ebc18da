/* Where operands come from, and how results reach the hash. Recursion here follows the nesting of
   structs, which is a few deep. */
#include "testsuite/oracle/generator/plan.h"

const char *add_variable(struct plan *plan, const struct shape *shape, const char *name)
{
  if (!name)
    name = FORMAT(plan, "%%v%u", plan->body.names++);
  DVT_PUSH(plan->arena, plan->body.variables, (struct variable){name, shape});
  return name;
}

/* Half of the time it is the newest, so that computations form chains. NULL if there is none. */
static const char *some_variable(struct plan *plan, const struct shape *shape)
{
  const char *found = NULL;
  bool newest = chance(plan, 50);
  unsigned seen = 0;
  for (unsigned i = 0; i < plan->body.variables.count; i++)
    if (plan->body.variables.items[i].shape == shape && (newest || below(plan, ++seen) == 0))
      found = plan->body.variables.items[i].name;
  return found;
}

const char *destination(struct plan *plan, const struct shape *shape)
{
  const char *name = chance(plan, 50) ? some_variable(plan, shape) : NULL;
  return name ? name : add_variable(plan, shape, NULL);
}

struct variable *destinations(struct plan *plan, struct shapes shapes, const char **list)
{
  struct variable *chosen = DVT_ARRAY(plan->arena, struct variable, shapes.count + 1);
  struct dvt_text text = {.arena = plan->arena};
  for (unsigned i = 0; i < shapes.count; i++) {
    const struct shape *shape = shapes.items[i];
    chosen[i] = (struct variable){destination(plan, shape), shape};
    for (unsigned j = 0; j < i; j++)
      if (chosen[j].name == chosen[i].name)
        chosen[i].name = add_variable(plan, shape, NULL);
    dvt_text_printf(&text, "%s %s%s", shape->name, chosen[i].name,
                    i + 1 < shapes.count ? ", " : " = ");
  }
  *list = dvt_text_string(&text);
  return chosen;
}

const char *hash_below(struct plan *plan, unsigned limit)
{
  const struct shape *word = SCALAR(plan, DVT_I32);
  const char *high = compute(plan, SCALAR(plan, DVT_I64), "lshr %%hash, %u", between(plan, 20, 50));
  const char *bits = compute(plan, word, "trunc %s", high);
  if (limit & (limit - 1))
    return compute(plan, word, "urem %s, %u", bits, limit);
  return compute(plan, word, "and %s, %u", bits, limit - 1);
}

static const char *new_struct(struct plan *plan, const struct shape *shape)
{
  if (shape->has_array) {
    const char *sample = use(plan, shape->samples);
    if (chance(plan, 50))
      return compute(plan, shape, "load %s, %u", sample, below(plan, 2) * shape->size);
    sample = compute(plan, SCALAR(plan, DVT_PTR), "index %s, %s, %s", sample, hash_below(plan, 2),
                     shape->name);
    return compute(plan, shape, "load %s", sample);
  }
  struct dvt_text fields = {.arena = plan->arena};
  for (unsigned i = 0; i < shape->members.count; i++)
    dvt_text_printf(&fields, "%s%s", i ? ", " : "", operand(plan, shape->members.items[i].shape));
  return compute(plan, shape, "make %s", fields.bytes);
}

/* The hash itself would cancel out when it was absorbed, and take all that came before with it. */
static const char *shifted_hash(struct plan *plan)
{
  return compute(plan, SCALAR(plan, DVT_I64), "lshr %%hash, %u", between(plan, 5, 32));
}

const char *from_hash(struct plan *plan, const struct shape *shape)
{
  switch (shape->kind) {
  case DVT_I64:
    return compute(plan, shape, "mul %s, 0x9e3779b97f4a7c15", shifted_hash(plan));
  case DVT_F32:
  case DVT_F64:
    return compute(plan, shape, "sitof %s", from_hash(plan, any_integer(plan)));
  case DVT_PTR:
    return compute(plan, shape, "index %s, %s, i64", use(plan, plan->memory),
                   hash_below(plan, CELLS));
  case DVT_STRUCT:
    return new_struct(plan, shape);
  default:
    return compute(plan, shape, "trunc %s", shifted_hash(plan));
  }
}

const char *local_operand(struct plan *plan, const struct shape *shape)
{
  if (shape == plan->body.swept) { /* each in turn */
    const char *name = plan->body.pair[0];
    plan->body.pair[0] = plan->body.pair[1];
    return plan->body.pair[1] = name;
  }
  if (plan->body.function && chance(plan, 3)) {
    const char *name = add_variable(plan, shape, NULL);
    DVT_PUSH(plan->arena, plan->body.unassigned, (struct variable){name, shape});
    return name;
  }
  const char *name = chance(plan, 75) ? some_variable(plan, shape) : NULL;
  if (name)
    return name;
  bool has_edges = is_integer(shape) || is_float(shape);
  name = has_edges && chance(plan, 65) ? hidden_edge(plan, shape) : from_hash(plan, shape);
  return add_variable(plan, shape, name);
}

const char *operand(struct plan *plan, const struct shape *shape)
{
  if (shape->kind == DVT_STRUCT || chance(plan, 75))
    return local_operand(plan, shape);
  if (shape->kind == DVT_PTR && chance(plan, 70))
    return use(plan, plan->memory);
  return edge_literal(plan, shape);
}

const char *typed_operand(struct plan *plan, const struct shape *shape)
{
  const char *text =
      plan->options->core && is_float(shape) ? local_operand(plan, shape) : operand(plan, shape);
  return text[0] == '%' || text[0] == '@' ? text : FORMAT(plan, "%s %s", shape->name, text);
}

/* The right of an assignment. */
const char *comparison(struct plan *plan)
{
  static const char *const for_floats[] = {"eq", "ne", "lt", "le", "gt", "ge"};
  static const char *const for_pointers[] = {"eq", "ne", "ult", "ule", "ugt", "uge"};
  static const char *const for_integers[] = {"eq",  "ne",  "ult", "ule", "ugt",
                                             "uge", "slt", "sle", "sgt", "sge"};
  const struct shape *shape = any_scalar(plan);
  const char *test = is_float(shape)     ? PICK(plan, for_floats)
                     : is_integer(shape) ? PICK(plan, for_integers)
                                         : PICK(plan, for_pointers);
  const char *left = NULL;
  const char *right = NULL;
  if (shape->kind != DVT_PTR && !plan->body.swept && chance(plan, 35)) {
    /* Against a constant's neighbours, and what differs from it in one half only. */
    uint64_t bits = edge_bits(plan, shape);
    uint64_t near[] = {bits, bits + 1, bits - 1, bits ^ (uint64_t)1 << (8 * shape->size - 1),
                       bits ^ (uint64_t)1 << (4 * shape->size - 1)};
    unsigned offset = hide(plan, shape, near, DVT_LENGTH(near));
    left = hidden_choice(plan, shape, offset, DVT_LENGTH(near));
    right = chance(plan, 60) ? literal(plan, shape, bits) : hidden_choice(plan, shape, offset, 1);
  } else {
    left = chance(plan, 95) ? local_operand(plan, shape) : typed_operand(plan, shape);
    right = chance(plan, 15) ? literal(plan, shape, 0) : operand(plan, shape);
  }
  return chance(plan, 70) ? FORMAT(plan, "%s %s, %s", test, left, right)
                          : FORMAT(plan, "%s %s, %s", test, right, left);
}

const char *condition(struct plan *plan)
{
  const struct shape *shape = any_integer(plan);
  unsigned way = below(plan, 100);
  if (way < 55)
    return compute(plan, SCALAR(plan, DVT_I32), "%s", comparison(plan));
  if (way < 58)
    return chance(plan, 50) ? "0" : "2";
  if (way < 70)
    return local_operand(plan, shape);
  /* One bit decides, and a narrow type may have rubbish above it in its register. */
  const char *bits = from_hash(plan, shape);
  if (way < 85)
    return compute(plan, shape, "shl %s, %u", bits, 8 * shape->size - 1);
  return compute(plan, shape, "and %s, %s", bits,
                 literal(plan, shape, (uint64_t)1 << below(plan, 8 * shape->size)));
}

const char *without_nan(struct plan *plan, const struct shape *shape, const char *value)
{
  const char *is_number = compute(plan, SCALAR(plan, DVT_I32), "eq %s, %s", value, value);
  return compute(plan, shape, "select %s, %s, 1234.5", is_number, value);
}

void stir(struct plan *plan)
{
  emit(plan, "i64 %%high = lshr %%hash, 29");
  emit(plan, "i64 %%hash = xor %%hash, %%high");
  emit(plan, "i64 %%hash = mul %%hash, 0x2545f4914f6cdd1d");
}

static void absorb_struct(struct plan *plan, const struct shape *shape, const char *value)
{
  if (shape->has_array || shape->members.count > 3 || chance(plan, 50)) {
    emit(plan, "i64 %%hash = call %s(%%hash, %s)", use(plan, shape->hasher), value);
    plan->body.cost += plan->body.weight * 2 * shape->size;
    return;
  }
  for (unsigned i = 0; i < shape->members.count; i++) {
    const struct shape *field = shape->members.items[i].shape;
    absorb(plan, field, compute(plan, field, "extract %s, %u", value, i));
  }
}

/* VALUE is a local. */
void absorb(struct plan *plan, const struct shape *shape, const char *value)
{
  static const unsigned factors[] = {3, 5, 9, 31, 33, 1000003, 16777619};
  const struct shape *wide = SCALAR(plan, DVT_I64);
  if (shape->kind == DVT_STRUCT) {
    absorb_struct(plan, shape, value);
    return;
  }
  if (shape->kind == DVT_PTR) {
    shape = SCALAR(plan, chance(plan, 50) ? DVT_I32 : DVT_I64);
    const char *is_null = compute(plan, SCALAR(plan, DVT_I32), "eq %s, 0", value);
    const char *address = compute(plan, shape, "ptrtoint %s", value);
    const char *base = compute(plan, shape, "ptrtoint %s", use(plan, plan->memory));
    const char *distance = compute(plan, shape, "sub %s, %s", address, base);
    value = compute(plan, shape, "select %s, -1, %s", is_null, distance);
  } else if (is_float(shape)) {
    value = without_nan(plan, shape, value);
    shape = SCALAR(plan, shape->kind == DVT_F32 ? DVT_I32 : DVT_I64);
    value = compute(plan, shape, "bitcast %s", value);
  }
  if (shape != wide)
    value = compute(plan, wide, "%s %s", chance(plan, 50) ? "zext" : "sext", value);
  emit(plan, "i64 %%hash = %s %%hash, %s", chance(plan, 50) ? "xor" : "add", value);
  /* Products carry only upwards, so two wrong top bits would cancel if nothing shifted down. */
  if (shape == wide && chance(plan, 50))
    stir(plan);
  else
    emit(plan, "i64 %%hash = mul %%hash, %u", PICK(plan, factors));
}

void assign(struct plan *plan, const struct shape *shape, const char *format, ...)
{
  struct dvt_text right = {.arena = plan->arena};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&right, format, arguments);
  va_end(arguments);
  const char *name = destination(plan, shape);
  emit(plan, "%s %s = %s", shape->name, name, right.bytes);
  if (plan->body.swept || chance(plan, 70))
    absorb(plan, shape, name);
}

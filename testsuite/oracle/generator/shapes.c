/* Random struct types. An array can be reached only through memory, at a constant offset, so a
   struct that holds one is made portable: it has no pointers, and a filler wherever the targets
   would otherwise disagree on the alignment of a 64-bit field. */
#include "testsuite/oracle/generator/plan.h"

enum { MAX_STRUCT_BYTES = 400 };

const struct shape *any_integer(struct plan *plan)
{
  static const enum dvt_type_kind kinds[] = {DVT_I8, DVT_I16, DVT_I32, DVT_I32, DVT_I64, DVT_I64};
  if (plan->body.swept && is_integer(plan->body.swept))
    return plan->body.swept;
  return SCALAR(plan, PICK(plan, kinds));
}

const struct shape *any_float(struct plan *plan)
{
  if (plan->body.swept && is_float(plan->body.swept))
    return plan->body.swept;
  return SCALAR(plan, chance(plan, 50) ? DVT_F32 : DVT_F64);
}

const struct shape *any_scalar(struct plan *plan)
{
  if (plan->body.swept)
    return plan->body.swept;
  if (chance(plan, 10))
    return SCALAR(plan, DVT_PTR);
  return chance(plan, 33) ? any_float(plan) : any_integer(plan);
}

const struct shape *any_shape(struct plan *plan)
{
  if (plan->structs.count && chance(plan, 20))
    return plan->structs.items[below(plan, plan->structs.count)];
  return any_scalar(plan);
}

struct member any_leaf(struct plan *plan, const struct shape *shape)
{
  struct member leaf = {.shape = shape};
  while (leaf.shape->kind == DVT_STRUCT) {
    struct member member = leaf.shape->members.items[below(plan, leaf.shape->members.count)];
    unsigned element =
        member.length && chance(plan, 40) ? member.length - 1 : below(plan, member.length);
    leaf.offset += member.offset + element * member.shape->size;
    leaf.shape = member.shape;
  }
  return leaf;
}

static unsigned round_up(unsigned size, unsigned align)
{
  return (size + align - 1) & -align;
}

static void align_end(struct plan *plan, struct shape *shape, unsigned align)
{
  if (shape->portable && align == 8 && round_up(shape->size, 4) % 8) {
    struct member filler = {SCALAR(plan, DVT_I32), 0, round_up(shape->size, 4)};
    DVT_PUSH(plan->arena, shape->members, filler);
  }
  shape->size = round_up(shape->size, align);
}

static void add_member(struct plan *plan, struct shape *shape, const struct shape *type,
                       unsigned length)
{
  align_end(plan, shape, type->align);
  DVT_PUSH(plan->arena, shape->members, (struct member){type, length, shape->size});
  shape->size += type->size * (length ? length : 1);
  shape->has_array |= length > 0;
  if (type->align > shape->align)
    shape->align = type->align;
}

static void add_members(struct plan *plan, struct shape *shape)
{
  /* ABIs treat a struct of one float type apart, and small ones by what each word holds. */
  const struct shape *only = chance(plan, 25) ? any_float(plan) : NULL;
  if (!only && chance(plan, 15))
    only = SCALAR(plan, chance(plan, 60) ? DVT_I8 : DVT_I16);
  unsigned count = between(plan, 1, chance(plan, 70) ? 3 : 8);
  while (count) {
    const struct shape *type = only ? only : any_shape(plan);
    if (shape->portable && !type->portable)
      continue;
    unsigned length = 0;
    if (shape->portable && chance(plan, 50))
      length = between(plan, 1, chance(plan, 70) ? 4 : 45);
    if (shape->members.count && shape->size + type->size > MAX_STRUCT_BYTES)
      break;
    while (length > 1 && shape->size + length * type->size > MAX_STRUCT_BYTES)
      length--;
    add_member(plan, shape, type, length);
    count--;
  }
  align_end(plan, shape, shape->align);
}

/* Writes a value at OFFSET in data that so far ends at *END. Structs nest only a few deep. */
static void add_sample(struct plan *plan, struct dvt_text *text, const struct shape *shape,
                       unsigned offset, unsigned *end)
{
  if (shape->kind != DVT_STRUCT) {
    if (offset > *end)
      dvt_text_printf(text, "zero %u, ", offset - *end);
    dvt_text_printf(text, "%s %s,%s", shape->name, edge_literal(plan, shape),
                    offset % 32 == 24 ? "\n  " : " ");
    *end = offset + shape->size;
  }
  for (unsigned i = 0; i < shape->members.count; i++) {
    const struct member *member = &shape->members.items[i];
    for (unsigned j = 0; j == 0 || j < member->length; j++)
      add_sample(plan, text, member->shape, offset + member->offset + j * member->shape->size, end);
  }
}

static void write_samples(struct plan *plan, struct shape *shape)
{
  shape->samples = new_data(plan, "samples", chance(plan, 50));
  unsigned end = 0;
  add_sample(plan, &shape->samples->definition, shape, 0, &end);
  add_sample(plan, &shape->samples->definition, shape, shape->size, &end);
  dvt_text_printf(&shape->samples->definition, "zero %u }\n", 2 * shape->size - end + 1);
}

static void write_hasher(struct plan *plan, struct shape *shape)
{
  const char *convention = chance(plan, 25) ? " cc \"c\"" : "";
  struct symbol *hasher = new_symbol(plan, "hash");
  hasher->declaration =
      FORMAT(plan, "extern func %s(i64, %s) -> i64%s", hasher->name, shape->name, convention);
  begin_body(plan, hasher,
             FORMAT(plan, "(i64 %%hash, %s %%value) -> i64%s", shape->name, convention));
  if (shape->has_array) {
    emit(plan, "ptr %%copy = alloca %u, 8", shape->size);
    emit(plan, "store %s %%value, %%copy", shape->name);
  }
  for (unsigned i = 0; i < shape->members.count; i++) {
    const struct member *member = &shape->members.items[i];
    if (!member->length) {
      absorb(plan, member->shape, compute(plan, member->shape, "extract %%value, %u", i));
      continue;
    }
    struct loop loop = begin_loop(plan, member->length);
    const char *element = compute(plan, SCALAR(plan, DVT_PTR), "index %%copy, %s, %s", loop.counter,
                                  member->shape->name);
    absorb(plan, member->shape,
           compute(plan, member->shape, "load %s, %u", element, member->offset));
    end_loop(plan, loop);
  }
  emit(plan, "ret %%hash");
  end_body(plan);
  shape->hasher = hasher;
}

void plan_scalars(struct plan *plan)
{
  static const char *const names[SCALAR_COUNT] = {"i8", "i16", "i32", "i64", "f32", "f64", "ptr"};
  static const unsigned sizes[SCALAR_COUNT] = {1, 2, 4, 8, 4, 8, 8};
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++)
    plan->scalars[kind] = (struct shape){.kind = kind,
                                         .name = names[kind],
                                         .size = sizes[kind],
                                         .align = sizes[kind],
                                         .portable = kind != DVT_PTR};
}

void plan_structs(struct plan *plan)
{
  for (unsigned count = below(plan, plan->options->small ? 3 : 5); count > 0; count--) {
    struct shape *shape = DVT_NEW(plan->arena, struct shape);
    shape->kind = DVT_STRUCT;
    shape->name = FORMAT(plan, "%srecord%u", plan->prefix, plan->structs.count);
    shape->align = 1;
    shape->portable = !plan->options->core && chance(plan, 50);
    add_members(plan, shape);
    if (shape->has_array)
      write_samples(plan, shape);
    write_hasher(plan, shape);
    DVT_PUSH(plan->arena, plan->structs, shape);
  }
}

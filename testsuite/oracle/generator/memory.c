/* Statements that touch memory. Each region holds one type, so byte order and NaN payloads cannot
   show; where types are mixed on purpose, the result is the same in either order. */
#include "testsuite/oracle/generator/plan.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_poke(struct plan *plan)
{
  plan->poke = new_symbol(plan, "poke");
  plan->poke->declaration = FORMAT(plan, "extern func %s(i64, ptr)", plan->poke->name);
  begin_body(plan, plan->poke, "(i64 %value, ptr %cell)");
  emit(plan, "i64 %%old = load %%cell");
  emit(plan, "i64 %%value = sub %%value, %%old");
  emit(plan, "store i64 %%value, %%cell");
  emit(plan, "ret");
  end_body(plan);
}

/* Writes the helper in the middle of another function. */
static void write_text_hasher(struct plan *plan)
{
  struct body interrupted = plan->body;
  plan->hash_text = new_symbol(plan, "text");
  const char *name = plan->hash_text->name;
  plan->hash_text->declaration = FORMAT(plan, "extern func %s(ptr, i64) -> i64", name);
  begin_body(plan, plan->hash_text, "(ptr %text, i64 %hash) -> i64");
  emit(plan, "i8 %%byte = load %%text");
  emit(plan, "br %%byte, more, done");
  begin_block(plan, "more");
  absorb(plan, SCALAR(plan, DVT_I8), "%byte");
  emit(plan, "ptr %%text = index %%text, 1, i8");
  emit(plan, "tail %s(%%text, %%hash)", name);
  begin_block(plan, "done");
  emit(plan, "ret %%hash");
  end_body(plan);
  plan->body = interrupted;
}

void plan_memory(struct plan *plan)
{
  plan->state = new_data(plan, "state", false);
  dvt_text_add(&plan->state->definition, "zero 64 }\n");

  plan->edges = new_data(plan, "edges", false);
  plan->edges->exported = true;
  dvt_text_add(&plan->edges->definition, "i8 1");
  plan->edge_bytes = 1;

  plan->memory = new_data(plan, "memory", false);
  struct dvt_text *text = &plan->memory->definition;
  for (unsigned region = 0; region < SCALAR_COUNT; region++) {
    const struct shape *shape = SCALAR(plan, (region + DVT_I64) % SCALAR_COUNT);
    unsigned filled = shape->kind == DVT_PTR ? 0 : CELLS;
    for (unsigned i = 0; i < filled; i++)
      dvt_text_printf(text, "%s %s, ", shape->name, edge_literal(plan, shape));
    dvt_text_printf(text, "zero %u%s", REGION_BYTES - filled * shape->size,
                    region + 1 < SCALAR_COUNT ? ",\n  " : " }\n");
  }

  plan->links = new_data(plan, "links", chance(plan, 50));
  plan->memory->users |= 1U << plan->links->home;
  dvt_text_printf(&plan->links->definition, "ptr %s, ptr 0, ptr %s", plan->memory->name,
                  plan->memory->name);
  if (plan->options->extensions) { /* another cell, and a tagged pointer */
    static const int tags[] = {-1, 1, 7, -4096, 32767, -32769, 0x123457, -0x1234567};
    plan->tag = PICK(plan, tags);
    dvt_text_printf(&plan->links->definition, " + %u, ptr %s %c %d", 8 * below(plan, CELLS),
                    plan->memory->name, plan->tag < 0 ? '-' : '+', abs(plan->tag));
  }
  dvt_text_add(&plan->links->definition, " }\n");
  write_poke(plan);
}

/* Pointers are kept 8 bytes apart on every target. */
static const char *stride_of(const struct shape *shape)
{
  return shape->kind == DVT_PTR ? "i64" : shape->name;
}

void absorb_memory(struct plan *plan)
{
  struct loop loop = begin_loop(plan, CELLS);
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++) {
    const struct shape *shape = SCALAR(plan, kind);
    const char *cell = compute(plan, SCALAR(plan, DVT_PTR), "index %s, %s, %s",
                               use(plan, plan->memory), loop.counter, stride_of(shape));
    absorb(plan, shape, compute(plan, shape, "load %s, %u", cell, region_of(shape)));
  }
  end_loop(plan, loop);
}

void write_frame_slot(struct plan *plan)
{
  plan->body.slot =
      compute(plan, SCALAR(plan, DVT_PTR), "alloca %u, %u", 8 * CELLS, 8U << below(plan, 4));
  for (unsigned i = 0; i < CELLS; i++)
    emit(plan, "store i64 %s, %s, %u",
         i % 3 ? edge_literal(plan, SCALAR(plan, DVT_I64)) : from_hash(plan, SCALAR(plan, DVT_I64)),
         plan->body.slot, 8 * i);
}

/* A run-time index from -CELLS to -1, of any width. */
static const char *negative_index(struct plan *plan)
{
  const struct shape *shape = any_integer(plan);
  return compute(plan, shape, "or %s, -%u", from_hash(plan, shape), CELLS);
}

/* The operands of a load or a store of some cell among the CELLS at BASE + OFFSET. */
static const char *some_cell(struct plan *plan, const struct shape *shape, const char *base,
                             int64_t offset)
{
  static const int64_t distances[] = {248,  256,   1016,  1024,  2040,    2048,      4088,
                                      4096, 32760, 32768, 65536, 1 << 20, 0x12345678};
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  unsigned way = below(plan, 100);
  if (way < 45) {
    offset += (int64_t)below(plan, CELLS) * shape->size;
  } else if (way < 70) {
    base =
        compute(plan, pointer, "index %s, %s, %s", base, hash_below(plan, CELLS), stride_of(shape));
  } else {
    base = compute(plan, pointer, "index %s, %u, %s", base, CELLS, stride_of(shape));
    base = compute(plan, pointer, "index %s, %s, %s", base, negative_index(plan), stride_of(shape));
  }
  if (!plan->options->core && chance(plan, 25)) { /* far away, and back by the offset */
    int64_t distance = PICK(plan, distances) - offset;
    if (chance(plan, 40))
      distance = -distance;
    if (chance(plan, 25))
      distance += between(plan, 1, 7);
    uint64_t back = (uint64_t)-distance;
    const struct shape *word = SCALAR(plan, chance(plan, 50) ? DVT_I32 : DVT_I64);
    const char *step = chance(plan, 60) ? hidden_choice(plan, word, hide(plan, word, &back, 1), 1)
                                        : FORMAT(plan, "%" PRId64, -distance);
    base = compute(plan, pointer, "index %s, %s, i8", base, step);
    offset += distance;
  }
  return offset ? FORMAT(plan, "%s, %" PRId64, base, offset) : base;
}

static const char *non_null_pointer(struct plan *plan)
{
  const char *pointer = local_operand(plan, SCALAR(plan, DVT_PTR));
  const char *is_set = compute(plan, SCALAR(plan, DVT_I32), "ne %s, 0", pointer);
  return compute(plan, SCALAR(plan, DVT_PTR), "select %s, %s, %s", is_set, pointer,
                 use(plan, plan->memory));
}

static const char *access_suffix(struct plan *plan)
{
  return !extended(plan, 25) ? "" : chance(plan, 60) ? ".volatile" : ".unaligned";
}

/* A few accesses together, so that they may or may not alias. */
void write_access(struct plan *plan)
{
  bool in_frame = plan->body.slot && chance(plan, 50);
  const struct shape *shape = in_frame ? SCALAR(plan, DVT_I64) : any_scalar(plan);
  const char *cell = NULL;
  for (unsigned count = between(plan, 1, 4); count > 0; count--) {
    const char *base = in_frame ? plan->body.slot : use(plan, plan->memory);
    if (shape->kind == DVT_I64 && chance(plan, 25)) {
      base = in_frame ? base : non_null_pointer(plan);
      emit(plan, "call %s(%s, %s)", use(plan, plan->poke), operand(plan, shape), base);
    }
    if (!cell || chance(plan, 60))
      cell = some_cell(plan, shape, base, region_of(shape));
    unsigned way = below(plan, 100);
    if (way < 45) {
      assign(plan, shape, "load%s %s", access_suffix(plan), cell);
    } else if (way < 85 || !is_integer(shape)) {
      const char *value = operand(plan, shape);
      emit(plan, "store%s %s %s, %s", access_suffix(plan), shape->name, value, cell);
    } else {
      const char *old = compute(plan, shape, "load%s %s", access_suffix(plan), cell);
      const char *sum = compute(plan, shape, "add %s, %s", old, operand(plan, shape));
      emit(plan, "store%s %s %s, %s", access_suffix(plan), shape->name, sum, cell);
    }
  }
}

void write_pointer_operation(struct plan *plan)
{
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const struct shape *word = SCALAR(plan, DVT_I32);
  const struct shape *wide = SCALAR(plan, DVT_I64);
  unsigned way = below(plan, 4);
  if (way == 0 && extended(plan, 40)) {
    const char *link = compute(plan, pointer, "index %s, 3, ptr", use(plan, plan->links));
    const char *tagged = compute(plan, pointer, "load %s", link);
    assign(plan, pointer, "index %s, %d, 1", tagged, -plan->tag);
  } else if (way == 0) {
    const char *index = extended(plan, 30) ? "2" : hash_below(plan, 3);
    const char *link = compute(plan, pointer, "index %s, %s, ptr", use(plan, plan->links), index);
    assign(plan, pointer, "load %s", link);
  } else if (way == 1) {
    const char *address = compute(plan, wide, "ptrtoint %s", use(plan, plan->memory));
    address = compute(plan, wide, "add %s, %u", address, 8 * below(plan, CELLS));
    assign(plan, pointer, "inttoptr %s", address);
  } else if (way == 2) { /* pointers compare without a sign */
    const char *left = compute(plan, pointer, "inttoptr %s", local_operand(plan, word));
    const char *right = compute(plan, pointer, "inttoptr %s", typed_operand(plan, word));
    assign(plan, word, "%s %s, %s", chance(plan, 50) ? "ult" : "uge", left, right);
    assign(plan, any_integer(plan), "ptrtoint %s", left);
  } else { /* only the low 32 bits of a scaled index are the same everywhere */
    const struct shape *element = any_shape(plan);
    if (plan->options->core || !element->portable)
      element = SCALAR(plan, DVT_I8);
    const char *base = compute(plan, pointer, "inttoptr %s", local_operand(plan, word));
    const char *step = plan->options->core ? "1" : typed_operand(plan, any_integer(plan));
    static const char *const strides[] = {"0",  "1",  "2",    "3",     "8",
                                          "12", "16", "1000", "65537", "0x40000000"};
    const char *stride = extended(plan, 50) ? PICK(plan, strides) : element->name;
    assign(plan, word, "ptrtoint %s",
           compute(plan, pointer, "index %s, %s, %s", base, step, stride));
  }
}

/* Memory has no type: what is stored as one may be loaded as another. */
void write_punning(struct plan *plan)
{
  if (plan->options->core) {
    write_access(plan);
    return;
  }
  const struct shape *whole = SCALAR(plan, between(plan, DVT_I16, DVT_F64));
  const struct shape *piece = any_integer(plan);
  while (piece->size > whole->size || piece == whole || whole->size / piece->size > 4)
    piece = any_integer(plan);
  const char *base = chance(plan, 50) ? compute(plan, SCALAR(plan, DVT_PTR), "alloca 8, 8")
                                      : compute(plan, SCALAR(plan, DVT_PTR), "index %s, 7, i64",
                                                use(plan, plan->state));
  const char *value = local_operand(plan, whole);
  emit(plan, "store %s %s, %s", whole->name,
       is_float(whole) ? without_nan(plan, whole, value) : value, base);
  const char *sum = compute(plan, piece, "load %s", base);
  for (unsigned offset = piece->size; offset < whole->size; offset += piece->size)
    sum =
        compute(plan, piece, "add %s, %s", sum, compute(plan, piece, "load %s, %u", base, offset));
  for (unsigned offset = 0; offset < whole->size; offset += piece->size)
    emit(plan, "store %s %s, %s, %u", piece->name, sum, base, offset);
  assign(plan, whole, "load %s", base);
}

void write_alloca(struct plan *plan)
{
  static const unsigned large[] = {1000, 2100, 4096, 4200, 9000, 33000};
  const struct function *function = plan->body.function;
  const struct shape *shape = any_scalar(plan);
  unsigned cells = between(plan, 1, 12);
  unsigned align = shape->size << below(plan, 6);
  if (!plan->large_slots && !(function && function->web->is_recursive) && chance(plan, 50)) {
    plan->large_slots++;
    cells = PICK(plan, large) / shape->size;
    align = 8U << below(plan, 10);
  }
  unsigned last = (cells - 1) * shape->size;
  const char *slot = compute(plan, SCALAR(plan, DVT_PTR), "alloca %u, %u",
                             cells * shape->size + below(plan, 3), align);
  const char *address = compute(plan, SCALAR(plan, DVT_I32), "ptrtoint %s", slot);
  /* A hidden mask, or the optimiser would take the alignment on trust. */
  uint64_t bits = align - 1;
  const char *mask =
      hidden_choice(plan, SCALAR(plan, DVT_I32), hide(plan, SCALAR(plan, DVT_I32), &bits, 1), 1);
  trap_if(plan, compute(plan, SCALAR(plan, DVT_I32), "and %s, %s", address, mask));
  const char *value = operand(plan, shape);
  emit(plan, "store%s %s %s, %s", access_suffix(plan), shape->name, value, slot);
  emit(plan, "store %s %s, %s, %u", shape->name, operand(plan, shape), slot, last);
  write_statements(plan, below(plan, 3));
  absorb(plan, shape, compute(plan, shape, "load%s %s", access_suffix(plan), slot));
  absorb(plan, shape, compute(plan, shape, "load %s, %u", slot, last));
}

static void write_struct_in_memory(struct plan *plan, const struct shape *shape)
{
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const char *first =
      compute(plan, pointer, "alloca %u, %u", 2 * shape->size + shape->align, shape->align);
  if (chance(plan, 50)) /* no better aligned than it must be */
    first = compute(plan, pointer, "index %s, %u, i8", first, shape->align);
  const char *second = compute(plan, pointer, "index %s, 1, %s", first, shape->name);
  emit(plan, "store %s %s, %s", shape->name, operand(plan, shape), second);
  emit(plan, "store %s %s, %s", shape->name, operand(plan, shape), first);
  /* A loaded struct is a value: later stores leave it alone. */
  const char *before = compute(plan, shape, "load %s", first);
  for (unsigned count = shape->portable ? between(plan, 1, 3) : 0; count > 0; count--) {
    struct member leaf = any_leaf(plan, shape);
    assign(plan, leaf.shape, "load %s, %u", second, leaf.offset);
    emit(plan, "store %s %s, %s, %u", leaf.shape->name, operand(plan, leaf.shape), first,
         leaf.offset);
  }
  emit(plan, "store %s %s, %s", shape->name, before, second);
  assign(plan, shape, "load %s",
         compute(plan, pointer, "index %s, %s, %s", first, hash_below(plan, 2), shape->name));
}

void write_struct_operation(struct plan *plan)
{
  if (!plan->structs.count) {
    write_conversion(plan);
    return;
  }
  const struct shape *shape = plan->structs.items[below(plan, plan->structs.count)];
  unsigned field = below(plan, shape->members.count);
  const struct member *member = &shape->members.items[field];
  unsigned way = below(plan, 3);
  if (!member->length && extended(plan, 35)) {
    const char *old = local_operand(plan, shape);
    assign(plan, shape, "insert %s, %u, %s", old, field, operand(plan, member->shape));
    if (chance(plan, 30))
      absorb(plan, shape, old);
  } else if (way == 0 && !member->length) {
    assign(plan, member->shape, "extract %s, %u", local_operand(plan, shape), field);
  } else if (way == 1) {
    assign(plan, shape, "copy %s", from_hash(plan, shape));
  } else {
    write_struct_in_memory(plan, shape);
  }
}

static void write_formatting(struct plan *plan)
{
  enum { MOST = 14, ROOM = 26 * MOST };
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  if (!plan->hash_text)
    write_text_hasher(plan);
  struct symbol *format = new_data(plan, "format", true);
  struct dvt_text arguments = {.arena = plan->arena};
  unsigned floats = 25 * below(plan, 5);
  unsigned count = below(plan, MOST + 1);
  dvt_text_add(&format->definition, "\"=");
  for (unsigned i = 0; i < count; i++) {
    const struct shape *shape = chance(plan, floats) ? any_float(plan) : any_integer(plan);
    const char *value = is_float(shape) ? without_nan(plan, shape, local_operand(plan, shape))
                                        : typed_operand(plan, shape);
    dvt_text_printf(&arguments, ", %s", value);
    dvt_text_add(&format->definition, is_float(shape)          ? "%a "
                                      : shape->kind == DVT_I64 ? "%llx "
                                                               : "%d ");
  }
  dvt_text_add(&format->definition, "\", i8 0 }\n");
  const char *buffer = compute(plan, pointer, "alloca %u, 1", ROOM);
  const char *size = compute(plan, pointer, "inttoptr i32 %u", ROOM);
  const char *length = compute(plan, SCALAR(plan, DVT_I32), "call @snprintf(%s, %s, %s%s)", buffer,
                               size, use(plan, format), dvt_text_string(&arguments));
  absorb(plan, SCALAR(plan, DVT_I32), length);
  emit(plan, "i64 %%hash = call %s(%s, %%hash)", use(plan, plan->hash_text), buffer);
  plan->body.cost += plan->body.weight * 100 * count;
}

void write_library_call(struct plan *plan)
{
  /* `abs` is declared with a `signed i16`, so it shows how that was widened. */
  if (!plan->options->core && chance(plan, 25))
    assign(plan, SCALAR(plan, DVT_I32), "call @abs(%s)", operand(plan, SCALAR(plan, DVT_I16)));
  else
    write_formatting(plan);
}

/* Statements that treat memory as bytes: memcpy, memmove, memset, and unaligned access. A scalar's
   bytes are only moved whole, so byte order cannot show. */
#include "testsuite/oracle/generator/plan.h"

enum { SLACK = 16, LONGEST_BLOCK = 300, BUFFER_BYTES = LONGEST_BLOCK + SLACK };

/* Writes the helper in the middle of another function. */
static void write_byte_hasher(struct plan *plan)
{
  const struct body interrupted = plan->body;
  plan->hash_bytes = new_symbol(plan, "bytes");
  const char *name = plan->hash_bytes->name;
  plan->hash_bytes->declaration = FORMAT(plan, "extern func %s(ptr, i32, i64) -> i64", name);
  begin_body(plan, plan->hash_bytes, "(ptr %bytes, i32 %count, i64 %hash) -> i64");
  begin_block(plan, "more");
  emit(plan, "i32 %%count = sub %%count, 1");
  emit(plan, "ptr %%last = index %%bytes, %%count, 1");
  absorb(plan, SCALAR(plan, DVT_I8), compute(plan, SCALAR(plan, DVT_I8), "load %%last"));
  branch(plan, "%count", "more", "done");
  begin_block(plan, "done");
  emit(plan, "ret %%hash");
  end_body(plan);
  plan->body = interrupted;
}

static struct symbol *new_noise(struct plan *plan, const char *stem, bool is_const)
{
  struct symbol *symbol = new_data(plan, stem, is_const);
  dvt_text_add_char(&symbol->definition, '"');
  for (unsigned i = 0; i < BUFFER_BYTES; i++)
    dvt_text_printf(&symbol->definition, "\\x%02x", below(plan, 256));
  dvt_text_add(&symbol->definition, "\" }\n");
  return symbol;
}

struct symbol *byte_buffer(struct plan *plan)
{
  if (!plan->buffer)
    plan->buffer = new_noise(plan, "buffer", false);
  return plan->buffer;
}

/* VALUE as an integer of some type that holds it unsigned: a literal, or hidden. A hidden one may
   have rubbish above it in its register. */
static const char *unsigned_operand(struct plan *plan, unsigned value)
{
  const struct shape *shape = SCALAR(plan, between(plan, value < 256 ? DVT_I8 : DVT_I16, DVT_I64));
  const struct shape *wide = SCALAR(plan, DVT_I64);
  const unsigned way = below(plan, 100);
  if (way < 50)
    return FORMAT(plan, "%u", value);
  if (way < 65)
    return FORMAT(plan, "%s %s", shape->name, literal(plan, shape, value));
  const uint64_t bits = value | (random_bits(&plan->random) & ~mask_of(shape));
  const char *hidden = hidden_choice(plan, wide, hide(plan, wide, &bits, 1), 1);
  return shape == wide ? hidden : compute(plan, shape, "trunc %s", hidden);
}

static const char *displace(struct plan *plan, const char *base, unsigned offset)
{
  if (!offset && chance(plan, 75))
    return base;
  return compute(plan, SCALAR(plan, DVT_PTR), "index %s, %s, 1", base,
                 unsigned_operand(plan, offset));
}

static unsigned choose_length(struct plan *plan)
{
  static const unsigned edges[] = {0,  1,  2,  4,   8,   16,  24,  32,  48,  63,
                                   64, 65, 96, 127, 128, 129, 255, 256, 257, LONGEST_BLOCK};
  return chance(plan, 60) ? below(plan, 41) : PICK(plan, edges);
}

static void absorb_byte(struct plan *plan, const char *base, unsigned offset)
{
  absorb(plan, SCALAR(plan, DVT_I8),
         compute(plan, SCALAR(plan, DVT_I8), "load %s, %u", base, offset));
}

/* A copy, an overlapping move or a fill, among accesses that it may or may not cover. */
static void write_one_move(struct plan *plan, const char *buffer, unsigned length)
{
  const unsigned dest_offset = chance(plan, 30) ? 0 : below(plan, SLACK);
  const unsigned source_offset = chance(plan, 30) ? 0 : below(plan, SLACK);
  const unsigned watched = chance(plan, 50) ? dest_offset + length - (length && chance(plan, 50))
                                            : below(plan, length + SLACK);
  const char *dest = displace(plan, buffer, dest_offset);
  const char *count = unsigned_operand(plan, length);
  if (chance(plan, 50))
    emit(plan, "store i8 %s, %s, %u", operand(plan, SCALAR(plan, DVT_I8)), buffer, watched);
  else
    absorb_byte(plan, buffer, watched);
  const unsigned way = below(plan, 3);
  if (way == 0)
    emit(plan, "memset %s, %s, %s", dest, typed_operand(plan, any_integer(plan)), count);
  else if (way == 1)
    emit(plan, "memmove %s, %s, %s", dest, displace(plan, buffer, source_offset), count);
  else
    emit(plan, "memcpy %s, %s, %s", dest, displace(plan, use(plan, plan->noise), source_offset),
         count);
  absorb_byte(plan, buffer, watched);
}

static void write_byte_moves(struct plan *plan)
{
  if (!plan->noise) {
    plan->noise = new_noise(plan, "noise", true);
    write_byte_hasher(plan);
  }
  const unsigned length = choose_length(plan);
  const unsigned size = length + SLACK;
  const char *buffer = use(plan, byte_buffer(plan));
  if (chance(plan, 50)) {
    const char *source = buffer;
    buffer = compute(plan, SCALAR(plan, DVT_PTR), "alloca %u, %u", size, 1U << below(plan, 5));
    emit(plan, "memcpy %s, %s, %u", buffer, source, size);
  }
  for (unsigned count = between(plan, 1, 3); count > 0; count--)
    write_one_move(plan, buffer, count > 1 ? below(plan, length + 1) : length);
  emit(plan, "i64 %%hash = call %s(%s, %u, %%hash)", use(plan, plan->hash_bytes), buffer, size);
  plan->body.cost += plan->body.weight * 8 * size;
}

/* Small slots that an optimiser may turn into locals. */
static void write_slot_moves(struct plan *plan)
{
  const struct shape *shape = any_shape(plan);
  if (!shape->portable)
    shape = any_scalar(plan);
  const char *slots[2];
  for (unsigned i = 0; i < 2; i++)
    slots[i] = compute(plan, SCALAR(plan, DVT_PTR), "alloca %u, 8", shape->size);
  emit(plan, "store %s %s, %s", shape->name, operand(plan, shape), slots[0]);
  emit(plan, "%s %s, %s, %u", chance(plan, 70) ? "memcpy" : "memmove", slots[1], slots[0],
       shape->size);
  const char *byte = is_integer(shape) ? typed_operand(plan, any_integer(plan)) : "0";
  emit(plan, "memset %s, %s, %u", slots[0], byte, shape->size);
  for (unsigned i = 0; i < 2; i++)
    assign(plan, shape, "load %s", slots[i]);
}

/* A move of whole cells of the program's memory, which other statements read and write. */
static void write_cell_move(struct plan *plan)
{
  const struct shape *shape = SCALAR(plan, below(plan, DVT_PTR));
  const unsigned count = between(plan, 1, CELLS - 1);
  const char *cells[2];
  for (unsigned i = 0; i < 2; i++)
    cells[i] =
        compute(plan, SCALAR(plan, DVT_PTR), "index %s, %u, %u", use(plan, plan->memory),
                region_of(shape) / shape->size + below(plan, CELLS - count + 1), shape->size);
  assign(plan, shape, "load %s", cells[0]);
  emit(plan, "memmove %s, %s, %s", cells[0], cells[1], unsigned_operand(plan, count * shape->size));
  assign(plan, shape, "load %s", cells[0]);
}

void write_block_move(struct plan *plan)
{
  const unsigned way = below(plan, 100);
  if (way < 55)
    write_byte_moves(plan);
  else if (way < 85)
    write_slot_moves(plan);
  else
    write_cell_move(plan);
}

/* The operands of an access at BASE + OFFSET. */
static const char *split_address(struct plan *plan, const char *base, unsigned offset)
{
  const unsigned part = below(plan, offset + 1);
  return FORMAT(plan, "%s, %u", displace(plan, base, part), offset - part);
}

/* A value goes to an odd address and back, each way by an unaligned access or by a memcpy. */
void write_unaligned_access(struct plan *plan)
{
  const struct shape *shape = any_scalar(plan);
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const unsigned offset = between(plan, 1, SLACK - 2);
  const char *slot = compute(plan, pointer, "alloca %u, 8", SLACK + shape->size);
  const char *aligned = compute(plan, pointer, "alloca 8, 8");
  const char *value = operand(plan, shape);
  emit(plan, "memset %s, 0x5a, %u", slot, SLACK + shape->size);
  const unsigned way = below(plan, 3);
  if (way == 0) {
    emit(plan, "store %s %s, %s", shape->name, value, aligned);
    emit(plan, "memcpy %s, %s, %u", displace(plan, slot, offset), aligned, shape->size);
  } else {
    emit(plan, "store.unaligned %s %s, %s", shape->name, value, split_address(plan, slot, offset));
  }
  absorb_byte(plan, slot, offset - 1);
  absorb_byte(plan, slot, offset + shape->size);
  if (way == 1) {
    emit(plan, "memcpy %s, %s, %u", aligned, displace(plan, slot, offset), shape->size);
    assign(plan, shape, "load %s", aligned);
  } else {
    assign(plan, shape, "load.unaligned %s", split_address(plan, slot, offset));
  }
}

/* Loads and stores, and copying or filling blocks of memory. A small block of known size is a few
   moves, as wide as its alignment and the machine allow; any other goes to the C library. */
#include "lowering/asm/lower/instructions.h"

#include "lowering/target.h"

/* Unaligned access */

static bool takes_unaligned(const struct lir_builder *builder, enum lir_type type)
{
  return builder->machine->unaligned_types >> type & 1;
}

static enum lir_type integer_of_size(uint32_t size)
{
  return size == 8 ? LIR_I64 : LIR_I32;
}

/* The address of byte INDEX, counted from the least significant, of the WIDTH bytes at BASE. */
static struct lir_operand byte_address(const struct lir_builder *builder, struct lir_operand base,
                                       uint32_t index, uint32_t width)
{
  return lir_offset(base, builder->unit->target->big_endian ? width - 1 - index : index);
}

static struct lir_operand staging_slot(struct lir_builder *builder)
{
  return dvt_lir_shared_slot(builder->function, &builder->staging, 8, 8);
}

static struct lir_operand load_unaligned(struct lir_builder *builder, enum lir_type type,
                                         struct lir_operand base, uint32_t width)
{
  if (width == 1 || takes_unaligned(builder, type)) {
    const struct lir_operand loaded = lir_fresh(builder, type);
    dvt_build_load_into(builder, loaded, base, width);
    lir_last(builder->block)->is_unaligned = width > 1;
    return loaded;
  }
  if (width > builder->machine->word) {
    dvt_build_copy_bytes(builder, staging_slot(builder), base, width, 1);
    return dvt_build_load(builder, type, builder->staging);
  }
  if (lir_is_float(type))
    return dvt_build_unary(builder, LIR_BITCAST, type,
                           load_unaligned(builder, integer_of_size(width), base, width));
  struct lir_operand whole = lir_constant(type, 0);
  for (uint32_t i = 0; i < width; i++) {
    const struct lir_operand byte =
        load_unaligned(builder, type, byte_address(builder, base, i, width), 1);
    whole = dvt_build_binary(
        builder, LIR_OR, dvt_build_with_constant(builder, LIR_SHL, byte, (int64_t)i * 8), whole);
  }
  return whole;
}

static void store_unaligned(struct lir_builder *builder, struct lir_operand value,
                            struct lir_operand base, uint32_t width)
{
  if (width == 1 || takes_unaligned(builder, value.type)) {
    dvt_build_store(builder, value, base, width);
    lir_last(builder->block)->is_unaligned = width > 1;
  } else if (width > builder->machine->word) {
    dvt_build_store(builder, value, staging_slot(builder), width);
    dvt_build_copy_bytes(builder, base, builder->staging, width, 1);
  } else if (lir_is_float(value.type))
    store_unaligned(builder, dvt_build_unary(builder, LIR_BITCAST, integer_of_size(width), value),
                    base, width);
  else
    for (uint32_t i = 0; i < width; i++) {
      const struct lir_operand lowered =
          value.kind == LIR_CONSTANT
              ? lir_constant(LIR_I32, (uint8_t)((uint64_t)value.constant >> i * 8))
              : dvt_build_with_constant(builder, LIR_LSHR, value, (int64_t)i * 8);
      dvt_build_store(builder, lowered, byte_address(builder, base, i, width), 1);
    }
}

/* Volatile access. An i64 that is two words crosses whole, in a float register. */

static void load_volatile(struct lir_builder *builder, const struct lir_object *to,
                          struct lir_operand base)
{
  const struct lir_operand loaded = to->count == 2 ? lir_fresh(builder, LIR_F64) : to->held[0];
  dvt_build_load_into(builder, loaded, base, to->size);
  lir_last(builder->block)->is_volatile = true;
  if (to->count == 2) {
    dvt_build_store(builder, loaded, staging_slot(builder), to->size);
    dvt_object_load(builder, to, builder->staging);
  }
}

static void store_volatile(struct lir_builder *builder, const struct lir_object *from,
                           struct lir_operand base)
{
  struct lir_operand stored = from->held[0];
  if (from->count == 2) {
    dvt_object_store(builder, from, staging_slot(builder));
    stored = dvt_build_load(builder, LIR_F64, builder->staging);
  }
  dvt_build_store(builder, stored, base, from->size);
  lir_last(builder->block)->is_volatile = true;
}

void dvt_lower_load(struct lir_builder *builder, const struct dvt_instruction *load)
{
  const struct lir_object *to = lir_dest(builder, load, 0);
  const struct lir_operand base = lir_base_of(builder, &load->args[0], load->offset);
  if (load->access == DVT_ACCESS_PLAIN)
    dvt_object_load(builder, to, base);
  else if (load->access == DVT_ACCESS_VOLATILE)
    load_volatile(builder, to, base);
  else
    for (uint32_t i = 0; i < to->count; i++) {
      const struct lir_part part = to->parts[i];
      dvt_build_result(
          builder, to->held[i],
          load_unaligned(builder, part.type, lir_offset(base, part.offset), part.size));
    }
}

void dvt_lower_store(struct lir_builder *builder, const struct dvt_instruction *store)
{
  const struct lir_object from = dvt_object_of(builder, &store->args[0]);
  const struct lir_operand base = lir_base_of(builder, &store->args[1], store->offset);
  if (store->access == DVT_ACCESS_PLAIN)
    dvt_object_store(builder, &from, base);
  else if (store->access == DVT_ACCESS_VOLATILE)
    store_volatile(builder, &from, base);
  else
    for (uint32_t i = 0; i < from.count; i++)
      store_unaligned(builder, from.held[i], lir_offset(base, from.parts[i].offset),
                      from.parts[i].size);
}

/* Blocks of known size */

enum { MOST_UNROLLED = 12, MOST_BY_VECTORS = 15 * LIR_VECTOR_SIZE };

enum block_kind {
  BLOCK_COPY, /* between ranges that are the same or apart */
  BLOCK_MOVE, /* between any two ranges */
  BLOCK_FILL
};

struct block {
  enum block_kind kind;
  struct lir_operand to;
  struct lir_operand from; /* an address; or for a fill, a word whose bytes are all alike */
  uint64_t size;
  uint32_t align;
};

static uint32_t aligned_width(const struct lir_builder *builder, uint32_t align)
{
  return align < builder->machine->word ? align : builder->machine->word;
}

/* The widest scalar move that can start anywhere in a block of that alignment. */
static uint32_t widest_move(const struct lir_builder *builder, uint32_t align)
{
  return takes_unaligned(builder, builder->word) ? builder->machine->word
                                                 : aligned_width(builder, align);
}

static bool move_by_vectors(struct lir_builder *builder, const struct block *block)
{
  const bool fills = block->kind == BLOCK_FILL;
  const enum lir_op op = fills ? LIR_VECTOR_FILL : LIR_VECTOR_COPY;
  /* A slot was most likely just written in words, which a wider load would have to wait for. */
  const bool is_fresh = block->from.kind == LIR_SLOT_ADDRESS &&
                        block->size <= (uint64_t)MOST_UNROLLED * builder->machine->word;
  if (block->size < LIR_VECTOR_SIZE || is_fresh ||
      block->size > (block->kind == BLOCK_MOVE ? LIR_VECTOR_SIZE : MOST_BY_VECTORS) ||
      !lir_has(builder->machine, op, LIR_F64))
    return false;
  const struct lir_operand to = dvt_build_near_base(builder, block->to);
  const struct lir_operand from = fills ? block->from : dvt_build_near_base(builder, block->from);
  const struct lir_operand operands[] = {lir_fresh(builder, LIR_F64), to, lir_none(), from,
                                         lir_none()};
  dvt_build(builder, op, 1, operands, DVT_LENGTH(operands) - fills)->width = (uint8_t)block->size;
  return true;
}

static bool is_short(const struct lir_builder *builder, uint64_t size, uint32_t align)
{
  return size / widest_move(builder, align) <= MOST_UNROLLED;
}

/* Where alignment does not matter, the last move overlaps the one before: 7 bytes are 4 and 4. */
uint32_t dvt_build_cut_block(const struct lir_builder *builder, uint64_t start, uint64_t size,
                             uint32_t align, struct lir_part pieces[LIR_MOST_PIECES])
{
  if (!is_short(builder, size - start, align))
    return 0;
  uint32_t count = 0, width = widest_move(builder, align);
  const bool may_overlap = takes_unaligned(builder, builder->word);
  for (uint64_t done = start; done < size; done += width) {
    const uint64_t left = size - done;
    while (width > (may_overlap ? size : left) || width / 2 >= left)
      width /= 2;
    done = width > left ? size - width : done;
    pieces[count++] = (struct lir_part){.offset = (uint32_t)done,
                                        .size = (uint8_t)width,
                                        .type = integer_of_size(width),
                                        .is_unaligned = (done | align) & (width - 1)};
  }
  return count;
}

/* Moves the bytes from START on. A copy loads two pieces and stores two, which some machines do in
   pairs; a move loads all before it stores any. */
static void move_by_pieces(struct lir_builder *builder, const struct block *block, uint64_t start)
{
  struct lir_part pieces[LIR_MOST_PIECES];
  struct lir_operand values[LIR_MOST_PIECES];
  const uint32_t count = dvt_build_cut_block(builder, start, block->size, block->align, pieces);
  for (uint32_t loaded = 0, stored = 0; loaded < count;) {
    const struct lir_part piece = pieces[loaded];
    if (block->kind == BLOCK_FILL)
      values[loaded] = dvt_build_resize(builder, piece.type, block->from, 8, false);
    else {
      values[loaded] = lir_fresh(builder, piece.type);
      dvt_build_load_part(builder, values[loaded], block->from, piece);
    }
    loaded++;
    if (loaded == count || (block->kind != BLOCK_MOVE && loaded % 2 == 0))
      for (; stored < loaded; stored++)
        dvt_build_store_part(builder, values[stored], block->to, pieces[stored]);
  }
}

void dvt_build_copy_bytes(struct lir_builder *builder, struct lir_operand to,
                          struct lir_operand from, uint64_t size, uint32_t align)
{
  const bool clears = from.kind == LIR_CONSTANT;
  const struct block block = {clears ? BLOCK_FILL : BLOCK_COPY, to, from, size, align};
  if (move_by_vectors(builder, &block))
    return;
  uint64_t done = 0;
  if (!is_short(builder, size, align)) {
    const uint32_t width = aligned_width(builder, align);
    done = size - size % width;
    const struct lir_operand source = clears ? from : dvt_build_address(builder, from);
    const struct lir_operand dest = dvt_build_address(builder, to);
    dvt_build(builder, LIR_COPY_BYTES, 0,
              LIR_OPERANDS(dest, source, lir_constant(builder->word, (int64_t)done)))
        ->width = (uint8_t)width;
  }
  move_by_pieces(builder, &block, done);
}

/* memcpy, memmove and memset */

/* A loop over the bytes, for a program that has its own function with the C library's name. */
static void move_by_loop(struct lir_builder *builder, const struct block *block,
                         struct lir_operand size)
{
  const enum lir_type word = builder->word;
  const struct lir_operand at = lir_fresh(builder, word);
  /* All ones if the loop runs backwards, from SIZE - 1 to -1; else it runs from 0 to SIZE. */
  struct lir_operand backwards = lir_constant(word, 0);
  if (block->kind == BLOCK_MOVE) {
    const struct lir_operand is_above = dvt_build_set(builder, LIR_UGT, block->to, block->from);
    backwards = dvt_build_unary(builder, LIR_NEG, word,
                                dvt_build_resize(builder, word, is_above, 4, false));
  }
  const struct lir_operand step = dvt_build_with_constant(builder, LIR_OR, backwards, 1);
  const struct lir_operand end = dvt_build_binary(builder, LIR_OR, size, backwards);
  dvt_build_into(builder, LIR_AND, at, dvt_build_with_constant(builder, LIR_ADD, size, -1),
                 backwards);
  struct lir_block *body = dvt_lir_new_block(builder->function, "bytes");
  struct lir_block *after = dvt_lir_new_block(builder->function, NULL);
  dvt_build_branch(builder, LIR_NE, at, end, body, after);

  builder->block = body;
  const struct lir_operand byte =
      block->kind == BLOCK_FILL
          ? block->from
          : load_unaligned(builder, LIR_I32, dvt_build_binary(builder, LIR_ADD, block->from, at),
                           1);
  dvt_build_store(builder, byte, dvt_build_binary(builder, LIR_ADD, block->to, at), 1);
  dvt_build_into(builder, LIR_ADD, at, at, step);
  dvt_build_branch(builder, LIR_NE, at, end, body, after);
  builder->block = after;
}

static void move_by_call(struct lir_builder *builder, const struct block *block,
                         struct lir_operand size)
{
  static const char *const names[] = {"memcpy", "memmove", "memset"};
  if (dvt_lower_name_is_taken(builder, names[block->kind])) {
    move_by_loop(builder, block, size);
    return;
  }
  const struct lir_object arguments[] = {
      dvt_object_holding(builder, DVT_PTR, block->to),
      dvt_object_holding(builder, block->kind == BLOCK_FILL ? DVT_I32 : DVT_PTR, block->from),
      dvt_object_holding(builder, DVT_PTR, size)};
  dvt_lower_helper_call(builder, names[block->kind], NULL, arguments, DVT_LENGTH(arguments));
}

/* The low byte of BYTE, in each byte of a word. */
static struct lir_operand repeated(struct lir_builder *builder, struct lir_operand byte)
{
  return dvt_lower_multiply(builder, dvt_build_resize(builder, builder->word, byte, 1, false),
                            lir_constant(builder->word, (int64_t)(UINT64_MAX / UINT8_MAX)));
}

void dvt_lower_block_operation(struct lir_builder *builder,
                               const struct dvt_instruction *instruction)
{
  const bool fills = instruction->op == DVT_OP_MEMSET;
  struct block block = {.kind = instruction->op == DVT_OP_MEMCPY ? BLOCK_COPY
                                : fills                          ? BLOCK_FILL
                                                                 : BLOCK_MOVE,
                        .align = 1};
  block.to = lir_base_of(builder, &instruction->args[0], 0);
  block.from = fills ? dvt_build_resize(builder, LIR_I32,
                                        lir_operand_of(builder, &instruction->args[1]), 4, false)
                     : lir_base_of(builder, &instruction->args[1], 0);
  const struct lir_object count = dvt_object_of(builder, &instruction->args[2]);
  const struct lir_operand size =
      dvt_build_resize(builder, builder->word, count.held[0], count.parts[0].size, false);
  if (size.kind == LIR_CONSTANT && size.constant >= 0 && size.constant <= MOST_BY_VECTORS) {
    block.size = (uint64_t)size.constant;
    struct block unrolled = block;
    if (fills)
      unrolled.from = repeated(builder, block.from);
    if (move_by_vectors(builder, &unrolled))
      return;
    if (is_short(builder, block.size, block.align)) {
      move_by_pieces(builder, &unrolled, 0);
      return;
    }
  }
  move_by_call(builder, &block, size);
}

/* Splits each argument or result into the parts that its convention places, and makes those the
   operands of a call, an entry or an exit. A part that is one scalar travels as a value. Several
   in one register are packed with shifts, and anything else is assembled in a staging slot. */
#include "lowering/asm/lower/call_operands.h"

#include "lowering/target.h"

static bool is_widened(enum dvt_extension extension)
{
  return extension == DVT_EXTEND_SIGN || extension == DVT_EXTEND_ZERO ||
         extension == DVT_EXTEND_FLOAT;
}

static bool is_special(const struct lir_builder *builder, const dvt_register *reg)
{
  return reg && !(builder->machine->allocatable & lir_bit((int)reg->number));
}

static bool is_high_half(const dvt_register *reg)
{
  return reg->register_class == DVT_CLASS_FLOAT && reg->offset % 8 != 0;
}

/* The index of the object's part that covers exactly the convention's PIECE, or -1. */
static int32_t matching_part(const struct lir_builder *builder, const struct lir_object *object,
                             const dvt_piece *piece)
{
  if (piece->extension == DVT_EXTEND_IMAGE && piece->size < piece->width &&
      builder->unit->target->big_endian)
    return -1;
  for (uint32_t i = 0; i < object->count; i++)
    if (object->parts[i].offset == piece->offset && object->parts[i].size == piece->size)
      return (int32_t)i;
  return -1;
}

static bool cuts_a_part(const struct lir_object *object, const dvt_piece *piece)
{
  const uint32_t ends[] = {piece->offset, piece->offset + piece->size};
  for (uint32_t i = 0; i < object->count; i++)
    for (unsigned end = 0; end < 2; end++)
      if (object->parts[i].offset < ends[end] &&
          ends[end] < object->parts[i].offset + object->parts[i].size)
        return true;
  return false;
}

/* A convention may pack its overflow block tighter than the target's loads and stores allow. */
static bool misaligns_a_part(const struct lir_builder *builder, const struct lir_object *object,
                             const dvt_piece *piece)
{
  for (uint32_t i = 0; i < object->count; i++) {
    const struct lir_part *part = &object->parts[i];
    if (part->offset >= piece->offset && part->offset < piece->offset + piece->size &&
        !lir_is_aligned(builder->unit, piece->block_offset + (part->offset - piece->offset),
                        part->size))
      return true;
  }
  return false;
}

struct lir_argument_parts dvt_argument_parts_of(struct lir_builder *builder,
                                                const struct lir_object *object,
                                                const dvt_placement *placement)
{
  struct lir_argument_parts argument_parts = {
      DVT_ARRAY(builder->arena, struct lir_argument_part,
                object->count == 1 ? placement->piece_count
                                   : (size_t)placement->piece_count + object->count),
      0};
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    struct lir_argument_part argument_part = {piece->reg,       piece->block_offset, -1,
                                              piece->offset,    piece->size,         piece->width,
                                              piece->extension, lir_none()};
    if (piece->reg || is_widened(piece->extension))
      argument_part.part = matching_part(builder, object, piece);
    if (piece->reg || argument_part.part >= 0 || !object->parts || cuts_a_part(object, piece) ||
        misaligns_a_part(builder, object, piece)) {
      argument_parts.items[argument_parts.count++] = argument_part;
      continue;
    }
    for (uint32_t j = 0; j < object->count; j++) {
      const struct lir_part *part = &object->parts[j];
      if (part->offset >= piece->offset && part->offset < piece->offset + piece->size)
        argument_parts.items[argument_parts.count++] =
            (struct lir_argument_part){NULL,
                                       piece->block_offset + (part->offset - piece->offset),
                                       (int32_t)j,
                                       part->offset,
                                       part->size,
                                       part->size,
                                       DVT_EXTEND_NONE,
                                       lir_none()};
    }
  }
  return argument_parts;
}

void dvt_call_operands_add(struct lir_builder *builder, struct lir_call_operands *call_operands,
                           struct lir_operand operand, struct lir_operand place,
                           const char *carries)
{
  DVT_PUSH(builder->arena, call_operands->operands, operand);
  DVT_PUSH(builder->arena, call_operands->places, place);
  DVT_PUSH(builder->arena, call_operands->carries, carries);
}

static struct lir_operand *half_of(struct lir_builder *builder,
                                   struct lir_call_operands *call_operands, const dvt_register *reg)
{
  if (!call_operands->halves)
    call_operands->halves = DVT_ARRAY(builder->arena, struct lir_operand, LIR_MAX_REGISTERS);
  return &call_operands->halves[reg->number];
}

static enum lir_type container_type(const struct lir_argument_part *argument_part)
{
  if (argument_part->reg->register_class == DVT_CLASS_FLOAT)
    return argument_part->width > 4 ? LIR_F64 : LIR_F32;
  return argument_part->width > 4 ? LIR_I64 : LIR_I32;
}

/* The same bits, in a register of the other class. */
static struct lir_operand recast(struct lir_builder *builder, struct lir_operand operand)
{
  return dvt_build_unary(builder, LIR_BITCAST, operand.type ^ LIR_F32, operand);
}

static uint32_t copy_align(const struct lir_object *object,
                           const struct lir_argument_part *argument_part)
{
  const uint64_t bits = (uint64_t)argument_part->at | argument_part->offset | object->align;
  return (uint32_t)(bits & (0 - bits));
}

static struct lir_operand staging_for(struct lir_builder *builder, const struct lir_object *object)
{
  return dvt_lir_shared_slot(builder->function, &builder->staging,
                             (uint64_t)lir_round_up(object->size, 8), 8);
}

static struct lir_operand widened(struct lir_builder *builder, const struct lir_object *object,
                                  const struct lir_argument_part *argument_part)
{
  const struct lir_operand held = object->held[argument_part->part];
  const bool is_signed = argument_part->extension == DVT_EXTEND_SIGN;
  if (argument_part->extension == DVT_EXTEND_FLOAT)
    return held.type == LIR_F32 && !is_special(builder, argument_part->reg)
               ? dvt_build_unary(builder, LIR_FLOAT_TO_FLOAT, LIR_F64, held)
               : held;
  if (!is_widened(argument_part->extension) ||
      (argument_part->reg && is_signed && argument_part->size == 4 &&
       builder->machine->sign_extends_i32))
    return held;
  const enum lir_type type = argument_part->width > 4 ? LIR_I64 : LIR_I32;
  return dvt_build_resize(builder, type, held, argument_part->size, is_signed);
}

static void send_to_register(struct lir_builder *builder, struct lir_call_operands *call_operands,
                             struct lir_operand operand, const dvt_register *reg,
                             const char *carries)
{
  if (lir_is_float(operand.type) != (reg->register_class == DVT_CLASS_FLOAT))
    operand = recast(builder, operand);
  const struct lir_operand place = lir_register(operand.type, (int)reg->number);
  if (is_special(builder, reg))
    dvt_build(builder, LIR_WRITE_SPECIAL, 0, LIR_OPERANDS(operand, place));
  else if (is_high_half(reg)) {
    *half_of(builder, call_operands, reg) = operand;
    call_operands->high_halves |= lir_bit((int)reg->number);
  } else
    dvt_call_operands_add(builder, call_operands, operand, place, carries);
}

static bool lies_within(const struct lir_part *part, const struct lir_argument_part *argument_part)
{
  return part->offset < argument_part->offset + argument_part->size &&
         part->offset + part->size > argument_part->offset;
}

/* Whether a register that holds several of an object's parts can be put together and taken apart
   with shifts. Through memory, its load would have to wait for the narrower stores. */
static bool packs_by_shifts(const struct lir_builder *builder, const struct lir_object *object,
                            const struct lir_argument_part *argument_part)
{
  if (argument_part->part >= 0 || !argument_part->reg || !object->parts ||
      is_special(builder, argument_part->reg))
    return false;
  const uint32_t size = lir_size(container_type(argument_part));
  if (size > builder->machine->word || (size == 4 && builder->machine->sign_extends_i32))
    return false;
  for (uint32_t i = 0; i < object->count; i++) {
    const struct lir_part *part = &object->parts[i];
    if (lies_within(part, argument_part) &&
        (part->offset < argument_part->offset ||
         part->offset + part->size > argument_part->offset + argument_part->size))
      return false;
  }
  return argument_part->size <= size;
}

/* The lowest of PART's bits, in a register that was loaded from the argument part's bytes. */
static int64_t position_of(const struct lir_builder *builder, const struct lir_part *part,
                           const struct lir_argument_part *argument_part)
{
  const int64_t before = part->offset - argument_part->offset;
  const int64_t after = lir_size(container_type(argument_part)) - before - part->size;
  return (builder->unit->target->big_endian ? after : before) * 8;
}

static struct lir_operand pack(struct lir_builder *builder, const struct lir_object *object,
                               const struct lir_argument_part *argument_part)
{
  const enum lir_type type = lir_size(container_type(argument_part)) == 8 ? LIR_I64 : LIR_I32;
  struct lir_operand packed = lir_constant(type, 0);
  for (uint32_t i = 0; i < object->count; i++) {
    const struct lir_part *part = &object->parts[i];
    if (!lies_within(part, argument_part))
      continue;
    struct lir_operand bits =
        lir_is_float(part->type) ? recast(builder, object->held[i]) : object->held[i];
    bits = dvt_build_resize(builder, type, bits, part->size, false);
    bits =
        dvt_build_with_constant(builder, LIR_SHL, bits, position_of(builder, part, argument_part));
    packed = dvt_build_binary(builder, LIR_OR, bits, packed);
  }
  return dvt_build_in_register(builder, packed);
}

static void unpack(struct lir_builder *builder, const struct lir_object *object,
                   const struct lir_argument_part *argument_part, struct lir_operand packed,
                   bool *is_set)
{
  if (lir_is_float(packed.type))
    packed = recast(builder, packed);
  for (uint32_t i = 0; i < object->count; i++) {
    const struct lir_part *part = &object->parts[i];
    if (!lies_within(part, argument_part))
      continue;
    struct lir_operand bits = dvt_build_with_constant(builder, LIR_LSHR, packed,
                                                      position_of(builder, part, argument_part));
    bits = dvt_build_resize(builder, part->size == 8 ? LIR_I64 : LIR_I32, bits, 8, false);
    dvt_build_move(builder, object->held[i],
                   lir_is_float(part->type) ? recast(builder, bits) : bits);
    is_set[i] = true;
  }
}

void dvt_call_operands_send(struct lir_builder *builder, struct lir_call_operands *call_operands,
                            const struct lir_object *object, const dvt_placement *placement,
                            struct lir_overflow overflow)
{
  const struct lir_argument_parts argument_parts =
      dvt_argument_parts_of(builder, object, placement);
  struct lir_operand image = object->address;
  for (uint32_t i = 0; i < argument_parts.count; i++) {
    const struct lir_argument_part *argument_part = &argument_parts.items[i];
    const struct lir_operand at = lir_offset(overflow.origin, argument_part->at);
    if (packs_by_shifts(builder, object, argument_part)) {
      send_to_register(builder, call_operands, pack(builder, object, argument_part),
                       argument_part->reg, object->name);
      continue;
    }
    if (argument_part->part < 0 && image.kind == LIR_NONE)
      dvt_object_store(builder, object, image = staging_for(builder, object));
    const struct lir_operand bytes = lir_offset(image, argument_part->offset);
    if (argument_part->part < 0 && !argument_part->reg) {
      dvt_build_copy_bytes(builder, at, bytes, argument_part->size,
                           copy_align(object, argument_part));
      continue;
    }
    const struct lir_operand operand =
        argument_part->part < 0 ? dvt_build_load(builder, container_type(argument_part), bytes)
                                : widened(builder, object, argument_part);
    if (argument_part->reg)
      send_to_register(builder, call_operands, operand, argument_part->reg, object->name);
    else if (overflow.in_shuffle && lir_is_cell(argument_part))
      dvt_call_operands_add(builder, call_operands, operand, lir_content(at, operand.type),
                            object->name);
    else
      dvt_build_store(builder, operand, at, argument_part->width);
  }
}

/* The type in which a part arrives. A machine that keeps 32-bit values sign-extended cannot count
   on that in a struct's bytes, nor from C unless the convention says so. */
static enum lir_type arriving_type(const struct lir_builder *builder,
                                   const struct lir_call_operands *call_operands,
                                   const struct lir_object *object,
                                   const struct lir_argument_part *argument_part)
{
  if (argument_part->part < 0)
    return container_type(argument_part);
  enum lir_type type = object->parts[argument_part->part].type;
  if (is_special(builder, argument_part->reg))
    return type;
  if (argument_part->extension == DVT_EXTEND_FLOAT)
    type = LIR_F64;
  if (!argument_part->reg)
    return type;
  if (lir_is_float(type) != (argument_part->reg->register_class == DVT_CLASS_FLOAT))
    return type ^ LIR_F32;
  const bool is_trusted =
      argument_part->extension == DVT_EXTEND_SIGN ||
      (argument_part->extension == DVT_EXTEND_NONE && !call_operands->convention->c_symbols);
  return type == LIR_I32 && builder->machine->sign_extends_i32 && !is_trusted ? LIR_I64 : type;
}

static void expect_one(struct lir_builder *builder, struct lir_call_operands *call_operands,
                       const struct lir_arrival *arrival, struct lir_argument_part *argument_part)
{
  const struct lir_object *object = arrival->reference ? arrival->reference : arrival->object;
  const dvt_register *reg = argument_part->reg;
  if (is_special(builder, reg) ||
      !(reg || (arrival->overflow.in_shuffle && lir_is_cell(argument_part))))
    return;
  enum lir_type type = arriving_type(builder, call_operands, object, argument_part);
  struct lir_operand *shared = NULL;
  if (reg && call_operands->high_halves & lir_bit((int)reg->number)) {
    shared = half_of(builder, call_operands, reg);
    argument_part->arrived = *shared;
    if (shared->kind != LIR_NONE)
      return;
    type = LIR_F64;
  }
  const bool is_final = argument_part->part >= 0 && type == object->parts[argument_part->part].type;
  argument_part->arrived = is_final ? object->held[argument_part->part] : lir_fresh(builder, type);
  if (shared)
    *shared = argument_part->arrived;
  const struct lir_operand place =
      reg ? lir_register(type, (int)reg->number)
          : lir_content(lir_offset(arrival->overflow.origin, argument_part->at), type);
  if (!reg)
    builder->function->values.items[argument_part->arrived.number].inbound = place;
  dvt_call_operands_add(builder, call_operands, argument_part->arrived, place, object->name);
  call_operands->def_count++;
}

void dvt_call_operands_expect(struct lir_builder *builder, struct lir_call_operands *call_operands,
                              struct lir_arrival *arrivals, const dvt_placement *placements,
                              uint32_t count)
{
  for (uint32_t i = 0; i < count; i++) {
    if (placements[i].by_reference) {
      struct lir_object *reference = DVT_NEW(builder->arena, struct lir_object);
      *reference = dvt_object_holding(builder, DVT_PTR, lir_fresh(builder, builder->word));
      reference->name = arrivals[i].object->name;
      arrivals[i].reference = reference;
    }
    arrivals[i].argument_parts = dvt_argument_parts_of(
        builder, arrivals[i].reference ? arrivals[i].reference : arrivals[i].object,
        &placements[i]);
    for (uint32_t j = 0; j < placements[i].piece_count; j++) {
      const dvt_register *reg = placements[i].pieces[j].reg;
      call_operands->high_halves |= reg && is_high_half(reg) ? lir_bit((int)reg->number) : 0;
    }
  }
  for (uint32_t i = 0; i < count; i++)
    for (uint32_t j = 0; j < arrivals[i].argument_parts.count; j++)
      expect_one(builder, call_operands, &arrivals[i], &arrivals[i].argument_parts.items[j]);
  call_operands->high_halves = 0;
}

/* What arrived for an argument part, in the type of its register or container. */
static struct lir_operand fetch(struct lir_builder *builder,
                                const struct lir_call_operands *call_operands,
                                const struct lir_arrival *arrival, const struct lir_object *object,
                                const struct lir_argument_part *argument_part)
{
  const enum lir_type type = arriving_type(builder, call_operands, object, argument_part);
  struct lir_operand value = argument_part->arrived;
  if (is_special(builder, argument_part->reg)) {
    value = lir_fresh(builder, type);
    dvt_build(builder, LIR_READ_SPECIAL, 1,
              LIR_OPERANDS(value, lir_register(type, (int)argument_part->reg->number)));
  } else if (value.kind == LIR_NONE) {
    value = lir_fresh(builder, type);
    dvt_build_load_into(builder, value, lir_offset(arrival->overflow.origin, argument_part->at),
                        argument_part->width < lir_size(type) ? argument_part->width
                                                              : lir_size(type));
  } else if (value.type != type)
    value = is_high_half(argument_part->reg)
                ? dvt_build_unary(builder, LIR_HIGH_FLOAT, type, value)
                : dvt_build_unary(builder, LIR_MOVE, type, lir_as(type, value));
  return value;
}

static void narrow_into(struct lir_builder *builder, struct lir_operand to, struct lir_operand from)
{
  if (lir_same(to, from))
    return;
  if (lir_is_float(to.type) != lir_is_float(from.type))
    from = recast(builder, from);
  if (to.type != from.type)
    from = dvt_build_unary(builder, lir_is_float(to.type) ? LIR_FLOAT_TO_FLOAT : LIR_TRUNCATE,
                           to.type, from);
  dvt_build_move(builder, to, from);
}

void dvt_call_operands_collect(struct lir_builder *builder,
                               const struct lir_call_operands *call_operands,
                               const struct lir_arrival *arrival)
{
  const struct lir_object *object = arrival->reference ? arrival->reference : arrival->object;
  struct lir_operand image = object->address;
  bool *is_set = DVT_ARRAY(builder->arena, bool, object->count);
  for (uint32_t i = 0; i < arrival->argument_parts.count; i++) {
    const struct lir_argument_part *argument_part = &arrival->argument_parts.items[i];
    if (argument_part->part >= 0) {
      narrow_into(builder, object->held[argument_part->part],
                  fetch(builder, call_operands, arrival, object, argument_part));
      is_set[argument_part->part] = true;
      continue;
    }
    if (packs_by_shifts(builder, object, argument_part)) {
      unpack(builder, object, argument_part,
             fetch(builder, call_operands, arrival, object, argument_part), is_set);
      continue;
    }
    if (image.kind == LIR_NONE)
      image = staging_for(builder, object);
    const struct lir_operand bytes = lir_offset(image, argument_part->offset);
    if (argument_part->reg)
      dvt_build_store(builder, fetch(builder, call_operands, arrival, object, argument_part), bytes,
                      lir_size(container_type(argument_part)));
    else
      dvt_build_copy_bytes(builder, bytes, lir_offset(arrival->overflow.origin, argument_part->at),
                           argument_part->size, copy_align(object, argument_part));
  }
  for (uint32_t i = 0; i < object->count; i++)
    if (!is_set[i])
      dvt_build_load_into(builder, object->held[i], lir_offset(image, object->parts[i].offset),
                          object->parts[i].size);
  if (arrival->reference)
    dvt_object_load(builder, arrival->object, object->held[0]);
}

/* Two floats that share a register go to it as one value. */
static void pair_halves(struct lir_builder *builder, struct lir_call_operands *call_operands)
{
  for (; call_operands->high_halves; call_operands->high_halves &= call_operands->high_halves - 1) {
    const struct lir_operand place = lir_register(LIR_F64, lir_first(call_operands->high_halves));
    const struct lir_operand high = call_operands->halves[place.number];
    uint32_t low = call_operands->def_count;
    while (low < call_operands->places.count && !lir_same(call_operands->places.items[low], place))
      low++;
    if (low == call_operands->places.count)
      dvt_call_operands_add(builder, call_operands, high, place, NULL);
    const struct lir_operand both = lir_fresh(builder, LIR_F64);
    dvt_build_into(builder, LIR_TWO_FLOATS, both, call_operands->operands.items[low], high);
    call_operands->operands.items[low] = both;
    call_operands->places.items[low] = place;
  }
}

struct lir_transfer *dvt_call_operands_build(struct lir_builder *builder,
                                             struct lir_call_operands *call_operands,
                                             enum lir_op op)
{
  pair_halves(builder, call_operands);
  struct lir_transfer *transfer = DVT_NEW(builder->arena, struct lir_transfer);
  transfer->convention = call_operands->convention;
  transfer->places = call_operands->places.items;
  transfer->count = call_operands->places.count;
  transfer->carries = call_operands->carries.items;
  struct lir_instruction *instruction = dvt_build(builder, op, call_operands->def_count, NULL, 0);
  instruction->operands = call_operands->operands.items;
  instruction->operand_count = call_operands->operands.count;
  instruction->transfer = transfer;
  return transfer;
}

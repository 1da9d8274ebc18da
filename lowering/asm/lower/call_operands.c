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

/* The part that is all of a piece and can stand for it, or -1. */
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

struct lir_crossings dvt_crossings_of(struct lir_builder *builder, const struct lir_object *object,
                                      const dvt_placement *placement)
{
  struct lir_crossings crossings = {DVT_ARRAY(builder->arena, struct lir_crossing,
                                              object->count == 1
                                                  ? placement->piece_count
                                                  : (size_t)placement->piece_count + object->count),
                                    0};
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    struct lir_crossing crossing = {piece->reg,       piece->block_offset, -1,
                                    piece->offset,    piece->size,         piece->width,
                                    piece->extension, lir_none()};
    if (piece->reg || is_widened(piece->extension))
      crossing.part = matching_part(builder, object, piece);
    if (piece->reg || crossing.part >= 0 || !object->parts || cuts_a_part(object, piece) ||
        misaligns_a_part(builder, object, piece)) {
      crossings.items[crossings.count++] = crossing;
      continue;
    }
    for (uint32_t j = 0; j < object->count; j++) {
      const struct lir_part *part = &object->parts[j];
      if (part->offset >= piece->offset && part->offset < piece->offset + piece->size)
        crossings.items[crossings.count++] =
            (struct lir_crossing){NULL,
                                  piece->block_offset + (part->offset - piece->offset),
                                  (int32_t)j,
                                  part->offset,
                                  part->size,
                                  part->size,
                                  DVT_EXTEND_NONE,
                                  lir_none()};
    }
  }
  return crossings;
}

void dvt_handover_add(struct lir_builder *builder, struct lir_handover *handover,
                      struct lir_operand operand, struct lir_operand place, const char *carries)
{
  DVT_PUSH(builder->arena, handover->operands, operand);
  DVT_PUSH(builder->arena, handover->places, place);
  DVT_PUSH(builder->arena, handover->carries, carries);
}

static struct lir_operand *half_of(struct lir_builder *builder, struct lir_handover *handover,
                                   const dvt_register *reg)
{
  if (!handover->halves)
    handover->halves = DVT_ARRAY(builder->arena, struct lir_operand, LIR_MAX_REGISTERS);
  return &handover->halves[reg->number];
}

static enum lir_type container_type(const struct lir_crossing *crossing)
{
  if (crossing->reg->register_class == DVT_CLASS_FLOAT)
    return crossing->width > 4 ? LIR_F64 : LIR_F32;
  return crossing->width > 4 ? LIR_I64 : LIR_I32;
}

/* The same bits, in a register of the other class. */
static struct lir_operand recast(struct lir_builder *builder, struct lir_operand operand)
{
  return dvt_build_unary(builder, LIR_BITCAST, operand.type ^ LIR_F32, operand);
}

static uint32_t copy_align(const struct lir_object *object, const struct lir_crossing *crossing)
{
  const uint64_t bits = (uint64_t)crossing->at | crossing->offset | object->align;
  return (uint32_t)(bits & (0 - bits));
}

static struct lir_operand staging_for(struct lir_builder *builder, const struct lir_object *object)
{
  return dvt_lir_shared_slot(builder->function, &builder->staging,
                             (uint64_t)lir_round_up(object->size, 8), 8);
}

static struct lir_operand widened(struct lir_builder *builder, const struct lir_object *object,
                                  const struct lir_crossing *crossing)
{
  const struct lir_operand held = object->held[crossing->part];
  const bool is_signed = crossing->extension == DVT_EXTEND_SIGN;
  if (crossing->extension == DVT_EXTEND_FLOAT)
    return held.type == LIR_F32 && !is_special(builder, crossing->reg)
               ? dvt_build_unary(builder, LIR_FLOAT_TO_FLOAT, LIR_F64, held)
               : held;
  if (!is_widened(crossing->extension) ||
      (crossing->reg && is_signed && crossing->size == 4 && builder->machine->sign_extends_i32))
    return held;
  const enum lir_type type = crossing->width > 4 ? LIR_I64 : LIR_I32;
  if (object->zero_extended && !is_signed && type == held.type)
    return held;
  return dvt_build_resize(builder, type, held, crossing->size, is_signed);
}

static void send_to_register(struct lir_builder *builder, struct lir_handover *handover,
                             struct lir_operand operand, const dvt_register *reg,
                             const char *carries)
{
  if (lir_is_float(operand.type) != (reg->register_class == DVT_CLASS_FLOAT))
    operand = recast(builder, operand);
  const struct lir_operand place = lir_register(operand.type, (int)reg->number);
  if (is_special(builder, reg))
    dvt_build(builder, LIR_WRITE_SPECIAL, 0, LIR_OPERANDS(operand, place));
  else if (is_high_half(reg)) {
    *half_of(builder, handover, reg) = operand;
    handover->high_halves |= lir_bit((int)reg->number);
  } else
    dvt_handover_add(builder, handover, operand, place, carries);
}

void dvt_handover_send(struct lir_builder *builder, struct lir_handover *handover,
                       const struct lir_object *object, const dvt_placement *placement,
                       struct lir_overflow overflow)
{
  const struct lir_crossings crossings = dvt_crossings_of(builder, object, placement);
  struct lir_operand image = object->address;
  for (uint32_t i = 0; i < crossings.count; i++) {
    const struct lir_crossing *crossing = &crossings.items[i];
    const struct lir_operand at = lir_offset(overflow.origin, crossing->at);
    if (crossing->part < 0 && image.kind == LIR_NONE)
      dvt_object_store(builder, object, image = staging_for(builder, object));
    const struct lir_operand bytes = lir_offset(image, crossing->offset);
    if (crossing->part < 0 && !crossing->reg) {
      dvt_build_copy_bytes(builder, at, bytes, crossing->size, copy_align(object, crossing));
      continue;
    }
    const struct lir_operand operand =
        crossing->part < 0 ? dvt_build_load(builder, container_type(crossing), bytes)
                           : widened(builder, object, crossing);
    if (crossing->reg)
      send_to_register(builder, handover, operand, crossing->reg, object->name);
    else if (overflow.in_shuffle && lir_is_cell(crossing))
      dvt_handover_add(builder, handover, operand, lir_content(at, operand.type), object->name);
    else
      dvt_build_store(builder, operand, at, crossing->width);
  }
}

/* The type in which a part arrives. A machine that keeps 32-bit values sign-extended cannot count
   on that in a struct's bytes, nor from C unless the convention says so. */
static enum lir_type arriving_type(const struct lir_builder *builder,
                                   const struct lir_handover *handover,
                                   const struct lir_object *object,
                                   const struct lir_crossing *crossing)
{
  if (crossing->part < 0)
    return container_type(crossing);
  enum lir_type type = object->parts[crossing->part].type;
  if (is_special(builder, crossing->reg))
    return type;
  if (crossing->extension == DVT_EXTEND_FLOAT)
    type = LIR_F64;
  if (!crossing->reg)
    return type;
  if (lir_is_float(type) != (crossing->reg->register_class == DVT_CLASS_FLOAT))
    return type ^ LIR_F32;
  const bool is_trusted =
      crossing->extension == DVT_EXTEND_SIGN ||
      (crossing->extension == DVT_EXTEND_NONE && !handover->convention->c_symbols);
  return type == LIR_I32 && builder->machine->sign_extends_i32 && !is_trusted ? LIR_I64 : type;
}

static void expect_one(struct lir_builder *builder, struct lir_handover *handover,
                       const struct lir_arrival *arrival, struct lir_crossing *crossing)
{
  const struct lir_object *object = arrival->reference ? arrival->reference : arrival->object;
  const dvt_register *reg = crossing->reg;
  if (is_special(builder, reg) || !(reg || (arrival->overflow.in_shuffle && lir_is_cell(crossing))))
    return;
  enum lir_type type = arriving_type(builder, handover, object, crossing);
  struct lir_operand *shared = NULL;
  if (reg && handover->high_halves & lir_bit((int)reg->number)) {
    shared = half_of(builder, handover, reg);
    crossing->arrived = *shared;
    if (shared->kind != LIR_NONE)
      return;
    type = LIR_F64;
  }
  const bool is_final = crossing->part >= 0 && type == object->parts[crossing->part].type;
  crossing->arrived = is_final ? object->held[crossing->part] : lir_fresh(builder, type);
  if (shared)
    *shared = crossing->arrived;
  const struct lir_operand place =
      reg ? lir_register(type, (int)reg->number)
          : lir_content(lir_offset(arrival->overflow.origin, crossing->at), type);
  if (!reg)
    builder->function->values.items[crossing->arrived.number].inbound = place;
  dvt_handover_add(builder, handover, crossing->arrived, place, object->name);
  handover->def_count++;
}

void dvt_handover_expect(struct lir_builder *builder, struct lir_handover *handover,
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
    arrivals[i].crossings = dvt_crossings_of(
        builder, arrivals[i].reference ? arrivals[i].reference : arrivals[i].object,
        &placements[i]);
    for (uint32_t j = 0; j < placements[i].piece_count; j++) {
      const dvt_register *reg = placements[i].pieces[j].reg;
      handover->high_halves |= reg && is_high_half(reg) ? lir_bit((int)reg->number) : 0;
    }
  }
  for (uint32_t i = 0; i < count; i++)
    for (uint32_t j = 0; j < arrivals[i].crossings.count; j++)
      expect_one(builder, handover, &arrivals[i], &arrivals[i].crossings.items[j]);
  handover->high_halves = 0;
}

/* What arrived for a crossing, in the type of its register or container. */
static struct lir_operand fetch(struct lir_builder *builder, const struct lir_handover *handover,
                                const struct lir_arrival *arrival, const struct lir_object *object,
                                const struct lir_crossing *crossing)
{
  const enum lir_type type = arriving_type(builder, handover, object, crossing);
  struct lir_operand value = crossing->arrived;
  if (is_special(builder, crossing->reg)) {
    value = lir_fresh(builder, type);
    dvt_build(builder, LIR_READ_SPECIAL, 1,
              LIR_OPERANDS(value, lir_register(type, (int)crossing->reg->number)));
  } else if (value.kind == LIR_NONE) {
    value = lir_fresh(builder, type);
    dvt_build_load_into(builder, value, lir_offset(arrival->overflow.origin, crossing->at),
                        crossing->width < lir_size(type) ? crossing->width : lir_size(type));
  } else if (value.type != type)
    value = is_high_half(crossing->reg)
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

void dvt_handover_collect(struct lir_builder *builder, const struct lir_handover *handover,
                          const struct lir_arrival *arrival)
{
  const struct lir_object *object = arrival->reference ? arrival->reference : arrival->object;
  struct lir_operand image = object->address;
  bool *came_whole = DVT_ARRAY(builder->arena, bool, object->count);
  for (uint32_t i = 0; i < arrival->crossings.count; i++) {
    const struct lir_crossing *crossing = &arrival->crossings.items[i];
    if (crossing->part >= 0) {
      narrow_into(builder, object->held[crossing->part],
                  fetch(builder, handover, arrival, object, crossing));
      came_whole[crossing->part] = true;
      continue;
    }
    if (image.kind == LIR_NONE)
      image = staging_for(builder, object);
    const struct lir_operand bytes = lir_offset(image, crossing->offset);
    if (crossing->reg)
      dvt_build_store(builder, fetch(builder, handover, arrival, object, crossing), bytes,
                      lir_size(container_type(crossing)));
    else
      dvt_build_copy_bytes(builder, bytes, lir_offset(arrival->overflow.origin, crossing->at),
                           crossing->size, copy_align(object, crossing));
  }
  for (uint32_t i = 0; i < object->count; i++)
    if (!came_whole[i])
      dvt_build_load_into(builder, object->held[i], lir_offset(image, object->parts[i].offset),
                          object->parts[i].size);
  if (arrival->reference)
    dvt_object_load(builder, arrival->object, object->held[0]);
}

/* Two floats that share a register go to it as one value. */
static void pair_halves(struct lir_builder *builder, struct lir_handover *handover)
{
  for (; handover->high_halves; handover->high_halves &= handover->high_halves - 1) {
    const struct lir_operand place = lir_register(LIR_F64, lir_first(handover->high_halves));
    const struct lir_operand high = handover->halves[place.number];
    uint32_t low = handover->def_count;
    while (low < handover->places.count && !lir_same(handover->places.items[low], place))
      low++;
    if (low == handover->places.count)
      dvt_handover_add(builder, handover, high, place, NULL);
    const struct lir_operand both = lir_fresh(builder, LIR_F64);
    dvt_build_into(builder, LIR_TWO_FLOATS, both, handover->operands.items[low], high);
    handover->operands.items[low] = both;
    handover->places.items[low] = place;
  }
}

struct lir_transfer *dvt_handover_build(struct lir_builder *builder, struct lir_handover *handover,
                                        enum lir_op op)
{
  pair_halves(builder, handover);
  struct lir_transfer *transfer = DVT_NEW(builder->arena, struct lir_transfer);
  transfer->convention = handover->convention;
  transfer->places = handover->places.items;
  transfer->count = handover->places.count;
  transfer->carries = handover->carries.items;
  struct lir_instruction *instruction = dvt_build(builder, op, handover->def_count, NULL, 0);
  instruction->operands = handover->operands.items;
  instruction->operand_count = handover->operands.count;
  instruction->transfer = transfer;
  return transfer;
}

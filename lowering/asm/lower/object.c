/* Gives each local its parts or its slot (scalar replacement of small structs), and copies, loads
   and stores whole objects. */
#include "lowering/asm/lower/object.h"

#include "dovetail/automaton.h"
#include "lowering/target.h"

#include <string.h>

static uint32_t size_of(const struct lir_builder *builder, const struct dvt_type *type)
{
  return type->size[builder->unit->target->model];
}

static uint32_t scalar_part_count(const struct lir_builder *builder, enum dvt_type_kind kind)
{
  return kind == DVT_I64 && builder->word == LIR_I32 ? 2 : 1;
}

static void describe_scalars(struct lir_builder *builder)
{
  static const uint8_t types[] = {LIR_I32, LIR_I32, LIR_I32, LIR_I64, LIR_F32, LIR_F64};
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++)
    builder->scalar_parts[kind][0] =
        (struct lir_part){0, (uint8_t)size_of(builder, &dvt_scalar_types[kind]),
                          kind == DVT_PTR ? builder->word : types[kind], kind == DVT_PTR, false};
  for (uint32_t half = 0; builder->word == LIR_I32 && half < 2; half++)
    builder->scalar_parts[DVT_I64][half] = (struct lir_part){
        half == builder->unit->target->big_endian ? 0 : 4, 4, LIR_I32, false, false};
}

/* Appends TYPE's parts, and returns the new count. The verifier bounds the nesting. */
static uint32_t list_parts(const struct lir_builder *builder, const struct dvt_type *type,
                           uint32_t offset, struct lir_part *parts, uint32_t count)
{
  if (type->kind <= DVT_PTR)
    for (uint32_t i = 0; i < scalar_part_count(builder, type->kind); i++) {
      parts[count] = builder->scalar_parts[type->kind][i];
      parts[count++].offset += offset;
    }
  for (uint32_t i = 0; type->kind > DVT_PTR && type->leaves && i < type->count; i++) {
    const bool is_struct = type->kind == DVT_STRUCT;
    count = list_parts(builder, is_struct ? type->fields[i].type : type->element,
                       offset + (is_struct ? type->fields[i].offset[builder->unit->target->model]
                                           : i * size_of(builder, type->element)),
                       parts, count);
  }
  return count;
}

struct lir_object dvt_object_shape(struct lir_builder *builder, const struct dvt_type *type)
{
  struct lir_object object = {.type = type,
                              .size = size_of(builder, type),
                              .align = type->align[builder->unit->target->model]};
  if (type->kind <= DVT_PTR) {
    object.parts = builder->scalar_parts[type->kind];
    object.count = scalar_part_count(builder, type->kind);
  } else if (type->leaves <= DVT_MAX_FIELDS) {
    struct lir_part *parts = DVT_ARRAY(builder->arena, struct lir_part, (size_t)type->leaves * 2);
    object.count = list_parts(builder, type, 0, parts, 0);
    object.parts = parts;
  }
  return object;
}

/* Gives an object that has only its shape the values or the slot to hold it. */
static void give_storage(struct lir_builder *builder, struct lir_object *object,
                         struct lir_operand *held)
{
  if (!object->parts)
    object->address = dvt_lir_new_slot(builder->function, LIR_AREA_SPILLS,
                                       (uint64_t)lir_round_up(object->size, 8), 8);
  object->held = held;
  for (uint32_t i = 0; i < object->count; i++) {
    held[i] = lir_fresh(builder, object->parts[i].type);
    builder->function->values.items[held[i].number].is_pointer = object->parts[i].is_pointer;
  }
}

struct lir_object dvt_object_new(struct lir_builder *builder, const struct dvt_type *type)
{
  struct lir_object object = dvt_object_shape(builder, type);
  give_storage(builder, &object, DVT_ARRAY(builder->arena, struct lir_operand, object.count));
  return object;
}

struct lir_object dvt_object_holding(struct lir_builder *builder, enum dvt_type_kind kind,
                                     struct lir_operand operand)
{
  struct lir_object object = dvt_object_shape(builder, &dvt_scalar_types[kind]);
  object.held = dvt_arena_copy(builder->arena, &operand, 1, sizeof operand);
  return object;
}

static const char *with_sigil(struct dvt_arena *arena, char sigil, const char *name)
{
  const size_t length = strlen(name);
  char *text = DVT_ARRAY(arena, char, length + 2);
  text[0] = sigil;
  memcpy(text + 1, name, length + 1);
  return text;
}

struct lir_object dvt_object_of(struct lir_builder *builder, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return builder->locals[operand->local->index];
  struct lir_object object = dvt_object_shape(builder, operand->type);
  object.held = DVT_ARRAY(builder->arena, struct lir_operand, object.count);
  object.name = "a constant";
  if (operand->kind == DVT_OPERAND_GLOBAL) {
    object.name = with_sigil(builder->arena, '@', operand->global->name);
    object.held[0] =
        dvt_build_address(builder, dvt_unit_address_of(builder->unit, operand->global));
  } else if (dvt_type_is_float(operand->type))
    object.held[0] = dvt_build_float(builder, object.parts[0].type, operand->bits);
  else
    for (uint32_t i = 0; i < object.count; i++)
      object.held[i] = lir_constant(object.parts[i].type, (int64_t)(operand->bits >> (32 * i)));
  return object;
}

bool dvt_object_pin_pointers(struct lir_builder *builder, const struct dvt_type *type,
                             struct lir_operand address)
{
  if (type->kind == DVT_PTR)
    DVT_PUSH(builder->arena, builder->function->pinned_pointers,
             lir_content(address, builder->word));
  bool any = type->kind == DVT_PTR;
  const bool is_struct = type->kind == DVT_STRUCT;
  for (uint32_t i = 0; type->kind > DVT_PTR && type->leaves && i < type->count; i++) {
    const uint32_t offset = is_struct ? type->fields[i].offset[builder->unit->target->model]
                                      : i * size_of(builder, type->element);
    any |= dvt_object_pin_pointers(builder, is_struct ? type->fields[i].type : type->element,
                                   lir_offset(address, offset));
    if (!any && !is_struct)
      break;
  }
  return any;
}

/* For each local, whether anything but a load or a store mentions it. */
static const bool *find_inspected(const struct lir_builder *builder)
{
  const struct dvt_function *source = builder->function->source;
  bool *is_inspected = DVT_ARRAY(builder->arena, bool, source->locals.count);
  for (uint32_t i = 0; i < source->signature->param_count; i++)
    is_inspected[i] = true;
  for (uint32_t i = 0; i < source->blocks.count; i++)
    for (uint32_t j = 0; j < source->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *instruction = &source->blocks.items[i]->code.items[j];
      if (instruction->op == DVT_OP_LOAD || instruction->op == DVT_OP_STORE)
        continue;
      for (uint32_t k = 0; k < instruction->dest_count; k++)
        is_inspected[instruction->dests[k]->index] = true;
      for (uint32_t k = 0; k < instruction->arg_count; k++)
        if (instruction->args[k].kind == DVT_OPERAND_LOCAL)
          is_inspected[instruction->args[k].local->index] = true;
    }
  return is_inspected;
}

/* A struct that is only carried from a load to a store needs no fields. Its parts are the widest
   moves that cover it, if those are fewer. */
static void carry_in_words(struct lir_builder *builder, struct lir_object *object)
{
  struct lir_part parts[LIR_MOST_PIECES];
  const uint32_t count = dvt_build_cut_block(builder, 0, object->size, object->align, parts);
  if (!count || (object->parts && count >= object->count))
    return;
  object->count = count;
  object->parts = dvt_arena_copy(builder->arena, parts, count, sizeof *parts);
}

void dvt_objects_begin(struct lir_builder *builder)
{
  const struct dvt_function *source = builder->function->source;
  describe_scalars(builder);
  builder->locals = DVT_ARRAY(builder->arena, struct lir_object, source->locals.count);
  size_t part_count = 0;
  const bool *is_inspected = NULL;
  for (uint32_t i = 0; i < source->locals.count; i++) {
    const struct dvt_local *local = source->locals.items[i];
    struct lir_object *object = &builder->locals[i];
    *object = dvt_object_shape(builder, local->type);
    if (local->type->kind == DVT_STRUCT && !builder->unit->settings->frame_tables) {
      is_inspected = is_inspected ? is_inspected : find_inspected(builder);
      if (!is_inspected[i])
        carry_in_words(builder, object);
    }
    part_count += object->count;
    object->name = with_sigil(builder->arena, '%', local->name);
  }
  struct lir_operand *held = DVT_ARRAY(builder->arena, struct lir_operand, part_count);
  for (uint32_t i = 0; i < source->locals.count; held += builder->locals[i++].count)
    give_storage(builder, &builder->locals[i], held);
  builder->first_temporary = builder->function->values.count;
}

/* A read needs no zero if the local was set earlier in the same block, or in the function's first.
 */
void dvt_objects_clear_unset(struct lir_builder *builder)
{
  const struct dvt_function *source = builder->function->source;
  const uint32_t everywhere = 1;
  uint32_t *set_in = NULL;
  for (uint32_t i = 0; i < source->locals.count && !set_in; i++)
    if (!builder->locals[i].parts)
      set_in = DVT_ARRAY(builder->arena, uint32_t, source->locals.count);
  for (uint32_t i = 0; set_in && i < source->signature->param_count; i++)
    set_in[i] = everywhere;

  /* A collector reads the pointers in memory at every call. */
  for (uint32_t i = 0; builder->unit->settings->frame_tables && i < source->locals.count; i++) {
    const struct lir_object *object = &builder->locals[i];
    if (object->parts || !dvt_object_pin_pointers(builder, object->type, object->address) ||
        set_in[i])
      continue;
    dvt_build_copy_bytes(builder, object->address, lir_constant(builder->word, 0),
                         (uint64_t)lir_round_up(object->size, 8), 8);
    set_in[i] = everywhere;
  }

  for (uint32_t i = 0; set_in && i < source->blocks.count; i++)
    for (uint32_t j = 0; j < source->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *instruction = &source->blocks.items[i]->code.items[j];
      for (uint32_t k = 0; k < instruction->arg_count; k++) {
        if (instruction->args[k].kind != DVT_OPERAND_LOCAL)
          continue;
        const uint32_t local = instruction->args[k].local->index;
        const struct lir_object *object = &builder->locals[local];
        if (object->parts || set_in[local] == everywhere || set_in[local] == i + 1)
          continue;
        dvt_build_copy_bytes(builder, object->address, lir_constant(builder->word, 0),
                             (uint64_t)lir_round_up(object->size, 8), 8);
        set_in[local] = everywhere;
      }
      /* A cut may skip the rest of the first block. */
      for (uint32_t k = 0; k < instruction->dest_count; k++)
        if (set_in[instruction->dests[k]->index] != everywhere &&
            !builder->function->has_continuations)
          set_in[instruction->dests[k]->index] = i + 1;
    }
}

void dvt_object_copy(struct lir_builder *builder, const struct lir_object *to,
                     const struct lir_object *from)
{
  if (!to->parts)
    dvt_build_copy_bytes(builder, to->address, from->address, (uint64_t)lir_round_up(to->size, 8),
                         8);
  for (uint32_t i = 0; i < to->count; i++)
    dvt_build_move(builder, to->held[i], from->held[i]);
}

void dvt_object_load(struct lir_builder *builder, const struct lir_object *to,
                     struct lir_operand base)
{
  if (!to->parts)
    dvt_build_copy_bytes(builder, to->address, base, to->size, to->align);
  for (uint32_t i = 0; i < to->count; i++)
    dvt_build_load_part(builder, to->held[i], base, to->parts[i]);
}

void dvt_object_store(struct lir_builder *builder, const struct lir_object *from,
                      struct lir_operand base)
{
  if (!from->parts)
    dvt_build_copy_bytes(builder, base, from->address, from->size, from->align);
  for (uint32_t i = 0; i < from->count; i++)
    dvt_build_store_part(builder, from->held[i], base, from->parts[i]);
}

struct lir_operand dvt_object_extended(struct lir_builder *builder, const struct lir_object *object,
                                       bool is_signed)
{
  const struct lir_operand held = object->held[0];
  return dvt_build_resize(builder, held.type, held, object->size, is_signed);
}

struct lir_operand dvt_object_truth(struct lir_builder *builder, const struct dvt_operand *operand)
{
  const struct lir_object object = dvt_object_of(builder, operand);
  if (object.count == 2)
    return dvt_build_binary(builder, LIR_OR, object.held[0], object.held[1]);
  return dvt_object_extended(builder, &object, false);
}

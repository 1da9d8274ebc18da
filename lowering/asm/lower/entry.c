/* A function's entry, and what the entry must know beforehand of the function's tail calls.

   Parameters that come on the stack normally stay there until a tail call's shuffle overwrites
   them. That works while every place involved is a cell: a place that a single move reads or writes
   whole. If some tail call's arguments are not cells, or straddle the parameters' cells, the
   function "clears its inbound block": it copies all its parameters out on entry, and the tail call
   can then store its arguments in any order. */
#include "lowering/asm/lower/arguments.h"
#include "lowering/asm/lower/instructions.h"

enum { GRAIN = 4 };

/* For each four bytes of the inbound block: where the cell that holds them starts, or NO_CELL. */
struct cell_map {
  int64_t low, high;
  int32_t *starts;
};

enum { NO_CELL = INT32_MIN };

/* Records a cell in MAP. If COMPARES, it instead returns whether the cell overlaps a recorded cell
   only in part. */
static bool meet_cell(const struct cell_map *map, int64_t start, int64_t width, bool compares)
{
  for (int64_t at = start; at < start + width; at += GRAIN) {
    if (at < map->low || at >= map->high)
      continue;
    int32_t *noted = &map->starts[(at - map->low) / GRAIN];
    if (!compares)
      *noted = (int32_t)start;
    else if (*noted != NO_CELL && *noted != start)
      return true;
  }
  return false;
}

static bool meet_placement(struct lir_builder *builder, const struct cell_map *map,
                           const struct dvt_type *type, const dvt_placement *placement,
                           int64_t origin, bool compares)
{
  if (placement->piece_count == 1 && placement->pieces[0].reg)
    return false;
  const struct lir_object shape =
      dvt_object_shape(builder, placement->by_reference ? &dvt_scalar_types[DVT_PTR] : type);
  const struct lir_argument_parts argument_parts =
      dvt_argument_parts_of(builder, &shape, placement);
  for (uint32_t i = 0; i < argument_parts.count; i++) {
    const struct lir_argument_part *argument_part = &argument_parts.items[i];
    if (!argument_part->reg &&
        (lir_is_cell(argument_part)
             ? meet_cell(map, origin + argument_part->at, argument_part->width, compares)
             : compares))
      return true;
  }
  return false;
}

/* Records the cells of the function's own arguments if TAIL is NULL, and otherwise compares those
   of the tail call's arguments with them. */
static bool meet_arguments(struct lir_builder *builder, const struct cell_map *map,
                           const struct lir_call_abi *abi, const struct dvt_instruction *tail)
{
  const int64_t origin = abi->entry_sp + abi->origin;
  bool clashes = meet_cell(map, abi->entry_sp, abi->pushed, tail);
  if (abi->places.has_result_address)
    clashes |= meet_placement(builder, map, &dvt_scalar_types[DVT_PTR], &abi->places.result_address,
                              origin, tail);
  for (uint32_t i = 0; i < abi->placed_count && !clashes; i++) {
    const struct dvt_type *type = i < abi->signature->param_count
                                      ? abi->signature->params[i].type
                                      : dvt_call_abi_promoted(tail->args[i + 1].type);
    clashes = meet_placement(builder, map, type, &abi->places.arguments[i], origin, tail);
  }
  return clashes;
}

static bool must_clear_inbound(struct lir_builder *builder, struct cell_map *map,
                               const struct lir_call_abi *abi, const struct dvt_instruction *tail)
{
  if (abi->has_extras)
    return true;
  if (!abi->size && !abi->entry_sp)
    return false;
  if (!map->starts) {
    const struct lir_call_abi *own = builder->own;
    map->low = own->base < 0 ? own->base : 0;
    map->high = own->base + own->size;
    const size_t count = (size_t)(map->high - map->low) / GRAIN;
    map->starts = DVT_ARRAY(builder->arena, int32_t, count);
    for (size_t i = 0; i < count; i++)
      map->starts[i] = NO_CELL;
    meet_arguments(builder, map, own, NULL);
  }
  return meet_arguments(builder, map, abi, tail);
}

static void plan_tail_calls(struct lir_builder *builder)
{
  const struct dvt_function *source = builder->function->source;
  struct lir_frame *frame = &builder->function->frame;
  DVT_VECTOR(struct lir_call_abi) abis = {0};
  struct cell_map map = {0};
  for (uint32_t i = 0; i < source->blocks.count; i++) {
    const struct dvt_instruction *last = dvt_block_terminator(source->blocks.items[i]);
    struct lir_call_abi abi;
    if (last->op != DVT_OP_TAIL)
      continue;
    if (!dvt_call_abi_of_call(builder->unit, builder->arena, last, &abi) ||
        !dvt_call_abi_fit_tail(builder->unit, builder->own, &abi, last->where)) {
      builder->failed = true;
      continue;
    }
    DVT_PUSH(builder->arena, abis, abi);
    builder->makes_tail_calls = true;
    const int64_t low_end = abi.entry_sp + (abi.base < 0 ? abi.base : 0);
    frame->old_end = low_end < frame->old_end ? low_end : frame->old_end;
    frame->clears_inbound = frame->clears_inbound || must_clear_inbound(builder, &map, &abi, last);
  }
  builder->next_tail = abis.items;
}

void dvt_lower_prepare(struct lir_builder *builder)
{
  const struct lir_call_abi *own = builder->own;
  struct lir_function *function = builder->function;
  struct lir_frame *frame = &function->frame;
  const uint32_t word = builder->machine->word;
  frame->cfa = own->cfa;
  frame->inbound = own->base;
  frame->inbound_size = own->size;
  frame->old_end = own->base < 0 ? own->base : 0;
  frame->return_address = own->convention->above_frame ? own->size + word : 0;
  frame->clears_inbound = own->has_extras || (own->pushed && own->cfa > LIR_MOST_POPPED);
  plan_tail_calls(builder);

  if (frame->clears_inbound && own->pushed && !own->convention->arguments_below_sp)
    frame->kept_return_address = dvt_lir_new_slot(function, LIR_AREA_SPILLS, word, word);
  if (own->has_extras) {
    const dvt_piece *piece = own->places.arguments[own->placed_count - 1].pieces;
    frame->extras =
        piece->reg ? lir_register(builder->word, (int)piece->reg->number)
                   : lir_content(lir_from(builder, LIR_SLOT_VFP, own->origin + piece->block_offset),
                                 builder->word);
    frame->kept_top = dvt_lir_new_slot(function, LIR_AREA_SPILLS, word, word);
    builder->extras = lir_fresh(builder, builder->word);
    builder->extra_count = lir_fresh(builder, builder->word);
  }
  if (own->places.has_result_address)
    builder->result_address = lir_fresh(builder, builder->word);
}

static void expect_word(struct lir_builder *builder, struct lir_arrival *arrival,
                        struct lir_operand value, const char *name)
{
  struct lir_object *object = DVT_NEW(builder->arena, struct lir_object);
  *object = dvt_object_holding(builder, DVT_PTR, value);
  object->name = name;
  arrival->object = object;
}

static void receive_parameters(struct lir_builder *builder, struct lir_operand extras)
{
  const struct lir_call_abi *own = builder->own;
  const uint32_t fixed = own->signature->param_count;
  const uint32_t count = own->placed_count + own->places.has_result_address;
  struct lir_arrival *arrivals = DVT_ARRAY(builder->arena, struct lir_arrival, count);
  dvt_placement *placements = DVT_ARRAY(builder->arena, dvt_placement, count);
  for (uint32_t i = 0; i < count; i++) {
    placements[i] = i < own->placed_count ? own->places.arguments[i] : own->places.result_address;
    arrivals[i].overflow = (struct lir_overflow){lir_from(builder, LIR_SLOT_VFP, own->origin),
                                                 !builder->function->frame.clears_inbound};
    if (i < fixed)
      arrivals[i].object = &builder->locals[i];
    else if (i < own->placed_count)
      expect_word(builder, &arrivals[i], extras, "the extra arguments");
    else
      expect_word(builder, &arrivals[i], builder->result_address, "the result address");
  }
  struct lir_call_operands call_operands = {.convention = own->convention};
  dvt_call_operands_expect(builder, &call_operands, arrivals, placements, count);
  builder->function->entry = dvt_call_operands_build(builder, &call_operands, LIR_ENTRY);
  for (uint32_t i = 0; i < count; i++)
    dvt_call_operands_collect(builder, &call_operands, &arrivals[i]);
}

/* Under the copy-args strategy, parameters are copied to the frame and only the copies are used. */
static void pin_parameters(struct lir_builder *builder)
{
  for (uint32_t i = 0; i < builder->own->signature->param_count; i++)
    for (uint32_t j = 0; j < builder->locals[i].count; j++)
      if (builder->locals[i].held[j].kind == LIR_VALUE)
        builder->function->values.items[builder->locals[i].held[j].number].pinned = true;
}

void dvt_lower_entry(struct lir_builder *builder)
{
  const struct lir_call_abi *own = builder->own;
  const struct lir_frame *frame = &builder->function->frame;
  const uint32_t word = builder->machine->word;
  const struct lir_operand extras =
      own->has_extras ? lir_fresh(builder, builder->word) : lir_none();
  receive_parameters(builder, extras);
  if (builder->got.kind != LIR_NONE)
    dvt_build(builder, LIR_GOT, 1, &builder->got, 1);
  if (own->has_extras) {
    dvt_build_store(builder, dvt_variadic_find(builder, extras), frame->kept_top, word);
    lir_last(builder->block)->keeps_top = true;
  }
  if (frame->kept_return_address.kind != LIR_NONE) {
    dvt_build_store(builder,
                    dvt_build_load(builder, builder->word, lir_from(builder, LIR_SLOT_VFP, 0)),
                    frame->kept_return_address, word);
    lir_last(builder->block)->moves_return_address = true;
  }
  dvt_objects_clear_unset(builder);
  if (builder->variables.kind != LIR_NONE)
    dvt_variables_enter(builder);

  if (builder->unit->settings->shuffle == DVT_SHUFFLE_COPY_ARGS && builder->makes_tail_calls)
    pin_parameters(builder);
  dvt_build_jump(builder, builder->blocks[0]);
}

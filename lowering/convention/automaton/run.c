/* What each stage does to a request.

   A request travels down the nodes as a parcel, which shrinks as registers take its first bytes.
   Three lengths describe a parcel: an i8 that is extended to 32 bits and padded to 64 has

       size 1      width 4                  span 8
       |value|extension...|padding................|

   Most stages change the parcel and pass it on, in a loop. Those with more to do afterwards call
   the rest of the automaton, as a function. */
#include "lowering/convention/automaton/stage.h"
#include "support/align.h"

enum { MAX_PIECES = DVT_MAX_LIST_REGISTERS + DVT_MAX_FIELDS };

struct parcel {
  uint32_t offset; /* in the value */
  uint32_t size, width;
  uint64_t span;
  uint32_t align;
  enum dvt_hint hint;
  enum dvt_extension extension;
  bool is_whole; /* it is still all of the request */
  bool has_slot;
  int64_t slot, slot_end;
};

/* One request on its way. */
struct trip {
  const struct dvt_stage_program *program;
  const dvt_request *request;
  struct dvt_progress progress;
  bool by_reference;
  const char *refusal;
  uint32_t piece_count;
  dvt_piece *pieces;
};

static bool place(struct trip *trip, const struct dvt_stage_node *node, struct parcel parcel);

static uint64_t smaller(uint64_t one, uint64_t other)
{
  return one < other ? one : other;
}

static uint64_t larger(uint64_t one, uint64_t other)
{
  return one > other ? one : other;
}

static bool refuse(struct trip *trip, const char *why)
{
  trip->refusal = why;
  return false;
}

/* Predicates */

static bool fields_match(const dvt_predicate *when, const dvt_request_field *fields, uint32_t count)
{
  if (when->max_fields && count > when->max_fields)
    return false;
  if (!when->field_hints && !when->min_floats && !when->float_bits)
    return true;
  if (count == 0 || count > DVT_MAX_FIELDS)
    return false;
  uint32_t floats = 0;
  for (uint32_t i = 0; i < count; i++) {
    const bool is_float = fields[i].hint == DVT_HINT_FLOAT;
    floats += is_float;
    if (when->field_hints && !(when->field_hints & fields[i].hint))
      return false;
    if (when->float_bits && (!is_float || 8 * (uint64_t)fields[i].size != when->float_bits))
      return false;
  }
  return floats >= when->min_floats;
}

static bool holds(const struct trip *trip, const dvt_predicate *when, uint32_t counter,
                  const struct parcel *parcel)
{
  const uint64_t bits = 8 * parcel->span;
  if ((when->hints && !(when->hints & parcel->hint)) || when->flags & ~trip->request->flags ||
      bits < when->min_bits || (when->max_bits && bits > when->max_bits) ||
      (when->block_empty && trip->progress.block_size > 0) ||
      (when->counter && trip->progress.counters[counter] >= when->below))
    return false;
  if (parcel->hint == DVT_HINT_STRUCT)
    return fields_match(when, trip->request->fields, trip->request->field_count);
  return fields_match(when, &(dvt_request_field){0, parcel->width, parcel->hint}, 1);
}

/* The number of the alternative to take, or the number of them all if none holds. */
static uint32_t choose(struct trip *trip, const struct dvt_stage_node *node,
                       const struct parcel *parcel)
{
  const dvt_stage *stage = node->stage;
  uint64_t *chosen =
      stage->kind == DVT_STAGE_FIRST_CHOICE ? &trip->progress.counters[node->counter] : NULL;
  if (chosen && *chosen)
    return (uint32_t)*chosen - 1;
  uint32_t i = 0;
  while (i < stage->child_count &&
         !holds(trip, &stage->children[i].when, node->branches[i].counter, parcel))
    i++;
  if (chosen)
    *chosen = i + 1;
  return i;
}

/* Width */

static bool has_listed_width(const dvt_stage *stage, const struct parcel *parcel)
{
  for (uint32_t i = 0; i < stage->width_count; i++)
    if (stage->widths[i] == 8 * parcel->span)
      return true;
  return false;
}

static enum dvt_extension extension_for(const struct trip *trip, const dvt_stage *stage,
                                        const struct parcel *parcel)
{
  if (parcel->extension == DVT_EXTEND_IMAGE || stage->extension == DVT_EXTEND_NONE)
    return DVT_EXTEND_NONE;
  if (parcel->hint == DVT_HINT_FLOAT)
    return stage->kind == DVT_STAGE_WIDEN ? DVT_EXTEND_FLOAT : DVT_EXTEND_NONE;
  if (parcel->extension != DVT_EXTEND_NONE)
    return parcel->extension;
  if (stage->extension != DVT_EXTEND_BY_SIGNEDNESS)
    return stage->extension;
  const bool is_signed = parcel->is_whole && trip->request->flags & DVT_REQUEST_SIGNED;
  return is_signed ? DVT_EXTEND_SIGN : DVT_EXTEND_ZERO;
}

static void widen(const struct trip *trip, const dvt_stage *stage, struct parcel *parcel)
{
  const enum dvt_extension extension = extension_for(trip, stage, parcel);
  const uint32_t width = (uint32_t)dvt_round_up(parcel->width, stage->amount);
  if (extension != DVT_EXTEND_NONE && width > parcel->width) {
    parcel->extension = extension;
    parcel->width = width;
  }
  parcel->span = dvt_round_up(parcel->span, stage->amount);
  parcel->align = (uint32_t)larger(parcel->align, dvt_lowest_bit(stage->amount));
}

/* Pieces */

/* Places the first SIZE bytes of PARCEL. Where only padding is left, there is nothing to record. */
static bool add_piece(struct trip *trip, const struct parcel *parcel, const dvt_register *reg,
                      uint32_t size, uint32_t width)
{
  if (size == 0)
    return true;
  if (trip->piece_count == MAX_PIECES)
    return refuse(trip, "it is cut into too many pieces");
  if (!reg && parcel->slot + width > parcel->slot_end)
    return refuse(trip, "it has outgrown the slot that was reserved for it");
  trip->pieces[trip->piece_count++] =
      (dvt_piece){.offset = parcel->offset,
                  .size = size,
                  .reg = reg,
                  .block_offset = parcel->has_slot ? parcel->slot : 0,
                  .has_slot = parcel->has_slot,
                  .width = width,
                  .extension = parcel->extension,
                  .hint = parcel->hint};
  return true;
}

static void take_slot(struct trip *trip, struct parcel *parcel, uint32_t max_align)
{
  if (parcel->has_slot)
    return;
  struct dvt_progress *progress = &trip->progress;
  const uint32_t align = (uint32_t)smaller(parcel->align, max_align);
  if (trip->program->growth == DVT_GROW_UP) {
    parcel->slot = (int64_t)dvt_round_up(progress->block_size, align);
    progress->block_size = (uint64_t)parcel->slot + parcel->span;
  } else {
    progress->block_size = dvt_round_up(progress->block_size + parcel->span, align);
    parcel->slot = -(int64_t)progress->block_size;
  }
  progress->block_align = (uint32_t)larger(progress->block_align, align);
  parcel->slot_end = parcel->slot + (int64_t)parcel->span;
  parcel->has_slot = true;
}

static bool overflow(struct trip *trip, struct parcel *parcel, uint32_t max_align)
{
  take_slot(trip, parcel, max_align);
  return add_piece(trip, parcel, NULL, parcel->size, parcel->width);
}

/* Puts as much of PARCEL in REG as fits, and leaves the rest. */
static bool take_register(struct trip *trip, struct parcel *parcel, const dvt_register *reg)
{
  const uint32_t bytes = dvt_register_bytes(reg);
  const bool is_image = parcel->extension == DVT_EXTEND_IMAGE;
  if (parcel->width > bytes && !is_image && parcel->extension != DVT_EXTEND_NONE)
    return refuse(trip, "it has been widened, and so cannot be split between registers");
  const uint32_t size = (uint32_t)smaller(parcel->size, bytes);
  const uint32_t width = (uint32_t)smaller(parcel->width, bytes);
  /* A struct's last bytes fill a container no wider than their offset is aligned, so that storing
     it cannot reach past the struct's last word. */
  const bool fills = is_image && reg->register_class == DVT_CLASS_INTEGER;
  const uint32_t filled =
      (uint32_t)smaller(dvt_round_up(size, dvt_lowest_bit(parcel->offset | bytes)), bytes);
  if (!add_piece(trip, parcel, reg, size, fills ? filled : width))
    return false;
  parcel->offset += size;
  parcel->size -= size;
  parcel->width -= width;
  parcel->span -= smaller(parcel->span, bytes);
  parcel->slot += bytes;
  parcel->align = (uint32_t)smaller(parcel->align, dvt_lowest_bit(bytes));
  parcel->is_whole = false;
  return true;
}

/* Registers. These leave in PARCEL what they do not place. */

static bool regs_by_bits(struct trip *trip, const struct dvt_stage_node *node,
                         struct parcel *parcel)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *counter = &trip->progress.counters[node->counter];
  uint64_t start = 0;
  for (uint32_t i = 0; i < list->count && parcel->span > 0; start += list->items[i++]->bits) {
    if (start < *counter)
      continue;
    if (!take_register(trip, parcel, list->items[i]))
      return false;
    *counter = start + list->items[i]->bits;
  }
  return true;
}

static bool regs_by_args(struct trip *trip, const struct dvt_stage_node *node,
                         struct parcel *parcel)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *counter = &trip->progress.counters[node->counter];
  if (*counter >= list->count || parcel->span > dvt_register_bytes(list->items[*counter]))
    return true;
  return take_register(trip, parcel, list->items[(*counter)++]);
}

static bool back_fill(struct trip *trip, const struct dvt_stage_node *node, struct parcel *parcel)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *taken = &trip->progress.counters[node->counter];
  uint32_t first = 0, end = 0;
  uint64_t room = 0;
  for (; end < list->count && room < parcel->span; end++) {
    room += dvt_register_bytes(list->items[end]);
    if (*taken & node->fill[end].own) {
      first = end + 1;
      room = 0;
    }
  }
  if (room < parcel->span)
    return true;
  for (uint32_t i = first; i < end; i++) {
    *taken |= node->fill[i].overlapping;
    if (!take_register(trip, parcel, list->items[i]))
      return false;
  }
  return true;
}

/* Stages that call the rest of the automaton */

static bool count(struct trip *trip, const struct dvt_stage_node *node, const struct parcel *parcel)
{
  uint64_t *counter = &trip->progress.counters[node->counter];
  const uint64_t after =
      *counter + (node->stage->kind == DVT_STAGE_COUNT_BITS ? 8 * parcel->span : 1);
  if (!place(trip, node->next, *parcel))
    return false;
  *counter = larger(*counter, after);
  return true;
}

static bool try_whole(struct trip *trip, const struct dvt_stage_node *node,
                      const struct parcel *parcel)
{
  const struct trip before = *trip;
  if (place(trip, node->branches[0].first, *parcel))
    return true;
  *trip = before;
  return false;
}

static bool can_divide(const struct trip *trip, const struct parcel *parcel, uint32_t max_fields)
{
  return parcel->hint == DVT_HINT_STRUCT && parcel->is_whole && trip->request->field_count > 0 &&
         trip->request->field_count <= max_fields;
}

/* A parcel for some bytes of the struct WHOLE, with their share of any slot that it has. */
static struct parcel part_of(const struct parcel *whole, const dvt_request_field *part,
                             enum dvt_extension extension)
{
  return (struct parcel){.offset = part->offset,
                         .size = part->size,
                         .width = part->size,
                         .span = part->size,
                         .align =
                             (uint32_t)dvt_lowest_bit(part->offset | part->size | whole->align),
                         .hint = part->hint,
                         .extension = extension,
                         .has_slot = whole->has_slot,
                         .slot = whole->slot + part->offset,
                         .slot_end = whole->slot + part->offset + part->size};
}

static bool flatten(struct trip *trip, const struct dvt_stage_node *node,
                    const struct parcel *whole)
{
  for (uint32_t i = 0; i < trip->request->field_count; i++)
    if (!place(trip, node->next, part_of(whole, &trip->request->fields[i], DVT_EXTEND_NONE)))
      return false;
  return true;
}

static bool classify(struct trip *trip, const struct dvt_stage_node *node,
                     const struct parcel *whole)
{
  const dvt_request *request = trip->request;
  const uint32_t bytes = node->stage->amount;
  for (uint32_t offset = 0; offset < request->size; offset += bytes) {
    unsigned hints = 0;
    for (const dvt_request_field *field = request->fields;
         field < request->fields + request->field_count; field++)
      if (field->offset < offset + bytes && offset < field->offset + field->size)
        hints |= field->hint;
    const dvt_request_field chunk = {offset, (uint32_t)smaller(bytes, request->size - offset),
                                     hints == DVT_HINT_FLOAT ? DVT_HINT_FLOAT : DVT_HINT_INTEGER};
    if (hints && !place(trip, node->next, part_of(whole, &chunk, DVT_EXTEND_IMAGE)))
      return false;
  }
  return true;
}

/* Makes PARCEL hold SIZE bytes with no extension and no padding. */
static void make_plain(struct parcel *parcel, uint32_t size)
{
  parcel->span = parcel->width = parcel->size = size;
  if (parcel->extension != DVT_EXTEND_IMAGE)
    parcel->extension = DVT_EXTEND_NONE;
}

static bool take_address(struct trip *trip, struct parcel *parcel, uint32_t bytes)
{
  if (parcel->hint == DVT_HINT_ADDRESS || parcel->hint == DVT_HINT_RESULT_ADDRESS)
    return true;
  if (!parcel->is_whole)
    return refuse(trip, "only a whole value can be passed by reference");
  trip->by_reference = true;
  parcel->is_whole = false;
  parcel->hint = DVT_HINT_ADDRESS;
  parcel->extension = DVT_EXTEND_NONE;
  parcel->align = (uint32_t)dvt_lowest_bit(bytes);
  make_plain(parcel, bytes);
  return true;
}

static bool place(struct trip *trip, const struct dvt_stage_node *node, struct parcel parcel)
{
  for (const struct dvt_stage_node *next; node; node = next) {
    const dvt_stage *stage = node->stage;
    uint64_t *counter = &trip->progress.counters[node->counter];
    bool going = true;
    next = node->next;
    switch (stage->kind) {
    case DVT_STAGE_SEQUENCE:
    case DVT_STAGE_LEAST_BLOCK:
      break;
    case DVT_STAGE_CHOICE:
    case DVT_STAGE_FIRST_CHOICE: {
      const uint32_t chosen = choose(trip, node, &parcel);
      if (chosen == stage->child_count)
        return refuse(trip, "no alternative of a choice holds for it");
      next = node->branches[chosen].first;
      break;
    }
    case DVT_STAGE_ALL_OR_NOTHING:
      if (try_whole(trip, node, &parcel))
        return true;
      break;
    case DVT_STAGE_OVERFLOW:
      return overflow(trip, &parcel, stage->amount);
    case DVT_STAGE_RESERVE:
      take_slot(trip, &parcel, stage->amount);
      break;
    case DVT_STAGE_WIDTHS:
      going = has_listed_width(stage, &parcel) || refuse(trip, "a widths stage rejects it");
      break;
    case DVT_STAGE_WIDEN:
    case DVT_STAGE_EXTEND:
      widen(trip, stage, &parcel);
      break;
    case DVT_STAGE_ALIGN_TO:
      parcel.align = stage->amount ? stage->amount
                                   : (uint32_t)dvt_lowest_bit(parcel.span | DVT_MAX_STAGE_BYTES);
      break;
    case DVT_STAGE_COUNT_BITS:
    case DVT_STAGE_COUNT_ARGS:
      return count(trip, node, &parcel);
    case DVT_STAGE_ALIGN_COUNTER:
      *counter = dvt_round_up(*counter, 8 * (uint64_t)parcel.align);
      break;
    case DVT_STAGE_CLOSE:
      *counter = trip->program->limits[node->counter];
      break;
    case DVT_STAGE_REGS_BY_BITS:
      going = regs_by_bits(trip, node, &parcel);
      break;
    case DVT_STAGE_REGS_BY_ARGS:
      going = regs_by_args(trip, node, &parcel);
      break;
    case DVT_STAGE_BACK_FILL:
      going = back_fill(trip, node, &parcel);
      break;
    case DVT_STAGE_FLATTEN:
      if (can_divide(trip, &parcel, stage->amount))
        return flatten(trip, node, &parcel);
      break;
    case DVT_STAGE_CLASSIFY:
      if (can_divide(trip, &parcel, DVT_MAX_FIELDS) &&
          parcel.size <= DVT_MAX_FIELDS * stage->amount)
        return classify(trip, node, &parcel);
      break;
    case DVT_STAGE_BY_REFERENCE:
      if (trip->program->for_results) {
        make_plain(&parcel, parcel.size);
        return overflow(trip, &parcel, trip->program->max_align);
      }
      going = take_address(trip, &parcel, stage->amount);
      break;
    }
    if (!going || parcel.span == 0)
      return going;
  }
  return refuse(trip, "no stage places it");
}

void dvt_run_start(struct dvt_run *run, const struct dvt_stage_program *program,
                   struct dvt_arena *arena)
{
  *run = (struct dvt_run){.program = program, .arena = arena, .progress.block_align = 1};
}

bool dvt_run_allocate(struct dvt_run *run, const dvt_request *request, dvt_placement *placement)
{
  dvt_piece pieces[MAX_PIECES];
  struct trip trip = {
      .program = run->program, .request = request, .progress = run->progress, .pieces = pieces};
  const struct parcel parcel = {.size = request->size,
                                .width = request->size,
                                .span = request->size,
                                .align = request->align,
                                .hint = request->hint,
                                .extension = request->hint == DVT_HINT_STRUCT ? DVT_EXTEND_IMAGE
                                                                              : DVT_EXTEND_NONE,
                                .is_whole = true};
  if (!place(&trip, run->program->first, parcel)) {
    run->refusal = trip.refusal;
    return false;
  }
  *placement = (dvt_placement){dvt_arena_copy(run->arena, pieces, trip.piece_count, sizeof *pieces),
                               trip.piece_count, trip.by_reference};
  for (uint32_t i = 0; i < run->program->counter_count; i++)
    trip.progress.counters[i] = smaller(trip.progress.counters[i], run->program->limits[i]);
  run->progress = trip.progress;
  return true;
}

dvt_frozen dvt_run_freeze(const struct dvt_run *run)
{
  return (dvt_frozen){.block_size = larger(run->progress.block_size, run->program->least_block),
                      .block_align = run->progress.block_align,
                      .growth = run->program->growth};
}

dvt_automaton_state dvt_run_state(const struct dvt_run *run)
{
  const uint64_t size = run->progress.block_size;
  dvt_automaton_state state = {.block_phase = size ? 1 + size % run->program->max_align : 0};
  for (uint32_t i = 0; i < run->program->counter_count; i++)
    state.counters[i] = run->progress.counters[i];
  return state;
}

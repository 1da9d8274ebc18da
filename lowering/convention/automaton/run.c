/* Running an automaton: what each of Ramsey and Lindig's stages does to a request for a place.

   What is still to be placed of the value is its part, which shrinks as registers take bytes.
   Three lengths describe a part: an i8 that is extended to 32 bits and padded to 64 has

       size 1      width 4                  span 8
       |value|extension...|padding................|

   Most stages change the part and pass it on, in a loop. Those with more to do afterwards call
   the rest of the automaton, as a function. */
#include "lowering/convention/automaton/stage.h"
#include "support/align.h"

enum { MAX_PIECES = DVT_MAX_LIST_REGISTERS + DVT_MAX_FIELDS };

struct part {
  uint32_t offset; /* in the value */
  uint32_t size, width;
  uint64_t span;
  uint32_t align;
  enum dvt_hint hint;
  enum dvt_extension extension;
  bool is_whole; /* no register has taken any of the value yet */
  bool has_slot;
  int64_t slot, slot_end;
};

/* The state of placing one request. */
struct allocation {
  const struct dvt_stage_program *program;
  const dvt_request *request;
  struct dvt_progress progress;
  bool by_reference;
  const char *refusal;
  uint32_t piece_count;
  dvt_piece *pieces;
};

static bool place(struct allocation *allocation, const struct dvt_stage_node *node,
                  struct part part);

static uint64_t smaller(uint64_t one, uint64_t other)
{
  return one < other ? one : other;
}

static uint64_t larger(uint64_t one, uint64_t other)
{
  return one > other ? one : other;
}

static bool refuse(struct allocation *allocation, const char *why)
{
  allocation->refusal = why;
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

static bool holds(const struct allocation *allocation, const dvt_predicate *when, uint32_t counter,
                  const struct part *part)
{
  const uint64_t bits = 8 * part->span;
  if ((when->hints && !(when->hints & part->hint)) || when->flags & ~allocation->request->flags ||
      bits < when->min_bits || (when->max_bits && bits > when->max_bits) ||
      (when->block_empty && allocation->progress.block_size > 0) ||
      (when->counter && allocation->progress.counters[counter] >= when->below))
    return false;
  if (part->hint == DVT_HINT_STRUCT)
    return fields_match(when, allocation->request->fields, allocation->request->field_count);
  return fields_match(when, &(dvt_request_field){0, part->width, part->hint}, 1);
}

/* The index of NODE's first child whose predicate holds; the count of children if none does. */
static uint32_t choose(struct allocation *allocation, const struct dvt_stage_node *node,
                       const struct part *part)
{
  const dvt_stage *stage = node->stage;
  uint64_t *chosen =
      stage->kind == DVT_STAGE_FIRST_CHOICE ? &allocation->progress.counters[node->counter] : NULL;
  if (chosen && *chosen)
    return (uint32_t)*chosen - 1;
  uint32_t i = 0;
  while (i < stage->child_count &&
         !holds(allocation, &stage->children[i].when, node->branches[i].counter, part))
    i++;
  if (chosen)
    *chosen = i + 1;
  return i;
}

/* Width */

static bool has_listed_width(const dvt_stage *stage, const struct part *part)
{
  for (uint32_t i = 0; i < stage->width_count; i++)
    if (stage->widths[i] == 8 * part->span)
      return true;
  return false;
}

static enum dvt_extension extension_for(const struct allocation *allocation, const dvt_stage *stage,
                                        const struct part *part)
{
  if (part->extension == DVT_EXTEND_IMAGE || stage->extension == DVT_EXTEND_NONE)
    return DVT_EXTEND_NONE;
  if (part->hint == DVT_HINT_FLOAT)
    return stage->kind == DVT_STAGE_WIDEN ? DVT_EXTEND_FLOAT : DVT_EXTEND_NONE;
  if (part->extension != DVT_EXTEND_NONE)
    return part->extension;
  if (stage->extension != DVT_EXTEND_BY_SIGNEDNESS)
    return stage->extension;
  const bool is_signed = part->is_whole && allocation->request->flags & DVT_REQUEST_SIGNED;
  return is_signed ? DVT_EXTEND_SIGN : DVT_EXTEND_ZERO;
}

static void widen(const struct allocation *allocation, const dvt_stage *stage, struct part *part)
{
  const enum dvt_extension extension = extension_for(allocation, stage, part);
  const uint32_t width = (uint32_t)dvt_round_up(part->width, stage->amount);
  if (extension != DVT_EXTEND_NONE && width > part->width) {
    part->extension = extension;
    part->width = width;
  }
  part->span = dvt_round_up(part->span, stage->amount);
  part->align = (uint32_t)larger(part->align, dvt_lowest_bit(stage->amount));
}

/* Pieces */

/* Places the first SIZE bytes of PART. Where only padding is left, there is nothing to record. */
static bool add_piece(struct allocation *allocation, const struct part *part,
                      const dvt_register *reg, uint32_t size, uint32_t width)
{
  if (size == 0)
    return true;
  if (allocation->piece_count == MAX_PIECES)
    return refuse(allocation, "it is cut into too many pieces");
  if (!reg && part->slot + width > part->slot_end)
    return refuse(allocation, "it has outgrown the slot that was reserved for it");
  allocation->pieces[allocation->piece_count++] =
      (dvt_piece){.offset = part->offset,
                  .size = size,
                  .reg = reg,
                  .block_offset = part->has_slot ? part->slot : 0,
                  .has_slot = part->has_slot,
                  .width = width,
                  .extension = part->extension,
                  .hint = part->hint};
  return true;
}

static void take_slot(struct allocation *allocation, struct part *part, uint32_t max_align)
{
  if (part->has_slot)
    return;
  struct dvt_progress *progress = &allocation->progress;
  const uint32_t align = (uint32_t)smaller(part->align, max_align);
  if (allocation->program->growth == DVT_GROW_UP) {
    part->slot = (int64_t)dvt_round_up(progress->block_size, align);
    progress->block_size = (uint64_t)part->slot + part->span;
  } else {
    progress->block_size = dvt_round_up(progress->block_size + part->span, align);
    part->slot = -(int64_t)progress->block_size;
  }
  progress->block_align = (uint32_t)larger(progress->block_align, align);
  part->slot_end = part->slot + (int64_t)part->span;
  part->has_slot = true;
}

static bool overflow(struct allocation *allocation, struct part *part, uint32_t max_align)
{
  take_slot(allocation, part, max_align);
  return add_piece(allocation, part, NULL, part->size, part->width);
}

/* Puts as much of PART in REG as fits, and leaves the rest. */
static bool take_register(struct allocation *allocation, struct part *part, const dvt_register *reg)
{
  const uint32_t bytes = dvt_register_bytes(reg);
  const bool is_image = part->extension == DVT_EXTEND_IMAGE;
  if (part->width > bytes && !is_image && part->extension != DVT_EXTEND_NONE)
    return refuse(allocation, "it has been widened, and so cannot be split between registers");
  const uint32_t size = (uint32_t)smaller(part->size, bytes);
  const uint32_t width = (uint32_t)smaller(part->width, bytes);
  /* A struct's last bytes fill a container no wider than their offset is aligned, so that storing
     it cannot reach past the struct's last word. */
  const bool fills = is_image && reg->register_class == DVT_CLASS_INTEGER;
  const uint32_t filled =
      (uint32_t)smaller(dvt_round_up(size, dvt_lowest_bit(part->offset | bytes)), bytes);
  if (!add_piece(allocation, part, reg, size, fills ? filled : width))
    return false;
  part->offset += size;
  part->size -= size;
  part->width -= width;
  part->span -= smaller(part->span, bytes);
  part->slot += bytes;
  part->align = (uint32_t)smaller(part->align, dvt_lowest_bit(bytes));
  part->is_whole = false;
  return true;
}

/* Registers. These leave in PART what they do not place. */

static bool regs_by_bits(struct allocation *allocation, const struct dvt_stage_node *node,
                         struct part *part)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *counter = &allocation->progress.counters[node->counter];
  uint64_t start = 0;
  for (uint32_t i = 0; i < list->count && part->span > 0; start += list->items[i++]->bits) {
    if (start < *counter)
      continue;
    if (!take_register(allocation, part, list->items[i]))
      return false;
    *counter = start + list->items[i]->bits;
  }
  return true;
}

static bool regs_by_args(struct allocation *allocation, const struct dvt_stage_node *node,
                         struct part *part)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *counter = &allocation->progress.counters[node->counter];
  if (*counter >= list->count || part->span > dvt_register_bytes(list->items[*counter]))
    return true;
  return take_register(allocation, part, list->items[(*counter)++]);
}

static bool back_fill(struct allocation *allocation, const struct dvt_stage_node *node,
                      struct part *part)
{
  const struct dvt_register_list *list = &node->stage->registers;
  uint64_t *taken = &allocation->progress.counters[node->counter];
  uint32_t first = 0, end = 0;
  uint64_t room = 0;
  for (; end < list->count && room < part->span; end++) {
    room += dvt_register_bytes(list->items[end]);
    if (*taken & node->fill[end].own) {
      first = end + 1;
      room = 0;
    }
  }
  if (room < part->span)
    return true;
  for (uint32_t i = first; i < end; i++) {
    *taken |= node->fill[i].overlapping;
    if (!take_register(allocation, part, list->items[i]))
      return false;
  }
  return true;
}

/* Stages that call the rest of the automaton */

static bool count(struct allocation *allocation, const struct dvt_stage_node *node,
                  const struct part *part)
{
  uint64_t *counter = &allocation->progress.counters[node->counter];
  const uint64_t after =
      *counter + (node->stage->kind == DVT_STAGE_COUNT_BITS ? 8 * part->span : 1);
  if (!place(allocation, node->next, *part))
    return false;
  *counter = larger(*counter, after);
  return true;
}

static bool try_whole(struct allocation *allocation, const struct dvt_stage_node *node,
                      const struct part *part)
{
  const struct allocation before = *allocation;
  if (place(allocation, node->branches[0].first, *part))
    return true;
  *allocation = before;
  return false;
}

static bool can_divide(const struct allocation *allocation, const struct part *part,
                       uint32_t max_fields)
{
  return part->hint == DVT_HINT_STRUCT && part->is_whole && allocation->request->field_count > 0 &&
         allocation->request->field_count <= max_fields;
}

/* A part for some bytes of the struct WHOLE. If WHOLE has a stack slot, the part lies in it. */
static struct part part_of(const struct part *whole, const dvt_request_field *part,
                           enum dvt_extension extension)
{
  return (struct part){.offset = part->offset,
                       .size = part->size,
                       .width = part->size,
                       .span = part->size,
                       .align = (uint32_t)dvt_lowest_bit(part->offset | part->size | whole->align),
                       .hint = part->hint,
                       .extension = extension,
                       .has_slot = whole->has_slot,
                       .slot = whole->slot + part->offset,
                       .slot_end = whole->slot + part->offset + part->size};
}

static bool flatten(struct allocation *allocation, const struct dvt_stage_node *node,
                    const struct part *whole)
{
  for (uint32_t i = 0; i < allocation->request->field_count; i++)
    if (!place(allocation, node->next,
               part_of(whole, &allocation->request->fields[i], DVT_EXTEND_NONE)))
      return false;
  return true;
}

static bool classify(struct allocation *allocation, const struct dvt_stage_node *node,
                     const struct part *whole)
{
  const dvt_request *request = allocation->request;
  const uint32_t bytes = node->stage->amount;
  for (uint32_t offset = 0; offset < request->size; offset += bytes) {
    unsigned hints = 0;
    for (const dvt_request_field *field = request->fields;
         field < request->fields + request->field_count; field++)
      if (field->offset < offset + bytes && offset < field->offset + field->size)
        hints |= field->hint;
    const dvt_request_field chunk = {offset, (uint32_t)smaller(bytes, request->size - offset),
                                     hints == DVT_HINT_FLOAT ? DVT_HINT_FLOAT : DVT_HINT_INTEGER};
    if (hints && !place(allocation, node->next, part_of(whole, &chunk, DVT_EXTEND_IMAGE)))
      return false;
  }
  return true;
}

/* Makes PART hold SIZE bytes with no extension and no padding. */
static void make_plain(struct part *part, uint32_t size)
{
  part->span = part->width = part->size = size;
  if (part->extension != DVT_EXTEND_IMAGE)
    part->extension = DVT_EXTEND_NONE;
}

static bool take_address(struct allocation *allocation, struct part *part, uint32_t bytes)
{
  if (part->hint == DVT_HINT_ADDRESS || part->hint == DVT_HINT_RESULT_ADDRESS)
    return true;
  if (!part->is_whole)
    return refuse(allocation, "only a whole value can be passed by reference");
  allocation->by_reference = true;
  part->is_whole = false;
  part->hint = DVT_HINT_ADDRESS;
  part->extension = DVT_EXTEND_NONE;
  part->align = (uint32_t)dvt_lowest_bit(bytes);
  make_plain(part, bytes);
  return true;
}

static bool place(struct allocation *allocation, const struct dvt_stage_node *node,
                  struct part part)
{
  for (const struct dvt_stage_node *next; node; node = next) {
    const dvt_stage *stage = node->stage;
    uint64_t *counter = &allocation->progress.counters[node->counter];
    bool going = true;
    next = node->next;
    switch (stage->kind) {
    case DVT_STAGE_SEQUENCE:
    case DVT_STAGE_LEAST_BLOCK:
      break;
    case DVT_STAGE_CHOICE:
    case DVT_STAGE_FIRST_CHOICE: {
      const uint32_t chosen = choose(allocation, node, &part);
      if (chosen == stage->child_count)
        return refuse(allocation, "no alternative of a choice holds for it");
      next = node->branches[chosen].first;
      break;
    }
    case DVT_STAGE_ALL_OR_NOTHING:
      if (try_whole(allocation, node, &part))
        return true;
      break;
    case DVT_STAGE_OVERFLOW:
      return overflow(allocation, &part, stage->amount);
    case DVT_STAGE_RESERVE:
      take_slot(allocation, &part, stage->amount);
      break;
    case DVT_STAGE_WIDTHS:
      going = has_listed_width(stage, &part) || refuse(allocation, "a widths stage rejects it");
      break;
    case DVT_STAGE_WIDEN:
    case DVT_STAGE_EXTEND:
      widen(allocation, stage, &part);
      break;
    case DVT_STAGE_ALIGN_TO:
      part.align =
          stage->amount ? stage->amount : (uint32_t)dvt_lowest_bit(part.span | DVT_MAX_STAGE_BYTES);
      break;
    case DVT_STAGE_COUNT_BITS:
    case DVT_STAGE_COUNT_ARGS:
      return count(allocation, node, &part);
    case DVT_STAGE_ALIGN_COUNTER:
      *counter = dvt_round_up(*counter, 8 * (uint64_t)part.align);
      break;
    case DVT_STAGE_CLOSE:
      *counter = allocation->program->limits[node->counter];
      break;
    case DVT_STAGE_REGS_BY_BITS:
      going = regs_by_bits(allocation, node, &part);
      break;
    case DVT_STAGE_REGS_BY_ARGS:
      going = regs_by_args(allocation, node, &part);
      break;
    case DVT_STAGE_BACK_FILL:
      going = back_fill(allocation, node, &part);
      break;
    case DVT_STAGE_FLATTEN:
      if (can_divide(allocation, &part, stage->amount))
        return flatten(allocation, node, &part);
      break;
    case DVT_STAGE_CLASSIFY:
      if (can_divide(allocation, &part, DVT_MAX_FIELDS) &&
          part.size <= DVT_MAX_FIELDS * stage->amount)
        return classify(allocation, node, &part);
      break;
    case DVT_STAGE_BY_REFERENCE:
      if (allocation->program->for_results) {
        make_plain(&part, part.size);
        return overflow(allocation, &part, allocation->program->max_align);
      }
      going = take_address(allocation, &part, stage->amount);
      break;
    }
    if (!going || part.span == 0)
      return going;
  }
  return refuse(allocation, "no stage places it");
}

void dvt_run_start(struct dvt_run *run, const struct dvt_stage_program *program,
                   struct dvt_arena *arena)
{
  *run = (struct dvt_run){.program = program, .arena = arena, .progress.block_align = 1};
}

bool dvt_run_allocate(struct dvt_run *run, const dvt_request *request, dvt_placement *placement)
{
  dvt_piece pieces[MAX_PIECES];
  struct allocation allocation = {
      .program = run->program, .request = request, .progress = run->progress, .pieces = pieces};
  const struct part part = {.size = request->size,
                            .width = request->size,
                            .span = request->size,
                            .align = request->align,
                            .hint = request->hint,
                            .extension = request->hint == DVT_HINT_STRUCT ? DVT_EXTEND_IMAGE
                                                                          : DVT_EXTEND_NONE,
                            .is_whole = true};
  if (!place(&allocation, run->program->first, part)) {
    run->refusal = allocation.refusal;
    return false;
  }
  *placement =
      (dvt_placement){dvt_arena_copy(run->arena, pieces, allocation.piece_count, sizeof *pieces),
                      allocation.piece_count, allocation.by_reference};
  for (uint32_t i = 0; i < run->program->counter_count; i++)
    allocation.progress.counters[i] =
        smaller(allocation.progress.counters[i], run->program->limits[i]);
  run->progress = allocation.progress;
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

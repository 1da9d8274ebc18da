/* Recording a listing, and branch relaxation over it.

   Relaxation does not iterate to a fixed point. It bounds each distance as if every branch were
   long, bounds them again with only the branches that may then be far, and lengthens those that may
   still be. */
#include "lowering/asm/emit/listing.h"

#include <stdlib.h>

void dvt_listing_begin(struct lir_emitter *emitter)
{
  struct dvt_arena *arena = emitter->unit->arena;
  emitter->listing = DVT_NEW(arena, struct lir_listing);
  emitter->listing->arena = arena;
}

/* Any text before START that no line covers becomes a line first. */
static struct lir_line *record(struct lir_emitter *emitter, enum lir_line_kind kind, size_t start)
{
  struct lir_listing *listing = emitter->listing;
  while (listing->recorded < start) {
    const size_t gap = start - listing->recorded;
    const uint32_t length = gap < UINT32_MAX ? (uint32_t)gap : UINT32_MAX;
    DVT_PUSH(
        listing->arena, listing->lines,
        (struct lir_line){.start = listing->recorded, .length = length, .kind = LIR_LINE_OTHER});
    listing->recorded += length;
  }
  listing->recorded = emitter->out->length;
  DVT_PUSH(listing->arena, listing->lines,
           (struct lir_line){.start = start,
                             .length = (uint32_t)(listing->recorded - start),
                             .kind = kind,
                             .link_is_saved = (emitter->row.saved &
                                               lir_bit(emitter->machine->link_register)) != 0});
  return &listing->lines.items[listing->lines.count - 1];
}

void dvt_listing_record(struct lir_emitter *emitter, enum lir_line_kind kind, size_t start)
{
  if (emitter->listing)
    record(emitter, kind, start);
}

/* Labels and symbols are numbered apart. */
static uint32_t label_index(const struct lir_operand *label)
{
  return label->number * 2 + (label->kind == LIR_SYMBOL);
}

void dvt_listing_label(struct lir_emitter *emitter, const struct lir_operand *label, size_t start)
{
  if (emitter->listing)
    record(emitter, LIR_LINE_LABEL, start)->label = label_index(label);
}

void dvt_listing_extend(struct lir_emitter *emitter, size_t old_length)
{
  struct lir_listing *listing = emitter->listing;
  if (!listing || listing->recorded != old_length)
    return;
  listing->recorded = emitter->out->length;
  listing->lines.items[listing->lines.count - 1].length += listing->recorded - old_length;
}

struct lir_line *dvt_listing_add(struct lir_emitter *emitter, const char *format, ...)
{
  const size_t start = emitter->out->length;
  emitter->reads = emitter->writes = 0;
  va_list arguments;
  va_start(arguments, format);
  dvt_emit_line_from(emitter, format, &arguments);
  va_end(arguments);
  struct lir_line *line = record(emitter, LIR_LINE_INSTRUCTION, start);
  line->reads = emitter->reads;
  line->writes = emitter->writes;
  return line;
}

/* A label's spelling has its block's name, which is gone once the function has been written. */
static const char *spell(struct lir_emitter *emitter, const struct lir_operand *target)
{
  struct dvt_text *out = emitter->out, text = {.arena = emitter->listing->arena};
  emitter->out = &text;
  dvt_emit(emitter, "%y", target);
  emitter->out = out;
  return text.bytes;
}

struct lir_line *dvt_listing_branch(struct lir_emitter *emitter, struct lir_branch branch)
{
  branch.spelling = spell(emitter, &branch.target);
  struct lir_line *line = record(emitter, LIR_LINE_INSTRUCTION, emitter->out->length);
  line->branch = dvt_arena_copy(emitter->listing->arena, &branch, 1, sizeof branch);
  line->transfers = true;
  for (size_t i = 0; i < DVT_LENGTH(branch.operands); i++)
    if (branch.operands[i].kind == LIR_REGISTER)
      line->reads |= lir_bit((int)branch.operands[i].number);
  line->writes = branch.links ? lir_bit(emitter->machine->link_register) : 0;
  return line;
}

static void write_branch(struct lir_emitter *emitter, const char *name,
                         const struct lir_branch *branch, const char *target)
{
  dvt_emit(emitter, "\t%s\t", name);
  for (size_t i = 0; i < DVT_LENGTH(branch->operands); i++)
    if (branch->operands[i].kind != LIR_NONE)
      dvt_emit(emitter, "%o, ", &branch->operands[i]);
  dvt_emit(emitter, "%s\n", target);
}

void dvt_listing_skip(struct lir_emitter *emitter, const struct lir_branch *branch,
                      const struct lir_operand *past)
{
  write_branch(emitter, branch->opposite, branch, spell(emitter, past));
}

struct lir_listing *dvt_listing_close(struct lir_emitter *emitter)
{
  struct lir_listing *listing = emitter->listing;
  const struct lir_unit *unit = emitter->unit;
  record(emitter, LIR_LINE_OTHER, emitter->out->length);
  const size_t most = unit->labels > unit->symbols.count ? unit->labels : unit->symbols.count;
  listing->label_lines = DVT_ARRAY(listing->arena, uint32_t, 2 * most);
  for (uint32_t i = 0; i < listing->lines.count; i++)
    if (listing->lines.items[i].kind == LIR_LINE_LABEL)
      listing->label_lines[listing->lines.items[i].label] = i + 1;
  return listing;
}

const struct lir_line *dvt_listing_target(const struct lir_listing *listing,
                                          const struct lir_branch *branch)
{
  const uint32_t line = listing->label_lines[label_index(&branch->target)];
  return line ? &listing->lines.items[line - 1] : NULL;
}

static const struct lir_branch *branch_of(const struct lir_line *line)
{
  return line->kind == LIR_LINE_INSTRUCTION ? line->branch : NULL;
}

/* POSITIONS bound the distances between lines. With none, any branch may be far. */
static bool may_be_far(const struct lir_listing *listing, const struct lir_reach *reach,
                       const int64_t *positions, uint32_t index)
{
  const struct lir_branch *branch = branch_of(&listing->lines.items[index]);
  if (!branch)
    return false;
  const struct lir_line *target = positions ? dvt_listing_target(listing, branch) : NULL;
  return !target || llabs(positions[target - listing->lines.items] - positions[index]) >=
                        reach->instructions - reach->longest;
}

/* Where each line would be, in instructions, if every branch were long that may be far by the
   LOOSER bounds. */
static const int64_t *bound_positions(const struct lir_listing *listing,
                                      const struct lir_reach *reach, int most_padding,
                                      const int64_t *looser)
{
  int64_t *positions = DVT_ARRAY(listing->arena, int64_t, (size_t)listing->lines.count + 1);
  for (uint32_t i = 0; i < listing->lines.count; i++) {
    const enum lir_line_kind kind = listing->lines.items[i].kind;
    int64_t length = kind == LIR_LINE_OTHER ? most_padding : kind == LIR_LINE_INSTRUCTION;
    if (may_be_far(listing, reach, looser, i))
      length = reach->longest;
    positions[i + 1] = positions[i] + length;
  }
  return positions;
}

void dvt_listing_finish(struct lir_emitter *emitter, const struct lir_reach *reach)
{
  const struct lir_listing listing = *emitter->listing;
  const struct dvt_machine *machine = emitter->machine;
  const int most_padding = (1 << machine->function_align | 1 << machine->loop_align) / 4;
  const int64_t *positions = bound_positions(&listing, reach, most_padding, NULL);
  if (positions[listing.lines.count] >= reach->instructions - reach->longest)
    positions = bound_positions(&listing, reach, most_padding, positions);

  /* What relax writes is recorded in a second listing, which nothing reads. */
  *emitter->listing = (struct lir_listing){.arena = listing.arena};
  struct dvt_text *out = emitter->out;
  const char *text = out->bytes;
  *out = (struct dvt_text){.arena = out->arena};
  for (uint32_t i = 0; i < listing.lines.count; i++) {
    const struct lir_line *line = &listing.lines.items[i];
    const struct lir_branch *branch = branch_of(line);
    if (!branch) {
      if (line->kind != LIR_LINE_DELETED)
        dvt_text_add_bytes(out, text + line->start, line->length);
      continue;
    }
    const char *target = branch->skips_one
                             ? dvt_arena_printf(listing.arena, "%s+4", branch->spelling)
                             : branch->spelling;
    if (may_be_far(&listing, reach, positions, i))
      reach->relax(emitter, branch, target, line->link_is_saved);
    else
      write_branch(emitter, branch->name, branch, target);
  }
  emitter->listing = NULL;
}

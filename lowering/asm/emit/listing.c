#include "lowering/asm/emit/listing.h"

#include <stdlib.h>
#include <string.h>

static bool starts_with(const char *text, const char *start)
{
  return strncmp(text, start, strlen(start)) == 0;
}

static enum lir_line_kind kind_of(const char *text)
{
  if (text[0] != '\t')
    return text[0] ? LIR_LINE_LABEL : LIR_LINE_OTHER;
  if (text[1] != '.')
    return LIR_LINE_INSTRUCTION;
  if (starts_with(text, "\t.cfi_"))
    return LIR_LINE_UNWIND;
  return starts_with(text, "\t.loc\t") || starts_with(text, "\t.file\t") ? LIR_LINE_LOCATION
                                                                         : LIR_LINE_OTHER;
}

struct lir_listing dvt_listing_take(struct lir_emitter *emitter)
{
  struct dvt_text *out = emitter->out;
  struct lir_listing listing = {.emitter = emitter, .arena = dvt_arena_new(emitter->unit->ctx)};
  char *text = dvt_arena_copy(listing.arena, out->bytes, out->length + 1, 1);
  for (size_t i = 0; i < out->length; i++)
    listing.count += text[i] == '\n';
  listing.lines = DVT_ARRAY(listing.arena, struct lir_line, listing.count);
  for (struct lir_line *line = listing.lines; line < listing.lines + listing.count; line++) {
    char *end = strchr(text, '\n');
    *end = '\0';
    *line = (struct lir_line){text, kind_of(text)};
    if (line->kind == LIR_LINE_LABEL)
      dvt_names_enter(listing.arena, &listing.labels, text, strcspn(text, ":"))->object = line;
    text = end + 1;
  }
  out->length = 0;
  return listing;
}

const char *dvt_listing_last_operand(const char *text, size_t *length)
{
  const char *start = strchr(text + 1, '\t') + 1, *end = start;
  for (; *end && *end != '\t'; end++)
    if (*end == ' ')
      start = end + 1;
  *length = (size_t)(end - start);
  return start;
}

const struct lir_line *dvt_listing_target(const struct lir_listing *listing, const char *branch)
{
  size_t length;
  const char *label = dvt_listing_last_operand(branch, &length);
  return dvt_names_find(&listing->labels, label, strcspn(label, "+\t"));
}

static bool is_branch(const struct lir_line *line, const struct lir_reach *reach)
{
  return line->kind == LIR_LINE_INSTRUCTION && reach->is_branch(line->text);
}

/* PLACES bound the distances between lines. With none, any branch may be far. */
static bool may_be_far(const struct lir_listing *listing, const struct lir_reach *reach,
                       const int64_t *places, const struct lir_line *line)
{
  if (!is_branch(line, reach))
    return false;
  if (!places)
    return true;
  const struct lir_line *target = dvt_listing_target(listing, line->text);
  return target && llabs(places[target - listing->lines] - places[line - listing->lines]) >=
                       reach->instructions - reach->longest;
}

/* Where each line would be if every branch were long that, by the LOOSER bounds, may be far. */
static const int64_t *bound_places(const struct lir_listing *listing, const struct lir_reach *reach,
                                   const int64_t *looser)
{
  const struct dvt_machine *machine = listing->emitter->machine;
  const int most_padding = (1 << machine->function_align | 1 << machine->loop_align) / 4;
  int64_t *places = DVT_ARRAY(listing->arena, int64_t, (size_t)listing->count + 1);
  for (uint32_t i = 0; i < listing->count; i++) {
    const struct lir_line *line = &listing->lines[i];
    int64_t length = line->kind == LIR_LINE_INSTRUCTION;
    if (may_be_far(listing, reach, looser, line))
      length = reach->longest;
    else if (line->kind == LIR_LINE_OTHER && starts_with(line->text, "\t.p2align"))
      length = most_padding;
    places[i + 1] = places[i] + length;
  }
  return places;
}

/* What the unwind table says of the link register. States are not remembered within others. */
struct link_state {
  bool is_saved, remembered;
};

static void follow_link(struct link_state *state, const char *directive, long column)
{
  if (starts_with(directive, "\t.cfi_remember_state"))
    state->remembered = state->is_saved;
  else if (starts_with(directive, "\t.cfi_restore_state"))
    state->is_saved = state->remembered;
  else if (starts_with(directive, "\t.cfi_startproc"))
    state->is_saved = false;
  else if ((starts_with(directive, "\t.cfi_offset ") ||
            starts_with(directive, "\t.cfi_restore ")) &&
           strtol(strchr(directive, ' '), NULL, 10) == column)
    state->is_saved = starts_with(directive, "\t.cfi_offset ");
}

static void relax(const struct lir_listing *listing, const struct lir_reach *reach,
                  const char *branch, bool link_is_saved)
{
  size_t length;
  const char *target = dvt_listing_last_operand(branch, &length);
  const char *mnemonic = branch + 1, *operands = strchr(mnemonic, '\t') + 1;
  struct dvt_arena *arena = listing->arena;
  reach->relax(listing->emitter,
               dvt_arena_printf(arena, "%.*s", (int)(operands - 1 - mnemonic), mnemonic),
               dvt_arena_printf(arena, "%.*s", (int)(target - operands), operands),
               dvt_arena_printf(arena, "%.*s", (int)length, target), link_is_saved);
}

void dvt_listing_put_back(struct lir_listing *listing, const struct lir_reach *reach)
{
  struct lir_emitter *emitter = listing->emitter;
  const int64_t *places = bound_places(listing, reach, NULL);
  const bool all_reach = places[listing->count] < reach->instructions - reach->longest;
  if (!all_reach)
    places = bound_places(listing, reach, places);
  struct link_state link = {0};
  for (uint32_t i = 0; i < listing->count; i++) {
    const struct lir_line *line = &listing->lines[i];
    if (!all_reach && line->kind == LIR_LINE_UNWIND)
      follow_link(&link, line->text, emitter->machine->dwarf_return_address);
    if (!all_reach && may_be_far(listing, reach, places, line))
      relax(listing, reach, line->text, link.is_saved);
    else if (line->kind != LIR_LINE_DELETED) {
      dvt_text_add(emitter->out, line->text);
      dvt_text_add_char(emitter->out, '\n');
    }
  }
  dvt_arena_free(listing->arena);
}

/* The picture of a frame before and after a tail call:

           before                    after
     +16  +----------------+        +----------------+
          | %a7            |        | %n             |
      +8  +----------------+        +----------------+
          | return address |        | %h             |
       0  +----------------+ <- sp  +----------------+
                                    | return address |
      -8                            +----------------+ <- sp

   Every offset at which either side has an edge or its stack pointer gets a line, and every
   stretch between two such offsets gets one more. */
#include "lowering/explain/explain.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_WIDTH = 14, MOST_WIDTH = 40, MARGIN = 11 };

static const char pointer_mark[] = " <- sp  ";

typedef DVT_VECTOR(int64_t) offsets;

/* One side of the picture, drawn from the top down. */
struct column {
  const struct dvt_reported_frame *frame;
  size_t width;
  bool is_stack;  /* and not a shuffle area, which has no stack pointer */
  uint32_t next;  /* the first slot that is not wholly above the line being drawn */
  uint32_t named; /* the slots before this one have had their names written */
};

static int64_t top_of(const struct dvt_reported_slot *slot)
{
  return slot->offset + (int64_t)slot->size;
}

static int compare_descending(const void *left, const void *right)
{
  const int64_t first = *(const int64_t *)left, second = *(const int64_t *)right;
  return (first < second) - (first > second);
}

static struct column start_column(struct dvt_arena *arena, const struct dvt_reported_frame *frame,
                                  offsets *edges)
{
  struct column column = {.frame = frame, .width = LEAST_WIDTH};
  DVT_PUSH(arena, *edges, frame->stack_pointer);
  for (uint32_t i = 0; i < frame->slots.count; i++) {
    const struct dvt_reported_slot *slot = &frame->slots.items[i];
    DVT_PUSH(arena, *edges, slot->offset);
    DVT_PUSH(arena, *edges, top_of(slot));
    const size_t width = dvt_printable_width(dvt_printable(arena, slot->holds));
    if (width > column.width)
      column.width = width < MOST_WIDTH ? width : MOST_WIDTH;
  }
  return column;
}

/* The slot that holds the byte just below OFFSET, or NULL. */
static const struct dvt_reported_slot *slot_below(const struct column *column, int64_t offset)
{
  if (column->next == column->frame->slots.count)
    return NULL;
  const struct dvt_reported_slot *slot = &column->frame->slots.items[column->next];
  return top_of(slot) >= offset ? slot : NULL;
}

static void add_cell(struct dvt_text *out, const struct column *column, bool has_walls,
                     const char *label)
{
  dvt_text_add(out, has_walls ? "| " : "  ");
  dvt_add_padded(out, label, column->width);
  dvt_text_add(out, has_walls ? " |" : "  ");
}

static void add_edge(struct dvt_text *out, struct column *column, int64_t offset)
{
  const struct dvt_reported_frame *frame = column->frame;
  bool is_edge = false;
  for (; column->next < frame->slots.count && frame->slots.items[column->next].offset >= offset;
       column->next++)
    is_edge = true;
  const struct dvt_reported_slot *below = slot_below(column, offset);
  if (is_edge || (below && top_of(below) == offset)) {
    dvt_text_add_char(out, '+');
    for (size_t i = 0; i < column->width + 2; i++)
      dvt_text_add_char(out, '-');
    dvt_text_add_char(out, '+');
  } else {
    add_cell(out, column, below, "");
  }
  const bool is_pointed_at = column->is_stack && offset == frame->stack_pointer;
  dvt_add_padded(out, is_pointed_at ? pointer_mark : "", strlen(pointer_mark));
}

static void add_stretch(struct dvt_text *out, struct column *column, int64_t top)
{
  const struct dvt_reported_slot *slot = slot_below(column, top);
  const bool is_new = slot && column->named <= column->next;
  add_cell(out, column, slot, is_new ? dvt_printable(out->arena, slot->holds) : "");
  if (is_new)
    column->named = column->next + 1;
  dvt_add_padded(out, "", strlen(pointer_mark));
}

static void end_line(struct dvt_text *out)
{
  while (out->bytes[out->length - 1] == ' ')
    out->length--;
  dvt_text_add_char(out, '\n');
}

void dvt_explain_frames(struct dvt_text *out, const struct dvt_reported_tail *tail)
{
  if (tail->before.slots.count == 0 && tail->after.slots.count == 0) {
    const bool stays = tail->form == DVT_TAIL_LOOP || tail->form == DVT_TAIL_MERGED;
    dvt_text_printf(out, "  frame:   %s\n", stays ? "kept as it is" : "nothing is on the stack");
    return;
  }
  offsets edges = {0};
  struct column before = start_column(out->arena, &tail->before, &edges);
  struct column after = start_column(out->arena, &tail->after, &edges);
  qsort(edges.items, edges.count, sizeof *edges.items, compare_descending);
  before.is_stack = after.is_stack = tail->form != DVT_TAIL_SIBLING;

  dvt_add_padded(out, before.is_stack ? "  frame:" : "  area:", MARGIN);
  dvt_add_padded(out, "before", before.width + 4 + strlen(pointer_mark));
  dvt_text_add(out, "after\n");
  for (uint32_t i = 0; i < edges.count; i++) {
    const int64_t offset = edges.items[i];
    if (i > 0 && offset == edges.items[i - 1])
      continue;
    if (i > 0) {
      dvt_add_padded(out, "", MARGIN);
      add_stretch(out, &before, edges.items[i - 1]);
      add_stretch(out, &after, edges.items[i - 1]);
      end_line(out);
    }
    dvt_text_printf(out, offset ? "%+*" PRId64 "  " : "%*" PRId64 "  ", MARGIN - 2, offset);
    add_edge(out, &before, offset);
    add_edge(out, &after, offset);
    end_line(out);
  }
}

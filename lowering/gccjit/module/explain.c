/* The report on each tail call, written from the plan or the signature that its code was made
   from. GCC chooses the machine's registers and instructions, so a jump's places are parameters,
   and a sibling call's are the convention's: C's argument registers as gpr0 and fpr0 onwards,
   pinned registers by name, and words of the shuffle area. */
#include "lowering/gccjit/module/lower.h"

#include "ir/literal.h"
#include "support/align.h"

#include <inttypes.h>

enum { WORD = sizeof(uint64_t) };

static const char *text_of(struct dvt_arena *arena, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return dvt_arena_printf(arena, "%%%s", operand->local->name);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return dvt_arena_printf(arena, "@%s", operand->global->name);
  if (dvt_type_is_float(operand->type)) {
    struct dvt_text text = {.arena = arena};
    dvt_literal_print(&text, operand->type, operand->bits);
    return dvt_text_string(&text);
  }
  return dvt_arena_printf(arena, "%" PRId64, dvt_type_sign_extend(operand->type, operand->bits));
}

static const char *convention_name(const struct dvt_gccjit_lowering *lowering,
                                   const struct dvt_signature *signature)
{
  return dvt_gccjit_is_c(signature) ? "c" : dvt_gccjit_tail_convention(lowering);
}

static struct dvt_reported_tail *start(struct dvt_gccjit_body *body,
                                       const struct dvt_instruction *tail, enum dvt_tail_form form)
{
  struct dvt_report *report = body->lowering->job->report;
  const struct dvt_function *callee = dvt_gccjit_callee(body->lowering, tail);
  DVT_PUSH(
      body->lowering->arena, report->tails,
      (struct dvt_reported_tail){.where = tail->where,
                                 .caller = body->function->global.name,
                                 .callee = callee ? callee->global.name : NULL,
                                 .signature = callee ? NULL : tail->signature->name,
                                 .convention = convention_name(body->lowering, tail->signature),
                                 .form = form});
  return &report->tails.items[report->tails.count - 1];
}

static const char *parameter(struct dvt_arena *arena, const struct dvt_function *function,
                             int64_t index)
{
  return dvt_arena_printf(arena, "%%%s", function->locals.items[index]->name);
}

static struct dvt_reported_tail *start_merged(struct dvt_gccjit_body *body,
                                              const struct dvt_merged_tail *merged)
{
  struct dvt_report *report = body->lowering->job->report;
  struct dvt_reported_tail entry = {
      .where = merged->where,
      .caller = merged->caller->global.name,
      .callee = merged->callee ? merged->callee->global.name : NULL,
      .convention = convention_name(body->lowering, merged->caller->signature),
      .form = merged->caller == merged->callee ? DVT_TAIL_LOOP : DVT_TAIL_MERGED};
  if (merged->caller->global.index != body->function->global.index)
    entry.note = dvt_arena_printf(body->lowering->arena, "This is in the code of @%s",
                                  body->function->global.name);
  DVT_PUSH(body->lowering->arena, report->tails, entry);
  return &report->tails.items[report->tails.count - 1];
}

/* The local that move number INDEX of JUMP assigns. */
static const char *assigned(const struct dvt_gccjit_body *body, const struct dvt_instruction *jump,
                            int64_t index)
{
  struct dvt_arena *arena = body->lowering->arena;
  return jump->op == DVT_OP_TAIL ? parameter(arena, body->function, index)
                                 : dvt_arena_printf(arena, "%%%s", jump->dests[index]->name);
}

void dvt_gccjit_explain_jump(struct dvt_gccjit_body *body, const struct dvt_instruction *jump,
                             const dvt_move_plan *plan)
{
  if (!body->lowering->job->report)
    return;
  struct dvt_arena *arena = body->lowering->arena;
  const bool is_tail = jump->op == DVT_OP_TAIL;
  struct dvt_reported_tail *entry =
      is_tail ? start(body, jump, DVT_TAIL_LOOP) : start_merged(body, jump->merged);
  entry->cycles = plan->cycles;
  entry->scratch = plan->scratch_size ? "scratch" : NULL;
  for (uint32_t i = 0; i < plan->step_count; i++) {
    const dvt_move *step = &plan->steps[i];
    struct dvt_reported_move move = {"scratch", "scratch",
                                     text_of(arena, &jump->args[step->tag + is_tail])};
    if (step->to.kind == DVT_PLACE_REGISTER)
      move.to = assigned(body, jump, step->to.offset);
    if (step->from.kind == DVT_PLACE_REGISTER)
      move.from = assigned(body, jump, step->from.offset);
    else if (step->from.kind == DVT_PLACE_CONSTANT)
      move.from = move.carries;
    DVT_PUSH(arena, entry->moves, move);
  }
}

static const char *piece_of(struct dvt_arena *arena, const char *whole,
                            const struct dvt_gccjit_piece *piece)
{
  return piece->depth ? dvt_arena_printf(arena, "%s+%u", whole, piece->offset) : whole;
}

/* Draws the area that carries the arguments NAMES, and returns where each piece lies in it. */
static uint64_t *draw(struct dvt_gccjit_lowering *lowering, struct dvt_reported_frame *picture,
                      const struct dvt_signature *signature, const char *const *names)
{
  struct dvt_arena *arena = lowering->arena;
  const dvt_gccjit_signature *places = dvt_gccjit_layer_signature(lowering, signature);
  uint64_t *offsets = DVT_ARRAY(arena, uint64_t, places->piece_count);
  if (!places->layout)
    return offsets;
  uint32_t count = places->word_count + places->field_count - 1;
  struct dvt_reported_slot *slots = DVT_ARRAY(arena, struct dvt_reported_slot, count);
  slots[count - 1] = (struct dvt_reported_slot){0, WORD, "the area's capacity"};
  uint64_t end = (uint64_t)places->word_count * WORD;
  for (uint32_t i = 0; i < places->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &places->pieces[i];
    if (piece->storage < DVT_GCCJIT_IN_WORD)
      continue;
    uint32_t rank = piece->index;
    uint64_t size = WORD;
    offsets[i] = (uint64_t)rank * WORD;
    if (piece->storage == DVT_GCCJIT_IN_FIELD) {
      rank += places->word_count - 1;
      size = dvt_round_up(signature->params[piece->param].type->size[DVT_GCCJIT_MODEL], WORD);
      offsets[i] = end;
      end += size;
    }
    slots[count - 1 - rank] = (struct dvt_reported_slot){
        (int64_t)offsets[i], size, piece_of(arena, names[piece->param], piece)};
  }
  picture->slots.items = slots;
  picture->slots.count = picture->slots.capacity = count;
  return offsets;
}

static void draw_incoming(struct dvt_gccjit_body *body, struct dvt_reported_frame *picture)
{
  const struct dvt_function *host = body->callable->function;
  struct dvt_arena *arena = body->lowering->arena;
  if (!body->callable->member->frame->signature)
    return;
  const char **names = DVT_ARRAY(arena, const char *, host->signature->param_count);
  for (uint32_t i = 0; i < host->signature->param_count; i++)
    names[i] = parameter(arena, host, i);
  draw(body->lowering, picture, host->signature, names);
}

static void add_move(struct dvt_arena *arena, struct dvt_reported_tail *entry, const char *to,
                     const char *value)
{
  DVT_PUSH(arena, entry->moves, (struct dvt_reported_move){to, value, value});
}

static const char *register_name(struct dvt_arena *arena, const dvt_gccjit_signature *places,
                                 const struct dvt_gccjit_piece *piece)
{
  if (dvt_gccjit_is_pinned(places, piece))
    return places->layer->host->pinned[piece->index - places->general_count];
  return dvt_arena_printf(arena, "%cpr%u", piece->storage == DVT_GCCJIT_IN_GENERAL ? 'g' : 'f',
                          piece->index);
}

static void explain_places(struct dvt_gccjit_body *body, const struct dvt_instruction *tail,
                           struct dvt_reported_tail *entry, const char *const *names)
{
  struct dvt_arena *arena = body->lowering->arena;
  const dvt_gccjit_signature *places = dvt_gccjit_layer_signature(body->lowering, tail->signature);
  draw_incoming(body, &entry->before);
  const uint64_t *offsets = draw(body->lowering, &entry->after, tail->signature, names);
  for (int in_area = true; in_area >= false; in_area--) {
    for (uint32_t i = 0; i < places->piece_count; i++) {
      const struct dvt_gccjit_piece *piece = &places->pieces[i];
      if ((piece->storage >= DVT_GCCJIT_IN_WORD) != in_area)
        continue;
      const char *to = in_area ? dvt_arena_printf(arena, "area[%" PRIu64 "]", offsets[i] / WORD)
                               : register_name(arena, places, piece);
      add_move(arena, entry, to, piece_of(arena, names[piece->param], piece));
    }
  }
  if (!places->layout) {
    entry->note = "All arguments travel in registers";
    return;
  }
  const struct dvt_reported_slot *top = entry->after.slots.items;
  entry->shuffle_bytes = (uint64_t)top->offset + top->size;
  const struct dvt_gccjit_frame *frame = body->callable->member->frame;
  if (!dvt_gccjit_may_outgrow(frame, places))
    entry->note = "The shuffle area that brought the caller's arguments is large enough";
  else if (frame->is_gated)
    entry->note = "The caller makes sure of a large enough shuffle area before it makes its frame";
  else
    entry->note = "If the shuffle area is missing or too small, this makes one, by a call that "
                  "keeps the caller's frame; later tail calls use that area";
}

static const char **argument_names(struct dvt_arena *arena, const struct dvt_instruction *tail)
{
  const char **names = DVT_ARRAY(arena, const char *, tail->arg_count - 1);
  for (uint32_t i = 1; i < tail->arg_count; i++)
    names[i - 1] = text_of(arena, &tail->args[i]);
  return names;
}

void dvt_gccjit_explain_sibling(struct dvt_gccjit_body *body, const struct dvt_instruction *tail)
{
  if (body->lowering->job->report)
    explain_places(body, tail, start(body, tail, DVT_TAIL_SIBLING),
                   argument_names(body->lowering->arena, tail));
}

void dvt_gccjit_explain_c_tail(struct dvt_gccjit_body *body, const struct dvt_instruction *tail,
                               enum dvt_gccjit_form form)
{
  if (!body->lowering->job->report)
    return;
  struct dvt_arena *arena = body->lowering->arena;
  const bool jumps = form == DVT_GCCJIT_FORM_SIBLING;
  struct dvt_reported_tail *entry =
      start(body, tail, jumps ? DVT_TAIL_SIBLING : DVT_TAIL_TRAMPOLINE);
  entry->note = jumps ? "The arguments go where C puts them"
                      : "GCC is not certain to jump with these arguments and results; between "
                        "\"tail\" functions it would";
  const char **names = argument_names(arena, tail);
  for (uint32_t i = 1; i < tail->arg_count; i++)
    add_move(arena, entry, dvt_arena_printf(arena, "argument %u", i), names[i - 1]);
}

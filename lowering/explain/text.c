/* The report for people: each tail call's form, its moves and its frames. */
#include "lowering/explain/explain.h"

#include <inttypes.h>
#include <string.h>

static const struct {
  const char *name, *meaning;
} forms[] = {
    [DVT_TAIL_LOOP] = {"loop", "the parameters are assigned, and the function starts again"},
    [DVT_TAIL_MERGED] = {"merged", "caller and callee are blocks of one function"},
    [DVT_TAIL_JUMP] = {"jump", "the frame is given up, and control jumps to the callee"},
    [DVT_TAIL_SIBLING] = {"sibling", "a required sibling call, with every argument in a register"},
    [DVT_TAIL_TRAMPOLINE] = {"trampoline", "the call is handed to a loop in an earlier frame"},
    [DVT_TAIL_REMOVED] = {"removed", "it can never run"},
};

const char *dvt_tail_form_name(enum dvt_tail_form form)
{
  return forms[form].name;
}

size_t dvt_printable_length(const char *text)
{
  const unsigned char *bytes = (const unsigned char *)text;
  if (bytes[0] < 0x80)
    return bytes[0] >= ' ' && bytes[0] != 0x7f;
  if (bytes[0] < 0xc2 || bytes[0] > 0xf4)
    return 0;
  const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
  uint32_t point = bytes[0] & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xc0) != 0x80)
      return 0;
    point = point << 6 | (bytes[i] & 0x3fU);
  }
  static const uint32_t least[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
  const bool is_surrogate = point >= 0xd800 && point <= 0xdfff;
  return point < least[length] || point > 0x10ffff || is_surrogate ? 0 : length;
}

const char *dvt_printable(struct dvt_arena *arena, const char *text)
{
  if (!text)
    return "";
  const char *next = text;
  for (size_t length; (length = dvt_printable_length(next));)
    next += length;
  if (!*next)
    return text;
  struct dvt_text clean = {.arena = arena};
  for (next = text; *next;) {
    const size_t length = dvt_printable_length(next);
    if (length)
      dvt_text_add_bytes(&clean, next, length);
    else
      dvt_text_printf(&clean, "\\x%02x", (unsigned char)*next);
    next += length ? length : 1;
  }
  return clean.bytes;
}

size_t dvt_printable_width(const char *text)
{
  size_t width = 0;
  for (; *text; text++)
    width += (*text & 0xc0) != 0x80;
  return width;
}

void dvt_add_padded(struct dvt_text *out, const char *text, size_t width)
{
  dvt_text_add(out, text);
  for (size_t used = dvt_printable_width(text); used < width; used++)
    dvt_text_add_char(out, ' ');
}

/* A function's name as the IR spells it. */
static void add_function(struct dvt_text *out, const char *name)
{
  static const char bare[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.$";
  dvt_text_printf(out, name[strspn(name, bare)] ? "@\"%s\"" : "@%s",
                  dvt_printable(out->arena, name));
}

/* One very long name does not widen a whole column. */
static size_t widen(size_t width, struct dvt_arena *arena, const char *text)
{
  enum { WIDEST_COLUMN = 32 };
  const size_t needed = dvt_printable_width(dvt_printable(arena, text));
  return needed > width && needed <= WIDEST_COLUMN ? needed : width;
}

static void add_moves(struct dvt_text *out, const struct dvt_reported_tail *tail)
{
  struct dvt_arena *arena = out->arena;
  if (tail->moves.count == 0)
    dvt_text_add(out, "  moves:   none");
  else
    dvt_text_printf(out, "  moves:   %u, with %u cycle%s", tail->moves.count, tail->cycles,
                    tail->cycles == 1 ? "" : "s");
  if (tail->scratch)
    dvt_text_printf(out, "; scratch: %s", dvt_printable(arena, tail->scratch));
  dvt_text_add_char(out, '\n');

  size_t to_width = 0, from_width = 0;
  for (uint32_t i = 0; i < tail->moves.count; i++) {
    to_width = widen(to_width, arena, tail->moves.items[i].to);
    from_width = widen(from_width, arena, tail->moves.items[i].from);
  }
  for (uint32_t i = 0; i < tail->moves.count; i++) {
    const struct dvt_reported_move *move = &tail->moves.items[i];
    const bool says_more =
        move->carries && *move->carries && (!move->from || strcmp(move->carries, move->from) != 0);
    dvt_text_add(out, "    ");
    dvt_add_padded(out, dvt_printable(arena, move->to), to_width);
    dvt_text_add(out, " <- ");
    dvt_add_padded(out, dvt_printable(arena, move->from), says_more ? from_width : 0);
    if (says_more)
      dvt_text_printf(out, "   %s", dvt_printable(arena, move->carries));
    dvt_text_add_char(out, '\n');
  }
}

static void add_tail(struct dvt_text *out, const struct dvt_reported_tail *tail)
{
  struct dvt_arena *arena = out->arena;
  if (tail->where.file)
    dvt_text_printf(out, "%s:%u:%u: ", dvt_printable(arena, tail->where.file), tail->where.line,
                    tail->where.column);
  dvt_text_add(out, "tail call from ");
  add_function(out, tail->caller);
  if (tail->callee) {
    dvt_text_add(out, " to ");
    add_function(out, tail->callee);
  } else {
    dvt_text_printf(out, " through a pointer%s%s", tail->signature ? ", as " : "",
                    dvt_printable(arena, tail->signature));
  }
  if (tail->convention)
    dvt_text_printf(out, " (%s)", dvt_printable(arena, tail->convention));
  dvt_text_printf(out, "\n  form:    %s: %s\n", forms[tail->form].name, forms[tail->form].meaning);
  if (tail->note)
    dvt_text_printf(out, "  note:    %s\n", dvt_printable(arena, tail->note));
  if (tail->form == DVT_TAIL_REMOVED || tail->form == DVT_TAIL_TRAMPOLINE)
    return;
  if (tail->shuffle_bytes)
    dvt_text_printf(out, "  shuffle: %" PRIu64 " bytes\n", tail->shuffle_bytes);
  add_moves(out, tail);
  dvt_explain_frames(out, tail);
}

void dvt_explain_as_text(struct dvt_text *out, const dvt_code *code)
{
  for (const struct dvt_compiled_module *compiled = code->modules;
       compiled < code->modules + code->count; compiled++) {
    if (compiled->report.tails.count == 0)
      dvt_text_printf(out, "%s%s: no tail calls\n", out->length ? "\n" : "",
                      dvt_printable(out->arena, compiled->module->name));
    for (uint32_t i = 0; i < compiled->report.tails.count; i++) {
      dvt_text_add(out, out->length ? "\n" : "");
      add_tail(out, &compiled->report.tails.items[i]);
    }
  }
}

static const char *format_report(dvt_code *code, dvt_format format)
{
  static void (*const writers[])(struct dvt_text *, const dvt_code *) = {
      [DVT_FORMAT_TEXT] = dvt_explain_as_text,
      [DVT_FORMAT_DOT] = dvt_explain_as_dot,
      [DVT_FORMAT_JSON] = dvt_explain_as_json,
  };
  struct dvt_text out = {.arena = dvt_arena_new(code->options.ctx)};
  writers[format](&out, code);
  const char *explanation = dvt_arena_string(code->arena, dvt_text_string(&out));
  dvt_arena_free(out.arena);
  return explanation;
}

const char *dvt_code_explain(dvt_code *code, dvt_format format)
{
  if (!code)
    return NULL;
  if (!code->options.explain || (size_t)format >= DVT_LENGTH(code->explanations)) {
    dvt_error(code->options.ctx, DVT_NOWHERE, "%s",
              code->options.explain
                  ? "there is no such format; use text, DOT or JSON"
                  : "no report was kept; call dvt_options_set_explain before compiling");
    return NULL;
  }
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(code->options.ctx, &guard)->landing))
    return NULL;
  if (!code->explanations[format])
    code->explanations[format] = format_report(code, format);
  dvt_guard_end(&guard);
  return code->explanations[format];
}

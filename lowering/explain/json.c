/* The report for tools. doc/reference/command.md lists the fields; new ones may be added. */
#include "lowering/explain/explain.h"
#include "lowering/target.h"

#include <inttypes.h>

/* A byte that is not part of a character stands for the code point with its value. */
static void add_string(struct dvt_text *out, const char *text)
{
  if (!text) {
    dvt_text_add(out, "null");
    return;
  }
  dvt_text_add_char(out, '"');
  while (*text) {
    const size_t length = dvt_printable_length(text);
    if (*text == '"' || *text == '\\')
      dvt_text_add_char(out, '\\');
    if (length)
      dvt_text_add_bytes(out, text, length);
    else
      dvt_text_printf(out, "\\u%04x", (unsigned char)*text);
    text += length ? length : 1;
  }
  dvt_text_add_char(out, '"');
}

static void add_field(struct dvt_text *out, const char *before, const char *key, const char *value)
{
  dvt_text_printf(out, "%s\"%s\": ", before, key);
  add_string(out, value);
}

static void add_frame(struct dvt_text *out, const char *key, const struct dvt_reported_frame *frame)
{
  dvt_text_printf(out, ",\n      \"%s\": {\"stack_pointer\": %" PRId64 ", \"slots\": [", key,
                  frame->stack_pointer);
  for (uint32_t i = 0; i < frame->slots.count; i++) {
    const struct dvt_reported_slot *slot = &frame->slots.items[i];
    dvt_text_printf(out, "%s\n        {\"offset\": %" PRId64 ", \"size\": %" PRIu64, i ? "," : "",
                    slot->offset, slot->size);
    add_field(out, ", ", "holds", slot->holds);
    dvt_text_add_char(out, '}');
  }
  dvt_text_add(out, "]}");
}

static void add_tail(struct dvt_text *out, const struct dvt_module *module,
                     const struct dvt_reported_tail *tail)
{
  static const char next_line[] = ",\n      ";
  add_field(out, "    {\n      ", "module", module->name);
  add_field(out, ", ", "file", tail->where.file);
  dvt_text_printf(out, ", \"line\": %u, \"column\": %u", tail->where.line, tail->where.column);
  add_field(out, next_line, "caller", tail->caller);
  add_field(out, ", ", "callee", tail->callee);
  add_field(out, ", ", "signature", tail->signature);
  add_field(out, ", ", "convention", tail->convention);
  add_field(out, next_line, "form", dvt_tail_form_name(tail->form));
  add_field(out, ", ", "note", tail->note);
  add_field(out, next_line, "scratch", tail->scratch);
  dvt_text_printf(out, ", \"cycles\": %u, \"shuffle_bytes\": %" PRIu64 "%s\"moves\": [",
                  tail->cycles, tail->shuffle_bytes, next_line);
  for (uint32_t i = 0; i < tail->moves.count; i++) {
    add_field(out, i ? ",\n        {" : "\n        {", "to", tail->moves.items[i].to);
    add_field(out, ", ", "from", tail->moves.items[i].from);
    add_field(out, ", ", "carries", tail->moves.items[i].carries);
    dvt_text_add_char(out, '}');
  }
  dvt_text_add_char(out, ']');
  add_frame(out, "before", &tail->before);
  add_frame(out, "after", &tail->after);
  dvt_text_add(out, "\n    }");
}

void dvt_explain_as_json(struct dvt_text *out, const dvt_code *code)
{
  const bool is_gccjit = dvt_options_backend(&code->options) == DVT_BACKEND_GCCJIT;
  add_field(out, "{\n  ", "target", code->options.settings.target->triple);
  add_field(out, ",\n  ", "backend", is_gccjit ? "gccjit" : "asm");
  dvt_text_add(out, ",\n  \"tail_calls\": [");
  const char *separator = "\n";
  for (const struct dvt_compiled_module *compiled = code->modules;
       compiled < code->modules + code->count; compiled++)
    for (uint32_t i = 0; i < compiled->report.tails.count; i++) {
      dvt_text_add(out, separator);
      add_tail(out, compiled->module, &compiled->report.tails.items[i]);
      separator = ",\n";
    }
  dvt_text_add(out, "\n  ]\n}\n");
}

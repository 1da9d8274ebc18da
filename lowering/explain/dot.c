/* The tail-call graph for Graphviz: a node a function, and an edge a tail call. Calls through a
   pointer lead to a node for their signature. */
#include "lowering/explain/explain.h"

#include <stdlib.h>
#include <string.h>

/* The sorted names of a module's internal functions, which other modules may use for their own. */
struct scope {
  size_t module;
  DVT_VECTOR(const char *) internal;
};

static int compare_names(const void *left, const void *right)
{
  return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static struct scope scope_of(struct dvt_arena *arena, const dvt_code *code, size_t index)
{
  const struct dvt_module *module = code->modules[index].module;
  struct scope scope = {.module = index};
  for (uint32_t i = 0; code->count > 1 && i < module->functions.count; i++)
    if (module->functions.items[i]->global.linkage == DVT_LINKAGE_INTERNAL)
      DVT_PUSH(arena, scope.internal, module->functions.items[i]->global.name);
  if (scope.internal.count)
    qsort(scope.internal.items, scope.internal.count, sizeof(const char *), compare_names);
  return scope;
}

/* Graphviz reads both backslash escapes and HTML entities in a label. */
static void add_escaped(struct dvt_text *out, const char *text)
{
  for (text = dvt_printable(out->arena, text); *text; text++)
    if (*text == '&')
      dvt_text_add(out, "&amp;");
    else
      dvt_text_printf(out, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
}

static void add_function(struct dvt_text *out, const struct scope *scope, const char *name)
{
  dvt_text_add_char(out, '"');
  if (scope->internal.count &&
      bsearch(&name, scope->internal.items, scope->internal.count, sizeof name, compare_names))
    dvt_text_printf(out, "%zu:", scope->module + 1);
  dvt_text_add_char(out, '@');
  add_escaped(out, name);
  dvt_text_add_char(out, '"');
}

static void add_callee(struct dvt_text *out, const struct scope *scope,
                       const struct dvt_reported_tail *tail)
{
  if (tail->callee) {
    add_function(out, scope, tail->callee);
    return;
  }
  dvt_text_add(out, "\"any ");
  add_escaped(out, tail->signature);
  dvt_text_add_char(out, '"');
}

static void add_edge(struct dvt_text *out, const struct scope *scope,
                     const struct dvt_reported_tail *tail)
{
  if (!tail->callee) {
    dvt_text_add(out, "  ");
    add_callee(out, scope, tail);
    dvt_text_add(out, " [shape=ellipse, style=dashed];\n");
  }
  dvt_text_add(out, "  ");
  add_function(out, scope, tail->caller);
  dvt_text_add(out, " -> ");
  add_callee(out, scope, tail);
  dvt_text_printf(out, " [label=\"%s, %u move%s", dvt_tail_form_name(tail->form), tail->moves.count,
                  tail->moves.count == 1 ? "" : "s");
  if (tail->where.line)
    dvt_text_printf(out, "\\nline %u", tail->where.line);
  dvt_text_printf(out, "\"%s];\n",
                  tail->form == DVT_TAIL_REMOVED ? ", style=dotted"
                  : tail->callee                 ? ""
                                                 : ", style=dashed");
}

void dvt_explain_as_dot(struct dvt_text *out, const dvt_code *code)
{
  dvt_text_add(out, "digraph tail_calls {\n  node [shape=box];\n");
  for (size_t index = 0; index < code->count; index++) {
    const struct scope scope = scope_of(out->arena, code, index);
    const struct dvt_report *report = &code->modules[index].report;
    for (uint32_t i = 0; i < report->tails.count; i++)
      add_edge(out, &scope, &report->tails.items[i]);
  }
  dvt_text_add(out, "}\n");
}

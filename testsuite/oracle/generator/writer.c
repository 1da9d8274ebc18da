/* Writing a program's text: its symbols, and the lines of one function at a time. */
#include "testsuite/oracle/generator/plan.h"

struct symbol *new_symbol(struct plan *plan, const char *stem)
{
  static const char *const oddities[] = {"->x", " %rax", "$1", "#;", "\xc3\xa9", ".L", "@plt"};
  struct symbol *symbol = DVT_NEW(plan->arena, struct symbol);
  const char *name = FORMAT(plan, "%s%s%u", plan->prefix, stem, plan->symbols.count);
  if (!plan->options->core && chance(plan, 4))
    name = FORMAT(plan, "\"%s%s\"", name, PICK(plan, oddities));
  symbol->name = FORMAT(plan, "@%s", name);
  symbol->home = plan->modules[below(plan, plan->module_count)];
  symbol->exported = chance(plan, 15);
  symbol->definition.arena = plan->arena;
  DVT_PUSH(plan->arena, plan->symbols, symbol);
  return symbol;
}

/* The caller adds the items and the closing brace. */
struct symbol *new_data(struct plan *plan, const char *stem, bool is_const)
{
  struct symbol *symbol = new_symbol(plan, stem);
  symbol->declaration = FORMAT(plan, "extern data %s", symbol->name);
  dvt_text_printf(&symbol->definition, "%sdata %s ", is_const ? "const " : "", symbol->name);
  if (chance(plan, 20))
    dvt_text_printf(&symbol->definition, "align %u ", 8U << below(plan, 5));
  dvt_text_add(&symbol->definition, "= { ");
  return symbol;
}

const char *use(struct plan *plan, struct symbol *symbol)
{
  symbol->users |= 1U << plan->body.symbol->home;
  return symbol->name;
}

void begin_body(struct plan *plan, struct symbol *symbol, const char *heading)
{
  plan->body = (struct body){.symbol = symbol, .weight = 1};
  dvt_text_printf(&symbol->definition, "func %s%s {\n", symbol->name, heading);
}

void end_body(struct plan *plan)
{
  dvt_text_add(&plan->body.symbol->definition, "}\n");
}

static void finish_line(struct plan *plan, const char *format, va_list arguments) DVT_PRINTF(2, 0);
static void finish_line(struct plan *plan, const char *format, va_list arguments)
{
  dvt_text_vprintf(&plan->body.symbol->definition, format, arguments);
  dvt_text_add_char(&plan->body.symbol->definition, '\n');
  plan->body.cost += plan->body.weight;
}

void emit(struct plan *plan, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  dvt_text_add(&plan->body.symbol->definition, "  ");
  finish_line(plan, format, arguments);
  va_end(arguments);
}

const char *new_temporary(struct plan *plan)
{
  return FORMAT(plan, "%%t%u", plan->body.names++);
}

const char *compute(struct plan *plan, const struct shape *shape, const char *format, ...)
{
  const char *name = new_temporary(plan);
  va_list arguments;
  va_start(arguments, format);
  dvt_text_printf(&plan->body.symbol->definition, "  %s %s = ", shape->name, name);
  finish_line(plan, format, arguments);
  va_end(arguments);
  return name;
}

const char *new_label(struct plan *plan)
{
  return FORMAT(plan, "b%u", plan->body.names++);
}

void begin_block(struct plan *plan, const char *label)
{
  dvt_text_printf(&plan->body.symbol->definition, "%s:\n", label);
}

void branch(struct plan *plan, const char *condition, const char *if_true, const char *if_false)
{
  const char *hint = !extended(plan, 30) ? "" : chance(plan, 50) ? ".likely" : ".unlikely";
  emit(plan, "br%s %s, %s, %s", hint, condition, if_true, if_false);
}

void trap_if(struct plan *plan, const char *condition)
{
  const char *wrong = new_label(plan);
  const char *right = new_label(plan);
  branch(plan, condition, wrong, right);
  begin_block(plan, wrong);
  emit(plan, "trap");
  begin_block(plan, right);
}

struct loop begin_loop(struct plan *plan, unsigned trips)
{
  struct loop loop = {.trips = trips};
  loop.counter = compute(plan, SCALAR(plan, DVT_I32), "copy 0");
  loop.head = new_label(plan);
  emit(plan, "jump %s", loop.head);
  begin_block(plan, loop.head);
  plan->body.weight *= trips;
  return loop;
}

void end_loop(struct plan *plan, struct loop loop)
{
  static const char *const tests[] = {"ult", "slt", "ne"};
  const char *after = new_label(plan);
  stir(plan);
  emit(plan, "i32 %s = add %s, 1", loop.counter, loop.counter);
  const char *more = compute(plan, SCALAR(plan, DVT_I32), "%s %s, %u", PICK(plan, tests),
                             loop.counter, loop.trips);
  branch(plan, more, loop.head, after);
  plan->body.weight /= loop.trips;
  begin_block(plan, after);
}

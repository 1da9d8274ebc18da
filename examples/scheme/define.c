/* Lambdas, bodies and the top level. The prelude has a top level of its own, so a program may
   redefine `car` and break nothing. Only those of its definitions that the program uses are
   expanded. */
#include "expand.h"

/* ---- Lambdas and definitions ---- */

struct node *start_lambda(struct expander *expander, struct datum *formals,
                          const struct scope **scope)
{
  struct compiler *compiler = expander->compiler;
  const struct scope *outer = *scope;
  struct lambda *lambda = allocate(compiler, sizeof *lambda);
  lambda->where = expander->where;
  for (; formals->kind == DATUM_PAIR; formals = formals->cdr)
    add_variable(compiler, &lambda->params, declare(expander, formals->car, scope, outer));
  lambda->has_rest = !is_word(formals, NIL_WORD);
  if (lambda->has_rest)
    add_variable(compiler, &lambda->params, declare(expander, formals, scope, outer));
  lambda->next = compiler->program->next;
  compiler->program->next = lambda;
  struct node *node = new_node(expander, NODE_LAMBDA, NULL, NULL, NULL);
  node->lambda = lambda;
  return node;
}

struct node *expand_lambda(struct expander *expander, struct datum *formals, struct datum *body,
                           const struct scope *scope)
{
  struct node *node = start_lambda(expander, formals, &scope);
  expander->lambda_depth++;
  node->lambda->body = expand_body(expander, body, scope);
  expander->lambda_depth--;
  return node;
}

/* A definition without its keyword is (NAME EXPRESSION) or ((NAME . FORMALS) BODY...). */
static struct datum *defined_name(struct datum *definition)
{
  return definition->car->kind == DATUM_PAIR ? definition->car->car : definition->car;
}

static bool defines_procedure(const struct expander *expander, struct datum *definition,
                              const struct scope *scope)
{
  return definition->car->kind == DATUM_PAIR ||
         is_form(expander, definition->cdr->car, "lambda", scope);
}

static struct node *expand_defined_value(struct expander *expander, struct datum *definition,
                                         const struct scope *scope)
{
  if (!expander->in_prelude)
    expander->where = definition->where;
  if (definition->car->kind == DATUM_PAIR)
    return expand_lambda(expander, definition->car->cdr, definition->cdr, scope);
  return expand(expander, definition->cdr->car, scope);
}

struct datum *as_definition(const struct expander *expander, struct datum *form,
                            const struct scope *scope)
{
  if (!is_form(expander, form, "define", scope))
    return NULL;
  const long length = list_length(form);
  const bool is_whole = length == 3 || (length > 3 && form->cdr->car->kind == DATUM_PAIR);
  return is_whole && defined_name(form->cdr)->kind == DATUM_SYMBOL ? form->cdr : NULL;
}

/* Adds FORMS at *END, with each (begin ...) replaced by what is in it. Returns the new end. */
static struct datum **splice(struct expander *expander, struct datum *forms,
                             const struct scope *scope, struct datum **end)
{
  for (; forms->kind == DATUM_PAIR; forms = forms->cdr) {
    if (is_form(expander, forms->car, "begin", scope) && list_length(forms->car) > 0) {
      end = splice(expander, forms->car->cdr, scope, end);
    } else {
      *end = cons(expander->compiler, forms->car, *end);
      end = &(*end)->cdr;
    }
  }
  return end;
}

static struct datum *flatten(struct expander *expander, struct datum *forms,
                             const struct scope *scope)
{
  struct datum *flat = new_word(expander->compiler, NIL_WORD);
  splice(expander, forms, scope, &flat);
  return flat;
}

/* One step of a body or a letrec: a definition of VARIABLE, or if that is NULL, an expression. */
struct step {
  struct variable *variable;
  struct datum *form;
};

/* Expands the steps from FIRST on that define procedures, and returns how many there are. They are
   all made at once, so none of them can be used too early by another. */
static size_t expand_group(struct expander *expander, const struct step *first,
                           const struct step *end, struct node *sequence, const struct scope *scope)
{
  const struct step *last = first;
  for (; last < end && last->variable && defines_procedure(expander, last->form, scope) &&
         !last->variable->is_used;
       last++)
    last->variable->is_defined = true;
  struct node *group = new_node(expander, NODE_GROUP, NULL, NULL, NULL);
  for (const struct step *step = first; step < last; step++) {
    struct node *value = expand_defined_value(expander, step->form, scope);
    if (value->kind == NODE_LAMBDA) /* it is, unless it had an error */
      add_part(expander, group, binding(expander, step->variable, value)->parts.items[0]);
  }
  if (last > first)
    add_part(expander, sequence, group);
  return (size_t)(last - first);
}

static void expand_steps(struct expander *expander, const struct step *steps, size_t count,
                         struct node *sequence, const struct scope *scope)
{
  struct node *prologue =
      new_node(expander, NODE_SEQUENCE, immediate(expander, NIL_WORD), NULL, NULL);
  add_part(expander, sequence, prologue);
  for (size_t i = 0; i < count; i++)
    if (steps[i].variable)
      steps[i].variable->is_defined = false;
  for (const struct step *step = steps, *end = steps + count; step < end;) {
    const size_t grouped = expand_group(expander, step, end, sequence, scope);
    struct variable *variable = step->variable;
    if (!grouped && !variable) {
      add_part(expander, sequence, expand(expander, step->form, scope));
    } else if (!grouped) {
      struct node *value = expand_defined_value(expander, step->form, scope);
      if (variable->is_used) {
        add_part(expander, prologue,
                 binding(expander, variable, immediate(expander, UNASSIGNED_WORD)));
        add_part(expander, sequence, use(expander, NODE_ASSIGN, variable, value));
      } else {
        add_part(expander, sequence, binding(expander, variable, value));
      }
    }
    step += grouped ? grouped : 1;
  }
}

void expand_recursive_bindings(struct expander *expander, struct datum *bindings,
                               struct node *sequence, const struct scope **scope)
{
  const struct scope *outer = *scope;
  const size_t count = (size_t)list_length(bindings);
  struct step *steps = allocate(expander->compiler, count * sizeof *steps);
  for (size_t i = 0; i < count; i++, bindings = bindings->cdr)
    steps[i] = (struct step){declare(expander, bindings->car->car, scope, outer), bindings->car};
  expand_steps(expander, steps, count, sequence, *scope);
}

struct node *expand_body(struct expander *expander, struct datum *forms, const struct scope *scope)
{
  const struct scope *outer = scope;
  struct datum *flat = flatten(expander, forms, outer);
  const size_t count = (size_t)list_length(flat);
  struct step *steps = allocate(expander->compiler, count * sizeof *steps);
  for (size_t i = 0; i < count; i++, flat = flat->cdr) {
    struct datum *definition = as_definition(expander, flat->car, outer);
    steps[i].form = definition ? definition : flat->car;
    if (definition)
      steps[i].variable = declare(expander, defined_name(definition), &scope, outer);
  }
  if (!count || steps[count - 1].variable)
    return complain(expander, forms, "a body must end with an expression");
  struct node *sequence = new_node(expander, NODE_SEQUENCE, NULL, NULL, NULL);
  expand_steps(expander, steps, count, sequence, scope);
  return sequence;
}

/* ---- The top level ---- */

static void declare_builtins(struct expander *expander, struct datum *prelude)
{
  for (; prelude->kind == DATUM_PAIR; prelude = prelude->cdr) {
    struct datum *definition = prelude->car->cdr;
    struct symbol *symbol = defined_name(definition)->symbol;
    symbol->builtin = new_variable(expander, symbol);
    symbol->builtin->is_global = true;
    symbol->builtin->form = definition;
    symbol->builtin->is_inline = is_keyword(expander, prelude->car->car, "define-inline", NULL);
  }
}

static void declare_global(struct expander *expander, struct symbol *symbol,
                           struct variables *globals)
{
  if (symbol->global) {
    symbol->global->is_assigned = true;
    return;
  }
  symbol->global = new_variable(expander, symbol);
  symbol->global->is_global = true;
  symbol->global->is_defined = false;
  add_variable(expander->compiler, globals, symbol->global);
}

/* A builtin that the program may assign becomes a global of the program's own. */
static void declare_assigned_builtins(struct expander *expander, struct datum *form,
                                      struct variables *globals)
{
  if (is_form(expander, form, "set!", NULL) && form->cdr->kind == DATUM_PAIR) {
    struct symbol *symbol = form->cdr->car->symbol;
    if (symbol && !symbol->global && visible_builtin(expander, symbol))
      declare_global(expander, symbol, globals);
  }
  for (; form->kind == DATUM_PAIR; form = form->cdr)
    declare_assigned_builtins(expander, form->car, globals);
}

/* A global that is named like a builtin is that builtin until the program says otherwise. */
static void inherit_builtin(struct expander *expander, struct variable *global, struct node *start)
{
  if (global->is_defined || !global->is_used || !visible_builtin(expander, global->symbol))
    return;
  global->is_assigned = true;
  add_part(expander, start,
           binding(expander, global, reference(expander, global->symbol->builtin)));
}

static struct node *expand_top_level(struct expander *expander, struct datum *form,
                                     struct node *start)
{
  struct datum *definition = as_definition(expander, form, NULL);
  if (!definition)
    return is_form(expander, form, "import", NULL) ? immediate(expander, UNSPECIFIED_WORD)
                                                   : expand(expander, form, NULL);
  struct variable *global = defined_name(definition)->symbol->global;
  if (defines_procedure(expander, definition, NULL)) {
    inherit_builtin(expander, global, start);
    global->is_defined = true;
  }
  struct node *value = expand_defined_value(expander, definition, NULL);
  inherit_builtin(expander, global, start);
  return binding(expander, global, value);
}

void expand_program(struct compiler *compiler, struct datum *prelude, struct datum *forms)
{
  struct expander expander = {.compiler = compiler};
  compiler->program = allocate(compiler, sizeof *compiler->program);
  compiler->program->name = intern(compiler, "top-level");
  declare_builtins(&expander, prelude);

  struct variables globals = {0};
  forms = flatten(&expander, forms, NULL);
  for (struct datum *rest = forms; rest->kind == DATUM_PAIR; rest = rest->cdr) {
    struct datum *definition = as_definition(&expander, rest->car, NULL);
    if (definition)
      declare_global(&expander, defined_name(definition)->symbol, &globals);
  }
  declare_assigned_builtins(&expander, forms, &globals);

  struct node *library = new_node(&expander, NODE_SEQUENCE, NULL, NULL, NULL);
  struct node *start = new_node(&expander, NODE_SEQUENCE, library, NULL, NULL);
  struct node *body = new_node(&expander, NODE_SEQUENCE, start, NULL, NULL);
  for (; forms->kind == DATUM_PAIR; forms = forms->cdr)
    add_part(&expander, body, expand_top_level(&expander, forms->car, start));
  for (size_t i = 0; i < globals.count; i++)
    inherit_builtin(&expander, globals.items[i], start);
  compiler->program->body = body;

  /* The emitter calls these two itself. Expanding a builtin may add more to the list. */
  expander =
      (struct expander){.compiler = compiler, .in_prelude = true, .builtins = expander.builtins};
  builtin(&expander, "%bad-call");
  builtin(&expander, "%undefined");
  for (size_t i = 0; i < expander.builtins.count; i++) {
    struct variable *variable = expander.builtins.items[i];
    add_part(&expander, library,
             binding(&expander, variable, expand_defined_value(&expander, variable->form, NULL)));
  }
}

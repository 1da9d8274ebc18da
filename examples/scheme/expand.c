/* The core of the expander: nodes, names and the primitive expressions. */
#include "expand.h"

#include <string.h>

/* ---- Making nodes ---- */

void add_part(struct expander *expander, struct node *node, struct node *part)
{
  add_node(expander->compiler, &node->parts, part);
}

struct node *new_node(struct expander *expander, enum node_kind kind, struct node *first,
                      struct node *second, struct node *third)
{
  struct node *node = allocate(expander->compiler, sizeof *node);
  *node = (struct node){.kind = kind, .where = expander->where};
  struct node *const parts[] = {first, second, third, NULL};
  for (size_t i = 0; parts[i]; i++)
    add_part(expander, node, parts[i]);
  return node;
}

static void note_symbols(struct compiler *compiler, struct datum *datum)
{
  for (; datum->kind == DATUM_PAIR || datum->kind == DATUM_VECTOR; datum = datum->cdr)
    if (datum->kind == DATUM_PAIR)
      note_symbols(compiler, datum->car);
  if (datum->kind == DATUM_SYMBOL && !datum->symbol->is_quoted) {
    datum->symbol->is_quoted = true;
    compiler->quoted_symbols->cdr = cons(compiler, datum, compiler->quoted_symbols->cdr);
  }
}

struct node *quotation(struct expander *expander, struct datum *datum)
{
  note_symbols(expander->compiler, datum);
  struct node *node = new_node(expander, NODE_CONSTANT, NULL, NULL, NULL);
  node->datum = datum;
  return node;
}

struct node *immediate(struct expander *expander, int64_t word)
{
  return quotation(expander, new_word(expander->compiler, word));
}

struct variable *new_variable(struct expander *expander, struct symbol *symbol)
{
  struct variable *variable = allocate(expander->compiler, sizeof *variable);
  *variable = (struct variable){.symbol = symbol, .is_defined = true};
  return variable;
}

/* A use that comes before the definition makes that definition an assignment, and the use check for
   it. A global's uses inside procedures are let off: it may yet turn out to be a plain procedure.
 */
struct node *use(struct expander *expander, enum node_kind kind, struct variable *variable,
                 struct node *value)
{
  if (variable->form && !variable->is_used)
    add_variable(expander->compiler, &expander->builtins, variable);
  variable->is_used = true;
  struct node *node = new_node(expander, kind, value, NULL, NULL);
  node->variable = variable;
  node->is_early = !variable->is_defined;
  if (kind == NODE_ASSIGN || (node->is_early && !(variable->is_global && expander->lambda_depth)))
    variable->is_assigned = true;
  return node;
}

struct node *reference(struct expander *expander, struct variable *variable)
{
  return use(expander, NODE_REFERENCE, variable, NULL);
}

struct node *builtin(struct expander *expander, const char *name)
{
  return reference(expander, intern(expander->compiler, name)->builtin);
}

struct node *binding(struct expander *expander, struct variable *variable, struct node *value)
{
  struct node *node = new_node(expander, NODE_BIND, value, NULL, NULL);
  node->variable = variable;
  variable->is_defined = true;
  if (value->kind != NODE_LAMBDA)
    return node;
  variable->lambda = value->lambda;
  value->lambda->name = variable->symbol;
  return variable->is_global ? node : new_node(expander, NODE_GROUP, node, NULL, NULL);
}

struct node *complain(struct expander *expander, const struct datum *datum, const char *message)
{
  dvt_context_add_error(expander->compiler->ctx, datum->where.line ? datum->where : expander->where,
                        "%s", message);
  return immediate(expander, UNSPECIFIED_WORD);
}

/* ---- Names ---- */

static const struct scope *find_local(const struct symbol *symbol, const struct scope *scope,
                                      const struct scope *end)
{
  for (; scope != end; scope = scope->outer)
    if (scope->variable->symbol == symbol)
      return scope;
  return NULL;
}

struct variable *visible_builtin(const struct expander *expander, const struct symbol *symbol)
{
  return expander->in_prelude || *symbol->name != '%' ? symbol->builtin : NULL;
}

/* Whether the program, or a form around this one, has given the name a meaning. */
static bool is_shadowed(const struct expander *expander, const struct symbol *symbol,
                        const struct scope *scope)
{
  return (symbol->global && !expander->in_prelude) || find_local(symbol, scope, NULL);
}

bool is_keyword(const struct expander *expander, const struct datum *datum, const char *keyword,
                const struct scope *scope)
{
  return datum->kind == DATUM_SYMBOL && strcmp(datum->symbol->name, keyword) == 0 &&
         !is_shadowed(expander, datum->symbol, scope);
}

bool is_form(const struct expander *expander, const struct datum *form, const char *keyword,
             const struct scope *scope)
{
  return form->kind == DATUM_PAIR && is_keyword(expander, form->car, keyword, scope);
}

struct variable *declare(struct expander *expander, struct datum *name, const struct scope **scope,
                         const struct scope *first)
{
  if (name->kind != DATUM_SYMBOL)
    complain(expander, name, "only a name can be bound");
  else if (find_local(name->symbol, *scope, first))
    complain(expander, name, format(expander->compiler, "%s is bound twice", name->symbol->name));
  struct scope *inner = allocate(expander->compiler, sizeof *inner);
  *inner = (struct scope){.variable = new_variable(expander, name->symbol), .outer = *scope};
  *scope = inner;
  return inner->variable;
}

static const struct special_form *find_special_form(const char *keyword);

static struct node *expand_name(struct expander *expander, struct datum *name,
                                const struct scope *scope)
{
  const struct symbol *symbol = name->symbol;
  const struct scope *local = find_local(symbol, scope, NULL);
  if (local)
    return local->constant ? local->constant : reference(expander, local->variable);
  if (symbol->global && !expander->in_prelude)
    return reference(expander, symbol->global);
  if (visible_builtin(expander, symbol))
    return reference(expander, symbol->builtin);
  return complain(expander, name,
                  format(expander->compiler,
                         find_special_form(symbol->name) ? "%s is syntax, and has no value"
                                                         : "unbound variable %s",
                         symbol->name));
}

/* ---- Expressions ---- */

struct node *expand_sequence(struct expander *expander, struct datum *forms,
                             const struct scope *scope)
{
  if (forms->kind != DATUM_PAIR)
    return immediate(expander, UNSPECIFIED_WORD);
  struct node *sequence = new_node(expander, NODE_SEQUENCE, NULL, NULL, NULL);
  for (; forms->kind == DATUM_PAIR; forms = forms->cdr)
    add_part(expander, sequence, expand(expander, forms->car, scope));
  return sequence;
}

struct node *add_operands(struct expander *expander, struct node *node, struct datum *operands,
                          const struct scope *scope)
{
  for (; operands->kind == DATUM_PAIR; operands = operands->cdr)
    add_part(expander, node, expand(expander, operands->car, scope));
  return node;
}

static struct node *expand_quote(struct expander *expander, struct datum *form,
                                 const struct scope *scope)
{
  (void)scope;
  return list_length(form) == 2 ? quotation(expander, form->cdr->car) : misshapen(expander, form);
}

static struct node *expand_if(struct expander *expander, struct datum *form,
                              const struct scope *scope)
{
  struct node *node =
      add_operands(expander, new_node(expander, NODE_IF, NULL, NULL, NULL), form->cdr, scope);
  if (node->parts.count == 2)
    add_part(expander, node, immediate(expander, UNSPECIFIED_WORD));
  return node->parts.count == 3 ? node : misshapen(expander, form);
}

static struct node *expand_set(struct expander *expander, struct datum *form,
                               const struct scope *scope)
{
  if (list_length(form) != 3 || form->cdr->car->kind != DATUM_SYMBOL)
    return misshapen(expander, form);
  struct node *target = expand_name(expander, form->cdr->car, scope);
  struct node *value = expand(expander, form->cdr->cdr->car, scope);
  if (target->kind != NODE_REFERENCE)
    return target;
  /* One that is not defined yet must fail as a reference does. */
  struct node *assignment = use(expander, NODE_ASSIGN, target->variable, value);
  return target->is_early ? new_node(expander, NODE_SEQUENCE, target, assignment, NULL)
                          : assignment;
}

static struct node *expand_lambda_form(struct expander *expander, struct datum *form,
                                       const struct scope *scope)
{
  return expand_lambda(expander, form->cdr->car, form->cdr->cdr, scope);
}

static struct node *expand_begin(struct expander *expander, struct datum *form,
                                 const struct scope *scope)
{
  return expand_sequence(expander, form->cdr, scope);
}

static struct node *expand_stray_define(struct expander *expander, struct datum *form,
                                        const struct scope *scope)
{
  if (!as_definition(expander, form, scope))
    return misshapen(expander, form);
  return complain(expander, form, "a definition belongs at the top level or directly in a body");
}

static const struct special_form core_forms[] = {
    {"quote", 1, "(quote DATUM)", expand_quote},
    {"if", 2, "(if TEST CONSEQUENT [ALTERNATIVE])", expand_if},
    {"set!", 2, "(set! NAME EXPRESSION)", expand_set},
    {"lambda", 2, "(lambda FORMALS BODY...)", expand_lambda_form},
    {"begin", 1, "(begin EXPRESSION...)", expand_begin},
    {"define", 2, "(define NAME EXPRESSION) or (define (NAME FORMALS...) BODY...)",
     expand_stray_define},
    {0}};

static const struct special_form *find_special_form(const char *keyword)
{
  const struct special_form *const tables[] = {core_forms, derived_forms};
  for (size_t i = 0; i < 2; i++)
    for (const struct special_form *special = tables[i]; special->keyword; special++)
      if (strcmp(special->keyword, keyword) == 0)
        return special;
  return NULL;
}

struct node *misshapen(struct expander *expander, const struct datum *form)
{
  const struct special_form *special = find_special_form(form->car->symbol->name);
  return complain(
      expander, form,
      format(expander->compiler, "malformed %s; write %s", special->keyword, special->usage));
}

static struct node *expand_list(struct expander *expander, struct datum *form,
                                const struct scope *scope)
{
  const long operands = list_length(form->cdr);
  if (operands < 0)
    return complain(expander, form, "a form cannot have a dot");
  const struct symbol *head = form->car->symbol;
  if (head && !is_shadowed(expander, head, scope)) {
    const struct special_form *special = find_special_form(head->name);
    if (special)
      return operands < special->fewest_operands ? misshapen(expander, form)
                                                 : special->expand(expander, form, scope);
    if (visible_builtin(expander, head))
      return expand_builtin_call(expander, head->builtin, form->cdr, scope);
    struct node *primitive = expander->in_prelude ? expand_primitive(expander, form, scope) : NULL;
    /* What follows an unbound name may not be expressions at all. */
    return primitive ? primitive : expand_name(expander, form->car, scope);
  }
  return add_operands(expander, new_node(expander, NODE_CALL, NULL, NULL, NULL), form, scope);
}

struct node *expand(struct expander *expander, struct datum *form, const struct scope *scope)
{
  if (is_word(form, NIL_WORD))
    return complain(expander, form, "() is not an expression; write '() for the empty list");
  if (expander->depth > MAX_DEPTH)
    return complain(expander, form, "this is nested too deeply");
  const dvt_location outer = expander->where;
  if (!expander->in_prelude)
    expander->where = form->where;
  expander->depth++;
  struct node *node = form->kind == DATUM_PAIR     ? expand_list(expander, form, scope)
                      : form->kind == DATUM_SYMBOL ? expand_name(expander, form, scope)
                                                   : quotation(expander, form);
  expander->depth--;
  expander->where = outer;
  return node;
}

/* The derived forms. Each puts its last expression where the node's value comes from, so tail
   position needs no thought here: the emitter finds it. */
#include "expand.h"

static struct node *unspecified(struct expander *expander)
{
  return immediate(expander, UNSPECIFIED_WORD);
}

static struct node *new_sequence(struct expander *expander)
{
  return new_node(expander, NODE_SEQUENCE, NULL, NULL, NULL);
}

static struct node *new_if(struct expander *expander, struct node *test, struct node *consequent,
                           struct node *alternative)
{
  return new_node(expander, NODE_IF, test, consequent, alternative);
}

/* Whether LIST is a list of lists, each with from SHORTEST to LONGEST items. */
static bool has_shape(const struct datum *list, long shortest, long longest)
{
  for (; list->kind == DATUM_PAIR; list = list->cdr)
    if (list_length(list->car) < shortest || list_length(list->car) > longest)
      return false;
  return is_word(list, NIL_WORD);
}

/* A form that makes a level of the tree for each of its operands must not have too many. */
static bool is_too_long(const struct expander *expander, const struct datum *form)
{
  return expander->depth + list_length(form) > MAX_DEPTH;
}

/* ---- Conditionals ---- */

static struct node *expand_connective(struct expander *expander, struct datum *form,
                                      const struct scope *scope, bool is_and)
{
  if (is_too_long(expander, form))
    return complain(expander, form, "this has too many operands");
  struct node *whole = immediate(expander, is_and ? TRUE_WORD : FALSE_WORD), **hole = &whole;
  for (struct datum *rest = form->cdr; rest->kind == DATUM_PAIR; rest = rest->cdr) {
    struct node *operand = expand(expander, rest->car, scope);
    if (rest->cdr->kind != DATUM_PAIR) {
      *hole = operand;
    } else {
      *hole = is_and ? new_if(expander, operand, *hole, immediate(expander, FALSE_WORD))
                     : new_node(expander, NODE_OR, operand, *hole, NULL);
      hole = &(*hole)->parts.items[1];
    }
  }
  return whole;
}

static struct node *expand_and(struct expander *expander, struct datum *form,
                               const struct scope *scope)
{
  return expand_connective(expander, form, scope, true);
}

static struct node *expand_or(struct expander *expander, struct datum *form,
                              const struct scope *scope)
{
  return expand_connective(expander, form, scope, false);
}

static struct node *expand_when(struct expander *expander, struct datum *form,
                                const struct scope *scope)
{
  struct node *test = expand(expander, form->cdr->car, scope);
  return new_if(expander, test, expand_sequence(expander, form->cdr->cdr, scope),
                unspecified(expander));
}

static struct node *expand_unless(struct expander *expander, struct datum *form,
                                  const struct scope *scope)
{
  struct node *test = expand(expander, form->cdr->car, scope);
  return new_if(expander, test, unspecified(expander),
                expand_sequence(expander, form->cdr->cdr, scope));
}

static bool has_arrow(const struct expander *expander, const struct datum *clause,
                      const struct scope *scope)
{
  return list_length(clause) == 3 && is_keyword(expander, clause->cdr->car, "=>", scope);
}

/* What follows a clause's test. An arrow passes SUBJECT to a procedure. */
static struct node *expand_consequent(struct expander *expander, struct datum *clause,
                                      struct variable *subject, const struct scope *scope)
{
  if (!subject || !has_arrow(expander, clause, scope))
    return expand_sequence(expander, clause->cdr, scope);
  return new_node(expander, NODE_CALL, expand(expander, clause->cdr->cdr->car, scope),
                  reference(expander, subject), NULL);
}

/* Whether KEY is in the list DATA. Every object that eqv? can match is one word. */
static struct node *expand_membership(struct expander *expander, struct variable *key,
                                      struct datum *data)
{
  struct node *whole = immediate(expander, FALSE_WORD);
  for (bool is_first = true; data->kind == DATUM_PAIR; data = data->cdr, is_first = false) {
    struct node *test = new_node(expander, NODE_OPERATION, reference(expander, key),
                                 quotation(expander, data->car), NULL);
    test->op = DVT_OP_EQ;
    whole = is_first ? test : new_node(expander, NODE_OR, test, whole, NULL);
  }
  return whole;
}

/* The clauses of a cond, or if there is a KEY, of a case. */
static struct node *expand_clauses(struct expander *expander, struct datum *form,
                                   struct datum *clauses, struct variable *key,
                                   const struct scope *scope)
{
  if (!has_shape(clauses, key ? 2 : 1, MAX_DEPTH))
    return misshapen(expander, form);
  if (is_too_long(expander, clauses))
    return complain(expander, form, "this has too many clauses");
  struct node *whole = unspecified(expander), **hole = &whole;
  for (; clauses->kind == DATUM_PAIR; clauses = clauses->cdr) {
    struct datum *clause = clauses->car;
    if (is_keyword(expander, clause->car, "else", scope)) {
      if (clauses->cdr->kind == DATUM_PAIR)
        return complain(expander, clause, "else must be the last clause");
      *hole = expand_consequent(expander, clause, key, scope);
      break;
    }
    if (key && (list_length(clause->car) < 0 || is_too_long(expander, clause->car)))
      return misshapen(expander, form);
    struct node *test =
        key ? expand_membership(expander, key, clause->car) : expand(expander, clause->car, scope);
    struct variable *subject = key;
    if (!key && has_arrow(expander, clause, scope)) {
      subject = new_variable(expander, NULL);
      test = new_node(expander, NODE_SEQUENCE, binding(expander, subject, test),
                      reference(expander, subject), NULL);
    }
    *hole = clause->cdr->kind == DATUM_PAIR
                ? new_if(expander, test, expand_consequent(expander, clause, subject, scope), *hole)
                : new_node(expander, NODE_OR, test, *hole, NULL);
    hole = &(*hole)->parts.items[(*hole)->parts.count - 1];
  }
  return whole;
}

static struct node *expand_cond(struct expander *expander, struct datum *form,
                                const struct scope *scope)
{
  return expand_clauses(expander, form, form->cdr, NULL, scope);
}

static struct node *expand_case(struct expander *expander, struct datum *form,
                                const struct scope *scope)
{
  struct variable *key = new_variable(expander, NULL);
  struct node *step = binding(expander, key, expand(expander, form->cdr->car, scope));
  return new_node(expander, NODE_SEQUENCE, step,
                  expand_clauses(expander, form, form->cdr->cdr, key, scope), NULL);
}

/* ---- Bindings ---- */

static struct node *expand_plain_let(struct expander *expander, struct datum *form,
                                     const struct scope *outer, bool is_sequential)
{
  if (!has_shape(form->cdr->car, 2, 2))
    return misshapen(expander, form);
  struct node *sequence = new_sequence(expander);
  const struct scope *scope = outer;
  for (struct datum *rest = form->cdr->car; rest->kind == DATUM_PAIR; rest = rest->cdr) {
    struct node *value = expand(expander, rest->car->cdr->car, is_sequential ? scope : outer);
    struct variable *variable =
        declare(expander, rest->car->car, &scope, is_sequential ? scope : outer);
    add_part(expander, sequence, binding(expander, variable, value));
  }
  add_part(expander, sequence, expand_body(expander, form->cdr->cdr, scope));
  return sequence;
}

/* The first item of each of the lists. */
static struct datum *names_of(struct expander *expander, struct datum *bindings)
{
  struct datum *names = new_word(expander->compiler, NIL_WORD), **end = &names;
  for (; bindings->kind == DATUM_PAIR; bindings = bindings->cdr, end = &(*end)->cdr)
    *end = cons(expander->compiler, bindings->car->car, *end);
  return names;
}

/* A call of LOOP with the second item of each of the lists. */
static struct node *enter_loop(struct expander *expander, struct variable *loop,
                               struct datum *bindings, const struct scope *scope)
{
  struct node *call = new_node(expander, NODE_CALL, reference(expander, loop), NULL, NULL);
  for (; bindings->kind == DATUM_PAIR; bindings = bindings->cdr)
    add_part(expander, call, expand(expander, bindings->car->cdr->car, scope));
  return call;
}

static struct node *expand_let(struct expander *expander, struct datum *form,
                               const struct scope *outer)
{
  if (form->cdr->car->kind != DATUM_SYMBOL)
    return expand_plain_let(expander, form, outer, false);
  struct datum *bindings = form->cdr->cdr->car;
  if (!has_shape(bindings, 2, 2) || list_length(form) < 4)
    return misshapen(expander, form);
  const struct scope *scope = outer;
  struct variable *loop = declare(expander, form->cdr->car, &scope, outer);
  struct node *entry = enter_loop(expander, loop, bindings, outer);
  struct node *lambda =
      expand_lambda(expander, names_of(expander, bindings), form->cdr->cdr->cdr, scope);
  return new_node(expander, NODE_SEQUENCE, binding(expander, loop, lambda), entry, NULL);
}

static struct node *expand_let_star(struct expander *expander, struct datum *form,
                                    const struct scope *scope)
{
  return expand_plain_let(expander, form, scope, true);
}

static struct node *expand_letrec(struct expander *expander, struct datum *form,
                                  const struct scope *scope)
{
  if (!has_shape(form->cdr->car, 2, 2))
    return misshapen(expander, form);
  struct node *sequence = new_sequence(expander);
  expand_recursive_bindings(expander, form->cdr->car, sequence, &scope);
  add_part(expander, sequence, expand_body(expander, form->cdr->cdr, scope));
  return sequence;
}

/* Each binding applies a lambda, which has the rest for its body, to the values. */
static struct node *expand_values_bindings(struct expander *expander, struct datum *form,
                                           const struct scope *outer, bool is_sequential)
{
  if (!has_shape(form->cdr->car, 2, 2) || is_too_long(expander, form->cdr->car))
    return misshapen(expander, form);
  struct node *whole, **hole = &whole;
  const struct scope *scope = outer;
  for (struct datum *rest = form->cdr->car; rest->kind == DATUM_PAIR; rest = rest->cdr) {
    struct node *values = expand(expander, rest->car->cdr->car, is_sequential ? scope : outer);
    struct node *consumer = start_lambda(expander, rest->car->car, &scope);
    *hole = new_node(expander, NODE_CALL, builtin(expander, "%consume"), values, consumer);
    hole = &consumer->lambda->body;
  }
  *hole = expand_body(expander, form->cdr->cdr, scope);
  return whole;
}

static struct node *expand_let_values(struct expander *expander, struct datum *form,
                                      const struct scope *scope)
{
  return expand_values_bindings(expander, form, scope, false);
}

static struct node *expand_let_star_values(struct expander *expander, struct datum *form,
                                           const struct scope *scope)
{
  return expand_values_bindings(expander, form, scope, true);
}

/* A procedure that calls itself, so each turn has variables of its own. */
static struct node *expand_do(struct expander *expander, struct datum *form,
                              const struct scope *scope)
{
  struct datum *bindings = form->cdr->car, *exit = form->cdr->cdr->car;
  if (!has_shape(bindings, 2, 3) || list_length(exit) < 1)
    return misshapen(expander, form);
  struct variable *loop = new_variable(expander, intern(expander->compiler, "do"));
  struct node *entry = enter_loop(expander, loop, bindings, scope);
  struct node *lambda = start_lambda(expander, names_of(expander, bindings), &scope);

  struct node *test = expand(expander, exit->car, scope);
  struct node *result = expand_sequence(expander, exit->cdr, scope);
  struct node *commands = expand_sequence(expander, form->cdr->cdr->cdr, scope);
  struct node *again = new_node(expander, NODE_CALL, reference(expander, loop), NULL, NULL);
  for (; bindings->kind == DATUM_PAIR; bindings = bindings->cdr) {
    const struct datum *step = bindings->car->cdr->cdr;
    add_part(expander, again,
             expand(expander, step->kind == DATUM_PAIR ? step->car : bindings->car->car, scope));
  }
  lambda->lambda->body =
      new_if(expander, test, result, new_node(expander, NODE_SEQUENCE, commands, again, NULL));
  return new_node(expander, NODE_SEQUENCE, binding(expander, loop, lambda), entry, NULL);
}

const struct special_form derived_forms[] = {
    {"and", 0, "(and TEST...)", expand_and},
    {"or", 0, "(or TEST...)", expand_or},
    {"when", 2, "(when TEST EXPRESSION...)", expand_when},
    {"unless", 2, "(unless TEST EXPRESSION...)", expand_unless},
    {"cond", 1, "(cond (TEST EXPRESSION...)... [(else EXPRESSION...)])", expand_cond},
    {"case", 2, "(case KEY ((DATUM...) EXPRESSION...)... [(else EXPRESSION...)])", expand_case},
    {"let", 2, "(let [NAME] ((NAME EXPRESSION)...) BODY...)", expand_let},
    {"let*", 2, "(let* ((NAME EXPRESSION)...) BODY...)", expand_let_star},
    {"letrec", 2, "(letrec ((NAME EXPRESSION)...) BODY...)", expand_letrec},
    {"letrec*", 2, "(letrec* ((NAME EXPRESSION)...) BODY...)", expand_letrec},
    {"let-values", 2, "(let-values ((FORMALS EXPRESSION)...) BODY...)", expand_let_values},
    {"let*-values", 2, "(let*-values ((FORMALS EXPRESSION)...) BODY...)", expand_let_star_values},
    {"do", 2, "(do ((NAME INIT [STEP])...) (TEST EXPRESSION...) COMMAND...)", expand_do},
    {0}};

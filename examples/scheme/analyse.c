/* Closure analysis. A procedure that is only ever called by name needs no closure: its callers pass
   its free variables as extra arguments. That makes loops cost no memory, and it is free to do
   because a Dovetail tail call may have any number of arguments. */
#include "scheme.h"

struct lambda *known_lambda(const struct variable *variable)
{
  return variable->is_assigned ? NULL : variable->lambda;
}

bool is_lifted(const struct variable *variable)
{
  return known_lambda(variable) && !variable->lambda->escapes;
}

/* The procedure that a call can go straight to, or NULL. */
static struct lambda *direct_callee(const struct node *call)
{
  const struct node *callee = call->parts.items[0];
  struct lambda *lambda = callee->kind == NODE_REFERENCE ? known_lambda(callee->variable) : NULL;
  if (!lambda)
    return NULL;
  const size_t given = call->parts.count - 1, required = lambda->params.count - lambda->has_rest;
  return given == required || (given > required && lambda->has_rest) ? lambda : NULL;
}

/* Notes what NODE, in the body of OWNER, binds and uses, and which lambdas it lets escape. */
static void scan(struct compiler *compiler, struct lambda *owner, struct node *node)
{
  size_t first_part = 0;
  if (node->kind == NODE_REFERENCE || node->kind == NODE_ASSIGN || node->kind == NODE_LAMBDA)
    add_node(compiler, &owner->uses, node);
  if (node->kind == NODE_LAMBDA)
    node->lambda->escapes = true;
  if (node->kind == NODE_REFERENCE && known_lambda(node->variable))
    node->variable->lambda->escapes = true;
  if (node->kind == NODE_BIND) {
    node->variable->owner = owner;
    first_part = known_lambda(node->variable) != NULL;
  }
  if (node->kind == NODE_CALL) {
    node->lambda = direct_callee(node);
    first_part = node->lambda != NULL;
  }
  if (first_part)
    add_node(compiler, &owner->uses, node->parts.items[0]);
  for (size_t i = first_part; i < node->parts.count; i++)
    scan(compiler, owner, node->parts.items[i]);
}

/* These return whether LAMBDA has more free variables than before. */

static bool capture(struct compiler *compiler, struct lambda *lambda, struct variable *variable)
{
  if (variable->is_global || variable->owner == lambda)
    return false;
  for (size_t i = 0; i < lambda->free.count; i++)
    if (lambda->free.items[i] == variable)
      return false;
  variable->is_captured = true;
  add_variable(compiler, &lambda->free, variable);
  return true;
}

/* To make a closure, or to call a procedure that has none, takes all its free variables. */
static bool capture_for(struct compiler *compiler, struct lambda *lambda, const struct node *use)
{
  if (use->kind != NODE_LAMBDA && !is_lifted(use->variable))
    return capture(compiler, lambda, use->variable);
  const struct lambda *other = use->kind == NODE_LAMBDA ? use->lambda : use->variable->lambda;
  bool grew = false;
  for (size_t i = 0; i < other->free.count; i++)
    grew |= capture(compiler, lambda, other->free.items[i]);
  return grew;
}

void analyse_program(struct compiler *compiler)
{
  for (struct lambda *lambda = compiler->program; lambda; lambda = lambda->next) {
    for (size_t i = 0; i < lambda->params.count; i++)
      lambda->params.items[i]->owner = lambda;
    scan(compiler, lambda, lambda->body);
  }
  for (bool grew = true; grew;) {
    grew = false;
    for (struct lambda *lambda = compiler->program; lambda; lambda = lambda->next)
      for (size_t i = 0; i < lambda->uses.count; i++)
        grew |= capture_for(compiler, lambda, lambda->uses.items[i]);
  }
}

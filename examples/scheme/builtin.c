/* Calls of the prelude's procedures, and the forms that only the prelude can use. prelude.c says
   what those do. */
#include "expand.h"

#include <string.h>

/* ---- Calls ---- */

static struct node *expand_inline(struct expander *expander, struct datum *definition,
                                  struct datum *operands, const struct scope *scope)
{
  struct node *sequence = new_node(expander, NODE_SEQUENCE, NULL, NULL, NULL);
  const struct scope *params = NULL;
  for (struct datum *name = definition->car->cdr; name->kind == DATUM_PAIR; name = name->cdr) {
    struct node *operand = expand(expander, operands->car, scope);
    struct scope *param = allocate(expander->compiler, sizeof *param);
    *param = (struct scope){.variable = new_variable(expander, name->car->symbol), .outer = params};
    if (operand->kind == NODE_CONSTANT && operand->datum->kind != DATUM_PAIR &&
        operand->datum->kind != DATUM_VECTOR)
      param->constant = operand;
    else
      add_part(expander, sequence, binding(expander, param->variable, operand));
    if (operand->kind == NODE_LAMBDA)
      operand->lambda->name = NULL; /* the parameter's would mean nothing to the program */
    params = param;
    operands = operands->cdr;
  }
  const bool was_in_prelude = expander->in_prelude;
  expander->in_prelude = true;
  add_part(expander, sequence, expand_sequence(expander, definition->cdr, params));
  expander->in_prelude = was_in_prelude;
  return sequence;
}

/* The prelude may have a special version of a procedure for one number of arguments: %+/2. */
struct node *expand_builtin_call(struct expander *expander, struct variable *callee,
                                 struct datum *operands, const struct scope *scope)
{
  struct compiler *compiler = expander->compiler;
  const long count = list_length(operands);
  struct variable *special =
      intern(compiler, format(compiler, "%%%s/%ld", callee->symbol->name, count))->builtin;
  if (special)
    callee = special;
  if (strcmp(callee->symbol->name, "not") == 0 && count == 1)
    return new_node(expander, NODE_IF, expand(expander, operands->car, scope),
                    immediate(expander, FALSE_WORD), immediate(expander, TRUE_WORD));
  if (callee->is_inline && list_length(callee->form->car->cdr) == count)
    return expand_inline(expander, callee->form, operands, scope);
  return add_operands(expander,
                      new_node(expander, NODE_CALL, reference(expander, callee), NULL, NULL),
                      operands, scope);
}

/* ---- The prelude's own forms ---- */

static const struct {
  const char *name;
  enum dvt_op op;
} operations[] = {{"%add", DVT_OP_ADD},     {"%sdiv", DVT_OP_SDIV}, {"%sadd", DVT_OP_SADD_OVERFLOW},
                  {"%sub", DVT_OP_SUB},     {"%srem", DVT_OP_SREM}, {"%ssub", DVT_OP_SSUB_OVERFLOW},
                  {"%mul", DVT_OP_MUL},     {"%and", DVT_OP_AND},   {"%smul", DVT_OP_SMUL_OVERFLOW},
                  {"%or", DVT_OP_OR},       {"%xor", DVT_OP_XOR},   {"%shl", DVT_OP_SHL},
                  {"%ashr", DVT_OP_ASHR},   {"%eq", DVT_OP_EQ},     {"%slt", DVT_OP_SLT},
                  {"%sle", DVT_OP_SLE},     {"%ult", DVT_OP_ULT},   {"%load", DVT_OP_LOAD},
                  {"%store", DVT_OP_STORE}, {"%word", DVT_OP_COPY}};

/* An integer written as an operand of one of these is a plain word, and not a fixnum. */
static struct node *expand_operation(struct expander *expander, enum dvt_op op,
                                     struct datum *operands, const struct scope *scope)
{
  struct node *node = new_node(expander, NODE_OPERATION, NULL, NULL, NULL);
  node->op = op;
  for (; operands->kind == DATUM_PAIR; operands = operands->cdr)
    add_part(expander, node,
             is_fixnum(operands->car) ? immediate(expander, operands->car->word / fixnum(1))
                                      : expand(expander, operands->car, scope));
  return op == DVT_OP_COPY ? node->parts.items[0] : node;
}

struct node *expand_primitive(struct expander *expander, struct datum *form,
                              const struct scope *scope)
{
  const char *name = form->car->symbol->name;
  struct datum *operands = form->cdr;
  for (size_t i = 0; i < sizeof operations / sizeof *operations; i++)
    if (strcmp(name, operations[i].name) == 0)
      return expand_operation(expander, operations[i].op, operands, scope);
  if (strcmp(name, "%symbols") == 0)
    return quotation(expander, expander->compiler->quoted_symbols);
  if (strcmp(name, "%fixnums?") == 0)
    return add_operands(expander, new_node(expander, NODE_FIXNUMS, NULL, NULL, NULL), operands,
                        scope);
  if (strcmp(name, "%runtime") == 0) {
    struct node *call = new_node(expander, NODE_RUNTIME, NULL, NULL, NULL);
    call->datum = operands->car;
    return add_operands(expander, call, operands->cdr, scope);
  }
  if (strcmp(name, "%check") == 0) {
    struct node *failure = new_node(expander, NODE_CALL, builtin(expander, "%fail"), NULL, NULL);
    return new_node(expander, NODE_CHECK, expand(expander, operands->car, scope),
                    add_operands(expander, failure, operands->cdr, scope), NULL);
  }
  return NULL;
}

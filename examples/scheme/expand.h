/* What the expander's files share. A form is expanded straight to nodes, and never to other forms,
   so no name of the program's can get in the way. After an error the expander goes on. */
#ifndef SCHEME_EXPAND_H
#define SCHEME_EXPAND_H

#include "scheme.h"

/* The local variables in sight, innermost first. NULL is the top level. */
struct scope {
  struct variable *variable;
  struct node *constant; /* what an inlined parameter is replaced with, or NULL */
  const struct scope *outer;
};

struct expander {
  struct compiler *compiler;
  bool in_prelude;
  dvt_location where; /* of the program's form that is being expanded */
  unsigned depth, lambda_depth;
  struct variables builtins; /* those used so far */
};

/* A keyword, with its usage for errors. The expander has checked that FORM is a list with at least
   this many operands. */
struct special_form {
  const char *keyword;
  long fewest_operands;
  const char *usage;
  struct node *(*expand)(struct expander *expander, struct datum *form, const struct scope *scope);
};

/* derive.c. The last has no keyword. */
extern const struct special_form derived_forms[];

/* expand.c */

struct node *expand(struct expander *expander, struct datum *form, const struct scope *scope);
/* A list of expressions. */
struct node *expand_sequence(struct expander *expander, struct datum *forms,
                             const struct scope *scope);
/* Adds a part to NODE for each expression in a list, and returns NODE. */
struct node *add_operands(struct expander *expander, struct node *node, struct datum *operands,
                          const struct scope *scope);

/* Both return a node to go on with. */
struct node *complain(struct expander *expander, const struct datum *datum, const char *message);
struct node *misshapen(struct expander *expander, const struct datum *form);

bool is_keyword(const struct expander *expander, const struct datum *datum, const char *keyword,
                const struct scope *scope);
bool is_form(const struct expander *expander, const struct datum *form, const char *keyword,
             const struct scope *scope);
/* The prelude's names that start with % are its own. */
struct variable *visible_builtin(const struct expander *expander, const struct symbol *symbol);
/* Adds a variable to *SCOPE. The names added since FIRST must differ. */
struct variable *declare(struct expander *expander, struct datum *name, const struct scope **scope,
                         const struct scope *first);
struct variable *new_variable(struct expander *expander, struct symbol *symbol);

/* The parts end at the first NULL. */
struct node *new_node(struct expander *expander, enum node_kind kind, struct node *first,
                      struct node *second, struct node *third);
void add_part(struct expander *expander, struct node *node, struct node *part);
struct node *immediate(struct expander *expander, int64_t word);
struct node *quotation(struct expander *expander, struct datum *datum);
/* A reference, or an assignment of VALUE. */
struct node *use(struct expander *expander, enum node_kind kind, struct variable *variable,
                 struct node *value);
struct node *reference(struct expander *expander, struct variable *variable);
struct node *builtin(struct expander *expander, const char *name);
struct node *binding(struct expander *expander, struct variable *variable, struct node *value);

/* define.c */

/* A list of definitions and expressions. */
struct node *expand_body(struct expander *expander, struct datum *forms, const struct scope *scope);
/* Binds each (NAME EXPRESSION) as letrec* does, adds the steps to SEQUENCE, and extends *SCOPE. */
void expand_recursive_bindings(struct expander *expander, struct datum *bindings,
                               struct node *sequence, const struct scope **scope);
/* A lambda with no body yet. Its parameters are added to *SCOPE. */
struct node *start_lambda(struct expander *expander, struct datum *formals,
                          const struct scope **scope);
struct node *expand_lambda(struct expander *expander, struct datum *formals, struct datum *body,
                           const struct scope *scope);
/* The definition that FORM is, without its keyword; or NULL. */
struct datum *as_definition(const struct expander *expander, struct datum *form,
                            const struct scope *scope);

/* builtin.c */

struct node *expand_builtin_call(struct expander *expander, struct variable *callee,
                                 struct datum *operands, const struct scope *scope);
/* NULL if FORM is not one of the prelude's own. */
struct node *expand_primitive(struct expander *expander, struct datum *form,
                              const struct scope *scope);

#endif

/* What the builder's files share. A public function checks what it is given with the helpers here,
   which need no guard, and then does its work under one. Any failure spoils the module. */
#ifndef DVT_IR_BUILD_BUILD_H
#define DVT_IR_BUILD_BUILD_H

#include "ir/ir.h"
#include "ir/literal.h"

struct dvt_value {
  struct dvt_module *module;
  struct dvt_function *function;     /* of a local */
  struct dvt_operand operand;        /* with no type for a bare literal */
  const struct dvt_literal *literal; /* of a bare literal */
};

/* The body of a public function that changes MODULE: returns WORK, of type T, evaluated under a
   guard. A result of NULL or false is a failure. */
#define DVT_RETURN_BUILT(module, T, work)                                                          \
  do {                                                                                             \
    struct dvt_guard guard;                                                                        \
    if (setjmp(dvt_guard_begin((module)->ctx, &guard)->landing)) {                                 \
      (module)->spoilt = true;                                                                     \
      return 0;                                                                                    \
    }                                                                                              \
    T const result = (work);                                                                       \
    dvt_guard_end(&guard);                                                                         \
    (module)->spoilt |= !result;                                                                   \
    return result;                                                                                 \
  } while (0)

/* Each of these returns false if it has spoilt the module. WHAT is a noun for the message. */

bool dvt_build_fail(struct dvt_module *module, const char *format, ...) DVT_PRINTF(2, 3);
/* A NULL is only reported if no earlier error explains it. */
bool dvt_build_given(struct dvt_module *module, bool given, const char *what);
bool dvt_build_owns(struct dvt_module *module, const struct dvt_module *owner, const char *what);
/* Also turns `signed i8` and `signed i16` into the plain types. */
bool dvt_build_type(struct dvt_module *module, const struct dvt_type **type);

/* These need a guard. */

struct dvt_value *dvt_build_value(struct dvt_module *module, struct dvt_value value);
struct dvt_value *dvt_build_local(struct dvt_function *function, const struct dvt_type *type,
                                  const char *name);
/* The constant that a literal is as TYPE, or a value that has TYPE already. */
bool dvt_build_operand_as(const struct dvt_value *value, const struct dvt_type *type,
                          struct dvt_operand *operand);
/* The text form can only call through a signature that has a name. */
void dvt_build_name_signature(struct dvt_module *module, const struct dvt_signature *signature);

#endif

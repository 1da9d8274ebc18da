/* Signatures that between them take every transition of a target's "c" automaton, after Bailey and
   Davidson, and the two programs that try them on each other. Everything here needs a guard. */
#ifndef DVT_TESTSUITE_ABI_SIGNATURES_H
#define DVT_TESTSUITE_ABI_SIGNATURES_H

#include "lowering/convention/convention.h"
#include "lowering/target.h"

#include <stdio.h>

struct result {
  uint32_t type;
  bool is_void;
  bool as_fields; /* the IR returns the struct's fields as several results */
};

struct signature {
  struct result result;
  DVT_VECTOR(uint32_t) arguments; /* by number among the types */
  uint32_t fixed_count;           /* of a variadic one, and otherwise 0 */
};

struct suite {
  struct dvt_arena *arena;
  const struct dvt_convention *convention;
  enum dvt_data_model model;
  DVT_VECTOR(struct dvt_formal) types; /* a struct comes after those of its fields */
  DVT_VECTOR(struct signature) signatures;
  uint32_t state_count, transition_count;
};

/* Fills in the signatures and the counts. */
void derive_signatures(struct suite *suite);

void write_ir(const struct suite *suite, FILE *out);
void write_c(const struct suite *suite, FILE *out);

#endif

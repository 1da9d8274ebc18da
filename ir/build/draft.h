/* A draft is an instruction as the builder's caller gave it: nothing in it has been checked. */
#ifndef DVT_IR_BUILD_DRAFT_H
#define DVT_IR_BUILD_DRAFT_H

#include "ir/build/build.h"

struct dvt_value_list {
  size_t count;
  dvt_value *const *items;
};

struct dvt_draft {
  enum dvt_op op;
  const char *misused; /* the public function, if OP is not one that it builds */

  /* The result goes to a new local if there is a place for it, and otherwise to DESTS. */
  dvt_value **result;
  dvt_value **flag; /* likewise for the second result of an overflow check */
  struct dvt_value_list dests;

  dvt_value *head; /* the callee, or the continuation */
  struct dvt_value_list args;

  const struct dvt_type *type; /* the type that the text form would name */
  const struct dvt_signature *signature;
  int64_t offset;
  bool by_bytes; /* an index whose stride is SIZE */
  size_t size, alignment, field;
  enum dvt_access access;
  enum dvt_likelihood likelihood;
  struct dvt_block *targets[2];
  size_t case_count;
  const dvt_switch_case *cases;
};

/* These check DRAFT and add it to BLOCK, or spoil the module. The second puts the result in a new
   local, and returns that. They need no guard. */
bool dvt_draft_add(struct dvt_block *block, struct dvt_draft draft);
dvt_value *dvt_draft_add_value(struct dvt_block *block, struct dvt_draft draft);

#endif

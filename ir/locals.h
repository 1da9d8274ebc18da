/* Which of a function's locals need their initial zero. */
#ifndef DVT_IR_LOCALS_H
#define DVT_IR_LOCALS_H

#include "ir/ir.h"

struct dvt_local_list {
  DVT_VECTOR(struct dvt_local *) locals;
};

/* The locals with an upward-exposed use, in the order of those uses: some block reads the local
   before either that block or the entry block has assigned it. Parameters are never listed. */
struct dvt_local_list dvt_exposed_locals(struct dvt_arena *arena,
                                         const struct dvt_function *function);

#endif

/* The last step in making a report, which both back ends share. */
#ifndef DVT_LOWERING_EXPLAIN_COMPLETE_H
#define DVT_LOWERING_EXPLAIN_COMPLETE_H

#include "ir/ir.h"
#include "lowering/explain/report.h"

/* Adds the tail calls of the module as WRITTEN that the optimiser removed, lists each call that it
   copied under the function in which it was written, and sorts by line. TAIL_CONVENTION is the name
   to show for "tail". Needs a guard. */
void dvt_report_complete(struct dvt_arena *arena, struct dvt_report *report,
                         const struct dvt_module *written, const char *tail_convention);

#endif

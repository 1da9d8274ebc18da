/* The one table that names the targets. Each is defined in its own folder. */
#include "lowering/target.h"

extern const struct dvt_target dvt_x86_64_target;
extern const struct dvt_target dvt_i686_target;

const struct dvt_target *const dvt_targets[] = {
    &dvt_x86_64_target,
    &dvt_i686_target,
    NULL,
};

/* The one table that names the targets. Each is defined in its own folder. */
#include "lowering/target.h"

extern const struct dvt_target dvt_x86_64_target;
extern const struct dvt_target dvt_i686_target;
extern const struct dvt_target dvt_arm_target;
extern const struct dvt_target dvt_aarch64_target;
extern const struct dvt_target dvt_riscv64_target;
extern const struct dvt_target dvt_mipsel_target;
extern const struct dvt_target dvt_mips_target;
extern const struct dvt_target dvt_alpha_target;

const struct dvt_target *const dvt_targets[] = {
    &dvt_x86_64_target,  &dvt_i686_target,    &dvt_arm_target,
    &dvt_aarch64_target, &dvt_riscv64_target, &dvt_mipsel_target,
    &dvt_mips_target,    &dvt_alpha_target,   NULL,
};

/* The order of the passes. */
#include "lowering/optimise/optimise.h"

#include "lowering/optimise/self_calls.h"

#include <string.h>

bool dvt_optimise_has_pass(const char *name)
{
  return strcmp(name, "all") == 0;
}

const struct dvt_module *dvt_optimise(struct dvt_job *job)
{
  struct dvt_module *module = dvt_arena_copy(job->arena, job->module, 1, sizeof *module);
  module->functions.items = DVT_ARRAY(job->arena, struct dvt_function *, module->functions.count);
  module->functions.capacity = module->functions.count;
  for (uint32_t i = 0; i < module->functions.count; i++)
    module->functions.items[i] =
        dvt_opt_loop_self_calls(job->arena, job->module->functions.items[i]);
  return module;
}

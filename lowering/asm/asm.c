/* The assembly back end: its passes, in order. */
#include "lowering/asm/emit/emit.h"
#include "lowering/asm/explain.h"
#include "lowering/asm/lower/lower.h"
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/passes/frame.h"
#include "lowering/asm/passes/liveness.h"
#include "lowering/asm/passes/select.h"
#include "lowering/asm/regalloc/allocate.h"
#include "lowering/optimise/optimise.h"

static bool compile_function(struct lir_emitter *emitter, struct dvt_arena *arena,
                             const struct dvt_function *source)
{
  struct lir_function *function = dvt_lower(emitter->unit, arena, source);
  if (!function)
    return false;
  dvt_cfg_sort(function);
  dvt_liveness_find(function);
  dvt_renumber(function);
  dvt_select_instructions(function);
  dvt_estimate_frequencies(function);
  dvt_sink_got(function);
  dvt_allocate_registers(function);
  if (!dvt_frame_lay_out(function))
    return false;
  dvt_shrink_wrap(function);
  if (emitter->unit->job->report)
    dvt_explain_function(function);
  dvt_place_blocks(function);
  dvt_emit_function(emitter, function);
  return true;
}

bool dvt_asm_compile(struct dvt_job *job)
{
  struct lir_unit unit;
  if (!dvt_unit_begin(&unit, job))
    return false;
  dvt_unit_set_module(&unit, dvt_optimise(job));
  struct lir_emitter emitter;
  dvt_emit_unit_begin(&emitter, &unit);

  /* After an error the other functions are still tried, so that one run reports them all. */
  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  bool compiled = true;
  for (uint32_t i = 0; i < unit.module->functions.count; i++) {
    const struct dvt_function *function = unit.module->functions.items[i];
    if (function->blocks.count)
      compiled &= compile_function(&emitter, arena, function);
    dvt_arena_reset(arena);
  }
  dvt_arena_free(arena);
  if (!compiled)
    return false;
  dvt_emit_unit_end(&emitter);
  if (job->report)
    dvt_explain_the_rest(&unit);
  return true;
}

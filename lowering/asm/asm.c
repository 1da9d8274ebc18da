/* The assembly back end: its passes, in order.

   The optimiser takes the whole module. Then each function in turn leaves SSA form, is lowered to
   the low IR, goes through the table of passes below, and is written out. */
#include "lowering/asm/asm.h"

#include "lowering/asm/emit/emit.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/asm/explain.h"
#include "lowering/asm/lower/lower.h"
#include "lowering/asm/passes/cfg.h"
#include "lowering/asm/passes/frame.h"
#include "lowering/asm/passes/liveness.h"
#include "lowering/asm/passes/print.h"
#include "lowering/asm/passes/select.h"
#include "lowering/asm/regalloc/allocate.h"
#include "lowering/asm/regalloc/check.h"
#include "lowering/convention/convention.h"
#include "lowering/explain/complete.h"
#include "lowering/optimise/optimise.h"

#include <string.h>

struct pass {
  const char *name; /* for dump_after; none is also the name of one of the optimiser's passes */
  void (*run)(struct lir_function *function);
  enum lir_check_stage check; /* what verify_passes checks afterwards */
};

static const struct pass passes[] = {
    {"lower", dvt_cfg_sort, LIR_CHECK_NOTHING}, /* with dvt_lower, which makes the function */
    {"liveness", dvt_liveness_find, LIR_CHECK_NOTHING},
    {"renumber", dvt_renumber, LIR_CHECK_NOTHING},
    {"isel", dvt_select_instructions, LIR_CHECK_NOTHING},
    {"frequencies", dvt_estimate_frequencies, LIR_CHECK_NOTHING},
    {"sink-got", dvt_sink_got, LIR_CHECK_NOTHING},
    {"hoist-constants", dvt_hoist_constants, LIR_CHECK_NOTHING},
    {"regalloc", dvt_allocate_registers, LIR_CHECK_REGISTERS},
    {"frame", dvt_frame_lay_out, LIR_CHECK_FRAME},
    {"shrink-wrap", dvt_shrink_wrap, LIR_CHECK_PROLOGUES},
    {"block-placement", dvt_place_blocks, LIR_CHECK_NOTHING},
    {"tail-duplication", dvt_duplicate_tails, LIR_CHECK_NOTHING},
    {"fold-callees", dvt_fold_callees, LIR_CHECK_NOTHING},
};

bool dvt_asm_has_pass(const char *name)
{
  for (size_t i = 0; i < DVT_LENGTH(passes); i++)
    if (strcmp(name, passes[i].name) == 0)
      return true;
  return false;
}

/* Among the optimiser's dumps the low IR is a comment, so that each of those still parses. */
static void dump(const struct lir_function *function, const struct pass *pass)
{
  struct dvt_job *job = function->unit->job;
  const char *wanted = job->settings->dump_after;
  const bool wants_all = wanted && strcmp(wanted, "all") == 0;
  if (!wants_all && !(wanted && strcmp(wanted, pass->name) == 0))
    return;
  dvt_text_add(&job->dumps, "# low IR of ");
  dvt_lir_print_name(&job->dumps, function->source->global.name);
  dvt_text_printf(&job->dumps, " after %s\n", pass->name);
  dvt_lir_print_function(&job->dumps, function, wants_all ? "#  " : "");
}

static void check(const struct lir_function *function, const struct lir_reference *reference,
                  const struct pass *pass)
{
  const char *fault = dvt_check_allocation(function, reference, pass->check);
  if (fault)
    dvt_error(function->unit->ctx, function->source->global.where,
              "internal error: after pass '%s', in @%s: %s", pass->name,
              function->source->global.name, fault);
}

/* The arenas of struct lir_function, which one function after another uses. */
struct arenas {
  struct dvt_arena *function, *temporary, *step;
};

static bool compile_function(struct lir_emitter *emitter, const struct arenas *arenas,
                             const struct dvt_function *source)
{
  const struct dvt_job *job = emitter->unit->job;
  struct lir_function *function = dvt_lower(emitter->unit, arenas->function, source);
  if (!function)
    return false;
  function->temporary = arenas->temporary;
  function->step = arenas->step;
  const size_t errors = dvt_context_error_count(job->ctx);
  const struct lir_reference *reference = NULL;
  for (const struct pass *pass = passes; pass != passes + DVT_LENGTH(passes); pass++) {
    const bool is_checked = job->settings->verify_passes && pass->check != LIR_CHECK_NOTHING;
    if (is_checked && !reference)
      reference = dvt_reference_keep(function);
    /* Later passes copy and drop blocks, and the report describes each tail call once. */
    if (job->report && pass->run == dvt_place_blocks)
      dvt_explain_function(function);
    pass->run(function);
    dvt_arena_reset(arenas->temporary);
    dump(function, pass);
    if (is_checked && dvt_context_error_count(job->ctx) == errors)
      check(function, reference, pass);
    if (dvt_context_error_count(job->ctx) != errors)
      return false;
  }
  dvt_emit_function(emitter, function);
  return true;
}

bool dvt_asm_compile(struct dvt_job *job)
{
  struct lir_unit unit;
  if (!dvt_unit_begin(&unit, job))
    return false;
  const struct dvt_machine_traits traits = {
      .loads_unaligned = unit.machine->unaligned_types >> lir_word(unit.machine) & 1};
  struct optimiser *opt = dvt_optimise_begin(job, traits);
  dvt_unit_name_globals(&unit);
  struct lir_emitter emitter;
  dvt_emit_unit_begin(&emitter, &unit);

  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  const struct arenas arenas = {arena, dvt_arena_new(job->ctx), dvt_arena_new(job->ctx)};
  const uint32_t count = job->module->functions.count;
  for (uint32_t i = 0; i < count && dvt_protection_lands(&emitter); i++) {
    dvt_protection_note_addresses(&emitter, dvt_optimise_function(opt, arena, i));
    dvt_arena_reset(arena);
  }
  /* After an error the other functions are still tried, so that one run reports them all. */
  bool compiled = true;
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_function *function = dvt_optimise_function(opt, arena, i);
    if (i + 1 == count) /* the last function's passes can reuse the optimiser's memory */
      dvt_optimise_end(opt);
    if (function->blocks.count)
      compiled &= compile_function(&emitter, &arenas, function);
    dvt_arena_reset(arena);
  }
  if (!count)
    dvt_optimise_end(opt);
  dvt_arena_free(arenas.step);
  dvt_arena_free(arenas.temporary);
  dvt_arena_free(arena);
  if (!compiled)
    return false;
  dvt_emit_unit_end(&emitter);
  if (job->report)
    dvt_report_complete(unit.arena, job->report, job->module, unit.tail->name);
  return true;
}

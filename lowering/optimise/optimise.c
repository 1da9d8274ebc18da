/* The order of the passes. */
#include "lowering/optimise/optimise.h"

#include "ir/print.h"
#include "lowering/optimise/passes.h"
#include "lowering/optimise/self_calls.h"
#include "lowering/target.h"

#include <string.h>

/* All the passes together may copy a quarter of the module, and so many instructions besides. */
enum { ALLOWANCE_SHARE = 4, SPARE_ALLOWANCE = 4000 };

struct pass {
  const char *name;
  unsigned level; /* the lowest that runs it */
  void (*on_module)(struct optimiser *opt);
  void (*on_routine)(struct optimiser *opt, struct routine *routine); /* afterwards, on each */
};

static void import_module(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++) {
    struct routine *routine = &opt->routines[i];
    if (routine->source->global.linkage != DVT_LINKAGE_EXTERN)
      dvt_opt_import(opt, routine);
    if (routine->blocks.count > 0) {
      dvt_opt_close_loops(opt, routine);
      dvt_opt_tidy(opt, routine);
    }
    routine->revisit = true;
    opt->allowance += routine->size;
    dvt_arena_reset(opt->scratch);
  }
  opt->allowance = opt->allowance / ALLOWANCE_SHARE + SPARE_ALLOWANCE;
}

/* A call that has become direct is a new chance to inline and to merge. */
static void revisit_calls(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    if (opt->routines[i].revisit && opt->routines[i].blocks.count > 0) {
      dvt_opt_inline(opt);
      dvt_opt_merge(opt);
      return;
    }
}

static const struct pass passes[] = {
    {"simplify", 1, import_module, NULL},
    {"scalarise", 1, NULL, dvt_opt_scalarise},
    {"inline", 1, dvt_opt_inline, NULL},
    {"merge", 1, dvt_opt_merge, NULL},
    {"parameters", 1, dvt_opt_trim_parameters, NULL},
    {"select", 1, NULL, dvt_opt_select},
    {"thread", 2, NULL, dvt_opt_thread},
    {"revisit", 1, revisit_calls, NULL},
    {"share", 2, dvt_opt_survey, dvt_opt_share_calls},
    {"accumulate", 2, NULL, dvt_opt_accumulate},
    {"unfold", 2, dvt_opt_find_exits, dvt_opt_unfold},
    {"exits", 2, NULL, dvt_opt_inline_exits},
    {"rotate", 2, NULL, dvt_opt_rotate},
    {"revisit-loops", 2, revisit_calls, NULL},
    {"reassociate", 1, dvt_opt_survey, dvt_opt_reassociate},
    {"hoist", 1, NULL, dvt_opt_hoist},
    {"sink", 1, NULL, dvt_opt_sink},
    {"schedule", 1, NULL, dvt_opt_schedule},
};

bool dvt_optimise_has_pass(const char *name)
{
  for (size_t i = 0; i < DVT_LENGTH(passes); i++)
    if (strcmp(name, passes[i].name) == 0)
      return true;
  return strcmp(name, "all") == 0;
}

const char *dvt_optimise_pass_name(size_t index)
{
  return index < DVT_LENGTH(passes) ? passes[index].name : NULL;
}

static bool wants_dump(const struct dvt_job *job, const char *name)
{
  const char *wanted = job->settings->dump_after;
  return wanted && (strcmp(wanted, name) == 0 || strcmp(wanted, "all") == 0);
}

static void dump(struct dvt_job *job, struct optimiser *opt, const char *name)
{
  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  dvt_text_printf(&job->dumps, "# after %s\n", name);
  dvt_print_module(&job->dumps, dvt_opt_export(opt, arena, true));
  dvt_arena_free(arena);
}

static void run_pass(struct optimiser *opt, const struct pass *pass)
{
  if (pass->on_module)
    pass->on_module(opt);
  for (uint32_t i = 0; pass->on_routine && i < opt->module->functions.count; i++)
    if (opt->routines[i].blocks.count > 0) {
      pass->on_routine(opt, &opt->routines[i]);
      dvt_arena_reset(opt->scratch);
    }
}

static struct optimiser start(const struct dvt_job *job)
{
  const struct dvt_settings *settings = job->settings;
  const uint32_t function_count = job->module->functions.count;
  const uint32_t data_count = job->module->data.count;
  const enum dvt_data_model model = settings->target->model;
  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  struct optimiser opt = {
      .settings = settings,
      .module = job->module,
      .output = job->arena,
      .arena = arena,
      .scratch = dvt_arena_new(job->ctx),
      .model = model,
      .word = &dvt_scalar_types[model == DVT_MODEL_LP64 ? DVT_I64 : DVT_I32],
      .keep_calls = settings->tail_convention || settings->shuffle != DVT_SHUFFLE_OPTIMAL,
      .moving = settings->frame_tables,
      .routines = DVT_ARRAY(arena, struct routine, function_count),
      .bottom_up = {DVT_ARRAY(arena, struct routine *, function_count), 0, function_count},
      .function_addresses = DVT_ARRAY(arena, struct value *, function_count),
      .data_addresses = DVT_ARRAY(arena, struct value *, data_count),
      .item_offsets = DVT_ARRAY(arena, uint64_t *, data_count)};
  for (uint32_t i = 0; i < function_count; i++) {
    opt.routines[i].source = job->module->functions.items[i];
    opt.routines[i].signature = opt.routines[i].source->signature;
  }
  return opt;
}

static const struct dvt_module *only_loop_self_calls(struct dvt_job *job)
{
  struct dvt_module *module = dvt_arena_copy(job->arena, job->module, 1, sizeof *module);
  module->functions.items = DVT_ARRAY(job->arena, struct dvt_function *, module->functions.count);
  module->functions.capacity = module->functions.count;
  for (uint32_t i = 0; i < module->functions.count; i++)
    module->functions.items[i] =
        dvt_opt_loop_self_calls(job->arena, job->module->functions.items[i]);
  if (job->settings->dump_after) {
    dvt_text_add(&job->dumps, "# no pass runs at -O0\n");
    dvt_print_module(&job->dumps, job->module);
  }
  return module;
}

const struct dvt_module *dvt_optimise(struct dvt_job *job)
{
  if (job->settings->level == 0)
    return only_loop_self_calls(job);
  struct optimiser opt = start(job);
  for (const struct pass *pass = passes; pass != passes + DVT_LENGTH(passes); pass++) {
    if (job->settings->level >= pass->level)
      run_pass(&opt, pass);
    if (wants_dump(job, pass->name))
      dump(job, &opt, pass->name);
  }
  const struct dvt_module *module = dvt_opt_export(&opt, job->arena, false);
  dvt_arena_free(opt.scratch);
  dvt_arena_free(opt.arena);
  return module;
}

/* The order of the passes. */
#include "lowering/optimise/optimise.h"

#include "ir/text/print.h"
#include "lowering/optimise/calls/self_calls.h"
#include "lowering/optimise/passes.h"
#include "lowering/target.h"

#include <string.h>

/* The passes together may copy a sixteenth of the module, and so many instructions besides. One
   that finds it all spent still gets a sixth as much. */
enum { ALLOWANCE_SHARE = 16, SPARE_ALLOWANCE = 9000, RESERVE_SHARE = 6 };

struct pass {
  const char *name;
  unsigned level; /* the lowest that runs it */
  void (*on_module)(struct optimiser *opt);
  void (*on_function)(struct optimiser *opt,
                      struct ssa_function *function); /* afterwards, on each */
  bool is_local;      /* it reads and changes nothing outside its function */
  bool for_recursion; /* dvt_optimise_recursion runs it too */
};

static void module_into_ssa(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++) {
    struct ssa_function *function = &opt->functions[i];
    if (function->source->global.linkage != DVT_LINKAGE_EXTERN && !function->as_written)
      dvt_opt_into_ssa(opt, function);
    if (function->blocks.count > 0) {
      dvt_opt_close_loops(opt, function);
      dvt_opt_tidy(opt, function);
    }
    function->revisit = true;
    opt->allowance += function->size;
    dvt_arena_reset(opt->scratch);
  }
  opt->allowance = opt->allowance / ALLOWANCE_SHARE + SPARE_ALLOWANCE;
  opt->reserve = opt->allowance / RESERVE_SHARE;
}

/* A call that has become direct is a new chance to inline and to merge. */
static void revisit_calls(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    if (opt->functions[i].revisit && opt->functions[i].blocks.count > 0) {
      dvt_opt_inline(opt);
      dvt_opt_contify(opt);
      return;
    }
}

/* What merging has made small, or has left as a tail call, gets a second look. */
static void inline_again(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    opt->functions[i].revisit = true;
  dvt_opt_inline(opt);
}

static const struct pass passes[] = {
    {"simplify", 1, .on_module = module_into_ssa, .for_recursion = true},
    {"scalarise", 1, .on_function = dvt_opt_sroa},
    {"inline", 1, .on_module = dvt_opt_inline},
    {"merge", 1, .on_module = dvt_opt_contify},
    {"parameters", 1, .on_module = dvt_opt_trim_parameters},
    {"inline-merged", 2, .on_module = inline_again},
    {"select", 1, .on_function = dvt_opt_if_convert},
    {"thread", 2, .on_function = dvt_opt_thread_jumps},
    {"revisit", 1, .on_module = revisit_calls},
    {"share", 2, .on_module = dvt_opt_build_call_graph, .on_function = dvt_opt_share_calls,
     .for_recursion = true},
    {"accumulate", 2, .on_function = dvt_opt_accumulate, .for_recursion = true},
    {"unfold", 2, .on_module = dvt_opt_find_exits, .on_function = dvt_opt_unfold,
     .for_recursion = true},
    {"exits", 2, .on_function = dvt_opt_inline_exits, .for_recursion = true},
    {"rotate", 2, .on_function = dvt_opt_rotate},
    {"revisit-loops", 2, .on_module = revisit_calls},
    {"reassociate", 1, .on_module = dvt_opt_build_call_graph, .on_function = dvt_opt_reassociate},
    {"hoist", 1, .on_function = dvt_opt_licm, .is_local = true},
    {"sink", 1, .on_function = dvt_opt_sink, .is_local = true},
    {"schedule", 1, .on_function = dvt_opt_schedule, .is_local = true},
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
  dvt_print_module(&job->dumps, dvt_opt_out_of_ssa(opt, arena, true));
  dvt_arena_free(arena);
}

/* Runs the passes from FIRST up to END, of which only the first may have a part for the module. */
static void run_passes(struct optimiser *opt, const struct pass *first, const struct pass *end)
{
  if (opt->allowance < opt->reserve)
    opt->allowance = opt->reserve;
  if (first->on_module && opt->settings->level >= first->level)
    first->on_module(opt);
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    for (const struct pass *pass = first; pass != end; pass++)
      if (pass->on_function && opt->settings->level >= pass->level &&
          opt->functions[i].blocks.count > 0) {
        pass->on_function(opt, &opt->functions[i]);
        dvt_arena_reset(opt->scratch);
      }
}

/* Passes that look at nothing but their function take it one after another, while it is in the
   cache. That gives the same result as running each on the whole module. */
static const struct pass *end_of_run(const struct dvt_job *job, const struct pass *first)
{
  const struct pass *end = first + 1;
  while (end != passes + DVT_LENGTH(passes) && end->is_local && !wants_dump(job, end[-1].name))
    end++;
  return end;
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
      .functions = DVT_ARRAY(arena, struct ssa_function, function_count),
      .bottom_up = {DVT_ARRAY(arena, struct ssa_function *, function_count), 0, function_count},
      .function_addresses = DVT_ARRAY(arena, struct value *, function_count),
      .data_addresses = DVT_ARRAY(arena, struct value *, data_count),
      .item_offsets = DVT_ARRAY(arena, uint64_t *, data_count)};
  for (uint32_t i = 0; i < function_count; i++) {
    opt.functions[i].source = job->module->functions.items[i];
    opt.functions[i].signature = opt.functions[i].source->signature;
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
  for (const struct pass *first = passes, *end; first != passes + DVT_LENGTH(passes); first = end) {
    end = end_of_run(job, first);
    run_passes(&opt, first, end);
    if (wants_dump(job, end[-1].name))
      dump(job, &opt, end[-1].name);
  }
  const struct dvt_module *module = dvt_opt_out_of_ssa(&opt, job->arena, false);
  dvt_arena_free(opt.scratch);
  dvt_arena_free(opt.arena);
  return module;
}

/* Whether SOURCE calls itself, and tail-calls nothing else. */
static bool is_closed_recursion(const struct dvt_function *source)
{
  bool recurses = false;
  for (uint32_t i = 0; i < source->blocks.count; i++)
    for (uint32_t j = 0; j < source->blocks.items[i]->code.count; j++) {
      const struct dvt_instruction *instruction = &source->blocks.items[i]->code.items[j];
      if (instruction->op != DVT_OP_CALL && instruction->op != DVT_OP_TAIL)
        continue;
      const bool to_itself = dvt_operand_function(instruction->args) == source;
      if (instruction->op == DVT_OP_TAIL && !to_itself)
        return false;
      recurses |= instruction->op == DVT_OP_CALL && to_itself;
    }
  return recurses && dvt_opt_has_convention(source->signature, "tail");
}

const struct dvt_module *dvt_optimise_recursion(struct dvt_job *job)
{
  const uint32_t count = job->module->functions.count;
  uint32_t first = 0;
  while (first < count && !is_closed_recursion(job->module->functions.items[first]))
    first++;
  if (job->settings->level < 2 || first == count)
    return job->module;

  struct optimiser opt = start(job);
  for (uint32_t i = 0; i < count; i++)
    opt.functions[i].as_written =
        opt.functions[i].source->blocks.count > 0 && !is_closed_recursion(opt.functions[i].source);
  for (const struct pass *pass = passes; pass != passes + DVT_LENGTH(passes); pass++)
    if (pass->for_recursion)
      run_passes(&opt, pass, pass + 1);
  struct dvt_module *module = dvt_arena_copy(job->arena, job->module, 1, sizeof *module);
  module->functions.items =
      dvt_arena_copy(job->arena, module->functions.items, count, sizeof(struct dvt_function *));
  module->functions.capacity = count;
  for (uint32_t i = 0; i < count; i++)
    if (opt.functions[i].blocks.count > 0 && !opt.functions[i].as_written)
      module->functions.items[i] = dvt_opt_function_out_of_ssa(&opt, job->arena, &opt.functions[i]);
  dvt_arena_free(opt.scratch);
  dvt_arena_free(opt.arena);
  return module;
}

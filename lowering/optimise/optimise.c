/* The pass manager: the table of passes, in their order, and the loop that runs, verifies and dumps
   them. */
#include "lowering/optimise/optimise.h"

#include "ir/text/print.h"
#include "lowering/optimise/calls/self_calls.h"
#include "lowering/optimise/passes.h"
#include "lowering/target.h"

#include <string.h>

/* The allowance limits code growth. The passes together may copy a sixteenth of the module, and
   SPARE_ALLOWANCE instructions besides. A pass that finds the allowance spent gets a sixth of it
   again. */
enum { ALLOWANCE_SHARE = 16, SPARE_ALLOWANCE = 9000, RESERVE_SHARE = 6 };

void dvt_opt_module_into_ssa(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++) {
    struct ssa_function *function = &opt->functions[i];
    if (function->source->global.linkage != DVT_LINKAGE_EXTERN)
      dvt_opt_into_ssa(opt, function);
    if (function->blocks.count > 0) {
      dvt_opt_close_loops(opt, function);
      dvt_opt_simplify(opt, function);
    }
    function->revisit = true;
    opt->allowance += function->size;
    dvt_arena_reset(opt->scratch);
  }
  opt->allowance = opt->allowance / ALLOWANCE_SHARE + SPARE_ALLOWANCE;
  opt->reserve = opt->allowance / RESERVE_SHARE;
}

/* A call that has become direct is a new chance to inline and to contify. */
static void revisit_calls(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    if (opt->functions[i].revisit && opt->functions[i].blocks.count > 0) {
      dvt_opt_inline(opt);
      dvt_opt_contify(opt);
      return;
    }
}

/* Contification makes some callees small, and leaves some tail calls that inlining held back from.
 */
static void inline_again(struct optimiser *opt)
{
  for (uint32_t i = 0; i < opt->module->functions.count; i++)
    opt->functions[i].revisit = true;
  dvt_opt_inline(opt);
}

static const struct pass passes[] = {
    {"simplify", "into-ssa", 1, .on_module = dvt_opt_module_into_ssa, .for_gcc = true},
    {"scalarise", "sroa", 1, .on_function = dvt_opt_sroa, .for_gcc = true},
    {"inline", NULL, 1, .on_module = dvt_opt_inline, .for_gcc = true},
    {"merge", "contify", 1, .on_module = dvt_opt_contify, .for_gcc = true},
    {"parameters", "ipa-sra", 1, .on_module = dvt_opt_trim_parameters, .for_gcc = true},
    {"inline-merged", "inline-contified", 2, .on_module = inline_again, .for_gcc = true},
    {"select", "if-conversion", 1, .on_function = dvt_opt_if_convert},
    {"split-branches", NULL, 1, .on_function = dvt_opt_split_branches, .is_local = true},
    {"thread", "jump-threading", 2, .on_function = dvt_opt_thread_jumps, .is_local = true,
     .for_gcc = true},
    {"revisit", NULL, 1, .on_module = revisit_calls, .for_gcc = true},
    {"share", "call-cse", 2, .for_gcc = true}, /* does nothing; --dump-after still takes it */
    {"accumulate", "tail-recursion", 2, .on_module = dvt_opt_build_call_graph,
     .on_function = dvt_opt_accumulate, .for_gcc = true},
    {"unfold", "recursive-inline", 2, .on_module = dvt_opt_find_exits,
     .on_function = dvt_opt_unfold, .for_gcc = true},
    {"exits", "partial-inline", 2, .on_function = dvt_opt_inline_exits, .for_gcc = true},
    {"rotate", "loop-rotate", 2, .on_function = dvt_opt_rotate, .for_gcc = true},
    {"revisit-loops", NULL, 2, .on_module = revisit_calls, .for_gcc = true},
    {"reassociate", NULL, 1, .on_module = dvt_opt_build_call_graph,
     .on_function = dvt_opt_reassociate, .for_gcc = true},
    {"hoist", "licm", 1, .on_function = dvt_opt_licm, .is_local = true},
    {"sink-addresses", NULL, 1, .on_function = dvt_opt_sink_addresses, .is_local = true},
    {"sink", NULL, 1, .on_function = dvt_opt_sink, .is_local = true},
    {"schedule", NULL, 1, .on_function = dvt_opt_schedule, .is_local = true},
};

static bool is_called(const struct pass *pass, const char *name)
{
  return strcmp(name, pass->name) == 0 || (pass->usual_name && strcmp(name, pass->usual_name) == 0);
}

bool dvt_optimise_has_pass(const char *name)
{
  for (size_t i = 0; i < DVT_LENGTH(passes); i++)
    if (is_called(&passes[i], name))
      return true;
  return strcmp(name, "all") == 0;
}

const char *dvt_optimise_pass_name(size_t index)
{
  return index < DVT_LENGTH(passes) ? passes[index].name : NULL;
}

/* The name under which to dump the module after PASS, or NULL if that is not wanted. */
static const char *dump_name(const struct dvt_job *job, const struct pass *pass)
{
  const char *wanted = job->settings->dump_after;
  if (wanted && strcmp(wanted, "all") == 0)
    return pass->name;
  return wanted && is_called(pass, wanted) ? wanted : NULL;
}

static void dump(struct dvt_job *job, struct optimiser *opt, const char *name)
{
  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  dvt_text_printf(&job->dumps, "# after %s\n", name);
  dvt_print_module(&job->dumps, dvt_opt_module_to_print(opt, arena));
  dvt_arena_free(arena);
}

static void run_on_function(struct optimiser *opt, const struct pass *pass,
                            struct ssa_function *function)
{
  if (function->blocks.count == 0 || opt->settings->level < pass->level)
    return;
  if (pass->on_function)
    pass->on_function(opt, function);
  if (opt->settings->verify_passes)
    dvt_opt_verify(opt, function, pass->usual_name ? pass->usual_name : pass->name);
  dvt_arena_reset(opt->scratch);
}

/* Starts the passes from FIRST up to END, of which only the first may have a part for the module.
 */
static void begin_group(struct optimiser *opt, const struct pass *first, const struct pass *end)
{
  if (opt->allowance < opt->reserve)
    opt->allowance = opt->reserve;
  if (first->on_module && opt->settings->level >= first->level)
    first->on_module(opt);
  opt->group = (struct pass_group){first, end, 0};
}

/* Takes the first COUNT functions through the group of passes, unless they have been already. */
static void advance_group(struct optimiser *opt, uint32_t count)
{
  for (struct pass_group *group = &opt->group; group->done < count; group->done++)
    for (const struct pass *pass = group->first; pass != group->end; pass++)
      run_on_function(opt, pass, &opt->functions[group->done]);
}

static struct optimiser *start(const struct dvt_job *job, const struct dvt_machine_traits *machine)
{
  const struct dvt_settings *settings = job->settings;
  const uint32_t function_count = job->module->functions.count;
  const uint32_t data_count = job->module->data.count;
  const enum dvt_data_model model = settings->target->model;
  const bool for_gcc = !machine;
  struct dvt_arena *arena = dvt_arena_new(job->ctx);
  struct optimiser *opt = DVT_NEW(arena, struct optimiser);
  *opt = (struct optimiser){
      .settings = settings,
      .module = job->module,
      .output = job->arena,
      .arena = arena,
      .scratch = dvt_arena_new(job->ctx),
      .model = model,
      .word = &dvt_scalar_types[model == DVT_MODEL_LP64 ? DVT_I64 : DVT_I32],
      .for_gcc = for_gcc,
      .loads_unaligned = machine && machine->loads_unaligned,
      .keep_calls =
          !for_gcc && (settings->tail_convention || settings->shuffle != DVT_SHUFFLE_OPTIMAL),
      .moving_gc = settings->frame_tables,
      .functions = DVT_ARRAY(arena, struct ssa_function, function_count),
      .bottom_up = {DVT_ARRAY(arena, struct ssa_function *, function_count), 0, function_count},
      .function_addresses = DVT_ARRAY(arena, struct value *, function_count),
      .data_addresses = DVT_ARRAY(arena, struct value *, data_count),
      .item_offsets = DVT_ARRAY(arena, uint64_t *, data_count)};
  for (uint32_t i = 0; i < function_count; i++) {
    opt->functions[i].source = job->module->functions.items[i];
    opt->functions[i].signature = opt->functions[i].source->signature;
    opt->functions[i].as_written = settings->level == 0;
  }
  return opt;
}

static struct optimiser *run_passes(struct dvt_job *job, const struct pass *table, size_t count,
                                    const struct dvt_machine_traits *machine)
{
  struct optimiser *opt = start(job, machine);
  if (job->settings->level == 0) {
    if (job->settings->dump_after && dvt_optimise_has_pass(job->settings->dump_after)) {
      dvt_text_add(&job->dumps, "# no pass runs at -O0\n");
      dvt_print_module(&job->dumps, job->module);
    }
    return opt;
  }
  for (const struct pass *first = table, *end; first != table + count; first = end) {
    /* Local passes take a function one after another, while it is in the cache. That gives the
       same result as running each on the whole module, as long as only one of a group spends the
       allowance. The last group waits until the back end asks for a function, so that the function
       is still in the cache when it is lowered. */
    end = first + 1;
    while (end != table + count && end->is_local && !dump_name(job, end - 1))
      end++;
    begin_group(opt, first, end);
    if (end != table + count || dump_name(job, end - 1))
      advance_group(opt, job->module->functions.count);
    if (dump_name(job, end - 1))
      dump(job, opt, dump_name(job, end - 1));
  }
  return opt;
}

struct optimiser *dvt_optimise_begin(struct dvt_job *job, struct dvt_machine_traits machine)
{
  return run_passes(job, passes, DVT_LENGTH(passes), &machine);
}

struct dvt_function *dvt_optimise_function(struct optimiser *opt, struct dvt_arena *arena,
                                           uint32_t index)
{
  const struct ssa_function *function = &opt->functions[index];
  advance_group(opt, index + 1);
  if (function->source->global.linkage == DVT_LINKAGE_EXTERN)
    return function->source;
  return function->as_written ? dvt_opt_loop_self_calls(arena, function->source)
                              : dvt_opt_function_out_of_ssa(opt, arena, function);
}

void dvt_optimise_end(struct optimiser *opt)
{
  dvt_arena_free(opt->scratch);
  dvt_arena_free(opt->arena);
}

const struct dvt_module *dvt_opt_run(struct dvt_job *job, const struct pass *table, size_t count,
                                     const struct dvt_machine_traits *machine)
{
  struct optimiser *opt = run_passes(job, table, count, machine);
  struct dvt_module *module = dvt_arena_copy(job->arena, job->module, 1, sizeof *module);
  module->functions.items = DVT_ARRAY(job->arena, struct dvt_function *, module->functions.count);
  module->functions.capacity = module->functions.count;
  for (uint32_t i = 0; i < module->functions.count; i++)
    module->functions.items[i] = dvt_optimise_function(opt, job->arena, i);
  dvt_optimise_end(opt);
  return module;
}

const struct dvt_module *dvt_optimise_for_gcc(struct dvt_job *job)
{
  struct pass table[DVT_LENGTH(passes)];
  size_t count = 0;
  for (size_t i = 0; i < DVT_LENGTH(passes); i++)
    if (passes[i].for_gcc)
      table[count++] = passes[i];
    else if (dump_name(job, &passes[i]) && job->settings->level > 0)
      dvt_text_printf(&job->dumps, "# %s is left to GCC\n", dump_name(job, &passes[i]));
  return dvt_opt_run(job, table, count, NULL);
}

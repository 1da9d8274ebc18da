/* The call graph, made from the references that each routine's last sweep listed: which routines
   are needed, who calls them, and which of them are recursive or pure. */
#include "lowering/optimise/passes.h"
#include "support/graph.h"

#include <string.h>

/* A routine's slots last as long as the frame that takes it in, which may be one of very many. */
enum { MOST_MOVED_SLOT_BYTES = 128 };

struct survey {
  struct optimiser *opt;
  bool *needed;
  DVT_VECTOR(struct routine *) found;
  DVT_VECTOR(struct dvt_edge) calls;
};

bool dvt_opt_has_convention(const struct dvt_signature *signature, const char *name)
{
  return strcmp(signature->convention, name) == 0;
}

static bool has_named_convention(const struct routine *routine)
{
  return !dvt_opt_has_convention(routine->signature, "tail") &&
         !dvt_opt_has_convention(routine->signature, "c");
}

bool dvt_opt_is_movable(const struct optimiser *opt, const struct routine *routine)
{
  return routine->blocks.count > 0 && !routine->pinned && !opt->keep_calls &&
         routine->slot_bytes <= MOST_MOVED_SLOT_BYTES && !has_named_convention(routine);
}

static void need(struct survey *survey, struct routine *routine, bool escapes)
{
  routine->escapes |= escapes;
  if (survey->needed[routine->source->global.index])
    return;
  survey->needed[routine->source->global.index] = true;
  DVT_PUSH(survey->opt->scratch, survey->found, routine);
}

static void need_operand(struct survey *survey, const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  if (function)
    need(survey, &survey->opt->routines[function->global.index], true);
}

static void follow_as_written(struct survey *survey, const struct dvt_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      for (uint32_t k = 0; k < block->code.items[j].arg_count; k++)
        need_operand(survey, &block->code.items[j].args[k]);
  }
}

static void follow(struct survey *survey, const struct routine *routine)
{
  if (routine->as_written)
    follow_as_written(survey, routine->source);
  for (uint32_t i = 0; i < routine->references.count; i++) {
    const struct reference *reference = &routine->references.items[i];
    struct routine *target = reference->target;
    need(survey, target,
         reference->kind == REFERENCE_ADDRESS ||
             (reference->kind == REFERENCE_TAIL && routine->pinned));
    target->call_count += reference->kind == REFERENCE_CALL;
    target->tail_count += reference->kind == REFERENCE_TAIL;
    if (reference->kind != REFERENCE_ADDRESS)
      DVT_PUSH(survey->opt->scratch, survey->calls,
               (struct dvt_edge){routine->source->global.index, target->source->global.index});
  }
}

static void find_needed(struct survey *survey)
{
  const struct dvt_module *module = survey->opt->module;
  for (uint32_t i = 0; i < module->functions.count; i++) {
    struct routine *routine = &survey->opt->routines[i];
    routine->call_count = routine->tail_count = 0;
    routine->escapes = false;
    if (routine->source->global.linkage != DVT_LINKAGE_INTERNAL || routine->as_written ||
        routine->pinned || has_named_convention(routine))
      need(survey, routine, true);
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        need_operand(survey, &data->items.items[j].scalar);
  }
  for (uint32_t i = 0; i < survey->found.count; i++)
    follow(survey, survey->found.items[i]);
}

/* Sorts the routines that have blocks by component, and so callees first. */
static void sort_bottom_up(struct optimiser *opt, uint32_t component_count)
{
  const uint32_t count = opt->module->functions.count;
  uint32_t *next = DVT_ARRAY(opt->scratch, uint32_t, component_count + 1);
  for (uint32_t i = 0; i < count; i++)
    next[opt->routines[i].component + 1] += opt->routines[i].blocks.count > 0;
  for (uint32_t i = 0; i < component_count; i++)
    next[i + 1] += next[i];
  opt->bottom_up.count = next[component_count];
  for (uint32_t i = 0; i < count; i++)
    if (opt->routines[i].blocks.count > 0)
      opt->bottom_up.items[next[opt->routines[i].component]++] = &opt->routines[i];
}

static void describe_component(const struct optimiser *opt, struct routine *const *members,
                               uint32_t count)
{
  bool recursive = false, pure = !opt->keep_calls;
  for (uint32_t i = 0; i < count; i++) {
    pure &= !members[i]->touches_memory && !members[i]->calls_unknown &&
            !has_named_convention(members[i]);
    for (uint32_t j = 0; j < members[i]->references.count; j++) {
      const struct reference *reference = &members[i]->references.items[j];
      if (reference->target->component == members[i]->component)
        recursive |= reference->kind == REFERENCE_CALL;
      else if (reference->kind != REFERENCE_ADDRESS)
        pure &= reference->target->pure;
    }
  }
  for (uint32_t i = 0; i < count; i++) {
    members[i]->cyclic = recursive || count > 1;
    members[i]->recursive = recursive;
    members[i]->pure = pure;
  }
}

void dvt_opt_survey(struct optimiser *opt)
{
  const uint32_t count = opt->module->functions.count;
  struct survey survey = {.opt = opt, .needed = DVT_ARRAY(opt->scratch, bool, count)};
  find_needed(&survey);
  const struct dvt_graph graph =
      dvt_graph_make(opt->scratch, count, survey.calls.items, survey.calls.count);
  uint32_t *component = DVT_ARRAY(opt->scratch, uint32_t, count);
  const uint32_t component_count = dvt_graph_components(opt->scratch, &graph, component);
  for (uint32_t i = 0; i < count; i++) {
    struct routine *routine = &opt->routines[i];
    routine->component = component[i];
    routine->dropped = !survey.needed[i];
    if (routine->dropped)
      routine->blocks.count = routine->references.count = 0;
  }
  sort_bottom_up(opt, component_count);
  struct routine *const *sorted = opt->bottom_up.items;
  for (uint32_t first = 0, end = 0; first < opt->bottom_up.count; first = end) {
    while (end < opt->bottom_up.count && sorted[end]->component == sorted[first]->component)
      end++;
    describe_component(opt, sorted + first, end - first);
  }
  dvt_arena_reset(opt->scratch);
}

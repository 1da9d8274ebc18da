/* The call graph, made from the references that dead-code elimination last listed for each
   function: which functions are needed, who calls them, and which of them are recursive or pure. */
#include "lowering/optimise/passes.h"
#include "support/graph.h"

#include <string.h>

/* An inlined function's slots last as long as the caller's frame, which recursion may multiply. */
enum { MOST_MOVED_SLOT_BYTES = 128 };

struct call_graph {
  struct optimiser *opt;
  bool *needed;
  DVT_VECTOR(struct ssa_function *) found;
  DVT_VECTOR(struct dvt_edge) calls;
};

bool dvt_opt_has_convention(const struct dvt_signature *signature, const char *name)
{
  return strcmp(signature->convention, name) == 0;
}

static bool has_named_convention(const struct ssa_function *function)
{
  return !dvt_opt_has_convention(function->signature, "tail") &&
         !dvt_opt_has_convention(function->signature, "c");
}

bool dvt_opt_is_movable(const struct optimiser *opt, const struct ssa_function *function)
{
  return function->blocks.count > 0 && !function->pinned && !function->calls_setjmp &&
         !opt->keep_calls && function->slot_bytes <= MOST_MOVED_SLOT_BYTES &&
         !has_named_convention(function);
}

static void need(struct call_graph *call_graph, struct ssa_function *function, bool escapes)
{
  function->escapes |= escapes;
  if (call_graph->needed[function->source->global.index])
    return;
  call_graph->needed[function->source->global.index] = true;
  DVT_PUSH(call_graph->opt->scratch, call_graph->found, function);
}

static void need_operand(struct call_graph *call_graph, const struct dvt_operand *operand)
{
  const struct dvt_function *source = dvt_operand_function(operand);
  if (source)
    need(call_graph, &call_graph->opt->functions[source->global.index], true);
}

static void follow_as_written(struct call_graph *call_graph, const struct dvt_function *source)
{
  for (uint32_t i = 0; i < source->blocks.count; i++) {
    const struct dvt_block *block = source->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      for (uint32_t k = 0; k < block->code.items[j].arg_count; k++)
        need_operand(call_graph, &block->code.items[j].args[k]);
  }
}

static void follow(struct call_graph *call_graph, const struct ssa_function *function)
{
  if (function->as_written)
    follow_as_written(call_graph, function->source);
  for (uint32_t i = 0; i < function->references.count; i++) {
    const struct reference *reference = &function->references.items[i];
    struct ssa_function *target = reference->target;
    need(call_graph, target,
         reference->kind == REFERENCE_ADDRESS ||
             (reference->kind == REFERENCE_TAIL && function->pinned));
    target->call_count += reference->kind == REFERENCE_CALL;
    target->tail_count += reference->kind == REFERENCE_TAIL;
    if (reference->kind != REFERENCE_ADDRESS)
      DVT_PUSH(call_graph->opt->scratch, call_graph->calls,
               (struct dvt_edge){function->source->global.index, target->source->global.index});
  }
}

static void find_needed(struct call_graph *call_graph)
{
  const struct dvt_module *module = call_graph->opt->module;
  for (uint32_t i = 0; i < module->functions.count; i++) {
    struct ssa_function *function = &call_graph->opt->functions[i];
    function->call_count = function->tail_count = 0;
    function->escapes = false;
    if (function->source->global.linkage != DVT_LINKAGE_INTERNAL || function->as_written ||
        function->pinned || has_named_convention(function))
      need(call_graph, function, true);
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        need_operand(call_graph, &data->items.items[j].scalar);
  }
  for (uint32_t i = 0; i < call_graph->found.count; i++)
    follow(call_graph, call_graph->found.items[i]);
}

/* Sorts the functions that have blocks by component, and so callees first. */
static void sort_bottom_up(struct optimiser *opt, uint32_t component_count)
{
  const uint32_t count = opt->module->functions.count;
  uint32_t *next = DVT_ARRAY(opt->scratch, uint32_t, component_count + 1);
  for (uint32_t i = 0; i < count; i++)
    next[opt->functions[i].component + 1] += opt->functions[i].blocks.count > 0;
  for (uint32_t i = 0; i < component_count; i++)
    next[i + 1] += next[i];
  opt->bottom_up.count = next[component_count];
  for (uint32_t i = 0; i < count; i++)
    if (opt->functions[i].blocks.count > 0)
      opt->bottom_up.items[next[opt->functions[i].component]++] = &opt->functions[i];
}

static void describe_component(const struct optimiser *opt, struct ssa_function *const *members,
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

void dvt_opt_build_call_graph(struct optimiser *opt)
{
  const uint32_t count = opt->module->functions.count;
  struct call_graph call_graph = {.opt = opt, .needed = DVT_ARRAY(opt->scratch, bool, count)};
  find_needed(&call_graph);
  const struct dvt_graph graph =
      dvt_graph_make(opt->scratch, count, call_graph.calls.items, call_graph.calls.count);
  uint32_t *component = DVT_ARRAY(opt->scratch, uint32_t, count);
  const uint32_t component_count = dvt_graph_components(opt->scratch, &graph, component);
  for (uint32_t i = 0; i < count; i++) {
    struct ssa_function *function = &opt->functions[i];
    function->component = component[i];
    function->dropped = !call_graph.needed[i];
    if (function->dropped)
      function->blocks.count = function->references.count = 0;
  }
  sort_bottom_up(opt, component_count);
  struct ssa_function *const *sorted = opt->bottom_up.items;
  for (uint32_t first = 0, end = 0; first < opt->bottom_up.count; first = end) {
    while (end < opt->bottom_up.count && sorted[end]->component == sorted[first]->component)
      end++;
    describe_component(opt, sorted + first, end - first);
  }
  dvt_arena_reset(opt->scratch);
}

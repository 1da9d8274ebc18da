/* The padding that each function needs: the largest argument block that it can reach in the graph
   of tail calls. The graph has a node for each function of each module, and node 0 for "whatever a
   pointer holds". A tail call is an edge, as is the step from a declaration to its definition; node
   0 leads to every function whose address is taken. */
#include "lowering/asm/padding.h"

#include "lowering/asm/machine.h"
#include "lowering/convention/convention.h"
#include "support/graph.h"
#include "support/names.h"

#include <string.h>

enum { ANY_POINTER = 0 };

struct padder {
  struct lir_unit *unit;
  struct dvt_names exports; /* to entries of NEED */
  DVT_VECTOR(struct dvt_edge) edges;
  uint64_t *need;
  bool *is_padded;
  bool *is_unseen; /* declared, and defined in no module of the program */
  uint32_t first;  /* the node of the current module's first function */
  bool is_own;     /* the current module is the unit's */
  bool failed;
};

static bool uses_padding(const struct lir_unit *unit, const struct dvt_module *module)
{
  for (uint32_t i = 0; i < module->functions.count; i++)
    if (unit->functions[i].convention->padded)
      return true;
  for (uint32_t i = 0; i < module->signatures.count; i++)
    if (dvt_unit_convention(unit, module->signatures.items[i], DVT_NOWHERE)->padded)
      return true;
  return false;
}

/* Raises NODE's need to SIGNATURE's, and returns true, if that is a padded one. */
static bool weigh(struct padder *padder, uint32_t node, const struct dvt_signature *signature,
                  dvt_location where)
{
  const struct lir_unit *unit = padder->unit;
  const struct dvt_convention *convention = dvt_unit_convention(unit, signature, where);
  struct dvt_call_places places;
  if (convention && !convention->padded)
    return false;
  if (!convention ||
      !dvt_convention_place(unit->arena, convention, signature, NULL, 0, where, &places)) {
    padder->failed = true;
    return false;
  }
  const uint64_t size =
      (uint64_t)lir_round_up((int64_t)places.argument_block.block_size, unit->machine->stack_align);
  padder->need[node] = size > padder->need[node] ? size : padder->need[node];
  return true;
}

static void add_edge(struct padder *padder, uint32_t from, uint32_t to)
{
  DVT_PUSH(padder->unit->arena, padder->edges, (struct dvt_edge){from, to});
}

static void weigh_module(struct padder *padder, const struct dvt_module *module)
{
  for (uint32_t i = 0; i < module->signatures.count; i++)
    weigh(padder, ANY_POINTER, module->signatures.items[i], module->signatures.items[i]->where);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    const struct dvt_global *global = &function->global;
    const uint32_t node = padder->first + i;
    padder->is_padded[node] = weigh(padder, node, function->signature, global->where);
    if (global->linkage == DVT_LINKAGE_EXPORT && padder->is_padded[node])
      dvt_names_enter(padder->unit->arena, &padder->exports, global->name, strlen(global->name))
          ->object = &padder->need[node];
  }
}

static void mention(struct padder *padder, uint32_t from, const struct dvt_operand *operand,
                    bool is_edge, dvt_location where)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  const uint32_t node = function ? padder->first + function->global.index : ANY_POINTER;
  if (!padder->is_padded[node])
    return;
  if (is_edge)
    add_edge(padder, from, node);
  if (!padder->is_unseen[node] || !padder->is_own)
    return;
  dvt_error(padder->unit->ctx, where,
            "a padded convention must see the definition of @%s, to know how much room its tail "
            "calls need; compile its module in the same command, or use another convention",
            function->global.name);
  padder->failed = true;
}

static void connect_instruction(struct padder *padder, uint32_t node,
                                const struct dvt_instruction *instruction)
{
  const bool is_tail = instruction->op == DVT_OP_TAIL && padder->is_padded[node];
  const bool calls = instruction->op == DVT_OP_TAIL || instruction->op == DVT_OP_CALL;
  if (calls && dvt_operand_function(&instruction->args[0]))
    mention(padder, node, &instruction->args[0], is_tail, instruction->where);
  else if (is_tail && weigh(padder, ANY_POINTER, instruction->signature, instruction->where))
    add_edge(padder, node, ANY_POINTER);
  else if (calls)
    weigh(padder, ANY_POINTER, instruction->signature, instruction->where);
  for (uint32_t i = calls; i < instruction->arg_count; i++)
    mention(padder, ANY_POINTER, &instruction->args[i], true, instruction->where);
}

static void connect_module(struct padder *padder, const struct dvt_module *module)
{
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_global *global = &module->functions.items[i]->global;
    const uint32_t node = padder->first + i;
    if (global->linkage != DVT_LINKAGE_EXTERN || !padder->is_padded[node])
      continue;
    const uint64_t *definition =
        dvt_names_find(&padder->exports, global->name, strlen(global->name));
    padder->is_unseen[node] = !definition;
    if (definition)
      add_edge(padder, node, (uint32_t)(definition - padder->need));
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        mention(padder, ANY_POINTER, &data->items.items[j].scalar, true, data->global.where);
  }
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    for (uint32_t j = 0; j < function->blocks.count; j++)
      for (uint32_t k = 0; k < function->blocks.items[j]->code.count; k++)
        connect_instruction(padder, padder->first + i, &function->blocks.items[j]->code.items[k]);
  }
}

bool dvt_padding_find(struct lir_unit *unit)
{
  const struct dvt_job *job = unit->job;
  if (!unit->tail->padded && !uses_padding(unit, job->module))
    return true;
  uint32_t nodes = 1, own_first = 0;
  for (size_t i = 0; i < job->program_size; i++) {
    own_first = job->program[i] == job->module ? nodes : own_first;
    nodes += job->program[i]->functions.count;
  }
  struct padder padder = {.unit = unit,
                          .need = DVT_ARRAY(unit->arena, uint64_t, nodes),
                          .is_padded = DVT_ARRAY(unit->arena, bool, nodes),
                          .is_unseen = DVT_ARRAY(unit->arena, bool, nodes)};
  for (int connecting = 0; connecting < 2 && !padder.failed; connecting++) {
    padder.first = 1;
    for (size_t i = 0; i < job->program_size; i++) {
      padder.is_own = job->program[i] == job->module;
      (connecting ? connect_module : weigh_module)(&padder, job->program[i]);
      padder.first += job->program[i]->functions.count;
    }
  }
  const struct dvt_graph graph =
      dvt_graph_make(unit->arena, nodes, padder.edges.items, padder.edges.count);
  dvt_graph_propagate_max(unit->arena, &graph, padder.need);
  unit->padded_pointer_size = padder.need[ANY_POINTER];
  for (uint32_t i = 0; i < job->module->functions.count; i++)
    unit->functions[i].padded_size = padder.need[own_first + i];
  return !padder.failed;
}

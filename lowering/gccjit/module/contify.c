/* Which functions become blocks of which.

   A group is a strongly connected component of the graph of direct tail calls. A function that is
   exported, called or pointed to is a container. A container takes in its own group, and then the
   groups that those lead to, each whole or not at all; a callee that is left out becomes a
   container in its turn. So every container has one way in, and a group with several ways in is
   copied, within a budget.

   A large or irreducible SCC is a group too heavy or too tangled for GCC's value numbering. That
   can be turned off only for a whole context, so large or irreducible SCCs are merged only where
   they are most of what it compiles. */
#include "lowering/gccjit/module/lower.h"

#include "ir/type.h"
#include "support/graph.h"

/* Weights count instructions and their operands. doc/internals/libgccjit.md has the measurements.
 */
enum {
  MAX_CONTAINER_WEIGHT = 3000, /* GCC's time grows faster than a function does */
  MAX_HARD_SCC_WEIGHT = 50000, /* likewise, with no value numbering */
  MAX_COPIED_WEIGHT = 300, /* of a group that is not the container's own, and has code elsewhere */
  LEAST_BUDGET = 2000,
  /* Each function that several others of its group lead to may head one more level of irreducible
     loop, and GCC's value numbering takes time exponential in their depth. */
  MAX_JOINS = 7,
  /* A container's frame is the sum of its members', and each level of ordinary recursion pays for
     it. */
  MAX_CONTAINER_FRAME = 512
};

struct group {
  DVT_VECTOR(const struct dvt_function *) functions;
  uint64_t weight, frame;
  uint32_t joins, container_count;
  bool is_placed, is_merged_hard_scc;
  const struct dvt_gccjit_container *last_asked;
};

struct contifier {
  struct dvt_gccjit_lowering *lowering;
  struct dvt_graph graph;
  uint32_t *group_of;
  struct group *groups;
  const struct dvt_gccjit_container **host; /* by function: the last container that took it in */
  DVT_VECTOR(struct dvt_gccjit_container *) queue;
  uint32_t group_count;
  uint64_t weight, budget;
};

const struct dvt_function *dvt_gccjit_callee(const struct dvt_instruction *call)
{
  const struct dvt_function *function = dvt_operand_function(&call->args[0]);
  return function && dvt_signatures_agree(function->signature, call->signature) ? function : NULL;
}

static void note_address(struct dvt_gccjit_lowering *lowering, const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  if (function)
    dvt_gccjit_container_of(lowering, function)->address_is_taken = true;
}

static void note_uses(struct dvt_gccjit_lowering *lowering,
                      const struct dvt_instruction *instruction)
{
  bool calls = instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL;
  const struct dvt_function *callee = calls ? dvt_gccjit_callee(instruction) : NULL;
  if (callee && instruction->op == DVT_OP_CALL)
    dvt_gccjit_container_of(lowering, callee)->is_called = true;
  for (uint32_t i = callee != NULL; i < instruction->arg_count; i++)
    note_address(lowering, &instruction->args[i]);
}

static void scan_function(struct contifier *contifier, const struct dvt_function *function)
{
  struct group *group = &contifier->groups[contifier->group_of[function->global.index]];
  struct dvt_gccjit_container *container = dvt_gccjit_container_of(contifier->lowering, function);
  DVT_PUSH(contifier->lowering->arena, group->functions, function);
  for (uint32_t i = 0; i < function->locals.count; i++)
    if (function->locals.items[i]->type->leaves > DVT_GCCJIT_MAX_PIECES ||
        (i >= DVT_GCCJIT_NEAR_PARAMS && i < function->signature->param_count))
      container->frame += function->locals.items[i]->type->size[DVT_GCCJIT_MODEL];
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      note_uses(contifier->lowering, instruction);
      group->weight += 1 + instruction->arg_count + dvt_successor_count(instruction);
      if (instruction->op == DVT_OP_ALLOCA)
        container->frame += (uint64_t)instruction->slot.size + instruction->slot.align;
    }
  }
  group->frame += container->frame;
}

static void count_joins(struct contifier *contifier, const struct dvt_edge *edges, size_t count)
{
  enum { NONE, SEVERAL, ONE };
  /* By function: its callers in its group; ONE + the caller, if there is just one. */
  uint32_t *callers = DVT_ARRAY(contifier->lowering->arena, uint32_t, contifier->graph.node_count);
  for (size_t i = 0; i < count; i++) {
    const struct dvt_edge *edge = &edges[i];
    uint32_t *known = &callers[edge->to];
    if (edge->from == edge->to || contifier->group_of[edge->from] != contifier->group_of[edge->to])
      continue;
    if (*known == NONE) {
      *known = ONE + edge->from;
    } else if (*known != SEVERAL && *known != ONE + edge->from) {
      *known = SEVERAL;
      contifier->groups[contifier->group_of[edge->to]].joins++;
    }
  }
}

static void find_groups(struct contifier *contifier)
{
  struct dvt_arena *arena = contifier->lowering->arena;
  const struct dvt_module *module = contifier->lowering->module;
  DVT_VECTOR(struct dvt_edge) edges = {0};
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    for (uint32_t j = 0; j < function->blocks.count; j++) {
      const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[j]);
      const struct dvt_function *callee = last->op == DVT_OP_TAIL ? dvt_gccjit_callee(last) : NULL;
      if (callee && callee->blocks.count > 0 &&
          dvt_gccjit_is_c(callee->signature) == dvt_gccjit_is_c(function->signature))
        DVT_PUSH(arena, edges, (struct dvt_edge){i, callee->global.index});
    }
  }
  contifier->graph = dvt_graph_make(arena, module->functions.count, edges.items, edges.count);
  contifier->group_of = DVT_ARRAY(arena, uint32_t, module->functions.count);
  contifier->group_count = dvt_graph_components(arena, &contifier->graph, contifier->group_of);
  contifier->groups = DVT_ARRAY(arena, struct group, contifier->group_count);
  count_joins(contifier, edges.items, edges.count);

  for (uint32_t i = 0; i < module->functions.count; i++)
    scan_function(contifier, module->functions.items[i]);
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        note_address(contifier->lowering, &data->items.items[j].scalar);
  }
  for (uint32_t i = 0; i < contifier->group_count; i++)
    contifier->weight += contifier->groups[i].weight;
  contifier->budget = contifier->weight / 2 + LEAST_BUDGET;
}

/* A large or irreducible SCC with a second way in would be compiled apart as well. */
static bool is_hard_scc_to_merge(const struct group *group)
{
  return group->functions.count > 1 &&
         (group->joins > MAX_JOINS || group->weight > MAX_CONTAINER_WEIGHT) &&
         group->weight <= MAX_HARD_SCC_WEIGHT && group->frame <= MAX_CONTAINER_FRAME &&
         group->container_count <= 1;
}

static void choose_hard_sccs(struct contifier *contifier)
{
  struct group *first = contifier->groups, *end = first + contifier->group_count;
  uint64_t weight = 0;
  for (const struct group *group = first; group < end; group++)
    weight += is_hard_scc_to_merge(group) ? group->weight : 0;
  if (weight <= contifier->weight / 2)
    return;
  contifier->lowering->merges_hard_sccs = true;
  for (struct group *group = first; group < end; group++)
    group->is_merged_hard_scc = is_hard_scc_to_merge(group);
}

static void add_member(struct contifier *contifier, struct dvt_gccjit_container *container,
                       const struct dvt_function *function)
{
  DVT_PUSH(contifier->lowering->arena, container->members, function);
  contifier->host[function->global.index] = container;
}

static void make_container(struct contifier *contifier, const struct dvt_function *function)
{
  struct dvt_gccjit_container *container = dvt_gccjit_container_of(contifier->lowering, function);
  if (function->blocks.count == 0 || container->members.count > 0)
    return;
  DVT_PUSH(contifier->lowering->arena, container->members, container->function);
  DVT_PUSH(contifier->lowering->arena, contifier->queue, container);
  contifier->groups[contifier->group_of[function->global.index]].container_count++;
}

struct load {
  uint64_t weight, frame;
};

static bool take_in(struct contifier *contifier, struct dvt_gccjit_container *container,
                    struct load *load, struct group *group)
{
  bool is_own = load->weight == 0;
  if (group->last_asked == container)
    return false;
  group->last_asked = container;
  const uint64_t most_weight =
      group->is_merged_hard_scc ? MAX_HARD_SCC_WEIGHT : MAX_CONTAINER_WEIGHT;
  if ((group->joins > MAX_JOINS && !group->is_merged_hard_scc) ||
      load->weight + group->weight > most_weight ||
      load->frame + group->frame > MAX_CONTAINER_FRAME)
    return false;
  bool is_copy = is_own ? group->is_placed && group->functions.count > 1
                        : group->is_placed || group->container_count;
  if (is_copy) {
    if (group->weight > contifier->budget || (!is_own && group->weight > MAX_COPIED_WEIGHT))
      return false;
    contifier->budget -= group->weight;
  }
  group->is_placed = true;
  load->weight += group->weight;
  load->frame += group->frame;
  for (uint32_t i = 0; i < group->functions.count; i++)
    if (group->functions.items[i] != container->function)
      add_member(contifier, container, group->functions.items[i]);
  return true;
}

static void collect_members(struct contifier *contifier, struct dvt_gccjit_container *container)
{
  const struct dvt_graph *graph = &contifier->graph;
  struct load load = {0};
  if (!take_in(contifier, container, &load,
               &contifier->groups[contifier->group_of[container->function->global.index]]))
    return;
  for (uint32_t i = 0; i < container->members.count; i++) {
    uint32_t node = container->members.items[i]->global.index;
    for (uint32_t j = graph->first[node]; j < graph->first[node + 1]; j++)
      take_in(contifier, container, &load,
              &contifier->groups[contifier->group_of[graph->targets[j]]]);
  }
}

static void plan_container(struct contifier *contifier, struct dvt_gccjit_container *container)
{
  contifier->host[container->function->global.index] = container;
  if (contifier->lowering->request->optimise)
    collect_members(contifier, container);
  for (uint32_t i = 0; i < container->members.count; i++) {
    const struct dvt_function *member = container->members.items[i];
    for (uint32_t j = 0; j < member->blocks.count; j++) {
      const struct dvt_instruction *last = dvt_block_terminator(member->blocks.items[j]);
      if (last->op != DVT_OP_TAIL)
        continue;
      const struct dvt_function *callee = dvt_gccjit_callee(last);
      if (callee && contifier->host[callee->global.index] == container)
        continue;
      container->leaves = true;
      if (callee) {
        dvt_gccjit_container_of(contifier->lowering, callee)->is_tail_called = true;
        make_container(contifier, callee);
      }
    }
  }
}

void dvt_gccjit_contify(struct dvt_gccjit_lowering *lowering)
{
  uint32_t count = lowering->module->functions.count;
  struct contifier contifier = {.lowering = lowering};
  contifier.host = DVT_ARRAY(lowering->arena, const struct dvt_gccjit_container *, count);
  find_groups(&contifier);
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_gccjit_container *container = &lowering->containers[i];
    if (container->is_called || container->address_is_taken ||
        container->function->global.linkage == DVT_LINKAGE_EXPORT)
      make_container(&contifier, container->function);
  }
  const struct dvt_gccjit_request *request = lowering->request;
  if (request->optimise && request->alone)
    choose_hard_sccs(&contifier);
  /* What nothing leads to is lowered only for a debugger, or so that it can be explained. */
  const bool keeps_all = !request->optimise || request->report;
  for (uint32_t planned = 0, next = 0; next <= count; next++) {
    while (planned < contifier.queue.count)
      plan_container(&contifier, contifier.queue.items[planned++]);
    if (keeps_all && next < count && !contifier.host[next])
      make_container(&contifier, lowering->containers[next].function);
  }
}

/* Which functions become blocks of which.

   A group is a strongly connected component of the graph of direct tail calls. A function that is
   exported, called or pointed to is a unit. A unit takes in its own group, and then the groups that
   those lead to, each whole or not at all; a callee that is left out becomes a unit in its turn.
   So every unit has one way in, and a group with several ways in is copied, within a budget.

   A knot is a group too heavy or too tangled for GCC's value numbering. That can be turned off only
   for a whole context, so knots are merged only where they are most of what it compiles. */
#include "lowering/gccjit/module/lower.h"

#include "ir/type.h"
#include "support/graph.h"

/* Weights count instructions and their operands. doc/internals/libgccjit.md has the measurements.
 */
enum {
  MAX_UNIT_WEIGHT = 3000,  /* GCC's time grows faster than a function does */
  MAX_KNOT_WEIGHT = 50000, /* likewise, with no value numbering */
  MAX_COPIED_WEIGHT = 300, /* of a group that is not the unit's own, and has code elsewhere */
  LEAST_BUDGET = 2000,
  /* Each function that several others of its group lead to may head one more level of irreducible
     loop, and GCC's value numbering takes time exponential in their depth. */
  MAX_JOINS = 7,
  /* A unit's frame is the sum of its members', and each level of ordinary recursion pays for it. */
  MAX_UNIT_FRAME = 512
};

struct group {
  DVT_VECTOR(const struct dvt_function *) functions;
  uint64_t weight, frame;
  uint32_t joins, unit_count;
  bool is_placed, is_merged_knot;
  const struct dvt_gccjit_unit *last_asked;
};

struct planner {
  struct dvt_gccjit_lowering *lowering;
  struct dvt_graph graph;
  uint32_t *group_of;
  struct group *groups;
  const struct dvt_gccjit_unit **host; /* by function: the last unit that took it in */
  DVT_VECTOR(struct dvt_gccjit_unit *) queue;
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
    dvt_gccjit_unit_of(lowering, function)->address_is_taken = true;
}

static void note_uses(struct dvt_gccjit_lowering *lowering,
                      const struct dvt_instruction *instruction)
{
  bool calls = instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL;
  const struct dvt_function *callee = calls ? dvt_gccjit_callee(instruction) : NULL;
  if (callee && instruction->op == DVT_OP_CALL)
    dvt_gccjit_unit_of(lowering, callee)->is_called = true;
  for (uint32_t i = callee != NULL; i < instruction->arg_count; i++)
    note_address(lowering, &instruction->args[i]);
}

static void survey_function(struct planner *planner, const struct dvt_function *function)
{
  struct group *group = &planner->groups[planner->group_of[function->global.index]];
  struct dvt_gccjit_unit *unit = dvt_gccjit_unit_of(planner->lowering, function);
  DVT_PUSH(planner->lowering->arena, group->functions, function);
  for (uint32_t i = 0; i < function->locals.count; i++)
    if (function->locals.items[i]->type->leaves > DVT_GCCJIT_MAX_PIECES ||
        (i >= DVT_GCCJIT_NEAR_PARAMS && i < function->signature->param_count))
      unit->frame += function->locals.items[i]->type->size[DVT_GCCJIT_MODEL];
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      note_uses(planner->lowering, instruction);
      group->weight += 1 + instruction->arg_count + dvt_successor_count(instruction);
      if (instruction->op == DVT_OP_ALLOCA)
        unit->frame += (uint64_t)instruction->slot.size + instruction->slot.align;
    }
  }
  group->frame += unit->frame;
}

static void count_joins(struct planner *planner, const struct dvt_edge *edges, size_t count)
{
  enum { NONE, SEVERAL, ONE };
  /* By function: its callers in its group; ONE + the caller, if there is just one. */
  uint32_t *callers = DVT_ARRAY(planner->lowering->arena, uint32_t, planner->graph.node_count);
  for (size_t i = 0; i < count; i++) {
    const struct dvt_edge *edge = &edges[i];
    uint32_t *known = &callers[edge->to];
    if (edge->from == edge->to || planner->group_of[edge->from] != planner->group_of[edge->to])
      continue;
    if (*known == NONE) {
      *known = ONE + edge->from;
    } else if (*known != SEVERAL && *known != ONE + edge->from) {
      *known = SEVERAL;
      planner->groups[planner->group_of[edge->to]].joins++;
    }
  }
}

static void find_groups(struct planner *planner)
{
  struct dvt_arena *arena = planner->lowering->arena;
  const struct dvt_module *module = planner->lowering->module;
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
  planner->graph = dvt_graph_make(arena, module->functions.count, edges.items, edges.count);
  planner->group_of = DVT_ARRAY(arena, uint32_t, module->functions.count);
  planner->group_count = dvt_graph_components(arena, &planner->graph, planner->group_of);
  planner->groups = DVT_ARRAY(arena, struct group, planner->group_count);
  count_joins(planner, edges.items, edges.count);

  for (uint32_t i = 0; i < module->functions.count; i++)
    survey_function(planner, module->functions.items[i]);
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        note_address(planner->lowering, &data->items.items[j].scalar);
  }
  for (uint32_t i = 0; i < planner->group_count; i++)
    planner->weight += planner->groups[i].weight;
  planner->budget = planner->weight / 2 + LEAST_BUDGET;
}

/* A knot with a second way in would be compiled apart as well. */
static bool is_knot_to_merge(const struct group *group)
{
  return group->functions.count > 1 &&
         (group->joins > MAX_JOINS || group->weight > MAX_UNIT_WEIGHT) &&
         group->weight <= MAX_KNOT_WEIGHT && group->frame <= MAX_UNIT_FRAME &&
         group->unit_count <= 1;
}

static void choose_knots(struct planner *planner)
{
  struct group *first = planner->groups, *end = first + planner->group_count;
  uint64_t weight = 0;
  for (const struct group *group = first; group < end; group++)
    weight += is_knot_to_merge(group) ? group->weight : 0;
  if (weight <= planner->weight / 2)
    return;
  planner->lowering->merges_knots = true;
  for (struct group *group = first; group < end; group++)
    group->is_merged_knot = is_knot_to_merge(group);
}

static void add_member(struct planner *planner, struct dvt_gccjit_unit *unit,
                       const struct dvt_function *function)
{
  DVT_PUSH(planner->lowering->arena, unit->members, function);
  planner->host[function->global.index] = unit;
}

static void make_unit(struct planner *planner, const struct dvt_function *function)
{
  struct dvt_gccjit_unit *unit = dvt_gccjit_unit_of(planner->lowering, function);
  if (function->blocks.count == 0 || unit->members.count > 0)
    return;
  DVT_PUSH(planner->lowering->arena, unit->members, unit->function);
  DVT_PUSH(planner->lowering->arena, planner->queue, unit);
  planner->groups[planner->group_of[function->global.index]].unit_count++;
}

struct load {
  uint64_t weight, frame;
};

static bool take_in(struct planner *planner, struct dvt_gccjit_unit *unit, struct load *load,
                    struct group *group)
{
  bool is_own = load->weight == 0;
  if (group->last_asked == unit)
    return false;
  group->last_asked = unit;
  const uint64_t most_weight = group->is_merged_knot ? MAX_KNOT_WEIGHT : MAX_UNIT_WEIGHT;
  if ((group->joins > MAX_JOINS && !group->is_merged_knot) ||
      load->weight + group->weight > most_weight || load->frame + group->frame > MAX_UNIT_FRAME)
    return false;
  bool is_copy = is_own ? group->is_placed && group->functions.count > 1
                        : group->is_placed || group->unit_count;
  if (is_copy) {
    if (group->weight > planner->budget || (!is_own && group->weight > MAX_COPIED_WEIGHT))
      return false;
    planner->budget -= group->weight;
  }
  group->is_placed = true;
  load->weight += group->weight;
  load->frame += group->frame;
  for (uint32_t i = 0; i < group->functions.count; i++)
    if (group->functions.items[i] != unit->function)
      add_member(planner, unit, group->functions.items[i]);
  return true;
}

static void gather_members(struct planner *planner, struct dvt_gccjit_unit *unit)
{
  const struct dvt_graph *graph = &planner->graph;
  struct load load = {0};
  if (!take_in(planner, unit, &load,
               &planner->groups[planner->group_of[unit->function->global.index]]))
    return;
  for (uint32_t i = 0; i < unit->members.count; i++) {
    uint32_t node = unit->members.items[i]->global.index;
    for (uint32_t j = graph->first[node]; j < graph->first[node + 1]; j++)
      take_in(planner, unit, &load, &planner->groups[planner->group_of[graph->targets[j]]]);
  }
}

static void plan_unit(struct planner *planner, struct dvt_gccjit_unit *unit)
{
  planner->host[unit->function->global.index] = unit;
  if (planner->lowering->request->optimise)
    gather_members(planner, unit);
  for (uint32_t i = 0; i < unit->members.count; i++) {
    const struct dvt_function *member = unit->members.items[i];
    for (uint32_t j = 0; j < member->blocks.count; j++) {
      const struct dvt_instruction *last = dvt_block_terminator(member->blocks.items[j]);
      if (last->op != DVT_OP_TAIL)
        continue;
      const struct dvt_function *callee = dvt_gccjit_callee(last);
      if (callee && planner->host[callee->global.index] == unit)
        continue;
      unit->leaves = true;
      if (callee) {
        dvt_gccjit_unit_of(planner->lowering, callee)->is_tail_called = true;
        make_unit(planner, callee);
      }
    }
  }
}

void dvt_gccjit_plan(struct dvt_gccjit_lowering *lowering)
{
  uint32_t count = lowering->module->functions.count;
  struct planner planner = {.lowering = lowering};
  planner.host = DVT_ARRAY(lowering->arena, const struct dvt_gccjit_unit *, count);
  find_groups(&planner);
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_gccjit_unit *unit = &lowering->units[i];
    if (unit->is_called || unit->address_is_taken ||
        unit->function->global.linkage == DVT_LINKAGE_EXPORT)
      make_unit(&planner, unit->function);
  }
  const struct dvt_gccjit_request *request = lowering->request;
  if (request->optimise && request->alone)
    choose_knots(&planner);
  /* What nothing leads to is lowered only for a debugger, or so that it can be explained. */
  const bool keeps_all = !request->optimise || request->report;
  for (uint32_t planned = 0, next = 0; next <= count; next++) {
    while (planned < planner.queue.count)
      plan_unit(&planner, planner.queue.items[planned++]);
    if (keeps_all && next < count && !planner.host[next])
      make_unit(&planner, lowering->units[next].function);
  }
}

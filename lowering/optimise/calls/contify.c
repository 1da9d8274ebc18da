/* Contification: a function, the host, takes in the blocks of the functions that it tail-calls, and
   those calls become jumps.

   A function that only tail calls reach belongs to the function that dominates it in the graph of
   tail calls, and moves there for no growth. A cycle that remains after that has several entries.
   If the cycle is small, each entry gets a copy of all of it. If it is large, only one entry does,
   and control stays in that copy once it gets there. */
#include "lowering/optimise/passes.h"
#include "support/dominators.h"

enum {
  LARGEST_GROUP = 12000,
  FRAME_WEIGHT = 8, /* of a byte of slots, and of all that a recursive function holds */

  MOST_COPIED_PER_CYCLE = 800,
};

struct block *dvt_opt_open_entry(struct optimiser *opt, struct ssa_function *function)
{
  struct block *old = function->blocks.items[0], *entry = dvt_opt_block(opt, function, NULL);
  function->blocks.items[0] = entry;
  function->blocks.items[function->blocks.count - 1] = old;
  struct value **args = DVT_ARRAY(opt->arena, struct value *, old->params.count);
  for (uint32_t i = 0; i < old->params.count; i++)
    args[i] = dvt_opt_param(opt, entry, old->params.items[i]->type, old->params.items[i]->name);
  dvt_opt_jump(opt, entry, old, args, NULL);
  entry->last->where = &function->source->global.where;
  return old;
}

/* Turns into jumps HOST's tail calls to itself, and to the functions that it is absorbing. */
bool dvt_opt_close_loops(struct optimiser *opt, struct ssa_function *host)
{
  DVT_VECTOR(struct value *) tails = {0};
  bool to_itself = false;
  EACH_BLOCK (block, host) {
    const struct ssa_function *callee =
        block->last->op == DVT_OP_TAIL ? dvt_opt_callee(opt, block->last) : NULL;
    if (callee && (callee == host || callee->host == host))
      DVT_PUSH(opt->scratch, tails, block->last);
    to_itself |= callee == host;
  }
  if (to_itself)
    host->hosted_entry = dvt_opt_open_entry(opt, host);
  for (uint32_t i = 0; i < tails.count; i++) {
    struct value *tail = tails.items[i];
    dvt_opt_remove_tail(opt, tail);
    dvt_opt_jump(opt, tail->block, dvt_opt_callee(opt, tail)->hosted_entry,
                 dvt_arena_copy(opt->arena, tail->args + 1, tail->arg_count - 1, sizeof tail),
                 tail);
    host->ordered = false;
  }
  return tails.count > 0;
}

static void finish_host(struct optimiser *opt, struct ssa_function *host)
{
  dvt_opt_close_loops(opt, host);
  dvt_opt_simplify_and_split(opt, host);
  dvt_arena_reset(opt->scratch);
}

static bool may_contify(const struct optimiser *opt, const struct ssa_function *caller,
                        const struct reference *reference)
{
  return reference->kind == REFERENCE_TAIL && dvt_opt_is_movable(opt, caller) &&
         dvt_opt_is_movable(opt, reference->target);
}

static struct ssa_function *function_at(const struct optimiser *opt, uint32_t node)
{
  return &opt->functions[node - 1];
}

/* Node 0 stands for every way into a function other than a tail call that can become a jump. */
static struct dvt_graph tail_graph(const struct optimiser *opt, struct dvt_arena *arena)
{
  DVT_VECTOR(struct dvt_edge) edges = {0};
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    const struct ssa_function *function = opt->bottom_up.items[i];
    const uint32_t node = function->source->global.index + 1;
    if (function->escapes || function->call_count > 0)
      DVT_PUSH(arena, edges, (struct dvt_edge){0, node});
    for (uint32_t j = 0; j < function->references.count; j++) {
      const struct reference *reference = &function->references.items[j];
      if (reference->kind == REFERENCE_TAIL)
        DVT_PUSH(arena, edges,
                 (struct dvt_edge){may_contify(opt, function, reference) ? node : 0,
                                   reference->target->source->global.index + 1});
    }
  }
  return dvt_graph_make(arena, opt->module->functions.count + 1, edges.items, edges.count);
}

/* Contified functions share one frame, which must stay small if recursion stacks up many such
 * frames. */
static uint64_t weight_of(const struct ssa_function *function)
{
  const uint64_t weight = function->size + FRAME_WEIGHT * function->slot_bytes;
  return function->recursive ? FRAME_WEIGHT * weight : weight;
}

static void move_blocks(struct optimiser *opt, struct ssa_function *host,
                        struct ssa_function *guest)
{
  guest->host = host;
  host->revisit |= guest->revisit;
  guest->hosted_entry = guest->blocks.items[0];
  EACH_BLOCK (block, guest)
    DVT_PUSH(opt->arena, host->blocks, block);
  guest->blocks.count = guest->references.count = 0;
}

/* Moves each function into the one that dominates it. If a group would be too large, the subtrees
   of its root are tried instead. Returns whether anything moved. */
static bool absorb_dominated(struct optimiser *opt, struct dvt_arena *arena)
{
  const struct dvt_graph graph = tail_graph(opt, arena);
  const struct dvt_dominator_tree tree = dvt_dominators(arena, &graph);
  uint64_t *size = DVT_ARRAY(arena, uint64_t, tree.count);
  for (uint32_t i = tree.count; i-- > 1;) {
    size[i] += weight_of(function_at(opt, tree.nodes[i]));
    size[tree.parent[i]] += size[i];
  }
  bool moved = false;
  for (uint32_t i = 1; i < tree.count; i++) {
    if (tree.extent[i] == 1 || size[i] > LARGEST_GROUP)
      continue;
    struct ssa_function *host = function_at(opt, tree.nodes[i]);
    for (const uint32_t last = i + tree.extent[i] - 1; i < last; i++)
      move_blocks(opt, host, function_at(opt, tree.nodes[i + 1]));
    finish_host(opt, host);
    moved = true;
  }
  return moved;
}

struct cycle {
  DVT_VECTOR(struct ssa_function *) members;
  uint64_t size, weight;
  uint32_t entries;
};

static void copy_cycle(struct optimiser *opt, struct dvt_arena *arena, const struct cycle *cycle,
                       const bool *is_entry)
{
  struct ssa_function *const *members = cycle->members.items;
  struct ssa_function **originals = DVT_ARRAY(arena, struct ssa_function *, cycle->members.count);
  for (uint32_t i = 0; i < cycle->members.count; i++)
    originals[i] = cycle->entries > 1 ? dvt_opt_snapshot(opt, members[i]) : members[i];
  for (uint32_t i = 0; i < cycle->members.count; i++) {
    if (!is_entry[members[i]->source->global.index + 1])
      continue;
    for (uint32_t j = 0; j < cycle->members.count; j++) {
      members[j]->host = members[i];
      if (j != i)
        members[j]->hosted_entry = dvt_opt_clone(opt, members[i], originals[j]);
    }
    finish_host(opt, members[i]);
  }
  for (uint32_t i = 0; i < cycle->members.count; i++)
    members[i]->host = NULL;
}

/* Keeps the entry that the module itself calls most, as the likeliest to be used. */
static void keep_one_entry(struct cycle *cycle, bool *is_entry)
{
  const struct ssa_function *best = NULL;
  for (uint32_t i = 0; i < cycle->members.count; i++) {
    const struct ssa_function *member = cycle->members.items[i];
    bool *entry = &is_entry[member->source->global.index + 1];
    if (*entry && (!best || member->call_count > best->call_count))
      best = member;
    *entry = false;
  }
  if (best)
    is_entry[best->source->global.index + 1] = true;
  cycle->entries = 1;
}

static void copy_cycles(struct optimiser *opt, struct dvt_arena *arena)
{
  const struct dvt_graph graph = tail_graph(opt, arena);
  uint32_t *component = DVT_ARRAY(arena, uint32_t, graph.node_count);
  const uint32_t count = dvt_graph_components(arena, &graph, component);
  bool *is_entry = DVT_ARRAY(arena, bool, graph.node_count);
  for (uint32_t node = 0; node < graph.node_count; node++)
    for (uint32_t i = graph.first[node]; i < graph.first[node + 1]; i++)
      is_entry[graph.targets[i]] |= component[graph.targets[i]] != component[node];
  struct cycle *cycles = DVT_ARRAY(arena, struct cycle, count);
  for (uint32_t node = 1; node < graph.node_count; node++) {
    struct cycle *cycle = &cycles[component[node]];
    DVT_PUSH(arena, cycle->members, function_at(opt, node));
    cycle->size += function_at(opt, node)->size;
    cycle->weight += weight_of(function_at(opt, node));
    cycle->entries += is_entry[node];
  }
  for (uint32_t i = 0; i < count; i++) {
    struct cycle *cycle = &cycles[i];
    if (cycle->members.count < 2 || cycle->weight > LARGEST_GROUP)
      continue;
    if (cycle->size * cycle->entries > MOST_COPIED_PER_CYCLE) {
      if (opt->contified)
        continue; /* an earlier run has copied it */
      keep_one_entry(cycle, is_entry);
    }
    const int64_t copied = cycle->size * cycle->entries;
    if (copied > opt->allowance)
      continue;
    opt->allowance -= copied;
    copy_cycle(opt, arena, cycle, is_entry);
  }
}

void dvt_opt_contify(struct optimiser *opt)
{
  struct dvt_arena *arena = dvt_arena_new(dvt_arena_context(opt->arena));
  dvt_opt_build_call_graph(opt);
  if (absorb_dominated(opt, arena))
    dvt_opt_build_call_graph(opt);
  if (opt->settings->level >= 2)
    copy_cycles(opt, arena);
  dvt_arena_free(arena);
  opt->contified = true;
}

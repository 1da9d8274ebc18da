/* A quick test that spares most functions the escape check. It ignores the order of instructions,
   and takes all memory for one variable, so it is a search in a graph of what flows where. It must
   follow every flow that ir/verify/escape.c does. A memcpy flows from memory to memory, so it
   needs no edge. */
#include "ir/verify/verify.h"

struct flow {
  struct node *target;
  struct flow *next;
};

/* A local, or memory. */
struct node {
  struct flow *flows; /* out of it */
  bool is_reached, feeds_tail;
};

struct graph {
  struct dvt_arena *arena;
  struct node *locals;
  struct node memory, frame; /* FRAME is where the addresses come from */
};

static void add_flow(struct graph *graph, struct node *source, struct node *target)
{
  struct flow *flow = DVT_NEW(graph->arena, struct flow);
  *flow = (struct flow){target, source->flows};
  source->flows = flow;
}

static void add_operand(struct graph *graph, const struct dvt_instruction *instruction,
                        uint32_t index)
{
  const enum dvt_op op = instruction->op;
  struct node *source = &graph->locals[instruction->args[index].local->index];
  if (op == DVT_OP_TAIL)
    source->feeds_tail = true;
  else if (op == DVT_OP_STORE ? index == 0 : op == DVT_OP_CUT && index > 0)
    add_flow(graph, source, &graph->memory);
  else if (instruction->dest_count && op != DVT_OP_LOAD && op != DVT_OP_CALL &&
           !dvt_op_is_comparison(op))
    add_flow(graph, source,
             &graph->locals[instruction->dests[op == DVT_OP_COPY ? index : 0]->index]);
}

static void add_instruction(struct graph *graph, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    if (instruction->args[i].kind == DVT_OPERAND_LOCAL)
      add_operand(graph, instruction, i);
  for (uint32_t i = 0; i < instruction->dest_count; i++) {
    struct node *dest = &graph->locals[instruction->dests[i]->index];
    if (op == DVT_OP_ALLOCA || op == DVT_OP_CONTINUATION)
      add_flow(graph, &graph->frame, dest);
    else if (op == DVT_OP_LOAD || op == DVT_OP_RECEIVE)
      add_flow(graph, &graph->memory, dest);
  }
}

static bool reaches_tail(struct graph *graph)
{
  DVT_VECTOR(struct node *) pending = {0};
  DVT_PUSH(graph->arena, pending, &graph->frame);
  while (pending.count) {
    const struct node *node = pending.items[--pending.count];
    if (node->feeds_tail)
      return true;
    for (const struct flow *flow = node->flows; flow; flow = flow->next)
      if (!flow->target->is_reached) {
        flow->target->is_reached = true;
        DVT_PUSH(graph->arena, pending, flow->target);
      }
  }
  return false;
}

bool dvt_function_may_leak_frame(const struct dvt_function *function)
{
  struct graph graph = {.arena = dvt_arena_new(function->module->ctx)};
  graph.locals = DVT_ARRAY(graph.arena, struct node, function->locals.count);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      add_instruction(&graph, &block->code.items[j]);
  }
  const bool may_leak = reaches_tail(&graph);
  dvt_arena_free(graph.arena);
  return may_leak;
}

/* An escape analysis that finds the objects whose addresses GCC's alias analysis must not see.

   The IR lets a pointer lie below an object, and an offset lead back into it. GCC holds that no
   pointer does, so that an access at P + 16 cannot touch the first 16 bytes of any variable; and no
   option stops it. It reasons so only where it can name the variable. So a writable object's
   address is hidden if it escapes, or if a pointer below the object is formed and then offset back
   into it. */
#include "lowering/gccjit/module/lower.h"

#include "support/graph.h"

/* What may be true of a pointer: a data item's address, or a local. */
enum fact {
  IS_OFFSET, /* the pointer, or one derived from it, is used with an offset added */
  ESCAPES,   /* the pointer escapes, or a lower one is derived that is then offset */
  FACT_COUNT
};

struct analysis {
  struct dvt_arena *arena;
  DVT_VECTOR(struct dvt_edge) edges; /* from a fact to one that implies it */
  uint64_t *holds;                   /* by node */
  uint32_t first_local;              /* the number that this function's local 0 has as a pointer */
};

static uint32_t node(uint32_t pointer, enum fact fact)
{
  return pointer * FACT_COUNT + fact;
}

static bool find_pointer(const struct analysis *analysis, const struct dvt_operand *operand,
                         uint32_t *pointer)
{
  if (operand->kind == DVT_OPERAND_LOCAL && operand->type->kind == DVT_PTR)
    *pointer = analysis->first_local + operand->local->index;
  else if (operand->kind == DVT_OPERAND_GLOBAL && !operand->global->is_function)
    *pointer = operand->global->index;
  else
    return false;
  return true;
}

static void follows_from(struct analysis *analysis, uint32_t effect, uint32_t cause)
{
  DVT_PUSH(analysis->arena, analysis->edges, (struct dvt_edge){effect, cause});
}

/* Returns the number of DEST, a pointer that is derived from BASE. */
static uint32_t derive(struct analysis *analysis, uint32_t base, const struct dvt_local *dest)
{
  uint32_t derived = analysis->first_local + dest->index;
  for (enum fact fact = 0; fact < FACT_COUNT; fact++)
    follows_from(analysis, node(base, fact), node(derived, fact));
  return derived;
}

static void note_index(struct analysis *analysis, const struct dvt_instruction *instruction,
                       uint32_t base)
{
  const struct dvt_operand *index = &instruction->args[1];
  uint32_t derived = derive(analysis, base, instruction->dests[0]);
  analysis->holds[node(base, IS_OFFSET)] = true;
  if (index->kind != DVT_OPERAND_CONSTANT || dvt_gccjit_index_distance(instruction) > INT32_MAX)
    follows_from(analysis, node(base, ESCAPES), node(derived, IS_OFFSET));
}

static void note_use(struct analysis *analysis, const struct dvt_instruction *instruction,
                     uint32_t position)
{
  uint32_t pointer;
  if (!find_pointer(analysis, &instruction->args[position], &pointer))
    return;
  enum dvt_op op = instruction->op;
  if (op == DVT_OP_LOAD || (op == DVT_OP_STORE && position == 1))
    analysis->holds[node(pointer, IS_OFFSET)] |= instruction->offset > 0;
  else if (op == DVT_OP_INDEX)
    note_index(analysis, instruction, pointer);
  else if (op == DVT_OP_COPY || op == DVT_OP_SELECT)
    derive(analysis, pointer, instruction->dests[op == DVT_OP_COPY ? position : 0]);
  else if (!dvt_op_is_comparison(op) && op != DVT_OP_BR && op != DVT_OP_MEMCPY &&
           op != DVT_OP_MEMMOVE && op != DVT_OP_MEMSET)
    analysis->holds[node(pointer, ESCAPES)] = true;
}

static void scan_function(struct analysis *analysis, const struct dvt_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      for (uint32_t k = 0; k < block->code.items[j].arg_count; k++)
        note_use(analysis, &block->code.items[j], k);
  }
}

static void scan_data(struct analysis *analysis, const struct dvt_data *data)
{
  if (data->global.linkage != DVT_LINKAGE_INTERNAL)
    analysis->holds[node(data->global.index, ESCAPES)] = true;
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    uint32_t pointer;
    if (datum->kind == DVT_DATUM_SCALAR && find_pointer(analysis, &datum->scalar, &pointer))
      analysis->holds[node(pointer, ESCAPES)] = true;
  }
}

/* Returns what holds, by node. */
static const uint64_t *find_facts(struct dvt_arena *arena, const struct dvt_module *module,
                                  uint32_t pointer_count)
{
  const uint32_t node_count = pointer_count * FACT_COUNT;
  struct analysis analysis = {.arena = arena,
                              .holds = DVT_ARRAY(arena, uint64_t, node_count),
                              .first_local = module->data.count};
  for (uint32_t i = 0; i < module->data.count; i++)
    scan_data(&analysis, module->data.items[i]);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    scan_function(&analysis, module->functions.items[i]);
    analysis.first_local += module->functions.items[i]->locals.count;
  }
  struct dvt_graph graph =
      dvt_graph_make(arena, node_count, analysis.edges.items, analysis.edges.count);
  dvt_graph_propagate_max(arena, &graph, analysis.holds);
  return analysis.holds;
}

void dvt_gccjit_choose_hidden(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  uint32_t pointer_count = module->data.count;
  for (uint32_t i = 0; i < module->functions.count; i++)
    pointer_count += module->functions.items[i]->locals.count;
  bool *hides = DVT_ARRAY(lowering->arena, bool, pointer_count);
  lowering->hides_data = hides;
  for (uint32_t i = 0, first = module->data.count; i < module->functions.count; i++) {
    lowering->callables[i].hides_slot = hides + first;
    first += module->functions.items[i]->locals.count;
  }
  if (lowering->job->settings->level == 0)
    return;

  const uint64_t *holds = find_facts(lowering->arena, module, pointer_count);
  for (uint32_t i = 0; i < pointer_count; i++)
    hides[i] =
        holds[node(i, ESCAPES)] && (i >= module->data.count || !module->data.items[i]->is_const);
}

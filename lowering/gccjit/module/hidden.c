/* Which objects GCC must not see.

   The IR lets a pointer lie below an object, and an offset lead back into it. GCC holds that no
   pointer does, so that an access at P + 16 cannot touch the first 16 bytes of any variable; and no
   option stops it. It reasons so only where it can name the variable. So the address of a writable
   object is hidden, unless every use of it is in sight and none makes such a pointer and climbs
   from it. */
#include "lowering/gccjit/module/lower.h"

#include "support/graph.h"

/* What may be true of a holder, which is a data item's address or a local. */
enum fact {
  CLIMBS, /* it, or a pointer made from it, is used with something added */
  STRAYS, /* it goes out of sight, or a pointer below it is made that climbs */
  FACT_COUNT
};

struct survey {
  struct dvt_arena *arena;
  DVT_VECTOR(struct dvt_edge) edges; /* from a fact to one that implies it */
  uint64_t *holds;                   /* by node */
  uint32_t first_local;              /* the holder of this function's local 0 */
};

static uint32_t node(uint32_t holder, enum fact fact)
{
  return holder * FACT_COUNT + fact;
}

static bool find_holder(const struct survey *survey, const struct dvt_operand *operand,
                        uint32_t *holder)
{
  if (operand->kind == DVT_OPERAND_LOCAL && operand->type->kind == DVT_PTR)
    *holder = survey->first_local + operand->local->index;
  else if (operand->kind == DVT_OPERAND_GLOBAL && !operand->global->is_function)
    *holder = operand->global->index;
  else
    return false;
  return true;
}

static void follows_from(struct survey *survey, uint32_t effect, uint32_t cause)
{
  DVT_PUSH(survey->arena, survey->edges, (struct dvt_edge){effect, cause});
}

/* Returns the holder of DEST, which is made from BASE. */
static uint32_t derive(struct survey *survey, uint32_t base, const struct dvt_local *dest)
{
  uint32_t derived = survey->first_local + dest->index;
  for (enum fact fact = 0; fact < FACT_COUNT; fact++)
    follows_from(survey, node(base, fact), node(derived, fact));
  return derived;
}

static void note_index(struct survey *survey, const struct dvt_instruction *instruction,
                       uint32_t base)
{
  const struct dvt_operand *index = &instruction->args[1];
  uint32_t derived = derive(survey, base, instruction->dests[0]);
  survey->holds[node(base, CLIMBS)] = true;
  if (index->kind != DVT_OPERAND_CONSTANT || dvt_gccjit_index_distance(instruction) > INT32_MAX)
    follows_from(survey, node(base, STRAYS), node(derived, CLIMBS));
}

static void note_use(struct survey *survey, const struct dvt_instruction *instruction,
                     uint32_t position)
{
  uint32_t holder;
  if (!find_holder(survey, &instruction->args[position], &holder))
    return;
  enum dvt_op op = instruction->op;
  if (op == DVT_OP_LOAD || (op == DVT_OP_STORE && position == 1))
    survey->holds[node(holder, CLIMBS)] |= instruction->offset > 0;
  else if (op == DVT_OP_INDEX)
    note_index(survey, instruction, holder);
  else if (op == DVT_OP_COPY || op == DVT_OP_SELECT)
    derive(survey, holder, instruction->dests[op == DVT_OP_COPY ? position : 0]);
  else if (!dvt_op_is_comparison(op) && op != DVT_OP_BR)
    survey->holds[node(holder, STRAYS)] = true;
}

static void survey_function(struct survey *survey, const struct dvt_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      for (uint32_t k = 0; k < block->code.items[j].arg_count; k++)
        note_use(survey, &block->code.items[j], k);
  }
}

static void survey_data(struct survey *survey, const struct dvt_data *data)
{
  if (data->global.linkage != DVT_LINKAGE_INTERNAL)
    survey->holds[node(data->global.index, STRAYS)] = true;
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    uint32_t holder;
    if (datum->kind == DVT_DATUM_SCALAR && find_holder(survey, &datum->scalar, &holder))
      survey->holds[node(holder, STRAYS)] = true;
  }
}

/* Returns what holds, by node. */
static const uint64_t *find_facts(struct dvt_arena *arena, const struct dvt_module *module,
                                  uint32_t holder_count)
{
  const uint32_t node_count = holder_count * FACT_COUNT;
  struct survey survey = {.arena = arena,
                          .holds = DVT_ARRAY(arena, uint64_t, node_count),
                          .first_local = module->data.count};
  for (uint32_t i = 0; i < module->data.count; i++)
    survey_data(&survey, module->data.items[i]);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    survey_function(&survey, module->functions.items[i]);
    survey.first_local += module->functions.items[i]->locals.count;
  }
  struct dvt_graph graph =
      dvt_graph_make(arena, node_count, survey.edges.items, survey.edges.count);
  dvt_graph_pad(arena, &graph, survey.holds);
  return survey.holds;
}

void dvt_gccjit_choose_hidden(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  uint32_t holder_count = module->data.count;
  for (uint32_t i = 0; i < module->functions.count; i++)
    holder_count += module->functions.items[i]->locals.count;
  bool *hides = DVT_ARRAY(lowering->arena, bool, holder_count);
  lowering->hides_data = hides;
  for (uint32_t i = 0, first = module->data.count; i < module->functions.count; i++) {
    lowering->units[i].hides_slot = hides + first;
    first += module->functions.items[i]->locals.count;
  }
  /* The level of a user's context is not ours to know. */
  if (!lowering->request->optimise && lowering->request->alone)
    return;

  const uint64_t *holds = find_facts(lowering->arena, module, holder_count);
  for (uint32_t i = 0; i < holder_count; i++)
    hides[i] =
        holds[node(i, STRAYS)] && (i >= module->data.count || !module->data.items[i]->is_const);
}

/* Flattening a tree of stages into a graph that can be run. Each node points to the node that
   follows it, so a sequence needs no node of its own. Each counter gets a number, and a limit at
   which it saturates, which makes the automaton finite. */
#include "lowering/convention/automaton/stage.h"
#include "lowering/convention/hash.h"

enum { MAX_FILL_REGISTERS = 64, MAX_NAMED_REGISTERS = 256, RESULT_ALIGN = 16 };

struct counter_use {
  const dvt_counter *counter;
  bool as_number, as_set;
};

struct flattener {
  dvt_context *ctx;
  struct dvt_stage_program *program;
  struct counter_use uses[DVT_MAX_COUNTERS];
  DVT_VECTOR(const dvt_register *) registers;
  DVT_VECTOR(struct dvt_stage_node *) fills;
  bool has_block;
  const char *fault;
};

static uint32_t number_of(struct flattener *flattener, const dvt_counter *counter)
{
  uint32_t *count = &flattener->program->counter_count;
  for (uint32_t i = 0; i < *count; i++)
    if (flattener->uses[i].counter == counter)
      return i;
  if (*count == DVT_MAX_COUNTERS) {
    flattener->fault =
        "it has over 15 counters, with one for each use_regs and first_choice; share "
        "some stages";
    return 0;
  }
  flattener->uses[*count].counter = counter;
  return (*count)++;
}

/* Records that some stage tells apart the values of COUNTER up to LIMIT. */
static void use_as_number(struct flattener *flattener, uint32_t counter, uint64_t limit)
{
  flattener->uses[counter].as_number = true;
  if (flattener->program->limits[counter] < limit)
    flattener->program->limits[counter] = limit;
}

static void use_block(struct flattener *flattener, enum dvt_growth growth, uint32_t max_align)
{
  struct dvt_stage_program *program = flattener->program;
  if (flattener->has_block && program->growth != growth)
    flattener->fault = "its overflow block grows both up and down; choose one way";
  flattener->has_block = true;
  program->growth = growth;
  if (program->max_align < max_align)
    program->max_align = max_align;
}

static uint32_t position_in(const dvt_register *const *registers, uint32_t count,
                            const dvt_register *reg)
{
  uint32_t i = 0;
  while (i < count && registers[i] != reg)
    i++;
  return i;
}

/* Records that the program names LIST's registers, and returns their total width. */
static uint64_t use_registers(struct flattener *flattener, const struct dvt_register_list *list)
{
  uint64_t bits = 0;
  for (uint32_t i = 0; i < list->count; i++) {
    const dvt_register *reg = list->items[i];
    bits += reg->bits;
    dvt_hash_string(&flattener->program->hash, reg->name);
    const uint32_t known = flattener->registers.count;
    if (position_in(flattener->registers.items, known, reg) < known)
      continue;
    if (known == MAX_NAMED_REGISTERS)
      flattener->fault = "it names over 256 registers";
    else
      DVT_PUSH(flattener->ctx->arena, flattener->registers, reg);
  }
  return bits;
}

static void hash_numbers(struct flattener *flattener, const uint32_t *numbers, size_t count)
{
  for (size_t i = 0; i < count; i++)
    dvt_hash_number(&flattener->program->hash, numbers[i]);
}

/* Records what a predicate reads, and returns the number of the predicate's counter. */
static uint32_t use_predicate(struct flattener *flattener, const dvt_predicate *when)
{
  const uint32_t counter = when->counter ? number_of(flattener, when->counter) : 0;
  if (when->counter)
    use_as_number(flattener, counter, when->below);
  flattener->program->reads_flags |= when->flags != 0;
  const uint32_t numbers[] = {when->hints,      when->flags,      when->min_bits,
                              when->max_bits,   when->max_fields, when->field_hints,
                              when->min_floats, when->float_bits, when->block_empty,
                              when->below,      counter};
  hash_numbers(flattener, numbers, DVT_LENGTH(numbers));
  return counter;
}

/* Notes what NODE needs of the program as a whole. */
static void use_node(struct flattener *flattener, struct dvt_stage_node *node)
{
  struct dvt_stage_program *program = flattener->program;
  const dvt_stage *stage = node->stage;
  const uint32_t numbers[] = {stage->kind,        stage->amount,     stage->growth,
                              stage->extension,   node->counter,     stage->registers.count,
                              stage->width_count, stage->child_count};
  hash_numbers(flattener, numbers, DVT_LENGTH(numbers));
  hash_numbers(flattener, stage->widths, stage->width_count);
  const uint64_t bits = use_registers(flattener, &stage->registers);
  switch (stage->kind) {
  case DVT_STAGE_OVERFLOW:
  case DVT_STAGE_RESERVE:
    use_block(flattener, stage->growth, stage->amount);
    break;
  case DVT_STAGE_BY_REFERENCE:
    if (program->for_results)
      use_block(flattener, DVT_GROW_UP, RESULT_ALIGN);
    break;
  case DVT_STAGE_LEAST_BLOCK:
    if (program->least_block < stage->amount)
      program->least_block = stage->amount;
    break;
  case DVT_STAGE_FIRST_CHOICE:
    use_as_number(flattener, node->counter, stage->child_count);
    break;
  case DVT_STAGE_REGS_BY_ARGS:
    use_as_number(flattener, node->counter, stage->registers.count);
    break;
  case DVT_STAGE_REGS_BY_BITS:
  case DVT_STAGE_COUNT_BITS:
  case DVT_STAGE_COUNT_ARGS:
  case DVT_STAGE_ALIGN_COUNTER:
    use_as_number(flattener, node->counter, bits);
    break;
  case DVT_STAGE_BACK_FILL:
    flattener->uses[node->counter].as_set = true;
    program->limits[node->counter] = UINT64_MAX;
    DVT_PUSH(flattener->ctx->arena, flattener->fills, node);
    break;
  default:
    break;
  }
}

/* Returns the node at which STAGE starts, given that NEXT follows it. */
static const struct dvt_stage_node *flatten_stage(struct flattener *flattener,
                                                  const dvt_stage *stage,
                                                  const struct dvt_stage_node *next)
{
  if (stage->kind == DVT_STAGE_SEQUENCE) {
    for (uint32_t i = stage->child_count; i-- > 0;)
      next = flatten_stage(flattener, stage->children[i].stage, next);
    return next;
  }
  struct dvt_arena *arena = flattener->ctx->arena;
  struct dvt_stage_node *node = DVT_NEW(arena, struct dvt_stage_node);
  struct dvt_stage_branch *branches = DVT_ARRAY(arena, struct dvt_stage_branch, stage->child_count);
  *node = (struct dvt_stage_node){.stage = stage, .next = next, .branches = branches};
  node->counter = stage->counter ? number_of(flattener, stage->counter) : 0;
  use_node(flattener, node);
  for (uint32_t i = 0; i < stage->child_count; i++) {
    branches[i].counter = use_predicate(flattener, &stage->children[i].when);
    branches[i].first = flatten_stage(flattener, stage->children[i].stage,
                                      stage->kind == DVT_STAGE_ALL_OR_NOTHING ? NULL : next);
    dvt_hash_byte(&flattener->program->hash, UINT8_MAX);
  }
  return node;
}

/* Gives a bit of COUNTER to each register that is back-filled under it. */
static void assign_fill_bits(struct flattener *flattener, uint32_t counter)
{
  const dvt_register *members[MAX_FILL_REGISTERS];
  uint32_t count = 0;
  for (uint32_t i = 0; i < flattener->fills.count; i++) {
    const struct dvt_stage_node *node = flattener->fills.items[i];
    const struct dvt_register_list *list = &node->stage->registers;
    for (uint32_t j = 0; node->counter == counter && j < list->count; j++) {
      if (position_in(members, count, list->items[j]) < count)
        continue;
      if (count == MAX_FILL_REGISTERS) {
        flattener->fault = "it back-fills over 64 registers under one counter";
        return;
      }
      members[count++] = list->items[j];
    }
  }
  for (uint32_t i = 0; i < flattener->fills.count; i++) {
    struct dvt_stage_node *node = flattener->fills.items[i];
    const struct dvt_register_list *list = &node->stage->registers;
    if (node->counter != counter)
      continue;
    node->fill = DVT_ARRAY(flattener->ctx->arena, struct dvt_fill_bits, list->count);
    for (uint32_t j = 0; j < list->count; j++)
      for (uint32_t bit = 0; bit < count; bit++) {
        node->fill[j].own |= (uint64_t)(members[bit] == list->items[j]) << bit;
        node->fill[j].overlapping |= (uint64_t)dvt_registers_overlap(members[bit], list->items[j])
                                     << bit;
      }
  }
}

const struct dvt_stage_program *dvt_stages_flatten(dvt_context *ctx, const dvt_stage *stages,
                                                   bool for_results, dvt_location where)
{
  struct dvt_stage_program *program = DVT_NEW(ctx->arena, struct dvt_stage_program);
  *program = (struct dvt_stage_program){
      .max_align = 1, .for_results = for_results, .hash = DVT_HASH_START};
  struct flattener flattener = {.ctx = ctx, .program = program};
  program->first = flatten_stage(&flattener, stages, NULL);
  program->registers =
      (struct dvt_register_list){flattener.registers.items, flattener.registers.count};
  for (uint32_t i = 0; i < program->counter_count; i++) {
    if (flattener.uses[i].as_set && flattener.uses[i].as_number)
      flattener.fault = "back_fill shares its counter with a stage that counts; give it its own";
    else if (flattener.uses[i].as_set)
      assign_fill_bits(&flattener, i);
  }
  if (for_results && program->growth == DVT_GROW_DOWN)
    flattener.fault = "its overflow block grows down; that of results must grow up";
  if (flattener.fault)
    dvt_error(ctx, where, "the automaton%s cannot run: %s", for_results ? " for results" : "",
              flattener.fault);
  return flattener.fault ? NULL : program;
}

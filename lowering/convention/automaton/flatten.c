/* From a tree of stages to a program. Sequences melt away, since each node points to what follows
   it; counters get numbers, and limits that make the automaton finite. */
#include "lowering/convention/automaton/stage.h"
#include "lowering/convention/hash.h"

enum { MAX_FILL_REGISTERS = 64, MAX_NAMED_REGISTERS = 256, RESULT_ALIGN = 16 };

struct counter_use {
  const dvt_counter *counter;
  bool as_number, as_set;
};

struct linker {
  dvt_context *ctx;
  struct dvt_stage_program *program;
  struct counter_use uses[DVT_MAX_COUNTERS];
  DVT_VECTOR(const dvt_register *) registers;
  DVT_VECTOR(struct dvt_stage_node *) fills;
  bool has_block;
  const char *fault;
};

static uint32_t number_of(struct linker *linker, const dvt_counter *counter)
{
  uint32_t *count = &linker->program->counter_count;
  for (uint32_t i = 0; i < *count; i++)
    if (linker->uses[i].counter == counter)
      return i;
  if (*count == DVT_MAX_COUNTERS) {
    linker->fault = "it has over 15 counters, with one for each use_regs and first_choice; share "
                    "some stages";
    return 0;
  }
  linker->uses[*count].counter = counter;
  return (*count)++;
}

/* Some stage tells apart the values of COUNTER up to LIMIT. */
static void use_as_number(struct linker *linker, uint32_t counter, uint64_t limit)
{
  linker->uses[counter].as_number = true;
  if (linker->program->limits[counter] < limit)
    linker->program->limits[counter] = limit;
}

static void use_block(struct linker *linker, enum dvt_growth growth, uint32_t max_align)
{
  struct dvt_stage_program *program = linker->program;
  if (linker->has_block && program->growth != growth)
    linker->fault = "its overflow block grows both up and down; choose one way";
  linker->has_block = true;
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

/* Returns their width in all. */
static uint64_t use_registers(struct linker *linker, const struct dvt_register_list *list)
{
  uint64_t bits = 0;
  for (uint32_t i = 0; i < list->count; i++) {
    const dvt_register *reg = list->items[i];
    bits += reg->bits;
    dvt_hash_string(&linker->program->hash, reg->name);
    const uint32_t known = linker->registers.count;
    if (position_in(linker->registers.items, known, reg) < known)
      continue;
    if (known == MAX_NAMED_REGISTERS)
      linker->fault = "it names over 256 registers";
    else
      DVT_PUSH(linker->ctx->arena, linker->registers, reg);
  }
  return bits;
}

static void hash_numbers(struct linker *linker, const uint32_t *numbers, size_t count)
{
  for (size_t i = 0; i < count; i++)
    dvt_hash_number(&linker->program->hash, numbers[i]);
}

/* Returns the number of the predicate's counter. */
static uint32_t use_predicate(struct linker *linker, const dvt_predicate *when)
{
  const uint32_t counter = when->counter ? number_of(linker, when->counter) : 0;
  if (when->counter)
    use_as_number(linker, counter, when->below);
  linker->program->reads_flags |= when->flags != 0;
  const uint32_t numbers[] = {when->hints,      when->flags,      when->min_bits,
                              when->max_bits,   when->max_fields, when->field_hints,
                              when->min_floats, when->float_bits, when->block_empty,
                              when->below,      counter};
  hash_numbers(linker, numbers, DVT_LENGTH(numbers));
  return counter;
}

/* Notes what NODE needs of the program as a whole. */
static void use_node(struct linker *linker, struct dvt_stage_node *node)
{
  struct dvt_stage_program *program = linker->program;
  const dvt_stage *stage = node->stage;
  const uint32_t numbers[] = {stage->kind,        stage->amount,     stage->growth,
                              stage->extension,   node->counter,     stage->registers.count,
                              stage->width_count, stage->child_count};
  hash_numbers(linker, numbers, DVT_LENGTH(numbers));
  hash_numbers(linker, stage->widths, stage->width_count);
  const uint64_t bits = use_registers(linker, &stage->registers);
  switch (stage->kind) {
  case DVT_STAGE_OVERFLOW:
  case DVT_STAGE_RESERVE:
    use_block(linker, stage->growth, stage->amount);
    break;
  case DVT_STAGE_BY_REFERENCE:
    if (program->for_results)
      use_block(linker, DVT_GROW_UP, RESULT_ALIGN);
    break;
  case DVT_STAGE_LEAST_BLOCK:
    if (program->least_block < stage->amount)
      program->least_block = stage->amount;
    break;
  case DVT_STAGE_FIRST_CHOICE:
    use_as_number(linker, node->counter, stage->child_count);
    break;
  case DVT_STAGE_REGS_BY_ARGS:
    use_as_number(linker, node->counter, stage->registers.count);
    break;
  case DVT_STAGE_REGS_BY_BITS:
  case DVT_STAGE_COUNT_BITS:
  case DVT_STAGE_COUNT_ARGS:
  case DVT_STAGE_ALIGN_COUNTER:
    use_as_number(linker, node->counter, bits);
    break;
  case DVT_STAGE_BACK_FILL:
    linker->uses[node->counter].as_set = true;
    program->limits[node->counter] = UINT64_MAX;
    DVT_PUSH(linker->ctx->arena, linker->fills, node);
    break;
  default:
    break;
  }
}

/* Returns the node at which STAGE starts, given that NEXT follows it. */
static const struct dvt_stage_node *link_stage(struct linker *linker, const dvt_stage *stage,
                                               const struct dvt_stage_node *next)
{
  if (stage->kind == DVT_STAGE_SEQUENCE) {
    for (uint32_t i = stage->child_count; i-- > 0;)
      next = link_stage(linker, stage->children[i].stage, next);
    return next;
  }
  struct dvt_arena *arena = linker->ctx->arena;
  struct dvt_stage_node *node = DVT_NEW(arena, struct dvt_stage_node);
  struct dvt_stage_branch *branches = DVT_ARRAY(arena, struct dvt_stage_branch, stage->child_count);
  *node = (struct dvt_stage_node){.stage = stage, .next = next, .branches = branches};
  node->counter = stage->counter ? number_of(linker, stage->counter) : 0;
  use_node(linker, node);
  for (uint32_t i = 0; i < stage->child_count; i++) {
    branches[i].counter = use_predicate(linker, &stage->children[i].when);
    branches[i].first = link_stage(linker, stage->children[i].stage,
                                   stage->kind == DVT_STAGE_ALL_OR_NOTHING ? NULL : next);
    dvt_hash_byte(&linker->program->hash, UINT8_MAX);
  }
  return node;
}

/* Gives a bit of COUNTER to each register that is back-filled under it. */
static void assign_fill_bits(struct linker *linker, uint32_t counter)
{
  const dvt_register *members[MAX_FILL_REGISTERS];
  uint32_t count = 0;
  for (uint32_t i = 0; i < linker->fills.count; i++) {
    const struct dvt_stage_node *node = linker->fills.items[i];
    const struct dvt_register_list *list = &node->stage->registers;
    for (uint32_t j = 0; node->counter == counter && j < list->count; j++) {
      if (position_in(members, count, list->items[j]) < count)
        continue;
      if (count == MAX_FILL_REGISTERS) {
        linker->fault = "it back-fills over 64 registers under one counter";
        return;
      }
      members[count++] = list->items[j];
    }
  }
  for (uint32_t i = 0; i < linker->fills.count; i++) {
    struct dvt_stage_node *node = linker->fills.items[i];
    const struct dvt_register_list *list = &node->stage->registers;
    if (node->counter != counter)
      continue;
    node->fill = DVT_ARRAY(linker->ctx->arena, struct dvt_fill_bits, list->count);
    for (uint32_t j = 0; j < list->count; j++)
      for (uint32_t bit = 0; bit < count; bit++) {
        node->fill[j].own |= (uint64_t)(members[bit] == list->items[j]) << bit;
        node->fill[j].overlapping |= (uint64_t)dvt_registers_overlap(members[bit], list->items[j])
                                     << bit;
      }
  }
}

const struct dvt_stage_program *dvt_stages_link(dvt_context *ctx, const dvt_stage *stages,
                                                bool for_results, dvt_location where)
{
  struct dvt_stage_program *program = DVT_NEW(ctx->arena, struct dvt_stage_program);
  *program = (struct dvt_stage_program){
      .max_align = 1, .for_results = for_results, .hash = DVT_HASH_START};
  struct linker linker = {.ctx = ctx, .program = program};
  program->first = link_stage(&linker, stages, NULL);
  program->registers = (struct dvt_register_list){linker.registers.items, linker.registers.count};
  for (uint32_t i = 0; i < program->counter_count; i++) {
    if (linker.uses[i].as_set && linker.uses[i].as_number)
      linker.fault = "back_fill shares its counter with a stage that counts; give it its own";
    else if (linker.uses[i].as_set)
      assign_fill_bits(&linker, i);
  }
  if (for_results && program->growth == DVT_GROW_DOWN)
    linker.fault = "its overflow block grows down; that of results must grow up";
  if (linker.fault)
    dvt_error(ctx, where, "the automaton%s cannot run: %s", for_results ? " for results" : "",
              linker.fault);
  return linker.fault ? NULL : program;
}

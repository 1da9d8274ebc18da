/* Lowering by macro expansion: each IR instruction becomes a fixed sequence of low instructions,
   which instruction selection combines later. This file walks the blocks, and hands each
   instruction to the file that lowers its kind. */
#include "lowering/asm/lower/lower.h"

#include "lowering/asm/lower/call_abi.h"
#include "lowering/asm/lower/instructions.h"

static void lower_jump(struct lir_builder *builder, const struct dvt_instruction *jump)
{
  dvt_build_jump(builder, builder->blocks[jump->targets[0]->index]);
}

static void lower_branch(struct lir_builder *builder, const struct dvt_instruction *branch)
{
  const struct lir_operand truth = dvt_object_truth(builder, &branch->args[0]);
  dvt_build_branch(builder, LIR_NE, truth, lir_constant(truth.type, 0),
                   builder->blocks[branch->targets[0]->index],
                   builder->blocks[branch->targets[1]->index]);
  if (branch->likelihood == DVT_LIKELIHOOD_UNKNOWN || builder->block->successors.count != 2)
    return;
  struct lir_edge *edges = builder->block->successors.items;
  edges[0].likelihood = branch->likelihood;
  edges[1].likelihood = branch->likelihood == DVT_LIKELY ? DVT_UNLIKELY : DVT_LIKELY;
}

static void lower_trap(struct lir_builder *builder, const struct dvt_instruction *trap)
{
  (void)trap;
  dvt_build(builder, LIR_TRAP, 0, NULL, 0);
}

typedef void lowering(struct lir_builder *builder, const struct dvt_instruction *instruction);

/* Each row lowers the operations after the row before it, up to LAST. */
static const struct {
  enum dvt_op last;
  lowering *lower;
} lowerings[] = {{DVT_OP_COPY, dvt_lower_movement},
                 {DVT_OP_NOT, dvt_lower_arithmetic},
                 {DVT_OP_GE, dvt_lower_comparison},
                 {DVT_OP_INTTOPTR, dvt_lower_conversion},
                 {DVT_OP_INDEX, dvt_lower_movement},
                 {DVT_OP_LOAD, dvt_lower_load},
                 {DVT_OP_STORE, dvt_lower_store},
                 {DVT_OP_EXTRACT, dvt_lower_movement},
                 {DVT_OP_CALL, dvt_lower_call},
                 {DVT_OP_VAARG, dvt_lower_extra},
                 {DVT_OP_RECEIVE, dvt_lower_cutting},
                 {DVT_OP_JUMP, lower_jump},
                 {DVT_OP_BR, lower_branch},
                 {DVT_OP_SWITCH, dvt_lower_switch},
                 {DVT_OP_RET, dvt_lower_return},
                 {DVT_OP_TAIL, dvt_lower_tail},
                 {DVT_OP_CUT, dvt_lower_cutting},
                 {DVT_OP_TRAP, lower_trap},
                 {DVT_OP_ROTR, dvt_lower_bits},
                 {DVT_OP_UMAX, dvt_lower_min_or_max},
                 {DVT_OP_UMULH, dvt_lower_upper_half},
                 {DVT_OP_COPYSIGN, dvt_lower_float_function},
                 {DVT_OP_UMUL_OVERFLOW, dvt_lower_overflow_check},
                 {DVT_OP_MEMSET, dvt_lower_block_operation},
                 {DVT_OP_INSERT, dvt_lower_movement}};

static void lower_instruction(struct lir_builder *builder,
                              const struct dvt_instruction *instruction)
{
  const bool has_variables = builder->variables.kind != LIR_NONE;
  size_t row = 0;
  while (lowerings[row].last < instruction->op)
    row++;
  builder->where = &instruction->where;
  if (has_variables)
    dvt_variables_load(builder, instruction);
  lowerings[row].lower(builder, instruction);
  if (has_variables)
    dvt_variables_store(builder, instruction);
}

static bool reads(const struct dvt_instruction *instruction, const struct dvt_local *local)
{
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    if (instruction->args[i].kind == DVT_OPERAND_LOCAL && instruction->args[i].local == local)
      return true;
  return false;
}

static bool can_follow(const struct dvt_instruction *check, const struct dvt_instruction *other)
{
  for (uint32_t i = 0; i < other->dest_count; i++)
    if (reads(check, other->dests[i]) || other->dests[i] == check->dests[0] ||
        other->dests[i] == check->dests[1])
      return false;
  return other->op != DVT_OP_CALL && !reads(other, check->dests[0]) &&
         !reads(other, check->dests[1]);
}

/* The overflow check that decides a block's branch, if it can be put off until just before the
   branch, which then finds the answer in the flags. */
static const struct dvt_instruction *deferred_check(const struct dvt_block *source)
{
  const struct dvt_instruction *last = dvt_block_terminator(source), *check = last;
  if (last->op != DVT_OP_BR)
    return NULL;
  while (!dvt_op_checks_overflow(check->op) || !reads(last, check->dests[1]))
    if (check == source->code.items)
      return NULL;
    else
      check--;
  for (const struct dvt_instruction *other = check + 1; other < last; other++)
    if (!can_follow(check, other))
      return NULL;
  return check;
}

static void lower_block(struct lir_builder *builder, const struct dvt_block *source)
{
  builder->block = builder->blocks[source->index];
  builder->source_block = source;
  const struct dvt_instruction *last = dvt_block_terminator(source);
  const struct dvt_instruction *check =
      builder->unit->settings->level ? deferred_check(source) : NULL;
  for (const struct dvt_instruction *next = source->code.items; next < last; next++) {
    builder->where = &next->where;
    if (next->op == DVT_OP_COPY && next + 1 == last && last->op == DVT_OP_JUMP &&
        (next->dest_count > 1 || next->merged) && builder->variables.kind == LIR_NONE &&
        dvt_lower_copy_and_jump(builder, next, builder->blocks[last->targets[0]->index]))
      return;
    if (next->op == DVT_OP_CALL && next + 1 == last && dvt_lower_sibling_call(builder, next))
      return;
    if (next != check)
      lower_instruction(builder, next);
  }
  if (check)
    lower_instruction(builder, check);
  lower_instruction(builder, last);
}

/* The blocks' code is one array, so that a walk over a large function reads memory in order. Each
   block has room for the moves that later passes usually add. */
static void make_blocks(struct lir_builder *builder)
{
  struct lir_function *function = builder->function;
  const uint32_t count = function->source->blocks.count;
  size_t total = 0;
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_block *source = function->source->blocks.items[i];
    builder->blocks[i] = dvt_lir_new_block(function, source->name);
    total += builder->blocks[i]->code.capacity = source->code.count + source->code.count / 2 + 1;
    function->has_continuations |= source->code.items[0].op == DVT_OP_RECEIVE;
  }
  struct lir_instruction *code = DVT_ARRAY(builder->arena, struct lir_instruction, total);
  for (uint32_t i = 0; i < count; code += builder->blocks[i++]->code.capacity)
    builder->blocks[i]->code.items = code;
}

static struct lir_function *begin_function(struct lir_unit *unit, struct dvt_arena *arena,
                                           const struct dvt_function *source)
{
  const struct dvt_machine *machine = unit->machine;
  struct lir_function *function = DVT_NEW(arena, struct lir_function);
  function->arena = arena;
  function->unit = unit;
  function->machine = machine;
  function->source = source;
  function->convention = unit->functions[source->global.index].convention;
  function->allocatable = machine->allocatable;
  if (function->convention->above_frame)
    function->allocatable &= ~lir_bit(machine->frame_pointer);
  function->preserved = dvt_unit_preserved(function->convention) & function->allocatable;
  function->values.capacity = source->locals.count * 2 + 8;
  function->values.items = DVT_ARRAY(arena, struct lir_value, function->values.capacity);
  for (unsigned i = 0; i < LIR_FIRST_FRAME_SLOT; i++)
    dvt_lir_new_slot(function, LIR_AREA_SPILLS, 0, 1);
  dvt_lir_new_block(function, NULL);
  return function;
}

struct lir_function *dvt_lower(struct lir_unit *unit, struct dvt_arena *arena,
                               const struct dvt_function *source)
{
  struct lir_call_abi own;
  if (!dvt_call_abi_of_function(unit, arena, source, &own))
    return NULL;
  struct lir_function *function = begin_function(unit, arena, source);
  const uint32_t count = source->blocks.count;
  struct lir_builder builder = {.function = function,
                                .unit = unit,
                                .arena = arena,
                                .machine = unit->machine,
                                .word = lir_word(unit->machine),
                                .blocks = DVT_ARRAY(arena, struct lir_block *, count),
                                .continuations = DVT_ARRAY(arena, struct lir_operand, count),
                                .successor_of = DVT_ARRAY(arena, uint32_t, count),
                                .own = &own};
  make_blocks(&builder);
  dvt_objects_begin(&builder);
  dvt_variables_begin(&builder);
  dvt_lower_prepare(&builder);
  for (uint32_t i = 0; i < count && !builder.failed; i++)
    lower_block(&builder, source->blocks.items[i]);
  if (builder.failed)
    return NULL;

  builder.block = function->blocks.items[0];
  builder.where = &source->global.where;
  dvt_lower_entry(&builder);
  return function;
}

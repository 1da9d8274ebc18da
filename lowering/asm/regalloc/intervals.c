/* Live ranges, built backwards, so that each new one goes at the head of its value's list. */
#include "lowering/asm/regalloc/intervals.h"

#include "lowering/asm/machine.h"

struct builder {
  struct lir_intervals *intervals;
  uint32_t *open_until; /* for each value, the end of the range being built, or 0 */
  double *calls_before; /* for each instruction, the total frequency of the earlier calls */
};

static void add_range(struct builder *builder, uint32_t value, uint32_t start, uint32_t end)
{
  struct lir_intervals *intervals = builder->intervals;
  struct lir_interval *interval = &intervals->of[value];
  builder->open_until[value] = 0;
  if (builder->calls_before)
    interval->calls += (float)(builder->calls_before[(end + 1) / LIR_POSITIONS] -
                               builder->calls_before[(start + 1) / LIR_POSITIONS]);
  if (interval->ranges && intervals->ranges.items[interval->ranges].start <= end) {
    intervals->ranges.items[interval->ranges].start = start;
    return;
  }
  DVT_PUSH(intervals->function->arena, intervals->ranges,
           (struct lir_range){start, end, interval->ranges});
  interval->ranges = intervals->ranges.count - 1;
  interval->range_count++;
}

static void hint(struct lir_interval *interval, int number, float weight)
{
  if (number == interval->hint)
    interval->hint_weight += weight;
  else if (number != LIR_NO_REGISTER && weight >= interval->hint_weight) {
    interval->hint = (int8_t)number;
    interval->hint_weight = weight;
  }
}

static void note_wishes(struct lir_intervals *intervals, const struct lir_instruction *instruction,
                        const struct lir_constraints *constraints, float frequency)
{
  const struct lir_operand *operands = instruction->operands;
  const bool has_places = lir_is_transfer(instruction->op) && instruction->op != LIR_JUMP;
  for (uint32_t i = 0; i < instruction->operand_count; i++) {
    if (operands[i].kind != LIR_VALUE)
      continue;
    struct lir_interval *interval = &intervals->of[operands[i].number];
    if (has_places && instruction->transfer->places[i].kind == LIR_REGISTER)
      hint(interval, (int)instruction->transfer->places[i].number, frequency);
    else if (i < DVT_LENGTH(constraints->hints) && constraints->hints[i])
      hint(interval, lir_first(constraints->hints[i]), frequency);
  }

  const bool is_copy = instruction->op == LIR_MOVE || instruction->op == LIR_JUMP;
  for (uint32_t i = 0; (is_copy || constraints->tie) && i < instruction->def_count; i++) {
    const struct lir_operand *source = &operands[instruction->def_count + i];
    if (source->kind != LIR_VALUE || (!is_copy && source->type != operands[0].type))
      continue;
    const bool either = lir_is_commutative(instruction->op) && source[1].kind == LIR_VALUE;
    const float weight = is_copy ? frequency : frequency * 0.9F;
    DVT_PUSH(intervals->function->arena, intervals->affinities,
             (struct lir_affinity){operands[i].number, source->number, source[either].number,
                                   weight, is_copy});
  }
}

static void step_back(struct builder *builder, const struct lir_instruction *instruction,
                      uint32_t position, float frequency)
{
  struct lir_intervals *intervals = builder->intervals;
  const struct lir_constraints constraints =
      dvt_lir_constraints(intervals->function->machine, instruction);
  const bool is_call = instruction->op == LIR_CALL;
  note_wishes(intervals, instruction, &constraints, frequency);
  if (is_call || constraints.clobbers)
    dvt_occupancy_mark(is_call ? &intervals->call_clobbers : &intervals->busy,
                       position + LIR_AT_CLOBBER, position + LIR_AT_WRITE,
                       is_call ? instruction->transfer->clobbers : constraints.clobbers);

  for (uint32_t i = 0; i < instruction->operand_count; i++) {
    if (instruction->operands[i].kind != LIR_VALUE)
      continue;
    const uint32_t value = instruction->operands[i].number;
    uint32_t *until = &builder->open_until[value];
    if (i < instruction->def_count) {
      add_range(builder, value, position + LIR_AT_WRITE,
                *until ? *until : position + LIR_POSITIONS);
      continue;
    }
    const unsigned bit = i < 8 ? 1U << i : 0;
    uint32_t end = position + LIR_AT_WRITE;
    if (constraints.early_clobbered & bit)
      end = position + LIR_POSITIONS;
    else if (is_call || (constraints.clobbers && !(constraints.unclobbered & bit)))
      end = position + LIR_AT_CLOBBER;
    *until = end > *until ? end : *until;
  }
}

/* Returns the position at which the block starts. */
static uint32_t walk_block(struct builder *builder, const struct lir_block *block, uint32_t end)
{
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    const struct lir_block *next = block->successors.items[edge].to;
    for (uint32_t i = 0; i < next->live_in.count; i++)
      builder->open_until[next->live_in.items[i]] = end;
  }
  uint32_t position = end;
  for (uint32_t i = block->code.count; i--;) {
    position -= LIR_POSITIONS;
    step_back(builder, &block->code.items[i], position, block->frequency);
  }
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    /* Selection may have dropped the use that made it live. It still arrives in its assigned
     * location. */
    const uint32_t value = block->live_in.items[i], until = builder->open_until[value];
    add_range(builder, value, position, until ? until : position + 1);
    builder->intervals->of[value].spans_blocks = true;
  }
  return position;
}

static double *sum_calls(const struct lir_function *function, uint32_t instructions)
{
  double *before = DVT_ARRAY(function->arena, double, (size_t)instructions + 1);
  uint32_t at = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++, at++)
      before[at + 1] = before[at] + (block->code.items[j].op == LIR_CALL ? block->frequency : 0);
  }
  return before;
}

void dvt_intervals_build(struct lir_intervals *intervals, struct lir_function *function)
{
  struct dvt_arena *arena = function->arena;
  uint32_t instructions = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    instructions += function->blocks.items[i]->code.count;

  *intervals =
      (struct lir_intervals){.function = function,
                             .of = DVT_ARRAY(arena, struct lir_interval, function->values.count),
                             .positions = instructions * LIR_POSITIONS};
  for (uint32_t i = 0; i < function->values.count; i++)
    intervals->of[i].hint = intervals->of[i].assigned = LIR_NO_REGISTER;
  intervals->ranges.capacity = function->values.count + 8;
  intervals->ranges.items = DVT_ARRAY(arena, struct lir_range, intervals->ranges.capacity);
  intervals->ranges.count = 1;
  dvt_occupancy_start(&intervals->busy, arena, intervals->positions);

  struct builder builder = {intervals, DVT_ARRAY(arena, uint32_t, function->values.count), NULL};
  if (function->frame.makes_calls) {
    dvt_occupancy_start(&intervals->call_clobbers, arena, intervals->positions);
    builder.calls_before = sum_calls(function, instructions);
  }
  uint32_t position = intervals->positions;
  for (uint32_t i = function->blocks.count; i--;)
    position = walk_block(&builder, function->blocks.items[i], position);
}

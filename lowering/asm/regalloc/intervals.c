/* Live intervals and their spill weights. The code is read backwards, so that each new range goes
   at the head of its value's list. */
#include "lowering/asm/regalloc/intervals.h"

#include "lowering/asm/regalloc/allocate.h"
#include "lowering/asm/unit.h"

struct builder {
  struct lir_intervals *intervals;
  uint32_t *open_until; /* for each value, the end of the range being built, or 0 */
  double *calls_before; /* for each instruction, the total frequency of the earlier calls */
};

static float calls_between(const struct builder *builder, uint32_t start, uint32_t end)
{
  if (!builder->calls_before)
    return 0;
  return (float)(builder->calls_before[(end + 1) / LIR_POSITIONS] -
                 builder->calls_before[(start + 1) / LIR_POSITIONS]);
}

static inline void add_range(struct builder *builder, uint32_t value, uint32_t start, uint32_t end,
                             float calls)
{
  struct lir_intervals *intervals = builder->intervals;
  struct lir_interval *interval = &intervals->of[value];
  builder->open_until[value] = 0;
  interval->calls += calls;
  if (!interval->ranges)
    DVT_PUSH(intervals->function->temporary, intervals->values, value);
  else if (intervals->ranges.items[interval->ranges].start <= end) {
    intervals->ranges.items[interval->ranges].start = start;
    return;
  }
  DVT_PUSH(intervals->function->temporary, intervals->ranges,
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

static void note_hints(struct lir_intervals *intervals, const struct lir_instruction *instruction,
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

  if (intervals->outer)
    return;
  const bool is_copy = instruction->op == LIR_MOVE || instruction->op == LIR_JUMP;
  for (uint32_t i = 0; (is_copy || constraints->tie) && i < instruction->def_count; i++) {
    const struct lir_operand *source = &operands[instruction->def_count + i];
    if (source->kind != LIR_VALUE || (!is_copy && source->type != operands[0].type))
      continue;
    const bool either = lir_is_commutative(instruction->op) && source[1].kind == LIR_VALUE;
    const float weight = is_copy ? frequency : frequency * 0.9F;
    DVT_PUSH(intervals->function->temporary, intervals->affinities,
             (struct lir_affinity){operands[i].number, source->number, source[either].number,
                                   weight, is_copy});
  }
}

static void note_definition(struct lir_intervals *intervals,
                            const struct lir_instruction *instruction, uint32_t index,
                            uint32_t position)
{
  const struct lir_operand *dest = &instruction->operands[index];
  struct lir_interval *interval = &intervals->of[dest->number];
  const uint32_t added = intervals->definitions.count;
  struct lir_definition definition = {position, added, 0};
  if ((instruction->op == LIR_MOVE || instruction->op == LIR_JUMP) &&
      dest[instruction->def_count].kind == LIR_VALUE)
    definition.source = dest[instruction->def_count].number + 1;
  if (interval->definition_count++) {
    definition.next = intervals->definitions.items[interval->definitions].next;
    intervals->definitions.items[interval->definitions].next = added;
  }
  interval->definitions = added;
  DVT_PUSH(intervals->function->temporary, intervals->definitions, definition);
}

static void step_back(struct builder *builder, const struct lir_instruction *instruction,
                      uint32_t position, float frequency)
{
  struct lir_intervals *intervals = builder->intervals;
  struct lir_constraints constraints;
  dvt_lir_constrain(intervals->function->machine, instruction, &constraints);
  const bool is_call = instruction->op == LIR_CALL;
  note_hints(intervals, instruction, &constraints, frequency);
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
      if (!intervals->outer)
        note_definition(intervals, instruction, i, position + LIR_AT_WRITE);
      const uint32_t start = position + LIR_AT_WRITE, end = *until ? *until : start + 1;
      add_range(builder, value, start, end, calls_between(builder, start, end));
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

static void walk_block(struct builder *builder, const struct lir_block *block, uint32_t end)
{
  for (uint32_t edge = 0; edge < block->successors.count; edge++) {
    const struct lir_block *next = block->successors.items[edge].to;
    LIR_EACH_LIVE_IN (value, next)
      builder->open_until[*value] = end;
  }
  uint32_t position = end;
  for (uint32_t i = block->code.count; i--;) {
    position -= LIR_POSITIONS;
    step_back(builder, &block->code.items[i], position, block->frequency);
  }
  const float calls = calls_between(builder, position, end);
  for (uint32_t i = 0; i < block->live_in.count; i++) {
    /* Selection may have dropped the use that made the value live. */
    const uint32_t value = block->live_in.items[i], open = builder->open_until[value];
    const uint32_t until = open ? open : position + 1;
    add_range(builder, value, position, until,
              until == end ? calls : calls_between(builder, position, until));
    builder->intervals->of[value].spans_blocks = true;
  }
}

static double *sum_calls(const struct lir_intervals *intervals)
{
  double *before = NULL;
  uint32_t at = 0;
  for (uint32_t i = intervals->first_block; i < intervals->end_block; i++) {
    const struct lir_block *block = intervals->function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++, at++) {
      const bool calls = block->code.items[j].op == LIR_CALL;
      if (calls && !before)
        before = DVT_ARRAY(intervals->function->temporary, double,
                           intervals->positions / LIR_POSITIONS + 1);
      if (before)
        before[at + 1] = before[at] + (calls ? block->frequency : 0);
    }
  }
  return before;
}

static void build(struct lir_intervals *intervals)
{
  struct lir_block *const *blocks = intervals->function->blocks.items + intervals->first_block;
  const uint32_t count = intervals->end_block - intervals->first_block;
  uint32_t *starts = intervals->block_starts =
      DVT_ARRAY(intervals->function->temporary, uint32_t, count + 1);
  for (uint32_t i = 0; i < count; i++)
    starts[i + 1] = starts[i] + blocks[i]->code.count * LIR_POSITIONS;
  intervals->positions = starts[count];
  intervals->ranges.count = 1;
  dvt_occupancy_start(&intervals->busy, intervals->function->temporary, intervals->positions);

  struct builder builder = {intervals, intervals->open_until, sum_calls(intervals)};
  if (builder.calls_before)
    dvt_occupancy_start(&intervals->call_clobbers, intervals->function->temporary,
                        intervals->positions);
  for (uint32_t i = count; i--;)
    walk_block(&builder, blocks[i], starts[i + 1]);
}

static const struct lir_interval no_interval = {
    .hint = LIR_NO_REGISTER, .incoming = LIR_NO_REGISTER, .assigned = LIR_NO_REGISTER};

static void start(struct lir_intervals *intervals, struct lir_function *function, uint32_t ranges)
{
  intervals->function = function;
  intervals->of = DVT_ARRAY(function->temporary, struct lir_interval, function->values.count);
  for (uint32_t i = 0; i < function->values.count; i++)
    intervals->of[i] = no_interval;
  intervals->values.capacity = intervals->ranges.capacity = ranges + 8;
  intervals->values.items = DVT_ARRAY(function->temporary, uint32_t, ranges + 8);
  intervals->ranges.items = DVT_ARRAY(function->temporary, struct lir_range, ranges + 8);
}

void dvt_intervals_build(struct lir_intervals *intervals, struct lir_function *function)
{
  *intervals = (struct lir_intervals){
      .end_block = function->blocks.count,
      .entries = 1,
      .open_until = DVT_ARRAY(function->temporary, uint32_t, function->values.count)};
  start(intervals, function, function->values.count);
  intervals->definitions.capacity = function->values.count + function->values.count / 4 + 8;
  intervals->definitions.items =
      DVT_ARRAY(function->temporary, struct lir_definition, intervals->definitions.capacity);
  intervals->affinities.capacity = function->values.count;
  intervals->affinities.items =
      DVT_ARRAY(function->temporary, struct lir_affinity, intervals->affinities.capacity);
  build(intervals);
}

/* The loads and stores that operand INDEX costs if its value is in memory. An operand of a call
   would often cost a move from a register too, and a constant is made where it is wanted. */
static float cost_in_memory(const struct lir_intervals *intervals,
                            const struct lir_instruction *instruction, uint32_t index)
{
  const struct lir_operand *operands = instruction->operands;
  const uint32_t value = operands[index].number, half = instruction->def_count;
  if (intervals->constants[value])
    return index < half || lir_is_transfer(instruction->op) ? 0 : 0.75F;
  if (instruction->op == LIR_MOVE || instruction->op == LIR_JUMP)
    return lir_same(operands[index % half], operands[half + index % half]) ? 0 : 1;
  if (!lir_is_transfer(instruction->op))
    return 1;
  return lir_same(instruction->transfer->places[index],
                  intervals->function->values.items[value].inbound)
             ? 0
             : 0.75F;
}

static void weigh(struct lir_intervals *intervals)
{
  const struct lir_function *function = intervals->function;
  for (uint32_t i = intervals->first_block; i < intervals->end_block; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (const struct lir_instruction *next = block->code.items; next <= lir_last(block); next++)
      for (uint32_t j = 0; j < next->operand_count; j++) {
        if (next->operands[j].kind != LIR_VALUE)
          continue;
        struct lir_interval *interval = &intervals->of[next->operands[j].number];
        const float cost = cost_in_memory(intervals, next, j);
        interval->weight += cost * block->frequency;
        interval->changes |= j < next->def_count && cost > 0;
      }
  }
  /* A collector changes pointers at any call. */
  for (uint32_t i = 0; function->unit->settings->frame_tables && i < intervals->values.count; i++) {
    const uint32_t value = intervals->values.items[i];
    intervals->of[value].changes |=
        function->values.items[value].is_pointer && !intervals->constants[value];
  }
}

/* Finds the values whose only definition is a constant. Rematerialising may clobber the flags, so a
   constant that is read while the flags are live is treated as an ordinary value. */
static void find_constants(const struct lir_intervals *intervals)
{
  const struct lir_function *function = intervals->function;
  bool *is_settled = DVT_ARRAY(intervals->function->temporary, bool, function->values.count);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    bool flags_live = false;
    for (const struct lir_instruction *next = block->code.items; next <= lir_last(block); next++) {
      const bool copies = next->op == LIR_MOVE || next->op == LIR_JUMP;
      for (uint32_t j = 0; j < (flags_live ? next->operand_count : next->def_count); j++) {
        const struct lir_operand *operand = &next->operands[j];
        if (operand->kind != LIR_VALUE ||
            (copies && j < next->def_count && lir_same(*operand, operand[next->def_count])))
          continue;
        const bool is_constant = !is_settled[operand->number] && !flags_live &&
                                 lir_is_constant(function->machine, next) &&
                                 operand->type == function->values.items[operand->number].type;
        intervals->constants[operand->number] = is_constant ? &next->operands[1] : NULL;
        is_settled[operand->number] = true;
      }
      if (next->op != LIR_MOVE && next->op != LIR_LOAD && next->op != LIR_STORE)
        flags_live = lir_sets_flags(next);
    }
  }
}

void dvt_intervals_weigh(struct lir_intervals *intervals)
{
  intervals->constants = DVT_ARRAY(intervals->function->temporary, const struct lir_operand *,
                                   intervals->function->values.count);
  find_constants(intervals);
  weigh(intervals);
}

void dvt_intervals_build_loop(struct lir_intervals *intervals, const struct lir_intervals *outer,
                              const struct lir_block *header)
{
  if (!intervals->of)
    start(intervals, outer->function, 24);
  while (intervals->values.count)
    intervals->of[intervals->values.items[--intervals->values.count]] = no_interval;
  intervals->outer = outer;
  intervals->first_block = header->index;
  intervals->end_block = header->loop_end;
  intervals->assigned_registers = outer->assigned_registers;
  intervals->constants = outer->constants;
  intervals->open_until = outer->open_until;
  build(intervals);
  weigh(intervals);
  for (uint32_t i = 0; i < intervals->values.count; i++) {
    const uint32_t value = intervals->values.items[i];
    struct lir_interval *interval = &intervals->of[value];
    interval->partner = outer->of[value].partner;
    /* Only a value that is live on the loop's edges gains by keeping its register. */
    if (interval->spans_blocks || outer->of[value].spans_blocks)
      interval->incoming = outer->of[value].assigned;
  }
}

/* Live ranges, built backwards, so that each new one goes at the head of its value's list. */
#include "lowering/asm/regalloc/intervals.h"

#include "lowering/asm/machine.h"

struct builder {
  struct lir_lives *lives;
  uint32_t *open_until; /* for each value, the end of the range being built, or 0 */
  double *calls_before; /* for each instruction, the total frequency of the earlier calls */
};

static void add_range(struct builder *builder, uint32_t value, uint32_t start, uint32_t end)
{
  struct lir_lives *lives = builder->lives;
  struct lir_life *life = &lives->of[value];
  builder->open_until[value] = 0;
  if (builder->calls_before)
    life->calls += (float)(builder->calls_before[(end + 1) / LIR_POSITIONS] -
                           builder->calls_before[(start + 1) / LIR_POSITIONS]);
  if (life->ranges && lives->ranges.items[life->ranges].start <= end) {
    lives->ranges.items[life->ranges].start = start;
    return;
  }
  DVT_PUSH(lives->function->arena, lives->ranges, (struct lir_range){start, end, life->ranges});
  life->ranges = lives->ranges.count - 1;
  life->range_count++;
}

static void hint(struct lir_life *life, int number, float weight)
{
  if (number == life->hint)
    life->hint_weight += weight;
  else if (number != LIR_NO_REGISTER && weight >= life->hint_weight) {
    life->hint = (int8_t)number;
    life->hint_weight = weight;
  }
}

static void note_wishes(struct lir_lives *lives, const struct lir_instruction *instruction,
                        const struct lir_demands *demands, float frequency)
{
  const struct lir_operand *operands = instruction->operands;
  const bool has_places = lir_is_transfer(instruction->op) && instruction->op != LIR_JUMP;
  for (uint32_t i = 0; i < instruction->operand_count; i++) {
    if (operands[i].kind != LIR_VALUE)
      continue;
    struct lir_life *life = &lives->of[operands[i].number];
    if (has_places && instruction->transfer->places[i].kind == LIR_REGISTER)
      hint(life, (int)instruction->transfer->places[i].number, frequency);
    else if (i < DVT_LENGTH(demands->hints) && demands->hints[i])
      hint(life, lir_first(demands->hints[i]), frequency);
  }

  const bool is_copy = instruction->op == LIR_MOVE || instruction->op == LIR_JUMP;
  for (uint32_t i = 0; (is_copy || demands->tie) && i < instruction->def_count; i++) {
    const struct lir_operand *source = &operands[instruction->def_count + i];
    if (source->kind != LIR_VALUE || (!is_copy && source->type != operands[0].type))
      continue;
    const bool either = lir_is_commutative(instruction->op) && source[1].kind == LIR_VALUE;
    const float weight = is_copy ? frequency : frequency * 0.9F;
    DVT_PUSH(lives->function->arena, lives->affinities,
             (struct lir_affinity){operands[i].number, source->number, source[either].number,
                                   weight, is_copy});
  }
}

static void step_back(struct builder *builder, const struct lir_instruction *instruction,
                      uint32_t position, float frequency)
{
  struct lir_lives *lives = builder->lives;
  const struct lir_demands demands = dvt_lir_demands(lives->function->machine, instruction);
  const bool is_call = instruction->op == LIR_CALL;
  note_wishes(lives, instruction, &demands, frequency);
  if (is_call || demands.clobbers)
    dvt_occupancy_mark(is_call ? &lives->call_clobbers : &lives->busy, position + LIR_AT_CLOBBER,
                       position + LIR_AT_WRITE,
                       is_call ? instruction->transfer->clobbers : demands.clobbers);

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
    if (demands.late & bit)
      end = position + LIR_POSITIONS;
    else if (is_call || (demands.clobbers && !(demands.unclobbered & bit)))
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
    /* Selection may have dropped the use that made it live. It still arrives at home. */
    const uint32_t value = block->live_in.items[i], until = builder->open_until[value];
    add_range(builder, value, position, until ? until : position + 1);
    builder->lives->of[value].spans_blocks = true;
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

void dvt_lives_find(struct lir_lives *lives, struct lir_function *function)
{
  struct dvt_arena *arena = function->arena;
  uint32_t instructions = 0;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    instructions += function->blocks.items[i]->code.count;

  *lives = (struct lir_lives){.function = function,
                              .of = DVT_ARRAY(arena, struct lir_life, function->values.count),
                              .positions = instructions * LIR_POSITIONS};
  for (uint32_t i = 0; i < function->values.count; i++)
    lives->of[i].hint = lives->of[i].home = LIR_NO_REGISTER;
  lives->ranges.capacity = function->values.count + 8;
  lives->ranges.items = DVT_ARRAY(arena, struct lir_range, lives->ranges.capacity);
  lives->ranges.count = 1;
  dvt_occupancy_start(&lives->busy, arena, lives->positions);

  struct builder builder = {lives, DVT_ARRAY(arena, uint32_t, function->values.count), NULL};
  if (function->frame.makes_calls) {
    dvt_occupancy_start(&lives->call_clobbers, arena, lives->positions);
    builder.calls_before = sum_calls(function, instructions);
  }
  uint32_t position = lives->positions;
  for (uint32_t i = function->blocks.count; i--;)
    position = walk_block(&builder, function->blocks.items[i], position);
}

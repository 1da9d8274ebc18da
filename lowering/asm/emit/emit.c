/* Writes a function: its blocks in the order that block placement chose, with only the labels and
   jumps that this order needs, and then its jump tables. */
#include "lowering/asm/emit/emit.h"

#include "lowering/asm/emit/dwarf.h"
#include "lowering/asm/emit/expand.h"
#include "lowering/asm/emit/lines.h"
#include "lowering/asm/emit/listing.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/asm/emit/unwind.h"

/* A label's constant is its block's index plus one, by which the formatter finds the block's name.
 */
static struct lir_operand label_of(const struct lir_emitter *emitter, const struct lir_block *block)
{
  return (struct lir_operand){LIR_LABEL, lir_word(emitter->machine), block->label,
                              block->index + 1};
}

static bool follows(const struct lir_block *block, const struct lir_block *before)
{
  return block->index == before->index + 1;
}

/* If BLOCK is nothing but a tail call that a conditional branch could make in its place: the
   callee. Otherwise NULL. Under -g the block stays, so that its line can have a breakpoint. */
static const struct lir_operand *bare_tail_call(const struct lir_emitter *emitter,
                                                const struct lir_block *block)
{
  const struct lir_instruction *tail = lir_last(block);
  const struct lir_frame *frame = &emitter->function->frame;
  if (!emitter->machine->branches_to_symbols || block->code.count != 1 || tail->op != LIR_TAIL ||
      block->has_epilogue || emitter->unit->settings->debug || frame->clears_inbound ||
      (block->framed && (frame->saved || frame->stable_sp)))
    return NULL;
  const struct lir_transfer *transfer = tail->transfer;
  const bool is_bare = transfer->exit_sp.constant == 0 && transfer->callee.kind == LIR_SYMBOL &&
                       lir_symbol_of(emitter->unit, transfer->callee)->is_local;
  return is_bare ? &transfer->callee : NULL;
}

/* The edge that a block's branch takes; the other falls through, or has a jump. */
static uint32_t taken_edge(const struct lir_emitter *emitter, const struct lir_block *block)
{
  const struct lir_edge *edges = block->successors.items;
  for (uint32_t edge = 0; edge < 2; edge++)
    if (bare_tail_call(emitter, edges[edge].to))
      return edge;
  if (follows(edges[0].to, block) || follows(edges[1].to, block))
    return follows(edges[0].to, block);
  return edges[1].frequency > edges[0].frequency;
}

/* How control comes to a block. */
struct arrivals {
  bool by_label, by_falling;
  bool needs_landing_pad;
  float falling;  /* how often the block before runs into it */
  float backward; /* how often a later block jumps to it */
};

static const struct arrivals *find_arrivals(const struct lir_emitter *emitter)
{
  const struct lir_function *function = emitter->function;
  struct arrivals *arrivals = DVT_ARRAY(function->arena, struct arrivals, function->blocks.count);
  const struct lir_protection *protection = emitter->machine->protection;
  const bool tracks_dispatch = protection && !protection->dispatches_untracked;
  arrivals[0].by_falling = true;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    const enum lir_op last = lir_last(block)->op;
    const uint32_t taken = last == LIR_BRANCH ? taken_edge(emitter, block) : UINT32_MAX;
    arrivals[i].by_label |= block->is_continuation;
    arrivals[i].needs_landing_pad |= block->is_continuation;
    for (uint32_t edge = 0; edge < block->successors.count; edge++) {
      const struct lir_edge *out = &block->successors.items[edge];
      if (edge == taken && bare_tail_call(emitter, out->to))
        continue;
      const bool falls = last != LIR_DISPATCH && edge != taken && follows(out->to, block);
      *(falls ? &arrivals[out->to->index].by_falling : &arrivals[out->to->index].by_label) = true;
      arrivals[out->to->index].needs_landing_pad |= last == LIR_DISPATCH && tracks_dispatch;
      arrivals[out->to->index].falling += falls ? out->frequency : 0;
      arrivals[out->to->index].backward += out->to->index <= i ? out->frequency : 0;
    }
  }
  return arrivals;
}

static void go_to(struct lir_emitter *emitter, const struct lir_block *from,
                  const struct lir_block *to)
{
  if (!follows(to, from))
    dvt_expand_simple(emitter, LIR_JUMP, 0, LIR_OPERANDS(label_of(emitter, to)));
}

/* The target takes a branch's destination as its third operand. */
static void branch(struct lir_emitter *emitter, const struct lir_block *block)
{
  const uint32_t taken = taken_edge(emitter, block);
  const struct lir_block *target = block->successors.items[taken].to;
  const struct lir_operand *callee = bare_tail_call(emitter, target);
  struct lir_instruction placed = *lir_last(block);
  struct lir_operand operands[DVT_LENGTH(emitter->last_operands)] = {
      placed.operands[0], placed.operands[1], callee ? *callee : label_of(emitter, target)};
  for (uint32_t i = 2; i < placed.operand_count; i++)
    operands[i + 1] = placed.operands[i];
  placed.condition ^= taken;
  placed.operands = operands;
  placed.operand_count++;
  dvt_expand_put(emitter, &placed);
  go_to(emitter, block, block->successors.items[!taken].to);
}

static void emit_plain(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  dvt_expand_put(emitter, instruction);
  if (instruction->keeps_top)
    dvt_unwind_top(emitter, true);
  if (instruction->moves_return_address)
    dvt_unwind_return_address(emitter, instruction->operands[instruction->op == LIR_STORE]);
}

static void emit_instruction(struct lir_emitter *emitter, const struct lir_block *block,
                             const struct lir_instruction *instruction)
{
  switch (instruction->op) {
  case LIR_CALL:
    dvt_expand_call(emitter, instruction);
    break;
  case LIR_COPY_BYTES:
    dvt_expand_copy(emitter, instruction);
    break;
  case LIR_LOWER_STACK:
  case LIR_COVER:
    dvt_expand_lower_stack(emitter, instruction);
    break;
  case LIR_JUMP:
    go_to(emitter, block, block->successors.items[0].to);
    break;
  case LIR_BRANCH:
    branch(emitter, block);
    break;
  case LIR_RETURN:
  case LIR_TAIL:
    dvt_expand_exit(emitter, instruction, block->framed);
    break;
  case LIR_CUT:
    dvt_expand_cut(emitter, instruction);
    break;
  case LIR_DISPATCH:
    dvt_expand_dispatch(emitter, instruction);
    break;
  default:
    emit_plain(emitter, instruction);
  }
}

/* A jump that falls through writes nothing, so its line would own no instruction. The prologue ends
   at the first instruction that lowering did not attribute to the function's heading. */
static void mark_location(struct lir_emitter *emitter, const struct lir_block *block,
                          const struct lir_instruction *instruction)
{
  const dvt_location *where = instruction->where;
  if (!where || (instruction->op == LIR_JUMP && follows(block->successors.items[0].to, block)))
    return;
  const bool ends_prologue =
      emitter->in_prologue && where != &emitter->function->source->global.where;
  if (ends_prologue) {
    emitter->in_prologue = false;
    dvt_dwarf_end_prologue(emitter);
  }
  dvt_lines_mark(emitter, where, ends_prologue);
}

static void emit_block(struct lir_emitter *emitter, const struct lir_block *block,
                       const struct arrivals *arrivals)
{
  const float hot = 2;
  if (arrivals->backward >= hot && arrivals->backward > hot * arrivals->falling &&
      emitter->machine->loop_align && emitter->unit->settings->level)
    dvt_emit_line(emitter, ".p2align %d", emitter->machine->loop_align);
  if (arrivals->by_label) {
    const struct lir_operand label = label_of(emitter, block);
    dvt_emit_label(emitter, &label);
  }
  dvt_unwind_enter(emitter, block->framed != (block->has_prologue || block->has_epilogue),
                   block->index == 0);
  const struct dvt_settings *settings = emitter->unit->settings;
  const bool has_lines = settings->debug || settings->source_comments;
  if (has_lines && block->index)
    mark_location(emitter, block, &block->code.items[0]);
  if (arrivals->needs_landing_pad)
    dvt_protection_land_jump(emitter);
  if (block->has_prologue)
    dvt_expand_prologue(emitter);
  if (block->has_epilogue)
    dvt_expand_epilogue(emitter);
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct lir_instruction *instruction = &block->code.items[i];
    if (has_lines)
      mark_location(emitter, block, instruction);
    emit_instruction(emitter, block, instruction);
  }
}

static void emit_tables(struct lir_emitter *emitter)
{
  const struct lir_function *function = emitter->function;
  if (!function->tables.count)
    return;
  dvt_emit(emitter, "\t.section\t.rodata\n\t.p2align\t2\n");
  for (uint32_t i = 0; i < function->tables.count; i++) {
    const struct lir_table *table = &function->tables.items[i];
    const struct lir_operand symbol = dvt_unit_symbol(emitter->unit, table->symbol);
    dvt_emit(emitter, "%y:\n", &symbol);
    for (uint32_t j = 0; j < table->count; j++) {
      const struct lir_operand label =
          label_of(emitter, table->from->successors.items[table->entries[j]].to);
      dvt_emit_line(emitter, ".4byte %y-%y", &label, &symbol);
    }
  }
  dvt_emit_line(emitter, ".text");
}

/* A bound on the low instructions that the target will be given. Each pseudo-instruction is counted
   at its longest expansion. */
static uint64_t size_bound(const struct lir_function *function)
{
  const uint64_t saves = (uint64_t)__builtin_popcountll(function->frame.saved) + 16;
  uint64_t size = (uint64_t)-function->frame.low_end / LIR_PAGE * 2;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    const enum lir_op last = lir_last(block)->op;
    size += block->code.count + 2; /* a landing pad, and a jump after a branch */
    size += saves *
            (block->has_prologue + block->has_epilogue + (last == LIR_RETURN) + (last == LIR_TAIL));
    for (uint32_t j = 0; j < block->code.count; j++) {
      const enum lir_op op = block->code.items[j].op;
      size += op == LIR_CALL || op == LIR_COPY_BYTES || op == LIR_LOWER_STACK ? 10 : 0;
      size += op == LIR_VECTOR_COPY || op == LIR_VECTOR_FILL ? block->code.items[j].width / 8 : 0;
    }
  }
  return size;
}

static void begin_function(struct lir_emitter *emitter)
{
  const struct lir_unit *unit = emitter->unit;
  const struct dvt_global *global = &emitter->function->source->global;
  dvt_emit_function_head(emitter);
  const struct lir_operand names[] = {dvt_unit_symbol(unit, unit->functions[global->index].entry),
                                      dvt_unit_address_of(unit, global)};
  for (size_t i = 0; i < DVT_LENGTH(names); i++)
    dvt_listing_label(emitter, &names[i], emitter->out->length);
  if (unit->settings->debug)
    dvt_dwarf_begin_function(emitter);
  emitter->in_prologue = unit->settings->debug && !unit->settings->level;
  emitter->line = DVT_NOWHERE;
  if (unit->settings->debug || unit->settings->source_comments)
    dvt_lines_mark(emitter, &global->where, false);
  dvt_unwind_begin(emitter);
  if (emitter->machine->begin_function)
    emitter->machine->begin_function(emitter);
  dvt_unwind_enter(emitter, false, true);
  dvt_protection_enter_function(emitter);
}

void dvt_emit_function(struct lir_emitter *emitter, const struct lir_function *function)
{
  emitter->function = function;
  emitter->size = size_bound(function);
  emitter->previous = NULL;
  begin_function(emitter);

  const struct arrivals *arrivals = find_arrivals(emitter);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    if (arrivals[i].by_label || arrivals[i].by_falling)
      emit_block(emitter, function->blocks.items[i], &arrivals[i]);

  dvt_emit_line(emitter, ".cfi_endproc");
  if (emitter->unit->settings->debug)
    dvt_dwarf_end_function(emitter);
  if (emitter->machine->end_function)
    emitter->machine->end_function(emitter);
  dvt_emit_function_foot(emitter);
  emit_tables(emitter);
}

void dvt_emit_code_end(struct lir_emitter *emitter)
{
  if (emitter->machine->end_code)
    emitter->machine->end_code(emitter);
  dvt_dwarf_finish(emitter);
  dvt_protection_write_note(emitter);
}

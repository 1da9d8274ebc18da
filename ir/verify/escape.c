/* The escape check: no address of an alloca or of a continuation may reach a tail call, because the
   frame is gone when the callee runs.

   It is a taint analysis, by forward data flow. The function's locals and slots are laid end to end
   as one range of bytes, and each block gets a map of what those bytes may hold on entry
   (ir/verify/taint.h). Bytes make it exact about the fields of a struct and the cells of a slot,
   and make an assignment or a store wipe out what was there. An address is followed through locals
   and the frame's own slots. It is not followed through other memory or through a callee. */
#include "ir/literal.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "ir/verify/taint.h"
#include "ir/verify/verify.h"

#include <inttypes.h>
#include <string.h>

/* Steps allowed, so that a contrived function is refused before it takes quadratic time. */
enum { BASE_WORK = 1 << 24, WORK_PER_OPERAND = 1 << 9 };

/* A number below this is no address, whatever it was computed from. */
enum { SMALL_NUMBER = 1 << 16 };

struct slot {
  const struct dvt_instruction *origin; /* an alloca, or a continuation, which has no bytes */
  struct dvt_range bytes;
};

struct block_state {
  struct dvt_taint_map *entry, *exit; /* NULL until the block is reached */
  uint32_t first_slot;
  uint32_t position; /* in the order of visits */
};

struct analysis {
  const struct dvt_function *function;
  struct dvt_arena *arena;
  struct dvt_taint_space space;
  uint64_t allowed_work;

  uint64_t *local_starts;
  DVT_VECTOR(struct slot) slots; /* the first is a dummy */
  struct dvt_range memory;       /* of all the slots */
  struct dvt_range in_flight;    /* a byte for each value that a cut passes to a receive */

  struct block_state *blocks;
  DVT_VECTOR(const struct dvt_block *) receivers;
  struct dvt_taint_map *at_cuts; /* covers every place from which a cut can come back */
  const struct dvt_block **order;
  char *pending; /* by position */

  struct dvt_taint_map *map; /* at the current instruction */
  uint32_t next_slot;
};

/* A pointer counts as its first four bytes. That is true enough on every target, whether a program
   keeps its pointers four or eight bytes apart. */
static uint64_t extent(const struct dvt_type *type)
{
  return type->kind == DVT_PTR ? 4 : dvt_type_size(type, DVT_MODEL_LP64);
}

static struct dvt_range bytes_of(const struct analysis *analysis, const struct dvt_local *local)
{
  return (struct dvt_range){analysis->local_starts[local->index], extent(local->type)};
}

static uint64_t reserve(uint64_t *used, uint64_t length)
{
  const uint64_t start = *used;
  *used += (length + 7) / 8 * 8;
  return start;
}

static void lay_out(struct analysis *analysis)
{
  const struct dvt_function *function = analysis->function;
  uint64_t used = 0;
  analysis->allowed_work = BASE_WORK;
  analysis->blocks = DVT_ARRAY(analysis->arena, struct block_state, function->blocks.count);
  DVT_PUSH(analysis->arena, analysis->slots, (struct slot){0});
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    analysis->blocks[i].first_slot = analysis->slots.count;
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      const enum dvt_op op = instruction->op;
      analysis->allowed_work += (uint64_t)WORK_PER_OPERAND *
                                (1 + instruction->arg_count + dvt_successor_count(instruction));
      if (op == DVT_OP_ALLOCA || op == DVT_OP_CONTINUATION) {
        const uint64_t size = op == DVT_OP_ALLOCA ? instruction->slot.size : 0;
        const struct slot slot = {instruction, {reserve(&used, size), size}};
        DVT_PUSH(analysis->arena, analysis->slots, slot);
      } else if (op == DVT_OP_RECEIVE) {
        DVT_PUSH(analysis->arena, analysis->receivers, block);
        if (instruction->dest_count > analysis->in_flight.length)
          analysis->in_flight.length = instruction->dest_count;
      }
    }
  }
  analysis->memory.length = used;
  analysis->in_flight.start = reserve(&used, analysis->in_flight.length);
  analysis->local_starts = DVT_ARRAY(analysis->arena, uint64_t, function->locals.count);
  for (uint32_t i = 0; i < function->locals.count; i++)
    analysis->local_starts[i] =
        reserve(&used, dvt_type_size(function->locals.items[i]->type, DVT_MODEL_LP64));
  analysis->space = dvt_taint_space_new(analysis->arena, used);
}

/* ---- Values ---- */

static const struct dvt_taint clean = {0};

static struct dvt_taint read_from(struct analysis *analysis, const struct dvt_taint_map *map,
                                  const struct dvt_operand *operand)
{
  if (operand->kind != DVT_OPERAND_LOCAL)
    return clean;
  return dvt_taint_read(&analysis->space, map, bytes_of(analysis, operand->local));
}

static struct dvt_taint read_operand(struct analysis *analysis, const struct dvt_operand *operand)
{
  return read_from(analysis, analysis->map, operand);
}

static void write_range(struct analysis *analysis, struct dvt_range range, struct dvt_taint taint)
{
  analysis->map = dvt_taint_write(&analysis->space, analysis->map, range, taint);
}

/* The current map, which later writes will leave alone. */
static struct dvt_taint_map *snapshot(struct analysis *analysis)
{
  dvt_taint_freeze(&analysis->space);
  return analysis->map;
}

/* Writes at START a value of TYPE: the one at FROM in SOURCE, which for a struct is a snapshot. */
static void move_bytes(struct analysis *analysis, uint64_t start, const struct dvt_type *type,
                       const struct dvt_taint_map *source, uint64_t from)
{
  const struct dvt_range range = {from, extent(type)};
  if (dvt_type_is_scalar(type))
    write_range(analysis, (struct dvt_range){start, range.length},
                dvt_taint_read(&analysis->space, source, range));
  else
    analysis->map = dvt_taint_copy(&analysis->space, analysis->map, start, source, range);
}

static void move_operand(struct analysis *analysis, uint64_t start,
                         const struct dvt_taint_map *source, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    move_bytes(analysis, start, operand->type, source, bytes_of(analysis, operand->local).start);
  else
    write_range(analysis, (struct dvt_range){start, extent(operand->type)}, clean);
}

static const struct dvt_taint_map *source_for(struct analysis *analysis,
                                              const struct dvt_type *type)
{
  return dvt_type_is_scalar(type) ? analysis->map : snapshot(analysis);
}

static struct dvt_taint blurred(struct dvt_taint taint)
{
  taint.offset_unknown = taint.slot != 0;
  taint.offset = 0;
  return taint;
}

/* A value computed from both of these. */
static struct dvt_taint mixed(struct dvt_taint left, struct dvt_taint right)
{
  struct dvt_taint taint = !left.slot ? right : !right.slot ? left : dvt_taint_either(left, right);
  taint.is_mangled |= left.slot && right.slot;
  return blurred(taint);
}

/* BASE + STEP * SCALE. */
static struct dvt_taint displaced(struct analysis *analysis, const struct dvt_operand *base,
                                  const struct dvt_operand *step, int64_t scale)
{
  struct dvt_taint taint = read_operand(analysis, base);
  if (step->kind != DVT_OPERAND_CONSTANT)
    return mixed(taint, read_operand(analysis, step));
  int32_t distance;
  if (!taint.slot || taint.offset_unknown ||
      __builtin_mul_overflow(dvt_type_sign_extend(step->type, step->bits), scale, &distance) ||
      __builtin_add_overflow(taint.offset, distance, &taint.offset))
    return blurred(taint);
  return taint;
}

static bool is_small(const struct dvt_operand *operand)
{
  return operand->kind == DVT_OPERAND_CONSTANT && operand->bits < SMALL_NUMBER;
}

static struct dvt_taint difference(struct analysis *analysis, const struct dvt_operand *args)
{
  const struct dvt_taint left = read_operand(analysis, &args[0]);
  const struct dvt_taint right = read_operand(analysis, &args[1]);
  if (left.slot && right.slot && !left.is_mangled && !right.is_mangled &&
      (!right.may_be_clean || left.may_be_clean))
    return clean; /* the distance between two addresses */
  return displaced(analysis, &args[0], &args[1], -1);
}

/* The operation that gives OP's first result. */
static enum dvt_op unchecked(enum dvt_op op)
{
  if (op == DVT_OP_SADD_OVERFLOW || op == DVT_OP_UADD_OVERFLOW)
    return DVT_OP_ADD;
  return op == DVT_OP_SSUB_OVERFLOW || op == DVT_OP_USUB_OVERFLOW ? DVT_OP_SUB : op;
}

/* Whether the result is a small number, whatever the operands hold. */
static bool gives_small_number(enum dvt_op op, const struct dvt_operand *args)
{
  if (op == DVT_OP_AND || op == DVT_OP_UMIN)
    return is_small(&args[0]) || is_small(&args[1]);
  if (op == DVT_OP_UREM || op == DVT_OP_SREM)
    return is_small(&args[1]);
  return dvt_op_is_comparison(op) || op == DVT_OP_CLZ || op == DVT_OP_CTZ || op == DVT_OP_POPCOUNT;
}

/* The first result of arithmetic, an overflow check, a comparison, a conversion or an index. */
static struct dvt_taint compute(struct analysis *analysis,
                                const struct dvt_instruction *instruction)
{
  const struct dvt_operand *args = instruction->args;
  const enum dvt_op op = unchecked(instruction->op);
  if (gives_small_number(op, args) || extent(instruction->dests[0]->type) < 4)
    return clean;
  if (op == DVT_OP_INDEX)
    return displaced(analysis, &args[0], &args[1], instruction->element->size[DVT_MODEL_LP64]);
  if (dvt_op_is_conversion(op))
    return read_operand(analysis, &args[0]);
  if (op == DVT_OP_ADD) {
    const bool constant_first = args[0].kind == DVT_OPERAND_CONSTANT;
    return displaced(analysis, &args[constant_first], &args[!constant_first], 1);
  }
  if (op == DVT_OP_SUB)
    return difference(analysis, args);
  if (instruction->arg_count == 1)
    return blurred(read_operand(analysis, &args[0]));
  const struct dvt_taint left = read_operand(analysis, &args[0]);
  const struct dvt_taint right = read_operand(analysis, &args[1]);
  if (op >= DVT_OP_SMIN && op <= DVT_OP_UMAX)
    return dvt_taint_either(left, right);
  struct dvt_taint taint = mixed(left, right);
  const bool has_constant =
      args[0].kind == DVT_OPERAND_CONSTANT || args[1].kind == DVT_OPERAND_CONSTANT;
  taint.is_mangled |=
      taint.slot && (op == DVT_OP_UREM || op == DVT_OP_SREM || (op == DVT_OP_AND && !has_constant));
  return taint;
}

/* ---- Memory ---- */

/* Whether an access is to known bytes. *RANGE becomes those, or else all that it may touch. */
static bool locate(const struct analysis *analysis, struct dvt_taint address, int64_t offset,
                   uint64_t length, struct dvt_range *range)
{
  *range = address.other_slots ? analysis->memory : analysis->slots.items[address.slot].bytes;
  offset += address.offset;
  if (address.other_slots || address.offset_unknown || offset < 0 || length > range->length ||
      (uint64_t)offset > range->length - length)
    return false;
  *range = (struct dvt_range){range->start + (uint64_t)offset, length};
  return true;
}

static void follow_load(struct analysis *analysis, const struct dvt_instruction *load)
{
  const struct dvt_type *type = load->dests[0]->type;
  const struct dvt_range dest = bytes_of(analysis, load->dests[0]);
  const struct dvt_taint address = read_operand(analysis, &load->args[0]);
  struct dvt_range range;
  if (!locate(analysis, address, load->offset, extent(type), &range)) {
    /* Where it reads is not known, so go by whether its type is one to hold an address. */
    const bool plausible = !dvt_type_is_float(type) && extent(type) >= 4;
    write_range(analysis, dest,
                plausible ? dvt_taint_read(&analysis->space, analysis->map, range) : clean);
    return;
  }
  move_bytes(analysis, dest.start, type, source_for(analysis, type), range.start);
  if (address.may_be_clean)
    analysis->map = dvt_taint_blend(&analysis->space, analysis->map, dest, clean);
}

static void follow_store(struct analysis *analysis, const struct dvt_instruction *store)
{
  const struct dvt_operand *value = &store->args[0];
  const struct dvt_taint address = read_operand(analysis, &store->args[1]);
  struct dvt_range range;
  if (!address.slot)
    return;
  if (!locate(analysis, address, store->offset, extent(value->type), &range)) {
    const struct dvt_taint taint = read_operand(analysis, value);
    if (taint.slot)
      analysis->map = dvt_taint_blend(&analysis->space, analysis->map, range, taint);
  } else if (address.may_be_clean) {
    struct dvt_taint_map *before = snapshot(analysis);
    move_operand(analysis, range.start, before, value);
    analysis->map = dvt_taint_join(&analysis->space, before, snapshot(analysis));
  } else {
    move_operand(analysis, range.start, source_for(analysis, value->type), value);
  }
}

/* Like locate, for a block of LENGTH bytes. If that is a variable, the block may run to the end of
   its slot. */
static bool locate_block(const struct analysis *analysis, struct dvt_taint address,
                         const struct dvt_operand *length, struct dvt_range *range)
{
  if (length->kind == DVT_OPERAND_CONSTANT)
    return locate(analysis, address, 0, length->bits, range);
  const struct dvt_range slot = analysis->slots.items[address.slot].bytes;
  if (!locate(analysis, address, 0, 0, range))
    return false;
  range->length = slot.start + slot.length - range->start;
  return true;
}

/* memcpy, memmove and memset. A fill, like a copy from outside the frame, brings no address. */
static void follow_bulk_memory(struct analysis *analysis, const struct dvt_instruction *instruction)
{
  const struct dvt_operand *length = &instruction->args[2];
  const struct dvt_taint dest = read_operand(analysis, &instruction->args[0]);
  const struct dvt_taint source =
      instruction->op == DVT_OP_MEMSET ? clean : read_operand(analysis, &instruction->args[1]);
  if (!dest.slot || (length->kind == DVT_OPERAND_CONSTANT && !length->bits))
    return;
  struct dvt_range written, read = {0};
  const bool knows_dest = locate_block(analysis, dest, length, &written);
  const bool knows_source = !source.slot || locate_block(analysis, source, length, &read);
  struct dvt_taint_map *before = snapshot(analysis);
  if (!knows_dest || !knows_source) {
    const struct dvt_taint taint = dvt_taint_read(&analysis->space, before, read);
    if (taint.slot)
      analysis->map = dvt_taint_blend(&analysis->space, before, written, taint);
    return;
  }
  write_range(analysis, written, clean);
  read.length = read.length < written.length ? read.length : written.length;
  analysis->map = dvt_taint_copy(&analysis->space, analysis->map, written.start, before, read);
  if (source.may_be_clean)
    analysis->map = dvt_taint_blend(&analysis->space, analysis->map, written, clean);
  if (dest.may_be_clean || length->kind != DVT_OPERAND_CONSTANT)
    analysis->map = dvt_taint_join(&analysis->space, before, snapshot(analysis));
}

/* ---- Instructions ---- */

static void flow_to(struct analysis *analysis, struct dvt_taint_map *map,
                    const struct dvt_block *target)
{
  struct block_state *state = &analysis->blocks[target->index];
  struct dvt_taint_map *joined =
      state->entry ? dvt_taint_join(&analysis->space, state->entry, map) : map;
  if (joined != state->entry) {
    state->entry = joined;
    analysis->pending[state->position] = true;
  }
}

static void note_possible_cut(struct analysis *analysis)
{
  if (!analysis->receivers.count)
    return;
  struct dvt_taint_map *map = snapshot(analysis);
  analysis->at_cuts =
      analysis->at_cuts ? dvt_taint_join(&analysis->space, analysis->at_cuts, map) : map;
}

static struct dvt_range cut_value(const struct analysis *analysis, uint32_t index)
{
  return (struct dvt_range){analysis->in_flight.start + index, index < analysis->in_flight.length};
}

static void follow_cut(struct analysis *analysis, const struct dvt_instruction *cut)
{
  for (uint32_t i = 1; i < cut->arg_count; i++)
    write_range(analysis, cut_value(analysis, i - 1), read_operand(analysis, &cut->args[i]));
  note_possible_cut(analysis);
}

static void follow_receive(struct analysis *analysis, const struct dvt_instruction *receive)
{
  for (uint32_t i = 0; i < receive->dest_count; i++)
    write_range(analysis, bytes_of(analysis, receive->dests[i]),
                dvt_taint_read(&analysis->space, analysis->map, cut_value(analysis, i)));
  write_range(analysis, analysis->in_flight, clean);
}

static void follow_copy(struct analysis *analysis, const struct dvt_instruction *copy)
{
  const struct dvt_taint_map *source =
      copy->dest_count == 1 ? source_for(analysis, copy->dests[0]->type) : snapshot(analysis);
  for (uint32_t i = 0; i < copy->dest_count; i++)
    move_operand(analysis, bytes_of(analysis, copy->dests[i]).start, source, &copy->args[i]);
}

static void follow_select(struct analysis *analysis, const struct dvt_instruction *select)
{
  const struct dvt_range dest = bytes_of(analysis, select->dests[0]);
  if (dvt_type_is_scalar(select->dests[0]->type)) {
    write_range(analysis, dest,
                dvt_taint_either(read_operand(analysis, &select->args[1]),
                                 read_operand(analysis, &select->args[2])));
    return;
  }
  const struct dvt_taint_map *before = snapshot(analysis);
  move_operand(analysis, dest.start, before, &select->args[1]);
  struct dvt_taint_map *if_true = snapshot(analysis);
  move_operand(analysis, dest.start, before, &select->args[2]);
  analysis->map = dvt_taint_join(&analysis->space, if_true, snapshot(analysis));
}

static void follow_make(struct analysis *analysis, const struct dvt_instruction *make)
{
  const struct dvt_range dest = bytes_of(analysis, make->dests[0]);
  const struct dvt_field *fields = make->dests[0]->type->fields;
  const struct dvt_taint_map *source = snapshot(analysis);
  write_range(analysis, dest, clean);
  for (uint32_t i = 0; i < make->arg_count; i++)
    move_operand(analysis, dest.start + fields[i].offset[DVT_MODEL_LP64], source, &make->args[i]);
}

static void follow_extract(struct analysis *analysis, const struct dvt_instruction *extract)
{
  const struct dvt_field *field = &extract->args[0].type->fields[extract->field];
  move_bytes(analysis, bytes_of(analysis, extract->dests[0]).start, field->type,
             source_for(analysis, field->type),
             bytes_of(analysis, extract->args[0].local).start + field->offset[DVT_MODEL_LP64]);
}

static void follow_insert(struct analysis *analysis, const struct dvt_instruction *insert)
{
  const struct dvt_field *field = &insert->dests[0]->type->fields[insert->field];
  const uint64_t start = bytes_of(analysis, insert->dests[0]).start;
  const struct dvt_range replaced = {start + field->offset[DVT_MODEL_LP64],
                                     field->type->size[DVT_MODEL_LP64]};
  const struct dvt_taint_map *source = snapshot(analysis);
  move_operand(analysis, start, source, &insert->args[0]);
  write_range(analysis, replaced, clean);
  move_operand(analysis, replaced.start, source, &insert->args[1]);
}

static void follow(struct analysis *analysis, const struct dvt_instruction *instruction)
{
  switch (instruction->op) {
  case DVT_OP_COPY:
    follow_copy(analysis, instruction);
    break;
  case DVT_OP_SELECT:
    follow_select(analysis, instruction);
    break;
  case DVT_OP_MAKE:
    follow_make(analysis, instruction);
    break;
  case DVT_OP_EXTRACT:
    follow_extract(analysis, instruction);
    break;
  case DVT_OP_INSERT:
    follow_insert(analysis, instruction);
    break;
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
  case DVT_OP_MEMSET:
    follow_bulk_memory(analysis, instruction);
    break;
  case DVT_OP_LOAD:
    follow_load(analysis, instruction);
    break;
  case DVT_OP_STORE:
    follow_store(analysis, instruction);
    break;
  case DVT_OP_ALLOCA:
  case DVT_OP_CONTINUATION:
    write_range(analysis, bytes_of(analysis, instruction->dests[0]),
                (struct dvt_taint){.slot = analysis->next_slot++});
    break;
  case DVT_OP_RECEIVE:
    follow_receive(analysis, instruction);
    break;
  case DVT_OP_CUT:
    follow_cut(analysis, instruction);
    break;
  case DVT_OP_CALL:
  case DVT_OP_VACOUNT:
  case DVT_OP_VAARG:
    if (instruction->op == DVT_OP_CALL)
      note_possible_cut(analysis);
    for (uint32_t i = 0; i < instruction->dest_count; i++)
      write_range(analysis, bytes_of(analysis, instruction->dests[i]), clean);
    break;
  default:
    if (instruction->dest_count)
      write_range(analysis, bytes_of(analysis, instruction->dests[0]),
                  compute(analysis, instruction));
    if (dvt_op_checks_overflow(instruction->op))
      write_range(analysis, bytes_of(analysis, instruction->dests[1]), clean);
  }
}

static bool is_exhausted(const struct analysis *analysis)
{
  return analysis->space.work > analysis->allowed_work;
}

static void follow_block(struct analysis *analysis, const struct dvt_block *block)
{
  struct block_state *state = &analysis->blocks[block->index];
  analysis->map = state->entry;
  analysis->next_slot = state->first_slot;
  for (uint32_t i = 0; i < block->code.count && !is_exhausted(analysis); i++) {
    analysis->space.work += 1 + block->code.items[i].arg_count;
    follow(analysis, &block->code.items[i]);
  }
  state->exit = snapshot(analysis);
  const struct dvt_instruction *last = dvt_block_terminator(block);
  analysis->space.work += dvt_successor_count(last);
  for (uint32_t i = 0; i < dvt_successor_count(last); i++)
    flow_to(analysis, state->exit, dvt_successor(last, i));
}

/* ---- The whole function ---- */

/* Gives the blocks that ROOT leads to the positions just below *UNUSED, in reverse postorder. */
static void order_from(struct analysis *analysis, const struct dvt_block *root, uint32_t *visited,
                       const struct dvt_block **path, uint32_t *unused)
{
  /* VISITED counts the successors taken so far, plus one. */
  uint32_t depth = 0;
  path[depth++] = root;
  visited[root->index] = 1;
  while (depth) {
    const struct dvt_block *block = path[depth - 1];
    const struct dvt_instruction *last = dvt_block_terminator(block);
    if (visited[block->index] > dvt_successor_count(last)) {
      analysis->order[--*unused] = block;
      analysis->blocks[block->index].position = *unused;
      depth--;
      continue;
    }
    const struct dvt_block *next = dvt_successor(last, visited[block->index]++ - 1);
    if (!visited[next->index]) {
      visited[next->index] = 1;
      path[depth++] = next;
    }
  }
}

static void order_blocks(struct analysis *analysis)
{
  const uint32_t count = analysis->function->blocks.count;
  uint32_t *visited = DVT_ARRAY(analysis->arena, uint32_t, count), unused = count;
  const struct dvt_block **path = DVT_ARRAY(analysis->arena, const struct dvt_block *, count);
  analysis->order = DVT_ARRAY(analysis->arena, const struct dvt_block *, count);
  analysis->pending = DVT_ARRAY(analysis->arena, char, count);
  order_from(analysis, analysis->function->blocks.items[0], visited, path, &unused);
  for (uint32_t i = 0; i < analysis->receivers.count; i++)
    order_from(analysis, analysis->receivers.items[i], visited, path, &unused);
}

/* Sweeps over the blocks whose entry has changed, until none has. */
static void solve(struct analysis *analysis)
{
  const struct dvt_function *function = analysis->function;
  const char *end = analysis->pending + function->blocks.count;
  flow_to(analysis, analysis->space.clean, function->blocks.items[0]);
  for (bool changed = true; changed && !is_exhausted(analysis);) {
    changed = false;
    for (char *next = analysis->pending; (next = memchr(next, true, (size_t)(end - next)));
         next++) {
      *next = false;
      changed = true;
      follow_block(analysis, analysis->order[next - analysis->pending]);
    }
    for (uint32_t i = 0; analysis->at_cuts && i < analysis->receivers.count; i++)
      flow_to(analysis, analysis->at_cuts, analysis->receivers.items[i]);
    analysis->space.work += function->blocks.count / 64 + analysis->receivers.count;
  }
}

static void check_tail(struct analysis *analysis, const struct dvt_instruction *tail,
                       const struct dvt_taint_map *map)
{
  for (uint32_t i = 0; i < tail->arg_count; i++) {
    const struct dvt_taint taint = read_from(analysis, map, &tail->args[i]);
    if (!taint.slot)
      continue;
    const struct dvt_instruction *origin = analysis->slots.items[taint.slot].origin;
    const bool is_alloca = origin->op == DVT_OP_ALLOCA;
    const uint32_t line = origin->where.line;
    /* The error is at the tail's own line, even if its arguments run on. */
    dvt_error(analysis->function->module->ctx,
              tail->args[i].lines_below ? tail->where : dvt_operand_location(tail, i),
              "%s %s %s%s, but a tail call leaves this frame before the callee runs; %s",
              dvt_spell_operand(analysis->arena, &tail->args[i]),
              taint.may_be_clean ? "may hold" : "holds",
              is_alloca ? "an address from the alloca" : "the continuation made",
              line ? dvt_arena_printf(analysis->arena, " at line %" PRIu32, line)
                   : dvt_arena_printf(analysis->arena, " in @%s", analysis->function->global.name),
              is_alloca ? "pass the value itself, or use call and ret" : "use call and ret");
    return;
  }
}

bool dvt_verify_escapes(const struct dvt_function *function)
{
  dvt_context *ctx = function->module->ctx;
  const size_t first_error = dvt_context_error_count(ctx);
  struct analysis analysis = {.function = function, .arena = dvt_arena_new(ctx)};
  lay_out(&analysis);
  order_blocks(&analysis);
  solve(&analysis);
  if (is_exhausted(&analysis))
    dvt_error(ctx, function->global.where,
              "%s moves addresses in its frame around past the limit of what can be checked "
              "against its tail calls; split the function",
              dvt_spell_name(analysis.arena, '@', function->global.name));
  else
    for (uint32_t i = 0; i < function->blocks.count && !dvt_errors_suffice(ctx, first_error); i++) {
      const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[i]);
      if (last->op == DVT_OP_TAIL && analysis.blocks[i].exit)
        check_tail(&analysis, last, analysis.blocks[i].exit);
    }
  dvt_arena_free(analysis.arena);
  return dvt_context_error_count(ctx) == first_error;
}

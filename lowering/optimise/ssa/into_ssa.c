/* SSA construction, from the IR. Within a block, a local stands for the value last assigned to it,
   so copies vanish here. A local that is live across blocks becomes a variable for variables.c,
   unless only the first block assigns it, or it is in SSA form already. */
#include "ir/limits.h"
#include "lowering/optimise/calls/returns_twice.h"
#include "lowering/optimise/calls/self_calls.h"
#include "lowering/optimise/passes.h"
#include "lowering/symbol.h"

/* Promotion can take quadratic time, when very many locals are live in very many blocks. Past this
   many steps for each instruction, the function is compiled as it was written. */
enum { STEPS_PER_INSTRUCTION = 64, SPARE_STEPS = 50000, STEPS_PER_LOAD = 16 };

struct local_state {
  struct value *value;
  uint32_t known_in; /* the block, counted from 1, in which VALUE holds */
  bool crosses;      /* some block reads it before assigning it */
  bool varies;       /* it is assigned in a block that may run after the first has */
  bool unsaved;      /* this block has assigned it, and must set the variable */
  uint32_t assignments;
  const struct block *home; /* of the latest assignment seen, or NULL */
  bool strays;              /* it is read where HOME may not have run, or above it in the text */
  struct variable *variable;
  struct value *slot; /* the alloca that mirrors it, if it must survive a longjmp */
};

struct converter {
  struct optimiser *opt;
  struct ssa_function *function;
  const struct dvt_function *source;
  struct local_state *locals;
  struct block **blocks;
  const struct cases **cases; /* of each block that ends in a switch */
  struct block *block;
  uint32_t serial;           /* of that block */
  const dvt_location *where; /* of the instruction being converted */
  DVT_VECTOR(struct local_state *) unsaved;
  DVT_VECTOR(const struct dvt_local *) mirrored; /* the locals that have slots */
  uint64_t setjmp_count;
};

/* Whether a tail call goes from C to C, and its results need no widening on the way back. */
static bool stays_in_c(const struct dvt_signature *own, const struct dvt_signature *callee)
{
  for (uint32_t i = 0; i < own->result_count; i++)
    if (own->results[i].is_signed != callee->results[i].is_signed)
      return false;
  return dvt_opt_has_convention(own, "c") && dvt_opt_has_convention(callee, "c") &&
         !callee->variadic;
}

static bool may_be_refused(const struct converter *converter, const struct dvt_instruction *call)
{
  const struct dvt_signature *signature = call->signature, *own = converter->source->signature;
  const bool plain = dvt_opt_has_convention(signature, "tail") && !signature->variadic;
  if (call->op == DVT_OP_CALL)
    return !plain && !dvt_opt_has_convention(signature, "c");
  if (dvt_operand_function(&call->args[0]) == converter->source)
    return false;
  const bool stays_in_tail = plain && dvt_opt_has_convention(own, "tail");
  if (converter->opt->for_gcc)
    return !stays_in_tail && !stays_in_c(own, signature);
  return !stays_in_tail || converter->opt->settings->tail_convention;
}

static bool returns_twice(const struct dvt_instruction *call)
{
  return dvt_symbol_returns_twice(dvt_operand_function(&call->args[0]));
}

static void examine_call(struct converter *converter, const struct dvt_instruction *call)
{
  converter->setjmp_count += returns_twice(call);
  converter->function->pinned |= may_be_refused(converter, call);
  /* A tail call may return a struct as another type with the same fields. A `ret` may not, so such
     a call must not be inlined. */
  const struct dvt_signature *own = converter->source->signature;
  if (call->op == DVT_OP_TAIL)
    converter->function->pinned |=
        !dvt_opt_same_types(own->results, call->signature->results, own->result_count);
}

/* Finds how the locals are used and what the calls forbid, and returns the function's size. */
static uint64_t examine(struct converter *converter, bool entry_is_target)
{
  uint64_t size = 0;
  uint32_t *assigned_in =
      DVT_ARRAY(converter->opt->scratch, uint32_t, converter->source->locals.count);
  for (uint32_t i = 0; i < converter->source->blocks.count; i++) {
    const struct dvt_block *block = converter->source->blocks.items[i];
    size += dvt_successor_count(dvt_block_terminator(block));
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      size += 1 + instruction->arg_count / 2;
      for (uint32_t k = 0; k < instruction->arg_count; k++) {
        const struct dvt_operand *arg = &instruction->args[k];
        if (arg->kind != DVT_OPERAND_LOCAL || assigned_in[arg->local->index] == i + 1)
          continue;
        struct local_state *state = &converter->locals[arg->local->index];
        state->crosses = true;
        state->strays |= !state->home || !dominates(state->home, converter->blocks[i]);
      }
      for (uint32_t k = 0; k < instruction->dest_count; k++) {
        assigned_in[instruction->dests[k]->index] = i + 1;
        struct local_state *state = &converter->locals[instruction->dests[k]->index];
        state->assignments++;
        state->home = converter->blocks[i];
        state->varies |= i > 0 || entry_is_target;
      }
      if (instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL)
        examine_call(converter, instruction);
    }
  }
  return size;
}

/* A local whose one assignment dominates its uses is in SSA form already, and needs no variable. */
static void spare_single_assignments(const struct converter *converter)
{
  const struct dvt_function *source = converter->source;
  for (uint32_t i = source->signature->param_count; i < source->locals.count; i++) {
    struct local_state *state = &converter->locals[i];
    state->varies &= state->assignments > 1 || state->strays;
  }
}

static bool is_entry_target(const struct dvt_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[i]);
    for (uint32_t j = 0; j < dvt_successor_count(last); j++)
      if (dvt_successor(last, j)->index == 0)
        return true;
  }
  return false;
}

static struct variable *variable_of(const struct converter *converter,
                                    const struct dvt_local *local)
{
  struct local_state *state = &converter->locals[local->index];
  if (!state->variable)
    state->variable = dvt_opt_variable(converter->opt, local->type, local->name);
  return state->variable;
}

/* Appends a load of the local in SLOT, which has TYPE; or a store, if CONTENT is not NULL. */
static struct value *access_slot(const struct converter *converter, struct value *slot,
                                 const struct dvt_type *type, struct value *content)
{
  struct value *access = content ? dvt_opt_value(converter->opt->arena, DVT_OP_STORE, NULL, 2, NULL)
                                 : dvt_opt_value(converter->opt->arena, DVT_OP_LOAD, type, 1, NULL);
  access->where = converter->where;
  access->name = slot->name;
  access->args[0] = content;
  access->args[access->arg_count - 1] = slot;
  dvt_opt_append(converter->block, access);
  return access;
}

/* A second return from setjmp follows no edge, so SSA form cannot say which value a local then has.
   Each local that is live across the call is mirrored in a slot, unless it has only one value:
   every assignment stores it, and it is loaded again after the call. */
static void choose_mirrored(struct converter *converter)
{
  const struct dvt_function *source = converter->source;
  const bool *across = dvt_locals_across_setjmp(converter->opt->scratch, source);
  for (uint32_t i = 0; i < source->locals.count; i++) {
    const struct local_state *state = &converter->locals[i];
    const bool is_param = i < source->signature->param_count;
    if (across[i] && (state->varies || state->assignments + is_param > 1))
      DVT_PUSH(converter->opt->scratch, converter->mirrored, source->locals.items[i]);
  }
}

static void make_mirrors(const struct converter *converter)
{
  struct optimiser *opt = converter->opt;
  for (uint32_t i = 0; i < converter->mirrored.count; i++) {
    const struct dvt_local *local = converter->mirrored.items[i];
    struct local_state *state = &converter->locals[local->index];
    state->slot = dvt_opt_value(opt->arena, DVT_OP_ALLOCA, &dvt_scalar_types[DVT_PTR], 0, NULL);
    state->slot->where = converter->where;
    state->slot->name = local->name;
    state->slot->slot.size = local->type->size[opt->model];
    state->slot->slot.align = local->type->align[opt->model];
    dvt_opt_append(converter->block, state->slot);
    if (local->index >= converter->source->signature->param_count)
      access_slot(converter, state->slot, local->type, dvt_opt_constant(opt, local->type, 0));
  }
}

static struct value *read_operand(const struct converter *converter,
                                  const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_CONSTANT)
    return dvt_opt_constant(converter->opt, operand->type, operand->bits);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return dvt_opt_address(converter->opt, operand->global);
  struct local_state *state = &converter->locals[operand->local->index];
  if (state->varies && state->known_in != converter->serial) {
    state->value = dvt_opt_get(converter->opt, variable_of(converter, operand->local));
    state->known_in = converter->serial;
    dvt_opt_append(converter->block, state->value);
  }
  return state->value ? state->value : dvt_opt_constant(converter->opt, operand->local->type, 0);
}

static void bind(struct converter *converter, const struct dvt_local *local, struct value *value)
{
  struct local_state *state = &converter->locals[local->index];
  state->value = value;
  state->known_in = converter->serial;
  if (state->varies && state->crosses && !state->unsaved) {
    variable_of(converter, local);
    state->unsaved = true;
    DVT_PUSH(converter->opt->scratch, converter->unsaved, state);
  }
}

static void assign(struct converter *converter, const struct dvt_local *local, struct value *value)
{
  struct value *slot = converter->locals[local->index].slot;
  if (slot)
    access_slot(converter, slot, local->type, value);
  bind(converter, local, value);
}

static void load_mirrored(struct converter *converter)
{
  for (uint32_t i = 0; i < converter->mirrored.count; i++) {
    const struct dvt_local *local = converter->mirrored.items[i];
    bind(converter, local,
         access_slot(converter, converter->locals[local->index].slot, local->type, NULL));
  }
}

static void save_variables(struct converter *converter, bool needed)
{
  for (uint32_t i = 0; i < converter->unsaved.count; i++) {
    struct local_state *state = converter->unsaved.items[i];
    state->unsaved = false;
    if (needed)
      dvt_opt_append(converter->block, dvt_opt_set(converter->opt, state->variable, state->value));
  }
  converter->unsaved.count = 0;
}

/* A switch gets one edge for each block that it names, however many cases do. */
static const struct cases *convert_cases(const struct converter *converter, struct block *block,
                                         const struct dvt_instruction *last)
{
  struct optimiser *opt = converter->opt;
  const uint32_t serial = block->index + 1;
  uint32_t edge_count = 0;
  for (uint32_t i = 0; i <= last->table->count; i++) {
    struct block *target = converter->blocks[dvt_successor(last, i)->index];
    if (target->stamp != serial) {
      target->stamp = serial;
      target->number = edge_count++;
    }
  }
  dvt_opt_make_edges(opt, block, edge_count);
  struct cases *cases = DVT_NEW(opt->arena, struct cases);
  cases->values = DVT_ARRAY(opt->arena, uint64_t, last->table->count);
  cases->edges = DVT_ARRAY(opt->arena, uint32_t, last->table->count);
  for (uint32_t i = 0; i <= last->table->count; i++) {
    struct block *target = converter->blocks[dvt_successor(last, i)->index];
    block->edges[target->number].to = target;
    if (target->number > 0) {
      cases->values[cases->count] = last->table->cases[i - 1].value;
      cases->edges[cases->count++] = target->number;
    }
  }
  return cases;
}

/* Makes the blocks, empty but with their edges. */
static void convert_graph(struct converter *converter, bool entry_is_target)
{
  struct optimiser *opt = converter->opt;
  const struct dvt_function *source = converter->source;
  struct block *start = entry_is_target ? dvt_opt_block(opt, converter->function, NULL) : NULL;
  converter->blocks = DVT_ARRAY(opt->scratch, struct block *, source->blocks.count);
  converter->cases = DVT_ARRAY(opt->scratch, const struct cases *, source->blocks.count);
  for (uint32_t i = 0; i < source->blocks.count; i++) {
    converter->blocks[i] = dvt_opt_block(opt, converter->function, NULL);
    converter->blocks[i]->label = source->blocks.items[i]->name;
  }
  if (start) {
    dvt_opt_make_edges(opt, start, 1);
    start->edges->to = converter->blocks[0];
  }
  for (uint32_t i = 0; i < source->blocks.count; i++) {
    const struct dvt_instruction *last = dvt_block_terminator(source->blocks.items[i]);
    struct block *block = converter->blocks[i];
    if (last->op == DVT_OP_SWITCH)
      converter->cases[i] = convert_cases(converter, block, last);
    else if (dvt_successor_count(last) > 0) {
      dvt_opt_make_edges(opt, block, dvt_successor_count(last));
      for (uint32_t j = 0; j < block->edge_count; j++)
        block->edges[j].to = converter->blocks[last->targets[j]->index];
    }
  }
}

static void convert_details(const struct converter *converter,
                            const struct dvt_instruction *instruction, struct value *value)
{
  switch (instruction->op) {
  case DVT_OP_INDEX:
    value->element = instruction->element;
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    value->offset = instruction->offset;
    value->access = instruction->access;
    break;
  case DVT_OP_ALLOCA:
    value->slot.size = instruction->slot.size;
    value->slot.align = instruction->slot.align;
    break;
  case DVT_OP_EXTRACT:
  case DVT_OP_INSERT:
    value->field = instruction->field;
    break;
  case DVT_OP_TAIL:
    value->caller = converter->source;
    value->signature = instruction->signature;
    break;
  case DVT_OP_CALL:
    value->signature = instruction->signature;
    break;
  case DVT_OP_BR:
    value->likelihood = instruction->likelihood;
    break;
  default:
    break;
  }
}

/* Appends the values that stand straight after VALUE: a call's results, or an overflow flag. */
static void add_results(const struct converter *converter, struct value *value)
{
  struct dvt_arena *arena = converter->opt->arena;
  for (uint32_t i = 0; value->op == DVT_OP_CALL && i < value->signature->result_count; i++)
    dvt_opt_append(converter->block,
                   dvt_opt_value(arena, OP_RESULT, value->signature->results[i].type, 0, value));
  if (checks_overflow(value)) {
    struct value *flag = dvt_opt_value(arena, OP_FLAG, &dvt_scalar_types[DVT_I32], 1, value);
    flag->args[0] = value;
    dvt_opt_append(converter->block, flag);
  }
}

static void convert_instruction(struct converter *converter,
                                const struct dvt_instruction *instruction)
{
  struct optimiser *opt = converter->opt;
  const bool is_copy = instruction->op == DVT_OP_COPY;
  struct value *value = dvt_opt_value(is_copy ? opt->scratch : opt->arena, instruction->op, NULL,
                                      instruction->arg_count, NULL);
  value->where = converter->where = &instruction->where;
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    value->args[i] = read_operand(converter, &instruction->args[i]);
  if (is_copy) {
    for (uint32_t i = 0; i < instruction->dest_count; i++)
      assign(converter, instruction->dests[i], value->args[i]);
    return;
  }
  convert_details(converter, instruction, value);
  if (dvt_op_is_terminator(instruction->op))
    save_variables(converter, converter->block->edge_count > 0);
  dvt_opt_append(converter->block, value);
  add_results(converter, value);
  if (instruction->op == DVT_OP_CALL)
    value = value->next;
  else if (instruction->dest_count > 0)
    value->type = instruction->dests[0]->type;
  for (uint32_t i = 0; i < instruction->dest_count; i++, value = value->next) {
    value->name = instruction->dests[i]->name;
    assign(converter, instruction->dests[i], value);
  }
  if (converter->mirrored.count > 0 && instruction->op == DVT_OP_CALL && returns_twice(instruction))
    load_mirrored(converter);
}

static void convert_blocks(struct converter *converter, bool entry_is_target)
{
  struct optimiser *opt = converter->opt;
  const struct dvt_function *source = converter->source;
  converter->block = converter->function->blocks.items[0];
  converter->serial = 1;
  converter->where = &source->global.where;
  make_mirrors(converter);
  for (uint32_t i = 0; i < source->signature->param_count; i++) {
    const struct dvt_local *local = source->locals.items[i];
    assign(converter, local, dvt_opt_param(opt, converter->block, local->type, local->name));
  }
  if (entry_is_target) {
    save_variables(converter, true);
    dvt_opt_append(converter->block, dvt_opt_value(opt->arena, DVT_OP_JUMP, NULL, 0, NULL));
    converter->block->last->where = &source->global.where;
    converter->serial++;
  }
  for (uint32_t i = 0; i < source->blocks.count; i++, converter->serial++) {
    const struct dvt_block *block = source->blocks.items[i];
    converter->block = converter->blocks[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      convert_instruction(converter, &block->code.items[j]);
    if (converter->cases[i])
      converter->block->last->cases = converter->cases[i];
  }
}

static bool convert_function(struct optimiser *opt, struct ssa_function *function)
{
  const struct dvt_function *source = function->source;
  struct converter converter = {
      .opt = opt,
      .function = function,
      .source = source,
      .locals = DVT_ARRAY(opt->scratch, struct local_state, source->locals.count)};
  /* As written, the far parameters can stay in memory. */
  if (opt->for_gcc && source->signature->param_count > DVT_GCCJIT_NEAR_PARAMS)
    return false;
  const bool entry_is_target = is_entry_target(source);
  convert_graph(&converter, entry_is_target);
  const uint32_t block_count = function->blocks.count;
  dvt_opt_order(opt, function);
  const uint64_t size = examine(&converter, entry_is_target);
  const uint64_t budget = size * STEPS_PER_INSTRUCTION + SPARE_STEPS;
  function->calls_setjmp = converter.setjmp_count > 0;
  if (function->calls_setjmp) {
    /* GCC sees to setjmp by itself, and a collector would not trace a pointer in a slot. */
    if (opt->for_gcc || opt->moving_gc)
      return false;
    choose_mirrored(&converter);
    if (converter.setjmp_count * converter.mirrored.count * STEPS_PER_LOAD > budget)
      return false;
  } else
    spare_single_assignments(&converter);
  convert_blocks(&converter, entry_is_target);
  if (!dvt_opt_promote(opt, function, budget))
    return false;
  return !function->pinned || function->blocks.count == block_count;
}

void dvt_opt_into_ssa(struct optimiser *opt, struct ssa_function *function)
{
  if (!dvt_opt_is_opaque(function->source) && convert_function(opt, function))
    return;
  function->as_written = true;
  function->blocks.count = 0;
}

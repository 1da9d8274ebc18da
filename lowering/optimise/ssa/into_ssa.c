/* From the IR into SSA form. Within a block, a local stands for the value last assigned to it, so
   copies vanish here. A local that crosses blocks becomes a variable, unless only the first block
   assigns it. */
#include "lowering/optimise/calls/self_calls.h"
#include "lowering/optimise/passes.h"
#include "lowering/symbol.h"

/* Promotion can take quadratic time, when very many locals are live in very many blocks. Past this
   many steps for each instruction, the function is compiled as it was written. */
enum { STEPS_PER_INSTRUCTION = 64, SPARE_STEPS = 50000 };

struct local_state {
  struct value *value;
  uint32_t known_in; /* the block, counted from 1, in which VALUE holds */
  bool crosses;      /* some block reads it before assigning it */
  bool varies;       /* it is assigned in a block that may run after the first has */
  bool unsaved;      /* this block has assigned it, and must set the variable */
  struct variable *variable;
};

struct import {
  struct optimiser *opt;
  struct routine *routine;
  const struct dvt_function *source;
  struct local_state *locals;
  struct block **blocks;
  struct block *block;
  uint32_t serial; /* of that block */
  DVT_VECTOR(struct local_state *) unsaved;
};

static bool may_be_refused(const struct import *import, const struct dvt_instruction *call)
{
  const struct dvt_signature *signature = call->signature;
  const bool plain = dvt_opt_has_convention(signature, "tail") && !signature->variadic;
  if (call->op == DVT_OP_CALL)
    return !plain && !dvt_opt_has_convention(signature, "c");
  if (dvt_operand_function(&call->args[0]) == import->source)
    return false;
  return !plain || import->opt->settings->tail_convention ||
         !dvt_opt_has_convention(import->source->signature, "tail");
}

static void examine_call(const struct import *import, const struct dvt_instruction *call)
{
  /* A second return would find in memory what promotion had kept in a register. */
  if (dvt_symbol_returns_twice(dvt_operand_function(&call->args[0])))
    import->routine->as_written = true;
  import->routine->pinned |= may_be_refused(import, call);
  /* Only a tail call can return one struct as another of its structure. */
  const struct dvt_signature *own = import->source->signature;
  if (call->op == DVT_OP_TAIL)
    import->routine->pinned |=
        !dvt_opt_same_types(own->results, call->signature->results, own->result_count);
}

/* Finds how the locals are used and what the calls forbid, and returns the function's size. */
static uint64_t examine(const struct import *import, bool entry_is_target)
{
  uint64_t size = 0;
  uint32_t *assigned_in = DVT_ARRAY(import->opt->scratch, uint32_t, import->source->locals.count);
  for (uint32_t i = 0; i < import->source->blocks.count; i++) {
    const struct dvt_block *block = import->source->blocks.items[i];
    size += dvt_successor_count(dvt_block_terminator(block));
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      size += 1 + instruction->arg_count / 2;
      for (uint32_t k = 0; k < instruction->arg_count; k++) {
        const struct dvt_operand *arg = &instruction->args[k];
        if (arg->kind == DVT_OPERAND_LOCAL && assigned_in[arg->local->index] != i + 1)
          import->locals[arg->local->index].crosses = true;
      }
      for (uint32_t k = 0; k < instruction->dest_count; k++) {
        assigned_in[instruction->dests[k]->index] = i + 1;
        import->locals[instruction->dests[k]->index].varies |= i > 0 || entry_is_target;
      }
      if (instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL)
        examine_call(import, instruction);
    }
  }
  return size;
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

static struct variable *variable_of(const struct import *import, const struct dvt_local *local)
{
  struct local_state *state = &import->locals[local->index];
  if (!state->variable)
    state->variable = dvt_opt_variable(import->opt, local->type, local->name);
  return state->variable;
}

static struct value *read_operand(const struct import *import, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_CONSTANT)
    return dvt_opt_constant(import->opt, operand->type, operand->bits);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return dvt_opt_address(import->opt, operand->global);
  struct local_state *state = &import->locals[operand->local->index];
  if (state->varies && state->known_in != import->serial) {
    state->value = dvt_opt_get(import->opt, variable_of(import, operand->local));
    state->known_in = import->serial;
    dvt_opt_append(import->block, state->value);
  }
  return state->value ? state->value : dvt_opt_constant(import->opt, operand->local->type, 0);
}

static void assign(struct import *import, const struct dvt_local *local, struct value *value)
{
  struct local_state *state = &import->locals[local->index];
  state->value = value;
  state->known_in = import->serial;
  if (state->varies && state->crosses && !state->unsaved) {
    variable_of(import, local);
    state->unsaved = true;
    DVT_PUSH(import->opt->scratch, import->unsaved, state);
  }
}

static void save_variables(struct import *import, bool needed)
{
  for (uint32_t i = 0; i < import->unsaved.count; i++) {
    struct local_state *state = import->unsaved.items[i];
    state->unsaved = false;
    if (needed)
      dvt_opt_append(import->block, dvt_opt_set(import->opt, state->variable, state->value));
  }
  import->unsaved.count = 0;
}

/* A switch gets one edge for each block that it names, however many cases do. */
static const struct cases *import_cases(const struct import *import,
                                        const struct dvt_instruction *last)
{
  struct optimiser *opt = import->opt;
  uint32_t edge_count = 0;
  for (uint32_t i = 0; i <= last->table->count; i++) {
    struct block *target = import->blocks[dvt_successor(last, i)->index];
    if (target->stamp != import->serial) {
      target->stamp = import->serial;
      target->number = edge_count++;
    }
  }
  dvt_opt_make_edges(opt, import->block, edge_count);
  struct cases *cases = DVT_NEW(opt->arena, struct cases);
  cases->values = DVT_ARRAY(opt->arena, uint64_t, last->table->count);
  cases->edges = DVT_ARRAY(opt->arena, uint32_t, last->table->count);
  for (uint32_t i = 0; i <= last->table->count; i++) {
    struct block *target = import->blocks[dvt_successor(last, i)->index];
    import->block->edges[target->number].to = target;
    if (target->number > 0) {
      cases->values[cases->count] = last->table->cases[i - 1].value;
      cases->edges[cases->count++] = target->number;
    }
  }
  return cases;
}

static void import_details(const struct import *import, const struct dvt_instruction *instruction,
                           struct value *value)
{
  switch (instruction->op) {
  case DVT_OP_INDEX:
    value->element = instruction->element;
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    value->offset = instruction->offset;
    break;
  case DVT_OP_ALLOCA:
    value->slot.size = instruction->slot.size;
    value->slot.align = instruction->slot.align;
    break;
  case DVT_OP_EXTRACT:
    value->field = instruction->field;
    break;
  case DVT_OP_TAIL:
    value->caller = import->source;
    value->signature = instruction->signature;
    break;
  case DVT_OP_CALL:
    value->signature = instruction->signature;
    break;
  case DVT_OP_SWITCH:
    value->cases = import_cases(import, instruction);
    break;
  case DVT_OP_JUMP:
  case DVT_OP_BR:
    dvt_opt_make_edges(import->opt, import->block, dvt_successor_count(instruction));
    for (uint32_t i = 0; i < import->block->edge_count; i++)
      import->block->edges[i].to = import->blocks[instruction->targets[i]->index];
    break;
  default:
    break;
  }
}

static void import_results(struct import *import, const struct dvt_instruction *instruction,
                           const struct value *call)
{
  for (uint32_t i = 0; i < call->signature->result_count; i++) {
    struct value *result =
        dvt_opt_value(import->opt->arena, OP_RESULT, call->signature->results[i].type, 0, call);
    dvt_opt_append(import->block, result);
    if (instruction->dest_count > 0) {
      result->name = instruction->dests[i]->name;
      assign(import, instruction->dests[i], result);
    }
  }
}

static void import_instruction(struct import *import, const struct dvt_instruction *instruction)
{
  struct optimiser *opt = import->opt;
  const bool is_copy = instruction->op == DVT_OP_COPY;
  struct value *value = dvt_opt_value(is_copy ? opt->scratch : opt->arena, instruction->op, NULL,
                                      instruction->arg_count, NULL);
  value->where = &instruction->where;
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    value->args[i] = read_operand(import, &instruction->args[i]);
  if (is_copy) {
    for (uint32_t i = 0; i < instruction->dest_count; i++)
      assign(import, instruction->dests[i], value->args[i]);
    return;
  }
  import_details(import, instruction, value);
  if (dvt_op_is_terminator(instruction->op))
    save_variables(import, import->block->edge_count > 0);
  dvt_opt_append(import->block, value);
  if (instruction->op == DVT_OP_CALL) {
    import_results(import, instruction, value);
  } else if (instruction->dest_count > 0) {
    value->type = instruction->dests[0]->type;
    value->name = instruction->dests[0]->name;
    assign(import, instruction->dests[0], value);
  }
}

static void import_blocks(struct import *import, bool entry_is_target)
{
  struct optimiser *opt = import->opt;
  const struct dvt_function *source = import->source;
  if (entry_is_target)
    dvt_opt_block(opt, import->routine, NULL);
  import->blocks = DVT_ARRAY(opt->scratch, struct block *, source->blocks.count);
  for (uint32_t i = 0; i < source->blocks.count; i++) {
    import->blocks[i] = dvt_opt_block(opt, import->routine, NULL);
    import->blocks[i]->label = source->blocks.items[i]->name;
  }
  import->block = import->routine->blocks.items[0];
  import->serial = 1;
  for (uint32_t i = 0; i < source->signature->param_count; i++) {
    const struct dvt_local *local = source->locals.items[i];
    assign(import, local, dvt_opt_param(opt, import->block, local->type, local->name));
  }
  if (entry_is_target) {
    save_variables(import, true);
    dvt_opt_jump(opt, import->block, import->blocks[0], NULL, NULL);
    import->block->last->where = &source->global.where;
    import->serial++;
  }
  for (uint32_t i = 0; i < source->blocks.count; i++, import->serial++) {
    const struct dvt_block *block = source->blocks.items[i];
    import->block = import->blocks[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      import_instruction(import, &block->code.items[j]);
  }
}

static bool import_function(struct optimiser *opt, struct routine *routine)
{
  const struct dvt_function *source = routine->source;
  struct import import = {.opt = opt,
                          .routine = routine,
                          .source = source,
                          .locals =
                              DVT_ARRAY(opt->scratch, struct local_state, source->locals.count)};
  const bool entry_is_target = is_entry_target(source);
  const uint64_t size = examine(&import, entry_is_target);
  if (routine->as_written)
    return false;
  import_blocks(&import, entry_is_target);
  const uint32_t block_count = routine->blocks.count;
  if (!dvt_opt_promote(opt, routine, size * STEPS_PER_INSTRUCTION + SPARE_STEPS))
    return false;
  return !routine->pinned || routine->blocks.count == block_count;
}

void dvt_opt_import(struct optimiser *opt, struct routine *routine)
{
  if (!dvt_opt_is_opaque(routine->source) && import_function(opt, routine))
    return;
  routine->as_written = true;
  routine->blocks.count = 0;
}

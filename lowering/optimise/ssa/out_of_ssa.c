/* SSA destruction, back to the IR. Each value gets a local of its own, with the name that it had in
   the source. An edge's arguments become one parallel copy, which the back end coalesces. */
#include "lowering/optimise/passes.h"

#include <string.h>

struct converter {
  struct optimiser *opt;
  struct dvt_arena *arena;
  bool to_print;
  struct dvt_function *output;
  struct dvt_block *block; /* being written */

  DVT_VECTOR(struct dvt_local *) locals;
  DVT_VECTOR(struct dvt_block *) blocks;
  DVT_VECTOR(struct value *) zeros; /* the struct constants that have a local, marked */
};

static struct dvt_local *new_local(struct converter *converter, const struct dvt_type *type,
                                   const char *name)
{
  struct dvt_local *local = DVT_NEW(converter->arena, struct dvt_local);
  *local =
      (struct dvt_local){.name = name ? name : "t", .type = type, .index = converter->locals.count};
  DVT_PUSH(converter->opt->scratch, converter->locals, local);
  return local;
}

/* `label` for a block of the function's own, and `callee.label` for one from elsewhere. */
static const char *label_of(const struct converter *converter, const struct block *block)
{
  if (block->origin->global.index == converter->output->global.index)
    return block->label ? block->label : "start";
  const char *callee = block->origin->global.name;
  char *label = DVT_ARRAY(converter->arena, char,
                          strlen(callee) + (block->label ? strlen(block->label) : 0) + 3);
  char *end = label;
  if (*callee >= '0' && *callee <= '9')
    *end++ = '_';
  for (; *callee; callee++) {
    const char letter = (char)(*callee | 0x20);
    const bool fits = (letter >= 'a' && letter <= 'z') || (*callee >= '0' && *callee <= '9') ||
                      *callee == '.' || *callee == '$';
    *end++ = fits ? *callee : '_';
  }
  if (block->label) {
    *end++ = '.';
    memcpy(end, block->label, strlen(block->label) + 1);
  }
  return label;
}

static struct dvt_block *new_block(struct converter *converter, const char *label,
                                   const dvt_location *where)
{
  struct dvt_block *block = DVT_NEW(converter->arena, struct dvt_block);
  block->function = converter->output;
  block->where = *where;
  block->name = label;
  return block;
}

/* Makes BLOCK the next, with room for MOST instructions. */
static void begin_block(struct converter *converter, struct dvt_block *block, uint32_t most)
{
  converter->block = block;
  block->index = converter->blocks.count;
  block->code.items = DVT_ARRAY(converter->arena, struct dvt_instruction, most);
  block->code.capacity = most;
  DVT_PUSH(converter->opt->scratch, converter->blocks, block);
}

static void set_operand(struct converter *converter, struct dvt_operand *operand,
                        struct value *value)
{
  operand->type = value->type;
  if (value->op == OP_GLOBAL) {
    operand->kind = DVT_OPERAND_GLOBAL;
    operand->global = value->global;
    return;
  }
  if (is_constant(value) && dvt_type_is_scalar(value->type)) {
    operand->kind = DVT_OPERAND_CONSTANT;
    operand->bits = value->bits;
    return;
  }
  if (is_constant(value) && !value->marked) {
    /* A struct has no literal, but a local that nothing assigns is zero. */
    value->marked = true;
    value->local = new_local(converter, value->type, "zero");
    DVT_PUSH(converter->opt->scratch, converter->zeros, value);
  }
  operand->kind = DVT_OPERAND_LOCAL;
  operand->local = value->local;
}

static struct dvt_instruction *add(struct converter *converter, enum dvt_op op, uint32_t dest_count,
                                   uint32_t arg_count, const dvt_location *where)
{
  struct dvt_instruction *instruction =
      &converter->block->code.items[converter->block->code.count++];
  instruction->op = op;
  instruction->dest_count = dest_count;
  instruction->arg_count = arg_count;
  instruction->where = *where;
  instruction->dests = DVT_ARRAY(converter->arena, struct dvt_local *, dest_count);
  instruction->args = DVT_ARRAY(converter->arena, struct dvt_operand, arg_count);
  return instruction;
}

static uint32_t count_moves(const struct edge *edge)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < edge->to->params.count; i++)
    count += edge->args[i] != edge->to->params.items[i];
  return count;
}

/* Writes the copy that EDGE needs, and its jump. MARK, if not NULL, says which `tail` they were. */
static void write_jump(struct converter *converter, const struct edge *edge,
                       const struct value *mark)
{
  const dvt_location *where = mark ? mark->where : edge->from->last->where;
  const uint32_t count = count_moves(edge);
  if (count > 0 || (mark && !converter->to_print)) {
    struct dvt_instruction *copy = add(converter, DVT_OP_COPY, count, count, where);
    copy->merged = mark ? mark->merged : NULL;
    for (uint32_t i = 0, next = 0; next < count; i++)
      if (edge->args[i] != edge->to->params.items[i]) {
        copy->dests[next] = edge->to->params.items[i]->local;
        set_operand(converter, &copy->args[next++], edge->args[i]);
      }
  }
  add(converter, DVT_OP_JUMP, 0, 0, where)->targets[0] = edge->to->written;
}

/* Where a branch must go to take EDGE: a block of its own, if it has copies to make. */
static struct dvt_block *write_edge(struct converter *converter, const struct edge *edge)
{
  if (count_moves(edge) == 0)
    return edge->to->written;
  const char *target = edge->to->written->name;
  char *label = DVT_ARRAY(converter->arena, char, sizeof "to." + strlen(target));
  stpcpy(stpcpy(label, "to."), target);
  struct dvt_block *block = new_block(converter, label, edge->from->last->where);
  begin_block(converter, block, 2);
  write_jump(converter, edge, NULL);
  return block;
}

static void write_branches(struct converter *converter, const struct block *block)
{
  struct dvt_instruction *last = &block->written->code.items[block->written->code.count - 1];
  if (last->op == DVT_OP_BR) {
    last->targets[0] = write_edge(converter, &block->edges[0]);
    last->targets[1] = write_edge(converter, &block->edges[1]);
    return;
  }
  struct dvt_block **targets =
      DVT_ARRAY(converter->opt->scratch, struct dvt_block *, block->edge_count);
  for (uint32_t i = 0; i < block->edge_count; i++)
    targets[i] = write_edge(converter, &block->edges[i]);
  const struct cases *cases = block->last->cases;
  last->table = DVT_NEW(converter->arena, struct dvt_switch);
  last->table->otherwise = targets[0];
  last->table->count = cases->count;
  last->table->cases = DVT_ARRAY(converter->arena, struct dvt_case, cases->count);
  for (uint32_t i = 0; i < cases->count; i++)
    last->table->cases[i] = (struct dvt_case){cases->values[i], targets[cases->edges[i]]};
}

static bool is_by_name(const struct converter *converter, const struct value *call)
{
  const struct value *target = call->args[0];
  return target->op == OP_GLOBAL && target->global->is_function &&
         converter->opt->functions[target->global->index].signature == call->signature;
}

static void write_call(struct converter *converter, struct value *call)
{
  struct dvt_operand target = {0};
  set_operand(converter, &target, call->args[0]);
  if (is_literal(call->args[0]) && !is_by_name(converter, call)) {
    /* A global as the callee would mean a call by name. */
    struct dvt_instruction *copy = add(converter, DVT_OP_COPY, 1, 1, call->where);
    copy->args[0] = target;
    copy->dests[0] = new_local(converter, target.type, "callee");
    target = (struct dvt_operand){
        .kind = DVT_OPERAND_LOCAL, .type = target.type, .local = copy->dests[0]};
  }
  uint32_t result_count = 0;
  for (const struct value *result = call->next; result && result->op == OP_RESULT;
       result = result->next)
    if (result->uses > 0)
      result_count = call->signature->result_count;
  struct dvt_instruction *instruction =
      add(converter, call->op, result_count, call->arg_count, call->where);
  instruction->signature = call->signature;
  instruction->args[0] = target;
  for (uint32_t i = 1; i < call->arg_count; i++)
    set_operand(converter, &instruction->args[i], call->args[i]);
  struct value *result = call->next;
  for (uint32_t i = 0; i < result_count; i++, result = result->next)
    instruction->dests[i] = result->local = new_local(converter, result->type, result->name);
}

static void write_plain(struct converter *converter, struct value *value)
{
  const uint32_t dest_count = checks_overflow(value) ? 2 : value->type != NULL;
  struct dvt_instruction *instruction =
      add(converter, value->op, dest_count, value->arg_count, value->where);
  for (uint32_t i = 0; i < value->arg_count; i++)
    set_operand(converter, &instruction->args[i], value->args[i]);
  struct value *result = value;
  for (uint32_t i = 0; i < dest_count; i++, result = result->next)
    instruction->dests[i] = result->local = new_local(converter, result->type, result->name);
  if (value->op == DVT_OP_INDEX) {
    instruction->element = value->element;
  } else if (is_access(value)) {
    instruction->offset = value->offset;
    instruction->access = value->access;
  } else if (value->op == DVT_OP_BR) {
    instruction->likelihood = value->likelihood;
  } else if (value->op == DVT_OP_EXTRACT || value->op == DVT_OP_INSERT) {
    instruction->field = value->field;
  } else if (value->op == DVT_OP_ALLOCA) {
    instruction->slot.size = value->slot.size;
    instruction->slot.align = value->slot.align;
  }
}

/* A bound on the instructions that write_block adds for BLOCK, which sizes their array. On the way
   it prefetches each value's place and name, which nothing has read since the function was parsed.
 */
static uint32_t most_instructions(const struct converter *converter, const struct block *block)
{
  uint32_t count = block->last->op == DVT_OP_JUMP;
  EACH_VALUE (value, block) {
    __builtin_prefetch(value->where);
    __builtin_prefetch(value->name);
    count += value->op != OP_RESULT;
    if (value->op == DVT_OP_CALL || value->op == DVT_OP_TAIL)
      count += is_literal(value->args[0]) && !is_by_name(converter, value);
  }
  return count;
}

static void write_block(struct converter *converter, const struct block *block)
{
  const struct value *mark = NULL;
  begin_block(converter, block->written, most_instructions(converter, block));
  EACH_VALUE (value, block) {
    if (value->op == OP_MERGED && value->next->op == DVT_OP_JUMP)
      mark = value;
    else if (value->op == OP_MERGED && !converter->to_print)
      add(converter, DVT_OP_COPY, 0, 0, value->where)->merged = value->merged;
    else if (value->op == DVT_OP_JUMP)
      write_jump(converter, block->edges, mark);
    else if (value->op == DVT_OP_CALL || value->op == DVT_OP_TAIL)
      write_call(converter, value);
    else if (value->op != OP_RESULT && value->op != OP_FLAG && value->op != OP_MERGED)
      write_plain(converter, value);
  }
  if (block->last->op == DVT_OP_BR || block->last->op == DVT_OP_SWITCH)
    write_branches(converter, block);
}

static struct dvt_function *convert_function(struct converter converter,
                                             const struct ssa_function *function)
{
  struct dvt_function *output = converter.output = DVT_NEW(converter.arena, struct dvt_function);
  output->global = function->source->global;
  output->module = function->source->module;
  output->signature = function->signature;
  EACH_BLOCK (block, function) {
    const bool bare = block->index == 0 && !block->label;
    block->written =
        new_block(&converter, bare ? NULL : label_of(&converter, block), block->first->where);
    for (uint32_t i = 0; i < block->params.count; i++) {
      struct value *param = block->params.items[i];
      param->local = new_local(&converter, param->type, param->name);
    }
  }
  EACH_BLOCK (block, function)
    write_block(&converter, block);
  for (uint32_t i = 0; i < converter.zeros.count; i++)
    converter.zeros.items[i]->marked = false;
  output->locals.count = output->locals.capacity = converter.locals.count;
  output->locals.items = dvt_arena_copy(converter.arena, converter.locals.items,
                                        converter.locals.count, sizeof *converter.locals.items);
  output->blocks.count = output->blocks.capacity = converter.blocks.count;
  output->blocks.items = dvt_arena_copy(converter.arena, converter.blocks.items,
                                        converter.blocks.count, sizeof *converter.blocks.items);
  return output;
}

struct dvt_function *dvt_opt_function_out_of_ssa(struct optimiser *opt, struct dvt_arena *arena,
                                                 const struct ssa_function *function)
{
  struct dvt_function *output =
      convert_function((struct converter){.opt = opt, .arena = arena}, function);
  dvt_arena_reset(opt->scratch);
  return output;
}

const struct dvt_module *dvt_opt_module_to_print(struct optimiser *opt, struct dvt_arena *arena)
{
  struct dvt_module *module = dvt_arena_copy(arena, opt->module, 1, sizeof *module);
  module->functions.items = DVT_ARRAY(arena, struct dvt_function *, module->functions.count);
  module->functions.capacity = module->functions.count;
  module->functions.count = 0;
  for (uint32_t i = 0; i < opt->module->functions.count; i++) {
    const struct ssa_function *function = &opt->functions[i];
    struct dvt_function *output = function->source;
    if (function->dropped)
      continue;
    if (!function->as_written && output->global.linkage != DVT_LINKAGE_EXTERN)
      output = convert_function((struct converter){.opt = opt, .arena = arena, .to_print = true},
                                function);
    module->functions.items[module->functions.count++] = output;
    dvt_arena_reset(opt->scratch);
  }
  return module;
}

/* From SSA form back to the IR. Each value gets a local of its own, with the name that it had in
   the source, and an edge's arguments become one parallel copy, which the back end coalesces. */
#include "lowering/optimise/calls/self_calls.h"
#include "lowering/optimise/passes.h"

#include <string.h>

struct export
{
  struct optimiser *opt;
  struct dvt_arena *arena;
  bool to_print;
  struct dvt_function *function;

  DVT_VECTOR(struct dvt_local *) locals;
  DVT_VECTOR(struct dvt_block *) blocks;
  DVT_VECTOR(struct dvt_instruction) code; /* of the block being written */
  DVT_VECTOR(struct value *) zeros;        /* the struct constants that have a local, marked */
};

static struct dvt_local *new_local(struct export *export, const struct dvt_type *type,
                                   const char *name)
{
  struct dvt_local *local = DVT_NEW(export->arena, struct dvt_local);
  *local =
      (struct dvt_local){.name = name ? name : "t", .type = type, .index = export->locals.count};
  DVT_PUSH(export->opt->scratch, export->locals, local);
  return local;
}

/* `label` for a block of the function's own, and `callee.label` for one from elsewhere. */
static const char *label_of(const struct export *export, const struct block *block)
{
  if (block->home->global.index == export->function->global.index)
    return block->label ? block->label : "start";
  const char *callee = block->home->global.name;
  char *label = DVT_ARRAY(export->arena, char,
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

static struct dvt_block *new_block(struct export *export, const char *label,
                                   const dvt_location *where)
{
  struct dvt_block *block = DVT_NEW(export->arena, struct dvt_block);
  block->function = export->function;
  block->where = *where;
  block->name = label;
  return block;
}

static void place_block(struct export *export, struct dvt_block *block)
{
  block->index = export->blocks.count;
  DVT_PUSH(export->opt->scratch, export->blocks, block);
}

static void finish_block(struct export *export, struct dvt_block *block)
{
  block->code.count = block->code.capacity = export->code.count;
  block->code.items = dvt_arena_copy(export->arena, export->code.items, export->code.count,
                                     sizeof *export->code.items);
  export->code.count = 0;
}

static struct dvt_operand operand_of(struct export *export, struct value *value)
{
  if (value->op == OP_GLOBAL)
    return (struct dvt_operand){
        .kind = DVT_OPERAND_GLOBAL, .type = value->type, .global = value->global};
  if (is_constant(value) && dvt_type_is_scalar(value->type))
    return (struct dvt_operand){
        .kind = DVT_OPERAND_CONSTANT, .type = value->type, .bits = value->bits};
  if (is_constant(value) && !value->marked) {
    /* A struct has no literal, but a local that nothing assigns is zero. */
    value->marked = true;
    value->local = new_local(export, value->type, "zero");
    DVT_PUSH(export->opt->scratch, export->zeros, value);
  }
  return (struct dvt_operand){
      .kind = DVT_OPERAND_LOCAL, .type = value->type, .local = value->local};
}

/* The result is good until the next instruction is added. */
static struct dvt_instruction *add(struct export *export, enum dvt_op op, uint32_t dest_count,
                                   uint32_t arg_count, const dvt_location *where)
{
  struct dvt_instruction instruction = {
      .op = op, .dest_count = dest_count, .arg_count = arg_count, .where = *where};
  if (dest_count > 0)
    instruction.dests = DVT_ARRAY(export->arena, struct dvt_local *, dest_count);
  if (arg_count > 0)
    instruction.args = DVT_ARRAY(export->arena, struct dvt_operand, arg_count);
  DVT_PUSH(export->opt->scratch, export->code, instruction);
  return &export->code.items[export->code.count - 1];
}

static uint32_t count_moves(const struct edge *edge)
{
  uint32_t count = 0;
  for (uint32_t i = 0; i < edge->to->params.count; i++)
    count += edge->args[i] != edge->to->params.items[i];
  return count;
}

/* Writes the copy that EDGE needs, and its jump. MARK, if not NULL, says which `tail` they were. */
static void export_jump(struct export *export, const struct edge *edge, const struct value *mark)
{
  const dvt_location *where = mark ? mark->where : edge->from->last->where;
  const uint32_t count = count_moves(edge);
  if (count > 0 || (mark && !export->to_print)) {
    struct dvt_instruction *copy = add(export, DVT_OP_COPY, count, count, where);
    copy->merged = mark ? mark->merged : NULL;
    for (uint32_t i = 0, next = 0; next < count; i++)
      if (edge->args[i] != edge->to->params.items[i]) {
        copy->dests[next] = edge->to->params.items[i]->local;
        copy->args[next++] = operand_of(export, edge->args[i]);
      }
  }
  add(export, DVT_OP_JUMP, 0, 0, where)->targets[0] = edge->to->written;
}

/* Where a branch must go to take EDGE: a block of its own, if it has copies to make. */
static struct dvt_block *export_edge(struct export *export, const struct edge *edge)
{
  if (count_moves(edge) == 0)
    return edge->to->written;
  const char *target = edge->to->written->name;
  char *label = DVT_ARRAY(export->arena, char, sizeof "to." + strlen(target));
  stpcpy(stpcpy(label, "to."), target);
  struct dvt_block *block = new_block(export, label, edge->from->last->where);
  place_block(export, block);
  export_jump(export, edge, NULL);
  finish_block(export, block);
  return block;
}

static void export_branches(struct export *export, const struct block *block)
{
  struct dvt_instruction *last = &block->written->code.items[block->written->code.count - 1];
  if (last->op == DVT_OP_BR) {
    last->targets[0] = export_edge(export, &block->edges[0]);
    last->targets[1] = export_edge(export, &block->edges[1]);
    return;
  }
  struct dvt_block **targets =
      DVT_ARRAY(export->opt->scratch, struct dvt_block *, block->edge_count);
  for (uint32_t i = 0; i < block->edge_count; i++)
    targets[i] = export_edge(export, &block->edges[i]);
  const struct cases *cases = block->last->cases;
  last->table = DVT_NEW(export->arena, struct dvt_switch);
  last->table->otherwise = targets[0];
  last->table->count = cases->count;
  last->table->cases = DVT_ARRAY(export->arena, struct dvt_case, cases->count);
  for (uint32_t i = 0; i < cases->count; i++)
    last->table->cases[i] = (struct dvt_case){cases->values[i], targets[cases->edges[i]]};
}

static bool is_by_name(const struct export *export, const struct value *call)
{
  const struct value *target = call->args[0];
  return target->op == OP_GLOBAL && target->global->is_function &&
         export->opt->routines[target->global->index].signature == call->signature;
}

static void export_call(struct export *export, struct value *call)
{
  struct dvt_operand target = operand_of(export, call->args[0]);
  if (is_literal(call->args[0]) && !is_by_name(export, call)) {
    /* A global as the callee would mean a call by name. */
    struct dvt_instruction *copy = add(export, DVT_OP_COPY, 1, 1, call->where);
    copy->args[0] = target;
    copy->dests[0] = new_local(export, target.type, "callee");
    target = (struct dvt_operand){
        .kind = DVT_OPERAND_LOCAL, .type = target.type, .local = copy->dests[0]};
  }
  uint32_t result_count = 0;
  for (const struct value *result = call->next; result && result->op == OP_RESULT;
       result = result->next)
    if (result->uses > 0)
      result_count = call->signature->result_count;
  struct dvt_instruction *instruction =
      add(export, call->op, result_count, call->arg_count, call->where);
  instruction->signature = call->signature;
  instruction->args[0] = target;
  for (uint32_t i = 1; i < call->arg_count; i++)
    instruction->args[i] = operand_of(export, call->args[i]);
  struct value *result = call->next;
  for (uint32_t i = 0; i < result_count; i++, result = result->next)
    instruction->dests[i] = result->local = new_local(export, result->type, result->name);
}

static void export_plain(struct export *export, struct value *value)
{
  struct dvt_instruction *instruction =
      add(export, value->op, value->type != NULL, value->arg_count, value->where);
  for (uint32_t i = 0; i < value->arg_count; i++)
    instruction->args[i] = operand_of(export, value->args[i]);
  if (value->type)
    instruction->dests[0] = value->local = new_local(export, value->type, value->name);
  if (value->op == DVT_OP_INDEX) {
    instruction->element = value->element;
  } else if (value->op == DVT_OP_LOAD || value->op == DVT_OP_STORE) {
    instruction->offset = value->offset;
  } else if (value->op == DVT_OP_EXTRACT) {
    instruction->field = value->field;
  } else if (value->op == DVT_OP_ALLOCA) {
    instruction->slot.size = value->slot.size;
    instruction->slot.align = value->slot.align;
  }
}

static void export_block(struct export *export, const struct block *block)
{
  const struct value *mark = NULL;
  place_block(export, block->written);
  EACH_VALUE (value, block) {
    if (value->op == OP_MERGED && value->next->op == DVT_OP_JUMP)
      mark = value;
    else if (value->op == OP_MERGED && !export->to_print)
      add(export, DVT_OP_COPY, 0, 0, value->where)->merged = value->merged;
    else if (value->op == DVT_OP_JUMP)
      export_jump(export, block->edges, mark);
    else if (value->op == DVT_OP_CALL || value->op == DVT_OP_TAIL)
      export_call(export, value);
    else if (value->op != OP_RESULT && value->op != OP_MERGED)
      export_plain(export, value);
  }
  finish_block(export, block->written);
  if (block->last->op == DVT_OP_BR || block->last->op == DVT_OP_SWITCH)
    export_branches(export, block);
}

static struct dvt_function *export_routine(struct export export, const struct routine *routine)
{
  struct dvt_function *function = export.function = DVT_NEW(export.arena, struct dvt_function);
  function->global = routine->source->global;
  function->module = routine->source->module;
  function->signature = routine->signature;
  EACH_BLOCK (block, routine) {
    const bool bare = block->index == 0 && !block->label;
    block->written =
        new_block(&export, bare ? NULL : label_of(&export, block), block->first->where);
    for (uint32_t i = 0; i < block->params.count; i++) {
      struct value *param = block->params.items[i];
      param->local = new_local(&export, param->type, param->name);
    }
  }
  EACH_BLOCK (block, routine)
    export_block(&export, block);
  for (uint32_t i = 0; i < export.zeros.count; i++)
    export.zeros.items[i]->marked = false;
  function->locals.count = function->locals.capacity = export.locals.count;
  function->locals.items = dvt_arena_copy(export.arena, export.locals.items, export.locals.count,
                                          sizeof *export.locals.items);
  function->blocks.count = function->blocks.capacity = export.blocks.count;
  function->blocks.items = dvt_arena_copy(export.arena, export.blocks.items, export.blocks.count,
                                          sizeof *export.blocks.items);
  return function;
}

struct dvt_function *dvt_opt_export_routine(struct optimiser *opt, struct dvt_arena *arena,
                                            const struct routine *routine)
{
  struct dvt_function *function =
      export_routine((struct export){.opt = opt, .arena = arena}, routine);
  dvt_arena_reset(opt->scratch);
  return function;
}

const struct dvt_module *dvt_opt_export(struct optimiser *opt, struct dvt_arena *arena,
                                        bool to_print)
{
  struct dvt_module *module = dvt_arena_copy(arena, opt->module, 1, sizeof *module);
  module->functions.items = DVT_ARRAY(arena, struct dvt_function *, module->functions.count);
  module->functions.capacity = module->functions.count;
  module->functions.count = 0;
  for (uint32_t i = 0; i < opt->module->functions.count; i++) {
    const struct routine *routine = &opt->routines[i];
    struct dvt_function *function = routine->source;
    if (routine->dropped && to_print)
      continue;
    if (routine->as_written && !to_print)
      function = dvt_opt_loop_self_calls(arena, function);
    else if (!routine->as_written && function->global.linkage != DVT_LINKAGE_EXTERN)
      function = export_routine((struct export){.opt = opt, .arena = arena, .to_print = to_print},
                                routine);
    module->functions.items[module->functions.count++] = function;
    dvt_arena_reset(opt->scratch);
  }
  return module;
}

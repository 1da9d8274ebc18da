/* Self tail call elimination outside SSA form, for -O0 and for functions that stay as written. A
   tail call to the function itself assigns the parameters and jumps to the first block. A new
   activation would find zero in every other local, so if any may be read before it is assigned, the
   jump goes through one added block that clears those locals. Everything else stays as written. */
#include "lowering/optimise/calls/self_calls.h"

#include "ir/locals.h"

#include <string.h>

bool dvt_opt_is_opaque(const struct dvt_function *function)
{
  if (function->signature->variadic)
    return true;
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      if (block->code.items[j].op == DVT_OP_CONTINUATION ||
          block->code.items[j].op == DVT_OP_RECEIVE)
        return true;
  }
  return false;
}

static bool ends_in_self_call(const struct dvt_function *function, const struct dvt_block *block)
{
  const struct dvt_instruction *last = dvt_block_terminator(block);
  return last->op == DVT_OP_TAIL && dvt_operand_function(&last->args[0]) == function &&
         last->signature == function->signature;
}

/* STEM, with enough dots after it to be longer than any name of FUNCTION's that starts so. */
static const char *unused_name(struct dvt_arena *arena, const struct dvt_function *function,
                               const char *stem)
{
  size_t stem_length = strlen(stem), length = stem_length;
  for (uint32_t i = 0; i < function->locals.count + function->blocks.count; i++) {
    const char *name = i < function->locals.count
                           ? function->locals.items[i]->name
                           : function->blocks.items[i - function->locals.count]->name;
    if (name && strncmp(name, stem, stem_length) == 0 && strlen(name) >= length)
      length = strlen(name) + 1;
  }
  char *name = DVT_ARRAY(arena, char, length + 1);
  memset(stpcpy(name, stem), '.', length - stem_length);
  return name;
}

/* There is no literal for a struct, so its zero is a local that nothing assigns. */
static struct dvt_operand zero_of(struct dvt_arena *arena, struct dvt_function *function,
                                  const struct dvt_type *type, const char *stem)
{
  if (type->kind != DVT_STRUCT)
    return (struct dvt_operand){.kind = DVT_OPERAND_CONSTANT, .type = type};
  struct dvt_local *local = DVT_NEW(arena, struct dvt_local);
  local->index = function->locals.count;
  local->name = dvt_arena_printf(arena, "%s%u", stem, local->index);
  local->type = type;
  DVT_PUSH(arena, function->locals, local);
  return (struct dvt_operand){.kind = DVT_OPERAND_LOCAL, .type = type, .local = local};
}

/* Returns the block at which a new activation of FUNCTION starts. */
static struct dvt_block *add_restart(struct dvt_arena *arena, struct dvt_function *function)
{
  const struct dvt_local_list listed = dvt_exposed_locals(arena, function);
  bool *exposed = DVT_ARRAY(arena, bool, function->locals.count);
  for (uint32_t i = 0; i < listed.locals.count; i++)
    exposed[listed.locals.items[i]->index] = true;
  const char *zero_stem = unused_name(arena, function, "zero");
  dvt_location where = function->global.where;
  struct dvt_block *restart = DVT_NEW(arena, struct dvt_block);
  for (uint32_t i = function->signature->param_count, count = function->locals.count; i < count;
       i++) {
    if (!exposed[i])
      continue;
    struct dvt_local *local = function->locals.items[i];
    struct dvt_operand zero = zero_of(arena, function, local->type, zero_stem);
    struct dvt_instruction clear = {
        .op = DVT_OP_COPY,
        .dest_count = 1,
        .arg_count = 1,
        .dests = dvt_arena_copy(arena, &local, 1, sizeof(struct dvt_local *)),
        .args = dvt_arena_copy(arena, &zero, 1, sizeof zero),
        .where = where};
    DVT_PUSH(arena, restart->code, clear);
  }
  struct dvt_block *entry = function->blocks.items[0];
  if (!entry->name)
    entry->name = unused_name(arena, function, "start");
  if (restart->code.count == 0)
    return entry;
  DVT_PUSH(arena, restart->code,
           (struct dvt_instruction){.op = DVT_OP_JUMP, .targets = {entry}, .where = where});
  restart->name = unused_name(arena, function, "restart");
  restart->function = function;
  restart->index = function->blocks.count;
  restart->where = where;
  DVT_PUSH(arena, function->blocks, restart);
  return restart;
}

static void retarget(struct dvt_arena *arena, struct dvt_instruction *last,
                     struct dvt_block *const *blocks)
{
  if (last->op != DVT_OP_SWITCH) {
    for (uint32_t i = 0; i < dvt_successor_count(last); i++)
      last->targets[i] = blocks[last->targets[i]->index];
    return;
  }
  struct dvt_switch *table = dvt_arena_copy(arena, last->table, 1, sizeof *table);
  table->cases = dvt_arena_copy(arena, table->cases, table->count, sizeof *table->cases);
  table->otherwise = blocks[table->otherwise->index];
  for (uint32_t i = 0; i < table->count; i++)
    table->cases[i].target = blocks[table->cases[i].target->index];
  last->table = table;
}

/* The copy shares its locals and operands with FUNCTION. */
static struct dvt_function *copy_function(struct dvt_arena *arena,
                                          const struct dvt_function *function)
{
  struct dvt_function *copy = dvt_arena_copy(arena, function, 1, sizeof *function);
  copy->locals.capacity = copy->locals.count;
  copy->blocks.capacity = copy->blocks.count;
  copy->blocks.items = DVT_ARRAY(arena, struct dvt_block *, copy->blocks.count);
  for (uint32_t i = 0; i < copy->blocks.count; i++) {
    struct dvt_block *block = dvt_arena_copy(arena, function->blocks.items[i], 1, sizeof *block);
    block->function = copy;
    block->code.capacity = block->code.count;
    block->code.items =
        dvt_arena_copy(arena, block->code.items, block->code.count, sizeof *block->code.items);
    copy->blocks.items[i] = block;
  }
  for (uint32_t i = 0; i < copy->blocks.count; i++) {
    struct dvt_block *block = copy->blocks.items[i];
    retarget(arena, &block->code.items[block->code.count - 1], copy->blocks.items);
  }
  return copy;
}

struct dvt_function *dvt_opt_loop_self_calls(struct dvt_arena *arena, struct dvt_function *function)
{
  bool any = false;
  for (uint32_t i = 0; i < function->blocks.count; i++)
    any |= ends_in_self_call(function, function->blocks.items[i]);
  if (!any || dvt_opt_is_opaque(function))
    return function;

  struct dvt_function *copy = copy_function(arena, function);
  struct dvt_block *restart = add_restart(arena, copy);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    struct dvt_block *block = copy->blocks.items[i];
    if (!ends_in_self_call(function, block))
      continue;
    struct dvt_instruction *call = &block->code.items[block->code.count - 1];
    dvt_location where = call->where;
    struct dvt_merged_tail *merged = DVT_NEW(arena, struct dvt_merged_tail);
    *merged = (struct dvt_merged_tail){function, function, where};
    *call = (struct dvt_instruction){.op = DVT_OP_COPY,
                                     .dest_count = call->arg_count - 1,
                                     .arg_count = call->arg_count - 1,
                                     .dests = copy->locals.items,
                                     .args = call->args + 1,
                                     .merged = merged,
                                     .where = where};
    DVT_PUSH(arena, block->code,
             (struct dvt_instruction){.op = DVT_OP_JUMP, .targets = {restart}, .where = where});
  }
  return copy;
}

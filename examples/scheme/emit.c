/* From the tree to IR. Each expression is emitted for a destination, which says what becomes of its
   value. The last part of a sequence, and the arms of a conditional, inherit the destination; a
   call whose destination is RETURN is a tail call. */
#include "emit.h"

#include <string.h>

struct destination {
  enum { RETURN, BRANCH, JOIN } kind;
  dvt_block *if_true, *if_false; /* of a branch */
  dvt_block *next;               /* of a join, which puts the value in LOCAL */
  dvt_value *local;
};

static dvt_value *emit_value(struct emitter *emitter, const struct node *node);
static void emit_to(struct emitter *emitter, const struct node *node,
                    const struct destination *destination);

/* ---- Lines ----

   The prelude's code has no lines, so its errors are put down to the call that entered it. The
   program notes its line in @call_line before each call that may do so. */

static dvt_value *call_line(const struct emitter *emitter)
{
  return dvt_data_address(dvt_module_find_data(emitter->module, "call_line"));
}

static void note_line(struct emitter *emitter, dvt_location where)
{
  if (where.line)
    dvt_block_store(emitter->block, I64, word(emitter, fixnum(where.line)), call_line(emitter), 0);
}

/* ---- Variables ---- */

/* A variable that is both assigned and captured lives in the car of a pair. */
static bool is_boxed(const struct variable *variable)
{
  return variable->is_assigned && variable->is_captured;
}

static dvt_value *cell_of(struct emitter *emitter, struct variable *global)
{
  if (!global->value)
    global->value = new_cell(emitter, "global", global->symbol);
  return global->value;
}

static void assign(struct emitter *emitter, struct variable *variable, dvt_value *value)
{
  if (variable->is_global)
    dvt_block_store(emitter->block, I64, value, cell_of(emitter, variable), 0);
  else if (is_boxed(variable))
    emit_store(emitter, I64, value, variable->value, -TAG_PAIR);
  else
    dvt_block_assign(emitter->block, variable->value, value);
}

/* A variable that never changes is just another name for its value. */
static void bind(struct emitter *emitter, struct variable *variable, dvt_value *value)
{
  if (variable->is_global)
    assign(emitter, variable, value);
  else if (is_boxed(variable))
    variable->value = emit_cons(emitter, value, word(emitter, NIL_WORD));
  else if (variable->is_assigned)
    variable->value = dvt_block_unary(emitter->block, DVT_OP_COPY, value);
  else
    variable->value = value;
}

static dvt_value *fetch(struct emitter *emitter, struct variable *variable)
{
  if (variable->is_global)
    return dvt_block_load(emitter->block, I64, cell_of(emitter, variable), 0);
  if (is_boxed(variable))
    return emit_load(emitter, I64, variable->value, -TAG_PAIR);
  if (variable->is_assigned)
    return dvt_block_unary(emitter->block, DVT_OP_COPY, variable->value);
  return variable->value;
}

static dvt_value *emit_reference(struct emitter *emitter, const struct node *node)
{
  struct variable *variable = node->variable;
  if (variable->is_global && known_lambda(variable))
    return emit_empty_closure(emitter, variable->lambda);
  dvt_value *value = fetch(emitter, variable);
  if (node->is_early) {
    dvt_block *undefined = new_block(emitter, "undefined");
    emit_guard(emitter, DVT_OP_NE, value, word(emitter, UNASSIGNED_WORD), undefined);
    dvt_block *defined = emitter->block;
    emitter->block = undefined;
    dvt_value *name = emit_tagged(emitter, symbol_object(emitter, variable->symbol), TAG_SYMBOL);
    note_line(emitter, node->where);
    emit_failure(emitter, "%undefined", DVT_VALUES(name));
    emitter->block = defined;
  }
  return value;
}

static void emit_group(struct emitter *emitter, const struct nodes *bindings)
{
  dvt_value **closures = allocate(emitter->compiler, bindings->count * sizeof(dvt_value *));
  for (size_t i = 0; i < bindings->count; i++) {
    struct variable *variable = bindings->items[i]->variable;
    if (!is_lifted(variable)) {
      closures[i] = emit_empty_closure(emitter, variable->lambda);
      bind(emitter, variable, closures[i]);
    }
  }
  for (size_t i = 0; i < bindings->count; i++)
    if (closures[i])
      emit_captures(emitter, bindings->items[i]->variable->lambda, closures[i]);
}

/* ---- Calls and operations ---- */

/* The values of NODE's parts, from left to right. The first SKIPPED are left out. */
static dvt_value **emit_parts(struct emitter *emitter, const struct node *node, size_t skipped)
{
  dvt_value **values = allocate(emitter->compiler, node->parts.count * sizeof(dvt_value *));
  for (size_t i = skipped; i < node->parts.count; i++)
    values[i] = emit_value(emitter, node->parts.items[i]);
  dvt_module_set_location(emitter->module, node->where);
  return values;
}

static dvt_value *emit_transfer(struct emitter *emitter, const struct node *node,
                                dvt_value *const *values, bool is_tail)
{
  const size_t count = node->parts.count;
  if (node->kind == NODE_CALL)
    return node->lambda ? emit_known_call(emitter, node->lambda, count - 1, values, is_tail)
                        : emit_unknown_call(emitter, count - 1, values, is_tail);
  dvt_function *function = dvt_module_find_function(emitter->module, node->datum->text);
  if (!is_tail)
    return dvt_block_call(emitter->block, function, count, values);
  dvt_block_tail(emitter->block, function, count, values);
  return NULL;
}

static dvt_value *emit_call(struct emitter *emitter, const struct node *node, bool is_tail)
{
  const struct lambda *callee = node->lambda;
  dvt_value **values = emit_parts(emitter, node, callee && !callee->escapes);
  const bool is_unknown =
      node->kind == NODE_CALL ? !callee : strcmp(node->datum->text, "apply") == 0;
  if (is_unknown || (callee && !callee->where.line))
    note_line(emitter, node->where);
  if (!is_unknown || is_tail || node->where.line)
    return emit_transfer(emitter, node, values, is_tail);
  /* The prelude calls the program back, as in `map`, and keeps its own caller's line. */
  dvt_value *line = dvt_block_load(emitter->block, I64, call_line(emitter), 0);
  dvt_value *result = emit_transfer(emitter, node, values, false);
  dvt_block_store(emitter->block, I64, line, call_line(emitter), 0);
  return result;
}

static bool is_test(const struct node *node)
{
  return node->kind == NODE_FIXNUMS ||
         (node->kind == NODE_OPERATION && node->op >= DVT_OP_EQ && node->op <= DVT_OP_UGE);
}

static bool is_fixnum_constant(const struct node *node)
{
  return node->kind == NODE_CONSTANT && is_fixnum(node->datum);
}

/* For a node that is a test: 1 or 0. */
static dvt_value *emit_test(struct emitter *emitter, const struct node *node)
{
  dvt_value **values = emit_parts(emitter, node, 0);
  dvt_block *block = emitter->block;
  if (node->kind == NODE_OPERATION)
    return dvt_block_binary(block, node->op, values[0], values[1]);
  dvt_value *bits = NULL;
  for (size_t i = 0; i < node->parts.count; i++)
    if (!is_fixnum_constant(node->parts.items[i]))
      bits = bits ? dvt_block_binary(block, DVT_OP_OR, bits, values[i]) : values[i];
  if (!bits)
    return word(emitter, 1);
  dvt_value *tags = dvt_block_binary(block, DVT_OP_AND, bits, word(emitter, FIXNUM_MASK));
  return dvt_block_binary(block, DVT_OP_EQ, tags, word(emitter, 0));
}

static dvt_value *emit_operation(struct emitter *emitter, const struct node *node)
{
  if (is_test(node)) {
    dvt_value *holds = emit_test(emitter, node);
    return dvt_block_select(emitter->block, holds, word(emitter, TRUE_WORD),
                            word(emitter, FALSE_WORD));
  }
  dvt_value **values = emit_parts(emitter, node, 0);
  if (node->op != DVT_OP_LOAD && node->op != DVT_OP_STORE)
    return dvt_block_binary(emitter->block, node->op, values[0], values[1]);
  const int64_t offset = node->parts.items[1]->datum->word;
  if (node->op == DVT_OP_LOAD)
    return emit_load(emitter, I64, values[0], offset);
  emit_store(emitter, I64, values[2], values[0], offset);
  return word(emitter, UNSPECIFIED_WORD);
}

/* ---- Control ---- */

static void emit_branch(struct emitter *emitter, const struct node *test, dvt_block *if_true,
                        dvt_block *if_false)
{
  emit_to(emitter, test,
          &(struct destination){.kind = BRANCH, .if_true = if_true, .if_false = if_false});
}

static dvt_value *emit_check(struct emitter *emitter, const struct node *node)
{
  const struct node *test = node->parts.items[0];
  dvt_value *result = word(emitter, UNSPECIFIED_WORD), *overflowed;
  dvt_block *passed = new_block(emitter, NULL), *failed = new_block(emitter, "failed");
  if (test->op >= DVT_OP_SADD_OVERFLOW) {
    dvt_value **values = emit_parts(emitter, test, 0);
    result = dvt_block_overflow(emitter->block, test->op, values[0], values[1], &overflowed);
    dvt_block_branch_with_likelihood(emitter->block, overflowed, failed, passed, DVT_UNLIKELY);
  } else {
    emit_branch(emitter, test, passed, failed);
  }
  emitter->block = failed;
  emit_value(emitter, node->parts.items[1]);
  dvt_block_trap(emitter->block);
  emitter->block = passed;
  return result;
}

/* Emits all of a sequence but its last part, and returns that. */
static const struct node *emit_leading_parts(struct emitter *emitter, const struct node *node)
{
  for (; node->kind == NODE_SEQUENCE; node = node->parts.items[node->parts.count - 1])
    for (size_t i = 0; i + 1 < node->parts.count; i++)
      emit_value(emitter, node->parts.items[i]);
  dvt_module_set_location(emitter->module, node->where);
  return node;
}

static dvt_value *emit_join(struct emitter *emitter, const struct node *node)
{
  const struct destination join = {
      .kind = JOIN,
      .next = new_block(emitter, "join"),
      .local = dvt_function_new_local(dvt_block_function(emitter->block), I64, NULL)};
  emit_to(emitter, node, &join);
  emitter->block = join.next;
  return join.local;
}

static dvt_value *emit_value(struct emitter *emitter, const struct node *node)
{
  node = emit_leading_parts(emitter, node);
  switch (node->kind) {
  case NODE_CONSTANT:
    return emit_constant(emitter, node->datum);
  case NODE_REFERENCE:
    return emit_reference(emitter, node);
  case NODE_LAMBDA: {
    dvt_value *closure = emit_empty_closure(emitter, node->lambda);
    emit_captures(emitter, node->lambda, closure);
    return closure;
  }
  case NODE_CALL:
  case NODE_RUNTIME:
    return emit_call(emitter, node, false);
  case NODE_FIXNUMS:
  case NODE_OPERATION:
    return emit_operation(emitter, node);
  case NODE_ASSIGN:
    assign(emitter, node->variable, emit_value(emitter, node->parts.items[0]));
    break;
  case NODE_BIND:
    if (!known_lambda(node->variable))
      bind(emitter, node->variable, emit_value(emitter, node->parts.items[0]));
    break;
  case NODE_GROUP:
    emit_group(emitter, &node->parts);
    break;
  case NODE_CHECK:
    return emit_check(emitter, node);
  default:
    return emit_join(emitter, node);
  }
  return word(emitter, UNSPECIFIED_WORD);
}

static void deliver(struct emitter *emitter, dvt_value *value,
                    const struct destination *destination)
{
  dvt_block *block = emitter->block;
  if (destination->kind == RETURN) {
    dvt_block_return(block, DVT_VALUES(value));
  } else if (destination->kind == JOIN) {
    dvt_block_assign(block, destination->local, value);
    dvt_block_jump(block, destination->next);
  } else {
    dvt_block_branch(block, dvt_block_binary(block, DVT_OP_NE, value, word(emitter, FALSE_WORD)),
                     destination->if_true, destination->if_false);
  }
}

static void emit_if(struct emitter *emitter, const struct node *node,
                    const struct destination *destination)
{
  dvt_block *consequent = new_block(emitter, "then"), *alternative = new_block(emitter, "else");
  emit_branch(emitter, node->parts.items[0], consequent, alternative);
  emitter->block = consequent;
  emit_to(emitter, node->parts.items[1], destination);
  emitter->block = alternative;
  emit_to(emitter, node->parts.items[2], destination);
}

static void emit_or(struct emitter *emitter, const struct node *node,
                    const struct destination *destination)
{
  dvt_block *second = new_block(emitter, "or");
  if (destination->kind == BRANCH) {
    emit_branch(emitter, node->parts.items[0], destination->if_true, second);
  } else {
    dvt_value *first = emit_value(emitter, node->parts.items[0]);
    dvt_block *found = new_block(emitter, NULL);
    deliver(emitter, first, &(struct destination){BRANCH, .if_true = found, .if_false = second});
    emitter->block = found;
    deliver(emitter, first, destination);
  }
  emitter->block = second;
  emit_to(emitter, node->parts.items[1], destination);
}

/* Ends the current block. */
static void emit_to(struct emitter *emitter, const struct node *node,
                    const struct destination *destination)
{
  node = emit_leading_parts(emitter, node);
  if (node->kind == NODE_IF) {
    emit_if(emitter, node, destination);
  } else if (node->kind == NODE_OR) {
    emit_or(emitter, node, destination);
  } else if (destination->kind == RETURN &&
             (node->kind == NODE_CALL || node->kind == NODE_RUNTIME)) {
    emit_call(emitter, node, true);
  } else if (destination->kind == BRANCH && is_test(node)) {
    dvt_value *holds = emit_test(emitter, node);
    dvt_block_branch(emitter->block, holds, destination->if_true, destination->if_false);
  } else if (destination->kind == BRANCH && node->kind == NODE_CONSTANT) {
    dvt_block_jump(emitter->block,
                   is_word(node->datum, FALSE_WORD) ? destination->if_false : destination->if_true);
  } else {
    deliver(emitter, emit_value(emitter, node), destination);
  }
}

/* ---- The program ---- */

static void emit_procedure(struct emitter *emitter, const struct lambda *lambda)
{
  dvt_module_set_location(emitter->module, lambda->where);
  emit_entry(emitter, lambda);
  for (size_t i = 0; i < lambda->params.count; i++)
    bind(emitter, lambda->params.items[i], param_value(lambda, i));
  emit_to(emitter, lambda->body, &(struct destination){.kind = RETURN});
}

/* @main starts the collector, builds the constants, runs the program and exits. */
dvt_module *emit_program(struct compiler *compiler, const char *file)
{
  dvt_module *module =
      dvt_module_parse(compiler->ctx, "runtime", runtime_text, strlen(runtime_text));
  dvt_data_add_bytes(dvt_module_find_data(module, "file_name"), strlen(file) + 1, file);
  dvt_function *entry = dvt_module_new_function(
      module, "main", DVT_LINKAGE_EXPORT,
      dvt_module_new_signature(module, NULL, "c", 0, NULL, DVT_TYPES(dvt_type_scalar(DVT_I32))));
  struct emitter emitter = {
      .compiler = compiler, .module = module, .constants = dvt_function_new_block(entry, NULL)};
  dvt_block *block = emitter.constants;
  dvt_block_call(block, dvt_module_find_function(module, "start"), 0, NULL);

  declare_procedures(&emitter);
  for (const struct lambda *lambda = compiler->program; lambda; lambda = lambda->next)
    emit_procedure(&emitter, lambda);

  dvt_module_set_location(module, (dvt_location){0});
  dvt_block_call(block, compiler->program->function, 0, NULL);
  dvt_block_call(block, dvt_module_find_function(module, "finish"), DVT_VALUES(word(&emitter, 0)));
  dvt_block_trap(block);
  return module;
}

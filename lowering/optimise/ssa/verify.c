/* The SSA verifier, for --verify-passes. It checks what ssa.h promises of a function between
   passes: its lists and edges hang together, each definition dominates its uses, and types agree.
   It finds the dominators afresh, and changes nothing that a pass relies on. */
#include "lowering/optimise/ssa/ssa.h"
#include "support/dominators.h"

struct verifier {
  struct optimiser *opt;
  const struct ssa_function *function;
  const char *pass;
  const struct block *block; /* being checked */
  uint32_t *position,
      *tree_end; /* by block: its place in the dominator tree, and its subtree's end */
};

static _Noreturn void fail(const struct verifier *verifier, const struct value *value,
                           const char *fault)
{
  dvt_context *ctx = dvt_arena_context(verifier->opt->arena);
  const struct dvt_global *global = &verifier->function->source->global;
  dvt_error(ctx, value && value->where ? *value->where : global->where,
            "internal error: pass '%s' broke the SSA form of @%s: in block %u, %s; please report "
            "this, with the module",
            verifier->pass, global->name, verifier->block->index, fault);
  dvt_guard_escape(ctx);
}

static void require(const struct verifier *verifier, bool holds, const struct value *value,
                    const char *fault)
{
  if (!holds)
    fail(verifier, value, fault);
}

static bool is_own(const struct verifier *verifier, const struct block *block)
{
  return block && block->index < verifier->function->blocks.count &&
         verifier->function->blocks.items[block->index] == block;
}

static bool types_agree(const struct dvt_type *one, const struct dvt_type *other)
{
  return one == other || (one && other && one->kind == DVT_STRUCT && one->shape == other->shape);
}

static bool has_right_edge_count(const struct block *block)
{
  if (block->last->op != DVT_OP_SWITCH)
    return block->edge_count == (block->last->op == DVT_OP_BR ? 2 : block->last->op == DVT_OP_JUMP);
  for (uint32_t i = 0; i < block->last->cases->count; i++)
    if (block->last->cases->edges[i] >= block->edge_count)
      return false;
  return block->edge_count > 0;
}

static void check_links(const struct verifier *verifier, const struct block *block)
{
  require(verifier, block->last, NULL, "there is no terminator");
  const struct value *previous = NULL;
  EACH_VALUE (value, block) {
    require(verifier, value->block == block && value->previous == previous, value,
            "the list of values is broken");
    require(verifier, dvt_op_is_terminator(value->op) == !value->next, value,
            "the terminator is missing, or is not last");
    previous = value;
  }
  require(verifier, previous == block->last, previous, "the list of values is broken");
  require(verifier, has_right_edge_count(block), block->last,
          "the edges do not fit the terminator");
  EACH_EDGE (edge, block)
    require(verifier, is_own(verifier, edge->to) && edge->to->index > 0, block->last,
            "an edge leads to the entry or out of the function");
}

static void find_dominators(struct verifier *verifier)
{
  struct dvt_arena *scratch = verifier->opt->scratch;
  const uint32_t count = verifier->function->blocks.count;
  DVT_VECTOR(struct dvt_edge) edges = {0};
  EACH_BLOCK (block, verifier->function)
    EACH_EDGE (edge, block)
      DVT_PUSH(scratch, edges, (struct dvt_edge){block->index, edge->to->index});
  const struct dvt_graph graph = dvt_graph_make(scratch, count, edges.items, edges.count);
  const struct dvt_dominator_tree tree = dvt_dominators(scratch, &graph);
  verifier->position = DVT_ARRAY(scratch, uint32_t, count);
  verifier->tree_end = DVT_ARRAY(scratch, uint32_t, count);
  for (uint32_t i = 0; i < tree.count; i++) {
    verifier->position[tree.nodes[i]] = i;
    verifier->tree_end[tree.nodes[i]] = i + tree.extent[i];
  }
  uint32_t *in_count = DVT_ARRAY(scratch, uint32_t, count);
  for (uint32_t i = 0; i < edges.count; i++)
    in_count[edges.items[i].to]++;
  EACH_BLOCK (block, verifier->function) {
    verifier->block = block;
    require(verifier, verifier->tree_end[block->index] > 0, NULL, "the block is unreachable");
    require(verifier,
            block->in_count == in_count[block->index] &&
                block->end - block->index ==
                    verifier->tree_end[block->index] - verifier->position[block->index],
            NULL, "the recorded predecessors or dominators are stale");
  }
}

/* A value is marked once the walk has passed its definition. */
static void check_use(const struct verifier *verifier, const struct value *user,
                      const struct value *used)
{
  require(verifier, used && used->type, user, "an operand is missing, or yields no value");
  require(verifier, !used->same, user, "an operand was replaced, but is still used");
  if (is_literal(used))
    return;
  const uint32_t here = verifier->position[verifier->block->index];
  require(verifier,
          used->marked && is_own(verifier, used->block) &&
              verifier->position[used->block->index] <= here &&
              here < verifier->tree_end[used->block->index],
          user, "a definition does not dominate its use");
}

static bool match_formals(struct value *const *args, uint32_t count,
                          const struct dvt_formal *formals, uint32_t formal_count)
{
  for (uint32_t i = 0; i < formal_count; i++)
    if (i == count || !types_agree(args[i]->type, formals[i].type))
      return false;
  return true;
}

static bool is_well_typed_call(const struct value *call)
{
  const struct dvt_signature *signature = call->signature;
  const struct value *result = call->next;
  for (uint32_t i = 0; call->op == DVT_OP_CALL && i < signature->result_count; i++) {
    if (result->op != OP_RESULT || !types_agree(result->type, signature->results[i].type))
      return false;
    result = result->next;
  }
  return (signature->variadic || call->arg_count == signature->param_count + 1) &&
         match_formals(call->args + 1, call->arg_count - 1, signature->params,
                       signature->param_count);
}

static bool is_well_typed_conversion(const struct value *value)
{
  const struct dvt_type *from = value->args[0]->type, *to = value->type;
  switch (value->op) {
  case DVT_OP_SEXT:
  case DVT_OP_ZEXT:
    return dvt_type_is_integer(to) && from->kind < to->kind;
  case DVT_OP_TRUNC:
    return dvt_type_is_integer(from) && to->kind < from->kind;
  case DVT_OP_PTRTOINT:
    return from->kind == DVT_PTR && dvt_type_is_integer(to);
  case DVT_OP_INTTOPTR:
    return to->kind == DVT_PTR && dvt_type_is_integer(from);
  case DVT_OP_BITCAST:
    return dvt_type_is_float(from) != dvt_type_is_float(to) &&
           dvt_type_bits(from) == dvt_type_bits(to);
  default:
    return from != to && (dvt_type_is_float(from) || dvt_type_is_float(to));
  }
}

static bool is_field(const struct dvt_type *whole, uint32_t field, const struct dvt_type *type)
{
  return whole->kind == DVT_STRUCT && field < whole->count &&
         types_agree(whole->fields[field].type, type);
}

static bool is_well_typed(const struct verifier *verifier, const struct value *value)
{
  struct value *const *args = value->args;
  const struct dvt_signature *own = verifier->function->signature;
  switch (value->op) {
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    return args[0]->type->kind == DVT_PTR && is_well_typed_call(value);
  case DVT_OP_RET:
    return value->arg_count == own->result_count &&
           match_formals(args, value->arg_count, own->results, own->result_count);
  case DVT_OP_BR:
  case DVT_OP_SWITCH:
    return dvt_type_is_integer(args[0]->type);
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    return args[value->arg_count - 1]->type->kind == DVT_PTR;
  case DVT_OP_INDEX:
    return args[0]->type->kind == DVT_PTR && dvt_type_is_integer(args[1]->type);
  case DVT_OP_SELECT:
    return dvt_type_is_integer(args[0]->type) && types_agree(args[1]->type, value->type) &&
           types_agree(args[2]->type, value->type);
  case DVT_OP_EXTRACT:
    return is_field(args[0]->type, value->field, value->type);
  case DVT_OP_INSERT:
    return types_agree(args[0]->type, value->type) &&
           is_field(value->type, value->field, args[1]->type);
  case DVT_OP_MAKE:
    for (uint32_t i = 0; i < value->arg_count; i++)
      if (!is_field(value->type, i, args[i]->type))
        return false;
    return value->arg_count == value->type->count;
  default:
    break;
  }
  if (is_comparison(value))
    return args[0]->type == args[1]->type && value->type->kind == DVT_I32;
  if (dvt_op_is_conversion(value->op))
    return is_well_typed_conversion(value);
  if (!is_arithmetic(value) && !checks_overflow(value))
    return true;
  const bool takes_floats =
      value->op == DVT_OP_DIV || (value->op >= DVT_OP_SQRT && value->op <= DVT_OP_COPYSIGN);
  const bool takes_either = value->op <= DVT_OP_MUL || value->op == DVT_OP_NEG;
  return args[0]->type == value->type && args[value->arg_count - 1]->type == value->type &&
         (takes_either || takes_floats == dvt_type_is_float(value->type));
}

static bool is_in_place(const struct value *value)
{
  const struct value *previous = value->previous;
  if (value->op == OP_RESULT)
    return previous && (previous->op == DVT_OP_CALL || previous->op == OP_RESULT);
  if (value->op == OP_FLAG)
    return previous == value->args[0] && checks_overflow(previous);
  if (checks_overflow(value))
    return value->next->op == OP_FLAG;
  return value->op != DVT_OP_COPY && (value->op < OP_CONSTANT || value->op == OP_MERGED);
}

static void check_block(const struct verifier *verifier, const struct block *block)
{
  for (uint32_t i = 0; i < block->params.count; i++) {
    struct value *param = block->params.items[i];
    require(verifier, param->op == OP_PARAM && param->block == block && !param->marked, NULL,
            "a parameter is another block's");
    param->marked = true;
  }
  EACH_VALUE (value, block) {
    require(verifier, !value->marked, value, "a value is left marked");
    for (uint32_t i = 0; i < value->arg_count; i++)
      check_use(verifier, value, value->args[i]);
    require(verifier, is_in_place(value), value, "a value stands where its kind may not");
    require(verifier, is_well_typed(verifier, value), value, "an operand has the wrong type");
    value->marked = true;
  }
  EACH_EDGE (edge, block)
    for (uint32_t i = 0; i < edge->to->params.count; i++) {
      check_use(verifier, block->last, edge->args ? edge->args[i] : NULL);
      require(verifier, types_agree(edge->args[i]->type, edge->to->params.items[i]->type),
              block->last, "an edge passes an argument of the wrong type");
    }
}

void dvt_opt_verify(struct optimiser *opt, const struct ssa_function *function, const char *pass)
{
  struct verifier verifier = {opt, function, pass, .block = function->blocks.items[0]};
  const struct dvt_signature *own = function->signature;
  require(&verifier,
          verifier.block->params.count == own->param_count &&
              match_formals(verifier.block->params.items, own->param_count, own->params,
                            own->param_count),
          NULL, "the parameters are not the function's");
  EACH_BLOCK (block, function) {
    verifier.block = block;
    require(&verifier, function->ordered && is_own(&verifier, block), NULL,
            "the blocks are out of order");
    check_links(&verifier, block);
  }
  find_dominators(&verifier);
  EACH_BLOCK (block, function)
    check_block(&verifier, verifier.block = block);
  EACH_BLOCK (block, function) {
    for (uint32_t i = 0; i < block->params.count; i++)
      block->params.items[i]->marked = false;
    EACH_VALUE (value, block)
      value->marked = false;
  }
}

/* Partial evaluation of a callee for one call. If the call's literal arguments decide every branch
   from the callee's entry to a return, only that path need be inlined, however large or recursive
   the rest is. The base case of a recursion is the usual example:

     walk(tree, 0)    becomes    what walk does when its depth is 0 */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

/* MOST_CASES bounds the search of a switch's table, which every call repeats. */
enum { MOST_BLOCKS = 16, MOST_CASES = 256 };

struct path {
  uint32_t taken[MOST_BLOCKS]; /* the edge out of each block but the last */
  uint32_t length;
};

/* The constant that VALUE is on the path, or NULL. The walk keeps that in each value's `copy`. */
static struct value *known(struct value *value)
{
  value = resolved(value);
  return is_constant(value) ? value : is_literal(value) ? NULL : value->copy;
}

static struct value *evaluate(struct optimiser *opt, const struct value *value)
{
  if (!is_arithmetic(value) || !dvt_type_is_integer(value->type) || value->arg_count > 2)
    return NULL;
  for (uint32_t i = 0; i < value->arg_count; i++)
    if (!known(value->args[i]) || !dvt_type_is_scalar(value->args[i]->type))
      return NULL;
  struct value *folded =
      dvt_opt_value(opt->scratch, value->op, value->type, value->arg_count, NULL);
  for (uint32_t i = 0; i < value->arg_count; i++)
    folded->args[i] = known(value->args[i]);
  return dvt_opt_fold(opt, folded);
}

static void pass_arguments(struct optimiser *opt, const struct block *block,
                           struct value *const *args)
{
  struct value **constants = DVT_ARRAY(opt->scratch, struct value *, block->params.count);
  for (uint32_t i = 0; i < block->params.count; i++)
    constants[i] = known(args[i]);
  for (uint32_t i = 0; i < block->params.count; i++)
    block->params.items[i]->copy = constants[i];
}

/* Returns whether CALL takes one known path to a return, and what is left of it costs at most
   ROOM. */
static bool find_path(struct optimiser *opt, const struct ssa_function *callee,
                      const struct value *call, int64_t room, struct path *path)
{
  const struct block *block = callee->blocks.items[0];
  for (uint32_t i = 0; i < block->params.count; i++) {
    struct value *arg = resolved(call->args[i + 1]);
    block->params.items[i]->copy = is_constant(arg) ? arg : NULL;
  }
  for (bool has_decided = false; path->length < MOST_BLOCKS;) {
    for (struct value *value = block->first; value != block->last; value = value->next) {
      value->copy = evaluate(opt, value);
      room -= value->copy ? 0 : dvt_opt_cost(value);
      if (room < 0 || value->op == DVT_OP_ALLOCA)
        return false;
    }
    if (block->edge_count == 0)
      return has_decided && block->last->op == DVT_OP_RET;
    uint32_t taken = 0;
    if (block->last->op != DVT_OP_JUMP) {
      const struct value *choice = known(block->last->args[0]);
      if (!choice || (block->last->op == DVT_OP_SWITCH && block->last->cases->count > MOST_CASES))
        return false;
      taken = dvt_opt_edge_for(block->last, choice->bits);
      has_decided = true;
    }
    path->taken[path->length++] = taken;
    pass_arguments(opt, block->edges[taken].to, block->edges[taken].args);
    block = block->edges[taken].to;
  }
  return false;
}

/* A block that the path enters twice is copied twice. */
static struct ssa_function *copy_path(struct optimiser *opt, const struct ssa_function *callee,
                                      const struct path *path)
{
  struct ssa_function *body = DVT_NEW(opt->arena, struct ssa_function);
  body->source = callee->source;
  body->signature = callee->signature;
  const struct block *block = callee->blocks.items[0];
  struct block *copy = dvt_opt_block(opt, body, block);
  for (uint32_t i = 0; i < path->length; i++) {
    struct block one_way = *block;
    one_way.edges += path->taken[i];
    one_way.edge_count = 1;
    dvt_opt_clone_block(opt, copy, &one_way, true);
    dvt_opt_keep_edge(copy, 0);
    block = one_way.edges->to;
    copy->edges->to = dvt_opt_block(opt, body, block);
    copy = copy->edges->to;
  }
  dvt_opt_clone_block(opt, copy, block, true);
  return body;
}

struct ssa_function *dvt_opt_specialise(struct optimiser *opt, const struct ssa_function *callee,
                                        const struct value *call, uint32_t largest)
{
  struct path path = {0};
  return find_path(opt, callee, call, largest, &path) ? copy_path(opt, callee, &path) : NULL;
}

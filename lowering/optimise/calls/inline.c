/* Inlining, bottom-up over the call graph. At a tail call, the callee's returns and tail calls stay
   as they are. At an ordinary call, the callee's tail calls become ordinary calls. That costs no
   stack: the only frame that waits for them is the caller's, which was waiting anyway. */
#include "lowering/optimise/passes.h"

/* Limits on a callee's size, as dvt_opt_cost counts it. */
enum {
  SMALL = 20,
  SMALL_AT_TAIL = 10,    /* a jump is cheap, and contification removes it for no growth */
  SMALL_DISPATCHER = 24, /* each copy of a jump through a pointer is predicted on its own */
  CALLED_ONCE = 160,
  PER_LITERAL = 4,   /* more, for each literal argument */
  PER_FUNCTION = 24, /* or if it is a function, which may then be called directly */
  MOST_FOR_LITERALS = 32,
  LARGEST_TRIED = 80, /* a larger callee may be small once its literals are folded in */
  LARGEST_PATH = 60,  /* of the one path that literals pick; more, with many arguments */
  PER_ARGUMENT = 3,
  SPARE_GROWTH = 300 /* a caller may double, and grow by this besides */
};

static struct value **copy_arguments(struct optimiser *opt, const struct value *value,
                                     uint32_t first)
{
  return dvt_arena_copy(opt->arena, value->args + first, value->arg_count - first,
                        sizeof(struct value *));
}

void dvt_opt_remove_tail(struct optimiser *opt, struct value *tail)
{
  if (tail->caller) {
    const struct value *target = tail->args[0];
    struct dvt_merged_tail *merged = DVT_NEW(opt->output, struct dvt_merged_tail);
    merged->caller = tail->caller;
    merged->where = *tail->where;
    if (target->op == OP_GLOBAL && target->global->is_function)
      merged->callee = opt->module->functions.items[target->global->index];
    struct value *mark = dvt_opt_value(opt->arena, OP_MERGED, NULL, 0, tail);
    mark->merged = merged;
    dvt_opt_insert_before(tail, mark);
  }
  dvt_opt_unlink(tail);
}

/* Moves what follows CALL to a new block, whose parameters are the call's results. */
static struct block *split_after(struct optimiser *opt, struct ssa_function *function,
                                 struct value *call)
{
  struct block *block = call->block, *rest = dvt_opt_block(opt, function, block);
  rest->label = "returned";
  for (struct value *value = call->next, *next; value; value = next) {
    next = value->next;
    if (value->op == OP_RESULT && !rest->first) {
      value->op = OP_PARAM;
      value->block = rest;
      DVT_PUSH(opt->arena, rest->params, value);
    } else {
      dvt_opt_append(rest, value);
    }
  }
  block->last = call;
  call->next = NULL;
  rest->edges = block->edges;
  rest->edge_count = block->edge_count;
  return rest;
}

static void return_to(struct optimiser *opt, struct block *block, struct block *rest)
{
  struct value *last = block->last;
  if (last->op == DVT_OP_RET) {
    dvt_opt_unlink(last);
    dvt_opt_jump(opt, block, rest, copy_arguments(opt, last, 0), last);
  } else if (last->op == DVT_OP_TAIL) {
    dvt_opt_remove_tail(opt, last);
    last->op = DVT_OP_CALL;
    last->name = NULL;
    dvt_opt_append(block, last);
    struct value **results = DVT_ARRAY(opt->arena, struct value *, rest->params.count);
    for (uint32_t i = 0; i < rest->params.count; i++) {
      results[i] = dvt_opt_value(opt->arena, OP_RESULT, last->signature->results[i].type, 0, last);
      results[i]->name = rest->params.items[i]->name;
      dvt_opt_append(block, results[i]);
    }
    dvt_opt_jump(opt, block, rest, results, last);
  }
}

/* Whether BODY takes no more room than CALL and the moves around it. */
static bool is_no_larger(const struct ssa_function *body, const struct value *call)
{
  return body->size <= dvt_opt_cost(call) + 2;
}

struct block *dvt_opt_inline_call(struct optimiser *opt, struct ssa_function *function,
                                  struct value *call, struct ssa_function *body)
{
  struct block *block = call->block;
  struct block *rest = call->op == DVT_OP_CALL ? split_after(opt, function, call) : NULL;
  const uint32_t first = function->blocks.count;
  struct block *entry = dvt_opt_clone(opt, function, body);
  if (rest) {
    for (uint32_t i = first; i < function->blocks.count; i++)
      return_to(opt, function->blocks.items[i], rest);
    dvt_opt_unlink(call);
  } else {
    dvt_opt_remove_tail(opt, call);
  }
  dvt_opt_jump(opt, block, entry, copy_arguments(opt, call, 1), call);
  if (!is_no_larger(body, call))
    opt->allowance -= body->size;
  return rest;
}

static bool may_inline(const struct optimiser *opt, const struct ssa_function *caller,
                       const struct reference *reference)
{
  const struct ssa_function *callee = reference->target;
  if (reference->kind == REFERENCE_ADDRESS || !dvt_opt_is_movable(opt, callee))
    return false;
  if (caller->pinned && (reference->kind == REFERENCE_TAIL || !callee->returns))
    return false;
  if (reference->kind == REFERENCE_TAIL && !dvt_opt_is_movable(opt, caller))
    return false; /* the caller's large frame would outlast the tail call */
  return dvt_opt_has_convention(callee->signature, "tail") ||
         dvt_opt_has_convention(caller->signature, callee->signature->convention);
}

static uint32_t worth_of_literals(const struct value *call)
{
  uint32_t worth = 0;
  for (uint32_t i = 1; i < call->arg_count; i++) {
    const struct value *arg = call->args[i];
    if (is_literal(arg))
      worth += arg->op == OP_GLOBAL && arg->global->is_function ? PER_FUNCTION : PER_LITERAL;
  }
  return worth < MOST_FOR_LITERALS ? worth : MOST_FOR_LITERALS;
}

/* Whether the code may grow for this call's sake. It never does for a cold call. */
static bool is_affordable(const struct optimiser *opt, const struct ssa_function *caller,
                          const struct reference *reference, uint32_t size)
{
  const struct ssa_function *callee = reference->target;
  return opt->allowance >= size && !(callee->slot_bytes > 0 && caller->recursive) &&
         !reference->site->block->cold && !callee->blocks.items[0]->cold;
}

static bool is_worth_inlining(const struct optimiser *opt, const struct ssa_function *caller,
                              const struct reference *reference)
{
  const struct ssa_function *callee = reference->target;
  const struct value *call = reference->site;
  const bool only_call = !callee->escapes && callee->call_count + callee->tail_count == 1;
  if (callee == caller)
    return false;
  if (is_no_larger(callee, call) && !callee->recursive)
    return true;
  if (!is_affordable(opt, caller, reference, callee->size))
    return false;
  const uint32_t saved = dvt_opt_cost(call) + worth_of_literals(call);
  if (reference->kind == REFERENCE_TAIL) {
    /* Contification gives a cycle a better shape than inlining would, so it has the first try. */
    if (!opt->contified && callee->cyclic && (only_call || callee->blocks.count > 1))
      return false;
    if (callee->dispatches)
      return callee->warm_size <= SMALL_DISPATCHER + saved;
    return !callee->has_loop && callee->warm_size <= SMALL_AT_TAIL + saved;
  }
  /* Inlining one member of a cycle would only give the cycle more entries. */
  if (callee->cyclic && (callee->component != caller->component || callee->has_tail))
    return false;
  if (only_call && !caller->recursive && !callee->has_tail)
    return callee->size <= CALLED_ONCE;
  return callee->warm_size <= SMALL + saved;
}

static struct ssa_function *fold_literals(struct optimiser *opt, struct ssa_function *trial,
                                          const struct value *call)
{
  for (uint32_t i = 1; i < call->arg_count; i++)
    if (is_literal(call->args[i]))
      trial->blocks.items[0]->params.items[i - 1]->same = call->args[i];
  dvt_opt_simplify(opt, trial);
  return trial;
}

/* The callee with the call's literals folded in, if that makes it small; or NULL. */
static struct ssa_function *try_literals(struct optimiser *opt, const struct ssa_function *caller,
                                         const struct reference *reference)
{
  struct ssa_function *callee = reference->target;
  const struct value *call = reference->site;
  if (reference->kind != REFERENCE_CALL || worth_of_literals(call) == 0)
    return NULL;
  const uint32_t largest = LARGEST_PATH + PER_ARGUMENT * call->arg_count;
  struct ssa_function *trial = is_affordable(opt, caller, reference, largest)
                                   ? dvt_opt_specialise(opt, callee, call, largest)
                                   : NULL;
  if (trial)
    return fold_literals(opt, trial, call);
  if (callee->cyclic || callee == caller || callee->size > LARGEST_TRIED ||
      !is_affordable(opt, caller, reference, callee->size))
    return NULL;
  opt->allowance -= callee->size / 4; /* bounds the time that trials take */
  trial = fold_literals(opt, dvt_opt_snapshot(opt, callee), call);
  return trial->warm_size <= SMALL + dvt_opt_cost(call) ? trial : NULL;
}

static void inline_into(struct optimiser *opt, struct ssa_function *caller)
{
  int64_t room = (int64_t)caller->size + SPARE_GROWTH;
  uint64_t slot_bytes = 0;
  bool changed = false;
  for (uint32_t i = caller->references.count; i-- > 0 && room > 0;) {
    const struct reference *reference = &caller->references.items[i];
    struct ssa_function *callee = reference->target;
    if (!may_inline(opt, caller, reference) || (slot_bytes > 0 && callee->slot_bytes > 0))
      continue;
    struct ssa_function *body =
        is_worth_inlining(opt, caller, reference) ? callee : try_literals(opt, caller, reference);
    if (!body)
      continue;
    room -= (int64_t)body->size - dvt_opt_cost(reference->site);
    slot_bytes += body->slot_bytes;
    caller->revisit |= callee->revisit || body->revisit;
    dvt_opt_inline_call(opt, caller, reference->site, body);
    changed = true;
  }
  if (!dvt_opt_close_loops(opt, caller) && !changed)
    return;
  dvt_opt_simplify_and_split(opt, caller);
}

void dvt_opt_inline(struct optimiser *opt)
{
  dvt_opt_build_call_graph(opt);
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    struct ssa_function *caller = opt->bottom_up.items[i];
    if (!caller->revisit)
      continue;
    caller->revisit = false;
    inline_into(opt, caller);
    dvt_arena_reset(opt->scratch);
  }
}

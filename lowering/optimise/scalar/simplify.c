/* The simplifier: dominator-based global value numbering (GVN), with constant folding and branch
   folding. One walk down the dominator tree rewrites each value, and looks for an equal value that
   dominates it. A decided branch loses its other edges at once, so that the same walk finds what
   follows from that. */
#include "lowering/optimise/scalar/simplify.h"

#include "lowering/optimise/passes.h"

enum { MOST_REWRITES = 8, MOST_ROUNDS = 3 };

struct simplifier {
  struct optimiser *opt;
  struct ssa_function *function;
  struct value **table; /* of the values met so far, by what they compute */
  uint32_t table_count, table_capacity;
  struct memory memory;
  bool cut_edge;
};

static uint32_t hash_of(const struct value *value)
{
  const uint64_t spread = 0x9e3779b97f4a7c15;
  uint64_t hash = value->op + (value->bits << 8);
  if (value->arg_count == 2) /* the same either way round */
    hash += (uintptr_t)value->args[0] * (uintptr_t)value->args[1];
  else
    for (uint32_t i = 0; i < value->arg_count; i++)
      hash = (hash * spread) ^ (uintptr_t)value->args[i];
  return ((hash ^ (hash >> 29)) * spread) >> 32;
}

static bool computes_the_same(const struct value *one, const struct value *other)
{
  if (one->op != other->op || one->type != other->type || one->bits != other->bits ||
      one->arg_count != other->arg_count)
    return false;
  if (dvt_opt_is_commutative(one->op) && one->args[0] == other->args[1] &&
      one->args[1] == other->args[0])
    return true;
  for (uint32_t i = 0; i < one->arg_count; i++)
    if (one->args[i] != other->args[i])
      return false;
  return true;
}

static struct value **find_slot(const struct simplifier *simplifier, const struct value *value)
{
  for (uint32_t i = hash_of(value);; i++) {
    struct value **slot = &simplifier->table[i & (simplifier->table_capacity - 1)];
    if (!*slot || computes_the_same(*slot, value))
      return slot;
  }
}

static void grow_table(struct simplifier *simplifier)
{
  struct value **old = simplifier->table;
  const uint32_t old_capacity = simplifier->table_capacity;
  simplifier->table_capacity = old_capacity ? old_capacity * 4 : 128;
  while (simplifier->table_capacity < 2 * simplifier->function->size)
    simplifier->table_capacity *= 2;
  simplifier->table =
      DVT_ARRAY(simplifier->opt->scratch, struct value *, simplifier->table_capacity);
  for (uint32_t i = 0; i < old_capacity; i++)
    if (old[i])
      *find_slot(simplifier, old[i]) = old[i];
}

/* An equal value that dominates VALUE, or NULL. An equal value that does not dominate VALUE
   dominates nothing later in the walk either, so VALUE replaces it in the table. */
static struct value *find_earlier(struct simplifier *simplifier, struct value *value)
{
  if (simplifier->table_count >= simplifier->table_capacity / 2)
    grow_table(simplifier);
  struct value **slot = find_slot(simplifier, value);
  if (*slot && dominates((*slot)->block, value->block))
    return *slot;
  simplifier->table_count += !*slot;
  *slot = value;
  return NULL;
}

static struct value *simplify_arithmetic(struct simplifier *simplifier, struct value *value)
{
  struct optimiser *opt = simplifier->opt;
  const bool gc_sensitive = dvt_opt_is_gc_sensitive(opt, value);
  if (gc_sensitive && value->op != DVT_OP_EXTRACT) /* safe: a collector updates fields too */
    return NULL;
  for (unsigned i = 0; i < MOST_REWRITES; i++) {
    struct value *better = dvt_opt_rewrite(opt, value);
    if (!better)
      break;
    if (better != value)
      return better;
  }
  if (gc_sensitive)
    return NULL;
  if (is_comparison(value) && !dvt_type_is_float(value->args[0]->type)) {
    const enum verdict verdict =
        dvt_opt_decide(value->block, value->op, value->args[0], value->args[1]);
    if (verdict != VERDICT_UNKNOWN)
      return dvt_opt_constant(opt, value->type, verdict == VERDICT_TRUE);
  }
  return find_earlier(simplifier, value);
}

static struct value *simplify_access(struct simplifier *simplifier, struct value *value)
{
  struct optimiser *opt = simplifier->opt;
  if (!opt->moving_gc)
    dvt_opt_rewrite_access(value);
  if (is_volatile(value)) {
    simplifier->memory.count = 0;
    return NULL;
  }
  if (value->op == DVT_OP_STORE) {
    dvt_opt_store(opt, &simplifier->memory, value);
    return NULL;
  }
  struct value *known = dvt_opt_load(opt, &simplifier->memory, value);
  return known || !dvt_opt_reads_const_data(value) ? known : find_earlier(simplifier, value);
}

/* Returns the next value to look at, which may be the first of those that replace WRITE. */
static struct value *simplify_bulk_write(struct simplifier *simplifier, struct value *write)
{
  struct value *before = write->previous;
  if (dvt_opt_shrink_bulk_write(simplifier->opt, write))
    return before ? before->next : write->block->first;
  simplifier->memory.count = 0;
  return write->next;
}

/* CHECK is an X.overflow. Returns the next value to look at: CHECK again, if it has become plain.
 */
static struct value *simplify_overflow(struct simplifier *simplifier, struct value *check)
{
  struct value *flag = check->next, *left = check->args[0], *right = check->args[1];
  const bool constant = is_constant(left) && is_constant(right);
  if (constant || dvt_opt_cannot_overflow(check)) {
    const bool overflows =
        constant && dvt_opt_overflows(check->op, check->type, left->bits, right->bits);
    flag->same = dvt_opt_constant(simplifier->opt, flag->type, overflows);
    dvt_opt_unlink(flag);
    check->op = unchecked_op(check);
    return check;
  }
  if (is_constant(left) && dvt_opt_is_commutative(check->op)) {
    check->args[0] = right;
    check->args[1] = left;
  }
  flag->facts = NULL;
  check->same = find_earlier(simplifier, check);
  if (check->same) {
    flag->same = check->same->next;
    dvt_opt_unlink(check);
    dvt_opt_unlink(flag);
  }
  return flag->next;
}

static void make_direct(const struct simplifier *simplifier, struct value *call)
{
  const struct value *target = call->args[0];
  if (target->op != OP_GLOBAL || !target->global->is_function || simplifier->opt->keep_calls ||
      (call->op == DVT_OP_TAIL && simplifier->function->pinned))
    return;
  const struct dvt_signature *own = simplifier->opt->functions[target->global->index].signature;
  if (own != call->signature && dvt_signatures_agree(own, call->signature) &&
      dvt_opt_same_types(own->params, call->signature->params, own->param_count) &&
      dvt_opt_same_types(own->results, call->signature->results, own->result_count)) {
    call->signature = own;
    simplifier->function->revisit = true;
  }
}

/* Returns the next value to look at. */
static struct value *simplify_call(struct simplifier *simplifier, struct value *call)
{
  make_direct(simplifier, call);
  const struct ssa_function *callee = dvt_opt_callee(simplifier->opt, call);
  const bool pure = callee && callee->pure && call->op == DVT_OP_CALL;
  if (!pure || simplifier->opt->moving_gc)
    simplifier->memory.count = 0;
  /* Even a pure callee may trap or never return, and then what was stored can be seen. */
  for (uint32_t i = 0; i < simplifier->memory.count; i++)
    simplifier->memory.cells[i].unread_store = NULL;
  struct value *earlier =
      pure && !simplifier->opt->moving_gc ? find_earlier(simplifier, call) : NULL;
  if (!earlier)
    return call->next;
  struct value *next = call->next;
  dvt_opt_unlink(call);
  for (; next->op == OP_RESULT; next = next->next) {
    next->same = earlier = earlier->next;
    dvt_opt_unlink(next);
  }
  return next;
}

/* The edges stay on their targets' lists, leading nowhere, until the function is next ordered. */
static void cut_edges(struct simplifier *simplifier, struct block *block, const struct edge *kept)
{
  EACH_EDGE (edge, block)
    if (edge != kept)
      edge->to = NULL;
  simplifier->cut_edge = true;
}

static void take_edge(struct simplifier *simplifier, struct block *block, uint32_t taken)
{
  cut_edges(simplifier, block, &block->edges[taken]);
  dvt_opt_keep_edge(block, taken);
}

static void simplify_branch(struct simplifier *simplifier, struct block *block)
{
  struct value **condition = &block->last->args[0];
  while ((*condition)->op == DVT_OP_ZEXT || (*condition)->op == DVT_OP_SEXT)
    *condition = (*condition)->args[0];
  const enum verdict verdict = dvt_opt_truth(simplifier->opt, block, *condition);
  if (verdict != VERDICT_UNKNOWN)
    take_edge(simplifier, block, verdict == VERDICT_FALSE);
}

static void simplify_switch(struct simplifier *simplifier, struct block *block)
{
  const struct value *known = dvt_opt_known_constant(block, block->last->args[0]);
  if (!known) {
    dvt_opt_switch_on_index(simplifier->opt, block->last);
    return;
  }
  take_edge(simplifier, block, dvt_opt_edge_for(block->last, known->bits));
}

/* What USED stands for in BLOCK: of a `select` whose condition a branch has since tested, one side.
 */
static struct value *value_in(const struct simplifier *simplifier, const struct block *block,
                              struct value *used)
{
  used = resolved(used);
  if (used->op != DVT_OP_SELECT || used->block == block ||
      dvt_opt_is_gc_sensitive(simplifier->opt, used))
    return used;
  const enum verdict verdict = dvt_opt_truth(simplifier->opt, block, used->args[0]);
  return verdict == VERDICT_UNKNOWN ? used : used->args[verdict == VERDICT_TRUE ? 1 : 2];
}

static void simplify_edges(const struct simplifier *simplifier, const struct block *block)
{
  const struct value *condition = block->last->op == DVT_OP_BR ? block->last->args[0] : NULL;
  EACH_EDGE (edge, block)
    for (uint32_t i = 0; i < edge->to->params.count; i++) {
      struct value *arg = value_in(simplifier, block, edge->args[i]);
      const bool chosen = arg->op == DVT_OP_SELECT && arg->args[0] == condition;
      edge->args[i] = chosen ? arg->args[1 + (edge - block->edges)] : arg;
    }
}

/* Returns the next value to look at. */
static struct value *simplify_value(struct simplifier *simplifier, struct value *value)
{
  struct value *next = value->next, *better = NULL;
  value->facts = NULL;
  for (uint32_t i = 0; i < value->arg_count; i++)
    if (value->args[i]->same || value->args[i]->op == DVT_OP_SELECT)
      value->args[i] = value_in(simplifier, value->block, value->args[i]);
  if (is_arithmetic(value))
    better = simplify_arithmetic(simplifier, value);
  else if (is_access(value))
    better = simplify_access(simplifier, value);
  else if (is_bulk_write(value))
    return simplify_bulk_write(simplifier, value);
  else if (checks_overflow(value))
    return simplify_overflow(simplifier, value);
  else if (value->op == DVT_OP_CALL || value->op == DVT_OP_TAIL)
    return simplify_call(simplifier, value);
  else if (value->op == DVT_OP_BR && !simplifier->function->pinned)
    simplify_branch(simplifier, value->block);
  else if (value->op == DVT_OP_SWITCH && !simplifier->function->pinned)
    simplify_switch(simplifier, value->block);
  if (better) {
    value->same = better;
    dvt_opt_unlink(value);
  }
  return next;
}

/* Replaces the parameters that every live edge gives the same value. FIRST comes from an earlier
   block, so what it passes has been simplified. */
static void simplify_params(const struct block *block, const struct edge *first)
{
  for (uint32_t i = 0; i < block->params.count; i++) {
    struct value *param = block->params.items[i];
    param->facts = NULL;
    if (!first || param->same)
      continue;
    struct value *only = resolved(first->args[i]);
    for (const struct edge *edge = block->in; edge && only; edge = edge->next_in)
      if (edge->to && resolved(edge->args[i]) != only && resolved(edge->args[i]) != param)
        only = NULL;
    if (only != param)
      param->same = only;
  }
}

/* Fills MEMORY with what is known on every edge into the target of FIRST. */
static void inherit_memory(struct memory *memory, const struct edge *first)
{
  for (; memory->count < first->from->memory->count; memory->count++)
    memory->cells[memory->count] = first->from->memory->cells[memory->count];
  for (const struct edge *edge = first->to->in; edge && memory->count > 0; edge = edge->next_in)
    if (edge->to && edge != first)
      dvt_opt_meet_memory(memory, edge->from->index < edge->to->index ? edge->from->memory : NULL);
}

/* A block's stamp says that it was found to be unreachable. Returns whether it may be reached. */
static bool enter_block(struct simplifier *simplifier, struct block *block)
{
  const struct edge *first = NULL;
  uint32_t live = 0;
  bool reached = block->index == 0;
  for (const struct edge *edge = block->in; edge; edge = edge->next_in)
    if (edge->to) {
      live++;
      reached |= !dominates(block, edge->from);
      if (!first && edge->from->index < block->index)
        first = edge;
    }
  block->memory = NULL;
  block->stamp = !reached || (block->dominator && block->dominator->stamp);
  if (block->stamp)
    return false;
  simplify_params(block, first);
  simplifier->memory.count = 0;
  if (first && live == 1)
    dvt_opt_learn(simplifier->opt, first);
  if (first && first->from->memory)
    inherit_memory(&simplifier->memory, first);
  return true;
}

static void simplify_block(struct simplifier *simplifier, struct block *block)
{
  if (!enter_block(simplifier, block)) {
    cut_edges(simplifier, block, NULL);
    block->edge_count = 0;
    return;
  }
  for (struct value *value = block->first; value;)
    value = simplify_value(simplifier, value);
  simplify_edges(simplifier, block);
  const struct memory *memory = &simplifier->memory;
  if (memory->count == 0 || block->edge_count == 0)
    return;
  struct dvt_arena *scratch = simplifier->opt->scratch;
  block->memory = dvt_arena_copy(scratch, memory, 1, sizeof *memory);
  block->memory->cells = dvt_arena_copy(scratch, memory->cells, memory->count, sizeof(struct cell));
}

void dvt_opt_simplify(struct optimiser *opt, struct ssa_function *function)
{
  for (unsigned round = 0; round < MOST_ROUNDS; round++) {
    struct cell cells[MOST_CELLS];
    struct simplifier simplifier = {.opt = opt, .function = function, .memory = {.cells = cells}};
    dvt_opt_propagate_copies(opt, function);
    EACH_BLOCK (block, function)
      simplify_block(&simplifier, block);
    function->ordered &= !simplifier.cut_edge;
    dvt_opt_dce(opt, function);
    for (unsigned i = 0; i < MOST_ROUNDS && dvt_opt_simplify_cfg(opt, function); i++)
      dvt_opt_dce(opt, function);
    if (!simplifier.cut_edge)
      break;
  }
}

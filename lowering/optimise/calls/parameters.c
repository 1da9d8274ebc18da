/* Dead argument elimination, interprocedural constant propagation and IPA-SRA, for a function whose
   callers are all known. A parameter goes if it is never read, or is always given the same literal.
   A small struct is passed as its fields. */
#include "lowering/optimise/passes.h"

enum fate { FATE_KEPT, FATE_DROPPED, FATE_SPLIT };

struct rewrite {
  struct value **literals; /* what each parameter is given: one literal, or else itself */
  uint32_t *passed_on;     /* how often the function hands it to itself, in the same position */
  enum fate *fates;        /* NULL if nothing changes */
  const struct dvt_signature *signature;
};

static struct rewrite *rewrite_of(const struct optimiser *opt, struct rewrite *rewrites,
                                  const struct ssa_function *function)
{
  return &rewrites[function - opt->functions];
}

static void note_call(struct rewrite *rewrite, const struct reference *reference)
{
  struct value *const *params = reference->target->blocks.items[0]->params.items;
  for (uint32_t i = 0; i + 1 < reference->site->arg_count; i++) {
    struct value *arg = reference->site->args[i + 1];
    if (arg == params[i])
      rewrite->passed_on[i]++;
    else if (!rewrite->literals[i] && is_literal(arg))
      rewrite->literals[i] = arg;
    else if (rewrite->literals[i] != arg)
      rewrite->literals[i] = params[i];
  }
}

static void decide(struct optimiser *opt, struct dvt_arena *arena, struct rewrite *rewrite,
                   const struct ssa_function *function)
{
  const struct block *entry = function->blocks.items[0];
  enum fate *fates = DVT_ARRAY(arena, enum fate, entry->params.count);
  DVT_VECTOR(struct dvt_formal) formals = {0};
  for (uint32_t i = 0; i < entry->params.count; i++) {
    const struct value *param = entry->params.items[i];
    if (param->uses == rewrite->passed_on[i] || rewrite->literals[i] != param)
      fates[i] = FATE_DROPPED;
    else if (dvt_opt_is_small_struct(param->type))
      fates[i] = FATE_SPLIT;
    else
      DVT_PUSH(arena, formals, function->signature->params[i]);
    for (uint32_t j = 0; fates[i] == FATE_SPLIT && j < param->type->count; j++)
      DVT_PUSH(arena, formals, (struct dvt_formal){.type = param->type->fields[j].type});
    if (fates[i] != FATE_KEPT)
      rewrite->fates = fates;
  }
  if (!rewrite->fates)
    return;
  struct dvt_signature *signature =
      dvt_arena_copy(opt->output, function->signature, 1, sizeof *signature);
  signature->params =
      dvt_arena_copy(opt->output, formals.items, formals.count, sizeof *formals.items);
  signature->param_count = formals.count;
  rewrite->signature = signature;
}

static void change_entry(struct optimiser *opt, const struct rewrite *rewrite,
                         struct ssa_function *function)
{
  struct block *entry = function->blocks.items[0];
  struct value *const *params = entry->params.items;
  const uint32_t count = entry->params.count;
  entry->params.items = NULL;
  entry->params.count = entry->params.capacity = 0;
  for (uint32_t i = 0; i < count; i++) {
    struct value *param = params[i], *literal = rewrite->literals[i];
    if (rewrite->fates[i] == FATE_KEPT)
      DVT_PUSH(opt->arena, entry->params, param);
    else if (rewrite->fates[i] == FATE_SPLIT)
      dvt_opt_split_param(opt, param);
    else
      param->same = literal && literal != param ? literal : dvt_opt_constant(opt, param->type, 0);
  }
  function->signature = rewrite->signature;
}

static void change_call(struct optimiser *opt, const struct rewrite *rewrite, struct value *old)
{
  struct value *call =
      dvt_opt_value(opt->arena, old->op, NULL, rewrite->signature->param_count + 1, old);
  call->caller = old->caller;
  call->signature = rewrite->signature;
  call->args[0] = old->args[0];
  for (uint32_t i = 1, next = 1; i < old->arg_count; i++) {
    struct value *arg = old->args[i];
    if (rewrite->fates[i - 1] == FATE_KEPT)
      call->args[next++] = arg;
    for (uint32_t j = 0; rewrite->fates[i - 1] == FATE_SPLIT && j < arg->type->count; j++)
      call->args[next++] = dvt_opt_extract(opt, old, arg, j);
  }
  dvt_opt_insert_before(old, call);
  dvt_opt_unlink(old);
}

static void make_rewrites(struct optimiser *opt, struct dvt_arena *arena, struct rewrite *rewrites)
{
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    const struct ssa_function *function = opt->bottom_up.items[i];
    if (function->escapes || !dvt_opt_has_convention(function->signature, "tail"))
      continue;
    struct rewrite *rewrite = rewrite_of(opt, rewrites, function);
    rewrite->literals = DVT_ARRAY(arena, struct value *, function->signature->param_count);
    rewrite->passed_on = DVT_ARRAY(arena, uint32_t, function->signature->param_count);
  }
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    for (uint32_t j = 0; j < opt->bottom_up.items[i]->references.count; j++) {
      const struct reference *reference = &opt->bottom_up.items[i]->references.items[j];
      if (rewrite_of(opt, rewrites, reference->target)->literals)
        note_call(rewrite_of(opt, rewrites, reference->target), reference);
    }
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    if (rewrite_of(opt, rewrites, opt->bottom_up.items[i])->literals)
      decide(opt, arena, rewrite_of(opt, rewrites, opt->bottom_up.items[i]),
             opt->bottom_up.items[i]);
}

void dvt_opt_trim_parameters(struct optimiser *opt)
{
  if (opt->keep_calls)
    return;
  dvt_opt_build_call_graph(opt);
  struct dvt_arena *arena = dvt_arena_new(dvt_arena_context(opt->arena));
  struct rewrite *rewrites = DVT_ARRAY(arena, struct rewrite, opt->module->functions.count);
  make_rewrites(opt, arena, rewrites);
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    if (rewrite_of(opt, rewrites, opt->bottom_up.items[i])->fates)
      change_entry(opt, rewrite_of(opt, rewrites, opt->bottom_up.items[i]),
                   opt->bottom_up.items[i]);
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    struct ssa_function *function = opt->bottom_up.items[i];
    bool changed = rewrite_of(opt, rewrites, function)->fates != NULL;
    for (uint32_t j = 0; j < function->references.count; j++) {
      const struct rewrite *rewrite =
          rewrite_of(opt, rewrites, function->references.items[j].target);
      if (rewrite->fates)
        change_call(opt, rewrite, function->references.items[j].site);
      changed |= rewrite->fates != NULL;
    }
    if (changed)
      dvt_opt_simplify(opt, function);
    dvt_arena_reset(opt->scratch);
  }
  dvt_arena_free(arena);
}

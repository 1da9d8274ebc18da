/* The parameters of a routine whose callers are all known. One that is never read goes, and so
   does one that is always given the same literal; a small struct is passed as its fields. */
#include "lowering/optimise/passes.h"

enum fate { FATE_KEPT, FATE_DROPPED, FATE_SPLIT };

struct plan {
  struct value **literals; /* what each parameter is given: one literal, or else itself */
  uint32_t *passed_on;     /* how often the routine hands it to itself, in the same position */
  enum fate *fates;        /* NULL if nothing changes */
  const struct dvt_signature *signature;
};

static struct plan *plan_of(const struct optimiser *opt, struct plan *plans,
                            const struct routine *routine)
{
  return &plans[routine - opt->routines];
}

static void note_call(struct plan *plan, const struct reference *reference)
{
  struct value *const *params = reference->target->blocks.items[0]->params.items;
  for (uint32_t i = 0; i + 1 < reference->site->arg_count; i++) {
    struct value *arg = reference->site->args[i + 1];
    if (arg == params[i])
      plan->passed_on[i]++;
    else if (!plan->literals[i] && is_literal(arg))
      plan->literals[i] = arg;
    else if (plan->literals[i] != arg)
      plan->literals[i] = params[i];
  }
}

static void decide(struct optimiser *opt, struct dvt_arena *arena, struct plan *plan,
                   const struct routine *routine)
{
  const struct block *entry = routine->blocks.items[0];
  enum fate *fates = DVT_ARRAY(arena, enum fate, entry->params.count);
  DVT_VECTOR(struct dvt_formal) formals = {0};
  for (uint32_t i = 0; i < entry->params.count; i++) {
    const struct value *param = entry->params.items[i];
    if (param->uses == plan->passed_on[i] || plan->literals[i] != param)
      fates[i] = FATE_DROPPED;
    else if (dvt_opt_is_small_struct(param->type))
      fates[i] = FATE_SPLIT;
    else
      DVT_PUSH(arena, formals, routine->signature->params[i]);
    for (uint32_t j = 0; fates[i] == FATE_SPLIT && j < param->type->count; j++)
      DVT_PUSH(arena, formals, (struct dvt_formal){.type = param->type->fields[j].type});
    if (fates[i] != FATE_KEPT)
      plan->fates = fates;
  }
  if (!plan->fates)
    return;
  struct dvt_signature *signature =
      dvt_arena_copy(opt->output, routine->signature, 1, sizeof *signature);
  signature->params =
      dvt_arena_copy(opt->output, formals.items, formals.count, sizeof *formals.items);
  signature->param_count = formals.count;
  plan->signature = signature;
}

static void change_entry(struct optimiser *opt, const struct plan *plan, struct routine *routine)
{
  struct block *entry = routine->blocks.items[0];
  struct value *const *params = entry->params.items;
  const uint32_t count = entry->params.count;
  entry->params.items = NULL;
  entry->params.count = entry->params.capacity = 0;
  for (uint32_t i = 0; i < count; i++) {
    struct value *param = params[i], *literal = plan->literals[i];
    if (plan->fates[i] == FATE_KEPT)
      DVT_PUSH(opt->arena, entry->params, param);
    else if (plan->fates[i] == FATE_SPLIT)
      dvt_opt_split_param(opt, param);
    else
      param->same = literal && literal != param ? literal : dvt_opt_constant(opt, param->type, 0);
  }
  routine->signature = plan->signature;
}

static void change_call(struct optimiser *opt, const struct plan *plan, struct value *old)
{
  struct value *call =
      dvt_opt_value(opt->arena, old->op, NULL, plan->signature->param_count + 1, old);
  call->caller = old->caller;
  call->signature = plan->signature;
  call->args[0] = old->args[0];
  for (uint32_t i = 1, next = 1; i < old->arg_count; i++) {
    struct value *arg = old->args[i];
    if (plan->fates[i - 1] == FATE_KEPT)
      call->args[next++] = arg;
    for (uint32_t j = 0; plan->fates[i - 1] == FATE_SPLIT && j < arg->type->count; j++)
      call->args[next++] = dvt_opt_extract(opt, old, arg, j);
  }
  dvt_opt_insert_before(old, call);
  dvt_opt_unlink(old);
}

static void make_plans(struct optimiser *opt, struct dvt_arena *arena, struct plan *plans)
{
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    const struct routine *routine = opt->bottom_up.items[i];
    if (routine->escapes || !dvt_opt_has_convention(routine->signature, "tail"))
      continue;
    struct plan *plan = plan_of(opt, plans, routine);
    plan->literals = DVT_ARRAY(arena, struct value *, routine->signature->param_count);
    plan->passed_on = DVT_ARRAY(arena, uint32_t, routine->signature->param_count);
  }
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    for (uint32_t j = 0; j < opt->bottom_up.items[i]->references.count; j++) {
      const struct reference *reference = &opt->bottom_up.items[i]->references.items[j];
      if (plan_of(opt, plans, reference->target)->literals)
        note_call(plan_of(opt, plans, reference->target), reference);
    }
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    if (plan_of(opt, plans, opt->bottom_up.items[i])->literals)
      decide(opt, arena, plan_of(opt, plans, opt->bottom_up.items[i]), opt->bottom_up.items[i]);
}

void dvt_opt_trim_parameters(struct optimiser *opt)
{
  if (opt->keep_calls)
    return;
  dvt_opt_survey(opt);
  struct dvt_arena *arena = dvt_arena_new(dvt_arena_context(opt->arena));
  struct plan *plans = DVT_ARRAY(arena, struct plan, opt->module->functions.count);
  make_plans(opt, arena, plans);
  for (uint32_t i = 0; i < opt->bottom_up.count; i++)
    if (plan_of(opt, plans, opt->bottom_up.items[i])->fates)
      change_entry(opt, plan_of(opt, plans, opt->bottom_up.items[i]), opt->bottom_up.items[i]);
  for (uint32_t i = 0; i < opt->bottom_up.count; i++) {
    struct routine *routine = opt->bottom_up.items[i];
    bool changed = plan_of(opt, plans, routine)->fates != NULL;
    for (uint32_t j = 0; j < routine->references.count; j++) {
      const struct plan *plan = plan_of(opt, plans, routine->references.items[j].target);
      if (plan->fates)
        change_call(opt, plan, routine->references.items[j].site);
      changed |= plan->fates != NULL;
    }
    if (changed)
      dvt_opt_tidy(opt, routine);
    dvt_arena_reset(opt->scratch);
  }
  dvt_arena_free(arena);
}

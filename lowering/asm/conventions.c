/* The built-in conventions that all targets share. They are made with the public constructors
   alone, as a user's would be. */
#include "lowering/asm/conventions.h"

struct maker {
  dvt_context *ctx;
  const dvt_target *target;
  const struct lir_register_roles *roles;
};

static const dvt_register_list *named(const struct maker *maker, const char *names)
{
  return dvt_register_list_named(maker->ctx, maker->target, names);
}

/* Every scalar takes at least a word, and is aligned to its size. */
static const dvt_stage *as_slots(const struct maker *maker)
{
  dvt_context *ctx = maker->ctx;
  return dvt_stages(ctx, dvt_stage_extend(ctx, 32, DVT_EXTEND_ZERO),
                    dvt_stage_pad(ctx, maker->roles->word_bits),
                    dvt_stage_choice(ctx, {DVT_IS_STRUCT, dvt_stage_align_to(ctx, 8)},
                                     {DVT_IS_ANY, dvt_stage_align_to(ctx, 0)}));
}

/* A struct goes field by field, unless it is large: then it goes whole, in memory. */
static const dvt_stage *in_memory(const struct maker *maker, enum dvt_growth growth)
{
  return dvt_stages(maker->ctx, dvt_stage_flatten(maker->ctx, DVT_MAX_FIELDS), as_slots(maker),
                    dvt_stage_overflow(maker->ctx, growth, 8));
}

static const dvt_stage *in_registers(const struct maker *maker, const char *integers,
                                     const char *floats)
{
  dvt_context *ctx = maker->ctx;
  return dvt_stages(ctx, dvt_stage_flatten(ctx, DVT_MAX_FIELDS),
                    dvt_stage_choice(ctx, {DVT_IS_STRUCT, dvt_stage_unit(ctx)},
                                     {DVT_IS_FLOAT, dvt_stage_use_regs(ctx, named(maker, floats))},
                                     {DVT_IS_ANY, dvt_stage_use_regs(ctx, named(maker, integers))}),
                    as_slots(maker), dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

/* The first four words are in registers, and have their slots all the same. */
static const dvt_stage *with_reserved_slots(const struct maker *maker)
{
  dvt_context *ctx = maker->ctx;
  const struct lir_register_roles *roles = maker->roles;
  const dvt_counter *used = dvt_counter_new(ctx);
  const dvt_predicate early_float = {
      .hints = DVT_HINT_FLOAT, .counter = used, .below = 4 * roles->word_bits};
  const dvt_predicate in_memory_only = {.hints = DVT_HINT_FLOAT | DVT_HINT_STRUCT};
  return dvt_stages(
      ctx, dvt_stage_flatten(ctx, DVT_MAX_FIELDS), as_slots(maker),
      dvt_stage_reserve(ctx, DVT_GROW_UP, 8), dvt_stage_align_counter(ctx, used),
      dvt_stage_count_bits(ctx, used),
      dvt_stage_choice(
          ctx, {early_float, dvt_stage_use_regs(ctx, named(maker, roles->fixed_floats))},
          {in_memory_only, dvt_stage_unit(ctx)},
          {DVT_IS_ANY, dvt_stage_regs_by_bits(ctx, used, named(maker, roles->fixed_integers))}),
      dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

static dvt_convention *begin(const struct maker *maker, const char *name, const char *summary)
{
  dvt_convention *convention = dvt_convention_new(maker->ctx, maker->target, name);
  dvt_convention_set_summary(convention, summary);
  dvt_convention_set_preserved(convention, named(maker, maker->roles->preserved));
  dvt_convention_set_jump_register(
      convention, dvt_register_named(maker->ctx, maker->target, maker->roles->jump));
  return convention;
}

static dvt_convention *derive(const dvt_convention *base, const char *name, const char *summary)
{
  dvt_convention *convention = dvt_convention_copy(base, name);
  dvt_convention_set_summary(convention, summary);
  return convention;
}

static void finish(dvt_convention *convention)
{
  dvt_convention_register(convention, (dvt_location){0});
}

dvt_convention *dvt_conventions_begin_c(dvt_context *ctx, const dvt_target *target,
                                        const struct lir_register_roles *roles)
{
  dvt_convention *convention =
      begin(&(struct maker){ctx, target, roles}, "c", "the target's C convention");
  dvt_convention_set_trait(convention, DVT_C_SYMBOLS, true);
  dvt_convention_set_trait(convention, DVT_RESULTS_AS_STRUCT, true);
  dvt_convention_set_variadic(convention, DVT_VARIADIC_C, NULL);
  return convention;
}

static void add_register_extremes(const struct maker *maker, const dvt_convention *callee_pops)
{
  const struct lir_register_roles *roles = maker->roles;
  dvt_convention *all = derive(callee_pops, "all-registers",
                               "no callee-saved registers, and all that can be for arguments");
  dvt_convention_set_arguments(all, in_registers(maker, roles->all_integers, roles->all_floats));
  dvt_convention_set_preserved(all, dvt_register_list_new(maker->ctx, NULL, 0));
  finish(all);

  const dvt_register_list *lists[] = {named(maker, roles->all_integers),
                                      named(maker, roles->all_floats)};
  const dvt_register *everything[64];
  size_t count = 0;
  for (size_t list = 0; list < 2; list++)
    for (size_t i = 0; i < dvt_register_list_count(lists[list]); i++)
      everything[count++] = dvt_register_list_get(lists[list], i);
  dvt_convention *saving = derive(callee_pops, "max-callee-save",
                                  "the callee preserves every register but the one for jumps");
  dvt_convention_set_arguments(saving, in_memory(maker, DVT_GROW_UP));
  dvt_convention_set_results(saving, in_memory(maker, DVT_GROW_UP));
  dvt_convention_set_preserved(saving, dvt_register_list_new(maker->ctx, everything, count));
  finish(saving);
}

/* Like callee-pops in its results and its registers, with another discipline for the stack. */
static void add_stack_design(const dvt_convention *callee_pops, const char *name,
                             const char *summary, const dvt_stage *arguments,
                             enum dvt_convention_trait trait)
{
  dvt_convention *convention = derive(callee_pops, name, summary);
  dvt_convention_set_arguments(convention, arguments);
  dvt_convention_set_variadic(convention, DVT_VARIADIC_NONE, NULL);
  dvt_convention_set_trait(convention, DVT_CALLEE_POPS, trait != DVT_PADDED);
  dvt_convention_set_trait(convention, trait, true);
  finish(convention);
}

static void add_variadic_style(const dvt_convention *callee_pops, const char *name,
                               const char *summary, enum dvt_variadic_style style)
{
  dvt_convention *convention = derive(callee_pops, name, summary);
  dvt_convention_set_variadic(convention, style, NULL);
  finish(convention);
}

void dvt_conventions_add_shared(dvt_context *ctx, const dvt_target *target,
                                const struct lir_register_roles *roles)
{
  const struct maker maker = {ctx, target, roles};
  dvt_convention *callee_pops =
      begin(&maker, "callee-pops", "arguments in registers; the callee pops those that overflow");
  dvt_convention_set_arguments(
      callee_pops, in_registers(&maker, roles->integer_arguments, roles->float_arguments));
  dvt_convention_set_results(callee_pops,
                             in_registers(&maker, roles->integer_results, roles->float_results));
  dvt_convention_set_trait(callee_pops, DVT_CALLEE_POPS, true);
  dvt_convention_set_variadic(callee_pops, DVT_VARIADIC_COUNTED, NULL);
  finish(callee_pops);

  add_register_extremes(&maker, callee_pops);
  add_stack_design(callee_pops, "padded",
                   "arguments on the stack, padded for every tail call; the caller pops",
                   in_memory(&maker, DVT_GROW_UP), DVT_PADDED);
  if (roles->fixed_integers) {
    add_stack_design(callee_pops, "fixed-sp",
                     "arguments below the stack pointer; signal handlers need sigaltstack",
                     with_reserved_slots(&maker), DVT_ARGUMENTS_BELOW_SP);
    add_stack_design(callee_pops, "above-frame",
                     "the return label, the frame pointer, then the arguments in order",
                     in_memory(&maker, DVT_GROW_DOWN), DVT_ABOVE_FRAME);
  }
  add_variadic_style(callee_pops, "flipped-args",
                     "callee-pops, with extra arguments pushed from left to right",
                     DVT_VARIADIC_FLIPPED);
  add_variadic_style(callee_pops, "counted-args",
                     "callee-pops, with a count of the extra arguments", DVT_VARIADIC_COUNTED);
  add_variadic_style(callee_pops, "vector-args",
                     "callee-pops, with the extra arguments as a vector", DVT_VARIADIC_VECTOR);
}

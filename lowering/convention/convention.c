/* Convention records: filling one in, registering it, and finding it again.

   The context keeps one list for all targets, the newest first. A record with no name marks that
   a target's built-in conventions are being added, or have been. */
#include "lowering/convention/convention.h"

#include "lowering/convention/automaton/stage.h"
#include "lowering/convention/check.h"
#include "lowering/convention/hash.h"
#include "lowering/target.h"
#include "support/spelling.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_NAME = 64, MAX_SUMMARY = 200, MAX_CONVENTIONS = 256 };

static const char name_characters[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";

/* Filling in */

static const char *keep_string(dvt_context *ctx, const char *text)
{
  const size_t bytes = strlen(text) + 1;
  char *kept = dvt_arena_try(ctx->arena, bytes, 1);
  return kept ? memcpy(kept, text, bytes) : NULL;
}

dvt_convention *dvt_convention_new(dvt_context *ctx, const dvt_target *target, const char *name)
{
  if (!ctx || !target)
    return NULL;
  if (!name || !name[0] || name[strspn(name, name_characters)] || strlen(name) > MAX_NAME) {
    dvt_error(ctx, DVT_NOWHERE, "the name of a convention is 1 to %d letters, digits, '-' and '_'",
              MAX_NAME);
    return NULL;
  }
  dvt_convention *convention = dvt_arena_try(ctx->arena, 1, sizeof *convention);
  if (!convention)
    return NULL;
  *convention =
      (dvt_convention){.ctx = ctx, .target = target, .name = keep_string(ctx, name), .summary = ""};
  return convention->name ? convention : NULL;
}

dvt_convention *dvt_convention_copy(const dvt_convention *base, const char *name)
{
  dvt_convention *copy = base ? dvt_convention_new(base->ctx, base->target, name) : NULL;
  if (!copy)
    return NULL;
  const char *kept_name = copy->name;
  *copy = *base;
  copy->name = kept_name;
  copy->summary = "";
  copy->c_symbols = copy->registered = copy->built_in = false;
  copy->abi = NULL;
  return copy;
}

/* Whether a setter should go on. GIVEN is false if it was handed the NULL of a failure. */
static bool may_set(dvt_convention *convention, bool given)
{
  if (!convention)
    return false;
  if (convention->registered) {
    dvt_error(convention->ctx, DVT_NOWHERE,
              "convention \"%s\" is registered, and cannot change; change a copy",
              convention->name);
    return false;
  }
  convention->spoilt |= !given;
  return given;
}

static void spoil(dvt_convention *convention, const char *why)
{
  dvt_error(convention->ctx, DVT_NOWHERE, "convention \"%s\" %s", convention->name, why);
  convention->spoilt = true;
}

void dvt_convention_set_summary(dvt_convention *convention, const char *summary)
{
  if (!may_set(convention, true) || !summary)
    return;
  size_t length = 0;
  while ((unsigned char)summary[length] >= ' ' && summary[length] != '\x7f')
    length++;
  if (summary[length] || length > MAX_SUMMARY) {
    spoil(convention, "needs a summary of one line and at most 200 bytes");
    return;
  }
  const char *kept = keep_string(convention->ctx, summary);
  if (may_set(convention, kept))
    convention->summary = kept;
}

void dvt_convention_set_arguments(dvt_convention *convention, const dvt_stage *stages)
{
  if (may_set(convention, stages))
    convention->argument_stages = stages;
}

void dvt_convention_set_results(dvt_convention *convention, const dvt_stage *stages)
{
  if (may_set(convention, stages))
    convention->result_stages = stages;
}

void dvt_convention_set_preserved(dvt_convention *convention, const dvt_register_list *registers)
{
  if (may_set(convention, registers))
    convention->preserved = *registers;
}

void dvt_convention_set_jump_register(dvt_convention *convention, const dvt_register *reg)
{
  if (may_set(convention, reg))
    convention->jump_register = reg;
}

void dvt_convention_set_layout(dvt_convention *convention, const dvt_layout *layout)
{
  if (may_set(convention, layout))
    convention->layout = layout;
}

/* Where the record keeps TRAIT, or NULL if there is no such trait. */
static bool *trait_in(dvt_convention *convention, unsigned trait)
{
  bool *const traits[] = {[DVT_CALLEE_POPS] = &convention->callee_pops,
                          [DVT_ARGUMENTS_BELOW_SP] = &convention->arguments_below_sp,
                          [DVT_ABOVE_FRAME] = &convention->above_frame,
                          [DVT_PADDED] = &convention->padded,
                          [DVT_RESULTS_AS_STRUCT] = &convention->results_as_struct,
                          [DVT_RETURNS_RESULT_ADDRESS] = &convention->returns_result_address,
                          [DVT_POPS_RESULT_ADDRESS] = &convention->pops_result_address,
                          [DVT_C_SYMBOLS] = &convention->c_symbols};
  return trait < DVT_LENGTH(traits) ? traits[trait] : NULL;
}

void dvt_convention_set_trait(dvt_convention *convention, enum dvt_convention_trait trait,
                              bool value)
{
  if (!may_set(convention, true))
    return;
  if (trait_in(convention, trait))
    *trait_in(convention, trait) = value;
  else
    spoil(convention, "was given a trait that does not exist");
}

void dvt_convention_set_variadic(dvt_convention *convention, enum dvt_variadic_style style,
                                 const dvt_register *float_count)
{
  if (!may_set(convention, true))
    return;
  if ((unsigned)style > DVT_VARIADIC_VECTOR)
    spoil(convention, "was given a variadic style that does not exist");
  if (float_count && style != DVT_VARIADIC_C)
    spoil(convention, "has a register for the count of floats, which only C's variadic style uses");
  convention->variadic = style;
  convention->float_count_register = float_count;
}

/* The list */

/* With no NAME, finds the record that marks TARGET's built-in conventions as added. */
static const dvt_convention *search(const dvt_context *ctx, const dvt_target *target,
                                    const char *name)
{
  for (const dvt_convention *each = ctx->conventions; each; each = each->next)
    if (each->target == target &&
        (name && each->name ? !strcmp(name, each->name) : name == each->name))
      return each;
  return NULL;
}

bool dvt_conventions_prepare(dvt_context *ctx, const struct dvt_target *target)
{
  if (!ctx || !target)
    return false;
  if (search(ctx, target, NULL))
    return true;
  dvt_convention *mark = dvt_arena_try(ctx->arena, 1, sizeof *mark);
  if (!mark)
    return false;
  *mark = (dvt_convention){.target = target, .next = ctx->conventions};
  ctx->conventions = mark;
  const size_t errors = dvt_context_error_count(ctx);
  if (target->add_conventions)
    target->add_conventions(ctx, target);
  mark->registered = dvt_context_error_count(ctx) == errors;
  if (!mark->registered)
    ctx->conventions = mark->next;
  return mark->registered;
}

const dvt_convention *dvt_convention_next(dvt_context *ctx, const dvt_target *target,
                                          const dvt_convention *previous)
{
  if (!dvt_conventions_prepare(ctx, target))
    return NULL;
  const dvt_convention *next = NULL;
  for (const dvt_convention *each = ctx->conventions; each && each != previous; each = each->next)
    if (each->target == target && each->name)
      next = each;
  return next;
}

const struct dvt_convention *dvt_convention_lookup(dvt_context *ctx,
                                                   const struct dvt_target *target,
                                                   const char *name, dvt_location where)
{
  if (!name || !dvt_conventions_prepare(ctx, target))
    return NULL;
  const dvt_convention *found = search(ctx, target, name);
  if (found)
    return found;
  struct dvt_speller speller = {.word = name};
  for (const dvt_convention *each = ctx->conventions; each; each = each->next)
    if (each->target == target && each->name)
      dvt_speller_consider(&speller, each->name);
  if (speller.best)
    dvt_error(ctx, where, "%s has no convention \"%s\"; did you mean \"%s\"?", target->triple, name,
              speller.best);
  else
    dvt_error(ctx, where,
              "%s has no convention \"%s\"; --list-conventions shows those that it has, and "
              "--conventions=FILE.lua loads more",
              target->triple, name);
  return NULL;
}

const dvt_convention *dvt_convention_find(dvt_context *ctx, const dvt_target *target,
                                          const char *name)
{
  return dvt_convention_lookup(ctx, target, name, DVT_NOWHERE);
}

/* Registering */

/* A hash of all that a caller and a callee must agree on. */
static uint64_t content_hash(dvt_convention *convention)
{
  uint64_t hash = DVT_HASH_START;
  dvt_hash_number(&hash, convention->arguments->hash);
  dvt_hash_number(&hash, convention->results->hash);
  dvt_hash_number(&hash, dvt_layout_hash(convention->layout));
  dvt_hash_number(&hash, convention->variadic);
  for (unsigned trait = 0; trait_in(convention, trait); trait++)
    if (*trait_in(convention, trait))
      dvt_hash_number(&hash, trait + 1);
  dvt_hash_number(&hash, 0);
  for (uint32_t i = 0; i < convention->preserved.count; i++)
    dvt_hash_string(&hash, convention->preserved.items[i]->name);
  dvt_hash_number(&hash, 0);
  dvt_hash_string(&hash, convention->jump_register->name);
  if (convention->float_count_register)
    dvt_hash_string(&hash, convention->float_count_register->name);
  return hash;
}

static bool check_name(const dvt_convention *convention)
{
  if (strcmp(convention->name, "tail") == 0)
    return dvt_convention_fault(convention, "has a name that stands for another convention; "
                                            "choose a new one, and pass it to --convention");
  const dvt_convention *rival = search(convention->ctx, convention->target, convention->name);
  if (rival)
    return dvt_convention_fault(convention, "is %s; choose another name",
                                rival->built_in ? "built in" : "already defined");
  size_t count = 0;
  for (const dvt_convention *each = convention->ctx->conventions; each; each = each->next)
    count += each->target == convention->target && each->name;
  return count < MAX_CONVENTIONS ||
         dvt_convention_fault(convention, "is one too many: a target may have %d", MAX_CONVENTIONS);
}

static bool flatten_automata(dvt_convention *convention)
{
  dvt_context *ctx = convention->ctx;
  if (!convention->argument_stages || !convention->result_stages)
    return dvt_convention_fault(convention, "has no stages for its %s; give it some",
                                convention->argument_stages ? "results" : "arguments");
  convention->arguments =
      dvt_stages_flatten(ctx, convention->argument_stages, false, convention->where);
  convention->results = dvt_stages_flatten(ctx, convention->result_stages, true, convention->where);
  if (!convention->arguments || !convention->results)
    return false;
  convention->argument_registers = convention->arguments->registers;
  convention->result_registers = convention->results->registers;
  return true;
}

static bool complete(dvt_convention *convention, dvt_location where)
{
  dvt_context *ctx = convention->ctx;
  convention->where = where;
  convention->built_in = !search(ctx, convention->target, NULL)->registered;
  if (!convention->layout)
    convention->layout = dvt_layout_default(ctx);
  if (!convention->layout || !check_name(convention) || !flatten_automata(convention) ||
      !dvt_convention_check(convention))
    return false;
  if (convention->c_symbols)
    convention->abi = NULL;
  else if (convention->built_in)
    convention->abi = convention->name;
  else
    convention->abi =
        dvt_arena_printf(ctx->arena, "%s.%016" PRIx64, convention->name, content_hash(convention));
  convention->registered = true;
  convention->next = ctx->conventions;
  ctx->conventions = convention;
  return true;
}

bool dvt_convention_register(dvt_convention *convention, dvt_location where)
{
  if (!may_set(convention, true) || convention->spoilt ||
      !dvt_conventions_prepare(convention->ctx, convention->target))
    return false;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(convention->ctx, &guard)->landing))
    return false;
  const bool completed = complete(convention, where);
  dvt_guard_end(&guard);
  return completed;
}

/* Reading */

const char *dvt_convention_name(const dvt_convention *convention)
{
  return convention ? convention->name : NULL;
}

static bool is_registered(const dvt_convention *convention)
{
  if (convention && !convention->registered)
    dvt_error(convention->ctx, DVT_NOWHERE,
              "convention \"%s\" has no automata until it is "
              "registered",
              convention->name);
  return convention && convention->registered;
}

dvt_automaton *dvt_convention_argument_automaton(const dvt_convention *convention)
{
  if (!is_registered(convention))
    return NULL;
  return dvt_automaton_of_program(convention->ctx, convention->arguments);
}

dvt_automaton *dvt_convention_result_automaton(const dvt_convention *convention)
{
  if (!is_registered(convention))
    return NULL;
  return dvt_automaton_of_program(convention->ctx, convention->results);
}

/* Plans a web, a group of functions that tail-call each other. Their signatures draw on a few
   types, and most are an earlier one with some parameters added or dropped, so that arguments can
   stay in place, shift, or go round in cycles.
 */
#include "testsuite/oracle/generator/plan.h"

#include <string.h>

enum { MAX_SIGNATURE_BYTES = 900 };

static const struct shape *from_palette(struct plan *plan, struct shapes palette)
{
  return palette.count ? palette.items[below(plan, palette.count)] : any_shape(plan);
}

static struct shapes choose_list(struct plan *plan, struct shapes palette, struct shapes model,
                                 unsigned count)
{
  struct shapes list = {0};
  unsigned shift = chance(plan, 60) ? 0 : below(plan, 3);
  unsigned bytes = 0;
  for (unsigned i = 0; i < count; i++) {
    const struct shape *shape =
        i + shift < model.count ? model.items[i + shift] : from_palette(plan, palette);
    if (bytes + shape->size > MAX_SIGNATURE_BYTES)
      shape = any_scalar(plan);
    bytes += shape->size;
    DVT_PUSH(plan->arena, list, shape);
  }
  return list;
}

static int insert_parameter(struct plan *plan, struct function *function, enum dvt_type_kind kind,
                            unsigned earliest)
{
  struct shapes *params = &function->params;
  unsigned position = chance(plan, 50) ? earliest : between(plan, earliest, params->count);
  DVT_PUSH(plan->arena, *params, NULL);
  for (unsigned i = params->count - 1; i > position; i--)
    params->items[i] = params->items[i - 1];
  params->items[position] = SCALAR(plan, kind);
  return (int)position;
}

static bool is_c(const struct web *web)
{
  return strcmp(web->convention, "c") == 0;
}

static bool may_be_variadic(const struct web *web)
{
  return strcmp(web->convention, "tail") == 0 || strstr(web->convention, "-args");
}

static void choose_parameters(struct plan *plan, struct function *function, struct shapes palette,
                              struct shapes *model)
{
  const struct web *web = function->web;
  unsigned reserved = (web->fuel == FUEL_PARAMETER) + web->has_handler;
  unsigned most = plan->options->max_arity > reserved ? plan->options->max_arity - reserved : 0;
  unsigned way = below(plan, 100);
  unsigned usual = way < 45 ? 5 : way < 85 ? 14 : way < 97 ? 30 : most;
  unsigned count = below(plan, (usual < most ? usual : most) + 1);
  bool tails_in_c = is_c(web) && web->fuel != FUEL_NONE;
  if (tails_in_c)
    count %= 3;
  *model = choose_list(plan, palette, chance(plan, 70) ? *model : (struct shapes){0}, count);
  for (unsigned i = 0; i < count; i++)
    DVT_PUSH(plan->arena, function->params, model->items[i]);
  if (web->fuel == FUEL_PARAMETER)
    function->fuel_at = insert_parameter(plan, function, DVT_I32, 0);
  if (web->has_handler)
    function->handler_at = insert_parameter(plan, function, DVT_PTR, function->fuel_at + 1);
  if (is_c(web) && !plan->options->core)
    function->signs = random_bits(&plan->random);
  if (plan->options->variadic && may_be_variadic(web) && chance(plan, 40))
    for (unsigned period = between(plan, 1, 3); period > 0; period--)
      DVT_PUSH(plan->arena, function->extras, any_scalar(plan));
}

static const char *sign_of(const struct function *function, const struct shape *shape,
                           unsigned index)
{
  return shape->kind <= DVT_I16 && function->signs >> index % 64 & 1 ? "signed " : "";
}

const char *signature_text(struct plan *plan, const struct function *function, bool with_names)
{
  const struct web *web = function->web;
  struct dvt_text text = {.arena = plan->arena};
  dvt_text_add_char(&text, '(');
  for (unsigned i = 0; i < function->params.count; i++) {
    const struct shape *shape = function->params.items[i];
    dvt_text_printf(&text, "%s%s%s", i ? ", " : "", sign_of(function, shape, i), shape->name);
    if (with_names && (int)i == function->fuel_at)
      dvt_text_add(&text, " %fuel");
    else if (with_names && (int)i == function->handler_at)
      dvt_text_add(&text, " %handler");
    else if (with_names)
      dvt_text_printf(&text, " %%a%u", i);
  }
  if (function->extras.count)
    dvt_text_add(&text, function->params.count ? ", ..." : "...");
  dvt_text_add_char(&text, ')');
  for (unsigned i = 0; i < web->results.count; i++) {
    const struct shape *shape = web->results.items[i];
    dvt_text_printf(&text, "%s%s%s", i ? ", " : " -> ", sign_of(function, shape, 63), shape->name);
  }
  if (strcmp(web->convention, "tail") != 0)
    dvt_text_printf(&text, " cc \"%s\"", web->convention);
  return text.bytes;
}

static void add_function(struct plan *plan, struct web *web, struct shapes palette,
                         struct shapes *model)
{
  struct function *function = DVT_NEW(plan->arena, struct function);
  struct function *previous =
      web->functions.count ? web->functions.items[web->functions.count - 1] : NULL;
  if (previous && (is_c(web) || chance(plan, 25))) {
    *function = *previous;
    function->twin = previous;
    previous->twin = function;
  } else {
    *function = (struct function){.web = web, .twin = function, .fuel_at = -1, .handler_at = -1};
    choose_parameters(plan, function, palette, model);
    function->signature = new_symbol(plan, "type");
    function->signature->name = FORMAT(plan, "%stype%u", plan->prefix, plan->symbols.count);
    function->signature->declaration =
        FORMAT(plan, "sig %s%s", function->signature->name, signature_text(plan, function, false));
  }
  function->symbol = new_symbol(plan, "step");
  if (previous && chance(plan, 40))
    function->symbol->home = previous->symbol->home;
  function->symbol->declaration = FORMAT(plan, "extern func %s%s", function->symbol->name,
                                         signature_text(plan, function, false));
  DVT_PUSH(plan->arena, web->functions, function);
}

static void choose_kind(struct plan *plan, struct web *web)
{
  const struct generator_options *options = plan->options;
  web->convention = "tail";
  if (!web->is_long && chance(plan, 25))
    web->convention = "c";
  else if (options->convention_count && chance(plan, 75))
    web->convention = options->conventions[below(plan, options->convention_count)];

  bool has_tails = is_c(web) ? options->c_tails && chance(plan, 50) : chance(plan, 85);
  if (has_tails || web->is_long)
    web->fuel = options->max_arity && chance(plan, 70) ? FUEL_PARAMETER : FUEL_GLOBAL;
  web->has_handler = options->continuations && !(is_c(web) && has_tails) && chance(plan, 60);
  web->is_recursive = web->fuel == FUEL_PARAMETER && chance(plan, 20);
}

void plan_web(struct plan *plan, bool is_long)
{
  struct web *web = DVT_NEW(plan->arena, struct web);
  web->index = plan->webs.count;
  web->is_long = is_long;
  choose_kind(plan, web);

  struct shapes palette = {0};
  bool tails_in_c = is_c(web) && web->fuel != FUEL_NONE;
  if (tails_in_c)
    DVT_PUSH(plan->arena, palette, SCALAR(plan, chance(plan, 50) ? DVT_I32 : DVT_PTR));
  else
    for (unsigned count = below(plan, 5); count > 0; count--)
      DVT_PUSH(plan->arena, palette, any_shape(plan));

  static const unsigned result_counts[] = {0, 1, 1, 1, 1, 1, 2, 2, 3, 4, 6, 13};
  unsigned results = tails_in_c ? below(plan, 2) : PICK(plan, result_counts);
  web->results = choose_list(plan, tails_in_c || chance(plan, 40) ? palette : (struct shapes){0},
                             (struct shapes){0}, results);
  if (plan->options->scalar_results && results) {
    web->results.count = 1;
    if (web->results.items[0]->kind == DVT_STRUCT)
      web->results.items[0] = any_scalar(plan);
  }

  struct shapes model = {0};
  for (unsigned count = web->fuel == FUEL_NONE ? 1 : between(plan, 1, 4); count > 0; count--)
    add_function(plan, web, palette, &model);
  DVT_PUSH(plan->arena, plan->webs, web);
  for (unsigned i = 0; i < web->functions.count; i++)
    write_function(plan, web->functions.items[i]);
}

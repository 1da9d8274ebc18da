/* A module's way through the back end: refusals, the optimiser, declarations, data, and bodies. */
#include "lowering/gccjit/module/lower.h"

#include "ir/text/print.h"
#include "lowering/explain/complete.h"
#include "lowering/optimise/optimise.h"

static bool starts_with(const char *name, const char *prefix)
{
  return strncmp(name, prefix, strlen(prefix)) == 0;
}

/* Whether GCC may call a function of this name unasked. */
static bool gcc_may_call(const char *name)
{
  return starts_with(name, "mem") || starts_with(name, "str") || starts_with(name, "_") ||
         strcmp(name, "abort") == 0;
}

static bool is_identifier(struct dvt_gccjit_lowering *lowering, const char *name)
{
  return dvt_symbol_label(lowering->arena, name, NULL) == name;
}

/* GCC knows these by name. */
static bool is_special(const char *name)
{
  static const char *const names[] = {"main",  "alloca",  "setjmp",    "sigsetjmp",
                                      "vfork", "savectx", "getcontext"};
  for (size_t i = 0; i < DVT_LENGTH(names); i++)
    if (strcmp(name, names[i]) == 0)
      return true;
  return false;
}

/* The function's own name is best, for debuggers and profilers, but it must capture no call. */
static const char *private_name(struct dvt_gccjit_lowering *lowering, const char *name)
{
  if (lowering->is_alone && is_identifier(lowering, name) && !gcc_may_call(name) &&
      !is_special(name))
    return name;
  const char *disguise = dvt_gccjit_fresh_name(lowering->layer, name);
  dvt_gccjit_remember(lowering->arena, &lowering->disguises, disguise, strlen(disguise),
                      dvt_arena_string(lowering->arena, name));
  return disguise;
}

/* With .equiv, the label of an export would be a second symbol, which keeps its address when a copy
   relocation or a PLT entry moves the first. A .weakref is only another spelling. */
void dvt_gccjit_bind(struct dvt_gccjit_lowering *lowering, const struct dvt_global *global,
                     struct dvt_symbol symbol)
{
  struct dvt_text text = {.arena = lowering->arena};
  if (symbol.quoted)
    dvt_text_printf(&text, "\t%s\t%s, %s\n",
                    global->linkage == DVT_LINKAGE_EXTERN ? ".equiv" : ".weakref", symbol.label,
                    symbol.quoted);
  dvt_gccjit_add_text_once(lowering->layer, &text);
}

static const char **param_names(struct dvt_gccjit_lowering *lowering,
                                const struct dvt_function *function)
{
  if (function->blocks.count == 0)
    return NULL;
  const char **names =
      DVT_ARRAY(lowering->layer->scratch, const char *, function->signature->param_count);
  for (uint32_t i = 0; i < function->signature->param_count; i++)
    names[i] = function->locals.items[i]->name;
  return names;
}

static gcc_jit_function *declare_native(struct dvt_gccjit_lowering *lowering,
                                        const struct dvt_function *function,
                                        enum gcc_jit_function_kind kind, const char *name)
{
  const struct dvt_signature *signature = function->signature;
  gcc_jit_type **types = dvt_gccjit_native_types(lowering, signature);
  gcc_jit_location *where = kind == GCC_JIT_FUNCTION_IMPORTED
                                ? NULL
                                : dvt_gccjit_location(lowering, function->global.where);
  return dvt_gccjit_declare(
      lowering->layer, where, kind, name,
      (struct dvt_gccjit_prototype){types[0], signature->param_count, types + 1,
                                    param_names(lowering, function), signature->variadic});
}

/* Gives the function's address a name of its own, bound to LABEL.
   - An export's must come from its symbol, which in a library may stand for a PLT entry of the
     program. A .weakref keeps that symbol, where an alias would be a second one.
   - GCC makes a call indirect if it has the callee's address in a register under the same name. */
static void name_address(struct dvt_gccjit_lowering *lowering, struct dvt_gccjit_callable *callable,
                         const char *label)
{
  dvt_gccjit *layer = lowering->layer;
  const struct dvt_global *global = &callable->function->global;
  callable->label = label;
  if (!callable->address_is_taken)
    return;
  const char *name;
  if (global->linkage == DVT_LINKAGE_EXPORT) {
    name = dvt_gccjit_fresh_name(layer, global->name);
    dvt_gccjit_add_directives(layer, ".weakref\t%s, %s", name, label);
  } else {
    name = dvt_gccjit_alias(layer, global->name, label);
  }
  callable->address = gcc_jit_function_get_address(
      dvt_gccjit_declare(layer, NULL, GCC_JIT_FUNCTION_IMPORTED, name,
                         (struct dvt_gccjit_prototype){.returns = layer->void_type}),
      NULL);
}

static void declare_c(struct dvt_gccjit_lowering *lowering, struct dvt_gccjit_callable *callable)
{
  dvt_gccjit *layer = lowering->layer;
  const struct dvt_function *function = callable->function;
  const struct dvt_global *global = &function->global;
  struct dvt_symbol symbol = dvt_symbol_of(lowering->arena, global, NULL);
  bool is_plain = symbol.label == global->name;
  /* Externs are left out: modules may declare one of C's functions in different ways. */
  if (layer->is_public && global->linkage == DVT_LINKAGE_EXPORT && !function->signature->variadic)
    dvt_gccjit_declare_name(layer,
                            &(struct dvt_gccjit_linked_name){
                                dvt_gccjit_location(lowering, global->where), global->name, true,
                                dvt_gccjit_layer_signature(lowering, function->signature)},
                            true);
  if (global->linkage == DVT_LINKAGE_EXTERN) {
    dvt_gccjit_bind(lowering, global, symbol);
    callable->label = symbol.label;
    callable->native = declare_native(
        lowering, function, GCC_JIT_FUNCTION_IMPORTED,
        is_plain ? global->name : dvt_gccjit_alias(layer, global->name, symbol.label));
    callable->unseen = gcc_jit_function_get_address(callable->native, NULL);
    return;
  }

  bool is_exported = global->linkage == DVT_LINKAGE_EXPORT;
  bool needs_alias = callable->leaves || callable->is_tail_called;
  callable->label = is_exported && is_plain ? global->name : private_name(lowering, global->name);
  if (is_exported ? !is_plain : needs_alias || callable->address_is_taken)
    callable->local_name = callable->label;
  callable->native = declare_native(lowering, function,
                                    is_exported || callable->local_name ? GCC_JIT_FUNCTION_EXPORTED
                                                                        : GCC_JIT_FUNCTION_INTERNAL,
                                    callable->label);
  if (needs_alias)
    callable->unseen = gcc_jit_function_get_address(
        declare_native(lowering, function, GCC_JIT_FUNCTION_IMPORTED,
                       dvt_gccjit_alias(layer, global->name, callable->label)),
        NULL);
  if (is_exported && !is_plain) {
    const char *exported = symbol.quoted ? symbol.quoted : symbol.label;
    dvt_gccjit_add_directives(layer, ".globl\t%s\n\t.equiv\t%s, %s", exported, exported,
                              callable->label);
    name_address(lowering, callable, exported);
  }
  /* Or GCC would turn the loop in a module's own memcpy into a call to itself. */
  if (is_exported && gcc_may_call(global->name))
    dvt_gccjit_add_option(lowering, "-fno-tree-loop-distribute-patterns");
}

static struct dvt_gccjit_declaration declaration_of(struct dvt_gccjit_lowering *lowering,
                                                    const struct dvt_function *function)
{
  static const enum gcc_jit_function_kind kinds[] = {
      [DVT_LINKAGE_INTERNAL] = GCC_JIT_FUNCTION_INTERNAL,
      [DVT_LINKAGE_EXPORT] = GCC_JIT_FUNCTION_EXPORTED,
      [DVT_LINKAGE_EXTERN] = GCC_JIT_FUNCTION_IMPORTED};
  return (struct dvt_gccjit_declaration){
      .where = dvt_gccjit_location(lowering, function->global.where),
      .kind = kinds[function->global.linkage],
      .signature = dvt_gccjit_layer_signature(lowering, function->signature),
      .name = function->global.name,
      .param_names = param_names(lowering, function)};
}

/* A union of the areas that a callable's sibling calls need, if its frame is too large to keep. */
static gcc_jit_type *reserve_for(struct dvt_gccjit_lowering *lowering,
                                 const struct dvt_gccjit_callable *callable)
{
  enum { MAX_KEPT_FRAME = 1024 };
  const struct dvt_function *function = callable->function;
  if (callable->frame <= MAX_KEPT_FRAME)
    return NULL;
  gcc_jit_context *jit = lowering->layer->jit;
  const struct dvt_gccjit_frame entered = {
      .signature = dvt_gccjit_layer_signature(lowering, function->signature)};
  DVT_VECTOR(gcc_jit_field *) rooms = {0};
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[i]);
    if (last->op != DVT_OP_TAIL || dvt_gccjit_is_c(last->signature))
      continue;
    const dvt_gccjit_signature *callee = dvt_gccjit_layer_signature(lowering, last->signature);
    if (dvt_gccjit_may_outgrow(&entered, callee))
      DVT_PUSH(lowering->arena, rooms, gcc_jit_context_new_field(jit, NULL, callee->room, "out"));
  }
  if (rooms.count == 0)
    return NULL;
  if (entered.signature->room)
    DVT_PUSH(lowering->arena, rooms,
             gcc_jit_context_new_field(jit, NULL, entered.signature->room, "in"));
  return gcc_jit_context_new_union_type(jit, NULL, "dvt_reserve", (int)rooms.count, rooms.items);
}

static void declare_tail(struct dvt_gccjit_lowering *lowering, struct dvt_gccjit_callable *callable)
{
  const struct dvt_global *global = &callable->function->global;
  bool is_defined = global->linkage != DVT_LINKAGE_EXTERN;
  struct dvt_gccjit_declaration declaration = declaration_of(lowering, callable->function);
  if (is_defined && lowering->job->settings->level > 0 && callable->is_called &&
      !callable->leaves && !declaration.signature->far_params) {
    callable->native = declare_native(lowering, callable->function, GCC_JIT_FUNCTION_INTERNAL,
                                      private_name(lowering, global->name));
    if (global->linkage == DVT_LINKAGE_INTERNAL && !callable->is_tail_called &&
        !callable->address_is_taken)
      return;
  } else if (is_defined) {
    declaration.debug_name = private_name(lowering, global->name);
    declaration.reserve = reserve_for(lowering, callable);
  }
  callable->entry = dvt_gccjit_function_make(lowering->layer, &declaration);
  name_address(lowering, callable,
               global->linkage == DVT_LINKAGE_EXPORT ? callable->entry->symbol
                                                     : callable->entry->label);
}

static bool needs_declaring(const struct dvt_gccjit_callable *callable)
{
  if (callable->function->global.linkage != DVT_LINKAGE_EXTERN)
    return callable->function->blocks.count > 0;
  return callable->is_called || callable->is_tail_called || callable->address_is_taken;
}

static void wrap_native(struct dvt_gccjit_lowering *lowering,
                        const struct dvt_gccjit_callable *callable)
{
  dvt_gccjit *layer = lowering->layer;
  const dvt_gccjit_function *entry = callable->entry;
  struct dvt_gccjit_site site = {layer, entry->start,
                                 dvt_gccjit_location(lowering, callable->function->global.where)};
  uint32_t count = entry->signature->param_count;
  gcc_jit_rvalue **arguments = DVT_ARRAY(layer->scratch, gcc_jit_rvalue *, count);
  for (uint32_t i = 0; i < count; i++)
    arguments[i] = dvt_gccjit_read(entry->params[i]);
  gcc_jit_rvalue *result =
      gcc_jit_context_new_call(layer->jit, NULL, callable->native, (int)count, arguments);
  if (entry->signature->result == layer->void_type)
    gcc_jit_block_add_eval(site.block, site.where, result);
  dvt_gccjit_emit_return(&site, result);
}

/* Gives a native function its first block, which hands the parameters to its first member. */
static dvt_gccjit_function *open_native(struct dvt_gccjit_lowering *lowering,
                                        const struct dvt_gccjit_callable *callable)
{
  dvt_gccjit *layer = lowering->layer;
  struct dvt_gccjit_declaration declaration = declaration_of(lowering, callable->function);
  const dvt_gccjit_signature *signature = declaration.signature;
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(callable->native, NULL), NULL};
  gcc_jit_lvalue **params = DVT_ARRAY(layer->arena, gcc_jit_lvalue *, signature->param_count);
  if (callable->local_name)
    dvt_gccjit_keep_local(&site, callable->local_name);
  for (uint32_t i = 0; i < signature->param_count; i++) {
    params[i] = gcc_jit_param_as_lvalue(gcc_jit_function_get_param(callable->native, (int)i));
    gcc_jit_rvalue *wide = dvt_gccjit_read(params[i]);
    if (gcc_jit_rvalue_get_type(wide) != signature->params[i]) {
      params[i] = dvt_gccjit_new_local(&site, signature->params[i], declaration.param_names[i]);
      dvt_gccjit_set(&site, params[i], dvt_gccjit_cast(layer, wide, signature->params[i]));
    }
  }
  dvt_gccjit_function *first = dvt_gccjit_member_make(
      layer, dvt_gccjit_adopt(layer, callable->native, signature->result), &declaration, params);
  gcc_jit_block_end_with_jump(site.block, site.where, first->start);
  return first;
}

static void lower_callable(struct dvt_gccjit_lowering *lowering,
                           struct dvt_gccjit_callable *callable)
{
  if (callable->native && callable->entry)
    wrap_native(lowering, callable);
  callable->member = callable->native ? open_native(lowering, callable) : callable->entry;
  dvt_gccjit_lower_body(lowering, callable);
}

static bool claim_export(struct dvt_gccjit_lowering *lowering, const struct dvt_global *global,
                         const char *abi)
{
  if (starts_with(global->name, "__dvt"))
    dvt_gccjit_remember(lowering->layer->arena, &lowering->layer->users_names, global->name,
                        strlen(global->name), lowering->layer);
  if (global->linkage != DVT_LINKAGE_EXPORT)
    return true;
  const char *label = dvt_symbol_of(lowering->arena, global, abi).label;
  if (dvt_gccjit_claim_export(lowering->layer, global->name, label))
    return true;
  dvt_error(lowering->layer->ctx, global->where,
            "this gcc_jit_context already exports that name; rename one of the two");
  return false;
}

static bool claim_exports(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  bool claimed = true;
  for (uint32_t i = 0; i < module->data.count; i++)
    claimed &= claim_export(lowering, &module->data.items[i]->global, NULL);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    claimed &= claim_export(lowering, &function->global,
                            dvt_gccjit_is_c(function->signature) ? NULL : lowering->layer->abi);
  }
  return claimed;
}

static void mark_abi(struct dvt_gccjit_lowering *lowering)
{
  dvt_gccjit *layer = lowering->layer;
  struct dvt_text mark = {.arena = lowering->arena};
  dvt_symbol_mark_abi(&mark, lowering->module, layer->abi);
  dvt_gccjit_add_text_once(layer, &mark);
}

/* At -O0 the optimiser would only turn tail calls to oneself into loops, which transfer.c does. */
static const struct dvt_module *optimise(struct dvt_job *job)
{
  if (job->settings->level > 0)
    return dvt_optimise_for_gcc(job);
  if (job->settings->dump_after) {
    dvt_text_add(&job->dumps, "# no pass runs at -O0\n");
    dvt_print_module(&job->dumps, job->module);
  }
  return job->module;
}

bool dvt_gccjit_lower(struct dvt_gccjit_lowering *lowering)
{
  struct dvt_job *job = lowering->job;
  lowering->module = job->module;
  lowering->arena = job->arena;
  dvt_gccjit_start_types(lowering);
  if (!dvt_gccjit_accept(lowering) || !claim_exports(lowering))
    return false;
  mark_abi(lowering);
  lowering->module = optimise(job);
  dvt_gccjit_find_uses(lowering);
  dvt_gccjit_choose_hidden(lowering);
  dvt_gccjit_choose_options(lowering);

  const uint32_t count = lowering->module->functions.count;
  for (uint32_t i = 0; i < count; i++) {
    struct dvt_gccjit_callable *callable = &lowering->callables[i];
    dvt_arena_reset(lowering->layer->scratch);
    if (!needs_declaring(callable))
      continue;
    if (dvt_gccjit_is_c(callable->function->signature))
      declare_c(lowering, callable);
    else
      declare_tail(lowering, callable);
  }
  dvt_gccjit_lower_data(lowering);
  for (uint32_t i = 0; i < count; i++)
    if (lowering->callables[i].function->blocks.count > 0)
      lower_callable(lowering, &lowering->callables[i]);
  if (job->report)
    dvt_report_complete(job->arena, job->report, job->module, dvt_gccjit_tail_convention(lowering));
  return true;
}

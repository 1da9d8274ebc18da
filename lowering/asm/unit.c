/* A unit's conventions, its symbols, and its pool of float constants. */
#include "lowering/asm/unit.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/padding.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

#include <string.h>

lir_registers dvt_unit_preserved(const struct dvt_convention *convention)
{
  lir_registers preserved = 0;
  for (uint32_t i = 0; i < convention->preserved.count; i++)
    preserved |= lir_bit((int)convention->preserved.items[i]->number);
  return preserved;
}

static bool names_register(const struct dvt_register_list *list, int number)
{
  for (uint32_t i = 0; i < list->count; i++)
    if ((int)list->items[i]->number == number)
      return true;
  return false;
}

/* Why this machine cannot follow a convention that is sound in itself, or NULL. */
static const char *obstacle(const struct dvt_machine *machine,
                            const struct dvt_convention *convention)
{
  if (convention->arguments_below_sp && machine->has_got_pointer)
    return "it keeps arguments below the stack pointer, where this target's code finds its own "
           "address";
  if (!convention->above_frame)
    return NULL;
  if (machine->frame_pointer == LIR_NO_REGISTER)
    return "this target has no above-frame calls";
  if (convention->arguments_below_sp || convention->padded)
    return "above-frame arguments can be neither padded nor below the stack pointer";
  if (names_register(&convention->argument_registers, machine->frame_pointer) ||
      names_register(&convention->result_registers, machine->frame_pointer) ||
      (int)convention->jump_register->number == machine->frame_pointer)
    return "it has another use for the frame pointer";
  return NULL;
}

static const struct dvt_convention *look_up(const struct lir_unit *unit, const char *name,
                                            dvt_location where)
{
  const struct dvt_convention *convention =
      dvt_convention_lookup(unit->ctx, unit->target, name, where);
  const char *reason = convention ? obstacle(unit->machine, convention) : NULL;
  if (!reason)
    return convention;
  dvt_error(unit->ctx, where.file ? where : convention->where,
            "convention \"%s\" cannot be used on %s: %s", name, unit->target->triple, reason);
  return NULL;
}

const struct dvt_convention *dvt_unit_convention(const struct lir_unit *unit,
                                                 const struct dvt_signature *signature,
                                                 dvt_location where)
{
  if (strcmp(signature->convention, "tail") == 0)
    return unit->tail;
  if (strcmp(signature->convention, "c") == 0)
    return unit->c;
  return look_up(unit, signature->convention, where);
}

bool dvt_unit_calls_unless_lazy(const struct lir_unit *unit, struct lir_operand symbol,
                                const struct dvt_convention *convention)
{
  return convention->c_symbols || lir_symbol_of(unit, symbol)->is_local;
}

struct lir_operand dvt_unit_symbol(const struct lir_unit *unit, uint32_t number)
{
  return (struct lir_operand){LIR_SYMBOL, lir_word(unit->machine), number, 0};
}

struct lir_operand dvt_unit_address_of(const struct lir_unit *unit, const struct dvt_global *global)
{
  return dvt_unit_symbol(unit, global->is_function ? unit->functions[global->index].address
                                                   : global->index);
}

struct lir_operand dvt_unit_add_symbol(struct lir_unit *unit, struct lir_symbol symbol)
{
  DVT_PUSH(unit->arena, unit->symbols, symbol);
  return dvt_unit_symbol(unit, unit->symbols.count - 1);
}

struct lir_operand dvt_unit_add_label(struct lir_unit *unit, const char *what)
{
  struct dvt_text label = {.arena = unit->arena};
  dvt_lir_write_label(&label, unit->labels++, what);
  return dvt_unit_add_symbol(unit, (struct lir_symbol){.label = label.bytes, .is_local = true});
}

/* A free entry has the type LIR_I32. */
static struct lir_pooled_float *find_pooled(const struct lir_unit *unit, enum lir_type type,
                                            uint64_t bits)
{
  const uint64_t hash = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15U >> 32;
  for (uint64_t i = hash;; i++) {
    struct lir_pooled_float *entry = &unit->pool[i & (unit->pool_capacity - 1)];
    if (!lir_is_float(entry->type) || (entry->type == type && entry->bits == bits))
      return entry;
  }
}

struct lir_operand dvt_unit_pool_float(struct lir_unit *unit, enum lir_type type, uint64_t bits)
{
  if (unit->pool_count >= unit->pool_capacity / 2) {
    const struct lir_pooled_float *old = unit->pool;
    const uint32_t old_capacity = unit->pool_capacity;
    unit->pool_capacity = old_capacity ? old_capacity * 2 : 16;
    unit->pool = DVT_ARRAY(unit->arena, struct lir_pooled_float, unit->pool_capacity);
    for (uint32_t i = 0; i < old_capacity; i++)
      if (lir_is_float(old[i].type))
        *find_pooled(unit, old[i].type, old[i].bits) = old[i];
  }
  struct lir_pooled_float *entry = find_pooled(unit, type, bits);
  if (!lir_is_float(entry->type)) {
    *entry = (struct lir_pooled_float){type, bits, dvt_unit_add_label(unit, "float").number};
    unit->pool_count++;
  }
  return dvt_unit_symbol(unit, entry->symbol);
}

/* Whether a call that the back end makes up, to libgcc or the C library, may have this name. */
static bool may_name_library_call(const char *name)
{
  return dvt_symbol_is_block_function(name) || strcmp(name, "sqrt") == 0 ||
         strcmp(name, "sqrtf") == 0 || strncmp(name, "__", 2) == 0;
}

/* The label of something that no other object sees. It gets a suffix where it would otherwise
   capture a library call. */
static const char *private_label(struct lir_unit *unit, const struct dvt_global *global)
{
  return dvt_symbol_label(unit->arena, global->name,
                          may_name_library_call(global->name) ? "local" : NULL);
}

static uint32_t add_global(struct lir_unit *unit, const struct dvt_global *global,
                           struct dvt_symbol symbol)
{
  const bool is_internal = global->linkage == DVT_LINKAGE_INTERNAL;
  const bool is_local = is_internal || (global->linkage == DVT_LINKAGE_EXPORT &&
                                        unit->settings->code_model == DVT_CODE_EXECUTABLE);
  return dvt_unit_add_symbol(
             unit, (struct lir_symbol){is_internal ? private_label(unit, global) : symbol.label,
                                       is_local, global->is_function, !is_internal})
      .number;
}

const char *dvt_unit_abi(const struct lir_unit *unit, const struct dvt_convention *convention,
                         uint64_t padded_size)
{
  if (!convention->padded || !convention->abi)
    return convention->abi;
  return dvt_arena_printf(unit->arena, "%s-%llu", convention->abi, (unsigned long long)padded_size);
}

/* An exported function that is not C's has a suffix on its symbol, and its bare name is a local
   label for the same place. */
static void name_function(struct lir_unit *unit, const struct dvt_global *global)
{
  struct lir_unit_function *function = &unit->functions[global->index];
  const char *abi = dvt_unit_abi(unit, function->convention, function->padded_size);
  function->symbol = dvt_symbol_of(unit->arena, global, abi);
  function->entry = function->address = add_global(unit, global, function->symbol);
  if (abi && global->linkage == DVT_LINKAGE_EXPORT)
    function->entry = dvt_unit_add_symbol(
                          unit, (struct lir_symbol){private_label(unit, global), true, true, false})
                          .number;
}

/* Even a signature that nothing uses must name a convention that there is. */
static bool find_conventions(struct lir_unit *unit)
{
  const struct dvt_module *module = unit->job->module;
  bool found_all = true;
  for (uint32_t i = 0; i < module->signatures.count; i++)
    found_all &= dvt_unit_convention(unit, module->signatures.items[i],
                                     module->signatures.items[i]->where) != NULL;
  unit->functions = DVT_ARRAY(unit->arena, struct lir_unit_function, module->functions.count);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    unit->functions[i].convention =
        dvt_unit_convention(unit, function->signature, function->global.where);
    found_all &= unit->functions[i].convention != NULL;
  }
  return found_all;
}

bool dvt_unit_begin(struct lir_unit *unit, struct dvt_job *job)
{
  const struct dvt_settings *settings = job->settings;
  *unit = (struct lir_unit){.ctx = job->ctx,
                            .arena = job->arena,
                            .job = job,
                            .settings = settings,
                            .target = settings->target,
                            .machine = settings->target->machine,
                            .module = job->module};
  unit->c = look_up(unit, "c", DVT_NOWHERE);
  unit->tail =
      look_up(unit, settings->tail_convention ? settings->tail_convention : DVT_DEFAULT_CONVENTION,
              DVT_NOWHERE);
  return unit->c && unit->tail && find_conventions(unit) && dvt_padding_find(unit);
}

void dvt_unit_name_globals(struct lir_unit *unit)
{
  const struct dvt_module *module = unit->module;
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_global *global = &module->data.items[i]->global;
    add_global(unit, global, dvt_symbol_of(unit->arena, global, NULL));
  }
  for (uint32_t i = 0; i < module->functions.count; i++)
    name_function(unit, &module->functions.items[i]->global);
}

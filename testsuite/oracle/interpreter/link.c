/* Gives every global an address, ties each extern to its export, and fills in the data. */
#include "testsuite/oracle/interpreter/machine.h"

#include <stdlib.h>

struct exported {
  const struct dvt_global *global;
  uint64_t address;
};

struct linker {
  struct machine *machine;
  DVT_VECTOR(struct exported) exports;
};

bool same_type(const struct dvt_type *left, const struct dvt_type *right)
{
  if (left == right)
    return true;
  if (left->kind != right->kind || left->count != right->count)
    return false;
  if (left->kind == DVT_ARRAY_OF)
    return same_type(left->element, right->element);
  for (uint32_t i = 0; i < left->count; i++)
    if (!same_type(left->fields[i].type, right->fields[i].type))
      return false;
  return true;
}

static bool same_formals(const struct dvt_formal *left, const struct dvt_formal *right,
                         uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (!same_type(left[i].type, right[i].type))
      return false;
  return true;
}

bool same_signature(const struct dvt_signature *left, const struct dvt_signature *right)
{
  return left == right ||
         (left->param_count == right->param_count && left->result_count == right->result_count &&
          left->variadic == right->variadic && strcmp(left->convention, right->convention) == 0 &&
          same_formals(left->params, right->params, left->param_count) &&
          same_formals(left->results, right->results, left->result_count));
}

static uint64_t add_procedure(struct machine *machine, const struct dvt_function *function,
                              const struct linked_module *module)
{
  struct procedure procedure = {.function = function, .module = module};
  procedure.first_words = DVT_ARRAY(machine->arena, uint32_t, function->locals.count + 1);
  for (uint32_t i = 0; i < function->locals.count; i++) {
    procedure.first_words[i] = procedure.words;
    procedure.words += words_of(machine, function->locals.items[i]->type);
  }
  if (!module)
    procedure.library = find_library_function(function->global.name);
  DVT_PUSH(machine->arena, machine->procedures, procedure);
  return CODE_START + (uint64_t)CODE_STRIDE * (machine->procedures.count - 1);
}

static uint64_t datum_size(const struct machine *machine, const struct dvt_datum *datum)
{
  return datum->kind == DVT_DATUM_SCALAR ? size_of(machine, datum->scalar.type) : datum->length;
}

static uint64_t add_data(struct machine *machine, const struct dvt_data *data)
{
  uint64_t size = 0;
  for (uint32_t i = 0; i < data->items.count; i++)
    size += datum_size(machine, &data->items.items[i]);
  struct object *object = new_object(machine, &machine->heap, size, data->align);
  object->kind = data->is_const ? OBJECT_CONSTANT : OBJECT_MEMORY;
  memset(object->states, BYTE_WRITTEN, size);
  return object->address;
}

static void offer(struct linker *linker, const struct dvt_global *global, uint64_t address)
{
  if (global->linkage == DVT_LINKAGE_EXPORT)
    DVT_PUSH(linker->machine->arena, linker->exports, (struct exported){global, address});
}

static void define(struct linker *linker, const struct dvt_module *module,
                   struct linked_module *linked)
{
  struct machine *machine = linker->machine;
  linked->function_addresses = DVT_ARRAY(machine->arena, uint64_t, module->functions.count + 1);
  linked->data_addresses = DVT_ARRAY(machine->arena, uint64_t, module->data.count + 1);
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    if (function->global.linkage != DVT_LINKAGE_EXTERN)
      linked->function_addresses[i] = add_procedure(machine, function, linked);
    offer(linker, &function->global, linked->function_addresses[i]);
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    if (data->global.linkage != DVT_LINKAGE_EXTERN)
      linked->data_addresses[i] = add_data(machine, data);
    offer(linker, &data->global, linked->data_addresses[i]);
  }
}

static int by_name(const void *left, const void *right)
{
  return strcmp(((const struct exported *)left)->global->name,
                ((const struct exported *)right)->global->name);
}

static const struct exported *find_export(const struct linker *linker,
                                          const struct dvt_global *global)
{
  struct exported key = {.global = global};
  const struct exported *found =
      bsearch(&key, linker->exports.items, linker->exports.count, sizeof key, by_name);
  if (found && found->global->is_function != global->is_function)
    fault(linker->machine, "@%s is both a function and data", global->name);
  return found;
}

static void resolve(struct linker *linker, const struct dvt_module *module,
                    struct linked_module *linked)
{
  struct machine *machine = linker->machine;
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    if (function->global.linkage != DVT_LINKAGE_EXTERN)
      continue;
    const struct exported *found = find_export(linker, &function->global);
    if (!found && !find_library_function(function->global.name))
      fault(machine, "no module exports @%s, and the interpreter's C library lacks it",
            function->global.name);
    linked->function_addresses[i] = found ? found->address : add_procedure(machine, function, NULL);
  }
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_global *global = &module->data.items[i]->global;
    if (global->linkage != DVT_LINKAGE_EXTERN)
      continue;
    const struct exported *found = find_export(linker, global);
    if (!found)
      fault(machine, "no module exports @%s", global->name);
    linked->data_addresses[i] = found->address;
  }
}

static void fill(struct machine *machine, const struct dvt_data *data,
                 const struct linked_module *linked)
{
  const struct object *object = find_object(machine, linked->data_addresses[data->global.index]);
  uint64_t offset = 0;
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    const struct dvt_operand *scalar = &datum->scalar;
    if (datum->kind == DVT_DATUM_BYTES && datum->length) {
      memcpy(object->bytes + offset, datum->bytes, datum->length);
    } else if (datum->kind == DVT_DATUM_SCALAR) {
      uint64_t value = scalar->kind == DVT_OPERAND_CONSTANT ? scalar->bits
                       : scalar->global->is_function
                           ? linked->function_addresses[scalar->global->index]
                           : linked->data_addresses[scalar->global->index];
      value += (uint64_t)datum->addend;
      pack(machine, scalar->type, &value, object->bytes + offset);
      mark_written(machine, scalar->type,
                   (struct span){object->bytes + offset, object->states + offset});
    }
    offset += datum_size(machine, datum);
  }
}

uint64_t link_modules(struct machine *machine, struct dvt_module *const *modules, size_t count)
{
  struct linker linker = {.machine = machine};
  struct linked_module *linked = DVT_ARRAY(machine->arena, struct linked_module, count);
  for (size_t i = 0; i < count; i++)
    define(&linker, modules[i], &linked[i]);
  if (!linker.exports.count)
    fault(machine, "no module exports @main");
  qsort(linker.exports.items, linker.exports.count, sizeof(struct exported), by_name);
  for (uint32_t i = 1; i < linker.exports.count; i++)
    if (by_name(&linker.exports.items[i - 1], &linker.exports.items[i]) == 0)
      fault(machine, "two modules export @%s", linker.exports.items[i].global->name);

  for (size_t i = 0; i < count; i++) {
    resolve(&linker, modules[i], &linked[i]);
    for (uint32_t j = 0; j < modules[i]->data.count; j++)
      if (modules[i]->data.items[j]->global.linkage != DVT_LINKAGE_EXTERN)
        fill(machine, modules[i]->data.items[j], &linked[i]);
  }
  const struct exported *entry =
      find_export(&linker, &(struct dvt_global){.name = "main", .is_function = true});
  if (!entry)
    fault(machine, "no module exports @main");
  return entry->address;
}

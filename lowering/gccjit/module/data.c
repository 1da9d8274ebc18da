/* Data is written as assembly text, and is an import to GCC. libgccjit has no packed structs, and
   would build a tree for every byte. */
#include "lowering/gccjit/module/lower.h"

#include "lowering/gccjit/module/text.h"

#include <inttypes.h>

static uint64_t size_of(const struct dvt_data *data)
{
  uint64_t size = 0;
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    size += datum->kind == DVT_DATUM_SCALAR ? datum->scalar.type->size[DVT_GCCJIT_MODEL]
                                            : datum->length;
  }
  return size;
}

static void add_bytes(struct dvt_text *text, const char *bytes, uint64_t length)
{
  enum { PER_LINE = 64 };
  for (uint64_t done = 0; done < length; done += PER_LINE) {
    dvt_text_add(text, "\t.ascii\t\"");
    dvt_gccjit_add_escaped(text, bytes + done,
                           length - done < PER_LINE ? (size_t)(length - done) : PER_LINE);
    dvt_text_add(text, "\"\n");
  }
}

static void add_datum(const struct dvt_gccjit_lowering *lowering, struct dvt_text *text,
                      const struct dvt_symbol *symbols, const struct dvt_datum *datum)
{
  if (datum->kind == DVT_DATUM_BYTES) {
    add_bytes(text, datum->bytes, datum->length);
    return;
  }
  if (datum->kind == DVT_DATUM_ZERO) {
    if (datum->length > 0)
      dvt_text_printf(text, "\t.zero\t%" PRIu64 "\n", datum->length);
    return;
  }
  const struct dvt_operand *scalar = &datum->scalar;
  uint32_t size = scalar->type->size[DVT_GCCJIT_MODEL];
  if (size == 1)
    dvt_text_add(text, "\t.byte\t");
  else
    dvt_text_printf(text, "\t.%ubyte\t", size);
  if (scalar->kind == DVT_OPERAND_CONSTANT)
    dvt_text_printf(text, "%#" PRIx64, scalar->bits);
  else if (scalar->global->is_function)
    dvt_text_add(text, lowering->callables[scalar->global->index].label);
  else
    dvt_text_add(text, symbols[scalar->global->index].label);
  dvt_text_printf(text, "%s\n", dvt_symbol_addend(lowering->arena, datum->addend, size));
}

/* GCC reaches an import through the GOT. The assembler turns a reference to a local label into one
   to its section with an addend, which AArch64's linker drops from a GOT entry. So each internal
   object starts a section of its own. */
static const char *section_of(const struct dvt_gccjit_lowering *lowering,
                              const struct dvt_data *data, const char *label)
{
  const char *operands = dvt_symbol_section(data), *flags = strchrnul(operands, ',');
  if (data->global.linkage != DVT_LINKAGE_INTERNAL)
    return operands;
  return dvt_arena_printf(lowering->arena, "%.*s.dvt%s%s", (int)(flags - operands), operands,
                          strrchr(label, '.'), flags);
}

static void define(const struct dvt_gccjit_lowering *lowering, struct dvt_text *text,
                   const struct dvt_symbol *symbols, const struct dvt_data *data)
{
  const struct dvt_symbol *symbol = &symbols[data->global.index];
  const char *label = symbol->quoted ? symbol->quoted : symbol->label;
  uint64_t size = size_of(data);
  dvt_text_printf(text, "\t.pushsection\t%s\n\t.balign\t%u\n", section_of(lowering, data, label),
                  data->align);
  if (data->global.linkage == DVT_LINKAGE_EXPORT)
    dvt_text_printf(text, "\t.globl\t%s\n", label);
  dvt_text_printf(text, "\t.type\t%s, %%object\n\t.size\t%s, %" PRIu64 "\n%s:\n", label, label,
                  size, label);
  for (uint32_t i = 0; i < data->items.count; i++)
    add_datum(lowering, text, symbols, &data->items.items[i]);
  /* GCC takes it that two objects have two addresses. */
  if (size == 0)
    dvt_text_add(text, "\t.zero\t1\n");
  dvt_text_add(text, "\t.popsection\n");
}

static gcc_jit_rvalue *import(const struct dvt_gccjit_lowering *lowering,
                              const struct dvt_data *data, const char *label)
{
  const dvt_gccjit *layer = lowering->layer;
  uint64_t size = data->global.linkage == DVT_LINKAGE_EXTERN ? INT32_MAX : size_of(data);
  gcc_jit_type *type = gcc_jit_context_new_array_type(layer->jit, NULL, lowering->scalars[DVT_I8],
                                                      size ? (int)size : 1);
  if (data->is_const)
    type = gcc_jit_type_get_const(type);
  gcc_jit_lvalue *global =
      gcc_jit_context_new_global(layer->jit, NULL, GCC_JIT_GLOBAL_IMPORTED, type, label);
  return dvt_gccjit_cast(layer, gcc_jit_lvalue_get_address(global, NULL),
                         lowering->scalars[DVT_PTR]);
}

void dvt_gccjit_lower_data(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  struct dvt_symbol *symbols = DVT_ARRAY(lowering->arena, struct dvt_symbol, module->data.count);
  lowering->data = DVT_ARRAY(lowering->arena, gcc_jit_rvalue *, module->data.count);
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_global *global = &module->data.items[i]->global;
    symbols[i] = dvt_symbol_of(lowering->arena, global, NULL);
    if (global->linkage == DVT_LINKAGE_INTERNAL)
      symbols[i].label = dvt_arena_printf(lowering->arena, "%s.dvt.%" PRIu64, symbols[i].label,
                                          ++lowering->layer->root->names_made);
    lowering->data[i] = import(lowering, module->data.items[i], symbols[i].label);
  }

  struct dvt_text text = {.arena = lowering->arena};
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    dvt_gccjit_bind(lowering, &data->global, symbols[i]);
    if (data->global.linkage != DVT_LINKAGE_EXTERN)
      define(lowering, &text, symbols, data);
  }
  dvt_gccjit_add_text(lowering->layer, &text);
}

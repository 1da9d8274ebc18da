/* The parts of an assembly file that hold no instruction: symbols and data. Only directives that
   every GNU ELF assembler takes are used. */
#include "lowering/asm/emit/emit.h"
#include "lowering/asm/emit/frame_table.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

#include <string.h>

static void define(struct lir_emitter *emitter, const char *label, bool is_global, const char *type)
{
  if (is_global)
    dvt_emit_line(emitter, ".globl %s", label);
  dvt_emit(emitter, "\t.type\t%s, %%%s\n%s:\n", label, type, label);
}

static const char *label_of(const struct lir_emitter *emitter, uint32_t symbol)
{
  return emitter->unit->symbols.items[symbol].label;
}

/* What a global is defined as: its label, unless that only stands for a quoted symbol. */
static const char *defined_name(const struct lir_emitter *emitter, uint32_t number,
                                struct dvt_symbol symbol)
{
  return symbol.quoted ? symbol.quoted : label_of(emitter, number);
}

static const struct lir_unit_function *known_of(const struct lir_emitter *emitter)
{
  return &emitter->unit->functions[emitter->function->source->global.index];
}

void dvt_emit_function_head(struct lir_emitter *emitter)
{
  const struct dvt_global *global = &emitter->function->source->global;
  const struct lir_unit_function *known = known_of(emitter);
  dvt_emit(emitter, "\n\t.p2align\t%d\n", emitter->machine->function_align);
  /* A non-PIE link gives a library's STT_FUNC symbol a canonical PLT entry, which overwrites
     registers that only C can spare. An untyped symbol gets a dynamic relocation instead. */
  const bool is_untyped =
      known->entry != known->address && emitter->unit->target->plt_clobbers_arguments;
  define(emitter, defined_name(emitter, known->address, known->symbol),
         global->linkage == DVT_LINKAGE_EXPORT, is_untyped ? "notype" : "function");
  if (known->entry != known->address)
    define(emitter, label_of(emitter, known->entry), false, "function");
  if (strcmp(label_of(emitter, known->entry), global->name) != 0)
    dvt_emit_remark(emitter, global->name);
}

void dvt_emit_function_foot(struct lir_emitter *emitter)
{
  const struct lir_unit_function *known = known_of(emitter);
  const char *address = defined_name(emitter, known->address, known->symbol);
  const char *entry = label_of(emitter, known->entry);
  dvt_emit_line(emitter, ".size %s, .-%s", address, address);
  if (known->entry != known->address)
    dvt_emit_line(emitter, ".size %s, .-%s", entry, entry);
}

static void emit_scalar(struct lir_emitter *emitter, uint32_t size, uint64_t bits)
{
  if (size == 1)
    dvt_emit_line(emitter, ".byte %l", (int64_t)bits);
  else
    dvt_emit_line(emitter, ".%dbyte %l", size, (int64_t)bits);
}

static void emit_datum(struct lir_emitter *emitter, const struct dvt_datum *datum)
{
  const uint64_t line = 64;
  if (datum->kind == DVT_DATUM_ZERO && datum->length)
    dvt_emit_line(emitter, ".zero %l", (int64_t)datum->length);
  for (uint64_t done = 0; datum->kind == DVT_DATUM_BYTES && done < datum->length; done += line) {
    dvt_emit(emitter, "\t.ascii\t");
    dvt_emit_string(emitter, datum->bytes + done,
                    datum->length - done < line ? datum->length - done : line);
    dvt_emit(emitter, "\n");
  }
  if (datum->kind != DVT_DATUM_SCALAR)
    return;
  const uint32_t size = datum->scalar.type->size[emitter->unit->target->model];
  if (datum->scalar.kind == DVT_OPERAND_GLOBAL) {
    const struct lir_operand symbol = dvt_unit_address_of(emitter->unit, datum->scalar.global);
    dvt_emit_line(emitter, ".%dbyte %y%s", size, &symbol,
                  dvt_symbol_addend(emitter->unit->arena, datum->addend, size));
  } else
    emit_scalar(emitter, size, datum->scalar.bits);
}

static void emit_data(struct lir_emitter *emitter, const struct dvt_data *data)
{
  const struct dvt_global *global = &data->global;
  const struct dvt_symbol symbol = dvt_symbol_of(emitter->unit->arena, global, NULL);
  const char *label = defined_name(emitter, global->index, symbol);
  dvt_emit(emitter, "\n\t.section\t%s\n\t.balign\t%d\n", dvt_symbol_section(data), data->align);
  define(emitter, label, global->linkage == DVT_LINKAGE_EXPORT, "object");
  const size_t before = emitter->out->length;
  for (uint32_t i = 0; i < data->items.count; i++)
    emit_datum(emitter, &data->items.items[i]);
  /* Even an empty one has an address of its own. */
  if (emitter->out->length == before)
    dvt_emit_line(emitter, ".zero 1");
  dvt_emit_line(emitter, ".size %s, .-%s", label, label);
}

static void emit_pool(struct lir_emitter *emitter)
{
  const struct lir_unit *unit = emitter->unit;
  if (unit->pool_count)
    dvt_emit(emitter, "\n\t.section\t.rodata\n\t.balign\t8\n");
  for (enum lir_type type = LIR_F64; type >= LIR_F32; type--)
    for (uint32_t i = 0; i < unit->pool_capacity; i++)
      if (unit->pool[i].type == type) {
        dvt_emit(emitter, "%s:\n", label_of(emitter, unit->pool[i].symbol));
        emit_scalar(emitter, lir_size(type), unit->pool[i].bits);
      }
}

/* Ties a global's plain label to its real symbol, where that needs quotes. For a defined global,
   .set would make the label a local symbol, for which some linkers make a wrong GOT entry. A
   .weakref passes every mention on to the real symbol. */
static void bind(struct lir_emitter *emitter, const struct dvt_global *global,
                 struct dvt_symbol symbol)
{
  if (global->linkage == DVT_LINKAGE_EXTERN)
    dvt_symbol_bind(emitter->out, global, symbol);
  else if (symbol.quoted)
    dvt_emit_line(emitter, ".weakref %s, %s", symbol.label, symbol.quoted);
}

/* A generous guess at the assembly's length. Pages that stay unused cost nothing, while a text that
   outgrows its room is copied. */
static size_t expected_length(const struct dvt_module *module)
{
  enum { BYTES_PER_LOCAL = 64, MOST_LOCALS = 512 << 10 };
  size_t locals = 0;
  for (uint32_t i = 0; i < module->functions.count; i++)
    locals += module->functions.items[i]->locals.count;
  return (locals < MOST_LOCALS ? locals : MOST_LOCALS) * BYTES_PER_LOCAL;
}

void dvt_emit_unit_begin(struct lir_emitter *emitter, struct lir_unit *unit)
{
  const struct dvt_module *module = unit->module;
  *emitter = (struct lir_emitter){.out = &unit->job->assembly,
                                  .unit = unit,
                                  .machine = unit->machine,
                                  .frame_table.arena = unit->arena,
                                  .quoter.arena = unit->arena};
  dvt_text_reserve(emitter->out, expected_length(module));
  if (emitter->machine->begin_unit)
    emitter->machine->begin_unit(emitter);
  for (uint32_t i = 0; i < module->functions.count; i++)
    bind(emitter, &module->functions.items[i]->global, unit->functions[i].symbol);
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_global *global = &module->data.items[i]->global;
    bind(emitter, global, dvt_symbol_of(unit->arena, global, NULL));
  }
  dvt_emit_line(emitter, ".text");
}

void dvt_emit_unit_end(struct lir_emitter *emitter)
{
  const struct lir_unit *unit = emitter->unit;
  dvt_emit_code_end(emitter);
  for (uint32_t i = 0; i < unit->module->data.count; i++)
    if (unit->module->data.items[i]->global.linkage != DVT_LINKAGE_EXTERN)
      emit_data(emitter, unit->module->data.items[i]);
  emit_pool(emitter);
  dvt_frame_table_finish(emitter);
  const char *abi = dvt_unit_abi(unit, unit->tail, unit->padded_pointer_size);
  dvt_symbol_mark_abi(emitter->out, unit->job->module, abi ? abi : unit->tail->name);
  dvt_emit_line(emitter, ".section .note.GNU-stack,\"\",%%progbits");
}

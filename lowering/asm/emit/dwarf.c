/* DWARF 4: one compilation unit, with a subprogram for each function. The language is given as C,
   so that a debugger takes C's expressions. A struct's fields are called _0, _1 and so on.

   A subprogram's frame base is the CFA, as unwind.h defines that. At -O0 each variable is in a
   frame slot once the prologue has ended. At any level, a parameter is also described at the
   function's first instruction, where the convention says where it is, and where a debugger that
   steps into a call stops. */
#include "lowering/asm/emit/dwarf.h"

#include "dovetail/version.h"
#include "lowering/asm/emit/expression.h"
#include "lowering/asm/emit/lines.h"
#include "lowering/asm/emit/unwind.h"
#include "lowering/asm/lower/call_abi.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

enum {
  DW_TAG_array_type = 0x01,
  DW_TAG_formal_parameter = 0x05,
  DW_TAG_member = 0x0d,
  DW_TAG_pointer_type = 0x0f,
  DW_TAG_compile_unit = 0x11,
  DW_TAG_structure_type = 0x13,
  DW_TAG_subrange_type = 0x21,
  DW_TAG_base_type = 0x24,
  DW_TAG_subprogram = 0x2e,
  DW_TAG_variable = 0x34,
  DW_TAG_unspecified_type = 0x3b
};

enum {
  DW_AT_location = 0x02,
  DW_AT_name = 0x03,
  DW_AT_byte_size = 0x0b,
  DW_AT_stmt_list = 0x10,
  DW_AT_low_pc = 0x11,
  DW_AT_high_pc = 0x12,
  DW_AT_language = 0x13,
  DW_AT_comp_dir = 0x1b,
  DW_AT_producer = 0x25,
  DW_AT_prototyped = 0x27,
  DW_AT_calling_convention = 0x36,
  DW_AT_count = 0x37,
  DW_AT_data_member_location = 0x38,
  DW_AT_decl_file = 0x3a,
  DW_AT_decl_line = 0x3b,
  DW_AT_encoding = 0x3e,
  DW_AT_external = 0x3f,
  DW_AT_frame_base = 0x40,
  DW_AT_type = 0x49
};

enum {
  DW_FORM_addr = 0x01,
  DW_FORM_string = 0x08,
  DW_FORM_data1 = 0x0b,
  DW_FORM_flag = 0x0c,
  DW_FORM_udata = 0x0f,
  DW_FORM_ref4 = 0x13,
  DW_FORM_sec_offset = 0x17,
  DW_FORM_exprloc = 0x18,
  DW_FORM_flag_present = 0x19
};

enum {
  DW_ATE_float = 4,
  DW_ATE_signed = 5,
  DW_LANG_C99 = 0x0c,
  DW_CC_normal = 1,
  DW_CC_nocall = 3
};

/* The kinds of entry. Each is written with its attributes in the order of the table below. */
enum abbreviation {
  END_OF_CHILDREN,
  UNIT,
  FUNCTION,
  LEAF_FUNCTION, /* one with no variables */
  PARAMETER,
  LOCAL,
  NO_TYPE,
  NUMBER,
  POINTER,
  STRUCT,
  FIELD,
  ARRAY,
  BOUND
};

/* clang-format off */
#define FUNCTION_ATTRIBUTES \
  DW_AT_name, DW_FORM_string, DW_AT_type, DW_FORM_ref4, \
  DW_AT_decl_file, DW_FORM_udata, DW_AT_decl_line, DW_FORM_udata, \
  DW_AT_external, DW_FORM_flag, DW_AT_calling_convention, DW_FORM_data1, \
  DW_AT_low_pc, DW_FORM_addr, DW_AT_high_pc, DW_FORM_addr, \
  DW_AT_frame_base, DW_FORM_exprloc, DW_AT_prototyped, DW_FORM_flag_present

/* A tag, whether it has children, and pairs of an attribute and its form. */
static const uint8_t abbreviations[][24] = {
  [UNIT] = {DW_TAG_compile_unit, true,
            DW_AT_producer, DW_FORM_string, DW_AT_name, DW_FORM_string,
            DW_AT_comp_dir, DW_FORM_string, DW_AT_language, DW_FORM_data1,
            DW_AT_low_pc, DW_FORM_addr, DW_AT_high_pc, DW_FORM_addr,
            DW_AT_stmt_list, DW_FORM_sec_offset},
  [FUNCTION] = {DW_TAG_subprogram, true, FUNCTION_ATTRIBUTES},
  [LEAF_FUNCTION] = {DW_TAG_subprogram, false, FUNCTION_ATTRIBUTES},
  [PARAMETER] = {DW_TAG_formal_parameter, false,
                 DW_AT_name, DW_FORM_string, DW_AT_type, DW_FORM_ref4,
                 DW_AT_location, DW_FORM_sec_offset},
  [LOCAL] = {DW_TAG_variable, false,
             DW_AT_name, DW_FORM_string, DW_AT_type, DW_FORM_ref4, DW_AT_location, DW_FORM_exprloc},
  [NO_TYPE] = {DW_TAG_unspecified_type, false, DW_AT_name, DW_FORM_string},
  [NUMBER] = {DW_TAG_base_type, false,
              DW_AT_name, DW_FORM_string, DW_AT_byte_size, DW_FORM_data1,
              DW_AT_encoding, DW_FORM_data1},
  [POINTER] = {DW_TAG_pointer_type, false, DW_AT_byte_size, DW_FORM_data1},
  [STRUCT] = {DW_TAG_structure_type, true,
              DW_AT_name, DW_FORM_string, DW_AT_byte_size, DW_FORM_udata},
  [FIELD] = {DW_TAG_member, false,
             DW_AT_name, DW_FORM_string, DW_AT_type, DW_FORM_ref4,
             DW_AT_data_member_location, DW_FORM_udata},
  [ARRAY] = {DW_TAG_array_type, true, DW_AT_type, DW_FORM_ref4},
  [BOUND] = {DW_TAG_subrange_type, false, DW_AT_count, DW_FORM_udata}};
/* clang-format on */

struct described_type {
  const struct dvt_type *type; /* NULL for the result of a function that has none, or several */
  struct lir_operand label;
};

struct lir_dwarf {
  struct dvt_text subprograms, location_lists;
  DVT_VECTOR(const struct described_type *) types;
  struct dvt_names types_by_address;
  const char *name;                    /* the unit's: the file of its first function */
  struct lir_operand first;            /* the label at which that function starts */
  struct lir_operand start, body, end; /* of the latest function */
};

/* Attributes */

static void begin_entry(struct lir_emitter *emitter, enum abbreviation abbreviation)
{
  dvt_emit_line(emitter, ".byte %d", abbreviation);
}

static void write_string(struct lir_emitter *emitter, const char *string)
{
  dvt_emit(emitter, "\t.asciz\t");
  dvt_emit_string(emitter, string, strlen(string));
  dvt_emit(emitter, "\n");
}

static void write_range(struct lir_emitter *emitter, const struct lir_operand *low,
                        const struct lir_operand *high)
{
  dvt_emit_line(emitter, ".%dbyte %y, %y", emitter->machine->word, low, high);
}

static void write_expression(struct lir_emitter *emitter, const struct lir_expression *expression)
{
  dvt_emit(emitter, "\t.byte\t%d, ", expression->length);
  lir_expression_write(emitter, expression);
}

/* Refers to TYPE's entry, which dvt_dwarf_finish will write. */
static void write_type(struct lir_emitter *emitter, const struct dvt_type *type)
{
  struct lir_dwarf *dwarf = emitter->dwarf;
  struct dvt_arena *arena = emitter->unit->arena;
  struct dvt_name *entry =
      dvt_names_enter(arena, &dwarf->types_by_address, (const char *)&type, sizeof type);
  if (!entry->object) {
    struct described_type *added = entry->object = DVT_NEW(arena, struct described_type);
    *added = (struct described_type){type, dvt_emit_new_label(emitter)};
    entry->key = (const char *)&added->type;
    DVT_PUSH(arena, dwarf->types, added);
  }
  const struct described_type *described = entry->object;
  dvt_emit_line(emitter, ".4byte %y-.Ldebug_info", &described->label);
}

/* Locations */

/* Where the unwind table has another CFA, the stack pointer serves: it is stable between
   statements, and once a callee has returned. */
static struct lir_expression frame_base(const struct lir_emitter *emitter)
{
  const struct dvt_machine *machine = emitter->machine;
  const struct lir_frame *frame = &emitter->function->frame;
  struct lir_expression base = {0};
  if (lir_loads_cfa(emitter))
    lir_expression_register(&base, machine->dwarf_numbers[machine->stack_pointer],
                            frame->cfa - frame->stable_sp);
  else
    lir_expression_add(&base, DW_OP_call_frame_cfa);
  return base;
}

static struct lir_expression in_slot(const struct lir_emitter *emitter, struct lir_operand address)
{
  struct lir_expression location = {0};
  lir_expression_with(&location, DW_OP_fbreg,
                      lir_slot_offset(emitter, address) - emitter->function->frame.cfa);
  return location;
}

/* False if DWARF cannot say where a debugger would find the piece's bytes as they lie in memory. */
static bool add_piece(const struct lir_emitter *emitter, const struct lir_call_abi *abi,
                      const dvt_piece *piece, struct lir_expression *location)
{
  const struct dvt_machine *machine = emitter->machine;
  const bool is_big_endian = emitter->unit->target->big_endian;
  const bool is_image = piece->extension == DVT_EXTEND_IMAGE;
  const dvt_register *reg = piece->reg;
  if (piece->extension == DVT_EXTEND_FLOAT)
    return false;
  if (!reg) {
    const int64_t into = is_big_endian && !is_image ? piece->width - piece->size : 0;
    lir_expression_register(location, machine->dwarf_numbers[machine->stack_pointer],
                            abi->origin + piece->block_offset + into);
    return true;
  }
  /* A float register with two columns is one register or two, by a mode chosen at run time. */
  if (reg->register_class == DVT_CLASS_FLOAT &&
      (reg->offset % 8 != 0 || (machine->dwarf_splits_floats && piece->size == 8)))
    return false;
  if (is_big_endian && is_image && piece->size < piece->width)
    return false;
  lir_expression_with(location, DW_OP_regx, machine->dwarf_numbers[reg->number]);
  return true;
}

/* Where the convention puts a parameter. A piece that cannot be described is left empty. */
static struct lir_expression on_entry(const struct lir_emitter *emitter,
                                      const struct lir_call_abi *abi, uint32_t index)
{
  const dvt_placement *placement = &abi->places.arguments[index];
  const uint32_t size = abi->signature->params[index].type->size[emitter->unit->target->model];
  const size_t longest_piece = 32;
  const struct lir_expression unknown = {0};
  struct lir_expression location = {0};
  if (placement->by_reference && placement->pieces[0].reg) {
    lir_expression_register(&location,
                            emitter->machine->dwarf_numbers[placement->pieces[0].reg->number], 0);
    return location;
  }
  uint32_t described = 0;
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    if (location.length + longest_piece > sizeof location.bytes)
      return unknown;
    if (piece->offset > described)
      lir_expression_with(&location, DW_OP_piece, piece->offset - described);
    if (!add_piece(emitter, abi, piece, &location) && placement->piece_count == 1)
      return unknown;
    if (placement->by_reference)
      lir_expression_add(&location, DW_OP_deref);
    else if (piece->size < size)
      lir_expression_with(&location, DW_OP_piece, piece->size);
    described = piece->offset + piece->size;
  }
  if (!placement->by_reference && described < size)
    lir_expression_with(&location, DW_OP_piece, size - described);
  return location;
}

/* An entry of a location list: from the label FROM to PAST bytes beyond the label TO. */
static void write_listed(struct lir_emitter *emitter, const struct lir_operand *from,
                         const struct lir_operand *to, int past,
                         const struct lir_expression *location)
{
  const struct lir_operand *base = &emitter->dwarf->first;
  dvt_emit_line(emitter, ".%dbyte %y-%y, %y-%y+%d", emitter->machine->word, from, base, to, base,
                past);
  dvt_emit_line(emitter, ".2byte %d", location->length);
  dvt_emit(emitter, "\t.byte\t");
  lir_expression_write(emitter, location);
}

/* Functions */

/* VARIABLE is NULL if the parameter has no slot. */
static void write_parameter(struct lir_emitter *emitter, const struct lir_call_abi *abi,
                            const struct dvt_local *local, const struct lir_variable *variable)
{
  struct lir_dwarf *dwarf = emitter->dwarf;
  const struct lir_operand list = dvt_emit_new_label(emitter);
  begin_entry(emitter, PARAMETER);
  write_string(emitter, local->name);
  write_type(emitter, local->type);
  dvt_emit_line(emitter, ".4byte %y", &list);

  emitter->out = &dwarf->location_lists;
  dvt_emit(emitter, "%y:\n", &list);
  const struct lir_expression arrives = on_entry(emitter, abi, local->index);
  if (arrives.length)
    write_listed(emitter, &dwarf->start, &dwarf->start, 1, &arrives);
  if (variable) {
    const struct lir_expression stays = in_slot(emitter, variable->address);
    write_listed(emitter, &dwarf->body, &dwarf->end, 0, &stays);
  }
  dvt_emit_line(emitter, ".%dbyte 0, 0", emitter->machine->word);
  emitter->out = &dwarf->subprograms;
}

static void write_variables(struct lir_emitter *emitter)
{
  const struct lir_function *function = emitter->function;
  const struct dvt_function *source = function->source;
  const struct lir_variable *variables = function->variables.items;
  uint32_t next = 0;
  struct lir_call_abi abi;
  if (!dvt_call_abi_of_function(emitter->unit, function->arena, source, &abi))
    return;
  for (uint32_t i = 0; i < source->signature->param_count; i++) {
    const bool has_slot = next < function->variables.count && variables[next].local->index == i;
    write_parameter(emitter, &abi, source->locals.items[i], has_slot ? &variables[next++] : NULL);
  }
  for (; next < function->variables.count; next++) {
    const struct lir_expression location = in_slot(emitter, variables[next].address);
    begin_entry(emitter, LOCAL);
    write_string(emitter, variables[next].local->name);
    write_type(emitter, variables[next].local->type);
    write_expression(emitter, &location);
  }
}

static const char *file_of(const struct lir_emitter *emitter)
{
  const dvt_location *where = &emitter->function->source->global.where;
  const char *module = emitter->unit->job->module->name;
  return lir_is_located(where) ? where->file : module && module[0] ? module : "<module>";
}

/* A debugger must not call a function that is not C's, nor look for its result as C would. */
static void write_subprogram(struct lir_emitter *emitter, int file)
{
  const struct lir_function *function = emitter->function;
  const struct dvt_global *global = &function->source->global;
  const struct dvt_signature *signature = function->source->signature;
  const bool has_variables = signature->param_count || function->variables.count;
  begin_entry(emitter, has_variables ? FUNCTION : LEAF_FUNCTION);
  write_string(emitter, global->name);
  write_type(emitter, signature->result_count == 1 ? signature->results[0].type : NULL);
  dvt_emit_line(emitter, ".uleb128 %d", file);
  dvt_emit_line(emitter, ".uleb128 %l", (int64_t)global->where.line);
  dvt_emit_line(emitter, ".byte %d, %d", global->linkage == DVT_LINKAGE_EXPORT,
                function->convention == emitter->unit->c && signature->result_count <= 1
                    ? DW_CC_normal
                    : DW_CC_nocall);
  write_range(emitter, &emitter->dwarf->start, &emitter->dwarf->end);
  const struct lir_expression base = frame_base(emitter);
  write_expression(emitter, &base);
  if (!has_variables)
    return;
  write_variables(emitter);
  begin_entry(emitter, END_OF_CHILDREN);
}

static struct lir_operand label_here(struct lir_emitter *emitter)
{
  const struct lir_operand label = dvt_emit_new_label(emitter);
  dvt_emit_label(emitter, &label);
  return label;
}

void dvt_dwarf_begin_function(struct lir_emitter *emitter)
{
  struct dvt_arena *arena = emitter->unit->arena;
  const struct lir_operand start = label_here(emitter);
  if (!emitter->dwarf) {
    emitter->dwarf = DVT_NEW(arena, struct lir_dwarf);
    *emitter->dwarf = (struct lir_dwarf){.subprograms.arena = arena,
                                         .location_lists.arena = arena,
                                         .name = file_of(emitter),
                                         .first = start};
  }
  emitter->dwarf->start = emitter->dwarf->body = start;
}

void dvt_dwarf_end_prologue(struct lir_emitter *emitter)
{
  emitter->dwarf->body = label_here(emitter);
}

void dvt_dwarf_end_function(struct lir_emitter *emitter)
{
  struct dvt_text *code = emitter->out;
  const int file = dvt_lines_file(emitter, file_of(emitter));
  emitter->dwarf->end = label_here(emitter);
  emitter->out = &emitter->dwarf->subprograms;
  write_subprogram(emitter, file);
  emitter->out = code;
}

/* Types and sections */

static void describe_type(struct lir_emitter *emitter, const struct dvt_type *type)
{
  const enum dvt_data_model model = emitter->unit->target->model;
  if (!type) {
    begin_entry(emitter, NO_TYPE);
    write_string(emitter, "void");
  } else if (type->kind == DVT_PTR) {
    begin_entry(emitter, POINTER);
    dvt_emit_line(emitter, ".byte %d", emitter->machine->word);
  } else if (type->kind == DVT_ARRAY_OF) {
    begin_entry(emitter, ARRAY);
    write_type(emitter, type->element);
    begin_entry(emitter, BOUND);
    dvt_emit_line(emitter, ".uleb128 %l", (int64_t)type->count);
    begin_entry(emitter, END_OF_CHILDREN);
  } else if (type->kind == DVT_STRUCT) {
    begin_entry(emitter, STRUCT);
    write_string(emitter, type->name);
    dvt_emit_line(emitter, ".uleb128 %l", (int64_t)type->size[model]);
    for (uint32_t i = 0; i < type->count; i++) {
      begin_entry(emitter, FIELD);
      dvt_emit_line(emitter, ".asciz \"_%l\"", (int64_t)i);
      write_type(emitter, type->fields[i].type);
      dvt_emit_line(emitter, ".uleb128 %l", (int64_t)type->fields[i].offset[model]);
    }
    begin_entry(emitter, END_OF_CHILDREN);
  } else {
    begin_entry(emitter, NUMBER);
    write_string(emitter, type->name);
    dvt_emit_line(emitter, ".byte %d, %d", (int)type->size[model],
                  dvt_type_is_float(type) ? DW_ATE_float : DW_ATE_signed);
  }
}

/* Each section starts with a label of its own name. */
static void begin_section(struct lir_emitter *emitter, const char *name)
{
  dvt_emit(emitter, "\n\t.section\t.%s,\"\",%%progbits\n.L%s:\n", name, name);
}

static void write_abbreviations(struct lir_emitter *emitter)
{
  begin_section(emitter, "debug_abbrev");
  for (unsigned code = UNIT; code < DVT_LENGTH(abbreviations); code++) {
    const uint8_t *pair = abbreviations[code];
    dvt_emit(emitter, "\t.byte\t%d", (int)code);
    for (; pair[0]; pair += 2)
      dvt_emit(emitter, ", %d, %d", pair[0], pair[1]);
    dvt_emit(emitter, ", 0, 0\n");
  }
  dvt_emit_line(emitter, ".byte 0");
}

static void write_unit(struct lir_emitter *emitter)
{
  const struct lir_dwarf *dwarf = emitter->dwarf;
  char folder[PATH_MAX];
  begin_section(emitter, "debug_info");
  dvt_emit_line(emitter, ".4byte .Ldebug_info_end-.Ldebug_info-4");
  dvt_emit(emitter, "\t.2byte\t4\n\t.4byte\t.Ldebug_abbrev\n\t.byte\t%d\n", emitter->machine->word);
  begin_entry(emitter, UNIT);
  dvt_emit_line(emitter, ".asciz \"Dovetail %s\"", dvt_version_string());
  write_string(emitter, dwarf->name);
  write_string(emitter, getcwd(folder, sizeof folder) ? folder : ".");
  dvt_emit_line(emitter, ".byte %d", DW_LANG_C99);
  write_range(emitter, &dwarf->first, &dwarf->end);
  dvt_emit_line(emitter, ".4byte .Ldebug_line");
  dvt_text_add_bytes(emitter->out, dwarf->subprograms.bytes, dwarf->subprograms.length);
  /* Describing a struct or an array adds its members' types to the list. */
  for (uint32_t i = 0; i < dwarf->types.count; i++) {
    dvt_emit(emitter, "%y:\n", &dwarf->types.items[i]->label);
    describe_type(emitter, dwarf->types.items[i]->type);
  }
  begin_entry(emitter, END_OF_CHILDREN);
  dvt_emit(emitter, ".Ldebug_info_end:\n");
}

/* The index from addresses to units, without which elfutils finds no line. Its header is padded to
   16 bytes, and its one range is followed by an empty one. */
static void write_address_ranges(struct lir_emitter *emitter)
{
  const struct lir_dwarf *dwarf = emitter->dwarf;
  const int word = emitter->machine->word;
  begin_section(emitter, "debug_aranges");
  dvt_emit(emitter, "\t.4byte\t%d\n\t.2byte\t2\n\t.4byte\t.Ldebug_info\n", 12 + 4 * word);
  dvt_emit_line(emitter, ".byte %d, 0, 0, 0, 0, 0", word);
  dvt_emit_line(emitter, ".%dbyte %y, %y-%y, 0, 0", word, &dwarf->first, &dwarf->end,
                &dwarf->first);
}

void dvt_dwarf_finish(struct lir_emitter *emitter)
{
  const struct lir_dwarf *dwarf = emitter->dwarf;
  if (!dwarf)
    return;
  write_unit(emitter);
  write_abbreviations(emitter);
  write_address_ranges(emitter);
  if (dwarf->location_lists.length) {
    begin_section(emitter, "debug_loc");
    dvt_text_add_bytes(emitter->out, dwarf->location_lists.bytes, dwarf->location_lists.length);
  }
  begin_section(emitter, "debug_line");
}

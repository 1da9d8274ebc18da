/* From a global's name to its symbol.

   A C identifier is its own label. Any other name is written after "_.", with each byte that is
   not a letter, a digit or '_' as a dot and two hex digits: `list->vector` is `_.list.2d.3evector`.
   That is one-to-one, never starts as a number or a local label does, and never spells ".dvt.",
   because "dv" is not hex. */
#include "lowering/symbol.h"

#include "support/text.h"

#include <inttypes.h>
#include <string.h>

static bool is_word_byte(char byte)
{
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
         (byte >= '0' && byte <= '9') || byte == '_';
}

static bool is_identifier(const char *name)
{
  if (*name >= '0' && *name <= '9')
    return false;
  while (is_word_byte(*name))
    name++;
  return *name == '\0';
}

static void add_escaped(struct dvt_text *text, const char *name)
{
  static const char hex[] = "0123456789abcdef";
  for (; *name; name++) {
    if (is_word_byte(*name))
      dvt_text_add_char(text, *name);
    else
      dvt_text_add_bytes(text, (char[]){'.', hex[(unsigned char)*name / 16], hex[*name & 15]}, 3);
  }
}

/* Assemblers give these a meaning of their own, wherever they stand. */
static bool is_reserved(const char *name)
{
  return strcmp(name, "_GLOBAL_OFFSET_TABLE_") == 0 || strcmp(name, "_gp_disp") == 0 ||
         strcmp(name, "__gnu_local_gp") == 0;
}

/* Whether every assembler and linker takes NAME, in quotes, for an ordinary symbol, and no label
   is spelt the same. A leading '.' is a section or a local label, a leading '$' or '%' a register
   or a mapping symbol, and '@' a symbol version. GCC has suffixes for its copies of a function. */
static bool can_be_quoted(const char *name)
{
  static const char *const clones[] = {".constprop.", ".isra.", ".part.", ".cold", ".localalias"};
  for (size_t i = 0; i < DVT_LENGTH(clones); i++)
    if (strstr(name, clones[i]))
      return false;
  if (strchr(".$% ", name[0]) || strncmp(name, "_.", 2) == 0 || strstr(name, ".dvt."))
    return false;
  for (; *name; name++)
    if ((unsigned char)*name < ' ' || strchr("\"\\@\x7f", *name))
      return false;
  return true;
}

const char *dvt_symbol_label(struct dvt_arena *arena, const char *name, const char *abi)
{
  bool plain = is_identifier(name) && !is_reserved(name);
  if (plain && !abi)
    return name;
  struct dvt_text label = {.arena = arena};
  if (!plain)
    dvt_text_add(&label, "_.");
  add_escaped(&label, name);
  if (abi) {
    dvt_text_add(&label, ".dvt.");
    for (; *abi; abi++) {
      /* Most conventions have a '-' in their names, and few a '_'. */
      if (*abi == '-')
        dvt_text_add_char(&label, '_');
      else if (*abi != '_' && is_word_byte(*abi))
        dvt_text_add_char(&label, *abi);
      else
        dvt_text_printf(&label, ".%02x", (unsigned char)*abi);
    }
  }
  return dvt_text_string(&label);
}

struct dvt_symbol dvt_symbol_of(struct dvt_arena *arena, const struct dvt_global *global,
                                const char *abi)
{
  bool visible = global->linkage != DVT_LINKAGE_INTERNAL;
  struct dvt_symbol symbol = {.label = dvt_symbol_label(arena, global->name, visible ? abi : NULL)};
  if (visible && !abi && !is_identifier(global->name) && can_be_quoted(global->name))
    symbol.quoted = dvt_arena_printf(arena, "\"%s\"", global->name);
  return symbol;
}

void dvt_symbol_bind(struct dvt_text *assembly, const struct dvt_global *global,
                     struct dvt_symbol symbol)
{
  if (!symbol.quoted)
    return;
  if (global->linkage == DVT_LINKAGE_EXTERN)
    dvt_text_printf(assembly, "\t.equiv\t%s, %s\n", symbol.label, symbol.quoted);
  else
    dvt_text_printf(assembly, "\t.globl\t%s\n\t.equiv\t%s, %s\n", symbol.quoted, symbol.quoted,
                    symbol.label);
}

bool dvt_symbol_survives_plt(const char *symbol)
{
  const char *abi = strstr(symbol, ".dvt.");
  return !abi || strncmp(abi, ".dvt.gccjit", strlen(".dvt.gccjit")) == 0;
}

bool dvt_symbol_returns_twice(const struct dvt_function *function)
{
  static const char *const names[] = {"setjmp",     "sigsetjmp",   "vfork",
                                      "getcontext", "swapcontext", "savectx"};
  if (!function || function->global.linkage != DVT_LINKAGE_EXTERN ||
      strcmp(function->signature->convention, "c") != 0)
    return false;
  const char *name = function->global.name + strspn(function->global.name, "_");
  for (size_t i = 0; i < DVT_LENGTH(names); i++)
    if (strcmp(name, names[i]) == 0)
      return true;
  return false;
}

bool dvt_symbol_is_block_function(const char *name)
{
  for (enum dvt_op op = DVT_OP_MEMCPY; op <= DVT_OP_MEMSET; op++)
    if (strcmp(name, dvt_op_name(op)) == 0)
      return true;
  return false;
}

bool dvt_symbol_takes_block_function(const struct dvt_module *module)
{
  for (enum dvt_op op = DVT_OP_MEMCPY; op <= DVT_OP_MEMSET; op++) {
    const char *name = dvt_op_name(op);
    const struct dvt_global *global = dvt_names_find(&module->global_names, name, strlen(name));
    if (global && global->linkage == DVT_LINKAGE_EXPORT &&
        (!global->is_function ||
         strcmp(((const struct dvt_function *)global)->signature->convention, "c") == 0))
      return true;
  }
  return false;
}

const char *dvt_symbol_addend(struct dvt_arena *arena, int64_t addend, uint32_t size)
{
  const int64_t wrapped = size == 4 ? (int32_t)addend : addend;
  return wrapped ? dvt_arena_printf(arena, "%+" PRId64, wrapped) : "";
}

const char *dvt_symbol_section(const struct dvt_data *data)
{
  bool has_address = false, is_zero = true;
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    has_address |= datum->kind == DVT_DATUM_SCALAR && datum->scalar.kind == DVT_OPERAND_GLOBAL;
    is_zero &= datum->kind == DVT_DATUM_ZERO;
  }
  if (data->is_const)
    return has_address ? ".data.rel.ro,\"aw\"" : ".rodata";
  return is_zero ? ".bss" : ".data";
}

static bool is_tail(const struct dvt_signature *signature)
{
  return strcmp(signature->convention, "tail") == 0;
}

static bool is_tail_address(const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  return function && is_tail(function->signature);
}

static bool instruction_uses_pointer(const struct dvt_instruction *instruction)
{
  uint32_t first = 0;
  if (instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL) {
    if (!dvt_operand_function(&instruction->args[0]) && is_tail(instruction->signature))
      return true;
    first = 1;
  }
  for (uint32_t i = first; i < instruction->arg_count; i++)
    if (is_tail_address(&instruction->args[i]))
      return true;
  return false;
}

static bool function_uses_pointer(const struct dvt_function *function)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      if (instruction_uses_pointer(&block->code.items[j]))
        return true;
  }
  return false;
}

static bool module_uses_pointer(const struct dvt_module *module)
{
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR &&
          is_tail_address(&data->items.items[j].scalar))
        return true;
  }
  for (uint32_t i = 0; i < module->functions.count; i++)
    if (function_uses_pointer(module->functions.items[i]))
      return true;
  return false;
}

/* The linker keeps one group of each name. Groups of two names define the symbol twice, and the
   error shows both the symbol and the sections. */
void dvt_symbol_mark_abi(struct dvt_text *assembly, const struct dvt_module *module,
                         const char *abi)
{
  static const char mark[] = "tail_conventions_differ.dvt.compile_all_modules_alike";
  if (!module_uses_pointer(module))
    return;
  const char *group = dvt_symbol_label(assembly->arena, "abi", abi);
  dvt_text_printf(assembly,
                  "\t.pushsection\t.rodata.%s,\"aG\",%%progbits,%s,comdat\n"
                  "\t.globl\t%s\n\t.hidden\t%s\n%s:\n\t.byte\t0\n\t.popsection\n",
                  group, group, mark, mark, mark);
}

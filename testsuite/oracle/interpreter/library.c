/* The little of the C library that test programs call. */
#include "testsuite/oracle/interpreter/machine.h"

#include <math.h>

/* Widened as the "c" convention says. */
static uint64_t argument(const struct machine *machine, const struct dvt_signature *signature,
                         size_t index)
{
  const struct argument *item = &machine->passed.items[index];
  uint64_t bits = machine->passed.words[item->first_word];
  if (index < signature->param_count && signature->params[index].is_signed)
    return (uint32_t)sign_extend(bits, size_of(machine, item->type));
  return bits;
}

static const char *string_at(struct machine *machine, uint64_t address)
{
  for (uint64_t length = 0;; length++) {
    uint64_t byte;
    load(machine, &dvt_scalar_types[DVT_I8], address + length, &byte);
    if (!byte)
      return (const char *)reach(machine, address, length, false).bytes;
  }
}

static void write_bytes(struct machine *machine, uint64_t address, const char *bytes, size_t size)
{
  struct span span = reach(machine, address, size, true);
  memcpy(span.bytes, bytes, size);
  memset(span.states, BYTE_WRITTEN, size);
}

/* FLAGS runs from the '%' to the length modifier; LONGS is how many 'l's that had. */
static void convert(struct machine *machine, struct dvt_text *text, const char *flags, size_t longs,
                    char conversion, size_t index)
{
  if (index >= machine->passed.count)
    fault(machine, "the format needs more arguments");
  const struct dvt_type *type = machine->passed.items[index].type;
  uint64_t bits = machine->passed.words[machine->passed.items[index].first_word];
  unsigned bytes = longs == 0 ? 4 : longs == 1 ? size_of(machine, &dvt_scalar_types[DVT_PTR]) : 8;
  bool is_word = (size_of(machine, type) < 4 ? 4 : size_of(machine, type)) == bytes &&
                 (dvt_type_is_integer(type) || type->kind == DVT_PTR);
  const char *plain = dvt_arena_printf(machine->arena, "%s%c", flags, conversion);
  const char *widest = dvt_arena_printf(machine->arena, "%sll%c", flags, conversion);

  if (strchr("di", conversion) && is_word) {
    dvt_text_printf(text, widest, (long long)sign_extend(bits, bytes));
  } else if (strchr("ouxX", conversion) && is_word) {
    dvt_text_printf(text, widest, (unsigned long long)bits);
  } else if (conversion == 'c' && is_word) {
    dvt_text_printf(text, plain, (int)bits);
  } else if (conversion == 's' && type->kind == DVT_PTR) {
    dvt_text_printf(text, plain, string_at(machine, bits));
  } else if (strchr("aefgAEFG", conversion) && dvt_type_is_float(type)) {
    if (machine->options.hide_nan_bits && isnan(as_double(type, bits)))
      fault(machine, "the sign of a NaN differs between targets");
    dvt_text_printf(text, plain, as_double(type, bits));
  } else {
    fault(machine, "the conversion '%c' cannot print this %s", conversion, type->name);
  }
}

/* Formats by the argument at INDEX, and returns the length. */
static uint64_t format(struct machine *machine, const struct dvt_signature *signature,
                       struct dvt_text *text, size_t index)
{
  size_t start = text->length;
  for (const char *next = string_at(machine, argument(machine, signature, index)); *next; next++) {
    if (*next != '%' || *++next == '%') {
      dvt_text_add_char(text, *next);
      continue;
    }
    int length = (int)strspn(next, "-+ #.0123456789");
    const char *flags = dvt_arena_printf(machine->arena, "%%%.*s", length, next);
    next += length;
    size_t longs = strspn(next, "lz");
    next += longs;
    if (!*next)
      fault(machine, "the format ends inside a conversion");
    convert(machine, text, flags, longs, *next, ++index);
  }
  return text->length - start;
}

static uint64_t run_printf(struct machine *machine, const struct dvt_signature *signature)
{
  return format(machine, signature, machine->output, 0);
}

static uint64_t run_snprintf(struct machine *machine, const struct dvt_signature *signature)
{
  struct dvt_text text = {.arena = machine->arena};
  uint64_t length = format(machine, signature, &text, 2);
  uint64_t buffer = argument(machine, signature, 0);
  uint64_t room = argument(machine, signature, 1);
  if (room) {
    uint64_t kept = length < room ? length : room - 1;
    write_bytes(machine, buffer, dvt_text_string(&text), kept);
    write_bytes(machine, buffer + kept, "", 1);
  }
  return length;
}

static uint64_t run_puts(struct machine *machine, const struct dvt_signature *signature)
{
  const char *line = string_at(machine, argument(machine, signature, 0));
  dvt_text_printf(machine->output, "%s\n", line);
  return strlen(line) + 1;
}

static uint64_t run_putchar(struct machine *machine, const struct dvt_signature *signature)
{
  uint8_t byte = (uint8_t)argument(machine, signature, 0);
  dvt_text_add_char(machine->output, (char)byte);
  return byte;
}

static uint64_t run_fflush(struct machine *machine, const struct dvt_signature *signature)
{
  if (argument(machine, signature, 0))
    fault(machine, "the interpreter has no streams but the standard output");
  return 0;
}

static uint64_t run_strlen(struct machine *machine, const struct dvt_signature *signature)
{
  return strlen(string_at(machine, argument(machine, signature, 0)));
}

static uint64_t run_abs(struct machine *machine, const struct dvt_signature *signature)
{
  int64_t value = sign_extend((uint32_t)argument(machine, signature, 0), 4);
  if (value == INT32_MIN)
    fault(machine, "abs overflows");
  return (uint64_t)(value < 0 ? -value : value);
}

static uint64_t run_malloc(struct machine *machine, const struct dvt_signature *signature)
{
  return new_object(machine, &machine->heap, argument(machine, signature, 0), 16)->address;
}

static uint64_t run_free(struct machine *machine, const struct dvt_signature *signature)
{
  uint64_t address = argument(machine, signature, 0);
  struct object *object = find_object(machine, address);
  if (address && (!object || object->address != address || object->kind != OBJECT_MEMORY))
    fault(machine, "this frees what is not allocated");
  if (address)
    object->kind = OBJECT_FREED;
  return 0;
}

static uint64_t run_memset(struct machine *machine, const struct dvt_signature *signature)
{
  fill_bytes(machine, argument(machine, signature, 0), (uint8_t)argument(machine, signature, 1),
             argument(machine, signature, 2));
  return argument(machine, signature, 0);
}

static uint64_t run_memmove(struct machine *machine, const struct dvt_signature *signature)
{
  move_bytes(machine, argument(machine, signature, 0), argument(machine, signature, 1),
             argument(machine, signature, 2), true);
  return argument(machine, signature, 0);
}

static uint64_t run_exit(struct machine *machine, const struct dvt_signature *signature)
{
  halt(machine, (uint8_t)argument(machine, signature, 0));
}

const struct library_function *find_library_function(const char *name)
{
  static const struct library_function functions[] = {
      {"abs", 1, run_abs},         {"exit", 1, run_exit},     {"fflush", 1, run_fflush},
      {"free", 1, run_free},       {"malloc", 1, run_malloc}, {"memcpy", 3, run_memmove},
      {"memmove", 3, run_memmove}, {"memset", 3, run_memset}, {"printf", 1, run_printf},
      {"putchar", 1, run_putchar}, {"puts", 1, run_puts},     {"snprintf", 3, run_snprintf},
      {"strlen", 1, run_strlen}};
  for (size_t i = 0; i < DVT_LENGTH(functions); i++)
    if (strcmp(functions[i].name, name) == 0)
      return &functions[i];
  return NULL;
}

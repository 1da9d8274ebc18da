/* The formatter. It writes straight into the spare room of the output text, because printf would be
   most of the compile time. That room is zeroed, so the text stays terminated. */
#include "lowering/asm/emit/emitter.h"

#include "lowering/asm/emit/listing.h"
#include "lowering/target.h"

#include <string.h>

static inline void put(struct dvt_text *out, char c)
{
  if (out->length + 1 < out->capacity)
    out->bytes[out->length++] = c;
  else
    dvt_text_add_char(out, c);
}

/* The loop keeps the text's fields in locals: a compiler must assume that a stored char changes
   them. */
static inline void put_all(struct dvt_text *out, const char *string)
{
  char *const bytes = out->bytes;
  const size_t capacity = out->capacity;
  size_t length = out->length;
  for (; *string && length + 1 < capacity; string++)
    bytes[length++] = *string;
  out->length = length;
  if (*string)
    dvt_text_add(out, string);
}

void dvt_emit_text(struct lir_emitter *emitter, const char *text)
{
  put_all(emitter->out, text);
}

static void write_name(struct lir_emitter *emitter, const struct lir_operand *operand)
{
  if (operand->kind == LIR_LABEL) {
    const struct lir_block *block =
        operand->constant ? emitter->function->blocks.items[operand->constant - 1] : NULL;
    dvt_lir_write_label(emitter->out, operand->number, block ? block->name : NULL);
    return;
  }
  put_all(emitter->out, lir_symbol_of(emitter->unit, *operand)->label);
  if (operand->constant > 0)
    put(emitter->out, '+');
  if (operand->constant)
    dvt_text_add_int(emitter->out, operand->constant);
}

static void write_operand(struct lir_emitter *emitter, char conversion,
                          const struct lir_operand *operand)
{
  const lir_registers named = operand->kind == LIR_REGISTER ? lir_bit((int)operand->number) : 0;
  emitter->reads |= conversion == 'w' ? 0 : named;
  emitter->writes |= conversion == 'o' ? 0 : named;
  emitter->machine->write_operand(emitter, operand);
}

static void convert(struct lir_emitter *emitter, struct dvt_text *out, char conversion,
                    va_list *arguments)
{
  switch (conversion) {
  case 's':
    put_all(out, va_arg(*arguments, const char *));
    break;
  case 'd':
    dvt_text_add_int(out, va_arg(*arguments, int));
    break;
  case 'l':
  case '_': {
    const int64_t number = va_arg(*arguments, int64_t);
    if (conversion == 'l')
      dvt_text_add_int(out, number);
    break;
  }
  case 'r':
    put_all(out, emitter->machine->register_names[va_arg(*arguments, int)]);
    break;
  case 'y':
    write_name(emitter, va_arg(*arguments, const struct lir_operand *));
    break;
  case 'o':
  case 'w':
  case 'u':
    write_operand(emitter, conversion, va_arg(*arguments, const struct lir_operand *));
    break;
  case 'a':
    emitter->machine->write_address(emitter, va_arg(*arguments, const struct lir_operand *));
    break;
  default:
    put(out, conversion);
  }
}

static void write_formatted(struct lir_emitter *emitter, const char *format, va_list *arguments,
                            char first_space)
{
  struct dvt_text *out = emitter->out;
  while (*format) {
    char *const bytes = out->bytes;
    const size_t capacity = out->capacity;
    size_t length = out->length;
    for (char c; (c = *format) && c != '%' && length + 1 < capacity; format++) {
      bytes[length++] = (char)(c == ' ' ? first_space : c);
      first_space = (char)(c == ' ' ? c : first_space);
    }
    out->length = length;
    if (*format == '%') {
      convert(emitter, out, format[1], arguments);
      format += 2;
    } else if (*format)
      dvt_text_reserve(out, strlen(format));
  }
}

void dvt_emit(struct lir_emitter *emitter, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  write_formatted(emitter, format, &arguments, ' ');
  va_end(arguments);
}

void dvt_emit_line_from(struct lir_emitter *emitter, const char *format, va_list *arguments)
{
  put(emitter->out, '\t');
  write_formatted(emitter, format, arguments, '\t');
  put(emitter->out, '\n');
}

void dvt_emit_line(struct lir_emitter *emitter, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  dvt_emit_line_from(emitter, format, &arguments);
  va_end(arguments);
}

void dvt_emit_cfi(struct lir_emitter *emitter, const char *format, ...)
{
  const size_t start = emitter->out->length;
  va_list arguments;
  va_start(arguments, format);
  put_all(emitter->out, "\t.cfi_");
  write_formatted(emitter, format, &arguments, ' ');
  put(emitter->out, '\n');
  va_end(arguments);
  dvt_listing_record(emitter, LIR_LINE_UNWIND, start);
}

void dvt_emit_remark(struct lir_emitter *emitter, const char *text)
{
  const size_t longest = 80, old_length = emitter->out->length--;
  dvt_emit(emitter, "\t%s ", emitter->machine->comment);
  dvt_quote_text(emitter->out, text, strnlen(text, longest));
  put(emitter->out, '\n');
  dvt_listing_extend(emitter, old_length);
}

void dvt_emit_string(struct lir_emitter *emitter, const char *bytes, size_t length)
{
  put(emitter->out, '"');
  for (size_t i = 0; i < length; i++) {
    const unsigned char byte = (unsigned char)bytes[i];
    const char octal[] = {'\\', (char)('0' + (byte >> 6)), (char)('0' + (byte >> 3 & 7)),
                          (char)('0' + (byte & 7))};
    if (byte == '\n')
      put_all(emitter->out, "\\n");
    else if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\')
      dvt_text_add_bytes(emitter->out, octal, sizeof octal);
    else
      put(emitter->out, bytes[i]);
  }
  put(emitter->out, '"');
}

struct lir_operand dvt_emit_new_label(struct lir_emitter *emitter)
{
  return (struct lir_operand){LIR_LABEL, lir_word(emitter->machine), emitter->unit->labels++, 0};
}

void dvt_emit_label(struct lir_emitter *emitter, const struct lir_operand *label)
{
  const size_t start = emitter->out->length;
  write_name(emitter, label);
  put_all(emitter->out, ":\n");
  dvt_listing_label(emitter, label, start);
  emitter->previous = NULL;
}

void dvt_emit_unknown(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  const struct dvt_global *function = &emitter->function->source->global;
  dvt_error(emitter->unit->ctx, instruction->where ? *instruction->where : function->where,
            "internal error: the emitter for %s has no instruction for low operation %d, in @%s",
            emitter->unit->target->triple, instruction->op, function->name);
  dvt_guard_escape(emitter->unit->ctx);
}

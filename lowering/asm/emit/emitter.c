/* The formatter. It is not printf, which would be most of the compile time. */
#include "lowering/asm/emit/emitter.h"

/* The text's room is zeroed, so it stays terminated. */
static inline void put(struct dvt_text *out, char c)
{
  if (out->length + 1 < out->capacity)
    out->bytes[out->length++] = c;
  else
    dvt_text_add_char(out, c);
}

static void put_all(struct dvt_text *out, const char *string)
{
  while (*string)
    put(out, *string++);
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

static void convert(struct lir_emitter *emitter, char conversion, va_list *arguments)
{
  struct dvt_text *out = emitter->out;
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
    emitter->machine->write_operand(emitter, va_arg(*arguments, const struct lir_operand *));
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
  for (; *format; format++) {
    if (*format == '%')
      convert(emitter, *++format, arguments);
    else if (*format == ' ') {
      put(emitter->out, first_space);
      first_space = ' ';
    } else
      put(emitter->out, *format);
  }
}

void dvt_emit(struct lir_emitter *emitter, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  write_formatted(emitter, format, &arguments, ' ');
  va_end(arguments);
}

void dvt_emit_line(struct lir_emitter *emitter, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  put(emitter->out, '\t');
  write_formatted(emitter, format, &arguments, '\t');
  put(emitter->out, '\n');
  va_end(arguments);
}

void dvt_emit_remark(struct lir_emitter *emitter, const char *text)
{
  struct dvt_text *out = emitter->out;
  const unsigned longest = 80;
  out->length--;
  dvt_emit(emitter, "\t%s ", emitter->machine->comment);
  /* A backslash could join the next line, and "/ *" without the space could swallow it. */
  for (unsigned i = 0; text[i] && i < longest; i++) {
    const bool is_plain = text[i] >= ' ' && text[i] <= '~' && text[i] != '\\' &&
                          !(text[i] == '*' && i && text[i - 1] == '/');
    put(out, (char)(is_plain ? text[i] : '?'));
  }
  put(out, '\n');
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

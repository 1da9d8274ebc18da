/* Memory, symbols and lists. */
#define _GNU_SOURCE 1 /* for tdestroy */
#include "scheme.h"

#include <search.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define obstack_chunk_alloc malloc
#define obstack_chunk_free free

void compiler_start(struct compiler *compiler, dvt_context *ctx)
{
  *compiler = (struct compiler){.ctx = ctx};
  obstack_init(&compiler->memory);
  compiler->quoted_symbols =
      cons(compiler, new_word(compiler, FALSE_WORD), new_word(compiler, NIL_WORD));
}

static void leave_symbol(void *symbol)
{
  (void)symbol; /* it is in the obstack */
}

void compiler_finish(struct compiler *compiler)
{
  tdestroy(compiler->symbols, leave_symbol);
  obstack_free(&compiler->memory, NULL);
}

void *allocate(struct compiler *compiler, size_t size)
{
  return memset(obstack_alloc(&compiler->memory, size), 0, size);
}

/* An array of COUNT pointers has room up to the next power of two. */
static void *with_room(struct compiler *compiler, void *items, size_t count)
{
  if (count & (count - 1))
    return items;
  void *larger = allocate(compiler, (count ? 2 * count : 1) * sizeof(void *));
  return count ? memcpy(larger, items, count * sizeof(void *)) : larger;
}

void add_node(struct compiler *compiler, struct nodes *list, struct node *node)
{
  list->items = with_room(compiler, list->items, list->count);
  list->items[list->count++] = node;
}

void add_variable(struct compiler *compiler, struct variables *list, struct variable *variable)
{
  list->items = with_room(compiler, list->items, list->count);
  list->items[list->count++] = variable;
}

const char *format(struct compiler *compiler, const char *pattern, ...)
{
  va_list arguments;
  va_start(arguments, pattern);
  obstack_vprintf(&compiler->memory, pattern, arguments);
  va_end(arguments);
  obstack_1grow(&compiler->memory, '\0');
  return obstack_finish(&compiler->memory);
}

static int compare_symbols(const void *left, const void *right)
{
  return strcmp(((const struct symbol *)left)->name, ((const struct symbol *)right)->name);
}

struct symbol *intern(struct compiler *compiler, const char *name)
{
  struct symbol **found =
      tfind(&(struct symbol){.name = name}, &compiler->symbols, compare_symbols);
  if (found)
    return *found;
  struct symbol *symbol = allocate(compiler, sizeof *symbol);
  symbol->name = format(compiler, "%s", name);
  if (!tsearch(symbol, &compiler->symbols, compare_symbols))
    obstack_alloc_failed_handler();
  return symbol;
}

struct datum *new_datum(struct compiler *compiler, struct datum datum)
{
  return memcpy(allocate(compiler, sizeof datum), &datum, sizeof datum);
}

struct datum *new_word(struct compiler *compiler, int64_t word)
{
  return new_datum(compiler, (struct datum){.kind = DATUM_WORD, .word = word});
}

struct datum *cons(struct compiler *compiler, struct datum *car, struct datum *cdr)
{
  return new_datum(compiler,
                   (struct datum){.kind = DATUM_PAIR, .where = car->where, .car = car, .cdr = cdr});
}

bool is_word(const struct datum *datum, int64_t word)
{
  return datum->kind == DATUM_WORD && datum->word == word;
}

bool is_fixnum(const struct datum *datum)
{
  return datum->kind == DATUM_WORD && !(datum->word & FIXNUM_MASK);
}

long list_length(const struct datum *list)
{
  long length = 0;
  for (; list->kind == DATUM_PAIR; list = list->cdr)
    length++;
  return is_word(list, NIL_WORD) ? length : -1;
}

uint32_t next_character(const char **text)
{
  const unsigned char first = (unsigned char)*(*text)++;
  int following = first < 0xc0 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
  uint32_t code = following ? first & (0x3fU >> following) : first;
  for (; following && (**text & 0xc0) == 0x80; following--)
    code = code << 6 | (*(*text)++ & 0x3fU);
  return code;
}

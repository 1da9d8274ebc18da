/* Finding a target's registers by name. */
#include "dovetail/convention.h"
#include "lowering/convention/automaton/stage.h"
#include "lowering/target.h"
#include "support/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORD = 48 };

static const char separators[] = " \t\r\n,";

const dvt_register *dvt_register_named(dvt_context *ctx, const dvt_target *target, const char *name)
{
  if (!ctx || !target || !name)
    return NULL;
  for (uint32_t i = 0; i < target->register_count; i++)
    if (strcmp(target->registers[i].name, name) == 0)
      return &target->registers[i];

  struct dvt_speller speller = {.word = name};
  for (uint32_t i = 0; i < target->register_count; i++)
    dvt_speller_consider(&speller, target->registers[i].name);
  dvt_error(ctx, DVT_NOWHERE, "%s has no register '%.*s' that a convention may use; %s%s%s",
            target->triple, MAX_WORD, name,
            speller.best ? "did you mean '" : "it may be reserved for the stack or the back end",
            speller.best ? speller.best : "", speller.best ? "'?" : "");
  return NULL;
}

/* The length of NAME without the number at its end. */
static size_t stem_length(const char *name)
{
  size_t length = strlen(name);
  while (length > 0 && name[length - 1] >= '0' && name[length - 1] <= '9')
    length--;
  return length;
}

struct list_builder {
  dvt_context *ctx;
  const dvt_target *target;
  const dvt_register *found[DVT_MAX_LIST_REGISTERS];
  size_t count;
};

static bool add_one(struct list_builder *list_builder, const char *name)
{
  if (list_builder->count == DVT_MAX_LIST_REGISTERS) {
    dvt_error(list_builder->ctx, DVT_NOWHERE, "a list has over %d registers",
              DVT_MAX_LIST_REGISTERS);
    return false;
  }
  const dvt_register *reg = dvt_register_named(list_builder->ctx, list_builder->target, name);
  list_builder->found[list_builder->count++] = reg;
  return reg != NULL;
}

static bool add_range(struct list_builder *list_builder, const char *first, const char *last)
{
  const size_t stem = stem_length(first);
  if (stem != stem_length(last) || strncmp(first, last, stem) != 0 || !first[stem] || !last[stem]) {
    dvt_error(list_builder->ctx, DVT_NOWHERE,
              "'%s-%s' is not a range of registers; its ends may differ only in their numbers",
              first, last);
    return false;
  }
  const unsigned long end = strtoul(last + stem, NULL, 10);
  for (unsigned long number = strtoul(first + stem, NULL, 10);; number += number < end ? 1 : -1) {
    char name[2 * MAX_WORD];
    snprintf(name, sizeof name, "%.*s%lu", (int)stem, first, number);
    if (!add_one(list_builder, name))
      return false;
    if (number == end)
      return true;
  }
}

const dvt_register_list *dvt_register_list_named(dvt_context *ctx, const dvt_target *target,
                                                 const char *names)
{
  if (!ctx || !target || !names)
    return NULL;
  struct list_builder list_builder = {.ctx = ctx, .target = target};
  while (*(names += strspn(names, separators))) {
    const size_t length = strcspn(names, separators);
    char word[MAX_WORD + 1] = {0};
    memcpy(word, names, length < MAX_WORD ? length : MAX_WORD);
    names += length;
    char *dash = strchr(word, '-');
    if (dash)
      *dash = '\0';
    if (!(dash ? add_range(&list_builder, word, dash + 1) : add_one(&list_builder, word)))
      return NULL;
  }
  return dvt_register_list_new(ctx, list_builder.found, list_builder.count);
}

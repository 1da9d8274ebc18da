/* Finishing a report after optimisation, so that it accounts for each tail call as it was written.
 */
#include "lowering/explain/complete.h"

#include "support/sort.h"

#include <inttypes.h>
#include <string.h>

/* A call is known by its location, or by its caller if it has none. */
static struct dvt_name *entry_for(struct dvt_arena *arena, struct dvt_names *table,
                                  dvt_location where, const char *caller)
{
  const char *key = dvt_arena_printf(arena, "%" PRIu32 ":%" PRIu32 ":%s", where.line, where.column,
                                     where.line && where.file ? where.file : caller);
  return dvt_names_enter(arena, table, key, strlen(key));
}

static struct dvt_reported_tail removed(const struct dvt_function *caller,
                                        const struct dvt_instruction *tail,
                                        const char *tail_convention)
{
  const struct dvt_function *callee = dvt_operand_function(&tail->args[0]);
  const char *convention = tail->signature->convention;
  return (struct dvt_reported_tail){.where = tail->where,
                                    .caller = caller->global.name,
                                    .callee = callee ? callee->global.name : NULL,
                                    .signature = callee ? NULL : tail->signature->name,
                                    .convention = strcmp(convention, "tail") == 0 ? tail_convention
                                                                                  : convention,
                                    .form = DVT_TAIL_REMOVED};
}

static void credit_writer(struct dvt_arena *arena, struct dvt_reported_tail *tail,
                          const struct dvt_function *writer)
{
  if (!writer || tail->form == DVT_TAIL_LOOP || tail->form == DVT_TAIL_MERGED ||
      strcmp(tail->caller, writer->global.name) == 0)
    return;
  tail->note = dvt_arena_printf(arena, "%s%sthis copy of it is in @%s",
                                tail->note ? tail->note : "", tail->note ? "; " : "", tail->caller);
  tail->caller = writer->global.name;
}

static void sort_by_line(struct dvt_arena *arena, struct dvt_report *report)
{
  const uint32_t count = report->tails.count;
  if (count == 0)
    return;
  const struct dvt_reported_tail *unsorted =
      dvt_arena_copy(arena, report->tails.items, count, sizeof *unsorted);
  uint64_t *keys = DVT_ARRAY(arena, uint64_t, count);
  for (uint32_t i = 0; i < count; i++)
    keys[i] = (uint64_t)unsorted[i].where.line << 32 | i;
  dvt_sort_keys(arena, keys, count);
  for (uint32_t i = 0; i < count; i++)
    report->tails.items[i] = unsorted[(uint32_t)keys[i]];
}

void dvt_report_complete(struct dvt_arena *arena, struct dvt_report *report,
                         const struct dvt_module *written, const char *tail_convention)
{
  const uint32_t reported = report->tails.count;
  struct dvt_names seen = {0}, writers = {0};
  for (uint32_t i = 0; i < reported; i++)
    entry_for(arena, &seen, report->tails.items[i].where, report->tails.items[i].caller)->object =
        report;
  for (uint32_t i = 0; i < written->functions.count; i++) {
    struct dvt_function *function = written->functions.items[i];
    for (uint32_t j = 0; j < function->blocks.count; j++) {
      const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[j]);
      if (last->op != DVT_OP_TAIL)
        continue;
      /* Under one `loc`, the calls of several functions have one location. */
      struct dvt_name *writer = entry_for(arena, &writers, last->where, function->global.name);
      writer->object = !writer->object || writer->object == function ? (void *)function : report;
      if (!entry_for(arena, &seen, last->where, function->global.name)->object)
        DVT_PUSH(arena, report->tails, removed(function, last, tail_convention));
    }
  }
  for (uint32_t i = 0; i < reported; i++) {
    struct dvt_reported_tail *tail = &report->tails.items[i];
    const void *writer = entry_for(arena, &writers, tail->where, tail->caller)->object;
    credit_writer(arena, tail, writer == report ? NULL : writer);
  }
  sort_by_line(arena, report);
}

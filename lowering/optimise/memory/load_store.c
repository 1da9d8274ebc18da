/* Redundant load elimination, store-to-load forwarding and dead store elimination. A short list
   holds the cells of memory whose contents are known. The list is never carried round a loop, so a
   loop that waits for a flag always reads the flag again. */
#include "lowering/optimise/scalar/simplify.h"

#include <string.h>

enum { LONGEST_INDEX_CHAIN = 4, LARGEST_STEP = 1 << 30 };

static struct cell locate(const struct value *access, struct value *content)
{
  const struct value *base = access->args[access->arg_count - 1];
  if (base->op == DVT_OP_INDEX && is_constant(base->args[1]) && base->element->kind == DVT_I8) {
    const int64_t step = signed_value(base->args[1]);
    if (step > -LARGEST_STEP && step < LARGEST_STEP)
      return (struct cell){base->args[0], access->offset + step, content, NULL};
  }
  return (struct cell){base, access->offset, content, NULL};
}

/* The global or the alloca that ADDRESS points into, or NULL. A computed index may be the distance
   to another object. */
static const struct value *object_of(const struct value *address)
{
  for (unsigned i = 0;
       i < LONGEST_INDEX_CHAIN && address->op == DVT_OP_INDEX && is_constant(address->args[1]); i++)
    address = address->args[0];
  return address->op == OP_GLOBAL || address->op == DVT_OP_ALLOCA ? address : NULL;
}

bool dvt_opt_reads_const_data(const struct value *load)
{
  return dvt_opt_const_data(object_of(load->args[0])) != NULL;
}

/* Two extern names may stand for one object. */
static bool is_extern(const struct value *object)
{
  return object->op == OP_GLOBAL && object->global->linkage == DVT_LINKAGE_EXTERN;
}

static bool may_overlap(const struct optimiser *opt, const struct cell *one,
                        const struct cell *other)
{
  if (one->base == other->base)
    return one->offset < other->offset + other->content->type->size[opt->model] &&
           other->offset < one->offset + one->content->type->size[opt->model];
  const struct value *first = object_of(one->base), *second = object_of(other->base);
  return !first || !second || first == second || (is_extern(first) && is_extern(second));
}

static bool is_same_cell(const struct cell *one, const struct cell *other)
{
  return one->base == other->base && one->offset == other->offset &&
         one->content->type == other->content->type;
}

static void remember(struct memory *memory, struct cell cell)
{
  if (memory->count == MOST_CELLS)
    memmove(memory->cells, memory->cells + 1, --memory->count * sizeof cell);
  memory->cells[memory->count++] = cell;
}

void dvt_opt_meet_memory(struct memory *memory, const struct memory *other)
{
  uint32_t kept = 0;
  for (uint32_t i = 0; other && i < memory->count; i++)
    for (uint32_t j = 0; j < other->count; j++)
      if (is_same_cell(&memory->cells[i], &other->cells[j]) &&
          memory->cells[i].content == other->cells[j].content) {
        memory->cells[kept++] = memory->cells[i];
        break;
      }
  memory->count = kept;
}

struct value *dvt_opt_load(struct optimiser *opt, struct memory *memory, struct value *load)
{
  const struct cell wanted = locate(load, load);
  const struct dvt_data *data = dvt_opt_const_data(wanted.base);
  if (data)
    return dvt_opt_read_data(opt, data, wanted.offset, load);
  if (dvt_opt_reads_const_data(load))
    return NULL;
  for (uint32_t i = 0; i < memory->count; i++)
    if (is_same_cell(&memory->cells[i], &wanted))
      return memory->cells[i].content;
  for (uint32_t i = 0; i < memory->count; i++)
    if (memory->cells[i].unread_store && may_overlap(opt, &memory->cells[i], &wanted))
      memory->cells[i].unread_store = NULL;
  remember(memory, wanted);
  return NULL;
}

void dvt_opt_store(struct optimiser *opt, struct memory *memory, struct value *store)
{
  struct cell written = locate(store, store->args[0]);
  for (uint32_t i = 0; i < memory->count; i++) {
    const struct cell *cell = &memory->cells[i];
    if (!is_same_cell(cell, &written))
      continue;
    if (cell->content == written.content) {
      dvt_opt_unlink(store);
      return;
    }
    if (cell->unread_store && cell->unread_store->block == store->block)
      dvt_opt_unlink(cell->unread_store);
  }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < memory->count; i++)
    if (!may_overlap(opt, &memory->cells[i], &written))
      memory->cells[kept++] = memory->cells[i];
  memory->count = kept;
  written.unread_store = store;
  remember(memory, written);
}

struct value *dvt_opt_repeat_byte(struct optimiser *opt, struct value *anchor, struct value *byte,
                                  const struct dvt_type *type)
{
  const uint64_t ones = 0x0101010101010101;
  if (is_constant(byte))
    return dvt_opt_constant(opt, type, (uint8_t)byte->bits * ones);
  struct value *low = dvt_opt_resize(opt, anchor, byte, &dvt_scalar_types[DVT_I8]);
  return dvt_opt_insert_by(opt, anchor, DVT_OP_MUL, dvt_opt_resize(opt, anchor, low, type), ones);
}

bool dvt_opt_shrink_bulk_write(struct optimiser *opt, struct value *write)
{
  const struct value *length = write->args[2];
  if (!is_constant(length) || length->bits > opt->word->size[opt->model] || opt->moving_gc)
    return false;
  const struct dvt_type *type = dvt_opt_integer_type(length->bits);
  if (type) {
    const enum dvt_access access = type->kind == DVT_I8 ? DVT_ACCESS_PLAIN : DVT_ACCESS_UNALIGNED;
    struct value *content = write->op == DVT_OP_MEMSET
                                ? dvt_opt_repeat_byte(opt, write, write->args[1], type)
                                : dvt_opt_insert_load(opt, write, type, write->args[1], 0, access);
    dvt_opt_insert_store(opt, write, content, write->args[0], 0, access);
  } else if (length->bits != 0) {
    return false;
  }
  dvt_opt_unlink(write);
  return true;
}

/* Folding loads from constant data, in the target's layout and byte order. */
#include "lowering/optimise/scalar/simplify.h"
#include "lowering/target.h"

/* Where each item starts, and then where the last one ends. */
static const uint64_t *offsets_of(struct optimiser *opt, const struct dvt_data *data)
{
  uint64_t **offsets = &opt->item_offsets[data->global.index];
  if (*offsets)
    return *offsets;
  *offsets = DVT_ARRAY(opt->arena, uint64_t, data->items.count + 1);
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *item = &data->items.items[i];
    (*offsets)[i + 1] =
        (*offsets)[i] +
        (item->kind == DVT_DATUM_SCALAR ? item->scalar.type->size[opt->model] : item->length);
  }
  return *offsets;
}

static uint32_t item_at(const uint64_t *offsets, uint32_t count, uint64_t offset)
{
  uint32_t low = 0, high = count;
  while (high - low > 1) {
    const uint32_t middle = low + (high - low) / 2;
    *(offsets[middle] <= offset ? &low : &high) = middle;
  }
  return low;
}

/* How far byte INDEX of a number of SIZE bytes is shifted. */
static unsigned shift_of(const struct optimiser *opt, uint64_t index, uint64_t size)
{
  return 8 * (opt->settings->target->big_endian ? size - 1 - index : index);
}

static struct value *address_in(struct optimiser *opt, const struct dvt_datum *item,
                                struct value *load)
{
  struct value *global = dvt_opt_address(opt, item->scalar.global);
  if (item->addend == 0)
    return global;
  struct value *address = dvt_opt_insert(opt, load, DVT_OP_INDEX, load->type, global,
                                         dvt_opt_constant(opt, opt->word, item->addend));
  address->element = &dvt_scalar_types[DVT_I8];
  return address;
}

/* The integer of SIZE bytes at OFFSET, which is in range; false if part of it is an address. */
static bool read_bits(struct optimiser *opt, const struct dvt_data *data, uint64_t offset,
                      uint64_t size, uint64_t *bits)
{
  const uint64_t *offsets = offsets_of(opt, data);
  uint32_t index = item_at(offsets, data->items.count, offset);
  *bits = 0;
  for (uint64_t i = 0; i < size; i++) {
    while (offsets[index + 1] <= offset + i)
      index++;
    const struct dvt_datum *item = &data->items.items[index];
    const uint64_t within = offset + i - offsets[index];
    uint8_t byte = 0;
    if (item->kind == DVT_DATUM_BYTES)
      byte = item->bytes[within];
    else if (item->kind == DVT_DATUM_SCALAR && item->scalar.kind == DVT_OPERAND_GLOBAL)
      return false;
    else if (item->kind == DVT_DATUM_SCALAR)
      byte = item->scalar.bits >> shift_of(opt, within, offsets[index + 1] - offsets[index]);
    *bits |= (uint64_t)byte << shift_of(opt, i, size);
  }
  return true;
}

const struct dvt_data *dvt_opt_const_data(const struct value *address)
{
  if (!address || address->op != OP_GLOBAL || address->global->is_function ||
      address->global->linkage == DVT_LINKAGE_EXTERN)
    return NULL;
  const struct dvt_data *data = (const struct dvt_data *)address->global;
  return data->is_const ? data : NULL;
}

struct value *dvt_opt_read_data(struct optimiser *opt, const struct dvt_data *data, int64_t offset,
                                struct value *load)
{
  const struct dvt_type *type = load->type;
  const uint64_t *offsets = offsets_of(opt, data), size = type->size[opt->model];
  if (!dvt_type_is_scalar(type) || offset < 0 || offset + size > offsets[data->items.count])
    return NULL;
  const uint32_t index = item_at(offsets, data->items.count, offset);
  const struct dvt_datum *item = &data->items.items[index];
  if (item->kind == DVT_DATUM_SCALAR && offsets[index] == (uint64_t)offset &&
      item->scalar.type == type)
    return item->scalar.kind == DVT_OPERAND_GLOBAL ? address_in(opt, item, load)
                                                   : dvt_opt_constant(opt, type, item->scalar.bits);
  /* A pointer has no literal but 0. */
  uint64_t bits;
  return read_bits(opt, data, offset, size, &bits) && (type->kind != DVT_PTR || bits == 0)
             ? dvt_opt_constant(opt, type, bits)
             : NULL;
}

/* The load from a constant table that VALUE is, or is a widening of; or NULL. */
static const struct value *table_entry(const struct optimiser *opt, const struct value *value)
{
  if (value->op == DVT_OP_ZEXT || (value->op == DVT_OP_PTRTOINT && value->type == opt->word))
    value = value->args[0];
  if (!is_pure_load(value) || value->args[0]->op != DVT_OP_INDEX || value->offset < 0)
    return NULL;
  return dvt_opt_const_data(value->args[0]->args[0]) ? value : NULL;
}

static uint32_t edge_for(const struct cases *cases, uint64_t bits)
{
  for (uint32_t i = 0; i < cases->count; i++)
    if (cases->values[i] == bits)
      return cases->edges[i];
  return 0;
}

/* This is how a threaded interpreter dispatches, or a lexer by a character's class: two tables
   become one. An index must be known to be small, and then one that is past the table's end has no
   meaning. */
void dvt_opt_switch_on_index(struct optimiser *opt, struct value *last)
{
  enum { FEWEST_CASES = 8, MOST_ENTRIES = 256 };
  const struct cases *old = last->cases;
  const struct value *load = table_entry(opt, last->args[0]);
  if (!load || old->count < FEWEST_CASES || old->count > MOST_ENTRIES)
    return;
  const struct value *address = load->args[0];
  struct value *index = address->args[1];
  const uint64_t most = dvt_opt_upper_bound(last->block, index);
  if (most >= MOST_ENTRIES || most > mask_of(index->type) / 2)
    return;
  const struct dvt_data *data = dvt_opt_const_data(address->args[0]);
  const uint64_t size = load->type->size[opt->model],
                 end = offsets_of(opt, data)[data->items.count];
  struct cases *cases = DVT_NEW(opt->arena, struct cases);
  cases->values = DVT_ARRAY(opt->arena, uint64_t, most + 1);
  cases->edges = DVT_ARRAY(opt->arena, uint32_t, most + 1);
  uint64_t offset = load->offset, bits;
  for (uint64_t i = 0; i <= most && offset + size <= end; i++) {
    if (!read_bits(opt, data, offset, size, &bits))
      return;
    cases->values[cases->count] = i;
    cases->edges[cases->count] = edge_for(old, bits);
    cases->count += cases->edges[cases->count] > 0;
    offset += address->element->size[opt->model];
  }
  /* Every edge but the default must keep a case. */
  bool *taken = DVT_ARRAY(opt->scratch, bool, last->block->edge_count);
  for (uint32_t i = 0; i < cases->count; i++)
    taken[cases->edges[i]] = true;
  for (uint32_t i = 1; i < last->block->edge_count; i++)
    if (!taken[i])
      return;
  last->args[0] = index;
  last->cases = cases;
}

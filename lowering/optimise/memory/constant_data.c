/* Reading constant data at compile time, in the target's layout and byte order. */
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

struct value *dvt_opt_read_data(struct optimiser *opt, const struct dvt_data *data, int64_t offset,
                                struct value *load)
{
  const struct dvt_type *type = load->type;
  const uint64_t *offsets = offsets_of(opt, data), size = type->size[opt->model];
  if (!dvt_type_is_scalar(type) || offset < 0 || offset + size > offsets[data->items.count])
    return NULL;
  uint64_t bits = 0;
  for (uint64_t i = 0; i < size; i++) {
    const uint32_t index = item_at(offsets, data->items.count, offset + i);
    const struct dvt_datum *item = &data->items.items[index];
    const uint64_t within = offset + i - offsets[index];
    uint8_t byte = 0;
    if (item->kind == DVT_DATUM_BYTES) {
      byte = item->bytes[within];
    } else if (item->kind == DVT_DATUM_SCALAR) {
      const bool whole = i == 0 && within == 0 && item->scalar.type == type;
      if (item->scalar.kind == DVT_OPERAND_GLOBAL)
        return whole ? address_in(opt, item, load) : NULL;
      if (whole)
        return dvt_opt_constant(opt, type, item->scalar.bits);
      byte = item->scalar.bits >> shift_of(opt, within, offsets[index + 1] - offsets[index]);
    }
    bits |= (uint64_t)byte << shift_of(opt, i, size);
  }
  /* Other bits might make a pointer or a NaN for which there is no literal. */
  return dvt_type_is_integer(type) || bits == 0 ? dvt_opt_constant(opt, type, bits) : NULL;
}

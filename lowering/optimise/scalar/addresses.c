/* Address arithmetic. The first half brings `index` to one form for the simplifier: a constant
   counts bytes, and is added last, so that a load or a store can take it as its offset.

   The second half is address sinking. An address at a constant offset from another, such as a
   field's, is worth no register of its own: a load or a store adds the offset for nothing, and a
   call's argument takes one instruction either way. So each such use gets the base instead. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/rewrite.h"

/* Every target can add so much to an address in two instructions, and most in one. */
enum { LARGEST_OFFSET = 1 << 24 };

static struct value *insert_index(struct optimiser *opt, struct value *anchor, struct value *base,
                                  struct value *count, const struct dvt_type *element)
{
  struct value *index = dvt_opt_insert(opt, anchor, DVT_OP_INDEX, base->type, base, count);
  index->element = element;
  return index;
}

/* If COUNT is a field of bits, (x >> a) & mask, returns that times 2^SCALE for no more work. */
static struct value *scale_field(struct optimiser *opt, struct value *anchor, struct value *count,
                                 unsigned scale)
{
  const struct value *field = count->op == DVT_OP_ZEXT ? count->args[0] : count;
  if (!is_by_constant(field, DVT_OP_AND) || !is_by_constant(field->args[0], DVT_OP_LSHR) ||
      field->uses > 1 || count->uses > 1)
    return NULL;
  const struct value *shifted = field->args[0];
  const uint64_t mask = field->args[1]->bits, shift = shifted->args[1]->bits;
  if (shift < scale || shift >= dvt_type_bits(field->type) ||
      mask > mask_of(field->type) >> 1 >> scale)
    return NULL;
  struct value *moved =
      dvt_opt_insert_by(opt, anchor, DVT_OP_LSHR, shifted->args[0], shift - scale);
  return dvt_opt_resize(
      opt, anchor, dvt_opt_insert_by(opt, anchor, DVT_OP_AND, moved, mask << scale), count->type);
}

/* A constant that is added to the count comes out, to end as the offset of a load or a store. */
static struct value *rewrite_variable_index(struct optimiser *opt, struct value *value)
{
  struct value *base = value->args[0], *count = value->args[1];
  const struct dvt_type *byte = &dvt_scalar_types[DVT_I8];
  const uint32_t stride = value->element->size[opt->model];
  if (stride == 0)
    return base;
  if (dvt_opt_integer_type(stride))
    value->element = dvt_opt_integer_type(stride);
  if (is_by_constant(count, DVT_OP_ADD) && count->type == opt->word && count->uses == 1)
    return become(value, DVT_OP_INDEX,
                  insert_index(opt, value, base, count->args[0], value->element), count->args[1]);
  struct value *bytes = stride > 8 && is_power_of_two(stride)
                            ? scale_field(opt, value, count, __builtin_ctz(stride))
                            : NULL;
  if (!bytes)
    return NULL;
  value->element = byte;
  return become(value, DVT_OP_INDEX, base, bytes);
}

struct value *dvt_opt_rewrite_index(struct optimiser *opt, struct value *value)
{
  struct value *base = value->args[0], *count = value->args[1];
  const struct dvt_type *byte = &dvt_scalar_types[DVT_I8];
  if (!is_constant(count))
    return rewrite_variable_index(opt, value);
  uint64_t bytes = (uint64_t)signed_value(count) * value->element->size[opt->model];
  if (is_by_constant(base, DVT_OP_INDEX) && may_bypass(base, value)) {
    bytes += (uint64_t)signed_value(base->args[1]) * base->element->size[opt->model];
    base = base->args[0];
  } else if (value->element == byte && count->type == opt->word) {
    return bytes == 0 ? base : NULL;
  }
  value->element = byte;
  return become(value, DVT_OP_INDEX, base, dvt_opt_constant(opt, opt->word, bytes));
}

/* Adds the constant index in the address of ACCESS to its offset, and returns whether it could. */
static bool absorb_offset(struct value *access)
{
  struct value **address = &access->args[access->arg_count - 1];
  if (!is_by_constant(*address, DVT_OP_INDEX) || (*address)->element->kind != DVT_I8)
    return false;
  const int64_t bytes = signed_value((*address)->args[1]);
  if (bytes < -LARGEST_OFFSET || bytes > LARGEST_OFFSET || access->offset < -LARGEST_OFFSET ||
      access->offset > LARGEST_OFFSET)
    return false;
  *address = (*address)->args[0];
  access->offset += bytes;
  return true;
}

/* A constant index joins the offset, unless that would keep its base alive from afar. And what is
   stored need not be cast first. */
void dvt_opt_rewrite_access(struct value *value)
{
  const struct value *address = value->args[value->arg_count - 1];
  if (value->op == DVT_OP_STORE && value->args[0]->op == DVT_OP_BITCAST)
    value->args[0] = value->args[0]->args[0];
  if (address->op == DVT_OP_INDEX &&
      (address->block == value->block || address->uses <= 1 || address->args[0]->op == OP_GLOBAL ||
       address->args[0]->op == DVT_OP_ALLOCA))
    absorb_offset(value);
}

static bool is_offset(const struct value *value)
{
  return value->op == DVT_OP_INDEX && is_constant(value->args[1]);
}

static bool takes_copy(const struct value *user, uint32_t position)
{
  return user->op == DVT_OP_CALL || user->op == DVT_OP_TAIL || is_bulk_write(user) ||
         (position == 0 && user->op == DVT_OP_INDEX) || is_access(user);
}

/* Whether BASE is at hand throughout the function, or else costs nothing to make. */
static bool is_fixed(const struct value *base)
{
  return base->op == OP_GLOBAL || base->op == DVT_OP_ALLOCA ||
         (base->op == OP_PARAM && base->block->index == 0);
}

/* An address's `number` counts the uses that could take a copy of it. One that has others stays in
   a register, and then its base might be kept alive for nothing. */
static bool is_worth_copying(const struct value *address)
{
  return address->number == address->uses || is_fixed(address->args[0]);
}

static struct value *copy_before(struct optimiser *opt, struct value *anchor,
                                 const struct value *address)
{
  struct value *copy =
      insert_index(opt, anchor, address->args[0], address->args[1], address->element);
  copy->name = address->name;
  return copy;
}

/* Accounts for a use of ADDRESS that has become a use of its base. */
static void move_use(struct value *address)
{
  address->number--;
  if (--address->uses == 0)
    dvt_opt_unlink(address);
  else
    address->args[0]->uses++;
}

static void copy_to_user(struct optimiser *opt, struct value *user, uint32_t position)
{
  struct value *address = user->args[position];
  if (!is_access(user) || position + 1 < user->arg_count || !absorb_offset(user)) {
    if (address->block == user->block)
      return;
    user->args[position] = copy_before(opt, user, address);
  }
  move_use(address);
}

/* To pass an address to a block's parameter takes one instruction too. */
static void copy_to_edge(struct optimiser *opt, struct edge *edge)
{
  for (uint32_t i = 0; i < edge->to->params.count; i++) {
    struct value *address = edge->args[i];
    if (is_offset(address) && is_fixed(address->args[0]) && address->block != edge->from) {
      edge->args[i] = copy_before(opt, end_of_body(edge->from), address);
      move_use(address);
    }
  }
}

void dvt_opt_sink_addresses(struct optimiser *opt, struct ssa_function *function)
{
  struct use {
    struct value *user;
    uint32_t position;
  };
  DVT_VECTOR(struct use) uses = {0};
  if (opt->moving_gc || function->blocks.count == 1)
    return;
  EACH_BLOCK (block, function)
    EACH_VALUE (value, block) {
      value->number = 0;
      for (uint32_t i = 0; i < value->arg_count; i++)
        if (is_offset(value->args[i]) && takes_copy(value, i) && !is_offset(value)) {
          value->args[i]->number++;
          DVT_PUSH(opt->scratch, uses, (struct use){value, i});
        }
    }
  for (uint32_t i = 0; i < uses.count; i++) {
    const struct use use = uses.items[i];
    if (is_worth_copying(use.user->args[use.position]))
      copy_to_user(opt, use.user, use.position);
  }
  EACH_BLOCK (block, function)
    EACH_EDGE (edge, block)
      if (block->edge_count <= 2)
        copy_to_edge(opt, edge);
}

/* Idiom recognition: the shifts and `or`s with which a language that lacks them spells a rotation,
   a byte swap, or a wide load at any address. The last two are found by tracing where each byte of
   a value comes from (byte provenance). */
#include "lowering/optimise/scalar/rewrite.h"
#include "lowering/target.h"

enum { DEEPEST_TRACE = 10, MOST_TRACED = 48, FARTHEST_LOAD = 40 };

/* Byte INDEX of SOURCE, counted from the least significant; or zero if SOURCE is NULL. */
struct byte {
  struct value *source;
  unsigned index;
};

struct bytes {
  struct byte at[8];
};

static unsigned size_of(const struct value *value)
{
  return dvt_type_bits(value->type) / 8;
}

static bool trace(struct value *value, unsigned depth, unsigned *steps, struct bytes *bytes);

/* Where byte INDEX of VALUE lies in its first argument, or -1 if it is zero. */
static int origin_of(const struct value *value, int index)
{
  const int size = (int)size_of(value);
  const uint64_t operand = value->args[value->arg_count - 1]->bits;
  switch (value->op) {
  case DVT_OP_SHL:
    return index - (int)(operand / 8);
  case DVT_OP_LSHR:
    return index + (int)(operand / 8) < size ? index + (int)(operand / 8) : -1;
  case DVT_OP_ROTL:
    return (index + size - (int)(operand / 8)) % size;
  case DVT_OP_AND:
    return operand >> 8 * index & 1 ? index : -1;
  case DVT_OP_BSWAP:
    return size - 1 - index;
  default: /* zext and trunc */
    return index < (int)size_of(value->args[0]) ? index : -1;
  }
}

static bool moves_whole_bytes(const struct value *value)
{
  if (value->op == DVT_OP_ZEXT || value->op == DVT_OP_TRUNC || value->op == DVT_OP_BSWAP)
    return true;
  if (value->arg_count != 2 || !is_constant(value->args[1]))
    return false;
  const uint64_t bits = value->args[1]->bits;
  if (value->op == DVT_OP_AND)
    return (bits & 0x0101010101010101) * 0xff == bits;
  return (value->op == DVT_OP_SHL || value->op == DVT_OP_LSHR || value->op == DVT_OP_ROTL) &&
         bits % 8 == 0 && bits / 8 < size_of(value);
}

static bool joins_bits(const struct value *value)
{
  return value->op == DVT_OP_OR || value->op == DVT_OP_ADD || value->op == DVT_OP_XOR;
}

/* Fails if some byte is made of two. */
static bool trace_join(struct value *value, unsigned depth, unsigned *steps, struct bytes *bytes)
{
  struct bytes other;
  if (!trace(value->args[0], depth, steps, bytes) || !trace(value->args[1], depth, steps, &other))
    return false;
  for (unsigned i = 0; i < size_of(value); i++) {
    if (bytes->at[i].source && other.at[i].source)
      return false;
    if (other.at[i].source)
      bytes->at[i] = other.at[i];
  }
  return true;
}

/* Fails only when it has run out of STEPS: a value can always stand for its own bytes. */
static bool trace(struct value *value, unsigned depth, unsigned *steps, struct bytes *bytes)
{
  if (++*steps > MOST_TRACED)
    return false;
  if (depth > 0 && moves_whole_bytes(value)) {
    struct bytes inner;
    if (!trace(value->args[0], depth - 1, steps, &inner))
      return false;
    for (unsigned i = 0; i < size_of(value); i++) {
      const int origin = origin_of(value, (int)i);
      bytes->at[i] = origin < 0 ? (struct byte){NULL, 0} : inner.at[origin];
    }
  } else if (depth == 0 || value->op != DVT_OP_OR || !trace_join(value, depth - 1, steps, bytes)) {
    for (unsigned i = 0; i < size_of(value); i++)
      bytes->at[i] = (struct byte){value, i};
  }
  return true;
}

/* Whether memory is at VALUE as it was at LOAD. */
static bool is_still_fresh(const struct value *load, const struct value *value)
{
  for (unsigned i = 0; value && i < FARTHEST_LOAD && !may_write(value); i++) {
    if (value == load)
      return true;
    value = value->previous;
  }
  return false;
}

static int64_t offset_of(const struct optimiser *opt, struct byte byte)
{
  const bool big_endian = opt->settings->target->big_endian;
  return byte.source->offset + (big_endian ? size_of(byte.source) - 1 - byte.index : byte.index);
}

/* One load in the place of several, if they read COUNT adjacent bytes in either order. */
static struct value *combine_loads(struct optimiser *opt, struct value *value,
                                   const struct bytes *bytes, unsigned count)
{
  const struct byte *at = bytes->at;
  for (unsigned i = 0; i < count; i++)
    if (!is_pure_load(at[i].source) || at[i].source->args[0] != at[0].source->args[0] ||
        !is_still_fresh(at[i].source, value))
      return NULL;
  const int64_t step = offset_of(opt, at[1]) - offset_of(opt, at[0]);
  for (unsigned i = 1; i < count; i++)
    if ((step != 1 && step != -1) || offset_of(opt, at[i]) - offset_of(opt, at[i - 1]) != step)
      return NULL;
  const struct dvt_type *type = dvt_opt_integer_type(count);
  struct value *wide =
      dvt_opt_insert_load(opt, value, type, at[0].source->args[0],
                          offset_of(opt, at[step > 0 ? 0 : count - 1]), DVT_ACCESS_UNALIGNED);
  if ((step < 0) != opt->settings->target->big_endian)
    wide = dvt_opt_insert(opt, value, DVT_OP_BSWAP, type, wide, NULL);
  return dvt_opt_resize(opt, value, wide, value->type);
}

static struct value *match_bytes(struct optimiser *opt, struct value *value)
{
  struct bytes bytes;
  unsigned steps = 0, count = 0;
  if (!trace_join(value, DEEPEST_TRACE, &steps, &bytes))
    return NULL;
  while (count < size_of(value) && bytes.at[count].source)
    count++;
  if (count < 2 || !dvt_opt_integer_type(count))
    return NULL;
  struct value *source = bytes.at[0].source;
  bool one_source = true, in_order = true, reversed = true;
  for (unsigned i = 0; i < size_of(value); i++) {
    if (i >= count && bytes.at[i].source)
      return NULL;
    one_source &= i >= count || bytes.at[i].source == source;
    in_order &= i >= count || bytes.at[i].index == i;
    reversed &= i >= count || bytes.at[i].index == count - 1 - i;
  }
  if (!one_source)
    return opt->loads_unaligned ? combine_loads(opt, value, &bytes, count) : NULL;
  if (!in_order && !reversed)
    return NULL;
  struct value *result = dvt_opt_resize(opt, value, source, dvt_opt_integer_type(count));
  if (reversed)
    result = dvt_opt_insert(opt, value, DVT_OP_BSWAP, result->type, result, NULL);
  return dvt_opt_resize(opt, value, result, value->type);
}

/* Whether the two counts add up to a multiple of WIDTH. */
static bool are_complements(const struct value *count, const struct value *other, unsigned width)
{
  if (is_constant(count) && is_constant(other))
    return (count->bits + other->bits) % width == 0;
  if (other->op == DVT_OP_NEG)
    return other->args[0] == count;
  if (other->op == DVT_OP_ZEXT && count->op == DVT_OP_ZEXT)
    return are_complements(count->args[0], other->args[0], width);
  return other->op == DVT_OP_SUB && is_constant(other->args[0]) &&
         other->args[0]->bits % width == 0 && other->args[1] == count;
}

static struct value *match_rotation(struct optimiser *opt, struct value *value)
{
  const bool swapped = value->args[0]->op != DVT_OP_SHL;
  const struct value *up = value->args[swapped], *down = value->args[!swapped];
  if (up->op != DVT_OP_SHL || down->op != DVT_OP_LSHR || up->args[0] != down->args[0])
    return NULL;
  /* At a count of zero the two halves overlap, which only `or` forgives. */
  const unsigned width = dvt_type_bits(value->type);
  if (value->op != DVT_OP_OR && (!is_constant(up->args[1]) || up->args[1]->bits % width == 0))
    return NULL;
  if (are_complements(up->args[1], down->args[1], width))
    return dvt_opt_insert(opt, value, DVT_OP_ROTL, value->type, up->args[0], up->args[1]);
  if (are_complements(down->args[1], up->args[1], width))
    return dvt_opt_insert(opt, value, DVT_OP_ROTR, value->type, up->args[0], down->args[1]);
  return NULL;
}

static bool may_be_part(const struct value *value)
{
  return value->op == DVT_OP_OR || value->op == DVT_OP_SHL || value->op == DVT_OP_LSHR ||
         value->op == DVT_OP_AND || value->op == DVT_OP_ZEXT;
}

struct value *dvt_opt_match_idiom(struct optimiser *opt, struct value *value)
{
  if (!joins_bits(value) || !may_be_part(value->args[0]) || !may_be_part(value->args[1]))
    return NULL;
  struct value *rotation = match_rotation(opt, value);
  return rotation ? rotation : match_bytes(opt, value);
}

/* Edge values: those at which an encoding, a rounding or a carry changes. They appear as literals,
   and hidden in exported, writable data, where only the running program can see them. */
#include "testsuite/oracle/generator/plan.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

uint64_t float_bits(const struct shape *shape, double value)
{
  if (shape->kind == DVT_F32) {
    float narrow = (float)value;
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    return bits;
  }
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static double float_value(const struct shape *shape, uint64_t bits)
{
  if (shape->kind == DVT_F32) {
    uint32_t low = (uint32_t)bits;
    float narrow;
    memcpy(&narrow, &low, sizeof narrow);
    return narrow;
  }
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static uint64_t integer_edge(struct plan *plan, unsigned width)
{
  /* The widths of the targets' immediate fields, and of the types. */
  static const unsigned fields[] = {5, 7, 8, 11, 12, 15, 16, 20, 24, 31, 32, 48, 53, 63};
  uint64_t bits = random_bits(&plan->random);
  uint64_t top = (uint64_t)1 << (width - 1);
  unsigned shift = below(plan, width);
  uint64_t nudge = (uint64_t)below(plan, 3) - 1;
  switch (below(plan, 12)) {
  case 0:
    return nudge;
  case 1:
    return top + nudge;
  case 2:
    return below(plan, 12);
  case 3:
    return below(plan, 2 * width + 2);
  case 4:
    return ((uint64_t)1 << shift) + nudge;
  case 5:
    return ((uint64_t)1 << PICK(plan, fields) % width) + nudge;
  case 6:
    return nudge - ((uint64_t)1 << PICK(plan, fields) % width);
  case 7: /* one byte or one halfword, anywhere */
    return (bits & (chance(plan, 50) ? 0xff : 0xffff)) << shift;
  case 8: /* a run of ones or of zeros */
    return (UINT64_MAX >> below(plan, 64) << shift) ^ (bits & 1 ? UINT64_MAX : 0);
  case 9: /* a repeated pattern */
    return (bits & 0xff) * (bits & 0x100 ? 0x0101010101010101U : 0x0001000100010001U);
  default:
    return bits;
  }
}

static uint64_t float_edge(struct plan *plan, const struct shape *shape)
{
  static const double common[] = {0, 0, 1, 1, 2, 0.5, 1.5, 2.5, 0.1, 3, 10, INFINITY, NAN};
  static const double limits[] = {FLT_MAX,      FLT_MIN, FLT_TRUE_MIN, FLT_EPSILON, DBL_EPSILON,
                                  DBL_TRUE_MIN, DBL_MIN, 0x1p-150,     0x1.000001p0};
  static const double powers[] = {0x1p7,  0x1p8,  0x1p15, 0x1p16, 0x1p24, 0x1p31,
                                  0x1p32, 0x1p52, 0x1p53, 0x1p63, 0x1p64};
  uint64_t sign = (uint64_t)chance(plan, 35) << (8 * shape->size - 1);
  uint64_t bits = 0;
  switch (below(plan, 10)) {
  case 0:
    bits = float_bits(shape, PICK(plan, limits));
    break;
  case 1:
    bits = float_bits(shape, PICK(plan, powers));
    bits += (uint64_t)below(plan, 3) - 1;
    break;
  case 2: /* anything finite, or the greatest of them */
    bits = float_bits(shape, INFINITY);
    bits = chance(plan, 25) ? bits - 1 : random_bits(&plan->random) % bits;
    break;
  case 3:
  case 4:
  case 5:
    bits = float_bits(shape, below(plan, 1000000) / 977.0);
    break;
  default:
    bits = float_bits(shape, PICK(plan, common));
  }
  return bits | sign;
}

uint64_t special_bits(const struct shape *shape, unsigned index)
{
  static const double floats[SPECIAL_COUNT] = {0, -0.0, 1, -1, 2, INFINITY, -INFINITY, NAN};
  uint64_t mask = mask_of(shape);
  uint64_t half_width = 4 * shape->size;
  uint64_t integers[SPECIAL_COUNT] = {0,
                                      1,
                                      mask,
                                      mask / 2,
                                      mask / 2 + 1,
                                      half_width,
                                      mask >> half_width,
                                      (uint64_t)1 << half_width};
  return is_float(shape) ? float_bits(shape, floats[index]) : integers[index];
}

uint64_t edge_bits(struct plan *plan, const struct shape *shape)
{
  if (shape->kind == DVT_PTR)
    return 0;
  if (chance(plan, plan->body.swept ? 50 : 10))
    return special_bits(shape, below(plan, SPECIAL_COUNT));
  if (is_float(shape))
    return float_edge(plan, shape);
  return integer_edge(plan, 8 * shape->size) & mask_of(shape);
}

static const char *float_literal(struct plan *plan, double value)
{
  if (!isfinite(value) && plan->options->core)
    return "7.25";
  if (isnan(value))
    return "nan";
  if (isinf(value))
    return value < 0 ? "-inf" : "inf";
  if (!plan->options->core && chance(plan, 30))
    return FORMAT(plan, "%a", value);
  const char *text = FORMAT(plan, "%.17g", value);
  return strpbrk(text, ".e") ? text : FORMAT(plan, "%s.0", text);
}

const char *literal(struct plan *plan, const struct shape *shape, uint64_t bits)
{
  if (shape->kind == DVT_PTR)
    return "0";
  if (is_float(shape))
    return float_literal(plan, float_value(shape, bits));
  bits &= mask_of(shape);
  if (bits > mask_of(shape) / 2 && chance(plan, 60))
    return FORMAT(plan, "-%" PRIu64, -bits & mask_of(shape));
  if (bits > 4096 && chance(plan, 60))
    return FORMAT(plan, "0x%" PRIx64, bits);
  return FORMAT(plan, "%" PRIu64, bits);
}

const char *edge_literal(struct plan *plan, const struct shape *shape)
{
  return literal(plan, shape, edge_bits(plan, shape));
}

/* The core has no literal for infinity or NaN, so there a float is hidden as an integer. */
static const struct shape *hidden_shape(struct plan *plan, const struct shape *shape)
{
  if (plan->options->core && is_float(shape))
    return SCALAR(plan, shape->kind == DVT_F32 ? DVT_I32 : DVT_I64);
  return shape;
}

unsigned hide(struct plan *plan, const struct shape *shape, const uint64_t *bits, unsigned count)
{
  struct dvt_text *text = &plan->edges->definition;
  const struct shape *stored = hidden_shape(plan, shape);
  unsigned padding = -plan->edge_bytes & (shape->size - 1);
  if (padding)
    dvt_text_printf(text, ", zero %u", padding);
  for (unsigned i = 0; i < count; i++)
    dvt_text_printf(text, ",%s%s %s", i % 4 ? " " : "\n  ", stored->name,
                    literal(plan, stored, bits[i]));
  unsigned offset = plan->edge_bytes + padding;
  plan->edge_bytes = offset + count * shape->size;
  return offset;
}

const char *hidden_element(struct plan *plan, const struct shape *shape, unsigned offset,
                           const char *index)
{
  const struct shape *stored = hidden_shape(plan, shape);
  const char *base = use(plan, plan->edges);
  if (index)
    base = compute(plan, SCALAR(plan, DVT_PTR), "index %s, %s, %s", base, index, shape->name);
  const char *value = compute(plan, stored, "load %s, %u", base, offset);
  return stored == shape ? value : compute(plan, shape, "bitcast %s", value);
}

const char *hidden_choice(struct plan *plan, const struct shape *shape, unsigned offset,
                          unsigned count)
{
  return hidden_element(plan, shape, offset, count > 1 ? hash_below(plan, count) : NULL);
}

const char *hidden_edge(struct plan *plan, const struct shape *shape)
{
  uint64_t bits[EDGE_TABLE_LENGTH];
  if (chance(plan, plan->body.weight > 1 ? 25 : 65)) {
    bits[0] = edge_bits(plan, shape);
    return hidden_choice(plan, shape, hide(plan, shape, bits, 1), 1);
  }
  if (!plan->edge_tables[shape->kind]) {
    for (unsigned i = 0; i < EDGE_TABLE_LENGTH; i++)
      bits[i] = edge_bits(plan, shape);
    plan->edge_tables[shape->kind] = hide(plan, shape, bits, EDGE_TABLE_LENGTH);
  }
  return hidden_choice(plan, shape, plan->edge_tables[shape->kind], EDGE_TABLE_LENGTH);
}

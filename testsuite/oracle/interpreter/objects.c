/* The interpreted program's memory. Beside each byte is a note of whether it was ever written, and
   of whether it is part of a NaN. */
#include "testsuite/oracle/interpreter/machine.h"

#include <inttypes.h>
#include <math.h>

enum { GAP = 256 };

static uint64_t aligned(uint64_t address, uint64_t align)
{
  /* No better aligned than was asked for. */
  return ((address + align - 1) & -align) | align;
}

struct object *new_object(struct machine *machine, struct segment *segment, uint64_t size,
                          uint64_t align)
{
  if (aligned(segment->next, align) + size > segment->end) {
    const struct object *last = segment->live ? &segment->objects.items[segment->live - 1] : NULL;
    segment->next = last ? last->address + last->size + GAP : segment->start;
  }
  uint64_t address = aligned(segment->next, align);
  if (size > segment->end || address + size > segment->end)
    fault(machine, "the program needs more memory than the interpreter has");
  segment->next = address + size + GAP;

  if (segment->live == segment->objects.count)
    DVT_PUSH(machine->arena, segment->objects, (struct object){0});
  struct object *object = &segment->objects.items[segment->live++];
  if (!object->bytes || object->room < size) {
    object->bytes = DVT_ARRAY(machine->arena, uint8_t, 2 * size + 1);
    object->states = object->bytes + size;
    object->room = size;
  }
  memset(object->states, BYTE_UNWRITTEN, size);
  object->kind = OBJECT_MEMORY;
  object->address = address;
  object->size = size;
  return object;
}

/* The last object that starts at or before ADDRESS. */
struct object *find_object(struct machine *machine, uint64_t address)
{
  struct segment *segment = address >= machine->stack.start ? &machine->stack : &machine->heap;
  uint32_t low = 0;
  uint32_t high = segment->live;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (segment->objects.items[middle].address <= address)
      low = middle + 1;
    else
      high = middle;
  }
  return low ? &segment->objects.items[low - 1] : NULL;
}

struct span reach(struct machine *machine, uint64_t address, uint64_t size, bool to_write)
{
  const struct object *object = find_object(machine, address);
  uint64_t offset = object ? address - object->address : 0;
  if (!object || offset > object->size || size > object->size - offset ||
      object->kind > OBJECT_CONSTANT)
    fault(machine, "no live object holds the %" PRIu64 " bytes at 0x%" PRIx64, size, address);
  if (to_write && object->kind == OBJECT_CONSTANT)
    fault(machine, "this writes to const data");
  return (struct span){object->bytes + offset, object->states + offset};
}

uint64_t decode(const struct machine *machine, const uint8_t *bytes, unsigned size)
{
  uint64_t value = 0;
  for (unsigned i = 0; i < size; i++)
    value = value << 8 | bytes[machine->options.big_endian ? i : size - 1 - i];
  return value;
}

void encode(const struct machine *machine, uint8_t *bytes, unsigned size, uint64_t value)
{
  for (unsigned i = 0; i < size; i++, value >>= 8)
    bytes[machine->options.big_endian ? size - 1 - i : i] = (uint8_t)value;
}

void unpack(const struct machine *machine, const struct dvt_type *type, const uint8_t *bytes,
            uint64_t *value)
{
  if (type->kind == DVT_STRUCT)
    memmove(value, bytes, size_of(machine, type));
  else
    *value = decode(machine, bytes, size_of(machine, type));
}

void pack(const struct machine *machine, const struct dvt_type *type, const uint64_t *value,
          uint8_t *bytes)
{
  if (type->kind == DVT_STRUCT)
    memmove(bytes, value, size_of(machine, type));
  else
    encode(machine, bytes, size_of(machine, type), *value);
}

/* The INDEX-th field or element of the aggregate at *SPAN, which is moved to it. */
static const struct dvt_type *member_of(const struct machine *machine, const struct dvt_type *type,
                                        uint32_t index, struct span *span)
{
  bool is_struct = type->kind == DVT_STRUCT;
  size_t offset = is_struct ? type->fields[index].offset[machine->options.model]
                            : (size_t)index * size_of(machine, type->element);
  span->bytes += offset;
  span->states += offset;
  return is_struct ? type->fields[index].type : type->element;
}

static bool holds_nan(const struct machine *machine, const struct dvt_type *type,
                      const uint8_t *bytes)
{
  return machine->options.hide_nan_bits && dvt_type_is_float(type) &&
         isnan(as_double(type, decode(machine, bytes, size_of(machine, type))));
}

/* Padding is left as it was. */
void mark_written(const struct machine *machine, const struct dvt_type *type, struct span span)
{
  if (type->kind < DVT_STRUCT) {
    memset(span.states, holds_nan(machine, type, span.bytes) ? BYTE_OF_NAN : BYTE_WRITTEN,
           size_of(machine, type));
    return;
  }
  for (uint32_t i = 0; i < type->count; i++) {
    struct span part = span;
    const struct dvt_type *member = member_of(machine, type, i, &part);
    mark_written(machine, member, part);
  }
}

static void check_written(struct machine *machine, const struct dvt_type *type, struct span span)
{
  if (type->kind >= DVT_STRUCT) {
    for (uint32_t i = 0; i < type->count; i++) {
      struct span part = span;
      const struct dvt_type *member = member_of(machine, type, i, &part);
      check_written(machine, member, part);
    }
    return;
  }
  for (uint32_t i = 0; i < size_of(machine, type); i++) {
    if (span.states[i] == BYTE_UNWRITTEN)
      fault(machine, "this reads memory that was never written");
    if (span.states[i] == BYTE_OF_NAN && !holds_nan(machine, type, span.bytes))
      fault(machine, "the bits of a NaN differ between targets");
  }
}

static struct span reach_value(struct machine *machine, const struct dvt_type *type,
                               uint64_t address, bool to_write)
{
  struct span span = reach(machine, address, size_of(machine, type), to_write);
  if (machine->now->access != DVT_ACCESS_UNALIGNED &&
      address & (type->align[machine->options.model] - 1))
    fault(machine, "the address is not aligned for %s", type->name);
  return span;
}

void load(struct machine *machine, const struct dvt_type *type, uint64_t address, uint64_t *value)
{
  struct span span = reach_value(machine, type, address, false);
  check_written(machine, type, span);
  unpack(machine, type, span.bytes, value);
}

void store(struct machine *machine, const struct dvt_type *type, uint64_t address,
           const uint64_t *value)
{
  struct span span = reach_value(machine, type, address, true);
  pack(machine, type, value, span.bytes);
  if (type->kind == DVT_STRUCT)
    memset(span.states, BYTE_UNWRITTEN, size_of(machine, type));
  mark_written(machine, type, span);
}

void move_bytes(struct machine *machine, uint64_t dest, uint64_t source, uint64_t size,
                bool may_overlap)
{
  if (!size)
    return;
  const struct span written = reach(machine, dest, size, true);
  const struct span read = reach(machine, source, size, false);
  if (!may_overlap && dest != source && dest < source + size && source < dest + size)
    fault(machine, "the blocks of this memcpy overlap");
  memmove(written.bytes, read.bytes, size);
  memmove(written.states, read.states, size);
}

void fill_bytes(struct machine *machine, uint64_t dest, uint8_t byte, uint64_t size)
{
  if (!size)
    return;
  const struct span span = reach(machine, dest, size, true);
  memset(span.bytes, byte, size);
  memset(span.states, BYTE_WRITTEN, size);
}

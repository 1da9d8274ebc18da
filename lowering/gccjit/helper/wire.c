/* Serialisation by pointer swizzling: see wire.h. */
#include "lowering/gccjit/helper/wire.h"

#include "support/context.h"

#include <string.h>

struct dvt_wire dvt_wire_for_writing(struct dvt_arena *arena)
{
  return (struct dvt_wire){.arena = arena, .written = {.arena = arena}};
}

struct dvt_wire dvt_wire_for_reading(struct dvt_arena *arena, const char *bytes, size_t length)
{
  return (struct dvt_wire){
      .arena = arena, .is_reading = true, .next = bytes, .end = bytes + length};
}

static const char *take(struct dvt_wire *wire, size_t count, size_t size)
{
  if (count > (size_t)(wire->end - wire->next) / size) {
    dvt_context *ctx = dvt_arena_context(wire->arena);
    dvt_error(ctx, DVT_NOWHERE,
              "the library and its libgccjit helper disagree; install both from one build");
    dvt_guard_escape(ctx);
  }
  wire->next += count * size;
  return wire->next - count * size;
}

static void *pointer_in(const void *field)
{
  void *pointer;
  memcpy((void *)&pointer, field, sizeof pointer);
  return pointer;
}

/* Only the reader's objects change, and those are never really const. */
static void redirect(const struct dvt_wire *wire, const void *field, const void *pointer)
{
  if (wire->is_reading)
    memcpy((void *)field, (const void *)&pointer, sizeof pointer);
}

static void remember(struct dvt_wire *wire, const void *theirs, const void *ours)
{
  const char *key = dvt_arena_copy(wire->arena, (const void *)&theirs, 1, sizeof theirs);
  dvt_names_enter(wire->arena, &wire->known, key, sizeof theirs)->object = (void *)ours;
}

/* Whether FIELD needs nothing carried: it is NULL, or its object has crossed already. */
static bool resolve(const struct dvt_wire *wire, const void *field)
{
  if (!pointer_in(field))
    return true;
  const void *ours = dvt_names_find(&wire->known, field, sizeof ours);
  if (ours)
    redirect(wire, field, ours);
  return ours;
}

static void carry_shared(struct dvt_wire *wire, const void *field, size_t size)
{
  const void *theirs = pointer_in(field);
  dvt_wire_array(wire, field, size, 1);
  remember(wire, theirs, pointer_in(field));
}

void dvt_wire_bytes(struct dvt_wire *wire, void *object, size_t size)
{
  if (wire->is_reading)
    memcpy(object, take(wire, 1, size), size);
  else
    dvt_text_add_bytes(&wire->written, object, size);
}

void dvt_wire_array(struct dvt_wire *wire, const void *field, size_t count, size_t size)
{
  if (!pointer_in(field))
    return;
  if (wire->is_reading)
    redirect(wire, field, dvt_arena_copy(wire->arena, take(wire, count, size), count, size));
  else
    dvt_text_add_bytes(&wire->written, pointer_in(field), count * size);
}

bool dvt_wire_shared(struct dvt_wire *wire, const void *field, size_t size)
{
  if (resolve(wire, field))
    return false;
  carry_shared(wire, field, size);
  return true;
}

void dvt_wire_string(struct dvt_wire *wire, const char *const *field)
{
  if (resolve(wire, (const void *)field))
    return;
  size_t size = wire->is_reading ? 0 : strlen(*field) + 1;
  dvt_wire_bytes(wire, &size, sizeof size);
  carry_shared(wire, (const void *)field, size);
}

void dvt_wire_common(struct dvt_wire *wire, const void *object)
{
  const void *theirs = object;
  dvt_wire_bytes(wire, (void *)&theirs, sizeof theirs);
  remember(wire, theirs, object);
}

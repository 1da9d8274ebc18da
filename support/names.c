/* A hash table of names: open addressing with linear probing, at most half full. */
#include "support/names.h"

#include "support/text.h"

#include <inttypes.h>
#include <string.h>

/* The seed is an address, which the loader randomises: no fixed set of names always collides. */
static uint32_t hash_name(const char *key, size_t length)
{
  static const uint64_t multiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = (uintptr_t)&multiplier;
  for (size_t i = 0; i < length; i++)
    hash = ((hash << 5 | hash >> 59) ^ (unsigned char)key[i]) * multiplier;
  return (uint32_t)(hash >> 32);
}

static struct dvt_name *probe(const struct dvt_names *names, const char *key, size_t length,
                              uint32_t hash)
{
  for (uint32_t i = hash;; i++) {
    struct dvt_name *slot = &names->slots[i & (names->capacity - 1)];
    if (!slot->key ||
        (slot->hash == hash && slot->length == length && memcmp(slot->key, key, length) == 0))
      return slot;
  }
}

void *dvt_names_find(const struct dvt_names *names, const char *key, size_t length)
{
  return names->count ? probe(names, key, length, hash_name(key, length))->object : NULL;
}

static void grow(struct dvt_arena *arena, struct dvt_names *names)
{
  struct dvt_names larger = {.count = names->count,
                             .capacity = names->capacity ? names->capacity * 2 : 16};
  larger.slots = DVT_ARRAY(arena, struct dvt_name, larger.capacity);
  for (uint32_t i = 0; i < names->capacity; i++) {
    const struct dvt_name *name = &names->slots[i];
    if (name->key)
      *probe(&larger, name->key, name->length, name->hash) = *name;
  }
  *names = larger;
}

struct dvt_name *dvt_names_enter(struct dvt_arena *arena, struct dvt_names *names, const char *key,
                                 size_t length)
{
  if (names->count >= names->capacity / 2)
    grow(arena, names);
  const uint32_t hash = hash_name(key, length);
  struct dvt_name *slot = probe(names, key, length, hash);
  if (!slot->key) {
    *slot = (struct dvt_name){.key = key, .length = (uint32_t)length, .hash = hash};
    names->count++;
  }
  return slot;
}

const char *dvt_names_claim(struct dvt_arena *arena, struct dvt_names *names, const char *hint,
                            uint32_t serial, void *object)
{
  const char *name = hint;
  while (dvt_names_find(names, name, strlen(name)))
    name = dvt_arena_printf(arena, "%s.%" PRIu32, name, serial);
  dvt_names_enter(arena, names, name, strlen(name))->object = object;
  return name;
}

/* A hash table of names: open addressing with linear probing, at most half full. */
#include "support/names.h"

#include "support/text.h"

#include <inttypes.h>
#include <string.h>

enum { WORD = sizeof(uint64_t) };

/* Up to a word of bytes, as a number that tells apart any two keys of that LENGTH. */
static inline uint64_t pack(const char *key, size_t length)
{
  const unsigned char *bytes = (const unsigned char *)key;
  uint32_t first, last;
  if (length < sizeof first)
    return length ? bytes[0] | bytes[length / 2] << 8 | bytes[length - 1] << 16 : 0;
  memcpy(&first, bytes, sizeof first);
  memcpy(&last, bytes + length - sizeof last, sizeof last);
  return (uint64_t)last << 32 | first;
}

static inline uint64_t mix(uint64_t hash)
{
  const uint64_t multiplier = 0x9e3779b97f4a7c15;
  hash *= multiplier;
  return (hash ^ hash >> 32) * multiplier;
}

/* The seed is an address, which the loader randomises: no fixed set of names always collides. */
static inline uint32_t hash_name(const char *key, size_t length)
{
  static const char seed;
  uint64_t hash = (uintptr_t)&seed * (length + 1);
  for (; length > WORD; key += WORD, length -= WORD)
    hash = mix(hash ^ pack(key, WORD));
  return (uint32_t)(mix(hash ^ pack(key, length)) >> 32);
}

static inline bool same_bytes(const char *one, const char *other, size_t length)
{
  return length <= WORD ? pack(one, length) == pack(other, length)
                        : memcmp(one, other, length) == 0;
}

static inline struct dvt_name *probe(const struct dvt_names *names, const char *key, size_t length,
                                     uint32_t hash)
{
  for (uint32_t i = hash;; i++) {
    struct dvt_name *slot = &names->slots[i & (names->capacity - 1)];
    if (!slot->key ||
        (slot->hash == hash && slot->length == length && same_bytes(slot->key, key, length)))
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

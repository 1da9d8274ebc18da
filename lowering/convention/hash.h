/* The hash of a convention's content, 64-bit FNV-1a. It is part of symbols, so it is the same on
   every host and must not change. */
#ifndef DVT_LOWERING_CONVENTION_HASH_H
#define DVT_LOWERING_CONVENTION_HASH_H

#include <stdint.h>

#define DVT_HASH_START UINT64_C(0xcbf29ce484222325)

static inline void dvt_hash_byte(uint64_t *hash, uint8_t byte)
{
  *hash = (*hash ^ byte) * UINT64_C(0x100000001b3);
}

static inline void dvt_hash_number(uint64_t *hash, uint64_t number)
{
  for (; number >= 0x80; number >>= 7)
    dvt_hash_byte(hash, (uint8_t)(number | 0x80));
  dvt_hash_byte(hash, (uint8_t)number);
}

static inline void dvt_hash_string(uint64_t *hash, const char *text)
{
  do
    dvt_hash_byte(hash, (uint8_t)*text);
  while (*text++);
}

#endif

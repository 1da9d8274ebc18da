/* Seeded random numbers (SplitMix64), the same on every machine.

   C leaves the order of a call's arguments open, so no expression may draw twice: a seed would
   then stand for different programs under different compilers. */
#ifndef ORACLE_RANDOM_H
#define ORACLE_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

struct random {
  uint64_t state;
};

static inline uint64_t random_bits(struct random *random)
{
  uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return bits ^ bits >> 31;
}

/* From 0 to LIMIT - 1. */
static inline unsigned random_below(struct random *random, unsigned limit)
{
  return (unsigned)((random_bits(random) >> 32) * limit >> 32);
}

#endif

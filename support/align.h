/* Arithmetic on sizes and alignments. */
#ifndef DVT_SUPPORT_ALIGN_H
#define DVT_SUPPORT_ALIGN_H

#include <stdbool.h>
#include <stdint.h>

static inline bool dvt_is_power_of_two(uint64_t value)
{
  return value != 0 && (value & (value - 1)) == 0;
}

/* The largest power of two that divides VALUE; 0 for 0. */
static inline uint64_t dvt_lowest_bit(uint64_t value)
{
  return value & -value;
}

static inline uint64_t dvt_round_up(uint64_t value, uint64_t multiple)
{
  return (value + multiple - 1) / multiple * multiple;
}

#endif

/* Built several times, as libraries that share no symbol. */
#include "link.h"

static long narrow(const struct ring *ring, long n, long sum)
{
  if (n == 0)
    return sum;
  TAIL return ring->next->wide(ring->next, n, WIDE_ARGUMENTS(sum + 1));
}

static long wide(const struct ring *ring, long n, WIDE_PARAMETERS)
{
  TAIL return ring->next->narrow(ring->next, n - 1, WIDE_SUM);
}

__attribute__((visibility("default"))) void join(struct ring *ring)
{
  ring->narrow = narrow;
  ring->wide = wide;
}

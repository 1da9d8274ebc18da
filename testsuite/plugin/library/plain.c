/* Built without the plugin, at -O2, where GCC makes these calls jumps if it can. */
#include "link.h"

long plain_narrow(const struct ring *ring, long n, long sum)
{
  return ring->next->narrow(ring->next, n, sum);
}

void plain_discard(narrow_link *link, const struct ring *ring)
{
  link(ring, 10, 0);
}

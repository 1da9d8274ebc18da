/* A chain goes round a ring of modules, each of which knows only a pointer to the next. */
#include "../check.h"

struct ring;
typedef long narrow_link(const struct ring *ring, long n, long sum);
typedef long wide_link(const struct ring *ring, long n, WIDE_PARAMETERS);

struct ring {
  narrow_link *narrow;
  wide_link *wide;
  const struct ring *next;
};

/* Built without the plugin. */
narrow_link plain_narrow;
void plain_discard(narrow_link *link, const struct ring *ring);

/* Loads the modules named on the command line, and sends chains round them. */
#include "link.h"
#include <dlfcn.h>

enum { MODULES = 3 };
static struct ring ring[MODULES + 1];
static long visits;

static long count_visit(const struct ring *self, long n, long sum)
{
  visits++;
#ifdef __alpha__ /* where plain code has no indirect jumps, and keeps a frame for each call */
  if (n % 4001)
    TAIL return self->next->narrow(self->next, n, sum);
#endif
  TAIL return plain_narrow(self, n, sum);
}

/* A chain with no result, into which plain code jumps with one that has a result. */
static void discard_wide(WIDE_PARAMETERS)
{
  TAIL return plain_discard(ring[0].narrow, ring + WIDE_SUM);
}
static void discard(void)
{
  static void (*volatile next)(WIDE_PARAMETERS) = discard_wide;
  TAIL return next(WIDE_ARGUMENTS(0));
}

int main(int argc, char **argv)
{
  CHECK(argc == MODULES + 1);
  for (int i = 0; i < MODULES; i++) {
    void *module = dlopen(argv[i + 1], RTLD_LAZY | RTLD_LOCAL);
    CHECK(module);
    ((void (*)(struct ring *))dlsym(module, "join"))(&ring[i]);
    ring[i].next = &ring[(i + 1) % MODULES];
  }
  CHECK(ring[0].narrow(ring, STEPS, 0) == STEPS);

  /* Now every other call is to plain code, or from it. */
  ring[MODULES] = (struct ring){count_visit, ring[0].wide, &ring[0]};
  ring[1].next = &ring[MODULES];
  CHECK(ring[0].narrow(ring, STEPS, 0) == STEPS && visits == STEPS);
  discard();
  CHECK(visits == STEPS + 10);
  return 0;
}

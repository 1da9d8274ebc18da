/* Starting a program, with no shell. */
#ifndef DVT_LOWERING_TOOLCHAIN_SPAWN_H
#define DVT_LOWERING_TOOLCHAIN_SPAWN_H

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

struct dvt_spawn {
  const char *const *words; /* the program, which is sought on the PATH; its arguments; and NULL */
  int input;                /* a descriptor above the standard streams, or -1 for an empty input */
  int output;               /* the descriptor that takes both of its outputs */
  const sigset_t *blocked;  /* its signal mask */
  bool leads_group;         /* it gets a process group of its own */
};

/* Returns 0 or an errno. */
int dvt_spawn(pid_t *child, struct dvt_spawn spawn);

#endif

/* Keeping a fatal signal waiting while there are temporary files.

   A library may not install handlers. So the signals that would end the process are blocked in
   the calling thread; the work stops when one is pending, cleans up, and lets it through. Signals
   that the program handles, ignores or blocks are left alone. */
#ifndef DVT_LOWERING_TOOLCHAIN_SIGNALS_H
#define DVT_LOWERING_TOOLCHAIN_SIGNALS_H

#include <signal.h>

struct dvt_held_signals {
  sigset_t held;
  sigset_t before; /* the thread's own mask */
};

void dvt_signals_hold(struct dvt_held_signals *signals);
/* A held signal that has arrived, or 0. */
int dvt_signals_pending(const struct dvt_held_signals *signals);
/* Does not return if one has arrived. */
void dvt_signals_release(const struct dvt_held_signals *signals);

#endif

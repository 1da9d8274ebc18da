/* Blocking the fatal signals while there are temporary files, and letting them through afterwards.
 */
#include "lowering/toolchain/signals.h"

#include "support/arena.h"

static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXFSZ};

void dvt_signals_hold(struct dvt_held_signals *signals)
{
  pthread_sigmask(SIG_BLOCK, NULL, &signals->before);
  sigemptyset(&signals->held);
  for (size_t i = 0; i < DVT_LENGTH(fatal_signals); i++) {
    struct sigaction action;
    sigaction(fatal_signals[i], NULL, &action);
    if (action.sa_handler == SIG_DFL && !sigismember(&signals->before, fatal_signals[i]))
      sigaddset(&signals->held, fatal_signals[i]);
  }
  pthread_sigmask(SIG_BLOCK, &signals->held, NULL);
}

int dvt_signals_pending(const struct dvt_held_signals *signals)
{
  sigset_t pending;
  sigpending(&pending);
  for (size_t i = 0; i < DVT_LENGTH(fatal_signals); i++)
    if (sigismember(&pending, fatal_signals[i]) && sigismember(&signals->held, fatal_signals[i]))
      return fatal_signals[i];
  return 0;
}

void dvt_signals_release(const struct dvt_held_signals *signals)
{
  pthread_sigmask(SIG_SETMASK, &signals->before, NULL);
}

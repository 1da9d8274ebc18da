/* Starting a program with posix_spawn, which is safe beside the caller's threads. */
#include "lowering/toolchain/spawn.h"

#include <fcntl.h>
#include <spawn.h>
#include <unistd.h>

/* The outputs come first, because their descriptor may be that of a closed standard input. */
static int redirect(posix_spawn_file_actions_t *actions, const struct dvt_spawn *spawn)
{
  int problem = posix_spawn_file_actions_adddup2(actions, spawn->output, STDOUT_FILENO);
  if (!problem)
    problem = posix_spawn_file_actions_adddup2(actions, spawn->output, STDERR_FILENO);
  if (problem)
    return problem;
  return spawn->input < 0
             ? posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0)
             : posix_spawn_file_actions_adddup2(actions, spawn->input, STDIN_FILENO);
}

int dvt_spawn(pid_t *child, struct dvt_spawn spawn)
{
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_init(&actions);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK |
                                            (spawn.leads_group ? POSIX_SPAWN_SETPGROUP : 0));
  posix_spawnattr_setsigmask(&attributes, spawn.blocked);
  int problem = redirect(&actions, &spawn);
  if (!problem)
    problem = posix_spawnp(child, spawn.words[0], &actions, &attributes, (char *const *)spawn.words,
                           environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return problem;
}

/* libgccjit keeps a temporary folder, and leaves it behind when a signal comes, or when it calls
   exit because the disk is full. So it gets a TMPDIR of its own, which is removed whichever way
   the compilation ends. A second thread waits for the signals meanwhile. */
#include "driver/command.h"

#include <ftw.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 8, FINISHED = SIGURG };

/* It lives until the process exits. */
struct shelter {
  char folder[PATH_MAX];
  sigset_t awaited;
  atomic_bool is_finished;
};

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
  (void)status, (void)kind, (void)place;
  remove(path);
  return 0;
}

/* Moving the folder first keeps the compiler from adding to it while it is emptied. */
static void remove_folder(const struct shelter *shelter)
{
  char moved[PATH_MAX + 1];
  snprintf(moved, sizeof moved, "%s~", shelter->folder);
  nftw(rename(shelter->folder, moved) == 0 ? moved : shelter->folder, remove_entry, OPEN_FOLDERS,
       FTW_DEPTH | FTW_PHYS);
}

static void at_exit(int status, void *opaque)
{
  struct shelter *shelter = opaque;
  if (status != 0 && !shelter->is_finished) {
    remove_folder(shelter);
    fputs("dovetail: error: libgccjit gave up; make room in TMPDIR, or use --backend=asm\n",
          stderr);
    _exit(EXIT_BAD_INPUT);
  }
  free(shelter);
}

static void *await_signal(void *opaque)
{
  struct shelter *shelter = opaque;
  for (int number; !shelter->is_finished && sigwait(&shelter->awaited, &number) == 0;)
    if (number != FINISHED) {
      remove_folder(shelter);
      raise(number);
      pthread_sigmask(SIG_UNBLOCK, &shelter->awaited, NULL);
    }
  return NULL;
}

static void choose_signals(sigset_t *awaited)
{
  static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
  sigemptyset(awaited);
  sigaddset(awaited, FINISHED);
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
    struct sigaction action;
    if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(awaited, fatal[i]);
  }
}

static bool make_folder(struct shelter *shelter, const char *parent)
{
  return parent && *parent &&
         snprintf(shelter->folder, PATH_MAX, "%s/dovetail-XXXXXX", parent) < PATH_MAX &&
         mkdtemp(shelter->folder);
}

static dvt_code *compile_in(struct shelter *shelter, const struct command *command,
                            dvt_module *const *modules, size_t count)
{
  const char *chosen = getenv("TMPDIR"); /* the C library never frees the string */
  if (!make_folder(shelter, chosen) && !make_folder(shelter, "/tmp")) {
    (void)COMPLAIN(command, "cannot make a temporary folder; set TMPDIR to a folder with room");
    return NULL;
  }
  setenv("TMPDIR", shelter->folder, 1);
  pthread_t waiter;
  const bool is_watched = pthread_create(&waiter, NULL, await_signal, shelter) == 0;
  dvt_code *code = dvt_modules_compile(modules, count, command->options);
  shelter->is_finished = true;
  if (is_watched) {
    pthread_kill(waiter, FINISHED);
    pthread_join(waiter, NULL);
  }
  remove_folder(shelter);
  if (chosen)
    setenv("TMPDIR", chosen, 1);
  else
    unsetenv("TMPDIR");
  return code;
}

dvt_code *dvt_compile_sheltered(const struct command *command, dvt_module *const *modules,
                                size_t count)
{
  if (count == 0 || dvt_options_backend(command->options) != DVT_BACKEND_GCCJIT)
    return dvt_modules_compile(modules, count, command->options);
  struct shelter *shelter = calloc(1, sizeof *shelter);
  if (!shelter || on_exit(at_exit, shelter) != 0) {
    free(shelter);
    (void)COMPLAIN(command, "out of memory");
    return NULL;
  }
  choose_signals(&shelter->awaited);
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, &shelter->awaited, &mask);
  dvt_code *code = compile_in(shelter, command, modules, count);
  shelter->is_finished = true;
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  return code;
}

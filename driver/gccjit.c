/* libgccjit is all of GCC inside this process, and has GCC's habits: it recurses deeply, raises
   the stack limit, and keeps a temporary folder that a signal would leave behind. So it runs on a
   thread with a large stack and a TMPDIR of its own, while the main thread waits for it to finish
   or for a fatal signal. Afterwards the process is as it was, for the program that --run starts. */
#include "driver/command.h"

#include <ftw.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { STACK_BYTES = 256 << 20, OPEN_FOLDERS = 8, FINISHED = SIGURG };

struct compilation {
  const struct command *command;
  dvt_module *const *modules;
  size_t count;
  pthread_t waiter;
  dvt_code *code;
  atomic_bool is_finished;
};

static void *compile(void *opaque)
{
  struct compilation *work = opaque;
  work->code = dvt_modules_compile(work->modules, work->count, work->command->options);
  work->is_finished = true;
  pthread_kill(work->waiter, FINISHED);
  return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
  (void)status, (void)kind, (void)place;
  remove(path);
  return 0;
}

static void remove_tree(const char *folder)
{
  nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static sigset_t awaited_signals(void)
{
  static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, FINISHED);
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
    struct sigaction action;
    if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(&awaited, fatal[i]);
  }
  return awaited;
}

/* Moving the folder first keeps the compiler from adding to it while it is emptied. */
static void die_of(int number, const char *folder)
{
  char moved[PATH_MAX + 1];
  snprintf(moved, sizeof moved, "%s~", folder);
  remove_tree(rename(folder, moved) == 0 ? moved : folder);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  raise(number);
  pthread_sigmask(SIG_UNBLOCK, &only, NULL);
}

static void compile_on_thread(struct compilation *work, const sigset_t *awaited, const char *folder)
{
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pthread_t thread;
  if (pthread_create(&thread, &attributes, compile, work) == 0) {
    for (int number; !work->is_finished && sigwait(awaited, &number) == 0;)
      if (number != FINISHED)
        die_of(number, folder);
    pthread_join(thread, NULL);
  } else {
    compile(work);
  }
  pthread_attr_destroy(&attributes);
}

static bool make_folder(char folder[static PATH_MAX], const char *parent)
{
  return parent && *parent && snprintf(folder, PATH_MAX, "%s/dovetail-XXXXXX", parent) < PATH_MAX &&
         mkdtemp(folder);
}

dvt_code *dvt_compile_sheltered(const struct command *command, dvt_module *const *modules,
                                size_t count)
{
  if (count == 0 || dvt_options_backend(command->options) != DVT_BACKEND_GCCJIT)
    return dvt_modules_compile(modules, count, command->options);

  struct compilation work = {command, modules, count, .waiter = pthread_self()};
  const sigset_t awaited = awaited_signals();
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, &awaited, &mask);
  struct rlimit stack;
  getrlimit(RLIMIT_STACK, &stack);
  const char *chosen = getenv("TMPDIR"); /* the C library never frees the string */
  char folder[PATH_MAX];
  if (make_folder(folder, chosen) || make_folder(folder, "/tmp")) {
    setenv("TMPDIR", folder, 1);
    compile_on_thread(&work, &awaited, folder);
    remove_tree(folder);
    if (chosen)
      setenv("TMPDIR", chosen, 1);
    else
      unsetenv("TMPDIR");
  } else {
    (void)COMPLAIN(command, "cannot make a temporary folder; set TMPDIR to a folder with room");
  }
  setrlimit(RLIMIT_STACK, &stack);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  return work.code;
}

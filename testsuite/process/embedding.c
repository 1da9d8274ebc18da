/* A program that embeds the library must not be able to tell from its own state that it has
   compiled anything, and compiling must work in whatever state that program is.

     embedding             the checks on each back end
     embedding cycles N    N compilations on the default back end, which must hold memory flat
     embedding pair        two threads compile at once; helper.exp makes each wait for the other */
#include "testsuite/compile/sample.h"
#include "testsuite/lib/unit.h"

#include <dirent.h>
#include <fcntl.h>
#include <fenv.h>
#include <libintl.h>
#include <locale.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static bool compiles_and_runs(dvt_backend backend)
{
  dvt_context *ctx = dvt_context_new();
  dvt_options *options = options_for(ctx, backend);
  dvt_options_set_explain(options, true);
  const bool works =
      sample_works(dvt_code_load(dvt_module_compile(parse(ctx, sample_text), options)));
  dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
  return works;
}

/* The process's state, as text: a line for each fact. */

static void list_folder(FILE *out, const char *path)
{
  struct dirent **entries;
  const int count = scandir(path, &entries, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    fprintf(out, "%s has %s\n", path, entries[i]->d_name);
    free(entries[i]);
  }
  if (count >= 0)
    free((void *)entries);
}

static void describe_signals(FILE *out)
{
  sigset_t blocked;
  pthread_sigmask(SIG_BLOCK, NULL, &blocked);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action = {0};
    sigaction(number, NULL, &action);
    fprintf(out, "signal %d: handler %#jx, flags %#x, blocked %d\n", number,
            (uintmax_t)(uintptr_t)action.sa_handler, (unsigned)action.sa_flags,
            sigismember(&blocked, number));
  }
}

static char *describe_process(void)
{
  char *text;
  size_t length;
  FILE *out = open_memstream(&text, &length);
  FILE *const streams[] = {stdin, stdout, stderr};
  for (int i = 0; i < 3; i++)
    fprintf(out, "stream %d: locking %d, flags %#x\n", i,
            __fsetlocking(streams[i], FSETLOCKING_QUERY), (unsigned)fcntl(i, F_GETFL));
  fprintf(out, "locale %s\nthread's locale %p\ndomain %s\n", setlocale(LC_ALL, NULL),
          (void *)uselocale((locale_t)0), textdomain(NULL));
  for (int resource = 0; resource < RLIM_NLIMITS; resource++) {
    struct rlimit limit = {0};
    getrlimit(resource, &limit);
    fprintf(out, "limit %d: %ju of %ju\n", resource, (uintmax_t)limit.rlim_cur,
            (uintmax_t)limit.rlim_max);
  }
  describe_signals(out);
  volatile double tiny = 0x1p-1022;
  fprintf(out, "rounding %d\ntraps %d\nsubnormal %a\n", fegetround(), fegetexcept(), tiny / 2);
  for (char **variable = environ; *variable; variable++)
    fprintf(out, "environment %s\n", *variable);
  list_folder(out, "/proc/self/fd");
  list_folder(out, "/proc/self/task");
  list_folder(out, "tmp");
  char *folder = getcwd(NULL, 0);
  const mode_t mask = umask(0);
  umask(mask);
  fprintf(out, "folder %s\numask %o\nchildren %d\n", folder, (unsigned)mask,
          waitpid(-1, NULL, WNOHANG) >= 0);
  free(folder);
  fclose(out);
  return text;
}

static void do_nothing(int number)
{
  (void)number;
}

/* Leaves little at its default, so that resetting something counts as a change. */
static void customise_process(void)
{
  mkdir("tmp", 0700);
  setenv("TMPDIR", "tmp", 1);
  setenv("LC_ALL", "C.UTF-8", 1);
  textdomain("mine");
  fesetround(FE_UPWARD);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = do_nothing, .sa_flags = SA_RESETHAND}, NULL);
  sigaction(SIGCHLD, &(struct sigaction){.sa_handler = do_nothing}, NULL);
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
  struct rlimit stack;
  getrlimit(RLIMIT_STACK, &stack);
  stack.rlim_cur = 4 << 20;
  setrlimit(RLIMIT_STACK, &stack);
}

static void test_state(dvt_backend backend, const char *name)
{
  char *before = describe_process();
  const bool works = compiles_and_runs(backend);
  char *after = describe_process();
  if (!CHECK(works && strcmp(before, after) == 0, "%s: the process is as it was", name))
    printf("before:\n%s\nafter:\n%s\n", before, after);
  free(before);
  free(after);
}

/* Odd states. Each is set up in a child, which then compiles. */

static void ignore_children(void)
{
  signal(SIGCHLD, SIG_IGN);
}

static void reap_all(int number)
{
  (void)number;
  while (waitpid(-1, NULL, WNOHANG) > 0)
    continue;
}

static void reap_children(void)
{
  sigaction(SIGCHLD, &(struct sigaction){.sa_handler = reap_all}, NULL);
}

static void close_streams(void)
{
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    close(stream);
}

static void lose_tmpdir(void)
{
  setenv("TMPDIR", "absent", 1);
}

static void change_nothing(void)
{
}

static bool works_in_child(dvt_backend backend, void (*prepare)(void))
{
  enum { PATIENCE_SECONDS = 100 };
  const pid_t child = fork();
  if (child == 0) {
    alarm(PATIENCE_SECONDS);
    prepare();
    _exit(!compiles_and_runs(backend));
  }
  int status = -1;
  for (int tries = 0; child > 0 && tries < 100 && waitpid(child, &status, 0) < 0; tries++)
    continue;
  return status == 0;
}

struct worker {
  dvt_backend backend;
  atomic_bool must_stop;
  bool succeeded;
};

/* It does not load: the C library does not promise a forked child a dynamic linker that is free. */
static void *keep_compiling(void *opaque)
{
  struct worker *worker = opaque;
  do {
    dvt_context *ctx = dvt_context_new();
    worker->succeeded =
        dvt_module_compile(parse(ctx, sample_text), options_for(ctx, worker->backend));
    dvt_context_print_errors(ctx, stdout, false);
    dvt_context_release(ctx);
  } while (worker->succeeded && !worker->must_stop);
  return NULL;
}

static void test_fork(dvt_backend backend, const char *name)
{
  struct worker worker = {.backend = backend};
  pthread_t thread;
  pthread_create(&thread, NULL, keep_compiling, &worker);
  bool works = true;
  for (int i = 0; i < 3; i++)
    works &= works_in_child(backend, change_nothing);
  worker.must_stop = true;
  pthread_join(thread, NULL);
  CHECK(works && worker.succeeded, "%s: a child forked while a thread compiles can compile", name);
}

static void test_backend(dvt_backend backend, const char *name)
{
  test_state(backend, name);
  CHECK(works_in_child(backend, ignore_children), "%s: SIGCHLD may be ignored", name);
  CHECK(works_in_child(backend, reap_children), "%s: a handler may reap every child", name);
  CHECK(works_in_child(backend, close_streams), "%s: the standard streams may be closed", name);
  CHECK(works_in_child(backend, lose_tmpdir), "%s: TMPDIR may be missing", name);
  /* The assembly back end spends its time in malloc, whose lock a sanitizer does not fork safely.
   */
  if (backend == DVT_BACKEND_GCCJIT)
    test_fork(backend, name);
}

static void test_pair(void)
{
  struct worker workers[2] = {{.must_stop = true}, {.must_stop = true}};
  pthread_t thread;
  pthread_create(&thread, NULL, keep_compiling, &workers[0]);
  keep_compiling(&workers[1]);
  pthread_join(thread, NULL);
  CHECK(workers[0].succeeded && workers[1].succeeded, "two threads compile at the same time");
}

/* Blocks that malloc caches for reuse count as in use, so the total wavers by a few. */
static void test_cycles(long count)
{
  enum { WARM_UP = 10, SLACK = 16 << 10 };
  struct worker worker = {.must_stop = true, .succeeded = true};
  size_t used[2] = {0};
  for (long i = 0; i < WARM_UP + count && worker.succeeded; i++) {
    keep_compiling(&worker);
    const struct mallinfo2 heap = mallinfo2();
    used[i >= WARM_UP] = heap.uordblks + heap.hblkhd;
  }
  printf("heap in use: %zu bytes, and then %zu\n", used[0], used[1]);
  CHECK(worker.succeeded && used[1] <= used[0] + SLACK, "%ld compilations hold memory flat", count);
}

int main(int argc, char **argv)
{
  if (argc == 3 && strcmp(argv[1], "cycles") == 0) {
    test_cycles(strtol(argv[2], NULL, 10));
  } else if (argc == 2 && strcmp(argv[1], "pair") == 0) {
    test_pair();
  } else {
    customise_process();
    test_backend(DVT_BACKEND_ASM, "asm");
    if (dvt_backend_is_available(DVT_BACKEND_GCCJIT))
      test_backend(DVT_BACKEND_GCCJIT, "gccjit");
  }
  return unit_status();
}

/* Starting helpers, and listening to all of them from one poll loop.

   The program that embeds the library may have threads, fork at any moment, ignore SIGCHLD or have
   closed its standard streams. So nothing here is global, and a helper's success is told by its
   answer, not by its exit status. */
#include "lowering/gccjit/helper/pool.h"

#include "lowering/gccjit/helper/protocol.h"
#include "lowering/toolchain/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIGNAL_CHECK_MILLISECONDS = 50, CHUNK = 16 << 10 };

struct helper {
  struct dvt_helper_run *run; /* NULL while this slot is free */
  const char *folder;
  pid_t child; /* 0 once it has been reaped */
  int socket;
};

struct pool {
  struct dvt_workspace *workspace;
  const dvt_words *command;
  struct helper *helpers;
  struct pollfd *waits; /* one for each helper */
  size_t size;
};

static void close_if_open(int descriptor)
{
  if (descriptor >= 0)
    close(descriptor);
}

/* Another thread's writes to a closed standard stream must not land in one of ours. */
static int above_standard_streams(int descriptor)
{
  if (descriptor < 0 || descriptor > STDERR_FILENO)
    return descriptor;
  const int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
  return moved;
}

/* A file in memory that holds REQUEST, or -1. It is filled through a mapping, because a memory
   checker would object to a `write` of the padding in the IR's structs. */
static int file_of(const struct dvt_text *request)
{
  const int file = above_standard_streams(memfd_create("dovetail-request", MFD_CLOEXEC));
  void *bytes = file >= 0 && ftruncate(file, (off_t)request->length) == 0
                    ? mmap(NULL, request->length, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                    : MAP_FAILED;
  if (bytes == MAP_FAILED) {
    close_if_open(file);
    return -1;
  }
  memcpy(bytes, request->bytes, request->length);
  munmap(bytes, request->length);
  return file;
}

/* Returns 0 or an errno. The helper gets a process group of its own, so that it outlives a signal
   to the program's group for long enough to clean up. */
static int spawn(pid_t *child, const char *const *words, int request, int socket)
{
  sigset_t none;
  sigemptyset(&none);
  return dvt_spawn(child, (struct dvt_spawn){words, request, socket, &none, .leads_group = true});
}

static void start(const struct pool *pool, struct helper *helper, struct dvt_helper_run *run)
{
  const uint32_t count = pool->command->count;
  const char **words = DVT_ARRAY(pool->workspace->arena, const char *, count + 2);
  memcpy((void *)words, (const void *)pool->command->items, count * sizeof *words);
  words[count] = dvt_workspace_path(pool->workspace, "gcc", "");

  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    run->start_error = errno;
    return;
  }
  const int ours = above_standard_streams(ends[0]), theirs = above_standard_streams(ends[1]);
  const int request = ours < 0 || theirs < 0 ? -1 : file_of(&run->request);
  pid_t child = 0;
  run->start_error = request < 0 ? errno : spawn(&child, words, request, theirs);
  close_if_open(request);
  close_if_open(theirs);
  if (!run->start_error)
    *helper = (struct helper){.run = run, .folder = words[count], .child = child, .socket = ours};
  else
    close_if_open(ours);
}

/* Whether the helper's process is gone. */
static bool reap(struct helper *helper, int options)
{
  while (helper->child) {
    const pid_t ended = waitpid(helper->child, &helper->run->status, options);
    if (ended == 0)
      return false;
    if (ended > 0 || errno != EINTR)
      helper->child = 0;
  }
  return true;
}

/* A helper that is already dying keeps its own exit status. */
static void stop(struct helper *helper)
{
  send(helper->socket, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
  if (!reap(helper, WNOHANG))
    kill(helper->child, SIGKILL);
  reap(helper, 0);
  close(helper->socket);
  dvt_helper_remove_folder(helper->folder);
  helper->run = NULL;
}

/* Reads what has arrived. True at the end of the answer. */
static bool receive(struct helper *helper)
{
  /* A process forked while the helper's end was open here keeps the socket from closing. */
  const bool has_ended = reap(helper, WNOHANG);
  for (char chunk[CHUNK];;) {
    const ssize_t got = recv(helper->socket, chunk, sizeof chunk, MSG_DONTWAIT);
    if (got <= 0)
      return got == 0 || has_ended || (errno != EAGAIN && errno != EINTR);
    dvt_text_add_bytes(&helper->run->answer, chunk, (size_t)got);
  }
}

/* Waits a short while for any helper. False if none is running. */
static bool serve(const struct pool *pool)
{
  nfds_t count = 0;
  for (const struct helper *helper = pool->helpers; helper < pool->helpers + pool->size; helper++)
    if (helper->run)
      pool->waits[count++] = (struct pollfd){.fd = helper->socket, .events = POLLIN};
  if (count > 0)
    poll(pool->waits, count, SIGNAL_CHECK_MILLISECONDS);
  for (struct helper *helper = pool->helpers; helper < pool->helpers + pool->size; helper++)
    if (helper->run && receive(helper))
      stop(helper);
  return count > 0;
}

static bool run_all(const struct pool *pool, struct dvt_helper_run *runs, size_t count)
{
  for (size_t next = 0; !dvt_signals_pending(&pool->workspace->signals);) {
    for (size_t i = 0; i < pool->size && next < count; i++)
      if (!pool->helpers[i].run)
        start(pool, &pool->helpers[i], &runs[next++]);
    if (!serve(pool) && next == count)
      return true;
  }
  return false;
}

static bool run_under_guard(const struct pool *pool, struct dvt_helper_run *runs, size_t count)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(pool->workspace->options->ctx, &guard)->landing))
    return false;
  const bool finished = run_all(pool, runs, count);
  dvt_guard_end(&guard);
  return finished;
}

static size_t count_processors(void)
{
  cpu_set_t allowed;
  const long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                         ? CPU_COUNT(&allowed)
                         : sysconf(_SC_NPROCESSORS_ONLN);
  return count > 0 ? (size_t)count : 1;
}

bool dvt_helper_run_all(struct dvt_workspace *workspace, const dvt_words *command,
                        struct dvt_helper_run *runs, size_t count)
{
  const size_t processors = count_processors(), size = count < processors ? count : processors;
  struct pool pool = {.workspace = workspace, .command = command, .size = size};
  pool.helpers = DVT_ARRAY(workspace->arena, struct helper, size);
  pool.waits = DVT_ARRAY(workspace->arena, struct pollfd, size);
  const bool finished = run_under_guard(&pool, runs, count);
  for (size_t i = 0; i < size; i++)
    if (pool.helpers[i].run)
      stop(&pool.helpers[i]);
  return finished;
}

/* dovetail-gccjit, the helper: the process in which GCC compiles one module for the library.

   libgccjit changes the locale, the stack limit and the locking of the standard streams, leaks, and
   may call exit. None of that matters here. GCC recurses deeply, so it runs on a thread with a
   large stack, while the first thread watches for the library's process to die. */
#include "dovetail/context.h"
#include "lowering/gccjit/helper/protocol.h"
#include "lowering/gccjit/module/compile.h"

#include <errno.h>
#include <libgen.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_STACK = 256 << 20, SMALLEST_STACK = 1 << 20, HEAP_STEP = 4 << 20 };

struct task {
  dvt_context *ctx;
  const char *folder;
  const char *request;
  size_t length;
};

/* libgccjit calls this in place of the C library's. The folder's name reaches the debugging
   information, which must be the same each time; and its parent is private already. */
__attribute__((visibility("default"))) char *mkdtemp(char *template)
{
  const size_t length = strlen(DVT_GCCJIT_FOLDER_SUFFIX);
  memcpy(template + strlen(template) - length, DVT_GCCJIT_FOLDER_SUFFIX, length + 1);
  return mkdir(template, S_IRWXU) == 0 ? template : NULL;
}

/* Neither GCC's destructors nor a leak checker has anything to add. */
static _Noreturn void give_up(const char *what, const char *why)
{
  fprintf(stderr, "%s: %s\n", what, why);
  _exit(EXIT_FAILURE);
}

static void answer(struct task *task, struct dvt_arena *arena, struct dvt_helper_reply *reply)
{
  reply->errors = task->ctx->errors.items;
  reply->error_count = task->ctx->errors.count;
  struct dvt_wire wire = dvt_wire_for_writing(arena);
  dvt_helper_carry_reply(&wire, reply);
  struct dvt_helper_envelope envelope = {dvt_helper_stamp(), wire.written.length};
  dvt_wire_bytes(&wire, &envelope, sizeof envelope);
  (void)fwrite(wire.written.bytes, 1, wire.written.length, stdout);
  (void)fflush(stdout);
}

static void compile_request(struct task *task, struct dvt_arena *arena,
                            struct dvt_helper_reply *reply)
{
  struct dvt_helper_request request;
  struct dvt_wire wire = dvt_wire_for_reading(arena, task->request, task->length);
  dvt_helper_carry_request(&wire, &request);
  struct dvt_job job = {.ctx = task->ctx,
                        .arena = arena,
                        .settings = &request.settings,
                        .module = request.module,
                        .takes_block_function = request.takes_block_function,
                        .assembly = {.arena = arena},
                        .dumps = {.arena = arena},
                        .report = request.explain ? &reply->report : NULL};
  if (dvt_gccjit_compile_here(&job, task->folder))
    reply->assembly = dvt_text_string(&job.assembly);
  reply->dumps = dvt_text_string(&job.dumps);
  reply->caveat = dvt_gccjit_version_caveat();
}

typedef void step(struct task *task, struct dvt_arena *arena, struct dvt_helper_reply *reply);

static bool under_guard(step *run, struct task *task, struct dvt_helper_reply *reply)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(task->ctx, &guard)->landing))
    return false;
  run(task, dvt_arena_new(task->ctx), reply);
  dvt_guard_end(&guard);
  return true;
}

static void *work(void *opaque)
{
  struct task *task = opaque;
  struct dvt_helper_reply reply = {0};
  if (!under_guard(compile_request, task, &reply))
    reply = (struct dvt_helper_reply){0};
  if (task->ctx->lost_errors > 0 || !under_guard(answer, task, &reply))
    give_up("cannot reply", "out of memory");
  shutdown(STDOUT_FILENO, SHUT_WR);
  return NULL;
}

/* A limit on the address space may rule out the largest stack. */
static void start_work(struct task *task)
{
  int problem = 0;
  for (size_t size = LARGEST_STACK; size >= SMALLEST_STACK; size /= 4) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, size);
    problem = pthread_create(&thread, &attributes, work, task);
    pthread_attr_destroy(&attributes);
    if (!problem)
      return;
  }
  give_up("cannot start a thread", strerror(problem));
}

static void prepare_process(const char *folder)
{
  /* A write that fails is then reported, and cleaned up after. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  if (mkdir(folder, S_IRWXU) != 0 || setenv("TMPDIR", folder, 1) != 0 ||
      setenv("LC_ALL", "C", 1) != 0)
    give_up("cannot make a temporary folder", strerror(errno));
#ifdef M_ARENA_MAX
  /* A second thread's own heap would grow by a system call a page. */
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TOP_PAD, HEAP_STEP);
#endif
}

/* Renaming the folder first keeps GCC from adding to it while it is emptied. Its parent is the
   library's workspace, which goes when the last helper has left it. */
static void clean_up(const char *folder)
{
  char *moved;
  const bool is_moved = asprintf(&moved, "%s~", folder) > 0 && rename(folder, moved) == 0;
  dvt_helper_remove_folder(is_moved ? moved : folder);
  if (is_moved)
    rmdir(dirname(moved));
}

/* False if the socket closes with no byte from the library, whose process must have died. */
static bool await_dismissal(void)
{
  char byte;
  ssize_t got;
  while ((got = recv(STDOUT_FILENO, &byte, sizeof byte, 0)) < 0 && errno == EINTR)
    continue;
  return got > 0;
}

int main(int argc, char **argv)
{
  const uint64_t stamp = dvt_helper_stamp();
  struct stat input;
  if (argc != 2 || fstat(STDIN_FILENO, &input) != 0 || input.st_size < (off_t)sizeof stamp)
    give_up("dovetail-gccjit", "this program is for the Dovetail library to run");
  const size_t length = (size_t)input.st_size;
  const char *bytes = mmap(NULL, length, PROT_READ, MAP_PRIVATE, STDIN_FILENO, 0);
  struct task task = {dvt_context_new(), argv[1], bytes + sizeof stamp, length - sizeof stamp};
  if (bytes == MAP_FAILED || !task.ctx)
    give_up("cannot read the request", strerror(errno));
  if (memcmp(bytes, &stamp, sizeof stamp) != 0)
    give_up(argv[0], "this helper is from another build than the library");
  prepare_process(task.folder);
  start_work(&task);
  if (!await_dismissal())
    clean_up(task.folder);
  _exit(EXIT_SUCCESS);
}

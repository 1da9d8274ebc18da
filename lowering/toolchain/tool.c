/* Finding and running a target's assembler, linker and C compiler. */
#include "lowering/target.h"
#include "lowering/toolchain/spawn.h"
#include "lowering/toolchain/workspace.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_MESSAGE_BYTES = 1 << 16, SIGNAL_CHECK_MILLISECONDS = 50 };

static const struct {
  const char *program, *role, *package;
} tools[] = {
    [DVT_TOOL_ASSEMBLER] = {"as", "assembler", "binutils"},
    [DVT_TOOL_LINKER] = {"ld", "linker", "binutils"},
    [DVT_TOOL_C_COMPILER] = {"gcc", "C compiler", "gcc"},
};

/* One run. Nothing is allocated between its start and its end, so it cannot be abandoned. */
struct run {
  const char **words; /* the program, its arguments and NULL */
  const char *output;
  pid_t child;
  int status;
  char *messages; /* the start of all that it printed */
  size_t length;
};

/* Prints the command so that a shell would read it back. */
static void trace(FILE *stream, const char *const *words)
{
  for (size_t i = 0; words[i]; i++) {
    bool plain = words[i][0];
    for (const char *next = words[i]; *next; next++)
      plain &= isalnum((unsigned char)*next) || strchr("_-+=./,:", *next);
    fprintf(stream, "%s%s", i ? " " : "", plain ? "" : "'");
    for (const char *next = words[i]; *next; next++)
      if (*next == '\'')
        fputs("'\\''", stream);
      else
        fputc(*next, stream);
    fputs(plain ? "" : "'", stream);
  }
  fputc('\n', stream);
  fflush(stream);
}

static bool has_ended(pid_t child)
{
  siginfo_t details = {0};
  return waitid(P_PID, (id_t)child, &details, WEXITED | WNOHANG | WNOWAIT) != 0 || details.si_pid;
}

/* Reads until the child is done, or until a fatal signal waits for us: then the child is ended. */
static void collect_messages(const struct dvt_workspace *workspace, struct run *run, int input)
{
  while (!dvt_signals_pending(&workspace->signals)) {
    /* The pipe may never close, if another thread has forked a process that inherited it. */
    const bool ended = has_ended(run->child);
    const int ready = poll(&(struct pollfd){.fd = input, .events = POLLIN}, 1,
                           ended ? 0 : SIGNAL_CHECK_MILLISECONDS);
    if (ready == 0 && ended)
      return;
    if (ready <= 0)
      continue;
    char excess[512];
    const size_t room = MOST_MESSAGE_BYTES - run->length;
    const ssize_t got =
        room ? read(input, run->messages + run->length, room) : read(input, excess, sizeof excess);
    if (got == 0 || (got < 0 && errno != EINTR))
      return;
    if (got > 0 && room)
      run->length += (size_t)got;
  }
  kill(run->child, SIGTERM);
}

/* Returns 0 if the program ran, however it ended; else an errno. */
static int execute(const struct dvt_workspace *workspace, struct run *run)
{
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return errno;
  const int problem = dvt_spawn(
      &run->child, (struct dvt_spawn){run->words, -1, ends[1], &workspace->signals.before, false});
  close(ends[1]);
  if (!problem && workspace->options->trace)
    trace(workspace->options->trace, run->words);
  if (!problem)
    collect_messages(workspace, run, ends[0]);
  close(ends[0]);
  if (problem)
    return problem;
  pid_t waited;
  do
    waited = waitpid(run->child, &run->status, 0);
  while (waited < 0 && errno == EINTR);
  /* A program that ignores SIGCHLD, or reaps every child, takes the status away. The tools delete
     their output when they fail, so that tells instead. */
  if (waited < 0)
    run->status = W_EXITCODE(access(run->output, F_OK) != 0, 0);
  return 0;
}

/* The Debian packages that hold TOOL. Their names have '-' where a triple has '_'. */
static const char *packages(const struct dvt_workspace *workspace, enum dvt_tool tool)
{
  const struct dvt_target *target = workspace->options->settings.target;
  const bool is_host = target == dvt_target_host();
  char *name = dvt_arena_printf(workspace->arena, "%s%s%s", tools[tool].package, is_host ? "" : "-",
                                is_host ? "" : target->triple);
  for (char *next = name; (next = strchr(next, '_'));)
    *next = '-';
  if (tool != DVT_TOOL_C_COMPILER)
    return dvt_arena_printf(workspace->arena, "package %s", name);
  return dvt_arena_printf(workspace->arena, "packages %s and %s", name,
                          is_host ? "libc6-dev" : target->libc_package);
}

/* The tool's messages, without the name of a folder that will be gone when they are read. */
static const char *tidy_messages(const struct dvt_workspace *workspace, const struct run *run)
{
  const char *prefix = dvt_arena_printf(workspace->arena, "%s/", workspace->folder);
  struct dvt_text text = {.arena = workspace->arena};
  const char *rest = run->messages;
  for (const char *found; (found = strstr(rest, prefix));) {
    dvt_text_add_bytes(&text, rest, (size_t)(found - rest));
    rest = found + strlen(prefix);
    const size_t digits = strspn(rest, "0123456789");
    rest += rest[digits] == '-' ? digits + 1 : 0;
  }
  dvt_text_add(&text, rest);
  while (text.length && text.bytes[text.length - 1] == '\n')
    text.bytes[--text.length] = '\0';
  return dvt_text_string(&text);
}

static bool report_outcome(const struct dvt_workspace *workspace, enum dvt_tool tool,
                           const struct run *run)
{
  const struct dvt_options *options = workspace->options;
  const char *messages = tidy_messages(workspace, run);
  const bool lacks_libc = strstr(messages, "cannot find") && strstr(messages, "crti.o");
  const char *undefined = strstr(messages, "undefined ");
  const bool lacks_tail_function = undefined && strstr(undefined, ".dvt.");
  if (*messages && options->tool_messages) {
    fprintf(options->tool_messages, "%s\n", messages);
    messages = "";
  }
  if (run->status == 0)
    return true;

  struct dvt_text text = {.arena = workspace->arena};
  dvt_text_printf(&text, "the %s '%s' ", tools[tool].role, run->words[0]);
  if (WIFSIGNALED(run->status))
    dvt_text_printf(&text, "was ended by signal %d", WTERMSIG(run->status));
  else
    dvt_text_printf(&text, "failed with status %d", WEXITSTATUS(run->status));
  if (lacks_libc)
    dvt_text_printf(&text, "; install the %s", packages(workspace, tool));
  else if (lacks_tail_function)
    dvt_text_add(&text, "; a name with '.dvt.' in it must be exported by a module with the same "
                        "back end and convention");
  dvt_error(options->ctx, DVT_NOWHERE, "%s%s%s", text.bytes, *messages ? ":\n" : "", messages);
  return false;
}

/* Fills in RUN. Returns 0 if the tool ran, however it ended; else an errno. */
static int find_and_execute(struct dvt_workspace *workspace, enum dvt_tool tool,
                            const dvt_words *arguments, struct run *run)
{
  const struct dvt_target *target = workspace->options->settings.target;
  *run = (struct run){
      .words = DVT_ARRAY(workspace->arena, const char *, arguments->count + 2),
      .output = arguments->items[arguments->count - 1],
      .messages = DVT_ARRAY(workspace->arena, char, MOST_MESSAGE_BYTES + 1),
  };
  run->words[0] = dvt_arena_printf(workspace->arena, "%s-%s", target->triple, tools[tool].program);
  memcpy(run->words + 1, arguments->items, arguments->count * sizeof *run->words);

  const int problem = execute(workspace, run);
  if (problem != ENOENT || target != dvt_target_host())
    return problem;
  run->words[0] = tools[tool].program;
  return execute(workspace, run);
}

bool dvt_tool_try(struct dvt_workspace *workspace, enum dvt_tool tool, const dvt_words *arguments)
{
  struct run run;
  return find_and_execute(workspace, tool, arguments, &run) == 0 && run.status == 0 &&
         !dvt_signals_pending(&workspace->signals);
}

bool dvt_tool_run(struct dvt_workspace *workspace, enum dvt_tool tool, const dvt_words *arguments)
{
  struct run run;
  const int problem = find_and_execute(workspace, tool, arguments, &run);
  if (problem == ENOENT)
    dvt_error(workspace->options->ctx, DVT_NOWHERE, "cannot find the %s '%s'; install the %s",
              tools[tool].role, run.words[0], packages(workspace, tool));
  else if (problem)
    dvt_error(workspace->options->ctx, DVT_NOWHERE, "cannot run the %s '%s': %s", tools[tool].role,
              run.words[0], strerror(problem));
  return !problem && !dvt_signals_pending(&workspace->signals) &&
         report_outcome(workspace, tool, &run);
}

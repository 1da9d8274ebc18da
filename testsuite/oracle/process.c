/* Child processes with limits on stack and time, started with no shell. */
#include "testsuite/oracle/process.h"

#include <assert.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_OUTPUT = 1 << 26, CANNOT_RUN = 127 };

void add_word(struct command *command, const char *word)
{
  assert(command->count + 1 < MAX_WORDS);
  command->words[command->count++] = word;
}

static _Noreturn void become(const struct command *command, int output)
{
  dup2(output, STDOUT_FILENO);
  if (command->quiet)
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  if (command->small_stack)
    setrlimit(RLIMIT_STACK, &(struct rlimit){SMALL_STACK, SMALL_STACK});
  if (command->seconds) { /* CPU time, so that a busy machine fails nothing */
    setrlimit(RLIMIT_CPU, &(struct rlimit){command->seconds, command->seconds + 1});
    alarm(30 * command->seconds);
  }
  execvp(command->words[0], (char *const *)command->words);
  perror(command->words[0]);
  _exit(CANNOT_RUN);
}

static double seconds_of(struct timeval time)
{
  return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

struct outcome run_command(const struct command *command, struct dvt_text *output)
{
  struct outcome outcome = {.status = W_EXITCODE(CANNOT_RUN, 0)};
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) {
    perror("pipe");
    return outcome;
  }
  fflush(NULL);
  pid_t child = fork();
  if (child == 0)
    become(command, ends[1]);
  close(ends[1]);
  char buffer[4096];
  ssize_t length;
  while (output->length < MAX_OUTPUT && (length = read(ends[0], buffer, sizeof buffer)) > 0)
    dvt_text_add_bytes(output, buffer, (size_t)length);
  close(ends[0]);

  struct rusage usage;
  if (child < 0 || wait4(child, &outcome.status, 0, &usage) < 0) {
    perror(command->words[0]);
    return outcome;
  }
  outcome.seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
  outcome.peak_kib = usage.ru_maxrss;
  return outcome;
}

const char *describe_status(struct dvt_arena *arena, int status)
{
  if (WIFSIGNALED(status))
    return strsignal(WTERMSIG(status));
  return dvt_arena_printf(arena, "exit status %d", WEXITSTATUS(status));
}

bool write_file(const char *path, const char *bytes, size_t length)
{
  FILE *file = fopen(path, "w");
  bool written = file && fwrite(bytes, 1, length, file) == length;
  if ((file && fclose(file) != 0) || !written) {
    perror(path);
    return false;
  }
  return true;
}

bool read_file(const char *path, struct dvt_text *text)
{
  FILE *file = fopen(path, "r");
  char buffer[4096];
  size_t length;
  while (file && (length = fread(buffer, 1, sizeof buffer, file)) > 0)
    dvt_text_add_bytes(text, buffer, length);
  bool is_whole = file && !ferror(file);
  if (!is_whole)
    perror(path);
  if (file)
    fclose(file);
  return is_whole;
}

const char *make_scratch_folder(struct dvt_arena *arena)
{
  const char *parent = getenv("TMPDIR");
  char *path = dvt_arena_printf(arena, "%s/dovetail-XXXXXX", parent && *parent ? parent : "/tmp");
  if (mkdtemp(path))
    return path;
  perror(path);
  return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
  (void)status, (void)kind, (void)walk;
  return remove(path);
}

void remove_folder(const char *path)
{
  if (nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS) != 0)
    perror(path);
}

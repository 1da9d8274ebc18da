/* --run. The executable is a file in memory, and this process becomes the program or its emulator.
   So nothing is left to remove, and signals and the exit status need no passing on. */
#include "driver/command.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_EMULATOR_WORDS = 10, WORD_BYTES = 128, LARGEST_EMULATED_STACK = 1 << 28 };

/* The program's argv[0] is its first file. */
static const char *program_name(const struct command *command)
{
  const struct input *input = command->inputs;
  while (input->kind == INPUT_OPTION || input->kind == INPUT_CONVENTIONS)
    input++;
  return input->word;
}

static void append_arguments(const struct command *command, const char **words)
{
  for (char **argument = command->program_arguments; *argument; argument++)
    *words++ = *argument;
}

static void become_native(const struct command *command, int executable, const char **words)
{
  words[0] = program_name(command);
  append_arguments(command, words + 1);
  fexecve(executable, (char *const *)words, environ);
  /* Under binfmt_misc, as in a container of another architecture, the emulator opens the file. */
  if (errno == ENOENT && fcntl(executable, F_SETFD, 0) == 0)
    fexecve(executable, (char *const *)words, environ);
  (void)COMPLAIN(command, "cannot run the program: %s", strerror(errno));
}

/* Without the library path, the target's loader may pick up the host's C library. The variable
   that holds it is set for the program alone; qemu parts such settings at commas. */
static void become_emulated(const struct command *command, const char *path, const char **words)
{
  char root[WORD_BYTES], stack_bytes[WORD_BYTES], *libraries;
  snprintf(root, sizeof root, "/usr/%s", dvt_target_triple(command->target));
  const char *prefix = getenv("QEMU_LD_PREFIX"), *more = getenv("LD_LIBRARY_PATH");
  prefix = prefix && *prefix ? prefix : root;
  more = more && !strchr(more, ',') ? more : "";
  if (asprintf(&libraries, "LD_LIBRARY_PATH=%s/lib%s%s", prefix, *more ? ":" : "", more) < 0) {
    (void)COMPLAIN(command, "out of memory");
    return;
  }

  const char *start[] = {
      dvt_target_emulator(command->target),
      "-L",
      prefix,
      "-E",
      libraries,
      "-0",
      program_name(command),
  };
  size_t count = sizeof start / sizeof *start;
  memcpy(words, start, sizeof start);
  struct rlimit stack;
  if (!getenv("QEMU_STACK_SIZE") && getrlimit(RLIMIT_STACK, &stack) == 0 &&
      stack.rlim_cur <= LARGEST_EMULATED_STACK) {
    snprintf(stack_bytes, sizeof stack_bytes, "%lu", (unsigned long)stack.rlim_cur);
    words[count++] = "-s";
    words[count++] = stack_bytes;
  }
  words[count++] = path;
  for (size_t i = 0; command->verbose && i < count; i++)
    fprintf(stderr, "%s%c", words[i], i + 1 < count ? ' ' : '\n');
  append_arguments(command, words + count);

  execvp(words[0], (char *const *)words);
  if (errno == ENOENT)
    (void)COMPLAIN(command, "cannot find the emulator '%s'; install the package qemu-user",
                   words[0]);
  else
    (void)COMPLAIN(command, "cannot run the emulator '%s': %s", words[0], strerror(errno));
  free(libraries);
}

static void become(const struct command *command, int executable, const char *path)
{
  size_t count = 0;
  while (command->program_arguments[count])
    count++;
  const char **words = calloc(MOST_EMULATOR_WORDS + count + 1, sizeof *words);
  fflush(NULL);
  signal(SIGXFSZ, SIG_DFL);
  if (!words)
    (void)COMPLAIN(command, "out of memory");
  else if (command->target == dvt_target_host())
    become_native(command, executable, words);
  else
    become_emulated(command, path, words);
  free(words);
}

/* The folder in which INPUT has the linker find a shared library, to be freed; or NULL. */
static char *library_folder(const struct input *input)
{
  if (input->kind == INPUT_OPTION && strncmp(input->word, "-L", 2) == 0)
    return realpath(input->word[2] ? input->word + 2 : input[1].word, NULL);
  if (input->kind != INPUT_OBJECT || !strstr(input->word, ".so"))
    return NULL;
  char *folder = realpath(input->word, NULL);
  if (folder)
    strrchr(folder, '/')[1] = '\0';
  return folder;
}

/* The program cannot be moved, so it may as well find the libraries that it was linked with. */
static void add_library_paths(const struct command *command, dvt_link *link)
{
  for (size_t i = 0; i < command->input_count; i++) {
    char *folder = library_folder(&command->inputs[i]);
    if (folder) {
      dvt_link_add_option(link, "-Wl,-rpath");
      dvt_link_add_option(link, "-Xlinker");
      dvt_link_add_option(link, folder);
    }
    free(folder);
  }
}

void dvt_become_program(const struct command *command, dvt_link *link)
{
  const int executable =
      memfd_create("dovetail-run", command->target == dvt_target_host() ? MFD_CLOEXEC : 0);
  if (executable < 0) {
    (void)COMPLAIN(command, "cannot make a file in memory: %s", strerror(errno));
    return;
  }
  char path[WORD_BYTES];
  snprintf(path, sizeof path, "/proc/self/fd/%d", executable);
  add_library_paths(command, link);
  if (dvt_link_write_executable(link, path))
    become(command, executable, path);
  close(executable);
}

/* --print-plugin: finding the plugin that was built for a compiler. */
#include "driver/command.h"

#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ANSWER_BYTES = 128 };

/* Runs `COMPILER OPTION`, and keeps the first line that it prints. */
static bool ask(const char *compiler, const char *option, char answer[ANSWER_BYTES])
{
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return false;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  pid_t child;
  char *const words[] = {(char *)compiler, (char *)option, NULL};
  const bool started = posix_spawnp(&child, compiler, &actions, NULL, words, environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  size_t length = 0;
  for (char byte; read(ends[0], &byte, 1) > 0;)
    if (length < ANSWER_BYTES - 1)
      answer[length++] = byte;
  close(ends[0]);
  answer[length] = '\0';
  answer[strcspn(answer, "\n")] = '\0';
  int status;
  return started && waitpid(child, &status, 0) == child && status == 0 && answer[0];
}

static bool print_if_there(const char *folder, const char *relative, const char *plugin)
{
  char path[2 * PATH_MAX], real[PATH_MAX];
  snprintf(path, sizeof path, "%s/%s/%s", folder, relative, plugin);
  if (!realpath(path, real))
    return false;
  puts(real);
  return true;
}

/* The plugin that came with this very program is the one near it: in a build folder, or under a
   prefix that may have been moved. Failing that, it is where `make install` was to put it. An empty
   MAJOR stands for the version that Dovetail was configured with. */
static bool print_path(const char *triple, const char *major)
{
  char plugin[3 * ANSWER_BYTES], folder[PATH_MAX];
  snprintf(plugin, sizeof plugin, "plugin/%.*s/%s/dovetail.so", (int)strcspn(triple, "-"), triple,
           major);
  if (realpath("/proc/self/exe", folder)) {
    *strrchr(folder, '/') = '\0';
    if (print_if_there(folder, strstr(folder, "/driver/.libs") ? "../.." : ".", plugin) ||
        print_if_there(folder, "../lib/dovetail", plugin))
      return true;
  }
  return print_if_there(DVT_PKGLIBDIR, ".", plugin);
}

static bool find_major(const char *compiler, char major[ANSWER_BYTES])
{
  if (!ask(compiler, "-dumpversion", major))
    major[0] = '\0';
  major[strspn(major, "0123456789")] = '\0';
  return major[0];
}

/* The default compiler is `gcc` for the host, and TRIPLE-gcc otherwise. If it has no plugin, the
   default is the compiler that Dovetail was configured with. */
static bool print_default_plugin(const struct command *command)
{
  const char *triple = dvt_target_triple(command->target);
  const bool is_host = command->target == dvt_target_host();
  char compiler[ANSWER_BYTES], major[ANSWER_BYTES];
  snprintf(compiler, sizeof compiler, "%s-gcc", triple);
  const bool is_known = (is_host && find_major("gcc", major)) || find_major(compiler, major);
  if ((is_known && print_path(triple, major)) || print_path(triple, ""))
    return true;

  char package[ANSWER_BYTES] = "";
  if (!is_host)
    snprintf(package, sizeof package, "-%s", triple);
  for (char *next = package; (next = strchr(next, '_'));)
    *next = '-';
  return COMPLAIN(command,
                  "no plugin was built for %s; install the package gcc-%s-plugin-dev%s, and build "
                  "Dovetail again without --disable-plugin",
                  triple, is_known ? major : "N", package);
}

bool dvt_print_plugin(const struct command *command)
{
  const char *compiler = command->plugin_compiler;
  if (!compiler)
    return print_default_plugin(command);
  char banner[ANSWER_BYTES], triple[ANSWER_BYTES], major[ANSWER_BYTES];
  if (isdigit((unsigned char)compiler[0]) && !compiler[strspn(compiler, "0123456789")]) {
    snprintf(triple, sizeof triple, "%s", dvt_target_triple(command->target));
    snprintf(major, sizeof major, "%s", compiler);
  } else if (!ask(compiler, "--version", banner) || strstr(banner, "clang") ||
             !ask(compiler, "-dumpmachine", triple) || !strstr(triple, "-linux") ||
             !find_major(compiler, major)) {
    return COMPLAIN(command, "'%s' does not run as a GCC for Linux; name one, or its major version",
                    compiler);
  }
  return print_path(triple, major) ||
         COMPLAIN(
             command,
             "no plugin was built for GCC %s on %s; configure Dovetail with PLUGIN_GCC= naming "
             "that compiler, and install it again",
             major, triple);
}

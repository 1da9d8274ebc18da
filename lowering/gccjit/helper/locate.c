/* Where the helper is: installed, in a prefix that has moved, or still in the build folder; and how
   to start it when this process runs under qemu-user. */
#include "lowering/gccjit/helper/locate.h"

#include "dovetail/version.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VARIABLE "DOVETAIL_GCCJIT_HELPER"
#define INSTALLED_NAME "dovetail-gccjit-" DVT_VERSION_STRING

static const char installed[] = DVT_PKGLIBDIR "/" INSTALLED_NAME;
static const char built[] = DVT_BUILD_FOLDER "/dovetail-gccjit";

/* PATH as the kernel knows it: with no links, and with the prefix that qemu's -L puts before it. */
static char *true_path(struct dvt_arena *arena, const char *path)
{
  char *found = DVT_ARRAY(arena, char, PATH_MAX + 1);
  const int file = open(path, O_PATH | O_CLOEXEC);
  char link[32];
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  const bool is_found = file >= 0 && readlink(link, found, PATH_MAX) > 0;
  if (file >= 0)
    close(file);
  return is_found ? found : dvt_arena_string(arena, path);
}

/* The shared library or the executable that holds this code. */
static const char *own_file(struct dvt_arena *arena)
{
  Dl_info details;
  struct link_map *map;
  const bool is_library =
      dladdr1(installed, &details, (void **)&map, RTLD_DL_LINKMAP) && map->l_name[0];
  return true_path(arena, is_library ? map->l_name : "/proc/self/exe");
}

/* A guess must not lead to a program that another user has put there. */
static bool is_trusted(const char *path, const char *own)
{
  struct stat helper, holder;
  return stat(path, &helper) == 0 && (helper.st_uid == 0 || helper.st_uid == geteuid() ||
                                      (stat(own, &holder) == 0 && helper.st_uid == holder.st_uid));
}

static bool is_in_build_folder(struct dvt_arena *arena, const char *path)
{
  const char *folder = true_path(arena, DVT_BUILD_FOLDER);
  return strncmp(path, folder, strlen(folder)) == 0 && path[strlen(folder)] == '/';
}

static const char *find(struct dvt_arena *arena)
{
  const char *chosen = secure_getenv(VARIABLE);
  if (chosen && *chosen)
    return chosen;
  const char *own = own_file(arena), *slash = strrchr(own, '/');
  const int length = slash ? (int)(slash - own) : 0;
  const char *const candidates[] = {
      dvt_arena_printf(arena, "%.*s/dovetail/" INSTALLED_NAME, length, own),
      dvt_arena_printf(arena, "%.*s/../lib/dovetail/" INSTALLED_NAME, length, own),
      is_in_build_folder(arena, own) ? built : NULL,
      installed,
      built,
  };
  for (size_t i = 0; i < DVT_LENGTH(candidates); i++)
    if (candidates[i] == installed ? access(installed, F_OK) == 0
                                   : candidates[i] && is_trusted(candidates[i], own))
      return true_path(arena, candidates[i]);
  return NULL;
}

dvt_words dvt_helper_command(struct dvt_workspace *workspace)
{
  struct dvt_arena *arena = workspace->arena;
  dvt_words words = {0};
  const char *helper = find(arena);
  if (!helper) {
    dvt_error(workspace->options->ctx, DVT_NOWHERE,
              "cannot find %s, the program in which libgccjit runs; install it, or set " VARIABLE
              " to its path, or use --backend=asm",
              installed);
    return words;
  }
  /* qemu-user runs no child by itself. It shows itself by opening its sysroot in place of "/". */
  const char *root = true_path(arena, "/");
  if (strcmp(root, "/") != 0) {
    DVT_PUSH(arena, words, workspace->options->settings.target->qemu);
    DVT_PUSH(arena, words, "-L");
    DVT_PUSH(arena, words, root);
  }
  DVT_PUSH(arena, words, helper);
  return words;
}

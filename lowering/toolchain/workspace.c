/* A temporary folder that is removed after success, failure and Ctrl-C alike. */
#include "lowering/toolchain/workspace.h"

#include "lowering/toolchain/file.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_STEM = 64 };

static bool make_folder_in(struct dvt_workspace *workspace, const char *parent)
{
  /* A relative path must not pass for an option, nor be searched for by dlopen. */
  char *folder = dvt_arena_printf(workspace->arena, "%s%s/dovetail-XXXXXX",
                                  parent[0] == '/' ? "" : "./", parent);
  workspace->folder = mkdtemp(folder);
  return workspace->folder;
}

/* Like cc, this falls back on the usual folders when TMPDIR is of no use. */
static bool make_folder(struct dvt_workspace *workspace)
{
  const char *const parents[] = {secure_getenv("TMPDIR"), "/tmp", "/var/tmp",
                                 secure_getenv("XDG_RUNTIME_DIR"), "/dev/shm"};
  for (size_t i = 0; i < DVT_LENGTH(parents); i++)
    if (parents[i] && *parents[i] && make_folder_in(workspace, parents[i]))
      return true;
  dvt_error(workspace->options->ctx, DVT_NOWHERE,
            "cannot make a temporary folder: %s; set TMPDIR to a folder with room",
            strerror(errno));
  return false;
}

/* Reads the folder with no allocation, since memory may be what ran out. */
static void remove_folder(const char *path)
{
  const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0) {
    struct dirent64 entries[8];
    for (ssize_t length; (length = getdents64(folder, entries, sizeof entries)) > 0;)
      for (ssize_t next = 0; next < length;) {
        const struct dirent64 *entry = (const struct dirent64 *)((char *)entries + next);
        unlinkat(folder, entry->d_name, 0);
        next += entry->d_reclen;
      }
    close(folder);
  }
  rmdir(path);
}

static void close_workspace(struct dvt_workspace *workspace)
{
  if (workspace->folder)
    remove_folder(workspace->folder);
  workspace->folder = NULL;
  dvt_signals_release(&workspace->signals);
}

static bool work_under_guard(struct dvt_workspace *workspace,
                             bool (*work)(struct dvt_workspace *, void *), void *task)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(workspace->options->ctx, &guard)->landing))
    return false;
  const bool done = make_folder(workspace) && work(workspace, task);
  dvt_guard_end(&guard);
  return done;
}

bool dvt_workspace_use(const struct dvt_options *options,
                       bool (*work)(struct dvt_workspace *workspace, void *task), void *task)
{
  struct dvt_workspace workspace = {.options = options, .arena = dvt_arena_try_new(options->ctx)};
  if (!workspace.arena)
    return false;
  dvt_signals_hold(&workspace.signals);
  const bool done = work_under_guard(&workspace, work, task);
  close_workspace(&workspace);
  dvt_arena_free(workspace.arena);
  return done;
}

const char *dvt_workspace_path(struct dvt_workspace *workspace, const char *source,
                               const char *suffix)
{
  const char *slash = strrchr(source, '/');
  char *stem = dvt_arena_printf(workspace->arena, "%.*s", LONGEST_STEM, slash ? slash + 1 : source);
  for (char *next = stem; *next; next++)
    if (!isalnum((unsigned char)*next) && *next != '.' && *next != '-')
      *next = '_';
  return dvt_arena_printf(workspace->arena, "%s/%u-%s%s", workspace->folder,
                          ++workspace->files_named, stem, suffix);
}

void dvt_workspace_report(const struct dvt_workspace *workspace, int problem)
{
  dvt_error(workspace->options->ctx, DVT_NOWHERE,
            "cannot write a temporary file: %s; set TMPDIR to a folder with room",
            strerror(problem));
}

/* The folder goes first: writing to a pipe can block for ever, and Ctrl-C must work meanwhile. */
bool dvt_workspace_deliver(struct dvt_workspace *workspace, const char *from, const char *path)
{
  const int made = open(from, O_RDONLY | O_CLOEXEC);
  if (made < 0) {
    dvt_error(workspace->options->ctx, DVT_NOWHERE, "the tool ended well, but left no output: %s",
              strerror(errno));
    return false;
  }
  close_workspace(workspace);
  const bool copied = dvt_file_copy(workspace->options->ctx, made, path);
  close(made);
  return copied;
}

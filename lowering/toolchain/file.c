/* Writing a file atomically. A regular file is written under another name in its folder, and
   renamed when it is complete. Anything else (a device, a pipe, an open descriptor) is written in
   place. */
#include "lowering/toolchain/file.h"

#include "dovetail/compile.h"
#include "lowering/toolchain/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_NAMES_TRIED = 1000 };

struct contents {
  const char *bytes;
  size_t length;
  mode_t mode; /* before the umask */
};

/* Where a path leads, once the symbolic links at its end are followed. */
struct destination {
  char path[PATH_MAX];
  size_t folder_length; /* with the last '/' */
  bool in_place;
};

/* The functions that return an int return 0 or an errno. */

static int write_and_close(int descriptor, const struct contents *contents)
{
  if (descriptor < 0)
    return errno;
  int problem = 0;
  for (size_t done = 0; done < contents->length && !problem;) {
    const ssize_t written = write(descriptor, contents->bytes + done, contents->length - done);
    if (written >= 0)
      done += (size_t)written;
    else if (errno != EINTR)
      problem = errno;
  }
  return close(descriptor) != 0 && !problem ? errno : problem;
}

static int create(const char *path, const struct contents *contents)
{
  return write_and_close(open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, contents->mode),
                         contents);
}

int dvt_file_create(const char *path, const char *bytes, size_t length)
{
  return create(path, &(struct contents){bytes, length, 0666});
}

/* /dev/stdout and /dev/fd/N lead to links in /proc that stand for open descriptors. */
static bool is_descriptor_link(const char *path)
{
  const int link = open(path, O_PATH | O_NOFOLLOW | O_CLOEXEC);
  if (link < 0)
    return false;
  struct statfs system;
  const bool in_proc = fstatfs(link, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
  close(link);
  return in_proc;
}

static int find_destination(const char *path, struct destination *to)
{
  char next[PATH_MAX];
  to->folder_length = 0;
  for (int links = 0; links < MOST_LINKS; links++) {
    const size_t start = path[0] == '/' ? 0 : to->folder_length;
    if (start + strlen(path) >= sizeof to->path)
      return ENAMETOOLONG;
    memcpy(to->path + start, path, strlen(path) + 1);
    const char *slash = strrchr(to->path, '/');
    to->folder_length = slash ? (size_t)(slash + 1 - to->path) : 0;

    struct stat status;
    to->in_place = false;
    if (lstat(to->path, &status) != 0)
      return errno == ENOENT && to->path[to->folder_length] ? 0 : errno;
    to->in_place = !S_ISREG(status.st_mode);
    if (!S_ISLNK(status.st_mode) || is_descriptor_link(to->path))
      return 0;
    const ssize_t length = readlink(to->path, next, sizeof next - 1);
    if (length < 0)
      return errno;
    next[length] = '\0';
    path = next;
  }
  return ELOOP;
}

static int replace(const struct destination *to, const struct contents *contents)
{
  struct dvt_held_signals signals;
  dvt_signals_hold(&signals);
  char draft[PATH_MAX + 64];
  int problem = EEXIST;
  for (int attempt = 0; problem == EEXIST && attempt < MOST_NAMES_TRIED; attempt++) {
    snprintf(draft, sizeof draft, "%.*s.dovetail-%d-%d", (int)to->folder_length, to->path,
             (int)gettid(), attempt);
    problem = create(draft, contents);
  }
  if (!problem && dvt_signals_pending(&signals))
    problem = EINTR;
  if (!problem && rename(draft, to->path) != 0)
    problem = errno;
  if (problem && problem != EEXIST)
    unlink(draft);
  dvt_signals_release(&signals);
  return problem;
}

static int deliver(const char *path, const struct contents *contents)
{
  if (strcmp(path, "-") == 0) {
    fflush(stdout);
    return write_and_close(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), contents);
  }
  struct destination to;
  const int problem = find_destination(path, &to);
  if (problem)
    return problem;
  if (to.in_place)
    return write_and_close(open(to.path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC), contents);
  return replace(&to, contents);
}

static bool write_contents(dvt_context *ctx, const char *path, const struct contents *contents)
{
  if (!path) {
    dvt_error(ctx, DVT_NOWHERE, "the output needs a path");
    return false;
  }
  const int problem = deliver(path, contents);
  if (problem && strcmp(path, "-") == 0)
    dvt_error(ctx, DVT_NOWHERE, "cannot write to the standard output: %s", strerror(problem));
  else if (problem)
    dvt_error(ctx, DVT_NOWHERE, "cannot write '%s': %s", path, strerror(problem));
  return !problem;
}

bool dvt_file_write(dvt_context *ctx, const char *path, const char *bytes, size_t length)
{
  return ctx && bytes && write_contents(ctx, path, &(struct contents){bytes, length, 0666});
}

bool dvt_file_copy(dvt_context *ctx, int from, const char *path)
{
  struct stat status;
  void *bytes = MAP_FAILED;
  if (fstat(from, &status) == 0)
    bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, from, 0);
  if (bytes == MAP_FAILED) {
    dvt_error(ctx, DVT_NOWHERE, "cannot read the tool's output: %s",
              errno == EINVAL ? "it is empty" : strerror(errno));
    return false;
  }
  const struct contents contents = {bytes, (size_t)status.st_size,
                                    status.st_mode & S_IXUSR ? 0777 : 0666};
  const bool written = write_contents(ctx, path, &contents);
  munmap(bytes, contents.length);
  return written;
}

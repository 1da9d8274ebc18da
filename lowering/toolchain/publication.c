/* The list of published images. Its lock is never held during a call to the dynamic loader, whose
   own lock a library's constructor may hold while it calls us. */
#include "lowering/toolchain/publication.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static struct dvt_publication *newest;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_once_t forks_are_handled = PTHREAD_ONCE_INIT;

static void lock_for_fork(void)
{
  pthread_mutex_lock(&mutex);
}

static void unlock(void)
{
  pthread_mutex_unlock(&mutex);
}

/* A child must not inherit the lock from a thread that it does not have. */
static void handle_forks(void)
{
  pthread_atfork(lock_for_fork, unlock, unlock);
}

static void lock(void)
{
  pthread_once(&forks_are_handled, handle_forks);
  pthread_mutex_lock(&mutex);
}

static void unlist(const struct dvt_publication *publication)
{
  struct dvt_publication **entry = &newest;
  while (*entry && *entry != publication)
    entry = &(*entry)->older;
  if (*entry)
    *entry = publication->older;
}

void dvt_publication_add(struct dvt_publication *publication)
{
  lock();
  unlist(publication);
  publication->older = newest;
  newest = publication;
  unlock();
}

void dvt_publication_withdraw(const struct dvt_publication *publication)
{
  lock();
  unlist(publication);
  unlock();
}

static bool find_library(const char *symbol, char name[PATH_MAX])
{
  const size_t length = strlen(symbol);
  lock();
  const struct dvt_publication *found = newest;
  while (found && !dvt_names_find(&found->exports, symbol, length))
    found = found->older;
  if (found)
    snprintf(name, PATH_MAX, "%s", found->library_name);
  unlock();
  return found;
}

void *dvt_publication_open(const char *symbol)
{
  /* Another thread may release the image between the search and dlopen: then search again. */
  char name[PATH_MAX], failed[PATH_MAX] = "";
  while (find_library(symbol, name) && strcmp(name, failed) != 0) {
    void *library = dlopen(name, RTLD_NOW | RTLD_NOLOAD);
    if (library)
      return library;
    memcpy(failed, name, sizeof failed);
  }
  return NULL;
}

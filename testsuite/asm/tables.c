/* The walker's index follows libraries as they are loaded and unloaded. No _GNU_SOURCE is needed.
 */
#include "dovetail/walk.h"

#include <dlfcn.h>
#include <stdio.h>

static dvt_walk_index tables;
static void *wanted = &wanted;
static int frames, found;

static void check(bool holds, const char *what)
{
  printf("%s: %s\n", holds ? "PASS" : "FAIL", what);
}

__attribute__((noinline)) static void look(void)
{
  dvt_walk walk;
  dvt_walk_begin(&walk, &tables, DVT_WALK_ORIGIN());
  for (frames = found = 0; dvt_walk_next_frame(&walk); frames++)
    for (size_t i = 0; i < dvt_walk_root_count(&walk); i++)
      found += *dvt_walk_root(&walk, i) == wanted;
  frames += dvt_walk_next_frame(&walk);
}

static bool finds_pointer(void *library)
{
  void *(*hold)(void (*)(void), void *, void *);
  *(void **)&hold = dlsym(library, "hold");
  return hold(look, wanted, wanted) == wanted && frames == 1 && found == 1;
}

int main(void)
{
  look();
  check(frames == 0, "an index of zeros has no frames");
  check(dvt_walk_index_update(&tables), "a program may have no tables");
  look();
  check(frames == 0, "a walk from C has no frames");

  for (int round = 0; round < 2; round++) {
    void *library = dlopen(round ? "./libsecond.so" : "./libfirst.so", RTLD_NOW);
    check(library && dvt_walk_index_update(&tables) && finds_pointer(library),
          round ? "so is one that takes its place" : "a library is found, and a dead pointer not");
    dlclose(library);
  }

  void *library = dlopen("./liblater.so", RTLD_NOW);
  check(library && !dvt_walk_index_update(&tables) && errno == ENOTSUP,
        "a table of a later version is refused");
  dlclose(library);
  check(dvt_walk_index_update(&tables), "until it is unloaded");
  dvt_walk_index_release(&tables);
  return 0;
}

/* A copying collector that finds its roots with dovetail/walk.h, for collector.exp's programs.

   No address is ever used twice, and what a collection leaves behind is overwritten: a pointer that
   the walk missed, or gave twice, cannot go unnoticed. */
#include "dovetail/walk.h"

#include <pthread.h>
#include <stdio.h>

struct cell {
  struct cell *next;
  int32_t value;
};

enum { MOVED = -1, HEAP_CELLS = 1 << 22 };

/* Each call from Dovetail to C that is still going on, the youngest first. */
struct activation {
  dvt_walk_origin origin;
  const struct activation *older;
};

static struct cell heap[HEAP_CELLS], *live = heap;
static const struct activation *activations;
static dvt_walk_index tables;
static size_t collections, deepest, in_registers, in_slots, segments;
static int32_t period;

/* The program allocates from TOP, and collects when FUEL runs out. */
struct cell *top = heap;
int32_t fuel;

int32_t start(int32_t depth);
void collect(void);
struct cell *call_back(struct cell *(*function)(int32_t), int32_t depth);
void wrong_cell(int32_t found, int32_t wanted);

static void give_up(const char *why)
{
  printf("FAIL: %s, after %zu collections\n", why, collections);
  exit(1);
}

void wrong_cell(int32_t found, int32_t wanted)
{
  printf("found %d for %d\n", (int)found, (int)wanted);
  give_up("a pointer leads to the wrong cell");
}

static struct cell *forward(struct cell *cell, const struct cell *end)
{
  if ((uintptr_t)cell - (uintptr_t)heap >= sizeof heap)
    return cell;
  if (cell < live || cell >= end)
    give_up(cell < live ? "a root is stale" : "a root was given twice");
  if (((uintptr_t)cell - (uintptr_t)heap) % sizeof *cell)
    give_up("a root that the program did not ask for points inside a cell");
  if (cell->value != MOVED) {
    if (top == heap + HEAP_CELLS / 2)
      give_up("the heap is full");
    *top = *cell;
    *cell = (struct cell){top++, MOVED};
  }
  return cell->next;
}

static size_t forward_roots(dvt_walk_origin origin, const struct cell *end)
{
  size_t frames = 0;
  dvt_walk walk;
  for (dvt_walk_begin(&walk, &tables, origin); dvt_walk_next_frame(&walk); frames++)
    for (size_t i = 0; i < dvt_walk_root_count(&walk); i++) {
      void **root = dvt_walk_root(&walk, i);
      void *moved = forward(*root, end);
      *(dvt_walk_root_is_register(&walk, i) ? &in_registers : &in_slots) += moved != *root;
      *root = moved;
    }
  return frames;
}

__attribute__((noinline)) void collect(void)
{
  if (!dvt_walk_index_update(&tables))
    give_up("the tables cannot be read");
  const struct activation youngest = {DVT_WALK_ORIGIN(), activations};
  struct cell *end = top;
  size_t frames = 0;
  for (const struct activation *each = &youngest; each; each = each->older)
    frames += forward_roots(each->origin, end);
  for (struct cell *copied = end; copied < top; copied++)
    copied->next = forward(copied->next, end);
  memset(live, 0xdb, (size_t)(end - live) * sizeof *live);
  live = end;
  fuel = period;
  collections++;
  segments += activations != NULL;
  deepest = frames > deepest ? frames : deepest;
}

__attribute__((noinline)) struct cell *call_back(struct cell *(*function)(int32_t), int32_t depth)
{
  const struct activation here = {DVT_WALK_ORIGIN(), activations};
  activations = &here;
  struct cell *result = function(depth);
  activations = here.older;
  return result;
}

static void check(bool holds, const char *what)
{
  printf("%s: %s\n", holds ? "PASS" : "FAIL", what);
}

static void *go_deep(void *unused)
{
  enum { DEPTH = 10000 };
  fuel = period = DEPTH / 2;
  check(start(DEPTH) == DEPTH && deepest > DEPTH, "ten thousand frames are moved");
  return unused;
}

int main(void)
{
  /* The program chooses each frame's kind by its depth. */
  enum { DEPTH = 150 };
  fuel = period = 1;
  check(start(DEPTH) == DEPTH && collections > DEPTH, "every allocation may collect");

  pthread_attr_t large;
  pthread_t thread;
  if (pthread_attr_init(&large) || pthread_attr_setstacksize(&large, 32 << 20) ||
      pthread_create(&thread, &large, go_deep, NULL) || pthread_join(thread, NULL))
    give_up("no thread can be started");
  check(in_registers > 0, "roots are moved in saved registers");
  check(in_slots > 0, "roots are moved in frame slots");
  check(segments > 0, "roots are moved beyond frames of C");
  printf("%zu collections, %zu frames, %zu in registers, %zu in slots\n", collections, deepest,
         in_registers, in_slots);
  dvt_walk_index_release(&tables);
  return 0;
}

/* A stack walker for garbage collectors. It finds each live `ptr` local in the frames of code that
   was compiled with --frame-tables. It is all in this header, and needs no library but libc.

     __attribute__((noinline)) void collect(void)     called by Dovetail code, as a "c" function
     {
       static dvt_walk_index index;
       if (!dvt_walk_index_update(&index))
         abort();
       dvt_walk walk;
       dvt_walk_begin(&walk, &index, DVT_WALK_ORIGIN());
       while (dvt_walk_next_frame(&walk))
         for (size_t i = 0; i < dvt_walk_root_count(&walk); i++)
           forward(dvt_walk_root(&walk, i));
     }

   doc/reference/api/walk.md describes the functions and the tables' format. Names that start with
   dvt_walk_private_, and the fields of every struct, may change. */
#ifndef DOVETAIL_WALK_H
#define DOVETAIL_WALK_H

#include <errno.h>
#include <link.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the tables' format: the type of the ELF note that leads to a module's table. */
#define DVT_WALK_VERSION 1
/* The same format, for code whose saved return addresses are signed (AArch64's PAC). */
#define DVT_WALK_VERSION_SIGNED 2
#define DVT_WALK_NOTE_NAME "Dovetail"

/* The words of a frame's record and of a call's. Each has a list after these. */
enum {
  DVT_WALK_FRAME_MARK,
  DVT_WALK_FRAME_TOP,
  DVT_WALK_FRAME_RETURN_ADDRESS,
  DVT_WALK_FRAME_ROOT_COUNT,
  DVT_WALK_FRAME_SAVED_COUNT,
  DVT_WALK_FRAME_ROOTS
};
enum { DVT_WALK_CALL_RETURN_ADDRESS, DVT_WALK_CALL_ROOT_COUNT, DVT_WALK_CALL_ROOTS };
enum { DVT_WALK_MAX_REGISTERS = 64 };

typedef struct dvt_walk_private_site {
  uintptr_t return_address; /* 0 in a free entry */
  const int32_t *frame, *call;
} dvt_walk_private_site;

/* Every call in the process's frame tables, hashed by its return address. Start one as zeros. */
typedef struct dvt_walk_index {
  dvt_walk_private_site *sites;
  size_t mask;
  unsigned long long generation; /* how many objects had ever been loaded or unloaded */
} dvt_walk_index;

/* Where Dovetail code called C. */
typedef struct dvt_walk_origin {
  const void *return_address;
  void *stack_pointer;
} dvt_walk_origin;

typedef struct dvt_walk {
  const dvt_walk_index *index;
  const dvt_walk_private_site *site; /* NULL before the first frame and after the last */
  const void *return_address;
  char *stack_pointer;
  void **saved[DVT_WALK_MAX_REGISTERS]; /* where younger frames keep this one's registers */
} dvt_walk;

/* The start of struct dl_phdr_info, and dl_iterate_phdr, which <link.h> shows only to a file that
   defined _GNU_SOURCE before its first include. */
typedef struct dvt_walk_private_object {
  ElfW(Addr) base;
  const char *name;
  const ElfW(Phdr) * segments;
  ElfW(Half) segment_count;
  unsigned long long loads, unloads;
} dvt_walk_private_object;

extern int dovetail_dl_iterate_phdr(int (*visit)(dvt_walk_private_object *, size_t, void *),
                                    void *data) __asm__("dl_iterate_phdr")
    __attribute__((visibility("default")));

/* The entry for RETURN_ADDRESS, or the free one where it would go. */
static inline dvt_walk_private_site *dvt_walk_private_find(const dvt_walk_index *index,
                                                           uintptr_t return_address)
{
  size_t entry = (size_t)((return_address * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & index->mask;
  while (index->sites[entry].return_address && index->sites[entry].return_address != return_address)
    entry = (entry + 1) & index->mask;
  return &index->sites[entry];
}

/* One pass over the tables. It counts every call, and enters those that INDEX has room for. */
typedef struct dvt_walk_private_scan {
  dvt_walk_index index;
  size_t count;
  bool is_too_new;
} dvt_walk_private_scan;

static inline uintptr_t dvt_walk_private_follow(const int32_t *distance)
{
  return (uintptr_t)distance + (uintptr_t)(intptr_t)*distance;
}

static inline void dvt_walk_private_read_table(dvt_walk_private_scan *scan, const int32_t *note)
{
  const int32_t *next = (const int32_t *)dvt_walk_private_follow(&note[0]);
  const int32_t *end = (const int32_t *)dvt_walk_private_follow(&note[1]);
  const int32_t *frame = NULL;
  while (next < end) {
    if (next[DVT_WALK_FRAME_MARK] == 0) {
      frame = next;
      next += DVT_WALK_FRAME_ROOTS + frame[DVT_WALK_FRAME_ROOT_COUNT] +
              2 * frame[DVT_WALK_FRAME_SAVED_COUNT];
      continue;
    }
    const dvt_walk_private_site site = {
        dvt_walk_private_follow(&next[DVT_WALK_CALL_RETURN_ADDRESS]), frame, next};
    if (++scan->count <= scan->index.mask / 2)
      *dvt_walk_private_find(&scan->index, site.return_address) = site;
    next += DVT_WALK_CALL_ROOTS + next[DVT_WALK_CALL_ROOT_COUNT];
  }
}

/* Some linkers put notes of different alignments in one segment, which then cannot be read note
   by note. So this looks for our note's header at every word. */
static inline void dvt_walk_private_read_notes(dvt_walk_private_scan *scan, uintptr_t start,
                                               const ElfW(Phdr) * segment)
{
  const size_t contents = sizeof(ElfW(Nhdr)) + (sizeof DVT_WALK_NOTE_NAME + 3) / 4 * 4;
  for (size_t offset = 0; offset + contents <= segment->p_memsz; offset += 4) {
    const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)(start + offset);
    if (note->n_namesz != sizeof DVT_WALK_NOTE_NAME ||
        memcmp(note + 1, DVT_WALK_NOTE_NAME, sizeof DVT_WALK_NOTE_NAME) != 0)
      continue;
    if (note->n_type == DVT_WALK_VERSION || note->n_type == DVT_WALK_VERSION_SIGNED)
      dvt_walk_private_read_table(scan, (const int32_t *)(start + offset + contents));
    else
      scan->is_too_new = true;
  }
}

static inline int dvt_walk_private_read_object(dvt_walk_private_object *object, size_t size,
                                               void *data)
{
  dvt_walk_private_scan *scan = (dvt_walk_private_scan *)data;
  (void)size;
  scan->index.generation = object->loads + object->unloads;
  for (size_t i = 0; i < object->segment_count; i++)
    if (object->segments[i].p_type == PT_NOTE)
      dvt_walk_private_read_notes(scan, object->base + object->segments[i].p_vaddr,
                                  &object->segments[i]);
  return 0;
}

static inline int dvt_walk_private_read_generation(dvt_walk_private_object *object, size_t size,
                                                   void *data)
{
  (void)size;
  *(unsigned long long *)data = object->loads + object->unloads;
  return 1;
}

/* Frees what INDEX holds, and leaves it empty. */
static inline void dvt_walk_index_release(dvt_walk_index *index)
{
  free(index->sites);
  memset(index, 0, sizeof *index);
}

/* Reads the tables of the program and its libraries, unless none has been loaded or unloaded since
   the last time. False, with an empty index, if memory ran out (errno is ENOMEM) or a table is of a
   later version than this header (ENOTSUP). */
static inline bool dvt_walk_index_update(dvt_walk_index *index)
{
  unsigned long long generation = 0;
  dovetail_dl_iterate_phdr(dvt_walk_private_read_generation, &generation);
  if (index->sites && index->generation == generation)
    return true;
  dvt_walk_index_release(index);

  /* The first pass only counts. A third is needed if another thread loads a library meanwhile. */
  dvt_walk_private_scan scan = {*index, 0, false};
  for (;;) {
    dovetail_dl_iterate_phdr(dvt_walk_private_read_object, &scan);
    if (!scan.is_too_new && scan.index.sites && scan.count <= scan.index.mask / 2) {
      *index = scan.index;
      return true;
    }
    dvt_walk_index_release(&scan.index);
    while (scan.index.mask / 2 < scan.count)
      scan.index.mask = scan.index.mask * 2 + 1;
    scan.count = 0;
    if (!scan.is_too_new)
      scan.index.sites =
          (dvt_walk_private_site *)calloc(scan.index.mask + 1, sizeof *scan.index.sites);
    if (!scan.index.sites) {
      errno = scan.is_too_new ? ENOTSUP : ENOMEM;
      return false;
    }
  }
}

static inline dvt_walk_origin dvt_walk_private_origin(const void *return_address,
                                                      void *stack_pointer)
{
  const dvt_walk_origin origin = {return_address, stack_pointer};
  return origin;
}

/* For the very function that Dovetail code called, which must not be inlined. The origin may be
   handed on, and is good until that function returns. */
#if defined __clang__ && !defined __x86_64__ && !defined __i386__
/* There, Clang's __builtin_dwarf_cfa is not always the caller's stack pointer. */
#define DVT_WALK_ORIGIN() dvt_walk_private_origin_needs_gcc_on_this_target
#else
#define DVT_WALK_ORIGIN()                                                                          \
  dvt_walk_private_origin(__builtin_return_address(0), __builtin_dwarf_cfa())
#endif

/* Stands just before the youngest frame, the one that made the call at ORIGIN. */
static inline void dvt_walk_begin(dvt_walk *walk, const dvt_walk_index *index,
                                  dvt_walk_origin origin)
{
  memset(walk, 0, sizeof *walk);
  walk->index = index;
  walk->return_address = origin.return_address;
  walk->stack_pointer = (char *)origin.stack_pointer;
}

static inline void **dvt_walk_private_slot(const dvt_walk *walk, int32_t offset)
{
  return (void **)(void *)(walk->stack_pointer + offset);
}

/* ADDRESS without the signature that pointer authentication may have added. */
static inline const void *dvt_walk_private_strip(const void *address)
{
#ifdef __aarch64__
  /* xpaclri, which does nothing on a processor without that feature */
  __asm__("mov x30, %0\n\thint 7\n\tmov %0, x30" : "+r"(address) : : "x30");
#endif
  return address;
}

static inline void dvt_walk_private_leave(dvt_walk *walk, const int32_t *frame)
{
  const int32_t *saved = frame + DVT_WALK_FRAME_ROOTS + frame[DVT_WALK_FRAME_ROOT_COUNT];
  for (int32_t i = 0; i < frame[DVT_WALK_FRAME_SAVED_COUNT]; i++, saved += 2)
    walk->saved[saved[0]] = dvt_walk_private_slot(walk, saved[1]);
  walk->return_address =
      dvt_walk_private_strip(*dvt_walk_private_slot(walk, frame[DVT_WALK_FRAME_RETURN_ADDRESS]));
  const int32_t top = frame[DVT_WALK_FRAME_TOP];
  walk->stack_pointer =
      top & 1 ? (char *)*dvt_walk_private_slot(walk, top - 1) : walk->stack_pointer + top;
}

/* Moves to the next older frame. False if that has no table: it is C's. */
static inline bool dvt_walk_next_frame(dvt_walk *walk)
{
  if (walk->site)
    dvt_walk_private_leave(walk, walk->site->frame);
  const dvt_walk_private_site *site =
      walk->index->sites ? dvt_walk_private_find(walk->index, (uintptr_t)walk->return_address)
                         : NULL;
  walk->site = site && site->return_address ? site : NULL;
  return walk->site != NULL;
}

/* Where the frame will resume; after the last frame, where that one will return to. */
static inline const void *dvt_walk_return_address(const dvt_walk *walk)
{
  return walk->return_address;
}

static inline size_t dvt_walk_root_count(const dvt_walk *walk)
{
  return (size_t)walk->site->call[DVT_WALK_CALL_ROOT_COUNT] +
         (size_t)walk->site->frame[DVT_WALK_FRAME_ROOT_COUNT];
}

static inline int32_t dvt_walk_private_place(const dvt_walk *walk, size_t root)
{
  const size_t of_call = (size_t)walk->site->call[DVT_WALK_CALL_ROOT_COUNT];
  return root < of_call ? walk->site->call[DVT_WALK_CALL_ROOTS + root]
                        : walk->site->frame[DVT_WALK_FRAME_ROOTS + root - of_call];
}

/* Whether the frame keeps that root in a callee-saved register, which a younger one has stored. */
static inline bool dvt_walk_root_is_register(const dvt_walk *walk, size_t root)
{
  return (dvt_walk_private_place(walk, root) & 1) != 0;
}

/* The word that holds one of the frame's pointers. What is written there, the frame will see. */
static inline void **dvt_walk_root(const dvt_walk *walk, size_t root)
{
  const int32_t place = dvt_walk_private_place(walk, root);
  return place & 1 ? walk->saved[place / 2] : dvt_walk_private_slot(walk, place);
}

#ifdef __cplusplus
}
#endif

#endif

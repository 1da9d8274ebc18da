/* A hash table from names to objects, in an arena. All zeros is the empty one. The order of its
   slots changes from run to run, so no output may depend on it. */
#ifndef DVT_SUPPORT_NAMES_H
#define DVT_SUPPORT_NAMES_H

#include "support/arena.h"

struct dvt_name {
  const char *key; /* NULL in a free slot */
  uint32_t length, hash;
  void *object;
};

struct dvt_names {
  struct dvt_name *slots;
  uint32_t count, capacity;
};

/* The object with this name, or NULL. */
void *dvt_names_find(const struct dvt_names *names, const char *key, size_t length);

/* The entry for a name, which is new if its object is NULL; it stays where it is until the next
   call. KEY is not copied, but the caller may swap in an equal one. Needs a guard. */
struct dvt_name *dvt_names_enter(struct dvt_arena *arena, struct dvt_names *names, const char *key,
                                 size_t length);

/* Enters OBJECT as HINT, which is not copied, or as "HINT.SERIAL" if that is taken, and returns the
   name. Objects of one table have different serial numbers. Needs a guard. */
const char *dvt_names_claim(struct dvt_arena *arena, struct dvt_names *names, const char *hint,
                            uint32_t serial, void *object);

#endif

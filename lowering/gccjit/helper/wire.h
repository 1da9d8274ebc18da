/* Serialisation of a graph of C objects, between two processes of the same build.

   One traversal both writes and reads. An object travels as its raw bytes, so the sender's
   pointers arrive in it; they serve as the names of the objects that follow, and the reader
   replaces each with the address of its own copy. Writing changes nothing. FIELD is always the
   address of a pointer, which may be NULL. Everything here needs a guard. */
#ifndef DVT_LOWERING_GCCJIT_HELPER_WIRE_H
#define DVT_LOWERING_GCCJIT_HELPER_WIRE_H

#include "support/names.h"
#include "support/text.h"

struct dvt_wire {
  struct dvt_arena *arena;
  bool is_reading;
  struct dvt_text written;
  const char *next, *end; /* what is left to read */
  struct dvt_names known; /* from a shared object's address in the sender to its address here */
};

struct dvt_wire dvt_wire_for_writing(struct dvt_arena *arena);
struct dvt_wire dvt_wire_for_reading(struct dvt_arena *arena, const char *bytes, size_t length);

/* Carries the SIZE bytes at OBJECT. */
void dvt_wire_bytes(struct dvt_wire *wire, void *object, size_t size);
/* Carries an array that nothing else points to. */
void dvt_wire_array(struct dvt_wire *wire, const void *field, size_t count, size_t size);
/* Carries an object that many may point to. True the first time: its own pointers must follow. */
bool dvt_wire_shared(struct dvt_wire *wire, const void *field, size_t size);
/* Strings that share an address still do afterwards. */
void dvt_wire_string(struct dvt_wire *wire, const char *const *field);
/* Declares a static object that both programs have, so that pointers to it carry nothing. */
void dvt_wire_common(struct dvt_wire *wire, const void *object);

#define DVT_WIRE_ARRAY(wire, pointer, count)                                                       \
  dvt_wire_array(wire, &(pointer), count, sizeof *(pointer))
#define DVT_WIRE_SHARED(wire, pointer) dvt_wire_shared(wire, &(pointer), sizeof *(pointer))
/* The reader's copy has no spare capacity, whatever it says, and must not grow. */
#define DVT_WIRE_VECTOR(wire, vector) DVT_WIRE_ARRAY(wire, (vector).items, (vector).count)

#endif

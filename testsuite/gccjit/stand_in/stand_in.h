/* A stand-in for libgccjit 15 and later, which no distribution that we test on has. It defines as
   much of the API as the layer and its tests call, writes the program as C, and compiles that with
   the GCC named by the variable DVT_NEW_GCC. A required tail call becomes `musttail`, which sets
   the flag that libgccjit sets. So GCC's own checks judge the shapes that the layer emits.

   It checks no types, and frees nothing before the process ends. */
#ifndef DVT_TESTSUITE_GCCJIT_STAND_IN_STAND_IN_H
#define DVT_TESTSUITE_GCCJIT_STAND_IN_STAND_IN_H

#include <stdbool.h>
#include <sys/types.h>

#include <libgccjit.h>

/* The API fixes each function's parameters, and many mean nothing here. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

struct gcc_jit_object {
  gcc_jit_context *context;
  const char *text;  /* in C */
  const char *shown; /* its debug string */
};

struct list {
  void **items;
  size_t count;
};

struct gcc_jit_context {
  int level;
  struct list options, declarations, functions;
  gcc_jit_type *basic[GCC_JIT_TYPE_INT128_T + 1];
};

enum type_form { OTHER_TYPE, POINTER_TYPE, ARRAY_TYPE, VECTOR_TYPE, STRUCT_TYPE, FUNCTION_TYPE };

/* Each type is a typedef. The API's handles for particular forms of type all point to this. */
struct gcc_jit_type {
  struct gcc_jit_object object;
  enum type_form form;
  gcc_jit_type *bare;    /* without one qualifier, or itself */
  gcc_jit_type *inner;   /* the target, the element or the result */
  gcc_jit_type *pointer; /* to it, once made */
  size_t units;          /* of a vector */
  struct list parts;     /* fields, or parameters' types */
};

struct gcc_jit_field {
  struct gcc_jit_object object;
  gcc_jit_type *type;
  int width;
};

/* Also an lvalue or a parameter. */
struct gcc_jit_rvalue {
  struct gcc_jit_object object;
  gcc_jit_type *type;
  bool must_tail;
  unsigned alignment;
  const char *register_name;
};

struct gcc_jit_function {
  struct gcc_jit_object object;
  gcc_jit_type *pointer_type;
  struct list params, locals, blocks;
};

struct gcc_jit_block {
  struct gcc_jit_object object;
  gcc_jit_function *function;
  struct list statements;
  bool has_left; /* by a required tail call with no result */
};

/* A statement. Only an asm statement has more than TEXT. */
struct gcc_jit_extended_asm {
  const char *text;
  bool is_asm, is_volatile;
  const char *outputs, *inputs, *clobbers;
};

/* Zeroed memory. */
void *allocate(size_t size);
void append(struct list *list, void *item);
const char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
/* A C identifier that nothing else has. */
const char *unique_name(void);
/* Adds a line to the top of the program. */
void declare(gcc_jit_context *context, const char *line);
gcc_jit_rvalue *new_value(gcc_jit_type *type, const char *text);

#endif

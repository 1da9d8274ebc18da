/* A random web of functions over random types, which webs.c makes and relays.c joins to C. */
#ifndef DVT_TESTSUITE_GCCJIT_WEBS_H
#define DVT_TESTSUITE_GCCJIT_WEBS_H

#include "testsuite/gccjit/support.h"

enum {
  MAX_KINDS = 32,
  MAX_PARTS = 6,
  MAX_PARAMS = 40,
  FUNCTIONS = 6,
  FUEL = 30000,
  FRESH = -1,
  NONE = -1
};

enum form { NUMBER, POINTER, STRUCT, ARRAY, VECTOR };

/* A type, and how to fill and hash its values. A union is a struct of its first member. */
struct kind {
  enum form form;
  gcc_jit_type *type;
  const char *c_name; /* of a number or a pointer */
  unsigned bits;      /* that a number holds exactly */
  bool is_signed, is_union, is_bit_field;
  bool is_unfit_for_c; /* libgccjit cannot pass it whole: too aligned, or with whole-byte bit-fields
                        */
  unsigned count, scalars;
  unsigned members;                    /* more than COUNT in a union */
  const struct kind *parts[MAX_PARTS]; /* all the same for an array or a vector */
  gcc_jit_field *fields[MAX_PARTS];
};

struct call {
  int callee;
  bool by_pointer, by_c;   /* by way of a relay written in C, if the web has those */
  int sources[MAX_PARAMS]; /* the caller's parameter, or FRESH */
};

struct function {
  int host; /* itself, unless it is a member */
  unsigned count;
  const struct kind *params[MAX_PARAMS];
  struct call ordinary, tails[2];
  dvt_gccjit_signature *signature;
  dvt_gccjit_function *made;
  gcc_jit_lvalue *pointer;
  void *call_relay, *tail_relay; /* or NULL */
};

enum convention { OWN, PINNED, KEEPS_C };

struct web {
  enum convention convention;
  void *finish; /* a C function that returns its first argument, or NULL */
  struct bench bench;
  uint64_t state;
  struct kind kinds[MAX_KINDS], bit_fields[3];
  unsigned kind_count;
  const struct kind *result; /* or NULL, when it goes through OUTCOME */
  gcc_jit_lvalue *outcome;
  struct function functions[FUNCTIONS];
};

/* After its result, `finish` takes so many words. */
enum { FINISH_PADDING = 9 };

/* Builds the relays with COMPILER, the words of a command, and loads them. Returns the library, or
   NULL. There are tail relays only if the command loads the plugin. */
void *load_relays(struct web *web, char *const *compiler);

#endif

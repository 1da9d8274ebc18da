/* Random programs of several modules. Each prints one line, its seed and a checksum of all that it
   computed. The line is the same on every target: a program has no undefined behaviour, and
   depends on no address, layout, byte order or NaN payload. */
#ifndef ORACLE_GENERATOR_H
#define ORACLE_GENERATOR_H

#include "support/text.h"

enum { MAX_MODULES = 4, MAX_CONVENTIONS = 16 };

struct generator_options {
  bool core;           /* no arrays, quoted names, type punning, or words for infinity and NaN */
  bool extensions;     /* bit counts, overflow checks, memcpy, branch hints and their like */
  bool locations;      /* `loc` lines */
  bool variadic;       /* variadic "tail" functions */
  bool continuations;  /* `continuation`, `receive` and `cut` */
  bool c_tails;        /* tail calls among "c" functions of one short signature */
  bool long_chains;    /* in every program, and not just one in ten */
  bool scalar_results; /* no function returns more than one scalar */
  bool small;          /* fewer webs and statements, for a slow compiler */
  unsigned max_arity;
  unsigned max_modules;
  const char *conventions[MAX_CONVENTIONS]; /* to mix with "tail" and "c" */
  unsigned convention_count;
};

/* Any of the modules may be empty. */
struct program {
  struct dvt_text modules[MAX_MODULES];
};

/* Joins the programs for COUNT seeds from FIRST into one, whose `main` runs them in order. A seed's
   functions land in the same modules whatever its company. Needs a guard. */
struct program generate_batch(struct dvt_arena *arena, const struct generator_options *options,
                              uint64_t first, unsigned count);

#endif

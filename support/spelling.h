/* Near misses: what someone meant to type. */
#ifndef DVT_SUPPORT_SPELLING_H
#define DVT_SUPPORT_SPELLING_H

#include "support/text.h"

/* Start one as `struct dvt_speller speller = {.word = word}`, and show it each candidate. */
struct dvt_speller {
  const char *word;
  const char *best; /* NULL while nothing is near */
  unsigned distance;
};

void dvt_speller_consider(struct dvt_speller *speller, const char *candidate);

/* A message that names the character at TEXT, which has no place in a program, and says what to
   type instead: for a curly quote, a non-breaking space and the like. Needs a guard. */
const char *dvt_describe_stray(struct dvt_arena *arena, const char *text);

#endif

/* Random programs made to provoke the optimiser: tiny functions, few locals, constants at the edges
   of their types, control flow with no structure, and recursion. */
#ifndef TESTSUITE_OPTIMISE_IRREDUCIBLE_H
#define TESTSUITE_OPTIMISE_IRREDUCIBLE_H

#include "support/text.h"

/* Adds to TEXT one module, which prints checksums and has no undefined behaviour. */
void write_irreducible(struct dvt_text *text, uint64_t seed);

#endif

/* Generated inputs for the benchmarks. Each adds one module to TEXT, and needs a guard. */
#ifndef BENCH_SOURCES_H
#define BENCH_SOURCES_H

#include "support/text.h"

/* Functions of 2 to 15 parameters that fold them all, and tail-call each other at random with the
   arguments permuted. Each has a usual successor and a rare one. */
struct web_recipe {
  const char *name;
  uint64_t seed;
  unsigned functions;
  unsigned floats, narrow; /* the percentage of parameters that are f64, and i32 */
  unsigned indirect;       /* the percentage of calls that go through a pointer */
};

void write_web(struct dvt_text *text, const struct web_recipe *recipe);

/* Each of these makes a module of about LINES lines that grows in one direction only. */
void write_many_functions(struct dvt_text *text, unsigned lines);
void write_huge_function(struct dvt_text *text, unsigned lines);
void write_huge_group(struct dvt_text *text, unsigned lines);
void write_many_arguments(struct dvt_text *text, unsigned lines);
void write_many_cases(struct dvt_text *text, unsigned lines);

/* The oracle's random programs, in the core of the IR. */
void write_random_programs(struct dvt_text *text, unsigned lines);

unsigned count_lines(const struct dvt_text *text);

#endif

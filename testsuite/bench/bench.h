/* What the sections of the benchmark share. Everything runs under one guard, and prints Markdown.
 */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include "testsuite/bench/translate.h"
#include "testsuite/oracle/process.h"

enum { MAX_FILES = 2 };

struct workload {
  const char *name;
  const char *paths[MAX_FILES];
  struct dvt_module *modules[MAX_FILES];
  unsigned count;
  const char *answer; /* what it must print; NULL until the trampoline has run, for a web */
};

struct bench {
  dvt_context *ctx;
  struct dvt_arena *arena;
  const char *dovetail, *programs, *plot;
  const char *folder; /* for scratch files */
  const char *only;   /* names of rows, between commas; or NULL */
  unsigned runs;
  bool verbose; /* the peers' errors are shown */
  bool failed;  /* Dovetail refused a program, or gave a wrong answer */
  DVT_VECTOR(struct workload) workloads;
};

/* One of several programs that are timed in turn. */
struct entrant {
  struct command command;
  bool is_out;    /* it could not be built, or failed */
  double seconds; /* the least so far */
  long peak_kib;
  const char *rest; /* of its output, after the answer */
};

#define STRING(bench, ...) dvt_arena_printf((bench)->arena, __VA_ARGS__)
#define COMMAND(...) command_of((const char *const[]){__VA_ARGS__, NULL})

/* measure.c */
struct command command_of(const char *const *words);
bool succeeds(struct bench *bench, struct command command);
/* The first of NAMES, which ends in NULL, that is installed; or NULL. */
const char *find_tool(struct bench *bench, const char *const *names);
bool is_selected(const struct bench *bench, const char *name);
const char *scratch_file(struct bench *bench, const char *name, const struct dvt_text *text);
/* Runs the entrants in turn, round after round. Each one's output must start with ANSWER. */
void race(struct bench *bench, struct entrant *entrants, size_t count, const char *answer);
/* Prints a table's first two lines. */
void print_heading(const char *const *columns, size_t count);
/* Prints a cell, which is a dash unless IS_KNOWN. */
void print_cell(bool is_known, int decimals, double value);

/* workloads.c. Adds the programs that are selected. */
bool load_workloads(struct bench *bench);
/* Runs a workload that has no answer through the trampoline, to get one. */
bool settle_answer(struct bench *bench, struct workload *workload);
bool write_workloads(struct bench *bench, const char *folder);

/* run_time.c */
struct peer {
  const char *name, *compiler;
  enum dialect dialect;
};
bool build_with_peer(struct bench *bench, const struct peer *peer, const struct workload *workload,
                     const char *program);

/* plot.c: a pair of bars for each workload. A ratio of 0 is left out. */
struct bar_pair {
  const char *name;
  double ratios[2];
};
bool write_plot(struct bench *bench, const char *const series[2], const struct bar_pair *pairs,
                size_t count);

/* The sections. */
void measure_run_time(struct bench *bench);
void measure_compile_time(struct bench *bench);
void measure_growth(struct bench *bench);
void measure_gccjit_growth(struct bench *bench);
void measure_latency(struct bench *bench);
void measure_conventions(struct bench *bench);

#endif

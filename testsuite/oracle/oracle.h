/* The oracle's commands. Each returns an exit status, and needs a guard. */
#ifndef ORACLE_ORACLE_H
#define ORACLE_ORACLE_H

#include "testsuite/oracle/trial.h"

struct request {
  struct generator_options generator;
  struct build build;
  uint64_t seed;
  unsigned count, batch, jobs, max_failures;
  bool reduce;
  const char *keep; /* the folder for failing programs */
};

int soak(dvt_context *ctx, const struct request *request);

/* Shrinks a failing program, and saves it in FOLDER. */
int reduce(dvt_context *ctx, const struct build *build, const struct program *program,
           const char *folder);

#endif

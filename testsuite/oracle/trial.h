/* One trial: interpret a program, compile and run it, and compare what they print. */
#ifndef ORACLE_TRIAL_H
#define ORACLE_TRIAL_H

#include "dovetail/compile.h"
#include "testsuite/oracle/generator/generator.h"

#include <sys/types.h>

struct build {
  const dvt_target *target;
  dvt_backend backend;
  int level;     /* or -1: module N is compiled at -ON */
  bool together; /* in one call, with the others in sight, as `padded` needs */
  bool shared;   /* all modules but that of `main` go into one shared library */
  bool debug, frame_tables, is_static, verify_passes;
  const char *convention, *shuffle, *conventions_file;
  const char *cf_protection, *branch_protection;
  unsigned seconds;
  uint64_t max_steps; /* for the interpreter, or 0 */
};

enum verdict {
  VERDICT_AGREES,
  VERDICT_INVALID, /* the verifier or the interpreter rejects the program */
  VERDICT_REFUSED,
  VERDICT_COMPILER_DIED,
  VERDICT_NOT_LINKED,
  VERDICT_DIED,
  VERDICT_WRONG
};

struct result {
  enum verdict verdict;
  unsigned good_lines; /* printed before the first wrong or missing one */
  char detail[2000];
};

/* The compiler runs in the trial's own process, so a trial survives its crash. */
struct trial {
  pid_t process;
  struct result *result; /* shared with that process */
};

/* FOLDER is for this trial alone while it runs. */
struct trial start_trial(const struct build *build, const struct program *program,
                         const char *folder);
/* STATUS is what wait() gave for the trial's process. */
struct result finish_trial(struct trial trial, int status);
struct result run_trial(const struct build *build, const struct program *program,
                        const char *folder);

/* Whether the program means the same in the most unlike data models. If not, the context says why.
   Needs a guard. */
bool is_portable(dvt_context *ctx, const struct program *program, uint64_t max_steps);

/* The file that holds a module. */
const char *module_path(struct dvt_arena *arena, const char *folder, unsigned module);
/* Writes the modules, and a script that builds and runs them with the command. */
bool save_program(struct dvt_arena *arena, const struct build *build, const struct program *program,
                  const char *folder);

const char *verdict_name(enum verdict verdict);

#endif

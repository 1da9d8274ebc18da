/* Running a program under test, and the files around it. The benchmarks use this too. */
#ifndef ORACLE_PROCESS_H
#define ORACLE_PROCESS_H

#include "support/text.h"

enum { SMALL_STACK = 256 * 1024, MAX_WORDS = 48 };

struct command {
  const char *words[MAX_WORDS]; /* ends in NULL */
  unsigned count;
  bool small_stack;
  bool quiet;       /* its standard error is thrown away */
  unsigned seconds; /* of CPU time that it may take, or 0 */
};

struct outcome {
  int status;     /* as from wait() */
  double seconds; /* of CPU time, its children's included */
  long peak_kib;
};

void add_word(struct command *command, const char *word);
/* Collects the standard output in OUTPUT, which needs a guard. */
struct outcome run_command(const struct command *command, struct dvt_text *output);
/* "exit status 3", "Segmentation fault", ... */
const char *describe_status(struct dvt_arena *arena, int status);

/* These say what went wrong on the standard error. */
bool write_file(const char *path, const char *bytes, size_t length);
bool read_file(const char *path, struct dvt_text *text);
/* Makes a folder under $TMPDIR. NULL on failure. */
const char *make_scratch_folder(struct dvt_arena *arena);
void remove_folder(const char *path);

#endif

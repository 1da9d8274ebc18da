/* Timing commands, and printing tables. */
#include "testsuite/bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SECONDS = 120 };

struct command command_of(const char *const *words)
{
  struct command command = {.seconds = MAX_SECONDS};
  for (; *words; words++)
    add_word(&command, *words);
  return command;
}

bool succeeds(struct bench *bench, struct command command)
{
  return run_command(&command, &(struct dvt_text){.arena = bench->arena}).status == 0;
}

const char *find_tool(struct bench *bench, const char *const *names)
{
  const char *path = getenv("PATH");
  for (; *names; names++) {
    char *rest = dvt_arena_string(bench->arena, path ? path : "");
    for (const char *folder; (folder = strtok_r(rest, ":", &rest));)
      if (access(STRING(bench, "%s/%s", folder, *names), X_OK) == 0)
        return *names;
  }
  return NULL;
}

bool is_selected(const struct bench *bench, const char *name)
{
  return !bench->only || strstr(STRING(bench, ",%s,", bench->only), STRING(bench, ",%s,", name));
}

const char *scratch_file(struct bench *bench, const char *name, const struct dvt_text *text)
{
  const char *path = STRING(bench, "%s/%s", bench->folder, name);
  if (text && !write_file(path, dvt_text_string(text), text->length))
    bench->failed = true;
  return path;
}

void race(struct bench *bench, struct entrant *entrants, size_t count, const char *answer)
{
  for (unsigned round = 0; round < bench->runs; round++)
    for (struct entrant *entrant = entrants; entrant < entrants + count; entrant++) {
      if (entrant->is_out)
        continue;
      struct dvt_text output = {.arena = bench->arena};
      struct outcome outcome = run_command(&entrant->command, &output);
      const char *printed = dvt_text_string(&output);
      entrant->is_out = outcome.status != 0 || strncmp(printed, answer, strlen(answer)) != 0;
      entrant->rest = entrant->is_out ? "" : printed + strlen(answer);
      entrant->peak_kib = outcome.peak_kib;
      if (round == 0 || outcome.seconds < entrant->seconds)
        entrant->seconds = outcome.seconds;
    }
}

void print_heading(const char *const *columns, size_t count)
{
  for (size_t i = 0; i < count; i++)
    printf("| %s ", columns[i]);
  printf("|\n| --- ");
  for (size_t i = 1; i < count; i++)
    printf("| ---: ");
  printf("|\n");
}

void print_cell(bool is_known, int decimals, double value)
{
  if (is_known)
    printf(" %.*f |", decimals, value);
  else
    printf(" - |");
}

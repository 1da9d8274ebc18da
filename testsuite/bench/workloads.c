/* The programs whose run time is measured: those in programs/, and generated webs. */
#include "testsuite/bench/bench.h"

#include "dovetail/ir.h"
#include "testsuite/bench/sources.h"

#include <string.h>

static const char *const written[] = {"calls",   "cps",    "grow",    "lexer",  "vm",
                                      "vm_wide", "floats", "structs", "modules"};

static const struct web_recipe webs[] = {
    {.name = "web_small", .seed = 1, .functions = 24},
    {.name = "web_large", .seed = 2, .functions = 400},
    {.name = "web_mixed", .seed = 3, .functions = 120, .floats = 25, .narrow = 25},
    {.name = "web_indirect", .seed = 4, .functions = 120, .indirect = 35}};

/* What follows KEY on a line of the file's header, or NULL. */
static const char *header(struct bench *bench, const struct dvt_text *text, const char *key)
{
  const char *start = strstr(dvt_text_string(text), key);
  if (!start)
    return NULL;
  start += strlen(key);
  return STRING(bench, "%.*s", (int)strcspn(start, "\n"), start);
}

static bool add_workload(struct bench *bench, const char *name, const char *path)
{
  struct dvt_text text = {.arena = bench->arena};
  if (!read_file(path, &text))
    return false;
  struct workload workload = {.name = name, .paths = {path}, .count = 1};
  const char *answer = header(bench, &text, "# prints: ");
  const char *companion = header(bench, &text, "# with: ");
  if (answer)
    workload.answer = STRING(bench, "%s\n", answer);
  if (companion)
    workload.paths[workload.count++] = STRING(bench, "%s/%s", bench->programs, companion);
  for (unsigned i = 0; i < workload.count; i++)
    if (!(workload.modules[i] = dvt_module_parse_file(bench->ctx, workload.paths[i])))
      return false;
  DVT_PUSH(bench->arena, bench->workloads, workload);
  return true;
}

bool load_workloads(struct bench *bench)
{
  for (size_t i = 0; i < DVT_LENGTH(written); i++)
    if (is_selected(bench, written[i]) &&
        !add_workload(bench, written[i], STRING(bench, "%s/%s.dvt", bench->programs, written[i])))
      return false;
  for (size_t i = 0; i < DVT_LENGTH(webs); i++) {
    if (!is_selected(bench, webs[i].name))
      continue;
    struct dvt_text text = {.arena = bench->arena};
    write_web(&text, &webs[i]);
    if (!add_workload(bench, webs[i].name,
                      scratch_file(bench, STRING(bench, "%s.dvt", webs[i].name), &text)))
      return false;
  }
  return true;
}

bool settle_answer(struct bench *bench, struct workload *workload)
{
  static const struct peer trampoline = {"trampoline", "gcc", DIALECT_TRAMPOLINE};
  if (workload->answer)
    return true;
  const char *program = scratch_file(bench, "reference", NULL);
  struct command command = COMMAND(program);
  struct dvt_text output = {.arena = bench->arena};
  if (build_with_peer(bench, &trampoline, workload, program) &&
      run_command(&command, &output).status == 0)
    workload->answer = output.bytes;
  if (!workload->answer) {
    fprintf(stderr, "bench: the trampoline gave no answer for %s\n", workload->name);
    bench->failed = true;
  }
  return workload->answer;
}

bool write_workloads(struct bench *bench, const char *folder)
{
  for (unsigned i = 0; i < bench->workloads.count; i++) {
    struct workload *workload = &bench->workloads.items[i];
    bool lacks_header = !workload->answer;
    if (!settle_answer(bench, workload))
      return false;
    for (unsigned j = 0; j < workload->count; j++) {
      struct dvt_text text = {.arena = bench->arena};
      if (lacks_header)
        dvt_text_printf(&text, "# prints: %s", workload->answer);
      const char *path = STRING(bench, "%s%s", folder, strrchr(workload->paths[j], '/'));
      if (!read_file(workload->paths[j], &text) || !write_file(path, text.bytes, text.length))
        return false;
    }
  }
  return true;
}

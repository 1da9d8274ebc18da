/* The command behind `make bench`. doc/reference/performance.md gives the method. */
#include "testsuite/bench/bench.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { EXIT_USAGE = 2 };

static const char usage[] =
    "usage: bench --dovetail=COMMAND --programs=FOLDER [OPTION...] [SECTION...]\n"
    "sections: run compile growth gccjit-growth latency conventions; all, if none is named\n"
    "  --runs=N         take the least of N runs (3)\n"
    "  --only=ROW,...   just these workloads, modules or directions\n"
    "  --plot=FILE.svg  draw the run-time ratios\n"
    "  --verbose        show why a peer could not build a workload\n"
    "  --write=FOLDER   write out the workloads with their answers, and measure nothing\n";

static const struct section {
  const char *name, *title;
  void (*measure)(struct bench *bench);
} sections[] = {
    {"run", "Run time", measure_run_time},
    {"compile", "Compile time", measure_compile_time},
    {"growth", "Growth on the assembly back end", measure_growth},
    {"gccjit-growth", "Growth on the libgccjit back end", measure_gccjit_growth},
    {"latency", "Latency", measure_latency},
    {"conventions", "Conventions and shuffle strategies", measure_conventions},
};

struct choice {
  unsigned sections; /* a bit for each */
  const char *runs, *write;
};

static bool read_word(const char *word, struct bench *bench, struct choice *choice)
{
  const struct {
    const char *name;
    const char **value;
  } options[] = {{"--dovetail=", &bench->dovetail}, {"--programs=", &bench->programs},
                 {"--plot=", &bench->plot},         {"--only=", &bench->only},
                 {"--runs=", &choice->runs},        {"--write=", &choice->write}};
  if (strcmp(word, "--verbose") == 0)
    return bench->verbose = true;
  for (size_t i = 0; i < DVT_LENGTH(options); i++)
    if (strncmp(word, options[i].name, strlen(options[i].name)) == 0)
      return (*options[i].value = word + strlen(options[i].name))[0];
  for (size_t i = 0; i < DVT_LENGTH(sections); i++)
    if (strcmp(word, sections[i].name) == 0)
      return choice->sections |= 1U << i;
  return false;
}

static void print_machine(struct bench *bench)
{
  struct dvt_text processors = {.arena = bench->arena};
  struct dvt_text version = {.arena = bench->arena};
  struct command command = COMMAND("gcc", "-dumpfullversion");
  run_command(&command, &version);
  const char *model =
      read_file("/proc/cpuinfo", &processors) ? strstr(processors.bytes, "model name") : NULL;
  model = model ? model + strcspn(model, ":") + 2 : "an unnamed processor";
  printf("Measured on %.*s, with GCC %.*s; each time is the least of %u.\n",
         (int)strcspn(model, "\n"), model, (int)strcspn(dvt_text_string(&version), "\n"),
         dvt_text_string(&version), bench->runs);
}

/* A command's peak memory starts from that of the process that forks it, so each section has a
   process of its own, which no other section has swollen. */
static bool measure_apart(struct bench *bench, const struct section *section)
{
  printf("\n### %s\n\n", section->title);
  fflush(stdout);
  pid_t child = fork();
  if (child == 0) {
    section->measure(bench);
    fflush(stdout);
    _exit(bench->failed);
  }
  int status;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool perform(struct bench *bench, const struct choice *choice)
{
  if (!load_workloads(bench))
    return false;
  if (choice->write)
    return write_workloads(bench, choice->write);
  print_machine(bench);
  for (size_t i = 0; i < DVT_LENGTH(sections); i++)
    if (!choice->sections || choice->sections >> i & 1)
      bench->failed |= !measure_apart(bench, &sections[i]);
  if (bench->failed)
    fputs("bench: Dovetail failed where its column has a dash\n", stderr);
  return !bench->failed;
}

static int run(dvt_context *ctx, int argc, char **argv)
{
  struct bench bench = {.ctx = ctx, .arena = ctx->arena};
  struct choice choice = {.runs = "3"};
  bool understood = true;
  for (int i = 1; i < argc; i++)
    understood &= read_word(argv[i], &bench, &choice);
  char *end;
  long runs = strtol(choice.runs, &end, 10);
  if (!understood || !bench.dovetail || !bench.programs || *end || runs < 1 || runs > 1000) {
    fputs(usage, stderr);
    return EXIT_USAGE;
  }
  bench.runs = (unsigned)runs;
  bench.folder = make_scratch_folder(bench.arena);
  if (!bench.folder)
    return EXIT_FAILURE;
  bool went_well = perform(&bench, &choice);
  remove_folder(bench.folder);
  return went_well ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  volatile int status = EXIT_FAILURE;
  if (ctx && !setjmp(dvt_guard_begin(ctx, &guard)->landing)) {
    status = run(ctx, argc, argv);
    dvt_guard_end(&guard);
  }
  dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return status;
}

/* Tries many seeds. Starting the assembler, the linker and the emulator costs far more than one
   program does, so a trial holds a batch of them; a batch that fails is cut up until the failure
   has a seed. */
#include "testsuite/oracle/oracle.h"

#include "support/context.h"
#include "testsuite/oracle/process.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>

struct range {
  uint64_t first;
  unsigned count;
};

struct worker {
  struct trial trial; /* its process is 0 while the worker is idle */
  struct range range;
  const char *folder;
};

struct soak {
  dvt_context *ctx;
  const struct request *request;
  struct dvt_arena *scratch;
  DVT_VECTOR(struct range) waiting; /* the last is next */
  unsigned agreed, failures;
};

static struct program program_for(struct soak *soak, struct range range)
{
  dvt_arena_reset(soak->scratch);
  return generate_batch(soak->scratch, &soak->request->generator, range.first, range.count);
}

static void report(struct soak *soak, struct range range, const struct result *result)
{
  const struct request *request = soak->request;
  struct program program = program_for(soak, range);
  const char *seeds = dvt_arena_printf(soak->scratch, "%" PRIu64, range.first);
  if (range.count > 1)
    seeds = dvt_arena_printf(soak->scratch, "%s-%" PRIu64, seeds, range.first + range.count - 1);
  const char *folder = dvt_arena_printf(soak->scratch, "%s/%s-%s", request->keep,
                                        dvt_target_triple(request->build.target), seeds);
  soak->failures++;
  printf("seed %s: %s: %s\n", seeds, verdict_name(result->verdict), result->detail);
  if (mkdir(request->keep, 0777) != 0 && errno != EEXIST)
    perror(request->keep);
  else if (save_program(soak->scratch, &request->build, &program, folder))
    printf("  kept in %s\n", folder);
  if (request->reduce && result->verdict != VERDICT_INVALID)
    reduce(soak->ctx, &request->build, &program,
           dvt_arena_printf(soak->scratch, "%s/reduced", folder));
}

static struct result try_range(struct soak *soak, struct range range, const char *folder)
{
  struct program program = program_for(soak, range);
  return run_trial(&soak->request->build, &program, folder);
}

static void postpone(struct soak *soak, uint64_t first, uint64_t end)
{
  if (first < end)
    DVT_PUSH(soak->ctx->arena, soak->waiting, (struct range){first, (unsigned)(end - first)});
}

/* Finds the least part of a failed batch that fails by itself, and puts the rest back. A failure
   that needs the whole batch is reported as the batch's. */
static void narrow_down(struct soak *soak, struct range range, struct result result,
                        const char *folder)
{
  struct range whole = range;
  while (range.count > 1) {
    unsigned half = range.count / 2;
    struct range parts[] = {{range.first + result.good_lines, 1},
                            {range.first, half},
                            {range.first + half, range.count - half}};
    bool has_suspect = result.verdict >= VERDICT_DIED && result.good_lines < range.count;
    unsigned part = has_suspect ? 0 : 1;
    struct result smaller;
    while (part < DVT_LENGTH(parts) &&
           (smaller = try_range(soak, parts[part], folder)).verdict == VERDICT_AGREES)
      part++;
    if (part == DVT_LENGTH(parts))
      break;
    range = parts[part];
    result = smaller;
  }
  report(soak, range, &result);
  postpone(soak, range.first + range.count, whole.first + whole.count);
  postpone(soak, whole.first, range.first);
}

static bool has_work(const struct soak *soak)
{
  return soak->waiting.count && soak->failures < soak->request->max_failures;
}

static void start_batch(struct soak *soak, struct worker *worker)
{
  struct range next = soak->waiting.items[--soak->waiting.count];
  worker->range = next;
  if (next.count > soak->request->batch)
    worker->range.count = soak->request->batch;
  postpone(soak, next.first + worker->range.count, next.first + next.count);
  struct program program = program_for(soak, worker->range);
  worker->trial = start_trial(&soak->request->build, &program, worker->folder);
}

/* Returns false when no batch is running. */
static bool finish_batch(struct soak *soak, struct worker *workers)
{
  int status;
  pid_t process = wait(&status);
  for (unsigned i = 0; i < soak->request->jobs; i++) {
    struct worker *worker = &workers[i];
    if (worker->trial.process != process)
      continue;
    struct result result = finish_trial(worker->trial, status);
    worker->trial.process = 0;
    if (result.verdict == VERDICT_AGREES)
      soak->agreed += worker->range.count;
    else if (soak->failures < soak->request->max_failures)
      narrow_down(soak, worker->range, result, worker->folder);
  }
  return process > 0;
}

int soak(dvt_context *ctx, const struct request *request)
{
  struct soak soak = {.ctx = ctx, .request = request, .scratch = dvt_arena_new(ctx)};
  struct worker *workers = DVT_ARRAY(ctx->arena, struct worker, request->jobs);
  const char *folder = make_scratch_folder(ctx->arena);
  if (!folder)
    return EXIT_FAILURE;
  for (unsigned i = 0; i < request->jobs; i++) {
    workers[i].folder = dvt_arena_printf(ctx->arena, "%s/%u", folder, i);
    mkdir(workers[i].folder, 0700);
  }
  postpone(&soak, request->seed, request->seed + request->count);
  do {
    for (unsigned i = 0; i < request->jobs && has_work(&soak); i++)
      if (!workers[i].trial.process)
        start_batch(&soak, &workers[i]);
  } while (finish_batch(&soak, workers));
  remove_folder(folder);

  printf("%u of %u programs agree with the interpreter", soak.agreed, request->count);
  if (soak.failures)
    printf("; %u failed%s", soak.failures,
           soak.failures == request->max_failures ? ", which is the limit" : "");
  putchar('\n');
  return soak.agreed == request->count ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Eight threads compile and run code at once, each in contexts of its own. */
#include "testsuite/compile/sample.h"
#include "testsuite/lib/unit.h"

#include <pthread.h>

enum { THREADS = 8, ROUNDS = 5 };

struct worker {
  pthread_t thread;
  dvt_backend backend;
  bool repeats, runs;
};

static pthread_barrier_t start;

/* Whether every target's assembly comes out the same in two contexts. */
static bool compiles_repeatably(void)
{
  dvt_context *contexts[] = {dvt_context_new(), dvt_context_new()};
  bool same = true;
  for (size_t i = 0; dvt_target_at(i); i++) {
    const char *assembly[2];
    for (int side = 0; side < 2; side++) {
      dvt_options *options = options_for(contexts[side], DVT_BACKEND_ASM);
      dvt_options_set_target(options, dvt_target_at(i));
      assembly[side] =
          dvt_code_assembly(dvt_module_compile(parse(contexts[side], sample_text), options), 0);
    }
    same &= assembly[0] && assembly[1] && strcmp(assembly[0], assembly[1]) == 0;
  }
  dvt_context_release(contexts[0]);
  dvt_context_release(contexts[1]);
  return same;
}

static void *work(void *opaque)
{
  struct worker *worker = opaque;
  pthread_barrier_wait(&start);
  worker->repeats = true;
  for (int round = 0; round < ROUNDS; round++)
    worker->repeats &= compiles_repeatably();

  dvt_context *ctx = dvt_context_new();
  dvt_code *code = dvt_module_compile(parse(ctx, sample_text), options_for(ctx, worker->backend));
  worker->runs = sample_works(dvt_code_load(code));
  dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
  return NULL;
}

int main(void)
{
  struct worker workers[THREADS];
  pthread_barrier_init(&start, NULL, THREADS);
  for (int i = 0; i < THREADS; i++) {
    workers[i] = (struct worker){.backend = i % 2 ? DVT_BACKEND_ASM : DVT_BACKEND_DEFAULT};
    if (pthread_create(&workers[i].thread, NULL, work, &workers[i]) != 0)
      return 1;
  }
  for (int i = 0; i < THREADS; i++) {
    pthread_join(workers[i].thread, NULL);
    CHECK(workers[i].repeats, "thread %d gets the same assembly each time", i);
    CHECK(workers[i].runs, "thread %d runs its code", i);
  }
  return unit_status();
}

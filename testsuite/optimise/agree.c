/* The optimiser without a back end: a dump must parse, verify, and print in the interpreter what
   its program did.

     agree random FIRST COUNT    programs from the oracle's generator
     agree irreducible FIRST COUNT     programs from irreducible.c
     agree FILE...               each a whole program, after every pass */
#include "lowering/optimise/optimise.h"
#include "lowering/target.h"
#include "testsuite/lib/unit.h"
#include "testsuite/optimise/irreducible.h"
#include "testsuite/oracle/generator/generator.h"
#include "testsuite/oracle/interpreter/interpreter.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 20000000 };

struct subject {
  dvt_context *ctx;
  dvt_module *modules[MAX_MODULES];
  size_t count;
  struct dvt_target target;
  struct dvt_settings settings;
  const char *expected;
};

static const char *output_of(const struct subject *subject, dvt_module *const *modules)
{
  const struct interpreter_options options = {.model = subject->target.model,
                                              .big_endian = subject->target.big_endian,
                                              .max_steps = MOST_STEPS};
  struct dvt_text output = {.arena = subject->ctx->arena};
  if (dvt_context_error_count(subject->ctx) > 0 ||
      interpret(subject->ctx, &options, modules, subject->count, &output) != 0)
    return NULL;
  return dvt_text_string(&output);
}

static bool agrees_after(struct subject *subject, const char *pass)
{
  dvt_context *ctx = subject->ctx;
  dvt_module *dumps[MAX_MODULES];
  subject->settings.dump_after = pass;
  for (size_t i = 0; i < subject->count; i++) {
    struct dvt_job job = {.ctx = ctx,
                          .arena = ctx->arena,
                          .settings = &subject->settings,
                          .module = subject->modules[i],
                          .dumps = {.arena = ctx->arena}};
    dvt_optimise_end(
        dvt_optimise_begin(&job, (struct dvt_machine_traits){.loads_unaligned = true}));
    dumps[i] = dvt_module_parse(ctx, pass, job.dumps.bytes, job.dumps.length);
  }
  const char *output = output_of(subject, dumps);
  return output && strcmp(output, subject->expected) == 0;
}

/* The first pass after which the program goes wrong, or NULL. */
static const char *find_fault(struct subject *subject, bool try_every_pass)
{
  subject->settings.target = &subject->target;
  subject->expected = output_of(subject, subject->modules);
  if (!subject->expected)
    return "parsing";
  size_t count = 0;
  while (dvt_optimise_pass_name(count))
    count++;
  if (!try_every_pass && agrees_after(subject, dvt_optimise_pass_name(count - 1)))
    return NULL;
  dvt_context_clear_errors(subject->ctx);
  for (size_t i = 0; i < count; i++)
    if (!agrees_after(subject, dvt_optimise_pass_name(i)))
      return dvt_optimise_pass_name(i);
  return NULL;
}

/* The seed also chooses the data model and the settings. */
static void generate(struct subject *subject, bool irreducible, uint64_t seed)
{
  struct dvt_arena *arena = subject->ctx->arena;
  const struct generator_options options = {.variadic = seed % 4 == 0,
                                            .continuations = seed % 4 == 0,
                                            .extensions = seed % 8 != 0,
                                            .c_tails = seed % 5 == 0,
                                            .max_arity = seed % 2 ? 4 : 16,
                                            .max_modules = seed % 3 ? 1 : MAX_MODULES};
  struct program program = {{{.arena = arena}}};
  if (irreducible)
    write_irreducible(&program.modules[0], seed);
  else
    program = generate_batch(arena, &options, seed, 1);
  for (unsigned i = 0; i < MAX_MODULES; i++)
    if (program.modules[i].length > 0)
      subject->modules[subject->count++] = dvt_module_parse(
          subject->ctx, "generated", program.modules[i].bytes, program.modules[i].length);
  subject->target.model = seed % 7 % DVT_MODEL_COUNT;
  subject->target.big_endian = seed % 7 == 1;
  subject->settings.level = seed % 11 ? 2 : 1;
  subject->settings.frame_tables = seed % 13 == 0;
  subject->settings.tail_convention = seed % 17 ? NULL : "callee-pops";
}

/* Checks the file NAME; or if it is "random" or "irreducible", the program for SEED. */
static bool check(const char *name, bool is_file, uint64_t seed)
{
  dvt_context *const ctx = dvt_context_new();
  struct dvt_guard guard;
  if (!ctx || setjmp(dvt_guard_begin(ctx, &guard)->landing))
    exit(EXIT_FAILURE);
  struct subject subject = {.ctx = ctx, .settings = {.level = 2, .verify_passes = true}};
  if (is_file)
    subject.modules[subject.count++] = dvt_module_parse_file(ctx, name);
  else
    generate(&subject, strcmp(name, "irreducible") == 0, seed);
  const char *fault = find_fault(&subject, is_file);
  if (fault) {
    printf("%s %llu goes wrong after %s\n", name, (unsigned long long)seed, fault);
    dvt_context_print_errors(ctx, stdout, false);
    for (size_t i = 0; i < subject.count && !is_file; i++)
      dvt_module_print(subject.modules[i], stderr);
  }
  dvt_guard_end(&guard);
  dvt_context_release(ctx);
  return !fault;
}

int main(int argc, char **argv)
{
  if (argc == 4 && (strcmp(argv[1], "random") == 0 || strcmp(argv[1], "irreducible") == 0)) {
    const uint64_t first = strtoull(argv[2], NULL, 10), count = strtoull(argv[3], NULL, 10);
    uint64_t done = 0;
    while (done < count && check(argv[1], false, first + done))
      done++;
    CHECK(done == count, "%s programs (%s) mean the same when optimised", argv[3], argv[1]);
    return unit_status();
  }
  for (int i = 1; i < argc; i++) {
    const char *slash = strrchr(argv[i], '/');
    CHECK(check(argv[i], true, 0), "%s means the same after every pass",
          slash ? slash + 1 : argv[i]);
  }
  return unit_status();
}

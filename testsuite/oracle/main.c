/* The oracle's command line. */
#include "testsuite/oracle/oracle.h"

#include "dovetail/ir.h"
#include "lowering/target.h"
#include "testsuite/oracle/interpreter/interpreter.h"
#include "testsuite/oracle/process.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_USAGE = 2, KEPT_BYTES = 32 << 20 };

static const char usage[] =
    "usage: oracle soak [OPTION...]             compare generated programs with the interpreter\n"
    "       oracle generate [OPTION...] FOLDER  write m0.dvt to m3.dvt, and a script to run them\n"
    "       oracle interpret [--target=TRIPLE] FILE.dvt...\n"
    "       oracle reduce [OPTION...] FOLDER    shrink a kept failure into FOLDER/reduced\n"
    "       oracle portable [OPTION...]         interpret generated programs in each data model\n"
    "\n"
    "which programs:\n"
    "  --seed=N --count=N     the first seed (1), and how many (1)\n"
    "  --variadic             with variadic \"tail\" functions\n"
    "  --continuations        with continuations and cuts\n"
    "  --c-tails              with tail calls among \"c\" functions of one short signature\n"
    "  --long                 each with a chain long enough to show a leak (else one in ten)\n"
    "  --mix=NAME,...         with these conventions beside \"tail\" and \"c\"\n"
    "  --core                 with no arrays, type punning or extensions\n"
    "  --no-extensions        with no bit counts, overflow checks, memcpy or their like\n"
    "  --scalar-results       with no function that returns more than one scalar\n"
    "  --small                a third of the size, for a slow compiler\n"
    "  --max-arity=N          (70; 24 with --core)\n"
    "  --max-modules=N        1 to 4\n"
    "how they are built; module N at -ON unless told otherwise:\n"
    "  --target= --backend= --convention= --conventions= --shuffle= --frame-tables\n"
    "  -fcf-protection[=] -mbranch-protection= -O0 to -O3, -static     as for dovetail\n"
    "  -g                     likewise; the programs also get `loc` lines\n"
    "  --no-verify-passes     without the compiler's checks of its own work\n"
    "  --together             all modules in one compile, as \"padded\" needs\n"
    "  --shared               all modules but that of main in a shared library\n"
    "soaking:\n"
    "  --batch=N --jobs=N     programs to a link (50), and links at a time (1)\n"
    "  --timeout=SECONDS      of CPU time for a batch to run (10)\n"
    "  --max-failures=N       stop after this many (3)\n"
    "  --keep=FOLDER          where failures go (soak-failures)\n"
    "  --reduce               shrink each failure\n";

static const char *value_of(const char *word, const char *option)
{
  return strncmp(word, option, strlen(option)) == 0 ? word + strlen(option) : NULL;
}

static bool read_number(const char *text, uint64_t least, uint64_t most, uint64_t *number)
{
  char *end;
  errno = 0;
  *number = strtoull(text, &end, 10);
  return *text >= '0' && *text <= '9' && !*end && !errno && *number >= least && *number <= most;
}

static bool read_mix(dvt_context *ctx, const char *list, struct generator_options *options)
{
  char *rest = dvt_arena_string(ctx->arena, list);
  for (const char *name; (name = strtok_r(rest, ",", &rest));) {
    if (options->convention_count == MAX_CONVENTIONS)
      return false;
    options->conventions[options->convention_count++] = name;
  }
  return true;
}

static bool read_plain_option(const char *word, struct request *request)
{
  struct generator_options *generator = &request->generator;
  struct build *build = &request->build;
  const struct {
    const char *name;
    bool *flag;
  } flags[] = {{"--variadic", &generator->variadic},
               {"--continuations", &generator->continuations},
               {"--c-tails", &generator->c_tails},
               {"--long", &generator->long_chains},
               {"--core", &generator->core},
               {"--extensions", &generator->extensions},
               {"--verify-passes", &build->verify_passes},
               {"--small", &generator->small},
               {"--scalar-results", &generator->scalar_results},
               {"--frame-tables", &build->frame_tables},
               {"-g", &build->debug},
               {"-static", &build->is_static},
               {"--together", &build->together},
               {"--shared", &build->shared},
               {"--reduce", &request->reduce}};
  const struct {
    const char *name;
    const char **text;
  } texts[] = {{"--convention=", &build->convention},
               {"--conventions=", &build->conventions_file},
               {"--shuffle=", &build->shuffle},
               {"-fcf-protection=", &build->cf_protection},
               {"-mbranch-protection=", &build->branch_protection},
               {"--keep=", &request->keep}};
  const struct {
    const char *name;
    unsigned *number, least, most;
  } numbers[] = {{"--count=", &request->count, 1, 1000000000},
                 {"--batch=", &request->batch, 1, 10000},
                 {"--jobs=", &request->jobs, 1, 1000},
                 {"--max-failures=", &request->max_failures, 1, 1000000},
                 {"--timeout=", &build->seconds, 1, 100000},
                 {"--max-arity=", &generator->max_arity, 2, 1000},
                 {"--max-modules=", &generator->max_modules, 1, MAX_MODULES}};

  const char *negated = value_of(word, "--no");
  for (size_t i = 0; i < DVT_LENGTH(flags); i++)
    if (negated ? strcmp(negated, flags[i].name + 1) == 0 : strcmp(word, flags[i].name) == 0) {
      *flags[i].flag = !negated;
      return true;
    }
  for (size_t i = 0; i < DVT_LENGTH(texts); i++)
    if (value_of(word, texts[i].name))
      return (*texts[i].text = value_of(word, texts[i].name))[0];
  for (size_t i = 0; i < DVT_LENGTH(numbers); i++) {
    const char *value = value_of(word, numbers[i].name);
    uint64_t number;
    if (value && read_number(value, numbers[i].least, numbers[i].most, &number)) {
      *numbers[i].number = (unsigned)number;
      return true;
    }
  }
  return false;
}

static bool read_option(dvt_context *ctx, const char *word, struct request *request)
{
  const char *value;
  uint64_t level;
  if ((value = value_of(word, "--seed=")))
    return read_number(value, 0, INT64_MAX, &request->seed);
  if ((value = value_of(word, "--mix=")))
    return read_mix(ctx, value, &request->generator);
  if ((value = value_of(word, "--target=")))
    return (request->build.target = dvt_target_find(ctx, value));
  if ((value = value_of(word, "--backend="))) {
    request->build.backend = strcmp(value, "asm") == 0 ? DVT_BACKEND_ASM : DVT_BACKEND_GCCJIT;
    return strcmp(value, "asm") == 0 || strcmp(value, "gccjit") == 0;
  }
  if ((value = value_of(word, "-O")) && read_number(value, 0, 3, &level)) {
    request->build.level = (int)level;
    return true;
  }
  return read_plain_option(strcmp(word, "-fcf-protection") == 0 ? "-fcf-protection=full" : word,
                           request);
}

static void settle(struct request *request)
{
  struct generator_options *generator = &request->generator;
  generator->extensions &= !generator->core;
  generator->locations = generator->extensions && request->build.debug;
  if (!generator->max_arity)
    generator->max_arity = generator->core ? 24 : 70;
  if (request->build.convention && strcmp(request->build.convention, "padded") == 0)
    request->build.together = true;
  for (unsigned i = 0; i < generator->convention_count; i++)
    request->build.together |= strcmp(generator->conventions[i], "padded") == 0;
}

static int interpret_files(dvt_context *ctx, const dvt_target *target, char **paths, size_t count)
{
  struct interpreter_options options = {.model = target->model, .big_endian = target->big_endian};
  dvt_module **modules = DVT_ARRAY(ctx->arena, dvt_module *, count);
  for (size_t i = 0; i < count; i++)
    if (!(modules[i] = dvt_module_parse_file(ctx, paths[i])))
      return EXIT_FAILURE;
  struct dvt_text output = {.arena = ctx->arena};
  int status = interpret(ctx, &options, modules, count, &output);
  fwrite(dvt_text_string(&output), 1, output.length, stdout);
  return status < 0 ? EXIT_FAILURE : status;
}

static int reduce_folder(dvt_context *ctx, const struct build *build, const char *folder)
{
  struct program program;
  for (unsigned i = 0; i < MAX_MODULES; i++) {
    const char *path = module_path(ctx->arena, folder, i);
    program.modules[i] = (struct dvt_text){.arena = ctx->arena};
    if (access(path, F_OK) == 0 && !read_file(path, &program.modules[i]))
      return EXIT_FAILURE;
  }
  return reduce(ctx, build, &program, dvt_arena_printf(ctx->arena, "%s/reduced", folder));
}

static int check_portability(dvt_context *ctx, const struct request *request)
{
  for (uint64_t seed = request->seed; seed < request->seed + request->count; seed++) {
    struct program program = generate_batch(ctx->arena, &request->generator, seed, 1);
    if (!is_portable(ctx, &program, 0)) {
      printf("seed %" PRIu64 " is not portable\n", seed);
      return EXIT_FAILURE;
    }
  }
  printf("%u programs are portable\n", request->count);
  return EXIT_SUCCESS;
}

static int dispatch(dvt_context *ctx, const struct request *request, char **words, size_t count)
{
  const char *command = count ? words[0] : "";
  if (strcmp(command, "soak") == 0 && count == 1)
    return soak(ctx, request);
  if (strcmp(command, "portable") == 0 && count == 1)
    return check_portability(ctx, request);
  if (strcmp(command, "interpret") == 0 && count > 1)
    return interpret_files(ctx, request->build.target, words + 1, count - 1);
  if (strcmp(command, "reduce") == 0 && count == 2)
    return reduce_folder(ctx, &request->build, words[1]);
  if (strcmp(command, "generate") == 0 && count == 2) {
    struct program program =
        generate_batch(ctx->arena, &request->generator, request->seed, request->count);
    return save_program(ctx->arena, &request->build, &program, words[1]) ? EXIT_SUCCESS
                                                                         : EXIT_FAILURE;
  }
  fputs(usage, stderr);
  return EXIT_USAGE;
}

static int run(dvt_context *ctx, int argc, char **argv)
{
  struct request request = {
      .generator = {.extensions = true, .max_modules = MAX_MODULES},
      .build = {.target = dvt_target_host(), .level = -1, .verify_passes = true, .seconds = 10},
      .seed = 1,
      .count = 1,
      .batch = 50,
      .jobs = 1,
      .max_failures = 3,
      .keep = "soak-failures"};
  size_t count = 0; /* the words that are not options move to the front */
  for (int i = 1; i < argc; i++) {
    if (strcmp(argv[i], "--help") == 0) {
      fputs(usage, stdout);
      return EXIT_SUCCESS;
    }
    if (argv[i][0] != '-') {
      argv[count++] = argv[i];
    } else if (!read_option(ctx, argv[i], &request)) {
      fprintf(stderr, "oracle: bad option '%s'; see --help\n", argv[i]);
      return EXIT_USAGE;
    }
  }
  if (!request.build.target) {
    fputs("oracle: this machine is none of the targets; name one with --target\n", stderr);
    return EXIT_USAGE;
  }
  settle(&request);
  return dispatch(ctx, &request, argv, count);
}

int main(int argc, char **argv)
{
  /* Contexts come and go by the thousand, and fresh pages would cost more than the work in them. */
  mallopt(M_TRIM_THRESHOLD, 8 * KEPT_BYTES);
  mallopt(M_MMAP_THRESHOLD, KEPT_BYTES);
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  volatile int status = EXIT_FAILURE;
  if (ctx && !setjmp(dvt_guard_begin(ctx, &guard)->landing)) {
    status = run(ctx, argc, argv);
    dvt_guard_end(&guard);
  }
  fflush(stdout);
  dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return status;
}

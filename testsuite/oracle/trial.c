/* A trial compiles through the library and not the command, which saves a process and a parse for
   each module. */
#include "testsuite/oracle/trial.h"

#include "dovetail/convention.h"
#include "dovetail/ir.h"
#include "lowering/target.h"
#include "testsuite/oracle/interpreter/interpreter.h"
#include "testsuite/oracle/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COMPILER_SLACK = 10 }; /* the compiler may take this many times as long as the program */

struct parsed {
  dvt_module *modules[MAX_MODULES];
  unsigned numbers[MAX_MODULES];
  unsigned count;
};

const char *verdict_name(enum verdict verdict)
{
  static const char *const names[] = {[VERDICT_AGREES] = "agrees",
                                      [VERDICT_INVALID] = "the program is invalid",
                                      [VERDICT_REFUSED] = "the compiler refused it",
                                      [VERDICT_COMPILER_DIED] = "the compiler died",
                                      [VERDICT_NOT_LINKED] = "it did not assemble or link",
                                      [VERDICT_DIED] = "the program died",
                                      [VERDICT_WRONG] = "wrong output"};
  return names[verdict];
}

static bool parse(dvt_context *ctx, const struct program *program, struct parsed *parsed)
{
  parsed->count = 0;
  for (unsigned i = 0; i < MAX_MODULES; i++) {
    const struct dvt_text *text = &program->modules[i];
    if (!text->length)
      continue;
    const char *name = dvt_arena_printf(ctx->arena, "m%u.dvt", i);
    parsed->numbers[parsed->count] = i;
    parsed->modules[parsed->count] = dvt_module_parse(ctx, name, text->bytes, text->length);
    if (!parsed->modules[parsed->count++])
      return false;
  }
  return true;
}

static bool predict(dvt_context *ctx, const struct parsed *parsed,
                    struct interpreter_options options, struct dvt_text *output)
{
  options.hide_nan_bits = true;
  int status = interpret(ctx, &options, parsed->modules, parsed->count, output);
  if (status > 0)
    dvt_error(ctx, DVT_NOWHERE, "the program exits with status %d", status);
  return status == 0;
}

bool is_portable(dvt_context *ctx, const struct program *program, uint64_t max_steps)
{
  struct parsed parsed;
  if (!parse(ctx, program, &parsed))
    return false;
  const char *first = NULL;
  for (enum dvt_data_model model = 0; model < DVT_MODEL_COUNT; model++) {
    struct interpreter_options options = {
        .model = model, .big_endian = model == DVT_MODEL_ILP32, .max_steps = max_steps};
    struct dvt_text output = {.arena = ctx->arena};
    if (!predict(ctx, &parsed, options, &output))
      return false;
    if (first && strcmp(first, dvt_text_string(&output)) != 0) {
      dvt_error(ctx, DVT_NOWHERE, "the output depends on the data model or the byte order");
      return false;
    }
    first = dvt_text_string(&output);
  }
  return true;
}

static bool has_main(const struct program *program, unsigned module)
{
  return strstr(program->modules[module].bytes, "@main(");
}

static unsigned level_of(const struct build *build, unsigned module)
{
  return build->level >= 0 ? (unsigned)build->level : build->together ? 2 : module;
}

static dvt_options *options_for(dvt_context *ctx, const struct build *build, unsigned module)
{
  dvt_options *options = dvt_options_new(ctx);
  dvt_options_set_target(options, build->target);
  dvt_options_set_backend(options, build->backend);
  dvt_options_set_level(options, level_of(build, module));
  dvt_options_set_debug(options, build->debug);
  dvt_options_set_executable_only(options, build->together && !build->shared);
  dvt_options_set_verify_passes(options, build->verify_passes);
  dvt_options_set_cf_protection(options, build->cf_protection);
  dvt_options_set_branch_protection(options, build->branch_protection);
  if (build->frame_tables)
    dvt_options_set_frame_tables(options, true);
  if (build->convention)
    dvt_options_set_convention(options, build->convention);
  if (build->shuffle)
    dvt_options_set_shuffle(options, build->shuffle);
  return options;
}

static enum verdict make_executable(dvt_context *ctx, const struct build *build,
                                    const struct program *program, const struct parsed *parsed,
                                    const char *path)
{
  if (build->conventions_file)
    dvt_conventions_load_file(ctx, build->target, build->conventions_file);
  const dvt_options *options = options_for(ctx, build, 0);
  dvt_link *link = dvt_link_new(options);
  dvt_link *library = build->shared && parsed->count > 1 ? dvt_link_new(options) : NULL;
  dvt_code *all =
      build->together ? dvt_modules_compile(parsed->modules, parsed->count, options) : NULL;
  for (unsigned i = 0; i < parsed->count; i++) {
    dvt_code *code = all;
    if (!build->together)
      code = dvt_module_compile(parsed->modules[i], options_for(ctx, build, parsed->numbers[i]));
    if (!code || dvt_context_error_count(ctx))
      return VERDICT_REFUSED;
    bool is_apart = library && !has_main(program, parsed->numbers[i]);
    dvt_link_add_code(is_apart ? library : link, code, all ? i : 0);
  }
  if (library) {
    const char *library_path = dvt_arena_printf(ctx->arena, "%s.so", path);
    dvt_link_write_shared(library, library_path);
    dvt_link_add_file(link, library_path);
  }
  if (build->is_static)
    dvt_link_add_option(link, "-static");
  return dvt_link_write_executable(link, path) && !dvt_context_error_count(ctx)
             ? VERDICT_AGREES
             : VERDICT_NOT_LINKED;
}

static struct command command_for(struct dvt_arena *arena, const struct build *build,
                                  const char *path)
{
  struct command command = {.seconds = build->seconds, .quiet = true};
  const char *triple = dvt_target_triple(build->target);
  if (build->target == dvt_target_host()) {
    command.small_stack = true;
  } else {
    add_word(&command, dvt_target_emulator(build->target));
    if (build->branch_protection) { /* the processor that enforces it */
      add_word(&command, "-cpu");
      add_word(&command, "max");
    }
    add_word(&command, "-s");
    add_word(&command, dvt_arena_printf(arena, "%d", SMALL_STACK));
    add_word(&command, "-L");
    add_word(&command, dvt_arena_printf(arena, "/usr/%s", triple));
    add_word(&command, "-E");
    add_word(&command, dvt_arena_printf(arena, "LD_LIBRARY_PATH=/usr/%s/lib", triple));
  }
  add_word(&command, path);
  return command;
}

static void compare(struct dvt_arena *arena, const char *expected, const char *actual, int status,
                    struct result *result)
{
  size_t line = 0;
  size_t same = 0;
  while (expected[same] && expected[same] == actual[same])
    if (expected[same++] == '\n') {
      line = same;
      result->good_lines++;
    }
  bool differs = actual[same] || (expected[same] && !status);
  result->verdict = differs ? VERDICT_WRONG : status ? VERDICT_DIED : VERDICT_AGREES;
  if (differs)
    snprintf(result->detail, sizeof result->detail, "expected \"%.*s\", got \"%.*s\"",
             (int)strcspn(expected + line, "\n"), expected + line,
             (int)strcspn(actual + line, "\n"), actual + line);
  else
    snprintf(result->detail, sizeof result->detail, "%s", describe_status(arena, status));
}

/* The verdict is kept up to date, in case the next step kills the process. */
static void conduct(dvt_context *ctx, const struct build *build, const struct program *program,
                    const char *folder, struct result *result)
{
  struct parsed parsed;
  struct dvt_text expected = {.arena = ctx->arena};
  struct interpreter_options options = {.model = build->target->model,
                                        .big_endian = build->target->big_endian,
                                        .max_steps = build->max_steps};
  result->verdict = VERDICT_INVALID;
  if (!parse(ctx, program, &parsed) || !predict(ctx, &parsed, options, &expected))
    return;

  const char *path = dvt_arena_printf(ctx->arena, "%s/program", folder);
  result->verdict = VERDICT_COMPILER_DIED;
  result->verdict = make_executable(ctx, build, program, &parsed, path);
  if (result->verdict != VERDICT_AGREES)
    return;

  struct dvt_text actual = {.arena = ctx->arena};
  struct command command = command_for(ctx->arena, build, path);
  result->verdict = VERDICT_DIED;
  int status = run_command(&command, &actual).status;
  compare(ctx->arena, dvt_text_string(&expected), dvt_text_string(&actual), status, result);
}

static _Noreturn void be_trial(const struct build *build, const struct program *program,
                               const char *folder, struct result *result)
{
  rlim_t seconds = (rlim_t)COMPILER_SLACK * build->seconds;
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds + 1});
  setenv("TMPDIR", folder, true); /* whatever a crash leaves goes with the folder */
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  if (!ctx)
    _exit(EXIT_FAILURE);
  if (!setjmp(dvt_guard_begin(ctx, &guard)->landing))
    conduct(ctx, build, program, folder, result);
  if (dvt_context_error_count(ctx))
    dvt_context_format_error(ctx, 0, false, result->detail, sizeof result->detail);
  _exit(EXIT_SUCCESS);
}

struct trial start_trial(const struct build *build, const struct program *program,
                         const char *folder)
{
  struct trial trial = {.result = mmap(NULL, sizeof(struct result), PROT_READ | PROT_WRITE,
                                       MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
  fflush(NULL);
  if (trial.result == MAP_FAILED || (trial.process = fork()) < 0) {
    perror("oracle: cannot start a trial");
    exit(EXIT_FAILURE);
  }
  if (trial.process == 0)
    be_trial(build, program, folder, trial.result);
  return trial;
}

struct result finish_trial(struct trial trial, int status)
{
  struct result result = *trial.result;
  munmap(trial.result, sizeof result);
  if (status && result.verdict == VERDICT_AGREES)
    result.verdict = VERDICT_COMPILER_DIED;
  if (status)
    snprintf(result.detail, sizeof result.detail, "%s",
             WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited");
  return result;
}

struct result run_trial(const struct build *build, const struct program *program,
                        const char *folder)
{
  struct trial trial = start_trial(build, program, folder);
  int status = -1;
  waitpid(trial.process, &status, 0);
  return finish_trial(trial, status);
}

const char *module_path(struct dvt_arena *arena, const char *folder, unsigned module)
{
  return dvt_arena_printf(arena, "%s/m%u.dvt", folder, module);
}

static void add_quoted(struct dvt_text *script, const char *option, const char *value)
{
  if (!value)
    return;
  dvt_text_printf(script, " %s'", option);
  for (; *value; value++) {
    if (*value == '\'')
      dvt_text_add(script, "'\\'");
    dvt_text_add_char(script, *value);
  }
  dvt_text_add_char(script, '\'');
}

static void add_compiler(struct dvt_text *script, const struct build *build)
{
  dvt_text_printf(script, "compile() {\n  \"${DOVETAIL:-dovetail}\" --target=%s%s%s%s%s",
                  dvt_target_triple(build->target),
                  build->backend == DVT_BACKEND_ASM      ? " --backend=asm"
                  : build->backend == DVT_BACKEND_GCCJIT ? " --backend=gccjit"
                                                         : "",
                  build->debug ? " -g" : "", build->frame_tables ? " --frame-tables" : "",
                  build->is_static ? " -static" : "");
  dvt_text_add(script, build->verify_passes ? " --verify-passes" : "");
  add_quoted(script, "-fcf-protection=", build->cf_protection);
  add_quoted(script, "-mbranch-protection=", build->branch_protection);
  add_quoted(script, "--conventions=", build->conventions_file);
  add_quoted(script, "--convention=", build->convention);
  add_quoted(script, "--shuffle=", build->shuffle);
  dvt_text_add(script, " \"$@\"\n}\n");
}

static void write_script(struct dvt_text *script, const struct build *build,
                         const struct program *program)
{
  struct dvt_text inputs = {.arena = script->arena};
  struct dvt_text library = {.arena = script->arena};
  dvt_text_add(script, "#!/bin/sh\nset -e\ncd \"$(dirname \"$0\")\"\n");
  add_compiler(script, build);
  for (unsigned i = 0; i < MAX_MODULES; i++) {
    if (!program->modules[i].length)
      continue;
    if (!build->together)
      dvt_text_printf(script, "compile -O%u -c m%u.dvt -o m%u.o\n", level_of(build, i), i, i);
    bool apart = build->shared && !has_main(program, i);
    dvt_text_printf(apart ? &library : &inputs, " m%u.%s", i, build->together ? "dvt" : "o");
  }
  if (library.length)
    dvt_text_printf(script, "compile -O%u -shared%s -o program.so\n", level_of(build, 0),
                    library.bytes);
  dvt_text_printf(script, "compile -O%u%s%s -o program\n", level_of(build, 0),
                  dvt_text_string(&inputs), library.length ? " ./program.so" : "");
  struct command command = command_for(script->arena, build, "./program");
  if (command.small_stack)
    dvt_text_printf(script, "ulimit -s %d\n", SMALL_STACK / 1024);
  for (unsigned i = 0; i < command.count; i++)
    dvt_text_printf(script, "%s%c", command.words[i], i + 1 < command.count ? ' ' : '\n');
}

bool save_program(struct dvt_arena *arena, const struct build *build, const struct program *program,
                  const char *folder)
{
  if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
    perror(folder);
    return false;
  }
  for (unsigned i = 0; i < MAX_MODULES; i++) {
    const struct dvt_text *text = &program->modules[i];
    const char *path = module_path(arena, folder, i);
    if (!text->length)
      unlink(path);
    else if (!write_file(path, text->bytes, text->length))
      return false;
  }
  struct dvt_text script = {.arena = arena};
  write_script(&script, build, program);
  const char *path = dvt_arena_printf(arena, "%s/run", folder);
  return write_file(path, script.bytes, script.length) && chmod(path, 0755) == 0;
}

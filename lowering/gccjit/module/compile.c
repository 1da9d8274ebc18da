/* The back end's entry: a context of its own for one module, and GCC's assembly text. */
#include "lowering/backend.h"
#include "lowering/gccjit/module/lower.h"
#include "lowering/optimise/optimise.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

struct run {
  gcc_jit_context *jit;
  const char *path; /* of the temporary file, once it exists */
  int file;
};

/* libgccjit compiles under a lock of its own, yet TSan finds two compilations racing on one of its
   strings. They take turns in any case, so a lock around the whole call costs nothing. */
static pthread_mutex_t gcc_lock = PTHREAD_MUTEX_INITIALIZER;

static void *run_gcc(void *argument)
{
  const struct run *run = argument;
  pthread_mutex_lock(&gcc_lock);
  gcc_jit_context_compile_to_file(run->jit, GCC_JIT_OUTPUT_KIND_ASSEMBLER, run->path);
  pthread_mutex_unlock(&gcc_lock);
  return NULL;
}

/* GCC recurses deeply, and raises the process's stack limit to make room. That is no help to a
   thread, nor under a hard limit, and the user's programs would inherit it. So it gets a stack of
   its own, and the limit is put back. */
static void run_gcc_on_large_stack(struct run *run)
{
  enum { STACK_SIZE = 256 << 20 };
  struct rlimit limit;
  bool has_limit = getrlimit(RLIMIT_STACK, &limit) == 0;
  pthread_attr_t attributes;
  pthread_t thread;
  bool started = false;
  if (pthread_attr_init(&attributes) == 0) {
    started = pthread_attr_setstacksize(&attributes, STACK_SIZE) == 0 &&
              pthread_create(&thread, &attributes, run_gcc, run) == 0;
    pthread_attr_destroy(&attributes);
  }
  if (started)
    pthread_join(thread, NULL);
  else
    run_gcc(run);
  if (has_limit)
    setrlimit(RLIMIT_STACK, &limit);
}

static bool make_file(struct dvt_job *job, struct run *run)
{
  const char *folder = getenv("TMPDIR");
  if (!folder || !*folder)
    folder = P_tmpdir;
  char *path = dvt_arena_printf(job->arena, "%s/dovetail-XXXXXX", folder);
  run->file = mkostemp(path, O_CLOEXEC);
  if (run->file < 0) {
    dvt_error(job->ctx, DVT_NOWHERE,
              "cannot make a temporary file in %s: %s; set TMPDIR to a folder that you can write",
              folder, strerror(errno));
    return false;
  }
  run->path = path;
  return true;
}

static bool read_file(struct dvt_job *job, const struct run *run)
{
  char buffer[BUFSIZ];
  for (ssize_t length; (length = read(run->file, buffer, sizeof buffer)) != 0;) {
    if (length > 0) {
      dvt_text_add_bytes(&job->assembly, buffer, (size_t)length);
    } else if (errno != EINTR) {
      dvt_error(job->ctx, DVT_NOWHERE, "cannot read %s: %s", run->path, strerror(errno));
      return false;
    }
  }
  return true;
}

/* libgccjit cannot say where a function ends, so GCC gives each epilogue the function's first line,
   and a debugger would step back to it before every tail call and return. This drops each repeat
   of a function's first .loc directive. */
static void drop_epilogue_lines(struct dvt_text *assembly)
{
  static const char directive[] = "\t.loc ", function_end[] = "\t.cfi_endproc";
  char *out = assembly->bytes, *end = out + assembly->length;
  const char *first = NULL;
  for (char *line = out, *next; line < end; line = next) {
    next = strchrnul(line, '\n');
    next += next < end;
    size_t length = (size_t)(next - line);
    if (strncmp(line, function_end, strlen(function_end)) == 0) {
      first = NULL;
    } else if (strncmp(line, directive, strlen(directive)) == 0) {
      if (first && memcmp(first, line, length) == 0)
        continue;
      first = first ? first : out;
    }
    memmove(out, line, length);
    out += length;
  }
  *out = '\0';
  assembly->length = (size_t)(out - assembly->bytes);
}

/* Most of the places that a tail call jumps to run for only a few dozen bytes, so they are aligned
   to 32 and not 16. It is done in the text, because libgccjit 12 frees the argument of an -falign
   option and reads it again in the next compilation. */
static void widen_alignments(struct dvt_text *assembly)
{
  static const char *const changes[][2] = {{"\n\t.p2align 4\n", "\n\t.p2align 5\n"},
                                           {"\n\t.p2align 4,,10\n", "\n\t.p2align 5,,15\n"}};
  const char *end = assembly->bytes + assembly->length;
  for (size_t i = 0; i < DVT_LENGTH(changes); i++) {
    const size_t length = strlen(changes[i][0]);
    for (char *at = assembly->bytes; (at = memmem(at, (size_t)(end - at), changes[i][0], length));)
      memcpy(at, changes[i][1], length);
  }
}

static void set_options(gcc_jit_context *jit, const struct dvt_settings *settings)
{
  gcc_jit_context_set_bool_print_errors_to_stderr(jit, false);
  gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, (int)settings->level);
  gcc_jit_context_set_bool_option(jit, GCC_JIT_BOOL_OPTION_DEBUGINFO, settings->debug);
  if (settings->code_model == DVT_CODE_EXECUTABLE)
    gcc_jit_context_add_command_line_option(jit, "-fPIE");
  /* Tail calls make many short loops, and closures of a few words. Working out such a loop's last
     values, or packing those words in a vector, only puts more on the way to the next jump. */
  if (settings->level < 3) {
    gcc_jit_context_add_command_line_option(jit, "-fno-tree-scev-cprop");
    gcc_jit_context_add_command_line_option(jit, "-fno-tree-slp-vectorize");
  }
}

/* The tail calls of the functions that the optimiser replaced. */
static void explain_reworked(struct dvt_job *job, const struct dvt_module *optimised)
{
  for (uint32_t i = 0; i < optimised->functions.count; i++) {
    const struct dvt_function *written = job->module->functions.items[i];
    for (uint32_t j = 0; written != optimised->functions.items[i] && j < written->blocks.count;
         j++) {
      const struct dvt_instruction *last = dvt_block_terminator(written->blocks.items[j]);
      if (last->op == DVT_OP_TAIL)
        DVT_PUSH(job->arena, job->report->tails,
                 (struct dvt_reported_tail){
                     .where = last->where,
                     .caller = written->global.name,
                     .callee = written->global.name,
                     .convention = written->signature->convention,
                     .form = DVT_TAIL_LOOP,
                     .note = "The recursion was unfolded, so the arguments are ordinary locals"});
    }
  }
}

static bool compile(struct dvt_job *job, struct run *run)
{
  set_options(run->jit, job->settings);
  struct dvt_gccjit_request request = {.arena = job->arena,
                                       .module = dvt_optimise_recursion(job),
                                       .optimise = job->settings->level > 0,
                                       .locations = job->settings->debug,
                                       .alone = true,
                                       .report = job->report};
  dvt_gccjit *layer = dvt_gccjit_make(job->ctx, NULL, run->jit);
  bool lowered = dvt_gccjit_lower(layer, &request);
  dvt_gccjit_release(layer);
  if (job->report)
    explain_reworked(job, request.module);
  if (!lowered || !make_file(job, run))
    return false;
  if (!gcc_jit_context_get_first_error(run->jit))
    run_gcc_on_large_stack(run);
  const char *error = gcc_jit_context_get_first_error(run->jit);
  if (error) {
    dvt_error(job->ctx, DVT_NOWHERE, "libgccjit could not compile %s: %s; try --backend=asm",
              job->module->name, error);
    return false;
  }
  if (!read_file(job, run))
    return false;
  if (job->settings->debug && job->assembly.length > 0)
    drop_epilogue_lines(&job->assembly);
  if (job->settings->level >= 2 && job->assembly.length > 0)
    widen_alignments(&job->assembly);
  return true;
}

static bool compile_under_guard(struct dvt_job *job, struct run *run)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(job->ctx, &guard)->landing))
    return false;
  bool compiled = compile(job, run);
  dvt_guard_end(&guard);
  return compiled;
}

bool dvt_gccjit_compile(struct dvt_job *job)
{
  struct run run = {.jit = gcc_jit_context_acquire()};
  bool compiled = compile_under_guard(job, &run);
  if (run.path) {
    close(run.file);
    unlink(run.path);
  }
  gcc_jit_context_release(run.jit);
  return compiled;
}

/* One module through a libgccjit context of its own, to GCC's assembly text. */
#include "lowering/gccjit/module/compile.h"

#include "lowering/gccjit/layer/host.h"
#include "lowering/gccjit/module/lower.h"
#include "lowering/optimise/optimise.h"
#include "lowering/options.h"

#include <errno.h>

static bool read_file(const char *path, struct dvt_text *text)
{
  FILE *stream = fopen(path, "r");
  char buffer[BUFSIZ];
  for (size_t length; stream && (length = fread(buffer, 1, sizeof buffer, stream)) > 0;)
    dvt_text_add_bytes(text, buffer, length);
  const bool is_read = stream && !ferror(stream);
  if (!is_read)
    dvt_error(dvt_arena_context(text->arena), DVT_NOWHERE, "cannot read what libgccjit wrote: %s",
              strerror(errno));
  if (stream)
    (void)fclose(stream);
  return is_read;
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
  /* libgccjit's default need not be that of the GCC driver, so the choice is always spelt out. */
  const char *protection = dvt_protection_for_gcc(&(dvt_options){
      .settings = *settings, .protection_option = settings->target->protection_option});
  if (protection)
    gcc_jit_context_add_command_line_option(jit, protection);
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

bool dvt_gccjit_compile_here(struct dvt_job *job, const char *folder)
{
  const struct dvt_settings *settings = job->settings;
  gcc_jit_context *jit = gcc_jit_context_acquire();
  set_options(jit, settings);
  struct dvt_gccjit_request request = {.arena = job->arena,
                                       .module = dvt_optimise_recursion(job),
                                       .optimise = settings->level > 0,
                                       .locations = settings->debug,
                                       .alone = true,
                                       .report = job->report};
  if (!dvt_gccjit_lower(dvt_gccjit_make(job->ctx, NULL, jit), &request))
    return false;
  if (job->report)
    explain_reworked(job, request.module);
  const char *path = dvt_arena_printf(job->arena, "%s/module.s", folder);
  if (!gcc_jit_context_get_first_error(jit))
    gcc_jit_context_compile_to_file(jit, GCC_JIT_OUTPUT_KIND_ASSEMBLER, path);
  const char *error = gcc_jit_context_get_first_error(jit);
  if (error) {
    dvt_error(job->ctx, DVT_NOWHERE, "libgccjit could not compile %s: %s; try --backend=asm",
              job->module->name, error);
    return false;
  }
  if (!read_file(path, &job->assembly))
    return false;
  if (settings->debug && job->assembly.length > 0)
    drop_epilogue_lines(&job->assembly);
  if (settings->level >= 2 && job->assembly.length > 0)
    widen_alignments(&job->assembly);
  return true;
}

const char *dvt_gccjit_version_caveat(void)
{
  return dvt_gccjit_caveat(gcc_jit_version_major());
}

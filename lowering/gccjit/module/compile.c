/* One module through a libgccjit context of its own, to GCC's assembly text. */
#include "lowering/gccjit/module/compile.h"

#include "lowering/gccjit/layer/host.h"
#include "lowering/gccjit/module/host.h"
#include "lowering/gccjit/module/lower.h"
#include "lowering/gccjit/module/text.h"
#include "lowering/options.h"
#include "lowering/quote.h"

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

/* Debugging information names libgccjit's imaginary source file, which is in a temporary folder. */
static const char *renaming_option(const struct dvt_job *job, const char *folder)
{
  char *name = dvt_arena_string(job->arena, job->module->name);
  for (char *at = name; (at = strchr(at, '='));)
    *at = '_';
  return dvt_arena_printf(job->arena,
                          "-fdebug-prefix-map=%s/libgccjit-" DVT_GCCJIT_FOLDER_SUFFIX "/fake.c=%s",
                          folder, name);
}

/* The options that are ours to choose only because the context is. */
static void set_options(struct dvt_gccjit_lowering *lowering, const char *folder)
{
  const struct dvt_settings *settings = lowering->job->settings;
  gcc_jit_context *jit = lowering->layer->jit;
  gcc_jit_context_set_int_option(jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, (int)settings->level);
  if (settings->debug || settings->source_comments) {
    dvt_gccjit_add_option(lowering, settings->debug ? "-g" : "-g1");
    gcc_jit_context_add_command_line_option(jit, renaming_option(lowering->job, folder));
  }
  if (settings->code_model == DVT_CODE_EXECUTABLE)
    dvt_gccjit_add_option(lowering, "-fPIE");
  /* libgccjit's default need not be that of the GCC driver, so the choice is always spelt out. */
  const char *protection = dvt_protection_for_gcc(settings);
  if (protection)
    dvt_gccjit_add_option(lowering, protection);
  /* libgccjit 12 frees the argument of an -falign option and reads it in the next compilation, so
     these are not for a user's context. */
  for (size_t i = 0; i < DVT_LENGTH(dvt_gccjit_module_host.alignments); i++)
    if (settings->level >= 2 && dvt_gccjit_module_host.alignments[i])
      dvt_gccjit_add_option(lowering, dvt_gccjit_module_host.alignments[i]);
}

/* As comments, so that a dump remains IR text. */
static bool dump_context(struct dvt_job *job, gcc_jit_context *jit, const char *folder)
{
  const char *path = dvt_arena_printf(job->arena, "%s/module.c", folder);
  struct dvt_text text = {.arena = job->arena};
  gcc_jit_context_dump_to_file(jit, path, false);
  if (!read_file(path, &text))
    return false;
  dvt_text_printf(&job->dumps, "# handed to GCC, at -O%u\n", job->settings->level);
  for (const char *line = dvt_text_string(&text); *line;) {
    const size_t length = strcspn(line, "\n");
    dvt_text_add(&job->dumps, length > 0 ? "#   " : "#");
    dvt_quote_text(&job->dumps, line, length);
    dvt_text_add_char(&job->dumps, '\n');
    line += length + (line[length] == '\n');
  }
  return true;
}

bool dvt_gccjit_compile_here(struct dvt_job *job, const char *folder)
{
  const struct dvt_settings *settings = job->settings;
  gcc_jit_context *jit = gcc_jit_context_acquire();
  struct dvt_gccjit_lowering lowering = {
      .job = job, .layer = dvt_gccjit_make(job->ctx, NULL, jit), .is_alone = true};
  /* Options allow this back end just the one other convention. */
  if (settings->tail_convention && !dvt_gccjit_pin_registers(lowering.layer)) {
    dvt_error(job->ctx, DVT_NOWHERE,
              "the libgccjit back end has no \"all-registers\" on this host; --backend=asm has");
    return false;
  }
  if (!dvt_gccjit_lower(&lowering))
    return false;
  set_options(&lowering, folder);
  if (settings->dump_after && !dump_context(job, jit, folder))
    return false;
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
  if (settings->debug || settings->source_comments)
    dvt_gccjit_mend_debugging(&job->assembly, &lowering.disguises);
  return true;
}

const char *dvt_gccjit_version_caveat(void)
{
  return dvt_gccjit_caveat(gcc_jit_version_major());
}

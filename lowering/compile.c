/* Compiling: verify each module, hand it to a back end, and keep the assembly text. */
#include "lowering/compile.h"

#include "config.h"
#include "dovetail/ir.h"

static struct dvt_job start_job(dvt_code *code, size_t index,
                                const struct dvt_module *const *program)
{
  struct dvt_arena *arena = dvt_arena_new(code->options.ctx);
  code->modules[index].module = program[index];
  code->modules[index].job_arena = arena;
  return (struct dvt_job){
      .ctx = code->options.ctx,
      .arena = arena,
      .settings = &code->options.settings,
      .module = program[index],
      .program = program,
      .program_size = code->count,
      .assembly = {.arena = code->arena},
      .dumps = {.arena = arena},
      .report = code->options.explain ? &code->modules[index].report : NULL,
  };
}

static void keep_outputs(dvt_code *code, size_t index, const struct dvt_job *job)
{
  struct dvt_compiled_module *compiled_module = &code->modules[index];
  compiled_module->length = job->assembly.length;
  compiled_module->assembly = dvt_text_string(&job->assembly);
  dvt_text_add(&code->dumps, dvt_text_string(&job->dumps));
  if (!job->report) {
    compiled_module->job_arena = NULL;
    dvt_arena_free(job->arena);
  }
}

/* Goes on after a module that is refused, so that one run reports them all. */
static bool run_backend(dvt_code *code, const struct dvt_module *const *program)
{
#ifdef HAVE_GCCJIT
  if (dvt_options_backend(&code->options) == DVT_BACKEND_GCCJIT) {
    struct dvt_job *jobs = DVT_ARRAY(code->arena, struct dvt_job, code->count);
    for (size_t i = 0; i < code->count; i++)
      jobs[i] = start_job(code, i, program);
    if (!dvt_gccjit_compile(&code->options, jobs, code->count))
      return false;
    for (size_t i = 0; i < code->count; i++)
      keep_outputs(code, i, &jobs[i]);
    return true;
  }
#endif
  bool compiled = true;
  for (size_t i = 0; i < code->count; i++) {
    struct dvt_job job = start_job(code, i, program);
    if (dvt_asm_compile(&job))
      keep_outputs(code, i, &job);
    else
      compiled = false;
  }
  return compiled;
}

static dvt_code *compile_modules(dvt_module *const *modules, size_t count,
                                 const dvt_options *options)
{
  struct dvt_arena *arena = dvt_arena_new(options->ctx);
  dvt_code *code = DVT_NEW(arena, dvt_code);
  *code = (dvt_code){
      .arena = arena,
      .options = *options,
      .modules = DVT_ARRAY(arena, struct dvt_compiled_module, count),
      .count = count,
      .dumps = {.arena = arena},
  };
  if (run_backend(code, (const struct dvt_module *const *)modules))
    return code;
  dvt_code_release(code);
  return NULL;
}

static bool verify_all(dvt_context *ctx, dvt_module *const *modules, size_t count)
{
  bool sound = true;
  for (size_t i = 0; i < count; i++) {
    if (modules[i] && modules[i]->ctx != ctx) {
      dvt_error(ctx, DVT_NOWHERE, "a module and its options must belong to the same context");
      return false;
    }
    sound &= dvt_module_verify(modules[i]);
  }
  return sound;
}

dvt_code *dvt_modules_compile(dvt_module *const *modules, size_t count, const dvt_options *options)
{
  if ((count && !modules) || !dvt_options_check(options) ||
      !verify_all(options->ctx, modules, count))
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(options->ctx, &guard)->landing))
    return NULL;
  dvt_code *code = compile_modules(modules, count, options);
  dvt_guard_end(&guard);
  return code;
}

dvt_code *dvt_module_compile(dvt_module *module, const dvt_options *options)
{
  return dvt_modules_compile(&module, 1, options);
}

void dvt_code_release(dvt_code *code)
{
  if (!code)
    return;
  for (size_t i = 0; i < code->count; i++)
    dvt_arena_free(code->modules[i].job_arena);
  dvt_arena_free(code->arena);
}

const struct dvt_compiled_module *dvt_code_module(const dvt_code *code, size_t index)
{
  if (!code)
    return NULL;
  if (index < code->count)
    return &code->modules[index];
  dvt_error(code->options.ctx, DVT_NOWHERE, "there is no module %zu among the %zu compiled", index,
            code->count);
  return NULL;
}

const char *dvt_code_assembly(dvt_code *code, size_t index)
{
  const struct dvt_compiled_module *compiled_module = dvt_code_module(code, index);
  return compiled_module ? compiled_module->assembly : NULL;
}

const char *dvt_code_dumps(dvt_code *code)
{
  return code ? dvt_text_string(&code->dumps) : NULL;
}

/* Compiling: verify each module, hand it to a back end, and keep the assembly text. */
#include "lowering/compile.h"

#include "config.h"
#include "dovetail/ir.h"

static bool run_backend(const dvt_options *options, struct dvt_job *job)
{
#ifdef HAVE_GCCJIT
  if (dvt_options_backend(options) == DVT_BACKEND_GCCJIT)
    return dvt_gccjit_compile(job);
#else
  (void)options;
#endif
  return dvt_asm_compile(job);
}

static bool compile_module(dvt_code *code, struct dvt_compiled_module *compiled_module,
                           const struct dvt_module *const *program)
{
  struct dvt_arena *arena = dvt_arena_new(code->options.ctx);
  struct dvt_job job = {
      .ctx = code->options.ctx,
      .arena = arena,
      .settings = &code->options.settings,
      .module = compiled_module->module,
      .program = program,
      .program_size = code->count,
      .assembly = {.arena = arena},
      .dumps = {.arena = arena},
      .report = code->options.explain ? &compiled_module->report : NULL,
  };
  const bool compiled = run_backend(&code->options, &job);
  if (compiled) {
    compiled_module->length = job.assembly.length;
    compiled_module->assembly =
        dvt_arena_copy(code->arena, dvt_text_string(&job.assembly), compiled_module->length + 1, 1);
    dvt_text_add(&code->dumps, dvt_text_string(&job.dumps));
  }
  if (job.report)
    compiled_module->job_arena = arena;
  else
    dvt_arena_free(arena);
  return compiled;
}

/* Goes on after a module that is refused, so that one run reports them all. */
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
  bool compiled = true;
  for (size_t i = 0; i < count; i++) {
    code->modules[i].module = modules[i];
    compiled &= compile_module(code, &code->modules[i], (const struct dvt_module *const *)modules);
  }
  if (compiled)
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

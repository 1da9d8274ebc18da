/* The way in for a front end that has a gcc_jit_context of its own, and adds a module to it. */
#include "dovetail/compile.h"
#include "lowering/gccjit/layer/check.h"
#include "lowering/gccjit/module/lower.h"
#include "lowering/symbol.h"

bool dvt_gccjit_add_module(dvt_gccjit *layer, struct dvt_module *module)
{
  DVT_GCCJIT_ENTER(layer, false);
  dvt_gccjit_need(layer, NULL, module, "the module");
  if (module->ctx != layer->ctx)
    dvt_gccjit_misuse(layer, NULL, "the module belongs to another dvt_context than the layer");
  struct dvt_arena *arena = dvt_arena_new(layer->ctx);
  /* The context's own level cannot be asked for, so the module is treated as at -O2. */
  const struct dvt_settings settings = {.target = dvt_target_host(), .level = 2, .debug = true};
  struct dvt_job job = {.ctx = layer->ctx,
                        .arena = arena,
                        .settings = &settings,
                        .module = module,
                        .takes_block_function = dvt_symbol_takes_block_function(module)};
  if (!dvt_module_verify(module) ||
      !dvt_gccjit_lower(&(struct dvt_gccjit_lowering){.job = &job, .layer = layer})) {
    dvt_gccjit_spoil(layer, NULL, "a module has errors, which its dvt_context lists");
    dvt_guard_escape(layer->ctx);
  }
  dvt_arena_free(arena);
  dvt_gccjit_finish(layer, NULL, &guard);
  return true;
}

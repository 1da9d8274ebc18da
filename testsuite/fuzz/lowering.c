/* Fuzzes the assembly back end with whatever the verifier accepts: every target must make code of
   it, or refuse it at a place. */
#include "dovetail/compile.h"
#include "testsuite/fuzz/fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  dvt_context *ctx = dvt_context_new();
  dvt_module *module = dvt_module_parse(ctx, "input", (const char *)data, size);
  dvt_options *options = dvt_options_new(ctx);
  dvt_options_set_backend(options, DVT_BACKEND_ASM);
  dvt_options_set_verify_passes(options, true);
  /* A `loc` may say that there is no place. */
  const bool has_places = !memmem(data, size, "loc", 3);
  for (size_t i = 0; module && dvt_target_at(i); i++) {
    dvt_options_set_target(options, dvt_target_at(i));
    dvt_options_set_level(options, (size + i) % 2 ? 2 : 0);
    dvt_options_set_debug(options, (size + i) % 3 == 0);
    dvt_code *code = dvt_module_compile(module, options);
    fuzz_require(ctx, code || !strstr(dvt_context_error_message(ctx, 0), "internal error"),
                 "the compiler's checks of its own work hold");
    fuzz_require(ctx, code || !has_places || dvt_context_error_location(ctx, 0).line > 0,
                 "a verified module is compiled, or refused at a place");
    dvt_code_release(code);
    dvt_context_clear_errors(ctx);
  }
  dvt_context_release(ctx);
  return module ? 0 : -1; /* only modules are worth keeping in the corpus */
}

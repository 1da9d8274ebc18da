/* Fuzzes the parser, the verifier and the printer. */
#include "dovetail/ir.h"
#include "testsuite/fuzz/fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  dvt_context *ctx = dvt_context_new();
  const dvt_module *module = dvt_module_parse(ctx, "input", (const char *)data, size);
  fuzz_require(ctx, !module == (dvt_context_error_count(ctx) > 0), "a refusal has a reason");
  for (size_t i = 0; i < dvt_context_error_count(ctx); i++)
    fuzz_require(ctx, dvt_context_error_location(ctx, i).line > 0, "an error has a place");
  fuzz_render_errors(ctx);
  if (module) {
    const char *text = dvt_module_to_string(module);
    const char *again = dvt_module_to_string(dvt_module_parse(ctx, "printed", text, strlen(text)));
    fuzz_require(ctx, again && strcmp(text, again) == 0, "printed text parses back to the same");
    text = dvt_module_to_string_with_locations(module);
    again =
        dvt_module_to_string_with_locations(dvt_module_parse(ctx, "located", text, strlen(text)));
    fuzz_require(ctx, again && strcmp(text, again) == 0, "so does text with locations");
  }
  dvt_context_release(ctx);
  return 0;
}

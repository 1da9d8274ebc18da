/* Fuzzes the loader of conventions written in Lua. */
#include "dovetail/compile.h"
#include "dovetail/convention.h"
#include "testsuite/fuzz/fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  for (size_t i = 0; dvt_target_at(i); i++) {
    dvt_context *ctx = dvt_context_new();
    const bool loaded =
        dvt_conventions_load(ctx, dvt_target_at(i), "input", (const char *)data, size);
    fuzz_require(ctx, loaded == !dvt_context_error_count(ctx), "a refusal has a reason");
    fuzz_render_errors(ctx);
    /* A file that runs into a limit takes long, and would do so for every target. */
    const char *message = dvt_context_error_message(ctx, 0);
    const bool hit_limit = message && strstr(message, " limit of ");
    dvt_context_release(ctx);
    if (hit_limit)
      return -1;
  }
  return 0;
}

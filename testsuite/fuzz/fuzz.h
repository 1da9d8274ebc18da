/* What libFuzzer calls. A target aborts when a promise is broken. */
#ifndef DVT_TESTSUITE_FUZZ_H
#define DVT_TESTSUITE_FUZZ_H

#include "dovetail/context.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void fuzz_require(dvt_context *ctx, bool holds, const char *promise)
{
  if (holds)
    return;
  dvt_context_print_errors(ctx, stderr, false);
  fprintf(stderr, "broken promise: %s\n", promise);
  abort();
}

static inline void fuzz_render_errors(dvt_context *ctx)
{
  char text[512];
  for (size_t i = 0; i < dvt_context_error_count(ctx); i++)
    dvt_context_format_error(ctx, i, i % 2, text, sizeof text);
}

#endif

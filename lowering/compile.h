/* The inside of dvt_code: what the back end made of each module. */
#ifndef DVT_LOWERING_COMPILE_H
#define DVT_LOWERING_COMPILE_H

#include "lowering/options.h"

struct dvt_compiled_module {
  const struct dvt_module *module;
  const char *assembly;
  size_t length;
  struct dvt_report report;
  struct dvt_arena *job_arena; /* kept only while it holds the report */
};

struct dvt_code {
  struct dvt_arena *arena;
  struct dvt_options options;
  struct dvt_compiled_module *modules;
  size_t count;
  struct dvt_text dumps;
  const char *explanations[DVT_FORMAT_JSON + 1]; /* each is made when first asked for */
};

/* The INDEX-th unit; or NULL, with an error unless CODE is NULL. */
const struct dvt_compiled_module *dvt_code_module(const dvt_code *code, size_t index);

#endif

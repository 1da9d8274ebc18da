/* The inside of dvt_options. Code and links take a copy, so later changes do not reach them. */
#ifndef DVT_LOWERING_OPTIONS_H
#define DVT_LOWERING_OPTIONS_H

#include "dovetail/compile.h"
#include "lowering/backend.h"

struct dvt_options {
  dvt_context *ctx;
  struct dvt_settings settings; /* its strings are in the context's arena */
  dvt_backend backend;
  bool explain;
  bool is_spoilt; /* a setting was refused */
  FILE *trace, *tool_messages;
};

#endif

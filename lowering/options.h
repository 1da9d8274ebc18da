/* The inside of dvt_options. Code and links take a copy, so later changes do not reach them. */
#ifndef DVT_LOWERING_OPTIONS_H
#define DVT_LOWERING_OPTIONS_H

#include "dovetail/compile.h"
#include "lowering/backend.h"
#include "lowering/target.h"

struct dvt_options {
  dvt_context *ctx;
  struct dvt_settings settings; /* its strings are in the context's arena */
  dvt_backend backend;
  /* By which option the user chose protection. With none, SETTINGS hold the target's default. */
  enum dvt_protection_option protection_option;
  bool explain;
  bool is_spoilt; /* a setting was refused */
  FILE *trace, *tool_messages;
};

/* protection.c */

/* Gives OPTIONS their target's default protection, unless the user has chosen. */
void dvt_protection_follow_target(dvt_options *options);
/* False, with an error, if the target lacks the protection that the user chose. */
bool dvt_protection_check(const dvt_options *options);
/* The option that asks the target's GCC for the protection that the user chose, or NULL. */
const char *dvt_protection_for_gcc(const dvt_options *options);

#endif

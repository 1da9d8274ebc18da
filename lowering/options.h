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
  /* What the user chose with each option. SETTINGS hold the outcome for the target. */
  struct {
    bool is_given;
    uint8_t defences;
  } protection[DVT_PROTECTION_OPTION_COUNT];
  bool explain;
  bool is_spoilt; /* a setting was refused */
  FILE *trace, *tool_messages;
};

/* protection.c */

/* Sets the protection from the target's own option, or else to the target's default. */
void dvt_protection_follow_target(dvt_options *options);
/* False, with an error, if the target lacks the protection that the user chose. */
bool dvt_protection_check(const dvt_options *options);
/* The option that asks the target's GCC for the protection in SETTINGS; NULL if it has none. */
const char *dvt_protection_for_gcc(const struct dvt_settings *settings);

#endif

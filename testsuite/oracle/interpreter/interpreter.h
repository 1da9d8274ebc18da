/* A plain interpreter of verified IR, which shares no code with the lowering. It stops at anything
   undefined and says what and where: a bad address, memory never written, a division that
   overflows, a float out of an integer's range, a call by the wrong signature, a dead
   continuation. */
#ifndef ORACLE_INTERPRETER_H
#define ORACLE_INTERPRETER_H

#include "ir/ir.h"

struct interpreter_options {
  enum dvt_data_model model;
  bool big_endian;
  bool hide_nan_bits; /* seeing a NaN's sign or payload is an error too */
  uint64_t max_steps; /* 0 for no limit */
};

/* Links the modules, runs `main`, and adds what it prints to OUTPUT. Returns its exit status, or
   -1 with an error on the context. Needs a guard. */
int interpret(dvt_context *ctx, const struct interpreter_options *options,
              struct dvt_module *const *modules, size_t count, struct dvt_text *output);

#endif

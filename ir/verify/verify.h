/* The verifier. Each function reports what it finds, and returns whether all is well. They need a
   guard. */
#ifndef DVT_IR_VERIFY_VERIFY_H
#define DVT_IR_VERIFY_VERIFY_H

#include "ir/ir.h"

/* Checks everything, whether or not the module has passed before. */
bool dvt_verify(const struct dvt_module *module);

/* What can be told from one instruction, whose operands all have types. */
bool dvt_verify_instruction(const struct dvt_function *function,
                            const struct dvt_instruction *instruction);
bool dvt_verify_signature(dvt_context *ctx, const struct dvt_signature *signature);
bool dvt_verify_alignment(dvt_context *ctx, dvt_location where, uint64_t alignment);
/* That a local, an argument or a result may have this type. */
bool dvt_verify_value_type(dvt_context *ctx, dvt_location where, const struct dvt_type *type);
/* That COUNT values of SIZE bytes in all may be passed at once. WHAT they are is for the message.
 */
bool dvt_verify_list_size(dvt_context *ctx, dvt_location where, const char *what, uint32_t count,
                          uint64_t size);

/* That no address in the frame can reach a tail call. The function has passed the other checks. */
bool dvt_verify_escapes(const struct dvt_function *function);
/* False if that is plain at a glance. It reports nothing. */
bool dvt_function_may_leak_frame(const struct dvt_function *function);

#endif

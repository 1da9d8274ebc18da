/* What passes between the library and the helper, the program in which GCC runs.

   The library starts `dovetail-gccjit FOLDER`. The standard input is a file that holds one request,
   and both outputs are a socket. The helper keeps GCC's temporary files in FOLDER. It writes back
   whatever GCC or the dynamic linker printed, and then, unless it has crashed, one reply.

     request:  stamp, body
     answer:   messages, body, envelope

   The library then sends one byte, ends the helper, and removes FOLDER. If the socket closes
   before that byte, the library's process has died, and the helper removes FOLDER itself. */
#ifndef DVT_LOWERING_GCCJIT_HELPER_PROTOCOL_H
#define DVT_LOWERING_GCCJIT_HELPER_PROTOCOL_H

#include "lowering/backend.h"
#include "lowering/gccjit/helper/wire.h"

struct dvt_helper_envelope {
  uint64_t stamp, body_length;
};

struct dvt_helper_request {
  struct dvt_settings settings; /* the target is the host */
  const struct dvt_module *module;
  bool explain;
  bool takes_block_function; /* as in struct dvt_job */
};

struct dvt_helper_reply {
  const char *assembly; /* NULL after an error */
  const char *dumps;
  const char *caveat; /* a warning, or NULL */
  struct dvt_report report;
  const struct dvt_diagnostic *errors;
  uint32_t error_count;
};

/* A digest of the version and of the sizes of what crosses, on which both sides must agree. */
uint64_t dvt_helper_stamp(void);

/* These write or read, as WIRE says. They need a guard. */
void dvt_helper_carry_request(struct dvt_wire *wire, struct dvt_helper_request *request);
void dvt_helper_carry_reply(struct dvt_wire *wire, struct dvt_helper_reply *reply);

/* Removes a helper's FOLDER and all that is in it. Either side may be the one left to do so. */
void dvt_helper_remove_folder(const char *folder);

#endif

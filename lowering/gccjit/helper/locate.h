/* Finding the helper program. */
#ifndef DVT_LOWERING_GCCJIT_HELPER_LOCATE_H
#define DVT_LOWERING_GCCJIT_HELPER_LOCATE_H

#include "lowering/toolchain/workspace.h"

/* The words of the command that starts the helper. None, with an error, if it cannot be found. */
dvt_words dvt_helper_command(struct dvt_workspace *workspace);

#endif

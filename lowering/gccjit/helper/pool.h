/* Running helpers, as many at once as there are processors. */
#ifndef DVT_LOWERING_GCCJIT_HELPER_POOL_H
#define DVT_LOWERING_GCCJIT_HELPER_POOL_H

#include "lowering/toolchain/workspace.h"

/* One helper's life. The caller fills in the request, and gives the answer its arena. */
struct dvt_helper_run {
  struct dvt_text request;
  struct dvt_text answer; /* all that the helper wrote */
  int start_error;        /* an errno if it could not be started, or 0 */
  int status;             /* as from waitpid; 0 if the program has had its children reaped for it */
};

/* Runs COMMAND once for each of RUNS, with a folder in WORKSPACE as one more word. No process or
   file is left. False if memory ran out, or if one of the workspace's signals is pending. */
bool dvt_helper_run_all(struct dvt_workspace *workspace, const dvt_words *command,
                        struct dvt_helper_run *runs, size_t count);

#endif

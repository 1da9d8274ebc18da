/* A private temporary folder, and the target's tools that work in it. */
#ifndef DVT_LOWERING_TOOLCHAIN_WORKSPACE_H
#define DVT_LOWERING_TOOLCHAIN_WORKSPACE_H

#include "lowering/options.h"
#include "lowering/toolchain/signals.h"

struct dvt_workspace {
  const struct dvt_options *options;
  struct dvt_arena *arena; /* freed with the folder */
  char *folder;
  uint32_t files_named;
  struct dvt_held_signals signals;
};

/* Calls WORK under a guard, in a new workspace that is gone afterwards whatever happens. */
bool dvt_workspace_use(const struct dvt_options *options,
                       bool (*work)(struct dvt_workspace *workspace, void *task), void *task);

/* A fresh path in the folder. It recalls the file SOURCE, for the sake of tools' messages. */
const char *dvt_workspace_path(struct dvt_workspace *workspace, const char *source,
                               const char *suffix);

/* Records that a file in the folder could not be written. PROBLEM is an errno. */
void dvt_workspace_report(const struct dvt_workspace *workspace, int problem);

/* Hands the workspace's file FROM over to the user, as PATH. The folder is then gone. */
bool dvt_workspace_deliver(struct dvt_workspace *workspace, const char *from, const char *path);

enum dvt_tool { DVT_TOOL_ASSEMBLER, DVT_TOOL_LINKER, DVT_TOOL_C_COMPILER };

typedef DVT_VECTOR(const char *) dvt_words;

/* Runs the target's TOOL with ARGUMENTS, of which the last names its output, and with no shell.
   False, with an error, unless it succeeds. */
bool dvt_tool_run(struct dvt_workspace *workspace, enum dvt_tool tool, const dvt_words *arguments);
/* The same for a tool that there is a way to do without: a failure is no error, and is silent. */
bool dvt_tool_try(struct dvt_workspace *workspace, enum dvt_tool tool, const dvt_words *arguments);

#endif

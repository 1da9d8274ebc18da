/* Compiling a module with libgccjit in this very process. Only the helper program does that. */
#ifndef DVT_LOWERING_GCCJIT_MODULE_COMPILE_H
#define DVT_LOWERING_GCCJIT_MODULE_COMPILE_H

#include "lowering/backend.h"

/* What the six random letters in the name of libgccjit's temporary folder must be. */
#define DVT_GCCJIT_FOLDER_SUFFIX "module"

/* As dvt_asm_compile. It leaves files in FOLDER, and frees nothing of libgccjit's. */
bool dvt_gccjit_compile_here(struct dvt_job *job, const char *folder);

/* A warning if this version of libgccjit has not been tested, or NULL. */
const char *dvt_gccjit_version_caveat(void);

#endif

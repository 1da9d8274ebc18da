/* Writing a file whole or not at all. These allocate nothing, so they need no guard. */
#ifndef DVT_LOWERING_TOOLCHAIN_FILE_H
#define DVT_LOWERING_TOOLCHAIN_FILE_H

#include "support/context.h"

/* Gives PATH the contents of the open file FROM, and makes it executable if that is. */
bool dvt_file_copy(dvt_context *ctx, int from, const char *path);

/* Writes a new file that nobody else can see yet. Returns 0 or an errno. */
int dvt_file_create(const char *path, const char *bytes, size_t length);

#endif

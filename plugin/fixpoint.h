/* The lowering library's padding fixpoint, behind an interface that C++ can include. */
#ifndef DVT_PLUGIN_FIXPOINT_H
#define DVT_PLUGIN_FIXPOINT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Raises each node's NEED to the largest that it can reach, along the edges from FROM[i] to TO[i].
   Returns false if memory ran out. */
bool dvt_plugin_fixpoint(uint32_t node_count, uint64_t *need, size_t edge_count,
                         const uint32_t *from, const uint32_t *to);

#ifdef __cplusplus
}
#endif

#endif

/* Tarjan's loop finding: inner loops are found first, and union-find collapses each into its
   header, so that the search for an outer loop crosses it in one step. */
#include "support/loops.h"

#include "support/sets.h"

struct dvt_loops dvt_find_loops(struct dvt_arena *arena, const struct dvt_graph *predecessors,
                                const uint32_t *dominated_end)
{
  const uint32_t count = predecessors->node_count;
  bool *is_header = DVT_ARRAY(arena, bool, count);
  uint32_t *enclosing = DVT_ARRAY(arena, uint32_t, count);
  uint32_t *collapsed = dvt_sets_make(arena, count);
  uint32_t *work = DVT_ARRAY(arena, uint32_t, count);

  for (uint32_t header = count; header-- > 1;) {
    const uint32_t end = dominated_end ? dominated_end[header] : count;
    uint32_t pending = 0;
    work[pending++] = header;
    while (pending) {
      const uint32_t block = work[--pending];
      for (uint32_t i = predecessors->first[block]; i < predecessors->first[block + 1]; i++) {
        const uint32_t from = dvt_sets_find(collapsed, predecessors->targets[i]);
        if (from < header || from >= end)
          continue;
        is_header[header] = true;
        if (from != header) {
          collapsed[from] = enclosing[from] = header;
          work[pending++] = from;
        }
      }
    }
  }
  return (struct dvt_loops){is_header, enclosing};
}

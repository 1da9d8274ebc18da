/* Tarjan's loop finding, with Havlak's extension to irreducible loops. Inner loops are found first,
   and union-find collapses each into its header, so that the search for an outer loop crosses it in
   one step. An edge into the middle of a loop then counts as an edge to its header. */
#include "support/loops.h"

#include "support/sets.h"

/* A side entry may be passed outwards through every loop of a nest. Past this many steps for each
   edge they are dropped, and an outer loop may then miss a block. */
enum { SIDE_ENTRIES_PER_EDGE = 8 };

/* One of a list of the blocks that enter a loop elsewhere than at its header. */
struct side_entry {
  uint32_t from, next;
};

struct finder {
  struct dvt_arena *arena;
  bool *is_header;
  uint32_t *enclosing, *collapsed, *work;
  uint32_t pending;
  uint32_t *first_side_entry; /* by header: an index plus one */
  DVT_VECTOR(struct side_entry) side_entries;
  size_t most_side_entries;
};

/* Follows an edge backwards, from BLOCK in HEADER's loop to PREDECESSOR. */
static void follow(struct finder *finder, uint32_t header, uint32_t end, uint32_t block,
                   uint32_t predecessor)
{
  const uint32_t from = dvt_sets_find(finder->collapsed, predecessor);
  if (from < header && block != header && finder->side_entries.count < finder->most_side_entries) {
    DVT_PUSH(finder->arena, finder->side_entries,
             (struct side_entry){from, finder->first_side_entry[header]});
    finder->first_side_entry[header] = finder->side_entries.count;
  }
  if (from < header || from >= end)
    return;
  finder->is_header[header] = true;
  if (from != header) {
    finder->collapsed[from] = finder->enclosing[from] = header;
    finder->work[finder->pending++] = from;
  }
}

struct dvt_loops dvt_find_loops(struct dvt_arena *arena, const struct dvt_graph *predecessors,
                                const uint32_t *dominated_end)
{
  const uint32_t count = predecessors->node_count;
  struct finder finder = {.arena = arena,
                          .is_header = DVT_ARRAY(arena, bool, count),
                          .enclosing = DVT_ARRAY(arena, uint32_t, count),
                          .collapsed = dvt_sets_make(arena, count),
                          .work = DVT_ARRAY(arena, uint32_t, count),
                          .first_side_entry = DVT_ARRAY(arena, uint32_t, count),
                          .most_side_entries = dominated_end ? 0
                                                             : (size_t)predecessors->first[count] *
                                                                   SIDE_ENTRIES_PER_EDGE};

  for (uint32_t header = count; header-- > 1;) {
    const uint32_t end = dominated_end ? dominated_end[header] : count;
    finder.work[finder.pending++] = header;
    while (finder.pending) {
      const uint32_t block = finder.work[--finder.pending];
      for (uint32_t i = predecessors->first[block]; i < predecessors->first[block + 1]; i++)
        follow(&finder, header, end, block, predecessors->targets[i]);
      for (uint32_t i = block == header ? 0 : finder.first_side_entry[block]; i;
           i = finder.side_entries.items[i - 1].next)
        follow(&finder, header, end, block, finder.side_entries.items[i - 1].from);
    }
  }
  return (struct dvt_loops){finder.is_header, finder.enclosing, finder.first_side_entry};
}

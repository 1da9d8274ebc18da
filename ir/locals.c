/* The search for upward-exposed uses: one pass over the code, with no data-flow iteration. */
#include "ir/locals.h"

struct dvt_local_list dvt_exposed_locals(struct dvt_arena *arena,
                                         const struct dvt_function *function)
{
  enum { AT_ENTRY = 1 };
  struct dvt_local_list exposed = {0};
  /* By local: 1 + the block that last assigned it. A listed local counts as set at the entry. */
  uint32_t *assigned = DVT_ARRAY(arena, uint32_t, function->locals.count);
  for (uint32_t i = 0; i < function->signature->param_count; i++)
    assigned[i] = AT_ENTRY;
  for (uint32_t here = AT_ENTRY; here <= function->blocks.count; here++) {
    const struct dvt_block *block = function->blocks.items[here - 1];
    for (uint32_t i = 0; i < block->code.count; i++) {
      const struct dvt_instruction *instruction = &block->code.items[i];
      for (uint32_t j = 0; j < instruction->arg_count; j++) {
        if (instruction->args[j].kind != DVT_OPERAND_LOCAL)
          continue;
        struct dvt_local *local = instruction->args[j].local;
        if (assigned[local->index] != AT_ENTRY && assigned[local->index] != here) {
          DVT_PUSH(arena, exposed.locals, local);
          assigned[local->index] = AT_ENTRY;
        }
      }
      for (uint32_t j = 0; j < instruction->dest_count; j++)
        if (assigned[instruction->dests[j]->index] != AT_ENTRY)
          assigned[instruction->dests[j]->index] = here;
    }
  }
  return exposed;
}

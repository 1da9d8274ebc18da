/* Liveness analysis by path exploration, one value at a time: from each block that reads a value
   before setting it, walk back to the blocks that set it. The work is the total size of the answer,
   which has a budget, so that thousands of values live across thousands of blocks cannot take
   quadratic time. */
#include "lowering/asm/passes/liveness.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/passes/cfg.h"

enum { BUDGET_FOR_EACH_INSTRUCTION = 48, LEAST_BUDGET = 100000 };

/* One of a list of blocks. */
struct mention {
  uint32_t block, next;
};

/* The heads of a value's lists: the blocks that read it before setting it, and those that set it.
   The stamps are the index, plus one, of the last block on each list. */
struct usage {
  uint32_t reads, sets, read_stamp, set_stamp;
};

struct search {
  struct lir_function *function;
  struct usage *usage;                 /* by value */
  DVT_VECTOR(struct mention) mentions; /* the first ends every list */
  struct dvt_graph predecessors;
  int64_t budget;
  uint32_t *visited; /* by block: the last value, plus one, that it sets or that is live into it */
  /* The blocks that each value is live into, one value after another, and where each one's end. */
  DVT_VECTOR(uint32_t) found;
  uint32_t *ends;
};

static void find_mentions(struct search *search, const struct lir_block *block)
{
  const uint32_t stamp = block->index + 1;
  for (const struct lir_instruction *next = block->code.items; next <= lir_last(block); next++) {
    search->budget += (int64_t)(next->operand_count / 4 + 1) * BUDGET_FOR_EACH_INSTRUCTION;
    for (uint32_t j = next->operand_count; j--;) {
      if (next->operands[j].kind != LIR_VALUE)
        continue;
      struct usage *usage = &search->usage[next->operands[j].number];
      const bool sets = j < next->def_count;
      if (usage->set_stamp == stamp || (!sets && usage->read_stamp == stamp))
        continue;
      uint32_t *head = sets ? &usage->sets : &usage->reads;
      *(sets ? &usage->set_stamp : &usage->read_stamp) = stamp;
      DVT_PUSH(search->function->temporary, search->mentions,
               (struct mention){block->index, *head});
      *head = search->mentions.count - 1;
    }
  }
}

/* Adds the blocks that VALUE is live into to those found. Returns false if it must be pinned. */
static bool follow_value(struct search *search, uint32_t value)
{
  const struct lir_function *function = search->function;
  while (search->found.capacity - search->found.count <= function->blocks.count)
    search->found.items = dvt_arena_grow(function->temporary, search->found.items,
                                         &search->found.capacity, sizeof *search->found.items);
  const struct mention *mentions = search->mentions.items;
  const uint32_t *first = search->predecessors.first, *targets = search->predecessors.targets;
  uint32_t *found = search->found.items + search->found.count, *visited = search->visited;
  const uint32_t stamp = value + 1;
  uint32_t count = 0;
  for (uint32_t i = search->usage[value].sets; i; i = mentions[i].next)
    visited[mentions[i].block] = stamp;
  for (uint32_t i = search->usage[value].reads; i; i = mentions[i].next)
    visited[found[count++] = mentions[i].block] = stamp;

  for (uint32_t done = 0; done < count; done++) {
    const uint32_t block = found[done], end = first[block + 1];
    search->budget -= end - first[block];
    if (search->budget < 0 ||
        (function->has_continuations && function->blocks.items[block]->is_continuation))
      return false;
    /* No branch could predict which blocks are new. */
    for (uint32_t edge = first[block]; edge < end; edge++) {
      const uint32_t from = found[count] = targets[edge];
      count += visited[from] != stamp;
      visited[from] = stamp;
    }
  }
  search->found.count += count;
  return true;
}

/* Turns the lists by value into lists by block. */
static void fill_live_in(const struct search *search)
{
  const struct lir_function *function = search->function;
  const uint32_t *found = search->found.items;
  uint32_t *next = DVT_ARRAY(function->temporary, uint32_t, function->blocks.count);
  uint32_t *lists = DVT_ARRAY(function->arena, uint32_t, search->found.count);
  for (uint32_t i = 0; i < search->found.count; i++)
    next[found[i]]++;
  for (uint32_t i = 0, start = 0; i < function->blocks.count; i++) {
    struct lir_block *block = function->blocks.items[i];
    block->live_in.items = lists + start;
    block->live_in.count = block->live_in.capacity = next[i];
    next[i] = start;
    start += block->live_in.count;
  }
  for (uint32_t value = 0, i = 0; value < function->values.count; value++)
    for (const uint32_t end = search->ends[value]; i < end; i++)
      lists[next[found[i]]++] = value;
}

/* Returns whether any value had to be pinned. */
static bool follow_values(struct lir_function *function)
{
  struct dvt_arena *arena = function->temporary;
  const uint32_t count = function->values.count;
  struct search search = {
      .function = function,
      .usage = DVT_ARRAY(arena, struct usage, count),
      .mentions = {DVT_ARRAY(arena, struct mention, 2 * count + 1), 1, 2 * count + 1},
      .predecessors = dvt_cfg_predecessors(function),
      .budget = LEAST_BUDGET,
      .visited = DVT_ARRAY(arena, uint32_t, function->blocks.count),
      .ends = DVT_ARRAY(arena, uint32_t, count)};
  for (uint32_t i = 0; i < function->blocks.count; i++)
    find_mentions(&search, function->blocks.items[i]);
  bool pinned_any = false;
  for (uint32_t i = 0; i < count; i++) {
    struct lir_value *value = &function->values.items[i];
    if (search.usage[i].reads && !value->pinned)
      value->pinned = !follow_value(&search, i);
    pinned_any |= value->pinned;
    search.ends[i] = search.found.count;
  }
  fill_live_in(&search);
  return pinned_any;
}

void dvt_liveness_zero_on_entry(struct lir_function *function)
{
  struct lir_block *entry = function->blocks.items[0];
  const struct lir_instruction *code = entry->code.items;
  const uint32_t count = entry->code.count;
  if (!entry->live_in.count)
    return;
  entry->code.items = NULL;
  entry->code.count = entry->code.capacity = 0;
  DVT_PUSH(function->arena, entry->code, code[0]);
  for (uint32_t i = 0; i < entry->live_in.count; i++) {
    const uint32_t value = entry->live_in.items[i];
    const enum lir_type type = function->values.items[value].type;
    dvt_lir_add(function, entry, LIR_MOVE, 1,
                LIR_OPERANDS({LIR_VALUE, type, value, 0}, lir_constant(type, 0)));
  }
  for (uint32_t i = 1; i < count; i++)
    DVT_PUSH(function->arena, entry->code, code[i]);
  entry->live_in.count = 0;
}

void dvt_liveness_find(struct lir_function *function)
{
  if (follow_values(function) || function->calls_setjmp)
    dvt_demote_values(function);
  else
    dvt_liveness_zero_on_entry(function);
}

/* The checker's cells, and partition refinement where paths meet. Each step takes time in
   proportion to the cells that it names, and never to the size of the function. */
#include "lowering/asm/regalloc/cells.h"

#include "support/sort.h"

void dvt_cells_start(struct lir_cells *cells, struct dvt_arena *arena, uint32_t values)
{
  *cells = (struct lir_cells){.arena = arena, .first_register = 2 * values};
  cells->cells.count = cells->first_keyed = cells->first_register + 2 * LIR_MAX_REGISTERS;
  cells->cells.capacity = cells->first_keyed + 64;
  cells->cells.items = DVT_ARRAY(arena, struct lir_cell, cells->cells.capacity);
}

static uint32_t *entry_for(const struct lir_cells *cells, struct lir_cell_key key)
{
  const uint64_t multiplier = 0x9e3779b97f4a7c15;
  const uint64_t hash = ((key.number * 16ULL + key.kind) * multiplier + (uint64_t)key.offset);
  for (uint32_t at = (uint32_t)(hash * multiplier >> 32);; at++) {
    uint32_t *entry = &cells->table[at & (cells->table_size - 1)];
    if (!*entry)
      return entry;
    const struct lir_cell_key *other = &cells->keys.items[*entry - cells->first_keyed];
    if (other->kind == key.kind && other->number == key.number && other->offset == key.offset)
      return entry;
  }
}

uint32_t dvt_cells_find(struct lir_cells *cells, struct lir_cell_key key)
{
  if (cells->keys.count * 2 >= cells->table_size) {
    cells->table_size = cells->table_size ? cells->table_size * 4 : 64;
    cells->table = DVT_ARRAY(cells->arena, uint32_t, cells->table_size);
    for (uint32_t i = 0; i < cells->keys.count; i++)
      *entry_for(cells, cells->keys.items[i]) = cells->first_keyed + i;
  }
  uint32_t *entry = entry_for(cells, key);
  if (!*entry) {
    *entry = cells->cells.count;
    DVT_PUSH(cells->arena, cells->keys, key);
    DVT_PUSH(cells->arena, cells->cells, (struct lir_cell){0});
  }
  return *entry;
}

void dvt_cells_write(struct lir_cells *cells, uint32_t cell, uint32_t symbol)
{
  cells->cells.items[cell] = (struct lir_cell){symbol, cells->visit};
  if (cell < cells->first_register)
    return;
  uint32_t *first = &cells->symbols.items[symbol].holders;
  DVT_PUSH(cells->arena, cells->holders, (struct lir_holder){cell, *first});
  *first = cells->holders.count;
}

uint32_t dvt_cells_read(struct lir_cells *cells, uint32_t cell)
{
  if (cells->cells.items[cell].visit != cells->visit) {
    DVT_PUSH(cells->arena, cells->symbols, (struct lir_cell_symbol){0});
    dvt_cells_write(cells, cell, cells->symbols.count - 1);
  }
  return cells->cells.items[cell].symbol;
}

void dvt_cells_enter(struct lir_cells *cells, struct lir_partition partition)
{
  cells->visit++;
  cells->symbols.count = cells->holders.count = 0;
  for (uint32_t i = 0; i < partition.count; i++) {
    const struct lir_member member = partition.members[i];
    if (member.leader != i)
      dvt_cells_write(cells, member.cell,
                      dvt_cells_read(cells, partition.members[member.leader].cell));
  }
}

/* A list may name a cell twice, or one that has been overwritten since. Both kinds of entry are
   unlinked here, so that the next edge out of the block does not pay for them again. */
static void add_holders(struct lir_cells *cells, uint32_t symbol, uint32_t leader)
{
  const uint32_t first = cells->members.count;
  for (uint32_t *link = &cells->symbols.items[symbol].holders; *link;) {
    struct lir_holder *holder = &cells->holders.items[*link - 1];
    struct lir_cell *cell = &cells->cells.items[holder->cell];
    if (cell->visit != cells->visit || cell->symbol != symbol) {
      *link = holder->next;
      continue;
    }
    DVT_PUSH(cells->arena, cells->members, (struct lir_member){holder->cell, leader});
    cell->visit = 0;
    link = &holder->next;
  }
  for (uint32_t i = first; i < cells->members.count; i++)
    cells->cells.items[cells->members.items[i].cell].visit = cells->visit;
}

struct lir_partition dvt_cells_capture(struct lir_cells *cells, const uint32_t *live,
                                       uint32_t count)
{
  cells->partitions++;
  cells->members.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    const uint32_t symbol = dvt_cells_read(cells, live[i]);
    struct lir_cell_symbol *known = &cells->symbols.items[symbol];
    const bool is_first = known->partition != cells->partitions;
    if (is_first) {
      known->partition = cells->partitions;
      known->leader = cells->members.count;
    }
    DVT_PUSH(cells->arena, cells->members, (struct lir_member){live[i], known->leader});
    if (is_first)
      add_holders(cells, symbol, known->leader);
  }
  return (struct lir_partition){dvt_arena_copy(cells->arena, cells->members.items,
                                               cells->members.count, sizeof(struct lir_member)),
                                cells->members.count};
}

static uint32_t symbol_of(struct lir_cells *cells, struct lir_partition partition, uint32_t member)
{
  return dvt_cells_read(cells, partition.members[member].cell);
}

bool dvt_cells_meet(struct lir_cells *cells, struct lir_partition partition)
{
  struct lir_member *members = partition.members;
  DVT_VECTOR(uint64_t) leaving = {0};
  for (uint32_t i = 0; i < partition.count; i++) {
    const uint32_t symbol = symbol_of(cells, partition, i);
    if (symbol != symbol_of(cells, partition, members[i].leader))
      DVT_PUSH(cells->arena, leaving, (uint64_t)members[i].leader << 32 | i);
  }
  if (!leaving.count)
    return false;

  /* Cells that leave the same class and hold the same symbol form a new class. */
  dvt_sort_keys(cells->arena, leaving.items, leaving.count);
  for (uint32_t i = 0; i < leaving.count; i++) {
    const uint32_t member = (uint32_t)leaving.items[i];
    cells->partitions += i == 0 || leaving.items[i] >> 32 != leaving.items[i - 1] >> 32;
    const uint32_t symbol = symbol_of(cells, partition, member);
    struct lir_cell_symbol *known = &cells->symbols.items[symbol];
    if (known->partition != cells->partitions) {
      known->partition = cells->partitions;
      known->leader = member;
    }
    members[member].leader = known->leader;
  }
  return true;
}

/* The symbolic machine on which the checker runs allocated code.

   A cell is four bytes of a value, a register, the stack or a constant. It holds a symbol, which
   stands for unknown bits: two cells are known to be equal when they hold the same symbol. Symbols
   mean something only within one visit to one block. What is known between blocks is a partition
   of cells into classes that are equal, as in global value numbering. */
#ifndef DVT_LOWERING_ASM_REGALLOC_CELLS_H
#define DVT_LOWERING_ASM_REGALLOC_CELLS_H

#include "lowering/asm/lir.h"

struct lir_cell {
  uint32_t symbol;
  uint32_t visit; /* in any other visit, nothing is known of the cell */
};

/* What a cell of the stack or of a constant is found by. */
struct lir_cell_key {
  uint32_t kind, number;
  int64_t offset;
};

/* One of the list of the cells, other than values', to which a symbol has been written. */
struct lir_holder {
  uint32_t cell, next;
};

struct lir_cell_symbol {
  uint32_t holders;
  uint32_t partition, leader; /* while that partition is being made: its class there */
};

/* A member of a partition. LEADER is the index of the first member of its class. */
struct lir_member {
  uint32_t cell, leader;
};

struct lir_partition {
  struct lir_member *members;
  uint32_t count;
};

/* Value V has cells 2V and 2V + 1. The registers' cells follow, and then those that have keys. */
struct lir_cells {
  struct dvt_arena *arena;
  uint32_t first_register, first_keyed;
  uint32_t visit, partitions;
  DVT_VECTOR(struct lir_cell) cells;
  DVT_VECTOR(struct lir_cell_key) keys;
  uint32_t *table, table_size; /* open hashing, from a key to its cell */
  DVT_VECTOR(struct lir_cell_symbol) symbols;
  DVT_VECTOR(struct lir_holder) holders;
  DVT_VECTOR(struct lir_member) members;
};

void dvt_cells_start(struct lir_cells *cells, struct dvt_arena *arena, uint32_t values);
/* The cell for KEY, which is made if it is new. */
uint32_t dvt_cells_find(struct lir_cells *cells, struct lir_cell_key key);

/* A cell of which nothing is known gets a new symbol when it is read. */
uint32_t dvt_cells_read(struct lir_cells *cells, uint32_t cell);
void dvt_cells_write(struct lir_cells *cells, uint32_t cell, uint32_t symbol);

static inline void lir_forget_cell(struct lir_cells *cells, uint32_t cell)
{
  cells->cells.items[cell].visit = 0;
}

/* Begins a visit, knowing only what PARTITION says. */
void dvt_cells_enter(struct lir_cells *cells, struct lir_partition partition);
/* What is known now of the COUNT cells of values in LIVE, and of the cells that equal them. */
struct lir_partition dvt_cells_capture(struct lir_cells *cells, const uint32_t *live,
                                       uint32_t count);
/* Splits PARTITION's classes until it says only what is also known now. Returns whether any was. */
bool dvt_cells_meet(struct lir_cells *cells, struct lir_partition partition);

#endif

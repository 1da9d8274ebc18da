/* The dynamic symbols of a file that the linker has just written, of any class and byte order.
   These need a guard. */
#ifndef DVT_LOWERING_TOOLCHAIN_ELF_H
#define DVT_LOWERING_TOOLCHAIN_ELF_H

#include "support/arena.h"

struct dvt_elf_symbol {
  const char *name;
  uint64_t value;
  bool is_defined, is_weak, is_thread_local;
};

struct dvt_elf_symbols {
  const char *path;
  bool is_64_bit, big_endian;
  uint32_t count;
  struct dvt_elf_symbol *items; /* item 0 is ELF's null symbol */
  unsigned char *table;         /* the section as it is in the file */
  uint64_t table_offset;
};

/* A file that is not ELF, or has no dynamic symbols, gives none. */
struct dvt_elf_symbols dvt_elf_read_symbols(struct dvt_arena *arena, const char *path);

/* Makes the undefined symbol number INDEX hidden and absolute. The dynamic loader then uses ADDRESS
   in each relocation against the symbol, and searches nowhere. */
void dvt_elf_bind_symbol(struct dvt_elf_symbols *symbols, uint32_t index, uintptr_t address);

/* Writes those changes to the file. Returns 0 or an errno. */
int dvt_elf_write_symbols(const struct dvt_elf_symbols *symbols);

#endif

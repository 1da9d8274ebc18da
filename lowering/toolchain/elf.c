/* Reading and changing an ELF file's dynamic symbol table. */
#include "lowering/toolchain/elf.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_SECTION = 1 << 30 };

/* Where a field lies in its record. */
struct field {
  size_t offset, size;
};

#define FIELD_OF(Record, name) ((struct field){offsetof(Record, name), sizeof((Record *)0)->name})
#define FIELD(file, Record, name)                                                                  \
  ((file)->is_64_bit ? FIELD_OF(Elf64_##Record, name) : FIELD_OF(Elf32_##Record, name))
#define SIZE(file, Record) ((file)->is_64_bit ? sizeof(Elf64_##Record) : sizeof(Elf32_##Record))

/* The offset in its record of the byte of FIELD that has the weight 256 to the power RANK. */
static size_t byte_of(const struct dvt_elf_symbols *file, struct field field, size_t rank)
{
  return field.offset + (file->big_endian ? field.size - 1 - rank : rank);
}

static uint64_t get(const struct dvt_elf_symbols *file, const unsigned char *record,
                    struct field field)
{
  uint64_t value = 0;
  for (size_t rank = 0; rank < field.size; rank++)
    value |= (uint64_t)record[byte_of(file, field, rank)] << 8 * rank;
  return value;
}

static void set(const struct dvt_elf_symbols *file, unsigned char *record, struct field field,
                uint64_t value)
{
  for (size_t rank = 0; rank < field.size; rank++)
    record[byte_of(file, field, rank)] = (unsigned char)(value >> 8 * rank);
}

/* SIZE bytes from OFFSET, and then a NUL; or NULL. No descriptor is held while allocating. */
static unsigned char *read_part(struct dvt_arena *arena, const char *path, uint64_t offset,
                                uint64_t size)
{
  if (size > LARGEST_SECTION)
    return NULL;
  unsigned char *bytes = DVT_ARRAY(arena, unsigned char, (size_t)size + 1);
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0)
    return NULL;
  const bool is_whole = pread64(file, bytes, (size_t)size, (off64_t)offset) == (ssize_t)size;
  close(file);
  return is_whole ? bytes : NULL;
}

/* TABLE and STRINGS are the headers of the symbols' section and of their names'. */
static void read_table(struct dvt_arena *arena, struct dvt_elf_symbols *file,
                       const unsigned char *table, const unsigned char *strings)
{
  const struct field offset = FIELD(file, Shdr, sh_offset), size = FIELD(file, Shdr, sh_size);
  const uint64_t names_size = get(file, strings, size);
  const char *names = (char *)read_part(arena, file->path, get(file, strings, offset), names_size);
  file->table_offset = get(file, table, offset);
  file->table = read_part(arena, file->path, file->table_offset, get(file, table, size));
  if (!names || !file->table)
    return;
  file->count = (uint32_t)(get(file, table, size) / SIZE(file, Sym));
  file->items = DVT_ARRAY(arena, struct dvt_elf_symbol, file->count);
  for (uint32_t i = 0; i < file->count; i++) {
    const unsigned char *record = file->table + i * SIZE(file, Sym);
    const uint64_t name = get(file, record, FIELD(file, Sym, st_name));
    const uint64_t info = get(file, record, FIELD(file, Sym, st_info));
    file->items[i] = (struct dvt_elf_symbol){
        .name = name < names_size ? names + name : "",
        .value = get(file, record, FIELD(file, Sym, st_value)),
        .is_defined = get(file, record, FIELD(file, Sym, st_shndx)) != SHN_UNDEF,
        .is_weak = ELF32_ST_BIND(info) == STB_WEAK,
        .is_thread_local = ELF32_ST_TYPE(info) == STT_TLS};
  }
}

struct dvt_elf_symbols dvt_elf_read_symbols(struct dvt_arena *arena, const char *path)
{
  struct dvt_elf_symbols symbols = {.path = path}, *const file = &symbols;
  const unsigned char *header = read_part(arena, path, 0, sizeof(Elf64_Ehdr));
  if (!header || memcmp(header, ELFMAG, SELFMAG) != 0)
    return symbols;
  file->is_64_bit = header[EI_CLASS] == ELFCLASS64;
  file->big_endian = header[EI_DATA] == ELFDATA2MSB;
  const uint64_t count = get(file, header, FIELD(file, Ehdr, e_shnum));
  const unsigned char *sections = read_part(
      arena, path, get(file, header, FIELD(file, Ehdr, e_shoff)), count * SIZE(file, Shdr));
  for (uint64_t i = 0; sections && i < count; i++) {
    const unsigned char *section = sections + i * SIZE(file, Shdr);
    const uint64_t strings = get(file, section, FIELD(file, Shdr, sh_link));
    if (get(file, section, FIELD(file, Shdr, sh_type)) == SHT_DYNSYM && strings < count)
      read_table(arena, file, section, sections + strings * SIZE(file, Shdr));
  }
  return symbols;
}

void dvt_elf_bind_symbol(struct dvt_elf_symbols *symbols, uint32_t index, uintptr_t address)
{
  unsigned char *record = symbols->table + index * SIZE(symbols, Sym);
  set(symbols, record, FIELD(symbols, Sym, st_value), address);
  set(symbols, record, FIELD(symbols, Sym, st_shndx), SHN_ABS);
  set(symbols, record, FIELD(symbols, Sym, st_info), ELF32_ST_INFO(STB_GLOBAL, STT_NOTYPE));
  set(symbols, record, FIELD(symbols, Sym, st_other), STV_HIDDEN);
}

int dvt_elf_write_symbols(const struct dvt_elf_symbols *symbols)
{
  const int file = open(symbols->path, O_WRONLY | O_CLOEXEC);
  if (file < 0)
    return errno;
  const size_t size = symbols->count * SIZE(symbols, Sym);
  const ssize_t written = pwrite64(file, symbols->table, size, (off64_t)symbols->table_offset);
  const int problem = written == (ssize_t)size ? 0 : written < 0 ? errno : ENOSPC;
  close(file);
  return problem;
}

/* What compiled Scheme asks of the Boehm collector, for boards that have none. */
#include <stdlib.h>

void GC_set_all_interior_pointers(int value);
void GC_init(void);
void GC_register_displacement(size_t offset);
int GC_expand_hp(size_t size);
void *GC_malloc(size_t size);
void *GC_malloc_many(size_t size);

void GC_set_all_interior_pointers(int value)
{
  (void)value;
}

void GC_init(void)
{
}

void GC_register_displacement(size_t offset)
{
  (void)offset;
}

int GC_expand_hp(size_t size)
{
  return size > 0;
}

void *GC_malloc(size_t size)
{
  return calloc(1, size);
}

/* A list of one. */
void *GC_malloc_many(size_t size)
{
  return calloc(1, size);
}

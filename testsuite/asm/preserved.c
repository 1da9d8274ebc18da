/* Calls each of a module's entries with every callee-saved register in use, and checks them and the
   stack afterwards. It compiles as C++ too: then throw_here throws, and each call must. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

struct entry {
  const char *name;
  int32_t (*run)(int32_t); /* returns its argument plus one */
};

extern const struct entry entries[];
void *stack_here(void);
int32_t through_c(int32_t (*function)(void *, int32_t), void *continuation, int32_t value);
void throw_here(int32_t value);

#ifdef __cplusplus
}
#endif

__attribute__((noipa)) void *stack_here(void)
{
  return __builtin_frame_address(0);
}

__attribute__((noipa)) int32_t through_c(int32_t (*function)(void *, int32_t), void *continuation,
                                         int32_t value)
{
  return function(continuation, value) + 1;
}

#ifdef __cplusplus
void throw_here(int32_t value)
{
  throw value;
}
#endif

/* The value chooses the convention that raises, so there must be one for each. */
enum { VALUES = 12 };

static volatile long seed = 3;

#define TWELVE(each)                                                                               \
  each(0) each(1) each(2) each(3) each(4) each(5) each(6) each(7) each(8) each(9) each(10) each(11)
#define SET(n)                                                                                     \
  const long word##n = seed + (n);                                                                 \
  const double real##n = (double)seed * (n);
#define SAME(n) &&word##n == seed + (n) && real##n == (double)seed *(n)

__attribute__((noipa)) static int32_t attempt(const struct entry *entry, int32_t value)
{
#ifdef __cplusplus
  try {
    entry->run(value);
    return -1;
  } catch (int32_t thrown) {
    return thrown;
  }
#else
  return entry->run(value);
#endif
}

__attribute__((noipa)) static bool survives(const struct entry *entry, int32_t value)
{
  TWELVE(SET)
  const void *before = stack_here();
  return attempt(entry, value) == value + 1 && stack_here() == before TWELVE(SAME);
}

int main(void)
{
  for (const struct entry *entry = entries; entry->name; entry++) {
    bool holds = true;
    for (int32_t value = 0; value < VALUES; value++)
      holds = holds && survives(entry, value);
    printf("%s: %s\n", holds ? "PASS" : "FAIL", entry->name);
    fflush(stdout);
  }
  return 0;
}

/* The C side of protection.exp. It is built with BTI and PAC into the same library as the module,
   and the program's main calls run_checks.

     program            every indirect branch arrives
     program land       an indirect call goes past a landing pad
     program overwrite  a saved return address is overwritten */
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry {
  const char *name;
  int32_t (*run)(int32_t); /* returns its argument plus one */
};

extern const struct entry entries[];
int32_t leaf(int32_t value);
int32_t victim(void);

int32_t increment(int32_t value);
void jump_back(jmp_buf *buffer, int32_t value);
void overwrite_return_address(void);
int run_checks(const char *mode);

int32_t increment(int32_t value)
{
  return value + 1;
}

void jump_back(jmp_buf *buffer, int32_t value)
{
  longjmp(*buffer, value);
}

static void diverted(void)
{
  puts("diverted");
  exit(0);
}

__attribute__((noipa)) static int call_victim(void)
{
  return victim() + 1;
}

/* Finds the word in victim's frame that points into call_victim, with or without a signature. */
void overwrite_return_address(void)
{
  const uintptr_t address_bits = ((uintptr_t)1 << 48) - 1;
  volatile uintptr_t *word = __builtin_dwarf_cfa();
  while ((*word & address_bits) - (uintptr_t)call_victim >= 64)
    word++;
  *word = (uintptr_t)diverted;
}

int run_checks(const char *mode)
{
  if (strcmp(mode, "overwrite") == 0)
    return call_victim();
  if (strcmp(mode, "land") == 0) {
    int32_t (*volatile past_first)(int32_t) = (int32_t(*)(int32_t))((uintptr_t)leaf + 4);
    past_first(0);
    diverted();
  }
  for (const struct entry *entry = entries; entry->name; entry++) {
    int32_t value = 0;
    while (value < 8 && entry->run(value) == value + 1)
      value++;
    printf("%s: %s\n", value == 8 ? "PASS" : "FAIL", entry->name);
    fflush(stdout);
  }
  return 0;
}

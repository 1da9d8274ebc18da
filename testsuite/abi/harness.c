/* Runs the generated calls, on the target, and says which values went astray. */
#include "harness.h"

#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FAILURES_SHOWN = 10 };

_Alignas(16) unsigned char sent[MAX_VALUES * STRIDE], received[MAX_VALUES * STRIDE];

static const char *volatile direction, *volatile signature;

static void on_crash(int number)
{
  const char *const words[] = {"FAIL: ", direction, ": a crash in ", signature, "\n"};
  (void)number;
  for (size_t i = 0; i < sizeof words / sizeof words[0]; i++)
    if (write(STDOUT_FILENO, words[i], strlen(words[i])) < 0)
      break;
  _exit(1);
}

/* Without these four bytes no float is a NaN or a denormal, which a move might change. */
static unsigned char random_byte(void)
{
  static uint32_t state = 1;
  unsigned char byte;
  do {
    state = state * 1664525 + 1013904223;
    byte = state >> 24;
  } while ((byte & 0x7f) == 0 || (byte & 0x7f) == 0x7f);
  return byte;
}

static const char *mask_of(const struct test *test, int value)
{
  return masks[(unsigned char)test->types[value]];
}

/* Returns the number of the first value that did not arrive, or -1. */
static int try_call(const struct test *test, void (*call)(void))
{
  memset(received, 0, (size_t)test->value_count * STRIDE);
  for (int value = 0; value < test->value_count; value++)
    for (size_t byte = 0; mask_of(test, value)[byte]; byte++)
      sent[value * STRIDE + byte] = random_byte();
  signature = test->signature;
  call();
  for (int value = 0; value < test->value_count; value++)
    for (size_t byte = 0, at = value * STRIDE; mask_of(test, value)[byte]; byte++, at++)
      if (mask_of(test, value)[byte] != '.' && sent[at] != received[at])
        return value;
  return -1;
}

static bool try_all(const char *name, bool from_c)
{
  unsigned failures = 0;
  direction = name;
  for (const struct test *test = tests; test < tests + test_count; test++) {
    void (*call)(void) = from_c ? test->c_calls_ir : test->ir_calls_c;
    const int lost = call ? try_call(test, call) : -1;
    if (lost < 0 || failures++ >= MAX_FAILURES_SHOWN)
      continue;
    if (lost == test->argument_count)
      printf("FAIL: %s: the result of %s\n", name, test->signature);
    else
      printf("FAIL: %s: argument %d of %s\n", name, lost + 1, test->signature);
  }
  if (failures)
    printf("FAIL: %s: %u signatures in all\n", name, failures);
  else
    printf("PASS: %s\n", name);
  return failures == 0;
}

int main(void)
{
  setvbuf(stdout, NULL, _IOLBF, 0);
  signal(SIGSEGV, on_crash);
  signal(SIGBUS, on_crash);
  signal(SIGILL, on_crash);
  const bool outward = try_all("Dovetail calls C", false);
  const bool inward = try_all("C calls Dovetail", true);
  return !(outward && inward);
}

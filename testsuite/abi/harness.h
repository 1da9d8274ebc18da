/* What the generated C file and harness.c share.

   Value number I of a call, with the result last, lies I * STRIDE bytes into `sent`. Whoever is
   handed it stores it as far into `received`, and the harness compares the two. */
#ifndef DVT_TESTSUITE_ABI_HARNESS_H
#define DVT_TESTSUITE_ABI_HARNESS_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

enum { STRIDE = 96, MAX_VALUES = 48 };

extern unsigned char sent[], received[];

#define SENT(T, i) (*(T *)(sent + (i)*STRIDE))
#define RECEIVED(T, i) (*(T *)(received + (i)*STRIDE))

/* An extra that C promotes to WIDE. If it is not a T that was widened properly, it is lost. */
#define RECEIVE_PROMOTED(T, WIDE, i)                                                               \
  do {                                                                                             \
    const WIDE wide = va_arg(extras, WIDE);                                                        \
    if (wide == (T)wide)                                                                           \
      RECEIVED(T, i) = (T)wide;                                                                    \
  } while (0)

struct test {
  void (*ir_calls_c)(void), (*c_calls_ir)(void); /* the second is NULL for a variadic function */
  const char *signature;
  int argument_count, value_count;
  const char *types; /* the number of each value's type */
};

extern const struct test tests[];
extern const size_t test_count;
/* For each type, a character for each byte: '.' if it is padding. */
extern const char *const masks[];

#endif

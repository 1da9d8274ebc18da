/* Shared by the programs that run. Each runs in a 256 KiB stack, so a chain of STEPS calls
   overflows it if one call in four keeps even sixteen bytes. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 120000 };

#define CHECK(condition)                                                                           \
  ((condition) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

#define TAIL __attribute__((musttail))

/* Twelve words are more than any target passes in registers. */
#define WIDE_PARAMETERS                                                                            \
  long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, long k
#define WIDE_ARGUMENTS(x) x, 1, 2, 3, 4, 5, 6, 7, 8, 9, -45
#define WIDE_SUM (a + b + c + d + e + f + g + h + i + j + k)

#endif

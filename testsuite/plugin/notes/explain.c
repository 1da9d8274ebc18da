/* { dg-do compile } */
/* { dg-options "-fplugin-arg-dovetail-explain" } */
/* clang-format off */
#include "../check.h"
struct six { long words[6]; };
long external(long, WIDE_PARAMETERS);
struct six external_six(void);
static long same(long n) { return n; }
static long wide(WIDE_PARAMETERS) { return WIDE_SUM; }

long loop(long n) { TAIL return loop(n - 1); } /* { dg-message "is a loop" } */
long sibling(long n) { TAIL return same(n); } /* { dg-message "is a sibling jump" } */
long padded(long n) { TAIL return wide(WIDE_ARGUMENTS(n)); } /* { dg-message "from a padded clone: the callee needs \[0-9\]+ bytes" } */
long outside(long n) { TAIL return external(n, WIDE_ARGUMENTS(n)); } /* { dg-message "uses the trampoline: (the callee needs|the target cannot jump)" } */
long indirect(long (*next)(WIDE_PARAMETERS)) { TAIL return next(WIDE_ARGUMENTS(1)); } /* { dg-message "the call is indirect|cannot jump through a pointer" } */
struct six in_memory(void) { TAIL return external_six(); } /* { dg-message "uses the trampoline: the result is returned in memory" } */

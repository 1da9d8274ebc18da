/* { dg-do compile } */
/* { dg-options "-fplugin-arg-dovetail-strict" } */
/* clang-format off */
#include "../check.h"
long external(long, WIDE_PARAMETERS);
static long same(long n) { return n; }
static long wide(WIDE_PARAMETERS) { return WIDE_SUM; }

long sibling(long n) { TAIL return same(n); }
long padded(long n) { TAIL return wide(WIDE_ARGUMENTS(n)); }
long outside(long n) { TAIL return external(n, WIDE_ARGUMENTS(n)); } /* { dg-error "without the trampoline" } */

static long leaves(long (*next)(long), WIDE_PARAMETERS) { TAIL return next(WIDE_SUM); } /* { dg-error "without the trampoline" "" { target alpha*-*-* } } */
long entered(long (*next)(long)) { TAIL return leaves(next, WIDE_ARGUMENTS(1)); } /* { dg-error "may lead back to it" } */

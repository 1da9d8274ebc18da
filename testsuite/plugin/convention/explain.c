/* { dg-do compile } */
/* { dg-options "-fplugin-arg-dovetail-explain" } */
/* clang-format off */
#include "../check.h"
#define NONE __attribute__((preserve_none))
long plain(long);
NONE long none(long);
NONE long six(long, long, long, long, long, long);

NONE long same(long n) { TAIL return six(n, 1, 2, 3, 4, 5); } /* { dg-message "is a sibling jump" } */
NONE long out(long n) { TAIL return plain(n); } /* { dg-message "is a sibling jump|the target cannot jump" } */
long in(long n) { TAIL return none(n); } /* { dg-message "trampoline: the callee is preserve_none" } */

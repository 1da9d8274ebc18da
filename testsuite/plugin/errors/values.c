/* { dg-do compile } */
/* clang-format off */
#include <dovetail/musttail.h>
int callee(int);

int constant(int x) { DVT_MUSTTAIL return x; } /* { dg-error "not a call" } */
void bare(void) { [[gnu::musttail]] return; } /* { dg-error "not a call" } */
void no_return(int x) { DVT_MUSTTAIL callee(x); } /* { dg-error "applies only to a 'return' statement" } */

int breaks(int x)
{
  for (;;)
    DVT_MUSTTAIL return callee(({ if (x) break; x; })); /* { dg-error "break statement" } */
  return 0;
}

/* The attribute is never dropped, even with warnings off. */
/* { dg-do compile } */
/* { dg-options "-w" } */
/* clang-format off */
#include <dovetail/musttail.h>
int callee(int);

void declared(void) __attribute__((musttail)); /* { dg-error "applies only to a 'return' statement" } */
[[gnu::musttail]] int variable; /* { dg-error "applies only to a 'return' statement" } */

int misplaced(int x)
{
  __attribute__((musttail)) callee(x); /* { dg-error "applies only to a 'return' statement" } */
  [[clang::musttail]] if (x) return callee(x); /* { dg-error "applies only to a 'return' statement" } */
  return 0;
}

int arguments(int x)
{
  if (x > 1)
    __attribute__((musttail(1))) return callee(x); /* { dg-error "takes no arguments" } */
  if (x)
    [[gnu::hot, gnu::musttail(x, "y")]] return callee(x); /* { dg-error "takes no arguments" } */
  [[clang::musttail()]] return callee(x); /* { dg-error "takes no arguments" } */
}
